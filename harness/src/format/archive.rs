//! Zip archives of bytecode: `.jar`, `.aar`, `.apk` and `.hap`.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::ark::{AbcFile, is_abc};
use super::members::{self, UNREADABLE_ENTRY};
use super::{Addressing, Decoder, Part, PartId, ReadError, Reader, Source, Want};
use crate::model::Name;

/// The most that one entry may unpack to.
const MAX_ENTRY_BYTES: u64 = 512 << 20;
/// The most that the entries read from one archive, and from the archives in it, may unpack to.
const MAX_TOTAL_BYTES: u64 = 2 << 30;

const BYTECODE_EXTENSIONS: &[&str] = &["class", "dex", "abc"];

pub static DECODER: Decoder = Decoder {
    description: "a jar, aar, apk or hap archive",
    extensions: &["jar", "aar", "apk", "hap"],
    recognises: is_archive,
    open: |source| Ok(Box::new(Archive::open(source)?)),
    rules: &[&UNREADABLE_ENTRY],
};

pub fn is_archive(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

type Zip<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// The bytecode entries of an archive and of the jars directly inside it.
pub struct Archive<'a> {
    source: Source<'a>,
    zips: Vec<Zip<'a>>,
    entries: Vec<Entry>,
    /// Each part's entry, and its id there.
    parts: Vec<(usize, PartId)>,
    unpacked_bytes: u64,
}

struct Entry {
    name: Name,
    /// Which of the zips holds it and at which index, or why it cannot be reached.
    place: Result<(usize, usize), ReadError>,
    /// An `.abc` entry is a whole application, too large to be one part.
    abc: Option<AbcFile>,
}

impl<'a> Archive<'a> {
    pub fn open(source: Source<'a>) -> Result<Self, ReadError> {
        let mut archive = Self { source, zips: Vec::new(), entries: Vec::new(), parts: Vec::new(), unpacked_bytes: 0 };
        archive.add(open_zip(source.bytes)?, None)?;
        if archive.entries.is_empty() {
            return Err(ReadError::NoDebugInfo("the archive holds no .class, .dex or .abc entry".into()));
        }
        Ok(archive)
    }

    fn add(&mut self, mut zip: Zip<'a>, outer: Option<&str>) -> Result<(), ReadError> {
        let zip_index = self.zips.len();
        self.zips.push(zip.clone());
        for index in 0..zip.len() {
            let name = match zip.name_for_index(index) {
                Some(Ok(name)) => outer.map_or_else(|| name.to_string(), |outer| format!("{outer}!/{name}")),
                _ => continue,
            };
            let is_jar = members::has_extension(&name, &["jar"]);
            if !is_jar && !members::has_extension(&name, BYTECODE_EXTENSIONS) {
                continue;
            }
            self.reserve(&name, zip.by_index_data(index).map_or(0, |entry| entry.size()))?;
            let place = if !is_jar {
                Ok((zip_index, index))
            } else if outer.is_some() {
                Err(ReadError::Unsupported("archives nest more than two deep".into()))
            } else {
                match unpack(&mut zip, index).and_then(|bytes| open_zip(self.source.arena.keep(bytes))) {
                    Ok(inner) => {
                        self.add(inner, Some(&name))?;
                        continue;
                    }
                    Err(error) => Err(error),
                }
            };
            let mut entry = Entry { name: name.into(), place, abc: None };
            if members::has_extension(&entry.name, &["abc"]) {
                // Whatever fails here is reported when the entry is read as one part.
                let bytes = self.unpack(&entry).ok().filter(|bytes| is_abc(bytes));
                entry.abc = bytes.and_then(|bytes| AbcFile::read(&bytes, self.source.options).ok());
            }
            let count = entry.abc.as_ref().map_or(1, Reader::part_count);
            self.parts.extend((0..count).map(|part| (self.entries.len(), PartId(part))));
            self.entries.push(entry);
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

    /// Each entry's name and unpacked bytes.
    pub fn entries(&self) -> impl Iterator<Item = (&Name, Result<Vec<u8>, ReadError>)> {
        self.entries.iter().map(|entry| (&entry.name, self.unpack(entry)))
    }

    fn unpack(&self, entry: &Entry) -> Result<Vec<u8>, ReadError> {
        let (zip, index) = entry.place.clone()?;
        unpack(&mut self.zips[zip].clone(), index)
    }
}

fn open_zip(bytes: &[u8]) -> Result<Zip<'_>, ReadError> {
    // The directory is found from the end of the file.
    ZipArchive::new(Cursor::new(bytes))
        .map_err(|error| ReadError::Malformed { offset: bytes.len() as u64, cause: error.to_string() })
}

fn unpack(zip: &mut Zip<'_>, index: usize) -> Result<Vec<u8>, ReadError> {
    let offset = zip.by_index_data(index).map_or(0, |entry| entry.header_start());
    let malformed = |cause: String| ReadError::Malformed { offset, cause };
    let entry = zip.by_index(index).map_err(|error| malformed(error.to_string()))?;
    let declared = entry.size();
    let mut bytes = Vec::with_capacity(declared.min(1 << 20) as usize + 1);
    entry.take(declared.saturating_add(1)).read_to_end(&mut bytes).map_err(|error| malformed(error.to_string()))?;
    if bytes.len() as u64 != declared {
        return Err(malformed(format!("the entry does not unpack to the {declared} bytes that it declares")));
    }
    Ok(bytes)
}

impl Reader for Archive<'_> {
    fn addressing(&self) -> Addressing {
        Addressing::PerFunction
    }

    fn part_count(&self) -> usize {
        self.parts.len()
    }

    fn read(&self, part: PartId, want: Want) -> Result<Part, ReadError> {
        let (entry, inner) = self.parts[part.0];
        let entry = &self.entries[entry];
        let contents = match &entry.abc {
            Some(abc) => abc.read(inner, want),
            None => self.unpack(entry).and_then(|bytes| members::read_bytecode(self.source, &bytes, want)),
        };
        Ok(members::attribute(&entry.name, contents))
    }

    fn tables(&self) -> Result<String, ReadError> {
        let list = |(name, bytes): (&Name, Result<Vec<u8>, ReadError>)| {
            let bytes = bytes?;
            Ok(format!("# {name}\n{}", super::open(Source { bytes: &bytes, ..self.source })?.tables()?))
        };
        self.entries().map(list).collect()
    }
}
