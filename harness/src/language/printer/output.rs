//! What the printer takes and gives.

use crate::program::Program;

/// Defined by a command that compiles each unit itself. Without it, `main`'s file includes them.
pub const UNITS_MACRO: &str = "SEPARATE_UNITS";

/// A program, and its number if it shares a compiler run with others. The number goes into its names.
#[derive(Clone, Copy, Debug)]
pub struct BatchProgram<'a> {
    pub program: &'a Program,
    pub slot: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceFile {
    pub path: String,
    pub text: String,
    /// A translation unit besides `main`'s.
    pub is_compiled_separately: bool,
}

impl SourceFile {
    pub fn new(path: impl Into<String>, text: impl Into<String>) -> Self {
        Self { path: path.into(), text: text.into(), is_compiled_separately: false }
    }
}
