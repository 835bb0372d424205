//! Plants realistic faults in what is encoded, and requires the comparison to notice each.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::Conformance;
use super::round_trip::{verify, with_reader};
use crate::format::{Format, Plan};
use crate::model::{Function, Location, Pc, PcRange, RangeSet, ScopeId, ScopeKind, ScopeTree};
use crate::program::{Case, GenerateOptions};

/// How many places are tried in one case before it counts as having none for a fault.
const MAX_TRIED_SITES: usize = 8;

/// A mistake that compilers make.
pub struct Fault {
    pub name: &'static str,
    /// Alters the function at that scope, or gives `None` if the fault does not fit there.
    plant: fn(&mut Function, ScopeId) -> Option<()>,
}

pub static FAULTS: [Fault; 9] = [
    Fault { name: "call-line-off-by-one", plant: shift_call_line },
    Fault { name: "range-end-off-by-one", plant: shorten_range },
    Fault { name: "wrong-call-file", plant: change_call_file },
    Fault { name: "frames-swapped", plant: swap_with_caller },
    Fault { name: "frame-dropped", plant: drop_frame },
    Fault { name: "variable-moved-to-parent", plant: move_variable_up },
    Fault { name: "wrong-surrounding-scope", plant: see_the_caller },
    Fault { name: "start-scope-ignored", plant: widen_variable },
    Fault { name: "optimized-out-not-in-scope", plant: hide_optimized_out },
];

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Catch {
    pub planted: u64,
    pub caught: u64,
    /// The lowest seed at which it went unnoticed.
    pub first_missed: Option<u64>,
}

#[derive(Clone, Debug, Default)]
pub struct FaultSummary {
    /// By the names of the fault and the format. Absent where the format never expressed the fault.
    pub catches: BTreeMap<(&'static str, &'static str), Catch>,
    /// Cases that fail with no fault in them, so that a catch would mean nothing.
    pub unsound: Vec<(u64, Format)>,
}

impl Conformance {
    /// Calls `progress` after each generated case.
    pub fn plant_faults(&self, progress: impl Fn() + Sync) -> FaultSummary {
        let per_thread = self.seeds().fold(FaultSummary::default, |mut summary, seed| {
            let case = Case::generate(seed, GenerateOptions::everything(self.size));
            for code in case.compile().iter() {
                for &format in &self.formats {
                    format.plan(&case, code).iter().for_each(|plan| summary.try_faults(seed, format, plan));
                }
            }
            progress();
            summary
        });
        per_thread.reduce(FaultSummary::default, FaultSummary::merge)
    }
}

impl FaultSummary {
    fn try_faults(&mut self, seed: u64, format: Format, plan: &Plan<'_>) {
        let expect = |truth: &ScopeTree| plan.target.expected(truth).ok().map(ScopeTree::canonical);
        let Some(expected) = expect(&plan.truth) else { return };
        let passes = |truth: &ScopeTree| {
            Some(with_reader(&plan.target.encode(truth).ok()?, |reader| verify(reader, &expected)).is_ok())
        };
        if passes(&plan.truth) == Some(false) {
            return self.unsound.push((seed, format));
        }
        let functions = plan.truth.functions.iter().enumerate();
        let mut sites: Vec<(usize, ScopeId)> =
            functions.flat_map(|(index, function)| function.scope_ids().map(move |id| (index, id))).collect();
        let first = seed.checked_rem(sites.len() as u64).unwrap_or(0);
        sites.rotate_left(first as usize);
        for fault in &FAULTS {
            let plant = |&(index, id): &(usize, ScopeId)| {
                let mut faulty = plan.truth.clone();
                (fault.plant)(&mut faulty.functions[index], id).map(|()| faulty)
            };
            // A fault in a fact that the format declares it cannot hold leaves no trace to find.
            let mut expressed = sites
                .iter()
                .filter_map(plant)
                .take(MAX_TRIED_SITES)
                .filter(|faulty| expect(faulty).is_some_and(|tree| tree != expected));
            if let Some(missed) = expressed.find_map(|faulty| passes(&faulty)) {
                self.add(
                    (fault.name, format.name()),
                    Catch { planted: 1, caught: u64::from(!missed), first_missed: missed.then_some(seed) },
                );
            }
        }
    }

    fn add(&mut self, key: (&'static str, &'static str), more: Catch) {
        let catch = self.catches.entry(key).or_default();
        catch.planted += more.planted;
        catch.caught += more.caught;
        catch.first_missed = catch.first_missed.or(more.first_missed);
    }

    fn merge(mut self, other: Self) -> Self {
        other.catches.into_iter().for_each(|(key, catch)| self.add(key, catch));
        self.unsound.extend(other.unsound);
        self
    }

    /// A run that planted nothing does not hold.
    pub fn holds(&self) -> bool {
        self.unsound.is_empty()
            && !self.catches.is_empty()
            && self.catches.values().all(|catch| catch.caught == catch.planted)
    }
}

/// The calling frame, if `id` is an inlined call that has code.
fn caller(function: &Function, id: ScopeId) -> Option<ScopeId> {
    let parent = function[id].parent.filter(|_| function[id].is_frame() && !function[id].ranges.is_empty())?;
    Some(function.frame_of(parent))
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
            variable.in_scope = variable.in_scope.difference(lost);
            variable.locations.iter_mut().for_each(|location| location.ranges = location.ranges.difference(lost));
            variable.merge_locations();
        }
    }
}

fn shorten_range(function: &mut Function, id: ScopeId) -> Option<()> {
    let end = function[id].ranges.span()?.end;
    let last = PcRange { start: Pc(end.0 - 1), end }.into();
    if id == ScopeId::ROOT {
        // Where nothing is inlined, the ranges that can be wrong are the variables'.
        let variable = function[id].variables.iter_mut().rfind(|variable| variable.in_scope.len() > 1)?;
        variable.in_scope = variable.in_scope.difference(&last);
        variable.locations.iter_mut().for_each(|location| location.ranges = location.ranges.difference(&last));
    } else {
        cut(function, id, &last);
    }
    Some(())
}

fn swap_with_caller(function: &mut Function, id: ScopeId) -> Option<()> {
    let outer = caller(function, id)
        .filter(|&outer| function[outer].kind == ScopeKind::Inline && function[id].kind == ScopeKind::Inline)?;
    let name = function[outer].name.clone();
    function[outer].name = std::mem::replace(&mut function[id].name, name);
    Some(())
}

fn drop_frame(function: &mut Function, id: ScopeId) -> Option<()> {
    caller(function, id)?;
    cut(function, id, &function[id].ranges.clone());
    Some(())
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
