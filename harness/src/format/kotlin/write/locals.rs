//! Local variable tables: markers and variables, named in either scheme.

use super::lines::SmapBuilder;
use super::visible::VisibleMethod;
use super::{FileKind, KotlinBackend, Method, NUMBERING, Scheme, TABLE_ORDER, TableOrder};
use crate::format::Inexpressible;
use crate::format::kotlin::code::slice_within;
use crate::format::kotlin::names::{DEPTH_SUFFIX, FUNCTION_MARKER, LAMBDA_MARKER};
use crate::format::kotlin::tables::Local;
use crate::model::{Pc, PcRange, Place, RangeSet, ScopeId, ScopeKind, Variable};
use crate::program::{Op, Role, ScopeOrigin};

pub fn table<'a>(
    target: &KotlinBackend<'_>,
    visible: &VisibleMethod<'a>,
    map: &mut SmapBuilder<'a>,
) -> Result<Vec<Local<'static>>, Inexpressible> {
    let method = visible.method;
    let numbers = scope_numbers(visible, NUMBERING.is(&target.case.dialect, "sparse"));
    let suspensions = (method.routine.instructions.iter().zip(&method.addresses))
        .filter(|(instruction, _)| instruction.op == Op::Suspend)
        .map(|(_, range)| range.end)
        .collect();
    let mut table =
        Table { target, visible, numbers, unlisted: unlisted_registers(method), suspensions, rows: Vec::new() };
    // kotlinc lists a scope when it ends: its marker, its locals, then its parameters.
    let children = visible.function.children();
    let mut order = Vec::with_capacity(children.len());
    let mut pending = vec![ScopeId::ROOT];
    while let Some(id) = pending.pop() {
        order.push(id);
        pending.extend(&children[id.index()]);
    }
    for &id in order.iter().rev().filter(|&&id| !visible.is_hidden(id)) {
        table.add_marker(id, map)?;
        for parameters in [false, true] {
            let variables = visible.function[id].variables.iter().filter(|variable| variable.parameter == parameters);
            for variable in variables {
                table.add_variable(id, variable);
            }
        }
    }
    let mut rows = table.rows;
    if target.container == FileKind::Class {
        match TABLE_ORDER.parsed(&target.case.dialect) {
            TableOrder::Kotlinc => {}
            TableOrder::Start => rows.sort_by_key(|row| row.range.start),
            TableOrder::Reversed => rows.reverse(),
        }
    }
    Ok(rows)
}

/// By scope id. A caller's number is below its callees' either way.
fn scope_numbers(visible: &VisibleMethod<'_>, is_sparse: bool) -> Vec<usize> {
    let mut frames: Vec<ScopeId> = visible.frames().collect();
    if is_sparse {
        let depths = visible.function.depths();
        frames.sort_by_key(|id| depths[id.index()]);
    }
    let mut numbers = vec![0; visible.function.scopes.len()];
    for (index, id) in frames.into_iter().enumerate() {
        numbers[id.index()] = 1 + index + if is_sparse { index.div_ceil(2) } else { 0 };
    }
    numbers
}

/// By variable id, the registers that the tree leaves out: those of markers, and of arguments before their call.
fn unlisted_registers(method: &Method<'_>) -> Vec<Vec<(u32, PcRange)>> {
    let routine = method.routine;
    let mut unlisted: Vec<Vec<(u32, PcRange)>> = vec![Vec::new(); routine.variables.len()];
    for (instruction, &range) in routine.instructions.iter().zip(&method.addresses) {
        for binding in instruction.live.iter() {
            let is_unlisted = binding.early || routine[binding.variable].role == Role::Marker;
            if !is_unlisted || range.is_empty() {
                continue;
            }
            let Some(register) = binding.register else { continue };
            let slot = method.machine.slot(register.0);
            match unlisted[binding.variable.0].last_mut() {
                Some((same, last)) if *same == slot && last.end == range.start => last.end = range.end,
                _ => unlisted[binding.variable.0].push((slot, range)),
            }
        }
    }
    unlisted
}

struct Table<'a, 'b> {
    target: &'b KotlinBackend<'b>,
    visible: &'b VisibleMethod<'a>,
    numbers: Vec<usize>,
    unlisted: Vec<Vec<(u32, PcRange)>>,
    /// Every entry is split at these.
    suspensions: Vec<Pc>,
    rows: Vec<Local<'static>>,
}

impl<'a> Table<'a, '_> {
    fn add_marker(&mut self, id: ScopeId, map: &mut SmapBuilder<'a>) -> Result<(), Inexpressible> {
        let VisibleMethod { method, function, .. } = *self.visible;
        let ranges = &function[id].ranges;
        if id == ScopeId::ROOT
            && let Some(register) = method.machine.body_marker
        {
            let body = ranges.difference(&method.addresses[0].into());
            self.add(&[FUNCTION_MARKER, function.name()].concat(), method.machine.slot(register), &body);
        }
        let Some(marker) = method.routine.scopes[id.index()].marker else { return Ok(()) };
        if !self.visible.has_marker(id) {
            return Ok(());
        }
        let name = self.marker_name(id, map)?;
        let mut held = std::mem::take(&mut self.unlisted[marker.0]);
        let home = method.keeps_homes.then(|| method.machine.slot(method.routine[marker].home.0));
        let Some(first) = home.or(held.first().map(|&(slot, _)| slot)) else { return Ok(()) };
        held.retain(|&(slot, _)| slot != first);
        let moved: RangeSet =
            if home.is_some() { RangeSet::default() } else { held.iter().map(|&(_, range)| range).collect() };
        self.add(&name, first, &ranges.difference(&moved));
        for (slot, range) in held {
            self.add(&name, slot, &ranges.within(range).collect());
        }
        Ok(())
    }

    fn marker_name(&self, id: ScopeId, map: &mut SmapBuilder<'a>) -> Result<String, Inexpressible> {
        let (visible, scope) = (self.visible, &self.visible.function[id]);
        let (mut name, written_in) = match (scope.kind, visible.method.routine.scopes[id.index()].source) {
            (ScopeKind::Lambda { lexical_parent }, source) => {
                let callee = match source {
                    ScopeOrigin::Lambda { passed_to, .. } => &self.target.case.program[passed_to].name,
                    _ => &visible.function[visible.caller(id)].name,
                };
                ([LAMBDA_MARKER, "-", callee, "-", &scope.name].concat(), lexical_parent)
            }
            _ => ([FUNCTION_MARKER, &scope.name].concat(), None),
        };
        if self.target.scheme == Scheme::Numbered {
            let line = map.line(visible.call(id), visible.call_site(visible.caller(id)))?;
            name += &format!(r"\{}\{line}", self.numbers[id.index()]);
            name.extend(written_in.map(|frame| format!(r"\{}", self.numbers[frame.index()])));
        } else if written_in.is_some() {
            name += &DEPTH_SUFFIX.repeat(visible.depth(id));
        }
        Ok(name)
    }

    fn add_variable(&mut self, id: ScopeId, variable: &Variable) {
        let (routine, frame) = (self.visible.method.routine, self.visible.frame(id));
        let name = match self.target.scheme {
            Scheme::Numbered if frame != ScopeId::ROOT => {
                format!(r"{}\{}", &*variable.name, self.numbers[frame.index()])
            }
            _ => [&*variable.name, &DEPTH_SUFFIX.repeat(self.visible.depth(id))].concat(),
        };
        let declared = routine.scopes[id.index()].variables.iter();
        let declared = declared.filter(|&&id| variable.parameter && routine[id].name == variable.name);
        let mut early: Vec<(u32, PcRange)> = declared.flat_map(|id| std::mem::take(&mut self.unlisted[id.0])).collect();
        // A parameter starts before its call only if it is sure to be listed inside it.
        early.retain(|_| !variable.in_scope.is_empty() && variable.available() == variable.in_scope);
        for location in &variable.locations {
            let Place::Register(slot) = location.place else { continue };
            let before_call = early.iter().filter(|(held_in, _)| *held_in == slot).map(|&(_, range)| range);
            self.add(
                &name,
                slot,
                &location.ranges.intersection(&variable.in_scope).iter().chain(before_call).collect(),
            );
        }
    }

    fn add(&mut self, name: &str, slot: u32, ranges: &RangeSet) {
        for PcRange { mut start, end } in ranges.iter() {
            let inside = slice_within(&self.suspensions, PcRange::new(start.0 + 1, end.0), |&pc| pc);
            for &end in inside.iter().chain([&end]) {
                self.rows.push(Local { range: PcRange { start, end }, slot, name: name.to_owned().into() });
                start = end;
            }
        }
    }
}
