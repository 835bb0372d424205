//! Runs the corpus and generated cases in every format, and sums up.

use std::collections::BTreeMap;
use std::ops::AddAssign;
use std::path::PathBuf;

use rayon::prelude::*;

use super::corpus::{Corpus, CorpusCase, CorpusRun};
use super::cross_counts::CrossCounts;
use crate::format::{Format, Inexpressible};
use crate::input::Error;
use crate::program::{self, Case, GenerateOptions};
use crate::round_trip::{CrossCheck, CrossOutcome, Failure, Outcome};

/// Of each format's failed generated cases, only the first are kept. All are counted.
const MAX_KEPT_FAILURES: usize = 20;

/// Holding an expected tree to the program's tags takes longer than the round trip, so only a run's first cases get that.
const CHECKED_EXPECTATIONS: u64 = 1000;

/// The cross-format check encodes a case once more in every format, so only a run's first cases get it.
const CROSS_CHECKED_CASES: u64 = 100;

/// In percent.
const MAX_INEXPRESSIBLE: f64 = 10.0;

/// What to run.
#[derive(Clone, Debug)]
pub struct Conformance {
    /// The folder that holds `corpus/` and `golden/`.
    pub root: Option<PathBuf>,
    pub first_seed: u64,
    pub cases: u64,
    pub size: usize,
    pub formats: Vec<Format>,
    /// Only cases whose name holds this. A generated case is named `seed-N`.
    pub filter: String,
    pub bless: bool,
    /// In percent of each format's generated cases.
    pub max_inexpressible: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct OutcomeCounts {
    pub passed: u64,
    pub failed: u64,
    pub inexpressible: u64,
}

impl OutcomeCounts {
    fn of(outcome: &Outcome) -> Self {
        match outcome {
            Outcome::Passed => Self { passed: 1, ..Self::default() },
            Outcome::Failed(_) => Self { failed: 1, ..Self::default() },
            Outcome::Inexpressible(_) => Self { inexpressible: 1, ..Self::default() },
        }
    }
}

impl AddAssign for OutcomeCounts {
    fn add_assign(&mut self, more: Self) {
        self.passed += more.passed;
        self.failed += more.failed;
        self.inexpressible += more.inexpressible;
    }
}

/// One failure of a run.
#[derive(Clone, Debug)]
pub struct FailedCase {
    pub case: String,
    /// For a generated case.
    pub seed: Option<u64>,
    /// `None` where the case cannot be parsed, a golden names no format, or the formats disagree.
    pub format: Option<Format>,
    pub failure: Failure,
}

#[derive(Clone, Debug, Default)]
pub struct ConformanceSummary {
    /// By format name.
    pub corpus: BTreeMap<&'static str, OutcomeCounts>,
    pub generated: BTreeMap<&'static str, OutcomeCounts>,
    /// Each corpus case and format that did not fail, with the reason if it is inexpressible.
    pub corpus_cases: Vec<(String, Format, Option<Inexpressible>)>,
    /// How often each format gave each reason.
    pub reasons: BTreeMap<(&'static str, Inexpressible), u64>,
    pub generated_cases: u64,
    /// In how many generated cases each feature occurred.
    pub features: BTreeMap<&'static str, u64>,
    /// How the generated cases with each feature fared, by format name and feature.
    pub by_feature: BTreeMap<(&'static str, &'static str), OutcomeCounts>,
    /// Empty in a run of one format.
    pub cross: CrossCounts,
    pub failures: Vec<FailedCase>,
    /// The formats that could not express enough of the generated cases, each with a sentence that says so.
    pub above_ceiling: Vec<(Format, String)>,
    /// The formats that are newer than the corpus, in which it was not run.
    pub without_goldens: Vec<Format>,
    pub blessed: Vec<PathBuf>,
    pub removed: Vec<PathBuf>,
}

impl Conformance {
    /// The seeds of the generated cases that the filter lets through.
    pub fn seeds(&self) -> impl ParallelIterator<Item = u64> + '_ {
        let seeds = (0..self.cases).into_par_iter().map(|index| self.first_seed.wrapping_add(index));
        seeds.filter(|&seed| self.filter.is_empty() || seed_name(seed).contains(&self.filter))
    }

    /// Calls `progress` after each generated case.
    pub fn run(&self, progress: impl Fn() + Sync) -> Result<ConformanceSummary, Error> {
        let corpus = self.root.as_deref().map(|root| self.run_corpus(&Corpus::open(root)?)).transpose()?;
        let generated = self.seeds().fold(ConformanceSummary::default, |mut summary, seed| {
            self.run_seed(seed, &mut summary);
            progress();
            summary
        });
        let mut summary =
            corpus.unwrap_or_default().merge(generated.reduce(ConformanceSummary::default, ConformanceSummary::merge));
        let excess = |&format: &Format| Some((format, self.excess(*summary.generated.get(format.name())?)?));
        summary.above_ceiling = self.formats.iter().filter_map(excess).collect();
        Ok(summary)
    }

    /// A rule that excuses too much would otherwise look like a pass.
    fn excess(&self, OutcomeCounts { passed, failed, inexpressible }: OutcomeCounts) -> Option<String> {
        let (all, percent) = (passed + failed + inexpressible, self.max_inexpressible.unwrap_or(MAX_INEXPRESSIBLE));
        // A few cases may all be inexpressible by chance.
        let judged = if self.max_inexpressible.is_some() { all } else { all.max(100) };
        (100.0 * inexpressible as f64 > percent * judged as f64).then(|| {
            format!("{inexpressible} of {all} generated cases are inexpressible, which is above --max-inexpressible {percent}")
        })
    }

    fn run_seed(&self, seed: u64, summary: &mut ConformanceSummary) {
        let case = Case::generate(seed, GenerateOptions::everything(self.size));
        let code = case.compile();
        summary.generated_cases += 1;
        let features = code.as_ref().map(|code| program::features(&case, code)).unwrap_or_default();
        for &feature in &features {
            *summary.features.entry(feature).or_default() += 1;
        }
        let index = seed.wrapping_sub(self.first_seed);
        let checks_expected = index < CHECKED_EXPECTATIONS;
        for &format in &self.formats {
            let outcome = code.as_ref().map_or_else(
                |error| Failure::new(error).into(),
                |code| format.round_trip_code(&case, code, checks_expected),
            );
            for &feature in &features {
                *summary.by_feature.entry((format.name(), feature)).or_default() += OutcomeCounts::of(&outcome);
            }
            summary.record(|| seed_name(seed), Some(seed), format, outcome);
        }
        if index < CROSS_CHECKED_CASES && self.formats.len() > 1 {
            summary.record_cross_check(seed, CrossCheck::of(&case, &self.formats));
        }
    }

    fn run_corpus(&self, corpus: &Corpus) -> Result<ConformanceSummary, Error> {
        let (without_goldens, formats): (Vec<Format>, Vec<Format>) =
            self.formats.iter().partition(|&&format| !self.bless && corpus.predates(format));
        let entries = corpus.entries.par_iter().filter(|entry| entry.name.contains(&self.filter));
        let mut summary = entries
            .map(|entry| self.run_entry(corpus, entry, &formats))
            .reduce(ConformanceSummary::default, ConformanceSummary::merge);
        summary.without_goldens = without_goldens;
        for orphan in corpus.orphans()? {
            if !orphan.case.contains(&self.filter)
                || orphan.format.is_some_and(|format| !self.formats.contains(&format))
            {
                continue;
            }
            // Blessing removes only what it could have written.
            if self.bless && orphan.format.is_some() && super::read_golden(&orphan.path, true).is_ok() {
                std::fs::remove_file(&orphan.path).map_err(|error| Error::at(&orphan.path, error))?;
                summary.removed.push(orphan.path);
            } else {
                let failure =
                    Failure::new(format_args!("{} is an orphan: no case has this golden", orphan.path.display()));
                summary.failures.push(FailedCase { case: orphan.case, seed: None, format: orphan.format, failure });
            }
        }
        Ok(summary)
    }

    fn run_entry(&self, corpus: &Corpus, entry: &CorpusCase, formats: &[Format]) -> ConformanceSummary {
        let mut summary = ConformanceSummary::default();
        let file = match &entry.file {
            Ok(file) => file,
            Err(error) => {
                summary.failures.push(FailedCase {
                    case: entry.name.clone(),
                    seed: None,
                    format: None,
                    failure: Failure::new(error),
                });
                return summary;
            }
        };
        for &format in formats.iter().filter(|&&format| entry.is_for(format)) {
            let mut trial = CorpusRun::new(corpus, entry, file, format, self.bless);
            let outcome = trial.run();
            if trial.changed_golden && outcome == Outcome::Passed {
                summary.blessed.push(corpus.golden_path(entry, format));
            }
            summary.record(|| entry.name.clone(), None, format, outcome);
        }
        summary
    }
}

fn add_counts<K: Ord, V: AddAssign + Default>(sums: &mut BTreeMap<K, V>, more: BTreeMap<K, V>) {
    for (key, count) in more {
        *sums.entry(key).or_default() += count;
    }
}

pub(super) fn seed_name(seed: u64) -> String {
    format!("seed-{seed}")
}

impl ConformanceSummary {
    fn record(&mut self, name: impl Fn() -> String, seed: Option<u64>, format: Format, outcome: Outcome) {
        let tally =
            if seed.is_some() { &mut self.generated } else { &mut self.corpus }.entry(format.name()).or_default();
        *tally += OutcomeCounts::of(&outcome);
        let reason = match outcome {
            Outcome::Passed => None,
            Outcome::Inexpressible(reason) => {
                *self.reasons.entry((format.name(), reason)).or_default() += 1;
                Some(reason)
            }
            Outcome::Failed(failure) => {
                return self.keep(FailedCase { case: name(), seed, format: Some(format), failure });
            }
        };
        if seed.is_none() {
            self.corpus_cases.push((name(), format, reason));
        }
    }

    pub(super) fn record_cross_check(&mut self, seed: u64, check: CrossCheck) {
        self.cross.count(&check);
        if let CrossOutcome::Failed(failure) = check.outcome {
            self.keep(FailedCase { case: seed_name(seed), seed: Some(seed), format: None, failure });
        }
    }

    fn keep(&mut self, failed: FailedCase) {
        let alike = self.failures.iter().filter(|other| other.seed.is_some() && other.format == failed.format);
        if failed.seed.is_none() || alike.count() < MAX_KEPT_FAILURES {
            self.failures.push(failed);
        }
    }

    fn merge(mut self, other: Self) -> Self {
        add_counts(&mut self.corpus, other.corpus);
        add_counts(&mut self.generated, other.generated);
        add_counts(&mut self.by_feature, other.by_feature);
        add_counts(&mut self.reasons, other.reasons);
        add_counts(&mut self.features, other.features);
        self.cross.add(other.cross);
        for failed in other.failures {
            self.keep(failed);
        }
        self.generated_cases += other.generated_cases;
        self.corpus_cases.extend(other.corpus_cases);
        self.blessed.extend(other.blessed);
        self.removed.extend(other.removed);
        self
    }

    /// Over the corpus and the generated cases, in all formats. A failure of no tally counts too.
    pub fn total(&self) -> OutcomeCounts {
        let tallies = || self.corpus.values().chain(self.generated.values());
        let corpus_failures = self.failures.iter().filter(|failed| failed.seed.is_none()).count() as u64;
        OutcomeCounts {
            passed: tallies().map(|tally| tally.passed).sum(),
            failed: corpus_failures
                + self.cross.failed
                + self.generated.values().map(|tally| tally.failed).sum::<u64>(),
            inexpressible: tallies().map(|tally| tally.inexpressible).sum(),
        }
    }

    /// A run that checked nothing does not hold.
    pub fn holds(&self) -> bool {
        let total = self.total();
        total.failed == 0 && total.passed > 0 && self.above_ceiling.is_empty()
    }
}
