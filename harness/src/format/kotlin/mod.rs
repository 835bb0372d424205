//! Kotlin's inline markers, in class files and in dex, in the numbered and the legacy scheme.
//!
//! `class` and `dex` turn bytes into [`tables`] and back. `decode` turns tables into scope
//! trees, and `encode` turns cases into tables.

pub mod by_start;
mod bytes;
mod class;
mod code;
mod decode;
mod dex;
mod encode;
mod machine;
mod names;
pub mod rules;
mod smap;
mod tables;
#[cfg(test)]
mod tests;

pub use encode::ENCODERS;

pub static DECODERS: &[&super::Decoder] = &[&class::DECODER, &dex::DECODER];
