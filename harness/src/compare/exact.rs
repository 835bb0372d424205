//! Compares everything in two trees.

use super::Difference;
use super::packed::PackedTree;
use super::pairs::differing_functions;
use crate::model::{Addresses, Function, ScopeTree};

/// One difference for each function that differs. Both trees must be canonical.
pub fn exact(expected: &ScopeTree, found: &ScopeTree) -> Vec<Difference> {
    // Nearly all round trips end here, without the cost of packing.
    if expected.functions.len() == found.functions.len()
        && expected.functions.iter().zip(&found.functions).all(|(a, b)| is_same(a, b))
    {
        return Vec::new();
    }
    differing_functions(&PackedTree::new(expected), &PackedTree::new(found), Addresses::Given, usize::MAX).explained
}

/// A symbol is no fact of the program, so it counts only where one is expected.
fn is_same(expected: &Function, found: &Function) -> bool {
    let Function { container, symbol, alias: _, scopes, lines, frame: _, full_paths: _ } = expected;
    *container == found.container
        && (symbol.is_none() || *symbol == found.symbol)
        && *scopes == found.scopes
        && *lines == found.lines
}
