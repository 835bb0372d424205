//! Checks the unwind row of every instruction that runs, at a cost that follows the size of the code.
//!
//! Each function starts with a breakpoint. When it is entered, each of its instructions gets one, which goes at its first hit.
//! From a breakpoint the thread is stepped with a shadow stack, until it comes to an instruction that has been checked
//! twice. Then it runs freely, and the shadow stack is dropped.
//!
//! ```text
//! f:  push %rbx      checked in the first call of f
//!     test %edi,%edi
//!     jne 1f         checked: cfa = rsp+16, rbx at cfa-16
//!     ...
//! 1:  push %rax      first reached in the millionth call
//! ```
//!
//! At `1:` the call of `f` was not seen. But a jump changes only the pc, and the row of the `jne` has been found right. So that
//! row gives the true caller, and the shadow stack starts again from it. `resume.rs` has the other ways to arrive.

mod coverage;
mod resume;

use std::sync::atomic::{AtomicU64, Ordering};

use gimli::Register;
use rustc_hash::FxHashSet;

pub use self::coverage::{CallerMismatch, UnwindCoverage, UnwindFault};
use self::coverage::{CodePoint, InstructionOutcome};
use self::resume::{Arrival, Predecessors};
use crate::judge::{CallerPart, TrueCaller, judge_caller};
use crate::model::{Pc, PcRange};
use crate::observe::{Target, UnwindRow, UnwindRule};
use crate::stop::{Address, UnwindError, Unwinding};
use crate::tracer::{LoadedImage, MemoryCache, Process, Resume, Thread, ThreadState, TraceError, Trap, TrapHandler};
use crate::x86::{
    Instruction, MachineCode, Transfer, instruction_at, loads_stack_pointer, overwritten_register, released_bytes,
};

/// The second visit shows a loop that moves the stack pointer, and a second way into a block.
const STEPPED_VISITS: u8 = 2;

/// One frame of the shadow stack.
struct ShadowFrame {
    caller: TrueCaller,
    /// Its function's first instruction was seen, so `caller` owes nothing to any table.
    is_observed: bool,
    has_loaded_stack_pointer: bool,
    /// The starts of the unwind entries whose code has run in it. A function may have several.
    entries: Vec<CodePoint>,
}

/// The instruction that is being stepped.
struct SteppedInstruction {
    module: LoadedImage,
    function: Option<PcRange>,
    instruction: Instruction,
}

pub struct UnwindChecker<'a> {
    pub coverage: UnwindCoverage,
    predecessors: Predecessors,
    /// The starts of the functions whose instructions have been given breakpoints.
    entered: FxHashSet<Address>,
    /// Of the one thread that is being stepped.
    shadow_stack: Vec<ShadowFrame>,
    stepped: Option<SteppedInstruction>,
    progress: &'a AtomicU64,
}

impl ShadowFrame {
    fn new((caller, is_observed): (TrueCaller, bool)) -> Self {
        Self { caller, is_observed, has_loaded_stack_pointer: false, entries: Vec::new() }
    }

    /// At a function's first instruction.
    fn observed(state: &ThreadState<'_>) -> Option<Self> {
        Some(Self::new((resume::caller_at_entry(state)?, true)))
    }
}

impl TrapHandler for UnwindChecker<'_> {
    fn loaded(&mut self, process: &mut Process, _: &mut Thread, module: &LoadedImage) -> Result<(), TraceError> {
        // A library may be loaded again where it was before.
        self.entered.retain(|start| !module.contains(*start));
        process.set_breakpoints(module.image.functions.iter().map(|function| module.address(function.start)))
    }

    fn trapped(&mut self, process: &mut Process, thread: &mut Thread, trap: Trap) -> Result<Resume, TraceError> {
        if trap != Trap::Step {
            self.stepped = None;
        }
        let (address, stepped) = (thread.pc(), self.stepped.take());
        let Some(module) = process.module_at(address).cloned() else { return Ok(Resume::Run) };
        let pc = module.pc(address);
        let (function, instruction) = (module.image.function_at(pc), instruction_at(&module.image.executable, pc));
        if let Some(function) = function {
            self.enter(process, &module, function, pc)?;
        }
        // A jump may lead into the middle of a function's cold part.
        if let Some(target) = Transfer::of(&instruction).jump_target()
            && let Some(other) = module.image.function_at(target).filter(|other| other.start != target)
        {
            self.enter(process, &module, other, target)?;
        }
        let had_breakpoint = process.remove_breakpoint(address)?;
        let current = SteppedInstruction { module, function, instruction };
        let memory = MemoryCache::new(process);
        let state = ThreadState::new(&memory, &current.module, &thread.registers);
        match &stepped {
            Some(stepped) => self.follow(stepped, &current, &state),
            None => self.shadow_stack.clear(),
        }
        let visits = self.check(process, &current, &state);
        let is_in_doubt = stepped.is_some_and(|stepped| self.may_be_right_by_chance(&stepped, &current));
        if let Some(function) = function.filter(|function| function.start != pc)
            && (is_in_doubt || self.coverage.lacks_truth(CodePoint::new(&current.module, pc)))
            && self.coverage.function(&current.module, function).ask_for_recheck()
        {
            process.set_breakpoints([current.module.address(function.start)])?;
        }
        // The linker's stubs are short, and one leads into the loader with more on the stack than a call leaves.
        let is_done = visits > STEPPED_VISITS && !had_breakpoint && !current.module.image.is_linker_code(pc);
        if is_done || Transfer::of(&instruction) == Transfer::SystemCall {
            return Ok(Resume::Run);
        }
        self.stepped = Some(current);
        Ok(Resume::Step)
    }

    fn step_cancelled(&mut self, process: &mut Process) -> Result<(), TraceError> {
        process.set_breakpoints(self.stepped.take().map(|stepped| stepped.module.address(Pc(stepped.instruction.ip()))))
    }
}

impl<'a> UnwindChecker<'a> {
    /// `progress` counts the instructions that have been met.
    pub fn new(progress: &'a AtomicU64) -> Self {
        let (coverage, predecessors, entered, shadow_stack, stepped) = Default::default();
        Self { coverage, predecessors, entered, shadow_stack, stepped, progress }
    }

    /// Gives the function's instructions their breakpoints, unless they have had them.
    fn enter(
        &mut self,
        process: &mut Process,
        module: &LoadedImage,
        function: PcRange,
        pc: Pc,
    ) -> Result<(), TraceError> {
        let record = self.coverage.function(module, function);
        let is_recheck = pc == function.start && std::mem::take(&mut record.awaits_recheck);
        if !self.entered.insert(module.address(function.start)) && !is_recheck {
            return Ok(());
        }
        let certain = MachineCode::new(&module.image.executable, [function]).certain_instructions(pc);
        let is_due = |pc: &Pc| is_recheck || !self.coverage.has_met(CodePoint::new(module, *pc));
        process.set_breakpoints(certain.into_iter().filter(is_due).map(|pc| module.address(pc)))
    }

    /// Brings the shadow stack up to date with the instruction that has just run.
    fn follow(&mut self, stepped: &SteppedInstruction, current: &SteppedInstruction, state: &ThreadState<'_>) {
        let has_left = stepped.module.image.id != current.module.image.id || stepped.function != current.function;
        let is_at_start = current.function.is_some_and(|function| function.start.0 == current.instruction.ip());
        let stack_pointer = state.register(state.machine().stack_pointer).unwrap_or(0) as u64;
        match (Transfer::of(&stepped.instruction), self.shadow_stack.last_mut()) {
            // Code may call the next instruction to learn its own address, or a retpoline's second half.
            (Transfer::Call(_), _) if !has_left && !is_at_start && current.function.is_some() => {}
            (Transfer::Call(_), _) if current.instruction.ip() == stepped.instruction.next_ip() && !is_at_start => {}
            (Transfer::Call(_), _) => self.shadow_stack.extend(ShadowFrame::observed(state)),
            (Transfer::Return, Some(_)) => self.follow_return(stepped, state, stack_pointer),
            (transfer, Some(frame))
                if has_left
                    && stack_pointer.wrapping_add(state.machine().address_bytes.into())
                        == frame.caller.stack_pointer =>
            {
                // A tail call. Its callee owes the registers as it finds them.
                if is_at_start && transfer != Transfer::Next {
                    self.shadow_stack.pop();
                    self.shadow_stack.extend(ShadowFrame::observed(state));
                }
            }
            (transfer, Some(frame)) if has_left && transfer.is_indirect_jump() => {
                if frame.has_loaded_stack_pointer || stack_pointer >= frame.caller.stack_pointer {
                    self.leave_shadow_stack();
                }
            }
            (_, Some(frame)) => frame.has_loaded_stack_pointer |= loads_stack_pointer(&stepped.instruction),
            (_, None) => {}
        }
    }

    fn follow_return(&mut self, stepped: &SteppedInstruction, state: &ThreadState<'_>, stack_pointer: u64) {
        let stack_pointer = stack_pointer.wrapping_sub(released_bytes(&stepped.instruction));
        let returns_there = |frame: &mut ShadowFrame| {
            (state.pc().0, stack_pointer) == (frame.caller.return_address, frame.caller.stack_pointer)
        };
        let Some(ShadowFrame { caller, is_observed, .. }) = self.shadow_stack.pop_if(returns_there) else {
            return self.leave_shadow_stack();
        };
        if !is_observed {
            return;
        }
        let Some(function) = stepped.function else { return };
        let record = self.coverage.function(&stepped.module, function);
        for (index, (&register, truth)) in state.machine().preserved.iter().zip(caller.preserved).enumerate() {
            let is_kept = state.register(Register(register)) == truth.map(u128::from);
            let seen = if is_kept { &mut record.seen_kept } else { &mut record.seen_changed };
            seen.insert(CallerPart::Preserved(index));
        }
    }

    /// For `longjmp`, a throw and a switch between coroutines. Such a function's rows may describe where it goes.
    fn leave_shadow_stack(&mut self) {
        for start in self.shadow_stack.pop().into_iter().flat_map(|frame| frame.entries) {
            self.coverage.note_stack_switch(start);
        }
        self.shadow_stack.clear();
    }

    /// Gives how often the instruction has been met.
    fn check(&mut self, process: &Process, current: &SteppedInstruction, state: &ThreadState<'_>) -> u8 {
        let SteppedInstruction { module, function, instruction } = current;
        let point = CodePoint::new(module, Pc(instruction.ip()));
        let row = module.image.executable.tables.row_at(point.pc);
        let shown = row.as_ref().ok().map(|row| row.caller_state(state));
        if self.shadow_stack.is_empty() {
            let arrival = Arrival { process, module, function: *function, pc: point.pc, state };
            let mut candidates = self.predecessors.callers(&arrival, &self.coverage);
            // Where several ways lead here, it may have come by the one that the row agrees with.
            candidates.sort_by_key(|(caller, _)| shown.as_ref().map(|shown| judge_caller(shown, caller).wrong.len()));
            self.shadow_stack.extend(candidates.into_iter().next().map(ShadowFrame::new));
        }
        if let (Some(frame), Some(function)) = (self.shadow_stack.last_mut(), function)
            && frame.entries.last() != Some(&CodePoint::new(module, function.start))
        {
            frame.entries.push(CodePoint::new(module, function.start));
        }
        let outcome = match (&row, shown, self.shadow_stack.last()) {
            (Err(Unwinding::Failed(UnwindError::NoTable)), ..) => InstructionOutcome::NoTable,
            (Err(Unwinding::Unsupported(limit)), ..) => InstructionOutcome::Unsupported(*limit),
            (Ok(row), ..) if has_no_caller(row) || is_stack_extension(module, point.pc) => InstructionOutcome::NoCaller,
            (Ok(row), Some(shown), Some(frame)) => {
                let judgement = judge_caller(&shown, &frame.caller);
                self.coverage.judged(process, (module, *function, point.pc), (row, state), &frame.caller, judgement)
            }
            (Ok(_), ..) if function.is_some_and(|function| function.contains(module.image.entry)) => {
                InstructionOutcome::NoCaller
            }
            (Ok(_), ..) => InstructionOutcome::NoTruth,
            (Err(_), ..) => self.coverage.malformed(module, *function, point.pc),
        };
        let visits = self.coverage.visit(point, outcome);
        if visits == 1 {
            self.predecessors.note(module, *function, instruction);
            self.progress.fetch_add(1, Ordering::Relaxed);
        }
        visits
    }

    /// Say a function has no rule for `rbx`, and moves into it an argument that its caller took from `rbx`. Then the row is
    /// right this time. If so, the function's next call is stepped too.
    fn may_be_right_by_chance(&mut self, stepped: &SteppedInstruction, current: &SteppedInstruction) -> bool {
        if stepped.function != current.function {
            return false;
        }
        let is_load = stepped.instruction.memory_base().is_gpr();
        let register = overwritten_register(&stepped.instruction);
        let index = current
            .module
            .image
            .executable
            .machine
            .preserved
            .iter()
            .position(|&preserved| Some(Register(preserved)) == register);
        let (Some(register), Some(index), Some(function)) = (register, index, current.function) else { return false };
        let (pc, part) = (Pc(current.instruction.ip()), CallerPart::Preserved(index));
        let has_no_rule =
            |pc| current.module.image.executable.tables.row_at(pc).is_ok_and(|row| row.rule(register).is_none());
        // A load after which the rule ends restores the register.
        let is_restored = is_load && !has_no_rule(Pc(stepped.instruction.ip()));
        if is_restored || !has_no_rule(pc) || !self.coverage.is_right(CodePoint::new(&current.module, pc), part) {
            return false;
        }
        self.coverage.function(&current.module, function).doubted.insert(part);
        true
    }
}

/// A thread's first frame, or the return from a signal's handler.
fn has_no_caller(row: &UnwindRow) -> bool {
    row.is_signal_frame || matches!(row.rule(row.return_address), Some(UnwindRule::Undefined))
}

/// The routine behind `-fsplit-stack` calls the rest of its caller, and so its rows leave that frame out on purpose.
fn is_stack_extension(module: &LoadedImage, pc: Pc) -> bool {
    module.image.executable.symbol_at(pc).is_some_and(|symbol| symbol.name.as_str() == "__morestack")
}
