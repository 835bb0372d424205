//! Writes the script with which C-Vise shrinks a source while it keeps its finding.

use std::path::{Path, PathBuf};

use super::sources::SourceBuild;
use crate::campaign::{Attachment, CampaignError, Signature};
use crate::tools::process::{self, CommandLine};
use crate::tracer::Launch;

pub const SCRIPT: &str = "interesting.sh";
/// A reducer soon finds a program that is undefined, and of that no value is true.
const SANITIZERS: [&str; 6] = [
    "-O0",
    "-fsanitize=address,undefined",
    "-fno-sanitize-recover=all",
    "-Werror=return-type",
    "-Werror=uninitialized",
    "-Werror=implicit",
];

pub struct ReductionScript<'a> {
    pub build: &'a SourceBuild,
    pub launch: &'a Launch,
}

fn absolute(path: &Path) -> String {
    std::path::absolute(path).unwrap_or_else(|_| path.into()).to_string_lossy().into_owned()
}

/// Each quoted for a shell, and behind a space.
fn further_words(words: impl IntoIterator<Item = impl Into<String>>) -> String {
    words.into_iter().map(|word| format!(" {}", CommandLine::new(word))).collect()
}

impl ReductionScript<'_> {
    /// The script, and a copy of the source at `index` for it to shrink. The other sources stay where they are.
    pub fn attachments(
        &self,
        index: usize,
        signature: &Signature,
        is_sanitized: bool,
    ) -> Result<Vec<Attachment>, CampaignError> {
        let source = &self.build.sources[index];
        let name = source.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let mut sources: Vec<String> = self.build.sources.iter().map(|path| absolute(path)).collect();
        // The script works in the folder in which the test ran, so that the paths in the command and the arguments hold.
        let folder = Path::new(&sources[index]).parent().map(absolute).unwrap_or_default();
        sources.remove(index);
        let (mut command, mut others) = (self.build.compiler.command.clone(), String::new());
        // rustc finds the other sources by itself.
        if !self.build.is_rust() {
            command = command.with([format!("-I{folder}")]);
            others = further_words(&sources);
        }
        let (arguments, stdin) = (
            further_words(self.launch.arguments.iter().map(|word| word.to_string_lossy())),
            self.launch.stdin.as_deref().map_or_else(|| "/dev/null".into(), absolute),
        );
        let (stdin, quoted) = (CommandLine::new(stdin), CommandLine::new(&name));
        let mut script = format!(
            "#!/bin/sh\n# Succeeds while the source in the working folder shows the finding. To shrink it: cvise {SCRIPT} SOURCE\n\
             work=$PWD\nsource=$work/{quoted}\ncd {} || exit 1\n",
            CommandLine::new(absolute(Path::new(".")))
        );
        if is_sanitized {
            let (sanitized, libraries) = self.sanitized(&command);
            script += &format!(
                "{sanitized} \"$source\"{others}{libraries} -o \"$work/sanitized\" || exit 1\n\
                 ASAN_OPTIONS=detect_leaks=0 timeout 10 \"$work/sanitized\"{arguments} <{stdin} >/dev/null 2>\"$work/errors\"\n\
                 if grep -q -e Sanitizer -e 'runtime error' \"$work/errors\"; then exit 1; fi\n"
            );
        }
        let scopesmith =
            CommandLine::new(std::env::current_exe().map_or_else(|_| "scopesmith".into(), |path| absolute(&path)));
        script += &format!(
            "scopesmith=$(command -v scopesmith || echo {scopesmith})\n\
             \"$scopesmith\" test-program \"$source\"{others} --command {} --no-blame --no-debugger \\\n    \
             --timeout {} --stdin {stdin} --out \"$work/findings\" --{arguments} | grep -q '^FAILED {signature}:'\n",
            CommandLine::new(command.to_string()),
            self.launch.timeout.as_secs().max(1),
        );
        let bytes = std::fs::read(source).map_err(CampaignError::at(source))?;
        Ok(vec![Attachment { path: name, bytes }, Attachment { path: SCRIPT.into(), bytes: script.into() }])
    }

    /// With the libraries apart, each behind a space.
    fn sanitized(&self, command: &CommandLine) -> (CommandLine, String) {
        let (libraries, flags): (Vec<&String>, Vec<&String>) =
            command.arguments().iter().partition(|word| self.build.is_library(word));
        (CommandLine::new(command.program()).with(flags).with(SANITIZERS), further_words(libraries))
    }

    /// Whether the program builds with sanitizers, and they find nothing in it as it is. Only then can they guard its reduction.
    pub fn passes_sanitizers(&self) -> Result<bool, CampaignError> {
        if self.build.is_rust() {
            return Ok(false);
        }
        let (folder, timeout) = (tempfile::tempdir()?, self.launch.timeout);
        let program: PathBuf = folder.path().join("sanitized");
        let mut build = self
            .build
            .whole_command(super::sources::Product::Tested, &self.build.sources, &program)
            .with(SANITIZERS)
            .command();
        if !process::run(&mut build, b"", timeout)?.ending.is_success() {
            return Ok(false);
        }
        let input = self.launch.stdin.as_deref().map(std::fs::read).transpose()?.unwrap_or_default();
        let mut command = std::process::Command::new(program);
        let finished =
            process::run(command.args(&self.launch.arguments).env("ASAN_OPTIONS", "detect_leaks=0"), &input, timeout)?;
        Ok(matches!(finished.ending, process::Ending::Exited(_))
            && !["Sanitizer", "runtime error"].iter().any(|mark| finished.stderr.contains(mark)))
    }
}
