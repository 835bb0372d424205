//! x86-64 code and call frame information. Each register of the lowered code is a slot of the frame.

use gimli::constants as dw;

use super::section::Section;
use crate::model::PcRange;
use crate::program::{Op, Operand, Register};

pub const SLOT_SIZE: u8 = 4;
/// The return address and the saved rbp lie between the canonical frame address and rbp.
const LINKAGE: i64 = 16;
/// Fills the gaps between functions.
pub const TRAP: u8 = 0xcc;
/// `xor ebp, ebp`, which marks the outermost frame.
pub const ENTRY: &[u8] = &[0x31, 0xed];
/// The system call `exit(0)`.
pub const EXIT: &[u8] = &[0xb8, 60, 0, 0, 0, 0x31, 0xff, 0x0f, 0x05];

/// `mov rdi, rsp` before a call, which gives the callee its frame address as an argument.
pub const PASS_FRAME: &[u8] = &[0x48, 0x89, 0xe7];

const RBP: u8 = gimli::X86_64::RBP.0 as u8;
const RSP: u8 = gimli::X86_64::RSP.0 as u8;
const RETURN_ADDRESS: u8 = gimli::X86_64::RA.0 as u8;

/// A slot's offset from the canonical frame address, which is every function's frame base.
pub fn slot(register: u32) -> i64 {
    -LINKAGE - i64::from(SLOT_SIZE) * (i64::from(register) + 1)
}

pub fn size(op: &Op) -> u64 {
    let mut size = 0;
    assemble(op, 0, 0, &mut |bytes| size += bytes.len() as u64);
    size
}

/// `distance` leads from the end of a branch or call to its target.
pub fn assemble(op: &Op, register_count: u32, distance: i64, out: &mut impl FnMut(&[u8])) {
    let mut emit = |opcode: &[u8], operand: Option<i64>| {
        out(opcode);
        if let Some(operand) = operand {
            out(&(operand as i32).to_le_bytes());
        }
    };
    let local = |register: &Register| Some(slot(register.0) + LINKAGE);
    let load_eax = |value: &Operand| match value {
        Operand::Constant(value) => (&[0xb8][..], Some(i64::from(*value))),
        Operand::Register(register) => (&[0x8b, 0x85][..], local(register)),
    };
    if let Op::Store { value, .. } | Op::Work(value) | Op::BranchIfZero { condition: value, .. } = op {
        let (opcode, operand) = load_eax(value);
        emit(opcode, operand);
    }
    match op {
        Op::Label(_) | Op::Enter { .. } | Op::Leave | Op::Resume | Op::Work(_) => {}
        // push rbp; mov rbp, rsp; sub rsp, size
        Op::Prologue => {
            let size = (register_count * u32::from(SLOT_SIZE)).next_multiple_of(16);
            emit(&[0x55, 0x48, 0x89, 0xe5, 0x48, 0x81, 0xec], Some(size.into()));
        }
        Op::Store { register, .. } => emit(&[0x89, 0x85], local(register)),
        Op::Probe(_) => emit(&[0x90], None),
        // pause
        Op::Suspend => emit(&[0xf3, 0x90], None),
        Op::Call { arguments, .. } => {
            // The caller fills the callee's slots, so parameters are in place from its first byte.
            for (index, argument) in (0..).zip(arguments) {
                let (opcode, operand) = load_eax(argument);
                emit(opcode, operand);
                emit(&[0x89, 0x84, 0x24], Some(slot(index)));
            }
            emit(&[0xe8], Some(distance));
        }
        // test eax, eax; jz
        Op::BranchIfZero { .. } => emit(&[0x85, 0xc0, 0x0f, 0x84], Some(distance)),
        // dec; jnz
        Op::Countdown { register, .. } => {
            emit(&[0xff, 0x8d], local(register));
            emit(&[0x0f, 0x85], Some(distance));
        }
        Op::Jump(_) => emit(&[0xe9], Some(distance)),
        // leave; ret
        Op::Return => emit(&[0xc9, 0xc3], None),
    }
}

/// What the stack looks like at the first byte of a stretch of code.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EntryState {
    ProcessStart,
    Call,
    /// A cold part, whose function has made its frame already.
    Jump,
}

/// Writes `.debug_frame`, always in the 32-bit format.
pub struct FrameTable<'s>(&'s mut Section);

impl<'s> FrameTable<'s> {
    pub fn new(section: &'s mut Section) -> Self {
        let mut table = Self(section);
        table.record(u32::MAX, |out| {
            // Version 1, no augmentation, code alignment 1, data alignment -8.
            out.raw(&[1, 0, 1, 0x78, RETURN_ADDRESS]);
            out.raw(&[dw::DW_CFA_def_cfa.0, RSP, 8, dw::DW_CFA_offset.0 | RETURN_ADDRESS, 1]);
        });
        table
    }

    /// `returns` are the pcs of the `Return` operations in `range`, ascending.
    pub fn describe(&mut self, range: PcRange, arrival: EntryState, returns: impl Iterator<Item = PcRange>) {
        const FRAMED: [u8; 3] = [dw::DW_CFA_def_cfa.0, RBP, LINKAGE as u8];
        const RBP_SAVED: [u8; 2] = [dw::DW_CFA_offset.0 | RBP, 2];
        let advance = |bytes: u8| dw::DW_CFA_advance_loc.0 | bytes;
        self.record(0, |out| {
            out.address(range.start.0);
            out.field(range.len(), 8);
            let mut pc = range.start.0;
            match arrival {
                EntryState::ProcessStart => {
                    out.raw(&[dw::DW_CFA_undefined.0, RETURN_ADDRESS]);
                }
                EntryState::Call => {
                    out.raw(&[advance(1), dw::DW_CFA_def_cfa_offset.0, LINKAGE as u8]);
                    out.raw(&RBP_SAVED);
                    out.u8(advance(3));
                    out.raw(&FRAMED);
                    pc += 4;
                }
                EntryState::Jump => {
                    out.raw([&FRAMED[..], &RBP_SAVED].concat().as_slice());
                }
            }
            for leave in returns {
                out.u8(dw::DW_CFA_advance_loc4.0);
                out.field(leave.start.0 + 1 - pc, 4);
                out.raw(&[dw::DW_CFA_def_cfa.0, RSP, 8]);
                pc = leave.end.0;
                if leave.end < range.end {
                    out.u8(advance(1));
                    out.raw(&FRAMED);
                }
            }
        });
    }

    fn record(&mut self, id: u32, contents: impl FnOnce(&mut Section)) {
        let length = self.0.field(0, 4);
        self.0.field(id.into(), 4);
        contents(self.0);
        let end = self.0.len().next_multiple_of(8);
        self.0.pad_to(end, dw::DW_CFA_nop.0);
        self.0.set_length(length);
    }
}
