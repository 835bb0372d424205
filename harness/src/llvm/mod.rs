//! Runs the text of an LLVM module, and says what its debug records would show at each call of `probe`.
//!
//! A compiler can print its module after any pass. Running that tells whether the description is still true there, with no
//! later pass and no back end in between. It knows only what generated programs come to, and refuses the rest by name.

mod arithmetic;
mod calls;
mod frame;
mod instructions;
mod interpreter;
mod intrinsics;
mod listing;
mod memory;
mod metadata;
mod module;
mod operands;
mod record;
mod stack;
#[cfg(test)]
mod tests;
mod tokens;
mod types;
mod variable;

pub use self::interpreter::Interpreter;
pub use self::listing::{ANY_METADATA, ANY_VALUE, plain, without_names};
pub use self::memory::UNDEFINED;
pub use self::module::{IrFunction, IrModule};
pub use self::record::DebugRecord;
pub use self::stack::IrVariable;
pub use self::variable::Span;

/// Why a module cannot be run.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum IrError {
    #[error("scopesmith does not know `{0}`")]
    Unknown(String),
    #[error("the program {0}")]
    Misbehaves(&'static str),
}

impl IrError {
    fn unknown(text: &str) -> Self {
        Self::Unknown(text.trim().chars().take(60).collect())
    }
}
