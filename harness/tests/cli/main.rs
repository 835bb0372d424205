//! The command line, as users run it.
#![cfg(feature = "cli")]

mod archives;
mod bad_input;
#[cfg(unix)]
mod campaigns;
mod commands;
mod conformance;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod debuggers;
mod docs;
#[cfg(unix)]
mod every_level;
#[cfg(unix)]
mod exported_tests;
#[cfg(unix)]
mod ordinary_files;
#[cfg(unix)]
mod other_formats;
mod overwriting;
#[cfg(unix)]
mod readers;
mod real_compilers;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod real_programs;
mod released;
mod saved_cases;
mod saved_text;
mod shrunk;
#[cfg(unix)]
mod symbolizing;
mod tidy;
#[cfg(unix)]
mod verdicts;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

const SCOPESMITH: &str = env!("CARGO_BIN_EXE_scopesmith");

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// A scratch folder to run commands in. Its path has a space and a non-ASCII letter.
struct Sandbox(TempDir);

#[derive(Debug)]
struct Ran {
    code: i32,
    stdout: String,
    stderr: String,
}

impl Sandbox {
    fn new() -> Self {
        Self(tempfile::Builder::new().prefix("scope smíth").tempdir().unwrap())
    }

    /// Holds the three-deep case as `a.case`, and encoded in `format` as `a.out`.
    fn with_three_deep(format: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write("a.case", fs::read(root().join("corpus/core/three-deep.case")).unwrap());
        sandbox.ok(&format!("encode a.case --format {format} -o a.out"));
        sandbox
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn edit(&self, name: &str, from: &str, to: &str) {
        assert!(self.read(name).contains(from), "{from} is not in {}", self.read(name));
        self.write(name, self.read(name).replacen(from, to, 1));
    }

    fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(shlex::split(arguments).unwrap()).current_dir(self.0.path()).stdin(Stdio::null());
        command
    }

    fn run(&self, arguments: &str) -> Ran {
        Ran::of(&mut self.command(SCOPESMITH, arguments))
    }

    fn pipe(&self, stdin: impl AsRef<[u8]>, arguments: &str) -> Ran {
        self.write(".stdin", stdin);
        Ran::of(self.command(SCOPESMITH, arguments).stdin(fs::File::open(self.path(".stdin")).unwrap()))
    }

    #[track_caller]
    fn ok(&self, arguments: &str) -> String {
        self.run(arguments).has(0, "").stdout
    }
}

impl Ran {
    fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Self { code: output.status.code().unwrap_or(-1), stdout, stderr }
    }

    /// Results stand on stdout, and the reason why a command could not run on stderr.
    #[track_caller]
    fn has(self, code: i32, text: &str) -> Self {
        let stream = if code == 2 { &self.stderr } else { &self.stdout };
        assert!(
            self.code == code && stream.contains(text),
            "expected {code} and {text:?}, got {}:\n{}{}",
            self.code,
            self.stdout,
            self.stderr
        );
        self
    }

    /// The arguments of the command that a failure says will reproduce it.
    fn reproduction(&self) -> &str {
        self.stdout.lines().find_map(|line| line.trim_start().strip_prefix("reproduce: scopesmith ")).unwrap()
    }
}
