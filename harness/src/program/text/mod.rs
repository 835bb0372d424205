//! The text of `.case` files. `docs/cases.md` describes it.

mod assertions;
mod expr;
mod parse;
mod print;

/// Version 2 adds computation. A case without any is written as version 1, which older releases read.
const CASE_VERSION: u32 = 2;
