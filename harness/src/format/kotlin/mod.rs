//! Kotlin's inline markers, in class files and in dex, in the numbered and the legacy scheme.
//!
//! `class` and `dex` turn bytes into [`tables`] and back. `decode` turns tables into scope trees.

mod bytes;
mod class;
mod code;
mod decode;
mod dex;
mod names;
pub mod rules;
mod smap;
mod tables;

pub static DECODERS: &[&super::Decoder] = &[&class::DECODER, &dex::DECODER];
