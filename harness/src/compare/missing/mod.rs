//! The strictness for optimised builds: what is missing is counted, and only what is wrong fails.

mod groups;
mod library;
mod matcher;
mod names;

use rustc_hash::FxHashSet;

use self::groups::Groups;
use self::matcher::Matcher;
pub(super) use self::names::{remembering, stable_name};
use super::outline::{erase_locations, outline_both};
use super::packed::{PackedGolden, PackedTree};
use super::paths::PathMatch;
use super::{Difference, Differences};
use crate::model::{Function, Golden, Name, ScopeTree};

/// What the optimiser dropped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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
    pub judged_frames: usize,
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
        if let Some(percent) = max_lost {
            let above =
                shares.iter().find_map(|&(part, whole, what)| above_max_lost(part as u64, whole as u64, what, percent));
            if above.is_some() || percent >= 100.0 {
                return above;
            }
        }
        let gone = [
            (self.judged_frames == 0, "every frame is a library's, so nothing was checked"),
            (self.variables_due >= ENOUGH && self.lost_variables == self.variables, "every variable is gone"),
            (self.calls_due >= ENOUGH_CALLS && self.calls == 0, "every inlined call is gone"),
            (self.calls >= ENOUGH && self.calls_without_line == self.calls, "no inlined call has a line"),
        ];
        gone.iter().find(|(is_gone, _)| *is_gone).map(|(_, what)| what.to_string())
    }

    /// Counts what one function of the file has.
    fn count_found(&mut self, function: &Function) {
        for call in function.scopes[1..].iter().filter(|scope| scope.is_frame()) {
            self.calls += 1;
            self.calls_without_line += usize::from(call.call.line.is_none());
        }
        for variable in function.variables() {
            self.scope_bytes += u128::from(variable.in_scope.len());
            self.located_bytes += u128::from(variable.available().len());
        }
    }

    /// Counts what the golden's `functions` have, and what of that the file lacks. Each comes with its index.
    fn count_expected<'a>(&mut self, functions: impl Iterator<Item = (usize, &'a Function)>, groups: &Groups<'_>) {
        let seen = groups.seen();
        for (index, function) in functions {
            for id in function.scope_ids() {
                let variables = &function[id].variables;
                self.frames += 1;
                self.variables += variables.len();
                let Some(seen_names) = seen.get(&(index, id)) else {
                    self.lost_frames += 1;
                    self.lost_variables += variables.len();
                    continue;
                };
                self.variables_due += variables.len();
                self.calls_due += groups.children((index, id)).count();
                let is_lost = |name: &Name| seen_names.iter().all(|names| !names.contains(name));
                self.lost_variables += variables.iter().filter(|variable| is_lost(&variable.name)).count();
            }
        }
    }
}

/// What is wrong in `tree`, and what it has lost.
pub fn allow_missing(golden: &Golden, tree: &ScopeTree) -> (Vec<Difference>, Losses) {
    let (differences, losses) =
        wrong_and_lost(&PackedGolden::new(golden), &PackedTree::default(), &PackedTree::new(tree), usize::MAX);
    (differences.explained, losses)
}

/// The golden's `others` were not asked about, so they are not lost. They may still be inlined into those that were.
pub(super) fn wrong_and_lost(
    golden: &PackedGolden,
    others: &PackedTree,
    tree: &PackedTree,
    max_explained: usize,
) -> (Differences, Losses) {
    let mut losses = Losses::default();
    let mut normalize = names::normalizer();
    let mut golden = PackedGolden { tree: golden.tree.changed(&mut normalize), addresses: golden.addresses };
    let asked: FxHashSet<_> =
        golden.tree.functions.iter().map(|function| (function.container.clone(), function.name().clone())).collect();
    golden.tree.functions.extend(others.changed(&mut normalize).functions);
    let tree = tree.changed(|function| {
        losses.count_found(function);
        library::complete_declarations(function);
        normalize(function);
        function.lines.clear();
        erase_locations(function);
    });
    let (expected, found) = outline_both(&golden, &tree, PathMatch::Nearest);
    drop((golden, tree, normalize));
    // A frame may be any of the golden's, so all of its outline is at hand. The file's functions come one at a time.
    let expected = expected.unpack();
    let mut matcher = Matcher::new(&expected, &found);
    let mut differences = Differences::new(max_explained);
    for function in found.unpacked() {
        if let Some(difference) = matcher.function(&function) {
            differences.add(|| difference);
        }
    }
    let is_asked = |function: &Function| asked.contains(&(function.container.clone(), function.name().clone()));
    losses.count_expected(
        expected.functions.iter().enumerate().filter(|(_, function)| is_asked(function)),
        &matcher.golden,
    );
    let Matcher { unchecked_calls, judged_frames, library_frames, .. } = matcher;
    (differences, Losses { unchecked_calls, judged_frames, library_frames, ..losses })
}
