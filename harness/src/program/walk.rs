//! What lies inside a statement or a body, and the ways to visit it.

use super::{
    Action, Arm, Body, Call, ConditionLoop, CountedLoop, Expr, FunctionId, Lambda, LambdaArgument, LineColumn,
    Statement, Switch,
};
use crate::model::Name;

/// The bodies of an `&Action`, or of an `&mut Action`.
macro_rules! bodies {
    ($action:expr) => {
        match $action {
            Action::Block(body)
            | Action::Object(body)
            | Action::Loop { body, .. }
            | Action::While(ConditionLoop { body, .. })
            | Action::Labelled { body, .. }
            | Action::For(CountedLoop { body, .. }) => vec![body],
            Action::If { then, otherwise, .. } => std::iter::once(then).chain(otherwise).collect(),
            Action::Try { body, finally } => vec![body, finally],
            Action::Switch(Switch { arms, otherwise, .. }) => {
                arms.into_iter().map(|Arm { body, .. }| body).chain([otherwise]).collect()
            }
            Action::Call(Call { lambdas, .. }) => {
                let mut bodies = Vec::new();
                for argument in lambdas {
                    if let LambdaArgument::Literal(Lambda { body, .. }) = argument {
                        bodies.push(body);
                    }
                }
                bodies
            }
            _ => Vec::new(),
        }
    };
}

/// The expressions of an `&Action`, or of an `&mut Action`.
macro_rules! expressions {
    ($action:expr) => {
        match $action {
            Action::Let { value, .. }
            | Action::Work(value)
            | Action::If { condition: value, .. }
            | Action::While(ConditionLoop { condition: value, .. })
            | Action::Switch(Switch { subject: value, .. })
            | Action::Return(Some(value)) => vec![value],
            Action::Set { target, value } => vec![target, value],
            Action::For(CountedLoop { start, end, .. }) => vec![start, end],
            Action::Call(Call { arguments, .. }) | Action::Invoke { arguments, .. } => Vec::from_iter(arguments),
            _ => Vec::new(),
        }
    };
}

impl Action {
    /// The bodies directly inside, those of lambdas among them, in source order.
    pub fn bodies(&self) -> Vec<&Body> {
        bodies!(self)
    }

    pub fn bodies_mut(&mut self) -> Vec<&mut Body> {
        bodies!(self)
    }

    /// Its own expressions, not those of its bodies, in source order.
    pub fn expressions(&self) -> Vec<&Expr> {
        expressions!(self)
    }

    pub fn expressions_mut(&mut self) -> Vec<&mut Expr> {
        expressions!(self)
    }

    /// Whether `break` and `continue` in its body are its own.
    pub fn is_loop(&self) -> bool {
        matches!(self, Self::Loop { .. } | Self::For(_) | Self::While(_))
    }

    /// The variable that it declares for the statements after it.
    pub fn declared(&self) -> Option<&Name> {
        match self {
            Self::Let { name, .. } => Some(name),
            Self::Call(call) => call.result.as_ref(),
            _ => None,
        }
    }

    /// The variables that it assigns to or takes the address of, itself or through a pointer.
    pub fn changed(&self) -> impl Iterator<Item = &Name> {
        let assigned = if let Self::Set { target, .. } = self { target.root_variable() } else { None };
        self.expressions().into_iter().filter_map(Expr::lent_variable).chain(assigned)
    }
}

impl Body {
    pub fn of(action: Action) -> Self {
        Self { statements: vec![Statement { spot: LineColumn::default(), action }], close: LineColumn::default() }
    }

    /// Visits every statement inside, in source order.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Statement)) {
        for statement in &self.statements {
            visit(statement);
            for body in statement.action.bodies() {
                body.walk(visit);
            }
        }
    }

    /// Whether it has a `continue` that ends a turn of the loop whose body it is.
    pub fn continues(&self) -> bool {
        self.statements.iter().map(|statement| &statement.action).any(|action| {
            *action == Action::Continue || (!action.is_loop() && action.bodies().into_iter().any(Self::continues))
        })
    }

    /// The callee of the call after which nothing follows but the return of its result.
    pub fn last_callee(&self) -> Option<FunctionId> {
        match self.statements.as_slice() {
            [.., Statement { action: Action::Call(call), .. }] => Some(call.callee),
            [
                ..,
                Statement { action: Action::Call(call), .. },
                Statement { action: Action::Return(Some(Expr::Variable(name))), .. },
            ] => (call.result.as_ref() == Some(name)).then_some(call.callee),
            _ => None,
        }
    }

    /// Whether it has a `goto` that leaves it for this label.
    pub fn goes_to(&self, wanted: &Name) -> bool {
        self.statements.iter().any(|statement| match &statement.action {
            Action::Goto(label) => label == wanted,
            Action::Labelled { label, .. } if label == wanted => false,
            other => other.bodies().into_iter().any(|inner| inner.goes_to(wanted)),
        })
    }

    pub fn calls(&self, callee: FunctionId) -> bool {
        let mut calls = false;
        self.walk(&mut |statement| calls |= matches!(&statement.action, Action::Call(call) if call.callee == callee));
        calls
    }

    /// The names that its own `let` statements declare.
    pub fn declared(&self) -> impl Iterator<Item = &Name> {
        self.statements.iter().filter_map(|statement| statement.action.declared())
    }

    /// Visits it, then each body that is inside it afterwards.
    pub fn for_each_body(&mut self, visit: &mut impl FnMut(&mut Self)) {
        visit(self);
        for statement in &mut self.statements {
            for inner in statement.action.bodies_mut() {
                inner.for_each_body(visit);
            }
        }
    }

    pub fn for_each_action(&mut self, mut visit: impl FnMut(&mut Action)) {
        self.for_each_body(&mut |body| {
            for statement in &mut body.statements {
                visit(&mut statement.action);
            }
        });
    }

    /// Adds a statement at its closing brace.
    pub fn push(&mut self, action: Action) {
        self.statements.push(Statement { spot: self.close, action });
    }
}
