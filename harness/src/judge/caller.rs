//! Holds what an unwind row says of a frame's caller to what the call has left.

use crate::observe::CallerState;
use crate::stop::NoValue;

/// A caller's state as it was at its call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TrueCaller {
    /// Before the return address was pushed. This is the callee's frame address.
    pub stack_pointer: u64,
    pub return_address: u64,
    /// In the order of the machine's preserved registers. `None` for one that is not known.
    pub preserved: Vec<Option<u64>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum CallerPart {
    StackPointer,
    ReturnAddress,
    /// By its index among the preserved registers.
    Preserved(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WrongPart {
    pub part: CallerPart,
    pub truth: u64,
    pub shown: Result<u64, NoValue>,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct CallerJudgement {
    pub right: Vec<CallerPart>,
    /// A wrong stack pointer stands alone, since all else is found from it.
    pub wrong: Vec<WrongPart>,
    /// Some rule is beyond scopesmith.
    pub is_unsupported: bool,
}

/// A register whose rule is `undefined` is lost, and so neither right nor wrong.
pub fn judge_caller(shown: &CallerState, truth: &TrueCaller) -> CallerJudgement {
    let mut parts = vec![
        (CallerPart::StackPointer, &shown.stack_pointer, Some(truth.stack_pointer)),
        (CallerPart::ReturnAddress, &shown.return_address, Some(truth.return_address)),
    ];
    for (index, (shown, truth)) in shown.preserved.iter().zip(&truth.preserved).enumerate() {
        parts.push((CallerPart::Preserved(index), shown, *truth));
    }
    let mut judgement = CallerJudgement::default();
    for (part, shown, truth) in parts {
        let Some(truth) = truth else { continue };
        match shown {
            Ok(value) if *value == truth => judgement.right.push(part),
            Err(NoValue::Unsupported(_)) => judgement.is_unsupported = true,
            Err(NoValue::OptimizedOut) if matches!(part, CallerPart::Preserved(_)) => {}
            _ => {
                judgement.wrong.push(WrongPart { part, truth, shown: shown.clone() });
                if part == CallerPart::StackPointer {
                    break;
                }
            }
        }
    }
    judgement
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stop::{Limit, LocationError};

    fn wrong_parts(stack_pointer: u64, return_address: u64, register: Result<u64, NoValue>) -> Vec<CallerPart> {
        let truth = TrueCaller { stack_pointer: 0x100, return_address: 0x4000, preserved: vec![None, Some(7)] };
        let shown = CallerState {
            stack_pointer: Ok(stack_pointer),
            return_address: Ok(return_address),
            preserved: vec![Ok(1), register],
        };
        judge_caller(&shown, &truth).wrong.iter().map(|wrong| wrong.part).collect()
    }

    #[test]
    fn only_what_is_known_and_claimed_can_be_wrong() {
        assert_eq!(wrong_parts(0x100, 0x4000, Ok(7)), []);
        assert_eq!(wrong_parts(0x100, 0x4000, Err(NoValue::OptimizedOut)), []);
        assert_eq!(wrong_parts(0x100, 0x4000, Err(NoValue::Unsupported(Limit::Operation))), []);
        assert_eq!(wrong_parts(0x108, 5, Ok(8)), [CallerPart::StackPointer]);
        assert_eq!(wrong_parts(0x100, 5, Ok(8)), [CallerPart::ReturnAddress, CallerPart::Preserved(1)]);
        assert_eq!(
            wrong_parts(0x100, 0x4000, Err(NoValue::bad(LocationError::NoMemory, ""))),
            [CallerPart::Preserved(1)]
        );
    }
}
