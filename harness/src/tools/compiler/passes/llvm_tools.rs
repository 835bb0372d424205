//! LLVM's `opt` and `llc`, where they are installed.

use std::sync::OnceLock;
use std::time::Duration;

use crate::tools::process::{self, CommandLine, ProcessError};

pub struct LlvmTools {
    /// Debian numbers them, as in `opt-22`.
    suffix: String,
    pub version: String,
    timeout: Duration,
    /// All that `-O2` runs, each with its parameters.
    pipeline: OnceLock<Vec<String>>,
}

impl LlvmTools {
    /// Those of the compiler's own version, or else the newest.
    pub fn installed(compiler_version: &str, timeout: Duration) -> Option<Self> {
        let own = compiler_version.split_once("clang version ").and_then(|(_, rest)| rest.split('.').next());
        let others = [String::new()].into_iter().chain((14..=30).rev().map(|major| format!("-{major}")));
        own.map(|major| format!("-{major}")).into_iter().chain(others).find_map(|suffix| {
            let version = CommandLine::new(format!("opt{suffix}")).with(["--version"]).version(timeout).ok()?;
            Some(Self { suffix, version, timeout, pipeline: OnceLock::new() })
        })
    }

    pub fn program(&self, name: &str) -> String {
        format!("{name}{}", self.suffix)
    }

    /// What the command prints, given the module. `None` if it fails, or is not there.
    pub fn run(&self, command: &[String], module: &str) -> Result<Option<String>, ProcessError> {
        let mut command = CommandLine::new(&command[0]).with(&command[1..]).command();
        match process::run(&mut command, module.as_bytes(), self.timeout) {
            Ok(finished) => Ok(Some(finished.stdout).filter(|_| finished.ending.is_success())),
            Err(ProcessError::Start { .. }) => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// The ways to ask `opt` for one pass, the plainest first.
    pub fn spellings<'a>(&'a self, pass: &'a str) -> impl Iterator<Item = String> + 'a {
        let in_pipeline = std::iter::once(()).flat_map(|()| self.pipeline());
        let with_parameters = in_pipeline.filter(move |own| own.split_once('<').is_some_and(|(name, _)| name == pass));
        let with_analysis = format!("require<profile-summary>,function({pass})");
        [pass.into()].into_iter().chain(with_parameters.cloned()).chain([with_analysis])
    }

    fn pipeline(&self) -> &[String] {
        self.pipeline.get_or_init(|| {
            let command = [&*self.program("opt"), "-O2", "-print-pipeline-passes", "-disable-output"].map(String::from);
            let text = self.run(&command, "").ok().flatten().unwrap_or_default();
            let mut passes: Vec<String> = text.split([',', '(', ')']).map(String::from).collect();
            passes.sort();
            passes.dedup();
            passes
        })
    }
}
