//! Writes a finding's folder, without losing a better finding or a user's own files.

use std::path::Path;

use serde::de::IgnoredAny;

use super::finding::{FILE, FORMAT, FindingFolder};
use super::out_folder::place_for_earlier;
use super::{CampaignError, readme, store};
use crate::input::mark_executable;

impl FindingFolder {
    /// The smaller finding of this subject that an earlier run left in `folder`.
    pub fn smaller_in(&self, folder: &Path) -> Option<Self> {
        Self::load(folder).ok().filter(|old| old.subject == self.subject && old.rank() < self.rank())
    }

    /// Saves it in place of an earlier run's finding. If that has been worked on, or is another subject's, it is first
    /// copied to a folder `earlier-N` inside.
    pub fn replace_earlier(&self, folder: &Path) -> Result<(), CampaignError> {
        // C-Vise shrinks a real program's source where it lies.
        let is_worked_on = |old: &Self| {
            ((old.reduced || old.is_shrunk) && old.case != self.case)
                || (old.case.is_empty() && old.failure.files.first() != self.failure.files.first())
        };
        if let Ok(old) = Self::load(folder)
            && (old.subject != self.subject || is_worked_on(&old))
        {
            old.save(&place_for_earlier(folder))?;
        }
        self.save(folder)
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
                for up in Path::new(&old.path).ancestors().skip(1) {
                    if std::fs::remove_dir(folder.join(up)).is_err() {
                        break;
                    }
                }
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
            mark_executable(&folder.join(&file.path), &file.bytes)?;
        }
        if !self.case.is_empty() {
            store::write(&folder.join("finding.case"), self.case.as_bytes())?;
        }
        store::write(&folder.join("README.md"), readme::Readme(self).to_string().as_bytes())?;
        store::write(&folder.join(FILE), store::to_json(FORMAT, self).as_bytes())
    }
}
