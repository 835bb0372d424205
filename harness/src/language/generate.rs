//! The programs that each language gets.

use arbitrary::Unstructured;

use super::{Language, nonlocal};
use crate::program::{
    Action, Body, Call, Case, Expr, FunctionDef, FunctionId, GenerateOptions, Generation, Inlining, ProbeId, Program,
    Random, Statement, add_computation, seed_bytes,
};

/// A function with more statements would swell the lambdas that are made to call it.
const MAX_LEAF_STATEMENTS: usize = 8;

/// The seed's case, without what the language lacks. Layout is left to the compiler.
pub fn generate(language: &dyn Language, seed: u64, size: usize, generation: Generation) -> Case {
    let constructs = language.constructs();
    let is_deep = seed.is_multiple_of(constructs.deep_one_in);
    let options = GenerateOptions {
        size: if is_deep { size } else { size.div_ceil(6) },
        lambdas: constructs.lambdas,
        finally: constructs.finally,
        defaults: constructs.default_arguments,
        suspend: false,
        inline_only: false,
        layout: false,
        rare_dialects: false,
    };
    let mut program = Case::generate(seed, options).program;
    for function in &mut program.functions {
        function.method &= constructs.methods;
        function.standalone &= constructs.standalone_copies;
    }
    // Some keep their empty bodies and bare wrappers.
    enrich(&mut program, !seed.is_multiple_of(16));
    if !is_deep {
        program.keep_functions(&program.reached(|_| false));
    }
    let statements = if is_deep { size / 2 } else { size };
    let bytes = seed_bytes(!seed, 8 * generation.number() * size);
    add_computation(&mut program, &mut Unstructured::new(&bytes), language.abilities(), generation, statements);
    // An early return may skip every probe.
    if program.interpret().is_ok_and(|execution| execution.visits.is_empty()) {
        if let Some(entry) = program.functions.last_mut() {
            entry.body.push(Action::Probe(ProbeId(0)));
        }
        program.renumber_probes();
    }
    program.keep_used_files();
    let bytes = seed_bytes(seed.rotate_left(32), size);
    let (mut bytes, has_files) = (Unstructured::new(&bytes), program.files.len() > 1);
    let random = &mut Random(&mut bytes);
    program.separate_units |= constructs.modules && has_files && random.chance(8);
    if constructs.nonlocal_control {
        nonlocal::add(&mut program, random);
    }
    Case::of(program)
}

/// A compiler is checked only at probes, so the entry ends in one. With `everywhere`, each function has
/// one, and each lambda has an inlined call: copying those is where compilers go wrong.
fn enrich(program: &mut Program, everywhere: bool) {
    let (entry, mut leaf) = (program.functions.len() - 1, None);
    for (index, function) in program.functions.iter_mut().enumerate() {
        let has_probe = function.body.statements.iter().any(|statement| matches!(statement.action, Action::Probe(_)));
        if index == entry || (everywhere && !has_probe) {
            function.body.push(Action::Probe(ProbeId(0)));
        }
        match &leaf {
            Some(call) => call_in_lambdas(&mut function.body, call),
            None if everywhere && is_small_leaf(function) => {
                let arguments = vec![Expr::short(2); function.parameters.len()];
                leaf = Some(Call { arguments, ..Call::plain(FunctionId(index)) });
            }
            None => {}
        }
    }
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
                inner.push(Action::Call(call.clone()));
            }
        }
    }
}
