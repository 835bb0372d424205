//! Holds a debugger to the file that it reads.
//!
//! The program runs four times under it: for frames and values, for breakpoints on functions, for those on lines, and for
//! steps. What the file says is worked out from the very process that the debugger has stopped.

mod allowed;
mod breakpoints;
mod cause;
mod checker;
mod clauses;
mod examination;
mod fault;
mod inspection;
mod isolation;
mod recipe;
mod refusal;
mod stack;
mod state;
mod steps;
mod stops;
mod suspect;
mod symptom;
mod variables;

pub use self::checker::DebuggerChecker;
pub(super) use self::examination::Examination;

pub(super) use self::stops::{StopPlan, is_users_code};

use self::fault::Faults;
use super::CampaignError;

/// What is asked of the debugger.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Questions {
    All,
    /// Frames are judged wherever the program stops.
    Values,
    Breakpoints,
    Steps,
}

impl Examination<'_> {
    pub(super) fn examine(&self, plan: &StopPlan<'_>, questions: Questions) -> Result<Faults, CampaignError> {
        let asks = |kind| questions == kind || questions == Questions::All;
        let mut faults = Faults::new(plan.programs());
        let calls = stops::visit(self, plan, asks(Questions::Values), &mut faults)?;
        isolation::name_causes(self.adapter, &mut faults)?;
        if asks(Questions::Breakpoints) {
            breakpoints::check(self, &calls, &mut faults)?;
        }
        if asks(Questions::Steps) {
            steps::check(self, &calls, &mut faults)?;
        }
        Ok(faults)
    }
}
