//! Writes one unit: its header, abbreviations and entries.

use gimli::constants::{self as dw, DwAt, DwForm, DwUt};

use rustc_hash::FxHashMap;

use super::dialect::{ResolvedDialect, Strings};
use super::entries::{Entries, Entry, EntryId, UnitId, Value};
use super::expression::NamedEntry;
use super::forms::{Datum, StringOffsets, Tables};
use super::lists::{AddressTable, Lists};
use super::section::{SectionKind, Sections};
use crate::bytes::{ByteWriter, Field};
use crate::model::Pc;

/// One ELF file's debug information.
pub struct Output<'a> {
    pub sections: Sections,
    pub strings: StringOffsets<'a>,
    references: Vec<Reference>,
}

/// A field to fill in once its target has an offset.
struct Reference {
    field: Field,
    target: EntryId,
    /// The offset of the unit, if it counts from there.
    unit: Option<u64>,
}

/// Each entry's offset in the `.debug_info` of its own file.
pub type Offsets = [u64];

/// A unit to write.
pub struct UnitToWrite<'j, 'a> {
    pub style: ResolvedDialect,
    pub kind: DwUt,
    pub entries: &'j Entries<'a>,
    pub root: &'j Entry<'a>,
    /// The entry that references to the root name.
    pub root_id: EntryId,
    /// Further attributes of the root, which are offsets into sections.
    pub pointers: &'j [(DwAt, SectionKind, u64)],
    /// The name of the split unit's file, in a skeleton.
    pub split_file: Option<&'j str>,
    pub base: Pc,
    pub alt_unit: Option<UnitId>,
}

/// Where a unit went.
pub struct WrittenUnit {
    pub offset: u64,
    /// For a split unit or a skeleton, the id that pairs them. It is still 0.
    pub id: Option<Field>,
}

struct Writer<'w, 'a> {
    tables: Tables<'w, 'a>,
    entries: &'w Entries<'a>,
    offsets: &'w mut Offsets,
    references: &'w mut Vec<Reference>,
    start: u64,
    codes: FxHashMap<Vec<u8>, u64>,
    abbreviation: ByteWriter,
    /// The attributes of the entry being written.
    spelled: Vec<(DwAt, (DwForm, Datum<'w>))>,
}

impl<'a> Output<'a> {
    pub fn new(style: &ResolvedDialect, relocatable: bool) -> Self {
        Self { sections: Sections::new(style, relocatable), strings: StringOffsets::default(), references: Vec::new() }
    }

    pub fn write_unit(
        &mut self,
        job: &UnitToWrite<'_, 'a>,
        addresses: &mut AddressTable,
        offsets: &mut Offsets,
    ) -> WrittenUnit {
        let (style, sections) = (&job.style, &mut self.sections);
        let start = sections[SectionKind::Info].position();
        let (length, mut id) = write_header(sections, job);
        let mut string_table = None;
        if style.strings == Strings::Indexed && style.version >= 5 {
            string_table = Some(sections[SectionKind::StrOffsets].open(style.version));
            sections[SectionKind::StrOffsets].raw(&[0, 0]);
        }
        let (range_count, location_count) = count_lists(job.entries, job.root);
        let [ranges, locations] = if style.version >= 5 {
            [SectionKind::RngLists, SectionKind::LocLists]
        } else {
            [SectionKind::Ranges, SectionKind::Loc]
        };
        let tables = Tables {
            style: *style,
            unit: job.root.unit,
            unit_base: job.base,
            is_split: job.kind == dw::DW_UT_split_compile,
            alt_unit: job.alt_unit,
            ranges: Lists::open(sections, style, ranges, range_count, style.indexed_ranges),
            locations: Lists::open(sections, style, locations, location_count, style.indexed_locations),
            sections,
            strings: &mut self.strings,
            string_indexes: FxHashMap::default(),
            addresses,
        };
        let mut writer = Writer {
            tables,
            entries: job.entries,
            offsets,
            references: &mut self.references,
            start,
            codes: FxHashMap::default(),
            abbreviation: ByteWriter::default(),
            spelled: Vec::new(),
        };
        id = writer.write_root(job, string_table.is_some()).or(id);
        writer.write_children(job.root);

        let Tables { sections, ranges, locations, .. } = writer.tables;
        ranges.close(sections);
        locations.close(sections);
        if let Some(length) = string_table {
            sections[SectionKind::StrOffsets].set_length(length);
        }
        sections[SectionKind::Abbrev].u8(0);
        sections[SectionKind::Info].set_length(length);
        WrittenUnit { offset: start, id }
    }

    /// Fills in the references, whose targets must all have been written.
    pub fn link(&mut self, offsets: &Offsets) {
        let info = &mut self.sections[SectionKind::Info];
        for Reference { field, target, unit } in self.references.drain(..) {
            match unit {
                Some(unit) => info.set(field, offsets[target.0] - unit),
                None => info.set_relocated(field, SectionKind::Info, offsets[target.0]),
            }
        }
    }
}

impl UnitToWrite<'_, '_> {
    fn has_id(&self) -> bool {
        [dw::DW_UT_skeleton, dw::DW_UT_split_compile].contains(&self.kind)
    }
}

/// Returns the fields for the unit's length and id.
fn write_header(sections: &mut Sections, job: &UnitToWrite<'_, '_>) -> (Field, Option<Field>) {
    let abbreviations = sections[SectionKind::Abbrev].position();
    let (style, out) = (&job.style, &mut sections[SectionKind::Info]);
    let length = out.open(style.version);
    if style.version < 5 {
        out.offset(SectionKind::Abbrev, abbreviations);
        out.u8(style.address_size);
        return (length, None);
    }
    out.raw(&[job.kind.0, style.address_size]);
    out.offset(SectionKind::Abbrev, abbreviations);
    (length, job.has_id().then(|| out.field(0, 8)))
}

/// How many range lists and location lists `entry` and all inside it have.
fn count_lists(entries: &Entries<'_>, entry: &Entry<'_>) -> (usize, usize) {
    let here = entry.attributes.iter().map(|(_, value)| match value {
        Value::Ranges(_) => (1, 0),
        Value::Locations(_) => (0, 1),
        _ => (0, 0),
    });
    let inside = entry.children.iter().map(|&child| count_lists(entries, &entries[child]));
    here.chain(inside).fold((0, 0), |sum, more| (sum.0 + more.0, sum.1 + more.1))
}

impl<'w, 'a> Writer<'w, 'a> {
    /// Returns the field of the id, where that is an attribute.
    fn write_root(&mut self, job: &UnitToWrite<'w, 'a>, has_string_table: bool) -> Option<Field> {
        let tables = &self.tables;
        let mut pointers = job.pointers.to_vec();
        // A split unit's tables start its sections.
        if !tables.is_split {
            if has_string_table {
                let base = tables.sections[SectionKind::StrOffsets].position();
                pointers.push((dw::DW_AT_str_offsets_base, SectionKind::StrOffsets, base));
            }
            for (name, lists) in
                [(dw::DW_AT_rnglists_base, &tables.ranges), (dw::DW_AT_loclists_base, &tables.locations)]
            {
                if lists.is_indexed {
                    pointers.push((name, lists.kind, lists.base));
                }
            }
        }
        self.spell(job.root);
        let tables = &self.tables;
        self.spelled.extend(pointers.into_iter().map(|(name, kind, at)| (name, tables.section_offset(kind, at))));
        let is_gnu = job.style.version < 5;
        if let Some(file) = job.split_file {
            let name = if is_gnu { dw::DW_AT_GNU_dwo_name } else { dw::DW_AT_dwo_name };
            self.spelled.push((name, (dw::DW_FORM_string, Datum::Text(file))));
        }
        let has_id = is_gnu && job.has_id();
        if has_id {
            self.spelled.push((dw::DW_AT_GNU_dwo_id, (dw::DW_FORM_data8, Datum::Fixed(0, 8))));
        }
        self.write_spelled(job.root_id, job.root);
        has_id.then(|| Field { at: self.tables.sections[SectionKind::Info].len() - 8, size: 8 })
    }

    fn write_children(&mut self, parent: &Entry<'a>) {
        for &id in &parent.children {
            let entry = &self.entries[id];
            self.spell(entry);
            self.write_spelled(id, entry);
            self.write_children(entry);
        }
        if !parent.children.is_empty() {
            self.tables.sections[SectionKind::Info].u8(0);
        }
    }

    fn spell(&mut self, entry: &Entry<'a>) {
        let written = |id: EntryId| NamedEntry::Written {
            in_unit: self.offsets[id.0] - self.start,
            in_section: self.offsets[id.0],
        };
        let spelled = entry
            .attributes
            .iter()
            .map(|(name, value)| (*name, self.tables.spell(&value.with_offsets(written), self.entries)));
        self.spelled.extend(spelled);
    }

    fn write_spelled(&mut self, id: EntryId, entry: &Entry<'a>) {
        let code = self.abbreviate(entry);
        let out = &mut self.tables.sections[SectionKind::Info];
        self.offsets[id.0] = out.position();
        out.uleb(code);
        for (_, (_, datum)) in self.spelled.drain(..) {
            match datum {
                Datum::Nothing | Datum::Implicit(_) => {}
                Datum::Fixed(value, size) => {
                    out.field(value, size);
                }
                Datum::Uleb(value) => {
                    out.uleb(value);
                }
                Datum::Address(pc) => out.address(pc.0),
                Datum::Offset(kind, offset) => out.offset(kind, offset),
                Datum::Text(text) => {
                    out.nul_terminated(text);
                }
                Datum::Expression(expression) => expression.write(out, 1),
                Datum::Reference { target, size, is_local } => {
                    let (field, unit) = (out.field(0, size), is_local.then_some(self.start));
                    self.references.push(Reference { field, target, unit });
                }
            }
        }
    }

    /// The code of the abbreviation for the spelled attributes. A new one joins the unit's table.
    fn abbreviate(&mut self, entry: &Entry<'a>) -> u64 {
        let bytes = &mut self.abbreviation;
        bytes.clear();
        bytes.uleb(entry.tag.0).u8(u8::from(!entry.children.is_empty()));
        for (name, (form, datum)) in &self.spelled {
            bytes.uleb(name.0).uleb(form.0);
            if let Datum::Implicit(value) = datum {
                bytes.sleb(*value as i64);
            }
        }
        bytes.raw(&[0, 0]);
        if let Some(&code) = self.codes.get(&bytes[..]) {
            return code;
        }
        let (code, table) = (self.codes.len() as u64 + 1, &mut self.tables.sections[SectionKind::Abbrev]);
        table.uleb(code);
        table.raw(bytes);
        self.codes.insert(bytes.to_vec(), code);
        code
    }
}
