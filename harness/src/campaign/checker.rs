//! What a campaign asks of the tool under test, and what it gets back.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fmt, io};

use serde::{Deserialize, Serialize};

use crate::model::{Frame, Name, Pc};
use crate::program::Case;
use crate::tools::compiler::{Blame, Session, Stop, Symptom};
use crate::tools::process::{CommandLine, ProcessError};

/// One outside tool, set up to be tested.
pub trait Checker: Sync {
    fn subject(&self) -> &Subject;

    fn generate(&self, seed: u64, size: usize) -> Case;

    /// The most cases that one call of [`Self::check`] should get.
    fn batch_size(&self) -> usize;

    /// One verdict for each case, in order. Whatever the tool does wrong is a [`Failure`]; an `Err` ends the campaign.
    fn check(&self, cases: &[Case]) -> Result<Vec<Verdict>, CampaignError>;

    /// For reduction: each case's failure with this signature. It may be cheaper than [`Self::check`] by giving a
    /// failure whose signature is not complete yet.
    fn screen(&self, cases: &[Case], signature: &Signature) -> Result<Vec<Option<Failure>>, CampaignError> {
        Ok(self.check(cases)?.iter().map(|verdict| verdict.failure(signature).cloned()).collect())
    }

    /// The case's failure with just this signature, when it is checked alone as a campaign checks it.
    fn check_one(&self, case: &Case, signature: &Signature) -> Result<Option<Failure>, CampaignError> {
        Ok(self.check(std::slice::from_ref(case))?.first().and_then(|verdict| verdict.failure(signature)).cloned())
    }

    /// For reduction: the same, but perhaps by a quicker way that knows what it looks for.
    fn confirm(&self, case: &Case, signature: &Signature) -> Result<Option<Failure>, CampaignError> {
        self.check_one(case, signature)
    }

    /// The failure with the evidence that is worth gathering only for a case that is kept.
    fn document(&self, _case: &Case, failure: Failure) -> Result<Failure, CampaignError> {
        Ok(failure)
    }

    /// What an earlier release would have given the tool for this case, if that differs.
    fn as_in_earlier_release(&self, _case: &Case) -> Option<Case> {
        None
    }

    /// What the case exercises, for the summary's counts. Those of a reduced case name the cause.
    fn features(&self, case: &Case) -> Vec<String>;

    /// Cases in the plainest dialect that causes `failure`, if the checker knows it. Reduction starts from
    /// the first that has the signature, and then leaves the dialect alone.
    fn with_smallest_dialect(&self, _case: &Case, _failure: &Failure) -> Vec<Case> {
        Vec::new()
    }
}

/// What is under test.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Subject {
    pub kind: Kind,
    /// For headings and scoreboards: `gcc -O2`, `gdb`.
    pub name: String,
    /// What the tool says of itself.
    pub version: String,
    /// The arguments of `test-compiler` or `test-consumer` that set this tool up. `reduce` parses them again.
    pub arguments: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Compiler,
    Consumer,
}

impl Subject {
    /// The command that starts a campaign against it.
    pub fn command(&self) -> CommandLine {
        let subcommand = match self.kind {
            Kind::Compiler => "test-compiler",
            Kind::Consumer => "test-consumer",
        };
        CommandLine::new("scopesmith").with([subcommand]).with(&self.arguments)
    }
}

/// How one case went.
#[derive(Clone, Debug, Default)]
pub struct Verdict {
    /// How many stacks were held to the truth. A campaign in which none was fails.
    pub checked: u64,
    /// Counts that add up over a campaign, such as losses. Their kebab-case names go into the summary.
    pub figures: BTreeMap<&'static str, u64>,
    /// At most one for each signature.
    pub failures: Vec<Failure>,
    /// What a baseline compares. Only compilers have any.
    pub readings: Option<Readings>,
}

/// By probe, and then by variable or [`FRAMES`].
pub type Readings = BTreeMap<u32, BTreeMap<Name, Tally>>;
/// Stands for the frames and their lines among [`Readings`]. No variable has this name.
pub const FRAMES: &str = "frames";

/// How often one thing was read in each way. What was ambiguous or unreadable is neither right, wrong nor lost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub all: u32,
    pub right: u32,
    pub wrong: u32,
    pub lost: u32,
}

impl Verdict {
    pub fn count(&mut self, figure: &'static str, amount: usize) {
        *self.figures.entry(figure).or_default() += amount as u64;
    }

    /// Keeps the first failure of each signature.
    pub fn fail(&mut self, failure: Failure) {
        if self.failure(&failure.signature).is_none() {
            self.failures.push(failure);
        }
    }

    pub fn failure(&self, signature: &Signature) -> Option<&Failure> {
        self.failures.iter().find(|failure| failure.signature == *signature)
    }
}

impl From<Failure> for Verdict {
    fn from(failure: Failure) -> Self {
        Self { failures: vec![failure], ..Self::default() }
    }
}

/// The ways to fail, gravest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    /// It says something false.
    Wrong,
    /// The compiled program computes something else than its source says. It may be miscompiled.
    WrongResult,
    Crash,
    Timeout,
    DoesNotCompile,
    /// The compiled program crashes, hangs or does what its source cannot.
    BadRun,
    /// What the tool wrote or printed makes no sense.
    Unreadable,
}

impl fmt::Display for Outcome {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Wrong => "wrong",
            Self::WrongResult => "wrong-result",
            Self::Crash => "crash",
            Self::Timeout => "timeout",
            Self::DoesNotCompile => "does-not-compile",
            Self::BadRun => "bad-run",
            Self::Unreadable => "unreadable",
        })
    }
}

/// What failures with one cause share. It is also the name of their folder.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Signature(String);

impl Signature {
    const MAX_LENGTH: usize = 160;

    /// Joins the parts with dots. Within each, anything but letters and digits becomes one dash.
    pub fn new(parts: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let slug = |part: &str| {
            let words = part.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
            words.collect::<Vec<_>>().join("-").to_ascii_lowercase()
        };
        let parts: Vec<String> =
            parts.into_iter().map(|part| slug(part.as_ref())).filter(|part| !part.is_empty()).collect();
        let mut text = parts.join(".");
        text.truncate(Self::MAX_LENGTH);
        Self(text.trim_end_matches(['.', '-']).to_owned())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Whether it is `start`, or that with more parts.
    pub fn starts_with(&self, start: &Self) -> bool {
        self.0.strip_prefix(&start.0).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    }
}

impl TryFrom<String> for Signature {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let signature = Self::new(text.split('.'));
        if !text.is_empty() && signature.0 == text {
            Ok(signature)
        } else {
            Err(format!("{} is no signature: expected lower-case words joined by `-` and `.`", Name::from(text)))
        }
    }
}

impl fmt::Display for Signature {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&self.0)
    }
}

/// One thing that the tool got wrong, with the evidence.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Failure {
    pub outcome: Outcome,
    pub signature: Signature,
    /// One line on what differs.
    pub message: String,
    /// The features that the summary counts it against. `None` stands for all that the case has.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub blamed: Option<Vec<String>>,
    /// The physical function.
    pub function: Option<Name>,
    pub pc: Option<Pc>,
    /// The stacks at `pc`, innermost frame first.
    pub expected: Vec<Frame>,
    pub found: Vec<Frame>,
    /// The scopes of `function` as golden text with addresses, where they are known.
    pub expected_tree: Option<String>,
    pub found_tree: Option<String>,
    /// What shows the failure without scopesmith, run in the folder that holds `files`.
    pub commands: Vec<String>,
    /// The telling part of what the tool printed.
    pub output: String,
    pub files: Vec<Attachment>,
    /// For a compiler's fault that a debugger can show.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sighting: Option<Sighting>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub blame: Option<Blame>,
}

/// Where a running program shows a fault.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sighting {
    pub stop: Stop,
    pub symptom: Symptom,
    /// The location list of the variable, if one is at fault.
    pub locations: Vec<String>,
    /// With each debugger that was asked.
    pub sessions: Vec<Session>,
}

impl Failure {
    pub fn signature_without_pass(&self) -> Signature {
        let shorter = self.signature.0.rsplit_once('.').filter(|_| self.blame.is_some());
        shorter.map_or_else(|| self.signature.clone(), |(start, _)| Signature(start.into()))
    }

    /// A failure with no evidence yet.
    pub fn new(outcome: Outcome, signature: Signature, message: impl Into<String>) -> Self {
        Self {
            outcome,
            signature,
            message: message.into(),
            blamed: None,
            function: None,
            pc: None,
            expected: Vec::new(),
            found: Vec::new(),
            expected_tree: None,
            found_tree: None,
            commands: Vec::new(),
            output: String::new(),
            files: Vec::new(),
            sighting: None,
            blame: None,
        }
    }
}

/// A source or binary in a finding's folder.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Attachment {
    /// Relative, with `/` between its parts.
    pub path: String,
    #[serde(skip)]
    pub bytes: Vec<u8>,
}

impl Attachment {
    /// Its contents, unless it is a binary.
    pub fn text(&self) -> Option<&str> {
        std::str::from_utf8(&self.bytes).ok().filter(|text| !text.contains('\0'))
    }
}

/// Why a campaign cannot go on.
#[derive(Debug, thiserror::Error)]
pub enum CampaignError {
    #[error(transparent)]
    Process(#[from] ProcessError),
    #[error("{}: {cause}", path.display())]
    File { path: PathBuf, cause: String },
    #[error("{0}")]
    Other(String),
}

impl CampaignError {
    /// For `map_err`.
    pub fn at<E: fmt::Display>(path: &Path) -> impl FnOnce(E) -> Self {
        move |cause| Self::File { path: path.to_owned(), cause: cause.to_string() }
    }

    pub fn is_interruption(&self) -> bool {
        matches!(self, Self::Process(ProcessError::Interrupted))
    }
}

/// Errors in scratch folders, whose paths tell the user nothing.
impl From<io::Error> for CampaignError {
    fn from(error: io::Error) -> Self {
        Self::Process(error.into())
    }
}
