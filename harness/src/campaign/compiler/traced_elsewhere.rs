//! Stands in for `traced` where there is no tracer.

use std::path::Path;
use std::time::Duration;

use super::unchecked::Untraced;
use crate::campaign::{CampaignError, Signature, ToolFailure, Verdict};
use crate::judge::Step;
use crate::language::{Language, SiteMap};
use crate::model::Pc;
use crate::tools::compiler::Debugger;

/// None is ever made.
pub struct TracedRun {
    pub steps: Vec<Step>,
    pub instructions: Verdict,
}

impl TracedRun {
    pub fn new(_: &Path, _: &[SiteMap], _: Duration) -> Result<Result<Self, Untraced>, CampaignError> {
        Ok(Err(Untraced::OtherMachine))
    }

    pub fn unwind_failures(&self, _: usize, _: &dyn Language) -> impl Iterator<Item = ToolFailure> {
        std::iter::empty()
    }

    pub fn confirmed(
        &self,
        _: &Signature,
        _: &dyn Language,
        _: Option<&Debugger>,
    ) -> Result<Option<ToolFailure>, CampaignError> {
        Ok(None)
    }

    pub fn listing(&self, _: Pc, _: impl FnMut(Pc) -> Option<String>) -> Option<String> {
        None
    }
}
