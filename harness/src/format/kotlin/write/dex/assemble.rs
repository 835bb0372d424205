//! Dalvik bytecode for lowered code.

use crate::bytes::ByteWriter;
use crate::format::Inexpressible;
use crate::format::kotlin::write::contents::{References, SlotLayout, operand_count};
use crate::program::{FunctionDef, Op, Operand, Register, Routine};

const NOP: u8 = 0x00;
const MOVE_FROM16: u8 = 0x02;
const RETURN_VOID: u8 = 0x0e;
const CONST_4: u8 = 0x12;
const CONST_16: u8 = 0x13;
const CONST_STRING: u8 = 0x1a;
const GOTO_16: u8 = 0x29;
const IF_EQZ: u8 = 0x38;
const IF_NEZ: u8 = 0x39;
const INVOKE_STATIC_RANGE: u8 = 0x77;
const ADD_INT_LIT8: u8 = 0xd8;

pub fn machine(routine: &Routine, function: &FunctionDef) -> Result<SlotLayout, Inexpressible> {
    let machine = SlotLayout::new(routine, function, Some(operand_count(routine).max(1)));
    if machine.slot_count() > u8::MAX.into() {
        return Err(Inexpressible("more than 255 Dalvik registers"));
    }
    Ok(machine)
}

pub fn size(machine: &SlotLayout, op: &Op, scratch: &mut ByteWriter) -> u64 {
    scratch.clear();
    assemble(machine, op, References::default(), scratch);
    scratch.len() as u64 / 2
}

pub fn assemble(machine: &SlotLayout, op: &Op, links: References, out: &mut ByteWriter) {
    let start = out.len();
    let slot = |Register(register)| machine.slot(register) as u8;
    let set = |out: &mut ByteWriter, to: u8, value| match value {
        Operand::Constant(small @ -8..=7) if to < 16 => {
            out.raw(&[CONST_4, (small as u8) << 4 | to]);
        }
        Operand::Constant(word) => with_unit(out, CONST_16, to, word.cast_unsigned()),
        Operand::Register(from) => with_unit(out, MOVE_FROM16, to, slot(from).into()),
    };
    let branch = |out: &mut ByteWriter, opcode, register| {
        let distance = links.distance - ((out.len() - start) / 2) as i16;
        with_unit(out, opcode, register, distance.cast_unsigned());
    };
    // The arguments are in the scratch registers, from v0 on.
    let invoke = |out: &mut ByteWriter, count| {
        with_unit(out, INVOKE_STATIC_RANGE, count, links.method);
        out.raw(&[0, 0]);
    };
    match *op {
        Op::Label(_) => {}
        Op::Prologue => {
            if let Some(marker) = machine.body_marker {
                set(out, slot(Register(marker)), Operand::Constant(0));
            }
        }
        Op::Store { register, value } => set(out, slot(register), value),
        Op::Enter { marker } => set(out, slot(marker), Operand::Constant(0)),
        Op::Leave | Op::Resume | Op::Suspend => {
            out.raw(&[NOP, 0]);
        }
        Op::Work(value) => set(out, 0, value),
        Op::Probe(_) => {
            with_unit(out, CONST_STRING, 0, links.string);
            invoke(out, 1);
        }
        Op::Call { ref arguments, .. } => {
            for (&argument, to) in arguments.iter().zip(0..) {
                set(out, to, argument);
            }
            invoke(out, arguments.len() as u8);
        }
        Op::BranchIfZero { condition: Operand::Register(register), .. } => branch(out, IF_EQZ, slot(register)),
        Op::BranchIfZero { condition, .. } => {
            set(out, 0, condition);
            branch(out, IF_EQZ, 0);
        }
        Op::Countdown { register, .. } => {
            out.raw(&[ADD_INT_LIT8, slot(register), slot(register), 0xff]);
            branch(out, IF_NEZ, slot(register));
        }
        Op::Jump(_) => branch(out, GOTO_16, 0),
        Op::Return => {
            out.raw(&[RETURN_VOID, 0]);
        }
    }
}

fn with_unit(out: &mut ByteWriter, opcode: u8, register: u8, unit: u16) {
    out.u8(opcode).u8(register).u16(unit);
}
