//! Notices a variable that is in scope outside its block, without pinning addresses.
//!
//! While a variable is in scope, its frame stands on certain source lines. In
//!
//! ```text
//! 4  if (x) {
//! 5      int t = f(x);
//! 6      g(t);
//! 7  }
//! 8  return x;
//! ```
//!
//! those of `t` are 5 to 6, whatever the code's addresses. If its block grows over the `return`, or it moves to the
//! function's own scope, they take in line 8.

use std::collections::BTreeMap;

use super::Difference;
use super::outline::outline_with_blocks;
use crate::model::{Addresses, Function, Golden, LineSpan, Name, ScopeId, ScopeTree};

/// The outline as `--block-lines --bless` writes it. A variable of its whole frame needs no block.
pub fn blessed_with_block_lines(tree: &ScopeTree) -> ScopeTree {
    outline_with_blocks(tree, |frame, variable| variable.in_scope != frame.ranges)
}

/// A function's name, the name and line of each call on the way to a frame, and a variable of that frame.
type VariablePath<'a> = (&'a Name, Vec<(&'a Name, Option<u32>)>, &'a Name);

/// Each variable of an outline, with the lines of its block if it has one.
fn variables(function: &Function) -> impl Iterator<Item = (VariablePath<'_>, Option<LineSpan>)> {
    function.scope_ids().flat_map(move |id| {
        let calls = function.frames_from(id).filter(|&frame| frame != ScopeId::ROOT).map(|frame| &function[frame]);
        let calls: Vec<_> = calls.map(|call| (&call.name, call.call.line)).collect();
        let mut blocks = function.ancestors(id).take_while(|&outer| !function[outer].is_frame());
        let lines = blocks.find_map(|block| function[block].lines);
        function[id].variables.iter().map(move |variable| ((function.name(), calls.clone(), &variable.name), lines))
    })
}

/// One difference for each function in which a variable is in scope on a line outside its block in the golden.
pub fn leaks(golden: &Golden, tree: &ScopeTree) -> Vec<Difference> {
    let expected = match golden.addresses {
        Addresses::Given => &blessed_with_block_lines(&golden.tree),
        Addresses::Omitted => &golden.tree,
    };
    // Namesakes, and overloads, may have several blocks.
    let mut allowed: BTreeMap<_, Vec<(&Function, Option<LineSpan>)>> = BTreeMap::new();
    for function in &expected.functions {
        for (path, lines) in variables(function) {
            allowed.entry((function.container.as_ref(), path)).or_default().push((function, lines));
        }
    }
    let leak = |function: &Function| {
        variables(function).find_map(|(path, lines)| {
            // A golden may leave classes and namespaces out.
            let (lines, containers) = (lines?, [None].into_iter().chain(function.container.iter().map(Some)));
            let blocks = containers.filter_map(|container| allowed.get(&(container, path.clone())));
            let blocks: Vec<_> = blocks.flatten().copied().collect();
            let spans: Vec<LineSpan> = blocks.iter().map(|&(_, lines)| lines).collect::<Option<_>>()?;
            let model = blocks.first().filter(|_| !spans.iter().any(|span| span.hull(lines) == *span))?.0;
            let (root, calls, name) = path;
            let frames: Vec<&str> =
                [root].into_iter().chain(calls.iter().rev().map(|call| call.0)).map(Name::as_str).collect();
            let spans: Vec<String> = spans.iter().map(LineSpan::to_string).collect();
            Some(Difference {
                expected: format!("{name} in scope on lines {}", spans.join(" or ")),
                found: format!("{name} in scope on lines {lines}, on the path {}", frames.join(" > ")),
                ..Difference::new(Some(model), Some(function), Addresses::Omitted)
            })
        })
    };
    outline_with_blocks(tree, |_, _| true).functions.iter().filter_map(leak).collect()
}
