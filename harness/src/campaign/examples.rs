//! The further cases that a signature's folder keeps, beside the one that is reduced.

use std::path::{Path, PathBuf};

use super::{CampaignError, FindingFolder};

pub const FOLDER: &str = "examples";
/// With the finding's own case.
const MAX_CASES: usize = 4;

/// The cases of one signature that differ most, and among those the lowest seeds. The order of adding does not matter.
#[derive(Default)]
pub struct Examples(Vec<FindingFolder>);

/// Two cases differ if the pass does, or the operations of the false location.
fn look(finding: &FindingFolder) -> (Option<&str>, Vec<&str>) {
    let location = finding.failure.location().unwrap_or_default().split([' ', ',']);
    let kinds = location.filter(|word| word.starts_with("DW_")).map(|word| word.trim_end_matches(char::is_numeric));
    (finding.failure.blame.as_ref().map(|blame| &*blame.pass), kinds.collect())
}

impl Examples {
    pub fn add(&mut self, finding: FindingFolder) {
        let mut all = std::mem::take(&mut self.0);
        all.push(finding);
        all.sort_by_key(|example| example.seed);
        all.dedup_by_key(|example| example.seed);
        let is_repeat = |index: usize| all[..index].iter().any(|earlier| look(earlier) == look(&all[index]));
        let repeats: Vec<bool> = (0..all.len()).map(is_repeat).collect();
        let mut ranked: Vec<(bool, FindingFolder)> = repeats.into_iter().zip(all).collect();
        ranked.sort_by_key(|(is_repeat, _)| *is_repeat);
        self.0 = ranked.into_iter().take(MAX_CASES).map(|(_, finding)| finding).collect();
    }

    /// For a finding in the campaign's `folder`. An example that the user has removed or spoilt is passed over.
    pub fn add_with_its_examples(&mut self, finding: &FindingFolder, folder: &Path) {
        let others = Self::folders_in(&finding.failure.signature.folder_in(folder));
        for other in others {
            if let Ok(example) = FindingFolder::load(&other) {
                self.add(example);
            }
        }
        self.add(finding.clone());
    }

    /// The folders of those that a signature's folder has.
    pub fn folders_in(signature_folder: &Path) -> Vec<PathBuf> {
        let entries = std::fs::read_dir(signature_folder.join(FOLDER)).into_iter().flatten().flatten();
        let mut folders: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
        folders.sort();
        folders
    }

    /// Each is a finding's folder of its own, as it was found.
    pub fn save(&self, signature_folder: &Path) -> Result<(), CampaignError> {
        let main = FindingFolder::load(signature_folder)?;
        for example in self.0.iter().filter(|example| example.seed != main.seed).take(MAX_CASES - 1) {
            example.replace_earlier(&signature_folder.join(FOLDER).join(format!("seed-{}", example.seed)))?;
        }
        Ok(())
    }
}
