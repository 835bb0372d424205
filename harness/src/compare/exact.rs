//! Compares everything: the trees, and the view at every pc where anything changes.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;
use similar::{ChangeTag, TextDiff};

use super::Difference;
use crate::model::{Addresses, Frame, Function, FunctionIndex, Name, Pc, PcRange, ScopeTree, print_function};
use crate::stack::{Tolerance, WrongAnswer, compared, first_wrong_answer};

/// One difference for each function that differs. Both trees must be canonical.
pub fn exact(expected: &ScopeTree, found: &ScopeTree) -> Vec<Difference> {
    differences(expected, found, Addresses::Given)
}

pub(super) fn differences(expected: &ScopeTree, found: &ScopeTree, addresses: Addresses) -> Vec<Difference> {
    let (expected, found) = (&expected.functions, &found.functions);
    if expected.len() == found.len() && expected.iter().zip(found).all(|(a, b)| is_same(a, b)) {
        return Vec::new();
    }
    let mut namesakes: BTreeMap<_, [Vec<&Function>; 2]> = BTreeMap::new();
    for (side, functions) in [expected, found].into_iter().enumerate() {
        for function in functions {
            namesakes.entry((&function.container, function.name())).or_default()[side].push(function);
        }
    }
    let mut differences = Vec::new();
    for [mut expected, mut found] in namesakes.into_values() {
        remove_twins(&mut expected, &mut found);
        for index in 0..expected.len().max(found.len()) {
            differences.push(match (expected.get(index).copied(), found.get(index).copied()) {
                (Some(expected), Some(found)) => explain(expected, found, addresses),
                (expected, found) => Difference::new(expected, found, addresses),
            });
        }
    }
    differences
}

/// Takes each expected function out together with the first found one that is the same. There may be thousands of one name.
fn remove_twins(expected: &mut Vec<&Function>, found: &mut Vec<&Function>) {
    if expected.is_empty() || found.is_empty() {
        return;
    }
    if let ([a], [b]) = (&expected[..], &found[..]) {
        if is_same(a, b) {
            (*expected, *found) = (Vec::new(), Vec::new());
        }
        return;
    }
    let text = |function: &Function| {
        let mut text = String::new();
        print_function(&mut text, &Function { symbol: None, ..function.clone() }, Addresses::Given);
        Name::from(text)
    };
    // Each is listed without its symbol too, for an expected function that states none.
    let mut candidates: FxHashMap<_, VecDeque<usize>> = FxHashMap::default();
    for (index, &function) in found.iter().enumerate() {
        let text = text(function);
        candidates.entry((text.clone(), None)).or_default().push_back(index);
        if let Some(symbol) = &function.symbol {
            candidates.entry((text, Some(symbol.clone()))).or_default().push_back(index);
        }
    }
    let mut unmatched: Vec<Option<&Function>> = found.iter().copied().map(Some).collect();
    expected.retain(|function| {
        let Some(indexes) = candidates.get_mut(&(text(function), function.symbol.clone())) else { return true };
        while indexes.pop_front_if(|index| unmatched[*index].is_none()).is_some() {}
        let twin = indexes.iter().find(|&&index| unmatched[index].is_some_and(|other| is_same(function, other)));
        twin.and_then(|&index| unmatched[index].take()).is_none()
    });
    *found = unmatched.into_iter().flatten().collect();
}

/// A symbol is no fact of the program, so it counts only where one is expected.
fn is_same(expected: &Function, found: &Function) -> bool {
    let Function { container, symbol, alias: _, scopes, lines, frame: _, full_paths: _ } = expected;
    *container == found.container
        && (symbol.is_none() || *symbol == found.symbol)
        && *scopes == found.scopes
        && *lines == found.lines
}

fn explain(expected: &Function, found: &Function, addresses: Addresses) -> Difference {
    let mut pcs = [expected.boundaries(), found.boundaries()].concat();
    pcs.sort_unstable();
    pcs.dedup();
    let index = FunctionIndex::new(found);
    let in_view = views(expected, &pcs, |pc| Ok::<_, std::convert::Infallible>(index.view(found, pc)));
    let mut difference = Difference::new(Some(expected), Some(found), addresses);
    if expected.symbol.is_none()
        && let Some(function) = &mut difference.found_function
    {
        function.symbol = None;
    }
    if let Ok(Some(in_view)) = in_view {
        return Difference { found_function: difference.found_function, ..in_view };
    }
    let [expected, found] = difference.texts();
    let diff = TextDiff::from_lines(&expected, &found);
    let changed = diff.ops().iter().find(|op| op.tag() != similar::DiffTag::Equal);
    let first = |tag: ChangeTag| {
        let change = changed.and_then(|op| diff.iter_changes(op).find(|change| change.tag() == tag));
        change.map_or_else(|| "nothing here".to_owned(), |change| change.value().trim().to_owned())
    };
    Difference { expected: first(ChangeTag::Delete), found: first(ChangeTag::Insert), ..difference }
}

/// Checks the stacks that `found` gives at these ascending pcs against the expected function's.
pub fn views<E>(
    expected: &Function,
    pcs: &[Pc],
    found: impl FnMut(Pc) -> Result<Vec<Frame>, E>,
) -> Result<Option<Difference>, E> {
    let innermost_difference = |_, expected: &[Frame], found: &[Frame]| {
        Tolerance::NONE.differences(&compared(expected), &compared(found)).into_iter().next()
    };
    let wrong = first_wrong_answer(expected, pcs, found, innermost_difference)?;
    Ok(wrong.map(|wrong| Difference::of_answer(expected, &wrong)))
}

impl Difference {
    /// An answer is no tree, so there is no diff.
    pub(crate) fn of_answer(function: &Function, wrong: &WrongAnswer) -> Self {
        let [expected, found] = describe(wrong.expected.get(wrong.frame), wrong.found.get(wrong.frame));
        Self {
            pcs: Some(PcRange::new(wrong.pc.0, wrong.last_pc.0.saturating_add(1))),
            frame: Some(wrong.frame),
            expected,
            found,
            found_function: Some(function.clone()),
            ..Self::new(Some(function), None, Addresses::Given)
        }
    }
}

/// Adds the variables' places only where nothing else tells the two frames apart.
fn describe(expected: Option<&Frame>, found: Option<&Frame>) -> [String; 2] {
    let plain = [expected, found].map(|frame| frame.map_or_else(|| "no frame".to_owned(), Frame::to_string));
    if plain[0] != plain[1] {
        return plain;
    }
    let (Some(expected), Some(found)) = (expected, found) else { return plain };
    let Some((a, b)) = expected.variables.iter().zip(&found.variables).find(|(a, b)| a != b) else { return plain };
    [a, b].map(|variable| {
        let place = variable.place.map(|place| format!(" at {place}")).unwrap_or_default();
        let owner = if variable.inherited { "a frame around the lambda" } else { "this frame" };
        format!("{}; {} is{place} in {owner}", plain[0], variable.name)
    })
}
