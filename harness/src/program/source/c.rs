//! C99 and C++11, with the attributes that gcc and clang share.

use super::Style;
use super::syntax::{Head, Helper, Syntax, indented};
use crate::program::Inlining;

pub struct C {
    pub is_cpp: bool,
}

const COMMON: Helper = Helper {
    needed_by: "",
    text: r#"#pragma GCC diagnostic ignored "-Wshadow"
#pragma GCC diagnostic ignored "-Wunused-function"
#pragma GCC diagnostic ignored "-Wunused-parameter"
#pragma GCC diagnostic ignored "-Wunused-variable"

#define ALWAYS_INLINE __attribute__((always_inline))
#define NEVER_INLINE __attribute__((noinline))

/* The call sites that led here, folded into one number. */
typedef unsigned long long Path;
#define via(path, site) (((path) * 1009 + (site)) % 1000000007)

__attribute__((used)) volatile int scopesmith_sink;
#define work(value) (scopesmith_sink = (value))
"#,
};

const INPUT: Helper =
    Helper { needed_by: "input(", text: "static volatile int zero;\n#define input(value) (zero + (value))\n" };

const HOSTED: &[Helper] = &[
    Helper { needed_by: "", text: "#include <stdint.h>\n#include <stdio.h>\n\n" },
    COMMON,
    INPUT,
    Helper { needed_by: "", text: "static int wants_addresses;\n" },
    Helper {
        needed_by: "probe(",
        text: r#"
NEVER_INLINE static int probe(Path path, int site) {
    intptr_t offset = (intptr_t)((uintptr_t)__builtin_return_address(0) - (uintptr_t)&scopesmith_sink);
    printf("probe %d path %llu", site, path);
    if (wants_addresses) printf(" at %lld", (long long)offset);
    return putchar('\n');
}
"#,
    },
    Helper { needed_by: "coin( begin(", text: "\nstatic int toss = 1;\n" },
    Helper {
        needed_by: "coin(",
        text: "NEVER_INLINE static int coin(int value) { return (toss = (toss * 75 + 74 + (value & 7)) % 65537) & 1; }\n",
    },
    Helper {
        needed_by: "begin(",
        text: "NEVER_INLINE static void begin(int program) { toss = 1; printf(\"program %d\\n\", program); }\n",
    },
    Helper { needed_by: "", text: "\n" },
];

const FREESTANDING: &[Helper] = &[
    COMMON,
    INPUT,
    Helper {
        needed_by: "",
        text: "\nint probe(Path path, int site);\nint coin(int value);\nvoid begin(int program);\n\n",
    },
];

impl C {
    /// The head of a definition, or of a declaration. That of a method stands in its class.
    fn signature(&self, head: &Head<'_>, is_definition: bool) -> String {
        let function = head.function;
        let lambda_type = |index: usize| format!("Lambda{}", index + 1);
        let lambdas = || function.lambda_parameters.iter().enumerate();
        let types: Vec<String> = lambdas().map(|(index, _)| format!("typename {}", lambda_type(index))).collect();
        let mut words: Vec<String> = Vec::new();
        words.extend((!types.is_empty()).then(|| format!("template <{}>", types.join(", "))));
        words.extend(function.standalone.then(|| "__attribute__((used))".into()));
        let (attribute, inline) = match function.inlining {
            Inlining::Never => ("NEVER_INLINE", ""),
            Inlining::Always => ("ALWAYS_INLINE", "inline"),
            Inlining::Optional => ("", if head.receiver.is_some() { "inline" } else { "" }),
        };
        let linkage = if function.is_inline() && head.receiver.is_none() { "static" } else { "" };
        words.extend([attribute, linkage, inline].into_iter().filter(|word| !word.is_empty()).map(String::from));
        let class = head.receiver.filter(|_| is_definition).map_or_else(String::new, |class| format!("{class}::"));
        let values = head.parameters.iter().map(|(name, _)| format!(", int {name}"));
        let parameters: String = values
            .chain(lambdas().map(|(index, lambda)| format!(", {} {}", lambda_type(index), lambda.name)))
            .collect();
        format!("{} void {class}{}(Path {}{parameters})", words.join(" "), head.name, head.path)
    }
}

impl Syntax for C {
    fn preamble(&self, _: bool) -> &'static str {
        ""
    }

    fn helpers(&self, freestanding: bool) -> &'static [Helper] {
        if freestanding { FREESTANDING } else { HOSTED }
    }

    fn main(&self, statements: &[String], style: Style) -> String {
        let start = if style.freestanding { "" } else { "    wants_addresses = argc > 1;\n" };
        format!("\nint main(int argc, char **argv) {{\n{start}{}    return 0;\n}}\n", indented(statements))
    }

    fn file_name(&self, stem: &str) -> String {
        format!("{stem}.h")
    }

    fn include(&self, path: &str) -> String {
        format!("#include \"{path}\"\n")
    }

    fn declarations(&self, heads: &[Head<'_>], one_file: bool) -> String {
        let (methods, functions): (Vec<_>, Vec<_>) = heads.iter().partition(|head| head.receiver.is_some());
        let declare =
            |heads: &[&Head<'_>]| heads.iter().map(|head| self.signature(head, false) + ";").collect::<Vec<_>>();
        let class = methods.first().and_then(|method| method.receiver);
        let mut text = class.map_or_else(String::new, |class| {
            format!("struct {class} {{\n    int value;\n{}}};\n\n", indented(&declare(&methods)))
        });
        if !one_file {
            text = format!("\n{text}{}\n\n", declare(&functions).join("\n"));
        }
        text
    }

    fn head(&self, head: &Head<'_>) -> String {
        self.signature(head, true)
    }

    fn this(&self) -> Option<&'static str> {
        self.is_cpp.then_some("this->value")
    }

    fn receiver(&self, receiver_type: &str, value: &str) -> String {
        format!("{receiver_type}{{{value}}}")
    }

    fn lambda(&self, path: &str, parameters: &[String], is_forced: bool) -> String {
        let parameters: String = parameters.iter().map(|name| format!(", int {name}")).collect();
        format!("[&](Path {path}{parameters}) {}{{", if is_forced { "ALWAYS_INLINE " } else { "" })
    }

    fn call_may_stand_at_end(&self) -> bool {
        true
    }

    fn local(&self) -> &'static str {
        "int"
    }

    fn boolean(&self, value: bool) -> &'static str {
        if value { "1" } else { "0" }
    }

    fn repeat(&self, count: u8) -> String {
        self.rounds(count.into()) + " {"
    }

    fn rounds(&self, count: usize) -> String {
        format!("for (int turn = 0; turn < {count}; turn++)")
    }
}
