//! Prints a case.

use std::fmt::{self, Display, Formatter};

use super::CASE_VERSION;
use crate::program::{Action, Body, Case, Expr, FunctionDef, Inlining, LambdaArgument, Program, Spot, Statement};
use crate::text::Quoted;

impl Display for Case {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        writeln!(out, "scopesmith case {CASE_VERSION}")?;
        let mut file = None;
        for function in &self.program.functions {
            writeln!(out)?;
            if file.replace(function.file) != Some(function.file) {
                writeln!(out, "file {}", self.program.files[function.file.0])?;
            }
            Printer { out, program: &self.program }.function(function)?;
        }
        if !self.layout.is_empty() || !self.dialect.is_empty() {
            writeln!(out)?;
        }
        for step in &self.layout {
            let (keyword, numbers) = step.transform.parts();
            write!(out, "layout {} {keyword}", step.function)?;
            numbers.iter().try_for_each(|number| write!(out, " {number}"))?;
            writeln!(out)?;
        }
        self.dialect.iter().try_for_each(|(key, value)| writeln!(out, "dialect {key}={value}"))
    }
}

struct Printer<'a, 'f> {
    out: &'a mut Formatter<'f>,
    program: &'a Program,
}

impl Printer<'_, '_> {
    fn function(&mut self, function: &FunctionDef) -> fmt::Result {
        let modifiers = [
            (function.standalone, "standalone "),
            (function.inline_only, "inline-only "),
            (function.inlining == Inlining::Optional, "optional "),
            (function.is_inline(), "inline "),
            (function.method, "method "),
            (!function.method, "fn "),
        ];
        let modifiers: String = modifiers.into_iter().filter_map(|(present, word)| present.then_some(word)).collect();
        let parameters = list(function.parameters.iter().map(|parameter| match parameter.default {
            Some(default) => format!("{} = {default}", parameter.name),
            None => parameter.name.to_string(),
        }));
        let lambdas =
            list(function.lambda_parameters.iter().map(|lambda| format!("{}({})", lambda.name, lambda.arity)));
        let takes = if lambdas.is_empty() { "" } else { " takes " };
        self.line(function.spot, 0, format_args!("{modifiers}{}({parameters}){takes}{lambdas} {{", function.name))?;
        self.body(&function.body, 0, "}")
    }

    fn body(&mut self, body: &Body, depth: usize, closing: &str) -> fmt::Result {
        body.statements.iter().try_for_each(|statement| self.statement(statement, depth + 1))?;
        self.line(body.close, depth, closing)
    }

    fn statement(&mut self, &Statement { spot, ref action }: &Statement, depth: usize) -> fmt::Result {
        let head = match action {
            Action::Let { name, value } => format!("let {name} = {value}"),
            Action::Work(value) => format!("work {value}"),
            Action::Probe(probe) => format!("probe {}", probe.0),
            Action::Suspend => "suspend".into(),
            Action::Block(_) => "block {".into(),
            Action::If { condition, .. } => format!("if {condition} {{"),
            Action::Loop { count, .. } => format!("loop {count} {{"),
            Action::Try { .. } => "try {".into(),
            Action::Call(call) => format!("call {}({})", self.program[call.callee].name, list(&call.arguments)),
            Action::Invoke { lambda, arguments } => format!("invoke {lambda}({})", list(arguments)),
        };
        self.line(spot, depth, head)?;
        match action {
            Action::Block(body) | Action::Loop { body, .. } | Action::If { then: body, otherwise: None, .. } => {
                self.body(body, depth, "}")
            }
            Action::If { then: first, otherwise: Some(second), .. } | Action::Try { body: first, finally: second } => {
                self.body(first, depth, if matches!(action, Action::Try { .. }) { "} finally {" } else { "} else {" })?;
                self.body(second, depth, "}")
            }
            Action::Call(call) => call.lambdas.iter().try_for_each(|lambda| self.lambda(lambda, spot, depth)),
            _ => Ok(()),
        }
    }

    fn lambda(&mut self, argument: &LambdaArgument, call: Spot, depth: usize) -> fmt::Result {
        match argument {
            LambdaArgument::Forward(name) => self.line(call, depth, format_args!("with {name}")),
            LambdaArgument::Literal(lambda) => {
                self.line(lambda.spot, depth, format_args!("with {}({}) {{", lambda.name, list(&lambda.parameters)))?;
                self.body(&lambda.body, depth, "}")
            }
        }
    }

    fn line(&mut self, spot: Spot, depth: usize, text: impl Display) -> fmt::Result {
        let column = if spot.column == 0 { String::new() } else { format!(":{}", spot.column) };
        writeln!(self.out, "{:>4}{column:<4} {:indent$}{text}", spot.line, "", indent = 2 * depth)
    }
}

fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

impl Display for Expr {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant(value) => value.fmt(out),
            Self::Variable(name) if looks_like_a_number(name) && Quoted(name).is_bare() => {
                write!(out, "\"{}\"", name.replace('\\', r"\\"))
            }
            Self::Variable(name) => name.fmt(out),
        }
    }
}

pub(super) fn looks_like_a_number(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_digit() || first == '-')
}
