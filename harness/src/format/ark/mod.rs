//! Ark bytecode (`.abc`), which OpenHarmony's compiler es2abc writes for JavaScript, TypeScript and ArkTS.

mod names;
mod opcodes;
mod read;
mod rules;
#[cfg(test)]
mod tests;
pub mod view;
mod write;

pub use self::read::AbcFile;
use super::{Archived, Decoder, Family};

const MAGIC: &[u8] = b"PANDA\0\0\0";
const HEADER_SIZE: u32 = 60;
/// The checksum covers the file from here on.
const VERSION_OFFSET: usize = 12;

static DECODER: Decoder = Decoder {
    description: "Ark bytecode",
    extensions: &["abc"],
    recognises: is_abc,
    open: |source| Ok(Box::new(AbcFile::read(source.bytes, source.options)?)),
    archived: Archived::InParts,
};

pub static FAMILY: Family =
    Family { decoders: &[&DECODER], object_decoders: &[], encoders: &[&write::ENCODER], rules: rules::ALL };

pub fn is_abc(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC)
}
