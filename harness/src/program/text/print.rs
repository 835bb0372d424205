//! Prints a case.

use std::fmt::{self, Display, Formatter};

use super::CASE_VERSION;
use super::expr::list;
use crate::program::{
    Action, Arm, Body, Case, ConditionLoop, CountedLoop, Feature, FunctionDef, Inlining, LambdaArgument, LineColumn,
    Program, Statement, Switch, Type,
};

impl Display for Case {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let version = if !self.program.computes() {
            1
        } else if self.program.features().into_iter().any(Feature::needs_case_version_4) {
            CASE_VERSION
        } else {
            2 + u32::from(self.program.has_nonlocal_control())
        };
        writeln!(out, "scopesmith case {version}")?;
        if self.program.separate_units {
            writeln!(out, "separate-units")?;
        }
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
            (function.local, "local "),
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
            None if parameter.ty == Type::I32 => parameter.name.to_string(),
            None => format!("{}: {}", parameter.name, parameter.ty),
        }));
        let lambdas =
            list(function.lambda_parameters.iter().map(|lambda| format!("{}({})", lambda.name, lambda.arity)));
        let takes = if lambdas.is_empty() { "" } else { " takes " };
        let result = function.result.as_ref().map_or_else(String::new, |result| format!(" returns {result}"));
        self.line(
            function.spot,
            0,
            format_args!("{modifiers}{}({parameters}){takes}{lambdas}{result} {{", function.name),
        )?;
        self.body(&function.body, 0, "}")
    }

    fn body(&mut self, body: &Body, depth: usize, closing: &str) -> fmt::Result {
        body.statements.iter().try_for_each(|statement| self.statement(statement, depth + 1))?;
        self.line(body.close, depth, closing)
    }

    fn head(&self, action: &Action) -> String {
        match action {
            Action::Let { name, value } => format!("let {name} = {value}"),
            Action::Set { target, value } => format!("set {target} = {value}"),
            Action::Return(Some(value)) => format!("return {value}"),
            Action::Return(None) => "return".into(),
            Action::Break => "break".into(),
            Action::Continue => "continue".into(),
            Action::Goto(label) => format!("goto {label}"),
            Action::Labelled { label, .. } => format!("label {label} {{"),
            Action::While(ConditionLoop { tests_last: true, .. }) => "do {".into(),
            Action::While(ConditionLoop { condition, .. }) => format!("while {condition} {{"),
            Action::Switch(switch) => format!("switch {}", switch.subject),
            Action::For(CountedLoop { counter, start, end, step, .. }) => {
                let step = if *step == 1 { String::new() } else { format!(" step {step}") };
                format!("for {counter} = {start} until {end}{step} {{")
            }
            Action::Work(value) => format!("work {value}"),
            Action::Probe(probe) => format!("probe {}", probe.0),
            Action::Suspend => "suspend".into(),
            Action::Block(_) => "block {".into(),
            Action::Object(_) => "object {".into(),
            Action::If { condition, .. } => format!("if {condition} {{"),
            Action::Loop { count, .. } => format!("loop {count} {{"),
            Action::Try { .. } => "try {".into(),
            Action::Call(call) => {
                let result = call.result.as_ref().map_or_else(String::new, |name| format!("let {name} = "));
                format!("{result}call {}({})", self.program[call.callee].name, list(&call.arguments))
            }
            Action::Invoke { lambda, arguments } => format!("invoke {lambda}({})", list(arguments)),
        }
    }

    fn statement(&mut self, &Statement { spot, ref action }: &Statement, depth: usize) -> fmt::Result {
        self.line(spot, depth, self.head(action))?;
        match action {
            Action::While(ConditionLoop { condition, tests_last: true, body }) => {
                self.body(body, depth, &format!("}} while {condition}"))
            }
            Action::Switch(switch) => self.arms(switch, spot, depth),
            Action::While(ConditionLoop { body, .. })
            | Action::Labelled { body, .. }
            | Action::Block(body)
            | Action::Object(body)
            | Action::Loop { body, .. }
            | Action::For(CountedLoop { body, .. })
            | Action::If { then: body, otherwise: None, .. } => self.body(body, depth, "}"),
            Action::If { then: first, otherwise: Some(second), .. } | Action::Try { body: first, finally: second } => {
                self.body(first, depth, if matches!(action, Action::Try { .. }) { "} finally {" } else { "} else {" })?;
                self.body(second, depth, "}")
            }
            Action::Call(call) => call.lambdas.iter().try_for_each(|lambda| self.lambda(lambda, spot, depth)),
            _ => Ok(()),
        }
    }

    fn arms(&mut self, switch: &Switch, mut spot: LineColumn, depth: usize) -> fmt::Result {
        for Arm { values, binding, body, falls_through } in &switch.arms {
            let binding = binding.as_ref().map_or_else(String::new, |name| format!(" as {name}"));
            self.line(spot, depth, format_args!("case {}{binding} {{", list(values)))?;
            self.body(body, depth, if *falls_through { "} fallthrough" } else { "}" })?;
            spot = body.close;
        }
        self.line(spot, depth, "default {")?;
        self.body(&switch.otherwise, depth, "}")
    }

    fn lambda(&mut self, argument: &LambdaArgument, call: LineColumn, depth: usize) -> fmt::Result {
        match argument {
            LambdaArgument::Forward(name) => self.line(call, depth, format_args!("with {name}")),
            LambdaArgument::Literal(lambda) => {
                self.line(lambda.spot, depth, format_args!("with {}({}) {{", lambda.name, list(&lambda.parameters)))?;
                self.body(&lambda.body, depth, "}")
            }
        }
    }

    fn line(&mut self, spot: LineColumn, depth: usize, text: impl Display) -> fmt::Result {
        let column = if spot.column == 0 { String::new() } else { format!(":{}", spot.column) };
        writeln!(self.out, "{:>4}{column:<4} {:indent$}{text}", spot.line, "", indent = 2 * depth)
    }
}
