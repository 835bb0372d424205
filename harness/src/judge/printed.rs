//! Expressions and numbers as a debugger prints them, for messages and for the debugger's own commands.

use crate::model::{Encoding, ValueType};
use crate::observe::float_of_bits;

fn with_postfix(whole: &str, postfix: &str) -> String {
    if whole.starts_with('*') { format!("({whole}){postfix}") } else { format!("{whole}{postfix}") }
}

/// A base class has no name, and the members of Rust's tuples go by their numbers.
pub fn field_of(whole: &str, field: &str) -> String {
    if field.is_empty() { whole.into() } else { with_postfix(whole, &format!(".{}", field.trim_start_matches("__"))) }
}

pub fn element_of(whole: &str, index: usize) -> String {
    with_postfix(whole, &format!("[{index}]"))
}

/// A reference reads as what it refers to.
pub fn pointee_of(pointer: &str, ty: Option<&ValueType>) -> String {
    if matches!(ty, Some(ValueType::Pointer { is_reference: true, .. })) {
        pointer.into()
    } else {
        format!("*{pointer}")
    }
}

pub fn float(bits: i128, ty: Option<&ValueType>) -> Option<f64> {
    match ty? {
        ValueType::Base { encoding: Encoding::Float, bytes } => float_of_bits(bits.cast_unsigned(), *bytes),
        _ => None,
    }
}

pub fn number(bits: i128, ty: Option<&ValueType>) -> String {
    match ty {
        _ if let Some(float) = float(bits, ty) => format!("{float:?}"),
        Some(ValueType::Base { encoding: Encoding::Boolean, .. }) if bits == 0 || bits == 1 => (bits == 1).to_string(),
        Some(ValueType::Base { encoding: Encoding::Unsigned, bytes: 16 }) => bits.cast_unsigned().to_string(),
        Some(ValueType::Enumeration { enumerators, .. })
            if let Some((name, _)) = enumerators.iter().find(|(_, value)| *value == bits) =>
        {
            name.as_str().into()
        }
        _ => bits.to_string(),
    }
}
