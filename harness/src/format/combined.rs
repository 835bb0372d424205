//! A program that has Go's table beside another format, which describes only the code in other languages.

use super::{Addressing, DebugInfo, Lookup, Part, PartId, Provenance, Stacks, Want, go};
use crate::bytes::ReadError;
use crate::container::symbols::Symbols;
use crate::model::{Pc, PcRange};

/// The parts of `first`, and then those of the table.
struct Combined<'a> {
    first: Box<dyn DebugInfo + 'a>,
    table: go::GoInfo<'a>,
}

/// `first` itself, unless the program has Go code that it does not describe.
pub fn with_go_table<'a>(first: Box<dyn DebugInfo + 'a>, bytes: &'a [u8]) -> Box<dyn DebugInfo + 'a> {
    let Some(table) = go::open_beside_other_format(bytes) else { return first };
    let describes = |pc: Pc| {
        let lookup = Lookup::new(&*first, Want { only_at: Some(pc), qualified_names: false, ..Want::FRAMES });
        // What cannot be read is told by the command that meets it.
        lookup.function_at(pc).map_or(true, |function| function.is_some())
    };
    if table.some_entries().into_iter().any(describes) { first } else { Box::new(Combined { first, table }) }
}

impl DebugInfo for Combined<'_> {
    fn addressing(&self) -> Addressing {
        Addressing::Shared
    }

    fn part_count(&self) -> usize {
        self.first.part_count() + self.table.part_count()
    }

    fn read(&self, part: PartId, want: Want) -> Result<Part, ReadError> {
        match part.0.checked_sub(self.first.part_count()) {
            Some(index) => self.table.read(PartId(index), want),
            None => self.first.read(part, want),
        }
    }

    fn stacks_at(&self, part: PartId, want: Want, pcs: &[Pc]) -> Option<Stacks> {
        if part.0 < self.first.part_count() { self.first.stacks_at(part, want, pcs) } else { None }
    }

    fn parts_at(&self, pc: Pc) -> Vec<PartId> {
        let of_table = if self.table.code().contains(pc) { self.table.parts_at(pc) } else { Vec::new() };
        let of_table = of_table.into_iter().map(|part| PartId(part.0 + self.first.part_count()));
        of_table.chain(self.first.parts_at(pc)).collect()
    }

    fn provenance(&self, part: PartId) -> Provenance {
        if part.0 < self.first.part_count() { self.first.provenance(part) } else { Provenance::default() }
    }

    fn remarks(&self) -> Vec<String> {
        let remark = "its Go functions are read from Go's table, which has no variables".to_owned();
        [self.first.remarks(), vec![remark], self.table.remarks()].concat()
    }

    fn symbols(&self) -> Symbols {
        self.first.symbols()
    }

    fn symbol_addresses(&self, is_meant: &dyn Fn(&str) -> bool) -> Vec<Pc> {
        self.first.symbol_addresses(is_meant)
    }

    fn code_of_second_format(&self) -> Option<PcRange> {
        Some(self.table.code())
    }

    fn has_exact_blocks(&self) -> bool {
        self.first.has_exact_blocks()
    }
}
