//! The values that have no parts: integers, `bool`, characters, enumerators and floats.

use std::cmp::Ordering;
use std::fmt;

/// Floats are multiples of the first and lie below the second. Then each fits an `f32`, and no sum or product is rounded, so
/// it does not matter whether a compiler fuses operations or keeps more bits.
const FLOAT_STEP: f64 = 1.0 / 256.0;
const FLOAT_LIMIT: f64 = 65536.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ScalarKind {
    Integer,
    Bool,
    /// ASCII, which every language's character type holds.
    Char,
    /// It has an enumerator for each of its four values.
    Enum,
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ScalarType {
    pub kind: ScalarKind,
    /// How many tell its values apart. A compiler stores a `bool`, a character or an enumerator in more.
    pub bits: u32,
    pub is_signed: bool,
}

impl ScalarType {
    pub const I8: Self = Self::signed(8);
    pub const I32: Self = Self::signed(32);
    pub const I64: Self = Self::signed(64);
    pub const U32: Self = Self::unsigned(32);
    pub const U64: Self = Self::unsigned(64);
    pub const BOOL: Self = Self { kind: ScalarKind::Bool, bits: 1, is_signed: false };
    pub const CHAR: Self = Self { kind: ScalarKind::Char, bits: 7, is_signed: false };
    /// Those that every language and machine has.
    pub const INTEGERS: [Self; 8] =
        [Self::I32, Self::U32, Self::I64, Self::U64, Self::I8, Self::unsigned(8), Self::signed(16), Self::unsigned(16)];
    pub const WIDE_INTEGERS: [Self; 2] = [Self::signed(128), Self::unsigned(128)];
    pub const ENUMS: [Self; 2] = [
        Self { kind: ScalarKind::Enum, bits: 2, is_signed: false },
        Self { kind: ScalarKind::Enum, bits: 2, is_signed: true },
    ];
    pub const FLOATS: [Self; 2] = [
        Self { kind: ScalarKind::Float, bits: 32, is_signed: true },
        Self { kind: ScalarKind::Float, bits: 64, is_signed: true },
    ];

    pub const fn signed(bits: u32) -> Self {
        Self { kind: ScalarKind::Integer, bits, is_signed: true }
    }

    pub const fn unsigned(bits: u32) -> Self {
        Self { kind: ScalarKind::Integer, bits, is_signed: false }
    }

    pub fn all() -> impl Iterator<Item = Self> {
        let pairs = [Self::WIDE_INTEGERS, [Self::BOOL, Self::CHAR], Self::ENUMS, Self::FLOATS];
        Self::INTEGERS.into_iter().chain(pairs.into_iter().flatten())
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|candidate| candidate.to_string() == name)
    }

    pub fn is_integer(self) -> bool {
        self.kind == ScalarKind::Integer
    }

    pub fn is_float(self) -> bool {
        self.kind == ScalarKind::Float
    }

    /// These two are as [`Scalar::value`] gives them, and not for floats.
    pub fn min(self) -> i128 {
        if self.is_signed { -1 << (self.bits - 1) } else { 0 }
    }

    pub fn max(self) -> i128 {
        self.wrap(!self.min()).value()
    }

    /// The value with the same lowest bits. For a float, the nearest.
    pub fn wrap(self, value: i128) -> Scalar {
        if self.is_float() {
            return self.float(value as f64);
        }
        let unused = 128 - self.bits;
        let top = value << unused;
        let bits = if self.is_signed { top >> unused } else { (top.cast_unsigned() >> unused).cast_signed() };
        Scalar { ty: self, bits }
    }

    /// `None` if the value does not fit.
    pub fn exactly(self, value: i128) -> Option<Scalar> {
        Some(self.wrap(value)).filter(|scalar| scalar.value() == value && (self.is_signed || value >= 0))
    }

    /// For a float type.
    pub fn float(self, value: f64) -> Scalar {
        Scalar { ty: self, bits: value.to_bits().into() }
    }
}

impl fmt::Display for ScalarType {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.is_signed { 'i' } else { 'u' };
        match self.kind {
            ScalarKind::Integer => write!(out, "{sign}{}", self.bits),
            ScalarKind::Bool => out.write_str("bool"),
            ScalarKind::Char => out.write_str("char"),
            ScalarKind::Enum => write!(out, "{sign}enum"),
            ScalarKind::Float => write!(out, "f{}", self.bits),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Scalar {
    pub ty: ScalarType,
    /// Extended as its signedness asks. A float of either width has those of an `f64`.
    bits: i128,
}

impl Scalar {
    /// A float loses its fraction, and the upper half of the `u128`s are negative.
    pub fn value(self) -> i128 {
        if self.ty.is_float() { self.as_float() as i128 } else { self.bits }
    }

    pub fn as_float(self) -> f64 {
        match self.ty.kind {
            ScalarKind::Float => f64::from_bits(self.bits as u64),
            _ if self.ty.is_signed => self.bits as f64,
            _ => self.bits.cast_unsigned() as f64,
        }
    }

    /// As a machine holds it.
    pub fn stored_bits(self) -> i128 {
        if self.ty == ScalarType::FLOATS[0] { (self.as_float() as f32).to_bits().into() } else { self.bits }
    }

    pub fn is_zero(self) -> bool {
        self.as_float() == 0.0
    }

    /// Of two of one type.
    pub fn order(self, other: Self) -> Ordering {
        match self.ty.kind {
            ScalarKind::Float => self.as_float().partial_cmp(&other.as_float()).unwrap_or(Ordering::Equal),
            _ if self.ty.is_signed => self.bits.cmp(&other.bits),
            _ => self.bits.cast_unsigned().cmp(&other.bits.cast_unsigned()),
        }
    }

    pub fn converted(self, to: ScalarType) -> Self {
        match to.kind {
            ScalarKind::Bool => to.wrap((!self.is_zero()).into()),
            ScalarKind::Float => to.float(self.as_float()),
            ScalarKind::Integer | ScalarKind::Char | ScalarKind::Enum => to.wrap(self.value()),
        }
    }

    /// Whether every machine computes it alike. Only a float may not be so.
    pub fn is_exact(self) -> bool {
        !self.ty.is_float() || (self.as_float().abs() < FLOAT_LIMIT && self.as_float() % FLOAT_STEP == 0.0)
    }

    /// Go has no literal for -0.0.
    pub fn has_literal(self) -> bool {
        self.is_exact() && (!self.is_zero() || self.bits == 0)
    }

    /// What a version 1 case can hold: an `i32` of 16 bits.
    pub fn as_short(self) -> Option<i16> {
        if self.ty == ScalarType::I32 { self.value().try_into().ok() } else { None }
    }

    /// In decimal, without its type.
    pub fn digits(self) -> String {
        match self.ty.kind {
            ScalarKind::Float => format!("{:?}", self.as_float()),
            _ if self.ty.is_signed => self.bits.to_string(),
            _ => self.bits.cast_unsigned().to_string(),
        }
    }
}

impl From<i16> for Scalar {
    fn from(value: i16) -> Self {
        ScalarType::I32.wrap(value.into())
    }
}

/// With its type as a suffix, unless that is `i32`.
impl fmt::Display for Scalar {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.digits())?;
        if self.ty == ScalarType::I32 { Ok(()) } else { self.ty.fmt(out) }
    }
}
