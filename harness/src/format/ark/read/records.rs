//! The records of classes, fields, methods and code.

use super::input::{Cursor, FileBytes, Offset};
use crate::bytes::ReadError;
use crate::format::ark::names::MODULE_FIELD;
use crate::format::ark::opcodes::tag;
use crate::model::Name;

/// In a file built from one source without merging, this class holds the module record, and
/// [`UNMERGED_CODE_CLASS`] the methods.
pub const UNMERGED_MODULE_CLASS: &str = "_ESModuleRecord";
pub const UNMERGED_CODE_CLASS: &str = "_GLOBAL";

/// A class stands for one source file.
#[derive(Default)]
pub struct ClassRecord {
    pub name: Name,
    pub source_file: Option<Name>,
    pub module_record: Option<Offset>,
    pub methods: Vec<MethodRecord>,
}

pub struct MethodRecord {
    pub offset: Offset,
    pub name: Offset,
    pub code: Option<Offset>,
    pub debug_info: Option<Offset>,
}

impl ClassRecord {
    /// After a error, `self` holds what came before it.
    pub fn fill(&mut self, input: &FileBytes<'_>, offset: Offset) -> Result<(), ReadError> {
        let mut cursor = input.at(offset)?;
        let descriptor = cursor.string()?;
        self.name = descriptor.strip_prefix('L').and_then(|rest| rest.strip_suffix(';')).unwrap_or(&descriptor).into();
        let (_superclass, _flags) = (cursor.le32()?, cursor.uleb()?);
        let (field_count, method_count) = (cursor.uleb()?, cursor.uleb()?);
        loop {
            match cursor.u8()? {
                tag::END => break,
                tag::CLASS_INTERFACES => {
                    let count = cursor.uleb()? as usize;
                    cursor.section(count.saturating_mul(2), "an array")?;
                }
                tag::LANGUAGE => _ = cursor.u8()?,
                3..=6 => _ = cursor.le32()?,
                tag::CLASS_SOURCE_FILE => self.source_file = Some(cursor.name()?),
                other => return Err(unknown_tag(&cursor, "class", other)),
            }
        }
        for _ in 0..field_count {
            let (name, value) = read_field(&mut cursor)?;
            if value.is_some() && (&*self.name == UNMERGED_MODULE_CLASS || &*input.string(name)? == MODULE_FIELD) {
                self.module_record = self.module_record.or(value);
            }
        }
        for _ in 0..method_count {
            self.methods.push(read_method(&mut cursor)?);
        }
        Ok(())
    }
}

fn unknown_tag(cursor: &Cursor<'_>, owner: &str, tag: u8) -> ReadError {
    Offset(Offset::of(cursor).0 - 1).error(format!("{tag:#04x} is no tag of a {owner}"))
}

/// Reads what fields and methods both start with, and returns where the name is.
fn read_member_head(cursor: &mut Cursor<'_>) -> Result<Offset, ReadError> {
    let (_class, _type, name, _flags) = (cursor.le16()?, cursor.le16()?, cursor.le32()?, cursor.uleb()?);
    Ok(Offset(name))
}

/// A field's name, and its value if that may be an offset.
fn read_field(cursor: &mut Cursor<'_>) -> Result<(Offset, Option<Offset>), ReadError> {
    let name = read_member_head(cursor)?;
    let mut value = None;
    loop {
        match cursor.u8()? {
            tag::END => return Ok((name, value)),
            tag::FIELD_INTEGER => _ = cursor.sleb()?,
            tag::FIELD_VALUE => value = Some(Offset(cursor.le32()?)),
            3..=6 => _ = cursor.le32()?,
            other => return Err(unknown_tag(cursor, "field", other)),
        }
    }
}

fn read_method(cursor: &mut Cursor<'_>) -> Result<MethodRecord, ReadError> {
    let offset = Offset::of(cursor);
    let mut method = MethodRecord { offset, name: read_member_head(cursor)?, code: None, debug_info: None };
    loop {
        match cursor.u8()? {
            tag::END => return Ok(method),
            tag::METHOD_CODE => method.code = Some(Offset(cursor.le32()?)),
            tag::LANGUAGE => _ = cursor.u8()?,
            tag::METHOD_DEBUG_INFO => method.debug_info = Some(Offset(cursor.le32()?)),
            3 | 4 | 6..=9 => _ = cursor.le32()?,
            other => return Err(unknown_tag(cursor, "method", other)),
        }
    }
}

pub struct Code<'a> {
    /// The registers, and the arguments that lie behind them.
    pub frame_size: u64,
    pub instructions: &'a [u8],
    /// Sorted.
    pub handlers: Vec<Handler>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Handler {
    pub try_start: u32,
    pub pc: u32,
}

impl<'a> Code<'a> {
    pub fn read(input: &'a FileBytes<'a>, offset: Offset) -> Result<Self, ReadError> {
        let mut cursor = input.at(offset)?;
        let frame_size = u64::from(cursor.uleb()?) + u64::from(cursor.uleb()?);
        let (size, try_count) = (cursor.uleb()?, cursor.uleb()?);
        let instructions = cursor.take(size as usize)?;
        let mut handlers = Vec::new();
        for _ in 0..try_count {
            let (try_start, _length, catch_count) = (cursor.uleb()?, cursor.uleb()?, cursor.uleb()?);
            for _ in 0..catch_count {
                let (_type, pc, _size) = (cursor.uleb()?, cursor.uleb()?, cursor.uleb()?);
                handlers.push(Handler { try_start, pc });
            }
        }
        handlers.sort_unstable();
        Ok(Self { frame_size, instructions, handlers })
    }
}
