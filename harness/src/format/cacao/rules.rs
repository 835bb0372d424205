//! The lint rules for negative line tables.

use crate::model::Rule;

pub static UNBALANCED: Rule = Rule::unreadable(
    "unbalanced-inline-rows",
    "The -2, callee and -1 rows of a call are not all there, in that order, or nest too deep.",
);
pub static UNKNOWN_METHOD: Rule =
    Rule::unreadable("unknown-method", "A method pointer is not in the method list, or is there twice.");
pub static OUT_OF_ORDER: Rule =
    Rule::error("rows-out-of-order", "A row's pc is below that of the row before it, or below its body's first pc.");
pub static OUTSIDE_CODE: Rule =
    Rule::error("row-outside-code", "A row's pc lies outside the method's code, or the method has none.");
pub static NOT_EXTENDED: Rule =
    Rule::error("line-not-sign-extended", "A line field is not a 32-bit value sign-extended to the word.");
pub static CALL_BEFORE_BODY: Rule = Rule::warning(
    "call-starts-before-body",
    "A -2 row's pc is below its -1 row's. Between them the VM's lookup gives only the outermost method, at line 0.",
);
pub static BODY_BEFORE_ROW: Rule = Rule::warning(
    "body-starts-before-row",
    "A body has code before its first row. There the VM's lookup gives only the outermost method, at line 0.",
);

pub static ALL: &[&Rule] =
    &[&UNBALANCED, &UNKNOWN_METHOD, &OUT_OF_ORDER, &OUTSIDE_CODE, &NOT_EXTENDED, &CALL_BEFORE_BODY, &BODY_BEFORE_ROW];
