//! CACAO's negative line table, in a binary and a text container of our own.

mod binary;
mod decode;
mod encode;
mod table;
#[cfg(test)]
mod tests;
mod text;

pub static DECODERS: &[&super::Decoder] = &[&decode::DECODER];
pub static ENCODERS: &[&super::Encoder] = &[&encode::ENCODER];
