//! Dalvik executables.

mod assemble;
mod debug;
mod events;
mod file;
mod ids;
mod instructions;
mod read;
mod write;

pub use self::assemble::{machine, size};
use self::file::DexFile;
pub use self::write::write;
use super::rules::UNREADABLE_METHOD;
use super::tables::Class;
use super::{decode, rules};
use crate::format::{Addressing, Decoder, Part, PartId, ReadError, Reader, Want};
use crate::model::Finding;

const SMAP_ANNOTATION: &str = "Ldalvik/annotation/SourceDebugExtension;";

pub static DECODER: Decoder = Decoder {
    description: "a dex file",
    extensions: &["dex"],
    recognises: |bytes| bytes.starts_with(b"dex\n"),
    open: |source| Ok(Box::new(DexFile::open(source.bytes)?)),
    rules: rules::ALL,
};

pub fn first_class(bytes: &[u8]) -> Result<Class<'_>, ReadError> {
    read::read_class(&DexFile::open(bytes)?, 0)
}

/// Each class is a part.
impl Reader for DexFile<'_> {
    fn addressing(&self) -> Addressing {
        Addressing::PerFunction
    }

    fn part_count(&self) -> usize {
        self.class_count().max(1)
    }

    fn read(&self, part: PartId, want: Want) -> Result<Part, ReadError> {
        let mut contents = match (part.0 < self.class_count()).then(|| read::read_class(self, part.0)) {
            Some(Ok(class)) => decode::decode(class, want),
            Some(Err(error)) => {
                let finding = Finding::new(&UNREADABLE_METHOD, format!("class definition {}: {error}", part.0));
                Part { functions: Vec::new(), findings: vec![finding] }
            }
            None => Part::default(),
        };
        if part.0 == 0 && want.lint {
            contents.findings.extend(self.check_checksum());
        }
        Ok(contents)
    }

    fn tables(&self) -> Result<String, ReadError> {
        (0..self.class_count()).map(|index| Ok(read::read_class(self, index)?.to_string())).collect()
    }
}
