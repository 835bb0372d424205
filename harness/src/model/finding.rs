//! What a decoder says about a malformed or suspicious file.

use std::fmt;

use serde::Serialize;

use super::Name;

/// How much a finding weighs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// The file breaks its format's rules, or a reader must get a wrong answer from it.
    Error,
    /// The file is legal, but readers may be misled by it.
    Warning,
}

/// One kind of finding. Each format declares its own as statics.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rule {
    pub(crate) severity: Severity,
    /// Stable and kebab-case: users write it after `--allow`.
    pub(crate) name: &'static str,
    /// One sentence on what is wrong.
    pub(crate) summary: &'static str,
    /// Part of the file could not be read, so every command fails on it, not only `lint`.
    pub(crate) loses_data: bool,
    /// The answers may be wrong, so every command prints it, not only `lint`.
    pub(crate) casts_doubt: bool,
}

impl Rule {
    pub(crate) const fn error(name: &'static str, summary: &'static str) -> Self {
        Self { severity: Severity::Error, name, summary, loses_data: false, casts_doubt: false }
    }

    pub(crate) const fn unreadable(name: &'static str, summary: &'static str) -> Self {
        Self { severity: Severity::Error, name, summary, loses_data: true, casts_doubt: false }
    }

    /// The file is malformed in a way that takes a frame out of some stack.
    pub(crate) const fn lost_frame(name: &'static str, summary: &'static str) -> Self {
        Self { casts_doubt: true, ..Self::error(name, summary) }
    }

    pub(crate) const fn doubt(name: &'static str, summary: &'static str) -> Self {
        Self { casts_doubt: true, ..Self::warning(name, summary) }
    }

    pub(crate) const fn warning(name: &'static str, summary: &'static str) -> Self {
        Self { severity: Severity::Warning, name, summary, loses_data: false, casts_doubt: false }
    }
}

/// One place where a rule fired.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub(crate) rule: &'static Rule,
    /// The archive entry or the file in a folder.
    pub(crate) entry: Option<Name>,
    /// The qualified name of the physical function.
    pub(crate) function: Option<Name>,
    /// Says where (offset, pcs) and what. Names in it go through [`Name`]'s `Display`.
    pub(crate) message: String,
}

impl Finding {
    pub(crate) fn new(rule: &'static Rule, message: impl Into<String>) -> Self {
        Self { rule, entry: None, function: None, message: message.into() }
    }

    pub(crate) fn in_function(self, qualified_name: impl Into<Name>) -> Self {
        Self { function: Some(qualified_name.into()), ..self }
    }

    /// The stable name of the rule that fired.
    pub fn rule(&self) -> &'static str {
        self.rule.name
    }

    /// The rule's severity.
    pub fn severity(&self) -> Severity {
        self.rule.severity
    }

    pub(crate) fn is_error(&self) -> bool {
        self.severity() == Severity::Error
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Error => "error",
            Self::Warning => "warning",
        })
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for place in [&self.entry, &self.function].into_iter().flatten() {
            write!(out, "{place}: ")?;
        }
        out.write_str(&self.message)
    }
}
