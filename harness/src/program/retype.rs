//! Replaces one scalar type by another throughout a program.

use super::{Action, Arithmetic, Expr, Operator, Program, Scalar, ScalarType, Type};

impl Program {
    /// Between two integer types, a valid program stays valid unless a divisor or two cases of a `switch` lose their difference.
    pub fn retype(&mut self, from: ScalarType, to: ScalarType) {
        self.rewrite_types(&mut |ty| match ty {
            Type::Scalar(scalar) if *scalar == from => *scalar = to,
            Type::BitField(scalar, width) if *scalar == from => (*scalar, *width) = (to, to.bits.min(*width)),
            _ => {}
        });
        let convert = |scalar: &mut Scalar| {
            if scalar.ty == from {
                *scalar = scalar.converted(to);
            }
        };
        self.for_each_action(|action| {
            if let Action::Switch(switch) = action {
                for value in switch.arms.iter_mut().flat_map(|arm| &mut arm.values) {
                    convert(value);
                }
            }
            for expr in action.expressions_mut() {
                expr.rewrite(&mut |part| match part {
                    Expr::Constant(scalar) | Expr::Input(scalar) => convert(scalar),
                    Expr::Apply(Operator::Convert(ty), _) if *ty == from => *ty = to,
                    Expr::Apply(Operator::Arithmetic(Arithmetic::ShiftLeft | Arithmetic::ShiftRight), operands) => {
                        if let [_, Expr::Constant(count)] = &mut operands[..] {
                            *count = count.ty.wrap(count.value() % i128::from(count.ty.bits));
                        }
                    }
                    _ => {}
                });
            }
        });
    }

    /// Visits each type that is written out, from the inside. Every other type follows from its expression.
    pub fn rewrite_types(&mut self, visit: &mut impl FnMut(&mut Type)) {
        for function in &mut self.functions {
            for ty in function.parameters.iter_mut().map(|parameter| &mut parameter.ty).chain(&mut function.result) {
                ty.rewrite(visit);
            }
        }
        self.for_each_action(|action| {
            for expr in action.expressions_mut() {
                expr.rewrite(&mut |part| {
                    if let Expr::Variant(ty, ..) = part {
                        ty.rewrite(visit);
                    }
                });
            }
        });
    }
}
