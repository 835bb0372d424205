//! A pass with what it has done, and the end of a signature that they make.

use super::effect::PassEffect;
use crate::campaign::{Attachment, Signature, ToolFailure};
use crate::tools::compiler::Blame;

/// What a signature has in place of a pass.
pub const SALVAGE: &str = "salvage";
pub const FRONT_END: &str = "front-end";
pub const BACK_END: &str = "back-end";
pub const DWARF_WRITER: &str = "dwarf-debug";

pub const UNSURE: &str = "unsure";
pub const GROUPS: [&str; 3] = [SALVAGE, BACK_END, UNSURE];

/// A pass, with what it has done.
pub struct Cause {
    pub blame: Blame,
    pub effect: PassEffect,
    /// What its signature has in place of the pass.
    group: Option<&'static str>,
    /// The module that the blame's test names.
    pub module: Option<Attachment>,
}

impl Cause {
    pub fn new(blame: Blame, effect: PassEffect) -> Self {
        let evidence = format!("{} {}", blame.evidence, effect.explanation()).trim_end().into();
        Self {
            blame: Blame { effect: Some(effect.to_string()), evidence, ..blame },
            effect,
            group: matches!(effect, PassEffect::Salvaged(_)).then_some(SALVAGE),
            module: None,
        }
    }

    pub fn grouped_as(self, group: &'static str) -> Self {
        Self { group: self.group.or(Some(group)), ..self }
    }

    /// For a failure that has no pass yet.
    pub fn signature_of(&self, failure: &ToolFailure) -> Signature {
        failure.signature.with([self.group.unwrap_or(&self.blame.pass), &self.effect.to_string()])
    }
}
