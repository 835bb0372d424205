//! Draws expressions of a given type from the variables in scope.

use super::FunctionRewriter;
use super::weights::{LeafKind, OperatorKind};
use crate::program::{Arithmetic, Comparison, Expr, Int, IntType, MEMORY_CELLS, Operator, Type};

impl FunctionRewriter<'_, '_, '_> {
    pub(super) fn int(&mut self, ty: IntType) -> Expr {
        let depth = self.random.between(0, self.mix.depth);
        self.int_of_depth(ty, depth)
    }

    fn int_of_depth(&mut self, ty: IntType, depth: usize) -> Expr {
        let Some((depth, kind)) = depth.checked_sub(1).zip(self.random.weighted(&self.mix.operators)) else {
            return self.leaf(ty);
        };
        let second_depth = self.random.between(0, depth);
        match kind {
            OperatorKind::Arithmetic(arithmetic) => {
                let left = self.int_of_depth(ty, depth);
                self.arithmetic(arithmetic, left, ty, second_depth)
            }
            OperatorKind::Unary => (if self.random.chance(8) { Operator::Negate } else { Operator::Not })
                .of([self.int_of_depth(ty, depth)]),
            OperatorKind::Convert => {
                let from = self.int_type();
                self.int_of_depth(from, depth + 1).converted(from, ty)
            }
            OperatorKind::Compare => self.comparison().converted(IntType::I32, ty),
            OperatorKind::Select => Operator::Select.of([
                self.condition(),
                self.int_of_depth(ty, depth),
                self.int_of_depth(ty, second_depth),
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

    /// Draws the right operand.
    pub(super) fn arithmetic(&mut self, arithmetic: Arithmetic, left: Expr, ty: IntType, depth: usize) -> Expr {
        let right = match arithmetic {
            Arithmetic::Divide | Arithmetic::Remainder => self.number(ty, 2, 10),
            Arithmetic::ShiftLeft | Arithmetic::ShiftRight if self.random.chance(5) => {
                self.number(ty, 1, ty.bits as usize - 1)
            }
            Arithmetic::ShiftLeft | Arithmetic::ShiftRight => self.number(ty, 1, 4),
            _ if self.random.chance(6) => Expr::Constant(self.constant(ty)),
            _ => self.int_of_depth(ty, depth),
        };
        Operator::Arithmetic(arithmetic).of([left, right])
    }

    pub(super) fn number(&mut self, ty: IntType, low: usize, high: usize) -> Expr {
        Expr::Constant(ty.wrap(self.random.between(low, high) as i128))
    }

    pub(super) fn leaf(&mut self, ty: IntType) -> Expr {
        match self.random.weighted(&self.mix.leaves) {
            Some(LeafKind::Variable) if let Some((place, own)) = self.place(false) => place.converted(own, ty),
            Some(LeafKind::Variable | LeafKind::Input) if std::mem::take(&mut self.may_read_input) => {
                Expr::Input(self.constant(ty))
            }
            Some(LeafKind::Memory) => self.cell().converted(IntType::U32, ty),
            _ => Expr::Constant(self.constant(ty)),
        }
    }

    fn leaf_other_than(&mut self, other: &Expr, ty: IntType) -> Expr {
        Some(self.leaf(ty)).filter(|leaf| leaf != other).unwrap_or_else(|| Expr::Constant(self.constant(ty)))
    }

    pub(super) fn cell(&mut self) -> Expr {
        let index = self.place(false).filter(|_| self.random.chance(9)).map(|(place, _)| place);
        Operator::Memory.of([index.unwrap_or_else(|| self.number(IntType::I32, 0, MEMORY_CELLS / 4))])
    }

    pub(super) fn constant(&mut self, ty: IntType) -> Int {
        let small = self.random.between(0, 9) as i128;
        ty.wrap(match self.random.chance(self.mix.large_constant).then(|| self.random.between(0, 5)) {
            None => small,
            Some(0) => -small,
            Some(1) => ty.max() - small / 4,
            Some(2) => (1 << self.random.between(0, ty.bits as usize - 1)) - small % 2,
            Some(3) => self.random.0.arbitrary::<u64>().unwrap_or(0).into(),
            Some(_) => self.random.between(10, 300) as i128,
        })
    }

    /// Every integer that a variable, a field or a pointer names here.
    pub(super) fn places(&self, to_change: bool) -> Vec<(Expr, IntType)> {
        let mut places = Vec::new();
        for variable in
            self.variables.iter().filter(|variable| variable.may_name && (variable.may_change || !to_change))
        {
            let name = || variable.name.clone();
            match &variable.ty {
                Type::Int(ty) => places.push((Expr::Variable(name()), *ty)),
                Type::Pointer(ty) => places.push((Expr::Pointee(name()), *ty)),
                Type::Struct(fields) => {
                    places.extend((0..).zip(fields).map(|(index, ty)| (Expr::Field(name(), index), *ty)))
                }
            }
        }
        places
    }

    /// Newer variables are likelier, which makes chains of values.
    pub(super) fn place(&mut self, to_change: bool) -> Option<(Expr, IntType)> {
        let places = self.places(to_change);
        let first = if self.random.chance(6) { places.len().saturating_sub(2) } else { 0 };
        self.random.pick(&places[first..]).cloned()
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
        let condition = match self.random.between(0, 9) {
            0 => Operator::Both.of([self.comparison(), self.comparison()]),
            1 => Operator::Either.of([self.comparison(), self.comparison()]),
            2..=4 => {
                let (value, ty) = self.subject();
                Operator::Arithmetic(Arithmetic::And).of([value, self.number(ty, 1, 2)])
            }
            _ => self.comparison(),
        };
        self.conditions.push(condition.clone());
        condition
    }

    /// Something worth testing: hardly ever a constant.
    pub(super) fn subject(&mut self) -> (Expr, IntType) {
        self.place(false).filter(|_| self.random.chance(13)).unwrap_or_else(|| {
            let ty = self.int_type();
            (if std::mem::take(&mut self.may_read_input) { Expr::Input(self.constant(ty)) } else { self.leaf(ty) }, ty)
        })
    }

    fn comparison(&mut self) -> Expr {
        let (left, ty) = self.subject();
        let right =
            if self.random.chance(8) { Expr::Constant(self.constant(ty)) } else { self.leaf_other_than(&left, ty) };
        Operator::Compare(self.random.pick(&Comparison::ALL).copied().unwrap_or(Comparison::Less)).of([left, right])
    }

    pub(super) fn structure(&mut self) -> Expr {
        let whole = self.whole_struct(false).filter(|_| self.random.chance(8));
        whole.unwrap_or_else(|| Operator::Struct.of(self.mix.fields.iter().map(|&ty| self.int(ty)).collect::<Vec<_>>()))
    }

    pub(super) fn whole_struct(&mut self, to_change: bool) -> Option<Expr> {
        let is_field = |(place, _): &(Expr, IntType)| matches!(place, Expr::Field(_, 0));
        let structs: Vec<_> = self.places(to_change).into_iter().filter(is_field).collect();
        self.random.pick(&structs)?.0.variable().cloned().map(Expr::Variable)
    }
}
