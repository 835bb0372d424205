//! Compares two stacks, frame by frame from the innermost.

use std::fmt;

use super::difference::{DifferenceKind, Note, OrNone, StackDifference};
use super::frame::ComparedFrame;
use super::leeway::Leeway;
use super::paths::PathRule;
use super::variables::VariableTolerance;
use crate::model::{FrameKind, Position};

/// What a stack may differ in from the expected one.
#[derive(Clone, Copy, Debug)]
pub struct Tolerance {
    /// A frame that either side calls a lambda may have any name.
    pub ignores_lambda_names: bool,
    pub paths: PathRule,
    pub file: Leeway,
    /// Where no line is expected, the file may be left out.
    pub needs_file_only_with_line: bool,
    pub line: Leeway,
    pub column: Leeway,
    pub kind: Leeway,
    pub variables: VariableTolerance,
}

impl Tolerance {
    /// Every fact counts.
    pub const NONE: Self = Self {
        ignores_lambda_names: false,
        paths: PathRule::Exact,
        file: Leeway::None,
        needs_file_only_with_line: false,
        line: Leeway::None,
        column: Leeway::None,
        kind: Leeway::None,
        variables: VariableTolerance::NONE,
    };

    /// All of them, innermost frame first. Stacks of unequal depth have just one.
    pub fn differences(&self, expected: &[ComparedFrame], found: &[ComparedFrame]) -> Vec<StackDifference> {
        if expected.len() != found.len() {
            let kind =
                if found.len() < expected.len() { DifferenceKind::MissingFrame } else { DifferenceKind::ExtraFrame };
            let frame = self.agreeing_frames(expected, found);
            let unit = if expected.len() == 1 { "frame" } else { "frames" };
            let message = format!("the stack is {} {unit} deep, and the tool gives {}", expected.len(), found.len());
            return vec![StackDifference { kind, frame, message }];
        }
        let mut differences = Vec::new();
        for (frame, (expected, found)) in expected.iter().zip(found).enumerate() {
            self.compare_frames(expected, found, &mut |kind, what| {
                let message = format!("frame {frame} ({}) {what}", OrNone(&expected.function));
                differences.push(StackDifference { kind, frame, message });
            });
        }
        differences
    }

    /// Whether there are no differences.
    pub fn accepts(&self, expected: &[ComparedFrame], found: &[ComparedFrame]) -> bool {
        expected.len() == found.len() && self.agreeing_frames(expected, found) == expected.len()
    }

    pub fn accepts_position(&self, expected: &Position, found: &Position) -> bool {
        self.accepts_file(expected, found) && self.accepts_line(expected, found) && self.accepts_column(expected, found)
    }

    pub fn accepts_file(&self, expected: &Position, found: &Position) -> bool {
        if self.needs_file_only_with_line && expected.line.is_none() && found.file.is_none() {
            return true;
        }
        let is_same = |expected, found| self.paths.matches(expected, found);
        self.file.allows_by(expected.file.as_deref(), found.file.as_deref(), is_same)
    }

    pub fn accepts_line(&self, expected: &Position, found: &Position) -> bool {
        self.line.allows(expected.line, found.line)
    }

    fn accepts_column(&self, expected: &Position, found: &Position) -> bool {
        self.column.allows(expected.column, found.column)
    }

    /// How many frames, from the innermost, have no difference.
    fn agreeing_frames(&self, expected: &[ComparedFrame], found: &[ComparedFrame]) -> usize {
        let agree = |&(expected, found): &(&ComparedFrame, &ComparedFrame)| {
            let mut differs = false;
            self.compare_frames(expected, found, &mut |_, _| differs = true);
            !differs
        };
        expected.iter().zip(found).take_while(agree).count()
    }

    fn compare_frames(&self, expected: &ComparedFrame, found: &ComparedFrame, note: &mut Note<'_>) {
        let has_any_name = self.ignores_lambda_names && [expected.kind, found.kind].contains(&Some(FrameKind::Lambda));
        // Some formats give a lambda no name, and a tool may say so in either way.
        let is_same_name = expected.function.as_deref().unwrap_or("") == found.function.as_deref().unwrap_or("");
        if !has_any_name && !is_same_name {
            note_fact(note, DifferenceKind::WrongFunction, "name", &expected.function, &found.function);
        }
        let (expected_at, found_at) = (&expected.position, &found.position);
        if !self.accepts_file(expected_at, found_at) {
            note_fact(note, DifferenceKind::WrongFile, "file", &expected_at.file, &found_at.file);
        }
        if !self.accepts_line(expected_at, found_at) {
            note_fact(note, DifferenceKind::WrongLine, "line", &expected_at.line, &found_at.line);
        }
        if !self.accepts_column(expected_at, found_at) {
            note_fact(note, DifferenceKind::WrongColumn, "column", &expected_at.column, &found_at.column);
        }
        if !self.kind.allows(expected.kind, found.kind) {
            let (expected, found) = (expected.kind.map(FrameKind::keyword), found.kind.map(FrameKind::keyword));
            note_fact(note, DifferenceKind::WrongKind, "kind", &expected, &found);
        }
        // The variables of the wrong function are no news.
        if (has_any_name || is_same_name)
            && let (Some(expected), Some(found)) = (&expected.variables, &found.variables)
        {
            self.variables.compare(expected, found, note);
        }
    }
}

fn note_fact<T: fmt::Display>(
    note: &mut Note<'_>,
    kind: DifferenceKind,
    fact: &str,
    expected: &Option<T>,
    found: &Option<T>,
) {
    note(kind, format_args!("has the {fact} {}, and the tool gives {}", OrNone(expected), OrNone(found)));
}
