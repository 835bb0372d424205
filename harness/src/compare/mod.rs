//! Compares two scope trees, and decides the verdicts of `check` and `lint`.

mod block_lines;
mod check;
mod converted;
mod exact;
mod explain;
mod frames_only;
mod lint;
mod missing;
mod outline;
mod packed;
mod pairs;
mod paths;
#[cfg(test)]
mod tests;

use std::fmt;

use similar::TextDiff;

pub use block_lines::{blessed_with_block_lines, leaks};
pub use check::{Blessing, Build, CheckMode, CheckVerdict, Conclusion, GoldenCheck, Remark};
pub use exact::exact;
pub use explain::views;
pub use lint::{LintVerdict, judge_findings};
pub use missing::{Losses, above_max_lost, allow_missing};
pub use outline::{blessed_outline, outlines};
pub use packed::{NamePool, PackedGolden};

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
            if let Some(function) = function {
                print_function(&mut text, function, self.addresses);
            }
            text.trim_start().to_owned()
        })
    }

    /// The two functions as golden text, in a unified diff.
    pub(crate) fn diff(&self) -> String {
        let [expected, found] = self.texts();
        unified_diff(&expected, &found)
    }
}

/// How many functions differ, and how the first of them do. All of a large program's would not fit in memory.
#[derive(Debug, PartialEq, Eq)]
pub struct Differences {
    pub count: usize,
    pub explained: Vec<Difference>,
    max_explained: usize,
}

impl Differences {
    fn new(max_explained: usize) -> Self {
        Self { count: 0, explained: Vec::new(), max_explained }
    }

    fn add(&mut self, explain: impl FnOnce() -> Difference) {
        self.count += 1;
        if self.explained.len() < self.max_explained {
            self.explained.push(explain());
        }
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
