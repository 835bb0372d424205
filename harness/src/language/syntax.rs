//! How a language spells each part of a program. The printer walks the program, and asks this for the words.

use super::expression_syntax::{ExpressionSyntax, PrintedExpr};
use super::recorder::Runtime;
use crate::program::{Effects, FunctionDef, ScalarType};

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
    pub result: Option<&'a str>,
    pub effects: &'a Effects,
    /// Some function of its program has a union.
    pub is_beside_unions: bool,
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

/// A `for` loop's parts as they are printed.
pub struct LoopHead {
    pub counter: PrintedVariable,
    pub ty: ScalarType,
    pub start: PrintedExpr,
    pub end: PrintedExpr,
    pub step: i8,
    /// Whether to go on, and the counter's next value.
    pub test: String,
    pub next: String,
    /// The body has a `continue`, which must not skip the step.
    pub continues: bool,
}

/// The label of one arm of a `switch`.
pub struct ArmHead<'a> {
    /// Empty for the last, which takes all other values.
    pub patterns: &'a [String],
    pub falls_through: bool,
}

/// The defaults are those of the C family.
pub trait Syntax: ExpressionSyntax + Sync {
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

    fn work(&self, value: &PrintedExpr, ty: ScalarType) -> String;

    /// The statement that hides from the optimiser what is done with an address, in a language that has one.
    fn escape(&self, _address: &PrintedExpr) -> String {
        unreachable!("this language lacks escapes")
    }

    /// The declaration of a variable-length array, and the loop that fills it. `variable` has the type of an element.
    fn variable_length_array(
        &self,
        _variable: &PrintedVariable,
        _length: &PrintedExpr,
        _element: &PrintedExpr,
    ) -> String {
        unreachable!("this language lacks variable-length arrays")
    }

    /// A declaration up to its `=`.
    fn local(&self, variable: &PrintedVariable) -> String;

    /// What follows a declaration's value.
    fn after_local(&self, _variable: &PrintedVariable) -> String {
        String::new()
    }

    fn store(&self, index: &PrintedExpr, ty: ScalarType, value: &PrintedExpr) -> String;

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

    /// The same. The condition must not see the body's variables, and a `continue` must not skip it.
    fn condition_loop(&self, condition: &PrintedExpr, tests_last: bool, continues: bool) -> [String; 2];

    /// Up to the opening brace.
    fn switch(&self, subject: &PrintedExpr) -> String;

    /// What opens the arm's body, and what closes it.
    fn arm(&self, head: &ArmHead<'_>) -> [String; 2];

    /// The same for a block that [`Self::goto`] leaves.
    fn labelled(&self, label: &str) -> [String; 2] {
        ["{".into(), format!("}} {label}: ;")]
    }

    fn goto(&self, label: &str) -> String {
        format!("goto {label}")
    }

    /// The statement that suspends, in a language that can.
    fn suspension(&self) -> Option<&'static str> {
        None
    }

    /// How `main` makes the `call` of the entry.
    fn call_from_main(&self, call: String, _entry: &PrintedHead<'_>) -> String {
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

pub fn joined(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}
