//! Lists and unpacks the entries of a zip archive, and of the jars directly inside it, within limits.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::source::Arena;
use crate::bytes::ReadError;
use crate::model::Name;

/// The most that one entry may unpack to.
const MAX_ENTRY_BYTES: u64 = 512 << 20;
/// The most that the entries read from one archive, and from the archives in it, may unpack to.
const MAX_TOTAL_BYTES: u64 = 2 << 30;

type Zip<'a> = ZipArchive<Cursor<&'a [u8]>>;

const END_RECORD: &[u8] = b"PK\x05\x06";
const END_RECORD_BYTES: usize = 22;

/// An archive is found from its end, so it may stand behind a launcher script or a program.
pub fn recognises(bytes: &[u8]) -> bool {
    let tail = &bytes[bytes.len().saturating_sub(END_RECORD_BYTES + usize::from(u16::MAX))..];
    // Its last field is the length of the comment that follows it.
    let is_last = |start: usize| {
        let fields = tail[start..].split_first_chunk::<END_RECORD_BYTES>();
        fields.is_some_and(|(&[.., low, high], comment)| comment.len() == usize::from(u16::from_le_bytes([low, high])))
    };
    bytes.starts_with(b"PK\x03\x04")
        || bytes.starts_with(END_RECORD)
        || memchr::memmem::rfind_iter(tail, END_RECORD).any(is_last)
}

pub fn has_extension(name: &str, extensions: &[&str]) -> bool {
    name.rsplit_once('.').is_some_and(|(_, found)| extensions.iter().any(|wanted| found.eq_ignore_ascii_case(wanted)))
}

pub struct Entry<'a> {
    /// Inside a jar, `outer.jar!/name`.
    pub name: Name,
    /// The archive that holds it and its index there, or why it cannot be reached.
    place: Result<(Zip<'a>, usize), ReadError>,
}

impl Entry<'_> {
    pub fn unpack(&self) -> Result<Vec<u8>, ReadError> {
        let (mut zip, index) = self.place.clone()?;
        unpack(&mut zip, index)
    }
}

/// The entries whose names are wanted, and the jars that cannot be opened. Nothing but jars is unpacked yet.
pub fn entries<'a>(
    bytes: &'a [u8],
    arena: &'a Arena,
    is_wanted: &dyn Fn(&str) -> bool,
) -> Result<Vec<Entry<'a>>, ReadError> {
    let mut list = EntryList { arena, is_wanted, entries: Vec::new(), unpacked_bytes: 0 };
    list.add(open(bytes)?, None)?;
    Ok(list.entries)
}

struct EntryList<'a, 'w> {
    arena: &'a Arena,
    is_wanted: &'w dyn Fn(&str) -> bool,
    entries: Vec<Entry<'a>>,
    unpacked_bytes: u64,
}

impl<'a> EntryList<'a, '_> {
    fn add(&mut self, mut zip: Zip<'a>, outer: Option<&str>) -> Result<(), ReadError> {
        for index in 0..zip.len() {
            let name = match zip.name_for_index(index) {
                Some(Ok(name)) => outer.map_or_else(|| name.to_string(), |outer| format!("{outer}!/{name}")),
                _ => continue,
            };
            let is_jar = has_extension(&name, &["jar"]);
            if !is_jar && !(self.is_wanted)(&name) {
                continue;
            }
            self.reserve(&name, zip.by_index_data(index).map_or(0, |entry| entry.size()))?;
            let place = if !is_jar {
                Ok((zip.clone(), index))
            } else if outer.is_some() {
                Err(ReadError::Unsupported("archives nest more than two deep".into()))
            } else {
                match unpack(&mut zip, index).and_then(|bytes| open(self.arena.keep(bytes))) {
                    Ok(inner) => {
                        self.add(inner, Some(&name))?;
                        continue;
                    }
                    Err(error) => Err(error),
                }
            };
            self.entries.push(Entry { name: name.into(), place });
        }
        Ok(())
    }

    /// Refuses on the declared size, before anything is unpacked.
    fn reserve(&mut self, name: &str, size: u64) -> Result<(), ReadError> {
        self.unpacked_bytes = self.unpacked_bytes.saturating_add(size);
        let (what, limit) = if size > MAX_ENTRY_BYTES {
            (format!("the entry {}", Name::from(name)), MAX_ENTRY_BYTES)
        } else if self.unpacked_bytes > MAX_TOTAL_BYTES {
            ("the archive".to_owned(), MAX_TOTAL_BYTES)
        } else {
            return Ok(());
        };
        Err(ReadError::Unsupported(format!("{what} unpacks to more than the limit of {} MiB", limit >> 20)))
    }
}

fn open(bytes: &[u8]) -> Result<Zip<'_>, ReadError> {
    // The directory is found from the end of the file.
    ZipArchive::new(Cursor::new(bytes)).map_err(|error| ReadError::at(bytes.len() as u64, error))
}

fn unpack(zip: &mut Zip<'_>, index: usize) -> Result<Vec<u8>, ReadError> {
    let offset = zip.by_index_data(index).map_or(0, |entry| entry.header_start());
    let entry = zip.by_index(index).map_err(|error| ReadError::at(offset, error))?;
    let declared = entry.size();
    let mut bytes = Vec::with_capacity(declared.min(1 << 20) as usize + 1);
    entry.take(declared.saturating_add(1)).read_to_end(&mut bytes).map_err(|error| ReadError::at(offset, error))?;
    if bytes.len() as u64 != declared {
        return Err(ReadError::at(
            offset,
            format!("the entry does not unpack to the {declared} bytes that it declares"),
        ));
    }
    Ok(bytes)
}
