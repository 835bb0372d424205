//! The rules that generated programs keep by construction, for written and reduced ones.

mod expressions;
mod statements;

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::effects::Effects;
use super::{Action, Expr, Feature, FunctionDef, FunctionId, ProbeId, Program, Shape, Type};
use crate::model::Name;

/// Go passes nine integers in registers, and no other machine more.
const REGISTER_ARGUMENTS: usize = 9;

/// A broken rule.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Invalid {
    /// Counts function headers and statements in source order, from 0.
    pub(in crate::program) ordinal: usize,
    message: String,
}

impl Program {
    pub fn validate(&self) -> Result<(), Invalid> {
        Validator::new(self).program()
    }

    /// Of a valid program.
    pub fn features(&self) -> BTreeSet<Feature> {
        let mut validator = Validator::new(self);
        _ = validator.program();
        validator.features
    }

    /// The type of each expression of a valid program, by the expression's address.
    pub fn expression_types(&self) -> FxHashMap<*const Expr, Type> {
        let mut validator = Validator { types: Some(FxHashMap::default()), ..Validator::new(self) };
        _ = validator.program();
        validator.types.unwrap_or_default()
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
    exits: Exits<'p>,
    /// Those of the functions checked so far.
    effects: Vec<Effects>,
    features: BTreeSet<Feature>,
    types: Option<FxHashMap<*const Expr, Type>>,
}

/// What may not be done with a variable for a while.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Restriction {
    /// A loop depends on it, or it is a receiver or what an arm has bound.
    ReadOnly,
    /// While a pointer to it lives, it is not named. So each pointer is the only way to its pointee, as Rust demands.
    Lent,
}

/// The jumps that may stand here.
#[derive(Clone, Default)]
struct Exits<'p> {
    may_break: bool,
    may_continue: bool,
    may_return: bool,
    labels: Vec<&'p Name>,
}

impl Exits<'_> {
    /// For a body that only `return` may leave.
    fn only_return(&self) -> Self {
        Self { may_return: self.may_return, ..Self::default() }
    }
}

impl<'p> Validator<'p> {
    fn new(program: &'p Program) -> Self {
        let (seen, callables, probes, variables, block_start, locks, exits, effects, features, types) =
            Default::default();
        let current = FunctionId(0);
        Self {
            program,
            current,
            seen,
            callables,
            probes,
            variables,
            block_start,
            locks,
            exits,
            effects,
            features,
            types,
        }
    }

    fn program(&mut self) -> Result<(), Invalid> {
        self.require(!self.program.functions.is_empty(), || "the program has no function".into())?;
        self.program.function_ids().try_for_each(|id| self.function(id))
    }

    fn note(&mut self, feature: Feature, is_present: bool) {
        if is_present {
            self.features.insert(feature);
        }
    }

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
        self.passed_types(function)?;
        let last = function.body.statements.last().map(|statement| &statement.action);
        self.require(function.result.is_none() || matches!(last, Some(Action::Return(_))), || {
            format!("{name} has a result, so it must end in `return`")
        })?;
        self.locks = if function.method { vec![(0, Restriction::ReadOnly)] } else { Vec::new() };
        self.exits = Exits { may_return: true, ..Exits::default() };
        self.body(&function.body, parameters.iter().map(|parameter| (&parameter.name, parameter.ty.clone())))?;
        self.effects.push(Effects::of(function, &self.effects));
        self.require(!self.effects[id.0].escapes_from_object, || {
            format!("{name} suspends or returns inside an object, or in a lambda that an object may invoke")
        })
    }

    fn passed_types(&mut self, function: &FunctionDef) -> Result<(), Invalid> {
        for ty in function.parameters.iter().map(|parameter| &parameter.ty).chain(&function.result) {
            let may_point = function.result.as_ref() != Some(ty);
            let is_passed = (ty.is_copyable() || (may_point && ty.pointee().is_some())) && *ty != Type::UNIT;
            let flaw = match ty.flaw() {
                None if !is_passed => Some("it cannot be passed or returned"),
                flaw => flaw,
            };
            self.require(flaw.is_none(), || format!("{ty} is no type for {}: {}", function.name, flaw.unwrap_or("")))?;
            Feature::add_of_type(ty, &mut self.features);
            self.note(Feature::ArrayCopy, ty.shape() == Some(Shape::Array));
        }
        self.note(Feature::CompoundResult, function.result.as_ref().is_some_and(|result| result.shape().is_some()));
        self.note(Feature::StackArguments, function.parameters.len() > REGISTER_ARGUMENTS);
        let is_entry = self.program.functions.last().is_some_and(|entry| entry.name == function.name);
        let callee = function.body.last_callee().and_then(|id| self.program.functions.get(id.0));
        self.note(
            Feature::TailCall,
            !is_entry && !function.is_inline() && callee.is_some_and(|callee| !callee.is_inline()),
        );
        Ok(())
    }

    fn define(&mut self, name: &'p Name) -> Result<(), Invalid> {
        let is_new = self.callables.insert(name);
        self.require(!name.is_empty(), || "a name cannot be empty".into())?;
        self.require(is_new, || format!("there is already a function or lambda named {name}"))
    }

    fn declare(&mut self, name: &'p Name, ty: Type) -> Result<(), Invalid> {
        let is_new = self.variables[self.block_start..].iter().all(|(declared, _)| *declared != name)
            && self.arity(name).is_none();
        self.variables.push((name, ty));
        self.require(!name.is_empty(), || "a name cannot be empty".into())?;
        self.require(is_new, || format!("{name} is already declared in this block, or is a lambda parameter"))
    }
}
