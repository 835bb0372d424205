//! Kotlin's inline markers, in class files and in dex, in the numbered and the legacy scheme.
//!
//! Both kinds of file hold the same debug [`tables`]. `read` goes from bytes through those to scope trees, and `write`
//! from cases through those to bytes.

pub mod call_tags;
mod class;
mod code;
mod dex;
mod names;
mod read;
pub mod rules;
mod smap;
mod tables;
#[cfg(test)]
mod tests;
mod write;

pub use self::read::{by_start, stack_traces};
use super::Family;

pub static FAMILY: Family = Family {
    decoders: &[&read::class::DECODER, &read::dex::DECODER],
    object_decoders: &[],
    encoders: write::ENCODERS,
    rules: rules::ALL,
};
