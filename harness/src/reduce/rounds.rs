//! One round of reduction: finds the smallest case that still fails, among those a few edits away.
//!
//! One run of a compiler can cost seconds, however little it is given, but it takes a hundred programs at once. So a round
//! does not try edits one after another. Say a case has the statements `a b c d e`, and the fault needs `c` and one of `a`
//! and `e`:
//!
//! 1. One batch tries each removal alone. Those of `a`, `b`, `d` and `e` keep the fault.
//! 2. A second batch tries runs of those together, from both ends of the list: `a b d e`, `a b d`, `b d e`, and so on. The
//!    first loses the fault and the others keep it.
//! 3. The smallest case that kept it, `c e`, starts the next round. There no edit works, and reduction ends.
//!
//! Edits name their targets in the unedited case, so any set of them can be applied at once. Every kept case weighs less than
//! the one before, so rounds come to an end.

use super::apply::apply;
use super::edit::Edit;
use super::propose::{edits, weight};
use crate::program::Case;

/// How many combinations of edits a round tries, in each of two orders.
const COMBINATIONS: usize = 12;

/// Says whether a case still has the fault that is being reduced.
pub trait ReductionTest {
    type Failure;
    type Error;

    /// How many cases cost little more than one. With more edits than this, a round tries the coarse ones first.
    fn batch_size(&self) -> usize {
        1
    }

    /// Each case's failure, if it seems to have the fault. The list ends early if time runs out.
    fn screen(&mut self, cases: &[Case]) -> Result<Vec<Option<Self::Failure>>, Self::Error>;

    /// Makes sure of a failure that [`Self::screen`] gave. It is asked only about a case that would be kept.
    fn confirm(&mut self, _case: &Case, failure: Self::Failure) -> Result<Option<Self::Failure>, Self::Error> {
        Ok(Some(failure))
    }

    fn is_late(&self) -> bool {
        false
    }
}

pub struct FailingCase<F> {
    edits: Vec<Edit>,
    pub case: Case,
    pub failure: F,
}

type Found<T> = Result<Option<FailingCase<<T as ReductionTest>::Failure>>, <T as ReductionTest>::Error>;

/// The edited case, if it is valid and weighs less.
pub fn smaller_case(case: &Case, edits: &[Edit]) -> Option<Case> {
    apply(case, edits).filter(|edited| weight(edited) < weight(case))
}

/// The case with an empty program, if even that fails. A tool that fails on everything would otherwise fail, perhaps
/// slowly, on every candidate.
pub fn without_program<T: ReductionTest>(test: &mut T, case: &Case) -> Found<T> {
    Ok(failing_cases(test, case, vec![vec![Edit::RemoveProgram]])?.pop())
}

/// The smallest case that one edit, or several of those that work singly, gives.
pub fn round<T: ReductionTest>(test: &mut T, case: &Case, keeps_dialect: bool) -> Found<T> {
    let mut all = edits(case);
    if keeps_dialect {
        all.retain(|edit| !matches!(edit, Edit::RemoveChoice(_)));
    }
    let has_room = all.len() <= test.batch_size();
    let (first, rest): (Vec<Edit>, Vec<Edit>) = all.into_iter().partition(|edit| has_room || edit.is_coarse());
    match best_of(test, case, first)? {
        None => best_of(test, case, rest),
        found => Ok(found),
    }
}

fn best_of<T: ReductionTest>(test: &mut T, case: &Case, edits: Vec<Edit>) -> Found<T> {
    let mut found = failing_cases(test, case, edits.into_iter().map(|edit| vec![edit]).collect())?;
    found.sort_by_cached_key(|failing| weight(&failing.case));
    let working: Vec<Edit> = found.iter().flat_map(|failing| failing.edits.clone()).collect();
    let lengths = (2..=working.len()).rev().step_by(working.len().div_ceil(COMBINATIONS).max(1));
    let ends = |length: usize| [working[..length].to_vec(), working[working.len() - length..].to_vec()];
    found.extend(failing_cases(test, case, lengths.flat_map(ends).collect())?);
    found.sort_by_cached_key(|failing| weight(&failing.case));
    for FailingCase { edits, case, failure } in found {
        if let Some(failure) = test.confirm(&case, failure)? {
            return Ok(Some(FailingCase { edits, case, failure }));
        }
        if test.is_late() {
            break;
        }
    }
    Ok(None)
}

/// Those of the sets of edits that give a smaller case with the fault.
fn failing_cases<T: ReductionTest>(
    test: &mut T,
    case: &Case,
    sets: Vec<Vec<Edit>>,
) -> Result<Vec<FailingCase<T::Failure>>, T::Error> {
    let (mut applied, mut candidates) = (Vec::new(), Vec::new());
    for edits in sets {
        if let Some(smaller) = smaller_case(case, &edits)
            && !candidates.contains(&smaller)
        {
            applied.push(edits);
            candidates.push(smaller);
        }
    }
    let failures = test.screen(&candidates)?;
    let tried = applied.into_iter().zip(candidates).zip(failures);
    Ok(tried.filter_map(|((edits, case), failure)| Some(FailingCase { edits, case, failure: failure? })).collect())
}
