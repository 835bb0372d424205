//! Finds, for each frame of an optimised build, the frames of the golden that it may be.
//!
//! Say the golden has `main`, which inlines `f` on line 9, and a physical `g`. The build has `main > f > g`, all inlined.
//! Its `main` is the golden's, by name. Its `f` is the golden's call on line 9. Its `g` is no call of that `f`, but the
//! golden has a `g` of its own, so the optimiser may have inlined that; what is inside it is then held to that function.
//!
//! A golden gives only names, and a name may be several functions. So a frame is held to the union of all that it may
//! be, which always includes the true one: namesakes can hide a fault, but cannot raise an alarm.

use std::collections::BTreeSet;
use std::mem::discriminant;

use rustc_hash::{FxHashMap, FxHashSet};

use super::library::Libraries;
use super::names::{is_compilers_variable, is_go_closure};
use crate::compare::Difference;
use crate::model::{Addresses, Declaration, Function, Name, Position, Scope, ScopeId, ScopeTree};

/// A frame of the golden's outline: the function's index, and the scope in it.
pub type Node = (usize, ScopeId);

/// An index into [`Matcher::groups`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct GroupId(usize);

/// The frames of the golden that some frame may be. Thousands of instances of a generic function share one group.
#[derive(Default)]
struct Group<'a> {
    nodes: Vec<Node>,
    variables: FxHashSet<&'a Name>,
    calls: Vec<Node>,
    /// The variables that the build has in those frames.
    seen: BTreeSet<Name>,
}

/// What the golden says, and what the file says instead.
type Contradiction = (String, String);

pub struct Matcher<'a> {
    expected: &'a ScopeTree,
    children: Vec<Vec<Vec<ScopeId>>>,
    by_name: FxHashMap<&'a Name, Vec<Node>>,
    /// The names that the build gives to several functions.
    shared_names: FxHashSet<&'a Name>,
    libraries: Libraries,
    groups: Vec<Group<'a>>,
    group_ids: FxHashMap<Vec<Node>, GroupId>,
    /// By name and container, and whether the frame is physical.
    namesake_groups: FxHashMap<(&'a Name, Option<&'a Name>, bool), GroupId>,
    pub unchecked_calls: usize,
    pub own_frames: usize,
    pub library_frames: usize,
}

static UNKNOWN: Declaration =
    Declaration { container: None, file: None, line: None, is_artificial: false, is_virtual: false };

fn declaration(frame: &Scope) -> &Declaration {
    frame.declaration.as_deref().unwrap_or(&UNKNOWN)
}

/// An optimiser that merges two calls leaves the line unknown, which is a loss and not a lie.
fn may_be_same(expected: &Position, found: &Position) -> bool {
    match found.line {
        Some(_) => expected == found,
        None => found.file.is_none() || expected.file == found.file,
    }
}

impl<'a> Matcher<'a> {
    pub fn new(expected: &'a ScopeTree, found: &'a ScopeTree) -> Self {
        let mut by_name: FxHashMap<&Name, Vec<Node>> = FxHashMap::default();
        for (index, function) in expected.functions.iter().enumerate() {
            function.scope_ids().for_each(|id| by_name.entry(&function[id].name).or_default().push((index, id)));
        }
        let (mut first_lines, mut shared_names) = (FxHashMap::default(), FxHashSet::default());
        for frame in found.functions.iter().flat_map(|function| &function.scopes) {
            let line = declaration(frame).line;
            shared_names.extend((*first_lines.entry(&frame.name).or_insert(line) != line).then_some(&frame.name));
        }
        Self {
            expected,
            children: expected.functions.iter().map(Function::children).collect(),
            by_name,
            shared_names,
            libraries: Libraries::of(found),
            groups: Vec::new(),
            group_ids: FxHashMap::default(),
            namesake_groups: FxHashMap::default(),
            unchecked_calls: 0,
            own_frames: 0,
            library_frames: 0,
        }
    }

    /// The golden's frames that the file has, with the variables that it has in them.
    pub fn seen(&self) -> FxHashMap<Node, Vec<&BTreeSet<Name>>> {
        let mut seen: FxHashMap<Node, Vec<_>> = FxHashMap::default();
        for group in &self.groups {
            group.nodes.iter().for_each(|&node| seen.entry(node).or_default().push(&group.seen));
        }
        seen
    }

    fn scope(&self, (function, id): Node) -> &'a Scope {
        &self.expected.functions[function][id]
    }

    pub fn children(&self, (function, id): Node) -> impl Iterator<Item = Node> + '_ {
        self.children[function][id.index()].iter().map(move |&child| (function, child))
    }

    fn group(&mut self, nodes: Vec<Node>) -> GroupId {
        if let Some(&known) = self.group_ids.get(&nodes) {
            return known;
        }
        let variables = nodes.iter().flat_map(|&node| &self.scope(node).variables).map(|own| &own.name).collect();
        let calls = nodes.iter().flat_map(|&node| self.children(node)).collect();
        self.groups.push(Group { nodes: nodes.clone(), variables, calls, seen: BTreeSet::new() });
        *self.group_ids.entry(nodes).or_insert(GroupId(self.groups.len() - 1))
    }

    /// The golden's frames of that name, whose call is not known. A physical function may be a call that the golden
    /// inlines. An inlined call that the golden lacks must be of a physical function.
    fn namesakes(&mut self, name: &'a Name, container: Option<&'a Name>, is_physical: bool) -> GroupId {
        if let Some(&known) = self.namesake_groups.get(&(name, container, is_physical)) {
            return known;
        }
        let mut nodes = self.by_name.get(name).cloned().unwrap_or_default();
        let container_of = |&(function, id): &Node| {
            (id == ScopeId::ROOT).then(|| self.expected.functions[function].container.as_ref())
        };
        // The container of an inlined function is not always known, or spelled as that of its physical copy.
        if is_physical || (container.is_some() && nodes.iter().any(|node| container_of(node) == Some(container))) {
            nodes.retain(|node| container_of(node).is_none_or(|own| own == container));
        }
        if !is_physical && nodes.iter().all(|&(_, id)| id != ScopeId::ROOT) {
            nodes.clear();
        }
        let group = self.group(nodes);
        *self.namesake_groups.entry((name, container, is_physical)).or_insert(group)
    }

    fn is_library(&self, frame: &Scope) -> bool {
        self.libraries.hold(&frame.name, declaration(frame))
    }

    /// Whether the build may have this function though the golden has no trace of it.
    fn may_be_new(&self, frame: &Scope) -> bool {
        // gcc compiles a virtual function that nothing else needs, when it guesses that a call will reach it.
        let Declaration { is_artificial, is_virtual, .. } = *declaration(frame);
        self.is_library(frame) || is_artificial || is_virtual || is_go_closure(&frame.name)
    }

    /// The first thing in the function that the golden rules out.
    pub fn function(&mut self, found: &'a Function) -> Option<Difference> {
        let own = self.namesakes(found.name(), found.container.as_ref(), true);
        let shown = self.groups[own.0].nodes.iter().min_by_key(|(_, id)| *id);
        let shown = shown.map(|&(function, _)| &self.expected.functions[function]);
        if shown.is_none() && !self.may_be_new(&found[ScopeId::ROOT]) {
            return Some(Difference::new(None, Some(found), Addresses::Omitted));
        }
        let siblings = found.children();
        let (mut groups, mut first_wrong) = (Vec::<GroupId>::new(), None);
        for id in found.scope_ids() {
            let group = match found[id].parent {
                None => Ok(own),
                Some(caller) => self.call(found, id, &siblings[caller.index()], groups[caller.index()]),
            };
            let checked = group.clone().and_then(|group| self.variables(&found[id], group));
            groups.push(group.unwrap_or_else(|_| self.group(Vec::new())));
            first_wrong = first_wrong.or(checked.err().map(|wrong| (id, wrong)));
        }
        let (id, (expected, instead)) = first_wrong?;
        let mut path: Vec<String> = found.frames_from(id).map(|frame| found[frame].name.to_string()).collect();
        path.reverse();
        let found_text = format!("{instead}, on the path {}", path.join(" > "));
        Some(Difference { expected, found: found_text, ..Difference::new(shown, Some(found), Addresses::Omitted) })
    }

    /// Whether the golden can say what is inside this frame.
    fn is_judged(&self, frame: &Scope, group: GroupId) -> bool {
        !self.groups[group.0].nodes.is_empty() && !self.is_library(frame)
    }

    /// The golden's frames that the inlined call `id` may be, given those that its caller may be.
    fn call(
        &mut self,
        found: &'a Function,
        id: ScopeId,
        siblings: &[ScopeId],
        callers: GroupId,
    ) -> Result<GroupId, Contradiction> {
        let (frame, caller) = (&found[id], &found[found[id].parent.unwrap_or(ScopeId::ROOT)]);
        let mut nodes = self.calls_at_site(found, id, callers);
        let is_name_shared = self.shared_names.contains(&frame.name);
        if !nodes.is_empty() {
            self.unchecked_calls += usize::from(frame.call.line.is_none());
            // Where one line calls two namesakes, the golden may have inlined only the other.
            if is_name_shared && !self.is_library(frame) {
                let physical = self.namesakes(&frame.name, declaration(frame).container.as_ref(), false);
                nodes.extend(&self.groups[physical.0].nodes);
            }
            return Ok(self.group(nodes));
        }
        let physical = self.namesakes(&frame.name, declaration(frame).container.as_ref(), false);
        let is_physical = !self.groups[physical.0].nodes.is_empty();
        let moved = self.moved_call(found, frame, siblings, callers);
        let is_excused = match self.may_be_new(frame) {
            // A C library's function that the golden always inlines has no other calls. Other languages have namesakes.
            true if declaration(frame).container.is_none() && !frame.name.contains('.') && !is_name_shared => {
                moved.is_none() && (is_physical || !self.by_name.contains_key(&frame.name))
            }
            true => true,
            false => is_physical && (is_name_shared || moved.is_none_or(|moved| moved.call.file != frame.call.file)),
        };
        let is_caller_judged = self.is_judged(caller, callers);
        // A library can call back only what the golden has somewhere. A new function can call anything.
        let is_callback = !is_caller_judged && (self.may_be_new(frame) || self.by_name.contains_key(&frame.name));
        if is_excused || is_callback || self.groups[callers.0].nodes.is_empty() {
            self.unchecked_calls += usize::from(is_caller_judged);
            return Ok(if is_physical { physical } else { self.namesakes(&frame.name, None, true) });
        }
        let describe = |scope: &Scope| format!("{} called from {}", scope.name, scope.call);
        Err((moved.map_or_else(|| "no such call".to_owned(), describe), describe(frame)))
    }

    /// The golden's calls of this callee from this line. Where frames between were dropped, those further down.
    fn calls_at_site(&self, found: &Function, id: ScopeId, callers: GroupId) -> Vec<Node> {
        let (frame, distance) = (&found[id], found.lexical_distance(id));
        let is_callee = |&(function, node): &Node| {
            let golden = &self.expected.functions[function];
            golden[node].name == frame.name
                && discriminant(&golden[node].kind) == discriminant(&frame.kind)
                && golden.lexical_distance(node) == distance
        };
        let calls = self.groups[callers.0].calls.iter().copied();
        let mut level: Vec<Node> = calls.filter(|&call| may_be_same(&self.scope(call).call, &frame.call)).collect();
        while !level.is_empty() && !level.iter().any(is_callee) {
            level = level.iter().flat_map(|&node| self.children(node)).collect();
        }
        level.retain(is_callee);
        level
    }

    /// A call of the same name that the golden has elsewhere in the caller, and the build has not.
    fn moved_call(&self, found: &Function, frame: &Scope, siblings: &[ScopeId], callers: GroupId) -> Option<&'a Scope> {
        let is_found = |expected: &Scope| {
            let mut calls = siblings.iter().map(|&other| &found[other]);
            calls.any(|call| call.name == expected.name && may_be_same(&expected.call, &call.call))
        };
        let mut calls = self.groups[callers.0].calls.iter().map(|&call| self.scope(call));
        calls.find(|expected| expected.name == frame.name && !is_found(expected))
    }

    fn variables(&mut self, frame: &Scope, group: GroupId) -> Result<(), Contradiction> {
        self.groups[group.0].seen.extend(frame.variables.iter().map(|variable| variable.name.clone()));
        if !self.is_judged(frame, group) {
            self.library_frames += 1;
            return Ok(());
        }
        self.own_frames += 1;
        let known = &self.groups[group.0].variables;
        let mut declared = frame.variables.iter().filter(|own| !own.is_artificial && !is_compilers_variable(&own.name));
        match declared.find(|variable| !known.contains(&variable.name)) {
            Some(new) => Err((format!("no variable {} in {}", new.name, frame.name), format!("variable {}", new.name))),
            None => Ok(()),
        }
    }
}
