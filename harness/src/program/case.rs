//! A test case, and the `.case` file that holds it with its assertions.
//!
//! A case is a program, the optimiser's steps on its code (the layout), and the choices by which each format encodes it
//! (the dialect).

use std::collections::BTreeMap;

use super::{ProbeId, Program, Step};
use crate::model::{FrameKind, Name, Pc, Position, State, Storage};

/// A program with a known scope tree. It prints as, and parses from, the text of a `.case` file.
#[derive(Clone, PartialEq, Eq)]
pub struct Case {
    pub(crate) program: Program,
    /// The transforms that stand in for an optimiser, in order.
    pub(crate) layout: Vec<Step>,
    pub(crate) dialect: Dialect,
}

/// Choices among legal spellings, such as `dwarf.version` = `4`. One left out has its default.
pub type Dialect = BTreeMap<Name, Name>;

/// A `.case` file of the corpus.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CaseFile {
    pub subject: CaseInput,
    /// The formats that it is for. Empty means all.
    pub formats: Vec<Located<Name>>,
    /// The dialect's keys, for errors about them.
    pub dialect_keys: Vec<Located<Name>>,
    pub assertions: Vec<Assertion>,
}

/// A value with the place in the case file that it came from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Located<T> {
    pub value: T,
    pub line: usize,
    pub column: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CaseInput {
    Program(Case),
    /// A real compiler's output: a file or folder, relative to the case file.
    Input(Name),
}

/// Written from a format's description, and never touched by blessing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assertion {
    pub line: usize,
    /// Empty means each of the case's formats.
    pub formats: Vec<Located<Name>>,
    pub claim: Claim,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Claim {
    /// The whole stack, innermost first, at the `copy`-th (one-based, in pc order) copy of a probe.
    AtProbe {
        probe: ProbeId,
        copy: usize,
        frames: Vec<FramePattern>,
    },
    AtPc {
        function: Option<Name>,
        pc: Pc,
        frames: Vec<FramePattern>,
    },
    /// Some pc of the function has this stack. For compilers' output, whose pcs move.
    Somewhere {
        function: Option<Name>,
        frames: Vec<FramePattern>,
    },
    /// These rows stand one after another in the format's own tables.
    Tables(Vec<String>),
    /// The lint rule fires.
    Finding(Name),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FramePattern {
    pub kind: FrameKind,
    pub function: Name,
    /// The column is checked only if given.
    pub position: Position,
    /// All the variables that the frame shows. Checked only if given.
    pub variables: Option<Vec<VariablePattern>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VariablePattern {
    pub name: Name,
    pub state: State,
    /// Checked only if given.
    pub storage: Option<Storage>,
}

/// A fuzzer prints a failing input with `Debug`, which so gives a ready corpus case.
impl std::fmt::Debug for Case {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Display::fmt(self, out)
    }
}
