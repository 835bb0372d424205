//! The binary container. Its layout is stable.
//!
//! A *word* has the file's word size. Numbers have its byte order. A string is a u32 length and UTF-8. Nothing is aligned.
//!
//! - The header: `NEGLINES`; u8 version, 1; u8 word size, 4 or 8; u8 byte order, 0 for little and 1 for big; u8 0;
//!   u32 methods; u32 tables.
//! - Each method: word pointer; string name; string file.
//! - Each table: word method pointer; word code start; word code end; u32 flags, 1 if the last row is first; u32 rows.
//! - Each of its rows: word line field, sign-extended from 32 bits; word.

use gimli::{Endianity, RunTimeEndian};

use super::table::{FORMAT_VERSION, Method, MethodPointer, Row, Table, TableFile, WordSize};
use crate::bytes::{ByteWriter, Cursor, ReadError};
use crate::model::{Name, PcRange};

pub const MAGIC: &[u8] = b"NEGLINES";
const REVERSED_FLAG: u32 = 1;

/// `None` if a value does not fit the word size, or a count 32 bits.
pub fn write(image: &TableFile, endian: RunTimeEndian) -> Option<Vec<u8>> {
    let size = image.word_size as u8;
    let count = |count: usize| u32::try_from(count).ok();
    let word = |out: &mut ByteWriter, value: u64| {
        match image.word_size {
            WordSize::Four => out.u32(value.try_into().ok()?),
            WordSize::Eight => out.u64(value),
        };
        Some(())
    };
    let mut out = if endian.is_big_endian() { ByteWriter::big_endian() } else { ByteWriter::default() };
    out.raw(MAGIC).raw(&[FORMAT_VERSION, size, endian.is_big_endian().into(), 0]);
    out.u32(count(image.methods.len())?).u32(count(image.tables.len())?);
    for method in &image.methods {
        word(&mut out, method.pointer.0)?;
        for text in [&method.name, &method.file] {
            out.u32(count(text.len())?).raw(text.as_bytes());
        }
    }
    for table in &image.tables {
        for value in [table.method.0, table.code.start.0, table.code.end.0] {
            word(&mut out, value)?;
        }
        out.u32(if table.reversed { REVERSED_FLAG } else { 0 }).u32(count(table.rows.len())?);
        for row in table.stored_rows() {
            if image.word_size.signed(row.line.cast_unsigned()) != row.line {
                return None;
            }
            out.field(row.line.cast_unsigned(), size);
            word(&mut out, row.word)?;
        }
    }
    Some(out.into_bytes())
}

pub fn read(bytes: &[u8]) -> Result<TableFile, ReadError> {
    let malformed = |offset: usize, cause: &str| ReadError::Malformed { offset: offset as u64, cause: cause.into() };
    let Some(&[version, size, order, _]) = bytes.get(MAGIC.len()..).and_then(<[u8]>::first_chunk) else {
        return Err(malformed(bytes.len(), "the file ends inside its header"));
    };
    if version != FORMAT_VERSION {
        return Err(ReadError::Unsupported(format!(
            "this is a version {version} line table, and this scopesmith reads version {FORMAT_VERSION}"
        )));
    }
    let word_size =
        WordSize::from_bytes(size).ok_or_else(|| malformed(MAGIC.len() + 1, "the word size is neither 4 nor 8"))?;
    let endian = [RunTimeEndian::Little, RunTimeEndian::Big].get(usize::from(order)).copied();
    let endian = endian.ok_or_else(|| malformed(MAGIC.len() + 2, "the byte order is neither 0 nor 1"))?;
    let mut body = Body { cursor: Cursor::at(bytes, MAGIC.len() + 4, "the header"), endian, word_size };
    let (method_count, table_count) = (body.number()?, body.number()?);
    let methods = (0..method_count).map(|_| body.method()).collect::<Result<_, _>>()?;
    let tables = (0..table_count).map(|_| body.table()).collect::<Result<_, _>>()?;
    if !body.cursor.rest().is_empty() {
        return Err(body.cursor.error("bytes follow the last table"));
    }
    Ok(TableFile { word_size, methods, tables })
}

/// What follows the bytes that give the word size and the byte order.
struct Body<'a> {
    cursor: Cursor<'a>,
    endian: RunTimeEndian,
    word_size: WordSize,
}

impl Body<'_> {
    fn number(&mut self) -> Result<u32, ReadError> {
        Ok(self.endian.read_u32(self.cursor.take(4)?))
    }

    fn word(&mut self) -> Result<u64, ReadError> {
        Ok(self.endian.read_uint(self.cursor.take(self.word_size as usize)?))
    }

    fn name(&mut self) -> Result<Name, ReadError> {
        let length = self.number()?;
        let bytes = self.cursor.take(length as usize)?;
        Ok(str::from_utf8(bytes).map_err(|_| self.cursor.error("the name that ends here is not UTF-8"))?.into())
    }

    fn method(&mut self) -> Result<Method, ReadError> {
        self.cursor.enter("a method");
        Ok(Method { pointer: MethodPointer(self.word()?), name: self.name()?, file: self.name()? })
    }

    fn table(&mut self) -> Result<Table, ReadError> {
        self.cursor.enter("a table's header");
        let (method, code) = (MethodPointer(self.word()?), PcRange::new(self.word()?, self.word()?));
        let flags = self.number()?;
        if flags & !REVERSED_FLAG != 0 {
            return Err(self.cursor.error(format!("the table's flags {flags:#x} are unknown")));
        }
        let count = self.number()?;
        self.cursor.enter("a row");
        let row = |_| Ok(Row { line: self.word_size.signed(self.word()?), word: self.word()? });
        Ok(Table::new(method, code, flags == REVERSED_FLAG, (0..count).map(row).collect::<Result<_, ReadError>>()?))
    }
}
