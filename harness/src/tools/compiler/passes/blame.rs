//! What a finding says of the pass that is at fault.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::stages::StageNumber;
use crate::tools::process::CommandLine;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Blame {
    pub pass: String,
    /// How it was found, with the flags that show it, and what is in doubt.
    pub evidence: String,
    /// If not, the pass may only expose a fault that lies elsewhere.
    #[serde(default)]
    pub sure: bool,
    /// Its number in LLVM's `-print-pass-numbers`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub number: Option<StageNumber>,
    /// What it did to the description, as the last part of a signature.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub effect: Option<String>,
    /// The variable's debug records, among the calls that place them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub before: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub after: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub test: Option<PassTest>,
}

/// How one of LLVM's own tools shows the fault, on a module in the finding's folder.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PassTest {
    pub module: String,
    /// `opt` or `llc`, and its arguments but for the module.
    pub command: Vec<String>,
    /// The version of the tool with which the fault was seen. `None` if there was none, or it did not show it.
    #[serde(rename = "seen-with")]
    pub seen_with: Option<String>,
    /// What is false in `opt`'s output.
    #[serde(rename = "false-stretch", default, skip_serializing_if = "Option::is_none")]
    pub false_stretch: Option<FalseStretch>,
}

/// The lines of a function that make up a false description.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum FalseStretch {
    /// One that the module had nothing like before the pass, without the numbers of values and metadata.
    Record {
        function: String,
        record: String,
    },
    /// All the variable's records, with what they use and the calls among them.
    Variable {
        function: String,
        lines: Vec<String>,
    },
    Function {
        function: String,
        lines: Vec<String>,
    },
}

impl Blame {
    pub fn unsure(pass: &str, evidence: String) -> Self {
        Self { pass: pass.into(), evidence, ..Self::default() }
    }

    /// A sentence on each line.
    pub fn explanation(&self) -> String {
        let doubt = if self.sure { "" } else { " This blame is unsure: the fault may lie in another pass." };
        format!("{}.{doubt}", self.evidence.trim_end_matches('.')).replace(". ", ".\n")
    }
}

impl fmt::Display for Blame {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}{}", self.pass, if self.sure { "" } else { " (unsure)" })
    }
}

impl PassTest {
    pub fn explanation(&self) -> String {
        let command =
            CommandLine::new(self.command.first().map_or("opt", String::as_str)).with(self.command.iter().skip(1));
        let witness = match &self.seen_with {
            Some(version) => format!("Its output has the same fault, with {version}."),
            None => {
                "This was not seen to show the fault: the tool is not installed, or needs more than this pass.".into()
            }
        };
        format!("{}\n{witness}", command.with([&self.module]))
    }
}
