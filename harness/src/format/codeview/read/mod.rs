//! Opens CodeView wherever it is: in a PDB, through the image that names the PDB, or in objects.
//!
//! `pdb` and `coff` find a module's bytes. `module` reads its tables and `symbols` its records, of which `tree` makes functions.

mod annotations;
mod coff;
mod ids;
mod imports;
mod module;
mod msf;
mod pdb;
mod record;
mod symbols;
mod tree;
mod variables;

use object::{BinaryFormat, Object};

use self::coff::{CoffObject, CoffObjects};
use self::pdb::Pdb;
use crate::bytes::ReadError;
use crate::container::{Openings, Search, Source, ar, object_file};
use crate::format::{Archived, DebugInfo, Decoder, ObjectDecoder};
use crate::text::file_name;

pub static DECODER: ObjectDecoder = ObjectDecoder { name: "codeview", open };

pub static PDB_DECODER: Decoder = Decoder {
    description: "a PDB",
    extensions: &[],
    recognises: |bytes| bytes.starts_with(b"Microsoft C/C++ "),
    open: |source| with_lines(Pdb::open(source.bytes, 0)?, source),
    archived: Archived::Never,
};

/// No image lies higher, and sums of offsets from here cannot overflow.
const MAX_IMAGE_BASE: u64 = u64::MAX - (1 << 47);

/// How many rows, scopes and variables a module of this many bytes may expand to.
fn allowance(bytes: usize) -> usize {
    bytes.saturating_mul(4).saturating_add(1 << 16)
}

fn is_mangled(symbol: &str) -> bool {
    ["?", "_Z", "_R"].iter().any(|prefix| symbol.starts_with(prefix))
}

fn with_lines<'a>(pdb: Pdb<'a>, source: Source<'_>) -> Result<Box<dyn DebugInfo + 'a>, ReadError> {
    match pdb.why_only_symbols() {
        Some(lack) if !source.options.accepts_only_symbols || pdb.symbols().all().is_empty() => Err(lack.clone()),
        _ => Ok(Box::new(pdb)),
    }
}

fn open<'a>(source: Source<'a>, bytes: &'a [u8]) -> Result<Box<dyn DebugInfo + 'a>, ReadError> {
    let lack = || ReadError::NoDebugInfo("it has no CodeView, and names no PDB".into());
    if ar::recognises(bytes) {
        let open = |ar::Member { name, object, base }| {
            (Some(name), object.and_then(|object| CoffObject::open(&object, base, bytes.len())))
        };
        let members: Vec<_> = ar::members(source, bytes, &Openings::default())?.into_iter().map(open).collect();
        let has_any = members.iter().any(|(_, object)| !matches!(object, Err(ReadError::NoDebugInfo(_))));
        return if has_any { Ok(Box::new(CoffObjects(members))) } else { Err(lack()) };
    }
    let object = object_file::parse(bytes)?;
    match object.format() {
        BinaryFormat::Coff => Ok(Box::new(CoffObjects(vec![(None, Ok(CoffObject::open(&object, 0, bytes.len())?))]))),
        BinaryFormat::Pe => {
            // The image has named its debug information, so no other format is to speak of what it lacks.
            with_lines(of_image(source, &object)?.ok_or_else(lack)?, source)
                .map_err(|lack| ReadError::Unsupported(lack.to_string()))
        }
        _ => Err(lack()),
    }
}

/// `None` if the image names no PDB.
fn of_image<'a>(source: Source<'a>, image: &object::File<'a>) -> Result<Option<Pdb<'a>>, ReadError> {
    let named = image.pdb_info().map_err(|error| ReadError::at(0, format!("the debug directory: {error}")))?;
    let Some(named) = named.filter(|named| !named.path().is_empty()) else { return Ok(None) };
    let (path, guid, base) = (String::from_utf8_lossy(named.path()), named.guid(), image.relative_address_base());
    if base > MAX_IMAGE_BASE {
        return Err(ReadError::at(0, format!("{base:#x} is no base of an image")));
    }
    // A symbol store's folder has the GUID as it is printed, with its first three fields big-endian, and then the age.
    let key: String =
        [3, 2, 1, 0, 5, 4, 7, 6].into_iter().chain(8..16).map(|index| format!("{:02X}", guid[index])).collect();
    let name = file_name(&path);
    let stored = [format!("{name}/{key}{:X}/{name}", named.age()), format!("{name}/{key}{:x}/{name}", named.age())];
    let in_two_tiers = format!("{}/{}", name.get(..2).unwrap_or(name), stored[0]);
    let named_after_file = format!("{}.pdb", source.name.rsplit_once('.').map_or(source.name, |(stem, _)| stem));
    let mut search = Search::new(source);
    let belongs = |bytes| Ok(Some(Pdb::open(bytes, base)?).filter(|pdb| pdb.identity == (guid, named.age())));
    let mut paths = [&*path, &stored[0], &stored[1], &stored[0].to_lowercase(), &in_two_tiers, &named_after_file]
        .map(String::from)
        .into_iter();
    let found = paths.find_map(|path| search.find(&path, belongs));
    found.map(Some).ok_or_else(|| search.failure("the debug information is in", &path))
}
