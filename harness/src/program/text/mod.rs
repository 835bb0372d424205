//! The text of `.case` files. `docs/cases.md` describes it.

mod assertions;
mod expr;
mod located;
mod parse;
mod print;

/// Version 2 adds computation, version 3 objects and returns from a lambda or a `try`, and version 4 more types and
/// statements. A case is written in the lowest version that holds it, so that older releases read it.
const CASE_VERSION: u32 = 4;
