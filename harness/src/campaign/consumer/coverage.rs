//! Counts what a reader's answers left unchecked, by never telling it.

use super::judge::JudgedAnswer;
use crate::campaign::Verdict;
use crate::tools::consumer::AnswerFrame;

/// A part of a frame that a reader may leave out.
pub struct Field {
    /// The figures: how many were due, and how many of those were in a run that told none.
    pub due: &'static str,
    pub unchecked: &'static str,
    /// How many the right frame has.
    count: fn(&AnswerFrame) -> usize,
    is_told: fn(&AnswerFrame) -> bool,
}

pub static FIELDS: [Field; 3] = [
    Field { due: "kinds", unchecked: "kinds-unchecked", count: |_| 1, is_told: |frame| frame.kind.is_some() },
    Field {
        due: "columns",
        unchecked: "columns-unchecked",
        count: |frame| frame.position.column.is_some().into(),
        is_told: |frame| frame.position.column.is_some(),
    },
    Field {
        due: "variables",
        unchecked: "variables-unchecked",
        count: |frame| frame.variables.as_ref().map_or(0, Vec::len),
        is_told: |frame| frame.variables.is_some(),
    },
];

/// Adds one run of the reader. A stack of the wrong depth has failed anyway, and does not count.
pub fn count(verdict: &mut Verdict, answers: &[JudgedAnswer<'_>]) {
    let aligned = || answers.iter().filter(|answer| answer.right.len() == answer.found.len());
    for field in &FIELDS {
        let due = aligned().flat_map(|answer| answer.right).map(field.count).sum();
        let is_told = answers.iter().flat_map(|answer| &answer.found).any(field.is_told);
        verdict.count(field.due, due);
        verdict.count(field.unchecked, if is_told { 0 } else { due });
    }
}
