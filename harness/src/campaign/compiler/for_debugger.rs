//! Builds programs for a debugger under test, and says where their files are wrong, so that it is not blamed for those.

use std::collections::BTreeSet;

use super::batch::{BatchError, BuildOptions, BuiltBatch, InterpretedProgram, runs};
use super::executed::{self, Depth};
use super::output::{CompilerOutput, Recording};
use super::{CompilerChecker, results};
use crate::campaign::{CampaignError, CheckedItem, ToolFailure, Verdict};
use crate::judge::{Check, CheckOutcome};
use crate::language::{BatchProgram, Runtime};
use crate::model::{Name, Pc};
use crate::observe::Functions;
use crate::program::Case;
use crate::stop::Limit;
use crate::tools::compiler::{Compiler, unrecorded_memory};

pub struct DebuggeeBuild {
    pub batch: BuiltBatch,
    pub functions: Functions,
    /// One for each program.
    pub runs: Vec<KnownRun>,
}

/// What a program does without a debugger.
#[derive(Clone, Default)]
pub struct KnownRun {
    /// Each hit's probe, and the last byte of the call in each physical frame.
    pub hits: Vec<(u32, Vec<Pc>)>,
    /// The probes at which the file is wrong, each with the variable. An empty name stands for the frames.
    pub wrong_in_file: BTreeSet<(u32, Name)>,
}

pub enum BuildResult {
    Built(Box<DebuggeeBuild>),
    /// It is no fault of the debugger's.
    Failed(Limit),
}

fn wrong_in_file(verdict: &Verdict) -> BTreeSet<(u32, Name)> {
    let mut wrong = BTreeSet::new();
    for (CheckedItem { check, subject, .. }, outcomes) in &verdict.outcomes {
        if [Check::Value, Check::Type, Check::Frames, Check::Unwinding].contains(check) {
            let probes = outcomes.iter().filter(|(_, outcome)| matches!(outcome, CheckOutcome::Wrong(_)));
            wrong.extend(probes.map(|(probe, _)| (*probe, subject.clone())));
        }
    }
    wrong
}

impl CompilerChecker {
    pub fn compiler(&self) -> &Compiler {
        &self.compiler
    }

    /// The error is as for [`Self::interpret`].
    pub fn is_buildable(&self, case: &Case) -> Result<(), Option<Limit>> {
        self.interpret(&case.program).map(drop)
    }

    /// The cases must all be buildable. With a plain `runtime` nothing is known of their runs.
    pub fn build_for_debugger(&self, cases: &[&Case], runtime: Runtime) -> Result<BuildResult, CampaignError> {
        let tested: Vec<_> = cases.iter().flat_map(|case| self.interpret(&case.program)).collect();
        match self.try_for_debugger(&tested.iter().collect::<Vec<_>>(), runtime) {
            Ok(build) => Ok(BuildResult::Built(Box::new(build))),
            Err(BatchError::Error(error)) => Err(error),
            Err(BatchError::Beyond(limit)) => Ok(BuildResult::Failed(limit)),
            Err(BatchError::Failed(failure)) => {
                self.rule_out_set_up(&[Verdict::from(*failure)])?;
                Ok(BuildResult::Failed(Limit::Compiler))
            }
        }
    }

    fn try_for_debugger(
        &self,
        tested: &[&InterpretedProgram<'_>],
        runtime: Runtime,
    ) -> Result<DebuggeeBuild, BatchError> {
        let batch = self.build_batch(tested, runtime, &mut { BuildOptions::USUAL })?;
        if runtime == Runtime::Plain {
            let CompilerOutput { functions, .. } = self.read(&batch.product, None, None)?;
            return Ok(DebuggeeBuild { batch, functions, runs: Vec::new() });
        }
        let folder = batch.scratch.path();
        let ran = self.run(folder, tested.iter().map(|interpreted| interpreted.execution.visits.len()).sum())?;
        let (traces, unrecorded_memory) = (&self.traces(&ran, tested.len(), folder)?, &unrecorded_memory(&ran.stdout));
        let compiled = self.read(&batch.product, None, Some(Recording { traces, unrecorded_memory }))?;
        let mut known = Vec::new();
        for run in runs(tested, &batch.maps, traces) {
            if results::first_mismatch(run.map, run.execution, run.trace).is_some() {
                return Err(BatchError::Beyond(Limit::Compiler));
            }
            let pcs = |hit| compiled.addresses(hit).0.iter().map(|address| address.pc).collect();
            known.push(KnownRun {
                hits: run.trace.hits.iter().map(|hit| (run.map.number_when_alone(hit.probe), pcs(hit))).collect(),
                wrong_in_file: wrong_in_file(&executed::check(run, &compiled, Depth::Values).0),
            });
        }
        Ok(DebuggeeBuild { batch, functions: compiled.functions, runs: known })
    }

    /// Gives the failure the source of one of these cases, and puts the commands that build it before its own.
    pub fn attach_case(&self, failure: &mut ToolFailure, cases: &[&Case], index: usize, runtime: Runtime) {
        let member = BatchProgram { program: &cases[index].program, slot: (cases.len() > 1).then_some(index) };
        let (commands, files) = (std::mem::take(&mut failure.commands), std::mem::take(&mut failure.files));
        self.attach(failure, self.emit(&[member], runtime, true).files, false);
        failure.commands.extend(commands);
        failure.files.extend(files);
    }
}
