//! Evaluates expressions, and finds the places that they name.

use super::machine::{Interpreter, SlotPart, SlotValue, VALID};
use crate::program::{Expr, MAX_VARIABLE_LENGTH, MEMORY_CELLS, Operator, Scalar, ScalarType, Shape, Value};

impl Interpreter<'_, '_> {
    pub fn evaluate(&mut self, expr: &Expr) -> SlotValue {
        match expr {
            Expr::Apply(Operator::Address | Operator::Reference, place) => SlotValue::Pointer(self.locate(&place[0])),
            _ => SlotValue::Data(self.data(expr)),
        }
    }

    pub fn scalar(&mut self, expr: &Expr) -> Scalar {
        self.data(expr).as_scalar().expect(VALID)
    }

    pub fn assign(&mut self, target: &Expr, value: &Expr) {
        if let Expr::Apply(Operator::Memory, index) = target {
            *self.cell(&index[0]) = self.scalar(value).value() as u32;
        } else {
            let (value, place) = (self.data(value), self.locate(target));
            self.store(&place, value);
        }
    }

    pub fn data(&mut self, expr: &Expr) -> Value {
        self.steps += 1;
        let scalar = match expr {
            Expr::Constant(scalar) | Expr::Input(scalar) => *scalar,
            Expr::Variable(_) | Expr::Pointee(_) | Expr::Apply(Operator::Field(_) | Operator::Element, _) => {
                let place = self.locate(expr);
                let value = self.load(&place);
                let Some(scalar) = value.as_scalar() else { return value.clone() };
                scalar
            }
            Expr::Variant(_, index, held) => {
                return Value::Variant(*index, held.first().map(|held| Box::new(self.data(held))));
            }
            Expr::Apply(Operator::Make(Shape::VariableArray), operands) => {
                let length = 1 + self.scalar(&operands[1]).value() as usize % MAX_VARIABLE_LENGTH;
                return Value::Parts(vec![self.data(&operands[0]); length].into());
            }
            Expr::Apply(Operator::Make(_), parts) => {
                return Value::Parts(parts.iter().map(|part| self.data(part)).collect());
            }
            Expr::Apply(Operator::Bits(width), only) => return Value::bit_field(self.scalar(&only[0]), *width),
            Expr::Apply(Operator::Memory, index) => ScalarType::U32.wrap((*self.cell(&index[0])).into()),
            Expr::Apply(operator, operands) => {
                let operands: Vec<Scalar> = operands.iter().map(|operand| self.scalar(operand)).collect();
                apply(*operator, &operands)
            }
        };
        self.has_inexact_float |= !scalar.is_exact();
        (self.observe)(expr, scalar);
        Value::Scalar(scalar)
    }

    fn locate(&mut self, expr: &Expr) -> SlotPart {
        let Expr::Apply(operator, operands) = expr else {
            let name = expr.variable().expect(VALID);
            let slot = *self.environment().visible.iter().rfind(|&&slot| self.slots[slot].name == name).expect(VALID);
            return match &self.slots[slot].stored {
                SlotValue::Pointer(target) => target.clone(),
                SlotValue::Data(_) => SlotPart { slot, path: Vec::new() },
            };
        };
        let mut place = self.locate(&operands[0]);
        let index = match (operator, self.load(&place)) {
            (Operator::Field(index), _) => *index,
            (_, Value::Parts(elements)) => {
                let length = elements.len();
                self.scalar(&operands[1]).value() as u32 as usize % length
            }
            _ => unreachable!("{VALID}"),
        };
        place.path.push(index);
        place
    }

    fn cell(&mut self, index: &Expr) -> &mut u32 {
        let index = self.scalar(index).value().rem_euclid(MEMORY_CELLS as i128);
        &mut self.execution.globals.memory[index as usize]
    }
}

fn apply(operator: Operator, operands: &[Scalar]) -> Scalar {
    let truth = |holds: bool| Scalar::from(i16::from(holds));
    match (operator, operands) {
        (Operator::Convert(ty), [only]) => only.converted(ty),
        (Operator::Negate, [only]) if only.ty.is_float() => only.ty.float(-only.as_float()),
        (Operator::Negate, [only]) => only.ty.wrap(only.value().wrapping_neg()),
        (Operator::Not, [only]) => only.ty.wrap(!only.value()),
        (Operator::Arithmetic(arithmetic), &[left, right]) => arithmetic.apply(left, right),
        (Operator::Compare(comparison), &[left, right]) => truth(comparison.holds(left, right)),
        (Operator::Both, [left, right]) => truth(!left.is_zero() && !right.is_zero()),
        (Operator::Either, [left, right]) => truth(!left.is_zero() || !right.is_zero()),
        (Operator::Select, &[condition, _, otherwise]) if condition.is_zero() => otherwise,
        (Operator::Select, &[_, then, _]) => then,
        _ => unreachable!("{VALID}"),
    }
}
