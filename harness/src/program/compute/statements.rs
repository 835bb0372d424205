//! Gives a program's own statements their values, and draws new ones between them.

use super::weights::{OperatorKind, StatementKind};
use super::{BodyContext, FunctionRewriter};
use crate::program::{
    Action, Arithmetic, Body, Call, Comparison, CountedLoop, Expr, IntType, LambdaArgument, Operator, ProbeId,
    Statement, Type,
};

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
            let inner = BodyContext { nesting: site.nesting + 1, ..site };
            match &mut action {
                Action::Let { .. } => action = self.declaration(),
                Action::Work(_) => action = self.work(),
                Action::Call(call) => self.call(call, body, inner),
                Action::Invoke { arguments, .. } => {
                    arguments.iter_mut().for_each(|argument| *argument = self.int(IntType::I32))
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
                    let site =
                        if is_try { BodyContext { may_break: false, may_return: false, ..inner } } else { inner };
                    other.bodies_mut().into_iter().for_each(|body| self.rewrite(body, site));
                }
            }
            body.statements.push(Statement { spot, action });
        }
    }

    fn rewrite(&mut self, body: &mut Body, site: BodyContext) {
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
            let action = self.action(site).unwrap_or_else(|| self.declaration());
            body.push(action);
        }
    }

    /// Never empty, even when the budget is spent.
    fn new_body(&mut self, site: BodyContext) -> Body {
        self.scoped(|writer| {
            let (mut body, count) = (Body::default(), writer.random.between(1, 4));
            writer.budget = writer.budget.max(1);
            writer.add(&mut body, count, site);
            body
        })
    }

    /// `None` if the kind that was drawn does not fit here.
    fn action(&mut self, site: BodyContext) -> Option<Action> {
        let inner = BodyContext { nesting: site.nesting + 1, ..site };
        Some(match self.random.weighted(&self.mix.statements)? {
            StatementKind::Let => return None,
            StatementKind::Set => self.assignment()?,
            StatementKind::Update => self.update()?,
            StatementKind::Store => Action::Set { target: self.cell(), value: self.int(IntType::U32) },
            StatementKind::Probe if site.runs <= MAX_RUNS => PROBE,
            StatementKind::Work | StatementKind::Probe => self.work(),
            StatementKind::Struct => match (self.whole_struct(true), self.structure()) {
                (Some(target), value) if target != value && self.random.chance(6) => Action::Set { target, value },
                (_, value) => Action::Let { name: self.declare(Type::Struct(self.mix.fields.clone()), true), value },
            },
            StatementKind::Pointer => {
                let (place, ty) = self.place(true)?;
                Action::Let { value: self.lend(place), name: self.declare(Type::Pointer(ty), true) }
            }
            _ if site.nesting >= MAX_NESTING || self.budget == 0 => self.assignment()?,
            StatementKind::Block => Action::Block(self.new_body(inner)),
            StatementKind::If => Action::If {
                condition: self.condition(),
                then: self.new_body(inner),
                otherwise: self.random.chance(7).then(|| self.new_body(inner)),
            },
            StatementKind::TwinBranches => self.twin_branches(inner)?,
            StatementKind::Switch => self.switch(inner)?,
            StatementKind::Exit => self.exit(inner)?,
            StatementKind::For if site.runs > MAX_RUNS => self.update()?,
            StatementKind::For => {
                let most = if self.random.chance(self.mix.long_loop) { 40 } else { 4 };
                let turns = self.random.between(1, most);
                self.counted_loop(turns, inner, Self::new_body)
            }
        })
    }

    fn declaration(&mut self) -> Action {
        let ty = self.int_type();
        Action::Let { value: self.int(ty), name: self.declare(Type::Int(ty), true) }
    }

    fn assignment(&mut self) -> Option<Action> {
        let (target, ty) = self.place(true)?;
        let value =
            Some(self.int(ty)).filter(|value| *value != target).unwrap_or_else(|| Expr::Constant(self.constant(ty)));
        Some(Action::Set { target, value })
    }

    fn update(&mut self) -> Option<Action> {
        let (target, ty) = self.place(true)?;
        let arithmetic = match self.random.weighted(&self.mix.operators) {
            Some(OperatorKind::Arithmetic(arithmetic)) if self.random.chance(8) => arithmetic,
            _ => Arithmetic::Add,
        };
        Some(Action::Set { value: self.arithmetic(arithmetic, target.clone(), ty, 0), target })
    }

    fn work(&mut self) -> Action {
        let (subject, ty) = self.subject();
        Action::Work(if self.random.chance(10) { subject } else { self.int(ty) })
    }

    fn lend(&mut self, place: Expr) -> Expr {
        if let Some(variable) = self.variable_mut(place.variable()) {
            variable.may_name = false;
        }
        Operator::Address.of([place])
    }

    fn twin_branches(&mut self, site: BodyContext) -> Option<Action> {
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

    fn switch(&mut self, site: BodyContext) -> Option<Action> {
        let (place, ty) = self.place(false)?;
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

    fn exit(&mut self, site: BodyContext) -> Option<Action> {
        let breaks = site.may_break && (!site.may_return || self.random.chance(12));
        // An early return outside a loop would cut off most of the program.
        (breaks || (site.may_return && (site.nesting > 1 || self.random.chance(4)))).then_some(())?;
        let condition = self.condition();
        let then = self.scoped(|writer| {
            let (mut then, count) = (Body::default(), writer.random.between(0, 2));
            writer.add(&mut then, count, site);
            writer.may_read_input = true;
            then.push(if breaks { Action::Break } else { Action::Return(writer.result.map(|ty| writer.int(ty))) });
            then
        });
        Some(Action::If { condition, then, otherwise: None })
    }

    /// Its counter stays within 0..=127, so that no type overflows, and it turns at most `turns` times, or 3.
    fn counted_loop(
        &mut self,
        turns: usize,
        site: BodyContext,
        body: impl FnOnce(&mut Self, BodyContext) -> Body,
    ) -> Action {
        let ty = self.int_type();
        let stride = if self.random.chance(3) { self.random.between(2, 3) } else { 1 };
        let is_down = self.random.chance(self.mix.count_down);
        // Counting down in strides passes the end by up to 2.
        let low = if is_down && stride > 1 { 2 } else { self.random.between(0, 7).saturating_sub(4) };
        let [low, high] = [low, low + turns * stride].map(|bound| ty.wrap(bound as i128));
        let variables: Vec<_> =
            self.places(false).into_iter().filter(|(place, _)| !matches!(place, Expr::Pointee(_))).collect();
        let high = match self.random.chance(self.mix.hidden_bound).then(|| self.random.pick(&variables).cloned()) {
            None => Expr::Constant(high),
            Some(Some((place, own))) if self.random.chance(6) => {
                Operator::Arithmetic(Arithmetic::And).of([place.converted(own, ty), Expr::Constant(ty.wrap(3))])
            }
            Some(_) => Expr::Input(high),
        };
        let (start, end) = if is_down { (high, Expr::Constant(low)) } else { (Expr::Constant(low), high) };
        self.scoped(|writer| {
            end.walk(&mut |part| {
                writer.variable_mut(part.variable()).into_iter().for_each(|variable| variable.may_change = false)
            });
            let counter = writer.declare(Type::Int(ty), false);
            let body = body(writer, BodyContext { runs: site.runs * turns.max(2), may_break: true, ..site });
            Action::For(CountedLoop {
                counter,
                start,
                end: end.clone(),
                step: stride as i8 * if is_down { -1 } else { 1 },
                body,
            })
        })
    }

    /// `before` takes the variables that have to be made for pointers to point to.
    fn call(&mut self, call: &mut Call, before: &mut Body, site: BodyContext) {
        let callee = &self.earlier[call.callee.0];
        let required = callee.parameters.iter().filter(|parameter| parameter.default.is_none()).count();
        let parameters = &callee.parameters[..self.random.between(required, callee.parameters.len())];
        let mut pointees: Vec<Expr> = Vec::new();
        for parameter in parameters {
            let Type::Pointer(ty) = parameter.ty else { continue };
            let is_free = |place: &Expr| pointees.iter().all(|taken| taken.variable() != place.variable());
            let fitting: Vec<_> =
                self.places(true).into_iter().filter(|(place, own)| *own == ty && is_free(place)).collect();
            pointees.push(self.random.pick(&fitting).map_or_else(
                || {
                    let (value, name) = (self.int(ty), self.declare(Type::Int(ty), true));
                    before.push(Action::Let { name: name.clone(), value });
                    Expr::Variable(name)
                },
                |(place, _)| place.clone(),
            ));
        }
        self.scoped(|writer| {
            let mut addresses = pointees.into_iter().map(|place| writer.lend(place)).collect::<Vec<_>>().into_iter();
            let argument = |ty: &Type| match ty {
                Type::Int(ty) => Some(writer.int(*ty)),
                Type::Struct(_) => Some(writer.structure()),
                Type::Pointer(_) => addresses.next(),
            };
            call.arguments = parameters.iter().map(|parameter| &parameter.ty).filter_map(argument).collect();
            let abilities = writer.mix.abilities;
            writer.variables.iter_mut().for_each(|variable| variable.may_change &= abilities.changes_captures);
            for argument in &mut call.lambdas {
                let LambdaArgument::Literal(lambda) = argument else { continue };
                writer.scoped(|writer| {
                    lambda
                        .parameters
                        .iter_mut()
                        .for_each(|name| *name = writer.declare(Type::I32, abilities.changes_parameters));
                    writer.rewrite(&mut lambda.body, BodyContext { may_break: false, may_return: false, ..site });
                });
            }
        });
        call.result = callee.result.filter(|_| self.random.chance(14)).map(|ty| self.declare(Type::Int(ty), true));
    }
}
