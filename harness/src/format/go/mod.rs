//! The table from which Go's runtime prints its own stack traces, `pclntab`. Stripping a program leaves it in.
//!
//! It has functions, inlined calls, files and lines. It is only read.

mod read;
mod rules;
#[cfg(all(test, feature = "cli"))]
mod tests;

pub use self::read::{DECODER, GoInfo, open_beside_other_format};
use super::Family;

pub static FAMILY: Family =
    Family { decoders: &[], object_decoders: &[&read::DECODER], encoders: &[], rules: rules::ALL };
