//! Names what in a variable's description a debugger gets wrong, as far as that shows without asking it again.

use gimli::{DwOp, Operation, constants as dw};

use super::fault::{OperationResult, SuspectExpression};
use crate::format::dwarf::{IsolatedExpression, StackType};
use crate::judge::displayed::{Difference, Route, ValueFault};
use crate::model::{Expression, FrameKind, Pc, ValueDescription, ValueSource};
use crate::observe::{LocationTrace, Number, NumberKind, Piece, PieceSource, TracedOperation};

/// What an expression loses when it is isolated, the likeliest cause first.
const SUSPECTS: [&str; 5] =
    ["op-gnu-parameter-ref", "op-implicit-pointer", "op-entry-value", "op-bit-piece", "op-piece"];

pub struct Cause {
    /// It holds unless one of the `expressions` goes wrong by itself.
    pub words: String,
    pub expressions: Vec<SuspectExpression>,
}

/// `DW_OP_breg3` is `op-breg`, and `DW_OP_GNU_convert` is `op-convert`. The four orderings are one, as a debugger has one piece of code
/// for them.
pub fn operation_word(name: &str) -> String {
    let name = name.trim_start_matches("DW_OP_");
    let name = name.strip_prefix("GNU_").filter(|_| name != "GNU_parameter_ref").unwrap_or(name);
    let name = match name {
        "lt" | "le" | "gt" | "ge" => "lt-le-gt-ge",
        _ if name.starts_with("const") && !["const_type", "constx"].contains(&name) => "const",
        _ => name.trim_end_matches(char::is_numeric),
    };
    format!("op-{}", name.replace('_', "-").to_lowercase())
}

/// The index of the piece that holds a bit of the variable.
fn piece_index(pieces: &[Piece], mut bit: u64) -> usize {
    let is_before = |piece: &&Piece| piece.bits.and_then(|size| bit.checked_sub(size)).map(|rest| bit = rest).is_some();
    pieces.iter().take_while(is_before).count()
}

/// Whether the file says that this bit is nowhere.
pub fn is_hole(trace: &LocationTrace, bit: u64) -> bool {
    let pieces = trace.pieces.as_deref();
    pieces.is_ok_and(|pieces| {
        pieces.get(piece_index(pieces, bit)).is_none_or(|piece| piece.source == PieceSource::Nothing)
    })
}

/// A lost sign of zero looks alike wherever the value lies.
pub fn cause_of(
    difference: &Difference,
    trace: Option<&LocationTrace>,
    place: (&ValueDescription, Pc),
    frame: FrameKind,
) -> Cause {
    let cause = by_description(difference, trace, place, frame);
    let is_unsigned_zero = difference.in_file == "-0.0" && difference.displayed == "0";
    if is_unsigned_zero { Cause { words: "negative-zero".into(), ..cause } } else { cause }
}

fn by_description(
    difference: &Difference,
    trace: Option<&LocationTrace>,
    (variable, pc): (&ValueDescription, Pc),
    frame: FrameKind,
) -> Cause {
    let plain = |words: &str| Cause { words: words.into(), expressions: Vec::new() };
    let (ty, text) = (&difference.type_word, &difference.displayed);
    let named = text
        .find("DW_OP_")
        .and_then(|start| text[start..].split(|own: char| !own.is_alphanumeric() && own != '_').next())
        // Every piece ends in that one, whatever is wrong with it.
        .filter(|name| *name != "DW_OP_piece");
    let (trace, expression, bit) = match (trace, variable.source_at(pc), difference.route) {
        _ if difference.fault == ValueFault::MissingVariable => {
            return plain(if frame == FrameKind::Function { "" } else { "in-inlined-frame" });
        }
        _ if matches!(difference.fault, ValueFault::MissingPart | ValueFault::UnreadableValue) => {
            return plain(&format!("type.{ty}"));
        }
        _ if let Some(name) = named => {
            let unknown = name.strip_prefix("DW_OP_unknown_").and_then(|digits| u8::from_str_radix(digits, 16).ok());
            return plain(&operation_word(&unknown.map_or_else(|| name.into(), |opcode| DwOp(opcode).to_string())));
        }
        (_, _, Route::ImplicitPointer(_)) => return plain("op-implicit-pointer"),
        (_, _, Route::Address) => return plain(&format!("pointee.{ty}")),
        (Some(trace), Some(ValueSource::Expression(expression)), Route::Inside(bit)) => (trace, expression, bit),
        (_, Some(ValueSource::Constant(_)), _) if difference.fault != ValueFault::WrongValue => {
            return plain("const-value");
        }
        (_, Some(ValueSource::Constant(_)), _) => return plain(&format!("const-value.{ty}")),
        _ => return plain("no-location"),
    };
    let pieces = trace.pieces.as_deref().unwrap_or_default();
    if difference.fault == ValueFault::MadeUpValue {
        return plain("empty-piece");
    }
    if pieces.len() > 1 && text.contains("register ") {
        return plain("piece-in-lost-register");
    }
    let is_covered = pieces
        .iter()
        .map(|piece| piece.bits)
        .sum::<Option<u64>>()
        .is_none_or(|bits| Some(bits / 8) >= variable.ty.bytes());
    // An error in any piece takes the whole variable with it.
    let is_suspect = |piece: usize| difference.fault != ValueFault::WrongValue || piece == piece_index(pieces, bit);
    let suspects =
        || trace.operations.chunk_by(|one, next| one.piece == next.piece).filter(|own| is_suspect(own[0].piece));
    let words: Vec<String> = suspects().flatten().map(|own| operation_word(&own.opcode().to_string())).collect();
    let has = |word: &&str| words.iter().any(|own| own == word);
    let words = match SUSPECTS.into_iter().find(has) {
        Some("op-entry-value") if frame != FrameKind::Function => "op-entry-value.in-inlined-frame".into(),
        Some("op-piece") if has(&"op-implicit-value") => "op-piece.op-implicit-value".into(),
        Some("op-piece") if !is_covered && difference.fault == ValueFault::WrongValue => "too-few-pieces".into(),
        Some("op-piece") if pieces.iter().any(|piece| piece.source == PieceSource::Nothing) => "empty-piece".into(),
        Some(word) => word.into(),
        None => match ["op-stack-value", "op-implicit-value", "op-reg", "op-regx"].into_iter().find(has) {
            Some(word) => format!("{word}.{ty}"),
            None => format!("type.{ty}"),
        },
    };
    let used_bits =
        |piece: usize| pieces.get(piece).and_then(|own| own.bits).or(variable.ty.bytes().map(|bytes| 8 * bytes));
    let isolate =
        |own: &[TracedOperation]| isolated(own, expression, used_bits(own[0].piece).unwrap_or(64).clamp(1, 128) as u32);
    Cause { words, expressions: suspects().filter_map(isolate).collect() }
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
fn isolated(operations: &[TracedOperation], whole: &Expression, used_bits: u32) -> Option<SuspectExpression> {
    const MAX_OPERATIONS: usize = 200;
    let end =
        operations.iter().position(|own| own.opcode() == dw::DW_OP_stack_value).filter(|&end| end <= MAX_OPERATIONS)?;
    let mut suspect = SuspectExpression { isolated: IsolatedExpression::default(), results: Vec::new(), used_bits };
    let mut before = None;
    for operation in &operations[..end] {
        let parsed =
            Operation::parse(&mut gimli::EndianSlice::new(&operation.bytes, gimli::LittleEndian), whole.encoding());
        let is_kept = push(&mut suspect.isolated, operation, parsed.ok()?)?;
        if let Some(top) = operation.top.filter(|_| is_kept) {
            suspect.isolated.add_variable(top.ty.bytes);
            let type_word = before.and_then(type_word).filter(|_| operation.bytes.len() == 1).or(type_word(top));
            suspect.results.push(OperationResult { opcode: operation.opcode(), bits: top.bits, type_word });
        }
        before = operation.top;
    }
    Some(suspect).filter(|suspect| !suspect.results.is_empty())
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
