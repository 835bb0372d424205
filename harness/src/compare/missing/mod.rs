//! The strictness for optimised builds: what is missing is counted, and only what is wrong fails.

mod groups;
mod library;
mod matcher;
mod names;

use rustc_hash::FxHashSet;
use serde::Serialize;

use self::matcher::Matcher;
pub(super) use self::names::stable_name;
use super::Difference;
use super::outline::outline_both;
use super::paths::PathMatch;
use crate::model::{Function, Golden, Name, ScopeTree};

/// What the optimiser dropped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Losses {
    /// The golden's frames, one for each call path, and how many of them the file lacks.
    pub frames: usize,
    pub lost_frames: usize,
    /// The variables of those frames.
    pub variables: usize,
    pub lost_variables: usize,
    /// Calls whose site cannot be compared: the golden does not inline them, or the file gives no line.
    pub unchecked_calls: usize,
    /// The file's frames whose contents were held to the golden; and the rest, which are libraries' or the compiler's.
    pub own_frames: usize,
    pub library_frames: usize,
    /// The pcs at which each of the file's variables is in scope, summed; and those with a location.
    pub scope_bytes: u128,
    pub located_bytes: u128,
    /// The golden's variables and calls in the frames that the file has. An optimiser leaves some of these.
    pub variables_due: usize,
    pub calls_due: usize,
    /// What the file has.
    pub calls: usize,
    pub calls_without_line: usize,
}

/// Says so, if `part` is more than `percent` of `whole`.
pub fn above_max_lost(part: u64, whole: u64, what: &str, percent: f64) -> Option<String> {
    (100.0 * part as f64 > percent * whole as f64)
        .then(|| format!("{part} of {whole} {what}, which is above --max-lost {percent}"))
}

impl Losses {
    /// Why too little is left to pass: a whole kind is gone, or more than `max_lost` percent of one.
    pub fn gap(&self, max_lost: Option<f64>) -> Option<String> {
        // An optimiser can fold away all the calls of a small program, and drop a variable or two without a trace.
        const ENOUGH_CALLS: usize = 20;
        const ENOUGH: usize = 3;
        let shares = [
            (self.lost_variables, self.variables, "variables are lost"),
            (self.lost_frames, self.frames, "frames are lost"),
            (self.calls_without_line, self.calls, "inlined calls have no line"),
        ];
        let above = |percent: f64| {
            shares.iter().find_map(|&(part, whole, what)| above_max_lost(part as u64, whole as u64, what, percent))
        };
        let gone = [
            (self.own_frames == 0, "every frame is a library's, so nothing was checked"),
            (self.variables_due >= ENOUGH && self.lost_variables == self.variables, "every variable is gone"),
            (self.calls_due >= ENOUGH_CALLS && self.calls == 0, "every inlined call is gone"),
            (self.calls >= ENOUGH && self.calls_without_line == self.calls, "no inlined call has a line"),
        ];
        let whole_kind = || gone.iter().find(|(is_gone, _)| *is_gone).map(|(_, what)| what.to_string());
        max_lost.and_then(above).or_else(|| whole_kind().filter(|_| max_lost.is_none_or(|percent| percent < 100.0)))
    }
}

/// What is wrong in `tree`, and what it has lost.
pub fn allow_missing(golden: &Golden, tree: &ScopeTree) -> (Vec<Difference>, Losses) {
    allow_missing_beside(golden, Vec::new(), tree)
}

/// The golden's `others` were not asked about, so they are not lost. They may still be inlined into those that were.
pub fn allow_missing_beside(golden: &Golden, others: Vec<Function>, tree: &ScopeTree) -> (Vec<Difference>, Losses) {
    let (mut golden, mut others, mut tree) = (golden.clone(), ScopeTree { functions: others }, tree.clone());
    names::normalize(&mut golden.tree);
    names::normalize(&mut others);
    let asked: FxHashSet<_> =
        golden.tree.functions.iter().map(|own| (own.container.clone(), own.name().clone())).collect();
    let is_asked = |function: &Function| asked.contains(&(function.container.clone(), function.name().clone()));
    golden.tree.functions.append(&mut others.functions);
    library::complete_declarations(&mut tree);
    names::normalize(&mut tree);
    let (expected, found) = outline_both(&golden, &tree, PathMatch::Nearest);
    let mut matcher = Matcher::new(&expected, &found);
    let differences = found.functions.iter().filter_map(|function| matcher.function(function)).collect();
    let Matcher { unchecked_calls, own_frames, library_frames, .. } = matcher;
    let mut losses = Losses { unchecked_calls, own_frames, library_frames, ..Losses::default() };
    let seen = matcher.golden.seen();
    for (index, function) in expected.functions.iter().enumerate().filter(|(_, function)| is_asked(function)) {
        for id in function.scope_ids() {
            let seen = seen.get(&(index, id));
            losses.frames += 1;
            losses.lost_frames += usize::from(seen.is_none());
            losses.variables += function[id].variables.len();
            losses.variables_due += seen.map_or(0, |_| function[id].variables.len());
            losses.calls_due += seen.map_or(0, |_| matcher.golden.children((index, id)).count());
            let is_lost = |name: &Name| seen.into_iter().flatten().all(|names| !names.contains(name));
            losses.lost_variables += function[id].variables.iter().filter(|variable| is_lost(&variable.name)).count();
        }
    }
    for call in tree.functions.iter().flat_map(|function| &function.scopes[1..]).filter(|scope| scope.is_frame()) {
        losses.calls += 1;
        losses.calls_without_line += usize::from(call.call.line.is_none());
    }
    for variable in tree.functions.iter().flat_map(Function::variables) {
        losses.scope_bytes += u128::from(variable.in_scope.len());
        losses.located_bytes += u128::from(variable.available().len());
    }
    (differences, losses)
}
