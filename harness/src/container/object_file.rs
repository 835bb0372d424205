//! Recognises one ELF, Mach-O, PE, COFF or wasm file, and parses its headers.

use object::{BinaryFormat, FileKind, Object, ObjectSection, ObjectSegment, SectionFlags, SectionKind, elf};

use crate::bytes::ReadError;

pub fn recognises(bytes: &[u8]) -> bool {
    matches!(
        bytes,
        [0x7f, b'E', b'L', b'F', ..]
            | [0xce | 0xcf, 0xfa, 0xed, 0xfe, ..]
            | [0xfe, 0xed, 0xfa, 0xce | 0xcf, ..]
            | [0, b'a', b's', b'm', ..]
            | [b'M', b'Z', ..]
    ) || matches!(FileKind::parse(bytes), Ok(FileKind::Coff | FileKind::CoffBig))
}

pub fn parse(bytes: &[u8]) -> Result<object::File<'_>, ReadError> {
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

/// Whether the file's code has yet to be given addresses.
pub fn is_relocatable(object: &object::File<'_>) -> bool {
    object.kind() == object::ObjectKind::Relocatable
}

/// The address that the file gives to its first byte in memory. A loader says where it has put that byte.
pub fn image_start(object: &object::File<'_>) -> u64 {
    const PAGE_BYTES: u64 = 4096;
    if object.format() == BinaryFormat::Pe {
        return object.relative_address_base();
    }
    let loaded = object.segments().filter(|segment| segment.name() != Ok(Some("__PAGEZERO")));
    loaded.map(|segment| segment.address()).min().unwrap_or(0) / PAGE_BYTES * PAGE_BYTES
}

/// Separate debug files keep code sections without contents, which only their flags tell from data.
pub fn is_code(section: &object::Section<'_, '_>) -> bool {
    match section.flags() {
        SectionFlags::Elf { sh_flags, .. } => sh_flags.contains(elf::SHF_EXECINSTR),
        _ => section.kind() == SectionKind::Text,
    }
}

pub fn build_id<'a>(object: &object::File<'a>) -> Option<&'a [u8]> {
    object.build_id().ok().flatten()
}

pub fn section_bytes<'a>(object: &object::File<'a>, name: &str) -> Option<&'a [u8]> {
    object.section_by_name(name)?.data().ok()
}
