//! The framing that symbols, types and ids share, and the fields that many of them have.

use crate::bytes::{Cursor, ReadError};
use crate::model::Name;

#[derive(Clone, Copy)]
pub struct Record<'m> {
    pub kind: u16,
    /// Of its length field, in its stream or section.
    pub offset: usize,
    pub fields: Cursor<'m>,
}

impl<'m> Record<'m> {
    pub fn read(cursor: &mut Cursor<'m>) -> Result<Self, ReadError> {
        let (offset, length) = (cursor.offset(), cursor.le16()?);
        let mut fields = cursor.section(length.into(), "a record")?;
        Ok(Self { kind: fields.le16()?, offset, fields })
    }

    /// Its fields after the first `count` bytes.
    pub fn after(mut self, count: usize) -> Result<Cursor<'m>, ReadError> {
        self.fields.take(count).map(|_| self.fields)
    }
}

pub fn name(mut cursor: Cursor<'_>) -> Result<Name, ReadError> {
    let name = String::from_utf8_lossy(cursor.until_nul()?);
    // As other formats spell it.
    Ok(if name.contains('`') {
        name.replace("`anonymous namespace'", "(anonymous namespace)").into()
    } else {
        name.into()
    })
}

/// Steps over a number, which is its own first 16 bits if it is small, and otherwise follows them.
pub fn after_number(mut cursor: Cursor<'_>) -> Result<Cursor<'_>, ReadError> {
    let size = match cursor.le16()? {
        ..0x8000 => 0,
        0x8000 => 1,
        0x8001 | 0x8002 | 0x801c => 2,
        0x8003..=0x8005 => 4,
        0x800b => 6,
        0x8006 | 0x8009 | 0x800a | 0x800c | 0x801a => 8,
        0x8007 => 10,
        0x8008 | 0x800d | 0x8017..=0x8019 => 16,
        0x8010 => cursor.le16()?.into(),
        other => return Err(cursor.error(format!("{other:#x} is no kind of number"))),
    };
    cursor.take(size).map(|_| cursor)
}
