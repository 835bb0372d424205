//! Rust that every edition accepts, from version 1.82.

use super::Rust;
use super::recorder::{main_function, recorder};
use crate::language::Runtime;
use crate::language::syntax::{
    LoopHead, MainFileNeeds, MainFileParts, PrintedExpr, PrintedHead, PrintedVariable, Syntax, flat, joined,
};
use crate::program::{Arithmetic, Inlining, Int, IntType, Operator, Type};

const RECEIVER: (&str, &str) = ("Receiver", "pub struct Receiver(pub i32);\n");

const FREESTANDING: &str = r#"pub static mut MEMORY: [u32; 16] = [0; 16];
unsafe extern "C" { pub safe fn work(value: u64); pub safe fn probe(site: i32); }
"#;

fn plain(driver: &MainFileNeeds<'_>) -> String {
    let escaping = if (driver.uses)("MEMORY[") { "(site, &raw mut MEMORY)" } else { "site" };
    driver.used(&[
        ("MEMORY[", "pub static mut MEMORY: [u32; 16] = [0; 16];\n"),
        ("work(", "#[inline(never)] pub fn work(value: u64) { black_box(value); }\n"),
    ]) + &format!(
        "#[inline(never)] #[unsafe(no_mangle)] pub extern \"C\" fn probe(site: i32) {{ black_box({escaping}); }}\n"
    )
}

fn binding(PrintedVariable { name, ty, changes, .. }: &PrintedVariable) -> String {
    format!("{}{name}: {ty}", if *changes && !ty.starts_with('&') { "mut " } else { "" })
}

fn cell(index: &PrintedExpr) -> String {
    let constant = index.text.trim_end_matches("i32").parse().ok().filter(|constant| (0..16).contains(constant));
    constant.map_or_else(
        || format!("MEMORY[{} as usize & 15]", index.operand()),
        |constant: i32| format!("MEMORY[{constant}]"),
    )
}

impl Syntax for Rust {
    fn main_file_parts(&self, driver: &MainFileNeeds<'_>) -> MainFileParts {
        let mut top = "#![allow(warnings)]\nuse std::hint::black_box;\n".to_owned();
        let (runtime, main) = match driver.runtime {
            Runtime::Plain => (plain(driver), format!("fn main() {{ {}; }}\n", driver.calls())),
            Runtime::Freestanding => {
                top = "#![no_std]\n#![allow(warnings)]\nuse core::hint::black_box;\n".into();
                // A library has code only for what it exports.
                (FREESTANDING.into(), format!("#[inline(never)] pub fn main() {{ {}; }}\n", driver.calls()))
            }
            Runtime::Recorder | Runtime::EmbeddedRecorder => (recorder(), main_function(&driver.runs(";"))),
        };
        let runtime = driver.used(&[RECEIVER]) + &runtime;
        if driver.one_file {
            return MainFileParts { top, bottom: runtime + &main, runtime: None };
        }
        MainFileParts {
            top: top + &self.include("probe.rs"),
            bottom: main,
            runtime: Some(self.file_preamble().to_owned() + &runtime),
        }
    }

    fn file_name(&self, stem: &str) -> String {
        format!("{}.rs", flat(stem))
    }

    fn include(&self, path: &str) -> String {
        let module = path.trim_end_matches(".rs");
        format!("mod {module};\nuse {module}::*;\n")
    }

    fn file_preamble(&self) -> &'static str {
        "use crate::*;\n\n"
    }

    fn struct_definition(&self, name: &str, fields: &[IntType]) -> String {
        let fields = joined((0..).zip(fields).map(|(index, ty)| format!("f{index}: {ty}")));
        format!("#[derive(Clone, Copy)] pub struct {name} {{ {fields} }}\n")
    }

    fn type_name(&self, ty: &Type, struct_name: &str) -> String {
        match ty {
            Type::Int(int) => int.to_string(),
            Type::Pointer(int) => format!("&mut {int}"),
            Type::Struct(_) => struct_name.into(),
        }
    }

    fn head(&self, head: &PrintedHead<'_>) -> String {
        let attribute = match head.function.inlining {
            Inlining::Never => "#[inline(never)] ",
            Inlining::Always => "#[inline(always)] ",
            Inlining::Optional => "",
        };
        let block = head.receiver.map_or("", |_| "impl Receiver { ");
        // Handing on a copy, not a reference, keeps the library's shims off the stack.
        let lambdas = (head.function.lambda_parameters.iter())
            .map(|lambda| format!("{}: impl Fn({}) + Copy", lambda.name, vec!["i32"; lambda.arity].join(", ")));
        let this = head.receiver.map(|_| "&self".to_owned());
        let parameters = joined(this.into_iter().chain(head.parameters.iter().map(binding)).chain(lambdas));
        let result = head.function.result.map_or_else(String::new, |result| format!(" -> {result}"));
        format!("{block}{attribute}pub fn {}({parameters}){result}", head.name)
    }

    fn method_end(&self) -> &'static str {
        " }"
    }

    fn this(&self) -> Option<&'static str> {
        Some("self.0")
    }

    fn receiver(&self, _: &str, value: &PrintedExpr) -> String {
        format!("Receiver({})", value.text)
    }

    fn lambda(&self, parameters: &[PrintedVariable], is_forced: bool) -> String {
        format!("{}|{}| {{", if is_forced { "#[inline(always)] " } else { "" }, joined(parameters.iter().map(binding)))
    }

    fn probe(&self, call: &str) -> String {
        format!("black_box({call})")
    }

    fn work(&self, value: &PrintedExpr, ty: IntType) -> String {
        if ty == IntType::U64 { format!("work({})", value.text) } else { format!("work({} as u64)", value.operand()) }
    }

    fn local(&self, variable: &PrintedVariable) -> String {
        format!("let {}", binding(variable))
    }

    fn store(&self, index: &PrintedExpr, _: IntType, value: &PrintedExpr) -> String {
        format!("unsafe {{ {} = {} }}", cell(index), value.text)
    }

    fn constant(&self, int: Int) -> PrintedExpr {
        PrintedExpr::number(format!("{}{}", int.value(), int.ty))
    }

    fn input(&self, int: Int) -> PrintedExpr {
        PrintedExpr::atom(format!("black_box({})", self.constant(int).text))
    }

    fn apply(&self, operator: Operator, _: IntType, operands: &[PrintedExpr]) -> PrintedExpr {
        // A dereference binds less tightly than a method call.
        let first =
            if operands[0].text.starts_with('*') { format!("({})", operands[0].text) } else { operands[0].operand() };
        let wrapping = |method| {
            PrintedExpr::atom(format!("{first}.wrapping_{method}({})", operands.get(1).map_or("", |right| &right.text)))
        };
        match operator {
            Operator::Convert(to) => PrintedExpr::compound(format!("{first} as {to}")),
            Operator::Memory => PrintedExpr::compound(format!("unsafe {{ {} }}", cell(&operands[0]))),
            Operator::Arithmetic(Arithmetic::Add) => wrapping("add"),
            Operator::Arithmetic(Arithmetic::Subtract) => wrapping("sub"),
            Operator::Arithmetic(Arithmetic::Multiply) => wrapping("mul"),
            Operator::Arithmetic(other) => {
                PrintedExpr::compound(format!("{first} {} {}", other.symbol(), operands[1].operand()))
            }
            Operator::Not => PrintedExpr::compound(format!("!{first}")),
            _ => wrapping("neg"),
        }
    }

    fn truth(&self, condition: PrintedExpr) -> PrintedExpr {
        PrintedExpr::compound(format!("{} as i32", condition.operand()))
    }

    fn select(&self, condition: &PrintedExpr, then: &PrintedExpr, otherwise: &PrintedExpr) -> PrintedExpr {
        PrintedExpr::compound(format!("if {} {{ {} }} else {{ {} }}", condition.text, then.text, otherwise.text))
    }

    fn address(&self, place: &PrintedExpr) -> PrintedExpr {
        PrintedExpr::atom(format!("&mut {}", place.text))
    }

    fn struct_value(&self, name: &str, fields: &[(PrintedExpr, IntType)]) -> PrintedExpr {
        let fields = joined((0..).zip(fields).map(|(index, (value, _))| format!("f{index}: {}", value.text)));
        PrintedExpr::atom(format!("{name} {{ {fields} }}"))
    }

    fn branch(&self, condition: &str) -> String {
        format!("if {condition} {{")
    }

    fn repeat(&self, count: u8) -> String {
        format!("let mut turn = 0; while turn < {count} {{ turn += 1;")
    }

    fn counted_loop(&self, LoopHead { counter, ty, start, end, step, test, next }: &LoopHead) -> [String; 2] {
        let name = &counter.name;
        if *step == 1 {
            return [format!("for {name} in {}..{} {{", start.operand(), end.operand()), "}".into()];
        }
        [format!("{{ let mut {name}: {ty} = {}; while {test} {{", start.text), format!("{name} = {next}; }} }}")]
    }
}
