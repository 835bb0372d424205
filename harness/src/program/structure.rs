//! A program's structure without what it computes. Encoders need only that: scopes do not depend on values.

use std::borrow::Cow;

use super::{Action, Body, ConditionLoop, CountedLoop, Expr, FunctionId, LineColumn, Program, Statement, Switch, Type};

impl Program {
    /// Whether it has anything that a version 1 case cannot hold.
    pub fn computes(&self) -> bool {
        let is_simple = |expr: &&Expr| match expr {
            Expr::Constant(int) => int.as_short().is_some(),
            other => matches!(other, Expr::Variable(_)),
        };
        let mut computes = self.separate_units;
        for (id, function) in self.function_ids().zip(&self.functions) {
            computes |= function.local
                || function.result.is_some()
                || function.parameters.iter().any(|parameter| parameter.ty != Type::I32);
            function.body.walk(&mut |Statement { action, .. }| {
                computes |= !action.expressions().iter().all(is_simple)
                    || match action {
                        Action::Call(call) => call.callee == id,
                        Action::Let { .. }
                        | Action::Work(_)
                        | Action::Probe(_)
                        | Action::Block(_)
                        | Action::If { .. }
                        | Action::Loop { .. }
                        | Action::Try { .. }
                        | Action::Suspend
                        | Action::Invoke { .. } => false,
                        _ => true,
                    };
            });
        }
        computes
    }

    /// The same functions, calls, blocks, variables and probes, in a program that does not compute.
    pub fn structure(&self) -> Cow<'_, Self> {
        if !self.computes() {
            return Cow::Borrowed(self);
        }
        let mut program = Self { separate_units: false, ..self.clone() };
        for (id, function) in self.function_ids().zip(&mut program.functions) {
            (function.result, function.local) = (None, false);
            for parameter in &mut function.parameters {
                parameter.ty = Type::I32;
            }
            strip(&mut function.body, id);
        }
        Cow::Owned(program)
    }
}

/// The encoded code has to end when it runs, so a call of `function` itself goes.
fn strip(body: &mut Body, function: FunctionId) {
    for Statement { spot, mut action } in std::mem::take(&mut body.statements) {
        for inner in action.bodies_mut() {
            strip(inner, function);
        }
        for expr in action.expressions_mut().into_iter().filter(|expr| !matches!(expr, Expr::Variable(_))) {
            *expr = Expr::short(expr.as_short());
        }
        let (at, mut result) = (|action| Statement { spot, action }, None);
        body.statements.push(at(match action {
            Action::Set { value, .. } | Action::Return(Some(value)) => Action::Work(value),
            Action::Break | Action::Continue | Action::Goto(_) | Action::Return(None) => Action::Work(Expr::short(0)),
            Action::For(CountedLoop { counter, start, body, .. }) => Action::Block(Body {
                close: body.close,
                statements: vec![at(Action::Let { name: counter, value: start }), at(Action::Loop { count: 2, body })],
            }),
            Action::While(ConditionLoop { body, .. }) => Action::Loop { count: 2, body },
            Action::Switch(switch) => arms_in_turn(switch, spot),
            Action::Object(body) | Action::Labelled { body, .. } => Action::Block(body),
            Action::Call(mut call) => {
                result = call.result.take();
                if call.callee == function { Action::Work(Expr::short(0)) } else { Action::Call(call) }
            }
            other => other,
        }));
        body.statements.extend(result.map(|name| at(Action::Let { name, value: Expr::short(1) })));
    }
}

fn arms_in_turn(Switch { arms, otherwise, .. }: Switch, spot: LineColumn) -> Action {
    let mut all = Body { statements: Vec::new(), close: otherwise.close };
    for mut arm in arms {
        if let Some(name) = arm.binding {
            arm.body.statements.insert(0, Statement { spot, action: Action::Let { name, value: Expr::short(1) } });
        }
        all.statements.push(Statement { spot, action: Action::Block(arm.body) });
    }
    all.statements.push(Statement { spot, action: Action::Block(otherwise) });
    Action::Block(all)
}

impl Expr {
    /// A short constant's value. Anything else stands for 1.
    pub fn as_short(&self) -> i16 {
        if let Self::Constant(int) = self { int.as_short().unwrap_or(1) } else { 1 }
    }
}
