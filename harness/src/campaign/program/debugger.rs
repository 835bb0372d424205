//! Holds a debugger to a real program's file.
//!
//! A first run, under the tracer, notes the order in which the program reaches its statements. The debugger then stops at
//! the first arrival at each, with a few breakpoints at a time.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::runs::{Runner, require_end};
use super::sources::{Product, SourceBuild};
use super::{Observations, ProgramTest};
use crate::campaign::compiler::output::{OutputError, read_without_loss};
use crate::campaign::debugger::{Examination, Questions, StopPlan, is_users_code};
use crate::campaign::{Attachment, CampaignError, DAP, Figure, ProgramResults};
use crate::format::{PartId, Want};
use crate::input::Input;
use crate::model::Pc;
use crate::observe::Functions;
use crate::tools::dap::{DapLaunch, DebugAdapter};
use crate::tools::process::{CommandLine, path_text};
use crate::tracer::{Image, LoadedImage, Process, Resume, Thread, TraceError, Trap, TrapHandler};

/// Of more, an even sample is taken.
const MAX_STOPS: usize = 2000;
/// A larger program is not copied into each finding.
const MAX_ATTACHED_BYTES: usize = 16 << 20;

/// Notes the first arrival at each of some pcs.
struct ArrivalRecorder<'a> {
    image: &'a Image,
    pcs: BTreeSet<Pc>,
    module: Option<LoadedImage>,
    arrivals: Vec<Pc>,
}

impl TrapHandler for ArrivalRecorder<'_> {
    fn loaded(&mut self, process: &mut Process, _: &mut Thread, module: &LoadedImage) -> Result<(), TraceError> {
        if module.image.id != self.image.id {
            return Ok(());
        }
        self.module = Some(module.clone());
        process.set_breakpoints(self.pcs.iter().map(|&pc| module.address(pc)))
    }

    fn trapped(&mut self, process: &mut Process, thread: &mut Thread, _: Trap) -> Result<Resume, TraceError> {
        if process.remove_breakpoint(thread.pc())? {
            self.arrivals.extend(self.module.as_ref().map(|module| module.pc(thread.pc())));
        }
        Ok(Resume::Run)
    }
}

impl ProgramTest {
    pub(super) fn observe_debugger(
        &self,
        debugger: &CommandLine,
        runner: &Runner<'_>,
        program: &Path,
        build: Option<&SourceBuild>,
    ) -> Result<Observations, CampaignError> {
        let adapter = &DebugAdapter { command: debugger.clone(), timeout: self.timeout };
        let (version, image) = (adapter.version()?, runner.images.open(program)?);
        let functions = &read_functions(program, runner)?;
        let of_program = functions.iter().filter(|function| is_users_code(function, image.is_go));
        let pcs: BTreeSet<Pc> = of_program
            .filter_map(|function| function.frame.as_ref())
            .flat_map(|frame| &frame.statements)
            .map(|(pc, _)| *pc)
            .collect();
        if pcs.is_empty() {
            return Err(CampaignError::at(program)("it describes no statement of its own; build it with -g"));
        }
        let mut recorder = ArrivalRecorder { image: &image, pcs, module: None, arrivals: Vec::new() };
        let run = runner.first_run(program, ("finding the statements that run", ""), &mut recorder)?;
        require_end(&run.result, "the program")?;
        let stops: Vec<Pc> =
            recorder.arrivals.iter().copied().step_by(recorder.arrivals.len().div_ceil(MAX_STOPS).max(1)).collect();

        runner.progress.start(format!("asking {debugger} at {} stops", stops.len()), "");
        let examination =
            Examination::new(adapter, self.dap_launch(runner, &image)?, (&image.executable, functions), None);
        let mut faults = examination.examine(&StopPlan::Instructions(&stops), Questions::All)?;
        let (mut verdict, mut causes) = (faults.verdicts.remove(0), BTreeSet::new());
        let bytes = std::fs::read(program).ok().filter(|bytes| bytes.len() <= MAX_ATTACHED_BYTES);
        let shown_as = if bytes.is_some() { "./program".into() } else { path_text(&image.path) };
        for fault in faults.all.iter().filter(|fault| causes.insert(fault.signature(DAP, &[]))) {
            let place = [&fault.failure.function, &fault.variable].map(|name| name.as_deref().unwrap_or_default());
            let mut failure = examination.failure(fault, fault.signature("program", &place), &version, &shown_as);
            failure.files.extend(bytes.clone().map(|bytes| Attachment { path: "program".into(), bytes }));
            if let Some(build) = build {
                let command = build.whole_command(Product::Tested, &build.sources, Path::new("program"));
                failure.commands.insert(0, format!("# It was built by: {command}"));
            }
            // A cause that a campaign has found is the same one here, wherever it shows.
            if self.known.contains(&fault.signature(DAP, &[])) {
                verdict.silenced.insert(failure.signature.clone());
            }
            verdict.fail(failure);
        }
        let mut results = ProgramResults { notes: run.notes(), ..ProgramResults::default() };
        if self.reference.is_some() {
            results.notes.push("the reference, since --dap judges the debugger and not the file".into());
        }
        verdict.count(Figure::Stops, 0);
        Ok(Observations {
            run,
            reference: None,
            verdict,
            results,
            faults: BTreeMap::new(),
            debugger_version: Some(version),
        })
    }

    fn dap_launch(&self, runner: &Runner<'_>, image: &Image) -> Result<DapLaunch, CampaignError> {
        let text = |word: &std::ffi::OsString| word.to_str().map(String::from);
        let arguments = self.arguments.iter().map(text).collect::<Option<_>>();
        Ok(DapLaunch {
            program: runner.launch.name.clone(),
            entry: image.entry,
            arguments: arguments.ok_or_else(|| {
                CampaignError::Other("the protocol has no way to pass an argument that is not UTF-8".into())
            })?,
            stdin: runner.launch.stdin.as_deref().map(std::path::absolute).transpose()?,
        })
    }
}

fn read_functions(program: &Path, runner: &Runner<'_>) -> Result<Functions, CampaignError> {
    let input = Input::open(program, &runner.images.options)?;
    let (info, want) = (input.debug_info()?, Want { values: true, statements: true, declarations: true, ..Want::TREE });
    match read_without_loss(&*info, (0..info.part_count()).map(PartId), want) {
        Ok(part) => Ok(Functions::new(part.functions)),
        Err(OutputError::LostData(finding)) => {
            Err(CampaignError::at(program)(format!("a debugger cannot be held to a damaged file: {finding}")))
        }
        Err(error) => Err(CampaignError::at(program)(error)),
    }
}
