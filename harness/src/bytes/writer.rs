//! Builds a binary file, or a part of one, in memory. Every encoder writes through it.

use std::ops::{Deref, DerefMut};

use gimli::leb128::write::Leb128;

/// Bytes that grow at the end, with numbers in one byte order. The default order is little-endian.
///
/// It dereferences to the bytes so far.
#[derive(Clone, Debug, Default)]
pub struct ByteWriter {
    bytes: Vec<u8>,
    is_big_endian: bool,
}

/// Where a number of up to 8 bytes stands, so that it can be set once it is known.
#[derive(Clone, Copy)]
pub struct Field {
    pub at: usize,
    pub size: u8,
}

impl Field {
    pub fn end(self) -> usize {
        self.at + usize::from(self.size)
    }
}

impl ByteWriter {
    pub fn big_endian() -> Self {
        Self { bytes: Vec::new(), is_big_endian: true }
    }

    /// A little-endian one.
    pub fn with_capacity(capacity: usize) -> Self {
        Self { bytes: Vec::with_capacity(capacity), is_big_endian: false }
    }

    pub fn reserve(&mut self, more: usize) {
        self.bytes.reserve(more);
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// The length, for formats whose offsets and sizes have 32 bits.
    pub fn len32(&self) -> u32 {
        self.bytes.len() as u32
    }

    pub fn raw(&mut self, bytes: &[u8]) -> &mut Self {
        self.bytes.extend_from_slice(bytes);
        self
    }

    pub fn nul_terminated(&mut self, text: &str) -> &mut Self {
        self.raw(text.as_bytes()).u8(0)
    }

    pub fn u8(&mut self, value: u8) -> &mut Self {
        self.bytes.push(value);
        self
    }

    pub fn u16(&mut self, value: u16) -> &mut Self {
        self.raw(&if self.is_big_endian { value.to_be_bytes() } else { value.to_le_bytes() })
    }

    pub fn u32(&mut self, value: u32) -> &mut Self {
        self.raw(&if self.is_big_endian { value.to_be_bytes() } else { value.to_le_bytes() })
    }

    pub fn u64(&mut self, value: u64) -> &mut Self {
        self.raw(&if self.is_big_endian { value.to_be_bytes() } else { value.to_le_bytes() })
    }

    pub fn u16s(&mut self, values: &[u16]) -> &mut Self {
        for &value in values {
            self.u16(value);
        }
        self
    }

    pub fn u32s(&mut self, values: &[u32]) -> &mut Self {
        for &value in values {
            self.u32(value);
        }
        self
    }

    pub fn uleb(&mut self, value: impl Into<u64>) -> &mut Self {
        match value.into() {
            small @ ..0x80 => self.u8(small as u8),
            large => self.raw(Leb128::unsigned(large).bytes()),
        }
    }

    pub fn sleb(&mut self, value: impl Into<i64>) -> &mut Self {
        match value.into() {
            small @ 0..0x40 => self.u8(small as u8),
            other => self.raw(Leb128::signed(other).bytes()),
        }
    }

    /// Writes `filling` until the length is at least `length`.
    pub fn pad_to(&mut self, length: usize, filling: u8) -> &mut Self {
        self.bytes.resize(length.max(self.bytes.len()), filling);
        self
    }

    /// Writes zeros until the length is a multiple of `alignment`.
    pub fn align(&mut self, alignment: usize) -> &mut Self {
        self.pad_to(self.bytes.len().next_multiple_of(alignment), 0)
    }

    /// Writes the lowest `size` bytes of `value`.
    pub fn field(&mut self, value: u64, size: u8) -> Field {
        let field = Field { at: self.bytes.len(), size };
        self.pad_to(field.end(), 0).set(field, value);
        field
    }

    pub fn set(&mut self, field: Field, value: u64) {
        let bytes = &mut self.bytes[field.at..field.end()];
        bytes.copy_from_slice(&value.to_le_bytes()[..usize::from(field.size)]);
        if self.is_big_endian {
            bytes.reverse();
        }
    }

    /// Sets the field to the number of bytes that have been written behind it.
    pub fn set_length(&mut self, field: Field) {
        self.set(field, (self.bytes.len() - field.end()) as u64);
    }
}

impl Deref for ByteWriter {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes
    }
}

impl DerefMut for ByteWriter {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bytes::Cursor;

    #[test]
    fn numbers_have_the_writers_byte_order() {
        let write = |mut out: ByteWriter| {
            out.u8(1).u16s(&[0x0203]).u32s(&[0x0405_0607]).u64(8).field(0xff09_0a0b, 3);
            out.into_bytes()
        };
        assert_eq!(write(ByteWriter::big_endian()), [1, 2, 3, 4, 5, 6, 7, 0, 0, 0, 0, 0, 0, 0, 8, 9, 10, 11]);
        assert_eq!(write(ByteWriter::default()), [1, 3, 2, 7, 6, 5, 4, 8, 0, 0, 0, 0, 0, 0, 0, 11, 10, 9]);
    }

    #[test]
    fn leb128_numbers_take_a_second_byte_only_where_they_must() {
        let mut out = ByteWriter::big_endian();
        out.uleb(127_u32).uleb(128_u32).sleb(63).sleb(64).sleb(-64).sleb(-65);
        assert_eq!(*out, [0x7f, 0x80, 1, 0x3f, 0xc0, 0, 0x40, 0xbf, 0x7f]);
    }

    #[test]
    fn a_cursor_reads_back_the_extremes() {
        let mut out = ByteWriter::default();
        out.uleb(u32::MAX).sleb(i32::MIN).nul_terminated("name");
        let mut cursor = Cursor::at(&out, 0, "it");
        assert_eq!((cursor.uleb(), cursor.sleb(), cursor.until_nul()), (Ok(u32::MAX), Ok(i32::MIN), Ok(&b"name"[..])));
        assert!(cursor.rest().is_empty());
    }

    #[test]
    fn a_length_counts_only_what_follows_it() {
        let mut out = ByteWriter::big_endian();
        let length = out.u8(9).field(0, 2);
        out.raw(b"abc").set_length(length);
        assert_eq!(*out, *b"\x09\0\x03abc");
    }

    #[test]
    fn padding_never_shortens() {
        let mut out = ByteWriter::default();
        out.align(4).u8(1).align(4).align(4).pad_to(2, 7).pad_to(6, 7);
        assert_eq!(*out, [1, 0, 0, 0, 7, 7]);
    }
}
