//! x86-64 machine code: where its instructions lead, what a function does with its stack slots, and the stubs that count calls.

mod code;
mod reach;
mod slots;
mod stubs;
mod taint;
#[cfg(test)]
mod tests;

pub use iced_x86::Instruction;

pub use self::code::{
    Destination, MachineCode, Transfer, instruction_at, instruction_text, loads_stack_pointer, mnemonic, released_bytes,
};
pub use self::code::{overwritten_register, pops};
pub use self::reach::Reach;
pub use self::slots::{FrameSlots, StackSlot};
pub use self::stubs::{BREAKPOINT, CallStub, Redirection, StubJump, fill_routine};
