//! The cases under `corpus/` and their goldens under `golden/`.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::assertions::DecodedCase;
use super::{read_golden, write_golden};
use crate::compare;
use crate::format::{self, DebugInfo, Format, Want};
use crate::input::{self, Error, Input, InputOptions};
use crate::model::{Addresses, Name, ScopeTree};
use crate::program::{Assertion, Case, CaseFile, CaseInput, Claim, Located, ProbeSite};
use crate::round_trip::cases::parse_case_file;
use crate::round_trip::verify::{canonical, checked, no_errors, verify, with_debug_info};
use crate::round_trip::{Failure, Outcome};

const GOLDEN_EXTENSION: &str = "scopes";
/// Every release has had these, so no corpus can be older than they are.
const FIRST_FORMATS: [&str; 7] = ["ark", "cacao", "dex", "dex-legacy", "dwarf", "kotlin", "kotlin-legacy"];

pub(super) struct Corpus {
    root: PathBuf,
    pub entries: Vec<CorpusCase>,
}

pub(super) struct CorpusCase {
    /// Its path under `corpus/`, without `.case`.
    pub name: String,
    pub path: PathBuf,
    pub file: Result<CaseFile, Error>,
}

/// A file under `golden/`, with the case and format that its name speaks of.
pub(super) struct GoldenFile {
    pub path: PathBuf,
    pub case: String,
    pub format: Option<Format>,
}

/// The files under `folder`, each with its relative path in forward slashes. Hidden ones are an editor's.
pub(super) fn files(folder: &Path) -> Result<Vec<(String, PathBuf)>, Error> {
    let walk = WalkDir::new(folder).follow_links(true).min_depth(1).sort_by_file_name().into_iter();
    let mut found = Vec::new();
    for entry in walk.filter_entry(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")) {
        let path = entry.map_err(|error| Error::at(folder, error))?.into_path();
        if path.is_file() {
            found.push((path.strip_prefix(folder).unwrap_or(&path).to_string_lossy().replace('\\', "/"), path));
        }
    }
    Ok(found)
}

impl Corpus {
    pub(super) fn open(root: &Path) -> Result<Self, Error> {
        if !root.join("corpus").is_dir() {
            return Err(Error::at(root, "there is no corpus folder in it"));
        }
        let entry = |(name, path): (String, PathBuf)| {
            let name = name.strip_suffix(".case")?.to_owned();
            let file = input::read(&path)
                .and_then(|bytes| parse_case_file(&bytes).map_err(|error| Error::parsing(&path, &error)));
            Some(CorpusCase { name, path, file })
        };
        Ok(Self { root: root.into(), entries: files(&root.join("corpus"))?.into_iter().filter_map(entry).collect() })
    }

    pub(super) fn golden_path(&self, entry: &CorpusCase, format: Format) -> PathBuf {
        self.root.join("golden").join(format!("{}.{format}.{GOLDEN_EXTENSION}", entry.name))
    }

    /// Whether the corpus may have been blessed before the format was added: it has goldens, but none in that format,
    /// and none of its cases names it.
    pub(super) fn predates(&self, format: Format) -> bool {
        let has_golden = |format| self.entries.iter().any(|entry| self.golden_path(entry, format).exists());
        let names_it = |file: &CaseFile| !file.formats.is_empty() && includes(&file.formats, format);
        !FIRST_FORMATS.contains(&format.name())
            && !has_golden(format)
            && !self.entries.iter().flat_map(|entry| &entry.file).any(names_it)
            && Format::all().any(has_golden)
    }

    /// The files under `golden/` that belong to no case and format.
    pub(super) fn orphans(&self) -> Result<Vec<GoldenFile>, Error> {
        let folder = self.root.join("golden");
        let describe = |(name, path): (String, PathBuf)| {
            let parts = name.strip_suffix(GOLDEN_EXTENSION).and_then(|name| name.strip_suffix('.')?.rsplit_once('.'));
            match parts.and_then(|(case, format)| Some((case, format.parse().ok()?))) {
                Some((case, format)) => GoldenFile { path, case: case.into(), format: Some(format) },
                None => GoldenFile { path, case: name, format: None },
            }
        };
        let is_owned = |golden: &GoldenFile| {
            let owner = self.entries.iter().find(|entry| entry.name == golden.case);
            owner.zip(golden.format).is_some_and(|(entry, format)| entry.is_for(format))
        };
        let all = if folder.exists() { files(&folder)? } else { Vec::new() };
        Ok(all.into_iter().map(describe).filter(|golden| !is_owned(golden)).collect())
    }
}

pub(super) fn includes(formats: &[Located<Name>], format: Format) -> bool {
    formats.is_empty() || formats.iter().any(|name| name.value.as_str() == format.name())
}

impl Case {
    /// Whether its dialect asks for a malformed file.
    pub(super) fn is_defective(&self, format: Format) -> bool {
        format.choices().any(|choice| choice.is_defect && choice.of(&self.dialect) != choice.values[0])
    }
}

impl CorpusCase {
    /// A case that cannot be parsed may be for any format.
    pub(super) fn is_for(&self, format: Format) -> bool {
        self.file.as_ref().map_or(true, |file| includes(&file.formats, format))
    }

    pub(super) fn input_path(&self, relative: &str) -> PathBuf {
        self.path.with_file_name(relative)
    }
}

/// One corpus case in one format.
pub(super) struct CorpusRun<'a> {
    entry: &'a CorpusCase,
    file: &'a CaseFile,
    format: Format,
    golden: PathBuf,
    bless: bool,
    pub changed_golden: bool,
}

impl<'a> CorpusRun<'a> {
    pub(super) fn new(corpus: &Corpus, entry: &'a CorpusCase, file: &'a CaseFile, format: Format, bless: bool) -> Self {
        Self { entry, file, format, golden: corpus.golden_path(entry, format), bless, changed_golden: false }
    }

    pub(super) fn run(&mut self) -> Outcome {
        let outcome = Outcome::of(|| match &self.file.subject {
            CaseInput::Program(case) => self.program(case),
            CaseInput::Input(path) => {
                let input =
                    Input::open(&self.entry.input_path(path), &InputOptions::default()).map_err(Failure::new)?;
                Ok(self.judge(&*input.debug_info().map_err(Failure::new)?, None, &[])?)
            }
        });
        let Outcome::Inexpressible(reason) = outcome else { return outcome };
        // Blessing must not be able to turn a case that once passed into one that is not checked.
        let lost = if self.golden.exists() {
            format!("{} expects it to be; delete that file if this is meant", self.golden.display())
        } else if let Some(assertion) =
            self.assertions().find(|assertion| !assertion.formats.is_empty() || !self.file.formats.is_empty())
        {
            format!("the assertion on line {} needs it to be", assertion.line)
        } else {
            return outcome;
        };
        Failure::new(format_args!("the case is not expressible ({reason}), and {lost}")).into()
    }

    fn assertions(&self) -> impl Iterator<Item = &'a Assertion> + use<'a> {
        let format = self.format;
        self.file.assertions.iter().filter(move |assertion| includes(&assertion.formats, format))
    }

    fn expected_rules(&self) -> Vec<&'a str> {
        let rule = |assertion: &'a Assertion| match &assertion.claim {
            Claim::Finding(rule) => Some(rule.as_str()),
            _ => None,
        };
        self.assertions().filter_map(rule).collect()
    }

    fn program(&mut self, case: &Case) -> Result<(), Outcome> {
        let code = case.compile().map_err(Failure::new)?;
        let plan = self.format.plan(case, &code)?;
        let expected = if !case.is_defective(self.format) {
            Some(checked(&plan, plan.backend.expected(&plan.truth)?)?)
        } else if self.expected_rules().is_empty() {
            return Err(Failure::new("the case asks for a defect, so it must `expect finding`").into());
        } else {
            None
        };
        let encoded = plan.backend.encode(&plan.truth)?;
        Ok(with_debug_info(&encoded, |info| {
            if expected.is_some() {
                plan.backend.check_extras(&plan.truth, info).map_err(Failure::new)?;
            }
            self.judge(info, expected.as_ref(), &plan.probes)
        })?)
    }

    /// The golden comes last, so that blessing never records what fails another check.
    fn judge(&mut self, info: &dyn DebugInfo, truth: Option<&ScopeTree>, probes: &[ProbeSite]) -> Result<(), Failure> {
        let (tree, findings) = match truth {
            Some(expected) => verify(info, expected)?,
            None => canonical(format::read_all(info, Want::TREE_AND_LINT)?),
        };
        let expected_rules = self.expected_rules();
        no_errors(findings.iter().filter(|finding| !expected_rules.contains(&finding.rule())))?;
        let evidence = DecodedCase { info, probes, findings: &findings };
        self.assertions().try_for_each(|assertion| evidence.check(assertion))?;
        let path = self.golden.display();
        let verdict = match read_golden(&self.golden, self.bless).map_err(Failure::new)? {
            None => Err(Failure::new(format_args!("the golden {path} is missing; --bless writes it"))),
            Some(golden) => Failure::unless_same(
                format_args!("what was decoded differs from {path}"),
                compare::exact(&golden.tree, &tree),
            ),
        };
        if verdict.is_ok() || !self.bless {
            return verdict;
        }
        self.changed_golden = true;
        write_golden(&self.golden, &tree, Addresses::Given).map_err(Failure::new)
    }
}
