//! A variable's locations and an unwind row as text, for reports.

use gimli::{DwOp, Operation};

use super::expression::Slice;
use super::machine::Machine;
use super::unwind_table::{UnwindRow, UnwindRule};
use crate::model::{Expression, Pc, PcRange, ValueDescription, ValueSource};

/// One line for each entry, with `>` before the one that holds `pc`. `offset` spells an address.
pub fn describe(variable: &ValueDescription, pc: Pc, machine: &Machine, offset: &dyn Fn(Pc) -> String) -> Vec<String> {
    let chosen = variable.source_at(pc);
    let line = |(range, source): &(Option<PcRange>, ValueSource)| {
        let mark = if chosen.is_some_and(|chosen| std::ptr::eq(chosen, source)) { '>' } else { ' ' };
        let range =
            range.map_or("everywhere".into(), |range| format!("[{}, {})", offset(range.start), offset(range.end)));
        let text = match source {
            ValueSource::Constant(bytes) => match <[u8; 16]>::try_from(bytes.as_slice()) {
                Ok(number) => format!("DW_AT_const_value {}", i128::from_le_bytes(number)),
                Err(_) => format!("DW_AT_const_value {bytes:02x?}"),
            },
            ValueSource::Expression(expression) => operations(expression.code(), expression, machine),
        };
        format!("{mark} {range}: {text}")
    };
    variable.sources.iter().map(line).collect()
}

/// Such as `cfa = rsp+16, rbx at cfa-16, return address at cfa-8`.
pub fn describe_row(row: &UnwindRow, machine: &Machine) -> String {
    let name = |register| (machine.register_name)(register).unwrap_or("?");
    let verb = |is_address: bool| if is_address { "at" } else { "=" };
    let text = |rule: &UnwindRule| match rule {
        UnwindRule::Undefined => "undefined".into(),
        UnwindRule::Register(register, offset) => format!("= {}{offset:+}", name(*register)),
        UnwindRule::FromCfa { offset, is_address } => format!("{} cfa{offset:+}", verb(*is_address)),
        UnwindRule::Expression { expression, is_address } => {
            format!("{} ({})", verb(*is_address), operations(expression.code(), expression, machine))
        }
    };
    let mut parts = vec![format!("cfa {}", text(&row.cfa))];
    for (register, rule) in &row.registers {
        let subject = if *register == row.return_address { "return address" } else { name(*register) };
        parts.push(format!("{subject} {}", text(rule)));
    }
    parts.join(", ")
}

fn operations(mut rest: Slice<'_>, whole: &Expression, machine: &Machine) -> String {
    let register = |register| (machine.register_name)(register).unwrap_or("?");
    let mut words = Vec::new();
    while let Some(&opcode) = rest.first() {
        let Ok(operation) = Operation::parse(&mut rest, whole.encoding()) else {
            words.push(format!("{opcode:#04x} (cannot be decoded)"));
            break;
        };
        let name = DwOp(opcode).to_string();
        words.push(match operation {
            _ if name.starts_with("DW_OP_lit") => name,
            Operation::UnsignedConstant { value } | Operation::PlusConstant { value } => format!("{name} {value}"),
            Operation::SignedConstant { value } | Operation::FrameOffset { offset: value } => format!("{name} {value}"),
            Operation::Register { register: number } => format!("{name} {}", register(number)),
            Operation::RegisterOffset { register: number, offset, .. } => {
                format!("{name} {}{offset:+}", register(number))
            }
            Operation::Deref { size, .. } if name != "DW_OP_deref" => format!("{name} {size}"),
            Operation::Pick { index } if name == "DW_OP_pick" => format!("{name} {index}"),
            Operation::Bra { target } | Operation::Skip { target } => format!("{name} {target:+}"),
            Operation::Piece { size_in_bits, bit_offset: None } => format!("{name} {}", size_in_bits / 8),
            Operation::Piece { size_in_bits, bit_offset: Some(offset) } => format!("{name} {size_in_bits} {offset}"),
            Operation::Address { address } => format!("{name} {address:#x}"),
            Operation::ImplicitValue { data } | Operation::TypedLiteral { value: data, .. } => {
                format!("{name} {:02x?}", data.slice())
            }
            Operation::EntryValue { expression } if expression.len() < 64 => {
                format!("{name}({})", operations(expression, whole, machine))
            }
            Operation::Convert { base_type } => match whole.types.iter().find(|(offset, _)| *offset == base_type.0) {
                Some((_, ty)) => format!("{name} {ty}"),
                _ => name,
            },
            _ => name,
        });
    }
    words.join(", ")
}
