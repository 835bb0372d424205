//! The table's own layout: its header, its list of functions, and each function's tables of values by pc.

use super::memory::Memory;
use crate::bytes::{Cursor, ReadError};
use crate::model::{Name, Pc, PcRange};

/// The magic numbers of Go 1.18 and 1.19, and of Go 1.20 and later.
pub const MAGICS: [u32; 2] = [0xffff_fff0, 0xffff_fff1];
const INLINE_INDEX_TABLE: usize = 2;
const INLINE_TREE_DATA: usize = 3;
/// Words of the runtime's `moduledata` that no version has moved.
const LAST_PC_WORD: usize = 21;
const TEXT_WORD: usize = 22;
const MAX_NAME_BYTES: usize = 1 << 16;

pub struct GoTable<'a> {
    pub memory: Memory<'a>,
    pub place: TablePlace<'a>,
    /// Where the offsets of inline trees count from.
    pub trees: u64,
}

pub struct TablePlace<'a> {
    /// The address of the runtime's `moduledata`.
    pub module: u64,
    is_old: bool,
    text: u64,
    pc_unit: u64,
    pub function_count: usize,
    /// Each from its start on: names, files by unit, paths, tables of values, and functions.
    parts: [&'a [u8]; 5],
}

pub struct FunctionRecord {
    pub name: u32,
    /// With the padding behind it.
    pub range: PcRange,
    /// Offsets of tables of values, or 0.
    pub files: u32,
    pub lines: u32,
    pub calls: u32,
    pub unit: u32,
    pub tree: Option<u32>,
}

pub struct InlinedCall {
    pub name: u32,
    /// An instruction of the caller that has the call's position.
    pub mark: Pc,
}

impl<'a> TablePlace<'a> {
    /// `None` unless a header stands at `address`, and a `moduledata` points to it.
    pub fn at(memory: &Memory<'a>, address: u64) -> Option<Self> {
        let bytes = memory.at(address)?;
        let &[.., 0, 0, pc_unit @ (1 | 2 | 4), word_size] = bytes.first_chunk::<8>()? else { return None };
        if usize::from(word_size) != memory.word_size {
            return None;
        }
        let field = |index: usize| memory.word(address.checked_add(8)?, index);
        let part = |index: usize| bytes.get(usize::try_from(field(3 + index)?).ok()?..);
        let (parts, names) = ([part(0)?, part(1)?, part(2)?, part(3)?, part(4)?], address.checked_add(field(3)?)?);
        let is_module =
            |&holder: &u64| memory.pointer(holder, 0) == Some(address) && memory.pointer(holder, 1) == Some(names);
        let module = memory.pointers_to(address).into_iter().find(is_module)?;
        let function_count = usize::try_from(field(0)?).ok().filter(|&count| count < parts[4].len() / 8)?;
        let (is_old, text) = (memory.number(&bytes[..4]) == u64::from(MAGICS[0]), memory.pointer(module, TEXT_WORD)?);
        (text < 1 << 63).then_some(Self { module, is_old, text, pc_unit: pc_unit.into(), function_count, parts })
    }
}

impl<'a> GoTable<'a> {
    fn field(&self, bytes: &[u8], index: usize) -> Option<u32> {
        Some(self.memory.number(bytes.get(index.checked_mul(4)?..)?.get(..4)?) as u32)
    }

    /// One more than there are functions gives the end of the last.
    pub fn entry(&self, function: usize) -> Pc {
        Pc(self.place.text + u64::from(self.field(self.place.parts[4], 2 * function).unwrap_or(0)))
    }

    /// Whether the functions follow one another up to the end that the runtime knows, within a file of this size.
    pub fn has_one_run_of_code(&self, file_size: usize) -> bool {
        let (count, end) = (self.place.function_count, self.entry(self.place.function_count));
        (0..=count).map(|function| self.entry(function)).is_sorted()
            && self.memory.pointer(self.place.module, LAST_PC_WORD) == Some(end.0)
            && end.0 - self.place.text <= file_size as u64
    }

    pub fn function(&self, index: usize) -> Option<FunctionRecord> {
        let record = self.place.parts[4].get(self.field(self.place.parts[4], 2 * index + 1)? as usize..)?;
        let (field, fixed) = (|index| self.field(record, index), if self.place.is_old { 10 } else { 11 });
        let (table_count, data_count) = (field(7)? as usize, usize::from(*record.get(4 * fixed - 1)?));
        let tree = if data_count > INLINE_TREE_DATA {
            field(table_count.checked_add(fixed + INLINE_TREE_DATA)?)?
        } else {
            u32::MAX
        };
        Some(FunctionRecord {
            name: field(1)?,
            range: PcRange { start: self.entry(index), end: self.entry(index + 1) },
            files: field(5)?,
            lines: field(6)?,
            calls: if table_count > INLINE_INDEX_TABLE { field(fixed + INLINE_INDEX_TABLE)? } else { 0 },
            unit: field(8)?,
            tree: Some(tree).filter(|&tree| tree != u32::MAX),
        })
    }

    fn string(&self, part: usize, offset: u32) -> Option<Name> {
        let (before, rest) = self.place.parts[part].split_at_checked(offset as usize)?;
        let length = memchr::memchr(0, &rest[..rest.len().min(MAX_NAME_BYTES)])?;
        before.last().is_none_or(|&last| last == 0).then(|| String::from_utf8_lossy(&rest[..length]).into())
    }

    /// `None` unless a name starts at that offset.
    pub fn name(&self, offset: u32) -> Option<Name> {
        self.string(0, offset)
    }

    pub fn file(&self, unit: u32, number: i32) -> Option<Name> {
        self.string(2, self.field(self.place.parts[1], unit.checked_add(number.try_into().ok()?)? as usize)?)
    }

    pub fn call(&self, function: &FunctionRecord, index: i32) -> Option<InlinedCall> {
        let (size, name) = if self.place.is_old { (5, 3) } else { (4, 1) };
        let (tree, first) = (
            self.memory.at(self.trees.checked_add(function.tree?.into())?)?,
            usize::try_from(index).ok()?.checked_mul(size)?,
        );
        let mark = Pc(function.range.start.0 + u64::from(self.field(tree, first + name + 1)?));
        Some(InlinedCall { name: self.field(tree, first + name)?, mark })
    }

    /// A table is pairs of numbers: how the value changes, from -1 on, and over how many pcs it then holds.
    pub fn values(&self, table: u32, code: PcRange) -> Result<Vec<(PcRange, i32)>, ReadError> {
        let (mut cursor, mut runs) = (Cursor::at(self.place.parts[3], table as usize, "a table of values"), Vec::new());
        let (mut value, mut start) = (-1_i32, code.start.0);
        while table != 0 && start < code.end.0 {
            let change = cursor.uleb()?;
            if change == 0 && !runs.is_empty() {
                break;
            }
            value = value.wrapping_add((change >> 1 ^ (change & 1).wrapping_neg()).cast_signed());
            let end = code.end.0.min(start + u64::from(cursor.uleb()?) * self.place.pc_unit);
            if runs.len() as u64 > 4 * code.len() {
                return Err(cursor.error("a table has far more values than the function has pcs"));
            }
            runs.push((PcRange::new(start, end), value));
            start = end;
        }
        runs.retain(|(range, _)| !range.is_empty());
        Ok(runs)
    }
}
