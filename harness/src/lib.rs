//! Generates inlined programs whose scope trees are known, and holds compilers and debuggers to them.
//!
//! To test a reader, [encode](Format::encode) a [`Case`] and let the [`Sample`] question it. To test
//! a writer, [`decode`] its bytes.
//!
//! ```
//! use scopesmith::{Case, Format};
//!
//! let sample = "cacao".parse::<Format>()?.encode(&Case::from_seed(3))?;
//!
//! // Your reader goes here. This one is scopesmith's own.
//! let tree = scopesmith::decode(&sample.encoded.bytes)?.tree;
//! let stack_at = |pc| tree.functions().iter().flat_map(|function| function.view(pc)).collect::<Vec<_>>();
//! sample.check_reader(|_, pc| stack_at(pc))?;
//!
//! // One that forgets the inlined frames fails, with where and how.
//! let failure = sample.check_reader(|_, pc| stack_at(pc).pop().into_iter().collect()).unwrap_err();
//! assert!(failure.to_string().contains("expected: inline"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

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
