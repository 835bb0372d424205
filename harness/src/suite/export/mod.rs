//! Writes cases as binaries with expected answers. The answers come from the program, or from a
//! golden, and never from the decoder.

mod answers;
mod manifest;
mod real;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use self::manifest::{AnswerSource, Exported, LeftOut, Manifest};
use self::real::Files;
use super::conformance::seed_name;
use super::corpus::{self, Corpus, CorpusCase};
use super::read_golden;
use crate::format::{self, Addressing, Format, Inexpressible};
use crate::input::{self, Error};
use crate::model::{Addresses, ScopeTree, Severity};
use crate::program::{self, Case, CaseFile, CaseInput, Claim, Dialect, GenerateOptions};
use crate::round_trip::verify::with_debug_info;

const README: &str = include_str!("README.md");
const README_TITLE: &str = "# Cases exported by scopesmith";
/// The stem of an encoded case's files.
const STEM: &str = "program";

/// What to export.
#[derive(Clone, Debug)]
pub struct Export {
    pub out: PathBuf,
    /// The folder that holds `corpus/` and `golden/`.
    pub root: Option<PathBuf>,
    pub formats: Vec<Format>,
    pub first_seed: u64,
    pub cases: u64,
    pub size: usize,
    pub default_dialect: bool,
    /// Choices that every generated case has.
    pub dialect: Dialect,
}

/// Why a case is not exported.
enum NotExported {
    LeftOut(String),
    Error(Error),
}

impl From<Inexpressible> for NotExported {
    fn from(reason: Inexpressible) -> Self {
        Self::LeftOut(format!("inexpressible: {reason}"))
    }
}

impl From<Error> for NotExported {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

/// One case's folder.
struct CaseFolder<'a> {
    out: &'a Path,
    /// From `out`, with forward slashes.
    path: String,
    format: Format,
}

impl Export {
    pub fn manifest_path(&self) -> PathBuf {
        self.out.join("manifest.json")
    }

    /// Calls `progress` after each generated case. The manifest comes last, so a folder that has one is whole.
    pub fn run(&self, progress: impl Fn() + Sync) -> Result<Manifest, Error> {
        let corpus = self.root.as_deref().map(Corpus::open).transpose()?;
        self.claim_folder()?;
        let mut results = Vec::new();
        if let Some(corpus) = &corpus {
            let of_entry = |entry: &CorpusCase| {
                let formats = self.formats.iter().filter(|&&format| entry.is_for(format));
                let export =
                    |&format| self.export("corpus", &entry.name, format, |folder| folder.corpus_case(corpus, entry));
                formats.map(export).collect::<Result<Vec<_>, Error>>()
            };
            results = corpus.entries.par_iter().map(of_entry).collect::<Result<_, _>>()?;
        }
        let generated = (0..self.cases)
            .into_par_iter()
            .map(|index| self.generated(self.first_seed.wrapping_add(index)).inspect(|_| progress()));
        results.extend(generated.collect::<Result<Vec<_>, _>>()?);
        let manifest: Manifest = results.into_iter().flatten().collect();
        let text = serde_json::to_string_pretty(&manifest).expect("its keys are strings") + "\n";
        input::write_atomically(&self.manifest_path(), text.as_bytes())?;
        Ok(manifest)
    }

    /// Writes the README and removes an earlier manifest, unless either is somebody else's.
    fn claim_folder(&self) -> Result<(), Error> {
        let (readme, manifest) = (self.out.join("README.md"), self.manifest_path());
        for (path, mark) in [(&readme, README_TITLE), (&manifest, manifest::FORMAT)] {
            if path.exists()
                && !String::from_utf8_lossy(&input::read(path)?).lines().take(2).any(|line| line.contains(mark))
            {
                return Err(Error::at(path, "export would overwrite this file; give --out a folder of its own"));
            }
        }
        if manifest.exists() {
            std::fs::remove_file(&manifest).map_err(|error| Error::at(&manifest, error))?;
        }
        input::write_atomically(&readme, README.as_bytes())
    }

    fn generated(&self, seed: u64) -> Result<Vec<Result<Exported, LeftOut>>, Error> {
        let mut case = Case::generate(seed, GenerateOptions::everything(self.size));
        if self.default_dialect {
            case = case.with_default_dialect();
        }
        case.dialect.extend(self.dialect.clone());
        let text = case.to_string();
        let write = |folder: &CaseFolder<'_>| {
            Ok(Exported { seed: Some(seed.to_string()), ..folder.program(&case, text.as_bytes())? })
        };
        self.formats.iter().map(|&format| self.export("generated", &seed_name(seed), format, write)).collect()
    }

    fn export(
        &self,
        group: &str,
        name: &str,
        format: Format,
        write: impl FnOnce(&CaseFolder<'_>) -> Result<Exported, NotExported>,
    ) -> Result<Result<Exported, LeftOut>, Error> {
        match write(&CaseFolder { out: &self.out, path: format!("{format}/{group}/{name}"), format }) {
            Ok(case) => Ok(Ok(Exported { name: name.into(), format: format.name(), ..case })),
            Err(NotExported::LeftOut(reason)) => Ok(Err(LeftOut { name: name.into(), format: format.name(), reason })),
            Err(NotExported::Error(error)) => Err(error),
        }
    }
}

impl CaseFolder<'_> {
    fn corpus_case(&self, corpus: &Corpus, entry: &CorpusCase) -> Result<Exported, NotExported> {
        let file = entry.file.as_ref().map_err(Clone::clone)?;
        if let Some(defect) = defect(file, self.format) {
            return Err(NotExported::LeftOut(format!("malformed: {defect}")));
        }
        let text = input::read(&entry.path)?;
        let input = match &file.subject {
            CaseInput::Program(case) => return self.program(case, &text),
            CaseInput::Input(input) => entry.input_path(input),
        };
        let path = corpus.golden_path(entry, self.format);
        let golden = read_golden(&path, false)?.filter(|golden| golden.addresses == Addresses::Given);
        let golden = golden.ok_or_else(|| Error::at(&path, "this golden is missing, or has no addresses"))?;
        let real = real::gather(&input)?;
        self.write_all(real.files)?;
        Ok(Exported {
            truth: AnswerSource::Golden,
            file: self.path_of(&real.name),
            companions: self.write_all(real.companions)?,
            ..self.expectations(&golden.tree, real.addressing, &text)?
        })
    }

    fn program(&self, case: &Case, text: &[u8]) -> Result<Exported, NotExported> {
        let code = case.compile().map_err(|error| self.error(error))?;
        let plan = self.format.plan(case, &code)?;
        let expected = plan.backend.expected(&plan.truth)?.canonical();
        let encoded = plan.backend.encode(&plan.truth)?;
        let addressing = with_debug_info(&encoded, |info| Ok(info.addressing())).map_err(|error| self.error(error))?;
        let extras = plan.backend.exported_extras(&plan.truth).into_iter();
        let mut dialect = case.dialect.clone();
        dialect.retain(|key, _| self.format.choices().any(|choice| choice.key == key.as_str()));
        Ok(Exported {
            truth: AnswerSource::Program,
            file: self.write(&format!("{STEM}.{}", self.format.extension()), &encoded.bytes)?,
            companions: self.write_all(
                encoded.companions.into_iter().map(|(name, bytes)| (name.as_str().into(), bytes)).collect(),
            )?,
            extras: self.write_all(extras.map(|(ending, bytes)| (format!("{STEM}.{ending}"), bytes)).collect())?,
            features: program::features(case, &code),
            dialect,
            ..self.expectations(&expected, addressing, text)?
        })
    }

    fn expectations(&self, tree: &ScopeTree, addressing: Addressing, case: &[u8]) -> Result<Exported, Error> {
        let mut expected = Vec::new();
        for (mut answers, text) in answers::answer_files(tree, addressing) {
            answers.path = self.write(&answers.path, &text)?;
            expected.push(answers);
        }
        Ok(Exported {
            expected,
            scopes: self.write("expected.scopes", tree.to_string().as_bytes())?,
            case: self.write(&format!("{STEM}.case"), case)?,
            ..Exported::default()
        })
    }

    fn path_of(&self, name: &str) -> String {
        format!("{}/{name}", self.path)
    }

    /// Gives the file's path for the manifest.
    fn write(&self, name: &str, bytes: &[u8]) -> Result<String, Error> {
        let path = self.out.join(self.path_of(name));
        // Replacing a file waits for the disk, which an export of thousands need not do for each.
        _ = std::fs::remove_file(&path);
        input::write_atomically(&path, bytes)?;
        input::mark_executable(&path, bytes)?;
        Ok(self.path_of(name))
    }

    fn write_all(&self, files: Files) -> Result<Vec<String>, Error> {
        files.iter().map(|(name, bytes)| self.write(name, bytes)).collect()
    }

    fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::at(Path::new(&self.path), cause)
    }
}

/// What is wrong with the case's file, if anything is meant to be. No answer binds a reader there.
fn defect(file: &CaseFile, format: Format) -> Option<&str> {
    let is_asked_for = matches!(&file.subject, CaseInput::Program(case) if case.is_defective(format));
    let is_error =
        |name: &str| format::rules().iter().any(|rule| rule.name == name && rule.severity == Severity::Error);
    let mut assertions = file.assertions.iter().filter(|assertion| corpus::includes(&assertion.formats, format));
    let expected = assertions.find_map(|assertion| match &assertion.claim {
        Claim::Finding(rule) if is_asked_for || is_error(rule) => Some(rule.as_str()),
        _ => None,
    });
    match expected {
        None if is_asked_for => Some("its dialect asks for a defect"),
        rule => rule,
    }
}
