//! What a campaign asks of the tool under test, and what it gets back.

use serde::{Deserialize, Serialize};

use super::error::CampaignError;
use super::failure::ToolFailure;
use super::signature::Signature;
use super::verdict::Verdict;
use crate::program::{Case, Generation};
use crate::tools::consumer::{self, Consumer};
use crate::tools::process::CommandLine;

/// The `--tool` of a debugger that is asked about compiled programs. It also starts the signatures of its faults.
pub const DAP: &str = "dap";

/// One outside tool, set up to be tested.
pub trait Checker: Sync {
    fn subject(&self) -> &Subject;

    fn generate(&self, seed: u64, size: usize) -> Case;

    /// That of the cases, where there are several.
    fn generation(&self) -> Option<Generation> {
        None
    }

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
    fn document(&self, _case: &Case, failure: ToolFailure) -> Result<Documented, CampaignError> {
        Ok(Documented { failure, shows_alone: false })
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

pub struct Documented {
    pub failure: ToolFailure,
    /// The case was checked alone on the way, and had the signature.
    pub shows_alone: bool,
}

/// What is under test.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Subject {
    pub kind: SubjectKind,
    /// For headings and scoreboards: `gcc -O2`, `gdb`.
    pub name: String,
    /// What the tool says of itself.
    pub version: String,
    /// The arguments of `test-compiler`, `test-consumer` or `test-program` that set this tool up. `reduce` parses them again.
    pub arguments: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SubjectKind {
    Compiler,
    Consumer,
    Program,
}

impl Subject {
    /// The driver that `--tool` named, if a reader is under test.
    pub fn consumer(&self) -> Option<&'static dyn Consumer> {
        if self.kind != SubjectKind::Consumer {
            return None;
        }
        let pair = self.arguments.windows(2).find(|pair| pair[0] == "--tool")?;
        consumer::named(&pair[1])
    }

    /// Whether it is a debugger that is asked about compiled programs.
    pub fn is_debugger(&self) -> bool {
        let before_program = self.arguments.split(|word| word == "--").next().unwrap_or_default();
        before_program.windows(2).any(|pair| pair[0] == "--dap" || pair == ["--tool", DAP])
    }

    /// What `--lang` named, if a compiler is under test.
    pub fn language(&self) -> Option<&str> {
        if self.kind != SubjectKind::Compiler {
            return None;
        }
        self.arguments.iter().skip_while(|word| *word != "--lang").nth(1).map(String::as_str)
    }

    /// The command that starts a campaign against it.
    pub fn command(&self) -> CommandLine {
        let subcommand = match self.kind {
            SubjectKind::Compiler => "test-compiler",
            SubjectKind::Consumer => "test-consumer",
            SubjectKind::Program => "test-program",
        };
        CommandLine::new("scopesmith").with([subcommand]).with(&self.arguments)
    }
}
