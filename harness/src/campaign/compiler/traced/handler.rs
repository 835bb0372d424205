//! Steps through the programs of a batch with the checker of unwind rows, and notes the way that they take.
//!
//! The recorder and the libraries are not stepped. Where the programs call those, a breakpoint takes the stepping up again.

use std::sync::atomic::AtomicU64;

use crate::campaign::program::UnwindChecker;
use crate::judge::{Arrival, Step};
use crate::model::{Pc, PcRange};
use crate::tracer::{LoadedImage, Process, Resume, Thread, TraceError, Trap, TrapHandler};
use crate::x86::{Destination, Transfer, instruction_at};

pub struct PathRecorder<'a> {
    pub unwinding: UnwindChecker<'a>,
    pub steps: Vec<Step>,
    module: Option<LoadedImage>,
    /// The thread has been let go into a function that is not the programs', and will be back here.
    return_pc: Option<Pc>,
    last_transfer: Option<Transfer>,
}

impl<'a> PathRecorder<'a> {
    pub fn new(progress: &'a AtomicU64) -> Self {
        Self {
            unwinding: UnwindChecker::new(progress),
            steps: Vec::new(),
            module: None,
            return_pc: None,
            last_transfer: None,
        }
    }

    fn await_return(&mut self, process: &mut Process, module: &LoadedImage, pc: Pc) -> Result<Resume, TraceError> {
        self.return_pc = Some(pc).filter(|&pc| module.image.function_at(pc).is_some());
        process.set_breakpoints(self.return_pc.map(|pc| module.address(pc)))?;
        Ok(Resume::Run)
    }

    /// A step has led out of the programs: by a call through a register, a tail call, or the entry's return.
    fn leave(&mut self, process: &mut Process, module: &LoadedImage) -> Result<Resume, TraceError> {
        if !matches!(self.last_transfer.take(), Some(Transfer::Call(_))) {
            return Ok(Resume::Run);
        }
        let after_call = self.steps.last().map_or(Pc(0), |call| call.instruction.end);
        self.await_return(process, module, after_call)
    }
}

impl TrapHandler for PathRecorder<'_> {
    fn loaded(&mut self, process: &mut Process, thread: &mut Thread, module: &LoadedImage) -> Result<(), TraceError> {
        self.module = Some(module.clone());
        self.unwinding.loaded(process, thread, module)
    }

    fn trapped(&mut self, process: &mut Process, thread: &mut Thread, trap: Trap) -> Result<Resume, TraceError> {
        let Some(module) = self.module.clone() else { return Ok(Resume::Run) };
        let (image, pc) = (&module.image, module.pc(thread.pc()));
        if image.function_at(pc).is_none() {
            return self.leave(process, &module);
        }
        let instruction = instruction_at(&image.executable, pc);
        let follows = self.steps.last().is_some_and(|last| last.instruction.end == pc);
        let arrival = match (trap, self.return_pc.take()) {
            (Trap::Breakpoint, awaited) if awaited != Some(pc) => Arrival::Unknown,
            _ if follows && self.last_transfer.is_none_or(Transfer::reaches_next) => Arrival::FallThrough,
            _ => Arrival::Jump,
        };
        self.steps.push(Step { instruction: PcRange::new(pc.0, instruction.next_ip()), arrival });
        let transfer = *self.last_transfer.insert(Transfer::of(&instruction));
        match (self.unwinding.trapped(process, thread, trap)?, transfer) {
            (Resume::Step, Transfer::Call(Destination::At(callee))) if image.function_at(callee).is_none() => {
                self.await_return(process, &module, Pc(instruction.next_ip()))
            }
            (resume, _) => Ok(resume),
        }
    }

    fn step_cancelled(&mut self, process: &mut Process) -> Result<(), TraceError> {
        self.unwinding.step_cancelled(process)
    }
}
