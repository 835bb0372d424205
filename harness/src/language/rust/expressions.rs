//! Rust's types and expressions.

use super::Rust;
use crate::language::expression_syntax::{ExpressionSyntax, PrintedExpr};
use crate::language::syntax::joined;
use crate::language::type_names::{TypeNames, enum_definition, enumerator};
use crate::program::{Arithmetic, Operator, Scalar, ScalarKind, ScalarType, Shape, Type, WIDE_ALIGNMENT};

const COPYABLE: &str = "#[derive(Clone, Copy)]";

/// Those that the programs use.
pub fn enum_definitions(uses: &dyn Fn(&str) -> bool) -> String {
    let mut text = String::new();
    for (name, enumerators) in ScalarType::ENUMS.map(enum_definition).into_iter().filter(|(name, _)| uses(name)) {
        let enumerators = joined(enumerators.map(|(enumerator, value)| format!("{enumerator} = {value}")));
        text += &format!("{COPYABLE} pub enum {name} {{ {enumerators} }}\n");
    }
    text
}

pub fn cell(index: &PrintedExpr) -> String {
    let constant = index.text.trim_end_matches("i32").parse().ok().filter(|constant| (0..16).contains(constant));
    constant.map_or_else(
        || format!("MEMORY[{} as usize & 15]", index.operand()),
        |constant: i32| format!("MEMORY[{constant}]"),
    )
}

/// A tuple of one needs its comma.
fn tuple(items: impl ExactSizeIterator<Item = String>) -> String {
    let comma = if items.len() == 1 { "," } else { "" };
    format!("({}{comma})", joined(items))
}

impl ExpressionSyntax for Rust {
    fn type_definition(&self, ty: &Type, names: &TypeNames) -> String {
        let (name, parts) = (names.name(ty), ty.parts().iter().map(|part| self.type_name(part, names)).enumerate());
        let fields = || joined(parts.clone().map(|(index, part)| format!("{}: {part}", names.field(ty, index))));
        let variant = |(index, held): (usize, String)| {
            if held == "()" { format!("V{index}") } else { format!("V{index}({held})") }
        };
        match ty.shape() {
            Some(Shape::Array) => String::new(),
            Some(Shape::Aligned) => {
                format!("{COPYABLE} #[repr(align({WIDE_ALIGNMENT}))] pub struct {name} {{ {} }}\n", fields())
            }
            Some(Shape::Union(_)) => format!("{COPYABLE} pub union {name} {{ {} }}\n", fields()),
            Some(Shape::Variants) => {
                format!("{COPYABLE} pub enum {name} {{ {} }}\n", joined(parts.clone().map(variant)))
            }
            _ => format!("{COPYABLE} pub struct {name} {{ {} }}\n", fields()),
        }
    }

    fn type_name(&self, ty: &Type, names: &TypeNames) -> String {
        let name = |inner: &Type| self.type_name(inner, names);
        match ty {
            Type::Scalar(scalar) if scalar.kind == ScalarKind::Enum => enum_definition(*scalar).0.into(),
            Type::Scalar(scalar) | Type::BitField(scalar, _) => scalar.to_string(),
            Type::Pointer(pointee) => format!("&mut {}", name(pointee)),
            Type::Reference(pointee) => format!("&{}", name(pointee)),
            Type::Compound(Shape::Array, parts) => format!("[{}; {}]", name(&parts[0]), parts.len()),
            Type::Compound(Shape::Tuple, parts) => tuple(parts.iter().map(name)),
            Type::Compound(Shape::Option, parts) => format!("Option<{}>", name(&parts[1])),
            Type::Compound(..) => names.name(ty),
        }
    }

    fn constant(&self, int: Scalar) -> PrintedExpr {
        PrintedExpr::number(match int.ty.kind {
            ScalarKind::Bool => (!int.is_zero()).to_string(),
            ScalarKind::Char => format!("{:?}", char::from(int.value() as u8)),
            ScalarKind::Enum => format!("{}::{}", enum_definition(int.ty).0, enumerator(int)),
            ScalarKind::Integer | ScalarKind::Float => format!("{}{}", int.digits(), int.ty),
        })
    }

    fn input(&self, int: Scalar) -> PrintedExpr {
        PrintedExpr::atom(format!("black_box({})", self.constant(int).text))
    }

    fn apply(&self, operator: Operator, ty: ScalarType, operands: &[PrintedExpr]) -> PrintedExpr {
        let first = operands[0].postfix_operand();
        let wrapping = |method| {
            PrintedExpr::atom(format!("{first}.wrapping_{method}({})", operands.get(1).map_or("", |right| &right.text)))
        };
        match operator {
            Operator::Convert(to) => PrintedExpr::compound(format!("{first} as {to}")),
            Operator::Memory => PrintedExpr::compound(format!("unsafe {{ {} }}", cell(&operands[0]))),
            Operator::Arithmetic(Arithmetic::Add) if ty.is_integer() => wrapping("add"),
            Operator::Arithmetic(Arithmetic::Subtract) if ty.is_integer() => wrapping("sub"),
            Operator::Arithmetic(Arithmetic::Multiply) if ty.is_integer() => wrapping("mul"),
            Operator::Arithmetic(other) => {
                PrintedExpr::compound(format!("{first} {} {}", other.symbol(), operands[1].operand()))
            }
            Operator::Not => PrintedExpr::compound(format!("!{first}")),
            _ if ty.is_float() => PrintedExpr::compound(format!("-{first}")),
            _ => wrapping("neg"),
        }
    }

    fn truth(&self, condition: PrintedExpr) -> PrintedExpr {
        PrintedExpr::compound(format!("{} as i32", condition.operand()))
    }

    fn select(&self, condition: &PrintedExpr, then: &PrintedExpr, otherwise: &PrintedExpr) -> PrintedExpr {
        PrintedExpr::compound(format!("if {} {{ {} }} else {{ {} }}", condition.text, then.text, otherwise.text))
    }

    fn to_i32(&self, value: &PrintedExpr, _: ScalarType) -> PrintedExpr {
        PrintedExpr::compound(format!("{} as i32", value.postfix_operand()))
    }

    fn of_i32(&self, value: &PrintedExpr, to: ScalarType) -> PrintedExpr {
        if to == ScalarType::CHAR {
            return PrintedExpr::compound(format!("{} as u8 as char", value.operand()));
        }
        let (name, enumerators) = enum_definition(to);
        let pattern = |value: i128| if value == to.max() { "_".into() } else { value.to_string() };
        let arms = joined(enumerators.map(|(enumerator, value)| format!("{} => {name}::{enumerator}", pattern(value))));
        PrintedExpr::compound(format!("match {} {{ {arms} }}", value.operand()))
    }

    fn address(&self, place: &PrintedExpr, is_reference: bool) -> PrintedExpr {
        PrintedExpr::atom(format!("&{}{}", if is_reference { "" } else { "mut " }, place.text))
    }

    fn field(&self, whole: &PrintedExpr, ty: &Type, index: usize, names: &TypeNames) -> PrintedExpr {
        let name = if ty.shape() == Some(Shape::Tuple) { index.to_string() } else { names.field(ty, index) };
        PrintedExpr::atom(format!("{}.{name}", whole.postfix_operand()))
    }

    fn element(&self, array: &PrintedExpr, _: &Type, index: &PrintedExpr) -> PrintedExpr {
        let index = if index.is_constant { index.text.replace("u32", "") } else { index.operand() + " as usize" };
        PrintedExpr::atom(format!("{}[{index}]", array.postfix_operand()))
    }

    fn compound(&self, ty: &Type, parts: &[PrintedExpr], names: &TypeNames) -> PrintedExpr {
        let texts = parts.iter().map(|part| part.text.clone());
        match ty.shape() {
            Some(Shape::Array) => PrintedExpr::atom(format!("[{}]", joined(texts))),
            Some(Shape::Tuple) => PrintedExpr::atom(tuple(texts)),
            _ => {
                let fields =
                    joined(texts.enumerate().map(|(index, text)| format!("{}: {text}", names.field(ty, index))));
                PrintedExpr::compound(format!("{} {{ {fields} }}", names.name(ty)))
            }
        }
    }

    fn variant(&self, ty: &Type, index: usize, held: Option<&PrintedExpr>, names: &TypeNames) -> PrintedExpr {
        let held = held.map_or("", |held| &held.text);
        PrintedExpr::compound(match ty.shape() {
            Some(Shape::Union(_)) => format!("{} {{ {}: {held} }}", names.name(ty), names.field(ty, index)),
            Some(Shape::Option) if held.is_empty() => format!("None::<{}>", self.type_name(&ty.parts()[1], names)),
            Some(Shape::Option) => format!("Some({held})"),
            _ if held.is_empty() => format!("{}::V{index}", names.name(ty)),
            _ => format!("{}::V{index}({held})", names.name(ty)),
        })
    }
}
