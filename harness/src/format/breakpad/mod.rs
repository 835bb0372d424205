//! Breakpad's `.sym` files, which crash reporters read in place of DWARF or a PDB. A converter such as `dump_syms` makes them.
//!
//! They have functions, inlined calls, files and lines, at offsets from the module's load address.

mod read;
mod rules;
#[cfg(test)]
mod tests;
mod write;

use super::Family;

pub static FAMILY: Family =
    Family { decoders: &[&read::DECODER], object_decoders: &[], encoders: &[&write::ENCODER], rules: rules::ALL };
