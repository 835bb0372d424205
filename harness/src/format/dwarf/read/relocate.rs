//! Gives the code of an unlinked object addresses, and applies the relocations of its debug sections.
//!
//! Code sections follow one another in file order from a base, each at its own alignment. So a lone `.text` starts
//! at 0, as other tools have it.

use std::borrow::Cow;

use gimli::SectionId;
use object::{
    Architecture, BinaryFormat, Object, ObjectSection, ObjectSymbol, Relocation, RelocationFlags, RelocationKind,
    RelocationTarget, SectionFlags, SectionIndex, SectionKind, SymbolKind, elf, wasm,
};
use rustc_hash::FxHashMap;

use super::headers::is_relocatable;
use super::rules::{OVER_LIMIT, UNAPPLIED_RELOCATION};
use crate::model::Finding;

const R_BPF_64_ABS64: elf::RelocationType = elf::RelocationType(2);
const R_BPF_64_ABS32: elf::RelocationType = elf::RelocationType(3);
/// Any number of headers may name one list of relocations. A length of one byte needs two at most.
const MAX_RELOCATIONS_PER_BYTE: usize = 16;

pub struct Layout {
    /// How far each code or debug section lies from the address that the file gives it.
    shifts: FxHashMap<SectionIndex, u64>,
    base: u64,
    /// The lowest address of any code. A linker points dead functions below it.
    pub floor: u64,
    /// The address after the last code section.
    pub end: u64,
}

impl Layout {
    pub fn new(object: &object::File<'_>, base: u64) -> Self {
        let code = || object.sections().filter(|section| is_code(section) && section.size() > 0);
        let mut layout = Self { shifts: FxHashMap::default(), base, floor: 0, end: base };
        if !is_relocatable(object) {
            // Wasm addresses count from the start of the code section, which opens with the number of functions.
            let is_wasm = object.format() == BinaryFormat::Wasm;
            layout.floor = if is_wasm { 1 } else { code().map(|section| section.address()).min().unwrap_or(0) };
            // Firmware has code at 0. If no function starts there, what is said to is still dead.
            let functions =
                || object.symbols().filter(|symbol| symbol.kind() == SymbolKind::Text && symbol.is_definition());
            if layout.floor == 0 && functions().map(|symbol| symbol.address()).min().is_some_and(|lowest| lowest > 1) {
                layout.floor = 1;
            }
            return layout;
        }
        // Mach-O objects and those of JIT compilers are laid out already.
        let has_addresses = code().any(|section| section.address() != 0);
        for section in code() {
            let aligned = layout.end.checked_next_multiple_of(section.align()).unwrap_or(layout.end);
            let shift = if has_addresses || object.format() == BinaryFormat::Wasm { base } else { aligned };
            layout.shifts.insert(section.index(), shift);
            layout.end = layout.end.max(section.address().wrapping_add(shift).saturating_add(section.size()));
        }
        layout
    }

    /// Records where a debug section starts among those of its name.
    pub fn place(&mut self, section: SectionIndex, offset: u64) {
        self.shifts.insert(section, offset);
    }

    pub fn shift(&self, section: SectionIndex) -> Option<u64> {
        self.shifts.get(&section).copied()
    }

    /// Where a symbol lies, if its section has been placed.
    pub fn address_of(&self, object: &object::File<'_>, symbol: &object::Symbol<'_, '_>) -> Option<u64> {
        let section = symbol.section_index()?;
        let shift = self.shift(section)?;
        // In an ELF object a symbol's value counts from its section.
        let is_relative = object.format() == BinaryFormat::Elf;
        let start = if is_relative { object.section_by_index(section).ok()?.address() } else { 0 };
        Some(symbol.address().wrapping_add(start).wrapping_add(shift))
    }

    /// Patches `bytes`, the contents of `section`. The finding counts the relocations that were left out.
    pub fn relocate(
        &self,
        object: &object::File<'_>,
        section: &object::Section<'_, '_>,
        id: SectionId,
        bytes: &mut Cow<'_, [u8]>,
    ) -> Option<Finding> {
        let is_little = object.is_little_endian();
        let mut unapplied = Vec::new();
        let mut last_zero = None;
        for (count, (offset, relocation)) in section.relocations().enumerate() {
            if count / MAX_RELOCATIONS_PER_BYTE > bytes.len() {
                let message =
                    format!("{} has more than {MAX_RELOCATIONS_PER_BYTE} relocations for each byte", id.name());
                return Some(Finding::new(&OVER_LIMIT, message));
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
                Some((0, width @ Width::Bytes(size))) if matches!(id, SectionId::DebugLoc | SectionId::DebugRanges) => {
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
        let first = unapplied.first()?;
        let message = format!("{} in {}, the first at offset {first:#x}", unapplied.len(), id.name());
        Some(Finding::new(&UNAPPLIED_RELOCATION, message))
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

/// Separate debug files keep code sections without contents, which only their flags tell from data.
pub fn is_code(section: &object::Section<'_, '_>) -> bool {
    match section.flags() {
        SectionFlags::Elf { sh_flags, .. } => sh_flags.contains(elf::SHF_EXECINSTR),
        _ => section.kind() == SectionKind::Text,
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
