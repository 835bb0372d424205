//! The kotlin format.

pub static DECODERS: &[&super::Decoder] = &[];
