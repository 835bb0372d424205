//! Ark bytecode (`.abc`), as es2abc writes it for JavaScript, TypeScript and ArkTS.

mod names;
mod opcodes;
mod read;
mod rules;
pub mod view;

use super::Decoder;

const MAGIC: &[u8] = b"PANDA\0\0\0";

pub static DECODERS: &[&Decoder] = &[&Decoder {
    description: "Ark bytecode",
    extensions: &["abc"],
    recognises: is_abc,
    open: |source| Ok(Box::new(read::AbcFile::read(source.bytes, source.options)?)),
    rules: rules::ALL,
}];

pub fn is_abc(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC)
}
