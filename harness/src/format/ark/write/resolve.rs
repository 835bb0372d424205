//! Finds what each name in a program means, and which variables and functions are shared.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::Name;
use crate::program::{Action, Body, Expr, FunctionId, LambdaArgument, Program};

/// One occurrence of a name, told from the others by its address in the program.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct NameOccurrence(*const Name);

impl NameOccurrence {
    pub fn of(name: &Name) -> Self {
        Self(name)
    }
}

#[derive(Default)]
pub struct Resolution {
    declarations: FxHashMap<NameOccurrence, NameOccurrence>,
    /// Declarations that a function other than their own uses.
    captured: FxHashSet<NameOccurrence>,
    /// For each file, the functions of other files that it calls, in order of first call.
    pub imported: Vec<Vec<FunctionId>>,
    /// The most arguments that any call passes.
    pub most_arguments: usize,
}

impl Resolution {
    pub fn of(program: &Program) -> Self {
        let resolution = Self { imported: vec![Vec::new(); program.files.len()], ..Self::default() };
        let mut resolver =
            Resolver { program, current: FunctionId(0), resolution, visible: Vec::new(), callable_start: 0 };
        for id in program.function_ids() {
            resolver.current = id;
            let parameters = program[id].parameters.iter().map(|parameter| &parameter.name);
            let lambdas = program[id].lambda_parameters.iter().map(|parameter| &parameter.name);
            resolver.function(parameters.chain(lambdas), &program[id].body);
        }
        resolver.resolution
    }

    /// The declaration that a use of a variable means.
    pub fn declaration(&self, usage: &Name) -> NameOccurrence {
        self.declarations[&NameOccurrence::of(usage)]
    }

    pub fn is_captured(&self, declaration: NameOccurrence) -> bool {
        self.captured.contains(&declaration)
    }
}

struct Resolver<'p> {
    program: &'p Program,
    current: FunctionId,
    resolution: Resolution,
    visible: Vec<&'p Name>,
    /// Where the variables of the innermost function or lambda start in `visible`.
    callable_start: usize,
}

impl<'p> Resolver<'p> {
    fn function(&mut self, parameters: impl IntoIterator<Item = &'p Name>, body: &'p Body) {
        let outer = std::mem::replace(&mut self.callable_start, self.visible.len());
        self.visible.extend(parameters);
        self.resolution.most_arguments = self.resolution.most_arguments.max(self.visible.len() - self.callable_start);
        self.body(body);
        self.visible.truncate(self.callable_start);
        self.callable_start = outer;
    }

    fn body(&mut self, body: &'p Body) {
        let outside = self.visible.len();
        for statement in &body.statements {
            self.action(&statement.action);
        }
        self.visible.truncate(outside);
    }

    fn action(&mut self, action: &'p Action) {
        match action {
            Action::Let { name, value } => {
                self.value(value);
                self.visible.push(name);
            }
            Action::Work(value) | Action::If { condition: value, .. } => self.value(value),
            Action::Invoke { lambda, arguments } => {
                self.variable(lambda);
                for argument in arguments {
                    self.value(argument);
                }
                self.resolution.most_arguments = self.resolution.most_arguments.max(arguments.len());
            }
            Action::Call(call) => {
                self.callee(call.callee);
                for argument in &call.arguments {
                    self.value(argument);
                }
                for argument in &call.lambdas {
                    match argument {
                        LambdaArgument::Literal(lambda) => self.function(&lambda.parameters, &lambda.body),
                        LambdaArgument::Forward(name) => self.variable(name),
                    }
                }
                return;
            }
            _ => {}
        }
        for body in action.bodies() {
            self.body(body);
        }
    }

    fn callee(&mut self, callee: FunctionId) {
        let file = self.program[self.current].file;
        if self.program[callee].file == file {
            self.resolution.captured.insert(NameOccurrence::of(&self.program[callee].name));
        } else if !self.resolution.imported[file.0].contains(&callee) {
            self.resolution.imported[file.0].push(callee);
        }
    }

    fn value(&mut self, value: &Expr) {
        if let Expr::Variable(name) = value {
            self.variable(name);
        }
    }

    fn variable(&mut self, usage: &Name) {
        let index = self.visible.iter().rposition(|name| *name == usage).expect("the program is valid");
        let declaration = NameOccurrence::of(self.visible[index]);
        self.resolution.declarations.insert(NameOccurrence::of(usage), declaration);
        if index < self.callable_start {
            self.resolution.captured.insert(declaration);
        }
    }
}
