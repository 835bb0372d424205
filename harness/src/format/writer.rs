//! What every encoder takes and gives.

use std::fmt;
use std::str::FromStr;

use crate::model::{Name, ScopeTree};
use crate::program::{Case, Code, Dialect, ProbeSite};

/// A format that cases can be written in.
#[derive(Clone, Copy)]
pub struct Format(pub(crate) &'static Encoder);

/// A format's declaration.
pub struct Encoder {
    /// As `--format` takes it.
    pub name: &'static str,
    /// The usual ending of its files, without the dot.
    pub extension: &'static str,
    /// Its dialect. Formats may share choices.
    pub choices: &'static [&'static Choice],
    /// Gives each instruction of the case its pcs on the format's machine. It encodes nothing.
    pub plan: for<'a> fn(&'a Case, &'a Code) -> Result<Plan<'a>, Inexpressible>,
}

/// One way in which legal files of a format differ.
#[derive(Debug)]
pub struct Choice {
    /// The format's family, a dot, and a name: `dwarf.version`.
    pub key: &'static str,
    /// The default first. Generated cases draw evenly, so a value listed twice is twice as common.
    pub values: &'static [&'static str],
    /// Its other values make malformed files, for lint's tests. Generated cases never set it, and a
    /// corpus case that does must expect a finding and is held to its golden alone.
    pub is_defect: bool,
    /// Its other values are legal, but common tools cannot read them. Seeds leave it alone unless
    /// asked; fuzzers draw it like any other.
    pub is_rare: bool,
}

impl Choice {
    pub const fn new(key: &'static str, values: &'static [&'static str]) -> Self {
        Self { key, values, is_defect: false, is_rare: false }
    }

    pub const fn rare(key: &'static str, values: &'static [&'static str]) -> Self {
        Self { is_rare: true, ..Self::new(key, values) }
    }

    pub const fn defect(key: &'static str, values: &'static [&'static str]) -> Self {
        Self { is_defect: true, ..Self::new(key, values) }
    }

    /// Its value in `dialect`, which has been checked against the choices.
    pub fn of(&self, dialect: &Dialect) -> &'static str {
        let chosen = dialect.get(self.key).and_then(|value| self.values.iter().find(|known| **known == value.as_str()));
        chosen.unwrap_or(&self.values[0])
    }
}

/// A case laid out for one format.
pub struct Plan<'a> {
    /// Every fact of the program at this format's pcs, from the program alone. Not canonical, so
    /// scopes and variables stand as in the code's routines.
    pub truth: ScopeTree,
    pub probes: Vec<ProbeSite>,
    pub target: Box<dyn Target + 'a>,
}

/// The two independent ways from the truth to something that can be compared.
///
/// Both take the truth as an argument, since fault injection hands them an altered one. Its
/// functions and scopes keep their number and ids, but any other field may differ, and variables
/// may have moved or gone. So take ranges, names, positions and variables from it, not from the code.
pub trait Target {
    /// The truth without the facts that the format declares it cannot hold. Any order will do.
    /// A function's `symbol` is compared only if it is given here.
    fn expected(&self, truth: &ScopeTree) -> Result<ScopeTree, Inexpressible>;

    /// The bytes. It may succeed where `expected` does not: the file then says something untrue.
    fn encode(&self, truth: &ScopeTree) -> Result<Encoded, Inexpressible>;

    /// Holds what the format offers beyond a scope tree to the program. `Err` says what differs.
    fn check_extras(&self, _truth: &ScopeTree, _file: &dyn super::Reader) -> Result<(), String> {
        Ok(())
    }

    /// What `export` writes beside the file, by the ending of each name: `snapshot.json`.
    fn exported_extras(&self, _truth: &ScopeTree) -> Vec<(String, Vec<u8>)> {
        Vec::new()
    }
}

/// An encoded case.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Encoded {
    /// The file.
    pub bytes: Vec<u8>,
    /// Files that must lie beside it, such as a `.dwo`, by name. Their names differ between cases
    /// whose contents differ, so that many cases can share a folder.
    pub companions: Vec<(Name, Vec<u8>)>,
}

impl From<Vec<u8>> for Encoded {
    fn from(bytes: Vec<u8>) -> Self {
        Self { bytes, companions: Vec::new() }
    }
}

impl super::Companions for Encoded {
    fn find(&self, path: &str) -> Vec<&[u8]> {
        let wanted = path.rsplit(['/', '\\']).next();
        self.companions
            .iter()
            .filter(|(name, _)| Some(name.as_str()) == wanted)
            .map(|(_, bytes)| bytes.as_slice())
            .collect()
    }
}

/// Why a format cannot hold a case. Reasons are counted, so each is a fixed phrase.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
#[error("{0}")]
pub struct Inexpressible(pub(crate) &'static str);

impl Format {
    /// Every format.
    pub fn all() -> impl Iterator<Item = Self> {
        super::encoders().map(Self)
    }

    /// As `--format` takes it: `dwarf`, `kotlin-legacy`.
    pub fn name(self) -> &'static str {
        self.0.name
    }

    /// The usual ending of its files, without the dot.
    pub fn extension(self) -> &'static str {
        self.0.extension
    }

    pub(crate) fn choices(self) -> impl Iterator<Item = &'static Choice> {
        self.0.choices.iter().copied()
    }

    pub(crate) fn plan<'a>(self, case: &'a Case, code: &'a Code) -> Result<Plan<'a>, Inexpressible> {
        (self.0.plan)(case, code)
    }
}

impl FromStr for Format {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Self::all().find(|format| format.name() == name).ok_or_else(|| {
            let known: Vec<&str> = Self::all().map(Self::name).collect();
            format!("unknown format {}; the formats are {}", Name::from(name), known.join(", "))
        })
    }
}

impl PartialEq for Format {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for Format {}

impl fmt::Display for Format {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.name())
    }
}

impl fmt::Debug for Format {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

/// Checks one setting of a dialect against the formats' choices.
pub fn check_choice(key: &str, value: &str) -> Result<(), String> {
    let choices = || Format::all().flat_map(Format::choices);
    let listed = |mut words: Vec<&str>| {
        words.sort_unstable();
        words.dedup();
        words.join(", ")
    };
    match choices().find(|choice| choice.key == key) {
        Some(choice) if choice.values.contains(&value) => Ok(()),
        Some(choice) => Err(format!("{key} is one of {}", listed(choice.values.to_vec()))),
        None => Err(format!(
            "unknown choice {}; the choices are {}",
            Name::from(key),
            listed(choices().map(|choice| choice.key).collect())
        )),
    }
}
