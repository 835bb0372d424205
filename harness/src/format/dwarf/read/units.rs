//! A file's units, each opened when first needed, and references between their entries.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use gimli::{
    AttributeValue, DebugAddrBase, DebugLineOffset, DebugLocListsBase, DebugRngListsBase, DebugStrOffsetsBase,
    DebugTypeSignature, Dwarf, DwarfFileType, DwoId, Error, Reader as _, Section as _, UnitHeader, UnitOffset,
    UnitType, constants,
};

use super::abbreviations::Tables;
use super::die_id::DieId;
use super::entry::{self, Entry, EntryError, Value};
use super::log::Log;
use super::outline::Outline;
use super::sections::{Sections, Slice};

/// The DWARF of one file: a program's, a split file's or a supplementary file's.
pub struct DebugFile<'a> {
    pub dwarf: Dwarf<Slice<'a>>,
    /// The offset of the first unit header that cannot be read.
    pub unreadable_rest: Option<(usize, Error)>,
    units: Vec<Slot<'a>>,
    /// Of the units. Every reference from one to another searches these, so they lie close together.
    offsets: Vec<usize>,
    abbreviations: Arc<Tables<'a>>,
    supplement: Option<Box<Self>>,
    is_supplement: bool,
    directory: OnceLock<Directory>,
    type_units: OnceLock<TypeUnits<'a>>,
}

struct Slot<'a> {
    header: UnitHeader<Slice<'a>, usize>,
    opened: OnceLock<Result<Box<OpenedUnit<'a>>, EntryError>>,
}

/// A file's type units, by their signatures.
struct TypeUnits<'a> {
    /// Each with the offset of its type.
    by_signature: BTreeMap<u64, (Slot<'a>, UnitOffset)>,
    abbreviations: Tables<'a>,
}

/// The indexes of a split file's units.
#[derive(Default)]
struct Directory {
    /// The very first is under `None` too.
    by_id: BTreeMap<Option<u64>, usize>,
    /// The first whose id cannot be read, and so may be any.
    unreadable: Option<usize>,
}

pub struct OpenedUnit<'a> {
    pub raw: gimli::Unit<Slice<'a>, usize>,
    pub root: Root<'a>,
    pub in_supplement: bool,
    outline: OnceLock<Outline>,
}

/// What a unit's first entry says.
#[derive(Default)]
pub struct Root<'a> {
    pub entry: Entry<'a>,
    pub line_table: Option<DebugLineOffset>,
    pub dwo_name: Option<Value<'a>>,
    /// The language has neither namespaces nor mangled names.
    pub is_flat: bool,
    pub is_ada: bool,
    comp_dir: Option<Value<'a>>,
}

impl<'a> DebugFile<'a> {
    pub fn main(sections: &Sections<'a>, supplement: Option<&Sections<'a>>) -> Self {
        let mut file = Self::new(sections.dwarf());
        if let Some(sections) = supplement {
            file.dwarf.set_sup(sections.dwarf());
            file.supplement = Some(Box::new(Self { is_supplement: true, ..Self::new(sections.dwarf()) }));
        }
        file
    }

    pub fn new(dwarf: Dwarf<Slice<'a>>) -> Self {
        let section = *dwarf.debug_abbrev.reader();
        let tables = Tables::new(section, table_extents(&dwarf, section));
        Self::with_tables(dwarf, Arc::new(tables))
    }

    /// `abbreviations` were made from its [`table_extents`], and perhaps from those of other files.
    pub fn with_tables(dwarf: Dwarf<Slice<'a>>, abbreviations: Arc<Tables<'a>>) -> Self {
        let (mut units, mut headers, mut offset) = (Vec::new(), dwarf.units(), 0);
        let unreadable_rest = loop {
            match headers.next() {
                Ok(Some(header)) => {
                    offset = header.offset().0 + header.length_including_self();
                    units.push(Slot { header, opened: OnceLock::new() });
                }
                Ok(None) => break None,
                Err(error) => break Some((offset, error)),
            }
        };
        let (directory, type_units) = Default::default();
        Self {
            dwarf,
            unreadable_rest,
            offsets: units.iter().map(|slot| slot.header.offset().0).collect(),
            units,
            abbreviations,
            supplement: None,
            is_supplement: false,
            directory,
            type_units,
        }
    }

    pub fn unit_count(&self) -> usize {
        self.units.len()
    }

    pub fn offset_of(&self, index: usize) -> usize {
        self.offsets[index]
    }

    pub fn size_of(&self, index: usize) -> usize {
        self.units[index].header.length_including_self()
    }

    /// The index of the last unit that starts at or before `offset`.
    pub fn index_at(&self, offset: usize) -> Option<usize> {
        self.offsets.partition_point(|&start| start <= offset).checked_sub(1)
    }

    /// The index of the split unit with this id. Without an id, the first will do.
    pub fn position_of(&self, id: Option<DwoId>) -> Option<usize> {
        let directory = self.directory.get_or_init(|| self.list_ids());
        directory.by_id.get(&id.map(|id| id.0)).copied().or(directory.unreadable)
    }

    fn list_ids(&self) -> Directory {
        let mut directory = Directory::default();
        for (index, slot) in self.units.iter().enumerate() {
            let id = match slot.header.type_() {
                UnitType::SplitCompilation(id) => Ok(Some(id)),
                UnitType::Compilation => self.unit(index).map(|unit| unit.raw.dwo_id),
                _ => continue,
            };
            directory.by_id.entry(None).or_insert(index);
            match id {
                Ok(id) => directory.by_id.entry(id.map(|id| id.0)).or_insert(index),
                Err(_) => directory.unreadable.get_or_insert(index),
            };
        }
        directory
    }

    pub fn unit(&self, index: usize) -> Result<Unit<'_>, EntryError> {
        self.unit_in(&self.units[index], &self.abbreviations)
    }

    fn unit_in<'s>(&'s self, slot: &'s Slot<'a>, tables: &Tables<'a>) -> Result<Unit<'s>, EntryError> {
        let opened = slot.opened.get_or_init(|| self.open(slot.header, tables).map(Box::new));
        Ok(Unit { opened: opened.as_ref().map_err(|error| *error)?, dwarf: &self.dwarf, file: self })
    }

    /// The entry of the type that one of the file's type units has under this signature.
    pub fn type_with(&self, signature: DebugTypeSignature) -> Option<Die<'_>> {
        let TypeUnits { by_signature, abbreviations } = self.type_units.get_or_init(|| self.list_type_units());
        let (slot, offset) = by_signature.get(&signature.0)?;
        self.unit_in(slot, abbreviations).ok()?.die(*offset)
    }

    /// Version 4 has them in a section of their own, and version 5 among the other units.
    fn list_type_units(&self) -> TypeUnits<'a> {
        let (mut apart, mut by_signature) = (self.dwarf.type_units(), BTreeMap::new());
        for header in self.units.iter().map(|slot| slot.header).chain(std::iter::from_fn(|| apart.next().ok()?)) {
            if let UnitType::Type { type_signature, type_offset }
            | UnitType::SplitType { type_signature, type_offset } = header.type_()
            {
                by_signature.insert(type_signature.0, (Slot { header, opened: OnceLock::new() }, type_offset));
            }
        }
        let section = *self.dwarf.debug_abbrev.reader();
        let extents = by_signature.values().map(|(slot, _)| table_extent(&self.dwarf, &slot.header, section));
        TypeUnits { abbreviations: Tables::new(section, extents), by_signature }
    }

    /// Opens a split unit with the addresses of one skeleton. Another may give it others.
    pub fn open_for(&self, index: usize, skeleton: Unit<'_>) -> Result<OpenedUnit<'a>, EntryError> {
        let mut opened = self.open(self.units[index].header, &self.abbreviations)?;
        (opened.raw.low_pc, opened.raw.addr_base) = (skeleton.raw.low_pc, skeleton.raw.addr_base);
        if opened.raw.header.version() < 5 {
            opened.raw.rnglists_base = skeleton.raw.rnglists_base;
        }
        Ok(opened)
    }

    /// Unlike `gimli::Unit::new` this leaves the line table alone, which may be large or broken.
    fn open(&self, header: UnitHeader<Slice<'a>>, tables: &Tables<'a>) -> Result<OpenedUnit<'a>, EntryError> {
        let abbreviations = tables.at(table_extent(&self.dwarf, &header, tables.section).start)?;
        let (encoding, file_type) = (header.encoding(), self.dwarf.file_type);
        let mut raw = gimli::Unit {
            abbreviations: abbreviations.clone(),
            name: None,
            comp_dir: None,
            low_pc: 0,
            str_offsets_base: DebugStrOffsetsBase::default_for_encoding_and_file(encoding, file_type),
            addr_base: DebugAddrBase(0),
            loclists_base: DebugLocListsBase::default_for_encoding_and_file(encoding, file_type),
            rnglists_base: DebugRngListsBase::default_for_encoding_and_file(encoding, file_type),
            line_program: None,
            dwo_id: match header.type_() {
                UnitType::Skeleton(id) | UnitType::SplitCompilation(id) => Some(id),
                _ => None,
            },
            header,
        };
        let mut root = Root::default();
        let mut entries = header.entries_raw(&abbreviations, None)?;
        for &spec in entry::attributes(entries.read_abbreviation()?.ok_or(Error::MissingUnitDie)?)? {
            let attribute = entries.read_attribute(spec)?;
            root.entry.take(&attribute);
            match (attribute.name(), attribute.value()) {
                (constants::DW_AT_comp_dir, value) => root.comp_dir = Some(value),
                (constants::DW_AT_dwo_name | constants::DW_AT_GNU_dwo_name, value) => root.dwo_name = Some(value),
                (constants::DW_AT_stmt_list, AttributeValue::DebugLineRef(offset)) => root.line_table = Some(offset),
                (_, AttributeValue::Language(language)) => {
                    (root.is_flat, root.is_ada) = (is_flat(language), is_ada(language))
                }
                (_, AttributeValue::DebugStrOffsetsBase(base)) => raw.str_offsets_base = base,
                (_, AttributeValue::DebugAddrBase(base)) => raw.addr_base = base,
                (_, AttributeValue::DebugLocListsBase(base)) => raw.loclists_base = base,
                (_, AttributeValue::DebugRngListsBase(base)) => raw.rnglists_base = base,
                (_, AttributeValue::DwoId(id)) => raw.dwo_id = raw.dwo_id.or(Some(id)),
                _ => {}
            }
        }
        if let Some(low_pc) = root.entry.low_pc
            && file_type != DwarfFileType::Dwo
        {
            raw.low_pc = self.dwarf.attr_address(&raw, low_pc)?.unwrap_or(0);
        }
        Ok(OpenedUnit { raw, root, outline: OnceLock::new(), in_supplement: self.is_supplement })
    }
}

/// Where in `section`, of which `dwarf` may have only a part, the abbreviations of each unit lie.
pub fn table_extents<'a>(dwarf: &Dwarf<Slice<'a>>, section: Slice<'a>) -> impl Iterator<Item = Range<usize>> {
    let mut headers = dwarf.units();
    std::iter::from_fn(move || Some(table_extent(dwarf, &headers.next().ok()??, section)))
}

fn table_extent<'a>(dwarf: &Dwarf<Slice<'a>>, header: &UnitHeader<Slice<'a>>, section: Slice<'a>) -> Range<usize> {
    let part = dwarf.debug_abbrev.reader();
    let base = part.offset_from(section);
    base.saturating_add(header.debug_abbrev_offset().0)..base + part.len()
}

fn is_flat(language: gimli::DwLang) -> bool {
    use constants::*;
    [DW_LANG_C89, DW_LANG_C, DW_LANG_C99, DW_LANG_C11, DW_LANG_C17, DW_LANG_Mips_Assembler].contains(&language)
}

fn is_ada(language: gimli::DwLang) -> bool {
    use constants::*;
    [DW_LANG_Ada83, DW_LANG_Ada95, DW_LANG_Ada2005, DW_LANG_Ada2012].contains(&language)
}

/// Hides the lifetime of a file's bytes, which its lazy cells would force on every type that refers to it.
trait FindDie: Sync {
    fn die_at(&self, offset: usize, in_supplement: bool) -> Option<Die<'_>>;
}

impl FindDie for DebugFile<'_> {
    fn die_at(&self, offset: usize, in_supplement: bool) -> Option<Die<'_>> {
        let file = if in_supplement { self.supplement.as_deref()? } else { self };
        let unit = file.unit(file.index_at(offset)?).ok()?;
        unit.die(UnitOffset(offset - unit.raw.header.offset().0))
    }
}

/// An open unit.
#[derive(Clone, Copy)]
pub struct Unit<'f> {
    pub dwarf: &'f Dwarf<Slice<'f>>,
    opened: &'f OpenedUnit<'f>,
    file: &'f dyn FindDie,
}

impl<'f> std::ops::Deref for Unit<'f> {
    type Target = OpenedUnit<'f>;

    fn deref(&self) -> &OpenedUnit<'f> {
        self.opened
    }
}

impl<'f> Unit<'f> {
    /// `opened` comes from [`DebugFile::open_for`].
    pub fn split(file: &'f DebugFile<'_>, dwarf: &'f Dwarf<Slice<'f>>, opened: &'f OpenedUnit<'f>) -> Self {
        Self { dwarf, opened, file }
    }

    pub fn entries(self, from: Option<UnitOffset>) -> gimli::Result<gimli::EntriesRaw<'f, Slice<'f>>> {
        self.opened.raw.entries_raw(from)
    }

    pub fn root_die(self) -> Die<'f> {
        Die { unit: self, offset: self.raw.header.root_offset() }
    }

    fn die(self, offset: UnitOffset) -> Option<Die<'f>> {
        offset.is_in_bounds(&self.raw.header).then_some(Die { unit: self, offset })
    }

    /// Where a reference points, if that is inside a unit.
    pub fn follow(self, reference: Value<'f>) -> Option<Die<'f>> {
        match reference {
            AttributeValue::UnitRef(offset) => self.die(offset),
            AttributeValue::DebugInfoRef(offset) => self.file.die_at(offset.0, false),
            AttributeValue::DebugInfoRefSup(offset) => self.file.die_at(offset.0, true),
            _ => None,
        }
    }

    /// Names the target of a reference without opening its unit.
    pub fn target_id(self, reference: Value<'f>) -> Option<DieId> {
        match reference {
            AttributeValue::UnitRef(offset) => self.die(offset).map(Die::id),
            AttributeValue::DebugInfoRef(offset) => Some(DieId { in_supplement: self.in_supplement, offset: offset.0 }),
            AttributeValue::DebugInfoRefSup(offset) => Some(DieId { in_supplement: true, offset: offset.0 }),
            _ => None,
        }
    }

    /// Any number of entries may name one long string, so the search for its end stops with the allowance.
    pub fn string(self, value: Value<'f>, log: &mut Log) -> gimli::Result<&'f [u8]> {
        let Self { dwarf, opened: OpenedUnit { raw, .. }, .. } = self;
        let (mut rest, offset) = match (value, dwarf.sup()) {
            (AttributeValue::DebugStrRef(offset), _) => (*dwarf.debug_str.reader(), offset.0),
            (AttributeValue::DebugStrOffsetsIndex(index), _) => {
                (*dwarf.debug_str.reader(), dwarf.string_offset(raw, index)?.0)
            }
            (AttributeValue::DebugLineStrRef(offset), _) => (*dwarf.debug_line_str.reader(), offset.0),
            (AttributeValue::DebugStrRefSup(offset), Some(sup)) => (*sup.debug_str.reader(), offset.0),
            _ => {
                let string = dwarf.attr_string(raw, value)?;
                log.spend_bytes(string.len());
                return Ok(string.slice());
            }
        };
        rest.skip(offset)?;
        let length = rest.len().min(log.bytes_left());
        let allowed = rest.range_to(..length);
        let string = match memchr::memchr(0, &allowed) {
            Some(end) => Ok(&allowed.slice()[..end]),
            None => Err(Error::UnexpectedEof(allowed.offset_id())),
        };
        log.spend_bytes(string.map_or(length, <[u8]>::len));
        string
    }

    pub fn comp_dir(self, log: &mut Log) -> Cow<'f, str> {
        String::from_utf8_lossy(self.root.comp_dir.and_then(|value| self.string(value, log).ok()).unwrap_or_default())
    }

    pub fn outline(self) -> &'f Outline {
        self.opened.outline.get_or_init(|| Outline::of(&self.raw))
    }
}

/// A place in a unit where an entry starts, or is said to.
#[derive(Clone, Copy)]
pub struct Die<'f> {
    pub unit: Unit<'f>,
    pub offset: UnitOffset,
}

impl<'f> Die<'f> {
    pub fn id(self) -> DieId {
        DieId { in_supplement: self.unit.in_supplement, offset: self.unit.raw.header.offset().0 + self.offset.0 }
    }

    /// `None` if no entry can be read there, or the allowance is spent.
    #[inline]
    pub fn read(self, log: &mut Log) -> Option<(gimli::DwTag, Entry<'f>)> {
        let mut entries = self.unit.entries(Some(self.offset)).ok()?;
        if !log.spend(1) {
            return None;
        }
        let abbreviation = entries.read_abbreviation().ok()??;
        let mut entry = Entry::default();
        let result = entry.read(&mut entries, abbreviation);
        log.spend_bytes(entries.next_offset().0 - self.offset.0);
        result.ok()?;
        Some((abbreviation.tag(), entry))
    }
}
