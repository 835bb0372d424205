//! The input's object files, each with its DWARF, wherever that was found.

use std::sync::OnceLock;

use gimli::{DwoId, Section as _, SectionId};
use object::{BinaryFormat, Object, ObjectSection};

use super::log::{Log, UnitSizes};
use super::sections::{SectionSet, Sections};
use super::split::{SplitFile, SplitFiles, SplitUnit, SplitUnitName};
use super::units::{DebugFile, Unit};
use super::walk::{self, UnitContext};
use super::{lines, stacks, supplement};
use crate::bytes::ReadError;
use crate::container::object_file::build_id;
use crate::container::symbols::{self, Symbols};
use crate::container::{Openings, SectionAddresses, Source, debug_file};
use crate::format::dwarf::rules::{MALFORMED_DWARF, OVER_LIMIT};
use crate::format::{Part, PartId, Stacks, Want};
use crate::model::{Finding, Name, Pc};

/// A split unit is read once for each skeleton that stands for it. Only an object that is linked twice has two.
const MAX_SKELETONS: usize = 64;
/// Small units with the same contents may have the same id, so any number may share one up to this sum of sizes.
const MAX_REREAD_BYTES: usize = 4 << 20;

pub struct DwarfObjects<'a> {
    pub all: Vec<DwarfObject<'a>>,
    /// Each part's image, and its unit there.
    parts: Vec<(usize, usize)>,
    split_files: SplitFiles<'a>,
    /// Sorted, with one for each skeleton.
    skeleton_ids: OnceLock<Vec<Option<u64>>>,
}

impl<'a> DwarfObjects<'a> {
    pub fn new(source: Source<'a>, all: Vec<DwarfObject<'a>>) -> Self {
        let units = |(index, image): (usize, &DwarfObject<'_>)| (0..image.unit_count()).map(move |unit| (index, unit));
        let parts = all.iter().enumerate().flat_map(units).collect();
        Self { all, parts, split_files: SplitFiles::new(source), skeleton_ids: OnceLock::new() }
    }

    pub fn part_count(&self) -> usize {
        self.parts.len()
    }

    /// The part's image, and its unit there.
    pub fn part(&self, id: PartId) -> (&DwarfObject<'a>, usize) {
        let (image, unit) = self.parts[id.0];
        (&self.all[image], unit)
    }

    fn skeletons_with(&self, id: Option<DwoId>) -> usize {
        let ids = self.skeleton_ids.get_or_init(|| {
            let units = self.parts.iter().filter_map(|&(image, unit)| self.all[image].file.unit(unit).ok());
            let skeletons = units.filter(|unit| unit.root.dwo_name.is_some() || unit.raw.dwo_id.is_some());
            let mut ids: Vec<_> = skeletons.map(|unit| unit.raw.dwo_id.map(|id| id.0)).collect();
            ids.sort_unstable();
            ids
        });
        let id = id.map(|id| id.0);
        ids.partition_point(|&other| other <= id) - ids.partition_point(|&other| other < id)
    }
}

pub struct DwarfObject<'a> {
    /// Its name in the archive that holds it.
    pub member: Option<Name>,
    pub file: DebugFile<'a>,
    pub addresses: SectionAddresses,
    source: Source<'a>,
    /// The file that holds the DWARF.
    object: object::File<'a>,
    debug_bytes: usize,
    /// Sorted, with one for each unit that has a table.
    line_table_starts: OnceLock<Vec<usize>>,
    symbols: OnceLock<Symbols>,
    /// The `.dwo` sections of the file itself.
    embedded_split: OnceLock<Result<Option<SplitFile<'a>>, ReadError>>,
}

impl<'a> DwarfObject<'a> {
    /// `base` is where the code of an unlinked object goes. The image has at least one unit.
    pub fn open(
        source: Source<'a>,
        object: object::File<'a>,
        base: u64,
        openings: &Openings,
    ) -> Result<(Self, Vec<Finding>), ReadError> {
        let object = if SectionSet::Main.is_in(&object) {
            object
        } else {
            let separate = debug_file::find(source, &object, openings, |other| SectionSet::Main.is_in(other))?;
            separate.ok_or_else(|| ReadError::NoDebugInfo(why_no_dwarf(&object)))?
        };
        let mut findings = Vec::new();
        let mut addresses = SectionAddresses::new(&object, base);
        let sections = Sections::load(&object, SectionSet::Main, &mut addresses, source.arena, &mut findings)?;
        let supplement = supplement::find(source, &object, openings)?;
        let file = DebugFile::main(&sections, supplement.as_ref());
        if let Some((offset, error)) = file.unreadable_rest {
            let cause = format!("the unit header at {offset:#x} in .debug_info: {error}");
            if file.unit_count() == 0 {
                let section = object.section_by_name(SectionId::DebugInfo.name());
                let start = section.and_then(|section| section.file_range());
                return Err(ReadError::Malformed { offset: start.map_or(0, |(start, _)| start), cause });
            }
            findings.push(Finding::new(&MALFORMED_DWARF, format!("{cause}; no later unit can be found")));
        } else if file.unit_count() == 0 {
            return Err(ReadError::NoDebugInfo("the .debug_info section is empty".into()));
        }
        let debug_bytes = sections.total_size();
        let (line_table_starts, symbols, embedded_split) = Default::default();
        Ok((
            Self {
                member: None,
                file,
                addresses,
                source,
                object,
                debug_bytes,
                line_table_starts,
                symbols,
                embedded_split,
            },
            findings,
        ))
    }

    pub fn symbol_addresses(&self, is_meant: &dyn Fn(&str) -> bool) -> Vec<Pc> {
        symbols::addresses(&self.object, &self.addresses, is_meant)
    }

    pub fn symbols(&self) -> &Symbols {
        self.symbols.get_or_init(|| Symbols::new(&self.object, &self.addresses))
    }

    pub fn unit_count(&self) -> usize {
        self.file.unit_count()
    }

    /// A log for one of this image's units. `split_bytes` is the size of the entries that it stands for.
    pub fn log(&self, unit: Unit<'_>, split_bytes: usize, images: &DwarfObjects<'_>) -> Log {
        let (size, all) = (unit.raw.header.length_including_self(), self.file.dwarf.debug_info.reader().len());
        let by_size = (self.debug_bytes as u128 * size as u128 / all as u128) as usize;
        let estimate = by_size.max(self.debug_bytes / self.unit_count());
        let unit_bytes = self.line_table_share(unit, estimate).unwrap_or(0).max(estimate) + split_bytes;
        Log::new(UnitSizes { file_bytes: self.debug_bytes + split_bytes, unit_bytes, unit_count: images.part_count() })
    }

    /// A unit of assembly has few entries and may have a huge line table. Finding who else uses the table opens every
    /// unit, so it is done only for one that dwarfs the `estimate`.
    fn line_table_share(&self, unit: Unit<'_>, estimate: usize) -> Option<usize> {
        const DISPROPORTION: usize = 16;
        let (start, section) = (unit.root.line_table?.0, self.file.dwarf.debug_line.reader());
        lines::table_size(unit).filter(|size| size / DISPROPORTION > estimate)?;
        let starts = self.line_table_starts.get_or_init(|| {
            let start_of = |index| Some(self.file.unit(index).ok()?.root.line_table?.0);
            let mut starts: Vec<usize> = (0..self.unit_count()).filter_map(start_of).collect();
            starts.sort_unstable();
            starts
        });
        let users = starts.partition_point(|&other| other < start)..starts.partition_point(|&other| other <= start);
        let end = starts.get(users.end).map_or(section.len(), |&next| next.min(section.len()));
        (end - start).checked_div(users.len())
    }

    /// With `pcs`, which are in order, only the functions that hold one are read.
    pub fn read(
        &self,
        index: usize,
        want: Want,
        pcs: Option<&[Pc]>,
        images: &DwarfObjects<'a>,
    ) -> Result<Part, ReadError> {
        let read = self.with_unit(index, images, |unit, around, log| {
            walk::read_unit(unit, UnitContext { pcs, ..around }, want, log)
        });
        Ok(read?.unwrap_or_else(|finding| Part { functions: Vec::new(), findings: vec![finding] }))
    }

    pub fn stacks(&self, index: usize, want: Want, pcs: &[Pc], images: &DwarfObjects<'a>) -> Option<Stacks> {
        self.with_unit(index, images, |unit, around, log| stacks::read(unit, around, pcs, want, log)).ok()?.ok()?
    }

    /// Opens the unit, or the split unit that it stands for. The finding says why that cannot be done.
    fn with_unit<T>(
        &self,
        index: usize,
        images: &DwarfObjects<'a>,
        read: impl for<'f> FnOnce(Unit<'f>, UnitContext<'_, 'f>, Log) -> T,
    ) -> Result<Result<T, Finding>, ReadError> {
        let unreadable = |rule, file: &DebugFile<'_>, index, cause: String| {
            Ok(Err(Finding::new(rule, format!("the unit at {:#x}: {cause}", file.offset_of(index)))))
        };
        let skeleton = match self.file.unit(index) {
            Ok(unit) => unit,
            Err(error) => return unreadable(&MALFORMED_DWARF, &self.file, index, error.to_string()),
        };
        let (floor, symbols) = (self.addresses.floor, &|| self.symbols());
        let mut log = self.log(skeleton, 0, images);
        let Some(split) = self.split_unit(skeleton, &mut log, images)? else {
            let find_type = &|signature| self.file.type_with(signature);
            return Ok(Ok(read(skeleton, UnitContext { skeleton, floor, symbols, find_type, pcs: None }, log)));
        };
        let (size, users) = (split.file.size_of(split.index), images.skeletons_with(skeleton.raw.dwo_id));
        if users > MAX_SKELETONS && users.saturating_mul(size) > MAX_REREAD_BYTES {
            let cause = format!("{users} skeletons stand for its split unit, over the limit of {MAX_SKELETONS}");
            return unreadable(&OVER_LIMIT, &self.file, index, cause);
        }
        let opened = match split.file.open_for(split.index, skeleton) {
            Ok(opened) => opened,
            Err(error) => return unreadable(&MALFORMED_DWARF, split.file, split.index, error.to_string()),
        };
        let average = split.dwarf.debug_info.reader().len() / split.file.unit_count();
        let log = self.log(skeleton, size.max(average) / users, images);
        let find_type =
            &|signature| split.file.type_with(signature).or_else(|| images.split_files.packaged_type(signature));
        let around = UnitContext { skeleton, floor, symbols, find_type, pcs: None };
        Ok(Ok(read(Unit::split(split.file, &split.dwarf, &opened), around, log)))
    }

    /// The unit that `skeleton` stands for, if it is one and its names have not used up `log`.
    fn split_unit<'s>(
        &'s self,
        skeleton: Unit<'_>,
        log: &mut Log,
        images: &'s DwarfObjects<'a>,
    ) -> Result<Option<SplitUnit<'s, 'a>>, ReadError> {
        let (name, id) = (skeleton.root.dwo_name, skeleton.raw.dwo_id);
        let name = &String::from_utf8_lossy(name.and_then(|name| skeleton.string(name, log).ok()).unwrap_or_default());
        // Clang refers to modules and precompiled headers in the same way. They hold only types.
        if name.is_empty() && id.is_none() || name.ends_with(".pcm") || name.ends_with(".pch") {
            return Ok(None);
        }
        let comp_dir = &skeleton.comp_dir(log);
        if log.is_spent() {
            return Ok(None);
        }
        let open =
            || SectionSet::Split.is_in(&self.object).then(|| SplitFile::open(self.source, &self.object)).transpose();
        let in_this_file = || self.embedded_split.get_or_init(open).as_ref().map(Option::as_ref).map_err(Clone::clone);
        images.split_files.find(SplitUnitName { id, name, comp_dir }, &self.file.dwarf, in_this_file).map(Some)
    }
}

fn why_no_dwarf(object: &object::File<'_>) -> String {
    let has_section =
        |prefix| object.sections().any(|section| section.name().is_ok_and(|name| name.starts_with(prefix)));
    if SectionSet::Split.is_in(object) {
        "a .dwo or .dwp file holds no addresses; give the program or object file that refers to it".to_owned()
    } else if has_section(".gnu.lto_") {
        "an object built with -flto holds no code until it is linked; give the linked program".to_owned()
    } else if has_section(".debug$S")
        || object.format() == BinaryFormat::Pe && matches!(object.pdb_info(), Ok(Some(pdb)) if !pdb.path().is_empty())
    {
        "the file has CodeView (PDB) and no DWARF; compile with -gdwarf".to_owned()
    } else if let Some(path) = build_id(object).and_then(debug_file::build_id_path) {
        format!("the file has no .debug_info section; compile with -g, or give --debug-dir a folder with {path}")
    } else {
        "the file has no .debug_info section; compile with -g".to_owned()
    }
}
