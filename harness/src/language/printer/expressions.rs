//! Prints expressions, as values and as conditions.

use super::{Binding, Printer};
use crate::language::syntax::PrintedExpr;
use crate::model::Name;
use crate::program::{Arithmetic, Expr, IntType, Operator, Type};

impl Printer<'_> {
    fn binding(&self, name: &Name) -> Option<&Binding<'_>> {
        self.visible.iter().rfind(|binding| binding.name == name)
    }

    pub(super) fn type_of(&self, expr: &Expr) -> Type {
        expr.ty(&|name| self.binding(name).map(|binding| &binding.ty)).expect("the program is valid")
    }

    pub(super) fn int_type_of(&self, expr: &Expr) -> IntType {
        self.type_of(expr).as_int().expect("the program is valid")
    }

    pub(super) fn value(&mut self, expr: &Expr) -> PrintedExpr {
        let syntax = self.syntax;
        let printed = |name| &self.binding(name).expect("the program is valid").printed;
        let (operator, operands) = match expr {
            Expr::Constant(int) => return syntax.constant(*int),
            Expr::Input(int) => return syntax.input(*int),
            Expr::Variable(name) => return PrintedExpr::atom(printed(name).clone()),
            Expr::Field(name, index) => return PrintedExpr::atom(format!("{}.f{index}", printed(name))),
            Expr::Pointee(name) => return PrintedExpr::atom(format!("*{}", printed(name))),
            Expr::Apply(operator, operands) => (*operator, operands),
        };
        let (first, ty) = (&operands[0], self.int_type_of(&operands[0]));
        match operator {
            Operator::Compare(_) | Operator::Both | Operator::Either => syntax.truth(self.condition(expr)),
            Operator::Select => {
                syntax.select(&self.condition(first), &self.value(&operands[1]), &self.value(&operands[2]))
            }
            Operator::Address => syntax.address(&self.value(first)),
            Operator::Struct => {
                let types: Vec<IntType> = operands.iter().map(|field| self.int_type_of(field)).collect();
                let name = self.struct_name(&types);
                syntax
                    .struct_value(&name, &operands.iter().map(|field| self.value(field)).zip(types).collect::<Vec<_>>())
            }
            Operator::Arithmetic(Arithmetic::ShiftLeft | Arithmetic::ShiftRight)
                if let Expr::Constant(count) = operands[1] =>
            {
                syntax.apply(operator, ty, &[self.value(first), PrintedExpr::number(count.value().to_string())])
            }
            _ => syntax.apply(operator, ty, &operands.iter().map(|operand| self.value(operand)).collect::<Vec<_>>()),
        }
    }

    pub(super) fn condition(&mut self, expr: &Expr) -> PrintedExpr {
        match expr {
            Expr::Apply(Operator::Compare(comparison), sides) => self.syntax.compare(
                *comparison,
                self.int_type_of(&sides[0]),
                &self.value(&sides[0]),
                &self.value(&sides[1]),
            ),
            Expr::Apply(operator @ (Operator::Both | Operator::Either), sides) => {
                let [left, right] = [0, 1].map(|side| self.condition(&sides[side]).operand());
                PrintedExpr::compound(format!(
                    "{left} {} {right}",
                    if *operator == Operator::Both { "&&" } else { "||" }
                ))
            }
            _ => self.syntax.is_set(self.value(expr), self.int_type_of(expr)),
        }
    }
}
