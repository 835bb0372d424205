//! Evaluates a DWARF expression.
//!
//! `DW_OP_breg3 1, DW_OP_stack_value, DW_OP_piece 4, DW_OP_piece 4` asks for register 3, and gives two pieces: the
//! lower four bytes of that register plus one, and four bytes of nothing.
//!
//! gimli decodes the operations. Its own evaluator refuses some that are legal, such as those on 128 bits, and it does
//! not say which operation failed. A finding must not be ours, and must say why.

use gimli::{DwOp, Operation, Register, UnitOffset, constants as dw};

use super::number::{Number, NumberKind, NumberType};
use super::target::Target;
use crate::model::{Argument, Encoding, EntryId, Expression, ValueType};
use crate::stop::{Address, Limit, LocationError, NoValue};

const MAX_OPERATIONS: usize = 10_000;

pub type Slice<'a> = gimli::EndianSlice<'a, gimli::LittleEndian>;

/// What an expression may ask of the frame in which it is evaluated.
pub trait FrameState {
    fn target(&self) -> &dyn Target;

    fn register(&self, register: Register) -> Result<u128, NoValue>;

    fn frame_base(&self) -> Result<u128, NoValue>;

    /// The canonical frame address.
    fn cfa(&self) -> Result<Address, NoValue>;

    /// What the caller gave for it.
    fn argument(&self, argument: Argument) -> Result<Number, NoValue>;
}

/// Memory alone.
pub struct NoFrame<'a>(pub &'a dyn Target);

impl FrameState for NoFrame<'_> {
    fn target(&self) -> &dyn Target {
        self.0
    }

    fn register(&self, _: Register) -> Result<u128, NoValue> {
        Err(NoValue::OptimizedOut)
    }

    fn frame_base(&self) -> Result<u128, NoValue> {
        Err(NoValue::OptimizedOut)
    }

    fn cfa(&self) -> Result<Address, NoValue> {
        Err(NoValue::OptimizedOut)
    }

    fn argument(&self, _: Argument) -> Result<Number, NoValue> {
        Err(NoValue::OptimizedOut)
    }
}

/// Where some of a value's bits are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Piece {
    pub source: PieceSource,
    /// `None` for the only piece, which is the whole value.
    pub bits: Option<u64>,
    /// How many of the source's lowest bits it leaves out.
    pub skipped_bits: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PieceSource {
    Nothing,
    Memory(Address),
    Register(Register),
    /// Lowest first.
    Bytes(Vec<u8>),
    /// Debuggers fill it up with zeros, where the variable is wider.
    Number(u128),
    /// A pointer that no longer exists, to that many bytes into a variable.
    ImplicitPointer(EntryId, i64),
}

/// How a variable's pieces were found.
#[derive(Clone, Debug)]
pub struct LocationTrace {
    pub pieces: Result<Vec<Piece>, NoValue>,
    pub operations: Vec<TracedOperation>,
}

/// One operation of an expression, after it has run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TracedOperation {
    /// With its operands.
    pub bytes: Vec<u8>,
    /// The index of the piece that it belongs to.
    pub piece: usize,
    pub top: Option<Number>,
}

impl LocationTrace {
    /// Whether the standard gives the location no meaning. That includes a value that is narrower than what it stands for, and
    /// pieces that are wider than their variable.
    pub fn is_ill_formed(&self, ty: &ValueType) -> bool {
        let Ok(pieces) = &self.pieces else { return matches!(self.pieces, Err(NoValue::BadLocation(..))) };
        let whole = ty.bytes().map(|bytes| bytes.saturating_mul(8));
        let is_too_narrow = |bytes: usize, piece: &Piece| Some(8 * bytes as u64) < piece.bits.or(whole);
        let computes_too_little = self.operations.windows(2).any(|pair| {
            let (Some(top), Some(piece)) = (pair[0].top, pieces.get(pair[1].piece)) else { return false };
            pair[1].opcode() == dw::DW_OP_stack_value && is_too_narrow(top.ty.bytes.into(), piece)
        });
        let gives_too_little =
            |piece: &Piece| matches!(&piece.source, PieceSource::Bytes(bytes) if is_too_narrow(bytes.len(), piece));
        let total = pieces.iter().filter_map(|piece| piece.bits).fold(0, u64::saturating_add);
        computes_too_little || pieces.iter().any(gives_too_little) || whole.is_some_and(|whole| total > whole)
    }
}

impl TracedOperation {
    pub fn opcode(&self) -> DwOp {
        DwOp(self.bytes[0])
    }
}

impl Piece {
    pub fn whole(source: PieceSource) -> Self {
        Self { source, bits: None, skipped_bits: 0 }
    }
}

/// The index of the piece that holds this bit of the variable, and how many of that piece's bits come before it.
pub fn piece_at(pieces: &[Piece], mut bit: u64) -> Option<(usize, u64)> {
    for (index, piece) in pieces.iter().enumerate() {
        match piece.bits.and_then(|size| bit.checked_sub(size)) {
            Some(beyond) => bit = beyond,
            None => return Some((index, bit)),
        }
    }
    None
}

impl Expression {
    pub fn encoding(&self) -> gimli::Encoding {
        let format = if self.is_dwarf64 { gimli::Format::Dwarf64 } else { gimli::Format::Dwarf32 };
        gimli::Encoding { address_size: self.address_bytes, format, version: self.version }
    }

    pub(super) fn code(&self) -> Slice<'_> {
        Slice::new(&self.bytes, gimli::LittleEndian)
    }

    /// `None` unless it has just one.
    pub fn only_operation(&self) -> Option<Operation<Slice<'_>>> {
        let mut rest = self.code();
        let operation = Operation::parse(&mut rest, self.encoding()).ok()?;
        rest.is_empty().then_some(operation)
    }

    /// Whether some of its value lies in a register.
    pub fn names_register(&self) -> bool {
        let mut rest = self.code();
        std::iter::from_fn(|| Operation::parse(&mut rest, self.encoding()).ok())
            .any(|operation| matches!(operation, Operation::Register { .. }))
    }

    /// For an expression of one piece that needs no frame.
    pub fn source_in(&self, memory: &dyn Target) -> Result<PieceSource, NoValue> {
        Ok(self.evaluate(&NoFrame(memory), None)?.pop().ok_or(NoValue::OptimizedOut)?.source)
    }

    /// `first` is on the stack at the start.
    pub(super) fn evaluate(&self, frame: &dyn FrameState, first: Option<Address>) -> Result<Vec<Piece>, NoValue> {
        Ok(self.run(frame, first)?.pieces)
    }

    /// By the standard alone, with each operation that has run.
    pub(super) fn trace(&self, frame: &dyn FrameState) -> LocationTrace {
        let mut operations = Vec::new();
        let evaluated = Evaluation { log: Some(&mut operations), ..Evaluation::new(self, frame, None) }.run();
        LocationTrace { pieces: evaluated.map(|evaluated| evaluated.pieces), operations }
    }

    fn run(&self, frame: &dyn FrameState, first: Option<Address>) -> Result<Evaluated, NoValue> {
        let run = |adds_like_gdb| Evaluation { adds_like_gdb, ..Evaluation::new(self, frame, first) }.run();
        let is_ill_typed = |result: &Result<_, _>| {
            matches!(result, Err(NoValue::BadLocation(LocationError::IllTyped | LocationError::IllTypedShift, _)))
        };
        let by_the_standard = run(false);
        if !is_ill_typed(&by_the_standard) {
            return by_the_standard;
        }
        let by_gdb = run(true);
        if is_ill_typed(&by_gdb) { by_the_standard } else { by_gdb }
    }

    /// For a call site's argument, which keeps the type that it is computed in.
    pub(super) fn typed_number(&self, frame: &dyn FrameState) -> Result<Number, NoValue> {
        match self.run(frame, None)?.top {
            Some(top) => Ok(top),
            None => Ok(NumberType::generic(frame).of(self.number(frame, None)?)),
        }
    }

    /// For an expression that gives a number, and not a place.
    pub(super) fn number(&self, frame: &dyn FrameState, first: Option<Address>) -> Result<u128, NoValue> {
        match self.evaluate(frame, first)?.as_slice() {
            [Piece { source: PieceSource::Memory(address), .. }] => Ok(address.0.into()),
            [Piece { source: PieceSource::Register(register), .. }] => frame.register(*register),
            [Piece { source: PieceSource::Number(bits), .. }] => Ok(*bits),
            [Piece { source: PieceSource::Bytes(bytes), .. }] => Ok(little_endian(bytes)),
            _ => Err(NoValue::bad(LocationError::Malformed, "an expression that must give a number gives none")),
        }
    }
}

impl NumberType {
    fn generic(frame: &dyn FrameState) -> Self {
        Self { kind: NumberKind::Generic, bytes: frame.target().machine().address_bytes }
    }
}

/// Of the first 16 bytes.
pub fn little_endian(bytes: &[u8]) -> u128 {
    bytes.iter().take(16).rev().fold(0, |number, &byte| number << 8 | u128::from(byte))
}

struct Evaluated {
    pieces: Vec<Piece>,
    /// What is left on the stack, if the expression ends without saying what kind of place it means.
    top: Option<Number>,
}

struct Evaluation<'e> {
    expression: &'e Expression,
    frame: &'e dyn FrameState,
    generic: NumberType,
    /// gdb gives the sum of `DW_OP_plus_uconst` the generic type, and so can read some ill-typed expressions of LLVM's.
    adds_like_gdb: bool,
    rest: Slice<'e>,
    /// That of the operation under way.
    opcode: DwOp,
    stack: Vec<Number>,
    /// What the last operation has said of where the value is. Only a piece may follow.
    source: Option<PieceSource>,
    pieces: Vec<Piece>,
    log: Option<&'e mut Vec<TracedOperation>>,
}

impl<'e> Evaluation<'e> {
    fn new(expression: &'e Expression, frame: &'e dyn FrameState, first: Option<Address>) -> Self {
        let (generic, rest, opcode) = (NumberType::generic(frame), expression.code(), dw::DW_OP_nop);
        let stack = Vec::from_iter(first.map(|address| generic.of(address.0.into())));
        let (adds_like_gdb, source, pieces, log) = Default::default();
        Self { expression, frame, generic, adds_like_gdb, rest, opcode, stack, source, pieces, log }
    }

    fn run(mut self) -> Result<Evaluated, NoValue> {
        for _ in 0..MAX_OPERATIONS {
            let Some(&opcode) = self.rest.first() else { return self.finish() };
            self.opcode = DwOp(opcode);
            let (start, piece) = (self.rest, self.pieces.len());
            let operation = Operation::parse(&mut self.rest, self.expression.encoding());
            let bytes = &start.slice()[..start.len() - self.rest.len()];
            match operation {
                Ok(Operation::Piece { size_in_bits, bit_offset }) => {
                    let source = self.take_source().unwrap_or(PieceSource::Nothing);
                    self.pieces.push(Piece { source, bits: Some(size_in_bits), skipped_bits: bit_offset.unwrap_or(0) });
                }
                // The compiler says that the place holds nothing yet.
                Ok(Operation::Uninitialized) => self.source = Some(PieceSource::Nothing),
                Ok(_) if self.source.is_some() => return Err(self.malformed("follows the end of a location")),
                Ok(operation) => self.step(operation)?,
                Err(gimli::Error::UnexpectedEof(_)) => return Err(self.malformed("is cut short")),
                // Each vendor may give these a meaning, and gimli does not know all.
                Err(_) if (0xe0..0xff).contains(&opcode) && self.opcode.static_string().is_some() => {
                    return Err(NoValue::Unsupported(Limit::Operation));
                }
                Err(_) => {
                    return Err(NoValue::bad(LocationError::Malformed, format_args!("{opcode:#04x} is no operation")));
                }
            }
            if let Some(log) = &mut self.log {
                log.push(TracedOperation { bytes: bytes.into(), piece, top: self.stack.last().copied() });
            }
        }
        Err(NoValue::bad(LocationError::Endless, format_args!("it does not end after {MAX_OPERATIONS} operations")))
    }

    fn finish(mut self) -> Result<Evaluated, NoValue> {
        if !self.pieces.is_empty() {
            let is_whole = [dw::DW_OP_piece, dw::DW_OP_bit_piece].contains(&self.opcode);
            return if is_whole {
                Ok(Evaluated { pieces: self.pieces, top: None })
            } else {
                Err(self.malformed("follows the last piece"))
            };
        }
        let top = if self.source.is_none() { self.stack.last().copied() } else { None };
        let source = self.take_source();
        let source = source.ok_or_else(|| NoValue::bad(LocationError::StackUnderflow, "it leaves the stack empty"))?;
        Ok(Evaluated { pieces: vec![Piece::whole(source)], top })
    }

    fn take_source(&mut self) -> Option<PieceSource> {
        self.source.take().or_else(|| Some(PieceSource::Memory(Address(self.stack.pop()?.bits as u64))))
    }

    fn malformed(&self, how: &str) -> NoValue {
        NoValue::bad(LocationError::Malformed, format_args!("{} {how}", self.opcode))
    }

    /// The topmost `count` entries of the stack.
    fn top(&mut self, count: usize) -> Result<&mut [Number], NoValue> {
        let Some(start) = self.stack.len().checked_sub(count) else {
            let why = format_args!("{} finds too few entries on the stack", self.opcode);
            return Err(NoValue::bad(LocationError::StackUnderflow, why));
        };
        Ok(&mut self.stack[start..])
    }

    fn pop(&mut self) -> Result<Number, NoValue> {
        let top = self.top(1)?[0];
        self.stack.pop();
        Ok(top)
    }

    fn step(&mut self, operation: Operation<Slice<'e>>) -> Result<(), NoValue> {
        match operation {
            Operation::Nop => {}
            Operation::Drop => _ = self.pop()?,
            Operation::Swap => self.top(2)?.swap(0, 1),
            Operation::Rot => self.top(3)?.rotate_right(1),
            Operation::Skip { target } => self.jump(target)?,
            Operation::Bra { target } => {
                if self.pop()?.bits != 0 {
                    self.jump(target)?;
                }
            }
            Operation::Register { register } => self.source = Some(PieceSource::Register(register)),
            Operation::ImplicitValue { data } => self.source = Some(PieceSource::Bytes(data.slice().into())),
            Operation::ImplicitPointer { value, byte_offset } => {
                self.source = Some(PieceSource::ImplicitPointer(EntryId(value.0), byte_offset));
            }
            Operation::StackValue => self.source = Some(PieceSource::Number(self.pop()?.bits)),
            _ => {
                let result = self.compute(operation)?;
                self.stack.push(result);
            }
        }
        Ok(())
    }

    fn jump(&mut self, distance: i16) -> Result<(), NoValue> {
        let code = self.expression.code();
        let target = (code.len() - self.rest.len()).checked_add_signed(distance.into());
        let target = target.filter(|&target| target <= code.len());
        self.rest = code.range_from(target.ok_or_else(|| self.malformed("leads out of the expression"))?..);
        Ok(())
    }

    /// For the operations that push one number.
    fn compute(&mut self, operation: Operation<Slice<'e>>) -> Result<Number, NoValue> {
        let (generic, frame, bias) = (self.generic, self.frame, self.frame.target().load_bias());
        Ok(match operation {
            Operation::UnsignedConstant { value } => generic.of(value.into()),
            Operation::SignedConstant { value } => generic.of(value as u128),
            Operation::TypedLiteral { base_type, value } => self.type_at(base_type)?.of(little_endian(value.slice())),
            Operation::Address { address } => generic.of(address.wrapping_add(bias).into()),
            Operation::AddressIndex { index } => generic.of(self.listed(index.0)?.wrapping_add(bias).into()),
            Operation::ConstantIndex { index } => generic.of(self.listed(index.0)?.into()),
            Operation::Pick { index } => self.top(usize::from(index) + 1)?[0],
            Operation::RegisterOffset { register, offset, base_type } => {
                let (ty, bits) = (self.type_at(base_type)?, frame.register(register)?);
                // gcc means a pair of registers by that, and no standard says which is the second.
                if ty.bytes > frame.target().machine().register_bytes(register) {
                    return Err(NoValue::Unsupported(Limit::Operation));
                }
                ty.of(bits.wrapping_add_signed(offset.into()))
            }
            Operation::FrameOffset { offset } => generic.of(frame.frame_base()?.wrapping_add_signed(offset.into())),
            Operation::CallFrameCFA => generic.of(frame.cfa()?.0.into()),
            Operation::Deref { base_type, size, space: false } => {
                let (ty, address) = (self.type_at(base_type)?, Address(self.pop()?.bits as u64));
                if size > ty.bytes {
                    return Err(self.malformed(&format!("reads {size} bytes for {ty}")));
                }
                ty.of(frame.target().number(address, size)?)
            }
            Operation::EntryValue { expression } => self.entry_value(expression)?,
            Operation::ParameterRef { offset } => {
                frame.argument(Argument::Removed(EntryId(self.expression.unit.0.wrapping_add(offset.0))))?
            }
            Operation::Convert { base_type } => self.pop()?.converted(self.type_at(base_type)?)?,
            Operation::Reinterpret { base_type } => self.pop()?.reinterpreted(self.type_at(base_type)?)?,
            Operation::PlusConstant { value } => {
                let top = self.pop()?;
                let left = if self.adds_like_gdb { generic.of(top.bits) } else { top };
                left.binary(dw::DW_OP_plus, left.ty.of(value.into()), generic)?
            }
            Operation::Abs | Operation::Neg | Operation::Not => self.pop()?.unary(self.opcode)?,
            Operation::PushObjectAddress => return Err(self.malformed("has no object in a variable's location")),
            _ if is_binary(self.opcode) => {
                let (right, left) = (self.pop()?, self.pop()?);
                left.binary(self.opcode, right, generic)?
            }
            _ => return Err(NoValue::Unsupported(Limit::Operation)),
        })
    }

    /// A call site says only what was in registers, so nothing else can be known of the function's entry.
    fn entry_value(&self, mut inner: Slice<'e>) -> Result<Number, NoValue> {
        let (register, base_type) = match Operation::parse(&mut inner, self.expression.encoding()) {
            Ok(Operation::Register { register }) if inner.is_empty() => (register, UnitOffset(0)),
            Ok(Operation::RegisterOffset { register, offset: 0, base_type }) if inner.is_empty() => {
                (register, base_type)
            }
            Ok(_) => return Err(NoValue::OptimizedOut),
            Err(_) => return Err(self.malformed("holds no expression")),
        };
        Ok(self.type_at(base_type)?.of(self.frame.argument(Argument::InRegister(register.0))?.bits))
    }

    fn listed(&self, index: usize) -> Result<u64, NoValue> {
        let found = self.expression.addresses.iter().find(|(listed, _)| *listed == index);
        Ok(found.ok_or_else(|| self.malformed("has an index beyond the table of addresses"))?.1)
    }

    fn type_at(&self, offset: UnitOffset) -> Result<NumberType, NoValue> {
        let (encoding, bytes) = match self.expression.types.iter().find(|(named, _)| *named == offset.0) {
            _ if offset.0 == 0 => return Ok(self.generic),
            Some((_, ValueType::Base { encoding, bytes: bytes @ 1..=16 })) => (*encoding, *bytes as u8),
            Some((_, ValueType::Base { bytes: 17.., .. })) => return Err(NoValue::Unsupported(Limit::Operation)),
            _ => return Err(self.malformed("names no base type with a size")),
        };
        let kind = match encoding {
            Encoding::Signed | Encoding::SignedChar => NumberKind::Signed,
            Encoding::Unsigned | Encoding::UnsignedChar | Encoding::Character | Encoding::Boolean => {
                NumberKind::Unsigned
            }
            Encoding::Float => NumberKind::Float,
            Encoding::Unusual => NumberKind::Unusual,
        };
        Ok(NumberType { kind, bytes })
    }
}

/// The arithmetic and the comparisons are numbered in a row. The few others among them have been dealt with.
fn is_binary(opcode: DwOp) -> bool {
    (dw::DW_OP_and..=dw::DW_OP_ne).contains(&opcode)
}
