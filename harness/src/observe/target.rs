//! The source of a stopped program's registers and memory.

use std::ops::Range;

use gimli::Register;

use super::machine::Machine;
use crate::stop::{Address, Limit, LocationError, NoValue};

pub trait Target {
    fn machine(&self) -> &'static Machine;

    /// A byte of the instruction at which the innermost frame stands. Of a call that is under way, the last.
    fn pc(&self) -> Address;

    /// What was added to the file's addresses when it was loaded.
    fn load_bias(&self) -> u64;

    /// `None` for one that it does not have.
    fn register(&self, register: Register) -> Option<u128>;

    fn byte(&self, address: Address) -> Result<u8, MemoryError>;

    /// An unsigned number of up to 16 bytes.
    fn number(&self, address: Address, bytes: u8) -> Result<u128, NoValue> {
        let mut number = [0; 16];
        for (offset, byte) in (0..bytes).zip(&mut number) {
            *byte = self.byte(address.plus(offset.into())).map_err(|error| match error {
                MemoryError::NotTheProgram => {
                    NoValue::bad(LocationError::NoMemory, format_args!("no variable can lie at {address}"))
                }
                MemoryError::NotRecorded => NoValue::Unsupported(Limit::Memory),
            })?;
        }
        Ok(u128::from_le_bytes(number))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MemoryError {
    /// Nothing is mapped there, or only what no variable of the program lies in, such as the stack below its frames.
    NotTheProgram,
    /// A variable may lie there, but the target cannot tell what it holds.
    NotRecorded,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Region {
    pub start: Address,
    pub bytes: Vec<u8>,
}

impl Region {
    pub fn rest_from(&self, address: Address) -> Option<&[u8]> {
        let offset = usize::try_from(address.0.checked_sub(self.start.0)?).ok()?;
        self.bytes.get(offset..).filter(|rest| !rest.is_empty())
    }
}

/// A copy of a program's state.
pub struct Snapshot<'a> {
    pub machine: &'static Machine,
    pub pc: Address,
    pub load_bias: u64,
    pub registers: &'a [(Register, u128)],
    pub memory: &'a [Region],
    /// The file's read-only segments, at the file's addresses.
    pub constants: &'a [Region],
    /// Where else variables may lie.
    pub unrecorded: &'a [Range<Address>],
}

impl Target for Snapshot<'_> {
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
        self.registers.iter().find(|(number, _)| *number == register).map(|(_, value)| *value)
    }

    fn byte(&self, address: Address) -> Result<u8, MemoryError> {
        let find = |regions: &[Region], address| regions.iter().find_map(|region| Some(region.rest_from(address)?[0]));
        let in_file = Address(address.0.wrapping_sub(self.load_bias));
        find(self.memory, address).or_else(|| find(self.constants, in_file)).ok_or_else(|| {
            let may_hold_variables = self.unrecorded.iter().any(|range| range.contains(&address));
            if may_hold_variables { MemoryError::NotRecorded } else { MemoryError::NotTheProgram }
        })
    }
}
