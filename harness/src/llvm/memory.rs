//! The memory of a module that runs. No address is used twice.

use std::ops::Range;

use gimli::Register;

use super::IrError;
use super::types::IrType;
use crate::observe::{Machine, MemoryError, Target};
use crate::stop::Address;

/// Each byte of what is undefined. It is unlike the numbers that programs have, so a record that reads it is false.
pub const UNDEFINED: u8 = 0xa5;
const FIRST_ADDRESS: u64 = 0x7000_0000;
const MAX_BYTES: u64 = 1 << 24;
/// No type of a generated program asks for more.
const ALIGNMENT: usize = 64;

pub struct IrMemory {
    machine: &'static Machine,
    bytes: Vec<u8>,
}

impl IrMemory {
    pub fn new(pointer_width: u32) -> Self {
        Self { machine: if pointer_width == 32 { &Machine::I386 } else { &Machine::X86_64 }, bytes: Vec::new() }
    }

    pub fn allocate(&mut self, bytes: u64) -> Result<Address, IrError> {
        let start = self.bytes.len().next_multiple_of(ALIGNMENT);
        if bytes.saturating_add(start as u64) > MAX_BYTES {
            return Err(IrError::Misbehaves("needs too much memory"));
        }
        self.bytes.resize(start + bytes.max(1) as usize, UNDEFINED);
        Ok(Address(FIRST_ADDRESS + start as u64))
    }

    fn range(&self, address: Address, length: u64) -> Result<Range<usize>, IrError> {
        let start = address.0.wrapping_sub(FIRST_ADDRESS);
        match start.checked_add(length) {
            _ if length == 0 => Ok(0..0),
            Some(end) if end <= self.bytes.len() as u64 => Ok(start as usize..end as usize),
            _ => Err(IrError::Misbehaves("reaches beyond its memory")),
        }
    }

    pub fn read(&self, address: Address, length: u64) -> Result<&[u8], IrError> {
        Ok(&self.bytes[self.range(address, length)?])
    }

    pub fn writable(&mut self, address: Address, length: u64) -> Result<&mut [u8], IrError> {
        let range = self.range(address, length)?;
        Ok(&mut self.bytes[range])
    }

    pub fn store(&mut self, address: Address, ty: &IrType, lanes: &[u128]) -> Result<(), IrError> {
        let bytes = ty.to_bytes(lanes);
        self.writable(address, bytes.len() as u64)?.copy_from_slice(&bytes);
        Ok(())
    }
}

impl IrType {
    pub fn to_bytes(&self, lanes: &[u128]) -> Vec<u8> {
        let mut bytes = vec![0; self.stored_bytes() as usize];
        for ((first, width), lane) in self.lanes().into_iter().zip(lanes) {
            for (bit, place) in (0..width).zip(first as usize..) {
                bytes[place / 8] |= ((lane >> bit) as u8 & 1) << (place % 8);
            }
        }
        bytes
    }

    /// What `bytes` lack is undefined.
    pub fn lanes_in(&self, bytes: &[u8]) -> Vec<u128> {
        let bit_at = |place: usize| u128::from(bytes.get(place / 8).unwrap_or(&UNDEFINED) >> (place % 8) & 1);
        let lane =
            |(first, width): (u64, u32)| (0..width).map(|bit| bit_at(first as usize + bit as usize) << bit).sum();
        self.lanes().into_iter().map(lane).collect()
    }
}

impl Target for IrMemory {
    fn machine(&self) -> &'static Machine {
        self.machine
    }

    fn pc(&self) -> Address {
        Address(0)
    }

    fn load_bias(&self) -> u64 {
        0
    }

    fn register(&self, _: Register) -> Option<u128> {
        None
    }

    fn byte(&self, address: Address) -> Result<u8, MemoryError> {
        self.read(address, 1).map(|bytes| bytes[0]).map_err(|_| MemoryError::NotTheProgram)
    }
}
