//! The DWARF lint checks that need a whole function, such as scopes that overlap. The others are made while reading.

use rustc_hash::FxHashSet;

use super::builder::{FunctionBuilder, ParentScope, PendingVariable, Repetition, ScopeFacts};
use super::entry::{Entry, Role};
use super::log::Log;
use super::origin::{InheritedAttributes, Origins};
use super::units::Die;
use crate::format::dwarf::rules::*;
use crate::model::{Function, Name, Pc, PcRange, RangeSet, ScopeId};

pub fn inlined_call(die: Die<'_>, entry: &Entry<'_>, callee: &Name, ranges: &RangeSet, log: &mut Log) {
    // No reader ever shows a call without code, and gcc leaves some such half filled in.
    if ranges.is_empty() {
        return;
    }
    if entry.link().is_none() && callee.is_empty() {
        log.report(&MISSING_ORIGIN, die.id(), format_args!("the inlined call at {ranges} has no origin and no name"));
    }
    // The attribute came with version 3, so strict version 2 has no way to say.
    if entry.call_line.is_none() && (die.unit.raw.header.version() > 2 || entry.call_file.is_some()) {
        let what = format_args!("the call of {callee} at {ranges} has no DW_AT_call_line");
        log.report(&MISSING_CALL_LINE, die.id(), what);
    }
}

pub fn stray_call(die: Die<'_>, ranges: &RangeSet, log: &mut Log) {
    if !ranges.is_empty() {
        let what = format_args!("an inlined call covers {ranges}, but stands in no function that has code");
        log.report(&CHILD_OUTSIDE_PARENT, die.id(), what);
    }
}

pub fn parameter(
    builder: &FunctionBuilder,
    nest: ParentScope,
    die: Die<'_>,
    described: &InheritedAttributes<'_>,
    log: &mut Log,
) {
    let frame = builder.facts[nest.scope.index()].frame;
    if nest.scope != frame || nest.is_transparent {
        let (name, function) = (described.name.clone().unwrap_or_default(), &builder.function[frame].name);
        log.report(&PARAMETER_IN_BLOCK, die.id(), format_args!("the parameter {name} of {function} is in a block"));
    }
}

pub fn variable_origin<'f>(
    builder: &FunctionBuilder,
    scope: ScopeId,
    (die, described): (Die<'f>, &InheritedAttributes<'f>),
    origins: &mut Origins<'f>,
    log: &mut Log,
) {
    let (origin, frame) = (described.origin, builder.facts[scope.index()].frame);
    let ScopeFacts { instance, die: frame_die, .. } = &builder.facts[frame.index()];
    // A frame without a name has lost its own origin, which is the finding.
    if origin.id() == die.id()
        || builder.function[frame].name.is_empty()
        || instance.as_ref().is_some_and(|instance| instance.holds(origin.id()))
    {
        return;
    }
    let owner = origin.unit.outline().enclosing(origin.offset, Role::Subprogram).map(|offset| Die { offset, ..origin });
    let Some(owner) = owner.filter(|owner| owner.id() != *frame_die) else { return };
    let owner_name = origins.lookup(owner, log).map(|owner| origins.plain_name(&owner, log)).unwrap_or_default();
    let function = &builder.function[frame].name;
    // Link-time optimisation merges the copies that several units have of one function, and mixes their entries.
    if owner_name != *function {
        let (name, owner) = (described.name.clone().unwrap_or_default(), owner.id());
        let what = format_args!("{name} is in a frame of {function}, but its origin is in {owner_name} ({owner})");
        log.report(&FOREIGN_VARIABLE_ORIGIN, die.id(), what);
    }
}

/// `namesakes` share a scope and a name, and are in order of where they come into scope.
pub fn namesakes(namesakes: &[PendingVariable], log: &mut Log) {
    let declared: Vec<&PendingVariable> =
        namesakes.iter().filter(|pending| pending.repetition != Repetition::Incidental).collect();
    for pair in declared.windows(2) {
        let (a, b) = (&pair[0].variable, &pair[1].variable);
        let is_excused = pair.iter().any(|pending| pending.repetition == Repetition::MayRepeat);
        // A C++ parameter pack gives one name to several parameters, which their order tells apart.
        if a.in_scope != b.in_scope || a.in_scope.is_empty() || is_excused && a.parameter && b.parameter {
            continue;
        }
        let what = format_args!("{} is also declared by {}, for the same code {}", b.name, pair[0].die, b.in_scope);
        log.report(if is_excused { &REPEATED_VARIABLE } else { &AMBIGUOUS_VARIABLE }, pair[1].die, what);
    }
}

pub fn exposed_variables(builder: &FunctionBuilder, log: &mut Log) {
    let mut listed: Option<FxHashSet<_>> = None;
    for frame in builder.function.scope_ids().filter(|&id| !builder.function[id].ranges.is_empty()) {
        let facts = &builder.facts[frame.index()];
        let Some(instance) = &facts.instance else { continue };
        for &(inner, outer) in instance.shadowing(log) {
            if !log.spend(1) {
                return;
            }
            let listed = listed.get_or_insert_with(|| {
                let key =
                    |pending: &PendingVariable| Some((builder.facts[pending.scope.index()].frame, pending.origin?));
                builder.variables.iter().filter_map(key).collect()
            });
            let (inner, outer) = (&instance.members[inner], &instance.members[outer]);
            if listed.contains(&(frame, outer.die)) && !listed.contains(&(frame, inner.die)) {
                let (function, name) = (&builder.function[frame].name, &inner.name);
                let what = format_args!("this copy of {function} lacks the block of the inner {name} ({})", inner.die);
                log.report(&EXPOSED_OUTER_VARIABLE, facts.die, what);
            }
        }
    }
}

/// Checks that each scope lies inside its parent and clear of its siblings.
pub fn nesting(builder: &FunctionBuilder, unit_ranges: &RangeSet, log: &mut Log) {
    let function = &builder.function;
    let die = |id: ScopeId| builder.facts[id.index()].die;
    if !unit_ranges.is_empty() && !function.ranges().is_subset(unit_ranges) {
        let outside = function.ranges().difference(unit_ranges);
        log.report(&FUNCTION_OUTSIDE_UNIT, die(ScopeId::ROOT), format_args!("its unit does not cover {outside}"));
    }
    let mut pieces = Vec::new();
    for id in function.scope_ids() {
        let (Some(parent), ranges) = (function[id].parent, &function[id].ranges) else { continue };
        pieces.extend(ranges.iter().map(|range| Piece { group: parent, range, scope: id }));
        if !ranges.is_subset(&function[parent].ranges) && log.spend(function[parent].ranges.ranges().len()) {
            let (child, outside) = (title(function, id), ranges.difference(&function[parent].ranges));
            let (parent, parent_die) = (title(function, parent), die(parent));
            let what = format_args!("{child} covers {outside}, outside its parent, {parent} ({parent_die})");
            log.report(&CHILD_OUTSIDE_PARENT, die(id), what);
        }
    }
    let mut reported = FxHashSet::default();
    if report_overlaps(builder, &mut pieces, &mut reported, log) {
        // Blocks that overlap are tolerable only while the calls inside them do not.
        pieces.retain(|piece| function[piece.scope].is_frame());
        for piece in &mut pieces {
            piece.group = builder.facts[piece.group.index()].frame;
        }
        report_overlaps(builder, &mut pieces, &mut reported, log);
    }
}

/// One range of a scope. The scopes of one group should not overlap.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Piece {
    group: ScopeId,
    range: PcRange,
    scope: ScopeId,
}

/// Reports each pair of scopes once, and says whether any has been.
fn report_overlaps(
    builder: &FunctionBuilder,
    pieces: &mut [Piece],
    reported: &mut FxHashSet<[ScopeId; 2]>,
    log: &mut Log,
) -> bool {
    let function = &builder.function;
    pieces.sort_unstable();
    for group in pieces.chunk_by(|a, b| a.group == b.group) {
        // The block, and the call, that reach furthest so far.
        let mut furthest = [(Pc(0), ScopeId::ROOT); 2];
        for &Piece { range, scope, .. } in group {
            for (end, other) in furthest {
                if range.start < end && reported.insert([scope.min(other), scope.max(other)]) {
                    let has_call = function[scope].is_frame() || function[other].is_frame();
                    let shared = PcRange { start: range.start, end: range.end.min(end) };
                    let [this_die, other_die] = [scope, other].map(|id| builder.facts[id.index()].die);
                    let [this, other] = [scope, other].map(|id| title(function, id));
                    let what = format_args!("{this} shares {shared} with {other} ({other_die})");
                    log.report(if has_call { &OVERLAPPING_SIBLINGS } else { &OVERLAPPING_BLOCKS }, this_die, what);
                }
            }
            let of_its_kind = &mut furthest[usize::from(function[scope].is_frame())];
            *of_its_kind = (range.end, scope).max(*of_its_kind);
        }
    }
    !reported.is_empty()
}

fn title(function: &Function, id: ScopeId) -> String {
    match &function[id] {
        scope if !scope.is_frame() => "a block".to_owned(),
        scope if scope.parent.is_none() => format!("the function {}", scope.name),
        scope => format!("the call of {}", scope.name),
    }
}
