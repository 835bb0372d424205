//! One signature's folder.

use std::path::{Component, Path};

use serde::de::IgnoredAny;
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

    /// Whether an earlier run left a smaller finding of this subject in `folder`, which should stay. A reduced one that
    /// must give way, being another subject's or not `may_stay`, is copied to a folder `earlier-N` inside.
    pub fn yields_to_earlier(&self, folder: &Path, may_stay: bool) -> Result<bool, CampaignError> {
        let Ok(old) = Self::load(folder) else { return Ok(false) };
        if may_stay && old.subject == self.subject {
            return Ok(old.rank() < self.rank());
        } else if old.reduced && old != *self {
            let mut copies = (1..).map(|number: u64| folder.join(format!("earlier-{number}")));
            copies.find(|copy| !copy.exists()).map_or(Ok(()), |copy| old.save(&copy))?;
        }
        Ok(false)
    }

    /// The least is the best to keep.
    pub fn rank(&self) -> (bool, usize, u64) {
        (!self.reduced, self.case.len(), self.seed)
    }

    /// A new folder appears whole or not at all. In an old one, files that the user added stay.
    pub fn save(&self, folder: &Path) -> Result<(), CampaignError> {
        if folder.exists() {
            let old_files = Self::load(folder).map(|old| old.failure.files).unwrap_or_default();
            self.refuse_foreign(folder)?;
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

    /// A folder without a finding is somebody else's, and one of a later version is not ours to rewrite.
    fn refuse_foreign(&self, folder: &Path) -> Result<(), CampaignError> {
        let names = self.failure.files.iter().map(|file| &*file.path).chain([FILE, "README.md", "finding.case"]);
        match names.map(|name| folder.join(name)).find(|path| path.exists()) {
            Some(path) if store::load::<IgnoredAny>(FORMAT, &folder.join(FILE)).is_err() => {
                Err(CampaignError::at(&path)("a finding would overwrite this file; give --out a folder of its own"))
            }
            _ => Ok(()),
        }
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
