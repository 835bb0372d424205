//! The DWARF encoder.

pub static ENCODERS: &[&crate::format::Encoder] = &[];
