//! The frames of a JVM stack trace, as mappings and class files restore them.

use std::fmt;

use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::model::{FrameKind, Name, Pc};
use crate::text::on_one_line;

/// How many readings a frame has at most, unless the user says otherwise.
pub const DEFAULT_MAX_READINGS: usize = 256;

/// A frame as the running program printed it: `a.b.c(SourceFile:3)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PrintedFrame<'l> {
    pub class: &'l str,
    pub method: &'l str,
    /// What the brackets hold, without the number.
    pub source: &'l str,
    pub number: Option<u32>,
}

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
        let [class, method, file] = [&self.class, &self.method, file].map(on_one_line);
        match self.line {
            Some(line) => write!(out, "{class}.{method}({file}:{line})"),
            None => write!(out, "{class}.{method}({file})"),
        }
    }
}

/// The stacks that one printed frame may stand for, each once and innermost frame first.
pub struct Readings {
    stacks: Vec<Vec<TraceFrame>>,
    /// Empty until there is a second stack, as most frames have only one.
    seen: FxHashSet<Vec<TraceFrame>>,
    limit: usize,
    /// There are more than the limit, or may be.
    pub is_cut: bool,
}

impl Readings {
    pub fn new(limit: usize) -> Self {
        Self { stacks: Vec::new(), seen: FxHashSet::default(), limit, is_cut: false }
    }

    pub fn add(&mut self, stack: Vec<TraceFrame>) {
        if self.stacks.first() == Some(&stack) || self.seen.contains(&stack) {
            return;
        }
        if self.stacks.len() >= self.limit {
            self.is_cut = true;
            return;
        }
        if !self.stacks.is_empty() {
            self.seen.insert(stack.clone());
        }
        self.stacks.push(stack);
    }

    /// By their top frames, as R8's Retrace has them. Nothing may be added afterwards.
    pub fn sort(&mut self) {
        fn top(stack: &[TraceFrame]) -> Option<(&Name, &Name, Option<u32>)> {
            stack.first().map(|frame| (&frame.class, &frame.method, frame.line))
        }
        self.stacks.sort_by(|a, b| top(a).cmp(&top(b)));
    }

    pub fn stacks(&self) -> &[Vec<TraceFrame>] {
        &self.stacks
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
