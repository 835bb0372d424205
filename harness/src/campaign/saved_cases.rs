//! The programs that `--case` names: case files, findings' folders, and folders of both.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use walkdir::WalkDir;

use super::{CampaignError, FindingFolder, Signature, finding};
use crate::language::{Language, lacks};
use crate::program::{Case, CaseFile, CaseInput};
use crate::tools::process::path_text;

#[derive(Clone, Debug, Default)]
pub struct SavedCases {
    /// Each with where it was read from. Its index stands for its seed.
    pub cases: Vec<(String, Case)>,
    /// What lies in a folder and cannot be run, each with the reason.
    pub left_out: Vec<String>,
}

/// How one went.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SavedOutcome {
    pub seed: u64,
    pub path: String,
    /// Whether any stack of it was held to the truth.
    pub checked: bool,
    pub signatures: Vec<Signature>,
}

impl SavedCases {
    /// What is named itself must be a program that the language can have. Folders are searched to any depth, by name.
    pub fn load(paths: &[PathBuf], language: &dyn Language) -> Result<Self, CampaignError> {
        let mut saved = Self::default();
        for named in paths {
            let (before, mut entries) =
                (saved.cases.len(), WalkDir::new(named).follow_links(true).sort_by_file_name().into_iter());
            while let Some(entry) = entries.next() {
                let entry = entry.map_err(CampaignError::at(named))?;
                let (path, is_named) = (entry.path(), entry.depth() == 0);
                let case = if path.join(finding::FILE).is_file() {
                    entries.skip_current_dir();
                    of_finding(path)?
                } else if is_named && path.file_name().is_some_and(|name| name == finding::FILE) {
                    of_finding(path.parent().unwrap_or(path))?
                } else if !path.is_dir() && (is_named || path.extension().is_some_and(|extension| extension == "case"))
                {
                    of_file(path)?
                } else {
                    continue;
                };
                match case.ok_or_else(|| "it holds no program".into()).and_then(|case| runnable(case, language)) {
                    Ok(case) => saved.cases.push((path_text(path), case)),
                    Err(why) if is_named => return Err(CampaignError::at(path)(why)),
                    Err(why) => saved.left_out.push(format!("{}: {why}", path.display())),
                }
            }
            if saved.cases.len() == before {
                return Err(CampaignError::at(named)(format!(
                    "it holds no case that can be printed as {}",
                    language.name()
                )));
            }
        }
        Ok(saved)
    }
}

fn of_finding(folder: &Path) -> Result<Option<Case>, CampaignError> {
    let finding = FindingFolder::load(folder)?;
    if finding.case.is_empty() {
        return Ok(None);
    }
    let case = finding.parse_case().map_err(CampaignError::at(folder))?;
    let is_of_first_release =
        finding.failure.files.iter().any(|file| file.text().is_some_and(|text| text.contains("path1")));
    if is_of_first_release && let Some(as_it_was_built) = case.with_version_1_scaffolding() {
        return Ok(Some(as_it_was_built));
    }
    Ok(Some(case))
}

fn of_file(path: &Path) -> Result<Option<Case>, CampaignError> {
    let bytes = std::fs::read(path).map_err(CampaignError::at(path))?;
    let file = CaseFile::parse(&bytes).map_err(|error| CampaignError::Other(format!("{}:{error}", path.display())))?;
    Ok(if let CaseInput::Program(case) = file.subject { Some(case) } else { None })
}

fn runnable(case: Case, language: &dyn Language) -> Result<Case, String> {
    if let Some(what) = lacks(language, &case.program) {
        return Err(format!("it has {what}, which {} lacks", language.name()));
    } else if case.program.interpret().map_err(|error| error.to_string())?.visits.is_empty() {
        return Err("it reaches no probe".into());
    }
    Ok(case)
}
