//! The text of `.case` files. `docs/cases.md` describes it.

mod assertions;
mod parse;
mod print;

const CASE_VERSION: u32 = 1;
