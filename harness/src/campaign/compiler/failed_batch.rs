//! Finds what is to blame when a batch cannot be built or run: some of its programs, the command, or its size.

use super::CompilerChecker;
use super::batch::{BatchError, BuildOptions, InterpretedProgram};
use crate::campaign::{CampaignError, FailureKind, Figure, ToolFailure, Verdict};
use crate::program::{Case, Feature};

/// A failing batch of more programs is halved. A smaller one is taken apart.
const MAX_TAKEN_APART: usize = 8;

impl CompilerChecker {
    /// One verdict for each program.
    pub(super) fn check_tested(&self, tested: &[&InterpretedProgram<'_>]) -> Result<Vec<Verdict>, CampaignError> {
        if tested.is_empty() {
            return Ok(Vec::new());
        }
        let has_units = self.gives_units() && tested.iter().any(|interpreted| interpreted.program.separate_units);
        let mut verdicts = match self.try_batch(tested, BuildOptions::USUAL) {
            Ok(verdicts) => verdicts,
            Err(BatchError::Error(error)) => return Err(error),
            Err(BatchError::Beyond(limit)) if tested.len() == 1 => vec![Verdict::beyond(limit)],
            Err(BatchError::Beyond(_)) => return self.check_in_parts(tested),
            Err(BatchError::Failed(failure)) if self.refuses_128_bits(&failure, tested)? => {
                let cases: Vec<Case> =
                    tested.iter().map(|interpreted| Case::of(interpreted.program.clone().into_owned())).collect();
                return self.check_without_blame(&cases);
            }
            Err(BatchError::Failed(failure)) if has_units && self.refuses_units(&failure)? => {
                return self.check_tested(tested);
            }
            Err(BatchError::Failed(failure)) if tested.len() > 1 && !self.is_general(&failure)? => {
                return self.check_apart(tested, *failure);
            }
            Err(BatchError::Failed(failure)) => vec![Verdict::from(*failure); tested.len()],
        };
        for (index, verdict) in verdicts.iter_mut().enumerate() {
            self.attach_source(&mut verdict.failures, tested, index);
        }
        Ok(verdicts)
    }

    /// Whether the failure comes from a command that cannot take several units, such as a wrapper that adds `-S`.
    /// If so, it gets none from now on.
    fn refuses_units(&self, failure: &ToolFailure) -> Result<bool, CampaignError> {
        if !matches!(failure.outcome, FailureKind::DoesNotCompile | FailureKind::Unreadable) {
            return Ok(false);
        }
        if self.takes_units.get().is_none() {
            _ = self.takes_units.set(self.can_build(&Case::least(true))?);
        }
        Ok(self.takes_units.get() == Some(&false))
    }

    /// The same for a compiler or a machine without such integers. Its programs then get those of 64 bits.
    fn refuses_128_bits(
        &self,
        failure: &ToolFailure,
        tested: &[&InterpretedProgram<'_>],
    ) -> Result<bool, CampaignError> {
        let has_any = || tested.iter().any(|interpreted| interpreted.program.features().contains(&Feature::Int128));
        if failure.outcome != FailureKind::DoesNotCompile || !has_any() {
            return Ok(false);
        }
        if self.has_128_bits.get().is_none() {
            _ = self.has_128_bits.set(self.can_build(&Case::least_with_128_bits())?);
        }
        Ok(self.has_128_bits.get() == Some(&false))
    }

    fn can_build(&self, case: &Case) -> Result<bool, CampaignError> {
        let tested = Vec::from_iter(self.interpret(&case.program));
        match self.try_batch(&Vec::from_iter(&tested), BuildOptions::USUAL) {
            Err(BatchError::Error(error)) => Err(error),
            other => Ok(other.is_ok()),
        }
    }

    /// The failures of a program of one probe.
    fn general_failures(&self) -> Result<impl Iterator<Item = &ToolFailure>, CampaignError> {
        if self.on_least_program.get().is_none() {
            let verdicts = self.check_without_blame(&[Case::least(false)])?;
            _ = self.on_least_program.set(verdicts);
        }
        Ok(self.on_least_program.get().into_iter().flatten().flat_map(|verdict| &verdict.failures))
    }

    /// Whether every program fails in this way. Taking a batch apart would then only take long.
    fn is_general(&self, failure: &ToolFailure) -> Result<bool, CampaignError> {
        Ok(self.general_failures()?.any(|general| general.signature == failure.signature))
    }

    /// A command that can build or run no program at all has a mistake in it, or lacks something on this machine.
    pub(super) fn rule_out_set_up(&self, verdicts: &[Verdict]) -> Result<(), CampaignError> {
        let is_refusal =
            |failure: &&ToolFailure| matches!(failure.outcome, FailureKind::DoesNotCompile | FailureKind::BadRun);
        if !verdicts.iter().flat_map(|verdict| &verdict.failures).any(|failure| is_refusal(&failure)) {
            return Ok(());
        }
        let Some(ToolFailure { outcome, message, output, .. }) = self.general_failures()?.find(is_refusal) else {
            return Ok(());
        };
        let advice = match outcome {
            FailureKind::BadRun => "can be run; name what runs it with --runner, or give --no-run",
            _ => "can be built; check the command",
        };
        let cause =
            format!("with `{}`, not even the least program {advice}: {message}\n{output}", self.compiler.command);
        Err(CampaignError::Other(cause.trim_end().into()))
    }

    fn check_in_parts(&self, tested: &[&InterpretedProgram<'_>]) -> Result<Vec<Verdict>, CampaignError> {
        let mut verdicts = Vec::new();
        for part in tested.chunks(if tested.len() > MAX_TAKEN_APART { tested.len().div_ceil(2) } else { 1 }) {
            verdicts.extend(self.check_tested(part)?);
        }
        Ok(verdicts)
    }

    /// `failure` is that of the whole batch.
    fn check_apart(
        &self,
        tested: &[&InterpretedProgram<'_>],
        mut failure: ToolFailure,
    ) -> Result<Vec<Verdict>, CampaignError> {
        let mut verdicts = self.check_in_parts(tested)?;
        let is_explained = |verdict: &Verdict| verdict.failures.iter().any(|found| found.outcome != FailureKind::Wrong);
        if !verdicts.iter().any(is_explained) {
            verdicts[0].count(Figure::BatchesFailingOnlyWhole, 1);
            // A batch may be too large or too slow for a sound compiler, but may not crash it.
            if failure.outcome == FailureKind::Crash {
                failure.message += " (only on a batch of programs that starts with this one)";
                self.attach_source(std::slice::from_mut(&mut failure), tested, 0);
                verdicts[0].fail(failure);
            }
        }
        Ok(verdicts)
    }
}
