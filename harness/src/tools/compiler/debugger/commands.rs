//! How gdb and lldb spell their commands, and those by which they stop at a probe and show a symptom.

use std::io;
use std::path::Path;

use crate::judge::Symptom;
use crate::language::Language;
use crate::tools::process::CommandLine;

pub trait Commands: Sync {
    fn prompt(&self) -> &'static str;

    fn can_show(&self, symptom: &Symptom) -> bool;

    /// At the first instruction: the probe's own code may overwrite a register that holds a caller's variable.
    fn break_at_probe(&self, language: &dyn Language) -> &'static str;

    fn skip_stops(&self, count: usize) -> String;

    fn select_frame(&self, frame: usize) -> String;

    /// These two are about the frame that is selected.
    fn print(&self, expression: &str) -> String;

    fn list_variables(&self) -> Vec<String>;

    /// The reply to its first command names a frame, and that to its last holds the symptom.
    fn question(&self, frame: usize, symptom: &Symptom) -> Vec<String>;

    /// The arguments with which it runs the commands and ends, as a user would give them.
    fn plain_arguments(&self, commands: &[String]) -> Vec<String>;

    fn usual_program(&self) -> &'static str;

    /// For a user to paste.
    fn shell_command(&self, program: &str, commands: &[String]) -> String {
        CommandLine::new(self.usual_program()).with(self.plain_arguments(commands)).with([program]).to_string()
    }

    /// Arguments with which it echoes each command behind its prompt, and goes on after one that fails.
    fn batch_arguments(&self, program: &Path, commands: &[String]) -> io::Result<Vec<String>>;
}

/// `batch`, and then each command behind the flag `each`.
fn batch_of([batch, each]: [&str; 2], commands: &[String]) -> Vec<String> {
    let mut arguments = vec![batch.into()];
    for command in commands {
        arguments.extend([each.into(), command.clone()]);
    }
    arguments
}

pub struct GdbCommands;

impl Commands for GdbCommands {
    fn prompt(&self) -> &'static str {
        "(gdb) "
    }

    fn can_show(&self, symptom: &Symptom) -> bool {
        !matches!(symptom, Symptom::Column { .. } | Symptom::Value { is_hidden: true, .. })
    }

    fn break_at_probe(&self, language: &dyn Language) -> &'static str {
        language.gdb_breakpoint()
    }

    fn skip_stops(&self, count: usize) -> String {
        format!("ignore 1 {count}")
    }

    fn select_frame(&self, frame: usize) -> String {
        format!("frame {frame}")
    }

    fn print(&self, expression: &str) -> String {
        format!("print {expression}")
    }

    fn list_variables(&self) -> Vec<String> {
        vec!["info args".into(), "info locals".into()]
    }

    fn question(&self, frame: usize, symptom: &Symptom) -> Vec<String> {
        let select = self.select_frame(frame);
        match symptom {
            Symptom::Value { expression, .. }
            | Symptom::NoValue { expression, .. }
            | Symptom::Listed { variable: expression } => {
                vec![select, self.print(expression)]
            }
            Symptom::Type { variable, test } => {
                let mut commands = vec![select, format!("ptype {variable}")];
                if let Some(test) = test {
                    commands.push(format!("with language c -- print {test}"));
                }
                commands
            }
            Symptom::Parameters { .. } => vec![select, "info args".into()],
            Symptom::Column { .. } | Symptom::LateBreakpoint { .. } | Symptom::DeadLine { .. } => vec![select],
            Symptom::Lines { .. } | Symptom::CutShort | Symptom::Caller { .. } => vec!["bt".into()],
        }
    }

    fn plain_arguments(&self, commands: &[String]) -> Vec<String> {
        batch_of(["-batch", "-ex"], commands)
    }

    fn usual_program(&self) -> &'static str {
        "gdb"
    }

    fn batch_arguments(&self, _: &Path, commands: &[String]) -> io::Result<Vec<String>> {
        let settings = ["set startup-with-shell off", "set width 0", "set print address off"].map(String::from);
        let echo = |line: &str| format!("echo {}{}\\n", self.prompt(), line.replace('\\', r"\\"));
        let echoed = commands.iter().flat_map(|line| [echo(line), line.clone()]);
        let lines = settings.into_iter().chain(echoed).flat_map(|line| ["-ex".into(), line]);
        Ok(["-nx".into(), "-batch".into()].into_iter().chain(lines).collect())
    }
}

pub struct LldbCommands;

impl Commands for LldbCommands {
    fn prompt(&self) -> &'static str {
        "(lldb) "
    }

    fn can_show(&self, symptom: &Symptom) -> bool {
        matches!(
            symptom,
            Symptom::Value { is_hidden: false, .. }
                | Symptom::Listed { .. }
                | Symptom::Column { .. }
                | Symptom::Lines { .. }
        )
    }

    fn break_at_probe(&self, _: &dyn Language) -> &'static str {
        "breakpoint set --name probe --skip-prologue false"
    }

    fn skip_stops(&self, count: usize) -> String {
        format!("breakpoint modify --ignore-count {count}")
    }

    fn select_frame(&self, frame: usize) -> String {
        format!("frame select {frame}")
    }

    fn print(&self, expression: &str) -> String {
        format!("frame variable {expression}")
    }

    fn list_variables(&self) -> Vec<String> {
        vec!["frame variable".into()]
    }

    fn question(&self, frame: usize, symptom: &Symptom) -> Vec<String> {
        let select = self.select_frame(frame);
        match symptom {
            Symptom::Value { expression, truth, is_signed, .. }
                if truth.trim_start_matches('-').parse::<u128>().is_ok() =>
            {
                vec![select, format!("frame variable --format {} {expression}", if *is_signed { 'd' } else { 'u' })]
            }
            Symptom::Value { expression: variable, .. } | Symptom::Listed { variable } => {
                vec![select, self.print(variable)]
            }
            Symptom::Lines { .. } => vec!["bt".into()],
            _ => vec![select],
        }
    }

    fn plain_arguments(&self, commands: &[String]) -> Vec<String> {
        batch_of(["-b", "-o"], commands)
    }

    fn usual_program(&self) -> &'static str {
        "lldb"
    }

    fn batch_arguments(&self, program: &Path, commands: &[String]) -> io::Result<Vec<String>> {
        const SETTINGS: [&str; 4] = [
            "target.disable-aslr false",
            "stop-line-count-before 0",
            "stop-line-count-after 0",
            "stop-disassembly-display never",
        ];
        const GO_ON: &str = "settings set interpreter.stop-command-source-on-error false";
        let script = program.with_extension("lldb");
        let settings = SETTINGS.map(|setting| format!("settings set {setting}\n")).concat();
        std::fs::write(&script, settings + &commands.join("\n"))?;
        Ok(["--no-lldbinit", "-b", "-O", GO_ON, "-s", &script.to_string_lossy()].map(String::from).into())
    }
}
