//! The rules for statements and calls.

use rustc_hash::FxHashSet;

use super::expressions::lent_message;
use super::{Exits, Invalid, Restriction, Validator};
use crate::model::Name;
use crate::program::{
    Action, Arm, Body, Call, CountedLoop, Expr, Feature, FunctionDef, LambdaArgument, Operator, ScalarType, Shape,
    Switch, Type,
};

impl<'p> Validator<'p> {
    pub(super) fn body(
        &mut self,
        body: &'p Body,
        parameters: impl IntoIterator<Item = (&'p Name, Type)>,
    ) -> Result<(), Invalid> {
        let (outer_start, locks) = (std::mem::replace(&mut self.block_start, self.variables.len()), self.locks.len());
        parameters.into_iter().try_for_each(|(name, ty)| self.declare(name, ty))?;
        if let Some(Action::Let { name, .. }) = body.statements.first().map(|first| &first.action) {
            self.note(Feature::Hiding, self.index_of(name).is_some());
        }
        for statement in &body.statements {
            self.seen += 1;
            let exits = self.exits.clone();
            self.action(&statement.action)?;
            self.exits = exits;
        }
        self.variables.truncate(std::mem::replace(&mut self.block_start, outer_start));
        self.locks.truncate(locks);
        Ok(())
    }

    fn action(&mut self, action: &'p Action) -> Result<(), Invalid> {
        for name in action.changed() {
            self.require(!self.is_locked(name, Restriction::ReadOnly), || {
                format!("{name} cannot change here: it is a receiver, a loop's counter or end, or bound by a `case`")
            })?;
        }
        if action.is_loop() {
            (self.exits.may_break, self.exits.may_continue) = (true, true);
        }
        match action {
            Action::Let { name, value } => {
                let ty = self.value(value)?;
                let is_new_array = matches!(value, Expr::Apply(Operator::Make(Shape::VariableArray), _));
                self.require(ty.is_copyable() || ty.pointee().is_some() || is_new_array, || {
                    format!("no variable can be given {value}")
                })?;
                self.lock(value.lent_variable(), Restriction::Lent);
                self.declare_from(name, ty, action)?;
            }
            Action::Set { target, value } => self.assignment(target, value)?,
            Action::Work(Expr::Apply(Operator::Address, place)) if matches!(place[..], [Expr::Variable(_)]) => {
                self.value(&place[0])?;
                self.note(Feature::Escape, true);
            }
            Action::Work(value) => _ = self.integer(value)?,
            Action::If { condition, .. } => _ = self.scalar(condition)?,
            Action::Probe(probe) => {
                let is_new = self.probes.insert(*probe);
                self.require(is_new, || format!("there is already a probe {}", probe.0))?;
            }
            Action::Loop { count, .. } => self.require(*count > 0, || "a loop runs at least once".into())?,
            Action::While(repeat) => {
                self.scalar(&repeat.condition)?;
                self.note(if repeat.tests_last { Feature::DoWhile } else { Feature::While }, true);
            }
            Action::For(counted) => return self.counted_loop(counted),
            Action::Switch(switch) => return self.switch(switch),
            Action::Labelled { .. } | Action::Break | Action::Continue | Action::Goto(_) => self.jump(action)?,
            Action::Return(value) => self.return_of(value.as_ref())?,
            Action::Call(call) => return self.call_with_result(call, action),
            Action::Invoke { lambda, arguments } => {
                self.lambda_parameter(lambda, arguments.len())?;
                arguments.iter().try_for_each(|argument| self.value_of_type(argument, &Type::I32))?;
            }
            Action::Try { body, finally } => return self.try_finally(body, finally),
            Action::Object(_) => {
                // There `this` would be the object.
                self.require(!self.program[self.current].method, || "an object cannot stand in a method".into())?;
                self.exits = self.exits.only_return();
            }
            Action::Block(_) | Action::Suspend => {}
        }
        action.bodies().into_iter().try_for_each(|body| self.body(body, []))
    }

    fn assignment(&mut self, target: &Expr, value: &Expr) -> Result<(), Invalid> {
        let ty = self.value(target)?;
        let is_place = target.root_variable().is_some() && ty.is_copyable();
        self.require(is_place || matches!(target, Expr::Apply(Operator::Memory, _)), || {
            "only a variable, a pointee, a part of either or a cell of memory can be set".into()
        })?;
        self.require_writable(target)?;
        self.note(Feature::PartAssignment, is_place && target.variable().is_none());
        self.note(Feature::ArrayCopy, ty.shape() == Some(Shape::Array));
        self.value_of_type(value, &ty)
    }

    /// Rust and Kotlin spell `goto` as a `break`, and C's `break` leaves a `switch`. So no plain one may pass those.
    fn jump(&mut self, action: &'p Action) -> Result<(), Invalid> {
        let between = "with no lambda, object, `try` or `label` between";
        match action {
            Action::Break => self.require(self.exits.may_break, || {
                format!("`break` needs a loop around it, {between}, and no `switch`")
            }),
            Action::Continue => {
                self.note(Feature::Continue, true);
                self.require(self.exits.may_continue, || format!("`continue` needs a loop around it, {between}"))
            }
            Action::Goto(label) => self.require(self.exits.labels.contains(&label), || {
                format!("`goto` needs `label {label}` around it, with no lambda, object or `try` between")
            }),
            Action::Labelled { label, .. } => {
                self.note(Feature::Goto, true);
                (self.exits.may_break, self.exits.may_continue) = (false, false);
                self.exits.labels.push(label);
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn switch(&mut self, Switch { subject, arms, otherwise }: &'p Switch) -> Result<(), Invalid> {
        let ty = self.value(subject)?;
        let is_small = ty.as_scalar().is_some_and(|scalar| !scalar.is_float() && scalar.bits <= 64);
        self.require(is_small || ty.shape().is_some_and(Shape::has_variants), || {
            format!("`switch` cannot take a {ty}")
        })?;
        self.note(Feature::Switch, true);
        self.note(Feature::Fallthrough, arms.iter().any(|arm| arm.falls_through));
        let mut values = FxHashSet::default();
        for value in arms.iter().flat_map(|arm| &arm.values) {
            self.require(values.insert(value), || format!("there is already a `case {value}`"))?;
        }
        let bound: Vec<Option<Type>> = arms.iter().map(|arm| self.bound_type(arm, &ty)).collect::<Result<_, _>>()?;
        self.exits.may_break = false;
        for (arm, bound) in arms.iter().zip(bound) {
            let locks = self.locks.len();
            if arm.binding.is_some() {
                self.locks.push((self.variables.len(), Restriction::ReadOnly));
            }
            self.body(&arm.body, arm.binding.as_ref().zip(bound))?;
            self.locks.truncate(locks);
        }
        self.body(otherwise, [])
    }

    /// What the arm's variant holds, if it holds anything.
    fn bound_type(&self, arm: &Arm, subject: &Type) -> Result<Option<Type>, Invalid> {
        let held = match (subject, arm.values.as_slice()) {
            (Type::Scalar(scalar), values @ [_, ..]) if values.iter().all(|value| value.ty == *scalar) => {
                Some(&Type::UNIT)
            }
            (Type::Compound(_, variants), [index]) if index.ty == ScalarType::I32 && !arm.falls_through => {
                usize::try_from(index.value()).ok().and_then(|index| variants.get(index))
            }
            _ => None,
        };
        let held = held.ok_or_else(|| self.invalid(format!("a `case` does not fit {subject}")))?;
        self.require(arm.binding.is_none() || *held != Type::UNIT, || "a `case` binds what holds nothing".into())?;
        Ok(arm.binding.as_ref().map(|_| held.clone()))
    }

    fn call_with_result(&mut self, call: &'p Call, action: &Action) -> Result<(), Invalid> {
        let (locks, ordinal) = (self.locks.len(), self.seen);
        self.call(call)?;
        self.locks.truncate(locks);
        // Errors about the result belong to the call's line, not to the last of its lambdas.
        let seen = std::mem::replace(&mut self.seen, ordinal);
        if let Some(name) = &call.result {
            let FunctionDef { name: callee, result, .. } = &self.program[call.callee];
            let result = result.clone().ok_or_else(|| self.invalid(format!("{callee} returns nothing")))?;
            self.declare_from(name, result, action)?;
        }
        self.seen = seen;
        Ok(())
    }

    fn try_finally(&mut self, body: &'p Body, finally: &'p Body) -> Result<(), Invalid> {
        self.exits = self.exits.only_return();
        self.body(body, [])?;
        self.exits = Exits::default();
        self.body(finally, [])
    }

    fn declare_from(&mut self, name: &'p Name, ty: Type, action: &Action) -> Result<(), Invalid> {
        // In C that would read the new variable, in Kotlin the old one.
        let reads_old = action.expressions().iter().any(|value| value.any(&|part| part.variable() == Some(name)));
        self.require(!reads_old, || format!("the new {name} cannot be set from the old"))?;
        self.declare(name, ty)
    }

    fn counted_loop(
        &mut self,
        CountedLoop { counter, start, end, step, body }: &'p CountedLoop,
    ) -> Result<(), Invalid> {
        let (ty, locks) = (Type::Scalar(self.integer(start)?), self.locks.len());
        self.value_of_type(end, &ty)?;
        self.require(*step != 0 && *step != i8::MIN, || "a step is from -127 to 127, and not 0".into())?;
        // Some languages compute the end once, and others before each turn.
        let may_change = |part: &Expr| matches!(part, Expr::Pointee(_) | Expr::Apply(Operator::Memory, _));
        self.require(!end.any(&may_change), || "a loop's end cannot read memory or a pointee".into())?;
        end.walk(&mut |part| self.lock(part.variable(), Restriction::ReadOnly));
        self.locks.push((self.variables.len(), Restriction::ReadOnly));
        self.body(body, [(counter, ty)])?;
        self.locks.truncate(locks);
        Ok(())
    }

    fn return_of(&mut self, value: Option<&Expr>) -> Result<(), Invalid> {
        self.require(self.exits.may_return, || "`return` cannot stand in a `finally`".into())?;
        match (value, &self.program[self.current].result) {
            (Some(value), Some(result)) => self.value_of_type(value, result),
            (None, None) => Ok(()),
            _ => self.require(false, || "`return` has a value just where its function has a result".into()),
        }
    }

    fn call(&mut self, call: &'p Call) -> Result<(), Invalid> {
        let is_recursive = call.callee == self.current && !self.program[call.callee].is_inline();
        self.require(call.callee < self.current || is_recursive, || {
            "a function may call only earlier ones, and itself unless it is inline".into()
        })?;
        self.note(Feature::Recursion, is_recursive);
        let FunctionDef { name, parameters, lambda_parameters, .. } = &self.program[call.callee];
        let required = parameters.iter().filter(|parameter| parameter.default.is_none()).count();
        self.require((required..=parameters.len()).contains(&call.arguments.len()), || {
            format!("{name} has {} parameters, and is given {} arguments", parameters.len(), call.arguments.len())
        })?;
        for (index, (argument, parameter)) in call.arguments.iter().zip(parameters).enumerate() {
            self.value_of_type(argument, &parameter.ty)?;
            let Some(lent) = argument.lent_variable() else { continue };
            let is_named = |earlier: &Expr| earlier.any(&|part| part.variable() == Some(lent));
            self.require(!call.arguments[..index].iter().any(is_named), || lent_message(lent))?;
            self.lock(Some(lent), Restriction::Lent);
        }
        self.require(call.lambdas.len() == lambda_parameters.len(), || {
            format!("{name} takes {} lambdas, and {} `with` lines follow", lambda_parameters.len(), call.lambdas.len())
        })?;
        for (argument, parameter) in call.lambdas.iter().zip(lambda_parameters) {
            match argument {
                LambdaArgument::Forward(forwarded) => self.lambda_parameter(forwarded, parameter.arity)?,
                LambdaArgument::Literal(lambda) => {
                    self.define(&lambda.name)?;
                    self.require(lambda.parameters.len() == parameter.arity, || {
                        format!("{} must have {} parameters", lambda.name, parameter.arity)
                    })?;
                }
            }
        }
        self.exits = self.exits.only_return();
        call.literals()
            .try_for_each(|lambda| self.body(&lambda.body, lambda.parameters.iter().map(|name| (name, Type::I32))))
    }

    pub(super) fn arity(&self, name: &Name) -> Option<usize> {
        self.program[self.current]
            .lambda_parameters
            .iter()
            .find(|lambda| lambda.name == *name)
            .map(|lambda| lambda.arity)
    }

    fn lambda_parameter(&self, name: &Name, arity: usize) -> Result<(), Invalid> {
        self.require(self.arity(name) == Some(arity), || format!("there is no lambda parameter {name}({arity})"))
    }
}
