//! A file's bytes while they are written.

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::bytes::ByteWriter;

pub fn write_string(out: &mut ByteWriter, text: &str) {
    let length = if text.is_ascii() { text.len() } else { text.encode_utf16().count() } as u32;
    out.uleb(length << 1 | u32::from(text.is_ascii())).raw(&cesu8::to_java_cesu8(text)).u8(0);
}

/// Returns the index's count and its offset.
pub fn write_index(out: &mut ByteWriter, entries: &[u32]) -> [u32; 2] {
    let start = out.align(4).len32();
    out.u32s(entries);
    [entries.len() as u32, start]
}

/// The file, in which each string is written once.
pub struct Output<'a> {
    pub file: ByteWriter,
    strings: FxHashMap<&'a str, u32>,
}

impl<'a> Output<'a> {
    /// With room for what most methods need.
    pub fn for_methods(count: usize) -> Self {
        let strings = FxHashMap::with_capacity_and_hasher(16 + 4 * count, FxBuildHasher);
        Self { file: ByteWriter::with_capacity(512 * count), strings }
    }

    /// The string's offset. A new one is appended, so no record may be half written.
    pub fn string(&mut self, text: &'a str) -> u32 {
        *self.strings.entry(text).or_insert_with(|| {
            let offset = self.file.len32();
            write_string(&mut self.file, text);
            offset
        })
    }

    /// Appends a record that was put together apart, and returns its offset.
    pub fn append(&mut self, record: &ByteWriter) -> u32 {
        let offset = self.file.len32();
        self.file.raw(record);
        offset
    }
}
