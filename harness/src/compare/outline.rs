//! The default strictness: call paths with call file and line, and each frame's variables.
//!
//! An outline is a tree without addresses, columns, build folders, blocks or copies.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::exact::differences;
use super::{Difference, paths};
use crate::model::{
    Addresses, FrameKind, Function, Golden, Name, Position, RangeSet, Scope, ScopeId, ScopeKind, ScopeTree, Variable,
};

/// One difference for each function whose outline differs.
pub fn outlines(golden: &Golden, found: &ScopeTree) -> Vec<Difference> {
    let (expected, found) = outline_both(golden, found);
    differences(&expected, &found, Addresses::Omitted)
}

/// The outline as `--bless` writes it.
pub fn blessed_outline(tree: &ScopeTree) -> ScopeTree {
    outline_like(tree, &ScopeTree::default())
}

pub(super) fn outline_both(golden: &Golden, found: &ScopeTree) -> (ScopeTree, ScopeTree) {
    let expected = match golden.addresses {
        Addresses::Given => blessed_outline(&golden.tree),
        Addresses::Omitted => {
            let mut tree = golden.tree.clone();
            paths::drop_rustc_commit(&mut tree);
            tidy(tree.functions.iter().map(|function| merge(&[function], Addresses::Omitted)))
        }
    };
    let found = outline_like(found, &expected);
    (expected, found)
}

/// The outline of a tree with addresses, spelled like `model` where that says the same.
fn outline_like(tree: &ScopeTree, model: &ScopeTree) -> ScopeTree {
    let mut tree = tree.clone();
    paths::drop_rustc_commit(&mut tree);
    paths::respell(&mut tree, model);
    // The clones of one function share its symbol; overloads do not.
    let mut copies: BTreeMap<_, Vec<&Function>> = BTreeMap::new();
    for function in &tree.functions {
        copies.entry((&function.container, function.name(), &function.symbol)).or_default().push(function);
    }
    // A golden written by hand may leave classes and namespaces out.
    let mut is_qualified: BTreeMap<&Name, bool> = BTreeMap::new();
    for function in &model.functions {
        *is_qualified.entry(function.name()).or_default() |= function.container.is_some();
    }
    tidy(copies.values().map(|copies| {
        let mut outline = merge(copies, Addresses::Given);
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
        keyed.insert((outline.container.clone(), outline.name().clone(), text), outline);
    }
    ScopeTree { functions: keyed.into_values().collect() }
}

/// One frame for each call path of the copies. With addresses, what holds no pc does not count.
fn merge(copies: &[&Function], addresses: Addresses) -> Function {
    let counts = |ranges: &RangeSet| addresses == Addresses::Omitted || !ranges.is_empty();
    let mut outline = Function::new(copies[0].name().clone(), RangeSet::default());
    outline.container = copies[0].container.clone();
    let mut frames = BTreeMap::new();
    for function in copies {
        let mut kept: Vec<bool> = function.scopes.iter().map(|scope| counts(&scope.ranges)).collect();
        for id in function.scope_ids().rev() {
            if let Some(parent) = function[id].parent {
                kept[parent.index()] |= kept[id.index()];
            }
        }
        let mut merged = vec![ScopeId::ROOT; kept.len()];
        for id in function.scope_ids().filter(|id| kept[id.index()]) {
            let scope = &function[id];
            let caller = scope.parent.map(|parent| merged[parent.index()]);
            merged[id.index()] = caller.unwrap_or(ScopeId::ROOT);
            if let Some(caller) = caller.filter(|_| scope.is_frame()) {
                let call = Position { column: None, ..scope.call.clone() };
                let key = (caller, FrameKind::of(scope.kind), &scope.name, call.clone(), function.lexical_distance(id));
                merged[id.index()] =
                    match frames.entry(key) {
                        Entry::Occupied(frame) => *frame.get(),
                        Entry::Vacant(frame) => {
                            let mut kind = scope.kind;
                            if let ScopeKind::Lambda { lexical_parent: Some(parent) } = &mut kind {
                                *parent = merged[parent.index()];
                            }
                            *frame.insert(outline.push(Scope {
                                call,
                                ..Scope::new(caller, kind, scope.name.clone(), RangeSet::default())
                            }))
                        }
                    };
            }
            let variables = scope.variables.iter().filter(|variable| counts(&variable.in_scope));
            let bare = |variable: &Variable| Variable {
                storage: variable.storage,
                ..Variable::new(variable.name.clone(), RangeSet::default())
            };
            outline[merged[id.index()]].variables.extend(variables.map(bare));
        }
    }
    for scope in &mut outline.scopes {
        scope.variables.sort();
        scope.variables.dedup();
    }
    outline
}
