//! Says why a written or reduced program cannot be printed in a language.

use super::Language;
use crate::model::Name;
use crate::program::{Abilities, Action, Body, Program, Type};

/// What the program has that keeps `emit` from printing it. Anything else that a language lacks has a stand-in.
pub fn lacks(language: &dyn Language, program: &Program) -> Option<&'static str> {
    let Abilities { pointers_and_structs, changes_parameters, changes_captures, .. } = language.abilities();
    let (mut has_pointer_or_struct, mut changes_parameter, mut changes_capture) = (false, false, false);
    for function in &program.functions {
        let parameters = || function.parameters.iter();
        has_pointer_or_struct |= parameters().any(|parameter| !matches!(parameter.ty, Type::Int(_)));
        changes_parameter |= !changed_outside(&function.body).is_empty();
    }
    program.walk(|statement| {
        has_pointer_or_struct |= statement.action.expressions().iter().any(|expr| expr.makes_pointer_or_struct());
        let Action::Call(call) = &statement.action else { return };
        for lambda in call.literals() {
            for name in changed_outside(&lambda.body) {
                *(if lambda.parameters.contains(name) { &mut changes_parameter } else { &mut changes_capture }) = true;
            }
        }
    });
    let has_lambdas = program.functions.iter().any(|function| !function.lambda_parameters.is_empty());
    let lacking = [
        (has_lambdas && !language.constructs().lambdas, "lambdas"),
        (
            program.has_nonlocal_control() && !language.constructs().nonlocal_control,
            "objects, or returns from a lambda or a `try`",
        ),
        (has_pointer_or_struct && !pointers_and_structs, "pointers or structs"),
        (changes_parameter && !changes_parameters, "parameters that change"),
        (changes_capture && !changes_captures, "lambdas that change the variables around them"),
    ];
    lacking.into_iter().find_map(|(is_lacking, what)| is_lacking.then_some(what))
}

/// The variables that `body` changes, or takes the address of, and does not declare.
fn changed_outside(body: &Body) -> Vec<&Name> {
    let mut changed = Vec::new();
    for action in body.statements.iter().rev().map(|statement| &statement.action) {
        changed.retain(|&name| Some(name) != action.declared());
        changed.extend(action.changed());
        match action {
            Action::Call(call) => call.literals().for_each(|lambda| {
                changed
                    .extend(changed_outside(&lambda.body).into_iter().filter(|name| !lambda.parameters.contains(name)));
            }),
            _ => changed.extend(action.bodies().into_iter().flat_map(changed_outside)),
        }
    }
    changed
}
