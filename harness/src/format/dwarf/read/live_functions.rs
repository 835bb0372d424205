//! Which functions of a unit are live, and what they are called. Some have only a symbol, and no entry.

use super::entry::Entry;
use super::origin::{InheritedAttributes, container_in_symbol};
use super::units::Die;
use super::walk::Walker;
use crate::container::demangle;
use crate::container::symbols::Symbol;
use crate::model::{Function, Name, Pc, PcRange, RangeSet};

impl<'f> Walker<'_, 'f> {
    /// The name and the container of a function with code. `None` if it is dead.
    pub(super) fn name_of_live_function(&mut self, die: Die<'f>, entry: &Entry<'f>) -> Option<(Name, Option<Name>)> {
        let (ranges, entry_pc) = self.read_ranges(die, entry, self.around.floor);
        let described = self.origins.describe(die, gimli::DW_TAG_subprogram, entry, &mut self.log);
        let function = self.live_function(&described, ranges, entry_pc)?;
        Some((function.name().clone(), function.container))
    }

    /// The function with only its names and its ranges. `None` if it is dead.
    pub(super) fn live_function(
        &mut self,
        described: &InheritedAttributes<'f>,
        ranges: RangeSet,
        entry_pc: Option<Pc>,
    ) -> Option<Function> {
        let mut function = Function::new(self.origins.plain_name(described, &mut self.log), ranges);
        let is_in_dead_section = |&pc: &Pc| self.dead_ranges.contains(pc) && !self.unit_ranges.contains(pc);
        let in_dead_section = entry_pc.filter(is_in_dead_section);
        // Its names are held to the symbol table to tell whether it is dead.
        if self.want.qualified_names || entry_pc == Some(Pc(0)) || in_dead_section.is_some() {
            self.qualify(&mut function, described, entry_pc);
        } else if self.want.full_names {
            function.container = self.origins.container_of_function(described, &mut self.log);
            if function.container.is_none() && described.linkage_name.is_none() {
                self.qualify(&mut function, described, entry_pc);
            }
        }
        if entry_pc == Some(Pc(0)) && self.symbol_at(Pc(0)).is_some_and(|symbol| symbol.rules_out(&function)) {
            return None;
        }
        if in_dead_section.is_some_and(|pc| self.symbol_at(pc).is_none_or(|symbol| symbol.rules_out(&function))) {
            return None;
        }
        Some(function)
    }

    /// Gives the function its container and its symbol.
    fn qualify(&mut self, function: &mut Function, described: &InheritedAttributes<'f>, entry_pc: Option<Pc>) {
        function.container = self.origins.container(described, &mut self.log);
        function.symbol = self.origins.linkage_name(described, &mut self.log);
        if function.symbol.is_none() && !described.home.unit.root.is_flat {
            // gcc gives no linkage name to what has internal linkage, nor clang to anything in line tables only.
            function.symbol = entry_pc.and_then(|pc| demangle::linkage_name(&self.symbol_at(pc)?.name));
        }
        if function.container.is_none() {
            function.container = function.symbol.as_ref().and_then(|symbol| container_in_symbol(symbol, &mut self.log));
        }
    }

    /// Any number of functions may start at one symbol, and each looks through its name.
    fn symbol_at(&mut self, pc: Pc) -> Option<&'f Symbol> {
        (self.around.symbols)().at(pc).filter(|symbol| self.log.spend_bytes(symbol.name.len()))
    }

    /// Makes functions of the symbols that have line rows in this unit, outside the code that its entries have `covered`.
    /// They have no lines yet.
    /// `is_known_to_have_row` may spare reading the line table.
    pub(super) fn functions_without_entries(
        &mut self,
        mut covered: Vec<PcRange>,
        is_known_to_have_row: impl Fn(PcRange) -> bool,
    ) -> Vec<Function> {
        let (gaps, mut functions) = (self.unit_ranges.difference(&RangeSet::drain(&mut covered)), Vec::new());
        for gap in gaps.iter() {
            // Most gaps are padding, and the symbols are read only for one that may be more.
            let may_matter = match self.around.pcs {
                Some(_) => self.is_wanted(&gap.into()),
                None => self.line_table().0.has_row_in(gap),
            };
            if !may_matter {
                continue;
            }
            for symbol in (self.around.symbols)().starting_in(gap) {
                let range = symbol.range.intersect(gap);
                if !self.log.spend(1) {
                    return functions;
                }
                if !self.is_wanted(&range.into())
                    || !(is_known_to_have_row(range) || self.line_table().0.has_row_in(range))
                    || !self.log.spend_bytes(symbol.name.len())
                {
                    continue;
                }
                let demangle::SourceName { container, name } = demangle::split(&symbol.name);
                let mut function = Function { container, ..Function::new(name, range.into()) };
                function.symbol = demangle::linkage_name(&symbol.name);
                functions.push(function);
            }
        }
        functions
    }
}
