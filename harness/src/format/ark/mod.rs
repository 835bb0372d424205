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
use crate::model::{Function, ScopeId};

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

/// Erases the identity of a method's variables. Most have no namesakes, and sorting is then all that it takes.
fn merge_namesakes(function: &mut Function) {
    let variables = &mut function[ScopeId::ROOT].variables;
    variables.sort_by(|a, b| a.name.cmp(&b.name));
    if variables.windows(2).any(|pair| pair[0].name == pair[1].name) {
        function.erase_variable_identity();
    }
}
