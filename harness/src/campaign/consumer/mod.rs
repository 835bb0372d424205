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
use std::sync::Mutex;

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
    specimen: Trials,
}

/// One program, with the symptoms that it has shown under each format and list of settings.
struct Trials {
    case: Case,
    code: Code,
    symptoms: Mutex<BTreeMap<Trial, Vec<Signature>>>,
}

type Trial = (&'static str, Vec<Setting>);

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
        let specimen = Trials::of(include_str!("specimen.case").parse().expect("the specimen is a valid case"))?;
        Ok(Self { subject, candidate, syllabus, specimen })
    }

    /// `None` if the format cannot hold the case.
    fn examine(&self, case: &Case, code: &Code, format: Format) -> Result<Option<Marks>, CampaignError> {
        let paper = Paper::set(case, code, format, self.candidate.tool.is_debugger())?;
        paper.ok().map(|paper| self.candidate.sit(&paper)).transpose()
    }

    fn verdict(&self, case: &Case) -> Result<Verdict, CampaignError> {
        let trials = Trials::of(case.clone())?;
        let mut verdict = Verdict::default();
        for &format in &self.syllabus.formats {
            let Some(Marks { checked, failures }) = self.examine(case, &trials.code, format)? else {
                verdict.count("inexpressible", 1);
                continue;
            };
            verdict.checked += checked;
            for failure in failures {
                let cause = self.cause(&trials, format, &failure.signature)?;
                verdict.fail(attribute(failure, format, &cause, &program::features(case, &trials.code)));
            }
        }
        Ok(verdict)
    }

    /// The fewest settings with which the symptom shows.
    fn cause(&self, own: &Trials, format: Format, symptom: &Signature) -> Result<Vec<Setting>, CampaignError> {
        let shows = |trials: &Trials, some: &[Setting]| self.shows(trials, format, some, symptom);
        let cause = smallest(&settings(format, &own.case.dialect), &mut |some| shows(own, some))?;
        // A setting may only supply what this program lacks, such as a range list. The specimen lacks none.
        if cause.len() > 1 && !shows(&self.specimen, &[])? && shows(&self.specimen, &cause)? {
            return smallest(&cause, &mut |some| shows(&self.specimen, some));
        }
        Ok(cause)
    }

    fn shows(
        &self,
        trials: &Trials,
        format: Format,
        some: &[Setting],
        symptom: &Signature,
    ) -> Result<bool, CampaignError> {
        let (key, known) = ((format.name(), some.to_vec()), || trials.symptoms.lock().expect("no worker panicked"));
        if !known().contains_key(&key) {
            let marks = self.examine(&with_only(&trials.case, format, some), &trials.code, format)?;
            let symptoms = marks.into_iter().flat_map(|marks| marks.failures).map(|failure| failure.signature);
            known().insert(key.clone(), symptoms.collect());
        }
        Ok(known()[&key].contains(symptom))
    }
}

impl Trials {
    fn of(case: Case) -> Result<Self, CampaignError> {
        let code = case.compile().map_err(|error| CampaignError::Other(error.to_string()))?;
        Ok(Self { case, code, symptoms: Mutex::default() })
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
        // A file does not say where a dropped block was, so its variables may be listed as optimized out or not at all.
        case.dialect.retain(|key, value| (key.as_str(), value.as_str()) != ("dwarf.unlocated", "omitted-with-block"));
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

    fn with_smallest_dialect(&self, case: &Case, failure: &Failure) -> Vec<Case> {
        let name = failure.signature.as_str().split('.').next();
        let Some(format) = Format::all().find(|format| Some(format.name()) == name) else { return Vec::new() };
        let mut cause = settings(format, &case.dialect);
        cause.retain(|setting| failure.blamed.iter().flatten().any(|blamed| *blamed == setting.to_string()));
        [case, &self.specimen.case].map(|program| with_only(program, format, &cause)).into()
    }
}
