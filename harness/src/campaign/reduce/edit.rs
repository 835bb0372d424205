//! The ways to make a case smaller. Edits name their targets in the unedited case, so any set of them applies at once.

use super::repair::{for_each_body, repair};
use crate::model::Name;
use crate::program::{
    Action, Body, Call, Case, Expr, FileId, FunctionDef, FunctionId, Inlining, Lambda, LambdaArgument, Program,
    Statement,
};

/// Counts the program's statements in source order.
type StatementIndex = usize;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Edit {
    /// Leaves an empty entry.
    RemoveProgram,
    /// Removes every call of the function, and so the function.
    RemoveFunction(FunctionId),
    MakeEntry(FunctionId),
    RemoveStatement(StatementIndex),
    /// Replaces a statement by the contents of its bodies.
    Unwrap(StatementIndex),
    /// Replaces a call by its callee's body.
    Splice(StatementIndex),
    /// Constants for variables, one turn for a loop, no `else`.
    Simplify(StatementIndex),
    RemoveParameter(FunctionId, Name),
    RemoveLambdaParameter(FunctionId, Name),
    /// No lambda takes arguments.
    RemoveLambdaArguments,
    Clear(FunctionId, Modifier),
    MergeFiles,
    RemoveStep(usize),
    RemoveChoice(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modifier {
    Optional,
    Standalone,
    InlineOnly,
    Method,
    Defaults,
}

impl Edit {
    /// Whether it is worth trying while the case is still large.
    pub fn is_coarse(&self) -> bool {
        use Edit::{MakeEntry, MergeFiles, RemoveChoice, RemoveFunction, RemoveStatement, RemoveStep};
        matches!(
            self,
            RemoveFunction(_) | MakeEntry(_) | RemoveStatement(_) | MergeFiles | RemoveStep(_) | RemoveChoice(_)
        )
    }
}

/// What reduction lowers. Every edit that changes anything lowers it, splicing a shared callee aside.
pub fn weight(case: &Case) -> usize {
    let values = |values: &[Expr]| values.iter().map(|value| 1 + usize::from(matches!(value, Expr::Variable(_)))).sum();
    let mut weight = case.program.files.len() + 8 * (case.layout.len() + case.dialect.len());
    for function in &case.program.functions {
        weight += 16 + 4 * function.parameters.len() + modifiers(function).count();
        weight += function.lambda_parameters.iter().map(|lambda| 8 + lambda.arity).sum::<usize>();
        function.body.walk(&mut |statement| {
            let own = match &statement.action {
                Action::Let { value, .. } | Action::Work(value) | Action::If { condition: value, .. } => {
                    values(std::slice::from_ref(value))
                }
                Action::Call(Call { arguments, .. }) | Action::Invoke { arguments, .. } => values(arguments),
                Action::Loop { count, .. } => usize::from(*count),
                _ => 0,
            };
            weight += 8 + own + 4 * statement.action.bodies().len();
        });
    }
    weight
}

fn modifiers(function: &FunctionDef) -> impl Iterator<Item = Modifier> {
    let all = [
        (Modifier::Optional, function.inlining == Inlining::Optional),
        (Modifier::Standalone, function.standalone),
        (Modifier::InlineOnly, function.inline_only),
        (Modifier::Method, function.method),
        (Modifier::Defaults, function.parameters.iter().any(|parameter| parameter.default.is_some())),
    ];
    all.into_iter().filter_map(|(modifier, present)| present.then_some(modifier))
}

/// Every edit worth trying.
pub fn edits(case: &Case) -> Vec<Edit> {
    let mut edits = vec![Edit::MergeFiles, Edit::RemoveLambdaArguments];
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
            edits.extend((!statement.action.bodies().is_empty()).then_some(Edit::Unwrap(index)));
            edits.extend(matches!(statement.action, Action::Call(_)).then_some(Edit::Splice(index)));
            index += 1;
        });
    }
    edits
}

/// The edited case, if it is valid.
pub fn apply(original: &Case, edits: &[Edit]) -> Option<Case> {
    let mut case = original.clone();
    let program = &mut case.program;
    let mut index = 0;
    for id in 0..program.functions.len() {
        let (earlier, rest) = program.functions.split_at_mut(id);
        StatementEditor { edits, earlier, index: &mut index }.body(&mut rest[0].body);
    }
    let mut entry = FunctionId(program.functions.len() - 1);
    for edit in edits {
        match edit {
            Edit::RemoveProgram => program.functions.iter_mut().for_each(|function| function.body.statements.clear()),
            Edit::MakeEntry(id) => entry = entry.min(*id),
            Edit::RemoveParameter(id, name) => remove_parameter(program, *id, name),
            Edit::RemoveLambdaParameter(id, name) => remove_lambda_parameter(program, *id, name),
            Edit::RemoveLambdaArguments => remove_lambda_arguments(program),
            Edit::Clear(id, modifier) => clear(program, *id, *modifier),
            Edit::MergeFiles => program.functions.iter_mut().for_each(|function| function.file = FileId(0)),
            Edit::RemoveChoice(key) => _ = case.dialect.remove(key),
            _ => {}
        }
    }
    if entry.0 + 1 < program.functions.len() {
        make_entry(program, entry);
    }
    // A function goes when it loses its last caller. One that never had any may be the one that fails.
    let were_reached = reached(&original.program, |_| false);
    let is_removed = |id| edits.contains(&Edit::RemoveFunction(id)) || edits.contains(&Edit::RemoveProgram);
    let kept = reached(program, |id| !were_reached[id.0] && !is_removed(id));
    keep_functions(program, &kept);
    repair(program);
    let is_physical = |name: &Name| program.functions.iter().any(|found| found.name == *name && found.is_physical());
    let mut steps = 0..;
    case.layout.retain(|step| {
        steps.next().is_some_and(|index| !edits.contains(&Edit::RemoveStep(index))) && is_physical(&step.function)
    });
    (case.program.validate().is_ok() && case.compile().is_ok()).then_some(case)
}

struct StatementEditor<'a> {
    edits: &'a [Edit],
    /// Already edited.
    earlier: &'a [FunctionDef],
    index: &'a mut StatementIndex,
}

impl StatementEditor<'_> {
    fn body(&mut self, body: &mut Body) {
        for mut statement in std::mem::take(&mut body.statements) {
            let index = *self.index;
            *self.index += 1;
            statement.action.bodies_mut().into_iter().for_each(|inner| self.body(inner));
            let has = |edit: Edit| self.edits.contains(&edit);
            if has(Edit::Simplify(index)) {
                simplify(&mut statement.action);
            }
            match &statement.action {
                _ if has(Edit::RemoveStatement(index)) => {}
                Action::Call(call) if has(Edit::RemoveFunction(call.callee)) => {}
                action if has(Edit::Unwrap(index)) => {
                    body.statements.extend(action.bodies().into_iter().flat_map(|inner| inner.statements.clone()));
                }
                Action::Call(call) if has(Edit::Splice(index)) => {
                    let callee = &self.earlier[call.callee.0];
                    let mut spliced = callee.body.clone();
                    substitute(&mut spliced, callee, call);
                    body.statements.extend(spliced.statements);
                }
                _ => body.statements.push(statement),
            }
        }
    }
}

fn simplify(action: &mut Action) {
    let constant = |value: &mut Expr| *value = Expr::Constant(1);
    match action {
        Action::If { otherwise: otherwise @ Some(_), .. } => *otherwise = None,
        Action::Let { value, .. } | Action::Work(value) | Action::If { condition: value, .. } => constant(value),
        Action::Call(Call { arguments, .. }) | Action::Invoke { arguments, .. } => {
            arguments.iter_mut().for_each(constant)
        }
        Action::Loop { count, .. } => *count = 1,
        _ => {}
    }
}

/// Puts the lambdas of `call` in the place of `callee`'s lambda parameters.
fn substitute(body: &mut Body, callee: &FunctionDef, call: &Call) {
    let given = |name: &Name| {
        callee.lambda_parameters.iter().position(|lambda| lambda.name == *name).map(|index| &call.lambdas[index])
    };
    for Statement { spot, mut action } in std::mem::take(&mut body.statements) {
        action.bodies_mut().into_iter().for_each(|inner| substitute(inner, callee, call));
        match &mut action {
            Action::Invoke { lambda, .. } => match given(lambda) {
                Some(LambdaArgument::Forward(outer)) => *lambda = outer.clone(),
                Some(LambdaArgument::Literal(literal)) => {
                    body.statements.extend_from_slice(&literal.body.statements);
                    continue;
                }
                None => {}
            },
            Action::Call(inner) => {
                for argument in &mut inner.lambdas {
                    if let LambdaArgument::Forward(name) = argument
                        && let Some(outer) = given(name)
                    {
                        *argument = outer.clone();
                    }
                }
            }
            _ => {}
        }
        body.statements.push(Statement { spot, action });
    }
}

fn for_each_action(program: &mut Program, mut visit: impl FnMut(&mut Action)) {
    for function in &mut program.functions {
        for_each_body(&mut function.body, &mut |body| {
            body.statements.iter_mut().for_each(|statement| visit(&mut statement.action));
        });
    }
}

fn for_each_call(program: &mut Program, callee: FunctionId, mut visit: impl FnMut(&mut Call)) {
    for_each_action(program, |action| match action {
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
    for_each_body(&mut function.body, &mut |body| {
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
    program
        .functions
        .iter_mut()
        .flat_map(|function| &mut function.lambda_parameters)
        .for_each(|lambda| lambda.arity = 0);
    for_each_action(program, |action| match action {
        Action::Invoke { arguments, .. } => arguments.clear(),
        Action::Call(call) => call.lambdas.iter_mut().for_each(|argument| {
            if let LambdaArgument::Literal(lambda) = argument {
                lambda.parameters.clear();
            }
        }),
        _ => {}
    });
}

fn clear(program: &mut Program, id: FunctionId, modifier: Modifier) {
    let function = &mut program.functions[id.0];
    match modifier {
        Modifier::Optional => function.inlining = Inlining::Always,
        Modifier::Standalone => function.standalone = false,
        Modifier::InlineOnly => function.inline_only = false,
        Modifier::Method => function.method = false,
        Modifier::Defaults => {
            function.parameters.iter_mut().for_each(|parameter| parameter.default = None);
            let count = function.parameters.len();
            for_each_call(program, id, |call| call.arguments.resize(count, Expr::Constant(1)));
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
    (entry.standalone, entry.inline_only, entry.method) = (false, false, false);
}

/// For each function, whether it is the entry or a root, or one of those comes to call it.
fn reached(program: &Program, is_root: impl Fn(FunctionId) -> bool) -> Vec<bool> {
    let mut reached: Vec<bool> = program.function_ids().map(is_root).collect();
    reached[program.functions.len() - 1] = true;
    for id in program.function_ids().rev() {
        if reached[id.0] {
            program[id].body.walk(&mut |statement| {
                if let Action::Call(call) = &statement.action {
                    reached[call.callee.0] = true;
                }
            });
        }
    }
    reached
}

fn keep_functions(program: &mut Program, kept: &[bool]) {
    let mut flags = kept.iter();
    program.functions.retain(|_| flags.next() == Some(&true));
    for_each_action(program, |action| {
        if let Action::Call(call) = action {
            call.callee = FunctionId(kept[..call.callee.0].iter().filter(|&&kept| kept).count());
        }
    });
}
