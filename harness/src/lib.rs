//! Generates inlined programs whose scope trees are known, and holds compilers and debuggers to them.

mod api;
mod campaign;
mod cli;
mod compare;
mod format;
pub mod fuzz;
mod input;
mod model;
mod program;
mod report;
mod suite;
#[cfg(test)]
mod testing;
mod text;
mod tools;

pub use api::{Decoded, Sample, decode};
pub use cli::main;
pub use format::{Encoded, Format, Inexpressible, ReadError};
pub use model::{
    Answer, Finding, Frame, FrameKind, Function, Name, Pc, PcRange, Position, RangeSet, ScopeTree, Severity, State,
    Storage, Visible,
};
pub use program::Case;
pub use suite::{Failure, Outcome};
pub use text::ParseError;
