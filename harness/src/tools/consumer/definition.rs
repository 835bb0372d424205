//! What the driver of a reader under test must say: how to ask it, and how to read its answers.

use super::answer::{MalformedAnswer, ParsedAnswer};
use crate::format::{Format, TraceQuery};
use crate::model::Pc;

/// The defaults suit a symbolizer that reads DWARF, and takes its pcs from stdin.
pub trait Consumer: Sync {
    /// As `--tool` takes it.
    fn name(&self) -> &'static str;

    /// For `--help`.
    fn description(&self) -> &'static str;

    /// What to start if the user names no command. The executable may have a version suffix, as in `lldb-22`.
    fn program(&self) -> Option<&'static str> {
        Some(self.name())
    }

    fn reads(&self, format: Format) -> bool {
        format.name() == "dwarf"
    }

    /// Another driver of the same tool, if these formats need one.
    fn driver_for(&self, _formats: &[Format]) -> Option<&'static dyn Consumer> {
        None
    }

    /// A debugger runs the file and is asked at breakpoints.
    fn is_debugger(&self) -> bool {
        false
    }

    /// Whether it takes its script on stdin, and not from a file that its arguments name.
    fn reads_stdin(&self) -> bool {
        !self.is_debugger() && !self.takes_traces()
    }

    /// A retracer is given stack traces in place of pcs.
    fn takes_traces(&self) -> bool {
        false
    }

    /// Whether its manual promises each frame's source file.
    fn names_files(&self) -> bool {
        true
    }

    /// The keys of the dialect choices that its manual does not know. They are not drawn for it.
    fn unknown_choices(&self) -> &'static [&'static str] {
        &[]
    }

    /// Whether it may leave out fields of a frame, such as variables. It must then leave out the same ones in every file.
    fn chooses_its_fields(&self) -> bool {
        false
    }

    /// Environment variables that would change what it prints.
    fn option_variables(&self) -> &'static [&'static str] {
        &[]
    }

    /// The arguments of a run that must come first, such as a conversion.
    fn preparation(&self, _request: &Request<'_>) -> Option<Vec<String>> {
        None
    }

    /// What follows the user's command.
    fn arguments(&self, request: &Request<'_>) -> Vec<String>;

    /// The contents of the file [`Self::script_name`].
    fn script(&self, request: &Request<'_>) -> String {
        request.pcs.iter().map(|pc| format!("{pc}\n")).collect()
    }

    fn script_name(&self) -> &'static str {
        if self.is_debugger() { "commands.txt" } else { "pcs.txt" }
    }

    /// The answers in what it printed when it was asked about `pcs`, in order.
    fn answers<'o>(&self, stdout: &'o str, pcs: &[Pc]) -> Result<Vec<ParsedAnswer<'o>>, MalformedAnswer>;
}

/// What one process is asked about one file.
pub struct Request<'a> {
    pub file: &'a str,
    /// A file that lies beside it, such as its PDB.
    pub companion: Option<&'a str>,
    /// The function that the pcs count from, in formats where they do.
    pub function: Option<&'a str>,
    /// For a debugger, the breakpoints in the order in which they are reached.
    pub pcs: &'a [Pc],
    /// How many frames the right answer has at each pc.
    pub depths: &'a [usize],
    /// For a retracer, the trace that stands for each pc.
    pub traces: &'a [TraceQuery],
}
