//! Encodes a case, decodes the bytes, and checks the result against the truth.

use super::failure::Failure;
use crate::bytes::ReadError;
use crate::compare::{self, Difference};
use crate::container::{Arena, ReadOptions, Source};
use crate::format::{self, Addressing, Ambiguous, DebugInfo, Encoded, Format, Inexpressible, Lookup, Part, Plan, Want};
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
    pub(crate) fn of(check: impl FnOnce() -> Result<(), Self>) -> Self {
        check().err().unwrap_or(Self::Passed)
    }
}

impl Format {
    /// Encodes the case in this format, decodes it with scopesmith's own decoder, and compares.
    pub fn round_trip(self, case: &Case) -> Outcome {
        case.compile().map_or_else(|error| Failure::new(error).into(), |code| self.round_trip_code(case, &code, true))
    }

    /// With `checks_expected`, the expected tree is first held to the program.
    pub(crate) fn round_trip_code(self, case: &Case, code: &Code, checks_expected: bool) -> Outcome {
        Outcome::of(|| {
            let plan = self.plan(case, code)?;
            let (expected, doubt) = match plan.backend.expected(&plan.truth) {
                Ok(expected) => (expected, None),
                Err(reason) => {
                    let Ambiguous { tree, are_frames_certain } = plan.backend.ambiguous(&plan.truth).ok_or(reason)?;
                    (tree, Some((reason, are_frames_certain)))
                }
            };
            let expected = if checks_expected { checked(&plan, expected)? } else { expected.canonical() };
            let encoded = plan.backend.encode(&plan.truth)?;
            let verdict = with_debug_info(&encoded, |info| {
                no_errors(verify(info, &expected)?.1.iter())?;
                plan.backend.check_extras(&plan.truth, info).map_err(Failure::new)
            });
            // A second reading excuses a decoder only for taking it, and only in what the readings differ in.
            let (Err(_), Some((reason, are_frames_certain))) = (&verdict, doubt) else { return Ok(verdict?) };
            if are_frames_certain {
                with_debug_info(&encoded, |info| verify_frames(info, expected))?;
            }
            Err(reason.into())
        })
    }
}

/// Checks the expected tree against the program, by code that the encoder does not share. Gives it in canonical form.
pub(crate) fn checked(plan: &Plan<'_>, mut expected: ScopeTree) -> Result<ScopeTree, Failure> {
    for function in &mut expected.functions {
        function.canonicalize();
    }
    let untrue = |why| Failure::new(format_args!("the expected tree is not the program's: {why}"));
    plan.backend.check_expected(&expected).map_err(untrue)?;
    Ok(expected.canonical())
}

fn verify_frames(info: &dyn DebugInfo, expected: ScopeTree) -> Result<(), Failure> {
    let without_variables = |mut tree: ScopeTree| {
        for function in &mut tree.functions {
            function.erase_variables();
        }
        tree.canonical()
    };
    let expected = without_variables(expected);
    let found = without_variables(canonical(format::read_all(info, Want::TREE)?).0);
    Failure::unless_same("the variables are ambiguous, but the frames differ too", compare::exact(&expected, &found))
}

/// Opens our own output the way any other file is opened.
pub(crate) fn with_debug_info<T>(
    encoded: &Encoded,
    read: impl FnOnce(&dyn DebugInfo) -> Result<T, Failure>,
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

pub(crate) fn canonical(Part { functions, findings }: Part) -> (ScopeTree, Vec<Finding>) {
    (ScopeTree { functions }.canonical(), findings)
}

/// Compares the trees, and the views as `at` finds them. Gives what was decoded.
///
/// A view follows from its function alone, and canonical form keeps it. So where the trees are
/// equal, a view can differ only if the lookup by pc reaches another function.
pub(crate) fn verify(info: &dyn DebugInfo, expected: &ScopeTree) -> Result<(ScopeTree, Vec<Finding>), Failure> {
    let mut in_views = Vec::new();
    let whole = if info.addressing() == Addressing::Shared {
        let lookup = Lookup::new(info, Want::TREE_AND_LINT);
        for function in &expected.functions {
            in_views.extend(misdirected(&lookup, function, expected)?);
        }
        lookup.into_whole()?
    } else {
        format::read_all(info, Want::TREE_AND_LINT)?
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

pub(crate) fn no_errors<'a>(findings: impl Iterator<Item = &'a Finding>) -> Result<(), Failure> {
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
