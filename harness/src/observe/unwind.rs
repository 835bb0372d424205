//! Recovers each physical frame's registers, from the innermost frame outward.
//!
//! Say the row at frame 0's pc is `cfa = rbp + 16, rbp at cfa - 16, return address at cfa - 8`. Then frame 1 has the
//! stack pointer `rbp + 16`, and takes its `rbp` and its pc from those two words. Its `rbx` is frame 0's, since callees
//! must keep that register and the row does not mention it. Its `rax` is gone.

use gimli::Register;

use super::executable::Executable;
use super::expression::FrameState;
use super::number::Number;
use super::target::Target;
use super::unwind_table::{UnwindRow, UnwindRule};
use crate::model::{Argument, Pc};
use crate::stop::{Address, Limit, LocationError, NoValue, UnwindError, Unwinding};

/// Each frame lies above the last, so this only bounds the time.
const MAX_FRAMES: usize = 4096;
/// AArch64 puts a return address's signature above these.
const ADDRESS_BITS: u32 = 48;

pub struct MachineFrame {
    /// In the file. For a caller, the last byte of its call.
    pub pc: Pc,
    /// `None` in the innermost frame, which has the target's. A caller lacks those that its callee was free to change.
    registers: Option<Vec<(Register, u128)>>,
    /// `None` if its row does not give it.
    cfa: Option<Address>,
}

impl MachineFrame {
    fn innermost(target: &dyn Target) -> Self {
        Self { pc: Pc(target.pc().0.wrapping_sub(target.load_bias())), registers: None, cfa: None }
    }
}

/// A program's physical frames, innermost first. There is at least one.
pub struct MachineStack {
    pub frames: Vec<MachineFrame>,
    pub unwinding: Unwinding,
}

/// A frame as its unwind rules see it.
pub(super) struct Registers<'a> {
    pub target: &'a dyn Target,
    pub frame: &'a MachineFrame,
}

impl FrameState for Registers<'_> {
    fn target(&self) -> &dyn Target {
        self.target
    }

    fn register(&self, register: Register) -> Result<u128, NoValue> {
        if (self.target.machine().register_name)(register).is_none() {
            let why = format_args!("the machine has no register {}", register.0);
            return Err(NoValue::bad(LocationError::NoRegister, why));
        }
        let value = match &self.frame.registers {
            None => self.target.register(register),
            Some(known) => known.iter().find(|(number, _)| *number == register).map(|(_, value)| *value),
        };
        value.ok_or(NoValue::OptimizedOut)
    }

    fn frame_base(&self) -> Result<u128, NoValue> {
        Err(NoValue::bad(LocationError::NoFrameBase, "an unwind rule has no frame base"))
    }

    fn cfa(&self) -> Result<Address, NoValue> {
        self.frame
            .cfa
            .ok_or_else(|| NoValue::bad(LocationError::NoFrameBase, "no unwind table gives the frame address"))
    }

    fn argument(&self, _: Argument) -> Result<Number, NoValue> {
        Err(NoValue::OptimizedOut)
    }
}

impl Registers<'_> {
    fn apply(&self, rule: &UnwindRule) -> Result<u64, NoValue> {
        let (value, is_address) = match rule {
            UnwindRule::Undefined => return Err(NoValue::OptimizedOut),
            UnwindRule::Register(register, offset) => {
                ((self.register(*register)? as u64).wrapping_add_signed(*offset), false)
            }
            UnwindRule::FromCfa { offset, is_address } => (self.cfa()?.0.wrapping_add_signed(*offset), *is_address),
            UnwindRule::Expression { expression, is_address } => {
                (expression.number(self, self.frame.cfa)? as u64, *is_address)
            }
        };
        let machine = self.target.machine();
        let value = machine.wrap(value);
        if is_address { Ok(self.target.number(Address(value), machine.address_bytes)? as u64) } else { Ok(value) }
    }

    fn in_caller(&self, row: &UnwindRow, register: Register) -> Result<u64, NoValue> {
        match row.rule(register) {
            Some(rule) => self.apply(rule),
            None => Ok(self.register(register)? as u64),
        }
    }
}

/// What one row says of the innermost frame's caller.
pub struct CallerState {
    pub stack_pointer: Result<u64, NoValue>,
    pub return_address: Result<u64, NoValue>,
    /// In the order of the machine's preserved registers.
    pub preserved: Vec<Result<u64, NoValue>>,
}

impl UnwindRow {
    pub fn caller_state(&self, target: &dyn Target) -> CallerState {
        let (machine, mut frame) = (target.machine(), MachineFrame::innermost(target));
        let cfa = Registers { target, frame: &frame }.apply(&self.cfa);
        frame.cfa = cfa.clone().ok().map(Address);
        let callee = Registers { target, frame: &frame };
        CallerState {
            stack_pointer: self.rule(machine.stack_pointer).map_or(cfa, |rule| callee.apply(rule)),
            return_address: callee.in_caller(self, self.return_address),
            preserved: machine.preserved.iter().map(|&register| callee.in_caller(self, Register(register))).collect(),
        }
    }
}

/// For `map_err`: the tables are at fault, unless scopesmith is.
fn failed(error: UnwindError) -> impl FnOnce(NoValue) -> Unwinding {
    move |cause| {
        if let NoValue::Unsupported(limit) = cause { Unwinding::Unsupported(limit) } else { Unwinding::Failed(error) }
    }
}

impl Executable {
    /// Ends below the first caller whose symbol `is_outermost`, as a debugger ends at `main`.
    pub fn unwind(&self, target: &dyn Target, is_outermost: &dyn Fn(&str) -> bool) -> MachineStack {
        self.unwind_at_most(MAX_FRAMES, target, is_outermost)
    }

    pub fn unwind_at_most(
        &self,
        most: usize,
        target: &dyn Target,
        is_outermost: &dyn Fn(&str) -> bool,
    ) -> MachineStack {
        let (mut frames, mut frame) = (Vec::new(), MachineFrame::innermost(target));
        let unwinding = loop {
            let caller = self.caller_of(target, &mut frame);
            frames.push(frame);
            frame = match caller {
                Ok(caller) if self.symbol_at(caller.pc).is_some_and(|symbol| is_outermost(&symbol.name)) => {
                    break Unwinding::Complete;
                }
                Ok(_) if frames.len() >= most => break Unwinding::Unsupported(Limit::Recording),
                Ok(caller) => caller,
                Err(ending) => break ending,
            };
        };
        MachineStack { frames, unwinding }
    }

    /// Also gives `frame` its address.
    fn caller_of(&self, target: &dyn Target, frame: &mut MachineFrame) -> Result<MachineFrame, Unwinding> {
        let (machine, row) = (target.machine(), self.unwind_row(frame.pc)?);
        let cfa = Registers { target, frame }.apply(&row.cfa).map_err(failed(UnwindError::NoFrameAddress))?;
        frame.cfa = Some(Address(cfa));
        let callee = Registers { target, frame };
        if callee.register(machine.stack_pointer).is_ok_and(|stack_pointer| u128::from(cfa) <= stack_pointer) {
            return Err(Unwinding::Failed(UnwindError::NotAboveCallee));
        }
        let mut return_address =
            callee.in_caller(&row, row.return_address).map_err(failed(UnwindError::NoReturnAddress))?;
        if row.is_signed {
            return_address &= (1 << ADDRESS_BITS) - 1;
        }
        let pc = Pc(return_address.wrapping_sub(target.load_bias()).wrapping_sub(1));
        if !self.is_code(pc) {
            return Err(Unwinding::Failed(UnwindError::NotInCode));
        }
        let mut registers = vec![(machine.stack_pointer, cfa.into())];
        for register in machine.preserved.iter().copied().map(Register) {
            match callee.in_caller(&row, register) {
                Ok(value) => registers.push((register, value.into())),
                Err(NoValue::OptimizedOut) => {}
                Err(cause) => return Err(failed(UnwindError::NoSavedRegister)(cause)),
            }
        }
        Ok(MachineFrame { pc, registers: Some(registers), cfa: None })
    }
}
