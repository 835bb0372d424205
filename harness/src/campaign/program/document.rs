//! Gathers what takes further runs for a finding: its pass, the script that shrinks it, and what gdb shows.

use std::cell::OnceCell;
use std::path::Path;
use std::time::Duration;

use super::blame::Blamer;
use super::evidence::ProgramFault;
use super::gdb::GdbTarget;
use super::interesting::ReductionScript;
use super::runs::{FirstRun, Runner};
use super::sources::{Product, SourceBuild};
use crate::campaign::{CampaignError, ToolFailure};
use crate::tools::compiler::Debugger;
use crate::tools::process::is_interrupted;

pub struct Documenter<'a> {
    pub runner: &'a Runner<'a>,
    pub run: &'a FirstRun,
    pub reference: Option<&'a FirstRun>,
    pub build: Option<&'a SourceBuild>,
    pub gdb: Option<&'a Debugger>,
    pub blame_time: Option<Duration>,
    pub first_hits: u64,
    pub passes_sanitizers: OnceCell<bool>,
}

impl Documenter<'_> {
    /// One that `is_known` gets only what needs no run. So does any after an interruption.
    pub fn failure(&self, fault: &ProgramFault, is_known: bool) -> Result<ToolFailure, CampaignError> {
        let Self { runner, run, reference, first_hits, .. } = *self;
        let frames = fault.source_frames(&runner.images.options).unwrap_or_default();
        let (mut failure, may_run) = (fault.failure(&frames), || !is_known && !is_interrupted());
        if let Some(build) = self.build {
            failure
                .commands
                .push(build.whole_command(Product::Tested, &build.sources, Path::new("program")).to_string());
        }
        if let Some(build) = self.build
            && fault.place().0.id == run.image.id
        {
            let (source, reducer) = (
                frames.last().and_then(|frame| build.source_at(frame.path.as_deref()?)),
                ReductionScript { build, launch: &runner.launch },
            );
            if let Some(time) = self.blame_time
                && may_run()
            {
                failure.blame = Blamer { runner, build, reference, first_hits, time }.blame(fault, source)?;
            }
            // The script's own runs have neither blame nor a debugger, and must be quick.
            let is_guarded = may_run()
                && (self.blame_time.is_some() || self.gdb.is_some())
                && *self.passes_sanitizers.get_or_init(|| reducer.passes_sanitizers().unwrap_or(false));
            let shrunk = if build.is_rust() { 0 } else { source.unwrap_or(0) };
            failure.files = reducer.attachments(shrunk, &failure.signature, is_guarded)?;
        }
        let Some(script) = (GdbTarget { run, launch: &runner.launch }).script(fault) else { return Ok(failure) };
        let shown_as = if self.build.is_some() { "./program".into() } else { run.path.to_string_lossy() };
        runner.progress.start(format!("asking gdb about {}", failure.signature), "");
        let session = match self.gdb {
            Some(gdb) if may_run() => script.ask(gdb, &run.path, &shown_as, runner.launch.timeout).ok().flatten(),
            _ => None,
        };
        failure
            .commands
            .push(session.as_ref().map_or_else(|| script.command(&shown_as), |session| session.command.clone()));
        if let Some(evidence) = &mut failure.debugger_evidence {
            evidence.sessions.extend(session);
        }
        Ok(failure)
    }
}
