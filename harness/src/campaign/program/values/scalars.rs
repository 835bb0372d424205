//! The numbers and pointers that a variable is made of, and what is read of each.

use crate::campaign::Skip;
use crate::model::{Encoding, Name, ValueType};
use crate::observe::{float_of_bits, sign_extended};
use crate::stop::NoValue;
use crate::x86::StackSlot;

/// Of two floats, the share of the smaller and the amount by which fused or reordered operations may make them differ.
const ROUNDING: (f64, f64) = (1e-2, 1e-6);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scalar {
    /// What follows the variable's name, such as `.next.size`.
    pub path: Name,
    pub first_bit: u64,
    pub bits: u32,
    pub kind: ScalarKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScalarKind {
    Signed,
    Unsigned,
    Float,
    Pointer,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reading {
    Number(u64),
    /// Rare, and twice as large as the others.
    WideNumber(Box<u128>),
    Null,
    /// By its distance from the heap's start.
    InHeap(u64),
    /// Any other pointer. Its address says nothing in another build.
    NotNull,
    Lost,
    Unreadable(Box<NoValue>),
    Skipped(Skip),
}

/// How a value that is shown compares with the true one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ValueAgreement {
    Right,
    Wrong,
    /// Wrong if both builds have the same heap.
    OtherHeapOffset,
    Rounded,
}

/// Empty for a type that is not compared. A union has no one value, and an array is indexed through its address.
pub fn scalars_of(ty: &ValueType) -> Vec<Scalar> {
    let mut scalars = Vec::new();
    if ty.bytes().is_some_and(|bytes| bytes <= StackSlot::MAX_BYTES) {
        collect(ty, String::new(), (0, None), &mut scalars);
    }
    scalars
}

fn collect(ty: &ValueType, path: String, (first_bit, width): (u64, Option<u64>), scalars: &mut Vec<Scalar>) {
    let kind = match ty {
        ValueType::Base { encoding: Encoding::Float, bytes: 4 | 8 } => ScalarKind::Float,
        ValueType::Base { encoding: Encoding::Float, .. }
        | ValueType::Base { encoding: Encoding::Unusual, bytes: 5.. } => return,
        ValueType::Base { encoding, .. } if encoding.is_signed() => ScalarKind::Signed,
        ValueType::Base { .. } => ScalarKind::Unsigned,
        ValueType::Enumeration { base, .. } => return collect(base, path, (first_bit, width), scalars),
        ValueType::Pointer { bytes: Some(8), .. } => ScalarKind::Pointer,
        ValueType::Struct(whole) if !whole.is_union => {
            for field in whole.fields.iter().take(8 * StackSlot::MAX_BYTES as usize - scalars.len().min(512)) {
                let Some(start) = field.first_bit.and_then(|start| start.checked_add(first_bit)) else { continue };
                let path = if field.name.is_empty() { path.clone() } else { format!("{path}.{}", field.name.as_str()) };
                collect(&field.ty, path, (start, field.bits), scalars);
            }
            return;
        }
        _ => return,
    };
    let bits = width.or_else(|| ty.bytes()?.checked_mul(8)).filter(|bits| (1..=128).contains(bits));
    if let Some(bits) = bits.filter(|bits| first_bit.saturating_add(*bits) <= 8 * StackSlot::MAX_BYTES) {
        scalars.push(Scalar { path: path.into(), first_bit, bits: bits as u32, kind });
    }
}

impl Scalar {
    /// One bit for each byte of the variable that it lies in.
    pub fn byte_mask(&self) -> u64 {
        let bytes = self.first_bit / 8..(self.first_bit + u64::from(self.bits)).div_ceil(8);
        bytes.fold(0, |mask, byte| mask | 1 << byte)
    }

    /// Whether it is the same part of a variable in the other build. Compilers differ on whether an enum has a sign.
    pub fn corresponds_to(&self, other: &Self) -> bool {
        let is_integer = |kind| matches!(kind, ScalarKind::Signed | ScalarKind::Unsigned);
        (&self.path, self.bits) == (&other.path, other.bits)
            && (self.kind == other.kind || (is_integer(self.kind) && is_integer(other.kind)))
    }

    pub fn float(&self, reading: &Reading) -> Option<f64> {
        match *reading {
            Reading::Number(bits) if self.kind == ScalarKind::Float => {
                float_of_bits(bits.into(), if self.bits == 32 { 4 } else { 8 })
            }
            _ => None,
        }
    }

    /// Both readings are values.
    pub fn compare(&self, shown: &Reading, truth: &Reading) -> ValueAgreement {
        match (shown, truth, self.float(shown).zip(self.float(truth))) {
            _ if shown == truth => ValueAgreement::Right,
            (Reading::InHeap(_), Reading::InHeap(_), _) => ValueAgreement::OtherHeapOffset,
            (Reading::InHeap(_) | Reading::NotNull, Reading::InHeap(_) | Reading::NotNull, _) => ValueAgreement::Right,
            (.., Some((shown, truth))) if shown.is_nan() && truth.is_nan() => ValueAgreement::Right,
            (.., Some((shown, truth)))
                if (shown - truth).abs() <= ROUNDING.0 * shown.abs().min(truth.abs()) + ROUNDING.1 =>
            {
                ValueAgreement::Rounded
            }
            _ => ValueAgreement::Wrong,
        }
    }

    pub fn text(&self, reading: &Reading) -> String {
        match (reading, reading.number(), self.float(reading)) {
            (.., Some(float)) if self.bits == 32 => format!("{:?}", float as f32),
            (.., Some(float)) => format!("{float:?}"),
            (_, Some(number), _) if self.kind == ScalarKind::Signed => sign_extended(number, self.bits).to_string(),
            (_, Some(number), _) => number.to_string(),
            (Reading::Null, ..) => "null".into(),
            (Reading::InHeap(offset), ..) => format!("the heap's start + {offset:#x}"),
            (Reading::NotNull, ..) => "a pointer that is not null".into(),
            _ => "no value".into(),
        }
    }
}

impl Reading {
    pub fn number(&self) -> Option<u128> {
        match self {
            Self::Number(number) => Some((*number).into()),
            Self::WideNumber(number) => Some(**number),
            _ => None,
        }
    }
}
