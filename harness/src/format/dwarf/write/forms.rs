//! Chooses each attribute's form, and writes the strings and lists that it points to.

use gimli::constants::{self as dw, DwForm};
use rustc_hash::FxHashMap;

use super::dialect::{Constants, ResolvedDialect, Strings};
use super::entries::{Entries, EntryId, Expression, UnitId, Value};
use super::lists::{AddressTable, Context, Lists};
use super::section::{SectionKind, Sections};
use crate::model::{Pc, PcRange};

/// What stands in an entry for one attribute.
#[derive(Clone, Copy)]
pub enum Datum<'a> {
    Nothing,
    /// It stands in the abbreviation.
    Implicit(u64),
    Fixed(u64, u8),
    Uleb(u64),
    Address(Pc),
    Offset(SectionKind, u64),
    Text(&'a str),
    Expression(Expression),
    Reference {
        target: EntryId,
        size: u8,
        is_local: bool,
    },
}

/// The offset of each string in one `.debug_str`.
pub type StringOffsets<'a> = FxHashMap<&'a str, u64>;

/// The tables that one unit's attributes point into.
pub struct Tables<'t, 'a> {
    pub style: ResolvedDialect,
    pub unit: UnitId,
    pub unit_base: Pc,
    pub is_split: bool,
    /// The unit in the alt file, as seen from outside it. That file also holds the strings.
    pub alt_unit: Option<UnitId>,
    pub sections: &'t mut Sections,
    pub strings: &'t mut StringOffsets<'a>,
    /// The unit's part of `.debug_str_offsets`: the index of each offset.
    pub string_indexes: FxHashMap<u64, u64>,
    pub addresses: &'t mut AddressTable,
    pub ranges: Lists,
    pub locations: Lists,
}

impl<'a> Tables<'_, 'a> {
    pub fn spell(&mut self, value: &Value<'a>, entries: &Entries<'a>) -> (DwForm, Datum<'a>) {
        let version = self.style.version;
        match value {
            Value::Flag if version >= 4 => (dw::DW_FORM_flag_present, Datum::Nothing),
            Value::Flag => (dw::DW_FORM_flag, Datum::Fixed(1, 1)),
            Value::Constant(value) => self.constant(*value),
            Value::Text(text) => self.text(text),
            Value::Address(pc) if self.style.indexed_addresses => {
                let form = if version >= 5 { dw::DW_FORM_addrx } else { dw::DW_FORM_GNU_addr_index };
                (form, Datum::Uleb(self.addresses.index(*pc)))
            }
            Value::Address(pc) => (dw::DW_FORM_addr, Datum::Address(*pc)),
            Value::NoAddress => (dw::DW_FORM_addr, Datum::Fixed(0, self.style.address_size)),
            Value::Length(length) => (dw::DW_FORM_data4, Datum::Fixed(*length, 4)),
            Value::Reference(target) => self.reference(*target, entries[*target].unit),
            Value::BrokenReference => (dw::DW_FORM_ref4, Datum::Fixed(1, 4)),
            Value::Expression(expression) => {
                (if version >= 4 { dw::DW_FORM_exprloc } else { dw::DW_FORM_block1 }, Datum::Expression(*expression))
            }
            Value::Ranges(ranges) => self.list(false, ranges.iter().map(|range| (*range, None))),
            Value::Locations(list) => self.list(true, list.iter().map(|(range, place)| (*range, Some(*place)))),
        }
    }

    pub fn section_offset(&self, kind: SectionKind, offset: u64) -> (DwForm, Datum<'a>) {
        let form = match (self.style.version, self.style.offset_size) {
            (4.., _) => dw::DW_FORM_sec_offset,
            (_, 4) => dw::DW_FORM_data4,
            _ => dw::DW_FORM_data8,
        };
        (form, Datum::Offset(kind, offset))
    }

    fn constant(&self, value: u64) -> (DwForm, Datum<'a>) {
        match (self.style.constants, value) {
            (Constants::Implicit, _) => (dw::DW_FORM_implicit_const, Datum::Implicit(value)),
            (Constants::Udata, _) | (_, 0x1_0000_0000..) => (dw::DW_FORM_udata, Datum::Uleb(value)),
            (Constants::Smallest, ..=0xff) => (dw::DW_FORM_data1, Datum::Fixed(value, 1)),
            (Constants::Smallest, ..=0xffff) => (dw::DW_FORM_data2, Datum::Fixed(value, 2)),
            _ => (dw::DW_FORM_data4, Datum::Fixed(value, 4)),
        }
    }

    fn text(&mut self, text: &'a str) -> (DwForm, Datum<'a>) {
        if self.style.strings == Strings::Inline {
            return (dw::DW_FORM_string, Datum::Text(text));
        }
        let offset = *self.strings.entry(text).or_insert_with(|| {
            let offset = self.sections[SectionKind::Str].position();
            self.sections[SectionKind::Str].nul_terminated(text);
            offset
        });
        if self.style.strings == Strings::Offset {
            let form = if self.alt_unit.is_some() { dw::DW_FORM_GNU_strp_alt } else { dw::DW_FORM_strp };
            return (form, Datum::Offset(SectionKind::Str, offset));
        }
        let next = self.string_indexes.len() as u64;
        let index = *self.string_indexes.entry(offset).or_insert_with(|| {
            self.sections[SectionKind::StrOffsets].offset(SectionKind::Str, offset);
            next
        });
        match index {
            _ if self.style.version < 5 => (dw::DW_FORM_GNU_str_index, Datum::Uleb(index)),
            // Small cases meet three forms this way.
            0..8 => (dw::DW_FORM_strx1, Datum::Fixed(index, 1)),
            8..12 => (dw::DW_FORM_strx2, Datum::Fixed(index, 2)),
            _ => (dw::DW_FORM_strx, Datum::Uleb(index)),
        }
    }

    fn reference(&self, target: EntryId, unit: UnitId) -> (DwForm, Datum<'a>) {
        let (form, size) = if unit == self.unit {
            (dw::DW_FORM_ref4, 4)
        } else if Some(unit) == self.alt_unit {
            (dw::DW_FORM_GNU_ref_alt, self.style.offset_size)
        } else {
            (
                dw::DW_FORM_ref_addr,
                if self.style.version == 2 { self.style.address_size } else { self.style.offset_size },
            )
        };
        (form, Datum::Reference { target, size, is_local: unit == self.unit })
    }

    fn list(
        &mut self,
        of_locations: bool,
        entries: impl Iterator<Item = (PcRange, Option<Expression>)> + Clone,
    ) -> (DwForm, Datum<'a>) {
        let (lists, by_index) = if of_locations {
            (&mut self.locations, dw::DW_FORM_loclistx)
        } else {
            (&mut self.ranges, dw::DW_FORM_rnglistx)
        };
        let context = Context {
            style: &self.style,
            unit_base: self.unit_base,
            addresses: self.addresses,
            is_split: self.is_split,
        };
        let (found_by, kind) = (lists.add(self.sections, context, entries), lists.kind);
        if lists.is_indexed {
            (by_index, Datum::Uleb(found_by))
        } else if self.is_split {
            (dw::DW_FORM_sec_offset, Datum::Fixed(found_by - lists.base, self.style.offset_size))
        } else {
            self.section_offset(kind, found_by)
        }
    }
}
