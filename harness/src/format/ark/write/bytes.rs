//! A file's bytes while they are written.

use gimli::leb128::write::Leb128;
use rustc_hash::{FxBuildHasher, FxHashMap};

#[derive(Default)]
pub struct Buffer(pub Vec<u8>);

impl Buffer {
    pub fn with_capacity(capacity: usize) -> Self {
        Self(Vec::with_capacity(capacity))
    }

    pub fn offset(&self) -> u32 {
        self.0.len() as u32
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.0.extend_from_slice(bytes);
        self
    }

    pub fn u8(&mut self, value: u8) -> &mut Self {
        self.0.push(value);
        self
    }

    pub fn u16(&mut self, value: u16) -> &mut Self {
        self.bytes(&value.to_le_bytes())
    }

    pub fn u32(&mut self, value: u32) -> &mut Self {
        self.bytes(&value.to_le_bytes())
    }

    pub fn uleb(&mut self, value: u32) -> &mut Self {
        if value < 0x80 {
            return self.u8(value as u8);
        }
        self.bytes(Leb128::unsigned(value.into()).bytes())
    }

    pub fn sleb(&mut self, value: i32) -> &mut Self {
        if (0..0x40).contains(&value) {
            return self.u8(value as u8);
        }
        self.bytes(Leb128::signed(value.into()).bytes())
    }

    pub fn string(&mut self, text: &str) -> &mut Self {
        let length = if text.is_ascii() { text.len() } else { text.encode_utf16().count() } as u32;
        self.uleb(length << 1 | u32::from(text.is_ascii())).bytes(&cesu8::to_java_cesu8(text)).u8(0)
    }

    pub fn align(&mut self) -> &mut Self {
        self.0.resize(self.0.len().next_multiple_of(4), 0);
        self
    }

    /// Writes an index, and returns its count and its offset.
    pub fn index(&mut self, entries: &[u32]) -> [u32; 2] {
        let start = self.align().offset();
        for &entry in entries {
            self.u32(entry);
        }
        [entries.len() as u32, start]
    }
}

/// The file, in which each string is written once.
pub struct Output<'a> {
    pub file: Buffer,
    strings: FxHashMap<&'a str, u32>,
}

impl<'a> Output<'a> {
    /// With room for what most methods need.
    pub fn for_methods(count: usize) -> Self {
        let strings = FxHashMap::with_capacity_and_hasher(16 + 4 * count, FxBuildHasher);
        Self { file: Buffer::with_capacity(512 * count), strings }
    }

    /// The string's offset. A new one is appended, so no record may be half written.
    pub fn string(&mut self, text: &'a str) -> u32 {
        *self.strings.entry(text).or_insert_with(|| {
            let offset = self.file.offset();
            self.file.string(text);
            offset
        })
    }

    /// Appends a record that was put together apart, and returns its offset.
    pub fn append(&mut self, record: &Buffer) -> u32 {
        let offset = self.file.offset();
        self.file.bytes(&record.0);
        offset
    }
}
