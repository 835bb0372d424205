//! Cases that a compiler's campaign needs besides the generated ones.

use crate::program::{
    Action, Arithmetic, Body, Call, Case, Dialect, Expr, FileId, FunctionDef, FunctionId, LambdaArgument, Operator,
    Parameter, ProbeId, Program, ScalarType, Type,
};

impl Case {
    pub(crate) fn of(program: Program) -> Self {
        Self { program, layout: Vec::new(), dialect: Dialect::new() }
    }

    /// A program that is one probe, which stands in a unit of its own if `has_two_units`.
    pub(crate) fn least(has_two_units: bool) -> Self {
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

    pub(crate) fn least_with_128_bits() -> Self {
        let mut case = Self::least(false);
        case.program.functions[0].body.push(Action::Work(Expr::Input(ScalarType::signed(128).wrap(1))));
        case
    }

    /// A version 1 case with what its source used to have besides: a first parameter `path` in every function and
    /// lambda, branches that toss a coin, and eight rounds. A finding stored then may depend on those.
    pub(crate) fn with_version_1_scaffolding(&self) -> Option<Self> {
        let mut program = Some(self.program.clone()).filter(|program| !program.computes())?;
        let int = |arithmetic, left, right| {
            Operator::Arithmetic(arithmetic).of([left, Expr::Constant(ScalarType::U32.wrap(right))])
        };
        let (path, toss) = (|| Expr::Variable("path".into()), || Operator::Memory.of([Expr::short(0)]));
        let methods: Vec<bool> = program.functions.iter().map(|function| function.method).collect();
        for function in &mut program.functions {
            function
                .parameters
                .insert(function.method.into(), Parameter { name: "path".into(), ty: Type::I32, default: None });
            for lambda in &mut function.lambda_parameters {
                lambda.arity += 1;
            }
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
