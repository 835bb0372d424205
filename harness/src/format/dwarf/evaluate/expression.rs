//! Evaluates a variable's expression in one frame of a stopped program.
//!
//! Say `x` is `DW_OP_entry_value(DW_OP_reg5), DW_OP_plus_uconst 1, DW_OP_stack_value` in frame 0. gimli stops at the
//! entry value. Frame 1 has a call site for its return address, which says that register 5 was given
//! `DW_OP_breg3 0`. That is evaluated in frame 1, whose register 3 the unwinder has restored, and gimli goes on.

use gimli::{EvaluationResult as Needs, Location, Operation, Piece, UnitOffset, Value};

use super::{MachineFrame, SavedState, Slice};
use crate::model::{Argument, Callee, EntryId, Expression, Function, Pc, ValueDescription, ValueSource, ValueType};

const MAX_OPERATIONS: u32 = 10_000;
/// Expressions that need other expressions: entry values, frame bases, implicit pointers.
const MAX_NESTING: usize = 32;
const MAX_PIECE_BYTES: u64 = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoValue {
    /// It has no location here, or needs a register or an argument that is gone.
    OptimizedOut,
    /// Its expression or type cannot be evaluated, or it lies in memory that was not recorded.
    Unreadable,
}

impl From<gimli::Error> for NoValue {
    fn from(_: gimli::Error) -> Self {
        Self::Unreadable
    }
}

/// Where a value is.
#[derive(Clone, Debug, PartialEq, Eq)]
enum ValueLocation {
    InMemory(u64),
    /// Lowest first. `None` is a byte that is optimized out.
    Bytes(Vec<Option<u8>>),
    /// It is a pointer that no longer exists, to that many bytes into a variable.
    ImplicitPointer(EntryId, i64),
}

/// A value or a part of one, with the type that the file gives it.
#[derive(Clone)]
pub struct TypedValue<'a> {
    pub ty: &'a ValueType,
    located: ValueLocation,
    offset: usize,
    frame: usize,
}

impl<'a> TypedValue<'a> {
    pub fn address(&self) -> Option<u64> {
        if let ValueLocation::InMemory(address) = self.located {
            Some(address.wrapping_add(self.offset as u64))
        } else {
            None
        }
    }

    pub fn field(&self, wanted: &str) -> Result<Self, NoValue> {
        let ValueType::Struct(fields) = self.ty else { return Err(NoValue::Unreadable) };
        let (_, offset, ty) = fields.iter().find(|(name, ..)| name.as_str() == wanted).ok_or(NoValue::Unreadable)?;
        Ok(Self { ty, offset: self.offset.saturating_add(*offset), ..self.clone() })
    }
}

/// The physical frames of a stopped program, innermost first.
pub struct Stack<'a> {
    pub snapshot: SavedState<'a>,
    /// Each with the function that describes it.
    pub frames: Vec<(MachineFrame, Option<&'a Function>)>,
    pub symbol_address: &'a dyn Fn(&str) -> Option<Pc>,
}

impl<'a> Stack<'a> {
    pub fn variable(&self, frame: usize, variable: &'a ValueDescription) -> Result<TypedValue<'a>, NoValue> {
        let located = match variable.source_at(self.frames[frame].0.pc).ok_or(NoValue::OptimizedOut)? {
            ValueSource::Constant(bytes) => ValueLocation::Bytes(bytes.iter().copied().map(Some).collect()),
            ValueSource::Expression(expression) => self.locate(frame, expression)?,
        };
        Ok(TypedValue { ty: &variable.ty, located, offset: 0, frame })
    }

    pub fn integer(&self, contents: &TypedValue<'_>) -> Result<i128, NoValue> {
        let &ValueType::Integer { bytes, is_signed } = contents.ty else { return Err(NoValue::Unreadable) };
        let (number, unused) = (self.number(contents, bytes)?, 64 - 8 * bytes);
        Ok(if is_signed { ((number << unused).cast_signed() >> unused).into() } else { number.into() })
    }

    pub fn pointee(&self, pointer: &TypedValue<'a>) -> Result<TypedValue<'a>, NoValue> {
        let ValueType::Pointer(ty) = pointer.ty else { return Err(NoValue::Unreadable) };
        let ValueLocation::ImplicitPointer(id, offset) = pointer.located else {
            return Ok(TypedValue {
                ty,
                located: ValueLocation::InMemory(self.number(pointer, 8)?),
                offset: 0,
                ..*pointer
            });
        };
        let mut variables = self.frames[pointer.frame].1.into_iter().flat_map(Function::variables);
        let target = variables.find_map(|variable| variable.value.as_deref().filter(|value| value.id == id));
        let offset = usize::try_from(offset).map_err(|_| NoValue::Unreadable)?;
        Ok(TypedValue { ty, offset, ..self.variable(pointer.frame, target.ok_or(NoValue::OptimizedOut)?)? })
    }

    fn number(&self, contents: &TypedValue<'_>, bytes: usize) -> Result<u64, NoValue> {
        if let ValueLocation::Bytes(known) = &contents.located {
            let part = known.get(contents.offset..).and_then(|rest| rest.get(..bytes)).ok_or(NoValue::Unreadable)?;
            return part
                .iter()
                .rev()
                .try_fold(0, |sum, byte| Some(sum << 8 | u64::from((*byte)?)))
                .ok_or(NoValue::OptimizedOut);
        }
        contents.address().and_then(|address| self.snapshot.number(address, bytes as u8)).ok_or(NoValue::Unreadable)
    }

    fn locate(&self, frame: usize, expression: &Expression) -> Result<ValueLocation, NoValue> {
        let pieces = self.evaluate(frame, expression, 0)?;
        let mut bytes = Vec::new();
        for Piece { size_in_bits, bit_offset, location } in pieces {
            let Some(size) = size_in_bits else {
                return Ok(match location {
                    Location::Address { address } => ValueLocation::InMemory(address),
                    Location::ImplicitPointer { value, byte_offset } => {
                        ValueLocation::ImplicitPointer(EntryId(value.0), byte_offset)
                    }
                    other => ValueLocation::Bytes(self.piece(frame, &other, 0)?.into_iter().map(Some).collect()),
                });
            };
            let offset = bit_offset.unwrap_or(0);
            if size % 8 != 0 || offset % 8 != 0 || size.saturating_add(offset) / 8 > MAX_PIECE_BYTES {
                return Err(NoValue::Unreadable);
            }
            let (size, offset) = (size as usize / 8, offset as usize / 8);
            match self.piece(frame, &location, offset + size) {
                Ok(known) => bytes.extend((offset..offset + size).map(|index| known.get(index).copied())),
                Err(NoValue::OptimizedOut) => bytes.resize(bytes.len() + size, None),
                Err(unreadable) => return Err(unreadable),
            }
        }
        // Pieces may leave out the end.
        bytes.resize(bytes.len() + MAX_PIECE_BYTES as usize, None);
        Ok(ValueLocation::Bytes(bytes))
    }

    /// `size` counts only for memory.
    fn piece(&self, frame: usize, location: &Location<Slice<'_>>, size: usize) -> Result<Vec<u8>, NoValue> {
        Ok(match location {
            Location::Empty => return Err(NoValue::OptimizedOut),
            Location::Register { register } => self.register(frame, register.0)?,
            Location::Address { address } => {
                let bytes = (0..size as u64).map(|index| self.snapshot.byte(address.wrapping_add(index)));
                bytes.collect::<Option<_>>().ok_or(NoValue::Unreadable)?
            }
            Location::Value { value } => {
                value.to_u64(u64::MAX)?.to_le_bytes()[..value.value_type().bit_size(u64::MAX) as usize / 8].into()
            }
            Location::Bytes { value } => value.slice().into(),
            Location::ImplicitPointer { .. } => return Err(NoValue::Unreadable),
        })
    }

    fn register(&self, frame: usize, register: u16) -> Result<Vec<u8>, NoValue> {
        let general = self.frames[frame].0.register(register).map(|value| value.to_le_bytes().into());
        let vector = || self.snapshot.vector(register).filter(|_| frame == 0).map(|value| value.to_le_bytes().into());
        general.or_else(vector).ok_or(NoValue::OptimizedOut)
    }

    fn register_value(&self, frame: usize, register: u16) -> Result<u64, NoValue> {
        self.register(frame, register)?.first_chunk().map(|&low| u64::from_le_bytes(low)).ok_or(NoValue::Unreadable)
    }

    fn evaluate<'e>(
        &self,
        frame: usize,
        expression: &'e Expression,
        nesting: usize,
    ) -> Result<Vec<Piece<Slice<'e>>>, NoValue> {
        let (bytes, encoding) = expression.parts();
        let mut evaluation = bytes.evaluation(encoding);
        evaluation.set_max_iterations(if nesting < MAX_NESTING { MAX_OPERATIONS } else { 0 });
        let typed = |offset, number| Ok::<_, NoValue>(Value::from_u64(base_type(expression, offset)?, number)?);
        let mut needs = evaluation.evaluate()?;
        loop {
            needs = match needs {
                Needs::Complete => return Ok(evaluation.result()),
                Needs::RequiresMemory { address, size, base_type, .. } => {
                    let number = self.snapshot.number(address, size).ok_or(NoValue::Unreadable)?;
                    evaluation.resume_with_memory(typed(base_type, number)?)
                }
                Needs::RequiresRegister { register, base_type } => {
                    evaluation.resume_with_register(typed(base_type, self.register_value(frame, register.0)?)?)
                }
                Needs::RequiresFrameBase => evaluation.resume_with_frame_base(self.frame_base(frame, nesting)?),
                Needs::RequiresCallFrameCfa => {
                    evaluation.resume_with_call_frame_cfa(self.frames[frame].0.cfa.ok_or(NoValue::Unreadable)?)
                }
                Needs::RequiresEntryValue(inner) => {
                    let (register, base_type) = register_of(inner, encoding)?;
                    let at_entry = self.argument(frame, Argument::InRegister(register.0), nesting)?;
                    evaluation.resume_with_entry_value(typed(base_type, at_entry)?)
                }
                Needs::RequiresParameterRef(offset) => {
                    let parameter = Argument::Removed(EntryId(expression.unit.0.wrapping_add(offset.0)));
                    evaluation.resume_with_parameter_ref(self.argument(frame, parameter, nesting)?)
                }
                Needs::RequiresRelocatedAddress(address) => {
                    evaluation.resume_with_relocated_address(address.wrapping_add(self.snapshot.load_bias))
                }
                Needs::RequiresIndexedAddress { index, relocate } => {
                    let (_, address) =
                        expression.addresses.iter().find(|(own, _)| *own == index.0).ok_or(NoValue::Unreadable)?;
                    let bias = if relocate { self.snapshot.load_bias } else { 0 };
                    evaluation.resume_with_indexed_address(address.wrapping_add(bias))
                }
                Needs::RequiresBaseType(offset) => evaluation.resume_with_base_type(base_type(expression, offset)?),
                _ => return Err(NoValue::Unreadable),
            }?;
        }
    }

    /// For an expression that gives a number, not a place.
    fn value(&self, frame: usize, expression: &Expression, nesting: usize) -> Result<u64, NoValue> {
        match self.evaluate(frame, expression, nesting + 1)?.as_slice() {
            [Piece { location: Location::Address { address }, .. }] => Ok(*address),
            [Piece { location: Location::Register { register }, .. }] => self.register_value(frame, register.0),
            [Piece { location: Location::Value { value }, .. }] => Ok(value.to_u64(u64::MAX)?),
            _ => Err(NoValue::Unreadable),
        }
    }

    fn frame_base(&self, frame: usize, nesting: usize) -> Result<u64, NoValue> {
        let (MachineFrame { pc, .. }, function) = &self.frames[frame];
        let mut sources = function.and_then(|function| function.frame.as_deref()).into_iter().flat_map(|own| &own.base);
        match sources.find(|(range, _)| range.is_none_or(|range| range.contains(*pc))) {
            Some((_, ValueSource::Expression(base))) => self.value(frame, base, nesting),
            _ => Err(NoValue::Unreadable),
        }
    }

    /// What the caller gave. After a tail call the call site is that of another function, and says nothing.
    fn argument(&self, frame: usize, wanted: Argument, nesting: usize) -> Result<u64, NoValue> {
        let given = || {
            let (callee, (at, caller)) = (self.frames[frame].1?, self.frames.get(frame + 1)?);
            let call =
                (*caller)?.frame.as_ref()?.calls.iter().find(|call| call.return_pc.0 == at.pc.0.wrapping_add(1))?;
            let target = match call.callee.as_ref()? {
                Callee::At(pc) => *pc,
                Callee::Symbol(name) => (self.symbol_address)(name)?,
            };
            call.arguments.iter().find(|(argument, _)| *argument == wanted && callee.ranges().contains(target))
        };
        self.value(frame + 1, &given().ok_or(NoValue::OptimizedOut)?.1, nesting)
    }
}

/// The register whose value at the function's entry `DW_OP_entry_value` asks for, and the type that it is read as.
fn register_of(
    gimli::Expression(mut inner): gimli::Expression<Slice<'_>>,
    encoding: gimli::Encoding,
) -> Result<(gimli::Register, UnitOffset), NoValue> {
    match Operation::parse(&mut inner, encoding)? {
        Operation::Register { register } if inner.is_empty() => Ok((register, UnitOffset(0))),
        Operation::RegisterOffset { register, offset: 0, base_type } if inner.is_empty() => Ok((register, base_type)),
        _ => Err(NoValue::OptimizedOut),
    }
}

fn base_type(expression: &Expression, offset: UnitOffset) -> Result<gimli::ValueType, NoValue> {
    let named = match expression.types.iter().find(|(own, _)| *own == offset.0) {
        Some(&(_, ValueType::Integer { bytes, is_signed })) => gimli::ValueType::from_encoding(
            if is_signed { gimli::DW_ATE_signed } else { gimli::DW_ATE_unsigned },
            bytes as u64,
        ),
        _ => (offset.0 == 0).then_some(gimli::ValueType::Generic),
    };
    named.ok_or(NoValue::Unreadable)
}
