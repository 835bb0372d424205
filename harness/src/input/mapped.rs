//! A file's bytes, mapped where that is possible.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Deref;
use std::path::Path;

use memmap2::Mmap;

/// Below this, reading is cheaper than mapping.
const MIN_MAPPED_BYTES: u64 = 64 << 10;
/// A pipe or device has no size to check beforehand, and may never end.
const MAX_STREAMED_BYTES: u64 = 1 << 30;

pub(super) enum Bytes {
    Mapped(Mmap),
    Read(Vec<u8>),
}

impl Bytes {
    pub(super) fn open(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        if metadata.is_dir() {
            return Err(io::Error::other("this is a folder, and a file is needed"));
        }
        if metadata.is_file() && metadata.len() >= MIN_MAPPED_BYTES {
            // SAFETY: the map is only read. As with every tool that maps its input, another process
            // must not cut the file short meanwhile.
            #[expect(unsafe_code, reason = "mapping a file has no safe interface")]
            if let Ok(map) = unsafe { Mmap::map(&file) } {
                return Ok(Self::Mapped(map));
            }
        }
        let mut bytes = Vec::new();
        if file.take(MAX_STREAMED_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_STREAMED_BYTES {
            return Err(io::Error::other("a stream may be at most 1 GiB long: save it as a file"));
        }
        Ok(Self::Read(bytes))
    }
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Mapped(map) => map,
            Self::Read(bytes) => bytes,
        }
    }
}
