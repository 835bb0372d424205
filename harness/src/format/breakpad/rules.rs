//! The lint rules for Breakpad's files.

use crate::model::Rule;

pub static MALFORMED_LINE: Rule = Rule::unreadable(
    "breakpad-malformed-line",
    "A record lacks a field or belongs to no function, or a function's calls are over a limit.",
);
pub static UNKNOWN_NUMBER: Rule =
    Rule::error("breakpad-unknown-number", "A record names a file or an inlined function that is not listed.");
pub static DUPLICATE_NUMBER: Rule =
    Rule::error("breakpad-duplicate-number", "Two files, or two inlined functions, have one number.");
pub static OUTSIDE_PARENT: Rule = Rule::lost_frame(
    "breakpad-outside-parent",
    "An inlined call covers code that nothing one level up does, so readers never reach it there.",
);
pub static OVERLAP: Rule =
    Rule::lost_frame("breakpad-overlap", "Two lines, or two inlined calls of one depth, share code.");
pub static LINE_OUTSIDE_FUNCTION: Rule =
    Rule::warning("breakpad-line-outside-function", "A line covers code outside its function, where no reader looks.");
pub static UNNAMED: Rule =
    Rule::warning("breakpad-unnamed", "The converter has not found the name of a function or an inlined call.");

pub static ALL: &[&Rule] =
    &[&MALFORMED_LINE, &UNKNOWN_NUMBER, &DUPLICATE_NUMBER, &OUTSIDE_PARENT, &OVERLAP, &LINE_OUTSIDE_FUNCTION, &UNNAMED];
