//! A program's structure without what it computes. Encoders need only that: scopes do not depend on values.

use std::borrow::Cow;

use super::{Action, Body, CountedLoop, Expr, Program, Statement, Type};

impl Program {
    /// Whether it has anything that a version 1 case cannot hold.
    pub fn computes(&self) -> bool {
        let is_simple = |expr: &&Expr| match expr {
            Expr::Constant(int) => int.as_short().is_some(),
            other => matches!(other, Expr::Variable(_)),
        };
        let mut computes = self.separate_units;
        for function in &self.functions {
            computes |= function.local
                || function.result.is_some()
                || function.parameters.iter().any(|own| own.ty != Type::I32);
            function.body.walk(&mut |Statement { action, .. }| {
                computes |= matches!(
                    action,
                    Action::Set { .. } | Action::For(_) | Action::Break | Action::Return(_) | Action::Object(_)
                ) || !action.expressions().iter().all(is_simple);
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
        for function in &mut program.functions {
            (function.result, function.local) = (None, false);
            function.parameters.iter_mut().for_each(|parameter| parameter.ty = Type::I32);
            strip(&mut function.body);
        }
        Cow::Owned(program)
    }
}

fn strip(body: &mut Body) {
    for Statement { spot, mut action } in std::mem::take(&mut body.statements) {
        action.bodies_mut().into_iter().for_each(strip);
        for expr in action.expressions_mut().into_iter().filter(|expr| !matches!(expr, Expr::Variable(_))) {
            *expr = Expr::short(expr.as_short());
        }
        let (at, mut result) = (|action| Statement { spot, action }, None);
        body.statements.push(at(match action {
            Action::Set { value, .. } | Action::Return(Some(value)) => Action::Work(value),
            Action::Break | Action::Return(None) => Action::Work(Expr::short(0)),
            Action::For(CountedLoop { counter, start, body, .. }) => Action::Block(Body {
                close: body.close,
                statements: vec![at(Action::Let { name: counter, value: start }), at(Action::Loop { count: 2, body })],
            }),
            Action::Object(body) => Action::Block(body),
            Action::Call(mut call) => {
                result = call.result.take();
                Action::Call(call)
            }
            other => other,
        }));
        body.statements.extend(result.map(|name| at(Action::Let { name, value: Expr::short(1) })));
    }
}

impl Expr {
    /// A short constant's value. Anything else stands for 1.
    pub fn as_short(&self) -> i16 {
        if let Self::Constant(int) = self { int.as_short().unwrap_or(1) } else { 1 }
    }
}
