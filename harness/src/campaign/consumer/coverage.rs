//! Counts what a reader's answers left unchecked, by never telling it.

use crate::campaign::{Figure, Verdict};
use crate::stack::{ComparedFrame, JudgedAnswer};

/// A part of a frame that a reader may leave out.
struct OptionalField {
    /// The figures: how many were due, and how many of those were in a run that told none.
    due: Figure,
    unchecked: Figure,
    /// How many the right frame has.
    count: fn(&ComparedFrame) -> usize,
    is_told: fn(&ComparedFrame) -> bool,
}

static FIELDS: [OptionalField; 4] = [
    OptionalField {
        due: Figure::Kinds,
        unchecked: Figure::KindsUnchecked,
        count: |_| 1,
        is_told: |frame| frame.kind.is_some(),
    },
    OptionalField {
        due: Figure::Columns,
        unchecked: Figure::ColumnsUnchecked,
        count: |frame| frame.position.column.is_some().into(),
        is_told: |frame| frame.position.column.is_some(),
    },
    OptionalField {
        due: Figure::Variables,
        unchecked: Figure::VariablesUnchecked,
        count: |frame| frame.variables.as_ref().map_or(0, Vec::len),
        is_told: |frame| frame.variables.is_some(),
    },
    OptionalField {
        due: Figure::Scopes,
        unchecked: Figure::ScopesUnchecked,
        count: |frame| frame.variables.iter().flatten().filter(|variable| variable.storage.is_some()).count(),
        is_told: |frame| frame.variables.iter().flatten().any(|variable| variable.storage.is_some()),
    },
];

/// Adds one run of the reader. A stack of the wrong depth has failed anyway, and does not count.
pub fn count(verdict: &mut Verdict, answers: &[JudgedAnswer<'_>]) {
    let aligned = || answers.iter().filter(|answer| answer.right.len() == answer.found.len());
    for field in &FIELDS {
        let due = aligned().flat_map(|answer| answer.right).map(field.count).sum();
        let is_told = answers.iter().flat_map(|answer| &answer.found).any(field.is_told);
        // Only some formats have scopes.
        if due == 0 && field.due == Figure::Scopes {
            continue;
        }
        verdict.count(field.due, due);
        verdict.count(field.unchecked, if is_told { 0 } else { due });
    }
}
