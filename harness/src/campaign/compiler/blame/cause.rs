//! A pass with what it has done, and the end of a signature that they make.

use strum::{EnumString, IntoStaticStr};

use super::effect::PassEffect;
use crate::campaign::{Attachment, Signature, ToolFailure};
use crate::tools::compiler::Blame;

/// These two stand for a pass in a blame.
pub const FRONT_END: &str = "front-end";
pub const DWARF_WRITER: &str = "dwarf-debug";

/// What a signature has in place of a pass.
#[derive(Clone, Copy, EnumString, IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum PassGroup {
    Salvage,
    BackEnd,
    Unsure,
}

impl PassGroup {
    pub fn name(self) -> &'static str {
        self.into()
    }
}

/// A pass, with what it has done.
pub struct Cause {
    pub blame: Blame,
    pub effect: PassEffect,
    /// What its signature has in place of the pass.
    group: Option<PassGroup>,
    /// The module that the blame's test names.
    pub module: Option<Attachment>,
}

impl Cause {
    pub fn new(blame: Blame, effect: PassEffect) -> Self {
        let evidence = format!("{} {}", blame.evidence, effect.explanation()).trim_end().into();
        Self {
            blame: Blame { effect: Some(effect.to_string()), evidence, ..blame },
            effect,
            group: matches!(effect, PassEffect::Salvaged(_)).then_some(PassGroup::Salvage),
            module: None,
        }
    }

    pub fn grouped_as(self, group: PassGroup) -> Self {
        Self { group: self.group.or(Some(group)), ..self }
    }

    /// For a failure that has no pass yet.
    pub fn signature_of(&self, failure: &ToolFailure) -> Signature {
        failure.signature.with([self.group.map_or(&*self.blame.pass, |group| group.name()), &self.effect.to_string()])
    }
}
