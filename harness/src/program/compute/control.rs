//! Draws branches, loops and jumps.

use super::expressions::{as_integer, convert};
use super::places::owned;
use super::{BodyContext, FunctionRewriter};
use crate::model::Name;
use crate::program::{
    Action, Arithmetic, Arm, Body, Comparison, ConditionLoop, CountedLoop, Expr, Operator, ScalarKind, ScalarType,
    Shape, Statement, Switch, Type,
};

fn label(depth: usize) -> Name {
    format!("out{depth}").into()
}

impl FunctionRewriter<'_, '_, '_> {
    pub(super) fn twin_branches(&mut self, site: BodyContext) -> Option<Action> {
        let (condition, shared) = (self.condition(), self.assignment()?);
        let (mut then, mut otherwise) = (self.new_body(site), self.new_body(site));
        let is_first = self.random.chance(8);
        for body in [&mut then, &mut otherwise] {
            // A pointer that the body declares may forbid the names at its end.
            let lends = |statement: &Statement| {
                statement.action.expressions().iter().any(|expr| expr.lent_variable().is_some())
            };
            let index = if is_first || body.statements.iter().any(lends) { 0 } else { body.statements.len() };
            body.statements.insert(index, Statement { spot: body.close, action: shared.clone() });
        }
        Some(Action::If { condition, then, otherwise: Some(otherwise) })
    }

    pub(super) fn test_chain(&mut self, site: BodyContext) -> Option<Action> {
        let (place, ty) = as_integer(self.scalar_place(false)?);
        let subject = Operator::Arithmetic(Arithmetic::And).of([place, Expr::Constant(ty.wrap(3))]);
        let mut chain = None;
        for value in (0..self.random.between(3, 4)).rev() {
            let condition =
                Operator::Compare(Comparison::Equal).of([subject.clone(), Expr::Constant(ty.wrap(value as i128))]);
            self.may_read_input = true;
            let then = if self.random.chance(4) { None } else { self.assignment() };
            let then = then.map_or_else(|| self.new_body(site), Body::of);
            chain = Some(Action::If { condition, then, otherwise: chain.map(Body::of) });
        }
        chain
    }

    pub(super) fn exit(&mut self, site: BodyContext) -> Option<Action> {
        let jump = if site.may_continue && self.random.chance(self.mix.rich.continues) {
            Some(Action::Continue)
        } else if site.labels > 0 && self.random.chance(10) {
            Some(Action::Goto(label(self.random.between(0, site.labels - 1))))
        } else if site.may_break && (!site.may_return || self.random.chance(12)) {
            Some(Action::Break)
        } else if site.may_return && (site.nesting > 1 || self.random.chance(4)) {
            // Outside a loop it would cut off most of the program.
            None
        } else {
            return None;
        };
        Some(self.jump_if(jump, site))
    }

    /// Without a `jump`, it returns.
    fn jump_if(&mut self, jump: Option<Action>, site: BodyContext) -> Action {
        let condition = self.condition();
        let then = self.scoped(|writer| {
            let (mut then, count) = (Body::default(), writer.random.between(0, 2));
            writer.add(&mut then, count, site);
            writer.may_read_input = true;
            then.push(jump.unwrap_or_else(|| Action::Return(writer.result.clone().map(|ty| writer.value(&ty)))));
            then
        });
        Action::If { condition, then, otherwise: None }
    }

    /// Its counter stays within 0..=127, so that no type overflows, and it turns at most `turns` times, or 3.
    pub(super) fn counted_loop(
        &mut self,
        turns: usize,
        site: BodyContext,
        body: impl FnOnce(&mut Self, BodyContext) -> Body,
    ) -> Action {
        let ty = self.integer_type();
        let stride = if self.random.chance(3) { self.random.between(2, 3) } else { 1 };
        let is_down = self.random.chance(self.mix.count_down);
        // Counting down in strides passes the end by up to 2.
        let low = if is_down && stride > 1 { 2 } else { self.random.between(0, 7).saturating_sub(4) };
        let [low, high] = [low, low + turns * stride].map(|bound| ty.wrap(bound as i128));
        let mut variables = owned(self.places(false, &|ty| ty.shape().is_none()));
        variables.retain(|(place, _)| !place.any(&|part| matches!(part, Expr::Pointee(_))));
        let high = if !self.random.chance(self.mix.hidden_bound) {
            Expr::Constant(high)
        } else if let Some((place, place_type)) = self.random.pick(&variables).cloned()
            && self.random.chance(6)
            && let Some(scalar) = place_type.as_read().as_scalar()
        {
            Operator::Arithmetic(Arithmetic::And).of([convert(place, scalar, ty), Expr::Constant(ty.wrap(3))])
        } else {
            Expr::Input(high)
        };
        let (start, end) = if is_down { (high, Expr::Constant(low)) } else { (Expr::Constant(low), high) };
        self.scoped(|writer| {
            end.walk(&mut |part| {
                if let Some(variable) = writer.variable_mut(part.variable()) {
                    variable.may_change = false;
                }
            });
            let counter = writer.declare(Type::Scalar(ty), false);
            let body = body(writer, site.in_loop(turns));
            Action::For(CountedLoop {
                counter,
                start,
                end: end.clone(),
                step: stride as i8 * if is_down { -1 } else { 1 },
                body,
            })
        })
    }

    /// A variable of its own counts the turns down, so that it ends whatever its other condition does.
    pub(super) fn condition_loop(&mut self, site: BodyContext) -> Action {
        let (ty, turns) = (self.integer_type(), self.random.between(1, 4));
        let start = if self.random.chance(self.mix.hidden_bound) { Expr::Input } else { Expr::Constant };
        Action::Block(self.scoped(|writer| {
            let name = writer.declare(Type::Scalar(ty), false);
            let left = || Expr::Variable(name.clone());
            let mut condition = Operator::Compare(Comparison::Greater).of([left(), Expr::Constant(ty.wrap(0))]);
            if writer.random.chance(6) {
                condition = Operator::Both.of([condition, writer.condition()]);
            }
            let mut body = writer.new_body(site.in_loop(turns));
            let value = Operator::Arithmetic(Arithmetic::Subtract).of([left(), Expr::Constant(ty.wrap(1))]);
            let index = if body.continues() || writer.random.chance(4) { 0 } else { body.statements.len() };
            body.statements
                .insert(index, Statement { spot: body.close, action: Action::Set { target: left(), value } });
            let mut block = Body::of(Action::Let { name: name.clone(), value: start(ty.wrap(turns as i128)) });
            block.push(Action::While(ConditionLoop { condition, tests_last: writer.random.chance(10), body }));
            block
        }))
    }

    pub(super) fn switch(&mut self, site: BodyContext) -> Action {
        let site = BodyContext { may_break: false, ..site };
        let with_variants = self.pick_place(false, &|ty| ty.shape().is_some_and(Shape::has_variants));
        let (subject, arms) = match with_variants {
            Some((subject, ty)) if self.random.chance(12) => (subject, self.arms_of_variants(ty.parts(), site)),
            _ => self.arms_of_scalar(site),
        };
        let otherwise = if self.random.chance(8) { self.new_body(site) } else { Body::default() };
        Action::Switch(Switch { subject, arms, otherwise })
    }

    fn arms_of_variants(&mut self, variants: &[Type], site: BodyContext) -> Vec<Arm> {
        let mut arms = Vec::new();
        for (index, held) in (0..).zip(variants) {
            if *held != Type::UNIT || self.random.chance(4) {
                arms.push(self.scoped(|writer| {
                    let binding = (*held != Type::UNIT).then(|| writer.declare(held.clone(), false));
                    Arm { values: vec![index.into()], binding, body: writer.new_body(site), falls_through: false }
                }));
            }
        }
        arms
    }

    /// Arms that each give one variable a constant become a table.
    fn arms_of_scalar(&mut self, site: BodyContext) -> (Expr, Vec<Arm>) {
        let (subject, ty, count) = match self.subject() {
            (subject, ty) if ty.kind == ScalarKind::Enum => (subject, ty, 4),
            (subject, subject_type) => {
                let ty =
                    if subject_type.is_integer() && subject_type.bits <= 64 { subject_type } else { ScalarType::I32 };
                (
                    Operator::Arithmetic(Arithmetic::And)
                        .of([subject.converted(subject_type, ty), Expr::Constant(ty.wrap(7))]),
                    ty,
                    8,
                )
            }
        };
        let (shared, mut arms) = (self.scalar_place(true), Vec::<Arm>::new());
        for value in (0..self.random.between(2, count - 1)).map(|value| ty.wrap(value as i128)) {
            if let Some(last) = arms.last_mut()
                && self.random.chance(3)
            {
                last.values.push(value);
                continue;
            }
            let body = match shared.clone() {
                Some((target, target_type)) if self.budget == 0 || self.random.chance(10) => {
                    Body::of(Action::Set { target, value: Expr::Constant(self.constant(target_type)) })
                }
                _ => self.new_body(site),
            };
            let falls_through = self.random.chance(self.mix.rich.fallthrough);
            arms.push(Arm { values: vec![value], binding: None, body, falls_through });
        }
        (subject, arms)
    }

    pub(super) fn labelled(&mut self, site: BodyContext) -> Action {
        let inside = BodyContext { may_break: false, may_continue: false, labels: site.labels + 1, ..site };
        let body = self.scoped(|writer| {
            let mut body = Body::default();
            let [before, after] = [(0, 2), (1, 3)].map(|(low, high)| writer.random.between(low, high));
            writer.add(&mut body, before, inside);
            writer.may_read_input = true;
            body.push(writer.jump_if(Some(Action::Goto(label(site.labels))), inside.nested()));
            writer.budget = writer.budget.max(1);
            writer.add(&mut body, after, inside);
            body
        });
        Action::Labelled { label: label(site.labels), body }
    }
}
