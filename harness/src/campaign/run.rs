//! The run loop: batches of seeds on every core, then the reduction of what is new.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::{
    CampaignError, Checker, Finding, Known, Reduction, Run, Shard, Signature, Summary, Verdict, reduce_finding,
};
use crate::program::Case;
use crate::tools::process::is_interrupted;

/// Which cases to try, and where the findings go.
#[derive(Clone, Debug)]
pub struct Campaign {
    /// The cases have this seed and those that follow it.
    pub seed: u64,
    pub size: usize,
    /// Over all shards. `None` leaves it to `time`.
    pub cases: Option<u64>,
    /// No batch starts after this long.
    pub time: Option<Duration>,
    pub shard: Shard,
    pub jobs: usize,
    pub known: Known,
    /// How long the reduction of one signature may take. `None` turns reduction off.
    pub reduce_time: Option<Duration>,
    /// Made with the first finding.
    pub out: PathBuf,
}

#[derive(Clone, Copy, Debug)]
pub enum Progress<'a> {
    /// So many cases are finished.
    Checked(u64),
    Found(&'a Signature),
    Reducing(&'a Signature),
    /// The case, checked alone, does not have the signature.
    NotReproduced(&'a Signature),
}

/// What the workers share.
struct State {
    summary: Summary,
    /// The first of the shard's cases that nobody has taken.
    next: u64,
    error: Option<CampaignError>,
}

impl Campaign {
    /// How many cases this shard will try, if that is known.
    pub fn planned(&self) -> Option<u64> {
        self.cases.map(|cases| self.shard.share(cases))
    }

    /// Writes each finding as soon as it is made, so that an interruption loses none. The caller saves the summary.
    pub fn run(
        &self,
        checker: &dyn Checker,
        progress: &(dyn Fn(Progress<'_>) + Sync),
    ) -> Result<Summary, CampaignError> {
        let start = Instant::now();
        let state = Mutex::new(State { summary: Summary::new(checker.subject().clone()), next: 0, error: None });
        let lock = || state.lock().expect("no worker panicked");
        let take = |turn| self.take(&mut lock(), checker, start, turn);
        let work = || {
            for batch in (0..).map_while(take) {
                let seeds: Vec<u64> = batch.map(|nth| self.seed.wrapping_add(self.shard.offset(nth))).collect();
                let cases: Vec<Case> = seeds.iter().map(|&seed| checker.generate(seed, self.size)).collect();
                let recorded = checker.check(&cases).and_then(|verdicts| {
                    for ((&seed, case), verdict) in seeds.iter().zip(&cases).zip(verdicts) {
                        let tried = Tried { seed, case, features: checker.features(case), verdict };
                        self.record(&mut lock().summary, tried, progress)?;
                    }
                    Ok(())
                });
                if let Some(error) = recorded.err().filter(|error| !error.is_interruption()) {
                    lock().error.get_or_insert(error);
                }
            }
        };
        std::thread::scope(|scope| (0..self.jobs).for_each(|_| _ = scope.spawn(work)));
        let State { mut summary, error, .. } = state.into_inner().expect("no worker panicked");
        error.map_or(Ok(()), Err)?;
        summary.signatures.iter_mut().for_each(|(signature, group)| group.known = self.known.contains(signature));
        let (seconds, interrupted) = (start.elapsed().as_secs_f64(), is_interrupted());
        let Self { seed, size, shard, .. } = *self;
        summary.runs.push(Run { seed, size, shard, cases: summary.cases, seconds, interrupted });
        for signature in summary.new_signatures() {
            if let Some(time) = self.reduce_time.filter(|_| !is_interrupted()) {
                progress(Progress::Reducing(signature));
                if reduce_finding(checker, &signature.folder_in(&self.out), self.jobs, time)?
                    == Reduction::NotReproduced
                {
                    progress(Progress::NotReproduced(signature));
                }
            }
        }
        Ok(summary)
    }

    /// A worker's next batch, as positions among the shard's cases.
    fn take(&self, state: &mut State, checker: &dyn Checker, start: Instant, turn: u32) -> Option<Range<u64>> {
        let is_late = state.next > 0 && self.time.is_some_and(|time| start.elapsed() >= time);
        if is_late || state.error.is_some() || is_interrupted() {
            return None;
        }
        let (planned, jobs) = (self.planned().unwrap_or(u64::MAX), self.jobs as u64);
        let mut most = checker.batch_size() as u64;
        if self.time.is_some() {
            // Batches start small, so that a short campaign ends near its time.
            most = most.div_ceil(8 >> turn.min(3));
        }
        // Equal batches, as many for each worker.
        let length = planned.div_ceil(planned.div_ceil(most * jobs).max(1).saturating_mul(jobs));
        let batch = state.next..planned.min(state.next + length);
        state.next = batch.end;
        (!batch.is_empty()).then_some(batch)
    }

    /// Keeps each signature's lowest seed, so that the order in which batches finish does not show.
    fn record(
        &self,
        summary: &mut Summary,
        tried: Tried<'_>,
        progress: &dyn Fn(Progress<'_>),
    ) -> Result<(), CampaignError> {
        let Tried { seed, case, features, verdict } = tried;
        let counts = Summary::of_case(summary.subject.clone(), seed, &features, &verdict);
        for failure in verdict.failures {
            match summary.signatures.get(&failure.signature) {
                Some(group) if group.seed < seed => continue,
                Some(_) => {}
                None => progress(Progress::Found(&failure.signature)),
            }
            let folder = failure.signature.folder_in(&self.out);
            // A known signature is not reduced again, so an earlier run's reduction would be lost for good.
            let is_reduced = |old: Finding| old.reduced && old.subject == summary.subject;
            if self.known.contains(&failure.signature) && Finding::load(&folder).is_ok_and(is_reduced) {
                continue;
            }
            let (subject, case, features) = (summary.subject.clone(), case.to_string(), features.clone());
            Finding { subject, seed, size: self.size, case, reduced: false, features, failure }.save(&folder)?;
        }
        summary.absorb(counts);
        progress(Progress::Checked(summary.cases));
        Ok(())
    }
}

struct Tried<'a> {
    seed: u64,
    case: &'a Case,
    features: Vec<String>,
    verdict: Verdict,
}
