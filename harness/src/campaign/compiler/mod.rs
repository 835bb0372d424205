//! Campaigns against compilers: print a batch, build it, run it, and hold its debug information to the interpreter.

mod batch;
mod evidence;
mod executed;
mod failed_batch;
mod failures;
mod loaded;
mod output;
mod planted;
mod results;
mod second_reading;
mod tally;
#[cfg(test)]
mod tests;
mod through_d8;
mod truth;
mod without_running;

use std::sync::OnceLock;

use tempfile::TempDir;

use self::batch::{BatchError, BuildOptions, InterpretedProgram};
pub use self::planted::JUDGE;
pub use self::second_reading::{DEX, TABLE};
use super::{CampaignError, Checker, Signature, Subject, ToolFailure, Verdict};
use crate::judge::StopErrorKind;
use crate::language;
use crate::program::{Case, computing_features, features};
use crate::stop::Limit;
use crate::tools::compiler::{Blame, Compiler, Debugger, PassBuild, PassFilter, Passes};
use crate::tools::process::CommandLine;

/// Features of scopesmith's own layout, which say nothing of a compiler's.
const LAYOUT_FEATURES: &[&str] = &["calls-start-together", "calls-end-together", "several-ranges", "optimized-out"];
/// The faults whose signatures end in a pass. The others' are in users' lists of known ones as they are.
const BLAMED_KINDS: [StopErrorKind; 3] =
    [StopErrorKind::WrongValue, StopErrorKind::VariableNotInScope, StopErrorKind::WrongColumn];

pub struct CompilerChecker {
    compiler: Compiler,
    subject: Subject,
    passes: Passes,
    /// If given, classes are also judged as the dex that it makes of them.
    d8: Option<CommandLine>,
    debuggers: OnceLock<Vec<Debugger>>,
    has_jdk: OnceLock<bool>,
    /// Known only once a build of several units has failed.
    takes_units: OnceLock<bool>,
    on_least_program: OnceLock<Vec<Verdict>>,
}

fn scratch() -> std::io::Result<TempDir> {
    tempfile::Builder::new().prefix("scopesmith-").tempdir()
}

fn with_pass(signature: &Signature, pass: &str) -> Signature {
    Signature::new(signature.as_str().split('.').chain([pass]))
}

impl Checker for CompilerChecker {
    fn subject(&self) -> &Subject {
        &self.subject
    }

    fn generate(&self, seed: u64, size: usize) -> Case {
        language::generate(self.compiler.language, seed, size)
    }

    fn batch_size(&self) -> usize {
        self.compiler.language.batch_size()
    }

    fn check(&self, cases: &[Case]) -> Result<Vec<Verdict>, CampaignError> {
        let verdicts = self.check_with_blame(cases)?;
        self.rule_out_set_up(&verdicts).map(|()| verdicts)
    }

    fn check_one(&self, case: &Case, signature: &Signature) -> Result<Option<ToolFailure>, CampaignError> {
        Ok(self.check_with_blame(std::slice::from_ref(case))?[0].failure(signature).cloned())
    }

    fn screen(&self, cases: &[Case], signature: &Signature) -> Result<Vec<Option<ToolFailure>>, CampaignError> {
        self.failures_like(cases, signature)
    }

    fn confirm(&self, case: &Case, signature: &Signature) -> Result<Option<ToolFailure>, CampaignError> {
        let Some(mut failure) = self.failures_like(std::slice::from_ref(case), signature)?.pop().flatten() else {
            return Ok(None);
        };
        if self.is_blamed(&failure.signature) {
            let own = failure.signature.clone();
            let is_suspect = |pass: &str| with_pass(&own, pass) == *signature;
            self.blame(case, &mut failure, false, (own != *signature).then_some(&is_suspect))?;
        }
        Ok(Some(failure).filter(|failure| failure.signature == *signature))
    }

    fn document(&self, case: &Case, failure: ToolFailure) -> Result<ToolFailure, CampaignError> {
        self.with_evidence(case, failure)
    }

    fn as_in_earlier_release(&self, case: &Case) -> Option<Case> {
        case.with_version_1_scaffolding()
    }

    fn features(&self, case: &Case) -> Vec<String> {
        let found = case.compile().map(|code| features(case, &code)).unwrap_or_default();
        let is_real = |feature: &&str| *feature != "inline-call" || self.compiler.language.forces_inlining();
        let structural = found.into_iter().filter(|feature| !LAYOUT_FEATURES.contains(feature)).filter(is_real);
        let mut all: Vec<String> = structural.chain(computing_features(&case.program)).map(String::from).collect();
        all.sort_unstable();
        all
    }
}

impl CompilerChecker {
    pub fn new(compiler: Compiler, subject: Subject) -> Self {
        let passes = Passes::of(&compiler, &subject.version);
        let (debuggers, has_jdk, takes_units, on_least_program) = Default::default();
        Self { compiler, subject, passes, d8: None, debuggers, has_jdk, takes_units, on_least_program }
    }

    pub fn without_blame(self) -> Self {
        Self { passes: Passes::Unknown, ..self }
    }

    pub fn with_d8(self, d8: Option<CommandLine>) -> Self {
        Self { d8, ..self }
    }

    /// In place of those that are installed.
    pub fn with_debuggers(self, debuggers: Vec<Debugger>) -> Self {
        Self { debuggers: debuggers.into(), ..self }
    }

    fn is_blamed(&self, signature: &Signature) -> bool {
        let language = self.compiler.language.to_string();
        !matches!(self.passes, Passes::Unknown)
            && BLAMED_KINDS.iter().any(|kind| *signature == Signature::new([&language, kind.name()]))
    }

    /// Each case's failure that has the signature, or may get it once a pass is blamed.
    fn failures_like(&self, cases: &[Case], signature: &Signature) -> Result<Vec<Option<ToolFailure>>, CampaignError> {
        let is_like = |own: &Signature| own == signature || (self.is_blamed(own) && signature.starts_with(own));
        let verdicts = self.check_without_blame(cases)?.into_iter();
        Ok(verdicts.map(|verdict| verdict.failures.into_iter().find(|failure| is_like(&failure.signature))).collect())
    }

    /// Adds the pass to the signature. The program is built alone and as one unit, so that passes are counted once.
    fn blame(
        &self,
        case: &Case,
        failure: &mut ToolFailure,
        is_from_batch: bool,
        suspect: PassFilter<'_>,
    ) -> Result<(), CampaignError> {
        let Ok(tested) = InterpretedProgram::new(case, self.compiler.language) else { return Ok(()) };
        let watched =
            failure.debugger_evidence.as_ref().and_then(|debugger_evidence| debugger_evidence.symptom.variable());
        let mut build = |more: &[String]| {
            let mut stderr = String::new();
            let build = BuildOptions { more, has_units: false, stderr: Some(&mut stderr), watched };
            let shows_fault = match self.try_batch(&[&tested], build) {
                Ok(verdicts) => Some(verdicts[0].failure(&failure.signature).is_some()),
                Err(BatchError::Failed(_) | BatchError::Beyond(_)) => None,
                Err(BatchError::Error(error)) => return Err(error),
            };
            Ok(PassBuild { shows_fault, stderr })
        };
        let blame = if is_from_batch && build(&[])?.shows_fault != Some(true) {
            failure.message += " (not when the program is built alone and as one unit)";
            None
        } else {
            self.passes.blame(&self.compiler, suspect, &mut build)?
        };
        if let Some(Blame { pass, .. }) = &blame {
            failure.signature = with_pass(&failure.signature, pass);
        }
        failure.blame = blame;
        Ok(())
    }

    fn check_with_blame(&self, cases: &[Case]) -> Result<Vec<Verdict>, CampaignError> {
        let mut verdicts = self.check_without_blame(cases)?;
        for (case, verdict) in cases.iter().zip(&mut verdicts) {
            for failure in verdict.failures.iter_mut().filter(|failure| self.is_blamed(&failure.signature)) {
                self.blame(case, failure, cases.len() > 1, None)?;
            }
        }
        Ok(verdicts)
    }

    fn check_without_blame(&self, cases: &[Case]) -> Result<Vec<Verdict>, CampaignError> {
        let tested: Vec<_> = cases.iter().map(|case| InterpretedProgram::new(case, self.compiler.language)).collect();
        let mut verdicts = self.check_tested(&tested.iter().flatten().collect::<Vec<_>>())?.into_iter();
        let verdict = |own: &Result<_, Option<Limit>>| match own {
            Ok(_) => verdicts.next().unwrap_or_default(),
            Err(limit) => limit.map(Verdict::beyond).unwrap_or_default(),
        };
        Ok(tested.iter().map(verdict).collect())
    }
}
