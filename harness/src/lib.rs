//! Generates inlined programs whose scope trees are known, and checks compilers and debuggers against them.
//!
//! To test a reader, [encode](Format::encode) a [`Case`] and let the [`Sample`] question it. To test
//! a writer, [`decode`] its bytes. With `default-features = false` the command line and its dependencies are left out.
//!
//! A [`CaseGenerator`] sets the size and dialect of cases, and with the feature `proptest` is a strategy. A [`Failure`] can be
//! [inspected](Failure::wrong_answers) and [shrunk](Failure::shrink).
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

// The modules that both halves share hold much that only the commands use, or only `test-program`.
#![cfg_attr(not(all(feature = "cli", target_os = "linux", target_arch = "x86_64")), allow(dead_code, unused_imports))]

mod api;
mod bytes;
mod compare;
mod container;
mod format;
pub mod fuzz;
mod judge;
mod model;
mod observe;
mod program;
mod reduce;
mod retrace;
mod round_trip;
mod stack;
mod stop;
#[cfg(test)]
mod testing;
mod text;

#[cfg(feature = "cli")]
mod campaign;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "cli")]
mod input;
#[cfg(feature = "cli")]
mod language;
#[cfg(feature = "cli")]
mod llvm;
#[cfg(feature = "cli")]
mod report;
#[cfg(feature = "cli")]
mod suite;
#[cfg(feature = "cli")]
mod tools;
#[cfg(all(feature = "cli", target_os = "linux", target_arch = "x86_64"))]
mod tracer;
#[cfg(all(feature = "cli", target_os = "linux", target_arch = "x86_64"))]
mod x86;

#[cfg(feature = "proptest")]
pub use api::CaseTree;
pub use api::{CaseGenerator, Decoded, Sample, SettingError, decode};
pub use bytes::ReadError;
#[cfg(feature = "cli")]
pub use cli::main;
pub use format::{Encoded, Format, Inexpressible};
pub use model::{
    Answer, Finding, Frame, FrameKind, Function, Name, Pc, PcRange, Position, RangeSet, ScopeTree, Severity, State,
    Storage, Visible,
};
pub use program::Case;
pub use round_trip::{Failure, Outcome};
pub use stack::{DifferenceKind, WrongAnswer};
pub use text::ParseError;
