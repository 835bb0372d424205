//! Puts a callee's body in the place of its call.

use rustc_hash::FxHashSet;

use crate::model::Name;
use crate::program::{
    Action, Body, Call, CountedLoop, Expr, FunctionDef, LambdaArgument, LineColumn, Program, Statement, variable_name,
};

/// Names that no variable of a program has.
pub struct FreshNames {
    taken: FxHashSet<Name>,
    next: usize,
}

impl FreshNames {
    pub fn of(program: &Program) -> Self {
        let mut taken: FxHashSet<Name> = program
            .functions
            .iter()
            .flat_map(|function| &function.parameters)
            .map(|parameter| parameter.name.clone())
            .collect();
        program
            .clone()
            .for_each_action(|action| taken.extend(declarations(action).into_iter().map(|name| name.clone())));
        Self { taken, next: 0 }
    }

    fn take(&mut self) -> Name {
        let (index, name) = (self.next..)
            .map(|index| (index, variable_name(index)))
            .find(|(_, name)| !self.taken.contains(name))
            .unwrap_or_default();
        self.next = index + 1;
        name
    }
}

/// With `names`, parameters and the result become variables, so the program computes what it did. Without, they are
/// left to be repaired, which makes a smaller program where values do not matter.
pub fn splice(callee: &FunctionDef, call: &Call, spot: LineColumn, names: Option<&mut FreshNames>) -> Vec<Statement> {
    let (mut body, mut before) = (callee.body.clone(), Vec::new());
    if let Some(names) = names {
        let mut renamed: Vec<(Name, Name)> =
            callee.parameters.iter().map(|parameter| (parameter.name.clone(), names.take())).collect();
        before.extend(renamed.iter().zip(&call.arguments).map(|((_, name), value)| Statement {
            spot,
            action: Action::Let { name: name.clone(), value: value.clone() },
        }));
        body.for_each_action(|action| {
            let mut rename = |name: &mut Name| match renamed.iter().find(|(old, _)| old == name) {
                Some((_, new)) => *name = new.clone(),
                None => {
                    let new = names.take();
                    renamed.push((name.clone(), new.clone()));
                    *name = new;
                }
            };
            for name in declarations(action) {
                rename(name);
            }
            for expr in action.expressions_mut() {
                expr.rewrite(&mut |part: &mut Expr| {
                    if let Some(name) = part.variable_mut() {
                        rename(name);
                    }
                });
            }
        });
        let last = body.statements.pop_if(|last| matches!(last.action, Action::Return(_)));
        if let Some(Statement { action: Action::Return(Some(value)), .. }) = last
            && let Some(name) = call.result.clone()
        {
            body.push(Action::Let { name, value });
        }
    }
    substitute(&mut body, callee, call);
    [before, body.statements].concat()
}

fn declarations(action: &mut Action) -> Vec<&mut Name> {
    match action {
        Action::Let { name, .. } | Action::For(CountedLoop { counter: name, .. }) => vec![name],
        Action::Call(Call { result, lambdas, .. }) => {
            let parameters = lambdas.iter_mut().flat_map(|argument| match argument {
                LambdaArgument::Literal(lambda) => lambda.parameters.as_mut_slice(),
                LambdaArgument::Forward(_) => &mut [],
            });
            parameters.chain(result).collect()
        }
        Action::Switch(switch) => switch.arms.iter_mut().flat_map(|arm| &mut arm.binding).collect(),
        _ => Vec::new(),
    }
}

/// Puts the lambdas of `call` in the place of `callee`'s lambda parameters.
fn substitute(body: &mut Body, callee: &FunctionDef, call: &Call) {
    let given = |name: &Name| {
        callee.lambda_parameters.iter().position(|lambda| lambda.name == *name).map(|index| &call.lambdas[index])
    };
    for Statement { spot, mut action } in std::mem::take(&mut body.statements) {
        for inner in action.bodies_mut() {
            substitute(inner, callee, call);
        }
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
