//! Gathers what a compiler's finding shows besides the fault: a source without the recorder, the commands that build it,
//! and what a debugger prints there.

use std::path::Path;

use super::batch::{InterpretedProgram, members};
use super::blame::Alone;
use super::output::CompilerOutput;
use super::traced::TracedRun;
use super::{CompilerChecker, through_d8};
use crate::campaign::{Attachment, CampaignError, Documented, FailureKind, ToolFailure};
use crate::judge::Check;
use crate::language::{Emitted, Platform, Runtime, SourceFile};
use crate::model::{Frame, Golden, Pc};
use crate::program::Case;
use crate::tools::compiler::{Claim, Debugger, DebuggerSession, LIBRARY, Passes};
use crate::tools::process::CommandLine;

impl CompilerChecker {
    /// Gives the failure these files, and the commands that build them and show its place.
    pub(super) fn attach(&self, failure: &mut ToolFailure, files: Vec<SourceFile>, is_pc_true: bool) {
        let here = Path::new("");
        failure.commands = self.compiler.build_commands(here, &files).iter().map(ToString::to_string).collect();
        let library = if failure.commands.len() > 1 { format!(":{LIBRARY}") } else { String::new() };
        if let Some(d8) = &self.d8
            && through_d8::is_of_dex(&failure.signature)
        {
            let jar = library.replace(':', " ");
            failure.commands.push(format!("{} classes/*.class{jar}", through_d8::command(d8, ".")));
            failure.commands.push("dexdump -d classes.dex".into());
        } else if is_pc_true && let (Some(function), Some(pc)) = (&failure.function, failure.pc) {
            let product = self.compiler.product(here).display().to_string();
            failure.commands.extend(match self.compiler.language.platform() {
                Platform::Jvm => function.rsplit_once('.').map(|(class, _)| {
                    CommandLine::new("javap").with(["-c", "-l", "-p", "-cp", &(product + &library), class]).to_string()
                }),
                Platform::Native => Some(format!("llvm-dwarfdump --lookup={pc} {product}")),
            });
        }
        failure.files = files.into_iter().map(|file| Attachment { path: file.path, bytes: file.text.into() }).collect();
    }

    pub(super) fn documented(&self, case: &Case, kept: ToolFailure) -> Result<Documented, CampaignError> {
        // What was found in a batch has the batch's names and addresses.
        let has_evidence = kept.outcome == FailureKind::Wrong && !self.compiler.no_run;
        let alone = if has_evidence { self.failure_alone(case, &kept)? } else { None };
        let (Some(Alone { failure, module, has_same_cause }), Ok(tested)) = (alone, self.interpret(&case.program))
        else {
            return Ok(Documented { failure: kept, shows_alone: false });
        };
        let mut failure = self.with_evidence(&tested, failure)?;
        failure.files.extend(module);
        Ok(Documented { failure, shows_alone: has_same_cause })
    }

    /// The plain source is reported if its build shows the fault too: to a debugger or, without one, by having
    /// the same debug information at the same place. If not, the recorder stays.
    fn with_evidence(
        &self,
        tested: &InterpretedProgram<'_>,
        mut failure: ToolFailure,
    ) -> Result<ToolFailure, CampaignError> {
        let emit = |runtime| self.emit(&members(&[tested]), runtime, true);
        let files = |runtime| emit(runtime).files;
        if self.compiler.language.platform() == Platform::Jvm {
            self.attach(&mut failure, files(Runtime::Plain), true);
            return Ok(failure);
        }
        if failure.check() == Some(Check::Instructions) {
            return self.with_unwind_evidence(failure, [Runtime::Plain, Runtime::Recorder].map(emit));
        }
        let mut sessions = Vec::new();
        for runtime in [Runtime::Plain, Runtime::Recorder] {
            let scratch = super::scratch()?;
            let product = self.compiler.product(scratch.path());
            if !self.compiler.build(scratch.path(), files(runtime), &[])?.ending.is_success() {
                continue;
            }
            sessions = self.ask_debuggers(&product, &failure)?;
            let moved =
                if runtime == Runtime::Plain { self.at_same_place(&product, &failure) } else { Some(failure.clone()) };
            // The plain probe changes few registers, so a location that a call destroys may be right by luck.
            let is_last_word = sessions.is_empty() || runtime == Runtime::Recorder;
            if (moved.is_some() && is_last_word) || sessions.iter().any(|session| session.confirms) {
                let is_pc_true = moved.is_some();
                failure = moved.unwrap_or(failure);
                self.attach(&mut failure, files(runtime), is_pc_true);
                self.note_line(&mut failure, &product, files(runtime))?;
                break;
            }
        }
        if let Some(debugger_evidence) = &mut failure.debugger_evidence {
            let confirming = sessions.iter().find(|session| session.confirms).map(|session| session.command.clone());
            let command = confirming.unwrap_or_else(|| {
                Debugger::suggestion(
                    "./program",
                    self.compiler.language,
                    debugger_evidence.stop,
                    &debugger_evidence.symptom,
                )
            });
            failure.commands.insert(1, command);
            debugger_evidence.sessions = sessions;
        }
        Ok(failure)
    }

    /// gcc's own tests stop on a line, and not in a call. That will do if it shows the fault too.
    fn note_line(
        &self,
        failure: &mut ToolFailure,
        product: &Path,
        files: Vec<SourceFile>,
    ) -> Result<(), CampaignError> {
        if !matches!(self.passes, Passes::Gcc { .. }) || files.len() != 1 || self.compiler.runner.is_some() {
            return Ok(());
        }
        let Some(evidence) = &mut failure.debugger_evidence else { return Ok(()) };
        let (line, gdb) = (evidence.holder.as_ref().and_then(|holder| holder.position.line), self.gdb());
        let (Some(line), Some(gdb), Some(expressions)) = (line, gdb, evidence.symptom.comparison()) else {
            return Ok(());
        };
        let is_right = |program: &Path| gdb.prints_alike(program, line, &expressions, self.compiler.timeout);
        if is_right(product)? == Some(false) {
            let scratch = super::scratch()?;
            self.compiler.build(scratch.path(), files, &["-O0".into()])?;
            let is_right_unoptimised = is_right(&self.compiler.product(scratch.path()))? == Some(true);
            evidence.line = is_right_unoptimised.then_some(line);
        }
        Ok(())
    }

    /// The first of the builds that has the fault is reported.
    fn with_unwind_evidence(&self, kept: ToolFailure, builds: [Emitted; 2]) -> Result<ToolFailure, CampaignError> {
        let gdb = self.gdb();
        for Emitted { files, maps } in builds {
            let scratch = super::scratch()?;
            if self.compiler.build(scratch.path(), files.clone(), &[])?.ending.is_success()
                && let Ok(traced) =
                    TracedRun::new(&self.compiler.product(scratch.path()), &maps, self.compiler.timeout)?
                && let Some(mut failure) = traced.confirmed(&kept.signature, self.compiler.language, gdb)?
            {
                let of_gdb = std::mem::take(&mut failure.commands);
                self.attach(&mut failure, files, false);
                failure.commands.extend(of_gdb);
                return Ok(failure);
            }
        }
        Ok(kept)
    }

    fn gdb(&self) -> Option<&Debugger> {
        self.debuggers().iter().find(|debugger| debugger.is_gdb())
    }

    fn debuggers(&self) -> &[Debugger] {
        self.debuggers.get_or_init(|| Debugger::installed(self.compiler.timeout))
    }

    /// Asks one after the other, until one confirms it. A program that needs a runner is not theirs to run.
    fn ask_debuggers(&self, product: &Path, failure: &ToolFailure) -> Result<Vec<DebuggerSession>, CampaignError> {
        let (mut sessions, timeout) = (Vec::new(), self.compiler.timeout);
        let (Some(debugger_evidence), None) = (&failure.debugger_evidence, &self.compiler.runner) else {
            return Ok(sessions);
        };
        let (symptom, holder) = (&debugger_evidence.symptom, debugger_evidence.holder.as_ref());
        let claim = Claim { symptom, holder, found: &failure.found, expected: &failure.expected };
        for debugger in self.debuggers() {
            sessions.extend(debugger.ask(product, self.compiler.language, debugger_evidence.stop, &claim, timeout)?);
            if sessions.iter().any(|session| session.confirms) {
                break;
            }
        }
        Ok(sessions)
    }

    /// The failure at the addresses of another build, if that has the same stack and locations there.
    pub(super) fn at_same_place(&self, product: &Path, failure: &ToolFailure) -> Option<ToolFailure> {
        let old = Golden::parse(failure.found_tree.as_ref()?.as_bytes()).ok()?.tree.functions.pop()?;
        let offset = failure.pc?.0.wrapping_sub(old.ranges().first()?.0);
        let compiled = CompilerOutput::read(product, None, self.compiler.language, None).ok()?;
        let text = |stack: &[Frame]| stack.iter().map(Frame::to_string).collect::<Vec<_>>();
        let source_name = compiled.allowances.naming.source_name;
        let namesakes =
            compiled.functions.iter().enumerate().filter(|(_, new)| source_name(new.name()) == source_name(old.name()));
        namesakes.into_iter().find_map(|(index, new)| {
            let pc = Pc(new.ranges().first()?.0.wrapping_add(offset));
            let moved = compiled.relocated(failure.clone(), index, pc);
            let has_same_locations = failure
                .debugger_evidence
                .as_ref()
                .is_none_or(|evidence| compiled.locations(index, pc, &evidence.symptom) == evidence.locations);
            (new.ranges().len() == old.ranges().len()
                && text(&moved.found) == text(&failure.found)
                && has_same_locations)
                .then_some(moved)
        })
    }
}
