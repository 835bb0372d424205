//! Joins the folders of shards into the folder that one machine would have written.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::examples::Examples;
use super::out_folder::OutFolder;
use super::{
    CampaignError, CampaignResults, CampaignSummary, FindingFolder, KnownSignatures, Records, SeedRun, Shard,
    Signature, SubjectKind, records,
};

/// Adds the summaries up, and keeps each signature's smallest finding. `known` overrides the shards' own lists.
pub fn merge(
    folders: &[PathBuf],
    out: &Path,
    known: Option<&KnownSignatures>,
) -> Result<CampaignResults, CampaignError> {
    // `out` may be one of the folders, so its summary stays until the new one is ready.
    OutFolder::check(out)?;
    let mut records = Some(Records::new()?);
    let mut merged: Option<CampaignSummary> = None;
    let mut findings: BTreeMap<Signature, FindingFolder> = BTreeMap::new();
    let mut examples: BTreeMap<Signature, Examples> = BTreeMap::new();
    for folder in folders {
        let summary = CampaignSummary::load(folder)?;
        if summary.program.is_some() {
            return Err(CampaignError::at(folder)(
                "it comes from test-program, which has no shards; `report` joins such folders",
            ));
        }
        let sum = merged.get_or_insert_with(|| CampaignSummary::new(summary.subject.clone()));
        check_shard(sum, &summary).map_err(CampaignError::at(folder))?;
        for finding in summary.findings(folder)? {
            if finding.subject.kind == SubjectKind::Compiler {
                examples.entry(finding.failure.signature.clone()).or_default().add_with_its_examples(&finding, folder);
            }
            if findings.get(&finding.failure.signature).is_none_or(|kept| finding.rank() < kept.rank()) {
                findings.insert(finding.failure.signature.clone(), finding);
            }
        }
        match &mut records {
            Some(all) if folder.join(records::FILE).exists() => {
                Records::for_each(folder, summary.cases, |record| all.add(&record))?
            }
            _ => records = None,
        }
        sum.absorb(summary);
    }
    let mut merged = merged.ok_or_else(|| CampaignError::Other("there is nothing to merge".into()))?;
    if let Some(known) = known {
        merged.mark_known(known);
    }
    let out = OutFolder::claim(out)?;
    if let Some(records) = records {
        records.save(&out.path)?;
    }
    for (signature, finding) in &findings {
        let folder = signature.folder_in(&out.path);
        if finding.smaller_in(&folder).is_none() {
            finding.replace_earlier(&folder)?;
        }
        if let Some(examples) = examples.get(signature) {
            examples.save(&folder)?;
        }
    }
    merged.save(&out.path)?;
    Ok(CampaignResults { summary: merged, folder: out.path.clone() })
}

/// Whether `shard` is of the same campaign as those in `sum`, and has none of their cases.
fn check_shard(sum: &CampaignSummary, shard: &CampaignSummary) -> Result<(), String> {
    if sum.subject != shard.subject {
        let [this, first] = [shard, sum].map(|one| format!("`{}` ({})", one.subject.command(), one.subject.version));
        return Err(format!("it comes from {this}, but the first from {first}"));
    }
    let generation = |one: &CampaignSummary| Some(one.runs.first()?.generation.unwrap_or_default());
    if generation(sum).is_some_and(|first| generation(shard).is_some_and(|other| other != first)) {
        return Err("its programs are of another generation than the first folder's".into());
    }
    if let Some(seed) = shard.runs.iter().find_map(|new| sum.runs.iter().find_map(|old| shared_seed(old, new))) {
        return Err(format!("seed {seed} is in an earlier folder too"));
    }
    if !sum.runs.is_empty() && sum.baseline.is_some() != shard.baseline.is_some() {
        return Err("either all the shards have a baseline, or none has".into());
    }
    Ok(())
}

/// A case that both ran, and that a merge would count twice.
fn shared_seed(a: &SeedRun, b: &SeedRun) -> Option<u64> {
    let nth = |run: &SeedRun, nth: u64| run.seed.wrapping_add(run.shard.offset(nth));
    let holds = |run: &SeedRun, seed: u64| {
        let position = run.shard.share(seed.wrapping_sub(run.seed));
        position < run.cases && nth(run, position) == seed
    };
    // If two arithmetic progressions meet, they do so within one period of the later one's start.
    let meet = |late: &SeedRun, early: &SeedRun| {
        let period = early.shard.step();
        (0..late.cases.min(period)).map(|index| nth(late, index)).find(|&seed| holds(early, seed))
    };
    if a.size == b.size { meet(a, b).or_else(|| meet(b, a)) } else { None }
}

/// Some shards of a campaign are not among those that were merged.
pub struct ShardGap {
    pub message: String,
    /// If not, it is only a warning.
    pub fails: bool,
}

impl CampaignSummary {
    /// In place of what the shards' own lists said.
    fn mark_known(&mut self, known: &KnownSignatures) {
        let has_baseline = self.baseline.is_some();
        for (signature, group) in &mut self.signatures {
            // Only the shards had the compiler, to tell which programs such a line silences.
            let may_be_silenced = signature.is_of_wrong_value() && known.iter().any(Signature::names_exposing_pass);
            group.known = known.contains(signature) || ((has_baseline || may_be_silenced) && group.known);
        }
    }

    pub fn shard_gap(&self, may_be_partial: bool) -> Option<ShardGap> {
        const LISTED: usize = 10;
        let mut shards = self.missing_shards();
        let mut missing: Vec<String> = shards.by_ref().take(LISTED).map(|shard| shard.to_string()).collect();
        if missing.is_empty() {
            return None;
        } else if shards.next().is_some() {
            missing.push("and more".into());
        }
        Some(ShardGap { message: format!("shards are missing: {}", missing.join(", ")), fails: !may_be_partial })
    }

    /// Shards of the first run's split that no run has.
    pub(super) fn missing_shards(&self) -> impl Iterator<Item = Shard> {
        let siblings = self.runs.first().into_iter().flat_map(|first| first.shard.siblings());
        siblings.filter(|&shard| self.runs.iter().all(|run| run.shard != shard))
    }
}
