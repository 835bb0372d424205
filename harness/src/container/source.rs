//! A file to decode, and the way to the other files that it names.

use elsa::sync::FrozenVec;

use crate::bytes::ReadError;
use crate::model::{Finding, Function, Name, Pc, PcRange};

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

impl<'a> Source<'a> {
    /// A file without a name or companions.
    pub fn alone(bytes: &'a [u8], arena: &'a Arena) -> Self {
        Self { name: "", bytes, companions: &(), arena, options: ReadOptions::default() }
    }
}

/// Choices that change how a file is read.
#[derive(Clone, Copy, Debug, Default)]
pub struct ReadOptions {
    /// Ark: match END_LOCAL as upstream's file library does, not as its debugger does.
    pub library_end_local: bool,
    /// Which slice of a universal Mach-O file to read.
    pub architecture: Option<&'static str>,
    /// Which of the debug formats in one program to read.
    pub debug_format: Option<&'static str>,
    /// Go's table is read too, for the Go code that a program's other format leaves out.
    pub adds_go_table: bool,
    /// A file without debug information opens all the same if it has symbols. It then has no functions.
    pub accepts_only_symbols: bool,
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

    /// The shrinker's mapping that the user has named.
    fn mapping(&self) -> Option<&dyn Mapping> {
        None
    }
}

/// What a shrinker such as R8 says of the names and lines that it has replaced.
pub trait Mapping: Sync {
    /// The shrunk files of the same build have the same one.
    fn id(&self) -> Option<&str>;

    /// Each method of the class under its original name, with its original lines and inlined calls at its own pcs.
    /// `None` for each if the class is not listed. With `names_classes`, each call has a declaration that names its class.
    fn restore(
        &self,
        class: &str,
        methods: &[ShrunkMethod<'_>],
        names_classes: bool,
        findings: &mut Vec<Finding>,
    ) -> Result<Vec<Option<Function>>, ReadError>;
}

pub struct ShrunkMethod<'m> {
    pub name: &'m Name,
    pub descriptor: &'m Name,
    pub length: Pc,
    /// Its line table, in order. Without one, the mapping is about pcs.
    pub rows: &'m [(PcRange, u32)],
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
