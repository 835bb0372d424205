//! Shares the units out among the main file, split files and the alt file.

use gimli::constants::{self as dw, DwAt};

use super::describe::Description;
use super::dialect::{ListEntries, ResolvedDialect, Strings};
use super::elf::{self, ElfRole};
use super::entries::{Entry, Unit, UnitId, Value};
use super::lines;
use super::lists::AddressTable;
use super::section::{Section, SectionKind, Sections};
use super::text_section::TextSection;
use super::unit::{Output, UnitToWrite};
use crate::format::Encoded;
use crate::model::{Name, Pc, PcRange};

struct Files<'f, 'a> {
    style: &'f ResolvedDialect,
    description: &'f Description<'a>,
    offsets: Vec<u64>,
    companions: Vec<(Name, Vec<u8>)>,
}

pub fn write(style: &ResolvedDialect, image: &TextSection<'_>, description: &Description<'_>) -> Encoded {
    let mut files = Files { style, description, offsets: vec![0; description.entries.0.len()], companions: Vec::new() };
    let mut main = Output::new(style, style.relocatable);
    image.write(style, &mut main.sections);
    let mut order: Vec<UnitId> = (0..description.units.len()).map(UnitId).collect();
    if style.alt_file {
        files.write_with_alt_file(&mut main, order[0], &order[1..]);
    } else {
        if description.origin_unit.is_some() && style.origins_after_use {
            order.rotate_left(1);
        }
        for unit in order {
            files.write_unit(&mut main, unit, None);
        }
    }
    main.link(&files.offsets);
    Encoded { bytes: elf::write(style, ElfRole::Code, main.sections, &image.symbols()), companions: files.companions }
}

impl<'a> Files<'_, 'a> {
    fn write_with_alt_file(&mut self, main: &mut Output<'a>, partial: UnitId, units: &[UnitId]) {
        let swap_strings = |a: &mut Output<'a>, b: &mut Output<'a>| {
            std::mem::swap(&mut a.sections[SectionKind::Str], &mut b.sections[SectionKind::Str]);
            std::mem::swap(&mut a.strings, &mut b.strings);
        };
        let mut alt = Output::new(self.style, false);
        self.write_unit(&mut alt, partial, None);
        alt.link(&self.offsets);
        swap_strings(main, &mut alt);
        for &unit in units {
            self.write_unit(main, unit, Some(partial));
        }
        swap_strings(main, &mut alt);
        // As dwz does, leave the main file a string section, since readers insist on one.
        main.sections[SectionKind::Str].nul_terminated("");

        let (id, name) = identify(&alt.sections, "alt");
        let note = &mut alt.sections[SectionKind::BuildId];
        for word in [4, id.len() as u64, object::elf::NT_GNU_BUILD_ID.0.into()] {
            note.field(word, 4);
        }
        note.nul_terminated("GNU");
        note.raw(&id);
        main.sections[SectionKind::AltLink].nul_terminated(&name);
        main.sections[SectionKind::AltLink].raw(&id);
        self.companions.push((name, elf::write(self.style, ElfRole::AltFile, alt.sections, &[])));
    }

    fn write_unit(&mut self, out: &mut Output<'a>, id: UnitId, alt_unit: Option<UnitId>) {
        let (style, entries, unit) = (self.style, &self.description.entries, &self.description.units[id.0]);
        let mut pointers = vec![(dw::DW_AT_stmt_list, SectionKind::Line, lines::write(&mut out.sections, style, unit))];
        let has_addresses = style.indexed_addresses && !unit.ranges.is_empty();
        let mut address_table = None;
        if has_addresses && style.version >= 5 {
            address_table = Some(out.sections[SectionKind::Addr].open(style.version));
            out.sections[SectionKind::Addr].raw(&[style.address_size, 0]);
        }
        let base_name = if style.version >= 5 { dw::DW_AT_addr_base } else { dw::DW_AT_GNU_addr_base };
        if has_addresses {
            pointers.push((base_name, SectionKind::Addr, out.sections[SectionKind::Addr].position()));
        }

        let whole = &entries[unit.root];
        let mut root = if style.split { skeleton(whole, style) } else { whole.clone() };
        root.add(dw::DW_AT_comp_dir, Value::Text(lines::COMPILATION_FOLDER));
        let base = cover(&mut root, unit, style);
        let kind = if whole.tag == dw::DW_TAG_partial_unit { dw::DW_UT_partial } else { dw::DW_UT_compile };
        let (root_id, split_file) = (unit.root, None);
        let job = UnitToWrite {
            style: *style,
            kind,
            entries,
            root: &root,
            root_id,
            pointers: &pointers,
            split_file,
            base,
            alt_unit,
        };
        let mut addresses = AddressTable::default();
        let offset = if style.split {
            self.write_pair(out, &job, &mut addresses)
        } else {
            out.write_unit(&job, &mut addresses, &mut self.offsets).offset
        };
        addresses.write(&mut out.sections[SectionKind::Addr]);
        if let Some(length) = address_table {
            out.sections[SectionKind::Addr].set_length(length);
        }
        if style.aranges && !unit.ranges.is_empty() {
            write_aranges(&mut out.sections[SectionKind::Aranges], style, offset, &unit.ranges);
        }
    }

    /// Writes a split unit and its skeleton, and returns the skeleton's offset.
    fn write_pair(
        &mut self,
        main: &mut Output<'a>,
        skeleton: &UnitToWrite<'_, 'a>,
        addresses: &mut AddressTable,
    ) -> u64 {
        let mut split = Output::new(self.style, false);
        let root = &skeleton.entries[skeleton.root_id];
        let job = UnitToWrite { kind: dw::DW_UT_split_compile, root, pointers: &[], ..*skeleton };
        // In GNU's form a split unit's range lists stay in the main file.
        let ranges_base = main.sections[SectionKind::Ranges].position();
        std::mem::swap(&mut main.sections[SectionKind::Ranges], &mut split.sections[SectionKind::Ranges]);
        let split_id = split.write_unit(&job, addresses, &mut self.offsets).id;
        std::mem::swap(&mut main.sections[SectionKind::Ranges], &mut split.sections[SectionKind::Ranges]);
        split.link(&self.offsets);
        let (hash, name) = identify(&split.sections, "dwo");

        let mut pointers: Vec<(DwAt, SectionKind, u64)> = skeleton.pointers.to_vec();
        if main.sections[SectionKind::Ranges].position() > ranges_base {
            pointers.push((dw::DW_AT_GNU_ranges_base, SectionKind::Ranges, ranges_base));
        }
        let mut style = *self.style;
        if style.is_gnu_split() {
            (style.strings, style.indexed_addresses) = (Strings::Offset, false);
        }
        let job =
            UnitToWrite { style, kind: dw::DW_UT_skeleton, pointers: &pointers, split_file: Some(&name), ..*skeleton };
        let written = main.write_unit(&job, addresses, &mut self.offsets);
        let id = u64::from_be_bytes(std::array::from_fn(|index| hash[index]));
        for (output, field) in [(main, written.id), (&mut split, split_id)] {
            if let Some(field) = field {
                output.sections[SectionKind::Info].set(field, id);
            }
        }
        self.companions.push((name, elf::write(self.style, ElfRole::SplitUnit, split.sections, &[])));
        written.offset
    }
}

fn skeleton<'a>(root: &Entry<'a>, style: &ResolvedDialect) -> Entry<'a> {
    let tag = if style.is_gnu_split() { root.tag } else { dw::DW_TAG_skeleton_unit };
    Entry { tag, unit: root.unit, attributes: Vec::new(), children: Vec::new() }
}

/// Gives a unit's root its ranges, and returns the address that its lists count from.
fn cover(root: &mut Entry<'_>, unit: &Unit<'_>, style: &ResolvedDialect) -> Pc {
    if unit.ranges.is_empty() {
        return Pc(0);
    }
    // Before version 5, only a base of 0 lets a list hold plain addresses.
    if style.version < 5 && style.list_entries == ListEntries::StartEnd {
        root.add(dw::DW_AT_ranges, Value::Ranges(unit.ranges.clone()));
    } else {
        root.add_ranges(unit.ranges.clone(), style.extent);
    }
    if root.attributes.iter().any(|(name, _)| *name == dw::DW_AT_low_pc) {
        return unit.ranges[0].start;
    }
    root.add(dw::DW_AT_low_pc, Value::NoAddress);
    Pc(0)
}

fn write_aranges(out: &mut Section, style: &ResolvedDialect, unit: u64, ranges: &[PcRange]) {
    let (start, size) = (out.len(), style.address_size);
    let length = out.open(2);
    out.offset(SectionKind::Info, unit);
    out.raw(&[size, 0]);
    let padded = (out.len() - start).next_multiple_of(2 * usize::from(size));
    out.pad_to(start + padded, 0);
    for range in ranges {
        out.address(range.start.0);
        out.field(range.len(), size);
    }
    out.field(0, size);
    out.field(0, size);
    out.set_length(length);
}

/// A companion's id and file name, both from its contents.
fn identify(sections: &Sections, extension: &str) -> ([u8; 20], Name) {
    let mut hash = sha1_smol::Sha1::new();
    for section in &sections.0 {
        hash.update(section);
    }
    let digest = hash.digest();
    (digest.bytes(), format!("{}.{extension}", &digest.to_string()[..16]).into())
}
