//! The strictness for optimised builds: what is missing is counted, and only what is wrong fails.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::outline::outline_both;
use super::{Difference, paths};
use crate::model::{Addresses, Function, Golden, Name, Position, Scope, ScopeId, ScopeTree, without_type_arguments};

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
            (self.variables_due >= ENOUGH && self.lost_variables == self.variables, "every variable is gone"),
            (self.calls_due >= ENOUGH_CALLS && self.calls == 0, "every inlined call is gone"),
            (self.calls >= ENOUGH && self.calls_without_line == self.calls, "no inlined call has a line"),
        ];
        let whole_kind = || gone.iter().find(|(is_gone, _)| *is_gone).map(|(_, what)| what.to_string());
        max_lost.and_then(above).or_else(|| whole_kind().filter(|_| max_lost.is_none_or(|percent| percent < 100.0)))
    }
}

/// A frame of the golden's outline: the function's index, and the scope in it.
type Node = (usize, ScopeId);

pub fn allow_missing(golden: &Golden, tree: &ScopeTree) -> (Vec<Difference>, Losses) {
    let tree = &uninstantiated(tree);
    let (expected, found) =
        outline_both(&Golden { tree: uninstantiated(&golden.tree), addresses: golden.addresses }, tree);
    let mut matcher = Matcher::new(&expected, tree);
    let differences = found.functions.iter().filter_map(|function| matcher.function(function)).collect();
    let mut losses = Losses { unchecked_calls: matcher.unchecked_calls, ..Losses::default() };
    for (index, function) in expected.functions.iter().enumerate() {
        for id in function.scope_ids() {
            let seen = matcher.seen.get(&(index, id));
            losses.frames += 1;
            losses.lost_frames += usize::from(seen.is_none());
            losses.variables += function[id].variables.len();
            losses.variables_due += seen.map_or(0, |_| function[id].variables.len());
            losses.calls_due += seen.map_or(0, |_| matcher.children((index, id)).count());
            let is_lost = |name: &Name| seen.is_none_or(|seen| !seen.contains(name));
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

/// Compilers spell template arguments differently, above all a lambda's type.
fn uninstantiated(tree: &ScopeTree) -> ScopeTree {
    let mut tree = tree.clone();
    for function in &mut tree.functions {
        let names = function.scopes.iter_mut().map(|scope| &mut scope.name).chain(&mut function.container);
        // `<init>` has none.
        for name in names.filter(|name| name.contains('<') && !name.starts_with('<')) {
            *name =
                if name.starts_with("operator<") { operator(name).into() } else { without_type_arguments(name).into() };
        }
    }
    tree
}

/// Read from the end, since clang writes `operator<` of `T` as `operator<<T>`.
fn operator(name: &str) -> &str {
    let mut depth = 0_isize;
    let opening = name.rfind(|character| {
        depth += isize::from(character == '>') - isize::from(character == '<');
        depth == 0
    });
    opening.filter(|&at| name.ends_with('>') && at > "operator".len()).map_or(name, |at| name[..at].trim_end())
}

/// An optimiser that merges two calls leaves the line unknown, which is a loss and not a lie.
fn may_be_same(expected: &Position, found: &Position) -> bool {
    match found.line {
        Some(_) => expected == found,
        None => found.file.is_none() || expected.file == found.file,
    }
}

/// A frame's name, and the line of its call.
type FrameKey<'a> = (&'a Name, Option<u32>);

fn library_frames(tree: &ScopeTree) -> BTreeSet<FrameKey<'_>> {
    let mut is_library: BTreeMap<FrameKey<'_>, bool> = BTreeMap::new();
    for function in &tree.functions {
        let mut note = |id: ScopeId, file: &Name| {
            *is_library.entry((&function[id].name, function[id].call.line)).or_insert(true) &=
                paths::is_rust_library(file);
        };
        let frames = || function.scope_ids().filter(|&id| function[id].is_frame());
        // A frame's first row may be a callee's, so the files of its calls say more.
        let mut callers = BTreeSet::new();
        for call in frames().map(|id| &function[id]) {
            let caller = call.parent.and_then(|parent| function.frames_from(parent).next());
            if let (Some(caller), Some(file)) = (caller, &call.call.file) {
                note(caller, file);
                callers.insert(caller);
            }
        }
        for id in frames().filter(|id| !callers.contains(id)) {
            let mut rows = function[id].ranges.iter().filter_map(|range| function.position_at(range.start));
            let position = rows.find(|position| position.line.is_some()).unwrap_or(&function[id].call);
            position.file.iter().for_each(|file| note(id, file));
        }
    }
    is_library.into_iter().filter_map(|(key, is_library)| is_library.then_some(key)).collect()
}

struct Matcher<'a> {
    expected: &'a ScopeTree,
    children: Vec<Vec<Vec<ScopeId>>>,
    by_name: BTreeMap<&'a Name, Vec<Node>>,
    /// Functions whose code stands in system headers, which inline more when optimising.
    system: BTreeSet<&'a Name>,
    /// Frames whose every copy is written in Rust's library. Each level takes other parts of that from the prebuilt
    /// code, which describes no variables, so a golden cannot speak for them.
    library_frames: BTreeSet<FrameKey<'a>>,
    /// The golden's frames that the file has, with the variables that it has in them.
    seen: BTreeMap<Node, BTreeSet<Name>>,
    unchecked_calls: usize,
}

/// What the golden says, and what the file says instead.
type Wrong = (String, String);

impl<'a> Matcher<'a> {
    fn new(expected: &'a ScopeTree, found: &'a ScopeTree) -> Self {
        let mut by_name: BTreeMap<&Name, Vec<Node>> = BTreeMap::new();
        for (index, function) in expected.functions.iter().enumerate() {
            function.scope_ids().for_each(|id| by_name.entry(&function[id].name).or_default().push((index, id)));
        }
        let mut system = BTreeSet::new();
        for function in &found.functions {
            for scope in &function.scopes {
                let own_file = scope.ranges.first().and_then(|pc| function.position_at(pc)?.file.as_deref());
                if own_file.is_some_and(paths::is_system) {
                    system.insert(&scope.name);
                }
            }
        }
        let children = expected.functions.iter().map(Function::children).collect();
        Self {
            expected,
            children,
            by_name,
            system,
            library_frames: library_frames(found),
            seen: BTreeMap::new(),
            unchecked_calls: 0,
        }
    }

    fn scope(&self, (function, id): Node) -> &'a Scope {
        &self.expected.functions[function][id]
    }

    fn children(&self, (function, id): Node) -> impl Iterator<Item = Node> + '_ {
        self.children[function][id.index()].iter().map(move |&child| (function, child))
    }

    fn namesakes(&self, name: &Name) -> Vec<Node> {
        self.by_name.get(name).cloned().unwrap_or_default()
    }

    fn is_system(&self, name: &Name) -> bool {
        !self.by_name.contains_key(name) && self.system.contains(name)
    }

    fn is_library(&self, frame: &Scope) -> bool {
        self.library_frames.contains(&(&frame.name, frame.call.line))
    }

    fn function(&mut self, found: &Function) -> Option<Difference> {
        // A call that the golden inlines may be a function of its own here.
        let mut own = self.namesakes(found.name());
        own.retain(|&(function, id)| {
            id != ScopeId::ROOT || self.expected.functions[function].container == found.container
        });
        if own.is_empty() && !self.is_system(found.name()) {
            return Some(Difference::new(None, Some(found), Addresses::Omitted));
        }
        let shown = own.iter().min_by_key(|(_, id)| *id).map(|&(function, _)| &self.expected.functions[function]);
        let siblings = found.children();
        let mut matches: Vec<Vec<Node>> = Vec::new();
        let mut first_wrong = None;
        for id in found.scope_ids() {
            let candidates = match found[id].parent {
                None => Ok(std::mem::take(&mut own)),
                Some(caller) => self.call(found, id, &siblings[caller.index()], &matches[caller.index()]),
            };
            let checked = candidates.clone().and_then(|candidates| self.variables(&found[id], &candidates));
            matches.push(candidates.unwrap_or_default());
            first_wrong = first_wrong.or(checked.err().map(|wrong| (id, wrong)));
        }
        let (id, (expected, instead)) = first_wrong?;
        let mut path: Vec<String> = found.frames_from(id).map(|frame| found[frame].name.to_string()).collect();
        path.reverse();
        let found_text = format!("{instead}, on the path {}", path.join(" > "));
        Some(Difference { expected, found: found_text, ..Difference::new(shown, Some(found), Addresses::Omitted) })
    }

    /// The golden's frames that the inlined call `id` may be, given those that its caller may be.
    fn call(
        &mut self,
        found: &Function,
        id: ScopeId,
        siblings: &[ScopeId],
        callers: &[Node],
    ) -> Result<Vec<Node>, Wrong> {
        let scope = &found[id];
        let calls: Vec<Node> = callers.iter().flat_map(|&caller| self.children(caller)).collect();
        let here: Vec<Node> =
            calls.iter().copied().filter(|&call| may_be_same(&self.scope(call).call, &scope.call)).collect();
        let golden = self.expected;
        let is_callee = |&(function, node): &Node| {
            let (expected, distance) =
                (&golden.functions[function][node], golden.functions[function].lexical_distance(node));
            expected.name == scope.name
                && std::mem::discriminant(&expected.kind) == std::mem::discriminant(&scope.kind)
                && distance == found.lexical_distance(id)
        };
        // Where frames between were dropped, each frame that remains must still be true.
        let mut level = here;
        while !level.is_empty() {
            if level.iter().any(is_callee) {
                level.retain(is_callee);
                self.unchecked_calls += usize::from(scope.call.line.is_none());
                return Ok(level);
            }
            level = level.iter().flat_map(|&node| self.children(node)).collect();
        }
        let is_found = |expected: &Scope| {
            siblings
                .iter()
                .any(|&other| found[other].name == expected.name && may_be_same(&expected.call, &found[other].call))
        };
        let moved = calls
            .iter()
            .map(|&call| self.scope(call))
            .find(|expected| expected.name == scope.name && !is_found(expected));
        let mut physical = self.namesakes(&scope.name);
        physical.retain(|&(_, id)| id == ScopeId::ROOT);
        let is_within_library =
            self.is_library(scope) && scope.parent.is_some_and(|caller| self.is_library(&found[caller]));
        let may_be_new = !physical.is_empty() || self.is_system(&scope.name) || self.is_library(scope);
        if is_within_library || (moved.is_none() && may_be_new) {
            self.unchecked_calls += 1;
            return Ok(physical);
        }
        let describe = |scope: &Scope| format!("{} called from {}", scope.name, scope.call);
        Err((moved.map_or_else(|| "no such call".to_owned(), describe), describe(scope)))
    }

    fn variables(&mut self, scope: &Scope, candidates: &[Node]) -> Result<(), Wrong> {
        let names = || scope.variables.iter().map(|variable| &variable.name);
        for &candidate in candidates {
            self.seen.entry(candidate).or_default().extend(names().cloned());
        }
        if self.is_library(scope) {
            return Ok(());
        }
        let known: BTreeSet<&Name> =
            candidates.iter().flat_map(|&node| &self.scope(node).variables).map(|variable| &variable.name).collect();
        // Names that start with two underscores are each compiler's own.
        match names().find(|name| !candidates.is_empty() && !known.contains(name) && !name.starts_with("__")) {
            Some(invented) => {
                Err((format!("no variable {invented} in {}", scope.name), format!("variable {invented}")))
            }
            None => Ok(()),
        }
    }
}
