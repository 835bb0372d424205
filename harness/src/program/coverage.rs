//! Which features a case really has, so that a generator that stops reaching one shows.

use super::effects::leaves_lambda_or_try;
use super::{
    Action, Arithmetic, Case, Code, Expr, Feature, Inlining, LambdaArgument, Operator, Program, ScopeOrigin,
    neutral_tree,
};
use crate::model::{Function, PcRange, ScopeId, ScopeKind};

/// Everything that [`features`] can name: the program's, the layout's, then the tree's.
pub const FEATURES: &[&str] = &[
    "several-files",
    "parameter",
    "default-argument",
    "method",
    "optional-inlining",
    "standalone-copy",
    "inline-only",
    "local",
    "block",
    "branch",
    "loop",
    "finally",
    "suspend",
    "probe",
    "physical-call",
    "inline-call",
    "lambda-never-invoked",
    "lambda-invoked-once",
    "lambda-invoked-often",
    "lambda-handed-on",
    "reorder",
    "cold",
    "interleave",
    "prune",
    "delete",
    "duplicate-tail",
    "move",
    "drop",
    "depth-8-or-more",
    "calls-start-together",
    "calls-end-together",
    "callee-twice-on-a-line",
    "empty-body",
    "re-entered-function",
    "several-ranges",
    "shadowing",
    "optimized-out",
];

/// The features that the case has, each once, sorted by name.
pub fn features(case: &Case, code: &Code) -> Vec<&'static str> {
    let mut found = Vec::new();
    let mut note = |feature: &'static str, present: bool| found.extend(present.then_some(feature));
    of_program(case, &mut note);
    for routine in &code.routines {
        routine.applied.iter().for_each(|transform| note(transform, true));
        for (index, call) in routine.scopes.iter().enumerate() {
            let ScopeOrigin::Function(callee) = call.source else { continue };
            // Scopes are in pre-order, so a call's own follow it directly.
            let inside =
                routine.scopes[index + 1..].iter().take_while(|scope| scope.parent >= Some(ScopeId::new(index)));
            let runs = inside
                .filter(|scope| matches!(scope.source, ScopeOrigin::Lambda { passed_to, .. } if passed_to == callee));
            if index > 0 && case.program[callee].lambda_parameters.len() == 1 {
                note(
                    ["lambda-never-invoked", "lambda-invoked-once", "lambda-invoked-often"][runs.take(2).count()],
                    true,
                );
            }
        }
    }
    neutral_tree(code).functions.iter().for_each(|function| of_tree(function, &mut note));
    found.sort_unstable();
    found.dedup();
    found
}

/// What the program computes with, each once, sorted by name.
pub fn computing_features(program: &Program) -> Vec<&'static str> {
    let mut found: Vec<&str> = program.separate_units.then_some("separate-units").into_iter().collect();
    found.extend(program.features().into_iter().map(Feature::name));
    found.extend(program.functions.iter().any(|function| function.local).then_some("local-function"));
    found.extend(program.effects().iter().any(|own| own.crossinline.contains(&true)).then_some("crossinline"));
    program.walk(|statement| {
        found.extend(match &statement.action {
            Action::Set { .. } => Some("assignment"),
            Action::For(counted) => Some(if counted.step > 0 { "count-up" } else { "count-down" }),
            Action::Break => Some("break"),
            Action::Return(_) => Some("return"),
            Action::Object(_) => Some("object"),
            action @ Action::Call(_) if leaves_lambda_or_try(action) => Some("nonlocal-return"),
            action if leaves_lambda_or_try(action) => Some("return-through-finally"),
            _ => None,
        });
        for expr in statement.action.expressions() {
            expr.walk(&mut |expr| found.extend(feature_of(expr)));
        }
    });
    found.sort_unstable();
    found.dedup();
    found
}

fn feature_of(expr: &Expr) -> Option<&'static str> {
    Some(match expr {
        Expr::Constant(_) | Expr::Variable(_) | Expr::Pointee(_) | Expr::Variant(..) => return None,
        Expr::Input(_) => "input",
        Expr::Apply(operator, _) => match operator {
            Operator::Convert(_) => "conversion",
            Operator::Arithmetic(Arithmetic::Divide | Arithmetic::Remainder) => "division",
            Operator::Arithmetic(Arithmetic::ShiftLeft | Arithmetic::ShiftRight) => "shift",
            Operator::Compare(_) | Operator::Both | Operator::Either => "comparison",
            Operator::Select => "select",
            Operator::Memory => "memory",
            Operator::Arithmetic(_) | Operator::Negate | Operator::Not => "arithmetic",
            _ => return None,
        },
    })
}

fn of_program(case: &Case, note: &mut impl FnMut(&'static str, bool)) {
    let program = &case.program;
    note("several-files", program.files.len() > 1);
    for function in &program.functions {
        note("parameter", !function.parameters.is_empty());
        note("method", function.method);
        note("optional-inlining", function.inlining == Inlining::Optional);
        note("standalone-copy", function.standalone);
        note("inline-only", function.inline_only);
        function.body.walk(&mut |statement| match &statement.action {
            Action::Let { .. } => note("local", true),
            Action::Block(_) => note("block", true),
            Action::If { .. } | Action::Switch(_) => note("branch", true),
            Action::Loop { .. } | Action::For(_) | Action::While(_) => note("loop", true),
            Action::Try { .. } => note("finally", true),
            Action::Suspend => note("suspend", true),
            Action::Probe(_) => note("probe", true),
            Action::Call(call) => {
                note(if program[call.callee].is_inline() { "inline-call" } else { "physical-call" }, true);
                note("default-argument", call.arguments.len() < program[call.callee].parameters.len());
                note(
                    "lambda-handed-on",
                    call.lambdas.iter().any(|lambda| matches!(lambda, LambdaArgument::Forward(_))),
                );
            }
            _ => {}
        });
    }
}

fn of_tree(function: &Function, note: &mut impl FnMut(&'static str, bool)) {
    let mut calls = Vec::new();
    for id in function.scope_ids() {
        let scope = &function[id];
        note("several-ranges", scope.ranges.ranges().len() > 1);
        let same_frame = function
            .ancestors(id)
            .skip(1)
            .take(function.ancestors(id).take_while(|&id| !function[id].is_frame()).count());
        for outer in same_frame.flat_map(|outer| &function[outer].variables) {
            let hides = |inner: &crate::model::Variable| {
                inner.name == outer.name && !inner.in_scope.intersection(&outer.in_scope).is_empty()
            };
            note("shadowing", scope.variables.iter().any(hides));
        }
        note("optimized-out", scope.variables.iter().any(|variable| variable.available() != variable.in_scope));
        let Some(caller) = scope.parent.filter(|_| scope.is_frame()).map(|parent| function.frame_of(parent)) else {
            continue;
        };
        note("empty-body", scope.ranges.is_empty());
        note("depth-8-or-more", !scope.ranges.is_empty() && function.frames_from(id).count() > 8);
        note("re-entered-function", function.frames_from(caller).any(|outer| function[outer].name == scope.name));
        let shares = |edge: fn(PcRange) -> crate::model::Pc| {
            caller != ScopeId::ROOT
                && scope.ranges.span().is_some_and(|own| function[caller].ranges.span().map(edge) == Some(edge(own)))
        };
        note("calls-start-together", shares(|span| span.start));
        note("calls-end-together", shares(|span| span.end));
        calls.extend((scope.kind == ScopeKind::Inline).then_some((
            caller,
            &scope.name,
            scope.call.line,
            scope.call.column,
        )));
    }
    calls.sort_unstable();
    calls.dedup();
    note(
        "callee-twice-on-a-line",
        calls.windows(2).any(|pair| (pair[0].0, pair[0].1, pair[0].2) == (pair[1].0, pair[1].1, pair[1].2)),
    );
}
