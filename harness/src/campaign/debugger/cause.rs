//! Names what in a variable's description a debugger gets wrong, as far as that shows without asking it again.

use gimli::DwOp;

use super::suspect::{SuspectExpression, isolated};
use crate::judge::displayed::{Difference, Route, TypeWord, ValueFault};
use crate::model::{FrameKind, Pc, ValueDescription, ValueSource};
use crate::observe::{LocationTrace, Piece, PieceSource, TracedOperation, piece_at};

/// What an expression loses when it is isolated, the likeliest cause first.
const SUSPECTS: [&str; 5] =
    ["op-gnu-parameter-ref", "op-implicit-pointer", "op-entry-value", "op-bit-piece", "op-piece"];

#[derive(Default)]
pub struct FaultCause {
    /// It holds unless one of the `expressions` goes wrong by itself.
    pub words: String,
    pub expressions: Vec<SuspectExpression>,
}

/// `DW_OP_breg3` is `op-breg`, and `DW_OP_GNU_convert` is `op-convert`. The four orderings are one, as a debugger has one piece of code
/// for them.
pub fn operation_word(name: &str) -> String {
    let name = name.trim_start_matches("DW_OP_");
    let name = if name == "GNU_parameter_ref" { name } else { name.strip_prefix("GNU_").unwrap_or(name) };
    let name = match name {
        "lt" | "le" | "gt" | "ge" => "lt-le-gt-ge",
        _ if name.starts_with("const") && !["const_type", "constx"].contains(&name) => "const",
        _ => name.trim_end_matches(char::is_numeric),
    };
    format!("op-{}", name.replace('_', "-").to_lowercase())
}

/// Whether the file says that this bit is nowhere.
pub fn is_hole(trace: &LocationTrace, bit: u64) -> bool {
    let Ok(pieces) = &trace.pieces else { return false };
    piece_at(pieces, bit).is_none_or(|(index, _)| pieces[index].source == PieceSource::Nothing)
}

/// The operation that the debugger's own message names.
fn named_operation(text: &str) -> Option<String> {
    let name = text[text.find("DW_OP_")?..].split(|letter: char| !letter.is_alphanumeric() && letter != '_').next()?;
    // lldb has no name for the extensions that it lacks.
    let unknown = name.strip_prefix("DW_OP_unknown_").and_then(|digits| u8::from_str_radix(digits, 16).ok());
    let name = unknown.map_or_else(|| name.into(), |opcode| DwOp(opcode).to_string());
    // Every piece ends in that one, whatever is wrong with it.
    (name != "DW_OP_piece").then(|| operation_word(&name))
}

pub fn cause_of(
    difference: &Difference,
    trace: Option<&LocationTrace>,
    (variable, pc): (&ValueDescription, Pc),
    frame: FrameKind,
) -> FaultCause {
    let Difference { fault, route, type_word, displayed, in_file, .. } = difference;
    let mut expressions = Vec::new();
    let words = match (fault, route, trace.zip(variable.source_at(pc))) {
        (ValueFault::MissingVariable, ..) if frame == FrameKind::Function => String::new(),
        (ValueFault::MissingVariable, ..) => "in-inlined-frame".into(),
        (ValueFault::WrongParts | ValueFault::UnreadableValue, ..) => format!("type.{type_word}"),
        _ if let Some(word) = named_operation(displayed) => word,
        (ValueFault::ValueError, ..) if *type_word == TypeWord::String => "type.string".into(),
        (_, Route::ImplicitPointer(_), _) => "op-implicit-pointer".into(),
        (_, Route::Address, _) => format!("type.{type_word}"),
        (_, _, None) => "no-location".into(),
        (ValueFault::WrongValue, _, Some((_, ValueSource::Constant(_)))) if variable.ty.bytes() > Some(8) => {
            "const-value.over-8-bytes".into()
        }
        (ValueFault::WrongValue, _, Some((_, ValueSource::Constant(_)))) => format!("const-value.{type_word}"),
        (_, _, Some((_, ValueSource::Constant(_)))) => "const-value".into(),
        (ValueFault::MadeUpValue, ..) => "empty-piece".into(),
        (_, &Route::Inside(bit), Some((trace, ValueSource::Expression(expression)))) => {
            let pieces = trace.pieces.as_deref().unwrap_or_default();
            let holder = piece_at(pieces, bit).map_or(pieces.len(), |(index, _)| index);
            // An error in any piece takes the whole variable with it.
            let is_suspect =
                |of_piece: &&[TracedOperation]| *fault != ValueFault::WrongValue || of_piece[0].piece == holder;
            let suspects: Vec<_> =
                trace.operations.chunk_by(|one, next| one.piece == next.piece).filter(is_suspect).collect();
            let whole_bits = variable.ty.bytes().map(|bytes| 8 * bytes);
            for &of_piece in &suspects {
                let used_bits = pieces.get(of_piece[0].piece).and_then(|piece| piece.bits).or(whole_bits).unwrap_or(64);
                expressions.extend(isolated(of_piece, expression, used_bits.clamp(1, 128) as u32));
            }
            by_elimination(difference, &suspects.concat(), (pieces, whole_bits), frame)
        }
    };
    // A lost sign of zero looks alike wherever the value lies.
    FaultCause {
        words: if (&**in_file, &**displayed) == ("-0.0", "0") { "negative-zero".into() } else { words },
        expressions,
    }
}

/// What is left of an expression if its arithmetic is right.
fn by_elimination(
    difference: &Difference,
    operations: &[TracedOperation],
    (pieces, whole_bits): (&[Piece], Option<u64>),
    frame: FrameKind,
) -> String {
    let words: Vec<String> =
        operations.iter().map(|operation| operation_word(&operation.opcode().to_string())).collect();
    let has = |word: &&str| words.iter().any(|other| other == word);
    let is_covered =
        pieces.iter().map(|piece| piece.bits).sum::<Option<u64>>().is_none_or(|bits| Some(bits) >= whole_bits);
    match SUSPECTS.into_iter().find(has) {
        _ if pieces.len() > 1 && difference.displayed.contains("register ") => "piece-in-lost-register".into(),
        Some("op-entry-value") if frame != FrameKind::Function && difference.fault == ValueFault::WrongValue => {
            "op-entry-value.in-inlined-frame".into()
        }
        Some("op-piece") if has(&"op-implicit-value") => "op-piece.op-implicit-value".into(),
        Some("op-piece") if !is_covered && difference.fault == ValueFault::WrongValue => "too-few-pieces".into(),
        Some("op-piece") if pieces.iter().any(|piece| piece.source == PieceSource::Nothing) => "empty-piece".into(),
        Some(word) => word.into(),
        None => {
            let place = ["op-stack-value", "op-implicit-value", "op-reg", "op-regx"].into_iter().find(has);
            format!("{}.{}", place.unwrap_or("type"), difference.type_word)
        }
    }
}
