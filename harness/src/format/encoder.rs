//! What every encoder implements: how a case is laid out, which tree to expect of it, and how it is written.

use std::fmt;
use std::str::FromStr;

use super::TraceQuery;
use crate::container::Companions;
use crate::model::{Name, Pc, ScopeTree};
use crate::program::{Case, Code, Dialect, ProbeId, ProbeSite};
use crate::text::file_name;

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
    /// Whether a file in this dialect really has the choice's value. Another choice may rule it out.
    pub takes_effect: fn(&Choice, &Dialect) -> bool,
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
    /// What it changes, as `scopesmith dialects` prints it.
    pub summary: &'static str,
    /// Its other values make malformed files, for lint's tests. Generated cases never set it, and a
    /// corpus case that does must expect a finding and is held to its golden alone.
    pub is_defect: bool,
    /// Its other values are legal, but common tools cannot read them. Seeds leave it alone unless
    /// asked; fuzzers draw it like any other.
    pub is_rare: bool,
    /// No reader is obliged to get its other values right, so `test-consumer` does not draw it.
    pub is_beyond_the_standard: bool,
    /// The value that asks least of a reader. The default is the one that says the most.
    pub plainest: &'static str,
}

impl Choice {
    pub const fn new(key: &'static str, values: &'static [&'static str], summary: &'static str) -> Self {
        Self {
            key,
            values,
            summary,
            is_defect: false,
            is_rare: false,
            is_beyond_the_standard: false,
            plainest: values[0],
        }
    }

    pub const fn with_plainest(self, plainest: &'static str) -> Self {
        Self { plainest, ..self }
    }

    pub const fn beyond_the_standard(self) -> Self {
        Self { is_beyond_the_standard: true, ..self }
    }

    pub const fn rare(key: &'static str, values: &'static [&'static str], summary: &'static str) -> Self {
        Self { is_rare: true, ..Self::new(key, values, summary) }
    }

    pub const fn defect(key: &'static str, values: &'static [&'static str], summary: &'static str) -> Self {
        Self { is_defect: true, ..Self::new(key, values, summary) }
    }

    /// Its value in `dialect`, which has been checked against the choices.
    pub fn of(&self, dialect: &Dialect) -> &'static str {
        let chosen = dialect.get(self.key).and_then(|value| self.values.iter().find(|known| **known == value.as_str()));
        chosen.unwrap_or(&self.values[0])
    }

    /// For a choice of two values. One of more is read with [`Self::parsed`], so that a `match` covers them all.
    pub fn is(&self, dialect: &Dialect, value: &str) -> bool {
        debug_assert!(self.values.contains(&value), "{} has no value {value}", self.key);
        self.of(dialect) == value
    }

    /// Its value in `dialect`, as the enum or number that the value spells.
    pub fn parsed<T: FromStr>(&self, dialect: &Dialect) -> T {
        self.parse(self.of(dialect))
    }

    /// # Panics
    /// If `T` lacks the value. Values come from [`Self::values`] and never from an input.
    pub fn parse<T: FromStr>(&self, value: &'static str) -> T {
        value.parse().unwrap_or_else(|_| panic!("the value {value} of {} has no meaning", self.key))
    }
}

/// A case laid out for one format.
pub struct Plan<'a> {
    /// Every fact of the program at this format's pcs, from the program alone. Not canonical, so
    /// scopes and variables stand as in the code's routines.
    pub truth: ScopeTree,
    pub probes: Vec<ProbeSite>,
    pub backend: Box<dyn Backend + 'a>,
}

/// The two ways from the truth to something that can be compared.
///
/// Both take the truth as an argument, since fault injection hands them an altered one. Its
/// functions and scopes keep their number and ids, but any other field may differ, and variables
/// may have moved or gone. So take ranges, names, positions and variables from it, not from the code.
pub trait Backend {
    /// The truth without the facts that the format declares it cannot hold. Any order will do.
    /// A function's `symbol` is compared only if it is given here.
    fn expected(&self, truth: &ScopeTree) -> Result<ScopeTree, Inexpressible>;

    /// For a case that `expected` refuses only because the file would have a second reading.
    fn ambiguous(&self, _truth: &ScopeTree) -> Option<Ambiguous> {
        None
    }

    /// Checks what [`Self::expected`] gave for the plan's own truth against the program, by a way that shares no step with it or
    /// with [`Self::encode`]. The functions are in the truth's order.
    fn check_expected(&self, expected: &ScopeTree) -> Result<(), Mismatch>;

    /// The bytes. It may succeed where `expected` does not: the file then says something untrue.
    fn encode(&self, truth: &ScopeTree) -> Result<Encoded, Inexpressible>;

    /// Checks what the format offers beyond a scope tree against the program.
    fn check_extras(&self, _truth: &ScopeTree, _file: &dyn super::DebugInfo) -> Result<(), Mismatch> {
        Ok(())
    }

    /// For a format that is used to retrace: a trace for each pc.
    fn traces(&self, _truth: &ScopeTree) -> Vec<TraceQuery> {
        Vec::new()
    }

    /// What `export` writes beside the file, by the ending of each name: `snapshot.json`.
    fn exported_extras(&self, _truth: &ScopeTree) -> Vec<(String, Vec<u8>)> {
        Vec::new()
    }
}

/// How an expected tree, or a file, fails to be what the program says.
#[derive(Debug, thiserror::Error)]
pub enum Mismatch {
    #[error("{0} has other pcs than its instructions")]
    Ranges(Name),
    /// Each stack has a frame a line.
    #[error("at {pc} of {function}, the program has\n{of_program}and the expected tree has\n{of_tree}")]
    Stack { function: Name, pc: Pc, of_program: String, of_tree: String },
    #[error("probe {} is not in {function}", probe.0)]
    ProbeMissing { function: Name, probe: ProbeId },
    #[error("at {pc} of {function}, two variables share a place")]
    SharedPlace { function: Name, pc: Pc },
    /// In what only one format offers.
    #[error(transparent)]
    Extra(Box<dyn std::error::Error>),
}

/// Why a dialect's setting is refused. The lists are of what would do.
#[derive(Debug, thiserror::Error)]
pub enum ChoiceError {
    #[error("expected KEY=VALUE, found {0}")]
    NotAPair(String),
    #[error("unknown choice {key}; the choices are {}", known.join(", "))]
    UnknownKey { key: Name, known: Vec<&'static str> },
    #[error("{format} has no choice {key}; it has {}", known.join(", "))]
    NotOfFormat { format: Format, key: String, known: Vec<&'static str> },
    #[error("{key} is one of {}", known.join(", "))]
    UnknownValue { key: &'static str, known: Vec<&'static str> },
}

/// The true one of a file's readings.
pub struct Ambiguous {
    pub tree: ScopeTree,
    /// The readings differ only in their variables.
    pub are_frames_certain: bool,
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

impl Companions for Encoded {
    fn find(&self, path: &str) -> Vec<&[u8]> {
        let wanted = file_name(path);
        self.companions.iter().filter(|(name, _)| name.as_str() == wanted).map(|(_, bytes)| bytes.as_slice()).collect()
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
pub fn check_choice(key: &str, value: &str) -> Result<(), ChoiceError> {
    let choices = || Format::all().flat_map(Format::choices);
    let sorted = |mut words: Vec<&'static str>| {
        words.sort_unstable();
        words.dedup();
        words
    };
    match choices().find(|choice| choice.key == key) {
        Some(choice) if choice.values.contains(&value) => Ok(()),
        Some(choice) => Err(ChoiceError::UnknownValue { key: choice.key, known: sorted(choice.values.to_vec()) }),
        None => Err(ChoiceError::UnknownKey {
            key: key.into(),
            known: sorted(choices().map(|choice| choice.key).collect()),
        }),
    }
}
