//! The mapping files of R8 and ProGuard, which say what each name and line of a shrunk program was before.

mod names;
mod read;
mod rules;
#[cfg(test)]
mod tests;
mod write;

pub use self::read::{MappedReadings, MappingFile, MappingRetracer, TraceContext};
use super::Family;

pub static FAMILY: Family =
    Family { decoders: &[&read::DECODER], object_decoders: &[], encoders: &[&write::ENCODER], rules: rules::ALL };
