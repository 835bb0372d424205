//! What every decoder takes and gives.

use std::any::Any;

use elsa::sync::FrozenVec;

use crate::model::{Finding, Function, Pc, Rule};

/// One way of recognising and opening files. Formats that share a container share a decoder.
pub struct Decoder {
    /// What the files are called in messages: "ELF", "a class file".
    pub description: &'static str,
    /// Inside a folder or an archive, a file with one of these endings must be readable.
    pub extensions: &'static [&'static str],
    /// Looks at the first bytes only.
    pub recognises: fn(&[u8]) -> bool,
    pub open: for<'a> fn(Source<'a>) -> Result<Box<dyn Reader + 'a>, ReadError>,
    /// Every rule that its readers can fire.
    pub rules: &'static [&'static Rule],
}

/// A file to decode. Decoders do no I/O: all else that they need comes through here.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    /// The file's name without its folder. It serves to find companions, never to decode.
    pub name: &'a str,
    pub bytes: &'a [u8],
    pub companions: &'a dyn Companions,
    pub arena: &'a Arena,
    pub options: ReadOptions,
}

/// Choices that change how a file is read.
#[derive(Clone, Copy, Debug, Default)]
pub struct ReadOptions {
    /// Ark: match END_LOCAL as upstream's file library does, not as its debugger does.
    pub library_end_local: bool,
}

/// Files that the input refers to: split units, alt files, separate debug files.
pub trait Companions: Sync {
    /// The contents of every file that `path` may mean, likeliest first. The decoder checks ids.
    ///
    /// On disk that is `path` itself, then `path` and its last component under the input's
    /// folder and under each debug folder (`--debug-dir`, `/usr/lib/debug`).
    fn find(&self, path: &str) -> Vec<&[u8]>;

    /// Paths for [`Self::find`] of the files in nearby dSYM bundles, whatever those are called.
    fn files_in_dsyms(&self) -> Vec<String> {
        Vec::new()
    }
}

/// For a file that must stand alone.
impl Companions for () {
    fn find(&self, _path: &str) -> Vec<&[u8]> {
        Vec::new()
    }
}

/// Keeps unpacked bytes alive for as long as the reader that borrows them.
#[derive(Default)]
pub struct Arena(FrozenVec<Vec<u8>>);

impl Arena {
    pub fn keep(&self, bytes: Vec<u8>) -> &[u8] {
        self.0.push_get(bytes)
    }
}

/// Why a file cannot be read at all. What spoils only a part of it is a [`Finding`] instead.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The file is empty or of no format that scopesmith knows.
    #[error("{0}")]
    Unrecognised(String),
    /// The file is cut or corrupt.
    #[error("at offset {offset:#x}: {cause}")]
    Malformed {
        /// Where reading stopped, from the start of the file.
        offset: u64,
        /// What was wrong there.
        cause: String,
    },
    /// The file is text, and has a mistake.
    #[error("line {}, column {}: {}", .0.line, .0.column, .0.message)]
    Text(#[from] crate::text::ParseError),
    /// The file is sound but of a version or kind that is not supported, or over a limit.
    #[error("{0}")]
    Unsupported(String),
    /// The file holds no debug information.
    #[error("no debug information: {0}")]
    NoDebugInfo(String),
    /// The debug information is in another file, which was not found.
    #[error("{0}; give its folder with --debug-dir")]
    MissingCompanion(String),
}

/// What a pc counts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Addressing {
    /// One address space for the whole file.
    Shared,
    /// Each function starts at 0.
    PerFunction,
}

/// A piece of a file that can be decoded alone: a unit, a class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PartId(pub usize);

/// How much of a part the caller needs. A reader may always give more.
#[derive(Clone, Copy, Debug)]
pub struct Want {
    pub variables: bool,
    /// With the variables, how to get their values.
    pub values: bool,
    /// Without this, findings are only those met on the way, such as unreadable data.
    pub lint: bool,
    /// Only the functions that hold this pc.
    pub only_at: Option<Pc>,
}

impl Want {
    pub const EVERYTHING: Self = Self { variables: true, values: false, lint: true, only_at: None };
    pub const TREE: Self = Self { lint: false, ..Self::EVERYTHING };
    pub const FRAMES: Self = Self { variables: false, ..Self::TREE };
}

/// The contents of one part. The functions need not be in canonical form.
#[derive(Clone, Debug, Default)]
pub struct Part {
    pub functions: Vec<Function>,
    pub findings: Vec<Finding>,
}

impl Part {
    /// Joins parts in order, or gives the first error.
    pub fn join(parts: impl IntoIterator<Item = Result<Self, ReadError>>) -> Result<Self, ReadError> {
        let mut parts = parts.into_iter();
        let mut whole = parts.next().transpose()?.unwrap_or_default();
        for part in parts {
            whole.append(part?);
        }
        Ok(whole)
    }

    pub fn append(&mut self, mut other: Self) {
        self.functions.append(&mut other.functions);
        self.findings.append(&mut other.findings);
    }
}

/// An open file. Opening is cheap; parts are decoded on demand, on several threads at once.
pub trait Reader: Sync {
    fn addressing(&self) -> Addressing;

    fn part_count(&self) -> usize;

    /// Decodes one part. An `Err` means that the whole run cannot give a true answer, as when a
    /// companion file is missing; malformed data is a finding in an `Ok`.
    fn read(&self, part: PartId, want: Want) -> Result<Part, ReadError>;

    /// The parts that may hold `pc`, best first. Asked only where addressing is shared.
    fn parts_at(&self, _pc: Pc) -> Vec<PartId> {
        (0..self.part_count()).map(PartId).collect()
    }

    /// The format's own tables, a row a line, for `dump --tables` and for assertions in cases.
    fn tables(&self) -> Result<String, ReadError> {
        Err(ReadError::Unsupported("this format has no table listing".into()))
    }

    /// The reader itself, for a format whose encoder checks more of it than the scope tree.
    fn as_any(&self) -> Option<&dyn Any> {
        None
    }
}
