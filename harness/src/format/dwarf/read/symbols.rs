//! The functions in the symbol table, for code that has line rows but no entry.
//!
//! With `-gline-tables-only`, clang writes an entry only for a function that holds inlined calls.

use object::{Architecture, BinaryFormat, Object, ObjectSection, ObjectSymbol, SymbolKind};

use super::container::is_relocatable;
use super::relocate::{Layout, is_code};
use crate::model::{Name, Pc, PcRange};

/// In order of address, one for each.
pub struct Symbols(Vec<Symbol>);

pub struct Symbol {
    pub range: PcRange,
    pub name: Name,
}

impl Symbols {
    pub fn new(object: &object::File<'_>, layout: &Layout) -> Self {
        let (format, architecture) = (object.format(), object.architecture());
        let is_coff = matches!(format, BinaryFormat::Coff | BinaryFormat::Pe);
        let has_underscore = format == BinaryFormat::MachO || is_coff && architecture == Architecture::I386;
        // The lowest bit of an address says that the code is Thumb.
        let mask = if architecture == Architecture::Arm { !1 } else { !0 };
        // Names that overlap in the string table could otherwise add up to far more than the file.
        let mut allowance: usize = object
            .sections()
            .map(|section| section.file_range().map_or(0, |(_, size)| size as usize))
            .fold(1 << 26, usize::saturating_add);
        let function = |symbol: object::Symbol<'_, '_>| {
            let section = object.section_by_index(symbol.section_index()?).ok()?;
            let name = symbol.name().ok().filter(|_| symbol.kind() == SymbolKind::Text && is_code(&section))?;
            allowance = allowance.checked_sub(name.len())?;
            // Mach-O's assembler leaves a label of its own at the start of each section.
            let name = if has_underscore {
                name.strip_prefix('_').or(name.starts_with("ltmp").then_some("")).unwrap_or(name)
            } else {
                name
            };
            let shift = layout.shift(section.index()).unwrap_or(0);
            let counts_from = if format == BinaryFormat::Elf && is_relocatable(object) { section.address() } else { 0 };
            let start = (symbol.address() & mask).wrapping_add(counts_from).wrapping_add(shift);
            let end = match symbol.size() {
                0 => section.address().wrapping_add(shift).saturating_add(section.size()),
                size => start.saturating_add(size),
            };
            (!name.is_empty())
                .then(|| (Symbol { range: PcRange::new(start, end), name: name.into() }, symbol.is_local()))
        };
        let mut found: Vec<(Symbol, bool)> = object.symbols().filter_map(function).collect();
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

    pub fn starting_in(&self, range: PcRange) -> &[Symbol] {
        let before = |pc: Pc| self.0.partition_point(|symbol| symbol.range.start < pc);
        &self.0[before(range.start)..before(range.end.max(range.start))]
    }
}
