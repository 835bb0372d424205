//! Compares two scope trees, in each of the modes of `check`.

mod block_lines;
mod converted;
mod exact;
mod frames_only;
mod missing;
mod outline;
mod paths;
#[cfg(test)]
mod tests;

use std::fmt;

use similar::TextDiff;

pub use block_lines::{blessed_with_block_lines, leaks};
pub use converted::spell_alike;
pub use exact::{exact, views};
pub use frames_only::keep_only_frames;
pub use missing::{Losses, above_max_lost, allow_missing, allow_missing_beside};
pub use outline::{blessed_outline, drop_code_that_golden_lacks, drop_instrumentation, outlines};

use crate::model::{Addresses, Function, Name, PcRange, print_function};

/// The first way in which one function is not as expected.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    pub(crate) function: Name,
    /// The first stretch of pcs at which the views differ.
    pub(crate) pcs: Option<PcRange>,
    /// The first frame that differs there; 0 is the innermost.
    pub(crate) frame: Option<usize>,
    pub(crate) expected: String,
    pub(crate) found: String,
    /// The two functions. One is absent where only the other side has it.
    pub(crate) expected_function: Option<Function>,
    pub(crate) found_function: Option<Function>,
    pub(crate) addresses: Addresses,
}

impl Difference {
    fn new(expected: Option<&Function>, found: Option<&Function>, addresses: Addresses) -> Self {
        let presence =
            |function: Option<&Function>| if function.is_some() { "this function" } else { "no such function" };
        Self {
            function: expected.or(found).map(Function::qualified_name).unwrap_or_default(),
            pcs: None,
            frame: None,
            expected: presence(expected).into(),
            found: presence(found).into(),
            expected_function: expected.cloned(),
            found_function: found.cloned(),
            addresses,
        }
    }

    fn texts(&self) -> [String; 2] {
        [&self.expected_function, &self.found_function].map(|function| {
            let mut text = String::new();
            function.iter().for_each(|function| print_function(&mut text, function, self.addresses));
            text.trim_start().to_owned()
        })
    }

    /// The two functions as golden text, in a unified diff.
    pub(crate) fn diff(&self) -> String {
        let [expected, found] = self.texts();
        unified_diff(&expected, &found)
    }
}

pub fn unified_diff(expected: &str, found: &str) -> String {
    TextDiff::from_lines(expected, found).unified_diff().context_radius(3).header("expected", "found").to_string()
}

/// Where, what was expected, what was found, and the diff.
impl fmt::Display for Difference {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "in {}", self.function)?;
        if let Some(pcs) = self.pcs {
            write!(out, ", pcs {pcs}")?;
        }
        if let Some(frame) = self.frame {
            write!(out, ", frame {frame}")?;
        }
        write!(out, ":\n  expected: {}\n  found:    {}\n{}", self.expected, self.found, self.diff())
    }
}
