//! Applies the relocations of an unlinked object's debug section.

use std::borrow::Cow;

use object::{
    Architecture, Object, ObjectSection, Relocation, RelocationFlags, RelocationKind, RelocationTarget, elf, wasm,
};

use super::addresses::SectionAddresses;

const R_BPF_64_ABS64: elf::RelocationType = elf::RelocationType(2);
const R_BPF_64_ABS32: elf::RelocationType = elf::RelocationType(3);
/// Any number of headers may name one list of relocations. A length of one byte needs two at most.
pub const MAX_RELOCATIONS_PER_BYTE: usize = 16;

/// Why a section is not wholly relocated.
pub enum RelocationError {
    /// It has more than [`MAX_RELOCATIONS_PER_BYTE`].
    TooMany,
    /// So many are of a type that is not known, or lie outside it.
    Unapplied { count: usize, first_offset: u64 },
}

impl SectionAddresses {
    /// Patches `bytes`, the contents of `section`. With `zero_pair_ends_list`, two zero words in a row end a list there.
    pub fn relocate(
        &self,
        object: &object::File<'_>,
        section: &object::Section<'_, '_>,
        zero_pair_ends_list: bool,
        bytes: &mut Cow<'_, [u8]>,
    ) -> Result<(), RelocationError> {
        let is_little = object.is_little_endian();
        let mut unapplied = Vec::new();
        let mut last_zero = None;
        for (count, (offset, relocation)) in section.relocations().enumerate() {
            if count / MAX_RELOCATIONS_PER_BYTE > bytes.len() {
                return Err(RelocationError::TooMany);
            }
            // Only addresses of code and offsets into debug sections are ever read.
            let Some(target) = self.target(object, &relocation) else { continue };
            let value = target.wrapping_add_signed(relocation.addend());
            let patched = Patch::of(object.architecture(), &relocation).and_then(|(patch, width)| {
                let place = bytes.to_mut().get_mut(usize::try_from(offset).ok()?..)?;
                Some((patch.apply(place, width, value, is_little)?, width))
            });
            match patched {
                None => unapplied.push(offset),
                // An empty range at address 0 would read as the end of its list, so it moves to address 1.
                Some((0, width @ Width::Bytes(size))) if zero_pair_ends_list => {
                    let previous = last_zero.replace(offset as usize);
                    if let Some(start) = previous.filter(|start| start + size == offset as usize) {
                        for at in [start, start + size] {
                            Patch::Set.apply(&mut bytes.to_mut()[at..], width, 1, is_little);
                        }
                        last_zero = None;
                    }
                }
                Some(_) => {}
            }
        }
        let count = unapplied.len();
        unapplied.first().map_or(Ok(()), |&first_offset| Err(RelocationError::Unapplied { count, first_offset }))
    }

    fn target(&self, object: &object::File<'_>, relocation: &Relocation) -> Option<u64> {
        if let RelocationFlags::Wasm { r_type } = relocation.flags() {
            // The compiler has filled in the values that hold for the object alone.
            let is_code = matches!(r_type, wasm::R_WASM_FUNCTION_OFFSET_I32 | wasm::R_WASM_FUNCTION_OFFSET_I64);
            return is_code.then(|| self.base.wrapping_sub(relocation.addend() as u64));
        }
        match relocation.target() {
            RelocationTarget::Symbol(index) => self.address_of(object, &object.symbol_by_index(index).ok()?),
            RelocationTarget::Section(index) => self.shift(index),
            _ => None,
        }
    }
}

#[derive(Clone, Copy)]
enum Patch {
    Set,
    Add,
    Subtract,
}

#[derive(Clone, Copy)]
enum Width {
    Bytes(usize),
    /// As many bytes as the number there already has.
    Uleb128,
}

impl Patch {
    fn of(architecture: Architecture, relocation: &Relocation) -> Option<(Self, Width)> {
        use {Architecture::*, Patch::*, Width::*};
        let bytes = Bytes(usize::from(relocation.size() / 8));
        match (relocation.kind(), relocation.flags()) {
            (_, RelocationFlags::Wasm { r_type }) => {
                Some((Add, Bytes(if r_type == wasm::R_WASM_FUNCTION_OFFSET_I64 { 8 } else { 4 })))
            }
            (RelocationKind::Absolute | RelocationKind::SectionOffset, _) if relocation.subtractor().is_none() => {
                Some((if relocation.has_implicit_addend() { Add } else { Set }, bytes))
            }
            // Linkers for RISC-V and LoongArch shorten code, so every length is a pair of relocations.
            (_, RelocationFlags::Elf { r_type }) => Some(match (architecture, r_type) {
                (Bpf, R_BPF_64_ABS64) => (Add, Bytes(8)),
                (Bpf, R_BPF_64_ABS32) => (Add, Bytes(4)),
                (Riscv32 | Riscv64, elf::R_RISCV_SET8) => (Set, Bytes(1)),
                (Riscv32 | Riscv64, elf::R_RISCV_SET16) => (Set, Bytes(2)),
                (Riscv32 | Riscv64, elf::R_RISCV_SET32) => (Set, Bytes(4)),
                (Riscv32 | Riscv64, elf::R_RISCV_SET_ULEB128) => (Set, Uleb128),
                (Riscv32 | Riscv64, elf::R_RISCV_ADD8) | (LoongArch64, elf::R_LARCH_ADD8) => (Add, Bytes(1)),
                (Riscv32 | Riscv64, elf::R_RISCV_ADD16) | (LoongArch64, elf::R_LARCH_ADD16) => (Add, Bytes(2)),
                (Riscv32 | Riscv64, elf::R_RISCV_ADD32) | (LoongArch64, elf::R_LARCH_ADD32) => (Add, Bytes(4)),
                (Riscv32 | Riscv64, elf::R_RISCV_ADD64) | (LoongArch64, elf::R_LARCH_ADD64) => (Add, Bytes(8)),
                (LoongArch64, elf::R_LARCH_ADD_ULEB128) => (Add, Uleb128),
                (Riscv32 | Riscv64, elf::R_RISCV_SUB8) | (LoongArch64, elf::R_LARCH_SUB8) => (Subtract, Bytes(1)),
                (Riscv32 | Riscv64, elf::R_RISCV_SUB16) | (LoongArch64, elf::R_LARCH_SUB16) => (Subtract, Bytes(2)),
                (Riscv32 | Riscv64, elf::R_RISCV_SUB32) | (LoongArch64, elf::R_LARCH_SUB32) => (Subtract, Bytes(4)),
                (Riscv32 | Riscv64, elf::R_RISCV_SUB64) | (LoongArch64, elf::R_LARCH_SUB64) => (Subtract, Bytes(8)),
                (Riscv32 | Riscv64, elf::R_RISCV_SUB_ULEB128) | (LoongArch64, elf::R_LARCH_SUB_ULEB128) => {
                    (Subtract, Uleb128)
                }
                _ => return None,
            }),
            _ => None,
        }
    }

    /// Patches the number at the start of `bytes`, and returns its new value.
    fn apply(self, bytes: &mut [u8], width: Width, value: u64, is_little: bool) -> Option<u64> {
        const MAX_ULEB128_BYTES: usize = 10;
        let (size, bits, is_little) = match width {
            Width::Bytes(size @ 1..=8) => (size, 8, is_little),
            Width::Bytes(_) => return None,
            Width::Uleb128 => (bytes.iter().take(MAX_ULEB128_BYTES).position(|byte| byte & 0x80 == 0)? + 1, 7, true),
        };
        let field = bytes.get_mut(..size)?;
        let mask = u8::MAX >> (8 - bits);
        let shift = |index: usize| bits * if is_little { index } else { size - 1 - index };
        let old = field.iter().enumerate().fold(0, |sum, (index, byte)| sum | u64::from(byte & mask) << shift(index));
        let new = match self {
            Self::Set => value,
            Self::Add => old.wrapping_add(value),
            Self::Subtract => old.wrapping_sub(value),
        };
        for (index, byte) in field.iter_mut().enumerate() {
            *byte = *byte & !mask | (new >> shift(index)) as u8 & mask;
        }
        Some(new)
    }
}
