//! The sections of one ELF file while they are written.

use std::ops::{Deref, DerefMut, Index, IndexMut};

use super::dialect::ResolvedDialect;
use crate::bytes::{ByteWriter, Field};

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
            bytes: if style.big_endian { ByteWriter::big_endian() } else { ByteWriter::default() },
            relocations: relocatable.then(Vec::new),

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
        let section = &mut self.0[kind as usize];
        // Most sections stay empty, and most others fit in this.
        if section.is_empty() {
            section.reserve(512);
        }
        section
    }
}

/// Dereferences to its bytes, and adds the numbers whose size the dialect gives.
pub struct Section {
    bytes: ByteWriter,
    /// Kept only in an object file.
    pub relocations: Option<Vec<Relocation>>,

    address_size: u8,
    offset_size: u8,
}

/// A field that holds an offset into `target`.
pub struct Relocation {
    pub field: Field,
    pub target: SectionKind,
    pub addend: u64,
}

impl Deref for Section {
    type Target = ByteWriter;

    fn deref(&self) -> &ByteWriter {
        &self.bytes
    }
}

impl DerefMut for Section {
    fn deref_mut(&mut self) -> &mut ByteWriter {
        &mut self.bytes
    }
}

impl Section {
    pub fn position(&self) -> u64 {
        self.bytes.len() as u64
    }

    pub fn address_size(&self) -> u8 {
        self.address_size
    }

    pub fn set_relocated(&mut self, field: Field, target: SectionKind, addend: u64) {
        self.set(field, addend);
        if let Some(relocations) = &mut self.relocations {
            relocations.push(Relocation { field, target, addend });
        }
    }

    /// For a machine whose relocations hold their addends.
    pub fn zero_relocated_fields(&mut self) {
        for relocation in self.relocations.iter().flatten() {
            self.bytes.set(relocation.field, 0);
        }
    }

    pub fn address(&mut self, pc: u64) {
        let field = self.bytes.field(0, self.address_size);
        self.set_relocated(field, SectionKind::Text, pc);
    }

    pub fn offset(&mut self, target: SectionKind, offset: u64) {
        let field = self.bytes.field(0, self.offset_size);
        self.set_relocated(field, target, offset);
    }

    /// Starts a unit or table with its length, which [`ByteWriter::set_length`] fills in, and its version.
    pub fn open(&mut self, version: u16) -> Field {
        if self.offset_size == 8 {
            self.raw(&[0xff; 4]);
        }
        let length = self.bytes.field(0, self.offset_size);
        self.u16(version);
        length
    }
}
