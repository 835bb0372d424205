//! Kotlin that needs next to nothing of its standard library, so that a bare JVM runs it.

use super::Kotlin;
use super::expressions::{cell, convert, enum_definitions};
use crate::language::Runtime;
use crate::language::expression_syntax::PrintedExpr;
use crate::language::syntax::{
    ArmHead, LoopHead, MainFileNeeds, MainFileParts, PrintedHead, PrintedVariable, Syntax, joined,
};
use crate::program::{Inlining, ScalarType};
use crate::text;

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
        let runtime = enum_definitions(driver.uses) + &runtime;
        let (bottom, runtime) = if driver.one_file { (runtime + &main, None) } else { (main, Some(runtime)) };
        MainFileParts { top: String::new(), bottom, runtime }
    }

    fn file_name(&self, stem: &str) -> String {
        format!("{}.kt", text::file_name(stem))
    }

    fn include(&self, _: &str) -> String {
        String::new()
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
        let result = head.result.map_or_else(String::new, |result| format!(": {result}"));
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

    fn work(&self, value: &PrintedExpr, ty: ScalarType) -> String {
        format!("work({})", convert(value, ty, ScalarType::I64).text)
    }

    fn local(&self, PrintedVariable { name, ty, changes, .. }: &PrintedVariable) -> String {
        format!("{} {name}: {ty}", if *changes { "var" } else { "val" })
    }

    fn store(&self, index: &PrintedExpr, ty: ScalarType, value: &PrintedExpr) -> String {
        format!("{} = {}", cell(index, ty), convert(value, ScalarType::U32, ScalarType::I32).text)
    }

    /// `run` would add a lambda's frame.
    fn block(&self) -> &'static str {
        "if (true) {"
    }

    fn repeat(&self, count: u8) -> String {
        format!("for (turn in 1..{count}) {{")
    }

    fn counted_loop(
        &self,
        LoopHead { counter, ty, start, end, step, test, next, continues }: &LoopHead,
    ) -> [String; 2] {
        let PrintedVariable { name, ty: type_name, .. } = counter;
        if *step == 1 && ty.is_signed && ty.bits >= 32 {
            return [format!("for ({name} in {} until {}) {{", start.operand(), end.operand()), "}".into()];
        } else if *continues {
            let advance = format!("if (again) {name} = {next}; again = true; if (!({test})) break;");
            let start = format!("if (true) {{ var {name}: {type_name} = {}; var again = false;", start.text);
            return [format!("{start} while (true) {{ {advance}"), "} }".into()];
        }
        [
            format!("if (true) {{ var {name}: {type_name} = {}; while ({test}) {{", start.text),
            format!("{name} = {next} }} }}"),
        ]
    }

    fn condition_loop(&self, condition: &PrintedExpr, tests_last: bool, _: bool) -> [String; 2] {
        let test = format!("while ({})", condition.text);
        if tests_last { ["do { if (true) {".into(), format!("}} }} {test}")] } else { [test + " {", "}".into()] }
    }

    fn switch(&self, subject: &PrintedExpr) -> String {
        format!("when ({})", subject.text)
    }

    fn arm(&self, head: &ArmHead<'_>) -> [String; 2] {
        [
            format!("{} -> {{", if head.patterns.is_empty() { "else".into() } else { head.patterns.join(", ") }),
            "}".into(),
        ]
    }

    fn labelled(&self, label: &str) -> [String; 2] {
        [format!("{label}@ do {{"), "} while (false)".into()]
    }

    fn goto(&self, label: &str) -> String {
        format!("break@{label}")
    }

    fn suspension(&self) -> Option<&'static str> {
        Some("pause()")
    }

    fn call_from_main(&self, call: String, entry: &PrintedHead<'_>) -> String {
        if entry.effects.suspends {
            format!("drive(object : Task {{ override suspend fun start() {{ {call} }} }})")
        } else {
            call
        }
    }

    fn object(&self) -> [&'static str; 3] {
        ["run", "object : Runnable { override fun run() {", "} }.run()"]
    }

    fn try_finally(&self) -> [&'static str; 2] {
        ["try {", "} finally {"]
    }
}
