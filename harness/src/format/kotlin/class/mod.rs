//! JVM class files.

mod assemble;
mod instructions;
mod pool;
mod read;
mod write;

pub use self::assemble::{machine, size};
pub use self::read::read;
pub use self::write::write;
use super::{decode, rules};
use crate::format::{Addressing, Decoder, Part, PartId, ReadError, Reader, Want};

const MAGIC: [u8; 4] = [0xca, 0xfe, 0xba, 0xbe];
const FIRST_MAJOR_VERSION: u16 = 45;

pub static DECODER: Decoder = Decoder {
    description: "a class file",
    extensions: &["class"],
    recognises,
    open: |source| Ok(Box::new(ClassFile(source.bytes))),
    rules: rules::ALL,
};

/// A universal Mach-O file has the same magic number, then a small count where the version would be.
fn recognises(bytes: &[u8]) -> bool {
    let Some(rest) = bytes.strip_prefix(&MAGIC) else { return false };
    rest.first_chunk().is_none_or(|&version| u32::from_be_bytes(version) >= FIRST_MAJOR_VERSION.into())
}

struct ClassFile<'a>(&'a [u8]);

impl Reader for ClassFile<'_> {
    fn addressing(&self) -> Addressing {
        Addressing::PerFunction
    }

    fn part_count(&self) -> usize {
        1
    }

    fn read(&self, _: PartId, want: Want) -> Result<Part, ReadError> {
        Ok(decode::decode(read(self.0)?, want))
    }

    fn tables(&self) -> Result<String, ReadError> {
        Ok(read(self.0)?.to_string())
    }
}
