//! The run loop: batches of seeds on every core, then the reduction of what is new.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::records::Record;
use super::{
    Baseline, CampaignError, CampaignSummary, Checker, FindingFolder, KnownSignatures, Records, Reduction, SeedRun,
    Shard, Signature, SubjectKind, Verdict, document_finding, reduce_finding,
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
    pub known: KnownSignatures,
    /// How long the reduction of one signature may take. `None` turns reduction off.
    pub reduce_time: Option<Duration>,
    pub baseline: Option<Baseline>,
    /// In percent.
    pub max_lost: Option<f64>,
    pub out: PathBuf,
    /// If not, `out` is made only where something fails.
    pub always_writes: bool,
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

/// What a signature's folder holds. The least stays.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum KeptCase {
    /// An earlier run's smaller finding.
    Earlier,
    /// `is_old` says that the baseline had its fault.
    Case { is_old: bool, seed: u64 },
}

/// What the workers share.
struct SharedState {
    summary: CampaignSummary,
    records: Records,
    kept: BTreeMap<Signature, KeptCase>,
    /// The first of the shard's cases that nobody has taken.
    next: u64,
    error: Option<CampaignError>,
}

impl Campaign {
    /// How many cases this shard will try, if that is known.
    pub fn planned(&self) -> Option<u64> {
        self.cases.map(|cases| self.shard.share(cases))
    }

    /// The seed at a position among the shard's cases.
    fn seed_at(&self, nth: u64) -> u64 {
        self.seed.wrapping_add(self.shard.offset(nth))
    }

    /// Whether the summary and the records belong in `out`.
    pub fn writes(&self, summary: &CampaignSummary) -> bool {
        self.always_writes || !summary.signatures.is_empty() || !summary.regressions().is_empty()
    }

    /// Writes each finding as soon as it is made, so that an interruption loses none. The caller saves the summary.
    pub fn run(
        &self,
        checker: &dyn Checker,
        progress: &(dyn Fn(Progress<'_>) + Sync),
    ) -> Result<CampaignSummary, CampaignError> {
        if let Some(baseline) = &self.baseline {
            baseline.admit(
                checker.subject(),
                self.size,
                (0..self.planned().unwrap_or(u64::MAX)).map(|nth| self.seed_at(nth)),
            )?;
        }
        let (start, summary) = (
            Instant::now(),
            CampaignSummary { max_lost: self.max_lost, ..CampaignSummary::new(checker.subject().clone()) },
        );
        let state =
            Mutex::new(SharedState { summary, records: Records::new()?, kept: BTreeMap::new(), next: 0, error: None });
        let lock = || state.lock().expect("no worker panicked");
        let take = |turn| self.take(&mut lock(), checker, start, turn);
        let work = || {
            for batch in (0..).map_while(take) {
                let seeds: Vec<u64> = batch.map(|nth| self.seed_at(nth)).collect();
                let cases: Vec<Case> = seeds.iter().map(|&seed| checker.generate(seed, self.size)).collect();
                let recorded = checker.check(&cases).and_then(|verdicts| {
                    for ((&seed, case), verdict) in seeds.iter().zip(&cases).zip(verdicts) {
                        let tried = CheckedCase {
                            seed,
                            batch: seeds[0],
                            case: case.to_string(),
                            features: checker.features(case),
                            verdict,
                        };
                        self.record(&mut lock(), tried, progress)?;
                    }
                    Ok(())
                });
                if let Some(error) = recorded.err().filter(|error| !error.is_interruption()) {
                    lock().error.get_or_insert(error);
                }
            }
        };
        std::thread::scope(|scope| (0..self.jobs).for_each(|_| _ = scope.spawn(work)));
        let SharedState { mut summary, records, error, .. } = state.into_inner().expect("no worker panicked");
        error.map_or(Ok(()), Err)?;
        if summary.subject.kind == SubjectKind::Compiler && self.writes(&summary) {
            records.save(&self.out)?;
        }
        let (seconds, interrupted) = (start.elapsed().as_secs_f64(), is_interrupted());
        let Self { seed, size, shard, .. } = *self;
        summary.runs.push(SeedRun { seed, size, shard, cases: summary.cases, seconds, interrupted });
        self.reduce_new(checker, &summary, progress)?;
        Ok(summary)
    }

    /// Reduces the findings that are not known, or only gathers their evidence.
    fn reduce_new(
        &self,
        checker: &dyn Checker,
        summary: &CampaignSummary,
        progress: &dyn Fn(Progress<'_>),
    ) -> Result<(), CampaignError> {
        for signature in summary.new_signatures().take_while(|_| !is_interrupted()) {
            let folder = signature.folder_in(&self.out);
            let Some(time) = self.reduce_time else {
                document_finding(checker, &folder)?;
                continue;
            };
            progress(Progress::Reducing(signature));
            if reduce_finding(checker, &folder, self.jobs, time)? == Reduction::NotReproduced {
                progress(Progress::NotReproduced(signature));
            }
        }
        Ok(())
    }

    /// A worker's next batch, as positions among the shard's cases.
    fn take(&self, state: &mut SharedState, checker: &dyn Checker, start: Instant, turn: u32) -> Option<Range<u64>> {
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
        let mut length = planned.div_ceil(planned.div_ceil(most * jobs).max(1).saturating_mul(jobs));
        if let Some(baseline) = &self.baseline {
            // The baseline's own batches, so that the same compiler gives the same code.
            let batch_of = |nth| baseline.batch_of(self.seed_at(nth));
            let same = (state.next..planned).take_while(|&nth| batch_of(nth) == batch_of(state.next));
            length = same.take(checker.batch_size()).count() as u64;
        }
        let batch = state.next..planned.min(state.next + length);
        state.next = batch.end;
        (!batch.is_empty()).then_some(batch)
    }

    /// Keeps each signature's lowest seed, so that the order in which batches finish does not show. A case in which
    /// the fault is new comes before any that had it in the baseline.
    fn record(
        &self,
        state: &mut SharedState,
        tried: CheckedCase,
        progress: &dyn Fn(Progress<'_>),
    ) -> Result<(), CampaignError> {
        let (CheckedCase { seed, batch, case, features, verdict }, subject) = (tried, state.summary.subject.clone());
        let mut counts = CampaignSummary::of_case(subject.clone(), seed, &features, &verdict);
        let record = Record::new(seed, batch, &case, &verdict);
        counts.baseline =
            self.baseline.as_ref().map(|baseline| baseline.compare(&record, &verdict, &self.known)).transpose()?;
        state.records.add(&record)?;
        for failure in verdict.failures {
            let (signature, folder) = (&failure.signature, failure.signature.folder_in(&self.out));
            let is_old = self.baseline.as_ref().is_some_and(|baseline| baseline.had(seed, &failure));
            let is_known = is_old || self.known.contains(signature);
            counts.signatures.entry(signature.clone()).and_modify(|group| group.known = is_known);
            let (own, kept) = (KeptCase::Case { is_old, seed }, state.kept.get(signature).copied());
            if kept.is_some_and(|kept| kept < own) {
                continue;
            }
            let (subject, case, features) = (subject.clone(), case.clone(), features.clone());
            let finding = FindingFolder {
                subject,
                seed,
                size: self.size,
                case,
                reduced: false,
                is_shrunk: false,
                features,
                failure,
            };
            let signature = finding.failure.signature.clone();
            if kept.is_none() {
                progress(Progress::Found(&signature));
                // Against a baseline, the case must be one that got worse.
                if finding.yields_to_earlier(&folder, self.baseline.is_none())? {
                    state.kept.insert(signature, KeptCase::Earlier);
                    continue;
                }
            }
            state.kept.insert(signature, own);
            finding.save(&folder)?;
        }
        state.summary.absorb(counts);
        progress(Progress::Checked(state.summary.cases));
        Ok(())
    }
}

struct CheckedCase {
    seed: u64,
    /// The first seed of its batch.
    batch: u64,
    case: String,
    features: Vec<String>,
    verdict: Verdict,
}
