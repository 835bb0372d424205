//! Drives a compiler: builds sources, and runs what comes out.

mod build_error;
pub mod debugger;
mod jvm;
pub mod passes;
mod trace;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

pub use self::build_error::BuildError;
pub use self::debugger::{AT_LINE, AT_PROBE, Breakpoint, Claim, Debugger, DebuggerSession};
pub use self::jvm::LIBRARY;
pub use self::passes::{Blame, PassBuild, Passes};
pub use self::trace::{CallAddress, Hit, MachineState, Trace, parse_traces, unrecorded_memory};

use super::process::{self, CommandLine, Ending, Finished, Output, ProcessError, path_text};
use crate::language::{BuildStep, Language, Platform, SourceFile};

#[derive(Clone, Debug)]
pub struct Compiler {
    pub language: &'static dyn Language,
    pub command: CommandLine,
    /// Compile to an object file, and run nothing.
    pub no_run: bool,
    /// What starts the program: an emulator, or the JVM.
    pub runner: Option<CommandLine>,
    pub timeout: Duration,
}

pub const SCRATCH_PREFIX: &str = "scopesmith-";

/// A folder for one build.
pub fn scratch() -> std::io::Result<tempfile::TempDir> {
    tempfile::Builder::new().prefix(SCRATCH_PREFIX).tempdir()
}

impl Compiler {
    /// Whether the linker runs passes too.
    pub fn optimises_at_link(&self) -> bool {
        !self.no_run && self.command.arguments().iter().any(|word| word.starts_with("-flto"))
    }

    pub fn version(&self) -> Result<String, ProcessError> {
        let asking =
            CommandLine::new(self.command.program()).with(self.language.version_arguments(self.command.arguments()));
        asking.version(self.timeout.min(Duration::from_secs(30)))
    }

    /// The executable, object file or folder of classes that a build in `folder` makes.
    pub fn product(&self, folder: &Path) -> PathBuf {
        folder.join(match self.language.platform() {
            Platform::Jvm => "classes",
            Platform::Native if self.no_run => "program.o",
            Platform::Native => "program",
        })
    }

    /// Each run of the user's command, with debug information, the sources in `folder` and the output.
    pub fn build_commands(&self, folder: &Path, files: &[SourceFile]) -> Vec<CommandLine> {
        let path = |file: &SourceFile| path_text(&folder.join(&file.path));
        let runs = self.language.build_arguments(&BuildStep {
            arguments: self.command.arguments(),
            sources: &files.iter().map(path).collect::<Vec<_>>(),
            units: &files.iter().filter(|file| file.is_compiled_separately).map(path).collect::<Vec<_>>(),
            output: &path_text(&self.product(folder)),
            library: &path_text(&folder.join(LIBRARY)),
            links: !self.no_run,
        });
        runs.into_iter().map(|arguments| self.command.clone().with(arguments)).collect()
    }

    /// Writes the files into `folder` and compiles them. The working directory stays, so relative paths in the command hold.
    pub fn build(&self, folder: &Path, mut files: Vec<SourceFile>, more: &[String]) -> Result<Finished, ProcessError> {
        if !self.no_run
            && let Some((path, text)) = self.language.launcher()
        {
            files.push(SourceFile::new(path, text));
        }
        for file in &files {
            let path = folder.join(&file.path);
            if file.path.contains('/') {
                std::fs::create_dir_all(path.parent().unwrap_or(folder))?;
            }
            std::fs::write(path, &file.text)?;
        }
        let mut finished = Finished { ending: Ending::Exited(0), stdout: String::new(), stderr: String::new() };
        // Further arguments make it list its passes.
        let output = if more.is_empty() { Output::Messages } else { Output::Data };
        for command in self.build_commands(folder, &files) {
            if finished.ending.is_success() {
                let mut command = command.with(more).command();
                // A stable rustc takes such flags only with this.
                if more.iter().any(|word| word.starts_with("-Z")) {
                    command.env("RUSTC_BOOTSTRAP", "1");
                }
                finished = process::run_with(&mut command, b"", self.timeout, output)?;
            }
        }
        if self.language.platform() == Platform::Jvm {
            jvm::arrange_classes(folder, &self.product(folder))?;
        }
        Ok(finished)
    }

    /// Runs what was built in `folder`, and has its probes say where they are. `with_locals` is for the JVM.
    pub fn run(&self, folder: &Path, with_locals: bool) -> Result<Finished, ProcessError> {
        let product = self.product(folder);
        let line = match (self.language.platform(), self.runner.clone()) {
            (Platform::Jvm, _) => jvm::prepare(self.java(), &product, folder, with_locals)?,
            (_, Some(runner)) => runner.with([&path_text(&product), "addresses"]),
            (_, None) => CommandLine::new(path_text(&product)).with(["addresses"]),
        };
        with_fixed_addresses(|| process::run(with_locals_on_stack(&mut line.command()), b"", self.timeout))
    }

    /// Whether the programs run on a JVM that can also read their locals.
    pub fn has_jdk(&self) -> Result<bool, ProcessError> {
        Ok(self.language.platform() == Platform::Jvm && jvm::can_debug(&self.java(), self.timeout)?)
    }

    /// The runner, or else the JVM that runs the compiler, as far as that can be told.
    fn java(&self) -> CommandLine {
        if let Some(runner) = &self.runner {
            return runner.clone();
        } else if Path::new(self.command.program()).file_stem().is_some_and(|stem| stem == "java") {
            return CommandLine::new(self.command.program());
        }
        let in_home = std::env::var_os("JAVA_HOME").map(|home| Path::new(&home).join("bin/java"));
        CommandLine::new(in_home.filter(|java| java.exists()).map_or_else(|| "java".into(), |java| path_text(&java)))
    }
}

/// AddressSanitizer may move locals to the heap, which no probe records. Its search for leaks fails under a debugger.
fn with_locals_on_stack(command: &mut Command) -> &mut Command {
    process::extend_variable(command, "ASAN_OPTIONS", "detect_stack_use_after_return=0:detect_leaks=0");
    command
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
