//! One thing that a tool under test got wrong, with the evidence.

use std::fmt;

use serde::{Deserialize, Serialize};
use strum::{Display, IntoStaticStr};

use super::signature::Signature;
use crate::judge::{Check, Symptom};
use crate::model::{Frame, Name, Pc};
use crate::tools::compiler::{Blame, Breakpoint, DebuggerSession};

/// Such a signature has no pass, even if its failure has a blame.
pub const BAD_LOCATION: &str = "bad-location";

/// The ways to fail, gravest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Display, IntoStaticStr, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
pub enum FailureKind {
    /// It says something false.
    Wrong,
    /// The compiled program computes something else than its source says. It may be miscompiled.
    WrongResult,
    Crash,
    Timeout,
    DoesNotCompile,
    /// The compiled program crashes, hangs or does what its source cannot.
    BadRun,
    /// What the tool wrote or printed makes no sense.
    Unreadable,
}

/// One thing that the tool got wrong, with the evidence.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ToolFailure {
    pub outcome: FailureKind,
    pub signature: Signature,
    /// One line on what differs.
    pub message: String,
    /// The features that the summary counts it against. `None` stands for all that the case has.
    #[serde(rename = "blamed", default, skip_serializing_if = "Option::is_none")]
    pub counted_against: Option<Vec<String>>,
    /// The physical function.
    pub function: Option<Name>,
    pub pc: Option<Pc>,
    /// The stacks at `pc`, innermost frame first.
    pub expected: Vec<Frame>,
    pub found: Vec<Frame>,
    /// The scopes of `function` as golden text with addresses, where they are known.
    pub expected_tree: Option<String>,
    pub found_tree: Option<String>,
    /// What shows the failure without scopesmith, run in the folder that holds `files`.
    pub commands: Vec<String>,
    /// The telling part of what the tool printed.
    pub output: String,
    pub files: Vec<Attachment>,
    /// For a compiler's fault that a debugger can show.
    #[serde(rename = "sighting", default, skip_serializing_if = "Option::is_none")]
    pub debugger_evidence: Option<DebuggerEvidence>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub blame: Option<Blame>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub details: Vec<Detail>,
    /// All that the program has under this signature, variable by variable.
    #[serde(rename = "wrong-values", default, skip_serializing_if = "Vec::is_empty")]
    pub wrong_values: Vec<WrongValue>,
}

/// One variable or part that is shown falsely at one probe, with its values at the first hit at which it is.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct WrongValue {
    pub probe: u32,
    pub function: String,
    pub expression: String,
    pub truth: String,
    pub shown: String,
    /// At how many hits.
    pub hits: u64,
}

impl fmt::Display for WrongValue {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { probe, function, expression, truth, shown, hits } = self;
        write!(out, "at probe {probe}, {expression} in {function} is {truth}, but is shown as {shown}")?;
        if *hits > 1 { write!(out, " (wrong at {hits} hits)") } else { Ok(()) }
    }
}

/// A piece of evidence, as text with fixed columns.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Detail {
    pub heading: String,
    pub text: String,
}

/// Where a running program shows a fault.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DebuggerEvidence {
    pub stop: Breakpoint,
    pub symptom: Symptom,
    /// The location list of the variable, if one is at fault.
    pub locations: Vec<String>,
    /// The frame that has the symptom, as the compiler's output shows it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub holder: Option<Frame>,
    /// What the compiler's output says of a variable whose type is false.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub entry: Option<String>,
    /// A line whose first breakpoint stop shows the false value, and the true one without optimisation.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
    /// With each debugger that was asked.
    pub sessions: Vec<DebuggerSession>,
}

impl DebuggerEvidence {
    /// With nothing known but where to look.
    pub fn of(stop: Breakpoint, symptom: Symptom) -> Self {
        Self { stop, symptom, locations: Vec::new(), holder: None, entry: None, line: None, sessions: Vec::new() }
    }
}

impl ToolFailure {
    /// The check of a compiler that has found it.
    pub fn check(&self) -> Option<Check> {
        let is_of_instruction = matches!(self.debugger_evidence.as_ref()?.symptom, Symptom::Caller { .. });
        let kind = self.signature.kind()?;
        Some(if is_of_instruction { Check::Instructions } else { kind.check() })
    }

    /// The entry of its variable's location list that holds.
    pub fn location(&self) -> Option<&str> {
        self.debugger_evidence.as_ref()?.locations.iter().map(String::as_str).find(|line| line.starts_with('>'))
    }

    /// The path and text of each source file. An LLVM module is too long to quote.
    pub fn sources(&self) -> impl Iterator<Item = (&str, &str)> {
        let module = self.blame.as_ref().and_then(|blame| Some(&blame.test.as_ref()?.module));
        self.files
            .iter()
            .filter(move |file| Some(&file.path) != module)
            .filter_map(|file| Some((&*file.path, file.text()?)))
    }

    /// The one that it is about.
    pub fn variable(&self) -> Option<&str> {
        self.debugger_evidence.as_ref()?.symptom.variable()
    }

    pub fn add_wrong_value(&mut self, new: WrongValue) {
        match self.wrong_values.iter_mut().find(|old| (old.probe, &old.expression) == (new.probe, &new.expression)) {
            Some(earlier) => earlier.hits += new.hits,
            None => self.wrong_values.push(new),
        }
    }

    pub fn has_pass_in_signature(&self) -> bool {
        self.blame.is_some() && self.signature.named_pass().is_some()
    }

    pub fn signature_without_pass(&self) -> Signature {
        if self.has_pass_in_signature() {
            Signature::new(self.signature.parts().take(2))
        } else {
            self.signature.clone()
        }
    }

    /// A failure with no evidence yet.
    pub fn new(outcome: FailureKind, signature: Signature, message: impl Into<String>) -> Self {
        Self {
            outcome,
            signature,
            message: message.into(),
            counted_against: None,
            function: None,
            pc: None,
            expected: Vec::new(),
            found: Vec::new(),
            expected_tree: None,
            found_tree: None,
            commands: Vec::new(),
            output: String::new(),
            files: Vec::new(),
            debugger_evidence: None,
            blame: None,
            details: Vec::new(),
            wrong_values: Vec::new(),
        }
    }
}

/// A source or binary in a finding's folder.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Attachment {
    /// Relative, with `/` between its parts.
    pub path: String,
    #[serde(skip)]
    pub bytes: Vec<u8>,
}

impl Attachment {
    /// Its contents, unless it is a binary.
    pub fn text(&self) -> Option<&str> {
        std::str::from_utf8(&self.bytes).ok().filter(|text| !text.contains('\0'))
    }
}
