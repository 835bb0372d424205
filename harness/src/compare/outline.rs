//! The default mode of `check`. It compares outlines: call paths with call file and line, and each frame's variables.

use std::cell::LazyCell;
use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::packed::{PackedFunction, PackedGolden, PackedTree};
use super::pairs::differing_functions;
use super::paths::{self, PathMatch};
use super::{Difference, Differences};
use crate::model::{
    Addresses, Declaration, FrameKind, Function, Golden, LineSpan, Name, Position, RangeSet, Scope, ScopeId, ScopeKind,
    ScopeTree, Storage, Variable, print_function,
};

/// One difference for each function whose outline differs.
pub fn outlines(golden: &Golden, found: &ScopeTree) -> Vec<Difference> {
    differing_outlines(&PackedGolden::new(golden), &PackedTree::new(found), usize::MAX).explained
}

pub(super) fn differing_outlines(golden: &PackedGolden, found: &PackedTree, max_explained: usize) -> Differences {
    let (expected, found) = outline_both(golden, found, PathMatch::Certain);
    differing_functions(&expected, &found, Addresses::Omitted, max_explained)
}

/// The outline as `--bless` writes it.
pub fn blessed_outline(tree: &ScopeTree) -> ScopeTree {
    plain_outline(&PackedTree::new(tree)).unpack()
}

pub(super) fn plain_outline(tree: &PackedTree) -> PackedTree {
    outline_with_blocks(tree, NO_BLOCKS)
}

/// No outline depends on them.
pub(super) fn erase_locations(function: &mut Function) {
    for variable in function.variables_mut() {
        variable.locations.clear();
    }
}

/// Whether a variable of that frame is put in a block that gives its lines.
type NeedsBlock = fn(&Scope, &Variable) -> bool;
const NO_BLOCKS: NeedsBlock = |_, _| false;

pub(super) fn outline_with_blocks(tree: &PackedTree, needs_block: NeedsBlock) -> PackedTree {
    outline_like(tree, &PackedTree::default(), PathMatch::Certain, needs_block)
}

pub(super) fn outline_both(golden: &PackedGolden, found: &PackedTree, spelling: PathMatch) -> (PackedTree, PackedTree) {
    let expected = match golden.addresses {
        Addresses::Given => plain_outline(&golden.tree),
        Addresses::Omitted => {
            let files = CallFiles::respelled(&golden.tree, paths::drop_rustc_commit);
            let outline = |function| merge(&[function], &files, Addresses::Omitted, NO_BLOCKS);
            tidy(golden.tree.functions.iter().map(outline))
        }
    };
    let found = outline_like(found, &expected, spelling, NO_BLOCKS);
    (expected, found)
}

/// The outline of a tree with addresses, spelled like `model` where that says the same.
fn outline_like(tree: &PackedTree, model: &PackedTree, spelling: PathMatch, needs_block: NeedsBlock) -> PackedTree {
    let files = CallFiles::respelled(tree, |calls| {
        paths::drop_rustc_commit(calls);
        paths::respell(calls, &one_call_in_each(model.call_files()), spelling);
    });
    // The clones of one function share its symbol; overloads do not.
    let mut copies: BTreeMap<_, Vec<&PackedFunction>> = BTreeMap::new();
    for function in &tree.functions {
        copies
            .entry((function.container_and_name(), &function.symbol, function.declaration()))
            .or_default()
            .push(function);
    }
    // A golden written by hand may leave classes and namespaces out.
    let mut is_qualified: FxHashMap<&Name, bool> = FxHashMap::default();
    for function in &model.functions {
        *is_qualified.entry(function.name()).or_default() |= function.container.is_some();
    }
    tidy(copies.values().map(|copies| {
        let mut outline = merge(copies, &files, Addresses::Given, needs_block);
        if is_qualified.get(outline.name()) == Some(&false) {
            outline.container = None;
        }
        outline
    }))
}

/// How an outline spells the file of each call of a tree.
struct CallFiles<'a>(FxHashMap<&'a Name, Name>);

impl<'a> CallFiles<'a> {
    /// A spelling depends only on which files there are. So `respell` gets a small tree that has them all.
    fn respelled(tree: &'a PackedTree, respell: impl FnOnce(&mut ScopeTree)) -> Self {
        let files: Vec<&Name> = tree.call_files().into_iter().collect();
        let mut calls = one_call_in_each(files.iter().copied());
        respell(&mut calls);
        let scopes = calls.functions.into_iter().flat_map(|function| function.scopes);
        Self(files.into_iter().zip(scopes.filter_map(|scope| scope.call.file)).collect())
    }

    fn site_in_outline(&self, call: &Position) -> Position {
        let file = call.file.as_ref().map(|file| self.0.get(file).unwrap_or(file).clone());
        Position { file, line: call.line, column: None }
    }
}

fn one_call_in_each<'a>(files: impl IntoIterator<Item = &'a Name>) -> ScopeTree {
    let mut caller = Function::new(Name::default(), RangeSet::default());
    for file in files {
        let mut call = Scope::new(ScopeId::ROOT, ScopeKind::Inline, Name::default(), RangeSet::default());
        call.call.file = Some(file.clone());
        caller.push(call);
    }
    ScopeTree { functions: vec![caller] }
}

/// Sorts the outlines by name, and namesakes by their text. Of those that read the same, the last is kept.
fn tidy(outlines: impl Iterator<Item = Function>) -> PackedTree {
    let pack = |mut outline: Function| {
        outline.canonicalize();
        PackedFunction::new(&outline)
    };
    let mut outlines: Vec<PackedFunction> = outlines.map(pack).collect();
    outlines.sort_by(|a, b| a.container_and_name().cmp(&b.container_and_name()));
    let mut outlines = outlines.into_iter().peekable();
    let mut functions = Vec::with_capacity(outlines.len());
    while let Some(first) = outlines.next() {
        let mut namesakes = vec![first];
        while let Some(next) = outlines.next_if(|next| next.container_and_name() == namesakes[0].container_and_name()) {
            namesakes.push(next);
        }
        functions.extend(if namesakes.len() == 1 { namesakes } else { distinct_by_text(namesakes) });
    }
    PackedTree { functions }
}

fn distinct_by_text(outlines: Vec<PackedFunction>) -> Vec<PackedFunction> {
    let mut by_text = BTreeMap::new();
    for outline in outlines {
        let mut text = String::new();
        print_function(&mut text, &outline.unpack(), Addresses::Omitted);
        by_text.insert((text, outline.declaration().cloned()), outline);
    }
    by_text.into_values().collect()
}

/// One frame for each call path of the copies. With addresses, what holds no pc does not count.
fn merge(copies: &[&PackedFunction], files: &CallFiles<'_>, addresses: Addresses, needs_block: NeedsBlock) -> Function {
    let mut outline = Function::new(copies[0].name().clone(), RangeSet::default());
    outline.container = copies[0].container.clone();
    outline[ScopeId::ROOT].declaration = copies[0].declaration().cloned().map(Box::new);
    let mut merger = Merger {
        outline,
        files,
        addresses,
        needs_block,
        frames: BTreeMap::new(),
        blocks: BTreeMap::new(),
        variables: FxHashSet::default(),
    };
    for copy in copies {
        merger.add(&copy.unpack());
    }
    for scope in &mut merger.outline.scopes {
        scope.variables.sort();
    }
    merger.outline
}

/// What makes two calls one in an outline: caller, kind, callee, call line, lexical distance and declaration.
type CallKey = (ScopeId, FrameKind, Name, Position, Option<usize>, Option<Box<Declaration>>);
/// What makes two variables one: scope, name, storage, and whether they are artificial or may be a callee's.
type VariableKey = (ScopeId, Name, Option<Storage>, bool, bool);

struct Merger<'a> {
    outline: Function,
    files: &'a CallFiles<'a>,
    addresses: Addresses,
    needs_block: NeedsBlock,
    frames: BTreeMap<CallKey, ScopeId>,
    blocks: BTreeMap<(ScopeId, LineSpan), ScopeId>,
    variables: FxHashSet<VariableKey>,
}

impl Merger<'_> {
    fn add(&mut self, function: &Function) {
        let addresses = self.addresses;
        let counts = |ranges: &RangeSet| addresses == Addresses::Omitted || !ranges.is_empty();
        let mut kept: Vec<bool> = function.scopes.iter().map(|scope| counts(&scope.ranges)).collect();
        for id in function.scope_ids().rev() {
            if let Some(parent) = function[id].parent {
                kept[parent.index()] |= kept[id.index()];
            }
        }
        let callees = LazyCell::new(|| function.callees());
        // By scope, its frame in the outline.
        let mut merged = vec![ScopeId::ROOT; kept.len()];
        for id in function.scope_ids().filter(|id| kept[id.index()]) {
            merged[id.index()] = self.frame_for(function, id, &merged);
            let frame = function.frame_of(id);
            for variable in function[id].variables.iter().filter(|variable| counts(&variable.in_scope)) {
                let lines = if (self.needs_block)(&function[frame], variable) {
                    lines_in_scope(function, &callees[frame.index()], variable)
                } else {
                    None
                };
                self.add_variable(merged[id.index()], lines, variable);
            }
        }
    }

    fn frame_for(&mut self, function: &Function, id: ScopeId, merged: &[ScopeId]) -> ScopeId {
        let scope = &function[id];
        let Some(parent) = scope.parent else { return ScopeId::ROOT };
        let caller = merged[parent.index()];
        if !scope.is_frame() {
            return caller;
        }
        let (mut kind, call) = (scope.kind, self.files.site_in_outline(&scope.call));
        let (distance, declaration) = (function.lexical_distance(id), scope.declaration.clone());
        let key = (caller, FrameKind::of(kind), scope.name.clone(), call.clone(), distance, declaration);
        *self.frames.entry(key).or_insert_with(|| {
            if let ScopeKind::Lambda { lexical_parent: Some(parent) } = &mut kind {
                *parent = merged[parent.index()];
            }
            let bare = Scope::new(caller, kind, scope.name.clone(), RangeSet::default());
            self.outline.push(Scope { call, declaration: scope.declaration.clone(), ..bare })
        })
    }

    fn add_variable(&mut self, frame: ScopeId, lines: Option<LineSpan>, variable: &Variable) {
        let owner = lines.map_or(frame, |lines| {
            let block = Scope::new(frame, ScopeKind::Block, Name::default(), RangeSet::default());
            *self
                .blocks
                .entry((frame, lines))
                .or_insert_with(|| self.outline.push(Scope { lines: Some(lines), ..block }))
        });
        let Variable { storage, is_artificial, may_be_callees, .. } = *variable;
        if self.variables.insert((owner, variable.name.clone(), storage, is_artificial, may_be_callees)) {
            let bare = Variable::new(variable.name.clone(), RangeSet::default());
            self.outline[owner].variables.push(Variable { storage, is_artificial, may_be_callees, ..bare });
        }
    }
}

/// The first and the last line on which the variable's frame stands while it is in scope.
fn lines_in_scope(function: &Function, callees: &[ScopeId], variable: &Variable) -> Option<LineSpan> {
    let is_met = |ranges: &RangeSet| !ranges.intersection(&variable.in_scope).is_empty();
    let callees = || callees.iter().map(|&id| &function[id]).filter(|callee| is_met(&callee.ranges));
    let outside_callees = variable.in_scope.difference(&callees().flat_map(|callee| callee.ranges.iter()).collect());
    let rows = outside_callees.iter().flat_map(|range| {
        let from_here = &function.lines[function.lines.partition_point(|row| row.range.end <= range.start)..];
        from_here.iter().take_while(move |row| row.range.start < range.end)
    });
    let lines = rows.map(|row| &row.position).chain(callees().map(|callee| &callee.call)).filter_map(|at| at.line);
    lines.map(|line| LineSpan { first: line, last: line }).reduce(LineSpan::hull)
}
