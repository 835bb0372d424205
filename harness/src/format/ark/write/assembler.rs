//! Writes one method's instructions, and notes the source position of each.

use crate::format::Inexpressible;
use crate::format::ark::opcodes::op;
use crate::model::{LineRow, PcRange, Position};

/// The first of the registers that hold no variable. They follow the function, `new.target` and
/// `this`. Most instructions reach only 256 registers, so higher ones pass through this one.
pub const SCRATCH: u16 = 3;

/// A count or an index as a 16-bit operand.
pub fn operand(value: usize) -> Result<u16, Inexpressible> {
    u16::try_from(value).map_err(|_| Inexpressible("more than 65,535 registers, slots or ids"))
}

pub struct Assembler {
    pub code: Vec<u8>,
    pub lines: Vec<LineRow>,
    /// Of the instructions to come.
    pub position: Position,
    pub is_wide: bool,
}

/// A jump forward, whose target is not yet known.
#[must_use]
pub struct ForwardJump(usize);

impl Assembler {
    pub fn new(position: Position, is_wide: bool) -> Self {
        Self { code: Vec::with_capacity(256), lines: Vec::with_capacity(16), position, is_wide }
    }

    pub fn pc(&self) -> u32 {
        self.code.len() as u32
    }

    /// The pcs from `start` to here.
    pub fn since(&self, start: u32) -> PcRange {
        PcRange::new(start.into(), self.pc().into())
    }

    #[inline]
    pub fn emit(&mut self, opcode: u16, operands: &[u8]) {
        let start = self.pc();
        let [prefix, last] = opcode.to_be_bytes();
        if prefix != 0 {
            self.code.push(prefix);
        }
        self.code.push(last);
        self.code.extend_from_slice(operands);
        self.note_position(start);
    }

    fn note_position(&mut self, start: u32) {
        let range = self.since(start);
        match self.lines.last_mut() {
            Some(row) if row.position == self.position => row.range.end = range.end,
            _ => self.lines.push(LineRow { range, position: self.position.clone() }),
        }
    }

    pub fn emit_words(&mut self, opcode: u16, first: u16, second: u16) {
        self.emit(opcode, &(u32::from(first) | u32::from(second) << 16).to_le_bytes());
    }

    pub fn load_integer(&mut self, value: i16) {
        self.emit(op::LOAD_INTEGER, &i32::from(value).to_le_bytes());
    }

    pub fn load(&mut self, register: u16) {
        match u8::try_from(register) {
            Ok(low) => self.emit(op::LOAD_REGISTER, &[low]),
            Err(_) => {
                self.emit_words(op::MOVE_16, SCRATCH, register);
                self.load(SCRATCH);
            }
        }
    }

    pub fn store(&mut self, register: u16) {
        match u8::try_from(register) {
            Ok(low) => self.emit(op::STORE_REGISTER, &[low]),
            Err(_) => {
                self.store(SCRATCH);
                self.emit_words(op::MOVE_16, register, SCRATCH);
            }
        }
    }

    pub fn load_slot(&mut self, level: u16, slot: u16) {
        self.access([op::LOAD_SLOT_4, op::LOAD_SLOT_8, op::LOAD_SLOT_16], level, slot);
    }

    pub fn store_slot(&mut self, level: u16, slot: u16) {
        self.access([op::STORE_SLOT_4, op::STORE_SLOT_8, op::STORE_SLOT_16], level, slot);
    }

    fn access(&mut self, [nibbles, bytes, words]: [u16; 3], level: u16, slot: u16) {
        match (u8::try_from(level), u8::try_from(slot)) {
            (Ok(level @ ..16), Ok(slot @ ..16)) if !self.is_wide => self.emit(nibbles, &[level | slot << 4]),
            (Ok(level), Ok(slot)) if !self.is_wide => self.emit(bytes, &[level, slot]),
            _ => self.emit_words(words, level, slot),
        }
    }

    pub fn push_environment(&mut self, size: u16, names: u16) {
        let [low, high] = names.to_le_bytes();
        match u8::try_from(size) {
            Ok(size) if !self.is_wide => self.emit(op::NEW_NAMED_ENV_8, &[size, low, high]),
            _ => self.emit_words(op::NEW_NAMED_ENV_16, size, names),
        }
    }

    /// The first operand, here as in other instructions, is a slot for the interpreter's cache.
    pub fn define_function(&mut self, method: u16, parameters: u8) {
        let [low, high] = method.to_le_bytes();
        if self.is_wide {
            self.emit(op::DEFINE_FUNC_16, &[0, 0, low, high, parameters]);
        } else {
            self.emit(op::DEFINE_FUNC_8, &[0, low, high, parameters]);
        }
    }

    pub fn jump_forward(&mut self, opcode: u16) -> ForwardJump {
        let start = self.code.len();
        self.emit(opcode, &[0; 4]);
        ForwardJump(start)
    }

    /// Makes the jump land here.
    pub fn land(&mut self, ForwardJump(start): ForwardJump) {
        let distance = (self.code.len() - start) as u32;
        self.code[start + 1..start + 5].copy_from_slice(&distance.to_le_bytes());
    }

    pub fn jump_back(&mut self, opcode: u16, target: u32) {
        self.emit(opcode, &target.wrapping_sub(self.pc()).to_le_bytes());
    }
}
