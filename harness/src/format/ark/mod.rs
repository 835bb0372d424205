//! The ark format.

pub static DECODERS: &[&super::Decoder] = &[];
