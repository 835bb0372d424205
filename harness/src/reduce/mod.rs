//! Shrinks a case while it keeps failing a test. Campaigns, the library and its proptest strategy all use it.

mod apply;
mod edit;
mod propose;
mod repair;
mod reshape;
mod rounds;
mod splice;
mod values;

pub use self::rounds::{FailingCase, ReductionTest, round, without_program};
#[cfg(any(test, feature = "proptest"))]
pub use self::{edit::Edit, propose::edits, rounds::smaller_case};
