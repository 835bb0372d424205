//! Shrinks a case while it keeps its signature.
//!
//! One run of a compiler can cost seconds, however little it is given, but it takes a hundred programs at once. So a round
//! does not try edits one after another. Say a case has the statements `a b c d e`, and the fault needs `c` and one of `a`
//! and `e`:
//!
//! 1. One batch tries each removal alone. Those of `a`, `b`, `d` and `e` keep the signature.
//! 2. A second batch tries runs of those together, from both ends of the list: `a b d e`, `a b d`, `b d e`, and so on. The
//!    first loses the fault and the others keep it.
//! 3. The smallest case that kept it, `c e`, starts the next round. There no edit works, and reduction ends.
//!
//! Edits name their targets in the unedited case, so any set of them can be applied at once. Every kept case weighs less than
//! the one before, so rounds come to an end. At last the result is checked alone, since a batch may have helped the fault along.

mod apply;
mod edit;
mod propose;
mod repair;
mod reshape;
mod splice;
mod values;

use std::path::Path;
use std::time::{Duration, Instant};

use self::apply::apply;
use self::edit::Edit;
use self::propose::{edits, weight};
use super::{CampaignError, Checker, Documented, FailureKind, FindingFolder, Signature, ToolFailure};
use crate::program::Case;

/// How many combinations of edits a round tries, in each of two orders.
const COMBINATIONS: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reduction {
    /// No edit keeps the signature.
    Finished,
    /// Time ran out, or the user interrupted. The smallest case so far is kept.
    Stopped,
    /// The case, checked alone, does not have the signature. The folder is as it was.
    NotReproduced,
}

/// Reduces the finding in `folder`, and rewrites the folder after each step.
pub fn reduce_finding(
    checker: &dyn Checker,
    folder: &Path,
    jobs: usize,
    time: Duration,
) -> Result<Reduction, CampaignError> {
    let finding = FindingFolder::load(folder)?;
    let reducer = Reducer { checker, signature: &finding.failure.signature, jobs, start: Instant::now(), time };
    let mut keep = |case: &Case, failure: ToolFailure, reduced: bool| {
        let (subject, mut features) = (checker.subject().clone(), checker.features(case));
        // What the first failing case did without is no cause.
        features.retain(|feature| finding.features.contains(feature));
        let case = case.to_string();
        let is_shrunk = !reduced && (finding.reduced || finding.is_shrunk || case != finding.case);
        FindingFolder {
            subject,
            saved_case: finding.saved_case.clone(),
            case,
            reduced,
            is_shrunk,
            features,
            failure,
            ..finding
        }
        .save(folder)
    };
    match reducer.reduce(finding.parse_case()?, &mut keep) {
        Err(error) if error.is_interruption() => Ok(Reduction::Stopped),
        Ok(Reduction::NotReproduced) => Ok(Reduction::NotReproduced),
        other => other.and_then(|reduction| document_finding(checker, folder).map(|()| reduction)),
    }
}

/// Gives the finding in `folder` its last evidence. An interruption leaves it as it is.
pub fn document_finding(checker: &dyn Checker, folder: &Path) -> Result<(), CampaignError> {
    let finding = FindingFolder::load(folder)?;
    match checker.document(&finding.parse_case()?, finding.failure.clone()) {
        Ok(Documented { failure, shows_alone }) if shows_alone || failure != finding.failure => {
            let needs_batch = !shows_alone || finding.reduced || finding.is_shrunk;
            FindingFolder { failure, batch: finding.batch.filter(|_| needs_batch), ..finding }.save(folder)
        }
        Err(error) if !error.is_interruption() => Err(error),
        _ => Ok(()),
    }
}

/// Takes a case, its failure, and whether reduction ends with it.
type SaveStep<'a> = dyn FnMut(&Case, ToolFailure, bool) -> Result<(), CampaignError> + 'a;

struct Reducer<'a> {
    checker: &'a dyn Checker,
    signature: &'a Signature,
    jobs: usize,
    start: Instant,
    time: Duration,
}

/// A case that has the signature, but perhaps for its pass.
struct FailingCase {
    edits: Vec<Edit>,
    case: Case,
    failure: ToolFailure,
}

impl Reducer<'_> {
    fn reduce(&self, original: Case, keep: &mut SaveStep<'_>) -> Result<Reduction, CampaignError> {
        let starts = [self.checker.as_in_earlier_release(&original), Some(original)].into_iter().rev().flatten();
        let mut shown = starts
            .map(|case| Ok(self.check_original(&case)?.map(|failure| (case, failure))))
            .filter_map(Result::transpose);
        let Some((original, failure)) = shown.next().transpose().map_err(|error: CampaignError| error)? else {
            return Ok(Reduction::NotReproduced);
        };
        let settled = self.checker.with_smallest_dialect(&original, &failure);
        let may_be_general = failure.outcome != FailureKind::Wrong;
        let mut steps = vec![(original, failure)];
        for case in settled {
            if steps.len() == 1 {
                steps.extend(self.check_alone(&case)?.map(|failure| (case, failure)));
            }
        }
        let keeps_dialect = steps.len() > 1;
        // A tool that fails on everything would otherwise fail, perhaps slowly, on every candidate.
        let shortcut = may_be_general.then(|| vec![Edit::RemoveProgram]);
        let mut next = self.failing_cases(&steps[steps.len() - 1].0, shortcut.into_iter().collect())?.pop();
        loop {
            if let Some(FailingCase { case, failure, .. }) = next {
                keep(&case, failure.clone(), false)?;
                steps.push((case, failure));
            }
            next = self.round(&steps[steps.len() - 1].0, keeps_dialect)?;
            if next.is_none() {
                break;
            }
        }
        // The evidence must hold without the rest of a batch. The original's is known to.
        let mut finished = !self.is_late();
        while let Some((case, failure)) = steps.pop() {
            let alone = if steps.is_empty() { Some(failure) } else { self.check_alone(&case)? };
            if let Some(failure) = alone {
                keep(&case, failure, finished)?;
                break;
            }
            finished = false;
        }
        Ok(if finished { Reduction::Finished } else { Reduction::Stopped })
    }

    fn is_late(&self) -> bool {
        self.start.elapsed() >= self.time
    }

    fn check_alone(&self, case: &Case) -> Result<Option<ToolFailure>, CampaignError> {
        self.checker.confirm(case, self.signature)
    }

    /// The quick way may miss the pass of a fault that comes and goes, so the campaign's own way has the last word.
    fn check_original(&self, case: &Case) -> Result<Option<ToolFailure>, CampaignError> {
        match self.check_alone(case)? {
            None => self.checker.check_one(case, self.signature),
            found => Ok(found),
        }
    }

    /// The smallest case that one edit, or several of those that work singly, gives.
    fn round(&self, case: &Case, keeps_dialect: bool) -> Result<Option<FailingCase>, CampaignError> {
        let mut all = edits(case);
        all.retain(|edit| !(keeps_dialect && matches!(edit, Edit::RemoveChoice(_))));
        let has_room = all.len() <= self.checker.batch_size();
        let (first, rest): (Vec<Edit>, Vec<Edit>) = all.into_iter().partition(|edit| has_room || edit.is_coarse());
        match self.best_of(case, first)? {
            None => self.best_of(case, rest),
            found => Ok(found),
        }
    }

    fn best_of(&self, case: &Case, edits: Vec<Edit>) -> Result<Option<FailingCase>, CampaignError> {
        let mut found = self.failing_cases(case, edits.into_iter().map(|edit| vec![edit]).collect())?;
        found.sort_by_cached_key(|failing| weight(&failing.case));
        let working: Vec<Edit> = found.iter().flat_map(|failing| failing.edits.clone()).collect();
        let lengths = (2..=working.len()).rev().step_by(working.len().div_ceil(COMBINATIONS).max(1));
        let ends = |length: usize| [working[..length].to_vec(), working[working.len() - length..].to_vec()];
        found.extend(self.failing_cases(case, lengths.flat_map(ends).collect())?);
        found.sort_by_cached_key(|failing| weight(&failing.case));
        // Blaming a pass takes many runs, so it is done only for a case that would be kept.
        for failing in found {
            if failing.failure.signature == *self.signature {
                return Ok(Some(failing));
            } else if let Some(failure) = self.check_alone(&failing.case)? {
                return Ok(Some(FailingCase { failure, ..failing }));
            } else if self.is_late() {
                break;
            }
        }
        Ok(None)
    }

    /// Those of the sets of edits that give a smaller case with the signature.
    fn failing_cases(&self, case: &Case, sets: Vec<Vec<Edit>>) -> Result<Vec<FailingCase>, CampaignError> {
        let (limit, mut applied, mut candidates) = (weight(case), Vec::new(), Vec::new());
        for edits in sets {
            if let Some(smaller) = apply(case, &edits).filter(|new| weight(new) < limit && !candidates.contains(new)) {
                applied.push(edits);
                candidates.push(smaller);
            }
        }
        let batches: Vec<&[Case]> = candidates.chunks(self.checker.batch_size()).collect();
        let mut failures = Vec::new();
        for wave in batches.chunks(self.jobs).take_while(|_| !self.is_late()) {
            let results: Vec<_> = std::thread::scope(|scope| {
                let workers: Vec<_> =
                    wave.iter().map(|batch| scope.spawn(|| self.checker.screen(batch, self.signature))).collect();
                workers.into_iter().map(|worker| worker.join().expect("no worker panicked")).collect()
            });
            for result in results {
                failures.extend(result?);
            }
        }
        let tried = applied.into_iter().zip(candidates).zip(failures);
        Ok(tried.filter_map(|((edits, case), failure)| Some(FailingCase { edits, case, failure: failure? })).collect())
    }
}
