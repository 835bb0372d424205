//! Parses the headers of one object file.

use object::read::macho::{FatArch, MachOFatFile};
use object::{FileKind, Object};

use crate::format::ReadError;

pub fn parse(bytes: &[u8]) -> Result<object::File<'_>, ReadError> {
    let bytes = thin(bytes)?;
    object::File::parse(bytes).map_err(|error| ReadError::Malformed {
        offset: elf_section_table(bytes).map_or(0, |offset| offset.min(bytes.len() as u64)),
        cause: format!("the headers are cut or corrupt in this file of {} bytes: {error}", bytes.len()),
    })
}

/// The table stands last in the file, so it is what a cut takes first.
fn elf_section_table(bytes: &[u8]) -> Option<u64> {
    use object::read::elf::FileHeader;
    fn offset<Header: FileHeader>(bytes: &[u8]) -> Option<u64> {
        let header = Header::parse(bytes).ok()?;
        Some(header.e_shoff(header.endian().ok()?).into())
    }
    offset::<object::elf::FileHeader64<object::Endianness>>(bytes)
        .or_else(|| offset::<object::elf::FileHeader32<object::Endianness>>(bytes))
}

/// The one architecture of a universal file; any other file as it is.
pub fn thin(bytes: &[u8]) -> Result<&[u8], ReadError> {
    fn only_slice<Arch: FatArch>(bytes: &[u8]) -> Result<&[u8], ReadError> {
        let malformed = |error: object::Error| ReadError::Malformed { offset: 0, cause: error.to_string() };
        match MachOFatFile::<Arch>::parse(bytes).map_err(malformed)?.arches() {
            [only] => only.data(bytes).map_err(malformed),
            several => Err(ReadError::Unsupported(format!(
                "a universal file with {} architectures, whose addresses overlap; extract one with `lipo -thin`",
                several.len()
            ))),
        }
    }
    match FileKind::parse(bytes) {
        Ok(FileKind::MachOFat32) => only_slice::<object::macho::FatArch32>(bytes),
        Ok(FileKind::MachOFat64) => only_slice::<object::macho::FatArch64>(bytes),
        _ => Ok(bytes),
    }
}

/// Whether the file's code has yet to be given addresses.
pub fn is_relocatable(object: &object::File<'_>) -> bool {
    object.kind() == object::ObjectKind::Relocatable
}
