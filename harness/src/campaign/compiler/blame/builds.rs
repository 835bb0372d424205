//! Builds and runs one program with fewer passes.

use std::collections::hash_map::Entry;
use std::path::Path;

use rustc_hash::FxHashMap;

use crate::campaign::compiler::CompilerChecker;
use crate::campaign::compiler::batch::{BatchError, BuildOptions, InterpretedProgram, members};
use crate::campaign::{CampaignError, ToolFailure};
use crate::language::Runtime;
use crate::tools::compiler::passes::{PassFilter, PassOrder};
use crate::tools::compiler::{Blame, PassBuild, scratch};

/// It is built alone and as one unit, so that passes are counted once.
pub struct Builds<'a> {
    pub checker: &'a CompilerChecker,
    pub tested: &'a InterpretedProgram<'a>,
    /// By further arguments: the failures, if it was built and run, and what the compiler printed. Variables that one pass
    /// has spoilt ask for the same builds.
    known: FxHashMap<Vec<String>, (Option<Vec<ToolFailure>>, String)>,
}

impl<'a> Builds<'a> {
    pub fn new(checker: &'a CompilerChecker, tested: &'a InterpretedProgram<'a>) -> Self {
        Self { checker, tested, known: FxHashMap::default() }
    }

    pub fn build(&mut self, more: &[String], wanted: &ToolFailure) -> Result<PassBuild, CampaignError> {
        let (failures, stderr) = match self.known.entry(more.into()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let mut stderr = String::new();
                let build = BuildOptions { more, has_units: false, is_traced: false, stderr: Some(&mut stderr) };
                let failures = match self.checker.try_batch(&[self.tested], build) {
                    Ok(mut verdicts) => verdicts.pop().map(|verdict| verdict.failures),
                    Err(BatchError::Failed(_) | BatchError::Beyond(_)) => None,
                    Err(BatchError::Error(error)) => return Err(error),
                };
                new.insert((failures, stderr))
            }
        };
        let is_wanted =
            |failure: &ToolFailure| failure.signature == wanted.signature && failure.variable() == wanted.variable();
        Ok(PassBuild { shows_fault: failures.as_ref().map(|all| all.iter().any(is_wanted)), stderr: stderr.clone() })
    }

    /// With all its passes.
    pub fn shows(&mut self, failure: &ToolFailure) -> Result<bool, CampaignError> {
        Ok(self.build(&[], failure)?.shows_fault == Some(true))
    }

    /// The pass that lets the fault show.
    pub fn exposing(&mut self, failure: &ToolFailure, suspect: PassFilter<'_>) -> Result<Option<Blame>, CampaignError> {
        let CompilerChecker { passes, compiler, .. } = self.checker;
        passes.exposing(compiler, suspect, &mut |more: &[String]| self.build(more, failure))
    }

    /// The variable's records before and after the `count`-th pass, in the build that ends with that.
    pub fn records(
        &self,
        order: &dyn PassOrder,
        count: usize,
        variable: &str,
    ) -> Result<[Vec<String>; 2], CampaignError> {
        let scratch = scratch()?;
        let more = [order.up_to(count), order.dumping(count, scratch.path())].concat();
        Ok(order.records(count, scratch.path(), &self.compile_in(scratch.path(), &more)?, variable))
    }

    /// What the compiler prints. Nothing is run.
    pub fn compile(&self, more: &[String]) -> Result<String, CampaignError> {
        self.compile_in(scratch()?.path(), more)
    }

    fn compile_in(&self, folder: &Path, more: &[String]) -> Result<String, CampaignError> {
        let files = self.checker.emit(&members(&[self.tested]), Runtime::Recorder, false).files;
        Ok(self.checker.compiler.build(folder, files, more)?.stderr)
    }
}
