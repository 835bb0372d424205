//! Runs Kotlin programs: without Kotlin's library, which a wrapper around the compiler would hide, and under JDI.

use std::io;
use std::path::Path;
use std::time::Duration;

use crate::container::{Arena, zip};
use crate::text::path::SEPARATORS;
use crate::tools::process::{self, CommandLine, ProcessError, path_text};

const LOCALS: &str = include_str!("Locals.java");
const QUICK_START: &str = "-XX:TieredStopAtLevel=1";

/// What a build in two modules makes first.
pub const LIBRARY: &str = "library.jar";
/// The launcher's stand-ins for Kotlin's library have names that start so.
const STAND_IN: &str = "kotlin_";

/// Unpacks the library among the `classes`, and moves the stand-ins out to `folder`, under their real names.
pub fn arrange_classes(folder: &Path, classes: &Path) -> io::Result<()> {
    let Ok(files) = classes.read_dir() else { return Ok(()) };
    for file in files {
        let path = file?.path();
        let Some(name) = path.file_name().and_then(|name| name.to_str()).filter(|name| name.starts_with(STAND_IN))
        else {
            continue;
        };
        let moved = folder.join(name.replace('_', "/"));
        std::fs::create_dir_all(moved.parent().unwrap_or(folder))?;
        std::fs::write(moved, with_real_names(std::fs::read(&path)?))?;
        std::fs::remove_file(&path)?;
    }
    let (jar, arena) = (std::fs::read(folder.join(LIBRARY)).unwrap_or_default(), Arena::default());
    let is_class = |name: &str| zip::has_extension(name, &["class"]) && !name.contains(SEPARATORS);
    // A jar that cannot be read leaves its classes out, and the run then fails.
    for entry in zip::entries(&jar, &arena, &is_class).unwrap_or_default() {
        if let Ok(bytes) = entry.unpack() {
            std::fs::write(classes.join(&*entry.name), bytes)?;
        }
    }
    Ok(())
}

/// The names keep their lengths, so the class stays whole.
fn with_real_names(mut class: Vec<u8>) -> Vec<u8> {
    let mut is_in_name = false;
    for index in 0..class.len() {
        let is_of_name = class[index].is_ascii_alphabetic() || class[index] == b'_';
        is_in_name = is_of_name && (is_in_name || class[index..].starts_with(STAND_IN.as_bytes()));
        if is_in_name && class[index] == b'_' {
            class[index] = b'/';
        }
    }
    class
}

/// Whether `java` is a JDK's, which can run a source file and debug a program.
pub fn can_debug(java: &CommandLine, timeout: Duration) -> Result<bool, ProcessError> {
    let modules = process::run(java.command().arg("--list-modules"), b"", timeout)?.stdout;
    Ok(["jdk.jdi", "jdk.compiler"].iter().all(|name| modules.lines().any(|line| line.split('@').next() == Some(name))))
}

/// Writes what the program needs into `folder`, and gives the command that runs it.
pub fn prepare(java: CommandLine, classes: &Path, folder: &Path, with_locals: bool) -> io::Result<CommandLine> {
    let class_path = [path_text(classes), path_text(folder)].join(if cfg!(windows) { ";" } else { ":" });
    let program = [QUICK_START, "-cp", &class_path, "Launcher"];
    if !with_locals {
        return Ok(java.with(program));
    }
    let reader = folder.join("Locals.java");
    std::fs::write(&reader, LOCALS)?;
    let debugger =
        java.clone().with([QUICK_START, "--add-opens", "jdk.jdi/com.sun.tools.jdi=ALL-UNNAMED", &path_text(&reader)]);
    Ok(debugger.with([java.program()]).with(java.arguments()).with(["AGENT"]).with(program))
}
