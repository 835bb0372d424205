//! CACAO's negative line table, in a binary and a text container of our own.

mod binary;
mod read;
mod rules;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod write;

use super::Family;

pub static FAMILY: Family =
    Family { decoders: &[&read::DECODER], object_decoders: &[], encoders: &[&write::ENCODER], rules: rules::ALL };
