//! What a run of a program leaves, or why it has no meaning.

use rustc_hash::FxHashSet;

use crate::program::{MEMORY_CELLS, NodeId, Value, VariableRef};

pub(super) const MAX_STEPS: usize = 4_000_000;
pub(super) const MAX_VISITS: usize = 20_000;
pub(super) const MAX_NESTING: usize = 200;

/// Why a program has no meaning to hold a compiler to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RunError {
    #[error("the program runs beyond a limit: {MAX_STEPS} steps, {MAX_VISITS} probes, or {MAX_NESTING} nested bodies")]
    TooLong,
    #[error("the counter of a `for` loop overflows")]
    CounterOverflow,
    #[error("a float is no multiple of 1/256 below 65536, so machines may round it differently")]
    InexactFloat,
}

/// What a program has computed, apart from its variables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Globals {
    /// The exclusive or of all that `work` was given.
    pub sink: u64,
    pub memory: [u32; MEMORY_CELLS],
}

/// A probe is reached.
#[derive(Clone, Debug)]
pub struct Visit {
    /// Innermost first.
    pub frames: Vec<RunningFrame>,
    pub globals: Globals,
}

#[derive(Clone, Debug)]
pub struct RunningFrame {
    /// The probe or call at which it stands.
    pub statement: NodeId,
    /// Those whose declarations have run, outermost first. A lambda's start with those around its source.
    pub variables: Vec<(VariableRef, Value)>,
}

#[derive(Clone, Debug, Default)]
pub struct Execution {
    pub visits: Vec<Visit>,
    /// Those at the end.
    pub globals: Globals,
    /// The statements that were begun.
    pub executed: FxHashSet<NodeId>,
}
