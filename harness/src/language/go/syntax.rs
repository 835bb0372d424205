//! Go from version 1.18, in the one package `main`.

use super::Go;
use super::recorder::{IMPORTS, RECORDER, main_function};
use crate::language::Runtime;
use crate::language::syntax::{
    LoopHead, MainFileNeeds, MainFileParts, PrintedExpr, PrintedHead, PrintedVariable, Syntax, flat, joined,
};
use crate::program::{Inlining, Int, IntType, Operator, Type};

/// Go has no conditional expression.
const PICK: (&str, &str) = (
    "pick(",
    "//go:noinline\nfunc pick[T any](test bool, then, otherwise T) T { if test { return then }; return otherwise }\n",
);
const GLOBALS: &str = "var zero, sink uint64; var memory [16]uint32\n";

fn integer(ty: IntType) -> String {
    format!("{}int{}", if ty.is_signed { "" } else { "u" }, ty.bits)
}

fn is_constant(expr: &PrintedExpr) -> bool {
    let number = expr.text.strip_suffix(')').and_then(|text| text.split_once('(')).filter(|(ty, _)| ty.contains("int"));
    number.map_or(&*expr.text, |(_, number)| number).parse::<i128>().is_ok()
}

fn hidden(constant: &PrintedExpr, ty: IntType) -> PrintedExpr {
    PrintedExpr::compound(format!("{}(zero) + {}", integer(ty), constant.text))
}

fn binding(PrintedVariable { name, ty, .. }: &PrintedVariable) -> String {
    format!("{name} {ty}")
}

impl Syntax for Go {
    fn main_file_parts(&self, driver: &MainFileNeeds<'_>) -> MainFileParts {
        let (imports, probe, main) = match driver.runtime {
            Runtime::Plain | Runtime::Freestanding => {
                ("", "//go:noinline\nfunc probe(site int32) {}\n", format!("func main() {{ {} }}\n", driver.calls()))
            }
            Runtime::Recorder | Runtime::EmbeddedRecorder => (IMPORTS, RECORDER, main_function(&driver.runs(""))),
        };
        let (top, runtime) = (format!("package main{imports}\n"), [GLOBALS, &driver.used(&[PICK]), probe].concat());
        if driver.one_file {
            return MainFileParts { top, bottom: runtime + &main, runtime: None };
        }
        MainFileParts { top: self.file_preamble().into(), bottom: main, runtime: Some(top + &runtime) }
    }

    fn file_name(&self, stem: &str) -> String {
        format!("{}.go", flat(stem))
    }

    fn include(&self, _: &str) -> String {
        String::new()
    }

    fn file_preamble(&self) -> &'static str {
        "package main\n"
    }

    fn struct_definition(&self, name: &str, fields: &[IntType]) -> String {
        let fields: Vec<String> = (0..).zip(fields).map(|(index, &ty)| format!("f{index} {}", integer(ty))).collect();
        format!("type {name} struct {{ {} }}\n", fields.join("; "))
    }

    fn type_name(&self, ty: &Type, struct_name: &str) -> String {
        match *ty {
            Type::Int(int) => integer(int),
            Type::Pointer(int) => format!("*{}", integer(int)),
            Type::Struct(_) => struct_name.into(),
        }
    }

    fn head(&self, head: &PrintedHead<'_>) -> String {
        let directive = if head.function.inlining == Inlining::Never { "//go:noinline\n" } else { "" };
        let lambdas = head
            .function
            .lambda_parameters
            .iter()
            .map(|own| format!("{} func({})", own.name, vec!["int32"; own.arity].join(", ")));
        let result = head.function.result.map_or_else(String::new, |result| format!(" {}", integer(result)));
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

    fn work(&self, value: &PrintedExpr, ty: IntType) -> String {
        format!("sink ^= {}", self.apply(Operator::Convert(IntType::U64), ty, std::slice::from_ref(value)).text)
    }

    fn local(&self, variable: &PrintedVariable) -> String {
        format!("var {}", binding(variable))
    }

    /// Go refuses a variable that is never used.
    fn after_local(&self, variable: &PrintedVariable) -> String {
        format!("; _ = {}", variable.name)
    }

    fn store(&self, index: &PrintedExpr, _: IntType, value: &PrintedExpr) -> String {
        format!("memory[{}&15] = {}", index.operand(), value.text)
    }

    fn constant(&self, int: Int) -> PrintedExpr {
        PrintedExpr::atom(format!("{}({})", integer(int.ty), int.value()))
    }

    fn input(&self, int: Int) -> PrintedExpr {
        hidden(&self.constant(int), int.ty)
    }

    fn apply(&self, operator: Operator, ty: IntType, operands: &[PrintedExpr]) -> PrintedExpr {
        // An expression of constants must not wrap around, so it is made none.
        let first = if operands.iter().all(is_constant) { hidden(&operands[0], ty) } else { operands[0].clone() };
        match operator {
            Operator::Convert(to) => PrintedExpr::atom(format!("{}({})", integer(to), first.text)),
            Operator::Memory => PrintedExpr::atom(format!("memory[{}&15]", operands[0].operand())),
            Operator::Arithmetic(own) => {
                PrintedExpr::compound(format!("{} {} {}", first.operand(), own.symbol(), operands[1].operand()))
            }
            Operator::Not => PrintedExpr::compound(format!("^{}", first.operand())),
            _ => PrintedExpr::compound(format!("-{}", first.operand())),
        }
    }

    fn truth(&self, condition: PrintedExpr) -> PrintedExpr {
        PrintedExpr::atom(format!("pick({}, int32(1), int32(0))", condition.text))
    }

    fn select(&self, condition: &PrintedExpr, then: &PrintedExpr, otherwise: &PrintedExpr) -> PrintedExpr {
        PrintedExpr::atom(format!("pick({}, {}, {})", condition.text, then.text, otherwise.text))
    }

    fn struct_value(&self, name: &str, fields: &[(PrintedExpr, IntType)]) -> PrintedExpr {
        PrintedExpr::atom(format!("{name}{{{}}}", joined(fields.iter().map(|(value, _)| value.text.clone()))))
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
