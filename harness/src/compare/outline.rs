//! The default mode of `check`. It compares outlines: call paths with call file and line, and each frame's variables.

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};

use super::Difference;
use super::exact::differences;
use super::paths::{self, PathMatch};
use crate::model::{
    Addresses, Declaration, FrameKind, Function, Golden, LineSpan, Name, PcRange, Position, RangeSet, Scope, ScopeId,
    ScopeKind, ScopeTree, Variable,
};

/// One difference for each function whose outline differs.
pub fn outlines(golden: &Golden, found: &ScopeTree) -> Vec<Difference> {
    let (expected, found) = outline_both(golden, found, PathMatch::Certain);
    differences(&expected, &found, Addresses::Omitted)
}

/// Removes the constructors and destructors that gcc adds for a sanitizer or for coverage, such as `_sub_I_00099_1`.
/// No source has them, and such names are reserved.
pub fn drop_instrumentation(tree: &mut ScopeTree) {
    let is_added = |name: &str| {
        let numbers = name.strip_prefix("_sub_I_").or_else(|| name.strip_prefix("_sub_D_"));
        numbers.is_some_and(|numbers| numbers.split('_').all(|number| number.parse::<u32>().is_ok()))
    };
    tree.functions.retain(|function| !is_added(function.name()));
}

/// Removes the functions in `code` if the golden has none of them, as when it was blessed from the program's other format alone.
/// Gives how many those are.
pub fn drop_code_that_golden_lacks(golden: &Golden, tree: &mut ScopeTree, code: PcRange) -> usize {
    let names: BTreeSet<&Name> = golden.tree.functions.iter().map(Function::name).collect();
    let is_in_code = |function: &Function| function.ranges().first().is_some_and(|pc| code.contains(pc));
    if tree.functions.iter().any(|function| is_in_code(function) && names.contains(function.name())) {
        return 0;
    }
    tree.functions.extract_if(.., |function| is_in_code(function)).count()
}

/// The outline as `--bless` writes it.
pub fn blessed_outline(tree: &ScopeTree) -> ScopeTree {
    outline_like(tree, &ScopeTree::default(), PathMatch::Certain, NO_BLOCKS)
}

/// Whether a variable of that frame is put in a block that gives its lines.
type NeedsBlock = fn(&Scope, &Variable) -> bool;
const NO_BLOCKS: NeedsBlock = |_, _| false;

pub(super) fn outline_with_blocks(tree: &ScopeTree, needs_block: NeedsBlock) -> ScopeTree {
    outline_like(tree, &ScopeTree::default(), PathMatch::Certain, needs_block)
}

pub(super) fn outline_both(golden: &Golden, found: &ScopeTree, spelling: PathMatch) -> (ScopeTree, ScopeTree) {
    let expected = match golden.addresses {
        Addresses::Given => blessed_outline(&golden.tree),
        Addresses::Omitted => {
            let mut tree = golden.tree.clone();
            paths::drop_rustc_commit(&mut tree);
            tidy(tree.functions.iter().map(|function| merge(&[function], Addresses::Omitted, NO_BLOCKS)))
        }
    };
    let found = outline_like(found, &expected, spelling, NO_BLOCKS);
    (expected, found)
}

/// The outline of a tree with addresses, spelled like `model` where that says the same.
fn outline_like(tree: &ScopeTree, model: &ScopeTree, spelling: PathMatch, needs_block: NeedsBlock) -> ScopeTree {
    let mut tree = tree.clone();
    paths::drop_rustc_commit(&mut tree);
    paths::respell(&mut tree, model, spelling);
    // The clones of one function share its symbol; overloads do not.
    let mut copies: BTreeMap<_, Vec<&Function>> = BTreeMap::new();
    for function in &tree.functions {
        copies
            .entry((&function.container, function.name(), &function.symbol, &function[ScopeId::ROOT].declaration))
            .or_default()
            .push(function);
    }
    // A golden written by hand may leave classes and namespaces out.
    let mut is_qualified: BTreeMap<&Name, bool> = BTreeMap::new();
    for function in &model.functions {
        *is_qualified.entry(function.name()).or_default() |= function.container.is_some();
    }
    tidy(copies.values().map(|copies| {
        let mut outline = merge(copies, Addresses::Given, needs_block);
        outline.container = outline.container.take().filter(|_| is_qualified.get(outline.name()) != Some(&false));
        outline
    }))
}

fn tidy(outlines: impl Iterator<Item = Function>) -> ScopeTree {
    let mut keyed: BTreeMap<_, Function> = BTreeMap::new();
    for mut outline in outlines {
        outline.canonicalize();
        let mut text = String::new();
        crate::model::print_function(&mut text, &outline, Addresses::Omitted);
        keyed.insert(
            (outline.container.clone(), outline.name().clone(), text, outline[ScopeId::ROOT].declaration.clone()),
            outline,
        );
    }
    ScopeTree { functions: keyed.into_values().collect() }
}

/// One frame for each call path of the copies. With addresses, what holds no pc does not count.
fn merge(copies: &[&Function], addresses: Addresses, needs_block: NeedsBlock) -> Function {
    let mut outline = Function::new(copies[0].name().clone(), RangeSet::default());
    outline.container = copies[0].container.clone();
    outline[ScopeId::ROOT].declaration.clone_from(&copies[0][ScopeId::ROOT].declaration);
    let mut merger = Merger { outline, addresses, needs_block, frames: BTreeMap::new(), blocks: BTreeMap::new() };
    copies.iter().for_each(|function| merger.add(function));
    for scope in &mut merger.outline.scopes {
        scope.variables.sort();
        scope.variables.dedup();
    }
    merger.outline
}

/// What makes two calls one in an outline: caller, kind, callee, call line, lexical distance and declaration.
type CallKey<'a> = (ScopeId, FrameKind, &'a Name, Position, Option<usize>, Option<&'a Declaration>);

struct Merger<'a> {
    outline: Function,
    addresses: Addresses,
    needs_block: NeedsBlock,
    frames: BTreeMap<CallKey<'a>, ScopeId>,
    blocks: BTreeMap<(ScopeId, LineSpan), ScopeId>,
}

impl<'a> Merger<'a> {
    fn add(&mut self, function: &'a Function) {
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
                let lines = (self.needs_block)(&function[frame], variable)
                    .then(|| lines_in_scope(function, &callees[frame.index()], variable));
                self.add_variable(merged[id.index()], lines.flatten(), variable);
            }
        }
    }

    fn frame_for(&mut self, function: &'a Function, id: ScopeId, merged: &[ScopeId]) -> ScopeId {
        let scope = &function[id];
        let caller = scope.parent.map(|parent| merged[parent.index()]);
        let Some(caller) = caller.filter(|_| scope.is_frame()) else { return caller.unwrap_or(ScopeId::ROOT) };
        let (mut kind, call) = (scope.kind, Position { column: None, ..scope.call.clone() });
        let (distance, declaration) = (function.lexical_distance(id), scope.declaration.as_deref());
        let key = (caller, FrameKind::of(kind), &scope.name, call.clone(), distance, declaration);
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
        let bare = Variable::new(variable.name.clone(), RangeSet::default());
        self.outline[owner].variables.push(Variable { storage, is_artificial, may_be_callees, ..bare });
    }
}

/// The first and the last line on which the variable's frame stands while it is in scope.
fn lines_in_scope(function: &Function, callees: &[ScopeId], variable: &Variable) -> Option<LineSpan> {
    let is_met = |ranges: &RangeSet| !ranges.intersection(&variable.in_scope).is_empty();
    let callees = || callees.iter().map(|&id| &function[id]).filter(|callee| is_met(&callee.ranges));
    let own = variable.in_scope.difference(&callees().flat_map(|callee| callee.ranges.iter()).collect());
    let rows = own.iter().flat_map(|range| {
        let from_here = &function.lines[function.lines.partition_point(|row| row.range.end <= range.start)..];
        from_here.iter().take_while(move |row| row.range.start < range.end)
    });
    let lines = rows.map(|row| &row.position).chain(callees().map(|callee| &callee.call)).filter_map(|at| at.line);
    lines.map(|line| LineSpan { first: line, last: line }).reduce(LineSpan::hull)
}
