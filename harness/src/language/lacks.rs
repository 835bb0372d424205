//! Says why a written or reduced program cannot be printed in a language.

use super::Language;
use crate::model::Name;
use crate::program::{Abilities, Action, Body, Program};

/// What the program has that keeps `emit` from printing it. Anything else that a language lacks has a stand-in.
pub fn lacks(language: &dyn Language, program: &Program) -> Option<&'static str> {
    let Abilities { lacks, changes_parameters, changes_captures, .. } = language.abilities();
    if let Some(feature) = program.features().into_iter().find(|feature| lacks.contains(feature)) {
        return Some(feature.description());
    }
    let mut changes_parameter = program.functions.iter().any(|function| !changed_outside(&function.body).is_empty());
    let mut changes_capture = false;
    program.walk(|statement| {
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
            Action::Call(call) => {
                for lambda in call.literals() {
                    changed.extend(
                        changed_outside(&lambda.body).into_iter().filter(|name| !lambda.parameters.contains(name)),
                    );
                }
            }
            _ => changed.extend(action.bodies().into_iter().flat_map(changed_outside)),
        }
    }
    changed
}
