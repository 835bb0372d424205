//! Bounds-checked reading whose errors give the file offset.

use std::borrow::Cow;

use gimli::{EndianSlice, LittleEndian, leb128};

use super::{ReadError, Result};

/// A LEB128 number of 32 bits takes no more.
const MAX_LEB128_BYTES: usize = 5;

/// Counts the bytes that cursors read, for a format whose records may be shared without bound.
pub trait WorkLimit: Copy {
    fn spend(self, bytes: usize);

    /// From then on, every read fails.
    fn is_spent(self) -> bool;
}

/// No limit.
impl WorkLimit for () {
    fn spend(self, _: usize) {}

    fn is_spent(self) -> bool {
        false
    }
}

/// A position in a file, and how far reading may go.
#[derive(Clone, Copy)]
pub struct Cursor<'a, Limit = ()> {
    rest: &'a [u8],
    offset: usize,
    /// What is being read, for the message when it ends early.
    what: &'static str,
    limit: Limit,
}

impl<'a> Cursor<'a> {
    /// Reads from `offset` to the end of the file.
    pub fn at(file: &'a [u8], offset: usize, what: &'static str) -> Self {
        Self { rest: file.get(offset..).unwrap_or_default(), offset, what, limit: () }
    }

    pub fn limited_by<Limit>(self, limit: Limit) -> Cursor<'a, Limit> {
        Cursor { rest: self.rest, offset: self.offset, what: self.what, limit }
    }
}

impl<'a, Limit: WorkLimit> Cursor<'a, Limit> {
    pub fn offset(&self) -> usize {
        self.offset
    }

    pub fn limit(&self) -> Limit {
        self.limit
    }

    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        if self.limit.is_spent() { &[] } else { self.rest }
    }

    /// Names what is read from here on.
    pub fn enter(&mut self, what: &'static str) -> &mut Self {
        self.what = what;
        self
    }

    pub fn error(&self, cause: impl Into<String>) -> ReadError {
        ReadError::Malformed { offset: self.offset as u64, cause: cause.into() }
    }

    #[cold]
    fn cut_short(&self, count: usize) -> ReadError {
        self.error(format!("{} is cut short: {count} bytes are needed and {} remain", self.what, self.rest().len()))
    }

    #[inline]
    fn advance(&mut self, count: usize) -> Result<&'a [u8]> {
        let (taken, rest) = self.rest().split_at_checked(count).ok_or_else(|| self.cut_short(count))?;
        self.rest = rest;
        self.offset += count;
        Ok(taken)
    }

    #[inline]
    pub fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.advance(count).inspect(|_| self.limit.spend(count))
    }

    /// Steps over the next `count` bytes, and gives a cursor that reads only those.
    pub fn section(&mut self, count: usize, what: &'static str) -> Result<Self> {
        let offset = self.offset;
        Ok(Self { rest: self.advance(count)?, offset, what, limit: self.limit })
    }

    /// The bytes before the next NUL, which is consumed too.
    pub fn until_nul(&mut self) -> Result<&'a [u8]> {
        let rest = self.rest();
        let bytes = self.take(rest.iter().position(|&byte| byte == 0).unwrap_or(rest.len()))?;
        self.u8().map(|_| bytes)
    }

    #[inline]
    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        bytes.copy_from_slice(self.take(N)?);
        Ok(bytes)
    }

    #[inline]
    pub fn u8(&mut self) -> Result<u8> {
        self.array().map(u8::from_be_bytes)
    }

    pub fn be16(&mut self) -> Result<u16> {
        self.array().map(u16::from_be_bytes)
    }

    pub fn be32(&mut self) -> Result<u32> {
        self.array().map(u32::from_be_bytes)
    }

    pub fn le16(&mut self) -> Result<u16> {
        self.array().map(u16::from_le_bytes)
    }

    #[inline]
    pub fn le32(&mut self) -> Result<u32> {
        self.array().map(u32::from_le_bytes)
    }

    /// Bits beyond the 32nd are dropped, as Android's and Ark's runtimes drop them.
    #[inline]
    pub fn uleb(&mut self) -> Result<u32> {
        self.leb128(leb128::read::unsigned).map(|value| value as u32)
    }

    #[inline]
    pub fn sleb(&mut self) -> Result<i32> {
        self.leb128(leb128::read::signed).map(|value| value as i32)
    }

    #[inline]
    fn leb128<T>(&mut self, read: impl FnOnce(&mut EndianSlice<'a, LittleEndian>) -> gimli::Result<T>) -> Result<T> {
        let rest = self.rest();
        let longest = rest.len().min(MAX_LEB128_BYTES);
        let mut unread = EndianSlice::new(&rest[..longest], LittleEndian);
        match read(&mut unread) {
            Ok(value) => self.take(longest - unread.len()).map(|_| value),
            Err(_) if longest < MAX_LEB128_BYTES => Err(self.cut_short(longest + 1)),
            Err(_) => Err(self.error("a LEB128 number is longer than five bytes")),
        }
    }
}

/// Decodes the modified UTF-8 of class, dex and Ark files. Lone surrogates, which it allows, are replaced.
pub fn modified_utf8(bytes: &[u8]) -> Cow<'_, str> {
    cesu8::from_java_cesu8(bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes))
}

#[cfg(test)]
mod tests {
    use super::Cursor;

    #[test]
    fn leb128_numbers_have_32_bits_and_errors_name_their_start() {
        let at = |bytes| Cursor::at(bytes, 1, "it");
        assert_eq!(at(&[0, 0xe5, 0x8e, 0x26]).uleb(), Ok(624_485));
        assert_eq!(at(&[0, 0xff, 0xff, 0xff, 0xff, 0x7f]).uleb(), Ok(u32::MAX));
        assert_eq!(at(&[0, 0xc0, 0xbb, 0x78]).sleb(), Ok(-123_456));
        assert_eq!(at(&[0, 0x80, 0x80, 0x80, 0x80, 0x08]).sleb(), Ok(i32::MIN));
        let error = |bytes| at(bytes).uleb().unwrap_err().to_string();
        assert_eq!(error(&[0, 0x80]), "at offset 0x1: it is cut short: 2 bytes are needed and 1 remain");
        assert_eq!(error(&[0x80; 9]), "at offset 0x1: a LEB128 number is longer than five bytes");
    }
}
