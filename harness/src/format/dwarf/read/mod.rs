//! The DWARF decoder.

pub static DECODERS: &[&crate::format::Decoder] = &[];
