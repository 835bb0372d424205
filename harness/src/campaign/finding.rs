//! What a campaign keeps of each signature: one case that shows it, in a folder of its own.

use std::path::{Component, Path};

use serde::{Deserialize, Serialize};

use super::{CampaignError, Subject, ToolFailure, store};
use crate::program::{self, Case, CaseFile, DEFAULT_SIZE};

pub const FORMAT: &str = "scopesmith-finding";
pub const FILE: &str = "finding.json";

/// One case that shows a signature.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FindingFolder {
    pub subject: Subject,
    /// What generated the case, before it was reduced.
    pub seed: u64,
    pub size: usize,
    /// The text of a `.case` file.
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

impl FindingFolder {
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

    /// The one command that finds it again.
    pub fn reproduce(&self) -> String {
        let size = if self.size == DEFAULT_SIZE { String::new() } else { format!(" --size {}", self.size) };
        format!("{} --seed {} --cases 1{size}", self.subject.command(), self.seed)
    }
}
