//! The one comparer of stacks. What two stacks may differ in is data, a [`Tolerance`].

mod answer;
mod difference;
mod frame;
mod leeway;
mod paths;
#[cfg(test)]
mod tests;
mod tolerance;
mod variables;
mod views;

pub use self::answer::{JudgedAnswer, judge_answer, without_cold_suffix};
pub use self::difference::{DifferenceKind, StackDifference};
pub use self::frame::{ComparedFrame, ComparedVariable, compared};
pub use self::leeway::Leeway;
pub use self::paths::PathRule;
pub use self::tolerance::Tolerance;
pub use self::variables::{VariableDetail, VariableTolerance};
pub use self::views::{WrongAnswer, first_wrong_answer};
