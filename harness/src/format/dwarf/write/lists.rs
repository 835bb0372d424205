//! Writes a unit's range lists, location lists and table of addresses.

use gimli::constants as dw;
use rustc_hash::FxHashMap;

use super::dialect::{ListEntries, ResolvedDialect};
use super::entries::Expression;
use super::section::{Section, SectionKind, Sections};
use crate::bytes::Field;
use crate::model::{Pc, PcRange};

/// A unit's part of `.debug_addr`, which a skeleton shares with its split unit.
#[derive(Default)]
pub struct AddressTable {
    addresses: Vec<Pc>,
    indexes: FxHashMap<Pc, u64>,
}

impl AddressTable {
    pub fn index(&mut self, pc: Pc) -> u64 {
        *self.indexes.entry(pc).or_insert_with(|| {
            self.addresses.push(pc);
            self.addresses.len() as u64 - 1
        })
    }

    pub fn write(&self, out: &mut Section) {
        for pc in &self.addresses {
            out.address(pc.0);
        }
    }
}

/// One unit's lists of one kind.
pub struct Lists {
    pub kind: SectionKind,
    /// The length field of the table's header, from version 5.
    length: Option<Field>,
    /// Where the header ends.
    pub base: u64,
    /// Whether entries name a list by its index.
    pub is_indexed: bool,
    written: u64,
}

/// What a list's entries are written with.
pub struct Context<'c> {
    pub style: &'c ResolvedDialect,
    pub unit_base: Pc,
    pub addresses: &'c mut AddressTable,
    pub is_split: bool,
}

/// The entry codes, which differ between the two kinds of list. Each pair is direct, then indexed.
struct Codes {
    base: [u8; 2],
    start_length: [u8; 2],
    start_end: [u8; 2],
    offset_pair: u8,
}

const RANGE_CODES: Codes = Codes {
    base: [dw::DW_RLE_base_address.0, dw::DW_RLE_base_addressx.0],
    start_length: [dw::DW_RLE_start_length.0, dw::DW_RLE_startx_length.0],
    start_end: [dw::DW_RLE_start_end.0, dw::DW_RLE_startx_endx.0],
    offset_pair: dw::DW_RLE_offset_pair.0,
};

const LOCATION_CODES: Codes = Codes {
    base: [dw::DW_LLE_base_address.0, dw::DW_LLE_base_addressx.0],
    start_length: [dw::DW_LLE_start_length.0, dw::DW_LLE_startx_length.0],
    start_end: [dw::DW_LLE_start_end.0, dw::DW_LLE_startx_endx.0],
    offset_pair: dw::DW_LLE_offset_pair.0,
};

impl Lists {
    /// Makes room for `count` lists in the section `kind`.
    pub fn open(
        sections: &mut Sections,
        style: &ResolvedDialect,
        kind: SectionKind,
        count: usize,
        is_indexed: bool,
    ) -> Self {
        let out = &mut sections[kind];
        let is_indexed = is_indexed && count > 0;
        let slots = if is_indexed { count } else { 0 };
        let mut length = None;
        if style.version >= 5 && count > 0 {
            length = Some(out.open(style.version));
            out.raw(&[style.address_size, 0]);
            out.field(slots as u64, 4);
        }
        let base = out.position();
        out.pad_to(base as usize + slots * usize::from(style.offset_size), 0);
        Self { kind, length, base, is_indexed, written: 0 }
    }

    pub fn close(&self, sections: &mut Sections) {
        if let Some(length) = self.length {
            sections[self.kind].set_length(length);
        }
    }

    /// Returns the list's index if lists are indexed, and else its offset in the section.
    pub fn add(
        &mut self,
        sections: &mut Sections,
        mut context: Context<'_>,
        entries: impl Iterator<Item = (PcRange, Option<Expression>)> + Clone,
    ) -> u64 {
        let out = &mut sections[self.kind];
        let (offset, index) = (out.position(), self.written);
        self.written += 1;
        match self.kind {
            SectionKind::RngLists => context.write_coded(out, &RANGE_CODES, entries),
            SectionKind::LocLists => context.write_coded(out, &LOCATION_CODES, entries),
            SectionKind::Loc if context.is_split => context.write_gnu_split(out, entries),
            _ => context.write_pairs(out, entries),
        }
        if !self.is_indexed {
            return offset;
        }
        let size = context.style.offset_size;
        out.set(Field { at: (self.base + index * u64::from(size)) as usize, size }, offset - self.base);
        index
    }
}

/// What the entries of one list count from.
#[derive(Clone, Copy)]
enum Base {
    Unit(Pc),
    /// The list starts with an entry that sets it.
    Stated(Pc),
    Nothing,
}

impl Context<'_> {
    fn base(&self, mut ranges: impl Iterator<Item = PcRange> + Clone) -> Base {
        let Some(lowest) = ranges.clone().map(|range| range.start.min(range.end)).min() else { return Base::Nothing };
        // Below every entry, since an empty range at the base would end a list before version 5.
        let stated = Base::Stated(Pc(lowest.0.saturating_sub(1) & !0xf));
        let base = self.unit_base;
        match self.style.list_entries {
            ListEntries::Based => stated,
            // An offset from 0 is an address, and an object must relocate it.
            ListEntries::Relative if base == Pc(0) => Base::Nothing,
            ListEntries::Relative if ranges.all(|range| range.start >= base && range.end > base) => Base::Unit(base),
            ListEntries::Relative => stated,
            ListEntries::StartLength | ListEntries::StartEnd => Base::Nothing,
        }
    }

    fn address(&mut self, out: &mut Section, pc: Pc) {
        if self.style.indexed_addresses {
            out.uleb(self.addresses.index(pc));
        } else {
            out.address(pc.0);
        }
    }

    fn write_coded(
        &mut self,
        out: &mut Section,
        codes: &Codes,
        entries: impl Iterator<Item = (PcRange, Option<Expression>)> + Clone,
    ) {
        let variant = usize::from(self.style.indexed_addresses);
        let base = self.base(entries.clone().map(|(range, _)| range));
        if let Base::Stated(base) = base {
            out.u8(codes.base[variant]);
            self.address(out, base);
        }
        for (range, expression) in entries {
            if let Base::Unit(base) | Base::Stated(base) = base {
                out.u8(codes.offset_pair);
                out.uleb(range.start.0 - base.0);
                out.uleb(range.end.0 - base.0);
            } else if self.style.list_entries == ListEntries::StartEnd || range.end < range.start {
                out.u8(codes.start_end[variant]);
                self.address(out, range.start);
                self.address(out, range.end);
            } else {
                out.u8(codes.start_length[variant]);
                self.address(out, range.start);
                out.uleb(range.len());
            }
            if let Some(expression) = expression {
                expression.write(out, 1);
            }
        }
        out.u8(dw::DW_RLE_end_of_list.0);
    }

    /// The form of versions 2 to 4.
    fn write_pairs(&self, out: &mut Section, entries: impl Iterator<Item = (PcRange, Option<Expression>)> + Clone) {
        let size = self.style.address_size;
        let base = self.base(entries.clone().map(|(range, _)| range));
        if let Base::Stated(base) = base {
            out.field(u64::MAX, size);
            out.address(base.0);
        }
        for (range, expression) in entries {
            for pc in [range.start, range.end] {
                match base {
                    Base::Unit(base) | Base::Stated(base) => {
                        out.field(pc.0 - base.0, size);
                    }
                    Base::Nothing => out.address(pc.0),
                }
            }
            if let Some(expression) = expression {
                expression.write(out, 2);
            }
        }
        out.field(0, size);
        out.field(0, size);
    }

    fn write_gnu_split(&mut self, out: &mut Section, entries: impl Iterator<Item = (PcRange, Option<Expression>)>) {
        for (range, expression) in entries {
            out.u8(dw::DW_LLE_startx_length.0);
            self.address(out, range.start);
            out.field(range.len(), 4);
            if let Some(expression) = expression {
                expression.write(out, 2);
            }
        }
        out.u8(dw::DW_LLE_end_of_list.0);
    }
}
