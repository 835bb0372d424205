//! Finds the first way in which a function, or a reader's answers about it, differ from the expected function.

use similar::{ChangeTag, TextDiff};

use super::Difference;
use crate::model::{Addresses, Frame, Function, FunctionIndex, Pc, PcRange};
use crate::stack::{Tolerance, WrongAnswer, compared, first_wrong_answer};

/// The first pcs at which the views differ, or else the first line of golden text that does.
pub(super) fn explain(expected: &Function, found: &Function, addresses: Addresses) -> Difference {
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
