//! Rust that every edition accepts, from version 1.82.

use super::Rust;
use super::expressions::{cell, enum_definitions};
use super::recorder::{main_function, recorder};
use crate::language::Runtime;
use crate::language::expression_syntax::PrintedExpr;
use crate::language::syntax::{
    ArmHead, LoopHead, MainFileNeeds, MainFileParts, PrintedHead, PrintedVariable, Syntax, joined,
};
use crate::program::{Inlining, ScalarType};
use crate::text;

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
        let runtime = driver.used(&[RECEIVER]) + &enum_definitions(driver.uses) + &runtime;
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
        format!("{}.rs", text::file_name(stem))
    }

    fn include(&self, path: &str) -> String {
        let module = path.trim_end_matches(".rs");
        format!("mod {module};\nuse {module}::*;\n")
    }

    fn file_preamble(&self) -> &'static str {
        "use crate::*;\n\n"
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
        let safety = if head.is_beside_unions { "unsafe " } else { "" };
        let result = head.result.map_or_else(String::new, |result| format!(" -> {result}"));
        format!("{block}{attribute}pub {safety}fn {}({parameters}){result}", head.name)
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

    fn work(&self, value: &PrintedExpr, ty: ScalarType) -> String {
        if ty == ScalarType::U64 {
            format!("work({})", value.text)
        } else {
            format!("work({} as u64)", value.operand())
        }
    }

    fn escape(&self, address: &PrintedExpr) -> String {
        format!("black_box({})", address.text)
    }

    fn condition_loop(&self, condition: &PrintedExpr, tests_last: bool, continues: bool) -> [String; 2] {
        let condition = condition.operand();
        match (tests_last, continues) {
            (false, _) => [format!("while {condition} {{"), "}".into()],
            (true, false) => ["loop { {".into(), format!("}} if !{condition} {{ break; }} }}")],
            (true, true) => {
                [format!("{{ let mut again = false; while !again || {condition} {{ again = true;"), "} }".into()]
            }
        }
    }

    fn switch(&self, subject: &PrintedExpr) -> String {
        format!("match {}", subject.operand())
    }

    fn arm(&self, head: &ArmHead<'_>) -> [String; 2] {
        [format!("{} => {{", if head.patterns.is_empty() { "_".into() } else { head.patterns.join(" | ") }), "}".into()]
    }

    fn labelled(&self, label: &str) -> [String; 2] {
        [format!("'{label}: {{"), "}".into()]
    }

    fn goto(&self, label: &str) -> String {
        format!("break '{label}")
    }

    fn call_from_main(&self, call: String, entry: &PrintedHead<'_>) -> String {
        if entry.is_beside_unions { format!("unsafe {{ {call} }}") } else { call }
    }

    fn local(&self, variable: &PrintedVariable) -> String {
        format!("let {}", binding(variable))
    }

    fn store(&self, index: &PrintedExpr, _: ScalarType, value: &PrintedExpr) -> String {
        format!("unsafe {{ {} = {} }}", cell(index), value.text)
    }

    fn branch(&self, condition: &str) -> String {
        format!("if {condition} {{")
    }

    fn repeat(&self, count: u8) -> String {
        format!("let mut turn = 0; while turn < {count} {{ turn += 1;")
    }

    fn counted_loop(
        &self,
        LoopHead { counter, ty, start, end, step, test, next, continues }: &LoopHead,
    ) -> [String; 2] {
        let name = &counter.name;
        if *step == 1 {
            return [format!("for {name} in {}..{} {{", start.operand(), end.operand()), "}".into()];
        } else if *continues {
            let advance = format!("if again {{ {name} = {next}; }} again = true;");
            let start = format!("{{ let mut {name}: {ty} = {}; let mut again = false;", start.text);
            return [format!("{start} while {{ {advance} {test} }} {{"), "} }".into()];
        }
        [format!("{{ let mut {name}: {ty} = {}; while {test} {{", start.text), format!("{name} = {next}; }} }}")]
    }
}
