//! Finds a frame's true caller when a thread has run freely up to an instruction that is new.
//!
//! It has come from an instruction that leaves the frame as it is, since all others are stepped: from a jump, a system call, a
//! repeated string instruction, or a call that has returned or thrown. That one's row has been checked, and still holds.

use gimli::Register;
use rustc_hash::{FxHashMap, FxHashSet};

use super::coverage::{CodePoint, UnwindCoverage};
use crate::judge::{CallerPart, TrueCaller};
use crate::model::{Pc, PcRange};
use crate::observe::Target;
use crate::stop::Address;
use crate::tracer::{LoadedImage, Process, ThreadState};
use crate::x86::{Destination, Instruction, MachineCode, Transfer, instruction_at, released_bytes};

/// `mov $15,%rax; syscall`
const SIGNAL_RETURN: [u8; 9] = [0x48, 0xc7, 0xc0, 15, 0, 0, 0, 0x0f, 0x05];

/// The instructions that have run and that leave the frame as it is, by where they lead.
#[derive(Default)]
pub struct Predecessors {
    direct: FxHashMap<CodePoint, Vec<Pc>>,
    /// These two are by the start of their function.
    indirect_jumps: FxHashMap<CodePoint, Vec<Pc>>,
    calls: FxHashMap<CodePoint, Vec<Pc>>,
    return_addresses: FxHashSet<CodePoint>,
}

#[derive(Clone, Copy)]
pub struct Arrival<'a> {
    pub process: &'a Process,
    pub module: &'a LoadedImage,
    pub function: Option<PcRange>,
    pub pc: Pc,
    pub state: &'a ThreadState<'a>,
}

/// For a thread that stands at a function's first instruction.
pub fn caller_at_entry(state: &ThreadState<'_>) -> Option<TrueCaller> {
    let machine = state.machine();
    let register = |register| state.register(register).map(|value| value as u64);
    let top = Address(register(machine.stack_pointer)?);
    Some(TrueCaller {
        stack_pointer: top.plus(machine.address_bytes.into()).0,
        return_address: state.number(top, machine.address_bytes).ok()? as u64,
        preserved: machine.preserved.iter().map(|&number| register(Register(number))).collect(),
    })
}

impl Predecessors {
    pub fn note(&mut self, module: &LoadedImage, function: Option<PcRange>, instruction: &Instruction) {
        let (pc, transfer) = (Pc(instruction.ip()), Transfer::of(instruction));
        let next = CodePoint::new(module, Pc(instruction.next_ip()));
        let holder = CodePoint::new(module, function.map_or(pc, |function| function.start));
        if let Some(target) = transfer.jump_target() {
            self.direct.entry(CodePoint::new(module, target)).or_default().push(pc);
        } else if transfer.is_indirect_jump() {
            self.indirect_jumps.entry(holder).or_default().push(pc);
        } else if let Transfer::Call(_) = transfer {
            self.calls.entry(holder).or_default().push(pc);
            self.return_addresses.insert(next);
        }
        let keeps_frame = matches!(transfer, Transfer::Branch(_) | Transfer::Call(_) | Transfer::SystemCall)
            || instruction.is_string_instruction();
        // What follows a call that never returns may be another function.
        if keeps_frame && function.is_some_and(|function| function.contains(next.pc)) {
            self.direct.entry(next).or_default().push(pc);
        }
    }

    /// Each way to arrive gives one, with whether it owes nothing to a table.
    pub fn callers(&self, arrival: &Arrival<'_>, coverage: &UnwindCoverage) -> Vec<(TrueCaller, bool)> {
        let (Arrival { module, pc, state, .. }, Some(function)) = (*arrival, arrival.function) else {
            return Vec::new();
        };
        let is_possible =
            |caller: &TrueCaller| self.may_be_returned_to(arrival.process, caller.return_address, coverage);
        if self.is_entry(arrival, function) {
            return Vec::from_iter(caller_at_entry(state).filter(is_possible).map(|caller| (caller, true)));
        }
        let listed =
            |map: &FxHashMap<CodePoint, Vec<Pc>>, pc| map.get(&CodePoint::new(module, pc)).cloned().unwrap_or_default();
        let derive = |from: Vec<Pc>, is_throw: bool| -> Vec<(TrueCaller, bool)> {
            let callers = from.into_iter().filter_map(|from| caller_by_row_at(from, is_throw, arrival, coverage));
            callers.filter(is_possible).map(|caller| (caller, false)).collect()
        };
        let mut callers =
            derive([listed(&self.direct, pc), listed(&self.indirect_jumps, function.start)].concat(), false);
        if callers.is_empty() {
            // Its step has raised a signal.
            callers = derive(vec![pc], false);
        }
        if callers.is_empty() && !self.direct.contains_key(&CodePoint::new(module, pc)) {
            callers = derive(listed(&self.calls, function.start), true);
        }
        callers
    }

    /// A function's cold part has an entry of its own, but is jumped to with a frame on the stack.
    fn is_entry(&self, &Arrival { module, pc, .. }: &Arrival<'_>, function: PcRange) -> bool {
        let has_frame = |pc: Pc| module.image.has_frame(pc) == Some(true);
        let mut jumps = self
            .direct
            .get(&CodePoint::new(module, pc))
            .into_iter()
            .flatten()
            .filter(|&&from| !function.contains(from));
        pc == function.start
            && match module.image.executable.symbols.at(pc) {
                Some(symbol) if !symbol.name.contains(".cold") => !has_frame(pc) || !jumps.any(|&from| has_frame(from)),
                _ => !has_frame(pc) && !jumps.any(|&from| has_frame(from)),
            }
    }

    /// Every call that has run in a known function has been seen. So a row that gives another address does not apply here.
    fn may_be_returned_to(&self, process: &Process, address: u64, coverage: &UnwindCoverage) -> bool {
        let Some(module) = process.module_at(Address(address)) else {
            // Code that was made at run time, or the kernel's.
            return process.is_executable(Address(address));
        };
        let (pc, image) = (module.pc(Address(address)), &module.image);
        let has_run = |function: PcRange| coverage.has_met(CodePoint::new(module, function.start));
        self.return_addresses.contains(&CodePoint::new(module, pc))
            || image.executable.bytes(PcRange::new(pc.0, pc.0.saturating_add(9))) == SIGNAL_RETURN
            || (image.executable.is_code(pc)
                && image.function_at(pc).is_none_or(|function| function.start == pc && !has_run(function)))
    }
}

/// On i386 a callee may take an argument off the stack. Each of its returns then says so.
fn released_by_callee(from: Pc, &Arrival { module, .. }: &Arrival<'_>) -> i64 {
    let (image, executable) = (&module.image, &module.image.executable);
    if executable.machine.address_bytes == 8 {
        return 0;
    }
    let Transfer::Call(Destination::At(callee)) = Transfer::of(&instruction_at(executable, from)) else { return 0 };
    let code = MachineCode::new(executable, image.function_at(callee));
    code.instructions
        .iter()
        .find(|instruction| Transfer::of(instruction) == Transfer::Return)
        .map_or(0, |instruction| released_bytes(instruction) as i64)
}

fn caller_by_row_at(from: Pc, is_throw: bool, arrival: &Arrival<'_>, coverage: &UnwindCoverage) -> Option<TrueCaller> {
    let Arrival { module, state, .. } = *arrival;
    let is_sound = |part| coverage.is_sound(module, from, part);
    if !is_sound(CallerPart::StackPointer) || !is_sound(CallerPart::ReturnAddress) {
        return None;
    }
    let row = module.image.executable.tables.row_at(from).ok()?;
    let pushed = if is_throw { row.argument_bytes as i64 } else { released_by_callee(from, arrival) };
    let shown = row.caller_state(&state.moved(module.address(from), pushed.wrapping_neg()));
    let known = |(index, value): (usize, Result<u64, _>)| {
        if is_sound(CallerPart::Preserved(index)) { value.ok() } else { None }
    };
    Some(TrueCaller {
        stack_pointer: shown.stack_pointer.ok()?,
        return_address: shown.return_address.ok()?,
        preserved: shown.preserved.into_iter().enumerate().map(known).collect(),
    })
}
