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

use rustc_hash::FxHashMap;

use super::outline::outline_with_blocks;
use super::packed::{PackedFunction, PackedGolden, PackedTree};
use super::{Difference, Differences};
use crate::model::{Addresses, Function, Golden, LineSpan, Name, ScopeId, ScopeTree};

/// The outline as `--block-lines --bless` writes it.
pub fn blessed_with_block_lines(tree: &ScopeTree) -> ScopeTree {
    outline_with_block_lines(&PackedTree::new(tree)).unpack()
}

/// A variable of its whole frame needs no block.
pub(super) fn outline_with_block_lines(tree: &PackedTree) -> PackedTree {
    outline_with_blocks(tree, |frame, variable| variable.in_scope != frame.ranges)
}

/// One difference for each function in which a variable is in scope on a line outside its block in the golden.
pub fn leaks(golden: &Golden, tree: &ScopeTree) -> Vec<Difference> {
    leaking_functions(&PackedGolden::new(golden), &PackedTree::new(tree), usize::MAX).explained
}

pub(super) fn leaking_functions(golden: &PackedGolden, tree: &PackedTree, max_explained: usize) -> Differences {
    let expected = match golden.addresses {
        Addresses::Given => &outline_with_block_lines(&golden.tree),
        Addresses::Omitted => &golden.tree,
    };
    let found = outline_with_blocks(tree, |_, _| true);
    // Only namesakes are held to each other, so only one name's functions are unpacked at a time.
    let mut namesakes: FxHashMap<&Name, (Vec<&PackedFunction>, Vec<usize>)> = FxHashMap::default();
    for function in &expected.functions {
        namesakes.entry(function.name()).or_default().0.push(function);
    }
    for (index, function) in found.functions.iter().enumerate() {
        namesakes.entry(function.name()).or_default().1.push(index);
    }
    let mut leaks = BTreeMap::new();
    for (models, found_indexes) in namesakes.into_values() {
        let unpacked: Vec<Function> = models.iter().map(|model| model.unpack()).collect();
        let blocks = AllowedBlocks::of(&unpacked);
        for index in found_indexes {
            if let Some(leak) = blocks.first_leak(&found.functions[index].unpack()) {
                leaks.insert(index, (models[leak.model], leak));
            }
        }
    }
    let mut differences = Differences::new(max_explained);
    for (index, (model, leak)) in leaks {
        differences.add(|| Difference {
            expected: leak.expected,
            found: leak.found,
            ..Difference::new(Some(&model.unpack()), Some(&found.functions[index].unpack()), Addresses::Omitted)
        });
    }
    differences
}

/// The name and line of each call on the way to a frame, innermost first, and a variable of that frame.
type VariablePath<'a> = (Vec<(&'a Name, Option<u32>)>, &'a Name);

/// Each variable of an outline, with the lines of its block if it has one.
fn variables(function: &Function) -> impl Iterator<Item = (VariablePath<'_>, Option<LineSpan>)> {
    function.scope_ids().flat_map(move |id| {
        let calls = function.frames_from(id).filter(|&frame| frame != ScopeId::ROOT).map(|frame| &function[frame]);
        let calls: Vec<_> = calls.map(|call| (&call.name, call.call.line)).collect();
        let mut blocks = function.ancestors(id).take_while(|&outer| !function[outer].is_frame());
        let lines = blocks.find_map(|block| function[block].lines);
        function[id].variables.iter().map(move |variable| ((calls.clone(), &variable.name), lines))
    })
}

/// Where a variable may be in scope, by one of the golden's functions.
#[derive(Clone, Copy)]
struct AllowedBlock {
    /// The function's index among its namesakes.
    model: usize,
    /// `None` for all of its frame.
    lines: Option<LineSpan>,
}

/// By container and path. Variables of one name, and overloads, may have several blocks.
struct AllowedBlocks<'a>(FxHashMap<(Option<&'a Name>, VariablePath<'a>), Vec<AllowedBlock>>);

struct Leak {
    model: usize,
    expected: String,
    found: String,
}

impl<'a> AllowedBlocks<'a> {
    /// The `models` all have one name.
    fn of(models: &'a [Function]) -> Self {
        let mut blocks: FxHashMap<_, Vec<AllowedBlock>> = FxHashMap::default();
        for (model, function) in models.iter().enumerate() {
            for (path, lines) in variables(function) {
                blocks.entry((function.container.as_ref(), path)).or_default().push(AllowedBlock { model, lines });
            }
        }
        Self(blocks)
    }

    fn first_leak(&self, found: &Function) -> Option<Leak> {
        variables(found).find_map(|(path, lines)| self.leak(found, path, lines?))
    }

    fn leak(&self, found: &Function, path: VariablePath<'_>, lines: LineSpan) -> Option<Leak> {
        let blocks_in = |container| self.0.get(&(container, path.clone())).map_or(&[][..], Vec::as_slice);
        // A golden may leave classes and namespaces out.
        let mut blocks = blocks_in(None).to_vec();
        if let Some(container) = &found.container {
            blocks.extend(blocks_in(Some(container)));
        }
        let model = blocks.first()?.model;
        let spans: Vec<LineSpan> = blocks.iter().map(|block| block.lines).collect::<Option<_>>()?;
        if spans.iter().any(|span| span.hull(lines) == *span) {
            return None;
        }
        let (calls, name) = &path;
        let mut frames = vec![found.name().as_str()];
        frames.extend(calls.iter().rev().map(|(callee, _)| callee.as_str()));
        let spans: Vec<String> = spans.iter().map(LineSpan::to_string).collect();
        Some(Leak {
            model,
            expected: format!("{name} in scope on lines {}", spans.join(" or ")),
            found: format!("{name} in scope on lines {lines}, on the path {}", frames.join(" > ")),
        })
    }
}
