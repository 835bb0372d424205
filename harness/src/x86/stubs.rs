//! The code that counts a call inside the traced process, and traps only at the calls that are wanted.
//!
//! `call f` is redirected to a stub, so the return address stays as it was:
//!
//! ```text
//!     call fill                 only in a run that fills the stack
//!     incq %gs:COUNTER
//!     subq $1, %gs:COUNTDOWN
//!     jnc 1f
//!     int3                      the state is that at the first instruction of f
//! 1:  jmp f
//! ```
//!
//! It changes only flags, which no call keeps. Programs for Linux leave `gs` alone, so it can give each thread its own counters.

use iced_x86::Instruction;

use super::code::Transfer;
use crate::model::Pc;
use crate::stop::Address;

pub const BREAKPOINT: u8 = 0xcc;
const NOP: u8 = 0x90;
const CALL: u8 = 0xe8;
const JUMP: u8 = 0xe9;
/// How much of a callee's frame is filled.
const FILLED_WORDS: u32 = 128;

#[derive(Clone, Copy)]
pub enum StubJump {
    To(Address),
    Through(Address),
}

pub struct CallStub {
    pub fill_routine: Option<Address>,
    /// These two are offsets from the base of `gs`. Without a countdown it never traps.
    pub counter: u32,
    pub countdown: Option<u32>,
    pub jump: StubJump,
}

/// Code whose address is known.
struct StubAssembler {
    start: Address,
    bytes: Vec<u8>,
}

impl StubAssembler {
    /// An instruction that ends in its distance from `target`. `None` if that is out of reach.
    fn relative(&mut self, opcode: &[u8], target: Address) -> Option<()> {
        self.bytes.extend(opcode);
        let end = self.start.plus(self.bytes.len() as u64 + 4);
        self.bytes.extend(i32::try_from(target.0.wrapping_sub(end.0) as i64).ok()?.to_le_bytes());
        Some(())
    }
}

impl CallStub {
    pub const BYTES: u64 = 40;

    /// `None` if it lies too far from what it names.
    pub fn assemble(&self, start: Address) -> Option<Vec<u8>> {
        let mut code = StubAssembler { start, bytes: Vec::new() };
        if let Some(routine) = self.fill_routine {
            code.relative(&[CALL], routine)?;
        }
        code.bytes.extend([0x65, 0x48, 0xff, 0x04, 0x25]);
        code.bytes.extend(self.counter.to_le_bytes());
        if let Some(countdown) = self.countdown {
            code.bytes.extend([0x65, 0x48, 0x83, 0x2c, 0x25]);
            code.bytes.extend(countdown.to_le_bytes());
            code.bytes.extend([1, 0x73, 1, BREAKPOINT]);
        }
        match self.jump {
            StubJump::To(target) => code.relative(&[JUMP], target)?,
            StubJump::Through(slot) => code.relative(&[0xff, 0x25], slot)?,
        }
        code.bytes.resize(Self::BYTES as usize, NOP);
        Some(code.bytes)
    }
}

/// The instruction that is made to lead to a stub: a call, a tail call, or the load of a callee's address into `rax`.
#[derive(Clone, Copy)]
pub struct Redirection {
    pub pc: Pc,
    length: usize,
    opcode: &'static [u8],
}

impl Redirection {
    /// `None` for one that is too short.
    pub fn of(instruction: &Instruction) -> Option<Self> {
        let opcode: &[u8] = match Transfer::of(instruction) {
            Transfer::Call(_) => &[CALL],
            Transfer::Jump(_) => &[JUMP],
            Transfer::Next => &[0x48, 0x8d, 0x05],
            _ => return None,
        };
        (instruction.len() >= opcode.len() + 4).then_some(Self {
            pc: Pc(instruction.ip()),
            length: instruction.len(),
            opcode,
        })
    }

    /// What takes its place at `start`. It ends where the instruction did.
    pub fn assemble(self, start: Address, stub: Address) -> Option<Vec<u8>> {
        let mut code = StubAssembler { start, bytes: vec![NOP; self.length - self.opcode.len() - 4] };
        code.relative(self.opcode, stub)?;
        Some(code.bytes)
    }
}

/// Fills the stack below it with one byte, and changes no register. Then an unset variable of the next callee does not hold
/// what an earlier call left there, which is the same in every run.
pub fn fill_routine(byte: u8) -> Vec<u8> {
    // `jmp` over the pattern, `push PATTERN(%rip)` many times, `lea N(%rsp),%rsp`, `ret`.
    let mut code = StubAssembler { start: Address(0), bytes: [&[0xeb, 8][..], &[byte; 8]].concat() };
    for _ in 0..FILLED_WORDS {
        code.relative(&[0xff, 0x35], Address(2));
    }
    [&code.bytes[..], &[0x48, 0x8d, 0xa4, 0x24], &(8 * FILLED_WORDS).to_le_bytes(), &[0xc3]].concat()
}
