//! The rules that generated programs keep by construction, for written and reduced ones.

use rustc_hash::FxHashSet;

use super::effects::Effects;
use super::{
    Action, Body, Call, CountedLoop, Expr, FunctionDef, FunctionId, IntType, LambdaArgument, Operator, ProbeId,
    Program, Type,
};
use crate::model::Name;

/// A broken rule.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Invalid {
    /// Counts function headers and statements in source order, from 0.
    pub(super) ordinal: usize,
    message: String,
}

impl Program {
    pub fn validate(&self) -> Result<(), Invalid> {
        let mut checker = Validator {
            program: self,
            current: FunctionId(0),
            seen: 0,
            callables: FxHashSet::default(),
            probes: FxHashSet::default(),
            variables: Vec::new(),
            block_start: 0,
            locks: Vec::new(),
            exits: Exits::default(),
            effects: Vec::new(),
        };
        if self.functions.is_empty() {
            return checker.require(false, || "the program has no function".into());
        }
        self.function_ids().try_for_each(|id| checker.function(id))
    }
}

struct Validator<'p> {
    program: &'p Program,
    current: FunctionId,
    seen: usize,
    callables: FxHashSet<&'p Name>,
    probes: FxHashSet<ProbeId>,
    /// Those in scope, outermost first.
    variables: Vec<(&'p Name, Type)>,
    /// Where the innermost block's own start in `variables`.
    block_start: usize,
    /// With indexes into `variables`.
    locks: Vec<(usize, Restriction)>,
    exits: Exits,
    /// Those of the functions checked so far.
    effects: Vec<Effects>,
}

/// What may not be done with a variable for a while.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Restriction {
    /// A loop depends on it, or it is a receiver.
    ReadOnly,
    /// While a pointer to it lives, it is not named. So each pointer is the only way to its pointee, as Rust demands.
    Lent,
}

/// The jumps that may stand here.
#[derive(Clone, Copy, Default)]
struct Exits {
    may_break: bool,
    may_return: bool,
}

impl<'p> Validator<'p> {
    fn require(&self, holds: bool, message: impl FnOnce() -> String) -> Result<(), Invalid> {
        if holds { Ok(()) } else { Err(self.invalid(message())) }
    }

    fn invalid(&self, message: String) -> Invalid {
        Invalid { ordinal: self.seen.saturating_sub(1), message }
    }

    fn function(&mut self, id: FunctionId) -> Result<(), Invalid> {
        let function @ FunctionDef { name, parameters, lambda_parameters, .. } = &self.program[id];
        self.current = id;
        self.seen += 1;
        self.define(name)?;
        self.require(function.file.0 < self.program.files.len(), || format!("{name} is in no file"))?;
        let is_entry = id.0 + 1 == self.program.functions.len();
        self.require(!(is_entry && function.is_inline()), || {
            format!("{name} is the last function, so the entry, and cannot be inline")
        })?;
        let needs_inlining = function.standalone || function.inline_only || !lambda_parameters.is_empty();
        self.require(function.is_inline() || !needs_inlining, || {
            format!("{name} is not inline, so it cannot take lambdas or be standalone or inline-only")
        })?;
        self.require(!function.local || !(function.is_inline() || function.method || is_entry), || {
            format!("{name} is inline, a method or the entry, so it cannot be local")
        })?;
        let has_receiver = parameters.first().is_some_and(|receiver| receiver.default.is_none());
        self.require(!function.method || has_receiver, || {
            format!("the method {name} needs a first parameter without a default")
        })?;
        self.require(parameters.is_sorted_by_key(|parameter| parameter.default.is_some()), || {
            format!("the parameters of {name} that have a default must come last")
        })?;
        let mut lambdas = FxHashSet::default();
        for lambda in lambda_parameters {
            self.require(lambdas.insert(&lambda.name), || format!("{} is declared twice", lambda.name))?;
        }
        for (index, parameter) in parameters.iter().enumerate() {
            let must_be_i32 = is_entry || parameter.default.is_some() || (function.method && index == 0);
            self.require(!must_be_i32 || parameter.ty == Type::I32, || {
                format!(
                    "{} must be an i32, as a receiver, a parameter with a default or one of the entry",
                    parameter.name
                )
            })?;
        }
        let last = function.body.statements.last().map(|statement| &statement.action);
        self.require(function.result.is_none() || matches!(last, Some(Action::Return(_))), || {
            format!("{name} has a result, so it must end in `return`")
        })?;
        self.locks = function.method.then_some((0, Restriction::ReadOnly)).into_iter().collect();
        self.exits = Exits { may_break: false, may_return: true };
        self.body(&function.body, parameters.iter().map(|parameter| (&parameter.name, parameter.ty.clone())))?;
        self.effects.push(Effects::of(function, &self.effects));
        self.require(!self.effects[id.0].escapes_from_object, || {
            format!("{name} suspends or returns inside an object, or in a lambda that an object may invoke")
        })
    }

    fn define(&mut self, name: &'p Name) -> Result<(), Invalid> {
        let is_new = self.callables.insert(name);
        self.require(!name.is_empty(), || "a name cannot be empty".into())?;
        self.require(is_new, || format!("there is already a function or lambda named {name}"))
    }

    fn declare(&mut self, name: &'p Name, ty: Type) -> Result<(), Invalid> {
        let is_new =
            self.variables[self.block_start..].iter().all(|(own, _)| *own != name) && self.arity(name).is_none();
        self.variables.push((name, ty));
        self.require(!name.is_empty(), || "a name cannot be empty".into())?;
        self.require(is_new, || format!("{name} is already declared in this block, or is a lambda parameter"))
    }

    fn body(&mut self, body: &'p Body, parameters: impl IntoIterator<Item = (&'p Name, Type)>) -> Result<(), Invalid> {
        let (outer_start, locks) = (std::mem::replace(&mut self.block_start, self.variables.len()), self.locks.len());
        parameters.into_iter().try_for_each(|(name, ty)| self.declare(name, ty))?;
        for statement in &body.statements {
            self.seen += 1;
            let exits = self.exits;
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
                format!("{name} cannot change here: it is a receiver, or a loop's counter or end")
            })?;
        }
        match action {
            Action::Let { name, value } => {
                let ty = self.value(value)?;
                self.lock(value.lent_variable(), Restriction::Lent);
                self.declare_from(name, ty, action)?;
            }
            Action::Set { target, value } => {
                self.require(
                    target.variable().is_some() || matches!(target, Expr::Apply(Operator::Memory, _)),
                    || "only a variable, a field, a pointee or a cell of memory can be set".into(),
                )?;
                self.value_of_type(value, &self.value(target)?)?;
            }
            Action::Work(value) | Action::If { condition: value, .. } => _ = self.int(value)?,
            Action::Probe(probe) => {
                let is_new = self.probes.insert(*probe);
                self.require(is_new, || format!("there is already a probe {}", probe.0))?;
            }
            Action::Loop { count, .. } => {
                self.require(*count > 0, || "a loop runs at least once".into())?;
                self.exits.may_break = true;
            }
            Action::For(counted) => return self.counted_loop(counted),
            Action::Break => self.require(self.exits.may_break, || {
                "`break` needs a loop around it, with no lambda, object or `try` between".into()
            })?,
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
                self.exits.may_break = false;
            }
            Action::Block(_) | Action::Suspend => {}
        }
        action.bodies().into_iter().try_for_each(|body| self.body(body, []))
    }

    fn call_with_result(&mut self, call: &'p Call, action: &Action) -> Result<(), Invalid> {
        let (locks, ordinal) = (self.locks.len(), self.seen);
        self.call(call)?;
        self.locks.truncate(locks);
        // Errors about the result belong to the call's line, not to the last of its lambdas.
        let seen = std::mem::replace(&mut self.seen, ordinal);
        if let Some(name) = &call.result {
            let FunctionDef { name: callee, result, .. } = &self.program[call.callee];
            self.require(result.is_some(), || format!("{callee} returns nothing"))?;
            self.declare_from(name, Type::Int(result.unwrap_or(IntType::I32)), action)?;
        }
        self.seen = seen;
        Ok(())
    }

    fn try_finally(&mut self, body: &'p Body, finally: &'p Body) -> Result<(), Invalid> {
        self.exits.may_break = false;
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
        let (ty, locks) = (Type::Int(self.int(start)?), self.locks.len());
        self.value_of_type(end, &ty)?;
        self.require(*step != 0 && *step != i8::MIN, || "a step is from -127 to 127, and not 0".into())?;
        // Some languages compute the end once, and others before each turn.
        let may_change = |part: &Expr| matches!(part, Expr::Pointee(_) | Expr::Apply(Operator::Memory, _));
        self.require(!end.any(&may_change), || "a loop's end cannot read memory or a pointee".into())?;
        end.walk(&mut |part| self.lock(part.variable(), Restriction::ReadOnly));
        self.locks.push((self.variables.len(), Restriction::ReadOnly));
        self.exits.may_break = true;
        self.body(body, [(counter, ty)])?;
        self.locks.truncate(locks);
        Ok(())
    }

    fn return_of(&self, value: Option<&Expr>) -> Result<(), Invalid> {
        self.require(self.exits.may_return, || "`return` cannot stand in a `finally`".into())?;
        match (value, self.program[self.current].result) {
            (Some(value), Some(result)) => self.value_of_type(value, &Type::Int(result)),
            (None, None) => Ok(()),
            _ => self.require(false, || "`return` has a value just where its function has a result".into()),
        }
    }

    fn call(&mut self, call: &'p Call) -> Result<(), Invalid> {
        self.require(call.callee < self.current, || "a function may call only earlier ones".into())?;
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
        self.exits.may_break = false;
        call.literals()
            .try_for_each(|lambda| self.body(&lambda.body, lambda.parameters.iter().map(|name| (name, Type::I32))))
    }

    fn arity(&self, name: &Name) -> Option<usize> {
        self.program[self.current]
            .lambda_parameters
            .iter()
            .find(|lambda| lambda.name == *name)
            .map(|lambda| lambda.arity)
    }

    fn lambda_parameter(&self, name: &Name, arity: usize) -> Result<(), Invalid> {
        self.require(self.arity(name) == Some(arity), || format!("there is no lambda parameter {name}({arity})"))
    }

    fn index_of(&self, name: &Name) -> Option<usize> {
        self.variables.iter().rposition(|(own, _)| *own == name)
    }

    fn lock(&mut self, name: Option<&Name>, lock: Restriction) {
        self.locks.extend(name.and_then(|name| self.index_of(name)).map(|index| (index, lock)));
    }

    fn is_locked(&self, name: &Name, lock: Restriction) -> bool {
        self.index_of(name).is_some_and(|index| self.locks.contains(&(index, lock)))
    }

    fn value(&self, value: &Expr) -> Result<Type, Invalid> {
        let mut lent = None;
        value.walk(&mut |part| lent = lent.or(part.variable().filter(|name| self.is_locked(name, Restriction::Lent))));
        lent.map_or(Ok(()), |name| Err(self.invalid(lent_message(name))))?;
        let lookup = |name: &Name| self.index_of(name).map(|index| &self.variables[index].1);
        value.ty(&lookup).map_err(|error| self.invalid(error.to_string()))
    }

    fn value_of_type(&self, value: &Expr, wanted: &Type) -> Result<(), Invalid> {
        let found = self.value(value)?;
        self.require(found == *wanted, || format!("expected a value of type {wanted}, found {value} of type {found}"))
    }

    fn int(&self, value: &Expr) -> Result<IntType, Invalid> {
        let found = self.value(value)?;
        found.as_int().ok_or_else(|| self.invalid(format!("expected an integer, found {value} of type {found}")))
    }
}

fn lent_message(name: &Name) -> String {
    format!("{name} cannot be named while there is a pointer to it")
}
