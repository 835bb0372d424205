//! One debug record, and the DWARF that LLVM's back end makes of its expression.
//!
//! `#dbg_value(i16 %x, !7, !DIExpression(DW_OP_constu, 1, DW_OP_shr, DW_OP_stack_value), !9)` becomes `DW_OP_constu X,
//! DW_OP_constu 1, DW_OP_shr, DW_OP_stack_value`, where X is what `%x` holds. The evaluator of real files then runs that, so
//! a record is false here just where its DWARF would be.

use std::ops::Range;

use gimli::{DwOp, constants as dw};

use super::metadata::{Metadata, MetadataId};
use super::operands::IrValue;
use super::tokens::IrTokens;
use crate::model::{Encoding, EntryId, Expression, ValueType};
use crate::observe::{PieceSource, Target, sign_extended, truncated};
use crate::stop::{Limit, NoValue};

const UNSUPPORTED: NoValue = NoValue::Unsupported(Limit::Operation);
const CONVERT: &str = "DW_OP_LLVM_convert";
/// LLVM has no such word.
const TO_GENERIC: &str = "to-generic";
const FRAGMENT: &str = "DW_OP_LLVM_fragment";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DebugRecord<'t> {
    pub text: &'t str,
    /// Its operand is the variable's address.
    pub is_declaration: bool,
    /// One, or a `!DIArgList`.
    pub operands: &'t str,
    pub variable: MetadataId,
    expression: &'t str,
    pub(super) home: Option<StackHome<'t>>,
    pub(super) location: MetadataId,
}

/// Where a `#dbg_assign` says that the variable lies, once the store with its id has run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StackHome<'t> {
    pub assignment: MetadataId,
    pub address: &'t str,
    pub expression: &'t str,
}

impl<'t> DebugRecord<'t> {
    /// Before LLVM 19 a record was a call, such as that of `@llvm.dbg.value`.
    pub fn parse(text: &'t str) -> Option<Self> {
        let start = text
            .strip_prefix("#dbg_")
            .or_else(|| text.trim_start_matches("tail ").strip_prefix("call void @llvm.dbg."));
        let mut tokens = IrTokens(start?);
        let is_declaration = tokens.next() == "declare";
        let items: Vec<&str> =
            IrTokens(tokens.group()?).items().map(|item| item.trim_start_matches("metadata ")).collect();
        let inside = |expression: &'t str| expression.strip_prefix("!DIExpression(")?.strip_suffix(')');
        let home = match items[..] {
            [_, _, _, id, address, expression, ..] => {
                Some(StackHome { assignment: MetadataId::parse(id)?, address, expression: inside(expression)? })
            }
            _ => None,
        };
        Some(Self {
            text,
            is_declaration,
            operands: items.first()?,
            variable: MetadataId::parse(items.get(1)?)?,
            expression: inside(items.get(2)?)?,
            home,
            location: Metadata::attached(text, "!dbg ").or_else(|| MetadataId::parse(items.last()?))?,
        })
    }

    /// Each with its type. `None` if one is gone.
    pub fn operand_list(&self) -> Option<Vec<&'t str>> {
        let list = self.operands.strip_prefix("!DIArgList(").and_then(|list| list.strip_suffix(')'));
        let all: Vec<&str> = IrTokens(list.unwrap_or(self.operands)).items().collect();
        all.iter().all(|operand| !is_gone(operand)).then_some(all)
    }

    /// The words of its expression, but for the fragment.
    pub fn words(&self) -> Vec<&'t str> {
        IrTokens(self.expression).items().take_while(|word| *word != FRAGMENT).collect()
    }

    /// The bits of the variable that it describes, unless it describes all.
    pub fn fragment(&self) -> Option<Range<u64>> {
        let mut numbers = IrTokens(self.expression.split_once(FRAGMENT)?.1.trim_start_matches(',')).items();
        let (start, size): (u64, u64) = (numbers.next()?.parse().ok()?, numbers.next()?.parse().ok()?);
        Some(start..start.checked_add(size)?)
    }

    /// Where its bits are, if its operands have these values.
    pub(super) fn source(
        &self,
        operands: &[IrValue],
        memory: &dyn Target,
        mends_types: bool,
    ) -> Result<PieceSource, NoValue> {
        let mut words = self.words();
        if let (false, [] | ["DW_OP_LLVM_arg", "0"], [only]) = (self.is_declaration, &words[..], operands) {
            let mut bytes = only.ty.to_bytes(&only.lanes);
            // It lies in a register, or is a constant of that size.
            bytes.resize(bytes.len().max(memory.machine().address_bytes.into()), 0);
            return Ok(PieceSource::Bytes(bytes));
        }
        // Any other expression gives an address, unless it says that it does not.
        if !self.is_declaration && words.last() == Some(&"DW_OP_deref") {
            words.pop();
        }
        let texts = self.operand_list().unwrap_or_default();
        // The back end masks a narrow register, but gives a constant with its sign.
        let number = |(value, text): (&IrValue, &&str)| match value.ty.width() {
            width @ 2.. if !text.contains(" %") => sign_extended(value.lane(0), width) as u64,
            _ => value.lane(0) as u64,
        };
        let mut numbers: Vec<u64> = operands.iter().zip(&texts).map(number).collect();
        if let ([only], [text]) = (operands, &texts[..])
            && !text.contains(" %")
        {
            numbers[0] = fold_conversions(only, &mut words).unwrap_or(numbers[0]);
        }
        if mends_types {
            let is_last_conversion =
                |index: usize| words[index].starts_with("DW_ATE") && words.get(index + 1) != Some(&CONVERT);
            let ends: Vec<usize> = (0..words.len()).filter(|&index| is_last_conversion(index)).collect();
            for index in ends.into_iter().rev() {
                words.insert(index + 1, TO_GENERIC);
            }
        }
        evaluate(&words, &numbers, memory)
    }
}

/// The back end does at once the conversions that a constant's expression starts with. `None` if there are none.
fn fold_conversions(constant: &IrValue, words: &mut Vec<&str>) -> Option<u64> {
    let (mut bits, mut width, count) = (constant.lane(0), constant.ty.width(), words.len());
    while let [CONVERT, size, encoding, ..] = words[..] {
        let extended = if encoding == "DW_ATE_signed" { sign_extended(bits, width).cast_unsigned() } else { bits };
        width = size.parse().ok().filter(|size| (1..=128).contains(size))?;
        bits = truncated(extended, width);
        words.drain(..3);
    }
    (words.len() < count).then(|| if width == 1 { bits as u64 } else { sign_extended(bits, width) as u64 })
}

pub fn is_gone(operand: &str) -> bool {
    operand.ends_with(" poison") || operand.ends_with(" undef") || operand.starts_with('!')
}

pub fn evaluate(words: &[&str], operands: &[u64], memory: &dyn Target) -> Result<PieceSource, NoValue> {
    let mut expression = Expression {
        bytes: Vec::new(),
        version: 5,
        is_dwarf64: false,
        address_bytes: memory.machine().address_bytes,
        unit: EntryId(0),
        types: Vec::new(),
        addresses: Vec::new(),
    };
    let first =
        if words.contains(&"DW_OP_LLVM_arg") || operands.is_empty() { &[][..] } else { &["DW_OP_LLVM_arg", "0"] };
    let mut words = first.iter().chain(words).copied();
    while let Some(word) = words.next() {
        lower(word, &mut words, operands, &mut expression).ok_or(UNSUPPORTED)?;
    }
    expression.source_in(memory)
}

/// Appends one operation, whose arguments come from `rest`.
fn lower(word: &str, rest: &mut dyn Iterator<Item = &str>, operands: &[u64], out: &mut Expression) -> Option<()> {
    let mut number = || rest.next()?.parse::<i128>().ok().map(|number| number as u64);
    let (opcode, argument) = match word {
        "DW_OP_LLVM_arg" => (dw::DW_OP_constu, Some(*operands.get(number()? as usize)?)),
        "DW_OP_constu" | "DW_OP_consts" => (dw::DW_OP_constu, Some(number()?)),
        "DW_OP_plus_uconst" => (dw::DW_OP_plus_uconst, Some(number()?)),
        "DW_OP_deref_size" => (dw::DW_OP_deref_size, Some(number()?)),
        TO_GENERIC => (dw::DW_OP_convert, Some(0)),
        CONVERT => {
            let bytes = number()?.div_ceil(8);
            let encoding = if rest.next()? == "DW_ATE_signed" { Encoding::Signed } else { Encoding::Unsigned };
            out.types.push((out.types.len() + 1, ValueType::Base { encoding, bytes }));
            (dw::DW_OP_convert, Some(out.types.len() as u64))
        }
        _ => ((0..=u8::MAX).map(DwOp).find(|opcode| opcode.static_string() == Some(word))?, None),
    };
    out.bytes.push(opcode.0);
    if let Some(argument) = argument {
        out.bytes.extend(gimli::leb128::write::Leb128::unsigned(argument).bytes());
    }
    Some(())
}
