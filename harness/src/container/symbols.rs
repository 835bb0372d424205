//! The functions in an object file's symbol table.
//!
//! They name code that debug information leaves out: with `-gline-tables-only`, clang describes only the functions that
//! hold inlined calls.

use std::cell::LazyCell;

use object::{Architecture, BinaryFormat, Object, ObjectSection, ObjectSymbol, SymbolKind};

use super::SectionAddresses;
use super::object_file::is_code;
use crate::model::{Function, Name, Pc, PcRange, RangeSet};

/// Names may overlap in the string table, and so add up to far more than the file holds.
const MAX_NAME_BYTES: usize = 512 << 20;

/// In order of address, one for each.
#[derive(Clone, Default)]
pub struct Symbols(Vec<Symbol>);

#[derive(Clone)]
pub struct Symbol {
    pub range: PcRange,
    pub name: Name,
}

impl Symbol {
    /// Whether this symbol shows that `function`, which is said to start with it, is not really there.
    pub fn rules_out(&self, function: &Function) -> bool {
        let has_same_end = function.ranges().iter().next().is_some_and(|range| range.end == self.range.end);
        !has_same_end && !self.name.contains(function.symbol.as_ref().unwrap_or(function.name()).as_str())
    }
}

impl Symbols {
    pub fn new(object: &object::File<'_>, addresses: &SectionAddresses) -> Self {
        let mut allowance = MAX_NAME_BYTES;
        let sized = LazyCell::new(|| {
            let typed = all_symbols(object).filter(|symbol| symbol.kind() == SymbolKind::Text && symbol.size() > 0);
            typed.filter_map(|symbol| locate(object, &symbol, addresses)).collect::<RangeSet>()
        });
        // Assembly may export a label without a type. One inside a function is no function.
        let is_function = |symbol: &object::Symbol<'_, '_>| match symbol.kind() {
            SymbolKind::Text => true,
            SymbolKind::Unknown | SymbolKind::Label if symbol.is_global() => {
                locate(object, symbol, addresses).is_some_and(|range| !range.is_empty() && !sized.contains(range.start))
            }
            _ => false,
        };
        let found = all_symbols(object)
            .filter(is_function)
            .filter_map(|symbol| {
                Some((locate(object, &symbol, addresses)?, name_of(object, &symbol)?, symbol.is_local()))
            })
            .map_while(|(range, name, is_local)| {
                allowance = allowance.checked_sub(name.len())?;
                Some((Symbol { range, name: name.into() }, is_local))
            });
        Self::sorted(found.collect())
    }

    /// Those of several tables of one file. Where they meet, the earlier one's name stays.
    pub fn join(tables: impl Iterator<Item = Self>) -> Self {
        Self::of(tables.flat_map(|table| table.0))
    }

    /// Each ends where the next starts, if not before.
    pub fn of(symbols: impl Iterator<Item = Symbol>) -> Self {
        Self::sorted(symbols.map(|symbol| (symbol, false)).collect())
    }

    /// Of a linked program, or of an object that is given alone.
    pub fn of_file(object: &object::File<'_>) -> Self {
        Self::new(object, &SectionAddresses::new(object, 0))
    }

    pub fn all(&self) -> &[Symbol] {
        &self.0
    }

    /// Each comes with whether it is local. Of aliases, a global one stays.
    fn sorted(mut found: Vec<(Symbol, bool)>) -> Self {
        found.sort_by_key(|(symbol, is_local)| (symbol.range.start, *is_local));
        found.dedup_by(|(next, _), (kept, _)| {
            let is_alias = next.range.start == kept.range.start;
            if !is_alias {
                kept.range.end = kept.range.end.min(next.range.start);
            }
            is_alias
        });
        Self(found.into_iter().map(|(symbol, _)| symbol).collect())
    }

    pub fn at(&self, start: Pc) -> Option<&Symbol> {
        self.0.get(self.count_before(start)).filter(|symbol| symbol.range.start == start)
    }

    pub fn holding(&self, pc: Pc) -> Option<&Symbol> {
        let started = self.0.partition_point(|symbol| symbol.range.start <= pc);
        self.0[..started].last().filter(|symbol| symbol.range.contains(pc))
    }

    pub fn starting_in(&self, range: PcRange) -> &[Symbol] {
        &self.0[self.count_before(range.start)..self.count_before(range.end.max(range.start))]
    }

    fn count_before(&self, pc: Pc) -> usize {
        self.0.partition_point(|symbol| symbol.range.start < pc)
    }
}

/// A stripped file has only its dynamic symbols.
fn all_symbols<'a, 'o>(object: &'o object::File<'a>) -> impl Iterator<Item = object::Symbol<'a, 'o>> {
    if object.symbols().next().is_some() { object.symbols() } else { object.dynamic_symbols() }
}

/// Where the code of each symbol with a name that `is_meant` starts, be it an alias or a label.
pub fn addresses(object: &object::File<'_>, addresses: &SectionAddresses, is_meant: &dyn Fn(&str) -> bool) -> Vec<Pc> {
    let has_the_name = |symbol: &object::Symbol<'_, '_>| {
        symbol.name().is_ok_and(is_meant)
            || name_of(object, symbol).is_some_and(|bare| Ok(bare) != symbol.name() && is_meant(bare))
    };
    all_symbols(object)
        .filter(has_the_name)
        .filter_map(|symbol| Some(locate(object, &symbol, addresses)?.start))
        .collect()
}

/// The code of a function symbol. One without a size reaches to the end of its section.
fn locate(object: &object::File<'_>, symbol: &object::Symbol<'_, '_>, addresses: &SectionAddresses) -> Option<PcRange> {
    let index = symbol.section_index()?;
    let section = object.section_by_index(index).ok().filter(is_code)?;
    // The lowest bit of an address says that the code is Thumb.
    let mask = if object.architecture() == Architecture::Arm { !1 } else { !0 };
    let start = addresses.address_of(object, symbol).unwrap_or(symbol.address()) & mask;
    let section_end =
        section.address().wrapping_add(addresses.shift(index).unwrap_or(0)).saturating_add(section.size());
    Some(PcRange::new(start, if symbol.size() == 0 { section_end } else { start.saturating_add(symbol.size()) }))
}

fn name_of<'a>(object: &object::File<'a>, symbol: &object::Symbol<'a, '_>) -> Option<&'a str> {
    let name = symbol.name().ok().filter(|name| !name.is_empty())?;
    match (object.format(), object.architecture()) {
        // The assembler leaves a label of its own at the start of each section.
        (BinaryFormat::MachO, _) if name.starts_with("ltmp") => None,
        (BinaryFormat::MachO, _) | (BinaryFormat::Coff | BinaryFormat::Pe, Architecture::I386) => {
            Some(name.strip_prefix('_').unwrap_or(name))
        }
        _ => Some(name),
    }
}
