//! Go's types and expressions.

use super::Go;
use crate::language::expression_syntax::{ExpressionSyntax, PrintedExpr};
use crate::language::syntax::joined;
use crate::language::type_names::{TypeNames, enum_definition};
use crate::program::{Operator, Scalar, ScalarKind, ScalarType, Shape, Type};

fn scalar_type(ty: ScalarType) -> String {
    match ty.kind {
        ScalarKind::Integer => format!("{}int{}", if ty.is_signed { "" } else { "u" }, ty.bits),
        ScalarKind::Bool => "bool".into(),
        ScalarKind::Char => "rune".into(),
        ScalarKind::Enum => enum_definition(ty).0.into(),
        ScalarKind::Float => format!("float{}", ty.bits),
    }
}

/// Those that the programs use. An enum is a named integer type.
pub fn enum_definitions(uses: &dyn Fn(&str) -> bool) -> String {
    let definition = |ty: ScalarType| format!("type {} {}int8\n", scalar_type(ty), if ty.is_signed { "" } else { "u" });
    ScalarType::ENUMS.into_iter().filter(|&ty| uses(&scalar_type(ty))).map(definition).collect()
}

/// It also takes an expression that only ends in its one constant for one. Baselines depend on the source that this gives.
fn may_be_constant(expr: &PrintedExpr) -> bool {
    let last =
        expr.text.strip_suffix(')').and_then(|text| text.split_once('(')).filter(|(before, _)| before.contains("int"));
    expr.is_constant || last.is_some_and(|(_, number)| number.parse::<i128>().is_ok())
}

fn hidden(constant: &PrintedExpr, ty: ScalarType) -> PrintedExpr {
    PrintedExpr::compound(format!("{}(zero) + {}", scalar_type(ty), constant.text))
}

impl ExpressionSyntax for Go {
    fn type_definition(&self, ty: &Type, names: &TypeNames) -> String {
        let field = |(index, part)| format!("{} {}", names.field(ty, index), self.type_name(part, names));
        let fields: Vec<String> = ty.parts().iter().enumerate().map(field).collect();
        if ty.shape() == Some(Shape::Array) {
            String::new()
        } else {
            format!("type {} struct {{ {} }}\n", names.name(ty), fields.join("; "))
        }
    }

    fn type_name(&self, ty: &Type, names: &TypeNames) -> String {
        match ty {
            Type::Scalar(scalar) | Type::BitField(scalar, _) => scalar_type(*scalar),
            Type::Pointer(pointee) | Type::Reference(pointee) => format!("*{}", self.type_name(pointee, names)),
            Type::Compound(Shape::Array, parts) => format!("[{}]{}", parts.len(), self.type_name(&parts[0], names)),
            Type::Compound(..) => names.name(ty),
        }
    }

    fn constant(&self, int: Scalar) -> PrintedExpr {
        let digits = if int.ty == ScalarType::BOOL { (!int.is_zero()).to_string() } else { int.digits() };
        PrintedExpr::atom(format!("{}({digits})", scalar_type(int.ty)))
    }

    fn input(&self, int: Scalar) -> PrintedExpr {
        hidden(&self.constant(int), int.ty)
    }

    fn apply(&self, operator: Operator, ty: ScalarType, operands: &[PrintedExpr]) -> PrintedExpr {
        // An expression of constants must not wrap around, so it is made none.
        let first = if operands.iter().all(may_be_constant) { hidden(&operands[0], ty) } else { operands[0].clone() };
        match operator {
            Operator::Convert(to) => PrintedExpr::atom(format!("{}({})", scalar_type(to), first.text)),
            Operator::Memory => PrintedExpr::atom(format!("memory[{}&15]", operands[0].operand())),
            Operator::Arithmetic(arithmetic) => {
                PrintedExpr::compound(format!("{} {} {}", first.operand(), arithmetic.symbol(), operands[1].operand()))
            }
            Operator::Not => PrintedExpr::compound(format!("^{}", first.operand())),
            _ => PrintedExpr::compound(format!("-{}", first.operand())),
        }
    }

    fn truth(&self, condition: PrintedExpr) -> PrintedExpr {
        PrintedExpr::atom(format!("pick({}, int32(1), int32(0))", condition.text))
    }

    fn select(&self, condition: &PrintedExpr, then: &PrintedExpr, otherwise: &PrintedExpr) -> PrintedExpr {
        PrintedExpr::atom(format!("pick({}, {}, {})", condition.text, then.text, otherwise.text))
    }

    fn to_i32(&self, value: &PrintedExpr, from: ScalarType) -> PrintedExpr {
        match from {
            ScalarType::BOOL => self.truth(value.clone()),
            _ => self.apply(Operator::Convert(ScalarType::I32), from, std::slice::from_ref(value)),
        }
    }

    fn of_i32(&self, value: &PrintedExpr, to: ScalarType) -> PrintedExpr {
        PrintedExpr::atom(format!("{}({})", scalar_type(to), value.text))
    }

    fn compound(&self, ty: &Type, parts: &[PrintedExpr], names: &TypeNames) -> PrintedExpr {
        PrintedExpr::atom(format!(
            "{}{{{}}}",
            self.type_name(ty, names),
            joined(parts.iter().map(|part| part.text.clone()))
        ))
    }
}
