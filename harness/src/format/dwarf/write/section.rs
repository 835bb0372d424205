//! The sections of one ELF file while they are written.

use std::ops::{Index, IndexMut};

use gimli::leb128::write::Leb128;

use super::dialect::ResolvedDialect;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SectionKind {
    Text,
    Info,
    Abbrev,
    Str,
    StrOffsets,
    Addr,
    Line,
    LineStr,
    Ranges,
    RngLists,
    Loc,
    LocLists,
    Aranges,
    Frame,
    AltLink,
    BuildId,
}

/// In the order of [`SectionKind`].
pub const NAMES: [&str; 16] = [
    ".text",
    ".debug_info",
    ".debug_abbrev",
    ".debug_str",
    ".debug_str_offsets",
    ".debug_addr",
    ".debug_line",
    ".debug_line_str",
    ".debug_ranges",
    ".debug_rnglists",
    ".debug_loc",
    ".debug_loclists",
    ".debug_aranges",
    ".debug_frame",
    ".gnu_debugaltlink",
    ".note.gnu.build-id",
];

pub struct Sections(pub [Section; NAMES.len()]);

impl Sections {
    pub fn new(style: &ResolvedDialect, relocatable: bool) -> Self {
        Self(std::array::from_fn(|_| Section {
            bytes: Vec::new(),
            relocations: relocatable.then(Vec::new),
            big_endian: style.big_endian,
            address_size: style.address_size,
            offset_size: style.offset_size,
        }))
    }
}

impl Index<SectionKind> for Sections {
    type Output = Section;

    fn index(&self, kind: SectionKind) -> &Section {
        &self.0[kind as usize]
    }
}

impl IndexMut<SectionKind> for Sections {
    fn index_mut(&mut self, kind: SectionKind) -> &mut Section {
        &mut self.0[kind as usize]
    }
}

pub struct Section {
    pub bytes: Vec<u8>,
    /// Kept only in an object file.
    pub relocations: Option<Vec<Relocation>>,
    big_endian: bool,
    address_size: u8,
    offset_size: u8,
}

/// A field that holds an offset into `target`.
pub struct Relocation {
    pub field: Field,
    pub target: SectionKind,
    pub addend: u64,
}

/// Where a number of fixed size stands in its section.
#[derive(Clone, Copy)]
pub struct Field {
    pub at: usize,
    pub size: u8,
}

impl Field {
    pub fn end(self) -> usize {
        self.at + usize::from(self.size)
    }
}

impl Section {
    pub fn position(&self) -> u64 {
        self.bytes.len() as u64
    }

    pub fn address_size(&self) -> u8 {
        self.address_size
    }

    pub fn raw(&mut self, bytes: &[u8]) {
        if self.bytes.capacity() == 0 {
            self.bytes.reserve(512);
        }
        self.bytes.extend_from_slice(bytes);
    }

    pub fn byte(&mut self, byte: u8) {
        self.raw(&[byte]);
    }

    pub fn text(&mut self, text: &str) {
        self.raw(text.as_bytes());
        self.byte(0);
    }

    pub fn uleb(&mut self, value: u64) {
        self.raw(Leb128::unsigned(value).bytes());
    }

    pub fn sleb(&mut self, value: i64) {
        self.raw(Leb128::signed(value).bytes());
    }

    pub fn fixed(&mut self, value: u64, size: u8) -> Field {
        let field = Field { at: self.bytes.len(), size };
        self.raw(&[0; 8][..usize::from(size)]);
        self.set(field, value);
        field
    }

    pub fn set(&mut self, field: Field, value: u64) {
        let bytes = &mut self.bytes[field.at..field.end()];
        bytes.copy_from_slice(&value.to_le_bytes()[..usize::from(field.size)]);
        if self.big_endian {
            bytes.reverse();
        }
    }

    pub fn set_relocated(&mut self, field: Field, target: SectionKind, addend: u64) {
        self.set(field, addend);
        if let Some(relocations) = &mut self.relocations {
            relocations.push(Relocation { field, target, addend });
        }
    }

    pub fn address(&mut self, pc: u64) {
        let field = self.fixed(0, self.address_size);
        self.set_relocated(field, SectionKind::Text, pc);
    }

    pub fn offset(&mut self, target: SectionKind, offset: u64) {
        let field = self.fixed(0, self.offset_size);
        self.set_relocated(field, target, offset);
    }

    /// Starts a unit or table with its length, which [`Self::close`] fills in, and its version.
    pub fn open(&mut self, version: u16) -> Field {
        if self.offset_size == 8 {
            self.raw(&[0xff; 4]);
        }
        let length = self.fixed(0, self.offset_size);
        self.fixed(version.into(), 2);
        length
    }

    /// Sets a length field to the number of bytes behind it.
    pub fn close(&mut self, length: Field) {
        self.set(length, (self.bytes.len() - length.end()) as u64);
    }
}
