//! Encodes a case, decodes the bytes, and holds the result to the truth.

use std::fmt;

use crate::compare::{self, Difference};
use crate::format::{
    self, Addressing, Arena, Encoded, Format, Inexpressible, Lookup, Part, ReadError, ReadOptions, Reader, Source, Want,
};
use crate::model::{Finding, Function, ScopeTree};
use crate::program::{Case, Code};

/// How a case fared in one format.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// What was decoded is what was expected.
    Passed,
    /// The format cannot hold the case. This is never a pass.
    Inexpressible(Inexpressible),
    /// Something differs.
    Failed(Failure),
}

/// What went wrong. It displays as a report for a person.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Failure {
    /// What was being checked, or what happened instead.
    pub(crate) message: String,
    pub(crate) differences: Vec<Difference>,
}

/// The rest are counted: they mostly have the same cause.
const MAX_SHOWN_DIFFERENCES: usize = 5;

impl Failure {
    pub(crate) fn new(message: impl fmt::Display) -> Self {
        Self { message: message.to_string(), differences: Vec::new() }
    }

    /// `Ok` if there are no differences.
    pub(crate) fn unless_same(message: impl fmt::Display, differences: Vec<Difference>) -> Result<(), Self> {
        if differences.is_empty() { Ok(()) } else { Err(Self { message: message.to_string(), differences }) }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{}", self.message.trim_end())?;
        self.differences.iter().take(MAX_SHOWN_DIFFERENCES).try_for_each(|difference| difference.fmt(out))?;
        match self.differences.len().saturating_sub(MAX_SHOWN_DIFFERENCES) {
            0 => Ok(()),
            more => writeln!(out, "and {more} more functions differ"),
        }
    }
}

impl std::error::Error for Failure {}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Self {
        Self::new(format_args!("the file cannot be read: {error}"))
    }
}

impl From<Inexpressible> for Outcome {
    fn from(reason: Inexpressible) -> Self {
        Self::Inexpressible(reason)
    }
}

impl From<Failure> for Outcome {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}

impl Outcome {
    /// Lets a check stop early with `?`.
    pub(super) fn of(check: impl FnOnce() -> Result<(), Self>) -> Self {
        check().err().unwrap_or(Self::Passed)
    }
}

impl Format {
    /// Encodes the case in this format, decodes it with scopesmith's own decoder, and compares.
    pub fn round_trip(self, case: &Case) -> Outcome {
        case.compile().map_or_else(|error| Failure::new(error).into(), |code| self.round_trip_code(case, &code))
    }

    pub(crate) fn round_trip_code(self, case: &Case, code: &Code) -> Outcome {
        Outcome::of(|| {
            let plan = self.plan(case, code)?;
            let expected = plan.target.expected(&plan.truth)?.canonical();
            let encoded = plan.target.encode(&plan.truth)?;
            Ok(with_reader(&encoded, |reader| {
                no_errors(verify(reader, &expected)?.1.iter())?;
                plan.target.check_extras(&plan.truth, reader).map_err(Failure::new)
            })?)
        })
    }
}

/// Opens our own output the way any other file is opened.
pub(super) fn with_reader<T>(
    encoded: &Encoded,
    read: impl FnOnce(&dyn Reader) -> Result<T, Failure>,
) -> Result<T, Failure> {
    let arena = Arena::default();
    let source = Source {
        name: "case",
        bytes: &encoded.bytes,
        companions: encoded,
        arena: &arena,
        options: ReadOptions::default(),
    };
    read(&*format::open(source)?)
}

pub(super) fn canonical(Part { functions, findings }: Part) -> (ScopeTree, Vec<Finding>) {
    (ScopeTree { functions }.canonical(), findings)
}

/// Compares the trees, and the views as `at` finds them. Gives what was decoded.
///
/// A view follows from its function alone, and canonical form keeps it. So where the trees are
/// equal, a view can differ only if the lookup by pc reaches another function.
pub(super) fn verify(reader: &dyn Reader, expected: &ScopeTree) -> Result<(ScopeTree, Vec<Finding>), Failure> {
    let mut in_views = Vec::new();
    let whole = if reader.addressing() == Addressing::Shared {
        let lookup = Lookup::new(reader, Want::EVERYTHING);
        for function in &expected.functions {
            in_views.extend(misdirected(&lookup, function, expected)?);
        }
        lookup.into_whole()?
    } else {
        format::read_all(reader, Want::EVERYTHING)?
    };
    let (tree, findings) = canonical(whole);
    Failure::unless_same("what was decoded differs from the program's truth", compare::exact(expected, &tree))?;
    Failure::unless_same("the tree is right, but a lookup by pc gives another stack", in_views)?;
    Ok((tree, findings))
}

/// The first boundary of `function` at which the lookup answers from the wrong function, if any.
fn misdirected(lookup: &Lookup<'_>, function: &Function, all: &ScopeTree) -> Result<Option<Difference>, ReadError> {
    let is_twin = |found: &Function| (found.name(), found.ranges()) == (function.name(), function.ranges());
    for pc in function.boundaries() {
        let is_right = match lookup.function_at(pc)? {
            None => !function.ranges().contains(pc),
            // Where another function starts at this one's end, or shares its code, either may answer.
            Some(found) => {
                is_twin(found)
                    || all.functions.iter().any(|other| other.name() == found.name() && other.ranges().contains(pc))
            }
        };
        if !is_right {
            return compare::views(function, &[pc], |pc| lookup.stack(pc));
        }
    }
    Ok(None)
}

pub(super) fn no_errors<'a>(findings: impl Iterator<Item = &'a Finding>) -> Result<(), Failure> {
    let errors: String = findings
        .filter(|finding| finding.is_error())
        .map(|finding| format!("\n  {}: {finding}", finding.rule()))
        .collect();
    if errors.is_empty() {
        Ok(())
    } else {
        Err(Failure::new(format_args!("lint finds errors that the case does not expect:{errors}")))
    }
}
