//! Walks the pcs of a function, up to the end of the first stretch at which somebody's stack is wrong.

use super::difference::{DifferenceKind, StackDifference};
use crate::model::{Frame, Function, FunctionIndex, Name, Pc};

/// The first pc of a function at which a reader is wrong. [`Failure::wrong_answers`](crate::Failure::wrong_answers) has an
/// example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WrongAnswer {
    /// The physical function, with its class where it has one.
    pub function: Name,
    /// The pc that the reader was asked about.
    pub pc: Pc,
    /// The gravest way in which the answer is wrong.
    pub kind: DifferenceKind,
    /// The frame that is wrong in that way; 0 is the innermost. In stacks of unequal depth, it is the first at which they part.
    pub frame: usize,
    /// The true stack, innermost first.
    pub expected: Vec<Frame>,
    /// The reader's stack as it gave it. Empty if it returned an error.
    pub found: Vec<Frame>,
    /// The last pc of the stretch at which both stacks stay the same.
    pub(crate) last_pc: Pc,
}

/// Asks `found` once at each of these ascending pcs. `judge` takes a pc, the function's stack there, and the answer.
pub fn first_wrong_answer<E>(
    function: &Function,
    pcs: &[Pc],
    mut found: impl FnMut(Pc) -> Result<Vec<Frame>, E>,
    judge: impl Fn(Pc, &[Frame], &[Frame]) -> Option<StackDifference>,
) -> Result<Option<WrongAnswer>, E> {
    let index = FunctionIndex::new(function);
    for (at, &pc) in pcs.iter().enumerate() {
        let (expected, answer) = (index.view(function, pc), found(pc)?);
        // No tolerance refuses the very same stack, and that is quick to see.
        if expected == answer {
            continue;
        }
        let Some(StackDifference { kind, frame, .. }) = judge(pc, &expected, &answer) else { continue };
        let mut last_pc = pc;
        for &later in &pcs[at + 1..] {
            if found(later)? != answer || index.view(function, later) != expected {
                break;
            }
            last_pc = later;
        }
        let function = function.qualified_name();
        return Ok(Some(WrongAnswer { function, pc, kind, frame, expected, found: answer, last_pc }));
    }
    Ok(None)
}
