//! What a campaign adds up to.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::regression::{Regression, insert_sorted};
use super::{
    BaselineComparison, CampaignError, FailureKind, FindingFolder, ProgramResults, SavedOutcome, Shard, Signature,
    Subject, ToolFailure, Verdict, store,
};
use crate::program::Generation;
use crate::stop::Limit;

const FORMAT: &str = "scopesmith-summary";
pub(super) const FILE: &str = "summary.json";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CampaignSummary {
    pub subject: Subject,
    /// One, or one for each shard merged.
    pub runs: Vec<SeedRun>,
    pub cases: u64,
    /// Cases in which nothing failed, and something was checked.
    pub passed: u64,
    /// The cases that failed, each under its gravest outcome.
    pub failed: BTreeMap<FailureKind, u64>,
    /// Stacks held to the truth.
    pub checked: u64,
    pub figures: BTreeMap<String, u64>,
    /// How often each of scopesmith's own limits was met.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub limits: BTreeMap<Limit, u64>,
    pub features: BTreeMap<String, FeatureCount>,
    /// Each has a folder of its name beside the summary.
    pub signatures: BTreeMap<Signature, SignatureCount>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub baseline: Option<BaselineComparison>,
    /// `--max-lost`. Of shards, the lowest.
    #[serde(default, rename = "max-lost", skip_serializing_if = "Option::is_none")]
    pub max_lost: Option<f64>,
    /// `--max-unsupported`. Likewise.
    #[serde(default, rename = "max-unsupported", skip_serializing_if = "Option::is_none")]
    pub max_unsupported: Option<f64>,
    /// The checks of a compiler that were not made, each with the reason.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub unchecked: BTreeMap<String, String>,
    /// Under `--case`, how each went, in the order of their seeds.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub saved: Vec<SavedOutcome>,
    /// Only for `test-program`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub program: Option<ProgramResults>,
}

/// The seeds that one invocation was given.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SeedRun {
    pub seed: u64,
    pub size: usize,
    /// That of a compiler's programs. The first releases do not say, and had the first.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub generation: Option<Generation>,
    pub shard: Shard,
    /// How many cases it finished.
    pub cases: u64,
    pub seconds: f64,
    pub interrupted: bool,
}

/// Cases with a feature.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct FeatureCount {
    pub tried: u64,
    pub failed: u64,
}

/// The cases that share a signature.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SignatureCount {
    pub outcome: FailureKind,
    pub cases: u64,
    /// The lowest seed among them.
    pub seed: u64,
    /// All of them, rising. The first releases kept none.
    #[serde(default)]
    pub seeds: Vec<u64>,
    /// Listed in `--known`, or each of the cases had it in the baseline.
    pub known: bool,
}

/// The verdict on a campaign.
#[derive(Debug, PartialEq, Eq)]
pub struct Conclusion {
    pub holds: bool,
    /// What would have left it without a verdict, had it found nothing.
    pub warning: Option<String>,
    /// What fails it besides its findings, each as a sentence.
    pub gaps: Vec<String>,
}

impl CampaignSummary {
    pub(super) fn new(subject: Subject) -> Self {
        Self {
            subject,
            runs: Vec::new(),
            cases: 0,
            passed: 0,
            failed: BTreeMap::new(),
            checked: 0,
            figures: BTreeMap::new(),
            limits: BTreeMap::new(),
            features: BTreeMap::new(),
            signatures: BTreeMap::new(),
            baseline: None,
            max_lost: None,
            max_unsupported: None,
            unchecked: BTreeMap::new(),
            saved: Vec::new(),
            program: None,
        }
    }

    pub(super) fn of_case(subject: Subject, seed: u64, features: &[String], verdict: &Verdict) -> Self {
        let gravest = verdict.failures.iter().map(|failure| failure.outcome).min();
        let count = FeatureCount {
            tried: u64::from(verdict.checked > 0 || gravest.is_some()),
            failed: gravest.is_some().into(),
        };
        let of_feature = |feature: &String| {
            let counts_against_it = |failure: &ToolFailure| {
                failure.counted_against.as_ref().is_none_or(|features| features.contains(feature))
            };
            (feature.clone(), FeatureCount { failed: verdict.failures.iter().any(counts_against_it).into(), ..count })
        };
        let group = |outcome| SignatureCount { outcome, cases: 1, seed, seeds: vec![seed], known: false };
        Self {
            cases: 1,
            passed: count.tried - count.failed,
            failed: gravest.map(|outcome| (outcome, 1)).into_iter().collect(),
            checked: verdict.checked,
            figures: verdict.figures.iter().map(|(&name, &amount)| (name.to_string(), amount)).collect(),
            limits: verdict.limits.clone(),
            unchecked: verdict.unchecked.iter().map(|(check, why)| (check.to_string(), (*why).into())).collect(),
            features: features.iter().map(of_feature).collect(),
            signatures: verdict.failures.iter().map(|found| (found.signature.clone(), group(found.outcome))).collect(),
            ..Self::new(subject)
        }
    }

    pub(super) fn absorb(&mut self, other: Self) {
        let add = |sum: &mut u64, amount: u64| *sum = sum.saturating_add(amount);
        self.runs.extend(other.runs);
        self.unchecked.extend(other.unchecked);
        self.saved.extend(other.saved);
        self.saved.sort_by_key(|outcome| outcome.seed);
        self.max_lost = self.max_lost.into_iter().chain(other.max_lost).reduce(f64::min);
        self.max_unsupported = self.max_unsupported.into_iter().chain(other.max_unsupported).reduce(f64::min);
        if let Some(comparison) = other.baseline {
            self.baseline.get_or_insert_default().absorb(comparison);
        }
        add(&mut self.cases, other.cases);
        add(&mut self.passed, other.passed);
        add(&mut self.checked, other.checked);
        for (outcome, cases) in other.failed {
            add(self.failed.entry(outcome).or_default(), cases);
        }
        for (name, amount) in other.figures {
            add(self.figures.entry(name).or_default(), amount);
        }
        for (limit, times) in other.limits {
            add(self.limits.entry(limit).or_default(), times);
        }
        for (feature, count) in other.features {
            let sum = self.features.entry(feature).or_default();
            add(&mut sum.tried, count.tried);
            add(&mut sum.failed, count.failed);
        }
        for (signature, group) in other.signatures {
            let sum =
                self.signatures.entry(signature).or_insert(SignatureCount { cases: 0, seeds: Vec::new(), ..group });
            add(&mut sum.cases, group.cases);
            sum.seed = sum.seed.min(group.seed);
            sum.known &= group.known;
            insert_sorted(&mut sum.seeds, group.seeds, |&seed| seed);
        }
    }

    /// Reads the summary in a campaign's folder.
    pub fn load(folder: &Path) -> Result<Self, CampaignError> {
        store::load(FORMAT, &folder.join(FILE))
    }

    pub fn save(&self, folder: &Path) -> Result<(), CampaignError> {
        store::write(&folder.join(FILE), store::to_json(FORMAT, self).as_bytes())
    }

    /// Whether the folder has an earlier summary. Somebody else's file of that name is an error.
    pub(super) fn is_in(folder: &Path) -> Result<bool, CampaignError> {
        let path = folder.join(FILE);
        if path.exists() && store::load::<IgnoredAny>(FORMAT, &path).is_err() {
            return Err(CampaignError::at(&path)(
                "the summary would overwrite this file; give --out a folder of its own",
            ));
        }
        Ok(path.exists())
    }

    /// Reads each signature's finding from the campaign's folder, in the order of `signatures`.
    pub fn findings(&self, folder: &Path) -> Result<Vec<FindingFolder>, CampaignError> {
        self.signatures.keys().map(|signature| FindingFolder::load(&signature.folder_in(folder))).collect()
    }

    pub fn new_signatures(&self) -> impl Iterator<Item = &Signature> {
        self.signatures.iter().filter(|(_, group)| !group.known).map(|(signature, _)| signature)
    }

    /// Those that fail it.
    pub fn regressions(&self) -> Vec<&Regression> {
        self.baseline.as_ref().map(BaselineComparison::failing).unwrap_or_default()
    }

    /// Enough was checked, nothing new was found, and nothing got worse.
    pub fn holds(&self) -> bool {
        self.checked > 0
            && self.gaps().is_empty()
            && self.why_incomplete().is_none()
            && self.beyond_limits().is_none()
            && self.new_signatures().next().is_none()
            && self.regressions().is_empty()
    }

    /// The same, and it has run to its end.
    pub fn holds_and_is_whole(&self) -> bool {
        self.holds() && !self.was_interrupted()
    }

    /// The error says why there can be no verdict. A new finding or a regression fails even a campaign that was
    /// interrupted, or that met too many of scopesmith's limits.
    pub fn conclusion(&self) -> Result<Conclusion, CampaignError> {
        let has_news = self.new_signatures().next().is_some() || !self.regressions().is_empty();
        if let Some(cause) = self.why_incomplete() {
            return Err(CampaignError::Other(cause.into()));
        } else if self.was_interrupted() && !has_news {
            return Err(CampaignError::Other(format!("interrupted after {} cases", self.cases)));
        }
        let (warning, mut gaps) = (self.beyond_limits(), self.gaps());
        match &warning {
            Some(cause) if !has_news => return Err(CampaignError::Other(cause.clone())),
            None if self.checked == 0 && self.program.is_none() => gaps.insert(0, "no probe was checked".into()),
            _ => {}
        }
        Ok(Conclusion { holds: self.holds(), warning, gaps })
    }

    /// Why the test of a program has stopped short.
    pub fn why_incomplete(&self) -> Option<&str> {
        self.program.as_ref()?.incomplete.as_deref()
    }

    pub fn was_interrupted(&self) -> bool {
        self.runs.iter().any(|run| run.interrupted)
    }
}

impl Signature {
    pub fn folder_in(&self, campaign: &Path) -> PathBuf {
        campaign.join(self.as_str())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::campaign::{Figure, SubjectKind};

    fn summary(verdict: &Verdict, interrupted: bool) -> CampaignSummary {
        let subject =
            Subject { kind: SubjectKind::Compiler, name: "cc".into(), version: "1".into(), arguments: Vec::new() };
        let run =
            SeedRun { seed: 0, size: 1, generation: None, shard: Shard::WHOLE, cases: 1, seconds: 0.0, interrupted };
        CampaignSummary { runs: vec![run], ..CampaignSummary::of_case(subject, 0, &[], verdict) }
    }

    fn conclusion(verdict: &Verdict, interrupted: bool) -> Result<Conclusion, String> {
        summary(verdict, interrupted).conclusion().map_err(|error| error.to_string())
    }

    fn with_finding(mut verdict: Verdict) -> Verdict {
        verdict.fail(ToolFailure::new(FailureKind::Wrong, Signature::new(["c", "wrong-line"]), ""));
        verdict
    }

    #[test]
    fn only_a_new_finding_gives_an_interrupted_campaign_a_verdict() {
        let sound = Verdict { checked: 1, ..Verdict::default() };
        assert_eq!(conclusion(&sound, false), Ok(Conclusion { holds: true, warning: None, gaps: Vec::new() }));
        assert_eq!(conclusion(&sound, true), Err("interrupted after 1 cases".into()));
        assert!(summary(&sound, false).holds_and_is_whole() && !summary(&sound, true).holds_and_is_whole());
        let mut failed = summary(&with_finding(sound), true);
        assert!(!failed.conclusion().unwrap().holds);
        for group in failed.signatures.values_mut() {
            group.known = true;
        }
        assert!(failed.conclusion().is_err());
    }

    #[test]
    fn our_limits_leave_no_verdict_unless_there_is_a_finding() {
        let beyond = Verdict::beyond(Limit::Interpreter);
        let cause = conclusion(&beyond, false).unwrap_err();
        assert!(cause.starts_with("1 of 1 programs are beyond a limit"), "{cause}");
        assert_eq!(
            conclusion(&with_finding(beyond), false),
            Ok(Conclusion { holds: false, warning: Some(cause), gaps: Vec::new() })
        );
    }

    #[test]
    fn what_was_not_there_to_check_fails_a_campaign() {
        let mut verdict = Verdict::default();
        verdict.count(Figure::Variables, 50);
        verdict.count(Figure::VariablesLost, 50);
        let gaps = vec!["no probe was checked".into(), "all 50 variables are lost; --max-lost 100 accepts that".into()];
        assert_eq!(conclusion(&verdict, false), Ok(Conclusion { holds: false, warning: None, gaps }));
    }

    #[test]
    fn missing_shards_fail_a_merge_unless_it_may_be_partial() {
        let missing = |shard: &str, may_be_partial| {
            let mut merged = summary(&Verdict::default(), false);
            merged.runs[0].shard = shard.parse().unwrap();
            merged.shard_gap(may_be_partial).map(|gap| (gap.message, gap.fails))
        };
        assert_eq!(missing("1/1", false), None);
        assert_eq!(missing("2/3", false), Some(("shards are missing: 1/3, 3/3".into(), true)));
        assert_eq!(missing("1/2", true), Some(("shards are missing: 2/2".into(), false)));
        assert!(missing("1/99", false).unwrap().0.ends_with("11/99, and more"));
    }
}
