//! Finds the pass after which a real program's fault first shows, by building and testing it again.

use std::time::{Duration, Instant};

use super::evidence::ProgramFault;
use super::runs::{FirstRun, Runner};
use super::sources::{Product, SourceBuild};
use super::unwinding::UnwindChecker;
use super::values::ValueCheck;
use crate::campaign::{CampaignError, ProgramResults, Verdict};
use crate::tools::compiler::{Blame, PassBuild};
use crate::tools::process::{ProcessError, is_interrupted};

pub struct Blamer<'a> {
    pub runner: &'a Runner<'a>,
    pub build: &'a SourceBuild,
    pub reference: Option<&'a FirstRun>,
    pub first_hits: u64,
    pub time: Duration,
}

impl Blamer<'_> {
    /// `source` is the index of the one that has the fault, if that is known. `None` also if the time is up.
    pub fn blame(&self, fault: &ProgramFault, source: Option<usize>) -> Result<Option<Blame>, CampaignError> {
        let start = Instant::now();
        let mut build = |more: &[String]| {
            if start.elapsed() > self.time || is_interrupted() {
                return Err(ProcessError::Interrupted.into());
            }
            self.runner.progress.start(format!("looking for the pass of {}", fault.signature()), "");
            let finished = self.build.build_with(Product::Trial, source, more)?;
            let shows_fault = if finished.ending.is_success() { self.shows(fault).ok() } else { None };
            Ok::<_, CampaignError>(PassBuild { shows_fault, stderr: finished.stderr })
        };
        match self.build.passes.exposing(&self.build.compiler, None, &mut build) {
            Err(error) if error.is_interruption() => Ok(None),
            other => other,
        }
    }

    fn shows(&self, fault: &ProgramFault) -> Result<bool, CampaignError> {
        let (runner, trial, mut verdict) = (self.runner, self.build.path(Product::Trial), Verdict::default());
        runner.images.forget(&trial);
        let faults: Vec<ProgramFault> = match (fault, self.reference) {
            (ProgramFault::Value(_), Some(reference)) => {
                let program = &runner.plain_run(&trial, "a build with fewer passes")?;
                let check = ValueCheck { runner, program, reference, first_hits: self.first_hits };
                check.run(&mut verdict, &mut ProgramResults::default())?.into_iter().map(ProgramFault::Value).collect()
            }
            _ => {
                let mut checker = UnwindChecker::new(&runner.progress.count);
                let run =
                    runner.first_run(&trial, ("checking a build with fewer passes", "instructions"), &mut checker)?;
                checker.coverage.conclude(run.image.id, &mut verdict).0.into_iter().map(ProgramFault::Unwind).collect()
            }
        };
        Ok(faults.iter().any(|found| found.signature() == fault.signature()))
    }
}
