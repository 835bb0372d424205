//! Drives a compiler: builds sources, and runs what comes out.

mod complaint;
mod debugger;
mod jvm;
mod passes;
mod trace;

use std::path::{Path, PathBuf};
use std::time::Duration;

pub use complaint::Complaint;
pub use debugger::{Debugger, Session, Stop, Symptom};
pub use passes::{Blame, Passes, Suspect, Trial};
pub use trace::{Hit, JvmFrame, Spot, State, Trace, parse_traces};

use super::process::{self, CommandLine, Finished, ProcessError};
use crate::program::source::{Language, SourceFile, UNITS_MACRO};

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
    ///
    /// Further units come last. A wrapper that takes the source and the output by position then still builds the
    /// whole program, since `main`'s file includes them unless it is told not to.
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
        let units: Vec<String> =
            files.iter().filter(|file| file.is_unit).map(|file| text(&folder.join(&file.path))).collect();
        let line =
            self.command.clone().with(debug).with(flags.to_vec()).with(sources.map(|path| text(&path))).with(output);
        line.with((!units.is_empty()).then(|| format!("-D{UNITS_MACRO}"))).with(units)
    }

    /// Writes the files into `folder` and compiles them. The working directory stays, so relative paths in the command hold.
    pub fn build(&self, folder: &Path, mut files: Vec<SourceFile>, more: &[String]) -> Result<Finished, ProcessError> {
        if self.language == Language::Kotlin && !self.no_run {
            files.push(SourceFile::new("launcher.kt", jvm::LAUNCHER));
        }
        for file in &files {
            let path = folder.join(&file.path);
            if file.path.contains('/') {
                std::fs::create_dir_all(path.parent().unwrap_or(folder))?;
            }
            std::fs::write(path, &file.text)?;
        }
        process::run(&mut self.build_command(folder, &files).with(more).command(), b"", self.timeout)
    }

    /// Runs what was built in `folder`, and has its probes say where they are. `with_locals` is for the JVM.
    pub fn run(&self, folder: &Path, with_locals: bool) -> Result<Finished, ProcessError> {
        let product = self.product(folder);
        let line = match (self.language, self.runner.clone()) {
            (Language::Kotlin, _) => jvm::prepare(self.java(), &product, folder, with_locals)?,
            (_, Some(runner)) => runner.with([&text(&product), "addresses"]),
            (_, None) => CommandLine::new(text(&product)).with(["addresses"]),
        };
        with_fixed_addresses(|| process::run(&mut line.command(), b"", self.timeout))
    }

    /// Whether the programs run on a JVM that can also read their locals.
    pub fn has_jdk(&self) -> Result<bool, ProcessError> {
        Ok(self.language == Language::Kotlin && jvm::can_debug(&self.java(), self.timeout)?)
    }

    /// The runner, or else the JVM that runs the compiler, as far as that can be told.
    fn java(&self) -> CommandLine {
        if let Some(runner) = &self.runner {
            return runner.clone();
        } else if Path::new(self.command.program()).file_stem().is_some_and(|stem| stem == "java") {
            return CommandLine::new(self.command.program());
        }
        let in_home = std::env::var_os("JAVA_HOME").map(|home| Path::new(&home).join("bin/java"));
        CommandLine::new(in_home.filter(|java| java.exists()).map_or_else(|| "java".into(), |java| text(&java)))
    }
}

/// A false location may hold part of an address. If that were random, the value would now and then be right, and a
/// verdict would not repeat. The setting is this thread's own, and some containers refuse it.
#[cfg(target_os = "linux")]
fn with_fixed_addresses<T>(run: impl FnOnce() -> T) -> T {
    use nix::sys::personality::{self, Persona};
    let before = personality::get().and_then(|persona| personality::set(persona | Persona::ADDR_NO_RANDOMIZE));
    let result = run();
    _ = before.and_then(personality::set);
    result
}

#[cfg(not(target_os = "linux"))]
fn with_fixed_addresses<T>(run: impl FnOnce() -> T) -> T {
    run()
}

fn text(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}
