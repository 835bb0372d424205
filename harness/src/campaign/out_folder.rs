//! The folder that takes a campaign's results. What an earlier campaign left there is set aside, never lost.

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

use super::{CampaignError, CampaignSummary, FindingFolder, Records, examples, records, summary};

/// A folder that has no summary, and that no other campaign writes to while this lives.
pub struct OutFolder {
    pub path: PathBuf,
    /// Some file systems have no locks.
    lock: Option<File>,
}

/// The first of `folder/earlier-1`, `folder/earlier-2` and so on that does not exist.
pub fn place_for_earlier(folder: &Path) -> PathBuf {
    let mut places = (1..).map(|number: u64| folder.join(format!("earlier-{number}")));
    places.find(|place| !place.exists()).expect("no folder has that many")
}

impl OutFolder {
    /// Refuses a folder in which somebody else's files have the names of a campaign's.
    pub fn check(path: &Path) -> Result<(), CampaignError> {
        CampaignSummary::is_in(path).and(Records::is_in(path)).map(drop)
    }

    /// Takes `wanted` or, while another campaign has that, a folder `parallel-N` inside it.
    pub fn claim(wanted: &Path) -> Result<Self, CampaignError> {
        let (mut path, mut number) = (wanted.to_owned(), 0);
        loop {
            std::fs::create_dir_all(&path).map_err(CampaignError::at(&path))?;
            let lock = File::open(&path).ok();
            if !lock.as_ref().is_some_and(|lock| matches!(lock.try_lock(), Err(TryLockError::WouldBlock))) {
                let folder = Self { path, lock };
                return folder.set_earlier_aside().map(|()| folder);
            }
            number += 1;
            path = wanted.join(format!("parallel-{number}"));
        }
    }

    /// The findings are copied, since a reduced one stays for a later campaign that meets it again.
    fn set_earlier_aside(&self) -> Result<(), CampaignError> {
        let (has_summary, has_records) = (CampaignSummary::is_in(&self.path)?, Records::is_in(&self.path)?);
        if !has_summary && !has_records {
            return Ok(());
        }
        let earlier = place_for_earlier(&self.path);
        std::fs::create_dir(&earlier).map_err(CampaignError::at(&earlier))?;
        for signature in CampaignSummary::load(&self.path).iter().flat_map(|summary| summary.signatures.keys()) {
            // The user may have removed it.
            if let Ok(finding) = FindingFolder::load(&signature.folder_in(&self.path)) {
                finding.save(&signature.folder_in(&earlier))?;
                let [from, to] =
                    [&self.path, &earlier].map(|folder| signature.folder_in(folder).join(examples::FOLDER));
                if from.exists() {
                    std::fs::rename(&from, to).map_err(CampaignError::at(&from))?;
                }
            }
        }
        for (name, is_there) in [(records::FILE, has_records), (summary::FILE, has_summary)] {
            if is_there {
                std::fs::rename(self.path.join(name), earlier.join(name)).map_err(CampaignError::at(&earlier))?;
            }
        }
        Ok(())
    }
}

/// Closing would not do: a child that another thread is starting has a copy of the handle.
impl Drop for OutFolder {
    fn drop(&mut self) {
        if let Some(lock) = &self.lock {
            _ = lock.unlock();
        }
    }
}
