//! Stands in for debug information where a file has only the symbol table in its MiniDebugInfo.

use super::{Addressing, DebugInfo, Part, PartId, Want};
use crate::bytes::ReadError;
use crate::container::symbols::{self, Symbols};
use crate::container::{SectionAddresses, demangle};
use crate::model::{Function, Pc, PcRange};

/// Names the function at a pc, and knows nothing more.
pub struct SymbolsOnly<'a> {
    /// The stripped file, and the one inside it.
    objects: [object::File<'a>; 2],
    /// Why there is no debug information.
    lack: ReadError,
}

impl<'a> SymbolsOnly<'a> {
    pub fn new(outer: object::File<'a>, inner: object::File<'a>, lack: ReadError) -> Self {
        Self { objects: [outer, inner], lack }
    }
}

impl DebugInfo for SymbolsOnly<'_> {
    fn addressing(&self) -> Addressing {
        Addressing::Shared
    }

    fn part_count(&self) -> usize {
        1
    }

    fn read(&self, _: PartId, _: Want) -> Result<Part, ReadError> {
        let symbols =
            Symbols::join(self.objects.iter().map(|object| Symbols::new(object, &SectionAddresses::new(object, 0))));
        let function = |symbol: &symbols::Symbol| {
            let demangle::SourceName { container, name } = demangle::split(&symbol.name);
            Function {
                container,
                symbol: demangle::linkage_name(&symbol.name),
                ..Function::new(name, symbol.range.into())
            }
        };
        let functions = symbols.starting_in(PcRange::new(0, u64::MAX)).iter().map(function).collect();
        Ok(Part { functions, findings: Vec::new() })
    }

    fn remarks(&self) -> Vec<String> {
        vec![format!("only the function names in its MiniDebugInfo are read; {}", self.lack)]
    }

    fn why_only_symbols(&self) -> Option<&ReadError> {
        Some(&self.lack)
    }

    fn symbol_addresses(&self, is_meant: &dyn Fn(&str) -> bool) -> Vec<Pc> {
        self.objects
            .iter()
            .flat_map(|object| symbols::addresses(object, &SectionAddresses::new(object, 0), is_meant))
            .collect()
    }
}
