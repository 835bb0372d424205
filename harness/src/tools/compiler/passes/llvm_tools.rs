//! LLVM's `opt` and `llc`, where they are installed.

use std::path::Path;
use std::sync::OnceLock;
use std::time::Duration;

use crate::tools::compiler::Compiler;
use crate::tools::process::{self, CommandLine, ProcessError, path_text};

pub struct LlvmTools {
    /// Debian numbers them, as in `opt-22`.
    opt: String,
    pub version: String,
    timeout: Duration,
    /// All that `-O2` runs, each with its parameters.
    pipeline: OnceLock<Vec<String>>,
}

impl LlvmTools {
    /// Those of the compiler's own version, or else the newest. They may lie beside the compiler.
    pub fn installed(compiler: &Compiler, compiler_version: &str) -> Option<Self> {
        let major = |version: &str| version.split_once(" version ")?.1.split('.').next()?.parse::<u32>().ok();
        let beside = Path::new(compiler.command.program()).with_file_name("opt");
        let numbered = (14..=30).map(|major| format!("opt-{major}"));
        let found = numbered.chain(["opt".into(), path_text(&beside)]).filter_map(|opt| {
            let version = CommandLine::new(&opt).with(["--version"]).version(compiler.timeout).ok()?;
            Some(Self { opt, version, timeout: compiler.timeout, pipeline: OnceLock::new() })
        });
        found.max_by_key(|tools| (major(&tools.version) == major(compiler_version), major(&tools.version)))
    }

    pub fn program(&self, name: &str) -> String {
        let (folder, suffix) = self.opt.rsplit_once("opt").unwrap_or_default();
        format!("{folder}{name}{suffix}")
    }

    /// What the command prints, given the module. `None` if it fails, or is not there.
    pub fn run(&self, command: &[String], module: &str) -> Result<Option<String>, ProcessError> {
        let mut command = CommandLine::new(&command[0]).with(&command[1..]).command();
        match process::run(&mut command, module.as_bytes(), self.timeout) {
            Ok(finished) if finished.ending.is_success() => Ok(Some(finished.stdout)),
            Ok(_) | Err(ProcessError::Start { .. }) => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// The ways to ask `opt` for one pass, the plainest first.
    pub fn spellings<'a>(&'a self, pass: &'a str) -> impl Iterator<Item = String> + 'a {
        // Asking for the pipeline takes a run of `opt`, and the plainest spelling mostly does.
        let in_pipeline = std::iter::once_with(|| self.pipeline()).flatten();
        let with_parameters =
            in_pipeline.filter(move |spelling| spelling.split_once('<').is_some_and(|(name, _)| name == pass));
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
