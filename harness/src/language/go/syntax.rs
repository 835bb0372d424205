//! Go from version 1.18, in the one package `main`.

use super::Go;
use super::expressions::enum_definitions;
use super::recorder::{IMPORTS, main_function, recorder};
use crate::language::Runtime;
use crate::language::expression_syntax::{ExpressionSyntax, PrintedExpr};
use crate::language::syntax::{
    ArmHead, LoopHead, MainFileNeeds, MainFileParts, PrintedHead, PrintedVariable, Syntax, joined,
};
use crate::program::{Inlining, Operator, ScalarType};
use crate::text;

/// Go has no conditional expression.
const PICK: (&str, &str) = (
    "pick(",
    "//go:noinline\nfunc pick[T any](test bool, then, otherwise T) T { if test { return then }; return otherwise }\n",
);
const GLOBALS: &str = "var zero, sink uint64; var memory [16]uint32\n";

fn binding(PrintedVariable { name, ty, .. }: &PrintedVariable) -> String {
    format!("{name} {ty}")
}

impl Syntax for Go {
    fn main_file_parts(&self, driver: &MainFileNeeds<'_>) -> MainFileParts {
        let (imports, probe, main) = match driver.runtime {
            Runtime::Plain | Runtime::Freestanding => (
                "",
                "//go:noinline\nfunc probe(site int32) {}\n".into(),
                format!("func main() {{ {} }}\n", driver.calls()),
            ),
            Runtime::Recorder | Runtime::EmbeddedRecorder => (IMPORTS, recorder(), main_function(&driver.runs(""))),
        };
        let (top, runtime) = (
            format!("package main{imports}\n"),
            [GLOBALS, &driver.used(&[PICK]), &enum_definitions(driver.uses), &probe].concat(),
        );
        if driver.one_file {
            return MainFileParts { top, bottom: runtime + &main, runtime: None };
        }
        MainFileParts { top: self.file_preamble().into(), bottom: main, runtime: Some(top + &runtime) }
    }

    fn file_name(&self, stem: &str) -> String {
        format!("{}.go", text::file_name(stem))
    }

    fn include(&self, _: &str) -> String {
        String::new()
    }

    fn file_preamble(&self) -> &'static str {
        "package main\n"
    }

    fn head(&self, head: &PrintedHead<'_>) -> String {
        let directive = if head.function.inlining == Inlining::Never { "//go:noinline\n" } else { "" };
        let lambdas = head
            .function
            .lambda_parameters
            .iter()
            .map(|lambda| format!("{} func({})", lambda.name, vec!["int32"; lambda.arity].join(", ")));
        let result = head.result.map_or_else(String::new, |result| format!(" {result}"));
        format!("{directive}func {}({}){result}", head.name, joined(head.parameters.iter().map(binding).chain(lambdas)))
    }

    fn this(&self) -> Option<&'static str> {
        None
    }

    fn receiver(&self, _: &str, value: &PrintedExpr) -> String {
        value.operand()
    }

    fn lambda(&self, parameters: &[PrintedVariable], _: bool) -> String {
        format!("func({}) {{", joined(parameters.iter().map(binding)))
    }

    fn terminator(&self) -> &'static str {
        ""
    }

    fn probe(&self, call: &str) -> String {
        call.into()
    }

    fn work(&self, value: &PrintedExpr, ty: ScalarType) -> String {
        format!("sink ^= {}", self.apply(Operator::Convert(ScalarType::U64), ty, std::slice::from_ref(value)).text)
    }

    fn condition_loop(&self, condition: &PrintedExpr, tests_last: bool, _: bool) -> [String; 2] {
        let start = if tests_last { "again := true; again; again = " } else { "" };
        [format!("for {start}{} {{", condition.text), "}".into()]
    }

    fn switch(&self, subject: &PrintedExpr) -> String {
        format!("switch {}", subject.text)
    }

    fn arm(&self, &ArmHead { patterns, falls_through }: &ArmHead<'_>) -> [String; 2] {
        let label = if patterns.is_empty() { "default".into() } else { format!("case {}", patterns.join(", ")) };
        [label + ": {", if falls_through { "}; fallthrough" } else { "}" }.into()]
    }

    fn labelled(&self, label: &str) -> [String; 2] {
        ["{".into(), format!("}}; {label}: ;")]
    }

    fn local(&self, variable: &PrintedVariable) -> String {
        format!("var {}", binding(variable))
    }

    /// Go refuses a variable that is never used.
    fn after_local(&self, variable: &PrintedVariable) -> String {
        format!("; _ = {}", variable.name)
    }

    fn store(&self, index: &PrintedExpr, _: ScalarType, value: &PrintedExpr) -> String {
        format!("memory[{}&15] = {}", index.operand(), value.text)
    }

    fn branch(&self, condition: &str) -> String {
        format!("if {condition} {{")
    }

    fn repeat(&self, count: u8) -> String {
        format!("for turn := 0; turn < {count}; turn++ {{")
    }

    fn counted_loop(&self, LoopHead { counter, start, test, next, .. }: &LoopHead) -> [String; 2] {
        [format!("for {0} := {1}; {test}; {0} = {next} {{", counter.name, start.text), "}".into()]
    }
}
