//! The rules that generated programs keep by construction, for written and reduced ones.

use rustc_hash::FxHashSet;

use super::{Action, Body, Call, Expr, FunctionDef, FunctionId, LambdaArgument, ProbeId, Program};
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
        let mut checker = Checker {
            program: self,
            current: FunctionId(0),
            seen: 0,
            callables: FxHashSet::default(),
            probes: FxHashSet::default(),
            blocks: Vec::new(),
        };
        if self.functions.is_empty() {
            return checker.require(false, || "the program has no function".into());
        }
        self.function_ids().try_for_each(|id| checker.function(id))
    }
}

struct Checker<'p> {
    program: &'p Program,
    current: FunctionId,
    seen: usize,
    callables: FxHashSet<&'p Name>,
    probes: FxHashSet<ProbeId>,
    blocks: Vec<FxHashSet<&'p Name>>,
}

impl<'p> Checker<'p> {
    fn require(&self, holds: bool, message: impl FnOnce() -> String) -> Result<(), Invalid> {
        if holds { Ok(()) } else { Err(Invalid { ordinal: self.seen.saturating_sub(1), message: message() }) }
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
        self.body(&function.body, parameters.iter().map(|parameter| &parameter.name))
    }

    fn define(&mut self, name: &'p Name) -> Result<(), Invalid> {
        let is_new = self.callables.insert(name);
        self.require(!name.is_empty(), || "a name cannot be empty".into())?;
        self.require(is_new, || format!("there is already a function or lambda named {name}"))
    }

    fn declare(&mut self, name: &'p Name) -> Result<(), Invalid> {
        let is_new = self.blocks.last_mut().is_some_and(|block| block.insert(name)) && self.arity(name).is_none();
        self.require(!name.is_empty(), || "a name cannot be empty".into())?;
        self.require(is_new, || format!("{name} is already declared in this block, or is a lambda parameter"))
    }

    fn body(&mut self, body: &'p Body, parameters: impl IntoIterator<Item = &'p Name>) -> Result<(), Invalid> {
        self.blocks.push(FxHashSet::default());
        parameters.into_iter().try_for_each(|name| self.declare(name))?;
        for statement in &body.statements {
            self.seen += 1;
            self.action(&statement.action)?;
        }
        self.blocks.pop();
        Ok(())
    }

    fn action(&mut self, action: &'p Action) -> Result<(), Invalid> {
        match action {
            Action::Let { name, value } => {
                self.value(value)?;
                // In C that would read the new variable, in Kotlin the old one.
                self.require(!matches!(value, Expr::Variable(read) if read == name), || {
                    format!("the new {name} cannot be set from the old")
                })?;
                self.declare(name)?;
            }
            Action::Work(value) | Action::If { condition: value, .. } => self.value(value)?,
            Action::Probe(probe) => {
                let is_new = self.probes.insert(*probe);
                self.require(is_new, || format!("there is already a probe {}", probe.0))?;
            }
            Action::Loop { count, .. } => self.require(*count > 0, || "a loop runs at least once".into())?,
            Action::Call(call) => return self.call(call),
            Action::Invoke { lambda, arguments } => {
                self.lambda_parameter(lambda, arguments.len())?;
                arguments.iter().try_for_each(|argument| self.value(argument))?;
            }
            Action::Block(_) | Action::Try { .. } | Action::Suspend => {}
        }
        action.bodies().into_iter().try_for_each(|body| self.body(body, []))
    }

    fn call(&mut self, call: &'p Call) -> Result<(), Invalid> {
        self.require(call.callee < self.current, || "a function may call only earlier ones".into())?;
        let FunctionDef { name, parameters, lambda_parameters, .. } = &self.program[call.callee];
        let required = parameters.iter().filter(|parameter| parameter.default.is_none()).count();
        self.require((required..=parameters.len()).contains(&call.arguments.len()), || {
            format!("{name} has {} parameters, and is given {} arguments", parameters.len(), call.arguments.len())
        })?;
        call.arguments.iter().try_for_each(|argument| self.value(argument))?;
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
        call.literals().try_for_each(|lambda| self.body(&lambda.body, &lambda.parameters))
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

    fn value(&self, value: &Expr) -> Result<(), Invalid> {
        let Expr::Variable(name) = value else { return Ok(()) };
        self.require(self.blocks.iter().any(|block| block.contains(name)), || {
            format!("there is no variable {name} here")
        })
    }
}
