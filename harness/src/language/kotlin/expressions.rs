//! Kotlin's types and expressions.

use super::Kotlin;
use crate::language::expression_syntax::{ExpressionSyntax, PrintedExpr};
use crate::language::syntax::joined;
use crate::language::type_names::{TypeNames, enum_definition, enumerator};
use crate::program::{Arithmetic, Comparison, Operator, Scalar, ScalarKind, ScalarType, Shape, Type};

/// `code` and `Char(…)` are inline functions of the library.
const NUL: &str = r"'\u0000'";

/// Those that the programs use.
pub fn enum_definitions(uses: &dyn Fn(&str) -> bool) -> String {
    let mut text = String::new();
    for (name, enumerators) in ScalarType::ENUMS.map(enum_definition).into_iter().filter(|(name, _)| uses(name)) {
        let enumerators = joined(enumerators.map(|(enumerator, value)| format!("{enumerator}({value})")));
        text += &format!("enum class {name}(val number: Int) {{ {enumerators} }}\n");
    }
    text
}

fn scalar_type(ty: ScalarType) -> String {
    match ty.kind {
        ScalarKind::Integer => {
            let name = ["Byte", "Short", "Int", "Long"][ty.bits.ilog2() as usize - 3];
            format!("{}{name}", if ty.is_signed { "" } else { "U" })
        }
        ScalarKind::Bool => "Boolean".into(),
        ScalarKind::Char => "Char".into(),
        ScalarKind::Enum => enum_definition(ty).0.into(),
        ScalarKind::Float => if ty.bits == 32 { "Float" } else { "Double" }.into(),
    }
}

pub fn convert(value: &PrintedExpr, from: ScalarType, to: ScalarType) -> PrintedExpr {
    if from == to { value.clone() } else { PrintedExpr::atom(format!("{}.to{}()", value.operand(), scalar_type(to))) }
}

/// Kotlin has few operators on narrow types.
fn widened(ty: ScalarType) -> ScalarType {
    if ty.is_integer() && ty.bits < 32 { ScalarType::I32 } else { ty }
}

pub fn cell(index: &PrintedExpr, ty: ScalarType) -> String {
    format!("memory[{} and 15]", convert(index, ty, ScalarType::I32).operand())
}

impl ExpressionSyntax for Kotlin {
    fn type_definition(&self, ty: &Type, names: &TypeNames) -> String {
        let field = |(index, part)| format!("val {}: {}", names.field(ty, index), self.type_name(part, names));
        let fields = joined(ty.parts().iter().enumerate().map(field));
        if ty.shape() == Some(Shape::Array) { String::new() } else { format!("class {}({fields})\n", names.name(ty)) }
    }

    fn type_name(&self, ty: &Type, names: &TypeNames) -> String {
        match ty {
            Type::Scalar(scalar) => scalar_type(*scalar),
            Type::Compound(Shape::Array, parts) => format!("Array<{}>", self.type_name(&parts[0], names)),
            _ => names.name(ty),
        }
    }

    fn constant(&self, int: Scalar) -> PrintedExpr {
        let value = int.value();
        match int.ty {
            ScalarType::BOOL => PrintedExpr::atom((value != 0).to_string()),
            ScalarType::CHAR => PrintedExpr::atom(format!(r"'\u{value:04x}'")),
            ty if ty.kind == ScalarKind::Enum => PrintedExpr::atom(format!("{}.{}", scalar_type(ty), enumerator(int))),
            ty if ty.is_float() => PrintedExpr::number(int.digits() + if ty.bits == 32 { "f" } else { "" }),
            // The least number has no literal: a sign is an operator.
            ScalarType::I32 | ScalarType::I64 if value == int.ty.min() => {
                PrintedExpr::atom(format!("{}.MIN_VALUE", scalar_type(int.ty)))
            }
            ScalarType::I32 => PrintedExpr::number(value.to_string()),
            ScalarType::I64 => PrintedExpr::number(format!("{value}L")),
            ScalarType::U32 => PrintedExpr::number(format!("{value}u")),
            ScalarType::U64 => PrintedExpr::number(format!("{value}uL")),
            narrow => convert(&PrintedExpr::number(value.to_string()), ScalarType::I32, narrow),
        }
    }

    fn input(&self, int: Scalar) -> PrintedExpr {
        let call = PrintedExpr::atom(format!("input({})", self.constant(ScalarType::I64.wrap(int.value())).text));
        convert(&call, ScalarType::I64, int.ty)
    }

    fn apply(&self, operator: Operator, ty: ScalarType, operands: &[PrintedExpr]) -> PrintedExpr {
        let wide = widened(ty);
        let first = convert(&operands[0], ty, wide).operand();
        let result = match operator {
            Operator::Convert(to) => return convert(&operands[0], ty, to),
            Operator::Memory => {
                return convert(&PrintedExpr::atom(cell(&operands[0], ty)), ScalarType::I32, ScalarType::U32);
            }
            Operator::Arithmetic(arithmetic) => {
                let (word, right) = match arithmetic {
                    Arithmetic::And => ("and", wide),
                    Arithmetic::Or => ("or", wide),
                    Arithmetic::Xor => ("xor", wide),
                    Arithmetic::ShiftLeft => ("shl", ty),
                    Arithmetic::ShiftRight => ("shr", ty),
                    _ => (arithmetic.symbol(), wide),
                };
                format!("{first} {word} {}", convert(&operands[1], ty, right).operand())
            }
            Operator::Not => format!("{first}.inv()"),
            _ if ty.is_float() => format!("-{first}"),
            _ => format!("{} - {first}", self.constant(wide.wrap(0)).text),
        };
        convert(&PrintedExpr::compound(result), wide, ty)
    }

    fn compare(&self, comparison: Comparison, ty: ScalarType, left: &PrintedExpr, right: &PrintedExpr) -> PrintedExpr {
        let [left, right] = [left, right].map(|side| convert(side, ty, widened(ty)).operand());
        PrintedExpr::compound(format!("{left} {} {right}", comparison.symbol()))
    }

    fn truth(&self, condition: PrintedExpr) -> PrintedExpr {
        PrintedExpr::compound(format!("if ({}) 1 else 0", condition.text))
    }

    fn select(&self, condition: &PrintedExpr, then: &PrintedExpr, otherwise: &PrintedExpr) -> PrintedExpr {
        PrintedExpr::compound(format!("if ({}) {} else {}", condition.text, then.operand(), otherwise.operand()))
    }

    fn to_i32(&self, value: &PrintedExpr, from: ScalarType) -> PrintedExpr {
        match from.kind {
            ScalarKind::Bool => self.truth(value.clone()),
            ScalarKind::Char => PrintedExpr::compound(format!("{} - {NUL}", value.operand())),
            ScalarKind::Enum => PrintedExpr::atom(format!("{}.number", value.operand())),
            ScalarKind::Integer | ScalarKind::Float => convert(value, from, ScalarType::I32),
        }
    }

    fn of_i32(&self, value: &PrintedExpr, to: ScalarType) -> PrintedExpr {
        if to == ScalarType::CHAR {
            return PrintedExpr::compound(format!("{NUL} + {}", value.operand()));
        }
        let (name, enumerators) = enum_definition(to);
        let pattern = |value: i128| if value == to.max() { "else".into() } else { value.to_string() };
        let arms: Vec<String> =
            enumerators.map(|(enumerator, value)| format!("{} -> {name}.{enumerator}", pattern(value))).collect();
        PrintedExpr::compound(format!("when ({}) {{ {} }}", value.text, arms.join("; ")))
    }

    fn element(&self, array: &PrintedExpr, _: &Type, index: &PrintedExpr) -> PrintedExpr {
        let index = if index.is_constant {
            index.text.replace('u', "")
        } else {
            convert(index, ScalarType::U32, ScalarType::I32).text
        };
        PrintedExpr::atom(format!("{}[{index}]", array.operand()))
    }

    fn compound(&self, ty: &Type, parts: &[PrintedExpr], names: &TypeNames) -> PrintedExpr {
        let maker = match ty.shape() {
            Some(Shape::Array) => format!("arrayOf<{}>", self.type_name(&ty.parts()[0], names)),
            _ => names.name(ty),
        };
        PrintedExpr::atom(format!("{maker}({})", joined(parts.iter().map(|part| part.text.clone()))))
    }
}
