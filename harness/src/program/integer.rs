//! Integers of a fixed width and signedness, as programs compute with them.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct IntType {
    /// 8, 16, 32 or 64.
    pub bits: u32,
    pub is_signed: bool,
}

impl IntType {
    pub const I32: Self = Self::signed(32);
    pub const I64: Self = Self::signed(64);
    pub const U32: Self = Self::unsigned(32);
    pub const U64: Self = Self::unsigned(64);
    pub const ALL: [Self; 8] = [
        Self::I32,
        Self::U32,
        Self::I64,
        Self::U64,
        Self::signed(8),
        Self::unsigned(8),
        Self::signed(16),
        Self::unsigned(16),
    ];

    pub const fn signed(bits: u32) -> Self {
        Self { bits, is_signed: true }
    }

    pub const fn unsigned(bits: u32) -> Self {
        Self { bits, is_signed: false }
    }

    /// From `i8` to `u64`.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|candidate| candidate.to_string() == name)
    }

    pub fn min(self) -> i128 {
        if self.is_signed { -(1 << (self.bits - 1)) } else { 0 }
    }

    pub fn max(self) -> i128 {
        self.min() + (1 << self.bits) - 1
    }

    /// The value with the same lowest bits.
    pub fn wrap(self, value: i128) -> Int {
        let unused = 128 - self.bits;
        let top = value << unused;
        let value = if self.is_signed { top >> unused } else { (top.cast_unsigned() >> unused).cast_signed() };
        Int { ty: self, bits: value as u64 }
    }

    /// `None` if the value does not fit.
    pub fn exactly(self, value: i128) -> Option<Int> {
        Some(self.wrap(value)).filter(|int| int.value() == value)
    }
}

impl fmt::Display for IntType {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}{}", if self.is_signed { 'i' } else { 'u' }, self.bits)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Int {
    pub ty: IntType,
    /// Extended to 64 bits as its signedness asks.
    bits: u64,
}

impl Int {
    pub fn value(self) -> i128 {
        if self.ty.is_signed { self.bits.cast_signed().into() } else { self.bits.into() }
    }

    /// What a version 1 case can hold: an `i32` of 16 bits.
    pub fn as_short(self) -> Option<i16> {
        self.value().try_into().ok().filter(|_| self.ty == IntType::I32)
    }
}

impl From<i16> for Int {
    fn from(value: i16) -> Self {
        IntType::I32.wrap(value.into())
    }
}

/// With its type as a suffix, unless that is `i32`.
impl fmt::Display for Int {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.value())?;
        if self.ty == IntType::I32 { Ok(()) } else { self.ty.fmt(out) }
    }
}
