//! A program at source level, in no particular language.
//!
//! Names resolve lexically.

use super::{Expr, Scalar, Type};
use crate::model::{Name, Position};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Program {
    pub files: Vec<Name>,
    /// Each calls only earlier ones, or itself. The last is the entry: not inline, and without lambda parameters.
    pub functions: Vec<FunctionDef>,
    /// Each file is compiled on its own, in languages that leave that to the program. In one with modules, what the
    /// entry's file can do without is compiled first, as a library.
    pub separate_units: bool,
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
pub struct LineColumn {
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FunctionDef {
    pub name: Name,
    pub file: FileId,
    pub spot: LineColumn,
    pub inlining: Inlining,
    /// A function that is not inline, and that no other unit sees, so a compiler may change how it is called.
    pub local: bool,
    /// An inline function that also has a physical copy of its own.
    pub standalone: bool,
    /// An inline function that asks to leave no frame, like Kotlin's `@InlineOnly`.
    pub inline_only: bool,
    /// The first parameter is a receiver, in languages that have them.
    pub method: bool,
    pub parameters: Vec<Parameter>,
    /// Only inline functions have any.
    pub lambda_parameters: Vec<LambdaParameter>,
    /// With one, the body ends in a `return`.
    pub result: Option<Type>,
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
    pub ty: Type,
    /// Parameters with a default are `i32`s and come last, and a call may leave them out.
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
    pub close: LineColumn,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Statement {
    pub spot: LineColumn,
    pub action: Action,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// Declares a variable. Its name is new to its block, and is not the one that `value` reads.
    Let {
        name: Name,
        value: Expr,
    },
    /// Assigns to a variable, a pointee, a part of either, or a cell of memory.
    Set {
        target: Expr,
        value: Expr,
    },
    /// Makes an integer part of the program's result, so that it has to be computed. Given an address, it makes that
    /// escape, so that the variable has to be in memory.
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
    For(CountedLoop),
    While(ConditionLoop),
    Switch(Switch),
    /// Leaves the innermost loop.
    Break,
    /// Ends the innermost loop's turn.
    Continue,
    /// A block that `goto` can leave.
    Labelled {
        label: Name,
        body: Body,
    },
    /// Goes to the end of the innermost block around it that has this label.
    Goto(Name),
    /// Leaves the function in whose source it stands, also from inside a lambda. Each `finally` on the way runs.
    Return(Option<Expr>),
    /// Runs both. Nothing throws, but `finally` is compiled once more for the path that would.
    Try {
        body: Body,
        finally: Body,
    },
    /// A coroutine's suspension point, which resumes at once.
    Suspend,
    /// Runs the body at once, in a method of an anonymous object. A lambda that is invoked there is inlined into a copy
    /// of the object's class.
    Object(Body),
    Call(Call),
    /// Invokes a lambda parameter of the function around it.
    Invoke {
        lambda: Name,
        arguments: Vec<Expr>,
    },
}

/// Counts from `start` for as long as the counter has not reached or passed `end`. The body changes neither.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CountedLoop {
    pub counter: Name,
    pub start: Expr,
    pub end: Expr,
    /// Negative to count down, and never 0.
    pub step: i8,
    pub body: Body,
}

/// Turns for as long as the condition is not 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConditionLoop {
    pub condition: Expr,
    /// The condition follows the body, as in `do … while`.
    pub tests_last: bool,
    pub body: Body,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Switch {
    /// A scalar, or an enum with data.
    pub subject: Expr,
    pub arms: Vec<Arm>,
    pub otherwise: Body,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arm {
    /// Of the subject's type. For an enum with data, one `i32`: the index of a variant.
    pub values: Vec<Scalar>,
    /// A new variable that takes what the variant holds.
    pub binding: Option<Name>,
    pub body: Body,
    /// The next body runs after this one.
    pub falls_through: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    pub callee: FunctionId,
    pub arguments: Vec<Expr>,
    /// One for each of the callee's lambda parameters.
    pub lambdas: Vec<LambdaArgument>,
    /// A new variable that takes what the callee returns.
    pub result: Option<Name>,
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
    pub spot: LineColumn,
    /// All are `i32`s.
    pub parameters: Vec<Name>,
    pub body: Body,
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

    /// Visits every statement, in source order.
    pub fn walk<'a>(&'a self, mut visit: impl FnMut(&'a Statement)) {
        for function in &self.functions {
            function.body.walk(&mut visit);
        }
    }

    pub fn for_each_action(&mut self, mut visit: impl FnMut(&mut Action)) {
        for function in &mut self.functions {
            function.body.for_each_action(&mut visit);
        }
    }

    /// For each function, whether it is the entry or a root, or one of those comes to call it.
    pub fn reached(&self, is_root: impl Fn(FunctionId) -> bool) -> Vec<bool> {
        let mut reached: Vec<bool> = self.function_ids().map(is_root).collect();
        reached[self.functions.len() - 1] = true;
        for id in self.function_ids().rev() {
            if reached[id.0] {
                self[id].body.walk(&mut |statement| {
                    if let Action::Call(call) = &statement.action {
                        reached[call.callee.0] = true;
                    }
                });
            }
        }
        reached
    }

    /// Those that are kept must call no other.
    pub fn keep_functions(&mut self, kept: &[bool]) {
        let mut flags = kept.iter();
        self.functions.retain(|_| flags.next() == Some(&true));
        self.for_each_action(|action| {
            if let Action::Call(call) = action {
                call.callee = FunctionId(kept[..call.callee.0].iter().filter(|&&kept| kept).count());
            }
        });
    }

    /// Numbers the probes from 1.
    pub fn renumber_probes(&mut self) {
        let mut last = 0;
        self.for_each_action(|action| {
            if let Action::Probe(probe) = action {
                last += 1;
                *probe = ProbeId(last);
            }
        });
    }

    pub fn position(&self, file: FileId, spot: LineColumn) -> Position {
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
    /// Not inline, and with no parameters and no result.
    pub fn plain(name: Name, file: FileId, body: Body) -> Self {
        Self {
            name,
            file,
            spot: LineColumn::default(),
            inlining: Inlining::Never,
            local: false,
            standalone: false,
            inline_only: false,
            method: false,
            parameters: Vec::new(),
            lambda_parameters: Vec::new(),
            result: None,
            body,
        }
    }

    pub fn is_inline(&self) -> bool {
        self.inlining != Inlining::Never
    }

    /// Whether it has code of its own.
    pub fn is_physical(&self) -> bool {
        !self.is_inline() || self.standalone
    }
}

impl Call {
    /// Without arguments or a result.
    pub fn plain(callee: FunctionId) -> Self {
        Self { callee, arguments: Vec::new(), lambdas: Vec::new(), result: None }
    }

    pub fn literals(&self) -> impl Iterator<Item = &Lambda> {
        self.lambdas.iter().filter_map(|argument| match argument {
            LambdaArgument::Literal(lambda) => Some(lambda),
            LambdaArgument::Forward(_) => None,
        })
    }
}
