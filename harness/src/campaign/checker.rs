//! What a campaign asks of the tool under test, and what it gets back.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::error::CampaignError;
use super::failure::ToolFailure;
use super::signature::Signature;
use crate::model::Name;
use crate::program::Case;
use crate::tools::consumer::{self, Consumer};
use crate::tools::process::CommandLine;

/// One outside tool, set up to be tested.
pub trait Checker: Sync {
    fn subject(&self) -> &Subject;

    fn generate(&self, seed: u64, size: usize) -> Case;

    /// The most cases that one call of [`Self::check`] should get.
    fn batch_size(&self) -> usize;

    /// One verdict for each case, in order. Whatever the tool does wrong is a [`ToolFailure`]; an `Err` ends the campaign.
    fn check(&self, cases: &[Case]) -> Result<Vec<Verdict>, CampaignError>;

    /// For reduction: each case's failure with this signature. It may be cheaper than [`Self::check`] by giving a
    /// failure whose signature is not complete yet.
    fn screen(&self, cases: &[Case], signature: &Signature) -> Result<Vec<Option<ToolFailure>>, CampaignError> {
        Ok(self.check(cases)?.iter().map(|verdict| verdict.failure(signature).cloned()).collect())
    }

    /// The case's failure with just this signature, when it is checked alone as a campaign checks it.
    fn check_one(&self, case: &Case, signature: &Signature) -> Result<Option<ToolFailure>, CampaignError> {
        Ok(self.check(std::slice::from_ref(case))?.first().and_then(|verdict| verdict.failure(signature)).cloned())
    }

    /// For reduction: the same, but perhaps by a quicker way that knows what it looks for.
    fn confirm(&self, case: &Case, signature: &Signature) -> Result<Option<ToolFailure>, CampaignError> {
        self.check_one(case, signature)
    }

    /// The failure with the evidence that is worth gathering only for a case that is kept.
    fn document(&self, _case: &Case, failure: ToolFailure) -> Result<ToolFailure, CampaignError> {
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
    fn with_smallest_dialect(&self, _case: &Case, _failure: &ToolFailure) -> Vec<Case> {
        Vec::new()
    }
}

/// What is under test.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Subject {
    pub kind: SubjectKind,
    /// For headings and scoreboards: `gcc -O2`, `gdb`.
    pub name: String,
    /// What the tool says of itself.
    pub version: String,
    /// The arguments of `test-compiler` or `test-consumer` that set this tool up. `reduce` parses them again.
    pub arguments: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SubjectKind {
    Compiler,
    Consumer,
}

impl Subject {
    /// The driver that `--tool` named, if a reader is under test.
    pub fn consumer(&self) -> Option<&'static dyn Consumer> {
        let pair = self.arguments.windows(2).find(|pair| self.kind == SubjectKind::Consumer && pair[0] == "--tool")?;
        consumer::named(&pair[1])
    }

    /// The command that starts a campaign against it.
    pub fn command(&self) -> CommandLine {
        let subcommand = match self.kind {
            SubjectKind::Compiler => "test-compiler",
            SubjectKind::Consumer => "test-consumer",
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
    pub failures: Vec<ToolFailure>,
    /// What a baseline compares. Only compilers have any.
    pub readings: Option<Readings>,
}

/// By probe, and then by variable or [`FRAMES`].
pub type Readings = BTreeMap<u32, BTreeMap<Name, ReadingCounts>>;
/// Stands for the frames and their lines among [`Readings`]. No variable has this name.
pub const FRAMES: &str = "frames";

/// How often one thing was read in each way. What was ambiguous or unreadable is neither right, wrong nor lost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ReadingCounts {
    pub all: u32,
    pub right: u32,
    pub wrong: u32,
    pub lost: u32,
}

impl Verdict {
    pub fn count(&mut self, figure: &'static str, amount: usize) {
        *self.figures.entry(figure).or_default() += amount as u64;
    }

    pub fn absorb(&mut self, other: Self) {
        self.checked += other.checked;
        other.figures.into_iter().for_each(|(figure, amount)| *self.figures.entry(figure).or_default() += amount);
        other.failures.into_iter().for_each(|failure| self.fail(failure));
    }

    /// Keeps the first failure of each signature.
    pub fn fail(&mut self, failure: ToolFailure) {
        if self.failure(&failure.signature).is_none() {
            self.failures.push(failure);
        }
    }

    pub fn failure(&self, signature: &Signature) -> Option<&ToolFailure> {
        self.failures.iter().find(|failure| failure.signature == *signature)
    }
}

impl From<ToolFailure> for Verdict {
    fn from(failure: ToolFailure) -> Self {
        Self { failures: vec![failure], ..Self::default() }
    }
}
