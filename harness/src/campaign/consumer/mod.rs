//! `test-consumer`: gives a reader files whose answer is known, and names the features that it gets wrong.
//!
//! A failing case is tried again in plainer dialects at once. The settings that it cannot do without join
//! the symptom in its signature, so that one symptom with two causes makes two findings.

mod evidence;
mod exam;
mod judge;
mod paper;
mod settings;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

pub use exam::Candidate;
use exam::Marks;
use paper::Paper;
use settings::{Setting, is_dwarf, settings, smallest, with_only};

use super::{CampaignError, Checker, Failure, Kind, Signature, Subject, Verdict};
use crate::format::{Choice, Format, dwarf};
use crate::program::{self, Case, Code, Dialect, GenerateOptions};
use crate::tools::consumer::Tool;

/// Which files the reader gets.
pub struct Syllabus {
    pub formats: Vec<Format>,
    /// Also draws the rare choices.
    pub rare_dialects: bool,
    /// Set in every case, over what was drawn.
    pub dialect: Dialect,
}

pub struct ConsumerChecker {
    subject: Subject,
    candidate: Candidate,
    syllabus: Syllabus,
}

impl ConsumerChecker {
    /// `arguments` are the flags that set it up.
    pub fn new(candidate: Candidate, syllabus: Syllabus, arguments: Vec<String>) -> Result<Self, CampaignError> {
        let tool = candidate.tool.name();
        if let Some(format) = syllabus.formats.iter().find(|&&format| !is_dwarf(format) && candidate.tool != Tool::Json)
        {
            return Err(CampaignError::Other(format!("{tool} reads only dwarf; for {format}, use --tool json")));
        }
        let is_changed = |choice: &Choice| choice.of(&syllabus.dialect) != choice.values[0];
        if let Some(choice) =
            dwarf::NEEDED_TO_RUN.iter().find(|choice| candidate.tool.is_debugger() && is_changed(choice))
        {
            return Err(CampaignError::Other(format!(
                "{tool} runs the file, so {} is {}",
                choice.key, choice.values[0]
            )));
        }
        let mut choices = syllabus.formats.iter().flat_map(|format| format.choices());
        if let Some(defect) = choices.find(|choice| choice.is_defect && is_changed(choice)) {
            return Err(CampaignError::Other(format!(
                "{} makes malformed files, which have no right answer",
                defect.key
            )));
        }
        let version = candidate.command.version("--version", candidate.timeout)?;
        let subject = Subject { kind: Kind::Consumer, name: candidate.command.to_string(), version, arguments };
        Ok(Self { subject, candidate, syllabus })
    }

    /// `None` if the format cannot hold the case.
    fn examine(&self, case: &Case, code: &Code, format: Format) -> Result<Option<Marks>, CampaignError> {
        let paper = Paper::set(case, code, format, self.candidate.tool.is_debugger())?;
        paper.ok().map(|paper| self.candidate.sit(&paper)).transpose()
    }

    fn verdict(&self, case: &Case) -> Result<Verdict, CampaignError> {
        let code = case.compile().map_err(|error| CampaignError::Other(error.to_string()))?;
        let mut verdict = Verdict::default();
        for &format in &self.syllabus.formats {
            let Some(Marks { checked, failures }) = self.examine(case, &code, format)? else {
                verdict.count("inexpressible", 1);
                continue;
            };
            verdict.checked += checked;
            let mut symptoms: BTreeMap<Dialect, Vec<Signature>> = BTreeMap::new();
            for failure in failures {
                let cause = smallest(&settings(format, &case.dialect), &mut |some| {
                    let plainer = with_only(case, format, some);
                    let found = match symptoms.entry(plainer.dialect.clone()) {
                        Entry::Occupied(known) => known.into_mut(),
                        Entry::Vacant(new) => {
                            let failures = self.examine(&plainer, &code, format)?.unwrap_or_default().failures;
                            new.insert(failures.into_iter().map(|failure| failure.signature).collect())
                        }
                    };
                    Ok::<_, CampaignError>(found.contains(&failure.signature))
                })?;
                verdict.fail(attribute(failure, format, &cause, &program::features(case, &code)));
            }
        }
        Ok(verdict)
    }
}

/// Counts the failure against the settings that cause it, or if there are none, against the program.
fn attribute(failure: Failure, format: Format, cause: &[Setting], of_program: &[&str]) -> Failure {
    let mut blamed: Vec<String> = cause.iter().map(Setting::to_string).collect();
    let short = blamed.iter().map(|setting| setting.split_once('.').map_or(setting.as_str(), |(_, short)| short));
    let signature =
        Signature::new([format.name()].into_iter().chain(failure.signature.as_str().split('.')).chain(short));
    let message = match cause {
        [] => failure.message.clone(),
        _ => format!("with {}: {}", blamed.join(", "), failure.message),
    };
    if cause.is_empty() {
        blamed.extend(of_program.iter().map(|&feature| feature.to_owned()));
    }
    Failure { signature, message, blamed: Some(blamed), ..failure }
}

impl Checker for ConsumerChecker {
    fn subject(&self) -> &Subject {
        &self.subject
    }

    fn generate(&self, seed: u64, size: usize) -> Case {
        let Syllabus { formats, rare_dialects, dialect } = &self.syllabus;
        let options = GenerateOptions { rare_dialects: *rare_dialects, ..GenerateOptions::everything(size) };
        let mut case = Case::generate(seed, options);
        let choices = || formats.iter().flat_map(|format| format.choices());
        case.dialect.retain(|key, _| choices().any(|choice| choice.key == key.as_str()));
        for choice in dwarf::NEEDED_TO_RUN.iter().filter(|_| self.candidate.tool.is_debugger()) {
            case.dialect.remove(choice.key);
        }
        case.dialect.extend(dialect.clone());
        case
    }

    /// Each case has a process of its own.
    fn batch_size(&self) -> usize {
        1
    }

    fn check(&self, cases: &[Case]) -> Result<Vec<Verdict>, CampaignError> {
        cases.iter().map(|case| self.verdict(case)).collect()
    }

    fn features(&self, case: &Case) -> Vec<String> {
        let mut of_dialect: Vec<Setting> =
            self.syllabus.formats.iter().flat_map(|&format| settings(format, &case.dialect)).collect();
        of_dialect.sort_unstable();
        of_dialect.dedup();
        let of_program = case.compile().map(|code| program::features(case, &code)).unwrap_or_default();
        of_dialect.iter().map(Setting::to_string).chain(of_program.into_iter().map(String::from)).collect()
    }

    fn with_smallest_dialect(&self, case: &Case, failure: &Failure) -> Option<Case> {
        let format = failure.signature.as_str().split('.').next()?.parse().ok()?;
        let mut cause = settings(format, &case.dialect);
        cause.retain(|setting| failure.blamed.iter().flatten().any(|blamed| *blamed == setting.to_string()));
        Some(with_only(case, format, &cause))
    }
}
