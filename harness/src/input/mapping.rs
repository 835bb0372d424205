//! Opens a shrinker's mapping, which may be far too large to hold in memory.

use std::fs::File;
use std::io::{Cursor, Read, Seek};
use std::path::Path;

use super::Error;
use crate::format::r8::MappingFile;
use crate::text;

pub fn open(path: &Path) -> Result<MappingFile<'static>, Error> {
    let opened = match seekable_utf8(path) {
        Some(file) => MappingFile::open(file),
        None => {
            let bytes = super::read(path)?;
            let text = text::decode(&bytes).map_err(|error| Error::parsing(path, &error))?;
            MappingFile::open(Cursor::new(text.into_owned()))
        }
    };
    opened.map_err(|error| Error::at(path, error))
}

/// `None` for a pipe, and for UTF-16 or UTF-32, whose first letters have zero bytes.
fn seekable_utf8(path: &Path) -> Option<File> {
    let (mut file, mut start) = (File::open(Some(path).filter(|path| path.is_file())?).ok()?, Vec::new());
    file.by_ref().take(8).read_to_end(&mut start).ok()?;
    file.rewind().ok().filter(|()| !start.contains(&0)).map(|()| file)
}
