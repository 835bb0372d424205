//! `test-consumer`: gives a reader files whose answer is known, and names the features that it gets wrong.
//!
//! A failing case is tried again in plainer dialects at once. The settings that it cannot do without join
//! the symptom in its signature, so that one symptom with two causes makes two findings.

mod ask;
mod coverage;
mod evidence;
mod judge;
mod planted;
mod queries;
mod settings;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::sync::Mutex;

pub use ask::ReaderUnderTest;
pub use planted::JUDGE;
use queries::QuerySet;
use settings::{Setting, settings, smallest, with_only};

use super::{CampaignError, Checker, Figure, Signature, Subject, SubjectKind, ToolFailure, Verdict};
use crate::format::{Choice, Format, dwarf};
use crate::program::{self, Case, Code, Dialect, GenerateOptions};

/// Which files the reader gets.
pub struct CaseOptions {
    pub formats: Vec<Format>,
    /// Also draws the rare choices.
    pub rare_dialects: bool,
    /// Set in every case, over what was drawn.
    pub dialect: Dialect,
}

pub struct ConsumerChecker {
    subject: Subject,
    reader: ReaderUnderTest,
    case_options: CaseOptions,
    /// A written program with every shape that a setting can bear on.
    reference: SymptomCache,
}

/// One program, with the symptoms that it has shown under each format and list of settings.
struct SymptomCache {
    case: Case,
    code: Code,
    symptoms: Mutex<BTreeMap<SymptomKey, Vec<Signature>>>,
}

type SymptomKey = (&'static str, Vec<Setting>);

impl ConsumerChecker {
    /// `arguments` are the flags that set it up.
    pub fn new(
        reader: ReaderUnderTest,
        case_options: CaseOptions,
        arguments: Vec<String>,
    ) -> Result<Self, CampaignError> {
        let tool = reader.tool.name();
        if let Some(format) = case_options.formats.iter().find(|&&format| !reader.tool.reads(format)) {
            let read: Vec<&str> = Format::all().filter(|&other| reader.tool.reads(other)).map(Format::name).collect();
            let read = read.join(" and ");
            return Err(CampaignError::Other(format!("{tool} reads only {read}; for {format}, use --tool json")));
        }
        let is_changed = |choice: &Choice| choice.of(&case_options.dialect) != choice.values[0];
        if reader.tool.is_debugger()
            && let Some(choice) = dwarf::NEEDED_TO_RUN.iter().find(|choice| is_changed(choice))
        {
            return Err(CampaignError::Other(format!(
                "{tool} runs the file, so {} is {}",
                choice.key, choice.values[0]
            )));
        }
        let mut choices = case_options.formats.iter().flat_map(|format| format.choices());
        if let Some(defect) = choices.find(|choice| choice.is_defect && is_changed(choice)) {
            return Err(CampaignError::Other(format!(
                "{} makes malformed files, which have no right answer",
                defect.key
            )));
        }
        let version = reader.command.clone().with(["--version"]).version(reader.timeout)?;
        let subject = Subject { kind: SubjectKind::Consumer, name: reader.command.to_string(), version, arguments };
        let reference =
            SymptomCache::of(include_str!("reference.case").parse().expect("the reference program is a valid case"))?;
        Ok(Self { subject, reader, case_options, reference })
    }

    /// `None` if the format cannot hold the case.
    fn check_in(&self, case: &Case, code: &Code, format: Format) -> Result<Option<Verdict>, CampaignError> {
        let query_set = QuerySet::new(case, code, format, self.reader.tool)?;
        query_set.ok().map(|query_set| self.reader.ask(&query_set)).transpose()
    }

    fn verdict(&self, case: &Case) -> Result<Verdict, CampaignError> {
        let cache = SymptomCache::of(case.clone())?;
        let mut verdict = Verdict::default();
        for &format in &self.case_options.formats {
            let Some(mut in_format) = self.check_in(case, &cache.code, format)? else {
                verdict.count(Figure::Inexpressible, 1);
                continue;
            };
            for failure in std::mem::take(&mut in_format.failures) {
                let cause = self.cause(&cache, format, &failure.signature)?;
                in_format.fail(attribute(failure, format, &cause, &program::features(case, &cache.code)));
            }
            verdict.absorb(in_format);
        }
        Ok(verdict)
    }

    /// The fewest settings with which the symptom shows.
    fn cause(
        &self,
        failing: &SymptomCache,
        format: Format,
        symptom: &Signature,
    ) -> Result<Vec<Setting>, CampaignError> {
        let shows = |cache: &SymptomCache, some: &[Setting]| self.shows(cache, format, some, symptom);
        let cause = smallest(&settings(format, &failing.case.dialect), &mut |some| shows(failing, some))?;
        // A setting may only supply what this program lacks, such as a range list. The reference program lacks none.
        if cause.len() > 1 && !shows(&self.reference, &[])? && shows(&self.reference, &cause)? {
            return smallest(&cause, &mut |some| shows(&self.reference, some));
        }
        Ok(cause)
    }

    fn shows(
        &self,
        cache: &SymptomCache,
        format: Format,
        some: &[Setting],
        symptom: &Signature,
    ) -> Result<bool, CampaignError> {
        let (key, known) = ((format.name(), some.to_vec()), || cache.symptoms.lock().expect("no worker panicked"));
        if !known().contains_key(&key) {
            let verdict = self.check_in(&with_only(&cache.case, format, some), &cache.code, format)?;
            let symptoms = verdict.into_iter().flat_map(|verdict| verdict.failures).map(|failure| failure.signature);
            known().insert(key.clone(), symptoms.collect());
        }
        Ok(known()[&key].contains(symptom))
    }
}

impl SymptomCache {
    fn of(case: Case) -> Result<Self, CampaignError> {
        let code = case.compile().map_err(|error| CampaignError::Other(error.to_string()))?;
        Ok(Self { case, code, symptoms: Mutex::default() })
    }
}

/// Counts the failure against the settings that cause it, or if there are none, against the program.
fn attribute(failure: ToolFailure, format: Format, cause: &[Setting], of_program: &[&str]) -> ToolFailure {
    let mut counted_against: Vec<String> = cause.iter().map(Setting::to_string).collect();
    let short =
        counted_against.iter().map(|setting| setting.split_once('.').map_or(setting.as_str(), |(_, short)| short));
    let signature =
        Signature::new([format.name()].into_iter().chain(failure.signature.as_str().split('.')).chain(short));
    let message = match cause {
        [] => failure.message.clone(),
        _ => format!("with {}: {}", counted_against.join(", "), failure.message),
    };
    if cause.is_empty() {
        counted_against.extend(of_program.iter().map(|&feature| feature.to_owned()));
    }
    ToolFailure { signature, message, counted_against: Some(counted_against), ..failure }
}

impl Checker for ConsumerChecker {
    fn subject(&self) -> &Subject {
        &self.subject
    }

    fn generate(&self, seed: u64, size: usize) -> Case {
        let CaseOptions { formats, rare_dialects, dialect } = &self.case_options;
        let options = GenerateOptions { rare_dialects: *rare_dialects, ..GenerateOptions::everything(size) };
        let mut case = Case::generate(seed, options);
        let choices = || formats.iter().flat_map(|format| format.choices());
        case.dialect
            .retain(|key, _| choices().any(|choice| choice.key == key.as_str() && !choice.is_beyond_the_standard));
        if self.reader.tool.is_debugger() {
            for choice in dwarf::NEEDED_TO_RUN.iter() {
                case.dialect.remove(choice.key);
            }
        }
        let plainest = choices().filter(|choice| choice.is_beyond_the_standard && choice.plainest != choice.values[0]);
        case.dialect.extend(plainest.map(|choice| (choice.key.into(), choice.plainest.into())));
        case.dialect.retain(|key, _| !self.reader.tool.unknown_choices().contains(&key.as_str()));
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
            self.case_options.formats.iter().flat_map(|&format| settings(format, &case.dialect)).collect();
        of_dialect.sort_unstable();
        of_dialect.dedup();
        let of_program = case.compile().map(|code| program::features(case, &code)).unwrap_or_default();
        of_dialect.iter().map(Setting::to_string).chain(of_program.into_iter().map(String::from)).collect()
    }

    fn with_smallest_dialect(&self, case: &Case, failure: &ToolFailure) -> Vec<Case> {
        let name = failure.signature.as_str().split('.').next();
        let Some(format) = Format::all().find(|format| Some(format.name()) == name) else { return Vec::new() };
        let mut cause = settings(format, &case.dialect);
        cause.retain(|setting| failure.counted_against.iter().flatten().any(|feature| *feature == setting.to_string()));
        [case, &self.reference.case].map(|program| with_only(program, format, &cause)).into()
    }
}
