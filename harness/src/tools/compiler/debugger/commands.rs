//! The commands by which gdb and lldb stop at a probe and show a symptom.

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

    /// The reply to its first command names a frame, and that to its last holds the symptom.
    fn question(&self, frame: usize, symptom: &Symptom) -> Vec<String>;

    /// For a user to paste.
    fn shell_command(&self, program: &str, commands: &[String]) -> String;

    /// Arguments with which it echoes each command behind its prompt, and goes on after one that fails.
    fn batch_arguments(&self, program: &Path, commands: &[String]) -> io::Result<Vec<String>>;
}

fn one_line([name, batch, each]: [&str; 3], program: &str, commands: &[String]) -> String {
    let commands = commands.iter().flat_map(|command| [each, command]);
    CommandLine::new(name).with([batch]).with(commands).with([program]).to_string()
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

    fn question(&self, frame: usize, symptom: &Symptom) -> Vec<String> {
        let select = format!("frame {frame}");
        match symptom {
            Symptom::Value { expression, .. }
            | Symptom::NoValue { expression, .. }
            | Symptom::Listed { variable: expression } => {
                vec![select, format!("print {expression}")]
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

    fn shell_command(&self, program: &str, commands: &[String]) -> String {
        one_line(["gdb", "-batch", "-ex"], program, commands)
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

    fn question(&self, frame: usize, symptom: &Symptom) -> Vec<String> {
        let select = format!("frame select {frame}");
        match symptom {
            Symptom::Value { expression, truth, is_signed, .. }
                if truth.trim_start_matches('-').parse::<u128>().is_ok() =>
            {
                vec![select, format!("frame variable --format {} {expression}", if *is_signed { 'd' } else { 'u' })]
            }
            Symptom::Value { expression: variable, .. } | Symptom::Listed { variable } => {
                vec![select, format!("frame variable {variable}")]
            }
            Symptom::Lines { .. } => vec!["bt".into()],
            _ => vec![select],
        }
    }

    fn shell_command(&self, program: &str, commands: &[String]) -> String {
        one_line(["lldb", "-b", "-o"], program, commands)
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
