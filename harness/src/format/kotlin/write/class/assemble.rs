//! JVM bytecode for lowered code, with the instruction sizes that kotlinc's has.

use crate::bytes::ByteWriter;
use crate::format::Inexpressible;
use crate::format::kotlin::class::{GOTO, IFEQ, IINC, ILOAD, ILOAD_0, ISTORE, ISTORE_0, NOP, RETURN, WIDE};
use crate::format::kotlin::write::contents::{References, SlotLayout};
use crate::program::{FunctionDef, Op, Operand, Register, Routine};

const ICONST_0: u8 = 0x03;
const BIPUSH: u8 = 0x10;
const SIPUSH: u8 = 0x11;
const LDC_W: u8 = 0x13;
const POP: u8 = 0x57;
const IFNE: u8 = 0x9a;
const INVOKESTATIC: u8 = 0xb8;

pub fn machine(routine: &Routine, function: &FunctionDef) -> Result<SlotLayout, Inexpressible> {
    let machine = SlotLayout::new(routine, function, None);
    if machine.parameters > u8::MAX.into() || machine.slot_count() > u16::MAX.into() {
        return Err(Inexpressible("more parameters or slots than the JVM allows"));
    }
    Ok(machine)
}

pub fn size(machine: &SlotLayout, op: &Op, scratch: &mut ByteWriter) -> u64 {
    scratch.clear();
    assemble(machine, op, References::default(), scratch);
    scratch.len() as u64
}

/// `out` is big-endian.
pub fn assemble(machine: &SlotLayout, op: &Op, links: References, out: &mut ByteWriter) {
    let start = out.len();
    let branch = |out: &mut ByteWriter, opcode| {
        let distance = links.distance - (out.len() - start) as i16;
        with_word(out, opcode, distance.cast_unsigned());
    };
    match *op {
        Op::Label(_) => {}
        Op::Prologue => {
            if let Some(marker) = machine.body_marker {
                store(out, Register(marker), Operand::Constant(0));
            }
        }
        Op::Store { register, value } => store(out, register, value),
        Op::Enter { marker } => store(out, marker, Operand::Constant(0)),
        Op::Leave | Op::Resume | Op::Suspend => {
            out.u8(NOP);
        }
        Op::Work(value) => {
            push(out, value);
            out.u8(POP);
        }
        Op::Probe(_) => {
            with_word(out, LDC_W, links.string);
            with_word(out, INVOKESTATIC, links.method);
            out.u8(POP);
        }
        Op::Call { ref arguments, .. } => {
            for &argument in arguments {
                push(out, argument);
            }
            with_word(out, INVOKESTATIC, links.method);
        }
        Op::BranchIfZero { condition, .. } => {
            push(out, condition);
            branch(out, IFEQ);
        }
        Op::Countdown { register, .. } => {
            with_slot(out, IINC, register);
            // The increment, -1, is as wide as the slot.
            out.field(u64::MAX, if register.0 > u8::MAX.into() { 2 } else { 1 });
            push(out, Operand::Register(register));
            branch(out, IFNE);
        }
        Op::Jump(_) => branch(out, GOTO),
        Op::Return => {
            out.u8(RETURN);
        }
    }
}

fn push(out: &mut ByteWriter, value: Operand) {
    match value {
        Operand::Constant(small @ -1..=5) => {
            out.u8(ICONST_0.wrapping_add_signed(small as i8));
        }
        Operand::Constant(byte @ -128..=127) => {
            out.raw(&[BIPUSH, byte as u8]);
        }
        Operand::Constant(word) => with_word(out, SIPUSH, word.cast_unsigned()),
        Operand::Register(Register(low @ 0..=3)) => {
            out.u8(ILOAD_0 + low as u8);
        }
        Operand::Register(register) => with_slot(out, ILOAD, register),
    }
}

fn store(out: &mut ByteWriter, register: Register, value: Operand) {
    push(out, value);
    match register.0 {
        low @ 0..=3 => {
            out.u8(ISTORE_0 + low as u8);
        }
        _ => with_slot(out, ISTORE, register),
    }
}

fn with_slot(out: &mut ByteWriter, opcode: u8, Register(slot): Register) {
    if let Ok(slot) = u8::try_from(slot) {
        out.raw(&[opcode, slot]);
    } else {
        out.u8(WIDE);
        with_word(out, opcode, slot as u16);
    }
}

fn with_word(out: &mut ByteWriter, opcode: u8, word: u16) {
    out.u8(opcode).u16(word);
}
