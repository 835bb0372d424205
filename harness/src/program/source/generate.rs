//! The programs that each language gets.

use super::Language;
use crate::program::{
    Action, Body, Call, Case, Expr, FunctionDef, FunctionId, GenerateOptions, Inlining, ProbeId, Program, Statement,
};

/// A function with more statements would swell the lambdas that are made to call it.
const MAX_LEAF_STATEMENTS: usize = 8;

impl Language {
    /// The seed's case, without what the language lacks. Layout is left to the compiler.
    pub fn generate(self, seed: u64, size: usize) -> Case {
        let is_kotlin = self == Self::Kotlin;
        let options = GenerateOptions {
            size,
            lambdas: self != Self::C,
            finally: is_kotlin,
            defaults: is_kotlin,
            suspend: false,
            inline_only: false,
            layout: false,
            rare_dialects: false,
        };
        let mut case = Case::generate(seed, options);
        case.dialect.clear();
        for function in &mut case.program.functions {
            function.method &= self != Self::C;
            function.standalone &= matches!(self, Self::C | Self::Cpp);
        }
        // A quarter keep their empty bodies and bare wrappers.
        enrich(&mut case.program, !seed.is_multiple_of(4));
        case
    }

    /// A program that is one probe.
    pub fn least_case(self) -> Case {
        let mut case = self.generate(0, 1);
        case.program.functions.drain(..case.program.functions.len() - 1);
        case.program.functions[0].body.statements.clear();
        case.program.keep_used_files();
        enrich(&mut case.program, false);
        case
    }
}

/// A compiler is checked only at probes, so the entry ends in one. With `everywhere`, each function has
/// one, and each lambda has an inlined call: copying those is where compilers go wrong.
fn enrich(program: &mut Program, everywhere: bool) {
    let mut last_probe = 0;
    for function in &program.functions {
        function.body.walk(&mut |statement| {
            if let Action::Probe(probe) = statement.action {
                last_probe = last_probe.max(probe.0);
            }
        });
    }
    let (entry, mut leaf) = (program.functions.len() - 1, None);
    for (index, function) in program.functions.iter_mut().enumerate() {
        let has_probe = function.body.statements.iter().any(|statement| matches!(statement.action, Action::Probe(_)));
        if index == entry || (everywhere && !has_probe) {
            last_probe += 1;
            push(&mut function.body, Action::Probe(ProbeId(last_probe)));
        }
        match &leaf {
            Some(call) => call_in_lambdas(&mut function.body, call),
            None if everywhere && is_small_leaf(function) => {
                let arguments = vec![Expr::Constant(2); function.parameters.len()];
                leaf = Some(Call { callee: FunctionId(index), arguments, lambdas: Vec::new() });
            }
            None => {}
        }
    }
}

fn push(body: &mut Body, action: Action) {
    body.statements.push(Statement { spot: body.close, action });
}

fn is_small_leaf(function: &FunctionDef) -> bool {
    let (mut statements, mut calls) = (0, false);
    function.body.walk(&mut |statement| {
        statements += 1;
        calls |= matches!(statement.action, Action::Call(_));
    });
    let is_plain = function.inlining == Inlining::Always && function.lambda_parameters.is_empty();
    is_plain && !calls && statements <= MAX_LEAF_STATEMENTS
}

fn call_in_lambdas(body: &mut Body, call: &Call) {
    let is_call = |statement: &Statement| matches!(statement.action, Action::Call(_));
    for statement in &mut body.statements {
        let holds_lambdas = is_call(statement);
        for inner in statement.action.bodies_mut() {
            call_in_lambdas(inner, call);
            if holds_lambdas && !inner.statements.iter().any(is_call) {
                push(inner, Action::Call(call.clone()));
            }
        }
    }
}
