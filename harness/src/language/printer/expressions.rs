//! Prints expressions, as values and as conditions. What no language has an operator for is put in terms of others.

use super::{Binding, Printer};
use crate::language::expression_syntax::PrintedExpr;
use crate::model::Name;
use crate::program::{Arithmetic, Comparison, Expr, Operator, Scalar, ScalarKind, ScalarType, Shape, Type};

const VALID: &str = "the program is valid";

pub fn with_constant(arithmetic: Arithmetic, left: Expr, right: Scalar) -> Expr {
    Operator::Arithmetic(arithmetic).of([left, Expr::Constant(right)])
}

impl Printer<'_> {
    pub(super) fn binding(&self, name: &Name) -> Option<&Binding<'_>> {
        self.visible.iter().rfind(|binding| binding.name == name)
    }

    pub(super) fn type_of(&self, expr: &Expr) -> Type {
        expr.ty(&|name| self.binding(name).map(|binding| &binding.ty)).expect(VALID)
    }

    pub(super) fn scalar_type_of(&self, expr: &Expr) -> ScalarType {
        self.type_of(expr).as_scalar().expect(VALID)
    }

    pub(super) fn value(&mut self, expr: &Expr) -> PrintedExpr {
        let syntax = self.syntax;
        match expr {
            Expr::Constant(scalar) => syntax.constant(*scalar).into_constant(),
            Expr::Input(scalar) => self.input(*scalar),
            Expr::Variable(name) => PrintedExpr::atom(self.binding(name).expect(VALID).printed.clone()),
            Expr::Pointee(name) => {
                let Binding { printed, ty, .. } = self.binding(name).expect(VALID);
                syntax.pointee(printed, matches!(ty, Type::Reference(_)))
            }
            Expr::Variant(ty, index, held) => {
                self.map.types.add(ty);
                let held = held.first().map(|held| self.value(held));
                syntax.variant(ty, *index, held.as_ref(), &self.map.types)
            }
            Expr::Apply(operator, operands) => self.applied(expr, *operator, operands),
        }
    }

    fn applied(&mut self, expr: &Expr, operator: Operator, operands: &[Expr]) -> PrintedExpr {
        let (syntax, first) = (self.syntax, &operands[0]);
        match operator {
            Operator::Compare(_) | Operator::Both | Operator::Either => syntax.truth(self.condition(expr)),
            Operator::Select => {
                syntax.select(&self.condition(first), &self.value(&operands[1]), &self.value(&operands[2]))
            }
            Operator::Address | Operator::Reference => {
                syntax.address(&self.value(first), operator == Operator::Reference)
            }
            Operator::Field(index) => syntax.field(&self.value(first), &self.type_of(first), index, &self.map.types),
            Operator::Element => self.element(first, &operands[1]),
            Operator::Bits(_) => self.value(first),
            Operator::Convert(to) => self.converted(first, to),
            Operator::Make(_) => {
                let ty = self.type_of(expr);
                self.map.types.add(&ty);
                syntax.compound(&ty, &operands.iter().map(|part| self.value(part)).collect::<Vec<_>>(), &self.map.types)
            }
            Operator::Negate | Operator::Not | Operator::Arithmetic(_) | Operator::Memory => {
                let ty = self.scalar_type_of(first);
                let mut printed: Vec<PrintedExpr> = operands.iter().map(|operand| self.value(operand)).collect();
                if let (
                    Operator::Arithmetic(Arithmetic::ShiftLeft | Arithmetic::ShiftRight),
                    [_, Expr::Constant(count)],
                ) = (operator, operands)
                {
                    printed[1] = PrintedExpr::number(count.digits()).into_constant();
                }
                if ty == ScalarType::BOOL { logical(operator, &printed) } else { syntax.apply(operator, ty, &printed) }
            }
        }
    }

    fn input(&mut self, scalar: Scalar) -> PrintedExpr {
        let hidden = |value: Scalar| Operator::Convert(scalar.ty).of([Expr::Input(value)]);
        match scalar.ty.kind {
            ScalarKind::Integer if scalar.ty.bits <= 64 => self.syntax.input(scalar),
            ScalarKind::Integer | ScalarKind::Float => {
                self.value(&with_constant(Arithmetic::Add, hidden(0.into()), scalar))
            }
            ScalarKind::Bool | ScalarKind::Char | ScalarKind::Enum => {
                self.value(&hidden(scalar.converted(ScalarType::I32)))
            }
        }
    }

    fn element(&mut self, array: &Expr, index: &Expr) -> PrintedExpr {
        let ty = self.type_of(array);
        let length = ScalarType::U32.wrap(ty.parts().len() as i128);
        let index = match index.clone().converted(self.scalar_type_of(index), ScalarType::U32) {
            any if ty.shape() == Some(Shape::VariableArray) => any,
            Expr::Constant(index) => Expr::Constant(Arithmetic::Remainder.apply(index, length)),
            index => with_constant(Arithmetic::Remainder, index, length),
        };
        self.syntax.element(&self.value(array), &ty, &self.value(&index))
    }

    /// What is no integer goes through `i32`.
    fn converted(&mut self, value: &Expr, to: ScalarType) -> PrintedExpr {
        let (syntax, from) = (self.syntax, self.scalar_type_of(value));
        let as_i32 = || value.clone().converted(from, ScalarType::I32);
        match to.kind {
            ScalarKind::Bool
                if matches!(value, Expr::Apply(Operator::Compare(_) | Operator::Both | Operator::Either, _)) =>
            {
                self.condition(value)
            }
            // In C any number is a condition, but a `bool` is 0 or 1.
            ScalarKind::Bool => self
                .condition(&Operator::Compare(Comparison::NotEqual).of([value.clone(), Expr::Constant(from.wrap(0))])),
            ScalarKind::Char | ScalarKind::Enum => {
                let mut bits = with_constant(Arithmetic::And, as_i32(), ScalarType::I32.wrap(to.max() - to.min()));
                if to.is_signed {
                    let sign = ScalarType::I32.wrap(-to.min());
                    bits = with_constant(Arithmetic::Subtract, with_constant(Arithmetic::Xor, bits, sign), sign);
                }
                syntax.of_i32(&self.value(&bits), to)
            }
            _ if from.is_integer() || (from.is_float() && to.is_float()) => {
                syntax.apply(Operator::Convert(to), from, &[self.value(value)])
            }
            _ if to == ScalarType::I32 => syntax.to_i32(&self.value(value), from),
            _ => self.converted(&as_i32(), to),
        }
    }

    pub(super) fn condition(&mut self, expr: &Expr) -> PrintedExpr {
        match expr {
            Expr::Apply(Operator::Compare(comparison), sides) => {
                let operand_type = self.scalar_type_of(&sides[0]);
                let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
                let is_direct = operand_type.is_integer()
                    || operand_type.is_float()
                    || (is_equality && operand_type.kind != ScalarKind::Enum);
                let ty = if is_direct { operand_type } else { ScalarType::I32 };
                let [left, right] = [0, 1].map(|side| self.value(&sides[side].clone().converted(operand_type, ty)));
                self.syntax.compare(*comparison, ty, &left, &right)
            }
            Expr::Apply(operator @ (Operator::Both | Operator::Either), sides) => {
                logical(*operator, &[0, 1].map(|side| self.condition(&sides[side])))
            }
            _ => match self.scalar_type_of(expr) {
                ScalarType::BOOL => self.value(expr),
                ty if ty.is_integer() || ty.is_float() => self.syntax.is_set(self.value(expr), ty),
                ty => self.condition(&expr.clone().converted(ty, ScalarType::I32)),
            },
        }
    }
}

/// Of conditions. Every language spells these alike.
fn logical(operator: Operator, operands: &[PrintedExpr]) -> PrintedExpr {
    let symbol = match operator {
        Operator::Both | Operator::Arithmetic(Arithmetic::And) => "&&",
        Operator::Either | Operator::Arithmetic(Arithmetic::Or) => "||",
        Operator::Not => return PrintedExpr::compound(format!("!{}", operands[0].operand())),
        _ => "!=",
    };
    PrintedExpr::compound(format!("{} {symbol} {}", operands[0].operand(), operands[1].operand()))
}
