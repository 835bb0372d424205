//! Pairs the functions of two packed trees, and unpacks only those that differ and will be shown.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;

use super::explain::explain;
use super::packed::{PackedFunction, PackedTree};
use super::{Difference, Differences};
use crate::model::Addresses;

/// One difference for each function that differs. Both trees must be canonical.
pub(super) fn differing_functions(
    expected: &PackedTree,
    found: &PackedTree,
    addresses: Addresses,
    max_explained: usize,
) -> Differences {
    let mut namesakes: BTreeMap<_, [Vec<&PackedFunction>; 2]> = BTreeMap::new();
    for (side, tree) in [expected, found].into_iter().enumerate() {
        for function in &tree.functions {
            namesakes.entry(function.container_and_name()).or_default()[side].push(function);
        }
    }
    let mut differences = Differences::new(max_explained);
    for [mut expected, mut found] in namesakes.into_values() {
        remove_twins(&mut expected, &mut found);
        for index in 0..expected.len().max(found.len()) {
            differences.add(|| difference(expected.get(index).copied(), found.get(index).copied(), addresses));
        }
    }
    differences
}

/// Takes each expected function out together with the first found one that is the same. There may be thousands of one name.
fn remove_twins(expected: &mut Vec<&PackedFunction>, found: &mut Vec<&PackedFunction>) {
    // A symbol is no fact of the program, so it counts only where one is expected. Each function is listed without it too.
    let mut candidates: FxHashMap<_, VecDeque<usize>> = FxHashMap::default();
    for (index, &function) in found.iter().enumerate() {
        candidates.entry((function.contents(), None)).or_default().push_back(index);
        if let Some(symbol) = &function.symbol {
            candidates.entry((function.contents(), Some(symbol))).or_default().push_back(index);
        }
    }
    let mut unmatched: Vec<Option<&PackedFunction>> = found.iter().copied().map(Some).collect();
    expected.retain(|&function| {
        let Some(indexes) = candidates.get_mut(&(function.contents(), function.symbol.as_ref())) else { return true };
        while let Some(index) = indexes.pop_front() {
            if unmatched[index].take().is_some() {
                return false;
            }
        }
        true
    });
    *found = unmatched.into_iter().flatten().collect();
}

fn difference(expected: Option<&PackedFunction>, found: Option<&PackedFunction>, addresses: Addresses) -> Difference {
    match (expected.map(PackedFunction::unpack), found.map(PackedFunction::unpack)) {
        (Some(expected), Some(found)) => explain(&expected, &found, addresses),
        (expected, found) => Difference::new(expected.as_ref(), found.as_ref(), addresses),
    }
}
