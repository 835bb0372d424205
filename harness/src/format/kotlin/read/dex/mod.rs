//! Reads Dalvik executables into the tables that they have in common with class files.

mod code_item;
mod debug;
mod file;
mod instructions;
mod tables;

use self::file::DexFile;
use super::decode;
use crate::bytes::{Cursor, ReadError};
use crate::container::Mapping;
use crate::format::kotlin::rules::UNREADABLE_METHOD;
use crate::format::kotlin::tables::Class;
use crate::format::{Addressing, Archived, DebugInfo, Decoder, Part, PartId, Want};
use crate::model::{Finding, Name};

pub static DECODER: Decoder = Decoder {
    description: "a dex file",
    extensions: &["dex"],
    recognises: |bytes| bytes.starts_with(b"dex\n"),
    open: |source| Ok(Box::new(DexInfo { file: open(source.bytes)?, mapping: source.companions.mapping() })),
    archived: Archived::AsOnePart,
};

fn open(bytes: &[u8]) -> Result<DexFile<'_>, ReadError> {
    let file = DexFile::open(bytes)?;
    tables::check_sharing(&file).map(|()| file)
}

/// Each class's tables, read on demand.
pub fn classes(bytes: &[u8]) -> Result<impl Iterator<Item = Result<Class<'_>, ReadError>>, ReadError> {
    let file = open(bytes)?;
    Ok((0..file.class_count()).map(move |index| tables::read_class(&file, index)))
}

pub fn class(bytes: &[u8], index: usize) -> Result<Class<'_>, ReadError> {
    tables::read_class(&DexFile::open(bytes)?, index)
}

pub fn class_names(bytes: &[u8]) -> Result<Vec<Name>, ReadError> {
    let file = open(bytes)?;
    let name = |mut definition: Cursor<'_>| file.class_name(definition.le32()?, &definition);
    (0..file.class_count()).map(|index| name(file.class_definition(index))).collect()
}

struct DexInfo<'a> {
    file: DexFile<'a>,
    mapping: Option<&'a dyn Mapping>,
}

/// Each class is a part.
impl DebugInfo for DexInfo<'_> {
    fn addressing(&self) -> Addressing {
        Addressing::PerFunction
    }

    fn part_count(&self) -> usize {
        self.file.class_count().max(1)
    }

    fn read(&self, part: PartId, want: Want) -> Result<Part, ReadError> {
        let mut contents = Part::default();
        if part.0 < self.file.class_count() {
            match tables::read_class(&self.file, part.0) {
                Ok(class) => contents = decode(class, want, self.mapping)?,
                Err(error) => {
                    contents
                        .findings
                        .push(Finding::new(&UNREADABLE_METHOD, format!("class definition {}: {error}", part.0)));
                }
            }
        }
        if part.0 == 0 && want.lint {
            contents.findings.extend(self.file.check_checksum());
        }
        Ok(contents)
    }

    fn tables(&self) -> Result<String, ReadError> {
        (0..self.file.class_count()).map(|index| Ok(tables::read_class(&self.file, index)?.to_string())).collect()
    }
}
