//! MiniDebugInfo: a small ELF file, packed with xz into the `.gnu_debugdata` section of a stripped one.
//!
//! Fedora and Android put only a symbol table there, of the functions that the dynamic one lacks. It may hold DWARF too.

use std::io::Read;

use object::{Object, ObjectSection};

use super::object_file::parse;
use super::source::Arena;
use crate::bytes::ReadError;

const MAX_UNPACKED_BYTES: u64 = 256 << 20;

/// The file inside `object`, if it has one.
pub fn unpack<'a>(object: &object::File<'a>, arena: &'a Arena) -> Result<Option<object::File<'a>>, ReadError> {
    let Some(section) = object.section_by_name(".gnu_debugdata") else { return Ok(None) };
    let malformed = |cause: &dyn std::fmt::Display| ReadError::Malformed {
        offset: section.file_range().map_or(0, |(offset, _)| offset),
        cause: format!("section .gnu_debugdata: {cause}"),
    };
    let (packed, mut bytes) = (section.data().map_err(|error| malformed(&error))?, Vec::new());
    let unpacker = lzma_rust2::XzReader::new_mem_limit(packed, true, (MAX_UNPACKED_BYTES >> 10) as u32);
    unpacker.take(MAX_UNPACKED_BYTES + 1).read_to_end(&mut bytes).map_err(|error| malformed(&error))?;
    if bytes.len() as u64 > MAX_UNPACKED_BYTES {
        return Err(malformed(&format_args!("it unpacks to more than the limit of {MAX_UNPACKED_BYTES} bytes")));
    }
    parse(arena.keep(bytes)).map(Some).map_err(|error| malformed(&error))
}
