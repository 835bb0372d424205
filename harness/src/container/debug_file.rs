//! Finds the separate file into which a program's debug sections were moved, and checks that it is of the same build.
//!
//! A program names that file by a build id, a `.gnu_debuglink`, a Mach-O UUID or wasm's `external_debug_info`.

use object::Object;

use super::object_file::{build_id, section_bytes};
use super::search::{Openings, Search};
use super::source::Source;
use crate::bytes::{Cursor, ReadError};

/// Where a debug folder keeps the file with this id.
pub fn build_id_path(id: &[u8]) -> Option<String> {
    let (first, rest) = id.split_first()?;
    let rest: String = rest.iter().map(|byte| format!("{byte:02x}")).collect();
    Some(format!(".build-id/{first:02x}/{rest}.debug"))
}

/// The name and CRC in `.gnu_debuglink`, which binutils also puts into PE files.
fn debug_link<'a>(object: &object::File<'a>) -> Option<(&'a [u8], u32)> {
    let bytes = section_bytes(object, ".gnu_debuglink")?;
    let length = bytes.iter().position(|&byte| byte == 0)?;
    let &checksum = bytes.get((length + 1).next_multiple_of(4)..)?.first_chunk()?;
    let read = if object.is_little_endian() { u32::from_le_bytes } else { u32::from_be_bytes };
    Some((&bytes[..length], read(checksum)))
}

/// The debug file of `object` that `is_useful`. `None` if it names none, or only by a build id that leads nowhere.
pub fn find<'a>(
    source: Source<'a>,
    object: &object::File<'a>,
    openings: &Openings,
    is_useful: impl Fn(&object::File<'a>) -> bool,
) -> Result<Option<object::File<'a>>, ReadError> {
    const WHAT: &str = "the debug information is in";
    let at = |search: &mut Search<'a>, path: &str, belongs: &dyn Fn(&object::File<'a>, &[u8]) -> bool| {
        search.find(path, |bytes| {
            let other = openings.parse(bytes)?;
            Ok((is_useful(&other) && belongs(&other, bytes)).then_some(other))
        })
    };
    let (mut search, id) = (Search::new(source), build_id(object));
    let same_id = |other: &object::File<'_>| id.is_some() && build_id(other) == id;
    if let Some(found) = id.and_then(build_id_path).and_then(|path| at(&mut search, &path, &|other, _| same_id(other)))
    {
        return Ok(Some(found));
    }
    if let Some((name, checksum)) = debug_link(object) {
        let name = String::from_utf8_lossy(name);
        let belongs = |other: &object::File<'a>, bytes: &[u8]| same_id(other) || crc32fast::hash(bytes) == checksum;
        let found = [&*name, &format!(".debug/{name}")].into_iter().find_map(|path| at(&mut search, path, &belongs));
        return found.map(Some).ok_or_else(|| search.failure(WHAT, &name));
    }
    if let Ok(Some(uuid)) = object.mach_uuid() {
        let path = format!("{0}.dSYM/Contents/Resources/DWARF/{0}", source.name);
        let belongs = |other: &object::File<'a>, _: &[u8]| other.mach_uuid() == Ok(Some(uuid));
        // Other programs' bundles lie there too, and are nothing to object to.
        let in_any_bundle = |path: &String| at(&mut Search::new(source), path, &belongs);
        let found = at(&mut search, &path, &belongs);
        let found = found.or_else(|| source.companions.files_in_dsyms().iter().find_map(in_any_bundle));
        if found.is_some() || search.has_objection() || !object.object_map().objects().is_empty() {
            let bundle = format!("{}.dSYM", source.name);
            return found.map(Some).ok_or_else(|| search.failure("dsymutil gathers the debug information in", &bundle));
        }
    }
    let Some(path) = section_bytes(object, "external_debug_info").and_then(wasm_string) else { return Ok(None) };
    at(&mut search, &path, &|_, _| true).map(Some).ok_or_else(|| search.failure(WHAT, &path))
}

fn wasm_string(bytes: &[u8]) -> Option<String> {
    let mut input = Cursor::at(bytes, 0, "a string");
    let length = input.uleb().ok()?;
    Some(String::from_utf8_lossy(input.take(length as usize).ok()?).into_owned())
}
