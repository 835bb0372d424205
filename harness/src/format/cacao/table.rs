//! The tables as both containers hold them: raw rows, and what a running VM would know about them.

use crate::model::{Name, PcRange};

pub const FORMAT_VERSION: u8 = 1;

/// The line field of the row that opens an inlined call.
pub const CALL_START: i32 = -2;
/// The line field of the row that closes it, and gives its body's first pc.
pub const BODY_START: i32 = -1;
/// A call at line X names its callee in a row whose line field is this minus X.
pub const CALLEE_BASE: i32 = -3;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TableFile {
    pub word_size: WordSize,
    pub methods: Vec<Method>,
    pub tables: Vec<Table>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WordSize {
    Four = 4,
    Eight = 8,
}

/// A `methodinfo` pointer. It may be lower or higher than any pc.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MethodPointer(pub u64);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Method {
    pub pointer: MethodPointer,
    pub name: Name,
    /// Empty where unknown.
    pub file: Name,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    pub method: MethodPointer,
    pub code: PcRange,
    /// The container lists the rows last first, as the VM keeps them.
    pub reversed: bool,
    /// In the order in which they were written, whatever the container's.
    pub rows: Vec<Row>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Row {
    /// The line field as a signed word. A sound one fits 32 bits.
    pub line: i64,
    /// A pc, or a method pointer.
    pub word: u64,
}

impl WordSize {
    pub fn from_bytes(bytes: u8) -> Option<Self> {
        [Self::Four, Self::Eight].into_iter().find(|size| *size as u8 == bytes)
    }

    pub fn signed(self, word: u64) -> i64 {
        match self {
            Self::Four => i64::from(word as i32),
            Self::Eight => word as i64,
        }
    }
}

impl Table {
    /// Takes the rows in the container's order.
    pub fn new(method: MethodPointer, code: PcRange, reversed: bool, mut rows: Vec<Row>) -> Self {
        if reversed {
            rows.reverse();
        }
        Self { method, code, reversed, rows }
    }

    /// The rows in the container's order.
    pub fn stored_rows(&self) -> impl Iterator<Item = Row> + '_ {
        (0..self.rows.len()).map(|index| self.rows[if self.reversed { self.rows.len() - 1 - index } else { index }])
    }
}
