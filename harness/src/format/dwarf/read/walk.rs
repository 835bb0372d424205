//! One pass over a unit's entries, which builds its functions.

use std::rc::Rc;
use std::sync::Arc;

use gimli::DwTag;
use rustc_hash::FxHashMap;

use super::builder::{FunctionBuilder, ParentScope, ScopeFacts};
use super::die_id::DieId;
use super::entry::{self, Entry, EntryError, Role};
use super::instance::{Instance, Instances};
use super::lines::{self, LineTable};
use super::lists::{Buffers, Lists};
use super::log::Log;
use super::origin::{InheritedAttributes, Origins};
use super::types::{FindType, Types};
use super::units::{Die, Unit};
use super::{lint, paths, values};
use crate::container::symbols::Symbols;
use crate::format::dwarf::rules::{CALL_FILE_OUT_OF_RANGE, MISSING_ORIGIN, OVER_LIMIT};
use crate::format::{Part, Want};
use crate::model::{
    Declaration, FrameDescription, Function, MAX_DEPTH, Name, Pc, PcRange, RangeSet, Scope, ScopeId, ScopeKind,
};

/// Each is compared with every sequence of line rows at a shared address.
const MAX_OPENING_LINES: usize = 8;

/// What a unit needs from outside itself.
#[derive(Clone, Copy)]
pub struct UnitContext<'w, 'f> {
    /// The unit that has the line table and the ranges: the unit itself, unless it is split.
    pub skeleton: Unit<'f>,
    /// Functions that start below this address are dead.
    pub floor: u64,
    pub symbols: &'w dyn Fn() -> &'f Symbols,
    pub find_type: FindType<'w, 'f>,
    /// Only the functions that hold one of these are read. They are in order.
    pub pcs: Option<&'w [Pc]>,
}

/// What the children of an open entry are part of.
#[derive(Clone, Copy)]
enum OpenEntry {
    /// No function with code.
    Nothing,
    /// A function that is dead, not wanted or too deep. Another may still be nested further in.
    Skipped,
    Function,
    Inside(ParentScope),
}

pub struct Walker<'w, 'f> {
    pub(super) want: Want,
    pub(super) log: Log,
    pub(super) origins: Origins<'f>,
    pub(super) buffers: Buffers,
    /// Only where values are wanted.
    pub(super) types: Option<Types<'w, 'f>>,
    pub(super) around: UnitContext<'w, 'f>,
    instances: Instances,
    lines: Option<LineTable<'f>>,
    /// The tables of the other units in which functions are declared, by the first entry of each.
    other_files: FxHashMap<DieId, LineTable<'f>>,
    /// The first entry of the unit that is read.
    root: DieId,
    pub(super) unit_ranges: RangeSet,
    /// What the unit claims for sections that the linker dropped. gold counts those from 0, so they may reach live code.
    pub(super) dead_ranges: RangeSet,
    /// The code of every live function so far, wanted or not.
    covered: Vec<PcRange>,
    functions: Vec<Function>,
    /// The name of every block.
    no_name: Name,
}

pub fn read_unit<'f>(unit: Unit<'f>, around: UnitContext<'_, 'f>, want: Want, log: Log) -> Part {
    let mut walker = Walker::new(unit, around, want, log);
    let (mut builders, mut die) = (Vec::new(), unit.root_die());
    let result = walker.walk(&mut die, &mut builders);
    let is_whole = walker.log.check(result, die.id(), "this entry or any after it in its unit").is_some();
    while let Some(builder) = builders.pop() {
        walker.finish_function(builder);
    }
    if is_whole && !walker.log.is_spent() {
        let covered = std::mem::take(&mut walker.covered);
        for mut function in walker.functions_without_entries(covered, |_| false) {
            let (table, log) = walker.line_table();
            function.lines = table.rows_of(function.ranges(), &[], log);
            walker.functions.push(function);
        }
    }
    let Walker { mut functions, log, lines, .. } = walker;
    if let Some(full_paths) = lines.and_then(|table| table.full_paths).map(|paths| Arc::new(paths.into_inner())) {
        for function in &mut functions {
            function.full_paths = Some(full_paths.clone());
        }
    }
    if around.floor == 0 {
        functions.sort_by_key(|function| function.ranges().first() == Some(Pc(0)));
    }
    Part { functions, findings: log.finish(unit.root_die().id()) }
}

/// The live ranges that a unit declares.
pub fn unit_ranges(unit: Unit<'_>, floor: u64, log: &mut Log) -> Vec<PcRange> {
    let mut ranges = Vec::new();
    Lists::new(unit.root_die(), log).ranges(&unit.root.entry, &mut ranges);
    ranges.retain(|range| range.start.0 >= floor);
    ranges
}

impl<'w, 'f> Walker<'w, 'f> {
    pub(super) fn new(unit: Unit<'f>, around: UnitContext<'w, 'f>, mut want: Want, mut log: Log) -> Self {
        want.variables |= want.lint;
        let declared = unit_ranges(around.skeleton, 0, &mut log);
        let is_live = |range: &PcRange| range.start.0 >= around.floor;
        Self {
            unit_ranges: declared.iter().copied().filter(is_live).collect(),
            dead_ranges: declared.iter().copied().filter(|range| !is_live(range)).collect(),
            want,
            log,
            around,
            origins: Origins::default(),
            instances: Instances::default(),
            lines: None,
            other_files: FxHashMap::default(),
            root: unit.root_die().id(),
            buffers: Buffers::default(),
            types: want.values.then(|| Types::new(around.find_type)),
            covered: Vec::new(),
            functions: Vec::new(),
            no_name: Name::default(),
        }
    }

    /// On an error, `die` is the entry that could not be read.
    fn walk(&mut self, die: &mut Die<'f>, builders: &mut Vec<FunctionBuilder>) -> Result<(), EntryError> {
        let mut entries = die.unit.entries(None)?;
        let mut open: Vec<OpenEntry> = Vec::new();
        while !entries.is_empty() && !self.log.is_spent() {
            die.offset = entries.next_offset();
            let Some(abbreviation) = entries.read_abbreviation()? else {
                if let Some(OpenEntry::Function) = open.pop()
                    && let Some(builder) = builders.pop()
                {
                    self.finish_function(builder);
                }
                continue;
            };
            let (tag, role) = (abbreviation.tag(), Role::of(abbreviation.tag()));
            let nest = match open.last() {
                Some(OpenEntry::Function) => Some(ParentScope { scope: ScopeId::ROOT, is_transparent: false }),
                Some(OpenEntry::Inside(nest)) => Some(*nest),
                _ => None,
            };
            let is_skipped = matches!(open.last(), Some(OpenEntry::Skipped));
            let has_code = || entry::has_code(abbreviation);
            let is_needed = match role {
                Role::Subprogram => has_code(),
                Role::InlinedCall => nest.is_some() || self.want.lint && !is_skipped && has_code(),
                Role::Block | Role::Variable | Role::Parameter => nest.is_some() && self.want.variables,
                _ => false,
            };
            let inner = if is_needed {
                let mut entry = Entry::default();
                entry.read(&mut entries, abbreviation)?;
                self.visit(*die, tag, &entry, nest, builders)
            } else {
                entry::skip(&mut entries, abbreviation)?;
                if self.want.values
                    && values::is_call_site(tag)
                    && let Some(frame) =
                        nest.and(builders.last_mut()).and_then(|builder| builder.function.frame.as_mut())
                {
                    frame.calls.extend(values::call_site(*die, &mut self.log));
                }
                match nest {
                    Some(nest) if matches!(role, Role::Block | Role::Pack) => OpenEntry::Inside(nest),
                    _ if is_skipped => OpenEntry::Skipped,
                    _ => OpenEntry::Nothing,
                }
            };
            if abbreviation.has_children() {
                open.push(inner);
            } else if let OpenEntry::Function = inner
                && let Some(builder) = builders.pop()
            {
                self.finish_function(builder);
            }
        }
        Ok(())
    }

    fn visit(
        &mut self,
        die: Die<'f>,
        tag: DwTag,
        entry: &Entry<'f>,
        nest: Option<ParentScope>,
        builders: &mut Vec<FunctionBuilder>,
    ) -> OpenEntry {
        match (Role::of(tag), nest.zip(builders.last_mut())) {
            (Role::Subprogram, _) => {
                let log_mark = self.log.mark();
                let (ranges, entry_pc) = self.read_ranges(die, entry, self.around.floor);
                self.covered.extend(ranges.iter());
                if ranges.is_empty() && entry_pc > Some(Pc(0)) {
                    return OpenEntry::Nothing;
                }
                let Some(builder) = self.start_function(die, entry, (ranges, entry_pc), log_mark) else {
                    return OpenEntry::Skipped;
                };
                builders.push(builder);
                OpenEntry::Function
            }
            (Role::InlinedCall | Role::Block, Some((nest, builder))) => self.add_scope(builder, nest, die, tag, entry),
            (_, Some((nest, builder))) => {
                self.add_variable(builder, nest, die, tag, entry);
                OpenEntry::Nothing
            }
            (_, None) => {
                let (ranges, _) = self.read_ranges(die, entry, self.around.floor);
                lint::stray_call(die, &ranges, &mut self.log);
                OpenEntry::Skipped
            }
        }
    }

    /// The entry's ranges, and the start of the first.
    pub(super) fn read_ranges(&mut self, die: Die<'f>, entry: &Entry<'f>, floor: u64) -> (RangeSet, Option<Pc>) {
        let ranges = &mut self.buffers.ranges;
        Lists::new(die, &mut self.log).ranges(entry, ranges);
        ranges.retain(|range| range.start.0 >= floor);
        let entry_pc = ranges.first().map(|range| range.start);
        (RangeSet::drain(ranges), entry_pc)
    }

    pub(super) fn is_wanted(&self, ranges: &RangeSet) -> bool {
        let Some(pcs) = self.around.pcs else { return !ranges.is_empty() };
        ranges
            .iter()
            .any(|range| pcs.get(pcs.partition_point(|&pc| pc < range.start)).is_some_and(|&pc| pc < range.end))
    }

    fn start_function(
        &mut self,
        die: Die<'f>,
        entry: &Entry<'f>,
        (ranges, entry_pc): (RangeSet, Option<Pc>),
        log_mark: usize,
    ) -> Option<FunctionBuilder> {
        if !self.is_wanted(&ranges) {
            return None;
        }
        let described = self.origins.describe(die, gimli::DW_TAG_subprogram, entry, &mut self.log);
        let mut function = self.live_function(&described, ranges, entry_pc)?;
        function[ScopeId::ROOT].declaration = self.declaration(&described);
        if self.want.values {
            let base = values::frame_base(die, function.ranges(), &mut self.log);
            function.frame = Some(Box::new(FrameDescription { base, ..FrameDescription::default() }));
        }
        let facts = self.frame_facts(die, entry, &described, ScopeId::ROOT, 0, entry_pc);
        Some(FunctionBuilder {
            function,
            facts: vec![facts],
            variables: Vec::new(),
            opening_lines: Vec::from_iter(described.decl_line),
            log_mark,
        })
    }

    fn frame_facts(
        &mut self,
        die: Die<'f>,
        entry: &Entry<'f>,
        described: &InheritedAttributes<'f>,
        frame: ScopeId,
        depth: usize,
        entry_pc: Option<Pc>,
    ) -> ScopeFacts {
        let is_copy = entry.origin.is_some() && described.fault.is_none() && self.want.variables;
        let Die { unit, offset } = described.origin;
        let instance: Option<Rc<Instance>> = if is_copy && self.want.lint && !unit.outline().has_subprogram_at(offset) {
            let what = format_args!("its origin, {}, lies in the middle of another entry", described.origin.id());
            self.log.report(&MISSING_ORIGIN, die.id(), what);
            None
        } else {
            is_copy.then(|| self.instances.get(described.origin, &mut self.origins, &mut self.types, &mut self.log))
        };
        let origin = instance.as_ref().map(|instance| instance.root);
        ScopeFacts { die: die.id(), frame, depth, entry_pc, origin, instance }
    }

    fn add_scope(
        &mut self,
        builder: &mut FunctionBuilder,
        nest: ParentScope,
        die: Die<'f>,
        tag: DwTag,
        entry: &Entry<'f>,
    ) -> OpenEntry {
        let is_block = Role::of(tag) == Role::Block;
        if is_block && !entry.has_range_attributes() {
            return OpenEntry::Inside(ParentScope { is_transparent: true, ..nest });
        }
        let ScopeFacts { frame, depth, .. } = builder.facts[nest.scope.index()];
        let depth = depth + 1;
        if depth >= MAX_DEPTH {
            let what = format_args!("scopes nest more than {MAX_DEPTH} deep; those inside were not read");
            self.log.report(&OVER_LIMIT, die.id(), what);
            return OpenEntry::Skipped;
        }
        let (ranges, entry_pc) = self.read_ranges(die, entry, 0);
        let described = self.origins.describe(die, tag, entry, &mut self.log);
        let id = ScopeId::new(builder.facts.len());
        if is_block {
            let origin = entry.origin.map(|_| described.origin.id());
            builder.facts.push(ScopeFacts { die: die.id(), frame, depth, entry_pc, origin, instance: None });
            builder.function.push(Scope::new(nest.scope, ScopeKind::Block, self.no_name.clone(), ranges));
        } else {
            let name = self.origins.plain_name(&described, &mut self.log);
            if self.want.lint {
                lint::inlined_call(die, entry, &name, &ranges, &mut self.log);
            }
            if ranges.first() == builder.function.ranges().first() && builder.opening_lines.len() < MAX_OPENING_LINES {
                builder.opening_lines.extend(described.decl_line);
            }
            let file = entry.call_file.and_then(|index| self.call_file(die, &name, index));
            let call = lines::position(file, entry.call_line.unwrap_or(0), entry.call_column.unwrap_or(0));
            if self.want.statements
                && let Some(frame) = &mut builder.function.frame
            {
                frame.entries.extend(values::entry_pc(die, entry_pc).map(|pc| (id.index(), pc)));
            }
            builder.facts.push(self.frame_facts(die, entry, &described, id, depth, entry_pc));
            let declaration = if self.want.full_names {
                Declaration::in_container(self.origins.container_of_function(&described, &mut self.log))
            } else {
                self.declaration(&described)
            };
            builder.function.push(Scope {
                call,
                declaration,
                ..Scope::new(nest.scope, ScopeKind::Inline, name, ranges)
            });
        }
        OpenEntry::Inside(ParentScope { scope: id, is_transparent: false })
    }

    fn declaration(&mut self, described: &InheritedAttributes<'f>) -> Option<Box<Declaration>> {
        self.want.declarations.then(|| {
            Box::new(Declaration {
                container: self.origins.container(described, &mut self.log),
                file: described.decl_file.and_then(|(unit, index)| self.full_path(unit, index)),
                line: described.decl_line,
                is_artificial: described.is_artificial,
                is_virtual: described.is_virtual,
            })
        })
    }

    fn full_path(&mut self, unit: Unit<'f>, index: u64) -> Option<Name> {
        let (root, log) = (unit.root_die().id(), &mut self.log);
        let (file, unit) = if root == self.root {
            let (table, log) = self.line_table();
            (table.file(index, log), self.around.skeleton)
        } else {
            (self.other_files.entry(root).or_insert_with(|| LineTable::without_rows(unit, log)).file(index, log), unit)
        };
        Some(paths::join(&unit.comp_dir(&mut self.log), &file?).into())
    }

    pub(super) fn line_table(&mut self) -> (&mut LineTable<'f>, &mut Log) {
        let UnitContext { skeleton, floor, .. } = self.around;
        let open = || {
            let mut table = LineTable::new(skeleton, floor, &mut self.log);
            table.full_paths = self.want.full_names.then(Default::default);
            table
        };
        (self.lines.get_or_insert_with(open), &mut self.log)
    }

    fn call_file(&mut self, die: Die<'f>, callee: &Name, index: u64) -> Option<Name> {
        let (table, log) = self.line_table();
        let file = table.file(index, log);
        if file.is_none() && table.lacks_file(index) {
            let what = format_args!("the call of {callee} is in file {index}, which the line table does not list");
            log.report(&CALL_FILE_OUT_OF_RANGE, die.id(), what);
        }
        file
    }

    fn finish_function(&mut self, mut builder: FunctionBuilder) {
        if self.want.variables {
            self.settle_variables(&mut builder);
        }
        if self.want.lint {
            lint::nesting(&builder, &self.unit_ranges, &mut self.log);
        }
        let FunctionBuilder { mut function, opening_lines, log_mark, .. } = builder;
        let wants_statements = self.want.statements;
        let (table, log) = self.line_table();
        function.lines = table.rows_of(function.ranges(), &opening_lines, log);
        if wants_statements {
            let statements = table.statements_in(function.ranges(), log);
            function.frame.get_or_insert_default().statements = statements;
        }
        log.name_function(log_mark, || function.qualified_name());
        self.functions.push(function);
    }
}
