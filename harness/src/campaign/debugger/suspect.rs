//! Turns the operations that have computed a value into an expression that needs nothing else of its file.

use gimli::{DwOp, Operation, constants as dw};

use crate::format::dwarf::{IsolatedExpression, StackType};
use crate::model::Expression;
use crate::observe::{Number, NumberKind, TracedOperation};

/// One piece of a variable's location.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SuspectExpression {
    pub isolated: IsolatedExpression,
    /// For each of its variables.
    pub results: Vec<OperationResult>,
    /// How many of the last result's bits the program's variable takes.
    pub used_bits: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OperationResult {
    pub opcode: gimli::DwOp,
    pub bits: u128,
    /// What it has worked on, if that is not of the generic type.
    pub type_word: Option<&'static str>,
    /// A jump has depended on it.
    pub is_condition: bool,
}

/// `None` inside for the generic type.
fn stack_type(number: Number) -> Option<Option<StackType>> {
    let encoding = match number.ty.kind {
        NumberKind::Generic => return Some(None),
        NumberKind::Signed => dw::DW_ATE_signed,
        NumberKind::Unsigned => dw::DW_ATE_unsigned,
        NumberKind::Float => dw::DW_ATE_float,
        NumberKind::Unusual => return None,
    };
    StackType::new(encoding, number.ty.bytes).map(Some)
}

fn type_word(number: Number) -> Option<&'static str> {
    match number.ty.kind {
        NumberKind::Generic => None,
        NumberKind::Float => Some("float"),
        _ if number.ty.bytes > 8 => Some("128-bit-integer"),
        _ => Some("typed-integer"),
    }
}

/// The operations that have computed one piece, in a row. `None` if it computes nothing, or has a type that the program of
/// isolated expressions lacks.
pub fn isolated(operations: &[TracedOperation], whole: &Expression, used_bits: u32) -> Option<SuspectExpression> {
    const MAX_OPERATIONS: usize = 200;
    let end = operations
        .iter()
        .position(|operation| operation.opcode() == dw::DW_OP_stack_value)
        .filter(|&end| end <= MAX_OPERATIONS)?;
    let mut suspect = SuspectExpression { isolated: IsolatedExpression::default(), results: Vec::new(), used_bits };
    let mut before = None;
    for operation in &operations[..end] {
        let parsed =
            Operation::parse(&mut gimli::EndianSlice::new(&operation.bytes, gimli::LittleEndian), whole.encoding());
        let is_kept = push(&mut suspect.isolated, operation, parsed.ok()?)?;
        if is_kept && let Some(top) = operation.top {
            suspect.isolated.add_variable(top.ty.bytes);
            let operand = if operation.bytes.len() == 1 { before } else { None };
            let type_word = operand.and_then(type_word).or(type_word(top));
            suspect.results.push(OperationResult {
                opcode: operation.opcode(),
                bits: top.bits,
                type_word,
                is_condition: false,
            });
        }
        if operation.opcode() == dw::DW_OP_bra
            && let (Some(top), Some(last)) = (before, suspect.results.last_mut())
            && top.bits == last.bits
        {
            last.is_condition = true;
        }
        before = operation.top;
    }
    if suspect.results.is_empty() { None } else { Some(suspect) }
}

/// Says whether the operation is still itself. One that needs the frame or the rest of the file becomes its result.
fn push(
    out: &mut IsolatedExpression,
    traced: &TracedOperation,
    operation: Operation<gimli::EndianSlice<'_, gimli::LittleEndian>>,
) -> Option<bool> {
    let opcode = traced.opcode();
    match (operation, traced.top) {
        (Operation::Skip { .. }, _) => return Some(false),
        (Operation::Bra { .. } | Operation::Drop, _) => {
            out.push(dw::DW_OP_drop, &[]);
            return Some(false);
        }
        (Operation::RegisterOffset { offset, base_type, .. }, Some(top)) if top.ty.bytes <= 8 => {
            let register = out.register_with((top.bits as u64).wrapping_sub(offset as u64))?;
            match base_type.0 {
                0 => out
                    .push(DwOp(dw::DW_OP_breg0.0 + register), &[gimli::leb128::write::Leb128::signed(offset).bytes()]),
                _ => out.push_typed(opcode, &[register], stack_type(top)?, &[]),
            }
        }
        (Operation::Deref { base_type, size, .. }, Some(top)) => {
            out.point_to(top.bits);
            match base_type.0 {
                0 => out.push(opcode, &[&traced.bytes[1..]]),
                _ => out.push_typed(opcode, &[size], stack_type(top)?, &[]),
            }
        }
        (Operation::Convert { .. } | Operation::Reinterpret { .. }, Some(top)) => {
            out.push_typed(opcode, &[], stack_type(top)?, &[])
        }
        (Operation::TypedLiteral { .. }, Some(top)) => push_constant(out, top)?,
        (
            Operation::RegisterOffset { .. }
            | Operation::FrameOffset { .. }
            | Operation::CallFrameCFA
            | Operation::Address { .. }
            | Operation::AddressIndex { .. }
            | Operation::ConstantIndex { .. }
            | Operation::EntryValue { .. }
            | Operation::ParameterRef { .. },
            Some(top),
        ) => return push_constant(out, top).map(|()| false),
        _ => out.push(opcode, &[&traced.bytes[1..]]),
    }
    Some(true)
}

fn push_constant(out: &mut IsolatedExpression, number: Number) -> Option<()> {
    let bytes = &number.bits.to_le_bytes()[..number.ty.bytes.into()];
    match stack_type(number)? {
        None => out.push(dw::DW_OP_const8u, &[bytes]),
        ty => out.push_typed(dw::DW_OP_const_type, &[], ty, &[&[number.ty.bytes], bytes].concat()),
    }
    Some(())
}
