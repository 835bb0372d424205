//! The run loop: batches of seeds on every core, then the reduction of what is new.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::examples::Examples;
use super::out_folder::OutFolder;
use super::records::Record;
use super::{
    Baseline, BatchSeeds, CampaignError, CampaignSummary, Checker, FindingFolder, KnownSignatures, Records, Reduction,
    SavedOutcome, SeedRun, Shard, Signature, SubjectKind, Verdict, document_finding, reduce_finding,
};
use crate::program::Case;
use crate::tools::process::is_interrupted;

const DEFAULT_CASES: u64 = 100;

/// Which cases to try, and where the findings go.
#[derive(Clone, Debug)]
pub struct Campaign {
    /// The cases have this seed and those that follow it.
    pub seed: u64,
    pub size: usize,
    /// If there are any, these are the cases, each with its path. The seeds then count them.
    pub saved: Vec<(String, Case)>,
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
    /// These two are in percent.
    pub max_lost: Option<f64>,
    pub max_unsupported: Option<f64>,
    pub out: PathBuf,
    /// If not, `out` is made only where something fails.
    pub always_writes: bool,
}

#[derive(Debug)]
pub struct CampaignResults {
    pub summary: CampaignSummary,
    /// Where they are: the campaign's `out`, unless another was writing there.
    pub folder: PathBuf,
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
    /// `is_old` says that the baseline had its fault, or that a known list has an earlier signature of it.
    Case { is_old: bool, seed: u64 },
}

/// What the workers share.
struct SharedState {
    summary: CampaignSummary,
    records: Records,
    /// Claimed only once there is a result, so that a mistyped command leaves the folder as it is.
    out: Option<OutFolder>,
    kept: BTreeMap<Signature, KeptCase>,
    examples: BTreeMap<Signature, Examples>,
    /// The first of the shard's cases that nobody has taken.
    next: u64,
    error: Option<CampaignError>,
}

impl Campaign {
    /// Takes the user's first seed and number of cases, and chooses what is left open. Saved cases all run, and a
    /// baseline's seeds are tried again. Only a campaign with a time may go on without a number.
    pub fn with_seeds(self, seed: Option<u64>, cases: Option<u64>) -> Self {
        let seed = seed.or(self.baseline.as_ref().map(Baseline::first_seed)).unwrap_or(0);
        let cases = match (cases, &self.baseline, self.time) {
            _ if !self.saved.is_empty() => Some(self.saved.len() as u64),
            (Some(cases), ..) => Some(cases),
            (None, Some(baseline), _) => Some(baseline.cases_from(seed)),
            (None, None, Some(_)) => None,
            (None, None, None) => Some(DEFAULT_CASES),
        };
        Self { seed, cases, ..self }
    }

    /// How many cases this shard will try, if that is known.
    pub fn planned(&self) -> Option<u64> {
        self.cases.map(|cases| self.shard.share(cases))
    }

    /// The seed at a position among the shard's cases.
    fn seed_at(&self, nth: u64) -> u64 {
        self.seed.wrapping_add(self.shard.offset(nth))
    }

    fn saved_case(&self, seed: u64) -> Option<&(String, Case)> {
        self.saved.get(usize::try_from(seed).ok()?)
    }

    fn claim_out(&self, state: &mut SharedState) -> Result<PathBuf, CampaignError> {
        let out = state.out.take().map_or_else(|| OutFolder::claim(&self.out), Ok)?;
        Ok(state.out.insert(out).path.clone())
    }

    /// Writes each finding as soon as it is made, and the summary before reduction, so that an interruption loses none.
    pub fn run(
        &self,
        checker: &dyn Checker,
        progress: &(dyn Fn(Progress<'_>) + Sync),
    ) -> Result<CampaignResults, CampaignError> {
        OutFolder::check(&self.out)?;
        if let Some(baseline) = &self.baseline {
            baseline.admit(
                checker.subject(),
                self.size,
                (0..self.planned().unwrap_or(u64::MAX)).map(|nth| self.seed_at(nth)),
            )?;
        }
        let start = Instant::now();
        let mut state = self.check_all(checker, start, progress)?;
        if self.always_writes && state.error.is_none() && !is_interrupted() {
            self.claim_out(&mut state)?;
        }
        let SharedState { mut summary, records, out, error, examples, .. } = state;
        let (seconds, interrupted) = (start.elapsed().as_secs_f64(), is_interrupted() || error.is_some());
        let Self { seed, size, shard, .. } = *self;
        summary.runs.push(SeedRun {
            seed,
            size,
            generation: checker.generation(),
            shard,
            cases: summary.cases,
            seconds,
            interrupted,
        });
        let save = |out: &Path| {
            if summary.subject.kind == SubjectKind::Compiler {
                records.save(out)?;
            }
            summary.save(out)?;
            for (signature, examples) in &examples {
                examples.save(&signature.folder_in(out))?;
            }
            Ok::<_, CampaignError>(())
        };
        let saved = out.as_ref().map_or(Ok(()), |out| save(&out.path));
        // What has ended the campaign matters more than a failure to save it.
        if let Some(error) = error {
            return Err(error);
        }
        saved?;
        let folder = out.as_ref().map_or(&self.out, |out| &out.path).clone();
        self.reduce_new(checker, &summary, &folder, progress)?;
        Ok(CampaignResults { summary, folder })
    }

    fn check_all(
        &self,
        checker: &dyn Checker,
        start: Instant,
        progress: &(dyn Fn(Progress<'_>) + Sync),
    ) -> Result<SharedState, CampaignError> {
        let Self { max_lost, max_unsupported, size, .. } = *self;
        let summary = CampaignSummary { max_lost, max_unsupported, ..CampaignSummary::new(checker.subject().clone()) };
        let (records, (kept, examples)) = (Records::new()?, Default::default());
        let state = Mutex::new(SharedState { summary, records, out: None, kept, examples, next: 0, error: None });
        let lock = || state.lock().expect("no worker panicked");
        let take = |turn| self.take(&mut lock(), checker, start, turn);
        let work = || {
            for positions in (0..).map_while(take) {
                let seeds: Vec<u64> = positions.map(|nth| self.seed_at(nth)).collect();
                let batch = BatchSeeds { first: seeds[0], count: seeds.len() as u64, step: self.shard.step(), size };
                let cases: Vec<Case> = seeds
                    .iter()
                    .map(|&seed| {
                        self.saved_case(seed).map_or_else(|| checker.generate(seed, size), |(_, case)| case.clone())
                    })
                    .collect();
                let recorded = checker.check(&cases).and_then(|verdicts| {
                    for ((&seed, case), verdict) in seeds.iter().zip(&cases).zip(verdicts) {
                        let (case, features) = (case.to_string(), checker.features(case));
                        self.record(
                            &mut lock(),
                            checker,
                            CheckedCase { seed, batch, case, features, verdict },
                            progress,
                        )?;
                    }
                    Ok(())
                });
                if let Err(error) = recorded
                    && !error.is_interruption()
                {
                    lock().error.get_or_insert(error);
                }
            }
        };
        std::thread::scope(|scope| {
            for _ in 0..self.jobs {
                scope.spawn(work);
            }
        });
        Ok(state.into_inner().expect("no worker panicked"))
    }

    /// Reduces the findings that are not known, or only gathers their evidence.
    fn reduce_new(
        &self,
        checker: &dyn Checker,
        summary: &CampaignSummary,
        out: &Path,
        progress: &dyn Fn(Progress<'_>),
    ) -> Result<(), CampaignError> {
        let Some(time) = self.reduce_time else { return self.document_new(checker, summary, out) };
        for signature in summary.new_signatures() {
            if is_interrupted() {
                break;
            }
            let folder = signature.folder_in(out);
            try_without_batch(checker, &folder)?;
            progress(Progress::Reducing(signature));
            if reduce_finding(checker, &folder, self.jobs, time)? == Reduction::NotReproduced {
                progress(Progress::NotReproduced(signature));
            }
        }
        Ok(())
    }

    fn document_new(&self, checker: &dyn Checker, summary: &CampaignSummary, out: &Path) -> Result<(), CampaignError> {
        let waiting = Mutex::new(Vec::from_iter(summary.new_signatures()));
        let take = || waiting.lock().expect("no worker panicked").pop();
        let work = || {
            while !is_interrupted()
                && let Some(signature) = take()
            {
                document_finding(checker, &signature.folder_in(out))?;
                try_without_batch(checker, &signature.folder_in(out))?;
            }
            Ok(())
        };
        std::thread::scope(|scope| {
            let workers: Vec<_> = (0..self.jobs).map(|_| scope.spawn(work)).collect();
            workers.into_iter().try_for_each(|worker| worker.join().expect("no worker panicked"))
        })
    }

    /// A worker's next batch, as positions among the shard's cases.
    fn take(&self, state: &mut SharedState, checker: &dyn Checker, start: Instant, turn: u32) -> Option<Range<u64>> {
        let is_late = state.next > 0 && self.time.is_some_and(|time| start.elapsed() >= time);
        if is_late || state.error.is_some() || is_interrupted() {
            return None;
        }
        let (planned, jobs) = (self.planned().unwrap_or(u64::MAX), self.jobs as u64);
        // A saved case was found alone, and others beside it could change its code.
        let mut most = if self.saved.is_empty() { checker.batch_size() as u64 } else { 1 };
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
        checker: &dyn Checker,
        tried: CheckedCase,
        progress: &dyn Fn(Progress<'_>),
    ) -> Result<(), CampaignError> {
        let (CheckedCase { seed, batch, case, features, verdict }, subject) = (tried, checker.subject());
        let mut counts = CampaignSummary::of_case(subject.clone(), seed, &features, &verdict);
        let saved_case = self.saved_case(seed).map(|(path, _)| path.clone());
        if let Some(path) = saved_case.clone() {
            let signatures = counts.signatures.keys().cloned().collect();
            counts.saved.push(SavedOutcome { seed, path, checked: verdict.checked > 0, signatures });
        }
        let record = Record::new(seed, batch.first, &case, &verdict);
        counts.baseline =
            self.baseline.as_ref().map(|baseline| baseline.compare(&record, &verdict, &self.known)).transpose()?;
        if self.always_writes || counts.baseline.as_ref().is_some_and(|comparison| !comparison.regressions.is_empty()) {
            self.claim_out(state)?;
        }
        for failure in verdict.failures.iter().cloned() {
            let (signature, folder) = (failure.signature.clone(), failure.signature.folder_in(&self.claim_out(state)?));
            let is_old = self.baseline.as_ref().is_some_and(|baseline| baseline.had(seed, &failure, &verdict));
            let is_old = is_old || verdict.silenced.contains(&signature);
            let is_known = is_old || self.known.contains(&signature);
            counts.signatures.entry(signature.clone()).and_modify(|group| group.known = is_known);
            let finding = FindingFolder {
                seed,
                size: self.size,
                generation: checker.generation(),
                batch: if saved_case.is_none() { Some(batch) } else { None },
                saved_case: saved_case.clone(),
                case: case.clone(),
                features: features.clone(),
                ..FindingFolder::without_case(subject.clone(), failure)
            };
            let (candidate, kept) = (KeptCase::Case { is_old, seed }, state.kept.get(&signature).copied());
            if kept.is_none() {
                progress(Progress::Found(&signature));
                let stays = self.keeps_earlier(checker, &finding, &folder)?;
                if !stays {
                    finding.replace_earlier(&folder)?;
                }
                state.kept.insert(signature.clone(), if stays { KeptCase::Earlier } else { candidate });
            } else if kept > Some(candidate) {
                finding.save(&folder)?;
                state.kept.insert(signature.clone(), candidate);
            }
            if subject.kind == SubjectKind::Compiler && !is_old {
                state.examples.entry(signature).or_default().add(finding);
            }
        }
        state.records.add(&record)?;
        state.summary.absorb(counts);
        progress(Progress::Checked(state.summary.cases));
        Ok(())
    }

    /// An earlier run's smaller finding stays if it still shows the fault. Against a baseline, the case must be one that
    /// got worse.
    fn keeps_earlier(&self, checker: &dyn Checker, new: &FindingFolder, folder: &Path) -> Result<bool, CampaignError> {
        if self.baseline.is_some() || !self.saved.is_empty() {
            return Ok(false);
        }
        let Some(old) = new.smaller_in(folder) else {
            return Ok(false);
        };
        let Ok(case) = old.parse_case() else { return Ok(false) };
        if checker.confirm(&case, &old.failure.signature)?.is_none() {
            return Ok(false);
        }
        FindingFolder { batch: new.batch, ..old }.save(folder).map(|()| true)
    }
}

/// Makes the finding's reproduce command name one seed, if that is seen to be enough.
fn try_without_batch(checker: &dyn Checker, folder: &Path) -> Result<(), CampaignError> {
    let finding = FindingFolder::load(folder)?;
    let is_enough = match finding.batch {
        None => return Ok(()),
        Some(BatchSeeds { first, count: 1, size, .. }) if (first, size) == (finding.seed, finding.size) => Ok(true),
        Some(_) => {
            let case = checker.generate(finding.seed, finding.size);
            checker.check_one(&case, &finding.failure.signature).map(|failure| failure.is_some())
        }
    };
    match is_enough {
        Ok(true) => FindingFolder { batch: None, ..finding }.save(folder),
        Err(error) if !error.is_interruption() => Err(error),
        _ => Ok(()),
    }
}

struct CheckedCase {
    seed: u64,
    batch: BatchSeeds,
    case: String,
    features: Vec<String>,
    verdict: Verdict,
}
