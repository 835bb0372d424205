//! Writes a finding as a test in the form of the compiler's own suite. It fails with the fault, and passes both where the
//! variable is right and where it is optimized out.

mod guality;
mod lit;
mod lit_module;

use std::path::{Path, PathBuf};

use strum::EnumString;

use super::{Attachment, CampaignError, DebuggerEvidence, FindingFolder, store};
use crate::tools::process::CommandLine;

/// Every test has it, and only a file with it is replaced.
const MARK: &str = "Written by scopesmith from the finding";

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum TestForm {
    Lit,
    Guality,
}

struct TestFile {
    extension: &'static str,
    text: String,
}

/// What both forms take from a finding.
struct Exported<'a> {
    finding: &'a FindingFolder,
    evidence: &'a DebuggerEvidence,
    language: &'a str,
}

impl FindingFolder {
    /// Returns the file's path. It is named after the finding's folder. Nothing is run.
    pub fn export(folder: &Path, form: TestForm, out: &Path) -> Result<PathBuf, CampaignError> {
        let mut finding = Self::load(folder)?;
        if finding.subject.language().is_some() {
            for file in &mut finding.failure.files {
                normalise_source(file, folder)?;
            }
        }
        let test = Exported::of(&finding).and_then(|exported| match form {
            TestForm::Lit => exported.as_lit(),
            TestForm::Guality => exported.as_guality(),
        });
        let TestFile { extension, text } = test.map_err(CampaignError::at(folder))?;
        let whole = folder.canonicalize().map_err(CampaignError::at(folder))?;
        let name = whole.file_name().unwrap_or_default().to_string_lossy();
        let path =
            out.join(format!("{}.{extension}", name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "-")));
        if std::fs::read(&path).is_ok_and(|old| !String::from_utf8_lossy(&old).contains(MARK)) {
            return Err(CampaignError::at(&path)("the test would overwrite this file; give --out another folder"));
        }
        store::write(&path, text.as_bytes()).map(|()| path)
    }
}

/// An editor may have saved it with its own encoding and line endings.
fn normalise_source(file: &mut Attachment, folder: &Path) -> Result<(), CampaignError> {
    let path = folder.join(&file.path);
    let text = crate::text::decode(&file.bytes).map_err(CampaignError::at(&path))?;
    let may_be_empty = !file.path.starts_with("main.") && !file.path.ends_with(".ll");
    if (text.is_empty() && !may_be_empty) || text.contains('\0') {
        return Err(CampaignError::at(&path)("it is empty, or has a NUL byte"));
    }
    file.bytes = text.replace("\r\n", "\n").replace('\r', "\n").into();
    Ok(())
}

impl<'a> Exported<'a> {
    fn of(finding: &'a FindingFolder) -> Result<Self, &'static str> {
        let language = finding.subject.language().filter(|name| ["c", "cpp", "rust"].contains(name));
        let language = language.ok_or("only a finding of test-compiler in C, C++ or Rust can be written as a test")?;
        let evidence = finding.failure.debugger_evidence.as_ref();
        Ok(Self { finding, language, evidence: evidence.ok_or("no debugger can show this finding, so no test can")? })
    }

    /// A few lines for the test's first comment.
    fn description(&self) -> Vec<String> {
        let FindingFolder { failure, subject, .. } = self.finding;
        let mut lines = vec![
            format!("{MARK} {}.", failure.signature),
            format!("With {}, {}.", subject.version.split(" (http").next().unwrap_or_default(), failure.message),
        ];
        lines.extend(failure.blame.as_ref().map(|blame| format!("The pass is {blame}.")));
        // A tool's words must not end the comment, or read as a directive.
        let plain = |line: &String| {
            line.replace(|letter: char| letter.is_control() || "{}:".contains(letter), " ").replace("*/", "* /")
        };
        lines.iter().map(plain).collect()
    }

    /// The commands with which gdb shows the fault.
    fn gdb_commands(&self) -> Result<Vec<String>, &'static str> {
        let mut lines = self.finding.failure.commands.iter().filter_map(|line| line.parse::<CommandLine>().ok());
        let gdb = lines.find(|line| line.program() == "gdb");
        let gdb =
            gdb.ok_or("it has no commands for gdb; if it was not reduced, run `scopesmith reduce` on it first")?;
        Ok(gdb.arguments().windows(2).filter(|pair| pair[0] == "-ex").map(|pair| pair[1].clone()).collect())
    }

    /// The words behind the compiler's name in the command that builds it.
    fn build_arguments(&self) -> Result<Vec<String>, &'static str> {
        let build = self.finding.failure.commands.first().and_then(|line| line.parse::<CommandLine>().ok());
        Ok(build.ok_or("it has no command that builds it")?.arguments().into())
    }
}
