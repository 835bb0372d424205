//! What every decoder implements: how a file is recognised and opened, and how its parts are read.

use std::any::Any;

use super::stacks::Stacks;
use crate::bytes::ReadError;
use crate::container::Source;
use crate::container::symbols::Symbols;
use crate::model::{Finding, Function, Name, Pc, PcRange};

type Opened<'a> = Result<Box<dyn DebugInfo + 'a>, ReadError>;

/// One way of recognising and opening files.
pub struct Decoder {
    /// What the files are called in messages: "ELF", "a class file".
    pub description: &'static str,
    /// Inside a folder or an archive, a file with one of these endings must be readable.
    pub extensions: &'static [&'static str],
    /// Looks at the first bytes only.
    pub recognises: fn(&[u8]) -> bool,
    pub open: for<'a> fn(Source<'a>) -> Opened<'a>,
    pub archived: Archived,
}

/// Whether a decoder's files are looked for in zip archives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Archived {
    Never,
    AsOnePart,
    /// One file is a whole application, too large to be one part.
    InParts,
}

/// The decoder of a format that lives in native programs and object files, perhaps beside others.
pub struct ObjectDecoder {
    /// As `--debug-format` takes it.
    pub name: &'static str,
    /// The bytes are the source's, or the chosen slice of a universal file. If they lack the format, the error is
    /// [`ReadError::NoDebugInfo`].
    pub open: for<'a> fn(Source<'a>, &'a [u8]) -> Opened<'a>,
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
    /// With the values, the rows of the line table that start a statement.
    pub statements: bool,
    /// Where each frame's function is written, and which functions and variables the compiler made up.
    pub declarations: bool,
    /// Each function's container and symbol, which no stack shows.
    pub qualified_names: bool,
    /// Each function's container, each inlined call's in its declaration, and the full path of each file.
    pub full_names: bool,
    /// Without this, findings are only those met on the way, such as unreadable data.
    pub lint: bool,
    /// Only the functions that hold this pc.
    pub only_at: Option<Pc>,
}

impl Want {
    pub const TREE_AND_LINT: Self = Self {
        variables: true,
        values: false,
        statements: false,
        declarations: false,
        qualified_names: true,
        full_names: false,
        lint: true,
        only_at: None,
    };
    pub const TREE: Self = Self { lint: false, ..Self::TREE_AND_LINT };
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

/// How a part was made, as far as it says.
#[derive(Clone, Debug, Default)]
pub struct Provenance {
    pub compiler: Option<Name>,
    /// The MD5 of each source file that has one.
    pub checksums: Vec<(Name, [u8; 16])>,
}

/// An open file. Opening is cheap; parts are decoded on demand, on several threads at once.
pub trait DebugInfo: Sync {
    fn addressing(&self) -> Addressing;

    fn part_count(&self) -> usize;

    /// Decodes one part. An `Err` means that the whole run cannot give a true answer, as when a
    /// companion file is missing; malformed data is a finding in an `Ok`.
    fn read(&self, part: PartId, want: Want) -> Result<Part, ReadError>;

    /// The same, but the functions that hold none of `pcs` may be left out. Those are in order.
    fn read_at(&self, part: PartId, want: Want, _pcs: &[Pc]) -> Result<Part, ReadError> {
        self.read(part, want)
    }

    /// The stacks at `pcs`, which are in order, if the format has a quicker way to them than through the part's functions. They
    /// have no variables. `None` leaves it to [`Self::read_at`], as does any finding on the way. A name or a file that is in none of
    /// the stacks is not read, so damage to it goes unnoticed.
    fn stacks_at(&self, _part: PartId, _want: Want, _pcs: &[Pc]) -> Option<Stacks> {
        None
    }

    /// The first of [`Self::parts_at`] for each of `pcs`, which are in order.
    fn first_parts_at(&self, pcs: &[Pc]) -> Vec<Option<PartId>> {
        pcs.iter().map(|&pc| self.parts_at(pc).first().copied()).collect()
    }

    /// The parts that may hold `pc`, best first. Asked only where addressing is shared.
    fn parts_at(&self, _pc: Pc) -> Vec<PartId> {
        (0..self.part_count()).map(PartId).collect()
    }

    fn provenance(&self, _part: PartId) -> Provenance {
        Provenance::default()
    }

    /// The format's own tables, a row a line, for `dump --tables` and for assertions in cases.
    fn tables(&self) -> Result<String, ReadError> {
        Err(ReadError::Unsupported("this format has no table listing".into()))
    }

    /// What a user should know about how the file is read, such as a choice that was made for them.
    fn remarks(&self) -> Vec<String> {
        Vec::new()
    }

    /// For a file that names its functions and says nothing more: why it has no debug information.
    fn why_only_symbols(&self) -> Option<&ReadError> {
        None
    }

    /// The file's symbols for code, which also name what has no debug information. They are read anew at each call.
    fn symbols(&self) -> Symbols {
        Symbols::default()
    }

    /// For a program whose first format leaves some code to a second one: that code.
    fn code_of_second_format(&self) -> Option<PcRange> {
        None
    }

    /// Where the symbols with such a name start, if the file has a symbol table.
    fn symbol_addresses(&self, _is_meant: &dyn Fn(&str) -> bool) -> Vec<Pc> {
        Vec::new()
    }

    /// If the format has none, `check` does not hold it to a golden's variables, blocks and columns.
    fn has_variables(&self) -> bool {
        true
    }

    /// Only for a file whose names a converter has demangled: the functions of which it has nothing but the name.
    fn bare_converted_names(&self) -> Option<Vec<Name>> {
        None
    }

    /// Whether a variable is in scope only in its source block. CodeView's compilers move variables out of theirs.
    fn has_exact_blocks(&self) -> bool {
        true
    }

    /// The reader itself, for a format whose encoder checks more of it than the scope tree.
    fn as_any(&self) -> Option<&dyn Any> {
        None
    }
}
