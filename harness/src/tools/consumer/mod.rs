//! Drivers of the programs that read debug information: how each is asked, and how its answers are read.

mod answer;
mod gdb;
mod json;
mod lldb;
mod symbolizer;
#[cfg(test)]
mod tests;

use std::ffi::OsString;

pub use answer::{Answer, Nonsense, SeenFrame, SeenVariable};

use crate::model::Pc;

/// How a reader is spoken to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Tool {
    /// llvm-symbolizer.
    LlvmSymbolizer,
    /// The addr2line of binutils, of LLVM or of the Rust crate.
    Addr2line,
    /// The addr2line of elfutils.
    EuAddr2line,
    /// gdb, which runs the file.
    Gdb,
    /// lldb, which runs the file.
    Lldb,
    /// Any program that takes FILE [--function NAME], reads pcs from stdin, and answers as `at --json` does.
    Json,
}

/// What one process is asked about one file.
pub struct Request<'a> {
    pub file: &'a str,
    /// The function that the pcs count from, in formats where they do.
    pub function: Option<&'a str>,
    /// For a debugger, the breakpoints in the order in which they are reached.
    pub pcs: &'a [Pc],
    /// How many frames the right answer has at each pc.
    pub depths: &'a [usize],
}

/// How to start the process.
pub struct Invocation {
    pub arguments: Vec<String>,
    /// The contents of the file [`Tool::script_name`].
    pub script: String,
}

impl Tool {
    /// As `--tool` takes it. But for `json`, also the name of its usual program.
    pub fn name(self) -> &'static str {
        match self {
            Self::LlvmSymbolizer => "llvm-symbolizer",
            Self::Addr2line => "addr2line",
            Self::EuAddr2line => "eu-addr2line",
            Self::Gdb => "gdb",
            Self::Lldb => "lldb",
            Self::Json => "json",
        }
    }

    /// A debugger reads its script from the file, and any other tool from stdin.
    pub fn is_debugger(self) -> bool {
        matches!(self, Self::Gdb | Self::Lldb)
    }

    pub fn script_name(self) -> &'static str {
        if self.is_debugger() { "commands.txt" } else { "pcs.txt" }
    }

    pub fn invocation(self, request: &Request<'_>) -> Invocation {
        let (file, script_name) = (request.file, self.script_name());
        let source = format!("command source --stop-on-error false --stop-on-continue false {script_name}");
        let mut arguments = match self {
            Self::LlvmSymbolizer => vec!["--addresses", "--functions=short", "--inlines", "--obj", file],
            Self::Addr2line | Self::EuAddr2line => vec!["-a", "-f", "-i", "-e", file],
            Self::Gdb => vec!["-nx", "-batch", "-x", script_name, file],
            Self::Lldb => vec!["--no-lldbinit", "--no-use-colors", "--batch", "--one-line", &source, file],
            Self::Json => vec![file],
        };
        arguments.extend(request.function.into_iter().flat_map(|function| ["--function", function]));
        let script = match self {
            Self::Gdb => gdb::script(request),
            Self::Lldb => lldb::script(request),
            _ => request.pcs.iter().map(|pc| format!("{pc}\n")).collect(),
        };
        Invocation { arguments: arguments.into_iter().map(String::from).collect(), script }
    }

    /// The answers in what the tool printed, in order.
    pub fn answers(self, stdout: &str) -> Result<Vec<Answer<'_>>, Nonsense> {
        match self {
            Self::LlvmSymbolizer | Self::Addr2line | Self::EuAddr2line => symbolizer::answers(stdout),
            Self::Gdb => gdb::answers(stdout),
            Self::Lldb => lldb::answers(stdout),
            Self::Json => json::answers(stdout),
        }
    }

    /// The program of the tool's name on `search_path`, or else the newest with a version, such as `lldb-22`.
    pub fn usual_program(self, search_path: Option<OsString>) -> Option<String> {
        let folders = std::env::split_paths(search_path.as_ref()?).filter_map(|folder| folder.read_dir().ok());
        let ranked = folders.flatten().filter_map(|entry| {
            let program = entry.ok()?.file_name().into_string().ok()?;
            let rank = match program.strip_prefix(self.name())?.trim_end_matches(std::env::consts::EXE_SUFFIX) {
                "" => u32::MAX,
                version => version.strip_prefix('-')?.parse().ok()?,
            };
            Some((rank, program))
        });
        ranked.max().map(|(_, program)| program)
    }
}
