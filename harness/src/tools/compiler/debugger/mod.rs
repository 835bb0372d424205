//! Asks gdb or lldb whether it shows what scopesmith read, as a second witness to a finding.

mod breakpoints;
mod claim;
pub mod commands;

use std::path::Path;
use std::time::Duration;

use serde::{Deserialize, Serialize};

pub use self::breakpoints::{AT_LINE, AT_PROBE};
pub use self::claim::Claim;
use self::commands::{Commands, GdbCommands, LldbCommands};
use crate::judge::Symptom;
use crate::language::Language;
use crate::tools::process::{self, CommandLine, Output, ProcessError, printable};

/// For gdb. Reading the C library's debug file would take most of its time. The program's own is read before this.
const WITHOUT_LIBRARY_DEBUG_FILES: &str = "set debug-file-directory";

/// Where to look.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Breakpoint {
    /// How many calls of any probe come before the one to stop at.
    pub skipped: usize,
    /// Counts the probe's own as 0. A debugger may add frames, for tail calls or for what is inlined in the probe.
    pub frame: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DebuggerSession {
    /// The debugger's version.
    pub debugger: String,
    pub confirms: bool,
    /// What shows the symptom, as one command for a shell.
    pub command: String,
    pub transcript: String,
}

pub struct Debugger {
    command: CommandLine,
    version: String,
    commands: &'static dyn Commands,
}

impl Debugger {
    pub fn new(command: CommandLine, timeout: Duration) -> Result<Self, ProcessError> {
        let version = command.clone().with(["--version"]).version(timeout)?;
        Ok(Self { commands: if version.contains("lldb") { &LldbCommands } else { &GdbCommands }, command, version })
    }

    /// gdb and the newest lldb, as far as they are on the search path. Debian numbers its lldbs.
    pub fn installed(timeout: Duration) -> Vec<Self> {
        let start = |name: String| Self::new(CommandLine::new(name), timeout).ok();
        let mut lldbs =
            std::iter::once("lldb".to_owned()).chain((14..=30).rev().map(|version| format!("lldb-{version}")));
        let (gdb, lldb) = (start("gdb".into()), lldbs.find_map(start));
        [gdb, lldb].into_iter().flatten().collect()
    }

    /// The command that a user without a session's result could try.
    pub fn suggestion(program: &str, language: &'static dyn Language, stop: Breakpoint, symptom: &Symptom) -> String {
        if let Some(commands) = Self::breakpoint_commands(language, symptom) {
            return Self::gdb_command(program, &commands);
        } else if let Symptom::Value { is_hidden: true, .. } = symptom {
            let mut commands = start(&GdbCommands, language, stop);
            commands.push(GdbCommands.select_frame(stop.frame));
            commands.extend(GdbCommands.list_variables());
            return Self::gdb_command(program, &commands);
        }
        let commands: &dyn Commands = if GdbCommands.can_show(symptom) { &GdbCommands } else { &LldbCommands };
        let session = [start(commands, language, stop), commands.question(stop.frame, symptom)].concat();
        commands.shell_command(program, &session)
    }

    /// `None` if this debugger cannot show such a symptom, or does not get as far as the probe.
    pub fn ask(
        &self,
        program: &Path,
        language: &'static dyn Language,
        stop: Breakpoint,
        claim: &Claim<'_>,
        timeout: Duration,
    ) -> Result<Option<DebuggerSession>, ProcessError> {
        const ADDED_FRAMES: usize = 4;
        let symptom = claim.symptom;
        if let Symptom::LateBreakpoint { .. } | Symptom::DeadLine { .. } = symptom {
            return self.ask_about_breakpoint(program, language, symptom, timeout);
        } else if !self.commands.can_show(symptom) || matches!(symptom, Symptom::Type { test: None, .. }) {
            return Ok(None);
        }
        let start = start(self.commands, language, stop);
        let questions: Vec<_> =
            (0..=ADDED_FRAMES).map(|added| self.commands.question(stop.frame + added, symptom)).collect();
        let settings = if self.is_gdb() { vec![WITHOUT_LIBRARY_DEBUG_FILES.into()] } else { Vec::new() };
        let output = self.run(program, &[settings, start.clone(), questions.concat()].concat(), timeout)?;
        // Each command's echo, with what it printed.
        let replies: Vec<&str> =
            output.split(self.commands.prompt()).skip_while(|reply| !reply.starts_with(&start[0])).collect();
        let answers = replies.get(start.len()..).unwrap_or_default().chunks_exact(questions[0].len());
        let answers: Vec<_> = answers.zip(&questions).filter(|(answer, _)| answer[0].contains('#')).collect();
        let Some(&first) = answers.first() else { return Ok(None) };
        let replies: Vec<&[&str]> = answers.iter().map(|(answer, _)| *answer).collect();
        let confirming = claim.confirming_reply(&replies, &language.naming()).map(|index| answers[index]);
        let (answer, question) = confirming.unwrap_or(first);

        let shown = start.iter().map(String::as_str).chain(answer.iter().copied());
        Ok(Some(DebuggerSession {
            debugger: self.version.clone(),
            confirms: confirming.is_some(),
            command: self.commands.shell_command("./program", &[start.as_slice(), question].concat()),
            transcript: self.transcript(shown.map(|reply| without_folder_of(program, reply))),
        }))
    }

    pub fn is_gdb(&self) -> bool {
        !self.version.contains("lldb")
    }

    pub fn version(&self) -> &str {
        &self.version
    }

    /// For a user to paste.
    pub fn gdb_command(program: &str, commands: &[String]) -> String {
        GdbCommands.shell_command(program, commands)
    }

    /// Each command's echo, with what it printed. A shell starts the program, so that its input can be redirected.
    pub fn replies(&self, program: &Path, commands: &[String], timeout: Duration) -> Result<Vec<String>, ProcessError> {
        let settings = ["set startup-with-shell on", "set print address on"].map(String::from);
        let output = self.run(program, &[&settings, commands].concat(), timeout)?;
        Ok(output.split(self.commands.prompt()).skip(1 + settings.len()).map(String::from).collect())
    }

    pub fn transcript(&self, replies: impl IntoIterator<Item = impl AsRef<str>>) -> String {
        let text: String = replies
            .into_iter()
            .map(|reply| format!("{}{}\n", self.commands.prompt(), reply.as_ref().trim_end()))
            .collect();
        text.lines().map(|line| printable(line) + "\n").collect()
    }

    /// Goes on after a command that fails.
    fn run(&self, program: &Path, commands: &[String], timeout: Duration) -> Result<String, ProcessError> {
        let mut command = self.command.command();
        command.args(self.commands.batch_arguments(program, commands)?).arg(program).env_remove("DEBUGINFOD_URLS");
        Ok(process::run_with(super::with_locals_on_stack(&mut command), b"", timeout, Output::Dialogue)?.stdout)
    }
}

/// The program was built in a scratch folder, which will be gone.
pub fn without_folder_of(program: &Path, text: &str) -> String {
    text.replace(&format!("{}/", program.parent().unwrap_or(program).display()), "")
}

fn start(commands: &dyn Commands, language: &dyn Language, Breakpoint { skipped, .. }: Breakpoint) -> Vec<String> {
    let mut lines = vec![commands.break_at_probe(language).into()];
    if skipped > 0 {
        lines.push(commands.skip_stops(skipped));
    }
    lines.push("run".into());
    lines
}
