//! What decides where a traced program stops, and what is done there.

use super::error::TraceError;
use super::process::{LoadedImage, Process};
use super::thread::{Thread, ThreadNumber};

/// Why a thread has stopped for the handler.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trap {
    /// Its pc has been moved back to the breakpoint. The handler must remove that, or move the pc on.
    Breakpoint,
    Step,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resume {
    Run,
    /// One instruction, which must not be a system call. No other thread's stop is handled meanwhile.
    Step,
}

pub trait TrapHandler {
    /// Before any of its code has run, but for the functions that choose an implementation.
    fn loaded(&mut self, _: &mut Process, _: &mut Thread, _: &LoadedImage) -> Result<(), TraceError> {
        Ok(())
    }

    fn trapped(&mut self, _: &mut Process, _: &mut Thread, _: Trap) -> Result<Resume, TraceError> {
        Ok(Resume::Run)
    }

    /// The instruction that was to be stepped has raised a signal.
    fn step_cancelled(&mut self, _: &mut Process) -> Result<(), TraceError> {
        Ok(())
    }

    fn thread_started(&mut self, _: &mut Process, _: &mut Thread) -> Result<(), TraceError> {
        Ok(())
    }

    fn thread_ending(&mut self, _: &Process, _: ThreadNumber) -> Result<(), TraceError> {
        Ok(())
    }
}
