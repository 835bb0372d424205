//! The lint rules for CodeView.

use crate::model::Rule;

pub static MALFORMED: Rule = Rule::unreadable(
    "codeview-malformed",
    "A stream, subsection, record or annotation is cut or corrupt, a scope is not closed, or a module is over a limit.",
);
pub static BAD_SCOPE_LINK: Rule = Rule::error(
    "codeview-bad-scope-link",
    "A scope's parent or end offset leads to the wrong record, or the wrong kind of record ends it.",
);
pub static MISSING_INLINEE: Rule = Rule::error(
    "codeview-missing-inlinee",
    "An inline site names no function, or one that has no starting line in the module.",
);
pub static FOREIGN_INLINEE: Rule = Rule::doubt(
    "codeview-inlinee-of-other-module",
    "An inline site names its function through another module's table, and that module is not there or does not have it.",
);
pub static AMBIGUOUS_INLINEE: Rule = Rule::doubt(
    "codeview-inlinee-has-two-starts",
    "Two inlined functions share an id and start on different lines, and a site cannot say which of them it is.",
);
pub static BAD_FILE: Rule = Rule::error("codeview-bad-file", "A file is not an entry of the module's checksums.");
pub static BAD_LINE: Rule = Rule::error("codeview-bad-line", "Annotations move a line below 0, or beyond 24 bits.");
pub static OUTSIDE_PARENT: Rule = Rule::lost_frame(
    "codeview-outside-parent",
    "An inline site covers code for which its caller has no row, or a block covers code outside its function.",
);
pub static OVERLAPPING_ROWS: Rule =
    Rule::error("codeview-overlapping-rows", "Two calls from one frame share code, or two rows of one site do.");
pub static BAD_GAP: Rule = Rule::error("codeview-bad-gap", "A gap in a variable's range lies outside that range.");
pub static OPEN_ROW: Rule =
    Rule::warning("codeview-open-row", "A site's last row has no length, so readers guess where the call ends.");
pub static CALL_LINE_VARIES: Rule = Rule::warning(
    "codeview-call-line-varies",
    "A caller stands on several lines during one inlined call, which is then shown as several calls.",
);

pub static ALL: &[&Rule] = &[
    &MALFORMED,
    &BAD_SCOPE_LINK,
    &MISSING_INLINEE,
    &FOREIGN_INLINEE,
    &AMBIGUOUS_INLINEE,
    &BAD_FILE,
    &BAD_LINE,
    &OUTSIDE_PARENT,
    &OVERLAPPING_ROWS,
    &BAD_GAP,
    &OPEN_ROW,
    &CALL_LINE_VARIES,
];
