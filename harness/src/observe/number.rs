//! The numbers on the stack of a DWARF expression, and the arithmetic on them (DWARF 5, 2.5.1.4 to 2.5.1.6).

use std::fmt;

use gimli::{DwOp, constants as dw};

use crate::stop::{Limit, LocationError, NoValue};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberKind {
    /// Of an address's size, and signed or not as each operation says.
    Generic,
    Signed,
    Unsigned,
    /// Only those of four and eight bytes are computed with.
    Float,
    /// It can be moved and reinterpreted, but not computed with.
    Unusual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NumberType {
    pub kind: NumberKind,
    /// From 1 to 16.
    pub bytes: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Number {
    pub ty: NumberType,
    /// Those above the type's width are zero.
    pub bits: u128,
}

/// The lowest `width` bits, of 1 to 128, as a signed number.
pub fn sign_extended(bits: u128, width: u32) -> i128 {
    (bits << (128 - width)).cast_signed() >> (128 - width)
}

/// The lowest `width` bits, of 1 to 128.
pub fn truncated(bits: u128, width: u32) -> u128 {
    bits & (u128::MAX >> (128 - width))
}

/// The lowest `bytes` as a float. `None` unless they are four or eight.
pub fn float_of_bits(bits: u128, bytes: u64) -> Option<f64> {
    match bytes {
        4 => Some(f32::from_bits(bits as u32).into()),
        8 => Some(f64::from_bits(bits as u64)),
        _ => None,
    }
}

impl NumberType {
    pub fn of(self, bits: u128) -> Number {
        Number { ty: self, bits: truncated(bits, self.width()) }
    }

    fn of_float(self, value: f64) -> Result<Number, NoValue> {
        match (self.kind, self.bytes) {
            (NumberKind::Float, 4) => Ok(self.of((value as f32).to_bits().into())),
            (NumberKind::Float, 8) => Ok(self.of(value.to_bits().into())),
            _ => Err(NoValue::Unsupported(Limit::Operation)),
        }
    }

    fn is_integer(self) -> bool {
        !matches!(self.kind, NumberKind::Float | NumberKind::Unusual)
    }

    fn width(self) -> u32 {
        8 * u32::from(self.bytes)
    }

    /// The standard leaves the generic type's sign open. gdb takes it for the signed type of its size, and no other.
    fn goes_with(self, other: Self) -> bool {
        let is_signed = |ty: Self| matches!(ty.kind, NumberKind::Generic | NumberKind::Signed);
        self == other || (self.bytes == other.bytes && is_signed(self) && is_signed(other))
    }
}

impl Number {
    fn signed(self) -> i128 {
        sign_extended(self.bits, self.ty.width())
    }

    /// Its bits, with its sign in those above its width.
    fn extended(self) -> u128 {
        if self.ty.kind == NumberKind::Unsigned { self.bits } else { self.signed().cast_unsigned() }
    }

    pub fn converted(self, to: NumberType) -> Result<Self, NoValue> {
        match (self.ty.is_integer(), to.is_integer()) {
            _ if self.ty == to => Ok(self),
            (true, true) => Ok(to.of(self.extended())),
            (true, false) if self.ty.kind == NumberKind::Unsigned => to.of_float(self.bits as f64),
            (true, false) => to.of_float(self.signed() as f64),
            (false, true) => Ok(to.of(self.float()? as i128 as u128)),
            (false, false) => to.of_float(self.float()?),
        }
    }

    fn float(self) -> Result<f64, NoValue> {
        match (self.ty.kind, float_of_bits(self.bits, self.ty.bytes.into())) {
            (NumberKind::Float, Some(float)) => Ok(float),
            _ => Err(NoValue::Unsupported(Limit::Operation)),
        }
    }

    /// An `f64` has over twice the digits of an `f32`, so rounding its result gives the `f32`'s own.
    fn binary_of_floats(self, operation: DwOp, right: Self, generic: NumberType) -> Result<Self, NoValue> {
        let (a, b) = (self.float()?, right.float()?);
        let truth = |holds: bool| Ok(generic.of(holds.into()));
        match operation {
            dw::DW_OP_plus => self.ty.of_float(a + b),
            dw::DW_OP_minus => self.ty.of_float(a - b),
            dw::DW_OP_mul => self.ty.of_float(a * b),
            dw::DW_OP_div => self.ty.of_float(a / b),
            dw::DW_OP_eq => truth(a == b),
            dw::DW_OP_ne => truth(a != b),
            dw::DW_OP_lt => truth(a < b),
            dw::DW_OP_le => truth(a <= b),
            dw::DW_OP_gt => truth(a > b),
            dw::DW_OP_ge => truth(a >= b),
            _ => Err(self.needs_integer(operation)),
        }
    }

    fn needs_integer(self, operation: DwOp) -> NoValue {
        NoValue::bad(LocationError::IllTyped, format_args!("{operation} needs an integer, and gets {}", self.ty))
    }

    pub fn reinterpreted(self, to: NumberType) -> Result<Self, NoValue> {
        if self.ty.bytes != to.bytes {
            let why = format_args!("DW_OP_reinterpret cannot make {to} of {}", self.ty);
            return Err(NoValue::bad(LocationError::IllTyped, why));
        }
        Ok(to.of(self.bits))
    }

    /// `DW_OP_abs`, `DW_OP_neg` or `DW_OP_not`.
    pub fn unary(self, operation: DwOp) -> Result<Self, NoValue> {
        Ok(self.ty.of(match (operation, self.ty.kind) {
            (dw::DW_OP_abs, NumberKind::Float) => return self.ty.of_float(self.float()?.abs()),
            (dw::DW_OP_neg, NumberKind::Float) => return self.ty.of_float(-self.float()?),
            (_, NumberKind::Float) => return Err(self.needs_integer(operation)),
            (_, NumberKind::Unusual) => return Err(NoValue::Unsupported(Limit::Operation)),
            (dw::DW_OP_abs, NumberKind::Unsigned) => self.bits,
            (dw::DW_OP_abs, _) => self.signed().unsigned_abs(),
            (dw::DW_OP_neg, _) => self.bits.wrapping_neg(),
            _ => !self.bits,
        }))
    }

    /// Any operation with two operands. A comparison gives a number of the type `generic`.
    pub fn binary(self, operation: DwOp, right: Self, generic: NumberType) -> Result<Self, NoValue> {
        if !self.ty.goes_with(right.ty) {
            let is_shift = [dw::DW_OP_shl, dw::DW_OP_shr, dw::DW_OP_shra].contains(&operation);
            let error = if is_shift { LocationError::IllTypedShift } else { LocationError::IllTyped };
            let why = format_args!("{operation} needs operands of one type, and gets {} and {}", self.ty, right.ty);
            return Err(NoValue::bad(error, why));
        } else if !self.ty.is_integer() {
            return self.binary_of_floats(operation, right, generic);
        } else if right.bits == 0 && [dw::DW_OP_div, dw::DW_OP_mod].contains(&operation) {
            return Err(NoValue::bad(LocationError::DivisionByZero, format_args!("{operation} divides by zero")));
        }
        let (is_unsigned, count) = (self.ty.kind == NumberKind::Unsigned, right.bits.try_into().unwrap_or(u32::MAX));
        let order = if is_unsigned { self.bits.cmp(&right.bits) } else { self.signed().cmp(&right.signed()) };
        let truth = |holds: bool| Ok(generic.of(holds.into()));
        Ok(self.ty.of(match operation {
            dw::DW_OP_and => self.bits & right.bits,
            dw::DW_OP_or => self.bits | right.bits,
            dw::DW_OP_xor => self.bits ^ right.bits,
            dw::DW_OP_plus => self.bits.wrapping_add(right.bits),
            dw::DW_OP_minus => self.bits.wrapping_sub(right.bits),
            dw::DW_OP_mul => self.bits.wrapping_mul(right.bits),
            dw::DW_OP_div if is_unsigned => self.bits / right.bits,
            dw::DW_OP_div => self.signed().wrapping_div(right.signed()).cast_unsigned(),
            dw::DW_OP_mod if self.ty.kind == NumberKind::Signed => {
                self.signed().wrapping_rem(right.signed()).cast_unsigned()
            }
            dw::DW_OP_mod => self.bits % right.bits,
            dw::DW_OP_shl => self.bits.unbounded_shl(count),
            dw::DW_OP_shr => self.bits.unbounded_shr(count),
            dw::DW_OP_shra => self.signed().unbounded_shr(count).cast_unsigned(),
            dw::DW_OP_eq => return truth(order.is_eq()),
            dw::DW_OP_ne => return truth(order.is_ne()),
            dw::DW_OP_lt => return truth(order.is_lt()),
            dw::DW_OP_le => return truth(order.is_le()),
            dw::DW_OP_gt => return truth(order.is_gt()),
            dw::DW_OP_ge => return truth(order.is_ge()),
            _ => return Err(NoValue::Unsupported(Limit::Operation)),
        }))
    }
}

impl fmt::Display for NumberType {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind {
            NumberKind::Generic => out.write_str("the generic type"),
            NumberKind::Signed => write!(out, "i{}", self.width()),
            NumberKind::Unsigned => write!(out, "u{}", self.width()),
            NumberKind::Float => write!(out, "f{}", self.width()),
            NumberKind::Unusual => write!(out, "a type of {} bits", self.width()),
        }
    }
}
