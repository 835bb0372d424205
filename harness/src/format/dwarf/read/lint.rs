//! The checks that reading alone does not make.

use rustc_hash::FxHashSet;

use super::entry::{Entry, Role};
use super::log::Log;
use super::origin::Described;
use super::rules::*;
use super::units::Die;
use super::variables::Pending;
use super::walk::{Draft, Nest};
use crate::model::{Name, Pc, PcRange, RangeSet, ScopeId};

pub fn inlined_call(
    die: Die<'_>,
    entry: &Entry<'_>,
    described: &Described<'_>,
    callee: &Name,
    ranges: &RangeSet,
    log: &mut Log,
) {
    if entry.link().is_none() && callee.is_empty() {
        log.report(&MISSING_ORIGIN, die.id(), format_args!("the inlined call at {ranges} has no origin and no name"));
    }
    if entry.call_line.is_none() {
        log.report(
            &MISSING_CALL_LINE,
            die.id(),
            format_args!("the call of {callee} at {ranges} has no DW_AT_call_line {}", described.is_artificial),
        );
    }
}

pub fn variable(draft: &Draft, nest: Nest, die: Die<'_>, is_parameter: bool, described: &Described<'_>, log: &mut Log) {
    let frame = draft.facts[nest.scope.index()].frame;
    let (name, frame_name) = (|| described.name.clone().unwrap_or_default(), &draft.function[frame].name);
    if is_parameter && (nest.scope != frame || nest.is_transparent) {
        log.report(
            &PARAMETER_IN_BLOCK,
            die.id(),
            format_args!("the parameter {} of {frame_name} is in a block", name()),
        );
    }
    let (origin, facts) = (described.origin, &draft.facts[frame.index()]);
    if origin.id() == die.id() || facts.instance.as_ref().is_some_and(|instance| instance.holds(origin.id())) {
        return;
    }
    let owner =
        origin.unit.outline().enclosing(origin.offset, Role::Subprogram).map(|offset| Die { offset, ..origin }.id());
    if let Some(owner) = owner.filter(|&owner| owner != facts.die) {
        let what =
            format_args!("{} is in a frame of {frame_name}, but its origin is in the function at {owner}", name());
        log.report(&FOREIGN_VARIABLE_ORIGIN, die.id(), what);
    }
}

/// `namesakes` share a scope and a name, and are in order of where they come into scope.
pub fn namesakes(namesakes: &[Pending], log: &mut Log) {
    let own: Vec<&Pending> =
        namesakes.iter().filter(|pending| !pending.is_borrowed && !pending.is_artificial).collect();
    for pair in own.windows(2) {
        let (a, b) = (&pair[0].variable, &pair[1].variable);
        // Position tells parameters apart: a C++ parameter pack gives them all one name.
        if a.in_scope == b.in_scope && !a.in_scope.is_empty() && !(a.parameter && b.parameter) {
            let what = format_args!("{} is also declared by {}, for the same code {}", b.name, pair[0].die, b.in_scope);
            log.report(&AMBIGUOUS_VARIABLE, pair[1].die, what);
        }
    }
}

pub fn exposed_variables(draft: &Draft, log: &mut Log) {
    let mut listed: Option<FxHashSet<_>> = None;
    for frame in draft.function.scope_ids().filter(|&id| !draft.function[id].ranges.is_empty()) {
        let facts = &draft.facts[frame.index()];
        let Some(instance) = &facts.instance else { continue };
        for &(inner, outer) in &instance.shadowing {
            if !log.spend(1) {
                return;
            }
            let listed = listed.get_or_insert_with(|| {
                let key = |pending: &Pending| Some((draft.facts[pending.scope.index()].frame, pending.origin?));
                draft.variables.iter().filter_map(key).collect()
            });
            let (inner, outer) = (&instance.members[inner], &instance.members[outer]);
            if listed.contains(&(frame, outer.die)) && !listed.contains(&(frame, inner.die)) {
                let (function, name) = (&draft.function[frame].name, &inner.name);
                let what = format_args!("this copy of {function} lacks the block of the inner {name} ({})", inner.die);
                log.report(&EXPOSED_OUTER_VARIABLE, facts.die, what);
            }
        }
    }
}

/// Checks that each scope lies inside its parent and clear of its siblings.
pub fn nesting(draft: &Draft, unit_ranges: &RangeSet, log: &mut Log) {
    let function = &draft.function;
    let die = |id: ScopeId| draft.facts[id.index()].die;
    let title = |id: ScopeId| match &function[id] {
        scope if !scope.is_frame() => "a block".to_owned(),
        scope if scope.parent.is_none() => format!("the function {}", scope.name),
        scope => format!("the call of {}", scope.name),
    };
    if !unit_ranges.is_empty() && !function.ranges().is_subset(unit_ranges) {
        let outside = function.ranges().difference(unit_ranges);
        log.report(&FUNCTION_OUTSIDE_UNIT, die(ScopeId::ROOT), format_args!("its unit does not cover {outside}"));
    }
    let mut pieces: Vec<(ScopeId, PcRange, ScopeId)> = Vec::new();
    for id in function.scope_ids() {
        let (Some(parent), ranges) = (function[id].parent, &function[id].ranges) else { continue };
        pieces.extend(ranges.iter().map(|range| (parent, range, id)));
        if !ranges.is_subset(&function[parent].ranges) && log.spend(function[parent].ranges.ranges().len()) {
            let outside = ranges.difference(&function[parent].ranges);
            let what =
                format_args!("{} covers {outside}, outside its parent, {} ({})", title(id), title(parent), die(parent));
            log.report(&CHILD_OUTSIDE_PARENT, die(id), what);
        }
    }
    pieces.sort_unstable();
    let mut reported = FxHashSet::default();
    for siblings in pieces.chunk_by(|a, b| a.0 == b.0) {
        // The range that reaches furthest so far.
        let mut furthest = (Pc(0), ScopeId::ROOT);
        for &(_, range, id) in siblings {
            let (end, other) = furthest;
            if range.start < end && reported.insert((id.min(other), id.max(other))) {
                let shared = PcRange { start: range.start, end: range.end.min(end) };
                let what = format_args!("{} shares {shared} with {} ({})", title(id), title(other), die(other));
                log.report(&OVERLAPPING_SIBLINGS, die(id), what);
            }
            furthest = furthest.max((range.end, id));
        }
    }
}
