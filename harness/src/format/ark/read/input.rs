//! Checked reading of a file's bytes and strings.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::fmt;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::format::ReadError;
use crate::format::ark::HEADER_SIZE;
use crate::model::{Finding, Name, Rule};

/// Methods share code, line programs and literal arrays, so a small file could ask for any
/// amount of work. This is how many times over its bytes may be read.
const MAX_REREADS: usize = 32;
const MIN_BUDGET: usize = 1 << 20;
const TYPICAL_STRING_COUNT: usize = 56;

/// A place in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Offset(pub u32);

/// Why a record cannot be read.
#[derive(Debug)]
pub struct Fault {
    offset: usize,
    cause: Cow<'static, str>,
}

impl Fault {
    pub fn new(offset: Offset, cause: impl Into<Cow<'static, str>>) -> Self {
        Self { offset: offset.0 as usize, cause: cause.into() }
    }

    /// Makes it the reason why the whole file is unreadable.
    pub fn fatal(self, what: &str) -> ReadError {
        ReadError::Malformed { offset: self.offset as u64, cause: format!("{what}: {}", self.cause) }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "at offset {:#x}: {}", self.offset, self.cause)
    }
}

pub struct Input<'a> {
    bytes: &'a [u8],
    budget: Cell<usize>,
    strings: RefCell<FxHashMap<Offset, Name>>,
}

impl<'a> Input<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let budget = bytes.len().saturating_mul(MAX_REREADS).max(MIN_BUDGET);
        let strings = FxHashMap::with_capacity_and_hasher(TYPICAL_STRING_COUNT, FxBuildHasher);
        Self { bytes, budget: Cell::new(budget), strings: RefCell::new(strings) }
    }

    /// Counts work. Once the budget is spent, every read fails.
    #[inline]
    pub fn spend(&self, work: usize) {
        self.budget.set(self.budget.get().saturating_sub(work));
    }

    /// Counts a name that is not read again but shown again, which costs less.
    pub fn spend_showing(&self, name: &str, times: usize) {
        const BYTES_PER_STEP: usize = 32;
        self.spend((name.len() / BYTES_PER_STEP).saturating_mul(times));
    }

    #[inline]
    pub fn is_spent(&self) -> bool {
        self.budget.get() == 0
    }

    pub fn check_budget(&self) -> Result<(), ReadError> {
        if self.is_spent() {
            return Err(ReadError::Unsupported(format!(
                "its records overlap or are shared beyond the limit of {MAX_REREADS} times the file's size"
            )));
        }
        Ok(())
    }

    pub fn report(&self, findings: &mut Vec<Finding>, rule: &'static Rule, message: String) {
        if !self.is_spent() {
            self.spend(message.len());
            findings.push(Finding::new(rule, message));
        }
    }

    pub fn header(&self) -> Cursor<'_> {
        Cursor { input: self, position: 0, end: self.bytes.len() }
    }

    /// Follows a reference.
    pub fn at(&self, offset: Offset) -> Result<Cursor<'_>, Fault> {
        if offset.0 < HEADER_SIZE {
            return Err(Fault::new(offset, "a reference points into the header"));
        }
        Ok(Cursor { position: offset.0 as usize, ..self.header() })
    }

    pub fn string(&self, offset: Offset) -> Result<Name, Fault> {
        if let Some(known) = self.strings.borrow().get(&offset) {
            return Ok(known.clone());
        }
        let name = Name::from(self.at(offset)?.string()?);
        self.strings.borrow_mut().insert(offset, name.clone());
        Ok(name)
    }

    pub fn has_string(&self, offset: Offset) -> bool {
        let is_known = self.strings.borrow().contains_key(&offset);
        is_known || self.string(offset).is_ok()
    }
}

#[derive(Clone)]
pub struct Cursor<'a> {
    input: &'a Input<'a>,
    position: usize,
    end: usize,
}

impl<'a> Cursor<'a> {
    pub fn offset(&self) -> Offset {
        // The header holds the file's size in 32 bits.
        Offset(self.position as u32)
    }

    pub fn fault(&self, cause: impl Into<Cow<'static, str>>) -> Fault {
        Fault::new(self.offset(), cause)
    }

    #[inline]
    fn rest(&self) -> &'a [u8] {
        self.input.bytes.get(self.position..self.end).filter(|_| !self.input.is_spent()).unwrap_or_default()
    }

    #[cold]
    fn cut(&self) -> Fault {
        self.fault(if self.end < self.input.bytes.len() { "its data ends early" } else { "the file ends early" })
    }

    #[inline]
    pub fn take(&mut self, length: usize) -> Result<&'a [u8], Fault> {
        let taken = self.rest().get(..length).ok_or_else(|| self.cut())?;
        self.input.spend(length);
        self.position += length;
        Ok(taken)
    }

    /// Steps over `length` bytes, and returns a cursor that reads only those.
    pub fn window(&mut self, length: usize) -> Result<Self, Fault> {
        if self.rest().len() < length {
            return Err(self.cut());
        }
        let window = Self { end: self.position + length, ..*self };
        self.position = window.end;
        Ok(window)
    }

    #[inline]
    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], Fault> {
        let mut array = [0; N];
        array.copy_from_slice(self.take(N)?);
        Ok(array)
    }

    #[inline]
    pub fn u8(&mut self) -> Result<u8, Fault> {
        self.array().map(u8::from_le_bytes)
    }

    pub fn u16(&mut self) -> Result<u16, Fault> {
        self.array().map(u16::from_le_bytes)
    }

    #[inline]
    pub fn u32(&mut self) -> Result<u32, Fault> {
        self.array().map(u32::from_le_bytes)
    }

    /// The value, and how many bits were stored.
    #[inline]
    fn leb(&mut self) -> Result<(u32, u32), Fault> {
        let (value, length) = match *self.rest() {
            [only @ ..0x80, ..] => (only.into(), 1),
            [low, high @ ..0x80, ..] => (u32::from(low & 0x7f) | u32::from(high) << 7, 2),
            _ => return self.long_leb(),
        };
        self.input.spend(length);
        self.position += length;
        Ok((value, 7 * length as u32))
    }

    fn long_leb(&mut self) -> Result<(u32, u32), Fault> {
        let mut value = 0;
        for shift in [0, 7, 14, 21, 28] {
            let byte = self.u8()?;
            value |= u32::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok((value, shift + 7));
            }
        }
        Err(self.fault("a LEB128 number is longer than 32 bits"))
    }

    #[inline]
    pub fn uleb(&mut self) -> Result<u32, Fault> {
        Ok(self.leb()?.0)
    }

    #[inline]
    pub fn sleb(&mut self) -> Result<i32, Fault> {
        let (value, bits) = self.leb()?;
        let unused = 32u32.saturating_sub(bits);
        Ok((value << unused).cast_signed() >> unused)
    }

    /// A string that stands here. What Unicode cannot hold, such as half a surrogate pair, reads as U+FFFD.
    pub fn string(&mut self) -> Result<Cow<'a, str>, Fault> {
        self.uleb()?;
        let rest = self.rest();
        let length = rest.iter().position(|&byte| byte == 0).unwrap_or(rest.len());
        let bytes = self.take(length)?;
        self.u8()?;
        Ok(cesu8::from_java_cesu8(bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes)))
    }

    /// The string to which a 32-bit offset here refers.
    pub fn name(&mut self) -> Result<Name, Fault> {
        self.input.string(Offset(self.u32()?))
    }
}

/// An array of 32-bit offsets.
#[derive(Clone, Copy)]
pub struct Index {
    pub count: u32,
    pub start: Offset,
}

impl Index {
    pub fn read(cursor: &mut Cursor<'_>) -> Result<Self, Fault> {
        Ok(Self { count: cursor.u32()?, start: Offset(cursor.u32()?) })
    }

    pub fn get(self, input: &Input<'_>, index: u32) -> Result<Offset, Fault> {
        if index >= self.count {
            return Err(Fault::new(self.start, format!("an index of {} entries has no entry {index}", self.count)));
        }
        let mut cursor = input.at(self.start)?;
        cursor.window((index as usize).saturating_mul(4))?;
        cursor.u32().map(Offset)
    }
}
