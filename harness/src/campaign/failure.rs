//! One thing that a tool under test got wrong, with the evidence.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::signature::Signature;
use crate::judge::Symptom;
use crate::model::{Frame, Name, Pc};
use crate::tools::compiler::{Blame, Breakpoint, DebuggerSession};

/// The ways to fail, gravest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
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

impl fmt::Display for FailureKind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Wrong => "wrong",
            Self::WrongResult => "wrong-result",
            Self::Crash => "crash",
            Self::Timeout => "timeout",
            Self::DoesNotCompile => "does-not-compile",
            Self::BadRun => "bad-run",
            Self::Unreadable => "unreadable",
        })
    }
}

/// One thing that the tool got wrong, with the evidence.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ToolFailure {
    pub outcome: FailureKind,
    pub signature: Signature,
    /// One line on what differs.
    pub message: String,
    /// The features that the summary counts it against. `None` stands for all that the case has.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub blamed: Option<Vec<String>>,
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
    /// With each debugger that was asked.
    pub sessions: Vec<DebuggerSession>,
}

impl ToolFailure {
    pub fn signature_without_pass(&self) -> Signature {
        self.signature.parent().filter(|_| self.blame.is_some()).unwrap_or_else(|| self.signature.clone())
    }

    /// A failure with no evidence yet.
    pub fn new(outcome: FailureKind, signature: Signature, message: impl Into<String>) -> Self {
        Self {
            outcome,
            signature,
            message: message.into(),
            blamed: None,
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
