//! The faults that `conformance --faults` plants: mistakes that compilers make, as edits of a scope tree.

use crate::model::{Function, Location, Pc, PcRange, RangeSet, ScopeId, ScopeKind, ScopeTree, Variable};

/// How many places are tried in one case before it counts as having none for a fault.
const MAX_TRIED_SITES: usize = 8;

/// A mistake that compilers make.
pub struct Fault {
    pub name: &'static str,
    /// Alters the function at that scope, or gives `None` if the fault does not fit there.
    plant: fn(&mut Function, ScopeId) -> Option<()>,
}

pub static FAULTS: [Fault; 12] = [
    Fault { name: "call-line-off-by-one", plant: shift_call_line },
    Fault { name: "range-end-off-by-one", plant: shorten_range },
    Fault { name: "wrong-call-file", plant: change_call_file },
    Fault { name: "frames-swapped", plant: swap_with_caller },
    Fault { name: "frame-dropped", plant: drop_frame },
    Fault { name: "wrong-callee", plant: rename_frame },
    Fault { name: "wrong-variable-name", plant: rename_variable },
    Fault { name: "variable-dropped", plant: drop_variable },
    Fault { name: "variable-moved-to-parent", plant: move_variable_up },
    Fault { name: "wrong-surrounding-scope", plant: see_the_caller },
    Fault { name: "start-scope-ignored", plant: widen_variable },
    Fault { name: "optimized-out-not-in-scope", plant: hide_optimized_out },
];

impl Fault {
    /// The tree with this fault at one place, for each of a few places. The seed says which comes first.
    pub fn planted_in<'a>(&'a self, tree: &'a ScopeTree, seed: u64) -> impl Iterator<Item = ScopeTree> + 'a {
        let functions = tree.functions.iter().enumerate();
        let mut sites: Vec<(usize, ScopeId)> =
            functions.flat_map(|(index, function)| function.scope_ids().map(move |id| (index, id))).collect();
        let first = seed.checked_rem(sites.len() as u64).unwrap_or(0);
        sites.rotate_left(first as usize);
        let plant = move |(index, id): (usize, ScopeId)| {
            let mut faulty = tree.clone();
            (self.plant)(&mut faulty.functions[index], id).map(|()| faulty)
        };
        sites.into_iter().filter_map(plant).take(MAX_TRIED_SITES)
    }
}

/// The calling frame, if `id` is an inlined call that has code.
fn caller(function: &Function, id: ScopeId) -> Option<ScopeId> {
    if !function[id].is_frame() || function[id].ranges.is_empty() {
        return None;
    }
    Some(function.frame_of(function[id].parent?))
}

fn shift_call_line(function: &mut Function, id: ScopeId) -> Option<()> {
    caller(function, id)?;
    *function[id].call.line.as_mut()? += 1;
    Some(())
}

fn change_call_file(function: &mut Function, id: ScopeId) -> Option<()> {
    caller(function, id)?;
    let mut files = function.lines.iter().map(|row| &row.position.file);
    function[id].call.file = files.find(|file| **file != function[id].call.file)?.clone();
    Some(())
}

/// Takes `lost` from the scope and from everything in it, so that the tree stays well formed and
/// only the comparison, not lint, can tell.
fn cut(function: &mut Function, id: ScopeId, lost: &RangeSet) {
    let inside: Vec<ScopeId> =
        function.scope_ids().filter(|&inner| function.ancestors(inner).any(|outer| outer == id)).collect();
    for inner in inside {
        let scope = &mut function[inner];
        scope.ranges = scope.ranges.difference(lost);
        for variable in &mut scope.variables {
            cut_variable(variable, lost);
            variable.merge_locations();
        }
    }
}

fn cut_variable(variable: &mut Variable, lost: &RangeSet) {
    variable.in_scope = variable.in_scope.difference(lost);
    for location in &mut variable.locations {
        location.ranges = location.ranges.difference(lost);
    }
}

fn shorten_range(function: &mut Function, id: ScopeId) -> Option<()> {
    let end = function[id].ranges.span()?.end;
    let last = PcRange { start: Pc(end.0 - 1), end }.into();
    if id == ScopeId::ROOT {
        // Where nothing is inlined, the ranges that can be wrong are the variables'.
        let variable = function[id].variables.iter_mut().rfind(|variable| variable.in_scope.len() > 1)?;
        cut_variable(variable, &last);
    } else {
        cut(function, id, &last);
    }
    Some(())
}

fn swap_with_caller(function: &mut Function, id: ScopeId) -> Option<()> {
    let outer = caller(function, id)?;
    if function[outer].kind != ScopeKind::Inline || function[id].kind != ScopeKind::Inline {
        return None;
    }
    let name = function[outer].name.clone();
    function[outer].name = std::mem::replace(&mut function[id].name, name);
    Some(())
}

fn drop_frame(function: &mut Function, id: ScopeId) -> Option<()> {
    caller(function, id)?;
    cut(function, id, &function[id].ranges.clone());
    Some(())
}

/// No generated program has it.
const FOREIGN_NAME: &str = "foreign0";

fn rename_frame(function: &mut Function, id: ScopeId) -> Option<()> {
    caller(function, id)?;
    function[id].name = FOREIGN_NAME.into();
    Some(())
}

fn rename_variable(function: &mut Function, id: ScopeId) -> Option<()> {
    function[id].variables.iter_mut().rfind(|variable| !variable.in_scope.is_empty())?.name = FOREIGN_NAME.into();
    Some(())
}

fn drop_variable(function: &mut Function, id: ScopeId) -> Option<()> {
    function[id].variables.pop_if(|variable| !variable.in_scope.is_empty()).map(drop)
}

fn move_variable_up(function: &mut Function, id: ScopeId) -> Option<()> {
    let parent = function[id].parent?;
    let variable = function[id].variables.pop_if(|variable| !variable.in_scope.is_empty())?;
    function[parent].variables.push(variable);
    Some(())
}

fn see_the_caller(function: &mut Function, id: ScopeId) -> Option<()> {
    let outer = caller(function, id)?;
    let ScopeKind::Lambda { lexical_parent } = &mut function[id].kind else { return None };
    *lexical_parent = Some(outer);
    Some(())
}

fn widen_variable(function: &mut Function, id: ScopeId) -> Option<()> {
    let whole = function[id].ranges.clone();
    let variable = function[id]
        .variables
        .iter_mut()
        .rfind(|variable| variable.in_scope != whole && !variable.locations.is_empty())?;
    variable
        .locations
        .push(Location { ranges: whole.difference(&variable.in_scope), place: variable.locations[0].place });
    variable.merge_locations();
    variable.in_scope = whole;
    Some(())
}

fn hide_optimized_out(function: &mut Function, id: ScopeId) -> Option<()> {
    let variable = function[id].variables.iter_mut().find(|variable| variable.available() != variable.in_scope)?;
    variable.in_scope = variable.available();
    Some(())
}
