//! Ark bytecode (`.abc`), as es2abc writes it for JavaScript, TypeScript and ArkTS.

mod names;
mod opcodes;
mod read;
mod rules;
#[cfg(test)]
mod tests;
pub mod view;
mod write;

pub use self::read::AbcFile;
use super::{Decoder, Encoder};

const MAGIC: &[u8] = b"PANDA\0\0\0";
const HEADER_SIZE: u32 = 60;
/// The checksum covers the file from here on.
const VERSION_OFFSET: usize = 12;

pub static DECODERS: &[&Decoder] = &[&Decoder {
    description: "Ark bytecode",
    extensions: &["abc"],
    recognises: is_abc,
    open: |source| Ok(Box::new(AbcFile::read(source.bytes, source.options)?)),
    rules: rules::ALL,
}];

pub static ENCODERS: &[&Encoder] = &[&write::ENCODER];

pub fn is_abc(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC)
}
