//! The processors whose stacks can be unwound and whose values can be read.

use std::ops::Range;

use gimli::Register;

/// All are little-endian. Register numbers are DWARF's.
pub struct Machine {
    pub address_bytes: u8,
    pub stack_pointer: Register,
    /// What a callee must give back as it found it.
    pub preserved: &'static [u16],
    /// The registers of 16 bytes. The others hold an address.
    vectors: Range<u16>,
    pub vendor: gimli::Vendor,
    /// The code with which a function sets its frame pointer up, and that register.
    pub frame_pointer: Option<(&'static [u8], Register)>,
    pub register_name: fn(Register) -> Option<&'static str>,
}

impl Machine {
    pub const X86_64: Self = Self {
        address_bytes: 8,
        stack_pointer: gimli::X86_64::RSP,
        preserved: &[3, 6, 12, 13, 14, 15],
        vectors: 17..33,
        vendor: gimli::Vendor::Default,
        frame_pointer: Some((&[0x55, 0x48, 0x89, 0xe5], gimli::X86_64::RBP)),
        register_name: gimli::X86_64::register_name,
    };

    /// Go's callees may change every register.
    pub const X86_64_FOR_GO: Self = Self { preserved: &[], ..Self::X86_64 };

    pub const I386: Self = Self {
        address_bytes: 4,
        stack_pointer: gimli::X86::ESP,
        preserved: &[3, 5, 6, 7],
        vectors: 21..29,
        vendor: gimli::Vendor::Default,
        frame_pointer: Some((&[0x55, 0x89, 0xe5], gimli::X86::EBP)),
        register_name: gimli::X86::register_name,
    };

    pub const AARCH64: Self = Self {
        address_bytes: 8,
        stack_pointer: gimli::AArch64::SP,
        preserved: &[19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29],
        vectors: 64..96,
        vendor: gimli::Vendor::AArch64,
        frame_pointer: None,
        register_name: gimli::AArch64::register_name,
    };

    pub fn of(architecture: object::Architecture) -> Option<&'static Self> {
        match architecture {
            object::Architecture::X86_64 => Some(&Self::X86_64),
            object::Architecture::I386 => Some(&Self::I386),
            object::Architecture::Aarch64 => Some(&Self::AARCH64),
            _ => None,
        }
    }

    pub fn is_for_go(&self) -> bool {
        self.preserved.is_empty()
    }

    pub fn register_bytes(&self, register: Register) -> u8 {
        if self.vectors.contains(&register.0) { 16 } else { self.address_bytes }
    }

    /// Addresses wrap around at the machine's width.
    pub fn wrap(&self, address: u64) -> u64 {
        address & (u64::MAX >> (64 - 8 * self.address_bytes))
    }
}
