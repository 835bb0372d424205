//! Runs Kotlin programs: without Kotlin's library, which a wrapper around the compiler would hide, and under JDI.

use std::io;
use std::path::Path;
use std::time::Duration;

use super::text;
use crate::tools::process::{self, CommandLine, ProcessError};

/// The JVM loads every type in the signatures of the class that it starts, and `main`'s may name Kotlin's library.
pub const LAUNCHER: &str = "object Launcher { @JvmStatic fun main(arguments: Array<String>?) { main() } }\n";
const LOCALS: &str = include_str!("Locals.java");
const QUICK_START: &str = "-XX:TieredStopAtLevel=1";

/// `public class kotlin.Unit { public static Unit INSTANCE; }`. Inlined lambdas load that value and drop it.
const UNIT_CLASS: &[u8] = b"\xca\xfe\xba\xbe\0\0\0\x34\0\x07\
    \x01\0\x0bkotlin/Unit\x07\0\x01\x01\0\x10java/lang/Object\x07\0\x03\x01\0\x08INSTANCE\x01\0\x0dLkotlin/Unit;\
    \0\x21\0\x02\0\x04\0\0\0\x01\0\x09\0\x05\0\x06\0\0\0\0\0\0";

/// `public class NAME { public static T constructor-impl(T value) { return value; } }`: all that programs use of
/// an unsigned type's class. `primitive` is T's descriptor.
fn unsigned_class(name: &str, primitive: char) -> Vec<u8> {
    let utf8 = |text: &str| [&[1, 0, text.len() as u8], text.as_bytes()].concat();
    let code: &[u8] = if primitive == 'J' { b"\x1e\xad" } else { b"\x1a\xac" };
    [
        b"\xca\xfe\xba\xbe\0\0\0\x34\0\x08".as_slice(),
        &utf8(name),
        b"\x07\0\x01",
        &utf8("java/lang/Object"),
        b"\x07\0\x03",
        &utf8("constructor-impl"),
        &utf8(&format!("({primitive}){primitive}")),
        &utf8("Code"),
        // Public, this class, its superclass, no interfaces, no fields, one method.
        b"\0\x21\0\x02\0\x04\0\0\0\0\0\x01",
        // Public static, its name and descriptor, and a `Code` of 14 bytes with room for a long.
        b"\0\x09\0\x05\0\x06\0\x01\0\x07\0\0\0\x0e\0\x02\0\x02\0\0\0\x02",
        code,
        // No handlers, and no attributes of the code or the class.
        b"\0\0\0\0\0\0",
    ]
    .concat()
}

/// Whether `java` is a JDK's, which can run a source file and debug a program.
pub fn can_debug(java: &CommandLine, timeout: Duration) -> Result<bool, ProcessError> {
    let modules = process::run(java.command().arg("--list-modules"), b"", timeout)?.stdout;
    Ok(["jdk.jdi", "jdk.compiler"].iter().all(|name| modules.lines().any(|line| line.split('@').next() == Some(name))))
}

/// Writes what the program needs into `folder`, and gives the command that runs it.
pub fn prepare(java: CommandLine, classes: &Path, folder: &Path, with_locals: bool) -> io::Result<CommandLine> {
    std::fs::create_dir_all(folder.join("kotlin"))?;
    std::fs::write(folder.join("kotlin/Unit.class"), UNIT_CLASS)?;
    for (name, primitive) in
        [("kotlin/UByte", 'B'), ("kotlin/UShort", 'S'), ("kotlin/UInt", 'I'), ("kotlin/ULong", 'J')]
    {
        std::fs::write(folder.join(format!("{name}.class")), unsigned_class(name, primitive))?;
    }
    let class_path = [text(classes), text(folder)].join(if cfg!(windows) { ";" } else { ":" });
    let program = [QUICK_START, "-cp", &class_path, "Launcher"];
    if !with_locals {
        return Ok(java.with(program));
    }
    let reader = folder.join("Locals.java");
    std::fs::write(&reader, LOCALS)?;
    let debugger =
        java.clone().with([QUICK_START, "--add-opens", "jdk.jdi/com.sun.tools.jdi=ALL-UNNAMED", &text(&reader)]);
    Ok(debugger.with([java.program()]).with(java.arguments()).with(["AGENT"]).with(program))
}
