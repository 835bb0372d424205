//! The lint rules for mapping files.

use crate::model::Rule;

pub static MALFORMED_LINE: Rule =
    Rule::unreadable("r8-malformed-line", "A line is no class, field, method or comment, or a class is over a limit.");
pub static CUT_SHORT: Rule = Rule::unreadable("r8-cut-short", "The mapping ends in the middle of a line.");
pub static WRONG_HASH: Rule = Rule::doubt(
    "r8-wrong-hash",
    "The text does not have the hash in the header, so it is cut short or has been edited.",
);
pub static MALFORMED_COMMENT: Rule =
    Rule::error("r8-malformed-comment", "A comment of R8's own lacks a field, or stands where it describes nothing.");
pub static DUPLICATE_CLASS: Rule = Rule::error("r8-duplicate-class", "Two classes have the same name after shrinking.");
pub static REVERSED_RANGE: Rule =
    Rule::error("r8-reversed-range", "A range of positions or lines ends before it starts.");
pub static UNEQUAL_RANGES: Rule = Rule::doubt(
    "r8-unequal-ranges",
    "A range of positions stands for several lines, but not for as many, so a position does not tell its line.",
);
pub static AMBIGUOUS: Rule =
    Rule::doubt("r8-ambiguous-position", "A position in one method has two meanings. The first is shown.");
pub static BAD_OUTLINE_POSITION: Rule =
    Rule::error("r8-bad-outline-position", "The call of an outline leads to a position that its method does not have.");
pub static BAD_REWRITE: Rule = Rule::error("r8-bad-rewrite", "A `rewriteFrame` removes all the frames of its stack.");
pub static NEEDS_VERSION: Rule = Rule::warning(
    "r8-comment-needs-version",
    "A comment of R8's own is newer than the version that the file declares, so retracers pass over it.",
);

pub static ALL: &[&Rule] = &[
    &MALFORMED_LINE,
    &CUT_SHORT,
    &WRONG_HASH,
    &MALFORMED_COMMENT,
    &DUPLICATE_CLASS,
    &REVERSED_RANGE,
    &UNEQUAL_RANGES,
    &AMBIGUOUS,
    &BAD_OUTLINE_POSITION,
    &BAD_REWRITE,
    &NEEDS_VERSION,
];
