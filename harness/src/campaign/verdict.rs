//! How one case went.

use std::collections::{BTreeMap, BTreeSet};

use super::failure::ToolFailure;
use super::figure::{Figure, FigureName, SecondReading};
use super::known::KnownSignatures;
use super::signature::Signature;
use crate::judge::{Check, CheckOutcome};
use crate::model::Name;
use crate::stop::{Limit, Stop};

#[derive(Clone, Debug, Default)]
pub struct Verdict {
    /// How many stacks were held to the truth. A campaign in which none was fails.
    pub checked: u64,
    pub figures: BTreeMap<FigureName, u64>,
    /// How often each of scopesmith's own limits was met.
    pub limits: BTreeMap<Limit, u64>,
    /// At most one for each signature, once [`Self::join_failures`] has run.
    pub failures: Vec<ToolFailure>,
    /// What a baseline compares: every outcome in the order of the run, each with its probe. Only compilers have any.
    pub outcomes: BTreeMap<CheckedItem, Vec<(u32, CheckOutcome)>>,
    /// The part of that which the first baselines have.
    pub readings: Readings,
    /// The checks that were not made, each with the reason.
    pub unchecked: BTreeMap<Check, &'static str>,
    pub wrong_stops: WrongStops,
    /// The failures that a known list of an earlier release silences, each by its signature.
    pub silenced: BTreeSet<Signature>,
}

/// What a compiler's output shows where a variable is first wrong. Blame reads the same variables in other builds.
#[derive(Clone, Debug, Default)]
pub struct WrongStops {
    /// The program's place in its batch, which is part of its names.
    pub slot: Option<usize>,
    pub pointer_bytes: Option<u64>,
    /// By the number of hits before each.
    pub shown: BTreeMap<usize, Stop>,
}

/// The reason for a check that the user has switched off.
pub const SKIPPED: &str = "--skip says so";

/// One kind of check on one thing in a program.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct CheckedItem {
    pub reading: Option<SecondReading>,
    pub check: Check,
    /// A variable or a call path. Empty for a check of whole stacks.
    pub subject: Name,
}

impl CheckedItem {
    /// The key of its check in a baseline, such as `value` or `dex-frames`.
    pub fn kind(&self) -> String {
        self.reading.map_or_else(|| self.check.to_string(), |reading| format!("{reading}-{}", self.check))
    }
}

/// By probe, and then by variable or [`FRAMES`].
pub type Readings = BTreeMap<u32, BTreeMap<Name, ReadingCounts>>;
/// Stands for the innermost physical frame among [`Readings`]. No variable has this name.
pub const FRAMES: &str = "frames";

/// How often one thing was read in each way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ReadingCounts {
    pub right: u32,
    /// It is shown as another number.
    pub wrong: u32,
    /// It has an error of another kind.
    pub unreadable: u32,
    /// Those of the wrong and the unreadable that the first release with baselines may have called right.
    pub once_tolerated: u32,
    /// Those of the wrong that it may have been unable to read, since their locations have typed operations.
    pub once_unreadable: u32,
}

impl Verdict {
    /// For a case that scopesmith cannot judge at all.
    pub fn beyond(limit: Limit) -> Self {
        let mut verdict = Self { limits: [(limit, 1)].into(), ..Self::default() };
        verdict.count(Figure::ProgramsUnsupported, 1);
        verdict
    }

    /// One for each case, in order. `check` gets those that can be checked, all at once. Each of the others has
    /// the limit that keeps it out, or none if it has no meaning.
    pub fn of_each<T, E>(
        cases: impl Iterator<Item = Result<T, Option<Limit>>>,
        check: impl FnOnce(&[T]) -> Result<Vec<Self>, E>,
    ) -> Result<Vec<Self>, E> {
        let (mut checkable, mut left_out) = (Vec::new(), Vec::new());
        for (index, case) in cases.enumerate() {
            match case {
                Ok(case) => checkable.push(case),
                Err(limit) => left_out.push((index, limit)),
            }
        }
        let mut verdicts = check(&checkable)?;
        verdicts.resize_with(checkable.len(), Self::default);
        for (index, limit) in left_out {
            verdicts.insert(index, limit.map(Self::beyond).unwrap_or_default());
        }
        Ok(verdicts)
    }

    pub fn count(&mut self, figure: impl Into<FigureName>, amount: usize) {
        *self.figures.entry(figure.into()).or_default() += amount as u64;
    }

    /// Notes that a limit was met, and hands the figure for that back.
    pub fn meet(&mut self, limit: Limit, figure: Figure) -> Figure {
        *self.limits.entry(limit).or_default() += 1;
        figure
    }

    /// For verdicts that have only counts and failures.
    pub fn absorb(&mut self, other: Self) {
        self.checked += other.checked;
        for (limit, times) in other.limits {
            *self.limits.entry(limit).or_default() += times;
        }
        for (figure, amount) in other.figures {
            *self.figures.entry(figure).or_default() += amount;
        }
        for failure in other.failures {
            self.fail(failure);
        }
    }

    /// Keeps the first failure of each signature.
    pub fn fail(&mut self, failure: ToolFailure) {
        if self.failure(&failure.signature).is_none() {
            self.failures.push(failure);
        }
    }

    /// Each wrong variable has a failure of its own until its pass is known. Then the first of each signature takes the
    /// others' wrong values.
    pub fn join_failures(&mut self) {
        for failure in std::mem::take(&mut self.failures) {
            match self.failures.iter_mut().find(|first| first.signature == failure.signature) {
                Some(first) => first.wrong_values.extend(failure.wrong_values),
                None => self.failures.push(failure),
            }
        }
    }

    pub fn is_known(&self, failure: &ToolFailure, known: &KnownSignatures) -> bool {
        known.contains(&failure.signature) || self.silenced.contains(&failure.signature)
    }

    pub fn is_skipped(&self, check: Check) -> bool {
        self.unchecked.get(&check) == Some(&SKIPPED)
    }

    pub fn failure(&self, signature: &Signature) -> Option<&ToolFailure> {
        self.failures.iter().find(|failure| failure.signature == *signature)
    }
}

impl From<ToolFailure> for Verdict {
    fn from(failure: ToolFailure) -> Self {
        Self { failures: vec![failure], ..Self::default() }
    }
}
