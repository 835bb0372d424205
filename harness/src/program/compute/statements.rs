//! Gives a program's own statements their values, and draws new ones between them.

use super::expressions::as_integer;
use super::weights::{OperatorKind, StatementKind};
use super::{BodyContext, FunctionRewriter, VariableInScope};
use crate::program::{Action, Arithmetic, Body, Expr, Feature, Operator, ProbeId, ScalarType, Shape, Statement, Type};

const MAX_NESTING: usize = 4;
/// Loops that run a body more often get no probe and no further loop.
const MAX_RUNS: usize = 20;
/// Probes are numbered afterwards.
pub const PROBE: Action = Action::Probe(ProbeId(0));

impl FunctionRewriter<'_, '_, '_> {
    /// Puts the `old` statements into `body`, with new ones before each.
    pub(super) fn keep(&mut self, old: Vec<Statement>, body: &mut Body, site: BodyContext) {
        let share = (self.budget / (old.len() + 1)).clamp(1, 6);
        for Statement { spot, mut action } in old {
            let count = self.random.between(0, share);
            self.add(body, count, site);
            self.may_read_input = true;
            let inner = site.nested();
            match &mut action {
                Action::Let { .. } => action = self.declaration(),
                Action::Work(_) => action = self.work(),
                Action::Call(call) => self.call(call, &self.earlier[call.callee.0], body, inner),
                Action::Invoke { arguments, .. } => {
                    for argument in arguments.iter_mut() {
                        *argument = self.scalar(ScalarType::I32);
                    }
                }
                Action::Loop { count, body } => {
                    let mut body = std::mem::take(body);
                    action = self.counted_loop((*count).into(), inner, |writer, site| {
                        writer.rewrite(&mut body, site);
                        body
                    });
                }
                other => {
                    if let Action::If { condition, .. } = other
                        && *condition != Expr::short(0)
                    {
                        *condition = self.condition();
                    }
                    let is_try = matches!(other, Action::Try { .. });
                    let site = if is_try { inner.closed() } else { inner };
                    for body in other.bodies_mut() {
                        self.rewrite(body, site);
                    }
                }
            }
            body.statements.push(Statement { spot, action });
        }
    }

    pub(super) fn rewrite(&mut self, body: &mut Body, site: BodyContext) {
        self.scoped(|writer| {
            writer.keep(std::mem::take(&mut body.statements), body, site);
            let count = writer.random.between(0, 2);
            writer.add(body, count, site);
        });
    }

    /// Adds up to `count` new statements.
    pub(super) fn add(&mut self, body: &mut Body, count: usize, site: BodyContext) {
        for _ in 0..count {
            let Some(budget) = self.budget.checked_sub(1) else { return };
            (self.budget, self.may_read_input) = (budget, true);
            match self.random.weighted(&self.mix.statements) {
                Some(StatementKind::InMemory) => self.in_memory(body),
                kind => body.push(kind.and_then(|kind| self.action(kind, site)).unwrap_or_else(|| self.declaration())),
            }
        }
    }

    /// Never empty, even when the budget is spent.
    pub(super) fn new_body(&mut self, site: BodyContext) -> Body {
        self.scoped(|writer| {
            let (mut body, count) = (Body::default(), writer.random.between(1, 4));
            writer.budget = writer.budget.max(1);
            let hiding = if writer.random.chance(writer.mix.rich.hiding) { writer.hiding_declaration() } else { None };
            let is_seen = hiding.is_some() && site.runs <= MAX_RUNS;
            if let Some(declaration) = hiding {
                body.push(declaration);
            }
            writer.add(&mut body, count, site);
            if is_seen {
                body.push(PROBE);
            }
            body
        })
    }

    /// `None` if the kind that was drawn does not fit here.
    fn action(&mut self, kind: StatementKind, site: BodyContext) -> Option<Action> {
        let inner = site.nested();
        Some(match kind {
            StatementKind::Let | StatementKind::InMemory => return None,
            StatementKind::Set => self.assignment()?,
            StatementKind::Update => self.update()?,
            StatementKind::Store => Action::Set { target: self.cell(), value: self.scalar(ScalarType::U32) },
            StatementKind::Probe if site.runs <= MAX_RUNS => PROBE,
            StatementKind::Work | StatementKind::Probe => self.work(),
            StatementKind::Compound => self.compound()?,
            StatementKind::Pointer => self.pointer()?,
            _ if site.nesting >= MAX_NESTING || self.budget == 0 => self.assignment()?,
            StatementKind::Block => Action::Block(self.new_body(inner)),
            StatementKind::If => Action::If {
                condition: self.condition(),
                then: self.new_body(inner),
                otherwise: self.random.chance(7).then(|| self.new_body(inner)),
            },
            StatementKind::TwinBranches => self.twin_branches(inner)?,
            StatementKind::TestChain => self.test_chain(inner)?,
            StatementKind::Switch => self.switch(inner),
            StatementKind::Labelled => self.labelled(inner),
            StatementKind::Exit => self.exit(inner)?,
            StatementKind::For | StatementKind::While if site.runs > MAX_RUNS => self.update()?,
            StatementKind::While => self.condition_loop(inner),
            StatementKind::For => {
                let most = if self.random.chance(self.mix.long_loop) { 40 } else { 4 };
                let turns = self.random.between(1, most);
                self.counted_loop(turns, inner, Self::new_body)
            }
        })
    }

    fn declaration(&mut self) -> Action {
        let ty = self.scalar_type();
        Action::Let { value: self.scalar(ty), name: self.declare(Type::Scalar(ty), true) }
    }

    /// It stands first in its block, since a debugger lists it from there on. It keeps the type, so that expressions which were
    /// drawn outside stay valid.
    fn hiding_declaration(&mut self) -> Option<Action> {
        let may_hide =
            |variable: &&VariableInScope| variable.may_name && variable.may_change && variable.ty.is_copyable();
        let candidates: Vec<VariableInScope> = self.variables.iter().filter(may_hide).cloned().collect();
        let hidden = self.random.pick(&candidates)?.clone();
        self.variable_mut(Some(&hidden.name))?.may_name = false;
        self.may_read_input = true;
        let declaration = Action::Let { name: hidden.name.clone(), value: self.value(&hidden.ty) };
        self.variables.push(hidden);
        Some(declaration)
    }

    fn compound(&mut self) -> Option<Action> {
        let ty = self.random.pick(&self.mix.compounds)?;
        let copies = self.mix.copies(ty);
        Some(match (self.pick_place(true, &|candidate| copies && candidate == ty), self.value(ty)) {
            (Some((target, _)), value) if target != value && self.random.chance(6) => Action::Set { target, value },
            (_, value) => Action::Let { name: self.declare(ty.clone(), true), value },
        })
    }

    fn pointer(&mut self) -> Option<Action> {
        let (place, pointee) = if self.random.chance(self.mix.rich.compound_pointees) {
            self.pick_place(true, &|ty| ty.shape().is_some() && ty.is_copyable())?
        } else {
            self.stored_place(true).filter(|(_, ty)| ty.is_copyable())?
        };
        let ty = self.pointer_to(pointee);
        Some(Action::Let { value: self.lend(place, &ty), name: self.declare(ty, true) })
    }

    fn in_memory(&mut self, body: &mut Body) {
        let element = Type::Scalar(self.scalar_type());
        let (ty, value) = match self.random.between(0, 4) {
            0 | 1 if self.mix.has(Feature::VariableLengthArray) => {
                let (length, first) = (as_integer(self.subject()).0, self.value(&element));
                (
                    Type::Compound(Shape::VariableArray, vec![element]),
                    Operator::Make(Shape::VariableArray).of([first, length]),
                )
            }
            0..=3 => {
                let ty = Type::Compound(Shape::Aligned, vec![element; self.random.between(1, 2)]);
                (ty.clone(), self.value(&ty))
            }
            _ => {
                let ty = self.passed_type(8);
                (ty.clone(), self.value(&ty))
            }
        };
        let name = self.declare(ty, true);
        body.push(Action::Let { name: name.clone(), value });
        body.push(Action::Work(Operator::Address.of([Expr::Variable(name)])));
    }

    pub(super) fn assignment(&mut self) -> Option<Action> {
        let (target, ty) = self.scalar_place(true)?;
        let value =
            Some(self.scalar(ty)).filter(|value| *value != target).unwrap_or_else(|| Expr::Constant(self.constant(ty)));
        Some(Action::Set { target, value })
    }

    fn update(&mut self) -> Option<Action> {
        let (target, ty) = self.scalar_place(true)?;
        let arithmetic = match self.random.weighted(&self.mix.operators) {
            Some(OperatorKind::Arithmetic(arithmetic)) if self.random.chance(8) => arithmetic,
            _ => Arithmetic::Add,
        };
        let value = match ty {
            _ if Operator::Arithmetic(arithmetic).computes_with(ty) => {
                self.arithmetic(arithmetic, target.clone(), ty, 0)
            }
            ScalarType::BOOL => Operator::Not.of([target.clone()]),
            _ => return None,
        };
        Some(Action::Set { value, target })
    }

    fn work(&mut self) -> Action {
        let (subject, ty) = as_integer(self.subject());
        Action::Work(if self.random.chance(10) { subject } else { self.scalar(ty) })
    }
}
