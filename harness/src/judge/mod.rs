//! Holds what a debugger would show of a stop to what is true there.
//!
//! It reads no file and knows no language. What a language's compilers may do is data, the [`Allowances`].

mod align;
#[cfg(test)]
mod align_tests;
mod caller;
mod context;
pub mod displayed;
mod frames;
mod namesakes;
mod outcome;
mod printed;
mod segments;
mod statements;
mod symptom;
#[cfg(test)]
mod tests;
mod types;
mod values;
mod variables;

pub use self::align::align;
pub use self::caller::{CallerJudgement, CallerPart, TrueCaller, WrongPart, judge_caller};
pub use self::context::{Allowances, JudgeContext, Naming, Optimisations, OtherStacks};
pub use self::frames::is_path_of;
pub use self::outcome::{
    Check, CheckOutcome, Ruling, SegmentStatus, SegmentVerdict, StopError, StopErrorKind, StopVerdict,
};
pub use self::statements::{Arrival, Lateness, SourceLine, StatementJudge, StatementVerdict, Step};
pub use self::symptom::Symptom;
pub use self::variables::NAMESAKE;
use self::variables::VariableJudge;
use crate::stop::{Stop, UnwindError, Unwinding};

/// Everything that the truth has gets an outcome, and each wrong outcome has an error of its kind.
pub fn judge(shown: &Stop, truth: &Stop, context: &JudgeContext<'_>) -> StopVerdict {
    let mut verdict = StopVerdict::default();
    judge_unwinding(shown, &mut verdict);
    let shown_as = &segments::judge_frames(shown, truth, context, &mut verdict);
    VariableJudge { shown, truth, shown_as, allowances: &context.allowances }.judge(&mut verdict);
    verdict
}

fn judge_unwinding(shown: &Stop, verdict: &mut StopVerdict) {
    let outcome = match shown.unwinding {
        Unwinding::NotNeeded => return,
        Unwinding::Complete => CheckOutcome::Right,
        Unwinding::Unsupported(limit) => CheckOutcome::Unsupported(limit),
        Unwinding::Failed(error) => {
            let last = match shown.frames.last() {
                Some(frame) if frame.function.is_some() => frame.title(),
                _ => "code without a name".into(),
            };
            let message = format!("the stack cannot be unwound beyond {last}: {}", error.explanation());
            // One false row can fail in any of the other ways, so they share a signature.
            let detail = if error == UnwindError::NoTable { "no-table" } else { "" };
            verdict
                .fail(StopError { detail, ..StopError::new(StopErrorKind::WrongUnwind, message, 0, Symptom::CutShort) })
        }
    };
    verdict.rule(Check::Unwinding, vec![outcome]);
}
