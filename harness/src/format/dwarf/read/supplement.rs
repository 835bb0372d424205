//! Finds the supplementary file, into which dwz moves the DWARF that several files share.

use object::Object;

use super::sections::{SectionSet, Sections};
use crate::bytes::{Cursor, ReadError};
use crate::container::debug_file::build_id_path;
use crate::container::object_file::{build_id, section_bytes};
use crate::container::{Openings, Search, Source};

/// The path and checksum in a DWARF 5 `.debug_sup` section.
fn supplement_link<'a>(object: &object::File<'a>) -> Option<(&'a [u8], &'a [u8])> {
    const VERSION_AND_FLAG: usize = 3;
    let mut input = Cursor::at(section_bytes(object, ".debug_sup")?, VERSION_AND_FLAG, ".debug_sup");
    let (path, length) = (input.until_nul().ok()?, input.uleb().ok()?);
    Some((path, input.take(length as usize).ok()?))
}

/// The sections of the supplementary file, if `object` names one.
pub fn find<'a>(
    source: Source<'a>,
    object: &object::File<'a>,
    openings: &Openings,
) -> Result<Option<Sections<'a>>, ReadError> {
    let link = object.gnu_debugaltlink().ok().flatten().or_else(|| supplement_link(object));
    let Some((path, id)) = link.filter(|(path, _)| !path.is_empty()) else { return Ok(None) };
    let path = String::from_utf8_lossy(path);
    let accept = |bytes| {
        let other = openings.parse(bytes)?;
        let matches = build_id(&other) == Some(id) || supplement_link(&other).is_some_and(|(_, other)| other == id);
        matches.then(|| Sections::of_companion(&other, SectionSet::Main, source.arena)).transpose()
    };
    let mut search = Search::new(source);
    // Distributions keep these files in `.dwz` under the debug folder, and link to them by a longer path.
    let in_debug_folder = path.find(".dwz/").map(|start| path[start..].to_owned());
    let mut paths = [Some(path.to_string()), in_debug_folder, build_id_path(id)].into_iter().flatten();
    match paths.find_map(|path| search.find(&path, accept)) {
        Some(found) => Ok(Some(found)),
        None => Err(search.failure("part of the debug information is in the supplementary file", &path)),
    }
}
