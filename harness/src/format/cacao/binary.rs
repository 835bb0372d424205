//! The binary container. `docs/formats/cacao.md` gives its layout.

use gimli::write::{EndianVec, Writer};
use gimli::{EndianSlice, Reader, RunTimeEndian};

use super::table::{FORMAT_VERSION, Image, Method, MethodPointer, Row, Table, WordSize};
use crate::format::ReadError;
use crate::model::{Name, PcRange};

pub const MAGIC: &[u8] = b"NEGLINES";
const REVERSED_FLAG: u32 = 1;

/// Fails only where a value does not fit the word size.
pub fn write(image: &Image, endian: RunTimeEndian) -> gimli::write::Result<Vec<u8>> {
    let size = image.word_size as u8;
    let mut out = EndianVec::new(endian);
    out.write(MAGIC)?;
    out.write(&[FORMAT_VERSION, size, u8::from(endian == RunTimeEndian::Big), 0])?;
    out.write_udata(image.methods.len() as u64, 4)?;
    out.write_udata(image.tables.len() as u64, 4)?;
    for method in &image.methods {
        out.write_udata(method.pointer.0, size)?;
        for text in [&method.name, &method.file] {
            out.write_udata(text.len() as u64, 4)?;
            out.write(text.as_bytes())?;
        }
    }
    for table in &image.tables {
        for word in [table.method.0, table.code.start.0, table.code.end.0] {
            out.write_udata(word, size)?;
        }
        out.write_u32(if table.reversed { REVERSED_FLAG } else { 0 })?;
        out.write_udata(table.rows.len() as u64, 4)?;
        for row in table.stored_rows() {
            out.write_sdata(row.line, size)?;
            out.write_udata(row.word, size)?;
        }
    }
    Ok(out.into_vec())
}

pub fn read(bytes: &[u8]) -> Result<Image, ReadError> {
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
    let mut cursor =
        Cursor { rest: EndianSlice::new(&bytes[MAGIC.len() + 4..], endian), length: bytes.len(), word_size };
    let (method_count, table_count) = (cursor.number("the header")?, cursor.number("the header")?);
    let methods = (0..method_count).map(|_| cursor.method()).collect::<Result<_, _>>()?;
    let tables = (0..table_count).map(|_| cursor.table()).collect::<Result<_, _>>()?;
    if !cursor.rest.is_empty() {
        return Err(cursor.malformed("bytes follow the last table".into()));
    }
    Ok(Image { word_size, methods, tables })
}

struct Cursor<'a> {
    rest: EndianSlice<'a, RunTimeEndian>,
    length: usize,
    word_size: WordSize,
}

impl Cursor<'_> {
    fn malformed(&self, cause: String) -> ReadError {
        ReadError::Malformed { offset: (self.length - self.rest.len()) as u64, cause }
    }

    fn cut(&self, inside: &str) -> ReadError {
        self.malformed(format!("the file ends inside {inside}"))
    }

    fn number(&mut self, inside: &str) -> Result<u32, ReadError> {
        self.rest.read_u32().map_err(|_| self.cut(inside))
    }

    fn word(&mut self, inside: &str) -> Result<u64, ReadError> {
        self.rest.read_address(self.word_size as u8).map_err(|_| self.cut(inside))
    }

    fn name(&mut self) -> Result<Name, ReadError> {
        let length = self.number("a method")?;
        let bytes = self.rest.split(length as usize).map_err(|_| self.cut("a name"))?;
        Ok(bytes.to_string().map_err(|_| self.malformed("the name that ends here is not UTF-8".into()))?.into())
    }

    fn method(&mut self) -> Result<Method, ReadError> {
        Ok(Method { pointer: MethodPointer(self.word("a method")?), name: self.name()?, file: self.name()? })
    }

    fn table(&mut self) -> Result<Table, ReadError> {
        const HEADER: &str = "a table's header";
        let (method, code) = (MethodPointer(self.word(HEADER)?), PcRange::new(self.word(HEADER)?, self.word(HEADER)?));
        let flags = self.number(HEADER)?;
        if flags & !REVERSED_FLAG != 0 {
            return Err(self.malformed(format!("the table's flags {flags:#x} are unknown")));
        }
        let count = self.number(HEADER)?;
        let row = |_| Ok(Row { line: self.word_size.signed(self.word("a row")?), word: self.word("a row")? });
        Ok(Table::new(method, code, flags == REVERSED_FLAG, (0..count).map(row).collect::<Result<_, ReadError>>()?))
    }
}
