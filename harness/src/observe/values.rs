//! Makes a value of a variable's bits, as its type says.
//!
//! Say a struct has a field at bit 32, and the pieces are four bytes of nothing and four of register 3. Then that field
//! is the register's lower half, and the field before it is optimized out.

use std::cell::Cell;

use super::expression::{FrameState, NoFrame, Piece, PieceSource, little_endian, piece_at};
use super::locations::{FrameReader, StackReader};
use super::number::{sign_extended, truncated};
use super::target::Target;
use crate::model::{ArrayBound, Field, ValueDescription, ValueSource, ValueType, VariantsType};
use crate::stop::{Address, Limit, LocationError, NoValue, PointerTarget, Value};

/// Arrays and structs of a library's may be of any size.
const MAX_PARTS: usize = 4096;

const UNSUPPORTED: NoValue = NoValue::Unsupported(Limit::Type);
/// A false bound may be any number, and no more elements than this are needed to see that.
const MAX_VARIABLE_LENGTH: u64 = 256;

/// A value's bits start at `first_bit` of the pieces.
#[derive(Clone, Copy)]
struct Bits<'p> {
    pieces: &'p [Piece],
    first_bit: u64,
}

impl<'p> Bits<'p> {
    /// The piece that holds the first bit, and how many of its bits come before that.
    fn first_piece(self) -> Option<(&'p Piece, u64)> {
        let (index, inside) = piece_at(self.pieces, self.first_bit)?;
        Some((&self.pieces[index], inside))
    }

    fn plus(self, bits: u64) -> Self {
        Self { first_bit: self.first_bit.saturating_add(bits), ..self }
    }
}

struct ValueReader<'a> {
    frame: &'a dyn FrameState,
    /// Finds the other variables that one may refer to.
    others: Option<FrameReader<'a>>,
    parts_left: Cell<usize>,
}

impl FrameReader<'_> {
    /// With the variable's address, if it has one.
    pub fn variable(self, variable: &ValueDescription) -> (Option<Address>, Value) {
        let pieces = match self.locate(variable) {
            Ok(pieces) => pieces,
            Err(cause) => return (None, Value::Absent(cause)),
        };
        let address = match pieces[..] {
            [Piece { source: PieceSource::Memory(address), bits: None, .. }] => Some(address),
            _ => None,
        };
        let reader = ValueReader { frame: &self, others: Some(self), parts_left: Cell::new(MAX_PARTS) };
        let bits = Bits { pieces: &pieces, first_bit: 0 };
        let value = match &*variable.ty {
            ValueType::Array { element, count: None } => {
                reader.length(variable.bound.as_ref()).and_then(|count| reader.elements(element, count, bits))
            }
            ty => reader.value(ty, bits, None),
        };
        (address, value.into())
    }
}

/// The value in pieces that need no registers.
pub fn value_in(memory: &dyn Target, ty: &ValueType, pieces: &[Piece]) -> Value {
    let reader = ValueReader { frame: &NoFrame(memory), others: None, parts_left: Cell::new(MAX_PARTS) };
    reader.value(ty, Bits { pieces, first_bit: 0 }, None).into()
}

/// One number or pointer of a variable, read without following any pointer.
pub struct ScalarReading {
    /// `None` for an implicit pointer.
    pub bits: Result<Option<u128>, NoValue>,
    pub is_in_memory: bool,
}

impl StackReader<'_> {
    /// Whether the variable is an array whose length is so great that it cannot have been set yet.
    pub fn has_unset_length(&self, frame: usize, variable: &ValueDescription) -> bool {
        let frame = FrameReader::new(self, frame);
        let reader = ValueReader { frame: &frame, others: Some(frame), parts_left: Cell::new(0) };
        reader.length(variable.bound.as_ref()) == Ok(MAX_VARIABLE_LENGTH)
    }
    /// Of a variable of the physical frame with this index. Each scalar is given by its first bit and its width.
    pub fn scalars(
        &self,
        frame: usize,
        variable: &ValueDescription,
        scalars: impl Iterator<Item = (u64, u32)>,
    ) -> impl Iterator<Item = ScalarReading> {
        let frame = FrameReader::new(self, frame);
        let pieces = frame.locate(variable);
        scalars.map(move |(first_bit, width)| {
            let reader = ValueReader { frame: &frame, others: Some(frame), parts_left: Cell::new(0) };
            let bits = match &pieces {
                Ok(pieces) => Bits { pieces, first_bit },
                Err(cause) => return ScalarReading { bits: Err(cause.clone()), is_in_memory: false },
            };
            let source = bits.first_piece().map(|(piece, _)| &piece.source);
            let is_implicit = matches!(source, Some(PieceSource::ImplicitPointer(..)));
            ScalarReading {
                bits: if is_implicit { Ok(None) } else { reader.number(bits, width).map(Some) },
                is_in_memory: matches!(source, Some(PieceSource::Memory(_))),
            }
        })
    }
}

impl ValueReader<'_> {
    /// `width` is a bit-field's.
    fn value(&self, ty: &ValueType, bits: Bits<'_>, width: Option<u64>) -> Result<Value, NoValue> {
        match ty {
            ValueType::Base { encoding, bytes } => {
                let width = width.or(bytes.checked_mul(8)).filter(|width| (1..=128).contains(width));
                let width = width.ok_or(UNSUPPORTED)? as u32;
                let number = self.number(bits, width)?;
                Ok(Value::Integer(if encoding.is_signed() {
                    sign_extended(number, width)
                } else {
                    number.cast_signed()
                }))
            }
            ValueType::Enumeration { base, .. } => self.value(base, bits, width),
            ValueType::Struct(whole) => {
                self.spend(whole.fields.len() as u64)?;
                Ok(Value::Parts(whole.fields.iter().map(|field| self.field(field, bits).into()).collect()))
            }
            ValueType::Variants(whole) => self.variant(whole, bits),
            ValueType::Array { element, count } => self.elements(element, count.ok_or(UNSUPPORTED)?, bits),
            ValueType::Pointer { target, .. } => self.pointer(target, bits),
            ValueType::Incomplete => Err(NoValue::OptimizedOut),
            ValueType::Void | ValueType::Other => Err(UNSUPPORTED),
        }
    }

    fn field(&self, field: &Field, whole: Bits<'_>) -> Result<Value, NoValue> {
        self.value(&field.ty, whole.plus(field.first_bit.ok_or(UNSUPPORTED)?), field.bits)
    }

    fn elements(&self, element: &ValueType, count: u64, bits: Bits<'_>) -> Result<Value, NoValue> {
        let stride = element.bytes().ok_or(UNSUPPORTED)?;
        self.spend(count)?;
        let at = |index: u64| self.value(element, bits.plus(stride.saturating_mul(8 * index)), None).into();
        Ok(Value::Parts((0..count).map(at).collect()))
    }

    /// Without it, a debugger shows no element.
    fn length(&self, bound: Option<&ArrayBound>) -> Result<u64, NoValue> {
        let ArrayBound { holder, is_computed, is_upper } = bound.ok_or(NoValue::OptimizedOut)?;
        let number = match &holder.sources[..] {
            [(_, ValueSource::Expression(expression))] if *is_computed => expression.number(self.frame, None)? as u64,
            _ => {
                let others = self.others.ok_or(NoValue::OptimizedOut)?;
                let pieces = others.locate(holder).or_else(|_| others.locate_copy(holder.id))?;
                let Value::Integer(number) = self.value(&holder.ty, Bits { pieces: &pieces, first_bit: 0 }, None)?
                else {
                    return Err(UNSUPPORTED);
                };
                number as u64
            }
        };
        Ok(self.frame.target().machine().wrap(number.wrapping_add((*is_upper).into())).min(MAX_VARIABLE_LENGTH))
    }

    fn variant(&self, whole: &VariantsType, bits: Bits<'_>) -> Result<Value, NoValue> {
        self.spend(1)?;
        let mut chosen = whole.variants.iter().find(|(tag, _)| tag.is_none());
        if let Some(field) = &whole.tag {
            let (Value::Integer(tag), Some(width @ 1..=128)) = (self.field(field, bits)?, field.size_in_bits()) else {
                return Err(UNSUPPORTED);
            };
            let is_tag = |of_variant: i128| truncated((of_variant ^ tag).cast_unsigned(), width as u32) == 0;
            chosen = whole.variants.iter().find(|(of_variant, _)| of_variant.is_some_and(is_tag)).or(chosen);
            if chosen.is_none() {
                return Ok(Value::Variant(tag.to_string().into(), Box::new(Value::Parts(Vec::new()))));
            }
        }
        let (_, field) = chosen.ok_or(UNSUPPORTED)?;
        Ok(Value::Variant(field.name.clone(), Box::new(self.field(field, bits).into())))
    }

    fn spend(&self, parts: u64) -> Result<(), NoValue> {
        let left = usize::try_from(parts).ok().and_then(|parts| self.parts_left.get().checked_sub(parts));
        self.parts_left.set(left.ok_or(NoValue::Unsupported(Limit::Type))?);
        Ok(())
    }

    fn pointer(&self, target: &ValueType, bits: Bits<'_>) -> Result<Value, NoValue> {
        if let Some((Piece { source: PieceSource::ImplicitPointer(id, offset), .. }, 0)) = bits.first_piece() {
            let pieces = self.others.ok_or(NoValue::OptimizedOut)?.locate_entry(*id)?;
            let first_bit = u64::try_from(*offset).map_or(u64::MAX, |bytes| bytes.saturating_mul(8));
            let pointee = self.value(target, Bits { pieces: &pieces, first_bit }, None).into();
            return Ok(Value::Pointer(PointerTarget::Implicit, Box::new(pointee)));
        }
        let width = 8 * u32::from(self.frame.target().machine().address_bytes);
        let address = Address(self.number(bits, width)? as u64);
        let pieces = &[Piece::whole(PieceSource::Memory(address))];
        let pointee = self.value(target, Bits { pieces, first_bit: 0 }, None).into();
        Ok(Value::Pointer(PointerTarget::Address(address), Box::new(pointee)))
    }

    /// Of 1 to 128 bits, which may lie in several pieces. Pieces may leave out the end.
    fn number(&self, bits: Bits<'_>, width: u32) -> Result<u128, NoValue> {
        let (mut number, mut done) = (0, 0);
        while done < width {
            let (piece, inside) = bits.plus(done.into()).first_piece().ok_or(NoValue::OptimizedOut)?;
            let first = piece.skipped_bits.saturating_add(inside);
            // At most a word at a time, so that the bytes around the bits fit in a number.
            let count = piece.bits.map_or(u64::MAX, |size| size - inside).min((width - done).min(64).into()) as u32;
            let around = self.bytes(&piece.source, first / 8, ((first % 8) as u8 + count as u8).div_ceil(8))?;
            number |= truncated(around >> (first % 8), count) << done;
            done += count;
        }
        Ok(number)
    }

    fn bytes(&self, source: &PieceSource, first: u64, count: u8) -> Result<u128, NoValue> {
        let part_of = |bytes: &[u8]| {
            let part = usize::try_from(first).ok().and_then(|first| bytes.get(first..)?.get(..count.into()));
            let why = || format!("it gives {} bytes, and the type needs more", bytes.len());
            part.map(little_endian).ok_or_else(|| NoValue::bad(LocationError::TooSmall, why()))
        };
        match source {
            PieceSource::Nothing => Err(NoValue::OptimizedOut),
            PieceSource::Memory(address) => self.frame.target().number(address.plus(first), count),
            PieceSource::Register(register) => {
                let size = self.frame.target().machine().register_bytes(*register);
                part_of(&self.frame.register(*register)?.to_le_bytes()[..size.into()])
            }
            PieceSource::Bytes(bytes) => part_of(bytes),
            PieceSource::Number(bits) if first < 16 => Ok(truncated(bits >> (8 * first), 8 * u32::from(count))),
            PieceSource::Number(_) => Ok(0),
            PieceSource::ImplicitPointer(..) => {
                Err(NoValue::bad(LocationError::Malformed, "an implicit pointer stands for what is no pointer"))
            }
        }
    }
}
