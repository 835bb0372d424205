//! One object file with its DWARF, wherever that was found.

use std::sync::OnceLock;

use gimli::{AttributeValue, Section as _, SectionId};
use object::Object;

use super::companions::{self, Package, SplitUnit};
use super::log::Log;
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
        let (symbols, package) = (OnceLock::new(), OnceLock::new());
        Ok((Self { member: None, file, layout, source, object, debug_bytes, symbols, package }, findings))
    }

    pub fn unit_count(&self) -> usize {
        self.file.unit_count()
    }

    pub fn log(&self) -> Log {
        Log::new(self.debug_bytes)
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
            None => (skeleton, self.log()),
            Some(SplitUnit { file, index }) => match file.unit(*index) {
                Ok(unit) => (unit, Log::new(self.debug_bytes + file.dwarf.debug_info.reader().len())),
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
