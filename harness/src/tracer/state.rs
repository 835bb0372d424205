//! A stopped thread as a target to observe.

use std::cell::RefCell;
use std::fs::File;
use std::io::ErrorKind;
use std::os::unix::fs::FileExt;

use gimli::Register;
use nix::libc::user_regs_struct;

use super::process::{LoadedImage, Process};
use crate::observe::{Machine, MemoryError, Target};
use crate::stop::Address;

/// Enough for most frames, and little to copy.
const BLOCK_BYTES: usize = 512;

type Block = Result<Box<[u8; BLOCK_BYTES]>, MemoryError>;

/// The memory that has been read during one stop.
pub struct MemoryCache<'p> {
    memory: &'p File,
    blocks: RefCell<Vec<(u64, Block)>>,
}

impl<'p> MemoryCache<'p> {
    pub fn new(process: &'p Process) -> Self {
        Self::of(&process.memory)
    }

    /// `memory` is a process's, from `/proc`.
    pub fn of(memory: &'p File) -> Self {
        Self { memory, blocks: RefCell::default() }
    }

    pub fn byte(&self, Address(address): Address) -> Result<u8, MemoryError> {
        let (offset, mut blocks) = (address as usize % BLOCK_BYTES, self.blocks.borrow_mut());
        let start = address - offset as u64;
        let index = blocks.iter().rposition(|(block_start, _)| *block_start == start).unwrap_or_else(|| {
            blocks.push((start, self.read(start)));
            blocks.len() - 1
        });
        blocks[index].1.as_ref().map(|bytes| bytes[offset]).map_err(|error| *error)
    }

    fn read(&self, start: u64) -> Block {
        let mut bytes = Box::new([0; BLOCK_BYTES]);
        match self.memory.read_exact_at(&mut *bytes, start) {
            Ok(()) => Ok(bytes),
            // The process has been killed, so nobody is at fault.
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => Err(MemoryError::NotRecorded),
            Err(_) => Err(MemoryError::NotTheProgram),
        }
    }
}

/// It has the general registers only.
#[derive(Clone, Copy)]
pub struct ThreadState<'a> {
    memory: &'a MemoryCache<'a>,
    machine: &'static Machine,
    load_bias: u64,
    pc: Address,
    /// By DWARF's numbers.
    registers: [u64; 16],
}

impl<'a> ThreadState<'a> {
    pub fn new(memory: &'a MemoryCache<'a>, module: &LoadedImage, registers: &user_regs_struct) -> Self {
        let user_regs_struct {
            rax, rdx, rcx, rbx, rsi, rdi, rbp, rsp, r8, r9, r10, r11, r12, r13, r14, r15, rip, ..
        } = *registers;
        let machine = module.image.executable.machine;
        let registers = match machine.address_bytes {
            4 => [rax, rcx, rdx, rbx, rsp, rbp, rsi, rdi, rip, 0, 0, 0, 0, 0, 0, 0].map(|value| machine.wrap(value)),
            _ => [rax, rdx, rcx, rbx, rsi, rdi, rbp, rsp, r8, r9, r10, r11, r12, r13, r14, r15],
        };
        Self { memory, machine, load_bias: module.bias, pc: Address(rip), registers }
    }

    /// As if the thread stood at `pc`, with its stack pointer moved.
    pub fn moved(mut self, pc: Address, stack_change: i64) -> Self {
        let stack_pointer = &mut self.registers[usize::from(self.machine.stack_pointer.0)];
        *stack_pointer = stack_pointer.wrapping_add_signed(stack_change);
        Self { pc, ..self }
    }

    /// From a callee's first instruction, the state of the frame that has called it. The callee has changed no register yet.
    pub fn caller(self, return_address: Address) -> Self {
        self.moved(Address(return_address.0.wrapping_sub(1)), 8)
    }
}

impl Target for ThreadState<'_> {
    fn machine(&self) -> &'static Machine {
        self.machine
    }

    fn pc(&self) -> Address {
        self.pc
    }

    fn load_bias(&self) -> u64 {
        self.load_bias
    }

    fn register(&self, register: Register) -> Option<u128> {
        let value =
            if register == gimli::X86_64::RA { self.pc.0 } else { *self.registers.get(usize::from(register.0))? };
        Some(value.into())
    }

    fn byte(&self, address: Address) -> Result<u8, MemoryError> {
        self.memory.byte(address)
    }
}
