//! CodeView, the debug format of Windows programs: in COFF objects, and in the PDB that a linker gathers it in.
//!
//! It stores no call position. Each frame has line rows of its own, and those of a caller go on over the code of its callees.

mod read;
mod records;
mod rules;
#[cfg(test)]
mod tests;
mod write;

pub use self::write::IMAGE_BASE;
use super::Family;

pub static FAMILY: Family = Family {
    decoders: &[&read::PDB_DECODER],
    object_decoders: &[&read::DECODER],
    encoders: &[&write::ENCODER],
    rules: rules::ALL,
};
