//! Runs a batch's program once more, under the tracer. That checks the unwind row of each instruction, and shows the way
//! that the programs take.

mod handler;

use std::path::Path;
use std::rc::Rc;
use std::sync::atomic::AtomicU64;
use std::time::Duration;

use rustc_hash::FxHashMap;

use self::handler::PathRecorder;
use super::unchecked::Untraced;
use crate::campaign::program::{FirstRun, GdbTarget, PLAIN, ProgramFault, UnwindFault, listing};
use crate::campaign::{CampaignError, Signature, ToolFailure, Verdict};
use crate::container::demangle::{self, SourceName};
use crate::judge::{CallerPart, Step, StopErrorKind};
use crate::language::{Language, SiteMap};
use crate::model::Pc;
use crate::tools::compiler::debugger::without_folder_of;
use crate::tools::compiler::{Debugger, DebuggerSession};
use crate::tools::process::{ProcessError, is_interrupted};
use crate::tracer::{Images, Launch, TraceError};
use crate::x86::{MachineCode, mnemonic};

pub struct TracedRun {
    pub steps: Vec<Step>,
    /// The figures of the instructions, for the whole batch.
    pub instructions: Verdict,
    /// Each with the index of its program.
    faults: Vec<(usize, UnwindFault)>,
    run: FirstRun,
    launch: Launch,
}

/// Tells from a symbol which program of the batch it belongs to. A lambda's symbol has the name of the function around it.
struct ProgramNames<'a>(FxHashMap<&'a str, usize>);

impl<'a> ProgramNames<'a> {
    fn new(maps: &'a [SiteMap]) -> Self {
        let names = |(index, map): (usize, &'a SiteMap)| {
            map.callables().iter().filter_map(move |callable| Some((callable.name.as_deref()?, index)))
        };
        Self(maps.iter().enumerate().flat_map(names).collect())
    }

    fn program_of(&self, symbol: &str) -> Option<usize> {
        let SourceName { container, name } = demangle::split(symbol);
        let path = container.iter().chain([&name]);
        let mut words =
            path.flat_map(|part| part.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_'));
        // The libraries of Rust and Go have functions of any name.
        let is_of_library = ["std::", "core::", "alloc::", "runtime.", "internal/", "os."]
            .iter()
            .any(|library| container.as_ref().unwrap_or(&name).trim_start_matches('<').starts_with(library));
        if is_of_library { None } else { words.find_map(|word| self.0.get(word).copied()) }
    }
}

impl TracedRun {
    /// `maps` are those of the programs that `product` runs.
    pub fn new(product: &Path, maps: &[SiteMap], timeout: Duration) -> Result<Result<Self, Untraced>, CampaignError> {
        let names = ProgramNames::new(maps);
        let Ok((images, image)) = Images::of_one_program(product, |symbol| names.program_of(symbol).is_some()) else {
            return Ok(Err(Untraced::OtherMachine));
        };
        let launch = Launch { name: product.into(), arguments: Vec::new(), stdin: None, timeout };
        let progress = AtomicU64::new(0);
        let mut recorder = PathRecorder::new(&progress);
        let result = match launch.run(product, PLAIN, &images, &mut recorder) {
            _ if is_interrupted() => return Err(ProcessError::Interrupted.into()),
            Err(TraceError::Forbidden) => return Ok(Err(Untraced::Forbidden)),
            Ok(result) if result.ending.is_success() && !recorder.steps.is_empty() => result,
            _ => return Ok(Err(Untraced::Failed)),
        };
        let mut instructions = Verdict::default();
        let (faults, _) = recorder.unwinding.coverage.conclude(image.id, &mut instructions);
        let program_of =
            |fault: &UnwindFault| names.program_of(&image.executable.symbol_at(fault.function.start)?.name);
        let faults = faults.into_iter().map(|fault| (program_of(&fault).unwrap_or(0), fault)).collect();
        Ok(Ok(Self {
            steps: recorder.steps,
            instructions,
            faults,
            run: FirstRun { path: product.into(), image: Rc::clone(&image), result },
            launch,
        }))
    }

    /// Those of the program with this index.
    pub fn unwind_failures(&self, program: usize, language: &dyn Language) -> impl Iterator<Item = ToolFailure> {
        self.faults
            .iter()
            .filter(move |(index, _)| *index == program)
            .map(move |(_, fault)| unwind_failure(fault, language))
    }

    /// The failure with this signature, with what `gdb` says of it.
    pub fn confirmed(
        &self,
        signature: &Signature,
        language: &dyn Language,
        gdb: Option<&Debugger>,
    ) -> Result<Option<ToolFailure>, CampaignError> {
        let mut all = self.faults.iter().map(|(_, fault)| (fault, unwind_failure(fault, language)));
        let Some((fault, mut failure)) = all.find(|(_, failure)| failure.signature == *signature) else {
            return Ok(None);
        };
        let target = GdbTarget { run: &self.run, launch: &self.launch };
        let Some(script) = target.script(&ProgramFault::Unwind(fault.clone())) else { return Ok(Some(failure)) };

        let session =
            gdb.map(|gdb| script.ask(gdb, &self.run.path, "./program", self.launch.timeout)).transpose()?.flatten();
        let session = session.map(|session| DebuggerSession {
            transcript: without_folder_of(&self.run.path, &session.transcript),
            ..session
        });
        failure.commands.push(script.command("./program"));
        if let Some(evidence) = &mut failure.debugger_evidence {
            evidence.sessions.extend(session);
        }
        Ok(Some(failure))
    }

    /// The instructions around `pc`, each under its `note`.
    pub fn listing(&self, pc: Pc, note: impl FnMut(Pc) -> Option<String>) -> Option<String> {
        Some(listing(&self.run.image, self.run.image.function_at(pc)?, pc, &[], note))
    }
}

/// The instruction before the first wrong row is the one that the compiler has described falsely, or not at all.
fn unwind_failure(fault: &UnwindFault, language: &dyn Language) -> ToolFailure {
    let part = match fault.mismatch.as_ref().map(|mismatch| mismatch.wrong.part) {
        None => "malformed",
        Some(CallerPart::StackPointer) => "frame-address",
        Some(CallerPart::ReturnAddress) => "return-address",
        Some(CallerPart::Preserved(_)) => "saved-register",
    };
    let code = MachineCode::new(&fault.module.image.executable, [fault.function]);
    let before = code.instructions.iter().find(|instruction| instruction.next_ip() == fault.pc.0);
    let place = before.map_or_else(|| "at-start".into(), |before| format!("after-{}", mnemonic(before)));
    let signature = Signature::new([language.name(), StopErrorKind::WrongUnwind.name(), part, &place]);
    ToolFailure { signature, ..ProgramFault::Unwind(fault.clone()).failure(&[]) }
}
