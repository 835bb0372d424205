//! The lint rules for `pclntab`, the table from which a Go program prints its stack traces.

use crate::model::Rule;

pub static MALFORMED: Rule =
    Rule::unreadable("go-malformed", "A function's record or one of its tables is cut, or refers to nothing.");
pub static BAD_MARK: Rule = Rule::unreadable(
    "go-bad-inline-mark",
    "The instruction that stands for an inlined call lies outside the function, or in that call itself.",
);

pub static ALL: &[&Rule] = &[&MALFORMED, &BAD_MARK];
