//! An Ark file's bytes and strings, read under one budget of work.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::bytes::{self, ReadError, WorkLimit, modified_utf8};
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

impl Offset {
    /// Where the cursor stands. The header holds the file's size in 32 bits.
    pub fn of(cursor: &Cursor<'_>) -> Self {
        Self(cursor.offset() as u32)
    }

    pub fn error(self, cause: impl ToString) -> ReadError {
        ReadError::at(self.0.into(), cause)
    }
}

pub struct FileBytes<'a> {
    bytes: &'a [u8],
    budget: Cell<usize>,
    strings: RefCell<FxHashMap<Offset, Name>>,
}

impl<'a> FileBytes<'a> {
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
        bytes::Cursor::at(self.bytes, 0, "the file").limited_by(self)
    }

    /// Follows a reference.
    pub fn at(&self, offset: Offset) -> Result<Cursor<'_>, ReadError> {
        if offset.0 < HEADER_SIZE {
            return Err(offset.error("a reference points into the header"));
        }
        Ok(bytes::Cursor::at(self.bytes, offset.0 as usize, "the file").limited_by(self))
    }

    pub fn string(&self, offset: Offset) -> Result<Name, ReadError> {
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

impl WorkLimit for &FileBytes<'_> {
    #[inline]
    fn spend(self, bytes: usize) {
        FileBytes::spend(self, bytes);
    }

    #[inline]
    fn is_spent(self) -> bool {
        FileBytes::is_spent(self)
    }
}

/// A cursor that draws on its file's budget.
pub type Cursor<'a> = bytes::Cursor<'a, &'a FileBytes<'a>>;

impl<'a> Cursor<'a> {
    /// A string that stands here. What Unicode cannot hold, such as half a surrogate pair, reads as U+FFFD.
    pub fn string(&mut self) -> Result<Cow<'a, str>, ReadError> {
        self.uleb()?;
        self.until_nul().map(modified_utf8)
    }

    /// The string to which a 32-bit offset here refers.
    pub fn name(&mut self) -> Result<Name, ReadError> {
        self.limit().string(Offset(self.le32()?))
    }
}

/// An array of 32-bit offsets.
#[derive(Clone, Copy)]
pub struct Index {
    pub count: u32,
    pub start: Offset,
}

impl Index {
    pub fn read(cursor: &mut Cursor<'_>) -> Result<Self, ReadError> {
        Ok(Self { count: cursor.le32()?, start: Offset(cursor.le32()?) })
    }

    pub fn get(self, input: &FileBytes<'_>, index: u32) -> Result<Offset, ReadError> {
        if index >= self.count {
            return Err(self.start.error(format!("an index of {} entries has no entry {index}", self.count)));
        }
        let mut cursor = input.at(self.start)?;
        cursor.section((index as usize).saturating_mul(4), "an array")?;
        cursor.le32().map(Offset)
    }
}
