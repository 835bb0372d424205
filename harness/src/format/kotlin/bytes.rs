//! Bounds-checked reading whose errors give the file offset.

use std::borrow::Cow;

use crate::format::ReadError;

pub type Result<T> = std::result::Result<T, ReadError>;

/// A position in a file, and how far reading may go.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    rest: &'a [u8],
    offset: usize,
    /// What is being read, for the message when it ends early.
    what: &'static str,
}

impl<'a> Cursor<'a> {
    /// Reads from `offset` to the end of the file.
    pub fn at(file: &'a [u8], offset: usize, what: &'static str) -> Self {
        Self { rest: file.get(offset..).unwrap_or_default(), offset, what }
    }

    pub fn offset(&self) -> usize {
        self.offset
    }

    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    pub fn error(&self, cause: impl Into<String>) -> ReadError {
        ReadError::Malformed { offset: self.offset as u64, cause: cause.into() }
    }

    pub fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        let (taken, rest) = self.rest.split_at_checked(count).ok_or_else(|| self.cut_short(count))?;
        self.rest = rest;
        self.offset += count;
        Ok(taken)
    }

    #[cold]
    fn cut_short(&self, count: usize) -> ReadError {
        self.error(format!("{} is cut short: {count} bytes are needed and {} remain", self.what, self.rest.len()))
    }

    /// Splits off the next `count` bytes.
    pub fn section(&mut self, count: usize, what: &'static str) -> Result<Self> {
        let offset = self.offset;
        Ok(Self { rest: self.take(count)?, offset, what })
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        bytes.copy_from_slice(self.take(N)?);
        Ok(bytes)
    }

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

    pub fn le32(&mut self) -> Result<u32> {
        self.array().map(u32::from_le_bytes)
    }

    pub fn uleb(&mut self) -> Result<u32> {
        self.leb().map(|(value, _)| value)
    }

    pub fn sleb(&mut self) -> Result<i32> {
        let (value, bits) = self.leb()?;
        let unused = u32::BITS.saturating_sub(bits);
        Ok((value << unused).cast_signed() >> unused)
    }

    /// A LEB128 number of up to 32 bits, and how many bits it was written with.
    fn leb(&mut self) -> Result<(u32, u32)> {
        let (start, mut value) = (*self, 0);
        for shift in (0..u32::BITS).step_by(7) {
            let byte = self.u8()?;
            value |= u32::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok((value, shift + 7));
            }
        }
        Err(start.error("a LEB128 number is longer than five bytes"))
    }
}

/// Decodes the modified UTF-8 of class and dex files. Lone surrogates, which it allows, are replaced.
pub fn modified_utf8(bytes: &[u8]) -> Cow<'_, str> {
    cesu8::from_java_cesu8(bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes))
}
