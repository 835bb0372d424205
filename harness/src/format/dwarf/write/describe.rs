//! Turns scope trees into units of entries.

use std::borrow::Cow;
use std::ops::Range;

use gimli::constants::{self as dw, DwAt};
use rustc_hash::FxHashMap;

use super::DwarfBackend;
use super::dialect::{EntryPc, LocationForm, ResolvedDialect, StartScope};
use super::entries::{Entries, EntryId, Expression, Unit, UnitId, Value};
use super::erase::Omissions;
use super::locations::{Supports, add_call_site};
use crate::model::{Function, LineRow, Name, Pc, PcRange, Position, RangeSet, ScopeId, Variable};
use crate::program::{CodeScope, Op, OriginId};

const PRODUCER: &str = "scopesmith";

/// All that a file will say.
pub struct Description<'a> {
    pub entries: Entries<'a>,
    pub units: Vec<Unit<'a>>,
    /// The unit that holds all abstract entries, if there is one.
    pub origin_unit: Option<UnitId>,
}

/// One function to describe.
pub struct FunctionToDescribe<'a> {
    pub function: Cow<'a, Function>,
    /// The source of each of its scopes.
    pub sources: Vec<&'a CodeScope>,
    pub omissions: Omissions<'a>,
}

/// An abstract entry. Those of its variables follow it directly.
struct Origin<'a> {
    entry: EntryId,
    name: &'a Name,
    variables: &'a [Variable],
}

struct Describer<'a> {
    layout: &'a DwarfBackend<'a>,
    style: &'a ResolvedDialect,
    out: Description<'a>,
    /// By unit.
    supports: Vec<Supports>,
    /// That of the function being described.
    form: LocationForm,
    /// By routine, the entry that stands for each of its scopes. Only kept where calls get entries.
    scope_entries: Vec<Vec<EntryId>>,
    /// By the entry around them. There are several only where copies of one body differ.
    origins: FxHashMap<(EntryId, OriginId), Vec<Origin<'a>>>,
}

pub fn describe<'a>(layout: &'a DwarfBackend<'a>, subjects: &'a [FunctionToDescribe<'a>]) -> Description<'a> {
    let style = &layout.style;
    let out = Description { entries: Entries::default(), units: Vec::new(), origin_unit: None };
    let (supports, form, scope_entries, origins) = Default::default();
    let mut describer = Describer { layout, style, out, supports, form, scope_entries, origins };
    if style.origins_in_other_unit || style.alt_file {
        describer.out.origin_unit = Some(describer.add_unit(&layout.program.files[0], style.alt_file));
    }
    let step = if style.unit_per_function { 1 } else { subjects.len() };
    for first in (0..subjects.len()).step_by(step) {
        describer.code_unit(subjects, first..first + step);
    }
    describer.add_call_sites(subjects);
    describer.finish()
}

impl<'a> Describer<'a> {
    fn add_unit(&mut self, file: &'a Name, is_partial: bool) -> UnitId {
        let (unit, entries) = (UnitId(self.out.units.len()), &mut self.out.entries);
        let root = entries.create(unit, if is_partial { dw::DW_TAG_partial_unit } else { dw::DW_TAG_compile_unit });
        entries[root].add(dw::DW_AT_producer, Value::Text(PRODUCER));
        entries[root].add(dw::DW_AT_language, Value::Constant(dw::DW_LANG_C89.0.into()));
        entries[root].add(dw::DW_AT_name, Value::Text(self.style.unused_source().unwrap_or(file)));
        self.supports.push(Supports::new(entries, unit, self.style.locations));
        self.out.units.push(Unit { root, files: vec![file], ranges: Vec::new(), lines: Vec::new() });
        unit
    }

    fn code_unit(&mut self, subjects: &'a [FunctionToDescribe<'a>], routines: Range<usize>) {
        let last = &subjects[routines.end - 1];
        let unit = self.add_unit(&self.layout.program.files[last.sources[0].file.0], false);
        let root = self.out.units[unit.0].root;
        if self.style.alt_file
            && let Some(partial) = self.out.origin_unit
        {
            let import = self.out.entries.add_child(root, dw::DW_TAG_imported_unit);
            self.out.entries[import].add(dw::DW_AT_import, Value::Reference(self.out.units[partial.0].root));
        }
        if self.style.dead_code && routines.start == 0 {
            self.dead_function(unit);
        }
        self.out.units[unit.0].ranges.extend(self.layout.image.spans(routines.clone()));
        let mut functions = Vec::with_capacity(routines.len());
        for routine in routines {
            let subject = &subjects[routine];
            self.form = self.layout.image.location_form(routine);
            functions.push(self.function(unit, subject, self.layout.image.entry_of(routine)));
            let rows = &subject.function.lines;
            for file in rows.iter().filter_map(|row| row.position.file.as_ref()) {
                self.out.units[unit.0].file_number(file, self.style);
            }
            self.out.units[unit.0].lines.push(self.layout.rows(routine, rows));
        }
        if let Some(outer) = functions.pop_if(|_| self.style.nesting) {
            self.out.entries[outer].children.extend(std::mem::replace(&mut functions, vec![outer]));
        }
        self.out.entries[root].children.append(&mut functions);
    }

    /// What gold leaves of a function that it discarded, and bfd and lld in version 5: its entry, its rows and its unit's
    /// range, counted from address 0. Its size has nothing to do with the live code's, so it ends well beyond that.
    fn dead_function(&mut self, unit: UnitId) {
        const PROLOGUE: u64 = 4;
        const BEYOND: u64 = 0x1000;
        let (range, unit) = (PcRange::new(0, self.layout.image.end.0 + BEYOND), &mut self.out.units[unit.0]);
        let entry = self.out.entries.add_child(unit.root, dw::DW_TAG_subprogram);
        self.out.entries[entry].add(dw::DW_AT_name, Value::Text("discarded"));
        self.out.entries[entry].add_ranges(vec![range], self.style.extent);
        let row = |(pcs, line): (&[u64], u32)| LineRow {
            range: PcRange::new(pcs[0], pcs[1]),
            position: Position { file: Some(unit.files[0].clone()), line: Some(line), column: None },
        };
        let edges = [0, PROLOGUE, range.end.0 - PROLOGUE, range.end.0];
        unit.lines.push(Cow::Owned(edges.windows(2).zip(9997..).map(row).collect()));
        unit.ranges.push(range);
    }

    fn function(&mut self, unit: UnitId, subject: &'a FunctionToDescribe<'a>, entry_pc: Pc) -> EntryId {
        let function = &*subject.function;
        let entry = self.out.entries.create(unit, dw::DW_TAG_subprogram);
        let origin = subject.omissions.root_has_origin.then(|| self.origin(unit, None, subject, ScopeId::ROOT));
        match origin {
            Some(origin) => self.add(entry, dw::DW_AT_abstract_origin, Value::Reference(origin)),
            None => self.name_function(entry, function.name(), subject.sources[0]),
        }
        // With no `DW_AT_entry_pc`, the first range listed is the one that the function starts in.
        let mut ranges = self.listed(function.ranges());
        ranges.sort_by_key(|range| !range.contains(entry_pc));
        self.add(entry, dw::DW_AT_frame_base, Value::Expression(Expression::CanonicalFrameAddress));
        self.cover(entry, origin, subject, ScopeId::ROOT, ranges);

        // For each scope: the entry that takes its children, and its abstract entry.
        let mut made: Vec<(EntryId, Option<EntryId>)> = vec![(entry, origin)];
        for (id, scope) in function.scope_ids().zip(&function.scopes).skip(1) {
            let (parent, outer) = made[scope.parent.unwrap_or(ScopeId::ROOT).index()];
            let origin = if scope.is_frame() {
                Some(self.origin(unit, None, subject, id))
            } else {
                outer.map(|outer| self.origin(unit, Some(outer), subject, id))
            };
            let is_omitted = subject.omissions.omits_scope(function, id);
            made.push((if is_omitted { parent } else { self.inner_scope(parent, origin, subject, id) }, origin));
        }
        if self.style.locations == LocationForm::EntryValue {
            self.add(entry, dw::DW_AT_call_all_calls, Value::Flag);
            self.scope_entries.push(made.into_iter().map(|(entry, _)| entry).collect());
        }
        entry
    }

    /// Once every function has its entry.
    fn add_call_sites(&mut self, subjects: &[FunctionToDescribe<'_>]) {
        let image = &self.layout.image;
        for (routine, (scope_entries, subject)) in self.scope_entries.iter().zip(subjects).enumerate() {
            for (instruction, range) in image.code.routines[routine].instructions.iter().zip(&image.addresses[routine])
            {
                let Op::Call { callee, .. } = instruction.op else { continue };
                let innermost =
                    subject.function.scopes.iter().rposition(|scope| scope.ranges.contains(range.start)).unwrap_or(0);
                let callee = self.scope_entries[image.routine_of(callee)][0];
                add_call_site(&mut self.out.entries, scope_entries[innermost], range.end, callee);
            }
        }
    }

    fn inner_scope(
        &mut self,
        parent: EntryId,
        origin: Option<EntryId>,
        subject: &'a FunctionToDescribe<'a>,
        id: ScopeId,
    ) -> EntryId {
        let scope = &subject.function[id];
        let tag = if scope.is_frame() { dw::DW_TAG_inlined_subroutine } else { dw::DW_TAG_lexical_block };
        let entry = self.out.entries.add_child(parent, tag);
        if let Some(origin) = origin {
            self.add(entry, dw::DW_AT_abstract_origin, Value::Reference(origin));
        }
        let mut ranges = self.listed(&scope.ranges);
        if scope.is_frame() {
            if let Some(file) = &scope.call.file {
                self.add_file(entry, dw::DW_AT_call_file, file);
            }
            for (name, number) in [(dw::DW_AT_call_line, scope.call.line), (dw::DW_AT_call_column, scope.call.column)] {
                if let Some(number) = number {
                    self.add(entry, name, Value::Constant(number.into()));
                }
            }
            let empty_at =
                if self.style.entry_pc == EntryPc::EmptyRange { pc_before(&subject.function, id) } else { None };
            if let Some(pc) = empty_at {
                ranges.insert(0, PcRange { start: pc, end: pc });
            }
            if self.style.entry_pc != EntryPc::None
                && let Some(pc) = empty_at.or(scope.ranges.first())
            {
                self.add(entry, dw::DW_AT_entry_pc, Value::Address(pc));
            }
        }
        self.cover(entry, origin, subject, id, ranges);
        entry
    }

    /// Gives a concrete entry its ranges, as `listed`, and its variables.
    fn cover(
        &mut self,
        entry: EntryId,
        origin: Option<EntryId>,
        subject: &'a FunctionToDescribe<'a>,
        id: ScopeId,
        listed: Vec<PcRange>,
    ) {
        let scope = &subject.function[id];
        for (index, variable) in scope.variables.iter().enumerate() {
            if subject.omissions.omits_variable(&subject.function, id, variable) {
                continue;
            }
            let child = self.add_variable(entry, variable, origin.map(|origin| EntryId(origin.0 + 1 + index)));
            let in_scope = if self.style.start_scope == StartScope::None { &scope.ranges } else { &variable.in_scope };
            if *in_scope != scope.ranges {
                let value = match start_offset(&scope.ranges, &listed, in_scope) {
                    Some(offset) if self.style.start_scope == StartScope::Constant => Value::Constant(offset),
                    _ => Value::Ranges(self.listed(in_scope)),
                };
                self.add(child, dw::DW_AT_start_scope, value);
            }
            let supports = &mut self.supports[self.out.entries[child].unit.0];
            if let Some(location) = supports.location(&mut self.out.entries, self.form, variable, in_scope) {
                self.add(child, dw::DW_AT_location, location);
            }
        }
        self.out.entries[entry].add_ranges(listed, self.style.extent);
    }

    fn add_variable(&mut self, parent: EntryId, variable: &'a Variable, origin: Option<EntryId>) -> EntryId {
        let tag = if variable.parameter { dw::DW_TAG_formal_parameter } else { dw::DW_TAG_variable };
        let entry = self.out.entries.add_child(parent, tag);
        if let Some(origin) = origin {
            self.add(entry, dw::DW_AT_abstract_origin, Value::Reference(origin));
        } else {
            self.add(entry, dw::DW_AT_name, Value::Text(&variable.name));
            self.add(
                entry,
                dw::DW_AT_type,
                Value::Reference(self.supports[self.out.entries[entry].unit.0].variable_type),
            );
        }
        entry
    }

    /// The abstract entry of a frame, or of a block inside the abstract entry `outer`.
    fn origin(
        &mut self,
        user: UnitId,
        outer: Option<EntryId>,
        subject: &'a FunctionToDescribe<'a>,
        id: ScopeId,
    ) -> EntryId {
        let (scope, source) = (&subject.function[id], subject.sources[id.index()]);
        let unit = self.out.origin_unit.unwrap_or(user);
        let key = (outer.unwrap_or(self.out.units[unit.0].root), source.origin);
        let declared = |variable: &'a Variable| (&variable.name, variable.parameter);
        let fits = |origin: &&Origin<'a>| {
            *origin.name == scope.name && origin.variables.iter().map(declared).eq(scope.variables.iter().map(declared))
        };
        if let Some(known) = self.origins.get(&key).and_then(|known| known.iter().find(fits)) {
            return known.entry;
        }
        let entry = match outer {
            Some(outer) => self.out.entries.add_child(outer, dw::DW_TAG_lexical_block),
            None => self.out.entries.create(unit, dw::DW_TAG_subprogram),
        };
        for variable in &scope.variables {
            self.add_variable(entry, variable, None);
        }
        if outer.is_none() {
            self.name_function(entry, &scope.name, source);
            self.add(entry, dw::DW_AT_inline, Value::Constant(dw::DW_INL_inlined.0.into()));
            self.supports[unit.0].all.push(entry);
        }
        self.origins.entry(key).or_default().push(Origin { entry, name: &scope.name, variables: &scope.variables });
        entry
    }

    fn name_function(&mut self, definition: EntryId, name: &'a Name, source: &CodeScope) {
        let mut entry = definition;
        if self.style.specification {
            let unit = self.out.entries[definition].unit;
            entry = self.out.entries.create(unit, dw::DW_TAG_subprogram);
            self.add(entry, dw::DW_AT_declaration, Value::Flag);
            self.add(definition, dw::DW_AT_specification, Value::Reference(entry));
            self.supports[unit.0].all.push(entry);
        }
        self.add(entry, dw::DW_AT_name, Value::Text(name));
        self.add_file(entry, dw::DW_AT_decl_file, &self.layout.program.files[source.file.0]);
        self.add(entry, dw::DW_AT_decl_line, Value::Constant(source.spot.line.into()));
    }

    fn add(&mut self, entry: EntryId, name: DwAt, value: Value<'a>) {
        self.out.entries[entry].add(name, value);
    }

    fn add_file(&mut self, entry: EntryId, name: DwAt, file: &'a Name) {
        let number = self.out.units[self.out.entries[entry].unit.0].file_number(file, self.style);
        self.add(entry, name, Value::Constant(number));
    }

    fn listed(&self, ranges: &RangeSet) -> Vec<PcRange> {
        if self.style.descending_ranges { ranges.iter().rev().collect() } else { ranges.iter().collect() }
    }

    fn finish(mut self) -> Description<'a> {
        for (unit, Supports { all: mut support, .. }) in self.out.units.iter().zip(self.supports) {
            let children = &mut self.out.entries[unit.root].children;
            if self.style.origins_after_use {
                children.extend(support.into_iter().rev());
            } else {
                support.append(children);
                *children = support;
            }
        }
        self.out
    }
}

/// The start of the row in front of a scope, if that is in the midst of the scope around it.
fn pc_before(function: &Function, id: ScopeId) -> Option<Pc> {
    let (first, around) = (function[id].ranges.first()?, &function[function[id].parent?].ranges);
    let row = function.lines[..function.lines.partition_point(|row| row.range.start < first)].last()?;
    let pc = row.range.start;
    (around.contains(pc) && around.contains(Pc(pc.0.checked_sub(1)?))).then_some(pc)
}

/// `DW_AT_start_scope` as a constant, where only one reading of it is possible: the variable comes
/// into scope within the first range listed, and stays in scope over all higher pcs.
fn start_offset(scope: &RangeSet, listed: &[PcRange], in_scope: &RangeSet) -> Option<u64> {
    let (first, start) = (listed.first()?, in_scope.first()?);
    let is_tail = || scope.difference(&PcRange { end: start, ..*first }.into()) == *in_scope;
    (listed.is_sorted() && first.contains(start) && is_tail()).then(|| start.0 - first.start.0)
}
