//! A program at source level, in no particular language.
//!
//! Values are integers and variables never change. Names resolve lexically.

use crate::model::{Name, Position};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Program {
    pub files: Vec<Name>,
    /// Each calls only earlier ones. The last is the entry: not inline, and without lambda parameters.
    pub functions: Vec<FunctionDef>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FunctionId(pub usize);

/// Unique in the source; inlining makes copies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ProbeId(pub u32);

/// A line and column in the file of the function around it. 0 stands for unknown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Spot {
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FunctionDef {
    pub name: Name,
    pub file: FileId,
    pub spot: Spot,
    pub inlining: Inlining,
    /// An inline function that also has a physical copy of its own.
    pub standalone: bool,
    /// An inline function that asks to leave no frame, like Kotlin's `@InlineOnly`.
    pub inline_only: bool,
    /// The first parameter is a receiver, in languages that have them.
    pub method: bool,
    pub parameters: Vec<Parameter>,
    /// Only inline functions have any.
    pub lambda_parameters: Vec<LambdaParameter>,
    pub body: Body,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inlining {
    Never,
    Always,
    /// Lowering inlines it; a real compiler is left to choose.
    Optional,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parameter {
    pub name: Name,
    /// Parameters with a default come last, and a call may leave them out.
    pub default: Option<i16>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LambdaParameter {
    pub name: Name,
    pub arity: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Body {
    pub statements: Vec<Statement>,
    /// The closing brace.
    pub close: Spot,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Statement {
    pub spot: Spot,
    pub action: Action,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// Declares a variable. Its name is new to its block, and is not the one that `value` reads.
    Let {
        name: Name,
        value: Expr,
    },
    /// Uses a value and has no other effect.
    Work(Expr),
    /// A place at which tools are asked for the stack.
    Probe(ProbeId),
    Block(Body),
    /// Takes `then` unless the condition is 0.
    If {
        condition: Expr,
        then: Body,
        otherwise: Option<Body>,
    },
    /// Runs `body` `count` times, at least once.
    Loop {
        count: u8,
        body: Body,
    },
    /// Runs both. Nothing throws, but `finally` is compiled once more for the path that would.
    Try {
        body: Body,
        finally: Body,
    },
    /// A coroutine's suspension point, which resumes at once.
    Suspend,
    Call(Call),
    /// Invokes a lambda parameter of the function around it.
    Invoke {
        lambda: Name,
        arguments: Vec<Expr>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    pub callee: FunctionId,
    pub arguments: Vec<Expr>,
    /// One for each of the callee's lambda parameters.
    pub lambdas: Vec<LambdaArgument>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LambdaArgument {
    Literal(Lambda),
    /// Hands on a lambda parameter of the calling function.
    Forward(Name),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lambda {
    /// Unique among the program's functions and lambdas.
    pub name: Name,
    pub spot: Spot,
    pub parameters: Vec<Name>,
    pub body: Body,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    Constant(i16),
    Variable(Name),
}

impl Program {
    /// Adds the file if it is new.
    pub fn file_id(&mut self, name: &Name) -> FileId {
        FileId(self.files.iter().position(|file| file == name).unwrap_or_else(|| {
            self.files.push(name.clone());
            self.files.len() - 1
        }))
    }

    /// Numbers the files in order of first use, as the case's text does.
    pub fn keep_used_files(&mut self) {
        let old = std::mem::take(&mut self.files);
        for id in self.function_ids() {
            self.functions[id.0].file = self.file_id(&old[self[id].file.0]);
        }
    }

    pub fn function_ids(&self) -> impl DoubleEndedIterator<Item = FunctionId> + use<> {
        (0..self.functions.len()).map(FunctionId)
    }

    pub fn position(&self, file: FileId, spot: Spot) -> Position {
        let known = |number: u32| (number != 0).then_some(number);
        Position { file: Some(self.files[file.0].clone()), line: known(spot.line), column: known(spot.column) }
    }
}

impl std::ops::Index<FunctionId> for Program {
    type Output = FunctionDef;

    fn index(&self, id: FunctionId) -> &FunctionDef {
        &self.functions[id.0]
    }
}

impl FunctionDef {
    pub fn is_inline(&self) -> bool {
        self.inlining != Inlining::Never
    }

    /// Whether it has code of its own.
    pub fn is_physical(&self) -> bool {
        !self.is_inline() || self.standalone
    }
}

impl Call {
    pub fn literals(&self) -> impl Iterator<Item = &Lambda> {
        self.lambdas.iter().filter_map(|argument| match argument {
            LambdaArgument::Literal(lambda) => Some(lambda),
            LambdaArgument::Forward(_) => None,
        })
    }
}

impl Action {
    /// The bodies directly inside, those of lambdas among them, in source order.
    pub fn bodies(&self) -> Vec<&Body> {
        match self {
            Self::Block(body) | Self::Loop { body, .. } => vec![body],
            Self::If { then, otherwise, .. } => std::iter::once(then).chain(otherwise).collect(),
            Self::Try { body, finally } => vec![body, finally],
            Self::Call(call) => call.literals().map(|lambda| &lambda.body).collect(),
            Self::Let { .. } | Self::Work(_) | Self::Probe(_) | Self::Suspend | Self::Invoke { .. } => Vec::new(),
        }
    }

    pub fn bodies_mut(&mut self) -> Vec<&mut Body> {
        match self {
            Self::Block(body) | Self::Loop { body, .. } => vec![body],
            Self::If { then, otherwise, .. } => std::iter::once(then).chain(otherwise).collect(),
            Self::Try { body, finally } => vec![body, finally],
            Self::Call(call) => (call.lambdas.iter_mut())
                .filter_map(|argument| match argument {
                    LambdaArgument::Literal(lambda) => Some(&mut lambda.body),
                    LambdaArgument::Forward(_) => None,
                })
                .collect(),
            Self::Let { .. } | Self::Work(_) | Self::Probe(_) | Self::Suspend | Self::Invoke { .. } => Vec::new(),
        }
    }
}

impl Body {
    /// Visits every statement inside, in source order.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Statement)) {
        for statement in &self.statements {
            visit(statement);
            statement.action.bodies().into_iter().for_each(|body| body.walk(visit));
        }
    }

    /// The names that its own `let` statements declare.
    pub fn declared(&self) -> impl Iterator<Item = &Name> {
        self.statements.iter().filter_map(|statement| match &statement.action {
            Action::Let { name, .. } => Some(name),
            _ => None,
        })
    }
}
