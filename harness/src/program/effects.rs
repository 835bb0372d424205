//! What a function needs of its callers: whether it suspends, and which of its lambdas it hands to an object.
//!
//! Code inside an object runs in another method than its function's. So it cannot suspend that function or return from
//! it, and nor can a lambda that may be invoked there. Kotlin calls the parameter for such a lambda `crossinline`.

use super::{Action, Body, FunctionDef, LambdaArgument, Program, Statement};
use crate::model::Name;

#[derive(Clone, Debug, Default)]
pub struct Effects {
    pub suspends: bool,
    /// For each lambda parameter, whether an object may invoke it.
    pub crossinline: Vec<bool>,
    /// It suspends or returns where it cannot.
    pub escapes_from_object: bool,
}

impl Program {
    /// By function. The program's calls must be valid.
    pub fn effects(&self) -> Vec<Effects> {
        let mut all = Vec::with_capacity(self.functions.len());
        for function in &self.functions {
            all.push(Effects::of(function, &all));
        }
        all
    }

    /// Whether it has an object, or a `return` in a lambda or a `try`. Only Kotlin has these.
    pub fn has_nonlocal_control(&self) -> bool {
        let mut found = false;
        self.walk(|Statement { action, .. }| {
            found |= matches!(action, Action::Object(_)) || leaves_lambda_or_try(action);
        });
        found
    }
}

/// Whether it is a call or a `try` with a `return` inside.
pub fn leaves_lambda_or_try(action: &Action) -> bool {
    let mut returns = false;
    if matches!(action, Action::Call(_) | Action::Try { .. }) {
        for body in action.bodies() {
            body.walk(&mut |inner| returns |= matches!(inner.action, Action::Return(_)));
        }
    }
    returns
}

impl Effects {
    /// `earlier` are those of the functions before it.
    pub(super) fn of(function: &FunctionDef, earlier: &[Self]) -> Self {
        let mut effects = Self { crossinline: vec![false; function.lambda_parameters.len()], ..Self::default() };
        effects.add(function, earlier, &function.body, false);
        effects
    }

    fn add(&mut self, function: &FunctionDef, earlier: &[Self], body: &Body, is_in_object: bool) {
        for Statement { action, .. } in &body.statements {
            let suspends = match action {
                // A call of itself adds nothing.
                Action::Call(call) => earlier.get(call.callee.0).is_some_and(|callee| callee.suspends),
                other => *other == Action::Suspend,
            };
            let may_suspend = suspends || matches!(action, Action::Call(call) if call.callee.0 == earlier.len());
            self.suspends |= suspends;
            self.escapes_from_object |= is_in_object && (may_suspend || matches!(action, Action::Return(_)));
            match action {
                Action::Invoke { lambda, .. } => self.pass(function, lambda, is_in_object),
                Action::Object(inner) => self.add(function, earlier, inner, true),
                Action::Call(call) if !call.lambdas.is_empty() => {
                    for (argument, &is_crossinline) in call.lambdas.iter().zip(&earlier[call.callee.0].crossinline) {
                        let is_in_object = is_in_object || is_crossinline;
                        match argument {
                            LambdaArgument::Forward(name) => self.pass(function, name, is_in_object),
                            LambdaArgument::Literal(lambda) => self.add(function, earlier, &lambda.body, is_in_object),
                        }
                    }
                }
                _ => {
                    for inner in action.bodies() {
                        self.add(function, earlier, inner, is_in_object);
                    }
                }
            }
        }
    }

    fn pass(&mut self, function: &FunctionDef, lambda: &Name, is_in_object: bool) {
        let index = function.lambda_parameters.iter().position(|parameter| parameter.name == *lambda);
        if let Some(index) = index {
            self.crossinline[index] |= is_in_object;
        }
    }
}
