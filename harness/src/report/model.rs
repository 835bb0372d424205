//! What every command's report holds. It serializes as the JSON report.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Sources;
use super::evidence::{Evidence, ValueEvidence};
use crate::campaign::Detail;
use crate::suite::OutcomeCounts;

const FORMAT: &str = "scopesmith-report";
const VERSION: u32 = 1;

#[derive(Debug, Serialize)]
pub struct Report {
    format: &'static str,
    version: u32,
    pub(super) scopesmith: &'static str,
    pub(super) command: &'static str,
    pub(super) command_line: String,
    /// Passed, failed or error, as the exit status is 0, 1 or 2.
    pub(super) status: Status,
    /// How long the command took. Only JUnit has it, so that equal runs give equal JSON.
    #[serde(skip)]
    pub seconds: f64,
    pub(super) suites: Vec<Suite>,
}

/// One format, file or outside tool.
#[derive(Debug, Default, Serialize)]
pub struct Suite {
    pub(super) name: String,
    /// What an outside tool says of itself.
    pub(super) tool_version: Option<String>,
    pub(super) cases: Option<OutcomeCounts>,
    /// The cases that have each feature.
    pub(super) features: BTreeMap<String, OutcomeCounts>,
    pub(super) figures: BTreeMap<String, u64>,
    pub(super) checks: Vec<Check>,
    /// How long a campaign's cases took.
    #[serde(skip)]
    pub(super) seconds: Option<f64>,
}

/// One verdict: on a case, a function, a lint rule or a campaign's signature.
#[derive(Debug, Default, Serialize)]
pub(super) struct Check {
    pub name: String,
    pub status: Status,
    pub message: String,
    /// How many cases or places it stands for.
    pub count: u64,
    /// The smallest set of features known to bring it about.
    pub cause: Vec<String>,
    /// All the features of the reduced case.
    pub features: Vec<String>,
    /// Where a lint rule fired.
    pub places: Vec<String>,
    pub differences: Vec<Evidence>,
    /// What an outside tool printed.
    pub output: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<ValueEvidence>,
    /// The locations, what a debugger shows, the pass and its records. Of a real program also its source and code.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub details: Vec<Detail>,
    pub reproduce: Option<String>,
    /// What shows it without scopesmith.
    pub commands: Vec<String>,
    #[serde(skip)]
    pub sources: Sources,
}

/// Gravest first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// It could not be checked.
    #[default]
    Error,
    Failed,
    Warning,
    /// It failed, and `--known` lists it.
    Known,
    Inexpressible,
    Passed,
}

impl Status {
    pub(super) const ALL: [Self; 6] =
        [Self::Error, Self::Failed, Self::Warning, Self::Known, Self::Inexpressible, Self::Passed];

    pub(super) fn word(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Failed => "failed",
            Self::Warning => "warning",
            Self::Known => "known",
            Self::Inexpressible => "inexpressible",
            Self::Passed => "passed",
        }
    }

    pub(super) fn is_finding(self) -> bool {
        self <= Self::Known
    }
}

impl Check {
    pub(super) fn new(name: impl Into<String>, status: Status, message: impl Into<String>) -> Self {
        Self { name: name.into(), status, message: message.into(), count: 1, ..Self::default() }
    }
}

impl Suite {
    /// A suite of one check.
    pub fn single(name: impl Into<String>, check: &str, status: Status, message: impl Into<String>) -> Self {
        Self { name: name.into(), checks: vec![Check::new(check, status, message)], ..Self::default() }
    }
}

impl Report {
    /// A run that is not over, or that was killed.
    pub fn new(command: &'static str, command_line: String) -> Self {
        let (format, version, scopesmith) = (FORMAT, VERSION, env!("CARGO_PKG_VERSION"));
        Self {
            format,
            version,
            scopesmith,
            command,
            command_line,
            status: Status::Error,
            seconds: 0.0,
            suites: Vec::new(),
        }
    }

    pub fn add(&mut self, suites: impl IntoIterator<Item = Suite>) {
        self.suites.extend(suites);
    }

    /// Takes the status from how the command ends: whether all holds, or why it could not run.
    /// JUnit readers look only at checks, so there is always one that is as grave.
    pub fn conclude(&mut self, ending: Result<bool, &str>) {
        let (status, message) = match ending {
            Ok(true) => (Status::Passed, ""),
            Ok(false) => (Status::Failed, "no case was checked, or the run was incomplete"),
            Err(cause) => (Status::Error, cause),
        };
        self.status = status;
        let is_told = |check: &Check| check.status == status && (ending.is_ok() || message.contains(&check.message));
        if status != Status::Passed && !self.checks().any(|(_, check)| is_told(check)) {
            self.suites.push(Suite::single("scopesmith", self.command, status, message));
        }
    }

    pub(super) fn checks(&self) -> impl Iterator<Item = (&Suite, &Check)> + Clone {
        self.suites.iter().flat_map(|suite| suite.checks.iter().map(move |check| (suite, check)))
    }
}
