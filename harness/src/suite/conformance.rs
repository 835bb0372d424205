//! Runs the corpus and generated cases in every format, and sums up.

use std::collections::BTreeMap;
use std::path::PathBuf;

use rayon::prelude::*;

use super::corpus::{Corpus, Entry, Trial};
use super::{Failure, Outcome};
use crate::format::{Format, Inexpressible};
use crate::input::Error;
use crate::program::{self, Case, GenerateOptions};

/// Of each format's failed generated cases, only the first are kept. All are counted.
const MAX_KEPT_FAILURES: usize = 20;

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
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct Tally {
    pub passed: u64,
    pub failed: u64,
    pub inexpressible: u64,
}

impl Tally {
    fn of(outcome: &Outcome) -> Self {
        match outcome {
            Outcome::Passed => Self { passed: 1, ..Self::default() },
            Outcome::Failed(_) => Self { failed: 1, ..Self::default() },
            Outcome::Inexpressible(_) => Self { inexpressible: 1, ..Self::default() },
        }
    }
}

impl std::ops::AddAssign for Tally {
    fn add_assign(&mut self, more: Self) {
        self.passed += more.passed;
        self.failed += more.failed;
        self.inexpressible += more.inexpressible;
    }
}

/// One failure of a run.
#[derive(Clone, Debug)]
pub struct Failed {
    pub case: String,
    /// For a generated case.
    pub seed: Option<u64>,
    /// `None` where the case cannot be parsed, or a golden names no format.
    pub format: Option<Format>,
    pub failure: Failure,
}

#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// By format name.
    pub corpus: BTreeMap<&'static str, Tally>,
    pub generated: BTreeMap<&'static str, Tally>,
    /// Each corpus case and format that did not fail, with the reason if it is inexpressible.
    pub corpus_cases: Vec<(String, Format, Option<Inexpressible>)>,
    /// How often each format gave each reason.
    pub reasons: BTreeMap<(&'static str, Inexpressible), u64>,
    pub generated_cases: u64,
    /// In how many generated cases each feature occurred.
    pub features: BTreeMap<&'static str, u64>,
    /// How the generated cases with each feature fared, by format name and feature.
    pub by_feature: BTreeMap<(&'static str, &'static str), Tally>,
    pub failures: Vec<Failed>,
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
    pub fn run(&self, progress: impl Fn() + Sync) -> Result<Summary, Error> {
        let corpus = self.root.as_deref().map(|root| self.run_corpus(&Corpus::open(root)?)).transpose()?;
        let generated = self.seeds().fold(Summary::default, |mut summary, seed| {
            self.run_seed(seed, &mut summary);
            progress();
            summary
        });
        Ok(corpus.unwrap_or_default().merge(generated.reduce(Summary::default, Summary::merge)))
    }

    fn run_seed(&self, seed: u64, summary: &mut Summary) {
        let case = Case::generate(seed, GenerateOptions::everything(self.size));
        let code = case.compile();
        summary.generated_cases += 1;
        let features = code.as_ref().map(|code| program::features(&case, code)).unwrap_or_default();
        for &feature in &features {
            *summary.features.entry(feature).or_default() += 1;
        }
        for &format in &self.formats {
            let outcome = code
                .as_ref()
                .map_or_else(|error| Failure::new(error).into(), |code| format.round_trip_code(&case, code));
            for &feature in &features {
                *summary.by_feature.entry((format.name(), feature)).or_default() += Tally::of(&outcome);
            }
            summary.record(|| seed_name(seed), Some(seed), format, outcome);
        }
    }

    fn run_corpus(&self, corpus: &Corpus) -> Result<Summary, Error> {
        let entries = corpus.entries.par_iter().filter(|entry| entry.name.contains(&self.filter));
        let mut summary = entries.map(|entry| self.run_entry(corpus, entry)).reduce(Summary::default, Summary::merge);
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
                summary.failures.push(Failed { case: orphan.case, seed: None, format: orphan.format, failure });
            }
        }
        Ok(summary)
    }

    fn run_entry(&self, corpus: &Corpus, entry: &Entry) -> Summary {
        let mut summary = Summary::default();
        let file = match &entry.file {
            Ok(file) => file,
            Err(error) => {
                summary.failures.push(Failed {
                    case: entry.name.clone(),
                    seed: None,
                    format: None,
                    failure: Failure::new(error),
                });
                return summary;
            }
        };
        for &format in self.formats.iter().filter(|&&format| entry.is_for(format)) {
            let mut trial = Trial::new(corpus, entry, file, format, self.bless);
            let outcome = trial.run();
            if trial.changed_golden && outcome == Outcome::Passed {
                summary.blessed.push(corpus.golden_path(entry, format));
            }
            summary.record(|| entry.name.clone(), None, format, outcome);
        }
        summary
    }
}

pub(super) fn seed_name(seed: u64) -> String {
    format!("seed-{seed}")
}

impl Summary {
    fn record(&mut self, name: impl Fn() -> String, seed: Option<u64>, format: Format, outcome: Outcome) {
        let tally =
            if seed.is_some() { &mut self.generated } else { &mut self.corpus }.entry(format.name()).or_default();
        *tally += Tally::of(&outcome);
        let reason = match outcome {
            Outcome::Passed => None,
            Outcome::Inexpressible(reason) => {
                *self.reasons.entry((format.name(), reason)).or_default() += 1;
                Some(reason)
            }
            Outcome::Failed(failure) => {
                return self.keep(Failed { case: name(), seed, format: Some(format), failure });
            }
        };
        if seed.is_none() {
            self.corpus_cases.push((name(), format, reason));
        }
    }

    fn keep(&mut self, failed: Failed) {
        let alike = self.failures.iter().filter(|other| other.seed.is_some() && other.format == failed.format);
        if failed.seed.is_none() || alike.count() < MAX_KEPT_FAILURES {
            self.failures.push(failed);
        }
    }

    fn merge(mut self, other: Self) -> Self {
        for (own, others) in [(&mut self.corpus, other.corpus), (&mut self.generated, other.generated)] {
            others.into_iter().for_each(|(format, more)| *own.entry(format).or_default() += more);
        }
        other.by_feature.into_iter().for_each(|(key, more)| *self.by_feature.entry(key).or_default() += more);
        other.reasons.into_iter().for_each(|(key, count)| *self.reasons.entry(key).or_default() += count);
        other.features.into_iter().for_each(|(key, count)| *self.features.entry(key).or_default() += count);
        other.failures.into_iter().for_each(|failed| self.keep(failed));
        self.generated_cases += other.generated_cases;
        self.corpus_cases.extend(other.corpus_cases);
        self.blessed.extend(other.blessed);
        self.removed.extend(other.removed);
        self
    }

    /// Over the corpus and the generated cases, in all formats. A failure of no tally counts too.
    pub fn total(&self) -> Tally {
        let tallies = || self.corpus.values().chain(self.generated.values());
        let corpus_failures = self.failures.iter().filter(|failed| failed.seed.is_none()).count() as u64;
        Tally {
            passed: tallies().map(|tally| tally.passed).sum(),
            failed: corpus_failures + self.generated.values().map(|tally| tally.failed).sum::<u64>(),
            inexpressible: tallies().map(|tally| tally.inexpressible).sum(),
        }
    }

    /// A run that checked nothing does not hold.
    pub fn holds(&self) -> bool {
        let total = self.total();
        total.failed == 0 && total.passed > 0
    }
}
