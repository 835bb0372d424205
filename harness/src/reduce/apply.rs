//! Carries out a set of edits on a copy of a case.

use super::edit::{Edit, Modifier, StatementIndex};
use super::repair::repair;
use super::reshape::reshape;
use super::splice::{FreshNames, splice};
use super::values;
use crate::model::Name;
use crate::program::{
    Action, Body, Call, Case, CountedLoop, Expr, FileId, FunctionDef, FunctionId, Inlining, Lambda, LambdaArgument,
    Operator, Program, Statement,
};

/// The edited case, if it is valid.
pub fn apply(original: &Case, edits: &[Edit]) -> Option<Case> {
    let mut case = original.clone();
    let program = &mut case.program;
    let mut index = 0;
    let mut names = if original.program.computes() { Some(FreshNames::of(&original.program)) } else { None };
    for id in 0..program.functions.len() {
        let (earlier, rest) = program.functions.split_at_mut(id);
        StatementEditor { edits, earlier, index: &mut index, names: names.as_mut() }.body(&mut rest[0].body);
    }
    let mut entry = FunctionId(program.functions.len() - 1);
    // First, so that the other edits reach its arguments.
    if let Some(Edit::CallFromEntry(call)) = edits.iter().find(|edit| matches!(edit, Edit::CallFromEntry(_))) {
        program.functions[entry.0].body = Body::of(Action::Call(call.clone()));
    }
    for edit in edits {
        match edit {
            Edit::MakeEntry(id) => entry = entry.min(*id),
            Edit::RemoveChoice(key) => _ = case.dialect.remove(key),
            _ => edit_program(program, edit),
        }
    }
    if entry.0 + 1 < program.functions.len() {
        make_entry(program, entry);
    }
    // A function goes when it loses its last caller. One that never had any may be the one that fails.
    let were_reached = original.program.reached(|_| false);
    let is_removed = |id| edits.contains(&Edit::RemoveFunction(id)) || edits.contains(&Edit::RemoveProgram);
    let kept = program.reached(|id| !were_reached[id.0] && !is_removed(id));
    program.keep_functions(&kept);
    repair(program);
    // Last, since it changes the numbers of the nodes that other edits name.
    for edit in edits {
        if let Edit::Reshape(ty, how) = edit
            && program.validate().is_ok()
        {
            reshape(program, ty, *how);
            repair(program);
        }
    }
    let is_physical = |name: &Name| program.functions.iter().any(|found| found.name == *name && found.is_physical());
    let mut steps = 0..;
    case.layout.retain(|step| {
        steps.next().is_some_and(|index| !edits.contains(&Edit::RemoveStep(index))) && is_physical(&step.function)
    });
    (case.program.validate().is_ok() && case.compile().is_ok()).then_some(case)
}

/// Carries out an edit of declarations or of the whole program. Any other does nothing here.
fn edit_program(program: &mut Program, edit: &Edit) {
    match edit {
        Edit::RemoveProgram => {
            for function in &mut program.functions {
                function.body.statements.clear();
            }
        }
        Edit::RemoveParameter(id, name) => remove_parameter(program, *id, name),
        Edit::RemoveLambdaParameter(id, name) => remove_lambda_parameter(program, *id, name),
        Edit::RemoveLambdaArguments => remove_lambda_arguments(program),
        Edit::Clear(id, modifier) => clear(program, *id, *modifier),
        Edit::MergeFiles => {
            for function in &mut program.functions {
                function.file = FileId(0);
            }
        }
        Edit::JoinUnits => program.separate_units = false,
        Edit::Retype(from, to) => program.retype(*from, *to),
        _ => {}
    }
}

struct StatementEditor<'a> {
    edits: &'a [Edit],
    /// Already edited.
    earlier: &'a [FunctionDef],
    index: &'a mut StatementIndex,
    /// For a program that computes.
    names: Option<&'a mut FreshNames>,
}

impl StatementEditor<'_> {
    fn body(&mut self, body: &mut Body) {
        let mut inlined = Vec::new();
        for mut statement in std::mem::take(&mut body.statements) {
            let index = *self.index;
            *self.index += 1;
            for inner in statement.action.bodies_mut() {
                self.body(inner);
            }
            let has = |edit: Edit| self.edits.contains(&edit);
            values::replace(&mut statement.action, |node| {
                self.edits.iter().find_map(|edit| match edit {
                    Edit::ReplaceExpression(target, at, new) if (*target, *at) == (index, node) => Some(new.clone()),
                    _ => None,
                })
            });
            if has(Edit::Simplify(index)) {
                simplify(&mut statement.action);
            }
            let kept = (0..statement.action.bodies().len()).find(|&kept| has(Edit::KeepBody(index, kept)));
            if let (Action::Switch(switch), None) = (&mut statement.action, kept) {
                let mut arms = 0..;
                switch.arms.retain(|_| arms.next().is_some_and(|arm| !has(Edit::RemoveArm(index, arm))));
            }
            match &statement.action {
                _ if has(Edit::RemoveStatement(index)) => {}
                action if let Some(kept) = kept => body.statements.extend_from_slice(&action.bodies()[kept].statements),
                Action::Call(call) if has(Edit::RemoveFunction(call.callee)) => {}
                Action::Let { name, value } if has(Edit::InlineVariable(index)) => {
                    inlined.push((name.clone(), value.clone()))
                }
                action if has(Edit::Unwrap(index)) => {
                    if let Action::For(CountedLoop { counter, start, .. }) = action {
                        body.push(Action::Let { name: counter.clone(), value: start.clone() });
                    }
                    body.statements.extend(action.bodies().into_iter().flat_map(|inner| inner.statements.clone()));
                }
                Action::Call(call)
                    if has(Edit::Splice(index))
                        && let Some(callee) = self.earlier.get(call.callee.0) =>
                {
                    body.statements.extend(splice(callee, call, statement.spot, self.names.as_deref_mut()));
                }
                _ => body.statements.push(statement),
            }
        }
        for (name, value) in inlined.iter().rev() {
            inline_variable(body, name, value);
        }
    }
}

/// An assignment to the variable goes, unless its value is another variable.
fn inline_variable(body: &mut Body, name: &Name, value: &Expr) {
    body.for_each_action(|action| {
        let first = usize::from(
            value.root_variable().is_none() && matches!(action, Action::Set { target: Expr::Variable(_), .. }),
        );
        for expr in action.expressions_mut().into_iter().skip(first) {
            expr.rewrite(&mut |part| match (&*part, value.operands()) {
                (Expr::Variable(variable), _) if variable == name => *part = value.clone(),
                (Expr::Pointee(pointer), [target]) if pointer == name => *part = target.clone(),
                (Expr::Apply(Operator::Field(index), whole), _)
                    if let [Expr::Apply(Operator::Make(_), fields)] = &whole[..] =>
                {
                    *part = fields.get(*index).cloned().unwrap_or(Expr::short(1));
                }
                _ => {}
            });
        }
    });
}

fn simplify(action: &mut Action) {
    match action {
        Action::If { otherwise: otherwise @ Some(_), .. } => *otherwise = None,
        Action::Let { value, .. } | Action::Work(value) | Action::If { condition: value, .. } => {
            *value = Expr::short(1)
        }
        Action::Call(Call { arguments, .. }) | Action::Invoke { arguments, .. } => arguments.fill(Expr::short(1)),
        Action::Loop { count, .. } => *count = 1,
        Action::Switch(switch) => {
            for arm in &mut switch.arms {
                arm.falls_through = false;
                arm.values.truncate(1);
            }
        }
        _ => {}
    }
}

fn for_each_call(program: &mut Program, callee: FunctionId, mut visit: impl FnMut(&mut Call)) {
    program.for_each_action(|action| match action {
        Action::Call(call) if call.callee == callee => visit(call),
        _ => {}
    });
}

fn remove_parameter(program: &mut Program, id: FunctionId, name: &Name) {
    let function = &mut program.functions[id.0];
    let Some(index) = function.parameters.iter().position(|parameter| parameter.name == *name) else { return };
    function.parameters.remove(index);
    function.method &= index > 0;
    for_each_call(program, id, |call| {
        if index < call.arguments.len() {
            call.arguments.remove(index);
        }
    });
}

fn remove_lambda_parameter(program: &mut Program, id: FunctionId, name: &Name) {
    let function = &mut program.functions[id.0];
    let Some(index) = function.lambda_parameters.iter().position(|lambda| lambda.name == *name) else { return };
    let arity = function.lambda_parameters.remove(index).arity;
    function.body.for_each_body(&mut |body| {
        body.statements
            .retain(|statement| !matches!(&statement.action, Action::Invoke { lambda, .. } if lambda == name));
        for Statement { spot, action } in &mut body.statements {
            let Action::Call(call) = action else { continue };
            for argument in call.lambdas.iter_mut().filter(|given| **given == LambdaArgument::Forward(name.clone())) {
                let parameters = (0..arity).map(|index| format!("unused{index}").into()).collect();
                let body = Body { statements: Vec::new(), close: *spot };
                *argument = LambdaArgument::Literal(Lambda { name: "empty".into(), spot: *spot, parameters, body });
            }
        }
    });
    for_each_call(program, id, |call| _ = call.lambdas.remove(index));
}

fn remove_lambda_arguments(program: &mut Program) {
    for lambda in program.functions.iter_mut().flat_map(|function| &mut function.lambda_parameters) {
        lambda.arity = 0;
    }
    program.for_each_action(|action| match action {
        Action::Invoke { arguments, .. } => arguments.clear(),
        Action::Call(call) => {
            for argument in &mut call.lambdas {
                if let LambdaArgument::Literal(lambda) = argument {
                    lambda.parameters.clear();
                }
            }
        }
        _ => {}
    });
}

fn clear(program: &mut Program, id: FunctionId, modifier: Modifier) {
    let function = &mut program.functions[id.0];
    match modifier {
        Modifier::Optional => function.inlining = Inlining::Always,
        Modifier::Local => function.local = false,
        Modifier::Standalone => function.standalone = false,
        Modifier::InlineOnly => function.inline_only = false,
        Modifier::Method => function.method = false,
        Modifier::Defaults => {
            for parameter in &mut function.parameters {
                parameter.default = None;
            }
            let count = function.parameters.len();
            for_each_call(program, id, |call| call.arguments.resize(count, Expr::short(1)));
        }
    }
}

fn make_entry(program: &mut Program, id: FunctionId) {
    let name = program.functions[program.functions.len() - 1].name.clone();
    program.functions.truncate(id.0 + 1);
    for lambda in program[id].lambda_parameters.clone() {
        remove_lambda_parameter(program, id, &lambda.name);
    }
    let entry = &mut program.functions[id.0];
    (entry.name, entry.inlining, entry.parameters) = (name, Inlining::Never, Vec::new());
    (entry.local, entry.standalone, entry.inline_only, entry.method) = (false, false, false, false);
}
