//! Gives each of a program's wrong variables the pass after which it first shows.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::CompilerChecker;
use super::batch::{BatchError, BuildOptions, InterpretedProgram};
use super::executed::BLAMED_KINDS;
use crate::campaign::{CampaignError, Signature, ToolFailure, Verdict, WrongValue};
use crate::judge::NAMESAKE;
use crate::program::Case;
use crate::tools::compiler::{Blame, PassBuild, PassFilter, Passes};

fn with_pass(signature: &Signature, pass: &str) -> Signature {
    Signature::new(signature.as_str().split('.').chain([pass]))
}

/// Builds one program alone and as one unit, so that passes are counted once.
struct Blamer<'a> {
    checker: &'a CompilerChecker,
    tested: InterpretedProgram<'a>,
    /// By further arguments: the failures, if it was built and run, and what the compiler printed. Variables that one pass
    /// has spoilt ask for the same builds.
    builds: FxHashMap<Vec<String>, (Option<Vec<ToolFailure>>, String)>,
}

impl Blamer<'_> {
    fn build(&mut self, more: &[String], wanted: &ToolFailure) -> Result<PassBuild, CampaignError> {
        let (failures, stderr) = match self.builds.entry(more.into()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let mut stderr = String::new();
                let build = BuildOptions { more, is_for_blame: true, stderr: Some(&mut stderr) };
                let failures = match self.checker.try_batch(&[&self.tested], build) {
                    Ok(mut verdicts) => verdicts.pop().map(|verdict| verdict.failures),
                    Err(BatchError::Failed(_) | BatchError::Beyond(_)) => None,
                    Err(BatchError::Error(error)) => return Err(error),
                };
                new.insert((failures, stderr))
            }
        };
        let is_wanted = |own: &ToolFailure| own.signature == wanted.signature && own.variable() == wanted.variable();
        Ok(PassBuild { shows_fault: failures.as_ref().map(|all| all.iter().any(is_wanted)), stderr: stderr.clone() })
    }

    /// Adds the pass to the signature.
    fn blame(
        &mut self,
        failure: &mut ToolFailure,
        is_from_batch: bool,
        suspect: PassFilter<'_>,
    ) -> Result<(), CampaignError> {
        if is_from_batch && self.build(&[], failure)?.shows_fault != Some(true) {
            failure.message += " (not when the program is built alone and as one unit)";
            return Ok(());
        }
        let CompilerChecker { passes, compiler, .. } = self.checker;
        failure.blame = passes.blame(compiler, suspect, &mut |more: &[String]| self.build(more, failure))?;
        if let Some(Blame { pass, .. }) = &failure.blame {
            failure.signature = with_pass(&failure.signature, pass);
        }
        Ok(())
    }
}

impl CompilerChecker {
    fn is_blamed(&self, signature: &Signature) -> bool {
        let language = self.compiler.language.name();
        !matches!(self.passes, Passes::Unknown)
            && BLAMED_KINDS.iter().any(|kind| *signature == Signature::new([language, kind.name()]))
    }

    fn blamer<'a>(&'a self, case: &'a Case) -> Option<Blamer<'a>> {
        Some(Blamer { checker: self, tested: self.interpret(&case.program).ok()?, builds: FxHashMap::default() })
    }

    /// Whether a failure has the signature, or may get it once a pass is blamed.
    fn is_like(&self, own: &Signature, signature: &Signature) -> bool {
        let is_for_pass = || self.is_blamed(own) && signature.starts_with(own) && !signature.has_parts(NAMESAKE);
        own == signature || is_for_pass()
    }

    /// Each case's first failure that is like one with the signature.
    pub(super) fn failures_like(
        &self,
        cases: &[Case],
        signature: &Signature,
    ) -> Result<Vec<Option<ToolFailure>>, CampaignError> {
        let first_like = |mut verdict: Verdict| {
            verdict.join_failures();
            verdict.failures.into_iter().find(|failure| self.is_like(&failure.signature, signature))
        };
        Ok(self.check_without_blame(cases)?.into_iter().map(first_like).collect())
    }

    /// The same failure when the case is built alone, with those of its wrong values that are of the same variables.
    pub(super) fn failure_alone(&self, case: &Case, kept: &ToolFailure) -> Result<Option<ToolFailure>, CampaignError> {
        let mut verdict = self.check_without_blame(std::slice::from_ref(case))?.pop().unwrap_or_default();
        verdict.failures.retain(|failure| self.is_like(&failure.signature, &kept.signature));
        if kept.blame.is_some() {
            let is_kept = |new: &WrongValue| kept.wrong_values.iter().any(|old| old.expression == new.expression);
            verdict.failures.retain(|own| own.variable() == kept.variable() || own.wrong_values.iter().any(is_kept));
        }
        verdict.join_failures();
        Ok(verdict.failures.pop())
    }

    /// The case's failure with this signature. Only the pass that the signature names is tried.
    pub(super) fn failure_of_suspect(
        &self,
        case: &Case,
        signature: &Signature,
    ) -> Result<Option<ToolFailure>, CampaignError> {
        let mut verdict = self.check_without_blame(std::slice::from_ref(case))?.pop().unwrap_or_default();
        verdict.failures.retain(|failure| self.is_like(&failure.signature, signature));
        if let Some(mut blamer) = self.blamer(case) {
            for failure in verdict.failures.iter_mut().filter(|failure| self.is_blamed(&failure.signature)) {
                let own = failure.signature.clone();
                let is_suspect = |pass: &str| with_pass(&own, pass) == *signature;
                blamer.blame(failure, false, (own != *signature).then_some(&is_suspect))?;
            }
        }
        verdict.join_failures();
        Ok(verdict.failure(signature).cloned())
    }

    pub(super) fn check_with_blame(&self, cases: &[Case]) -> Result<Vec<Verdict>, CampaignError> {
        let mut verdicts = self.check_without_blame(cases)?;
        for (case, verdict) in cases.iter().zip(&mut verdicts) {
            let mut blamed =
                verdict.failures.iter_mut().filter(|failure| self.is_blamed(&failure.signature)).peekable();
            if let Some(mut blamer) = blamed.peek().and_then(|_| self.blamer(case)) {
                blamed.try_for_each(|failure| blamer.blame(failure, cases.len() > 1, None))?;
            }
            verdict.join_failures();
        }
        Ok(verdicts)
    }
}
