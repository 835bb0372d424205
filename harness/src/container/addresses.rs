//! Gives the code of an unlinked object addresses.
//!
//! Code sections follow one another in file order from a base, each at its own alignment. So a lone `.text` starts
//! at 0, as other tools have it.

use object::{BinaryFormat, Object, ObjectSection, ObjectSymbol, SectionIndex, SymbolKind};
use rustc_hash::FxHashMap;

use super::object_file::{is_code, is_relocatable};

/// Where the sections of one object file lie.
pub struct SectionAddresses {
    /// How far each code or debug section lies from the address that the file gives it.
    shifts: FxHashMap<SectionIndex, u64>,
    pub base: u64,
    /// The lowest address of any code. A linker points dead functions below it.
    pub floor: u64,
    /// The address after the last code section.
    pub end: u64,
}

impl SectionAddresses {
    pub fn new(object: &object::File<'_>, base: u64) -> Self {
        let code = || object.sections().filter(|section| is_code(section) && section.size() > 0);
        let mut addresses = Self { shifts: FxHashMap::default(), base, floor: 0, end: base };
        if !is_relocatable(object) {
            // Wasm addresses count from the start of the code section, which opens with the number of functions.
            let is_wasm = object.format() == BinaryFormat::Wasm;
            addresses.floor = if is_wasm { 1 } else { code().map(|section| section.address()).min().unwrap_or(0) };
            // Firmware has code at 0. If no function starts there, what is said to is still dead.
            let functions =
                || object.symbols().filter(|symbol| symbol.kind() == SymbolKind::Text && symbol.is_definition());
            if addresses.floor == 0 && functions().map(|symbol| symbol.address()).min().is_some_and(|lowest| lowest > 1)
            {
                addresses.floor = 1;
            }
            return addresses;
        }
        // Mach-O objects and those of JIT compilers are laid out already.
        let has_addresses = code().any(|section| section.address() != 0);
        for section in code() {
            let aligned = addresses.end.checked_next_multiple_of(section.align()).unwrap_or(addresses.end);
            let shift = if has_addresses || object.format() == BinaryFormat::Wasm { base } else { aligned };
            addresses.shifts.insert(section.index(), shift);
            addresses.end = addresses.end.max(section.address().wrapping_add(shift).saturating_add(section.size()));
        }
        addresses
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
}
