//! Kotlin that calls nothing of its standard library, so that a bare JVM runs it.

use super::Style;
use super::syntax::{Head, Helper, Syntax, flat, indented};
use crate::program::Inlining;

pub struct Kotlin;

const HELPERS: &[Helper] = &[
    Helper { needed_by: "via(", text: "fun via(path: Long, site: Int) = (path * 1009 + site) % 1000000007\n" },
    Helper {
        needed_by: "probe(",
        text: r#"fun probe(path: Long, site: Int) = System.out.println(StackWalker.getInstance().walk(java.util.function.Function {
    it?.skip(1)?.findFirst()?.get()?.run { "probe $site path $path at $className.$methodName $byteCodeIndex" } }) as Any?)
"#,
    },
    Helper { needed_by: "work(", text: "fun work(value: Int) {}\n" },
    Helper { needed_by: "input(", text: "fun input(value: Int) = value\n" },
    Helper { needed_by: "coin( begin(", text: "var toss = 1\n" },
    Helper {
        needed_by: "coin(",
        text: "fun coin(value: Int): Boolean { toss = (toss * 75 + 74 + (value and 7)) % 65537; return toss % 2 == 1 }\n",
    },
    Helper {
        needed_by: "begin(",
        text: "fun begin(program: Int) { toss = 1; System.out.println(\"program $program\") }\n",
    },
];

impl Syntax for Kotlin {
    fn preamble(&self, _: bool) -> &'static str {
        ""
    }

    fn helpers(&self, _: bool) -> &'static [Helper] {
        HELPERS
    }

    fn main(&self, statements: &[String], _: Style) -> String {
        match statements {
            [only] => format!("fun main() {{ {only} }}\n"),
            _ => format!("fun main() {{\n{}}}\n", indented(statements)),
        }
    }

    fn file_name(&self, stem: &str) -> String {
        format!("{}.kt", flat(stem))
    }

    fn include(&self, _: &str) -> String {
        String::new()
    }

    fn head(&self, head: &Head<'_>) -> String {
        // kotlinc never chooses, so a function that leaves it the choice stays a call where it can.
        let is_inline = head.function.inlining == Inlining::Always || !head.function.lambda_parameters.is_empty();
        let values = head.parameters.iter().map(|(name, default)| match default {
            Some(default) => format!(", {name}: Int = {default}"),
            None => format!(", {name}: Int"),
        });
        let lambdas = (head.function.lambda_parameters.iter())
            .map(|lambda| format!(", {}: (Long{}) -> Unit", lambda.name, ", Int".repeat(lambda.arity)));
        let parameters: String = values.chain(lambdas).collect();
        let (inline, receiver) = (if is_inline { "inline " } else { "" }, head.receiver.map_or("", |_| "Int."));
        format!("{inline}fun {receiver}{}({}: Long{parameters})", head.name, head.path)
    }

    fn this(&self) -> Option<&'static str> {
        Some("this")
    }

    fn receiver(&self, _: &str, value: &str) -> String {
        if value.starts_with('-') { format!("({value})") } else { value.into() }
    }

    fn has_defaults(&self) -> bool {
        true
    }

    fn lambda(&self, path: &str, parameters: &[String], _: bool) -> String {
        format!("{{ {path}{} ->", parameters.iter().map(|name| format!(", {name}")).collect::<String>())
    }

    fn before_lambda(&self, parameter: &str, is_trailing: bool) -> String {
        if is_trailing { ") ".into() } else { format!(", {parameter} = ") }
    }

    fn call_end(&self, has_trailing_lambda: bool) -> &'static str {
        if has_trailing_lambda { "" } else { ")" }
    }

    fn terminator(&self) -> &'static str {
        ""
    }

    fn probe(&self, path: &str, site: u32) -> String {
        format!("probe({path}, {site})")
    }

    fn local(&self) -> &'static str {
        "val"
    }

    /// `run` would add a lambda's frame.
    fn block(&self) -> &'static str {
        "if (true) {"
    }

    fn repeat(&self, count: u8) -> String {
        self.rounds(count.into()) + " {"
    }

    fn rounds(&self, count: usize) -> String {
        format!("for (turn in 1..{count})")
    }

    fn try_finally(&self) -> [&'static str; 2] {
        ["try {", "} finally {"]
    }
}
