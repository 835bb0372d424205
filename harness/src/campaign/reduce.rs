//! Shrinks a finding's case while it keeps its signature, and rewrites its folder after each step.
//!
//! A round tries its candidates in batches. At last the result is checked alone, since a batch may have helped the fault along.

use std::path::Path;
use std::time::{Duration, Instant};

use super::{CampaignError, Checker, Documented, FailureKind, FindingFolder, Signature, ToolFailure};
use crate::program::Case;
use crate::reduce::{self, FailingCase, ReductionTest};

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
    let mut reducer = Reducer { checker, signature: &finding.failure.signature, jobs, start: Instant::now(), time };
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
            let batch = if needs_batch { finding.batch } else { None };
            FindingFolder { failure, batch, ..finding }.save(folder)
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

impl Reducer<'_> {
    fn reduce(&mut self, original: Case, keep: &mut SaveStep<'_>) -> Result<Reduction, CampaignError> {
        let Some((original, failure)) = self.reproduce(original)? else { return Ok(Reduction::NotReproduced) };
        let in_smallest_dialect = self.checker.with_smallest_dialect(&original, &failure);
        let may_fail_on_everything = failure.outcome != FailureKind::Wrong;
        let mut steps = vec![(original, failure)];
        for case in in_smallest_dialect {
            if let Some(failure) = self.check_alone(&case)? {
                steps.push((case, failure));
                break;
            }
        }
        let keeps_dialect = steps.len() > 1;
        let mut next = None;
        if may_fail_on_everything {
            next = reduce::without_program(self, &steps[steps.len() - 1].0)?;
        }
        loop {
            if let Some(FailingCase { case, failure, .. }) = next {
                keep(&case, failure.clone(), false)?;
                steps.push((case, failure));
            }
            next = reduce::round(self, &steps[steps.len() - 1].0, keeps_dialect)?;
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

    /// The case with its failure, or else what an earlier release would have made of the case, if that has the signature.
    fn reproduce(&self, original: Case) -> Result<Option<(Case, ToolFailure)>, CampaignError> {
        if let Some(failure) = self.check_original(&original)? {
            return Ok(Some((original, failure)));
        }
        let Some(earlier) = self.checker.as_in_earlier_release(&original) else { return Ok(None) };
        Ok(self.check_original(&earlier)?.map(|failure| (earlier, failure)))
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
}

impl ReductionTest for Reducer<'_> {
    type Failure = ToolFailure;
    type Error = CampaignError;

    fn batch_size(&self) -> usize {
        self.checker.batch_size()
    }

    /// A failure has the signature, but perhaps for its pass.
    fn screen(&mut self, cases: &[Case]) -> Result<Vec<Option<ToolFailure>>, CampaignError> {
        let batches: Vec<&[Case]> = cases.chunks(self.checker.batch_size()).collect();
        let mut failures = Vec::new();
        for wave in batches.chunks(self.jobs) {
            if self.is_late() {
                break;
            }
            let results: Vec<_> = std::thread::scope(|scope| {
                let workers: Vec<_> =
                    wave.iter().map(|batch| scope.spawn(|| self.checker.screen(batch, self.signature))).collect();
                workers.into_iter().map(|worker| worker.join().expect("no worker panicked")).collect()
            });
            for result in results {
                failures.extend(result?);
            }
        }
        Ok(failures)
    }

    /// Blames the pass, which takes many runs.
    fn confirm(&mut self, case: &Case, failure: ToolFailure) -> Result<Option<ToolFailure>, CampaignError> {
        if failure.signature == *self.signature { Ok(Some(failure)) } else { self.check_alone(case) }
    }

    fn is_late(&self) -> bool {
        self.start.elapsed() >= self.time
    }
}
