//! The programs that each language gets.

use arbitrary::Unstructured;

use super::Language;
use crate::program::{
    Action, Arithmetic, Body, Call, Case, Dialect, Expr, FileId, FunctionDef, FunctionId, GenerateOptions, Inlining,
    IntType, LambdaArgument, Operator, Parameter, ProbeId, Program, Statement, Type, add_computation, seed_bytes,
};

/// A function with more statements would swell the lambdas that are made to call it.
const MAX_LEAF_STATEMENTS: usize = 8;

impl Language {
    /// The seed's case, without what the language lacks. Layout is left to the compiler.
    ///
    /// A quarter of the seeds spend their size on calls, which makes deep stacks. The rest spend it on computing.
    /// In Kotlin half do, since kotlinc inlines but hardly optimises.
    pub fn generate(self, seed: u64, size: usize) -> Case {
        let is_kotlin = self == Self::Kotlin;
        let is_deep = seed.is_multiple_of(if is_kotlin { 2 } else { 4 });
        let options = GenerateOptions {
            size: if is_deep { size } else { size.div_ceil(6) },
            lambdas: self != Self::C,
            finally: is_kotlin,
            defaults: is_kotlin,
            suspend: false,
            inline_only: false,
            layout: false,
            rare_dialects: false,
        };
        let mut program = Case::generate(seed, options).program;
        for function in &mut program.functions {
            function.method &= self != Self::C;
            function.standalone &= matches!(self, Self::C | Self::Cpp);
        }
        // Some keep their empty bodies and bare wrappers.
        enrich(&mut program, !seed.is_multiple_of(16));
        if !is_deep {
            program.keep_functions(&program.reached(|_| false));
        }
        let statements = if is_deep { size / 2 } else { size };
        let bytes = seed_bytes(!seed, 8 * size);
        add_computation(&mut program, &mut Unstructured::new(&bytes), self.syntax().abilities(), statements);
        // An early return may skip every probe.
        if program.interpret().is_ok_and(|execution| execution.visits.is_empty()) {
            program.functions.last_mut().into_iter().for_each(|entry| entry.body.push(Action::Probe(ProbeId(0))));
            program.renumber_probes();
        }
        program.keep_used_files();
        Case::of(program)
    }
}

impl Case {
    fn of(program: Program) -> Self {
        Self { program, layout: Vec::new(), dialect: Dialect::new() }
    }

    /// A program that is one probe, which stands in a unit of its own if `has_two_units`.
    pub fn least(has_two_units: bool) -> Self {
        let mut program =
            Program { files: vec!["main.src".into()], functions: Vec::new(), separate_units: has_two_units };
        let mut action = Action::Probe(ProbeId(1));
        if has_two_units {
            let file = program.file_id(&"util.src".into());
            program.functions.push(FunctionDef::plain("alder".into(), file, Body::of(action)));
            action = Action::Call(Call::plain(FunctionId(0)));
        }
        program.functions.push(FunctionDef::plain("main".into(), FileId(0), Body::of(action)));
        program.keep_used_files();
        Self::of(program)
    }

    /// A version 1 case with what its source used to have besides: a first parameter `path` in every function and
    /// lambda, branches that toss a coin, and eight rounds. A finding stored then may depend on those.
    pub fn with_version_1_scaffolding(&self) -> Option<Self> {
        let mut program = Some(self.program.clone()).filter(|program| !program.computes())?;
        let int = |arithmetic, left, right| {
            Operator::Arithmetic(arithmetic).of([left, Expr::Constant(IntType::U32.wrap(right))])
        };
        let (path, toss) = (|| Expr::Variable("path".into()), || Operator::Memory.of([Expr::short(0)]));
        let methods: Vec<bool> = program.functions.iter().map(|function| function.method).collect();
        for function in &mut program.functions {
            function
                .parameters
                .insert(function.method.into(), Parameter { name: "path".into(), ty: Type::I32, default: None });
            function.lambda_parameters.iter_mut().for_each(|lambda| lambda.arity += 1);
            function.body.for_each_body(&mut |body| {
                for mut statement in std::mem::take(&mut body.statements) {
                    match &mut statement.action {
                        Action::Invoke { arguments, .. } => arguments.insert(0, path()),
                        Action::Call(call) => {
                            call.arguments.insert(methods[call.callee.0].into(), path());
                            for argument in &mut call.lambdas {
                                if let LambdaArgument::Literal(lambda) = argument {
                                    lambda.parameters.insert(0, "path".into());
                                }
                            }
                        }
                        Action::Probe(_) => body.push(Action::Work(path())),
                        Action::If { condition, .. } if ![0, 1].map(Expr::short).contains(condition) => {
                            let next = int(Arithmetic::Add, int(Arithmetic::Multiply, toss(), 75), 74);
                            body.push(Action::Set { target: toss(), value: int(Arithmetic::Remainder, next, 65537) });
                            *condition = int(Arithmetic::And, toss(), 1);
                        }
                        _ => {}
                    }
                    body.statements.push(statement);
                }
            });
        }
        let old = FunctionId(program.functions.len() - 1);
        let arguments = vec![Expr::Input(0.into()); program[old].parameters.len()];
        let body =
            Body::of(Action::Loop { count: 8, body: Body::of(Action::Call(Call { arguments, ..Call::plain(old) })) });
        let name = std::mem::replace(&mut program.functions[old.0].name, "root".into());
        program.functions.push(FunctionDef::plain(name, program[old].file, body));
        program.validate().is_ok().then(|| Self::of(program))
    }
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
