//! A Go program as it lies in memory, as far as its file says: its sections by address, and the pointers among them.

use object::{BinaryFormat, Object, ObjectSection, RelocationTarget, SectionKind};
use rustc_hash::FxHashMap;

use crate::container::packed_relocations;

pub struct Memory<'a> {
    /// All but code, each with its address.
    sections: Vec<(u64, &'a [u8])>,
    pub is_little_endian: bool,
    pub word_size: usize,
    /// The pointers that the loader fills in, where a linker has left 0 in the file.
    relocated: FxHashMap<u64, u64>,
    /// In Mach-O, the loader's own bits may share a word with a pointer, and that may count from this base.
    chained_base: Option<u64>,
}

impl<'a> Memory<'a> {
    pub fn new(object: &object::File<'a>) -> Self {
        let is_data = |section: &object::Section<'a, '_>| section.address() != 0 && section.kind() != SectionKind::Text;
        let sections =
            object.sections().filter(is_data).filter_map(|section| Some((section.address(), section.data().ok()?)));
        let is_relative = |(_, relocation): &(u64, object::Relocation)| {
            relocation.target() == RelocationTarget::Absolute && !relocation.has_implicit_addend()
        };
        let relocations = object.dynamic_relocations().into_iter().flatten().filter(is_relative);
        let pointers = relocations.map(|(address, relocation)| (address, relocation.addend() as u64));
        let text = if object.format() == BinaryFormat::MachO { object.section_by_name("__text") } else { None };
        Self {
            sections: sections.collect(),
            is_little_endian: object.is_little_endian(),
            word_size: if object.is_64() { 8 } else { 4 },
            relocated: pointers.chain(packed_relocations::relative_pointers(object)).collect(),
            chained_base: text.map(|text| text.address() >> 32 << 32),
        }
    }

    /// The rest of the section that holds `address`.
    pub fn at(&self, address: u64) -> Option<&'a [u8]> {
        let rest = |&(start, bytes): &(u64, &'a [u8])| bytes.get(usize::try_from(address.checked_sub(start)?).ok()?..);
        self.sections.iter().filter_map(rest).find(|rest| !rest.is_empty())
    }

    /// The addresses at which these bytes stand.
    pub fn find<'s>(&'s self, bytes: &'s [u8]) -> impl Iterator<Item = u64> + 's {
        let in_section = move |&(start, contents): &(u64, &'a [u8])| {
            memchr::memmem::find_iter(contents, bytes).map(move |offset| start.wrapping_add(offset as u64))
        };
        self.sections.iter().flat_map(in_section)
    }

    pub fn number(&self, bytes: &[u8]) -> u64 {
        let shift_in = |high: u64, &low: &u8| high << 8 | u64::from(low);
        if self.is_little_endian { bytes.iter().rev().fold(0, shift_in) } else { bytes.iter().fold(0, shift_in) }
    }

    /// The `index`th word from `address` on.
    pub fn word(&self, address: u64, index: usize) -> Option<u64> {
        Some(self.number(self.at(address)?.get(index * self.word_size..)?.get(..self.word_size)?))
    }

    pub fn pointer(&self, address: u64, index: usize) -> Option<u64> {
        let relocated = self.relocated.get(&address.wrapping_add((index * self.word_size) as u64)).copied();
        let word = relocated.or_else(|| self.word(address, index))?;
        Some(self.chained_base.map_or(word, |base| word & ((1 << 36) - 1) | base))
    }

    /// The addresses that may hold a pointer to `target`.
    pub fn pointers_to(&self, target: u64) -> Vec<u64> {
        let (low, before) = if self.is_little_endian {
            ((target as u32).to_le_bytes(), 0)
        } else {
            ((target as u32).to_be_bytes(), self.word_size - 4)
        };
        let in_place = self.find(&low).map(|address| address.wrapping_sub(before as u64));
        in_place
            .chain(self.relocated.iter().filter(|(_, pointee)| **pointee == target).map(|(&address, _)| address))
            .collect()
    }
}
