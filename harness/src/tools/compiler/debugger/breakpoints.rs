//! Asks gdb whether a breakpoint on a line stops where it should.

use std::path::Path;
use std::time::Duration;

use super::commands::{Commands, GdbCommands};
use super::{Debugger, DebuggerSession, WITHOUT_LIBRARY_DEBUG_FILES, without_folder_of};
use crate::judge::Symptom;
use crate::language::Language;
use crate::tools::process::ProcessError;

pub const AT_LINE: &str = "at the line";
pub const AT_PROBE: &str = "in probe";

impl Debugger {
    /// Whether gdb prints both expressions alike at the first stop on a line of the main file. `None` if it cannot print them.
    pub fn prints_alike(
        &self,
        program: &Path,
        line: u32,
        expressions: &[String; 2],
        timeout: Duration,
    ) -> Result<Option<bool>, ProcessError> {
        let [first, second] = expressions.each_ref().map(|expression| GdbCommands.print(expression));
        let replies = self.replies(
            program,
            &[WITHOUT_LIBRARY_DEBUG_FILES.into(), format!("break {line}"), "run".into(), first, second],
            timeout,
        )?;
        let value = |index: usize| Some(replies.get(index)?.split_once("\n$")?.1.split_once(" = ")?.1.trim());
        Ok(value(3).zip(value(4)).map(|(first, second)| first == second))
    }

    /// The commands that print a note at each stop. `None` for a symptom that is not about a breakpoint.
    pub(super) fn breakpoint_commands(language: &dyn Language, symptom: &Symptom) -> Option<Vec<String>> {
        let (Symptom::LateBreakpoint { file, line, .. } | Symptom::DeadLine { file, line }) = symptom else {
            return None;
        };
        let mut commands = vec!["set language c".into(), format!(r#"dprintf {file}:{line},"{AT_LINE}\n""#)];
        if let Symptom::LateBreakpoint { .. } = symptom {
            let (_, probe) = language.gdb_breakpoint().split_once("break ")?;
            commands.push(format!(r#"dprintf {probe},"{AT_PROBE}\n""#));
        }
        commands.push("run >/dev/null".into());
        Some(commands)
    }

    /// `None` if this is not gdb, or the program does not run to its end.
    pub(super) fn ask_about_breakpoint(
        &self,
        program: &Path,
        language: &dyn Language,
        symptom: &Symptom,
        timeout: Duration,
    ) -> Result<Option<DebuggerSession>, ProcessError> {
        if !self.is_gdb() {
            return Ok(None);
        }
        let Some(commands) = Self::breakpoint_commands(language, symptom) else {
            return Ok(None);
        };

        let replies: Vec<String> =
            self.replies(program, &commands, timeout)?.iter().map(|reply| without_folder_of(program, reply)).collect();
        let [_, placed, .., run] = &replies[..] else { return Ok(None) };
        let stops: Vec<&str> = run.lines().filter(|line| [AT_LINE, AT_PROBE].contains(line)).collect();
        // gdb moves a breakpoint on a line without a statement to a later line.
        let is_moved_from = |line: u32| placed.contains(", line ") && !placed.contains(&format!(", line {line}."));
        let confirms = match symptom {
            Symptom::LateBreakpoint { line, hits, .. } => {
                let up_to_each_call: Vec<&[&str]> = stops.split_inclusive(|stop| *stop == AT_PROBE).collect();
                is_moved_from(*line)
                    || hits.iter().any(|&hit| up_to_each_call.get(hit).is_some_and(|stops| *stops == [AT_PROBE]))
            }
            Symptom::DeadLine { line, .. } => !stops.is_empty() && !is_moved_from(*line),
            _ => false,
        };
        let (command, transcript) = (Self::gdb_command("./program", &commands), self.transcript(&replies[1..]));
        Ok(run.contains("exited normally").then(|| DebuggerSession {
            debugger: self.version.clone(),
            confirms,
            command,
            transcript,
        }))
    }
}
