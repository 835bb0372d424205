//! A compiler's passes: their names, what they leave of a program, and how to stop after one.

mod bisect;
mod blame;
mod dumps;
mod exposing;
mod gcc;
mod llvm_tools;
mod machine;
mod mir;
mod order;
mod stages;

pub use self::bisect::{PassFilter, bisect};
pub use self::blame::{Blame, FalseStretch, PassTest};
pub(super) use self::dumps::{has_word, words};
pub use self::exposing::{PassBuild, Passes, REQUIRED};
pub use self::gcc::GccPasses;
pub use self::llvm_tools::LlvmTools;
pub use self::machine::MachinePasses;
pub use self::mir::MirPasses;
pub use self::order::{Cut, PassOrder, first_false};
pub use self::stages::{DumpMethod, StageNumber, Stages};
