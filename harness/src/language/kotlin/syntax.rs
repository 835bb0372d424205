//! Kotlin that needs next to nothing of its standard library, so that a bare JVM runs it.

use super::Kotlin;
use crate::language::Runtime;
use crate::language::syntax::{
    LoopHead, MainFileNeeds, MainFileParts, PrintedExpr, PrintedHead, PrintedVariable, Syntax, flat, joined,
};
use crate::program::{Arithmetic, Comparison, Inlining, Int, IntType, Operator, Type};

const MEMORY: (&str, &str) = ("memory[", "val memory = IntArray(16)\n");
const INPUT: (&str, &str) = ("input(", "fun input(value: Long) = value\n");

/// `pause` really suspends, so each variable that lives across it is saved and restored. Only reflection can start a
/// coroutine without more of the library.
const COROUTINES: (&str, &str) = (
    "pause(",
    r#"var paused: kotlin.coroutines.Continuation<Unit>? = null
suspend fun pause(): Unit = kotlin.coroutines.intrinsics.suspendCoroutineUninterceptedOrReturn { paused = it; kotlin.coroutines.intrinsics.COROUTINE_SUSPENDED }
interface Task { suspend fun start() }
fun drive(task: Task) {
    Task::class.java.methods[0].invoke(task, object : kotlin.coroutines.Continuation<Unit> {
        override val context: kotlin.coroutines.CoroutineContext get() = kotlin.coroutines.EmptyCoroutineContext
        override fun resumeWith(result: Result<Unit>) {}
    })
    while (true) { val next = paused ?: break; paused = null; next.resumeWith(Result.success(Unit)) }
}
"#,
);

const RECORDER: &str = r#"var sink = 0L
fun work(value: Long) { sink = sink xor value }
fun checksum(): String? {
    var sum = sink
    for (cell in memory) sum = sum * 31 + (cell.toLong() and 0xffffffffL)
    return java.lang.Long.toUnsignedString(sum)
}
fun probe(site: Int) = System.out.println(StackWalker.getInstance().walk(java.util.function.Function {
    it?.skip(1)?.findFirst()?.get()?.run { "probe $site checksum ${checksum()} at $className.$methodName $byteCodeIndex" } }) as Any?)
fun begin(program: Int) { sink = 0; java.util.Arrays.fill(memory, 0); System.out.println("program $program") }
fun finish() = System.out.println("end checksum ${checksum()}")
"#;

fn int_type(ty: IntType) -> String {
    let name = ["Byte", "Short", "Int", "Long"][ty.bits.ilog2() as usize - 3];
    format!("{}{name}", if ty.is_signed { "" } else { "U" })
}

fn convert(value: &PrintedExpr, from: IntType, to: IntType) -> PrintedExpr {
    if from == to { value.clone() } else { PrintedExpr::atom(format!("{}.to{}()", value.operand(), int_type(to))) }
}

/// Kotlin has few operators on narrow types.
fn widened(ty: IntType) -> IntType {
    if ty.bits < 32 { IntType::I32 } else { ty }
}

fn cell(index: &PrintedExpr, ty: IntType) -> String {
    format!("memory[{} and 15]", convert(index, ty, IntType::I32).operand())
}

impl Syntax for Kotlin {
    fn main_file_parts(&self, driver: &MainFileNeeds<'_>) -> MainFileParts {
        let (runtime, main) = match driver.runtime {
            Runtime::Recorder | Runtime::EmbeddedRecorder => (
                [MEMORY.1, INPUT.1, RECORDER, &driver.used(&[COROUTINES])].concat(),
                format!("fun main() {{\n{}}}\n", driver.runs("")),
            ),
            Runtime::Plain | Runtime::Freestanding => (
                driver.used(&[
                    MEMORY,
                    INPUT,
                    COROUTINES,
                    ("work(", "fun work(value: Long) {}\n"),
                    ("probe(", "fun probe(site: Int) {}\n"),
                ]),
                format!("fun main() {{ {} }}\n", driver.calls()),
            ),
        };
        let (bottom, runtime) = if driver.one_file { (runtime + &main, None) } else { (main, Some(runtime)) };
        MainFileParts { top: String::new(), bottom, runtime }
    }

    fn file_name(&self, stem: &str) -> String {
        format!("{}.kt", flat(stem))
    }

    fn include(&self, _: &str) -> String {
        String::new()
    }

    fn struct_definition(&self, _: &str, _: &[IntType]) -> String {
        unreachable!("Kotlin's abilities leave out structs")
    }

    fn type_name(&self, ty: &Type, _: &str) -> String {
        int_type(ty.as_int().expect("Kotlin's abilities leave out pointers and structs"))
    }

    fn head(&self, head: &PrintedHead<'_>) -> String {
        // kotlinc never chooses, so a function that leaves it the choice stays a call where it can.
        let is_inline = head.function.inlining == Inlining::Always || !head.function.lambda_parameters.is_empty();
        let values = head.parameters.iter().map(|PrintedVariable { name, ty, default, .. }| match default {
            Some(default) => format!("{name}: {ty} = {default}"),
            None => format!("{name}: {ty}"),
        });
        let lambdas =
            head.function.lambda_parameters.iter().zip(&head.effects.crossinline).map(|(lambda, &is_cross)| {
                let modifier = if is_cross { "crossinline " } else { "" };
                format!("{modifier}{}: ({}) -> Unit", lambda.name, vec!["Int"; lambda.arity].join(", "))
            });
        let suspend = if head.effects.suspends { "suspend " } else { "" };
        let (inline, receiver) = (if is_inline { "inline " } else { "" }, head.receiver.map_or("", |_| "Int."));
        let result = head.function.result.map_or_else(String::new, |result| format!(": {}", int_type(result)));
        format!("{suspend}{inline}fun {receiver}{}({}){result}", head.name, joined(values.chain(lambdas)))
    }

    fn this(&self) -> Option<&'static str> {
        Some("this")
    }

    fn receiver(&self, _: &str, value: &PrintedExpr) -> String {
        value.operand()
    }

    fn has_defaults(&self) -> bool {
        true
    }

    fn lambda(&self, parameters: &[PrintedVariable], _: bool) -> String {
        let names = joined(parameters.iter().map(|parameter| parameter.name.clone()));
        if names.is_empty() { "{".into() } else { format!("{{ {names} ->") }
    }

    fn before_lambda(&self, parameter: &str, is_first_argument: bool, is_trailing: bool) -> String {
        if is_trailing { ") ".into() } else { format!("{}{parameter} = ", if is_first_argument { "" } else { ", " }) }
    }

    fn call_end(&self, has_trailing_lambda: bool) -> &'static str {
        if has_trailing_lambda { "" } else { ")" }
    }

    fn terminator(&self) -> &'static str {
        ""
    }

    fn probe(&self, call: &str) -> String {
        call.into()
    }

    fn work(&self, value: &PrintedExpr, ty: IntType) -> String {
        format!("work({})", convert(value, ty, IntType::I64).text)
    }

    fn local(&self, PrintedVariable { name, ty, changes, .. }: &PrintedVariable) -> String {
        format!("{} {name}: {ty}", if *changes { "var" } else { "val" })
    }

    fn store(&self, index: &PrintedExpr, ty: IntType, value: &PrintedExpr) -> String {
        format!("{} = {}", cell(index, ty), convert(value, IntType::U32, IntType::I32).text)
    }

    fn constant(&self, int: Int) -> PrintedExpr {
        let value = int.value();
        match int.ty {
            // The least number has no literal: a sign is an operator.
            IntType::I32 | IntType::I64 if value == int.ty.min() => {
                PrintedExpr::atom(format!("{}.MIN_VALUE", int_type(int.ty)))
            }
            IntType::I32 => PrintedExpr::number(value.to_string()),
            IntType::I64 => PrintedExpr::number(format!("{value}L")),
            IntType::U32 => PrintedExpr::number(format!("{value}u")),
            IntType::U64 => PrintedExpr::number(format!("{value}uL")),
            narrow => convert(&PrintedExpr::number(value.to_string()), IntType::I32, narrow),
        }
    }

    fn input(&self, int: Int) -> PrintedExpr {
        let call = PrintedExpr::atom(format!("input({})", self.constant(IntType::I64.wrap(int.value())).text));
        convert(&call, IntType::I64, int.ty)
    }

    fn apply(&self, operator: Operator, ty: IntType, operands: &[PrintedExpr]) -> PrintedExpr {
        let wide = widened(ty);
        let first = convert(&operands[0], ty, wide).operand();
        let result = match operator {
            Operator::Convert(to) => return convert(&operands[0], ty, to),
            Operator::Memory => return convert(&PrintedExpr::atom(cell(&operands[0], ty)), IntType::I32, IntType::U32),
            Operator::Arithmetic(arithmetic) => {
                let (word, right) = match arithmetic {
                    Arithmetic::And => ("and", wide),
                    Arithmetic::Or => ("or", wide),
                    Arithmetic::Xor => ("xor", wide),
                    Arithmetic::ShiftLeft => ("shl", ty),
                    Arithmetic::ShiftRight => ("shr", ty),
                    _ => (arithmetic.symbol(), wide),
                };
                format!("{first} {word} {}", convert(&operands[1], ty, right).operand())
            }
            Operator::Not => format!("{first}.inv()"),
            _ => format!("{} - {first}", self.constant(wide.wrap(0)).text),
        };
        convert(&PrintedExpr::compound(result), wide, ty)
    }

    fn compare(&self, comparison: Comparison, ty: IntType, left: &PrintedExpr, right: &PrintedExpr) -> PrintedExpr {
        let [left, right] = [left, right].map(|side| convert(side, ty, widened(ty)).operand());
        PrintedExpr::compound(format!("{left} {} {right}", comparison.symbol()))
    }

    fn truth(&self, condition: PrintedExpr) -> PrintedExpr {
        PrintedExpr::compound(format!("if ({}) 1 else 0", condition.text))
    }

    fn select(&self, condition: &PrintedExpr, then: &PrintedExpr, otherwise: &PrintedExpr) -> PrintedExpr {
        PrintedExpr::compound(format!("if ({}) {} else {}", condition.text, then.operand(), otherwise.operand()))
    }

    fn struct_value(&self, _: &str, _: &[(PrintedExpr, IntType)]) -> PrintedExpr {
        unreachable!("Kotlin's abilities leave out structs")
    }

    /// `run` would add a lambda's frame.
    fn block(&self) -> &'static str {
        "if (true) {"
    }

    fn repeat(&self, count: u8) -> String {
        format!("for (turn in 1..{count}) {{")
    }

    fn counted_loop(&self, LoopHead { counter, ty, start, end, step, test, next }: &LoopHead) -> [String; 2] {
        let PrintedVariable { name, ty: type_name, .. } = counter;
        if *step == 1 && ty.is_signed && ty.bits >= 32 {
            return [format!("for ({name} in {} until {}) {{", start.operand(), end.operand()), "}".into()];
        }
        [
            format!("if (true) {{ var {name}: {type_name} = {}; while ({test}) {{", start.text),
            format!("{name} = {next} }} }}"),
        ]
    }

    fn suspension(&self) -> Option<&'static str> {
        Some("pause()")
    }

    fn call_from_main(&self, call: String) -> String {
        format!("drive(object : Task {{ override suspend fun start() {{ {call} }} }})")
    }

    fn object(&self) -> [&'static str; 3] {
        ["run", "object : Runnable { override fun run() {", "} }.run()"]
    }

    fn try_finally(&self) -> [&'static str; 2] {
        ["try {", "} finally {"]
    }
}
