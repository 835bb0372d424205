//! C99 and C++11, with the attributes that gcc and clang share.

use super::CFamily;
use super::expressions::{cell, scalar_definitions, scalar_type};
use super::recorder::recorder;
use crate::language::Runtime;
use crate::language::expression_syntax::PrintedExpr;
use crate::language::syntax::{
    ArmHead, LoopHead, MainFileNeeds, MainFileParts, PrintedHead, PrintedVariable, Syntax, joined,
};
use crate::program::{Inlining, ScalarType};

/// What random programs set off. The first two excuse the names that only one compiler knows.
const WARNINGS: &str = "pragmas unknown-warning-option shadow unused-function unused-parameter unused-variable \
    unused-but-set-variable unused-but-set-parameter type-limits tautological-compare tautological-overlap-compare \
    tautological-constant-out-of-range-compare tautological-bitwise-compare bool-compare bool-operation \
    int-in-bool-context sign-compare overflow constant-conversion constant-logical-operand self-assign \
    xor-used-as-pow parentheses-equality deprecated-volatile volatile overlength-strings \
    vla vla-extension vla-cxx-extension psabi bitfield-constant-conversion single-bit-bitfield-constant-conversion \
    implicit-fallthrough switch-bool literal-conversion char-subscripts logical-not-parentheses infinite-recursion";

/// The optimiser can neither see through it nor change how it is called, even at link time.
const PLAIN_PROBE: &str = r#"__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }"#;

fn declarator(PrintedVariable { name, ty, .. }: &PrintedVariable) -> String {
    format!("{ty}{}{name}", if ty.ends_with(['*', '&']) { "" } else { " " })
}

impl CFamily {
    fn linkage(&self) -> &'static str {
        if self.is_cpp { "extern \"C\" " } else { "" }
    }

    /// The head of a definition, or of a declaration. That of a method stands in its class.
    fn signature(&self, head: &PrintedHead<'_>, is_definition: bool) -> String {
        let function = head.function;
        let lambda_type = |index: usize| format!("Lambda{}", index + 1);
        let lambdas = || function.lambda_parameters.iter().enumerate();
        let types = joined(lambdas().map(|(index, _)| format!("typename {}", lambda_type(index))));
        let mut words: Vec<String> = Vec::new();
        if !types.is_empty() {
            words.push(format!("template <{types}>"));
        }
        if function.standalone {
            words.push("__attribute__((used))".into());
        }
        let (attribute, inline) = match function.inlining {
            Inlining::Never => ("__attribute__((noinline))", ""),
            Inlining::Always => ("__attribute__((always_inline))", "inline"),
            Inlining::Optional => {
                ("", if head.receiver.is_some() && !head.has_external_linkage { "inline" } else { "" })
            }
        };
        let is_static =
            (function.is_inline() || function.local) && head.receiver.is_none() && !head.has_external_linkage;

        let rest = [attribute, if is_static { "static" } else { "" }, inline, head.result.unwrap_or("void")];
        words.extend(rest.into_iter().filter(|word| !word.is_empty()).map(String::from));
        let class = match head.receiver {
            Some(class) if is_definition => format!("{class}::"),
            _ => String::new(),
        };
        let lambdas = lambdas().map(|(index, lambda)| format!("{} {}", lambda_type(index), lambda.name));
        let parameters = joined(head.parameters.iter().map(declarator).chain(lambdas));
        let parameters = if parameters.is_empty() { "void" } else { &parameters };
        format!("{} {class}{}({parameters})", words.join(" "), head.name)
    }

    fn prototype(&self) -> String {
        format!("{}int probe(int site){};\n", self.linkage(), if self.is_cpp { " noexcept" } else { "" })
    }

    /// What every unit needs.
    fn header(&self, runtime: Runtime) -> String {
        let ignore = |name| format!("#pragma GCC diagnostic ignored \"-W{name}\"\n");
        let define = |ty| {
            let name = scalar_type(ty, self.is_cpp);
            format!("typedef __{}_TYPE__ {name};\n", name.trim_end_matches("_t").to_uppercase())
        };
        let pragmas: String =
            if runtime == Runtime::Plain { String::new() } else { WARNINGS.split_whitespace().map(ignore).collect() };
        let types = match runtime {
            Runtime::Freestanding => ScalarType::INTEGERS.map(define).concat(),
            _ => "#include <stdint.h>\n".into(),
        };
        format!(
            "{pragmas}{types}extern volatile uint64_t sink, zero;\nextern uint32_t memory[16];\n{}",
            self.prototype()
        )
    }
}

impl Syntax for CFamily {
    fn main_file_parts(&self, driver: &MainFileNeeds<'_>) -> MainFileParts {
        let (runtime, one_file) = (driver.runtime, driver.one_file);
        // In one file they take the same lines whatever the runtime is.
        let scalars = scalar_definitions(driver.uses);
        let (in_header, in_main) = if one_file { ("", &*scalars) } else { (&*scalars, "") };
        let header = self.header(runtime) + in_header;
        let (first, file) = match runtime {
            Runtime::Plain if one_file => ("#include <stdint.h>\n".into(), None),
            Runtime::EmbeddedRecorder | Runtime::Freestanding if one_file => (header, None),
            _ => (self.include("probe.h"), Some(format!("#pragma once\n{header}"))),
        };
        let rest = if runtime == Runtime::Plain {
            let probe =
                if self.is_cpp { PLAIN_PROBE.replace("(int n)", "(int n) noexcept") } else { PLAIN_PROBE.into() };
            let [zero, memory] =
                [("zero", ", zero"), ("memory[", " uint32_t memory[16];")].map(|part| driver.used(&[part]));
            format!("volatile uint64_t sink{zero};{memory}\n{}{probe}\n", self.linkage())
        } else {
            "volatile uint64_t sink, zero; uint32_t memory[16];\n\n".into()
        };
        let bottom = match runtime {
            Runtime::Recorder | Runtime::EmbeddedRecorder => recorder(self.is_cpp, &driver.runs(";")),
            Runtime::Plain | Runtime::Freestanding => format!("int main(void) {{ {}; return 0; }}\n", driver.calls()),
        };
        MainFileParts { top: first + &rest + in_main, bottom, runtime: file }
    }

    fn file_name(&self, stem: &str) -> String {
        format!("{stem}.h")
    }

    fn unit_name(&self, stem: &str) -> String {
        format!("{}.{}", stem.replace('/', "_"), if self.is_cpp { "cpp" } else { "c" })
    }

    fn include(&self, path: &str) -> String {
        format!("#include \"{path}\"\n")
    }

    fn declarations(&self, heads: &[PrintedHead<'_>], one_file: bool) -> String {
        let (methods, functions): (Vec<_>, Vec<_>) = heads.iter().partition(|head| head.receiver.is_some());
        let declare = |heads: &[&PrintedHead<'_>], indent: &str| {
            heads.iter().map(|head| format!("{indent}{};\n", self.signature(head, false))).collect::<String>()
        };
        let class = methods.first().and_then(|method| method.receiver);
        let class = class.map_or_else(String::new, |class| {
            format!("struct {class} {{\n    int32_t value;\n{}}};\n", declare(&methods, "    "))
        });
        if one_file { class } else { class + &declare(&functions, "") }
    }

    fn head(&self, head: &PrintedHead<'_>) -> String {
        self.signature(head, true)
    }

    fn this(&self) -> Option<&'static str> {
        self.is_cpp.then_some("this->value")
    }

    fn receiver(&self, receiver_type: &str, value: &PrintedExpr) -> String {
        format!("{receiver_type}{{{}}}", value.text)
    }

    fn lambda(&self, parameters: &[PrintedVariable], is_forced: bool) -> String {
        let attribute = if is_forced { "__attribute__((always_inline)) " } else { "" };
        format!("[&]({}) {attribute}{{", joined(parameters.iter().map(declarator)))
    }

    fn call_may_stand_at_end(&self) -> bool {
        true
    }

    fn probe(&self, call: &str) -> String {
        format!("sink ^= {call}")
    }

    fn work(&self, value: &PrintedExpr, _: ScalarType) -> String {
        format!("sink ^= {}", value.text)
    }

    fn escape(&self, address: &PrintedExpr) -> String {
        format!(r#"__asm__ volatile("" : : "r"({}) : "memory")"#, address.text)
    }

    fn variable_length_array(&self, variable: &PrintedVariable, length: &PrintedExpr, element: &PrintedExpr) -> String {
        let (name, element) = (&variable.name, &element.assigned);
        let fill = format!("for (unsigned at = 0; at < sizeof {name} / sizeof *{name}; at++) {name}[at] = {element}");
        format!("{}[{}]; {fill}", declarator(variable), length.text)
    }

    fn condition_loop(&self, condition: &PrintedExpr, tests_last: bool, _: bool) -> [String; 2] {
        let test = format!("while ({})", condition.text);
        if tests_last { ["do {".into(), format!("}} {test};")] } else { [test + " {", "}".into()] }
    }

    fn switch(&self, subject: &PrintedExpr) -> String {
        format!("switch ({})", subject.text)
    }

    fn arm(&self, &ArmHead { patterns, falls_through }: &ArmHead<'_>) -> [String; 2] {
        let labels: String = patterns.iter().map(|pattern| format!("case {pattern}: ")).collect();
        let is_last = patterns.is_empty();
        [
            if is_last { "default: {".into() } else { labels + "{" },
            if falls_through || is_last { "}" } else { "} break;" }.into(),
        ]
    }

    fn local(&self, variable: &PrintedVariable) -> String {
        declarator(variable)
    }

    fn store(&self, index: &PrintedExpr, _: ScalarType, value: &PrintedExpr) -> String {
        format!("{} = {}", cell(index), value.assigned)
    }

    fn repeat(&self, count: u8) -> String {
        format!("for (int turn = 0; turn < {count}; turn++) {{")
    }

    fn counted_loop(&self, LoopHead { counter, start, step, test, .. }: &LoopHead) -> [String; 2] {
        let step = match step {
            1 => "++".into(),
            -1 => "--".into(),
            _ => format!(" {}= {}", if *step > 0 { '+' } else { '-' }, step.abs()),
        };
        [format!("for ({} = {}; {test}; {}{step}) {{", declarator(counter), start.assigned, counter.name), "}".into()]
    }
}
