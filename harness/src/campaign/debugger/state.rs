//! A thread that a debugger has stopped, as a target to observe.

use std::cell::RefCell;

use gimli::{Register, X86_64};

use super::examination::DebuggerRun;
use crate::observe::{Machine, MemoryError, Target};
use crate::stop::Address;
use crate::tools::dap::{DapError, RegisterList, ThreadPosition};
use crate::tracer::MemoryCache;

pub struct LiveState<'a> {
    run: &'a DebuggerRun,
    machine: &'static Machine,
    memory: MemoryCache<'a>,
    registers: RefCell<RegisterList>,
    /// The first that a question about a register has met.
    error: RefCell<Option<DapError>>,
    position: ThreadPosition,
    /// It stands for the caller of a function that has just been entered.
    is_caller: bool,
}

impl<'a> LiveState<'a> {
    /// `frame` is the debugger's innermost.
    pub fn new(run: &'a DebuggerRun, machine: &'static Machine, frame: u64) -> Result<Self, DapError> {
        let mut session = run.session.borrow_mut();
        let mut registers = RegisterList::of(&mut session, frame)?;
        let mut address =
            |register| Ok::<_, DapError>(registers.read(&mut session, register)?.map(|number| Address(number as u64)));
        let claimed = address(X86_64::RA)?.zip(address(X86_64::RSP)?);
        let position = claimed.map(|(pc, stack_pointer)| ThreadPosition { pc, stack_pointer });
        let position = position.filter(|position| run.debuggee.positions().contains(position));
        let position =
            position.ok_or_else(|| DapError::Nonsense("its rip and rsp are those of no stopped thread".into()))?;
        let (memory, registers) = (MemoryCache::of(&run.debuggee.memory), RefCell::new(registers));
        Ok(Self { run, machine, memory, registers, error: RefCell::default(), position, is_caller: false })
    }

    /// From a function's first instruction. Such a function needs no unwind table.
    pub fn into_caller(self) -> Self {
        let ThreadPosition { stack_pointer, .. } = self.position;
        let pc = Address((self.number(stack_pointer, 8).unwrap_or(0) as u64).wrapping_sub(1));
        Self { position: ThreadPosition { pc, stack_pointer: stack_pointer.plus(8) }, is_caller: true, ..self }
    }

    pub fn check(&self) -> Result<(), DapError> {
        self.error.take().map_or(Ok(()), Err)
    }
}

impl Target for LiveState<'_> {
    fn machine(&self) -> &'static Machine {
        self.machine
    }

    fn pc(&self) -> Address {
        self.position.pc
    }

    fn load_bias(&self) -> u64 {
        self.run.debuggee.load_bias
    }

    fn register(&self, register: Register) -> Option<u128> {
        if register == X86_64::RSP {
            return Some(self.position.stack_pointer.0.into());
        } else if (self.is_caller && !self.machine.preserved.contains(&register.0)) || self.error.borrow().is_some() {
            return None;
        }
        let read = self.registers.borrow_mut().read(&mut self.run.session.borrow_mut(), register);
        read.unwrap_or_else(|error| {
            self.error.replace(Some(error));
            None
        })
    }

    fn byte(&self, address: Address) -> Result<u8, MemoryError> {
        self.memory.byte(address)
    }
}
