//! Which features a case really has, so that a generator that stops reaching one shows.

use strum::VariantNames;

use super::effects::leaves_lambda_or_try;
use super::{
    Action, Arithmetic, Case, Code, Expr, Feature, Inlining, LambdaArgument, Operator, Program, ScopeOrigin, Transform,
    neutral_tree,
};
use crate::model::{Function, PcRange, ScopeId, ScopeKind};

/// Everything that [`features`] can name: the program's, the layout's, then the tree's.
pub const FEATURES: &[&str] = CaseFeature::VARIANTS;

#[derive(Clone, Copy, PartialEq, Eq, strum::IntoStaticStr, strum::VariantNames)]
#[strum(serialize_all = "kebab-case")]
pub enum CaseFeature {
    SeveralFiles,
    Parameter,
    DefaultArgument,
    Method,
    OptionalInlining,
    StandaloneCopy,
    InlineOnly,
    Local,
    Block,
    Branch,
    Loop,
    Finally,
    Suspend,
    Probe,
    PhysicalCall,
    InlineCall,
    LambdaNeverInvoked,
    LambdaInvokedOnce,
    LambdaInvokedOften,
    LambdaHandedOn,
    Reorder,
    Cold,
    Interleave,
    Prune,
    Delete,
    DuplicateTail,
    Move,
    Drop,
    #[strum(serialize = "depth-8-or-more")]
    Depth8OrMore,
    CallsStartTogether,
    CallsEndTogether,
    CalleeTwiceOnALine,
    EmptyBody,
    ReEnteredFunction,
    SeveralRanges,
    Shadowing,
    OptimizedOut,
}

impl CaseFeature {
    fn of_transform(transform: Transform) -> Self {
        match transform {
            Transform::Reorder { .. } => Self::Reorder,
            Transform::Cold { .. } => Self::Cold,
            Transform::Interleave { .. } => Self::Interleave,
            Transform::Prune => Self::Prune,
            Transform::Delete { .. } => Self::Delete,
            Transform::DuplicateTail { .. } => Self::DuplicateTail,
            Transform::Move { .. } => Self::Move,
            Transform::Drop { .. } => Self::Drop,
        }
    }
}

/// The features that the case has, each once, sorted by name.
pub fn features(case: &Case, code: &Code) -> Vec<&'static str> {
    let mut found = Vec::new();
    let mut note = |feature: CaseFeature, is_present: bool| {
        if is_present {
            found.push(feature.into());
        }
    };
    of_program(case, &mut note);
    for routine in &code.routines {
        for &transform in &routine.applied {
            note(CaseFeature::of_transform(transform), true);
        }
        for (index, call) in routine.scopes.iter().enumerate() {
            let ScopeOrigin::Function(callee) = call.source else { continue };
            // Scopes are in pre-order, so a call's own follow it directly.
            let inside =
                routine.scopes[index + 1..].iter().take_while(|scope| scope.parent >= Some(ScopeId::new(index)));
            let runs = inside
                .filter(|scope| matches!(scope.source, ScopeOrigin::Lambda { passed_to, .. } if passed_to == callee));
            if index > 0 && case.program[callee].lambda_parameters.len() == 1 {
                let feature = match runs.take(2).count() {
                    0 => CaseFeature::LambdaNeverInvoked,
                    1 => CaseFeature::LambdaInvokedOnce,
                    _ => CaseFeature::LambdaInvokedOften,
                };
                note(feature, true);
            }
        }
    }
    for function in &neutral_tree(code).functions {
        of_tree(function, &mut note);
    }
    found.sort_unstable();
    found.dedup();
    found
}

/// What the program computes with, each once, sorted by name.
pub fn computing_features(program: &Program) -> Vec<&'static str> {
    let mut found: Vec<&str> = program.features().into_iter().map(Feature::name).collect();
    if program.separate_units {
        found.push("separate-units");
    }
    if program.functions.iter().any(|function| function.local) {
        found.push("local-function");
    }
    if program.effects().iter().any(|effects| effects.crossinline.contains(&true)) {
        found.push("crossinline");
    }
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

fn of_program(case: &Case, note: &mut impl FnMut(CaseFeature, bool)) {
    let program = &case.program;
    note(CaseFeature::SeveralFiles, program.files.len() > 1);
    for function in &program.functions {
        note(CaseFeature::Parameter, !function.parameters.is_empty());
        note(CaseFeature::Method, function.method);
        note(CaseFeature::OptionalInlining, function.inlining == Inlining::Optional);
        note(CaseFeature::StandaloneCopy, function.standalone);
        note(CaseFeature::InlineOnly, function.inline_only);
        function.body.walk(&mut |statement| match &statement.action {
            Action::Let { .. } => note(CaseFeature::Local, true),
            Action::Block(_) => note(CaseFeature::Block, true),
            Action::If { .. } | Action::Switch(_) => note(CaseFeature::Branch, true),
            Action::Loop { .. } | Action::For(_) | Action::While(_) => note(CaseFeature::Loop, true),
            Action::Try { .. } => note(CaseFeature::Finally, true),
            Action::Suspend => note(CaseFeature::Suspend, true),
            Action::Probe(_) => note(CaseFeature::Probe, true),
            Action::Call(call) => {
                note(
                    if program[call.callee].is_inline() { CaseFeature::InlineCall } else { CaseFeature::PhysicalCall },
                    true,
                );
                note(CaseFeature::DefaultArgument, call.arguments.len() < program[call.callee].parameters.len());
                note(
                    CaseFeature::LambdaHandedOn,
                    call.lambdas.iter().any(|lambda| matches!(lambda, LambdaArgument::Forward(_))),
                );
            }
            _ => {}
        });
    }
}

fn of_tree(function: &Function, note: &mut impl FnMut(CaseFeature, bool)) {
    let mut calls = Vec::new();
    for id in function.scope_ids() {
        let scope = &function[id];
        note(CaseFeature::SeveralRanges, scope.ranges.ranges().len() > 1);
        let same_frame = function
            .ancestors(id)
            .skip(1)
            .take(function.ancestors(id).take_while(|&id| !function[id].is_frame()).count());
        for outer in same_frame.flat_map(|outer| &function[outer].variables) {
            let hides = |inner: &crate::model::Variable| {
                inner.name == outer.name && !inner.in_scope.intersection(&outer.in_scope).is_empty()
            };
            note(CaseFeature::Shadowing, scope.variables.iter().any(hides));
        }
        note(
            CaseFeature::OptimizedOut,
            scope.variables.iter().any(|variable| variable.available() != variable.in_scope),
        );
        if !scope.is_frame() {
            continue;
        }
        let Some(caller) = scope.parent.map(|parent| function.frame_of(parent)) else { continue };
        note(CaseFeature::EmptyBody, scope.ranges.is_empty());
        note(CaseFeature::Depth8OrMore, !scope.ranges.is_empty() && function.frames_from(id).count() > 8);
        note(
            CaseFeature::ReEnteredFunction,
            function.frames_from(caller).any(|outer| function[outer].name == scope.name),
        );
        let shares = |edge: fn(PcRange) -> crate::model::Pc| {
            caller != ScopeId::ROOT
                && scope.ranges.span().is_some_and(|span| function[caller].ranges.span().map(edge) == Some(edge(span)))
        };
        note(CaseFeature::CallsStartTogether, shares(|span| span.start));
        note(CaseFeature::CallsEndTogether, shares(|span| span.end));
        if scope.kind == ScopeKind::Inline {
            calls.push((caller, &scope.name, scope.call.line, scope.call.column));
        }
    }
    calls.sort_unstable();
    calls.dedup();
    note(
        CaseFeature::CalleeTwiceOnALine,
        calls.windows(2).any(|pair| (pair[0].0, pair[0].1, pair[0].2) == (pair[1].0, pair[1].1, pair[1].2)),
    );
}
