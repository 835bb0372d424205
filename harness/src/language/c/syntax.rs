//! C99 and C++11, with the attributes that gcc and clang share.

use super::CFamily;
use super::recorder::recorder;
use crate::language::Runtime;
use crate::language::syntax::{
    LoopHead, MainFileNeeds, MainFileParts, PrintedExpr, PrintedHead, PrintedVariable, Syntax, joined,
};
use crate::program::{Arithmetic, Inlining, Int, IntType, Operator, Type};

/// What random programs set off. The first two excuse the names that only one compiler knows.
const WARNINGS: &str = "pragmas unknown-warning-option shadow unused-function unused-parameter unused-variable \
    unused-but-set-variable unused-but-set-parameter type-limits tautological-compare tautological-overlap-compare \
    tautological-constant-out-of-range-compare tautological-bitwise-compare bool-compare bool-operation \
    int-in-bool-context sign-compare overflow constant-conversion constant-logical-operand self-assign \
    xor-used-as-pow parentheses-equality deprecated-volatile volatile overlength-strings";

/// The optimiser can neither see through it nor change how it is called, even at link time.
const PLAIN_PROBE: &str = r#"__attribute__((weak, noinline, used)) int probe(int n) { __asm__ volatile("" : "+r"(n) : : "memory"); return n; }"#;

fn int_type(ty: IntType) -> String {
    format!("{}int{}_t", if ty.is_signed { "" } else { "u" }, ty.bits)
}

fn cast(ty: IntType, value: &PrintedExpr) -> PrintedExpr {
    let mut text = PrintedExpr::atom(format!("({}){}", int_type(ty), value.operand()));
    text.assigned.clone_from(&value.text);
    text
}

fn declarator(PrintedVariable { name, ty, .. }: &PrintedVariable) -> String {
    format!("{ty}{}{name}", if ty.ends_with('*') { "" } else { " " })
}

fn cell(index: &PrintedExpr) -> String {
    let constant = index.text.parse().ok().filter(|constant| (0..16).contains(constant));
    constant.map_or_else(|| format!("memory[{} & 15]", index.operand()), |constant: i32| format!("memory[{constant}]"))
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
        words.extend((!types.is_empty()).then(|| format!("template <{types}>")));
        words.extend(function.standalone.then(|| "__attribute__((used))".into()));
        let (attribute, inline) = match function.inlining {
            Inlining::Never => ("__attribute__((noinline))", ""),
            Inlining::Always => ("__attribute__((always_inline))", "inline"),
            Inlining::Optional => {
                ("", if head.receiver.is_some() && !head.has_external_linkage { "inline" } else { "" })
            }
        };
        let is_static =
            (function.is_inline() || function.local) && head.receiver.is_none() && !head.has_external_linkage;
        let result = function.result.map_or_else(|| "void".into(), int_type);
        let rest = [attribute, if is_static { "static" } else { "" }, inline, &result];
        words.extend(rest.into_iter().filter(|word| !word.is_empty()).map(String::from));
        let class = head.receiver.filter(|_| is_definition).map_or_else(String::new, |class| format!("{class}::"));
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
        let define =
            |ty| format!("typedef __{}_TYPE__ {};\n", int_type(ty).trim_end_matches("_t").to_uppercase(), int_type(ty));
        let pragmas: String = WARNINGS.split_whitespace().filter(|_| runtime != Runtime::Plain).map(ignore).collect();
        let types = match runtime {
            Runtime::Freestanding => IntType::ALL.map(define).concat(),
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
        let header = self.header(runtime);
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
        MainFileParts { top: first + &rest, bottom, runtime: file }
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

    fn struct_definition(&self, name: &str, fields: &[IntType]) -> String {
        let fields: String = (0..).zip(fields).map(|(index, &ty)| format!("{} f{index}; ", int_type(ty))).collect();
        format!("struct {name} {{ {fields}}};\n")
    }

    fn type_name(&self, ty: &Type, struct_name: &str) -> String {
        match ty {
            Type::Int(int) => int_type(*int),
            Type::Pointer(int) => int_type(*int) + " *",
            Type::Struct(_) => format!("struct {struct_name}"),
        }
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

    fn work(&self, value: &PrintedExpr, _: IntType) -> String {
        format!("sink ^= {}", value.text)
    }

    fn local(&self, variable: &PrintedVariable) -> String {
        declarator(variable)
    }

    fn store(&self, index: &PrintedExpr, _: IntType, value: &PrintedExpr) -> String {
        format!("{} = {}", cell(index), value.assigned)
    }

    fn constant(&self, int: Int) -> PrintedExpr {
        let suffix = match int.ty {
            IntType::U32 => "u",
            IntType::I64 => "ll",
            IntType::U64 => "ull",
            _ => "",
        };
        // The least number has no literal: a sign is an operator.
        let is_least = int.ty.is_signed && int.ty.bits >= 32 && int.value() == int.ty.min();
        PrintedExpr::number(if is_least {
            format!("{}{suffix} - 1", int.value() + 1)
        } else {
            format!("{}{suffix}", int.value())
        })
    }

    fn input(&self, int: Int) -> PrintedExpr {
        let (sign, size) = (if int.value() < 0 { '-' } else { '+' }, int.value().unsigned_abs());
        let sum =
            PrintedExpr::compound(format!("zero {sign} {size}{}", if size > i32::MAX as u128 { "ull" } else { "" }));
        if int.ty == IntType::U64 { sum } else { cast(int.ty, &sum) }
    }

    /// Narrow operands are promoted to `int`, and signed ones must not overflow. So what may wrap is computed unsigned,
    /// where `int` cannot hold it, and converted back.
    fn apply(&self, operator: Operator, ty: IntType, operands: &[PrintedExpr]) -> PrintedExpr {
        use Arithmetic::{Add, Multiply, ShiftLeft, Subtract};
        let (first, is_narrow) = (&operands[0], ty.bits < 32);
        let (may_wrap, may_overflow) = match operator {
            Operator::Convert(to) => return cast(to, first),
            Operator::Memory => return PrintedExpr::atom(cell(first)),
            Operator::Not => (!ty.is_signed, false),
            Operator::Negate | Operator::Arithmetic(Add | Subtract) => (true, ty.is_signed && !is_narrow),
            Operator::Arithmetic(Multiply) => {
                (true, if is_narrow { ty == IntType::unsigned(16) } else { ty.is_signed })
            }
            Operator::Arithmetic(ShiftLeft) => (true, ty.is_signed),
            _ => (false, false),
        };
        let first = if may_overflow { cast(IntType::unsigned(ty.bits.max(32)), first).text } else { first.operand() };
        let result = PrintedExpr::compound(match operator {
            Operator::Arithmetic(arithmetic) => format!("{first} {} {}", arithmetic.symbol(), operands[1].operand()),
            Operator::Not => format!("~{first}"),
            _ => format!("-{first}"),
        });
        if may_overflow || (may_wrap && is_narrow) { cast(ty, &result) } else { result }
    }

    fn is_set(&self, value: PrintedExpr, _: IntType) -> PrintedExpr {
        value
    }

    fn truth(&self, condition: PrintedExpr) -> PrintedExpr {
        condition
    }

    fn select(&self, condition: &PrintedExpr, then: &PrintedExpr, otherwise: &PrintedExpr) -> PrintedExpr {
        PrintedExpr::compound(format!("{} ? {} : {}", condition.operand(), then.operand(), otherwise.operand()))
    }

    fn struct_value(&self, name: &str, fields: &[(PrintedExpr, IntType)]) -> PrintedExpr {
        // C++ does not narrow in braces.
        let field = |(value, ty): &(PrintedExpr, IntType)| {
            if self.is_cpp && ty.bits < 32 { cast(*ty, value).text } else { value.text.clone() }
        };
        let fields = joined(fields.iter().map(field));
        PrintedExpr::atom(if self.is_cpp {
            format!("{name}{{{fields}}}")
        } else {
            format!("(struct {name}){{{fields}}}")
        })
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
