//! Shrinks a case while it keeps its signature.
//!
//! One run of a tool can cost seconds, however little it is given. So a round tries all edits singly in
//! one batch, and then ever more of those that worked together in another.

mod edit;
mod repair;
mod splice;
mod values;

use std::path::Path;
use std::time::{Duration, Instant};

use super::{CampaignError, Checker, Failure, Finding, Outcome, Signature};
use crate::program::Case;
use edit::{Edit, apply, edits, weight};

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
    let finding = Finding::load(folder)?;
    let reducer = Reducer { checker, signature: &finding.failure.signature, jobs, start: Instant::now(), time };
    let mut keep = |case: &Case, failure: Failure, reduced: bool| {
        let (subject, mut features) = (checker.subject().clone(), checker.features(case));
        // What the first failing case did without is no cause.
        features.retain(|feature| finding.features.contains(feature));
        Finding { subject, case: case.to_string(), reduced, features, failure, ..finding }.save(folder)
    };
    match reducer.reduce(finding.parse_case()?, &mut keep) {
        Err(error) if error.is_interruption() => Ok(Reduction::Stopped),
        Ok(Reduction::NotReproduced) => Ok(Reduction::NotReproduced),
        other => other.and_then(|reduction| document_finding(checker, folder).map(|()| reduction)),
    }
}

/// Gives the finding in `folder` its last evidence. An interruption leaves it as it is.
pub fn document_finding(checker: &dyn Checker, folder: &Path) -> Result<(), CampaignError> {
    let finding = Finding::load(folder)?;
    match checker.document(&finding.parse_case()?, finding.failure.clone()) {
        Ok(failure) if failure != finding.failure => Finding { failure, ..finding }.save(folder),
        Err(error) if !error.is_interruption() => Err(error),
        _ => Ok(()),
    }
}

/// Takes a case, its failure, and whether reduction ends with it.
type Keep<'a> = dyn FnMut(&Case, Failure, bool) -> Result<(), CampaignError> + 'a;

struct Reducer<'a> {
    checker: &'a dyn Checker,
    signature: &'a Signature,
    jobs: usize,
    start: Instant,
    time: Duration,
}

/// A case that has the signature, but perhaps for its pass.
struct Witness {
    edits: Vec<Edit>,
    case: Case,
    failure: Failure,
}

impl Reducer<'_> {
    fn reduce(&self, original: Case, keep: &mut Keep<'_>) -> Result<Reduction, CampaignError> {
        let starts = [self.checker.as_in_earlier_release(&original), Some(original)].into_iter().rev().flatten();
        let mut shown = starts
            .map(|case| Ok(self.check_original(&case)?.map(|failure| (case, failure))))
            .filter_map(Result::transpose);
        let Some((original, failure)) = shown.next().transpose().map_err(|error: CampaignError| error)? else {
            return Ok(Reduction::NotReproduced);
        };
        let settled = self.checker.with_smallest_dialect(&original, &failure);
        let may_be_general = failure.outcome != Outcome::Wrong;
        let mut steps = vec![(original, failure)];
        for case in settled {
            if steps.len() == 1 {
                steps.extend(self.check_alone(&case)?.map(|failure| (case, failure)));
            }
        }
        let keeps_dialect = steps.len() > 1;
        // A tool that fails on everything would otherwise fail, perhaps slowly, on every candidate.
        let shortcut = may_be_general.then(|| vec![Edit::RemoveProgram]);
        let mut next = self.witnesses(&steps[steps.len() - 1].0, shortcut.into_iter().collect())?.pop();
        loop {
            if let Some(Witness { case, failure, .. }) = next {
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

    fn check_alone(&self, case: &Case) -> Result<Option<Failure>, CampaignError> {
        self.checker.confirm(case, self.signature)
    }

    /// The quick way may miss the pass of a fault that comes and goes, so the campaign's own way has the last word.
    fn check_original(&self, case: &Case) -> Result<Option<Failure>, CampaignError> {
        match self.check_alone(case)? {
            None => self.checker.check_one(case, self.signature),
            found => Ok(found),
        }
    }

    /// The smallest case that one edit, or several of those that work singly, gives.
    fn round(&self, case: &Case, keeps_dialect: bool) -> Result<Option<Witness>, CampaignError> {
        let mut all = edits(case);
        all.retain(|edit| !(keeps_dialect && matches!(edit, Edit::RemoveChoice(_))));
        let has_room = all.len() <= self.checker.batch_size();
        let (first, rest): (Vec<Edit>, Vec<Edit>) = all.into_iter().partition(|edit| has_room || edit.is_coarse());
        match self.best_of(case, first)? {
            None => self.best_of(case, rest),
            found => Ok(found),
        }
    }

    fn best_of(&self, case: &Case, edits: Vec<Edit>) -> Result<Option<Witness>, CampaignError> {
        let mut found = self.witnesses(case, edits.into_iter().map(|edit| vec![edit]).collect())?;
        found.sort_by_cached_key(|witness| weight(&witness.case));
        let working: Vec<Edit> = found.iter().flat_map(|witness| witness.edits.clone()).collect();
        let lengths = (2..=working.len()).rev().step_by(working.len().div_ceil(COMBINATIONS).max(1));
        let ends = |length: usize| [working[..length].to_vec(), working[working.len() - length..].to_vec()];
        found.extend(self.witnesses(case, lengths.flat_map(ends).collect())?);
        found.sort_by_cached_key(|witness| weight(&witness.case));
        // Blaming a pass takes many runs, so it is done only for a case that would be kept.
        for witness in found {
            if witness.failure.signature == *self.signature {
                return Ok(Some(witness));
            } else if let Some(failure) = self.check_alone(&witness.case)? {
                return Ok(Some(Witness { failure, ..witness }));
            } else if self.is_late() {
                break;
            }
        }
        Ok(None)
    }

    /// Those of the sets of edits that give a smaller case with the signature.
    fn witnesses(&self, case: &Case, sets: Vec<Vec<Edit>>) -> Result<Vec<Witness>, CampaignError> {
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
        Ok(tried.filter_map(|((edits, case), failure)| Some(Witness { edits, case, failure: failure? })).collect())
    }
}
