//! Judges the stack that somebody else's reader gives, for `test-consumer` and for the library. Spelling never counts.

use std::cmp::Reverse;

use super::difference::StackDifference;
use super::frame::ComparedFrame;
use super::paths::PathRule;
use super::tolerance::Tolerance;
use crate::model::Name;

/// What a reader says about a pc, and the right stack that it comes closest to.
pub struct JudgedAnswer<'r> {
    pub right: &'r [ComparedFrame],
    /// Respelled as `right` is, wherever the two mean the same.
    pub found: Vec<ComparedFrame>,
    /// The gravest about frames, and the gravest about variables.
    pub faults: Vec<StackDifference>,
}

/// A function's cold part has a symbol of its own, which a reader may give as its name.
pub fn without_cold_suffix(function: &str) -> &str {
    function.strip_suffix(".cold").unwrap_or(function)
}

pub fn judge_answer<'r>(right: &'r [ComparedFrame], found: &[ComparedFrame], tolerance: Tolerance) -> JudgedAnswer<'r> {
    let mut found = found.to_vec();
    for file in found.iter_mut().filter_map(|frame| frame.position.file.as_mut()) {
        if let Some(spelling) = spelling_in(right, file) {
            *file = spelling.clone();
        }
    }
    let mut faults = Tolerance { needs_file_only_with_line: true, ..tolerance }.differences(right, &found);
    faults.sort_by_key(|fault| fault.kind);
    faults.dedup_by_key(|fault| fault.kind.is_of_variables());
    JudgedAnswer { right, found, faults }
}

/// The file of the stack that a reader means. `/build/lib/a.c` could be `a.c` or `lib/a.c`, and is the longer.
fn spelling_in<'r>(stack: &'r [ComparedFrame], printed: &Name) -> Option<&'r Name> {
    let files = stack.iter().filter_map(|frame| frame.position.file.as_ref());
    let candidates = files.filter(|file| PathRule::FolderAddedOrRemoved.matches(file, printed));
    candidates.max_by_key(|file| (*file == printed, file.len()))
}

impl JudgedAnswer<'_> {
    /// Where several stacks are right, the answer is held to the one with the least of this.
    pub fn distance(&self) -> impl Ord + use<> {
        (self.right.len() != self.found.len(), self.faults.first().map(|fault| Reverse(fault.kind)))
    }
}
