//! Stands in for debug information where a file has only a symbol table: its own, or the one in its MiniDebugInfo.

use super::{Addressing, DebugInfo, Part, PartId, Want};
use crate::bytes::ReadError;
use crate::container::symbols::{self, Symbols};
use crate::container::{SectionAddresses, demangle};
use crate::model::{Function, Pc};

/// Names the function at a pc, and knows nothing more.
pub struct SymbolsOnly<'a> {
    pub outer: object::File<'a>,
    /// The file in its MiniDebugInfo. That is debug information, so with it the symbols count as functions.
    pub inner: Option<object::File<'a>>,
    /// Why there is no debug information.
    pub lack: ReadError,
}

impl<'a> SymbolsOnly<'a> {
    fn objects(&self) -> impl Iterator<Item = &object::File<'a>> {
        [&self.outer].into_iter().chain(&self.inner)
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
        if self.inner.is_none() {
            return Ok(Part::default());
        }
        let function = |symbol: &symbols::Symbol| {
            let demangle::SourceName { container, name } = demangle::split(&symbol.name);
            Function {
                container,
                symbol: demangle::linkage_name(&symbol.name),
                ..Function::new(name, symbol.range.into())
            }
        };
        let functions = self.symbols().all().iter().map(function).collect();
        Ok(Part { functions, findings: Vec::new() })
    }

    fn remarks(&self) -> Vec<String> {
        let read = if self.inner.is_some() { "the function names in its MiniDebugInfo" } else { "its symbols" };
        vec![format!("only {read} are read; {}", self.lack)]
    }

    fn symbols(&self) -> Symbols {
        Symbols::join(self.objects().map(Symbols::of_file))
    }

    fn why_only_symbols(&self) -> Option<&ReadError> {
        Some(&self.lack)
    }

    fn symbol_addresses(&self, is_meant: &dyn Fn(&str) -> bool) -> Vec<Pc> {
        self.objects()
            .flat_map(|object| symbols::addresses(object, &SectionAddresses::new(object, 0), is_meant))
            .collect()
    }
}
