//! Reads JVM class files into the tables that they have in common with dex files.

mod instructions;
pub mod pool;
mod tables;

pub use self::tables::read;
use super::decode;
use crate::bytes::ReadError;
use crate::container::Source;
use crate::format::kotlin::class::MAGIC;
use crate::format::{Addressing, Archived, DebugInfo, Decoder, Part, PartId, Want};

const FIRST_MAJOR_VERSION: u16 = 45;

pub static DECODER: Decoder = Decoder {
    description: "a class file",
    extensions: &["class"],
    recognises,
    open: |source| Ok(Box::new(ClassFile(source))),
    archived: Archived::AsOnePart,
};

/// A universal Mach-O file has the same magic number, then a small count where the version would be.
fn recognises(bytes: &[u8]) -> bool {
    let Some(rest) = bytes.strip_prefix(&MAGIC) else { return false };
    rest.first_chunk().is_none_or(|&version| u32::from_be_bytes(version) >= FIRST_MAJOR_VERSION.into())
}

struct ClassFile<'a>(Source<'a>);

impl DebugInfo for ClassFile<'_> {
    fn addressing(&self) -> Addressing {
        Addressing::PerFunction
    }

    fn part_count(&self) -> usize {
        1
    }

    fn read(&self, _: PartId, want: Want) -> Result<Part, ReadError> {
        decode(read(self.0.bytes)?, want, self.0.companions.mapping())
    }

    fn tables(&self) -> Result<String, ReadError> {
        Ok(read(self.0.bytes)?.to_string())
    }
}
