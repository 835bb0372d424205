//! Drives a compiler: builds sources, and runs what comes out.

mod complaint;
mod trace;

use std::path::{Path, PathBuf};
use std::time::Duration;

pub use complaint::Complaint;
pub use trace::{Hit, Spot, parse_trace};

use super::process::{self, CommandLine, Finished, ProcessError};
use crate::program::source::{Language, SourceFile};

/// The JVM loads every type in the signatures of the class that it starts, and `main`'s may name Kotlin's library.
const LAUNCHER: &str = "object Launcher { @JvmStatic fun main(arguments: Array<String>?) { main() } }\n";

/// `public class kotlin.Unit { public static Unit INSTANCE; }`. Inlined lambdas load that value and drop it. It is all
/// that the programs use of Kotlin's library, which a wrapper around the compiler would hide from us.
const UNIT_CLASS: &[u8] = b"\xca\xfe\xba\xbe\0\0\0\x34\0\x07\
    \x01\0\x0bkotlin/Unit\x07\0\x01\x01\0\x10java/lang/Object\x07\0\x03\x01\0\x08INSTANCE\x01\0\x0dLkotlin/Unit;\
    \0\x21\0\x02\0\x04\0\0\0\x01\0\x09\0\x05\0\x06\0\0\0\0\0\0";

#[derive(Clone, Debug)]
pub struct Compiler {
    pub language: Language,
    pub command: CommandLine,
    /// Compile to an object file, and run nothing.
    pub no_run: bool,
    /// What starts the program: an emulator, or the JVM.
    pub runner: Option<CommandLine>,
    pub timeout: Duration,
}

impl Compiler {
    pub fn version(&self) -> Result<String, ProcessError> {
        let flag = if self.language == Language::Kotlin { "-version" } else { "--version" };
        self.command.version(flag, self.timeout.min(Duration::from_secs(30)))
    }

    /// The executable, object file or folder of classes that a build in `folder` makes.
    pub fn product(&self, folder: &Path) -> PathBuf {
        folder.join(match self.language {
            Language::Kotlin => "classes",
            _ if self.no_run => "program.o",
            _ => "program",
        })
    }

    /// The user's command, with debug information, the sources in `folder` and the output.
    pub fn build_command(&self, folder: &Path, files: &[SourceFile]) -> CommandLine {
        let is_kotlin = self.language == Language::Kotlin;
        let sources = files.iter().take(if is_kotlin { files.len() } else { 1 }).map(|file| folder.join(&file.path));
        let flags: &[&str] = match self.language {
            Language::C | Language::Cpp if self.no_run => &["-c"],
            Language::Rust if self.no_run => &["--crate-type=lib", "--emit=obj"],
            _ => &[],
        };
        let chooses_level = |word: &String| {
            matches!(word.as_str(), "-g" | "-g0" | "-g1" | "-g2" | "-g3" | "-gmlt" | "-gline-tables-only")
                || word.trim_start_matches("-C").starts_with("debuginfo=")
        };
        let debug = (!is_kotlin && !self.command.arguments().iter().any(chooses_level)).then_some("-g");
        let output = [if is_kotlin { "-d".into() } else { "-o".into() }, text(&self.product(folder))];
        self.command.clone().with(debug).with(flags.to_vec()).with(sources.map(|path| text(&path))).with(output)
    }

    /// Writes the files into `folder` and compiles them. The working directory stays, so relative paths in the command hold.
    pub fn build(&self, folder: &Path, mut files: Vec<SourceFile>) -> Result<Finished, ProcessError> {
        if self.language == Language::Kotlin && !self.no_run {
            files.push(SourceFile { path: "launcher.kt".into(), text: LAUNCHER.into() });
        }
        for file in &files {
            let path = folder.join(&file.path);
            if file.path.contains('/') {
                std::fs::create_dir_all(path.parent().unwrap_or(folder))?;
            }
            std::fs::write(path, &file.text)?;
        }
        process::run(&mut self.build_command(folder, &files).command(), b"", self.timeout)
    }

    /// Runs what was built in `folder`, and has its probes say where they are.
    pub fn run(&self, folder: &Path) -> Result<Finished, ProcessError> {
        let product = text(&self.product(folder));
        let line = match (self.language, self.runner.clone()) {
            (Language::Kotlin, runner) => {
                std::fs::create_dir(folder.join("kotlin"))?;
                std::fs::write(folder.join("kotlin/Unit.class"), UNIT_CLASS)?;
                let class_path = [product, text(folder)].join(if cfg!(windows) { ";" } else { ":" });
                runner.unwrap_or_else(|| self.java()).with(["-XX:TieredStopAtLevel=1", "-cp", &class_path, "Launcher"])
            }
            (_, Some(runner)) => runner.with([&product, "addresses"]),
            (_, None) => CommandLine::new(product).with(["addresses"]),
        };
        process::run(&mut line.command(), b"", self.timeout)
    }

    /// The JVM that runs the compiler, as far as that can be told.
    fn java(&self) -> CommandLine {
        if Path::new(self.command.program()).file_stem().is_some_and(|stem| stem == "java") {
            return CommandLine::new(self.command.program());
        }
        let in_home = std::env::var_os("JAVA_HOME").map(|home| Path::new(&home).join("bin/java"));
        CommandLine::new(in_home.filter(|java| java.exists()).map_or_else(|| "java".into(), |java| text(&java)))
    }
}

fn text(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}
