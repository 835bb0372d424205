//! The name under which failures with one cause are grouped.

use std::fmt;

use serde::{Deserialize, Serialize};
use strum::IntoEnumIterator;

use crate::judge::{NAMESAKE, StopErrorKind};
use crate::model::Name;

/// What failures with one cause share. It is also the name of their folder.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Signature(String);

/// The faults whose signatures end in a pass. The others' are in users' lists of known ones as they are.
pub const KINDS_WITH_PASS: [StopErrorKind; 3] =
    [StopErrorKind::WrongValue, StopErrorKind::VariableNotInScope, StopErrorKind::WrongColumn];

/// The pass that a compiler's signature names behind its language and its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NamedPass<'a> {
    /// It lets the fault show, as in `c.wrong-column.inline`.
    Exposing(&'a str),
    /// What it has done follows, as in `c.wrong-value.simplifycfg.record-dropped`.
    WithEffect(&'a str),
}

impl Signature {
    const MAX_LENGTH: usize = 160;

    /// Joins the parts with dots. Within each, anything but letters and digits becomes one dash.
    pub fn new(parts: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let slug = |part: &str| {
            let words = part.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
            words.collect::<Vec<_>>().join("-").to_ascii_lowercase()
        };
        let parts: Vec<String> =
            parts.into_iter().map(|part| slug(part.as_ref())).filter(|part| !part.is_empty()).collect();
        let mut text = parts.join(".");
        text.truncate(Self::MAX_LENGTH);
        Self(text.trim_end_matches(['.', '-']).to_owned())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn parts(&self) -> impl Iterator<Item = &str> {
        self.0.split('.')
    }

    /// With more parts behind its own.
    pub fn with<'a>(&'a self, more: impl IntoIterator<Item = &'a str>) -> Self {
        Self::new(self.parts().chain(more))
    }

    /// Whether these whole parts stand somewhere in it.
    pub fn has_parts(&self, parts: &str) -> bool {
        format!(".{}.", self.0).contains(&format!(".{parts}."))
    }

    /// The error of the judge's that it names, if any.
    pub fn kind(&self) -> Option<StopErrorKind> {
        StopErrorKind::iter().find(|kind| self.has_parts(kind.name()))
    }

    /// A value that is another variable's has no pass to blame, and does not count.
    pub fn is_of_wrong_value(&self) -> bool {
        self.has_parts(StopErrorKind::WrongValue.name()) && !self.has_parts(NAMESAKE)
    }

    pub fn named_pass(&self) -> Option<NamedPass<'_>> {
        let mut parts = self.parts().skip(1);
        let (kind, pass, effect) = (parts.next()?, parts.next()?, parts.next());
        if pass == NAMESAKE || KINDS_WITH_PASS.iter().all(|with_pass| with_pass.name() != kind) {
            return None;
        }
        Some(if effect.is_some() { NamedPass::WithEffect(pass) } else { NamedPass::Exposing(pass) })
    }

    /// Whether it is a wrong value's as earlier releases wrote it: it ends in the pass that lets the fault show.
    pub fn names_exposing_pass(&self) -> bool {
        self.is_of_wrong_value() && matches!(self.named_pass(), Some(NamedPass::Exposing(_)))
    }

    /// Whether it is `start`, or that with more parts.
    pub fn starts_with(&self, start: &Self) -> bool {
        self.0.strip_prefix(&start.0).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    }
}

#[derive(Debug, thiserror::Error)]
#[error("{0} is no signature: expected lower-case words joined by `-` and `.`")]
pub struct NotASignature(Name);

impl TryFrom<String> for Signature {
    type Error = NotASignature;

    fn try_from(text: String) -> Result<Self, NotASignature> {
        let signature = Self::new(text.split('.'));
        if !text.is_empty() && signature.0 == text { Ok(signature) } else { Err(NotASignature(text.into())) }
    }
}

impl fmt::Display for Signature {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_some_kinds_name_a_pass() {
        for (text, pass) in [
            ("c.wrong-value", None),
            ("c.wrong-value.namesake", None),
            ("c.bad-location.ill-typed", None),
            ("c.wrong-type.size", None),
            ("c.wrong-value.x86-isel", Some(NamedPass::Exposing("x86-isel"))),
            ("c.wrong-column.inline", Some(NamedPass::Exposing("inline"))),
            ("c.wrong-value.sroa.record-dropped", Some(NamedPass::WithEffect("sroa"))),
        ] {
            let signature = Signature::new(text.split('.'));
            assert_eq!(signature.named_pass(), pass, "{text}");
            assert_eq!(signature.names_exposing_pass(), text == "c.wrong-value.x86-isel", "{text}");
        }
    }
}
