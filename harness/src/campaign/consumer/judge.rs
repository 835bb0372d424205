//! Says what a reader under test may leave out, and holds each of its answers to the closest right stack.

use super::queries::Query;
use crate::stack::{ComparedFrame, JudgedAnswer, Leeway, Tolerance, VariableDetail, VariableTolerance, judge_answer};
use crate::tools::consumer::ParsedAnswer;

/// What a reader never tells is counted as unchecked.
const TOLERANCE: Tolerance = Tolerance {
    column: Leeway::FoundMayOmit,
    kind: Leeway::FoundMayOmit,
    variables: VariableTolerance {
        detail: VariableDetail::Shown,
        allows_shadowed: true,
        scope: Leeway::EitherMayOmit,
        needs_all_scopes_or_none: true,
    },
    ..Tolerance::NONE
};

/// Judges the answers of one run. A symbolizer that gives one column must give all; a debugger has none for some stops.
pub fn judge_all<'r>(queries: &'r [Query], answers: &[ParsedAnswer<'_>], is_debugger: bool) -> Vec<JudgedAnswer<'r>> {
    let mut frames = answers.iter().flat_map(|answer| &answer.frames);
    let needs_columns = !is_debugger && frames.any(|frame| frame.position.column.is_some());
    queries.iter().zip(answers).map(|(query, answer)| judge_one(&query.right, &answer.frames, needs_columns)).collect()
}

pub fn judge_one<'r>(
    right: &'r [Vec<ComparedFrame>],
    found: &[ComparedFrame],
    needs_columns: bool,
) -> JudgedAnswer<'r> {
    let tolerance = if needs_columns { Tolerance { column: Leeway::None, ..TOLERANCE } } else { TOLERANCE };
    let judged = right.iter().map(|right| judge_answer(right, without_bare_symbols(right, found), tolerance));
    judged.min_by_key(JudgedAnswer::distance).expect("a question has a right answer")
}

/// Below the stack, or in place of one, tools name whatever symbol is near.
fn without_bare_symbols<'f>(right: &[ComparedFrame], found: &'f [ComparedFrame]) -> &'f [ComparedFrame] {
    let is_bare = |frame: &ComparedFrame| frame.position.file.is_none() && frame.position.line.is_none();
    let is_due = |index: usize| right.get(index).is_some_and(|frame| frame.position.line.is_none());
    let length = (0..found.len()).rfind(|&index| !is_bare(&found[index]) || is_due(index)).map_or(0, |last| last + 1);
    &found[..length]
}
