//! The negative line table.

pub static DECODERS: &[&super::Decoder] = &[];
pub static ENCODERS: &[&super::Encoder] = &[];
