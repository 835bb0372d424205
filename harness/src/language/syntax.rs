//! How a language spells each part of a program. The printer walks the program, and asks this for the words.

use super::recorder::Runtime;
use crate::program::{Comparison, Effects, FunctionDef, Int, IntType, Operator, Type};

/// What `main`'s file has to serve.
pub struct MainFileNeeds<'a> {
    pub runtime: Runtime,
    /// Every function stands in `main`'s file.
    pub one_file: bool,
    /// Each program's slot, and the call of its entry.
    pub entries: &'a [(Option<usize>, &'a str)],
    /// Whether a program's source holds this text. A report leaves out what none needs.
    pub uses: &'a dyn Fn(&str) -> bool,
}

impl MainFileNeeds<'_> {
    /// The statements of a `main` that records.
    pub fn runs(&self, terminator: &str) -> String {
        let run = |(slot, call): &(Option<usize>, &str)| {
            let begin = slot.map_or_else(String::new, |slot| format!("    begin({slot}){terminator}\n"));
            format!("{begin}    {call}{terminator}\n    finish(){terminator}\n")
        };
        self.entries.iter().map(run).collect()
    }

    /// The statements of any other, on one line.
    pub fn calls(&self) -> String {
        self.entries.iter().map(|(_, call)| *call).collect::<Vec<_>>().join("; ")
    }

    /// The texts whose words are used.
    pub fn used(&self, parts: &[(&str, &str)]) -> String {
        parts.iter().filter(|(word, _)| (self.uses)(word)).map(|(_, text)| *text).collect()
    }
}

/// What stands around the programs.
pub struct MainFileParts {
    /// The start of `main`'s file.
    pub top: String,
    pub bottom: String,
    /// The file `probe`, if there is one.
    pub runtime: Option<String>,
}

/// A function's head, with its names as they are printed.
pub struct PrintedHead<'a> {
    pub function: &'a FunctionDef,
    pub name: &'a str,
    /// For a method, the type of its receiver, in languages that need one of their own.
    pub receiver: Option<&'a str>,
    /// Without the receiver.
    pub parameters: &'a [PrintedVariable],
    pub effects: &'a Effects,
    /// Other units may call it.
    pub has_external_linkage: bool,
}

/// A variable, with its name and type as they are printed.
#[derive(Clone)]
pub struct PrintedVariable {
    pub name: String,
    pub ty: String,
    pub changes: bool,
    pub default: Option<i16>,
}

/// A printed expression.
#[derive(Clone)]
pub struct PrintedExpr {
    /// What it reads as where the language converts it to its type anyway, as in an assignment.
    pub assigned: String,
    pub text: String,
    is_atom: bool,
}

impl PrintedExpr {
    /// One that can be any operand as it is.
    pub fn atom(text: String) -> Self {
        Self { assigned: text.clone(), text, is_atom: true }
    }

    pub fn compound(text: String) -> Self {
        Self { is_atom: false, ..Self::atom(text) }
    }

    /// A negative number needs parentheses as an operand.
    pub fn number(text: String) -> Self {
        Self { is_atom: !text.starts_with('-'), ..Self::atom(text) }
    }

    pub fn operand(&self) -> String {
        if self.is_atom { self.text.clone() } else { format!("({})", self.text) }
    }
}

/// A `for` loop's parts as they are printed.
pub struct LoopHead {
    pub counter: PrintedVariable,
    pub ty: IntType,
    pub start: PrintedExpr,
    pub end: PrintedExpr,
    pub step: i8,
    /// Whether to go on, and the counter's next value.
    pub test: String,
    pub next: String,
}

/// The defaults are those of the C family.
pub trait Syntax: Sync {
    fn main_file_parts(&self, driver: &MainFileNeeds<'_>) -> MainFileParts;

    /// `stem` may have folders.
    fn file_name(&self, stem: &str) -> String;

    /// The name of a translation unit, in languages that have separate units.
    fn unit_name(&self, stem: &str) -> String {
        self.file_name(stem)
    }

    /// What a file says to bring another in.
    fn include(&self, path: &str) -> String;

    fn file_preamble(&self) -> &'static str {
        ""
    }

    /// What must come before any use of the functions. Those of one file are already in order.
    fn declarations(&self, _heads: &[PrintedHead<'_>], _one_file: bool) -> String {
        String::new()
    }

    /// A line that defines a struct, whose fields are `f0`, `f1` and so on.
    fn struct_definition(&self, name: &str, fields: &[IntType]) -> String;

    /// `struct_name` is that of a struct type.
    fn type_name(&self, ty: &Type, struct_name: &str) -> String;

    /// Up to the opening brace.
    fn head(&self, head: &PrintedHead<'_>) -> String;

    /// What follows a method's closing brace.
    fn method_end(&self) -> &'static str {
        ""
    }

    /// How a method reads its receiver. `None` if the language has no methods.
    fn this(&self) -> Option<&'static str>;

    /// The receiver in a call of a method.
    fn receiver(&self, receiver_type: &str, value: &PrintedExpr) -> String;

    /// Whether a call may leave out parameters that have a default.
    fn has_defaults(&self) -> bool {
        false
    }

    /// From a lambda literal's start to its first statement.
    fn lambda(&self, parameters: &[PrintedVariable], is_forced: bool) -> String;

    /// What stands before a lambda argument. `is_trailing` marks a literal that comes last.
    fn before_lambda(&self, _parameter: &str, is_first_argument: bool, _is_trailing: bool) -> String {
        if is_first_argument { "" } else { ", " }.into()
    }

    fn call_end(&self, _has_trailing_lambda: bool) -> &'static str {
        ")"
    }

    /// Whether a call that spans lines may be said to stand on its last.
    fn call_may_stand_at_end(&self) -> bool {
        false
    }

    fn terminator(&self) -> &'static str {
        ";"
    }

    /// The statement around a probe's call. Something must follow a native one, or it could become a jump and leave
    /// no return address.
    fn probe(&self, call: &str) -> String;

    fn work(&self, value: &PrintedExpr, ty: IntType) -> String;

    /// A declaration up to its `=`.
    fn local(&self, variable: &PrintedVariable) -> String;

    /// What follows a declaration's value.
    fn after_local(&self, _variable: &PrintedVariable) -> String {
        String::new()
    }

    fn store(&self, index: &PrintedExpr, ty: IntType, value: &PrintedExpr) -> String;

    fn constant(&self, int: Int) -> PrintedExpr;

    fn input(&self, int: Int) -> PrintedExpr;

    /// Any operator that gives an integer from integers of type `ty`, but for a comparison or a choice.
    fn apply(&self, operator: Operator, ty: IntType, operands: &[PrintedExpr]) -> PrintedExpr;

    /// A condition.
    fn compare(&self, comparison: Comparison, _ty: IntType, left: &PrintedExpr, right: &PrintedExpr) -> PrintedExpr {
        PrintedExpr::compound(format!("{} {} {}", left.operand(), comparison.symbol(), right.operand()))
    }

    /// An integer as a condition.
    fn is_set(&self, value: PrintedExpr, ty: IntType) -> PrintedExpr {
        self.compare(Comparison::NotEqual, ty, &value, &self.constant(ty.wrap(0)))
    }

    /// A condition as an `i32`.
    fn truth(&self, condition: PrintedExpr) -> PrintedExpr;

    fn select(&self, condition: &PrintedExpr, then: &PrintedExpr, otherwise: &PrintedExpr) -> PrintedExpr;

    fn address(&self, place: &PrintedExpr) -> PrintedExpr {
        PrintedExpr::atom(format!("&{}", place.text))
    }

    fn struct_value(&self, name: &str, fields: &[(PrintedExpr, IntType)]) -> PrintedExpr;

    fn block(&self) -> &'static str {
        "{"
    }

    fn branch(&self, condition: &str) -> String {
        format!("if ({condition}) {{")
    }

    /// The head of a loop, with its brace. It inlines nothing of the language's library.
    fn repeat(&self, count: u8) -> String;

    /// What opens the body, and what closes it.
    fn counted_loop(&self, head: &LoopHead) -> [String; 2];

    /// The statement that suspends, in a language that can.
    fn suspension(&self) -> Option<&'static str> {
        None
    }

    /// How `main` makes the `call` of an entry that suspends.
    fn call_from_main(&self, call: String) -> String {
        call
    }

    /// In a language that has objects: the name of their method, what opens its body, and what closes and calls it.
    fn object(&self) -> [&'static str; 3] {
        unreachable!("this language's constructs leave out objects")
    }

    /// What opens a `try`, and what stands between it and its `finally`.
    fn try_finally(&self) -> [&'static str; 2] {
        ["{", "} {"]
    }
}

/// The last part of a path, for languages whose files share one folder.
pub fn flat(stem: &str) -> &str {
    stem.rsplit('/').next().unwrap_or(stem)
}

pub fn joined(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}
