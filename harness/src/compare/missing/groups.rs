//! Looks up the golden's frames by name and by call site, for the matcher.
//!
//! A name may be many frames: 1,000 classes each have an `invoke`, and 1,000 other `invoke`s are inlined. The build's
//! `A.invoke` may be the golden's, or any of the inlined ones. A list of those 1,001 for each class would be a million
//! entries. So frames are kept in *groups*, and what a frame may be is a few whole groups: here `A`'s own `invoke`, and
//! the one group of all inlined `invoke`s. Each group is indexed once, and answers each question once.

use std::cell::OnceCell;
use std::mem::{Discriminant, discriminant};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{Function, Name, Position, Scope, ScopeId, ScopeKind, ScopeTree};

/// A frame of the golden's outline: the function's index, and the scope in it.
pub type Node = (usize, ScopeId);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct GroupId(usize);

/// Never empty.
#[derive(Default)]
struct Group<'a> {
    nodes: Vec<Node>,
    contents: OnceCell<GroupContents<'a>>,
    /// The variables that the build has in these frames, if it has the frames.
    seen: Option<FxHashSet<Name>>,
}

#[derive(Default)]
struct GroupContents<'a> {
    variables: FxHashSet<&'a Name>,
    calls_by_name: FxHashMap<&'a Name, Vec<Node>>,
    calls_by_site: FxHashMap<&'a Position, Vec<Node>>,
}

/// Which of the frames of one name a group holds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Namesakes<'a> {
    Inlined,
    Physical,
    PhysicalIn(Option<&'a Name>),
}

/// All that tells one inlined call of the build from another in the same caller.
#[derive(Clone, PartialEq, Eq, Hash)]
struct CallKey {
    name: Name,
    site: Position,
    kind: Discriminant<ScopeKind>,
    lexical_distance: Option<usize>,
}

pub struct Groups<'a> {
    golden: &'a ScopeTree,
    children: Vec<Vec<Vec<ScopeId>>>,
    groups: Vec<Group<'a>>,
    by_name: FxHashMap<(&'a Name, Namesakes<'a>), GroupId>,
    /// By the group of the callers, how many frames were dropped above the calls, and their group.
    by_call: FxHashMap<(GroupId, CallKey), Option<(usize, GroupId)>>,
}

/// An optimiser that merges two calls leaves the line unknown, which is a loss and not a lie.
fn may_be_same(expected: &Position, found: &Position) -> bool {
    match found.line {
        Some(_) => expected == found,
        None => found.file.is_none() || expected.file == found.file,
    }
}

impl<'a> Groups<'a> {
    pub fn new(golden: &'a ScopeTree) -> Self {
        let (mut groups, mut by_name) = (Vec::new(), FxHashMap::default());
        for (index, function) in golden.functions.iter().enumerate() {
            let physical = [Namesakes::Physical, Namesakes::PhysicalIn(function.container.as_ref())];
            for id in function.scope_ids() {
                for &which in if id == ScopeId::ROOT { &physical[..] } else { &[Namesakes::Inlined] } {
                    let group = *by_name.entry((&function[id].name, which)).or_insert(GroupId(groups.len()));
                    groups.resize_with(by_name.len(), Group::default);
                    groups[group.0].nodes.push((index, id));
                }
            }
        }
        let children = golden.functions.iter().map(Function::children).collect();
        Self { golden, children, groups, by_name, by_call: FxHashMap::default() }
    }

    fn scope(&self, (function, id): Node) -> &'a Scope {
        &self.golden.functions[function][id]
    }

    pub fn children(&self, (function, id): Node) -> impl Iterator<Item = Node> + '_ {
        self.children[function][id.index()].iter().map(move |&child| (function, child))
    }

    fn contents(&self, GroupId(group): GroupId) -> &GroupContents<'a> {
        self.groups[group].contents.get_or_init(|| {
            let mut contents = GroupContents::default();
            for &node in &self.groups[group].nodes {
                contents.variables.extend(self.scope(node).variables.iter().map(|variable| &variable.name));
                for call in self.children(node) {
                    contents.calls_by_name.entry(&self.scope(call).name).or_default().push(call);
                    contents.calls_by_site.entry(&self.scope(call).call).or_default().push(call);
                }
            }
            contents
        })
    }

    pub fn has_name(&self, name: &Name) -> bool {
        [Namesakes::Inlined, Namesakes::Physical].into_iter().any(|which| self.by_name.contains_key(&(name, which)))
    }

    /// The frames of that name, whose call is not known. A physical function may be a call that the golden
    /// inlines. An inlined call that the golden lacks must be of a physical function.
    pub fn namesakes(&self, name: &Name, container: Option<&Name>, is_physical: bool) -> Vec<GroupId> {
        let get = |which| self.by_name.get(&(name, which)).copied();
        let in_container = get(Namesakes::PhysicalIn(container));
        let physical = if is_physical || (container.is_some() && in_container.is_some()) {
            in_container
        } else {
            // The container of an inlined function is not always known, or spelled as that of its physical copy.
            get(Namesakes::Physical)
        };
        if physical.is_none() && !is_physical {
            return Vec::new();
        }
        physical.into_iter().chain(get(Namesakes::Inlined)).collect()
    }

    /// The function that holds the outermost of these frames.
    pub fn function(&self, groups: &[GroupId]) -> Option<&'a Function> {
        let nodes = groups.iter().flat_map(|group| &self.groups[group.0].nodes);
        // Nothing lies further out than a function.
        let outermost = nodes.clone().next().filter(|(_, id)| *id == ScopeId::ROOT);
        Some(&self.golden.functions[outermost.or_else(|| nodes.min_by_key(|(_, id)| *id))?.0])
    }

    /// The callers' calls of the build's callee `id` from its line. Where frames between were dropped, those further down.
    pub fn calls_at_site(&mut self, callers: &[GroupId], found: &Function, id: ScopeId) -> Vec<GroupId> {
        let Scope { name, call, kind, .. } = &found[id];
        let key = CallKey {
            name: name.clone(),
            site: call.clone(),
            kind: discriminant(kind),
            lexical_distance: found.lexical_distance(id),
        };
        let calls: Vec<(usize, GroupId)> = callers.iter().filter_map(|&group| self.calls_of(group, &key)).collect();
        let nearest = calls.iter().map(|&(dropped, _)| dropped).min();
        calls.into_iter().filter(|&(dropped, _)| Some(dropped) == nearest).map(|(_, group)| group).collect()
    }

    fn calls_of(&mut self, callers: GroupId, key: &CallKey) -> Option<(usize, GroupId)> {
        let question = (callers, key.clone());
        if let Some(&known) = self.by_call.get(&question) {
            return known;
        }
        let calls = self.search(callers, key).map(|(dropped, nodes)| {
            self.groups.push(Group { nodes, ..Group::default() });
            (dropped, GroupId(self.groups.len() - 1))
        });
        *self.by_call.entry(question).or_insert(calls)
    }

    fn search(&self, callers: GroupId, key: &CallKey) -> Option<(usize, Vec<Node>)> {
        let is_callee = |&(function, id): &Node| {
            let golden = &self.golden.functions[function];
            golden[id].name == key.name
                && discriminant(&golden[id].kind) == key.kind
                && golden.lexical_distance(id) == key.lexical_distance
        };
        let is_at_site = |call: &Node| may_be_same(&self.scope(*call).call, &key.site);
        let GroupContents { calls_by_name, calls_by_site, .. } = self.contents(callers);
        let named = calls_by_name.get(&key.name).map_or(&[][..], Vec::as_slice);
        let on_line = key.site.line.map(|_| calls_by_site.get(&key.site).map_or(&[][..], Vec::as_slice));
        // Either list has every direct call, and one callee or one line may have thousands.
        let shorter = on_line.filter(|on_line| on_line.len() < named.len()).unwrap_or(named);
        let direct: Vec<Node> = shorter.iter().copied().filter(is_at_site).filter(is_callee).collect();
        if !direct.is_empty() {
            return Some((0, direct));
        }
        // This spares a search for each function that only the build inlines.
        self.by_name.get(&(&key.name, Namesakes::Inlined))?;
        let all = || self.groups[callers.0].nodes.iter().flat_map(|&node| self.children(node));
        let (mut dropped, mut level) = (0, on_line.map_or_else(|| all().filter(is_at_site).collect(), <[_]>::to_vec));
        while !level.is_empty() && !level.iter().any(is_callee) {
            (dropped, level) = (dropped + 1, level.iter().flat_map(|&node| self.children(node)).collect());
        }
        level.retain(is_callee);
        (!level.is_empty()).then_some((dropped, level))
    }

    /// The first of the callers' calls of that name that is wanted.
    pub fn find_call(&self, callers: &[GroupId], name: &Name, is_wanted: impl Fn(&Scope) -> bool) -> Option<&'a Scope> {
        let calls = callers.iter().filter_map(|&group| self.contents(group).calls_by_name.get(name));
        let firsts = calls.filter_map(|calls| calls.iter().find(|&&call| is_wanted(self.scope(call))));
        firsts.min().map(|&call| self.scope(call))
    }

    /// Whether each of the callers has a call of that name that is wanted.
    pub fn each_has_call(&self, callers: &[GroupId], name: &Name, is_wanted: impl Fn(&Scope) -> bool) -> bool {
        let caller = |&(function, id): &Node| (function, self.scope((function, id)).parent);
        callers.iter().all(|&group| {
            let calls = self.contents(group).calls_by_name.get(name).map_or(&[][..], Vec::as_slice);
            let (by_caller, count) = (calls.chunk_by(|a, b| caller(a) == caller(b)), self.groups[group.0].nodes.len());
            let has_call = |calls: &&[Node]| calls.iter().any(|&call| is_wanted(self.scope(call)));
            calls.len() >= count && by_caller.take_while(has_call).count() == count
        })
    }

    pub fn has_variable(&self, groups: &[GroupId], name: &Name) -> bool {
        groups.iter().any(|&group| self.contents(group).variables.contains(name))
    }

    /// Notes that the build's `frame` may be any of these.
    pub fn mark_seen(&mut self, groups: &[GroupId], frame: &Scope) {
        for group in groups {
            let seen = self.groups[group.0].seen.get_or_insert_default();
            seen.extend(frame.variables.iter().map(|variable| variable.name.clone()));
        }
    }

    /// The golden's frames that the build has, with the variables that it has in them.
    pub fn seen(&self) -> FxHashMap<Node, Vec<&FxHashSet<Name>>> {
        let mut seen: FxHashMap<Node, Vec<_>> = FxHashMap::default();
        for (nodes, names) in self.groups.iter().filter_map(|group| Some((&group.nodes, group.seen.as_ref()?))) {
            for &node in nodes {
                seen.entry(node).or_default().push(names);
            }
        }
        seen
    }
}
