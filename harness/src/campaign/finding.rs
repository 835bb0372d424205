//! What a campaign keeps of each signature: one case that shows it, in a folder of its own.

use std::path::{Component, Path};

use serde::{Deserialize, Serialize};

use super::{CampaignError, Subject, SubjectKind, ToolFailure, store};
use crate::program::{self, Case, CaseFile, DEFAULT_SIZE, Generation};

pub const FORMAT: &str = "scopesmith-finding";
pub const FILE: &str = "finding.json";

/// One case that shows a signature.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FindingFolder {
    pub subject: Subject,
    /// What generated the case, before it was reduced.
    pub seed: u64,
    pub size: usize,
    /// That of a compiler's programs. A finding without one is from when there was only the first.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub generation: Option<Generation>,
    /// The cases that are known to show the signature, unless that of `seed` does so alone.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub batch: Option<BatchSeeds>,
    /// Where the case was read from, if it was not generated.
    #[serde(default, rename = "saved-case", skip_serializing_if = "Option::is_none")]
    pub saved_case: Option<String>,
    /// The text of a `.case` file. Empty for a real program, which has no seed or size either.
    pub case: String,
    /// No smaller case that reduction tries has the signature.
    pub reduced: bool,
    /// Reduction has made the case smaller, but did not finish.
    #[serde(default, rename = "partly-reduced", skip_serializing_if = "std::ops::Not::not")]
    pub is_shrunk: bool,
    /// The case's features. Once it is reduced, they are the cause.
    pub features: Vec<String>,
    pub failure: ToolFailure,
}

/// Cases that the tool was given at once. What else it is given can change what it does with each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BatchSeeds {
    pub first: u64,
    pub count: u64,
    /// From one seed to the next.
    pub step: u64,
    pub size: usize,
}

impl FindingFolder {
    pub fn without_case(subject: Subject, failure: ToolFailure) -> Self {
        let (seed, size, generation, batch, saved_case, case, reduced, is_shrunk, features) = Default::default();
        Self { subject, seed, size, generation, batch, saved_case, case, reduced, is_shrunk, features, failure }
    }

    /// Reads a finding's folder, with its attachments.
    pub fn load(folder: &Path) -> Result<Self, CampaignError> {
        let mut finding: Self = store::load(FORMAT, &folder.join(FILE))?;
        for file in &mut finding.failure.files {
            let path = folder.join(&file.path);
            if !Path::new(&file.path).components().all(|part| matches!(part, Component::Normal(_))) {
                return Err(CampaignError::at(&path)("an attachment must lie in its finding's folder"));
            }
            file.bytes = std::fs::read(&path).map_err(CampaignError::at(&path))?;
        }
        Ok(finding)
    }

    /// The least is the best to keep.
    pub fn rank(&self) -> (bool, usize, u64) {
        (!self.reduced, self.case.len(), self.seed)
    }

    pub fn parse_case(&self) -> Result<Case, CampaignError> {
        match CaseFile::parse(self.case.as_bytes()).map(|file| file.subject) {
            Ok(program::CaseInput::Program(case)) => Ok(case),
            Ok(program::CaseInput::Input(_)) => Err(CampaignError::Other("the finding's case has no program".into())),
            Err(error) => Err(CampaignError::Other(format!("the finding's case, at {error}"))),
        }
    }

    /// The one command that finds it again. It has an `--out` of its own, so the campaign's results stay in place.
    pub fn reproduce(&self) -> String {
        const OUT: [&str; 2] = ["--out", "scopesmith-reproduced"];
        if self.subject.kind == SubjectKind::Program {
            // All that follows `--` is the program's.
            let mut subject = self.subject.clone();
            let end = subject.arguments.iter().position(|word| word == "--").unwrap_or(subject.arguments.len());
            subject.arguments.splice(end..end, OUT.map(String::from));
            return subject.command().to_string();
        } else if let Some(path) = &self.saved_case {
            return self.subject.command().with(["--case", path]).with(OUT).to_string();
        }
        let alone = BatchSeeds { first: self.seed, count: 1, step: 1, size: self.size };
        let BatchSeeds { first, count, step, size } = self.batch.unwrap_or(alone);
        let cases = count.saturating_sub(1).saturating_mul(step).saturating_add(1);
        let mut line = format!("{} --seed {first} --cases {cases}", self.subject.command());
        if count > 1 {
            line += &if step > 1 { format!(" --shard 1/{step} --jobs 1") } else { " --jobs 1".into() };
        }
        if size != DEFAULT_SIZE {
            line += &format!(" --size {size}");
        }
        if self.subject.kind == SubjectKind::Compiler {
            line += &format!(" --generation {}", self.generation.unwrap_or_default().number());
        }
        line + " " + &OUT.join(" ")
    }
}
