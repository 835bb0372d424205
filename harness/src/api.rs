//! The library's entry points, for tests of other people's readers and writers.

use crate::bytes::ReadError;
use crate::compare;
use crate::container::{Arena, Source};
use crate::format::{self, Encoded, Format, Inexpressible, Want};
use crate::model::{Finding, Frame, Function, Pc, ScopeTree};
use crate::program::Case;
use crate::round_trip::Failure;

/// What scopesmith's decoder makes of a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decoded {
    /// Its functions, sorted by name. It displays as a golden.
    pub tree: ScopeTree,
    /// What lint finds in it.
    pub findings: Vec<Finding>,
}

/// Decodes and lints a file of any format. It reads nothing from disk, so a file whose debug
/// information lies in a companion gives [`ReadError::MissingCompanion`].
///
/// ```
/// let table = "scopesmith linetable 1
///     word 4
///     method 0x90 main Main.java
///     table 0x90 0x10..0x20
///     7 0x10";
/// let decoded = scopesmith::decode(table.as_bytes())?;
/// let stack = decoded.tree.functions()[0].view(scopesmith::Pc(0x14));
/// assert_eq!(stack[0].to_string(), "function main at Main.java:7");
/// # Ok::<(), scopesmith::ReadError>(())
/// ```
pub fn decode(bytes: &[u8]) -> Result<Decoded, ReadError> {
    let arena = Arena::default();
    let info = format::open(Source::alone(bytes, &arena))?;
    format::require_debug_information(&*info)?;
    let part = format::read_all(&*info, Want::TREE_AND_LINT)?;
    Ok(Decoded { tree: ScopeTree { functions: part.functions }.canonical(), findings: part.findings })
}

/// A file whose answers are known.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sample {
    /// The file and its companions.
    pub encoded: Encoded,
    /// What it says, taken from the program and not from any decoder.
    pub expected: ScopeTree,
}

impl Format {
    /// Writes a case in this format.
    ///
    /// ```
    /// use scopesmith::{Case, Format};
    ///
    /// let dwarf: Format = "dwarf".parse()?;
    /// let sample = dwarf.encode(&Case::from_seed(7).with_default_dialect())?;
    /// assert!(sample.encoded.bytes.starts_with(b"\x7fELF"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn encode(self, case: &Case) -> Result<Sample, Inexpressible> {
        let code = case.compile().map_err(|_| Inexpressible("the program expands beyond scopesmith's limits"))?;
        let plan = self.plan(case, &code)?;
        Ok(Sample {
            expected: plan.backend.expected(&plan.truth)?.canonical(),
            encoded: plan.backend.encode(&plan.truth)?,
        })
    }
}

impl Sample {
    /// Asks `reader` for the stack at every pc of each function at which anything changes, and
    /// compares frames and variables. The function is given for formats whose pcs are per method.
    pub fn check_reader(&self, reader: impl FnMut(&Function, Pc) -> Vec<Frame>) -> Result<(), Failure> {
        self.check(true, reader)
    }

    /// As [`Sample::check_reader`], for a symbolizer, which knows no variables.
    pub fn check_symbolizer(&self, symbolizer: impl FnMut(&Function, Pc) -> Vec<Frame>) -> Result<(), Failure> {
        self.check(false, symbolizer)
    }

    fn check(&self, with_variables: bool, mut reader: impl FnMut(&Function, Pc) -> Vec<Frame>) -> Result<(), Failure> {
        let mut differences = Vec::new();
        for function in &self.expected.functions {
            let mut expected = function.clone();
            if !with_variables {
                expected.erase_variables();
            }
            let pcs: Vec<Pc> = function.boundaries().into_iter().filter(|&pc| function.ranges().contains(pc)).collect();
            let answer = |pc: Pc| Ok::<_, Failure>(with_unasked_facts(reader(function, pc), &expected.view(pc)));
            differences.extend(compare::views(&expected, &pcs, answer)?);
        }
        Failure::unless_same("the reader's stack differs from the truth", differences)
    }
}

/// A reader gives variables in any order, and cannot say where each lives or which frame declared it.
fn with_unasked_facts(mut found: Vec<Frame>, expected: &[Frame]) -> Vec<Frame> {
    for (frame, expected) in found.iter_mut().zip(expected) {
        frame.variables.sort_by(|a, b| a.name.cmp(&b.name));
        for variable in &mut frame.variables {
            if let Some(twin) = expected.variables.iter().find(|twin| twin.name == variable.name) {
                (variable.place, variable.inherited) = (twin.place, twin.inherited);
                variable.storage = variable.storage.or(twin.storage);
            }
        }
    }
    found
}
