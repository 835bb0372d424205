//! A file's units, each opened when first needed, and references between their entries.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, OnceLock};

use gimli::{
    Abbreviations, AttributeValue, DebugAddrBase, DebugLineOffset, DebugLocListsBase, DebugRngListsBase,
    DebugStrOffsetsBase, Dwarf, DwoId, Error, Section as _, UnitHeader, UnitOffset, UnitType, constants,
};

use super::entry::{self, Entry, EntryError, Value};
use super::outline::Outline;
use super::sections::{Sections, Slice};

/// The DWARF of one file: a program's, a split file's or a supplementary file's.
pub struct DebugFile<'a> {
    pub dwarf: Dwarf<Slice<'a>>,
    /// The offset of the first unit header that cannot be read.
    pub unreadable_rest: Option<(usize, Error)>,
    units: Vec<Slot<'a>>,
    /// By offset. Many units may share one table.
    abbreviations: BTreeMap<usize, OnceLock<gimli::Result<Arc<Abbreviations>>>>,
    supplement: Option<Box<Self>>,
    is_supplement: bool,
    inherited: Option<Inherited>,
}

struct Slot<'a> {
    header: UnitHeader<Slice<'a>, usize>,
    opened: OnceLock<Result<Box<Opened<'a>>, EntryError>>,
}

/// What a split unit takes from its skeleton.
#[derive(Clone, Copy)]
struct Inherited {
    low_pc: u64,
    addr_base: DebugAddrBase,
    ranges_base: DebugRngListsBase,
}

pub struct Opened<'a> {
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

    pub fn split(dwarf: Dwarf<Slice<'a>>, skeleton: Unit<'_>) -> Self {
        let gimli::Unit { low_pc, addr_base, rnglists_base, .. } = skeleton.raw;
        Self { inherited: Some(Inherited { low_pc, addr_base, ranges_base: rnglists_base }), ..Self::new(dwarf) }
    }

    fn new(dwarf: Dwarf<Slice<'a>>) -> Self {
        let (mut units, mut abbreviations) = (Vec::new(), BTreeMap::new());
        let (mut headers, mut offset) = (dwarf.units(), 0);
        let unreadable_rest = loop {
            match headers.next() {
                Ok(Some(header)) => {
                    offset = header.offset().0 + header.length_including_self();
                    abbreviations.entry(header.debug_abbrev_offset().0).or_default();
                    units.push(Slot { header, opened: OnceLock::new() });
                }
                Ok(None) => break None,
                Err(error) => break Some((offset, error)),
            }
        };
        Self { dwarf, unreadable_rest, units, abbreviations, supplement: None, is_supplement: false, inherited: None }
    }

    pub fn unit_count(&self) -> usize {
        self.units.len()
    }

    pub fn offset_of(&self, index: usize) -> usize {
        self.units[index].header.offset().0
    }

    /// The index of the last unit that starts at or before `offset`.
    pub fn index_at(&self, offset: usize) -> Option<usize> {
        self.units.partition_point(|slot| slot.header.offset().0 <= offset).checked_sub(1)
    }

    /// The index of the split unit with this id. Without an id, the first will do.
    pub fn position_of(&self, id: Option<DwoId>) -> Option<usize> {
        (0..self.units.len()).find(|&index| match self.units[index].header.type_() {
            UnitType::SplitCompilation(found) => id.is_none_or(|id| id == found),
            UnitType::Compilation => self.unit(index).ok().is_none_or(|unit| id.is_none() || unit.raw.dwo_id == id),
            _ => false,
        })
    }

    pub fn unit(&self, index: usize) -> Result<Unit<'_>, EntryError> {
        let slot = &self.units[index];
        let opened = slot.opened.get_or_init(|| self.open(slot.header).map(Box::new));
        Ok(Unit { opened: opened.as_ref().map_err(|error| *error)?, dwarf: &self.dwarf, file: self })
    }

    /// A table may be the tail of another, but only of a few: each is parsed and kept by itself.
    fn abbreviations_at(&self, offset: gimli::DebugAbbrevOffset) -> gimli::Result<Arc<Abbreviations>> {
        const MAX_OVERLAPPING_TABLES: usize = 16;
        let parse = || {
            let section = *self.dwarf.debug_abbrev.reader();
            let beyond = self.abbreviations.range(offset.0..).nth(MAX_OVERLAPPING_TABLES);
            let end = beyond.map_or(section.len(), |(&start, _)| start.min(section.len()));
            gimli::DebugAbbrev::from(section.range_to(..end)).abbreviations(offset).map(Arc::new)
        };
        self.abbreviations[&offset.0].get_or_init(parse).clone()
    }

    /// Unlike `gimli::Unit::new` this leaves the line table alone, which may be large or broken.
    fn open(&self, header: UnitHeader<Slice<'a>>) -> Result<Opened<'a>, EntryError> {
        let abbreviations = self.abbreviations_at(header.debug_abbrev_offset())?;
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
                (_, AttributeValue::Language(language)) => root.is_flat = is_flat(language),
                (_, AttributeValue::DebugStrOffsetsBase(base)) => raw.str_offsets_base = base,
                (_, AttributeValue::DebugAddrBase(base)) => raw.addr_base = base,
                (_, AttributeValue::DebugLocListsBase(base)) => raw.loclists_base = base,
                (_, AttributeValue::DebugRngListsBase(base)) => raw.rnglists_base = base,
                (_, AttributeValue::DwoId(id)) => raw.dwo_id = raw.dwo_id.or(Some(id)),
                _ => {}
            }
        }
        if let Some(Inherited { low_pc, addr_base, ranges_base }) = self.inherited {
            (raw.low_pc, raw.addr_base) = (low_pc, addr_base);
            if encoding.version < 5 {
                raw.rnglists_base = ranges_base;
            }
        } else if let Some(low_pc) = root.entry.low_pc {
            raw.low_pc = self.dwarf.attr_address(&raw, low_pc)?.unwrap_or(0);
        }
        Ok(Opened { raw, root, outline: OnceLock::new(), in_supplement: self.is_supplement })
    }
}

fn is_flat(language: gimli::DwLang) -> bool {
    use constants::*;
    [DW_LANG_C89, DW_LANG_C, DW_LANG_C99, DW_LANG_C11, DW_LANG_C17, DW_LANG_Mips_Assembler].contains(&language)
}

/// Hides the lifetime of a file's bytes, which its lazy cells would force on every type that refers to it.
trait Lookup: Sync {
    fn die_at(&self, offset: usize, in_supplement: bool) -> Option<Die<'_>>;
}

impl Lookup for DebugFile<'_> {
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
    opened: &'f Opened<'f>,
    file: &'f dyn Lookup,
}

impl<'f> std::ops::Deref for Unit<'f> {
    type Target = Opened<'f>;

    fn deref(&self) -> &Opened<'f> {
        self.opened
    }
}

impl<'f> Unit<'f> {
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

    pub fn string(self, value: Value<'f>) -> gimli::Result<&'f [u8]> {
        self.dwarf.attr_string(&self.opened.raw, value).map(|string| string.slice())
    }

    pub fn comp_dir(self) -> Cow<'f, str> {
        String::from_utf8_lossy(self.root.comp_dir.and_then(|value| self.string(value).ok()).unwrap_or_default())
    }

    pub fn outline(self) -> &'f Outline {
        self.opened.outline.get_or_init(|| Outline::new(self))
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

    /// `None` if no entry can be read there.
    pub fn read(self) -> Option<(gimli::DwTag, Entry<'f>)> {
        let mut entries = self.unit.entries(Some(self.offset)).ok()?;
        let abbreviation = entries.read_abbreviation().ok()??;
        let mut entry = Entry::default();
        entry.read(&mut entries, abbreviation).ok()?;
        Some((abbreviation.tag(), entry))
    }
}

/// An entry's offset in its `.debug_info`, as dump tools print it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DieId {
    in_supplement: bool,
    offset: usize,
}

impl fmt::Display for DieId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "DIE {:#x}{}", self.offset, if self.in_supplement { " of the supplementary file" } else { "" })
    }
}
