//! Rust that every edition accepts, from version 1.82.

use super::Style;
use super::syntax::{Head, Helper, Syntax, flat, indented};
use crate::program::Inlining;

pub struct Rust;

const VIA: Helper = Helper {
    needed_by: "via!(",
    text: r"// The call sites that led here, folded into one number.
macro_rules! via {
    ($path:expr, $site:expr) => { ($path * 1009 + $site) % 1000000007 };
}

",
};

const RECEIVER: Helper = Helper { needed_by: "Receiver", text: "pub struct Receiver(pub i32);\n\n" };

const HOSTED: &[Helper] = &[
    Helper {
        needed_by: "",
        text: r"use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

#[unsafe(no_mangle)]
pub static scopesmith_sink: AtomicI32 = AtomicI32::new(0);
static TOSS: AtomicI32 = AtomicI32::new(1);

",
    },
    VIA,
    RECEIVER,
    Helper {
        needed_by: "work(",
        text: "#[inline(never)]\npub fn work(value: i32) { scopesmith_sink.fetch_add(value, Relaxed); }\n\n",
    },
    Helper {
        needed_by: "input(",
        text: "#[inline(never)]\npub fn input(value: i32) -> i32 { std::hint::black_box(value) }\n\n",
    },
    Helper {
        needed_by: "probe(",
        text: r#"unsafe extern "C" { fn backtrace(frames: *mut usize, count: i32) -> i32; }

#[inline(never)]
pub fn probe(path: u64, site: i32) -> i32 {
    print!("probe {} path {}", site, path);
    let mut frames = [0usize; 2];
    if std::env::args_os().len() > 1 && unsafe { backtrace(frames.as_mut_ptr(), 2) } == 2 {
        print!(" at {}", frames[1].wrapping_sub(scopesmith_sink.as_ptr() as usize) as isize);
    }
    println!();
    site
}

"#,
    },
    Helper {
        needed_by: "coin(",
        text: r"#[inline(never)]
pub fn coin(value: i32) -> bool {
    TOSS.store((TOSS.load(Relaxed) * 75 + 74 + (value & 7)) % 65537, Relaxed);
    TOSS.load(Relaxed) & 1 == 1
}

",
    },
    Helper {
        needed_by: "begin(",
        text: "#[inline(never)]\npub fn begin(program: i32) { TOSS.store(1, Relaxed); println!(\"program {}\", program); }\n",
    },
];

const FREESTANDING: &[Helper] = &[
    VIA,
    RECEIVER,
    Helper {
        needed_by: "",
        text: r#"unsafe extern "C" {
    pub safe fn work(value: i32);
    pub safe fn input(value: i32) -> i32;
    pub safe fn probe(path: u64, site: i32) -> i32;
    pub safe fn coin(value: i32) -> bool;
    pub safe fn begin(program: i32);
}

"#,
    },
];

impl Syntax for Rust {
    fn preamble(&self, freestanding: bool) -> &'static str {
        if freestanding { "#![no_std]\n#![allow(warnings)]\n\n" } else { "#![allow(warnings)]\n\n" }
    }

    fn helpers(&self, freestanding: bool) -> &'static [Helper] {
        if freestanding { FREESTANDING } else { HOSTED }
    }

    fn main(&self, statements: &[String], style: Style) -> String {
        // A library has code only for what it exports.
        let export = if style.freestanding { "#[inline(never)]\npub " } else { "" };
        format!("\n{export}fn main() {{\n{}}}\n", indented(statements))
    }

    fn file_name(&self, stem: &str) -> String {
        format!("{}.rs", flat(stem))
    }

    fn include(&self, path: &str) -> String {
        let module = path.trim_end_matches(".rs");
        format!("{}mod {module};\nuse {module}::*;\n", if module == "probe" { "#[macro_use]\n" } else { "" })
    }

    fn file_preamble(&self) -> &'static str {
        "use crate::*;\n\n"
    }

    fn head(&self, head: &Head<'_>) -> String {
        let attribute = match head.function.inlining {
            Inlining::Never => "#[inline(never)] ",
            Inlining::Always => "#[inline(always)] ",
            Inlining::Optional => "",
        };
        let (block, this) = if head.receiver.is_some() { ("impl Receiver { ", "&self, ") } else { ("", "") };
        let values = head.parameters.iter().map(|(name, _)| format!(", {name}: i32"));
        // Handing on a copy, not a reference, keeps the library's shims off the stack.
        let lambdas = (head.function.lambda_parameters.iter())
            .map(|lambda| format!(", {}: impl Fn(u64{}) + Copy", lambda.name, ", i32".repeat(lambda.arity)));
        let parameters: String = values.chain(lambdas).collect();
        format!("{block}{attribute}pub fn {}({this}{}: u64{parameters})", head.name, head.path)
    }

    fn method_end(&self) -> &'static str {
        " }"
    }

    fn this(&self) -> Option<&'static str> {
        Some("self.0")
    }

    fn receiver(&self, _: &str, value: &str) -> String {
        format!("Receiver({value})")
    }

    fn lambda(&self, path: &str, parameters: &[String], is_forced: bool) -> String {
        let parameters: String = parameters.iter().map(|name| format!(", {name}")).collect();
        format!("{}|{path}{parameters}| {{", if is_forced { "#[inline(always)] " } else { "" })
    }

    fn via(&self) -> &'static str {
        "via!"
    }

    fn local(&self) -> &'static str {
        "let"
    }

    fn branch(&self, condition: &str) -> String {
        format!("if {condition} {{")
    }

    fn repeat(&self, count: u8) -> String {
        format!("let mut turn = 0; while turn < {count} {{ turn += 1;")
    }

    fn rounds(&self, count: usize) -> String {
        format!("for _ in 0..{count}")
    }
}
