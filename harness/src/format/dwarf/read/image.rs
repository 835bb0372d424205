//! One object file with its DWARF, wherever that was found.

use std::sync::OnceLock;

use gimli::{AttributeValue, Reader as _, Section as _, SectionId};
use object::Object;

use super::companions::{self, Package, SplitUnit};
use super::log::{Log, Share};
use super::relocate::Layout;
use super::rules::MALFORMED_DWARF;
use super::sections::{Flavour, Sections};
use super::symbols::Symbols;
use super::units::{DebugFile, Unit};
use super::walk::{self, Surroundings};
use crate::format::{Part, ReadError, Source, Want};
use crate::model::{Finding, Name};

pub struct Image<'a> {
    /// Its name in the archive that holds it.
    pub member: Option<Name>,
    pub file: DebugFile<'a>,
    pub layout: Layout,
    source: Source<'a>,
    /// The file that holds the DWARF.
    object: object::File<'a>,
    debug_bytes: usize,
    /// Sorted, with one for each unit that has a table.
    line_table_starts: OnceLock<Vec<usize>>,
    symbols: OnceLock<Symbols>,
    package: OnceLock<Result<Option<Package<'a>>, ReadError>>,
}

impl<'a> Image<'a> {
    /// `base` is where the code of an unlinked object goes. The image has at least one unit.
    pub fn open(source: Source<'a>, object: object::File<'a>, base: u64) -> Result<(Self, Vec<Finding>), ReadError> {
        let object =
            if Flavour::Main.is_in(&object) { object } else { companions::separate_debug_file(source, &object)? };
        let mut findings = Vec::new();
        let mut layout = Layout::new(&object, base);
        let sections = Sections::load(&object, Flavour::Main, &mut layout, source.arena, &mut findings)?;
        let supplement = companions::supplement(source, &object)?;
        let file = DebugFile::main(&sections, supplement.as_ref());
        if let Some((offset, error)) = file.unreadable_rest {
            let cause = format!("the unit header at {offset:#x} in .debug_info: {error}");
            if file.unit_count() == 0 {
                let section = object.section_by_name(SectionId::DebugInfo.name());
                let start = section.and_then(|section| object::ObjectSection::file_range(&section));
                return Err(ReadError::Malformed { offset: start.map_or(0, |(start, _)| start), cause });
            }
            findings.push(Finding::new(&MALFORMED_DWARF, format!("{cause}; no later unit can be found")));
        } else if file.unit_count() == 0 {
            return Err(ReadError::NoDebugInfo("the .debug_info section is empty".into()));
        }
        let debug_bytes = sections.total_size();
        let (line_table_starts, symbols, package) = Default::default();
        Ok((
            Self { member: None, file, layout, source, object, debug_bytes, line_table_starts, symbols, package },
            findings,
        ))
    }

    pub fn unit_count(&self) -> usize {
        self.file.unit_count()
    }

    /// A log for one of this image's units. `split_bytes` is the size of the entries that it stands for.
    pub fn log(&self, unit: Unit<'_>, split_bytes: usize) -> Log {
        let (own, all) = (unit.raw.header.length_including_self(), self.file.dwarf.debug_info.reader().len());
        let by_size = (self.debug_bytes as u128 * own as u128 / all as u128) as usize;
        let estimate = by_size.max(self.debug_bytes / self.unit_count());
        let unit_bytes = self.line_table_share(unit, estimate).unwrap_or(0).max(estimate) + split_bytes;
        Log::new(Share { file_bytes: self.debug_bytes + split_bytes, unit_bytes, unit_count: self.unit_count() })
    }

    /// A unit of assembly has few entries and may have a huge line table. Finding who else uses the table opens every
    /// unit, so it is done only for one that dwarfs the `estimate`.
    fn line_table_share(&self, unit: Unit<'_>, estimate: usize) -> Option<usize> {
        const DISPROPORTION: usize = 16;
        let (start, section) = (unit.root.line_table?.0, self.file.dwarf.debug_line.reader());
        let mut table = *section;
        table.skip(start).ok()?;
        table.read_initial_length().ok().filter(|(length, _)| length / DISPROPORTION > estimate)?;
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

    pub fn read(&self, index: usize, want: Want) -> Result<Part, ReadError> {
        let unreadable = |file: &DebugFile<'_>, index, error| {
            let message = format!("the unit at {:#x}: {error}", file.offset_of(index));
            Ok(Part { functions: Vec::new(), findings: vec![Finding::new(&MALFORMED_DWARF, message)] })
        };
        let skeleton = match self.file.unit(index) {
            Ok(unit) => unit,
            Err(error) => return unreadable(&self.file, index, error),
        };
        let split = self.split_unit(skeleton)?;
        let (unit, log) = match &split {
            None => (skeleton, self.log(skeleton, 0)),
            Some(SplitUnit { file, index }) => match file.unit(*index) {
                Ok(unit) => (unit, self.log(skeleton, file.dwarf.debug_info.reader().len())),
                Err(error) => return unreadable(file, *index, error),
            },
        };
        let symbols = || self.symbols.get_or_init(|| Symbols::new(&self.object, &self.layout));
        Ok(walk::read_unit(unit, Surroundings { skeleton, floor: self.layout.floor, symbols: &symbols }, want, log))
    }

    /// The unit that `skeleton` stands for, if it is one.
    fn split_unit(&self, skeleton: Unit<'_>) -> Result<Option<SplitUnit<'a>>, ReadError> {
        let (name, id) = (skeleton.root.dwo_name, skeleton.raw.dwo_id);
        let text = |name: AttributeValue<_>| skeleton.string(name).map(String::from_utf8_lossy).ok();
        let name = name.and_then(text).unwrap_or_default();
        // Clang refers to modules and precompiled headers in the same way. They hold only types.
        if name.is_empty() && id.is_none() || name.ends_with(".pcm") || name.ends_with(".pch") {
            return Ok(None);
        }
        let package = self.package.get_or_init(|| companions::package(self.source));
        let package = package.as_ref().map(Option::as_ref).map_err(Clone::clone);
        SplitUnit::find(self.source, (&self.object, &self.file.dwarf), package, skeleton, (&name, id)).map(Some)
    }
}
