//! The DWARF decoder and its lint. A part is one unit.
//!
//! How DWARF maps to the model:
//!
//! - A scope's name is the plain `DW_AT_name`, found through origins and specifications; where there is only a
//!   linkage name, it is demangled. The container is the enclosing namespaces and types, joined by `::`.
//! - A file is its path relative to the unit's `DW_AT_comp_dir` where it lies under it, else its full path. Line 0
//!   and column 0 are unknown. Line rows are clipped to the function's ranges.
//! - A block with no range attribute is transparent. Blocks and inlined calls with empty ranges are kept.
//! - A variable that the abstract instance has and the concrete one lacks is optimized out in the matching scope.
//!   Those of an abstract block with no concrete block are not listed, nor are declarations and nameless variables.
//! - A variable is in scope in its scope's ranges, narrowed by `DW_AT_start_scope`. One expression or constant
//!   covers all of that; a location list keeps its own ranges; an empty expression is no location. Of namesakes in
//!   one scope the later-starting or narrower shadows, else the later entry.
//! - Dead functions are left out; where address 0 is code, a function that starts there loses to any other.

mod abbreviations;
mod builder;
mod call_search;
mod coverage;
mod die_id;
mod entry;
mod instance;
mod line_search;
mod lines;
mod lint;
mod lists;
mod live_functions;
mod log;
mod objects;
mod open;
mod origin;
mod outline;
mod package;
mod paths;
mod provenance;
mod raw_entry;
mod scan;
mod sections;
mod short_leb;
mod split;
mod stacks;
mod supplement;
mod types;
mod units;
mod values;
mod variables;
mod view_pairs;
mod walk;

use self::coverage::Coverage;
use self::objects::DwarfObjects;
use crate::bytes::ReadError;
use crate::container::Source;
use crate::container::symbols::Symbols;
use crate::format::{Addressing, DebugInfo, ObjectDecoder, Part, PartId, Provenance, Stacks, Want, members};
use crate::model::{Finding, Pc};

pub static DECODER: ObjectDecoder = ObjectDecoder { name: "dwarf", open };

struct DwarfInfo<'a> {
    images: DwarfObjects<'a>,
    /// What was wrong outside any unit. The first part reports it.
    findings: Vec<Finding>,
    coverage: Coverage,
}

fn open<'a>(source: Source<'a>, bytes: &'a [u8]) -> Result<Box<dyn DebugInfo + 'a>, ReadError> {
    let (images, findings) = open::images(source, bytes)?;
    Ok(Box::new(DwarfInfo { images: DwarfObjects::new(source, images), findings, coverage: Coverage::default() }))
}

impl DwarfInfo<'_> {
    fn read_unit(&self, id: PartId, want: Want, pcs: Option<&[Pc]>) -> Result<Part, ReadError> {
        let (image, unit) = self.images.part(id);
        let mut part = image.read(unit, want, pcs, &self.images)?;
        if let Some(member) = &image.member {
            part = members::attribute(member, Ok(part));
        }
        if id.0 == 0 {
            part.findings.extend_from_slice(&self.findings);
        }
        Ok(part)
    }
}

impl DebugInfo for DwarfInfo<'_> {
    fn addressing(&self) -> Addressing {
        Addressing::Shared
    }

    fn part_count(&self) -> usize {
        self.images.part_count()
    }

    fn read(&self, id: PartId, want: Want) -> Result<Part, ReadError> {
        self.read_unit(id, want, want.only_at.as_ref().map(std::slice::from_ref))
    }

    fn read_at(&self, id: PartId, want: Want, pcs: &[Pc]) -> Result<Part, ReadError> {
        self.read_unit(id, want, Some(pcs))
    }

    fn stacks_at(&self, id: PartId, want: Want, pcs: &[Pc]) -> Option<Stacks> {
        if id.0 == 0 && !self.findings.is_empty() {
            return None;
        }
        let (image, unit) = self.images.part(id);
        image.stacks(unit, want, pcs, &self.images)
    }

    fn first_parts_at(&self, pcs: &[Pc]) -> Vec<Option<PartId>> {
        let mut parts = self.coverage.listed_parts_at(&self.images, pcs);
        for (part, &pc) in parts.iter_mut().zip(pcs) {
            if part.is_none() {
                *part = self.parts_at(pc).first().copied();
            }
        }
        parts
    }

    fn parts_at(&self, pc: Pc) -> Vec<PartId> {
        let mut parts = self.coverage.parts_at(&self.images, pc);
        // The pc may belong to what could not be read, so the caller has to hear of it.
        if parts.is_empty() && self.findings.iter().any(Finding::is_error) {
            parts.push(PartId(0));
        }
        parts
    }

    fn provenance(&self, id: PartId) -> Provenance {
        let (image, index) = self.images.part(id);
        let unit = image.file.unit(index).ok();
        unit.map(|unit| provenance::of_unit(unit, &mut image.log(unit, 0, &self.images))).unwrap_or_default()
    }

    fn symbols(&self) -> Symbols {
        Symbols::join(self.images.all.iter().map(|image| image.symbols().clone()))
    }

    fn symbol_addresses(&self, is_meant: &dyn Fn(&str) -> bool) -> Vec<Pc> {
        self.images.all.iter().flat_map(|image| image.symbol_addresses(is_meant)).collect()
    }
}
