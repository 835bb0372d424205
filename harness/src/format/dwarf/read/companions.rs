//! Finds the files that hold an object's DWARF, and checks that each belongs to it.

use std::sync::{Mutex, PoisonError};

use gimli::Reader as _;
use object::{BinaryFormat, Object, ObjectSection};
use rustc_hash::FxHashMap;

use super::headers::parse;
use super::sections::{Flavour, Sections, Slice};
use crate::format::{ReadError, Source};
use crate::model::Name;

/// Each member of an archive reads the files that it names by itself, so only this many may name one file.
const MAX_OPENINGS: usize = 64;

/// How often each file has been opened, by the address of its bytes.
#[derive(Default)]
pub struct Openings(Mutex<FxHashMap<usize, usize>>);

impl Openings {
    pub fn parse<'a>(&self, bytes: &'a [u8]) -> Result<object::File<'a>, ReadError> {
        let mut counts = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let count = counts.entry(bytes.as_ptr().addr()).or_default();
        *count += 1;
        check_openings(*count)?;
        drop(counts);
        parse(bytes)
    }

    /// Which members met the limit depends on timing, so it must fail the whole archive.
    pub fn check(self) -> Result<(), ReadError> {
        self.0.into_inner().unwrap_or_else(PoisonError::into_inner).into_values().try_for_each(check_openings)
    }
}

fn check_openings(count: usize) -> Result<(), ReadError> {
    if count > MAX_OPENINGS {
        return Err(ReadError::Unsupported(format!(
            "its members name one file more than the limit of {MAX_OPENINGS} times"
        )));
    }
    Ok(())
}

/// A search for one file under several names.
pub struct Search<'a> {
    source: Source<'a>,
    /// Why the last file of the right name was turned down.
    objection: Option<String>,
}

impl<'a> Search<'a> {
    pub fn new(source: Source<'a>) -> Self {
        Self { source, objection: None }
    }

    /// The first file at `path` that `accept` makes something of.
    pub fn find<T>(&mut self, path: &str, accept: impl Fn(&'a [u8]) -> Result<Option<T>, ReadError>) -> Option<T> {
        // A debug link may bear the name of the file that holds it.
        let others = self.source.companions.find(path).into_iter().filter(|&bytes| bytes != self.source.bytes);
        for bytes in others {
            match accept(bytes) {
                Ok(Some(found)) => return Some(found),
                Ok(None) => self.objection = Some("is from another build".to_owned()),
                Err(error) => self.objection = Some(format!("cannot be read ({error})")),
            }
        }
        None
    }

    /// The first file at `path` that has DWARF and `belongs`.
    fn find_dwarf(
        &mut self,
        path: &str,
        openings: &Openings,
        belongs: impl Fn(&object::File<'a>, &[u8]) -> bool,
    ) -> Option<object::File<'a>> {
        self.find(path, |bytes| {
            let other = openings.parse(bytes)?;
            Ok((Flavour::Main.is_in(&other) && belongs(&other, bytes)).then_some(other))
        })
    }

    pub fn has_objection(&self) -> bool {
        self.objection.is_some()
    }

    pub fn failure(self, what: &str, path: &str) -> ReadError {
        let outcome = match self.objection {
            Some(objection) => format!("but the file found {objection}"),
            None => "which was not found".to_owned(),
        };
        ReadError::MissingCompanion(format!("{what} {}, {outcome}", Name::from(path)))
    }
}

fn build_id_path(id: &[u8]) -> Option<String> {
    let (first, rest) = id.split_first()?;
    let rest: String = rest.iter().map(|byte| format!("{byte:02x}")).collect();
    Some(format!(".build-id/{first:02x}/{rest}.debug"))
}

fn build_id<'a>(object: &object::File<'a>) -> Option<&'a [u8]> {
    object.build_id().ok().flatten()
}

fn section_bytes<'a>(object: &object::File<'a>, name: &str) -> Option<&'a [u8]> {
    object.section_by_name(name)?.data().ok()
}

/// The name and CRC in `.gnu_debuglink`, which binutils also puts into PE files.
fn debug_link<'a>(object: &object::File<'a>) -> Option<(&'a [u8], u32)> {
    let bytes = section_bytes(object, ".gnu_debuglink")?;
    let length = bytes.iter().position(|&byte| byte == 0)?;
    let &checksum = bytes.get((length + 1).next_multiple_of(4)..)?.first_chunk()?;
    let read = if object.is_little_endian() { u32::from_le_bytes } else { u32::from_be_bytes };
    Some((&bytes[..length], read(checksum)))
}

/// The file that holds the DWARF which `object` lacks.
pub fn separate_debug_file<'a>(
    source: Source<'a>,
    object: &object::File<'a>,
    openings: &Openings,
) -> Result<object::File<'a>, ReadError> {
    const WHAT: &str = "the debug information is in";
    let mut search = Search::new(source);
    let id = build_id(object);
    let same_id = |other: &object::File<'_>| id.is_some() && build_id(other) == id;
    let by_id = id.and_then(build_id_path);
    let found = by_id.as_ref().and_then(|path| search.find_dwarf(path, openings, |other, _| same_id(other)));
    if let Some(found) = found {
        return Ok(found);
    }
    if let Some((name, checksum)) = debug_link(object) {
        let name = String::from_utf8_lossy(name);
        let belongs = |other: &object::File<'a>, bytes: &[u8]| same_id(other) || crc32fast::hash(bytes) == checksum;
        let found =
            [&*name, &format!(".debug/{name}")].into_iter().find_map(|path| search.find_dwarf(path, openings, belongs));
        return found.ok_or_else(|| search.failure(WHAT, &name));
    }
    if let Ok(Some(uuid)) = object.mach_uuid() {
        let path = format!("{0}.dSYM/Contents/Resources/DWARF/{0}", source.name);
        let belongs = |other: &object::File<'a>, _: &[u8]| other.mach_uuid() == Ok(Some(uuid));
        // Other programs' bundles lie there too, and are nothing to object to.
        let in_any_bundle = |path: &String| Search::new(source).find_dwarf(path, openings, belongs);
        let found = search.find_dwarf(&path, openings, belongs);
        let found = found.or_else(|| source.companions.files_in_dsyms().iter().find_map(in_any_bundle));
        if found.is_some() || search.has_objection() || !object.object_map().objects().is_empty() {
            let bundle = format!("{}.dSYM", source.name);
            return found.ok_or_else(|| search.failure("dsymutil gathers the debug information in", &bundle));
        }
    }
    if let Some(path) = section_bytes(object, "external_debug_info").and_then(wasm_string) {
        return search.find_dwarf(&path, openings, |_, _| true).ok_or_else(|| search.failure(WHAT, &path));
    }
    Err(ReadError::NoDebugInfo(why_no_dwarf(object, by_id)))
}

fn wasm_string(bytes: &[u8]) -> Option<String> {
    let mut input = Slice::new(bytes, gimli::RunTimeEndian::Little);
    let length = usize::try_from(input.read_uleb128().ok()?).ok()?;
    Some(input.split(length).ok()?.to_string_lossy().into_owned())
}

fn why_no_dwarf(object: &object::File<'_>, build_id_path: Option<String>) -> String {
    let has_section =
        |prefix| object.sections().any(|section| section.name().is_ok_and(|name| name.starts_with(prefix)));
    if Flavour::Split.is_in(object) {
        "a .dwo or .dwp file holds no addresses; give the program or object file that refers to it".to_owned()
    } else if has_section(".gnu.lto_") {
        "an object built with -flto holds no code until it is linked; give the linked program".to_owned()
    } else if has_section(".debug$S")
        || object.format() == BinaryFormat::Pe && matches!(object.pdb_info(), Ok(Some(pdb)) if !pdb.path().is_empty())
    {
        "the file has CodeView (PDB) and no DWARF; compile with -gdwarf".to_owned()
    } else if let Some(path) = build_id_path {
        format!("the file has no .debug_info section; compile with -g, or give --debug-dir a folder with {path}")
    } else {
        "the file has no .debug_info section; compile with -g".to_owned()
    }
}

/// The path and checksum in a DWARF 5 `.debug_sup` section.
fn supplement_link<'a>(object: &object::File<'a>) -> Option<(&'a [u8], &'a [u8])> {
    const VERSION_AND_FLAG: usize = 3;
    let mut input =
        Slice::new(section_bytes(object, ".debug_sup")?.get(VERSION_AND_FLAG..)?, gimli::RunTimeEndian::Little);
    let path = input.read_null_terminated_slice().ok()?;
    let length = usize::try_from(input.read_uleb128().ok()?).ok()?;
    Some((path.slice(), input.split(length).ok()?.slice()))
}

/// The sections of the file into which dwz moved what several files share, if `object` names one.
pub fn supplement<'a>(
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
        matches.then(|| Sections::of_companion(&other, Flavour::Main, source.arena)).transpose()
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
