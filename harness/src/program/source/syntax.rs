//! What differs between the languages.

use super::Style;
use crate::program::FunctionDef;

/// A piece of the runtime. It is printed only if the source holds a word of `needed_by`, which keeps reports short.
pub struct Helper {
    pub needed_by: &'static str,
    pub text: &'static str,
}

/// A function's head, with its names as they are printed.
pub struct Head<'a> {
    pub function: &'a FunctionDef,
    pub name: &'a str,
    /// For a method, the type of its receiver, in languages that need one of their own.
    pub receiver: Option<&'a str>,
    pub path: &'a str,
    /// Without the receiver. Each with its default.
    pub parameters: &'a [(String, Option<i16>)],
}

/// The defaults are those of the C family.
pub trait Syntax: Sync {
    /// The top of `main`'s file.
    fn preamble(&self, freestanding: bool) -> &'static str;

    fn helpers(&self, freestanding: bool) -> &'static [Helper];

    fn main(&self, statements: &[String], style: Style) -> String;

    /// `stem` may have folders.
    fn file_name(&self, stem: &str) -> String;

    /// What `main`'s file says to bring another in.
    fn include(&self, path: &str) -> String;

    fn file_preamble(&self) -> &'static str {
        ""
    }

    /// What must come before any use of the functions. Those of one file are already in order.
    fn declarations(&self, _heads: &[Head<'_>], _one_file: bool) -> String {
        String::new()
    }

    /// Up to the opening brace.
    fn head(&self, head: &Head<'_>) -> String;

    /// What follows a method's closing brace.
    fn method_end(&self) -> &'static str {
        ""
    }

    /// How a method reads its receiver. `None` if the language has no methods.
    fn this(&self) -> Option<&'static str>;

    /// The receiver in a call of a method.
    fn receiver(&self, receiver_type: &str, value: &str) -> String;

    /// Whether a call may leave out parameters that have a default.
    fn has_defaults(&self) -> bool {
        false
    }

    /// From a lambda literal's start to its first statement.
    fn lambda(&self, path: &str, parameters: &[String], is_forced: bool) -> String;

    /// What stands before a lambda argument. `is_trailing` marks a literal that comes last.
    fn before_lambda(&self, _parameter: &str, _is_trailing: bool) -> String {
        ", ".into()
    }

    fn call_end(&self, _has_trailing_lambda: bool) -> &'static str {
        ");"
    }

    /// Whether a call that spans lines may be said to stand on its last.
    fn call_may_stand_at_end(&self) -> bool {
        false
    }

    fn terminator(&self) -> &'static str {
        ";"
    }

    fn via(&self) -> &'static str {
        "via"
    }

    /// Something must follow a native probe, or it could become a jump and leave no return address.
    fn probe(&self, path: &str, site: u32) -> String {
        format!("work(probe({path}, {site}));")
    }

    /// What starts a variable's declaration.
    fn local(&self) -> &'static str;

    fn block(&self) -> &'static str {
        "{"
    }

    fn branch(&self, condition: &str) -> String {
        format!("if ({condition}) {{")
    }

    fn boolean(&self, value: bool) -> &'static str {
        if value { "true" } else { "false" }
    }

    /// The head of a loop, with its brace. It inlines nothing of the language's library.
    fn repeat(&self, count: u8) -> String;

    /// The head of a loop in `main`, without its brace.
    fn rounds(&self, count: usize) -> String;

    /// What opens a `try`, and what stands between it and its `finally`.
    fn try_finally(&self) -> [&'static str; 2] {
        ["{", "} {"]
    }
}

pub fn indented(statements: &[String]) -> String {
    statements.iter().map(|statement| format!("    {statement}\n")).collect()
}

/// The last part of a path, for languages whose files share one folder.
pub fn flat(stem: &str) -> &str {
    stem.rsplit('/').next().unwrap_or(stem)
}
