//! The frames of a JVM stack trace, as mappings and class files restore them.

use std::fmt;

use serde::Serialize;

use crate::model::{FrameKind, Name, Pc};

/// One `at` line. It serializes as `retrace --json` prints it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct TraceFrame {
    /// With dots.
    pub class: Name,
    #[serde(rename = "function")]
    pub method: Name,
    pub kind: FrameKind,
    pub file: Option<Name>,
    pub line: Option<u32>,
}

impl fmt::Display for TraceFrame {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file = self.file.as_deref().unwrap_or("Unknown Source");
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        write!(out, "{}.{}({file}{line})", self.class.as_str(), self.method.as_str())
    }
}

/// A trace that a shrunk program could print, and what a retracer must make of it.
pub struct TraceQuery {
    /// The class of the exception.
    pub thrown: &'static str,
    /// Where it was thrown, in the method that the program has.
    pub position: Pc,
    /// Top first: class, method and position.
    pub frames: Vec<(Name, Name, u32)>,
    /// The true stack, and then any others that the mapping cannot tell from it.
    pub right: Vec<Vec<TraceFrame>>,
}
