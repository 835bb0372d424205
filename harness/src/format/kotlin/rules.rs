//! What can be wrong in a class or a dex file.

use crate::model::Rule;

pub static UNREADABLE_METHOD: Rule =
    Rule::unreadable("unreadable-method", "A class's or a method's code or debug tables are cut or corrupt.");
pub static DEX_CHECKSUM: Rule = Rule::error("dex-checksum", "A dex file does not match the checksum in its header.");
pub static OUTSIDE_CODE: Rule =
    Rule::error("entry-outside-code", "A local variable or a line entry lies beyond the method's code.");
pub static MALFORMED_MARKER: Rule =
    Rule::error("malformed-marker", "A numbered marker has too few or too many fields, or one that is no number.");
pub static FOREIGN_SCOPE_NUMBER: Rule =
    Rule::error("foreign-scope-number", "A variable carries the number of a scope that does not declare it.");
pub static UNKNOWN_SCOPE_NUMBER: Rule =
    Rule::error("unknown-scope-number", "A variable carries a scope number that no marker has.");
pub static DUPLICATE_SCOPE_NUMBER: Rule =
    Rule::error("duplicate-scope-number", "Two different inlined calls of one method have the same scope number.");
pub static BAD_CALL_LINE: Rule =
    Rule::error("bad-call-line", "A call line is negative, zero, outside the SMAP or in another function.");
pub static SURROUNDING_NOT_LIVE: Rule =
    Rule::error("surrounding-scope-not-live", "A lambda's surrounding scope is not on the stack while it runs.");
pub static SURROUNDING_CYCLE: Rule =
    Rule::error("surrounding-scope-cycle", "Following surrounding scopes from a lambda leads back to it.");
pub static WRONG_SURROUNDING: Rule = Rule::error(
    "wrong-surrounding-scope",
    "A lambda's surrounding scope is live, but is not the one that it stands in.",
);
pub static DEFAULT_LAMBDA_SCOPE: Rule = Rule::warning(
    "default-lambda-scope",
    "A default lambda is shown the caller's variables, not those of the function that declares it.",
);
pub static BAD_INLINE_DEPTH: Rule =
    Rule::error("bad-inline-depth", "A legacy name has a number of $iv suffixes that fits no frame around it.");
pub static MIXED_SCHEMES: Rule =
    Rule::error("mixed-schemes", "One method has both scope numbers and legacy inline names.");
pub static CROSSING_RANGES: Rule =
    Rule::error("crossing-ranges", "Two markers overlap, and neither lies inside the other.");
pub static ENDS_BEFORE_THROW: Rule = Rule::warning(
    "marker-ends-before-throw",
    "In dex, a marker ends one instruction early, at a throw, while a frame that it calls goes on.",
);
pub static BROKEN_SMAP: Rule =
    Rule::unreadable("broken-smap", "The SMAP does not parse, names an undeclared file or maps one line twice.");
pub static LINE_OUTSIDE_SMAP: Rule =
    Rule::error("line-outside-smap", "The line table holds a line that the class's SMAP does not map.");
pub static MISSING_SMAP: Rule =
    Rule::warning("missing-smap", "A class has inlined functions but no SMAP, so their lines have no source.");
pub static SEARCH_GAVE_UP: Rule = Rule::doubt(
    "search-gave-up",
    "A method is too tangled to follow every value, so one call or variable may be shown as several.",
);
pub static SHRUNK: Rule = Rule::doubt(
    "shrunk-without-mapping",
    "A shrinker has renamed and renumbered the class, and no mapping was given, so its names and lines are not the source's.",
);

pub static ALL: &[&Rule] = &[
    &UNREADABLE_METHOD,
    &DEX_CHECKSUM,
    &OUTSIDE_CODE,
    &MALFORMED_MARKER,
    &FOREIGN_SCOPE_NUMBER,
    &UNKNOWN_SCOPE_NUMBER,
    &DUPLICATE_SCOPE_NUMBER,
    &BAD_CALL_LINE,
    &SURROUNDING_NOT_LIVE,
    &SURROUNDING_CYCLE,
    &WRONG_SURROUNDING,
    &DEFAULT_LAMBDA_SCOPE,
    &BAD_INLINE_DEPTH,
    &MIXED_SCHEMES,
    &CROSSING_RANGES,
    &ENDS_BEFORE_THROW,
    &BROKEN_SMAP,
    &LINE_OUTSIDE_SMAP,
    &MISSING_SMAP,
    &SEARCH_GAVE_UP,
    &SHRUNK,
];
