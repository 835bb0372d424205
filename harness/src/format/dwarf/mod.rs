//! DWARF, the debug format of native code.

mod read;
pub mod rules;
#[cfg(test)]
mod tests;
mod write;

pub use self::write::{
    Activation, IsolatedExpression, IsolatedProgram, LOAD_ADDRESS, NEEDED_TO_RUN, StackType, first_stops,
    tree_with_slots, with_hole,
};
use super::Family;

pub static FAMILY: Family =
    Family { decoders: &[], object_decoders: &[&read::DECODER], encoders: &[&write::ENCODER], rules: rules::ALL };
