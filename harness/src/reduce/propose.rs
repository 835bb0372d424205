//! Lists the edits that may make a case smaller, and says what smaller means.

use super::edit::{Edit, Modifier};
use super::reshape::reshapings;
use super::values::{self, ObservedValues};
use crate::program::{Action, Case, FunctionDef, Inlining, Statement};

/// What reduction lowers. Every edit that changes anything lowers it, splicing a shared callee aside.
pub fn weight(case: &Case) -> usize {
    let program = &case.program;
    let mut weight =
        program.files.len() + usize::from(program.separate_units) + 8 * (case.layout.len() + case.dialect.len());
    for function in &program.functions {
        let types = function.parameters.iter().map(|parameter| &parameter.ty).chain(&function.result);
        weight += 24 + modifiers(function).count() + types.map(|ty| 10 + values::type_weight(ty)).sum::<usize>();
        weight += function.lambda_parameters.iter().map(|lambda| 8 + lambda.arity).sum::<usize>();
    }
    program.walk(|Statement { action, .. }| {
        let details = match action {
            Action::Loop { count, .. } => usize::from(*count),
            Action::Switch(switch) => {
                switch.arms.iter().map(|arm| arm.values.len() + usize::from(arm.falls_through)).sum()
            }
            _ => 0,
        };
        weight += 8
            + details
            + 4 * action.bodies().len()
            + action.expressions().into_iter().map(values::weight).sum::<usize>();
    });
    weight
}

fn modifiers(function: &FunctionDef) -> impl Iterator<Item = Modifier> {
    let all = [
        (Modifier::Optional, function.inlining == Inlining::Optional),
        (Modifier::Local, function.local),
        (Modifier::Standalone, function.standalone),
        (Modifier::InlineOnly, function.inline_only),
        (Modifier::Method, function.method),
        (Modifier::Defaults, function.parameters.iter().any(|parameter| parameter.default.is_some())),
    ];
    all.into_iter().filter_map(|(modifier, present)| present.then_some(modifier))
}

/// Every edit worth trying.
pub fn edits(case: &Case) -> Vec<Edit> {
    let mut edits = vec![Edit::MergeFiles, Edit::JoinUnits, Edit::RemoveLambdaArguments];
    edits.extend(values::retypings(&case.program));
    edits.extend(reshapings(&case.program));
    let observed = if case.program.computes() { Some(ObservedValues::of(&case.program)) } else { None };
    edits.extend((0..case.layout.len()).map(Edit::RemoveStep));
    edits.extend(case.dialect.keys().cloned().map(Edit::RemoveChoice));
    let mut index = 0;
    for (id, function) in case.program.function_ids().zip(&case.program.functions) {
        if id.0 + 1 < case.program.functions.len() {
            edits.extend([Edit::RemoveFunction(id), Edit::MakeEntry(id)]);
        }
        edits.extend(modifiers(function).map(|modifier| Edit::Clear(id, modifier)));
        edits.extend(function.parameters.iter().map(|parameter| Edit::RemoveParameter(id, parameter.name.clone())));
        edits.extend(
            function.lambda_parameters.iter().map(|lambda| Edit::RemoveLambdaParameter(id, lambda.name.clone())),
        );
        function.body.walk(&mut |statement| {
            edits.extend([Edit::RemoveStatement(index), Edit::Simplify(index)]);
            if !statement.action.bodies().is_empty() {
                edits.push(Edit::Unwrap(index));
            }
            if let Action::Switch(switch) = &statement.action {
                edits.extend((0..switch.arms.len()).map(|arm| Edit::RemoveArm(index, arm)));
            }
            if let Action::Switch(_) | Action::If { otherwise: Some(_), .. } = &statement.action {
                edits.extend((0..statement.action.bodies().len()).map(|kept| Edit::KeepBody(index, kept)));
            }
            if let Action::Call(_) = statement.action {
                edits.push(Edit::Splice(index));
            }
            if let Some(observed) = &observed {
                values::edits_of_statement(index, &statement.action, observed, &mut edits);
            }
            index += 1;
        });
    }
    edits
}
