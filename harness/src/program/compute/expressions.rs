//! Draws expressions of a given type from the variables in scope.

use super::FunctionRewriter;
use super::weights::{LeafKind, OperatorKind};
use crate::program::{
    Arithmetic, Comparison, Expr, MEMORY_CELLS, Operator, Scalar, ScalarKind, ScalarType, Shape, Type,
};

/// A large integer would be no exact float, so it loses its upper bits first.
pub fn convert(value: Expr, from: ScalarType, to: ScalarType) -> Expr {
    let through = if to.is_float() && from.is_integer() && from.bits > 8 { ScalarType::I8 } else { from };
    value.converted(from, through).converted(through, to)
}

/// What is no integer becomes an `i32`.
pub fn as_integer((value, ty): (Expr, ScalarType)) -> (Expr, ScalarType) {
    if ty.is_integer() { (value, ty) } else { (value.converted(ty, ScalarType::I32), ScalarType::I32) }
}

impl FunctionRewriter<'_, '_, '_> {
    /// Of any type that is copyable, or of a bit-field.
    pub(super) fn value(&mut self, ty: &Type) -> Expr {
        let shape = match *ty {
            Type::Compound(shape, _) => shape,
            Type::BitField(scalar, width) => return Operator::Bits(width).of([self.scalar(scalar)]),
            _ => return self.scalar(ty.as_scalar().unwrap_or(ScalarType::I32)),
        };
        let copies = self.mix.copies(ty);
        if let Some((place, _)) = self.pick_place(false, &|candidate| copies && candidate == ty)
            && self.random.chance(8)
        {
            return place;
        }
        let index = match shape {
            Shape::Union(used) => used,
            Shape::Variants | Shape::Option => self.random.between(0, ty.parts().len() - 1),
            _ => return Operator::Make(shape).of(ty.parts().iter().map(|part| self.part(part)).collect::<Vec<_>>()),
        };
        let held = Some(&ty.parts()[index]).filter(|held| **held != Type::UNIT);
        Expr::Variant(ty.clone(), index, Vec::from_iter(held.map(|held| self.value(held))))
    }

    fn part(&mut self, ty: &Type) -> Expr {
        match *ty {
            Type::Scalar(scalar) if self.random.chance(self.mix.rich.constant_parts) => {
                Expr::Constant(self.constant(scalar))
            }
            _ => self.value(ty),
        }
    }

    pub(super) fn scalar(&mut self, ty: ScalarType) -> Expr {
        let depth = self.random.between(0, self.mix.depth);
        self.scalar_of_depth(ty, depth)
    }

    fn scalar_of_depth(&mut self, ty: ScalarType, depth: usize) -> Expr {
        let Some((depth, kind)) = depth.checked_sub(1).zip(self.random.weighted(&self.mix.operators)) else {
            return self.leaf(ty);
        };
        let second_depth = self.random.between(0, depth);
        match kind {
            OperatorKind::Arithmetic(arithmetic) if Operator::Arithmetic(arithmetic).computes_with(ty) => {
                let left = self.scalar_of_depth(ty, depth);
                self.arithmetic(arithmetic, left, ty, second_depth)
            }
            OperatorKind::Unary if ty.is_integer() => {
                (if self.random.chance(8) { Operator::Negate } else { Operator::Not })
                    .of([self.scalar_of_depth(ty, depth)])
            }
            OperatorKind::Arithmetic(_) | OperatorKind::Unary => self.without_arithmetic(ty, depth),
            OperatorKind::Convert => {
                let from = self.scalar_type();
                convert(self.scalar_of_depth(from, depth + 1), from, ty)
            }
            OperatorKind::Compare => self.comparison().converted(ScalarType::I32, ty),
            OperatorKind::Select => Operator::Select.of([
                self.condition(),
                self.scalar_of_depth(ty, depth),
                self.scalar_of_depth(ty, second_depth),
            ]),
            OperatorKind::Extreme => {
                self.may_read_input = false;
                let first = self.leaf(ty);
                let pair = [self.leaf_other_than(&first, ty), first];
                let comparison = if self.random.chance(8) { Comparison::Less } else { Comparison::Greater };
                Operator::Select.of([[Operator::Compare(comparison).of(pair.clone())].as_slice(), &pair].concat())
            }
        }
    }

    /// For a type that lacks the operator which was drawn.
    fn without_arithmetic(&mut self, ty: ScalarType, depth: usize) -> Expr {
        match ty.kind {
            ScalarKind::Bool if self.random.chance(8) => Operator::Not.of([self.scalar_of_depth(ty, depth)]),
            ScalarKind::Bool => Operator::Convert(ty).of([self.condition()]),
            ScalarKind::Float if self.random.chance(4) => Operator::Negate.of([self.scalar_of_depth(ty, depth)]),
            _ => {
                let from = self.integer_type();
                convert(self.scalar_of_depth(from, depth), from, ty)
            }
        }
    }

    /// Draws the right operand.
    pub(super) fn arithmetic(&mut self, arithmetic: Arithmetic, left: Expr, ty: ScalarType, depth: usize) -> Expr {
        let right = match arithmetic {
            Arithmetic::Divide | Arithmetic::Remainder => self.number(ty, 2, 10),
            Arithmetic::ShiftLeft | Arithmetic::ShiftRight if self.random.chance(5) => {
                self.number(ty, 1, ty.bits as usize - 1)
            }
            Arithmetic::ShiftLeft | Arithmetic::ShiftRight => self.number(ty, 1, 4),
            _ if self.random.chance(6) => Expr::Constant(self.constant(ty)),
            _ => self.scalar_of_depth(ty, depth),
        };
        Operator::Arithmetic(arithmetic).of([left, right])
    }

    pub(super) fn number(&mut self, ty: ScalarType, low: usize, high: usize) -> Expr {
        Expr::Constant(ty.wrap(self.random.between(low, high) as i128))
    }

    pub(super) fn leaf(&mut self, ty: ScalarType) -> Expr {
        match self.random.weighted(&self.mix.leaves) {
            Some(LeafKind::Variable) if let Some((place, place_type)) = self.scalar_place(false) => {
                convert(place, place_type, ty)
            }
            Some(LeafKind::Variable | LeafKind::Input) if std::mem::take(&mut self.may_read_input) => {
                Expr::Input(self.constant(ty))
            }
            Some(LeafKind::Memory) => convert(self.cell(), ScalarType::U32, ty),
            _ => Expr::Constant(self.constant(ty)),
        }
    }

    fn leaf_other_than(&mut self, other: &Expr, ty: ScalarType) -> Expr {
        Some(self.leaf(ty)).filter(|leaf| leaf != other).unwrap_or_else(|| Expr::Constant(self.constant(ty)))
    }

    pub(super) fn cell(&mut self) -> Expr {
        let index = match self.scalar_place(false) {
            Some(place) if self.random.chance(9) => as_integer(place).0,
            _ => self.number(ScalarType::I32, 0, MEMORY_CELLS / 4),
        };
        Operator::Memory.of([index])
    }

    pub(super) fn constant(&mut self, ty: ScalarType) -> Scalar {
        let small = self.random.between(0, 9) as i128;
        match ty.kind {
            ScalarKind::Integer => {}
            ScalarKind::Float => return ty.float((small - 2) as f64 + self.random.between(0, 3) as f64 / 4.0),
            ScalarKind::Char => return ty.wrap(i128::from(b'a') + small),
            ScalarKind::Bool | ScalarKind::Enum => return ty.wrap(small),
        }
        if !self.random.chance(self.mix.large_constant) {
            return ty.wrap(small);
        }
        ty.wrap(match self.random.between(0, 5) {
            0 => -small,
            1 => ty.max() - small / 4,
            2 => (1_i128 << self.random.between(0, ty.bits as usize - 1)).wrapping_sub(small % 2),
            3 if ty.bits == 128 => self.random.0.arbitrary().unwrap_or(0),
            3 => self.random.0.arbitrary::<u64>().unwrap_or(0).into(),
            _ => self.random.between(10, 300) as i128,
        })
    }

    pub(super) fn condition(&mut self) -> Expr {
        let is_in_scope = |condition: &&Expr| {
            let is_gone = |name| !self.variables.iter().any(|variable| variable.may_name && variable.name == name);
            !condition.any(&|part| matches!(part, Expr::Input(_)) || part.variable().cloned().is_some_and(is_gone))
        };
        let earlier: Vec<Expr> = self.conditions.iter().rev().take(8).filter(is_in_scope).cloned().collect();
        if self.random.chance(self.mix.repeat_condition)
            && let Some(condition) = self.random.pick(&earlier)
        {
            return condition.clone();
        }
        let mut condition = match self.random.between(0, 9) {
            0 => Operator::Both.of([self.comparison(), self.comparison()]),
            1 => Operator::Either.of([self.comparison(), self.comparison()]),
            2..=4 => match self.subject() {
                (value, ty) if ty.is_integer() => {
                    Operator::Arithmetic(Arithmetic::And).of([value, self.number(ty, 1, 2)])
                }
                (value, _) => value,
            },
            _ => self.comparison(),
        };
        if self.random.chance(self.mix.rich.long_condition) {
            // `&&` and `||` order their operands, so the second may read another input.
            let had_input =
                std::mem::replace(&mut self.may_read_input, condition.any(&|part| matches!(part, Expr::Input(_))));
            let operator = if self.random.chance(8) { Operator::Both } else { Operator::Either };
            condition = operator.of([condition, self.comparison()]);
            self.may_read_input = had_input;
        }
        self.conditions.push(condition.clone());
        condition
    }

    /// Something worth testing: hardly ever a constant.
    pub(super) fn subject(&mut self) -> (Expr, ScalarType) {
        if let Some(place) = self.scalar_place(false)
            && self.random.chance(13)
        {
            return place;
        }
        let ty = self.scalar_type();
        (if std::mem::take(&mut self.may_read_input) { Expr::Input(self.constant(ty)) } else { self.leaf(ty) }, ty)
    }

    fn comparison(&mut self) -> Expr {
        let (left, ty) = self.subject();
        let right =
            if self.random.chance(8) { Expr::Constant(self.constant(ty)) } else { self.leaf_other_than(&left, ty) };
        Operator::Compare(self.random.pick(&Comparison::ALL).copied().unwrap_or(Comparison::Less)).of([left, right])
    }
}
