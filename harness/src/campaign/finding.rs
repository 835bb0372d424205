//! One signature's folder.

use std::path::{Component, Path};

use serde::{Deserialize, Serialize};

use super::{CampaignError, Failure, Subject, readme, store};
use crate::program::{self, Case, CaseFile, DEFAULT_SIZE};

const FORMAT: &str = "scopesmith-finding";
const FILE: &str = "finding.json";

/// One case that shows a signature.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Finding {
    pub subject: Subject,
    /// What generated the case, before it was reduced.
    pub seed: u64,
    pub size: usize,
    /// The text of a `.case` file.
    pub case: String,
    /// No smaller case that reduction tries has the signature.
    pub reduced: bool,
    /// The case's features. Once it is reduced, they are the cause.
    pub features: Vec<String>,
    pub failure: Failure,
}

impl Finding {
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

    /// A new folder appears whole or not at all. In an old one, files that the user added stay.
    pub fn save(&self, folder: &Path) -> Result<(), CampaignError> {
        if folder.exists() {
            let old_files = Self::load(folder).map(|old| old.failure.files).unwrap_or_default();
            self.write_files(folder)?;
            for old in old_files.iter().filter(|old| self.failure.files.iter().all(|new| new.path != old.path)) {
                let path = folder.join(&old.path);
                std::fs::remove_file(&path).map_err(CampaignError::at(&path))?;
                // Only empty folders can be removed.
                _ = Path::new(&old.path).ancestors().skip(1).try_for_each(|up| std::fs::remove_dir(folder.join(up)));
            }
            return Ok(());
        }
        let parent = folder.parent().unwrap_or(Path::new("."));
        let staging = std::fs::create_dir_all(parent).and_then(|()| tempfile::tempdir_in(parent));
        let staging = staging.map_err(CampaignError::at(parent))?;
        self.write_files(staging.path())?;
        std::fs::rename(staging.path(), folder).map_err(CampaignError::at(folder))
    }

    fn write_files(&self, folder: &Path) -> Result<(), CampaignError> {
        for file in &self.failure.files {
            store::write(&folder.join(&file.path), &file.bytes)?;
        }
        store::write(&folder.join("finding.case"), self.case.as_bytes())?;
        store::write(&folder.join("README.md"), readme::Readme(self).to_string().as_bytes())?;
        store::write(&folder.join(FILE), store::to_json(FORMAT, self).as_bytes())
    }

    pub fn parse_case(&self) -> Result<Case, CampaignError> {
        match CaseFile::parse(self.case.as_bytes()).map(|file| file.subject) {
            Ok(program::Subject::Program(case)) => Ok(case),
            Ok(program::Subject::Input(_)) => Err(CampaignError::Other("the finding's case has no program".into())),
            Err(error) => Err(CampaignError::Other(format!("the finding's case, at {error}"))),
        }
    }

    /// The one command that finds it again.
    pub fn reproduce(&self) -> String {
        let size = if self.size == DEFAULT_SIZE { String::new() } else { format!(" --size {}", self.size) };
        format!("{} --seed {} --cases 1{size}", self.subject.command(), self.seed)
    }
}
