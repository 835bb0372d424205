//! Compares each program with what it showed in an earlier campaign.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::changes::{Change, Changes};
use super::records::{self, Record, Records};
use super::regression::{BaselineComparison, Improvement, Regression};
use super::{
    CampaignError, CampaignSummary, FailureKind, Figure, KnownSignatures, ReadingCounts, Signature, Subject,
    ToolFailure, Verdict, changes,
};
use crate::judge::{Check, StopErrorKind};

use crate::program::Generation;

/// Whether it is of a fault that the first release with baselines did not look for.
fn is_of_later_check(signature: &Signature) -> bool {
    match signature.kind() {
        Some(StopErrorKind::MissingFrame) => signature.has_parts("range"),
        Some(
            StopErrorKind::BadLocation(_)
            | StopErrorKind::DeadLine
            | StopErrorKind::LateBreakpoint
            | StopErrorKind::WrongParameters
            | StopErrorKind::WrongType
            | StopErrorKind::WrongUnwind,
        ) => true,
        _ => false,
    }
}

/// An earlier campaign.
#[derive(Clone, Debug)]
pub struct Baseline {
    folder: PathBuf,
    summary: CampaignSummary,
    records: BTreeMap<u64, Record>,
    accepts_net_gain: bool,
}

impl Baseline {
    pub fn load(folder: &Path) -> Result<Self, CampaignError> {
        let summary = CampaignSummary::load(folder)?;
        if !folder.join(records::FILE).exists() {
            let cause = format!(
                "it has no {}, so it is no campaign of this release's test-compiler; run that again",
                records::FILE
            );
            return Err(CampaignError::at(folder)(cause));
        }
        let mut records = BTreeMap::new();
        Records::for_each(folder, summary.cases, |record| match records.insert(record.seed, record) {
            Some(twin) if summary.runs.iter().all(|run| run.size == summary.runs[0].size) => {
                Err(CampaignError::at(&folder.join(records::FILE))(format!("seed {} is in it twice", twin.seed)))
            }
            _ => Ok(()),
        })?;
        Ok(Self { folder: folder.into(), summary, records, accepts_net_gain: false })
    }

    /// Losses then fail only if they outnumber the gains.
    pub fn accepting_net_gain(self) -> Result<Self, CampaignError> {
        if self.records.values().any(|record| record.outcomes.is_none()) {
            let cause = "an earlier release wrote it, and could read fewer values, so a gain may be only scopesmith's own; \
                for --accept-net-gain, run the baseline again";
            return Err(CampaignError::at(&self.folder)(cause));
        }
        Ok(Self { accepts_net_gain: true, ..self })
    }

    /// Refuses a campaign that would write its results over its baseline in `folder`.
    pub fn refuse_as_out(folder: &Path, out: &Path) -> Result<(), CampaignError> {
        if let (Ok(baseline), Ok(out)) = (folder.canonicalize(), out.canonicalize())
            && baseline == out
        {
            return Err(CampaignError::at(folder)(
                "the campaign would overwrite its baseline; give --out another folder",
            ));
        }
        Ok(())
    }

    /// That of its programs.
    pub fn generation_in(folder: &Path) -> Result<Generation, CampaignError> {
        Ok(CampaignSummary::load(folder)?.runs.first().and_then(|run| run.generation).unwrap_or(Generation::First))
    }

    pub fn first_seed(&self) -> u64 {
        self.summary.runs.iter().map(|run| run.seed).min().unwrap_or(0)
    }

    /// How many seeds lie from `seed` to its last.
    pub fn cases_from(&self, seed: u64) -> u64 {
        self.records.keys().next_back().map_or(1, |last| last.saturating_sub(seed).saturating_add(1))
    }

    /// Refuses a campaign of other programs, whose comparison would mean nothing.
    pub fn admit(
        &self,
        subject: &Subject,
        size: usize,
        mut seeds: impl Iterator<Item = u64>,
    ) -> Result<(), CampaignError> {
        let programs = |subject: &Subject| {
            let no_run = if subject.arguments.iter().any(|word| word == "--no-run") { " --no-run" } else { "" };
            format!("--lang {}{no_run}", subject.language().unwrap_or_default())
        };
        let cause = if programs(subject) != programs(&self.summary.subject) {
            format!("it was run with {}, and this is {}", programs(&self.summary.subject), programs(subject))
        } else if let Some(run) = self.summary.runs.iter().find(|run| run.size != size) {
            format!("it was run with --size {}", run.size)
        } else if let Some(seed) = seeds.find(|seed| !self.records.contains_key(seed)) {
            format!("it did not try seed {seed}; give the same --seed, --cases and --shard")
        } else {
            return Ok(());
        };
        Err(CampaignError::at(&self.folder)(cause))
    }

    pub fn batch_of(&self, seed: u64) -> Option<u64> {
        Some(self.records.get(&seed)?.batch)
    }

    /// How many of these wrong values the first release with baselines may have been unable to read. Its records do not
    /// tell such a value from a lost one. It read no typed operations of some kinds, no frame base of DWARF 2, no type unit,
    /// and on some machines hardly anything.
    fn perhaps_unread(&self, counts: &ReadingCounts) -> u32 {
        let summary = &self.summary;
        let unread = summary.figure(Figure::ValuesUnreadable).saturating_add(summary.figure(Figure::ValuesAmbiguous));
        let has_unread_form =
            ["-gdwarf-2", "-fdebug-types-section"].iter().any(|flag| summary.subject.name.contains(flag));
        if has_unread_form || unread > summary.figure(Figure::ValuesInScope) / 10 {
            counts.wrong
        } else {
            counts.once_unreadable
        }
    }

    /// Whether the program had this fault already, or may have had it unseen.
    pub fn had(&self, seed: u64, failure: &ToolFailure, verdict: &Verdict) -> bool {
        let Some(old) = self.records.get(&seed) else { return false };
        let mut counts = verdict.readings.values().flat_map(BTreeMap::values);
        let is_unseen = is_of_later_check(&failure.signature)
            || (failure.signature.kind() == Some(StopErrorKind::WrongValue)
                && counts.all(|counts| counts.wrong <= self.perhaps_unread(counts)));
        let was_checked = |outcomes: &BTreeMap<String, _>| {
            failure.check().is_none_or(|check| outcomes.contains_key(&check.to_string()))
        };
        old.faults.contains(&failure.signature_without_pass())
            || old.outcomes.as_ref().map_or(is_unseen, |outcomes| !was_checked(outcomes))
    }

    pub fn compare(
        &self,
        new: &Record,
        verdict: &Verdict,
        known: &KnownSignatures,
    ) -> Result<BaselineComparison, CampaignError> {
        let old = self.records.get(&new.seed).filter(|old| old.program == new.program).ok_or_else(|| {
            CampaignError::at(&self.folder)(format!(
                "its program {} is not this campaign's; give the same --case, and no other --generation",
                new.seed
            ))
        })?;
        let is_new =
            |failure: &&ToolFailure| !verdict.is_known(failure, known) && !self.had(new.seed, failure, verdict);
        let faults = verdict.failures.iter().filter(is_new).map(|failure| failure.signature.to_string());
        let mut changes = Changes::new();
        // A program that was not built, or did not run, has nothing but that failure.
        if verdict.failures.iter().all(|failure| failure.outcome == FailureKind::Wrong) || verdict.checked > 0 {
            changes = match &old.outcomes {
                Some(outcomes) => changes::of_outcomes(outcomes, verdict, known),
                None => changes::of_counts(old, verdict, known, |counts| self.perhaps_unread(counts)),
            };
        }
        let items = |change| changes::items(&changes, change);
        // A kind that was not looked for is not gone.
        let is_checked = |fault: &Signature| {
            let check = fault.kind().map(|kind| kind.check());
            let is_off = |check: Check| verdict.unchecked.contains_key(&check);
            !check.is_some_and(|check| is_off(check) || (check == Check::Unwinding && is_off(Check::Instructions)))
        };
        let gone =
            old.faults.iter().filter(|fault| verdict.checked > 0 && is_checked(fault) && !new.faults.contains(fault));
        let became_wrong = faults.chain(items(Change::BecameWrong)).collect();
        let regression = Regression { seed: new.seed, became_wrong, newly_lost: items(Change::NewlyLost) };
        let is_worse = !regression.became_wrong.is_empty() || !regression.newly_lost.is_empty();
        let better = |items: Vec<String>| {
            if items.is_empty() { Vec::new() } else { vec![Improvement { seed: new.seed, items }] }
        };
        Ok(BaselineComparison {
            compared: 1,
            regressions: if is_worse { vec![regression] } else { Vec::new() },
            fixed: better(gone.map(ToString::to_string).chain(items(Change::Fixed)).collect()),
            gained: better(items(Change::Gained)),
            accepts_net_gain: self.accepts_net_gain,
        })
    }
}
