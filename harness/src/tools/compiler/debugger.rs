//! Asks gdb or lldb whether it shows what scopesmith read, as a second witness to a finding.

use std::path::Path;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::program::source::Language;
use crate::tools::process::{self, CommandLine, ProcessError, printable};

/// What a debugger should show, if the finding is right.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Symptom {
    /// `expression` is a variable, a field or a pointee. The numbers are decimal.
    Value {
        expression: String,
        truth: String,
        shown: String,
        is_signed: bool,
    },
    Listed {
        variable: String,
    },
    /// Only lldb shows columns.
    Column {
        line: u32,
        column: u32,
    },
    /// Neighbouring frames stand on these lines, innermost first.
    Lines {
        lines: Vec<u32>,
    },
}

impl Symptom {
    pub fn variable(&self) -> Option<&str> {
        match self {
            Self::Value { expression, .. } => expression.trim_start_matches('*').split('.').next(),
            Self::Listed { variable } => Some(variable),
            Self::Column { .. } | Self::Lines { .. } => None,
        }
    }
}

/// Where to look.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stop {
    /// How many calls of any probe come before the one to stop at.
    pub skipped: usize,
    /// Counts the probe's own as 0. A debugger may add frames, for tail calls or for what is inlined in the probe.
    pub frame: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Session {
    /// The debugger's version.
    pub debugger: String,
    pub confirms: bool,
    /// What shows the symptom, as one command for a shell.
    pub command: String,
    pub transcript: String,
}

#[derive(Clone, Debug)]
pub struct Debugger {
    command: CommandLine,
    version: String,
    is_lldb: bool,
}

impl Debugger {
    pub fn new(command: CommandLine, timeout: Duration) -> Result<Self, ProcessError> {
        let version = command.version("--version", timeout)?;
        Ok(Self { is_lldb: version.contains("lldb"), command, version })
    }

    /// gdb and the newest lldb, as far as they are on the search path. Debian numbers its lldbs.
    pub fn installed(timeout: Duration) -> Vec<Self> {
        let start = |name: String| Self::new(CommandLine::new(name), timeout).ok();
        let lldbs = std::iter::once("lldb".to_owned()).chain((14..=30).rev().map(|version| format!("lldb-{version}")));
        start("gdb".into()).into_iter().chain(lldbs.filter_map(start).take(1)).collect()
    }

    /// The command that a user without a session's result could try.
    pub fn suggestion(program: &str, language: Language, stop: Stop, symptom: &Symptom) -> String {
        let is_lldb = matches!(symptom, Symptom::Column { .. });
        let debugger = Self { command: CommandLine::new(""), version: String::new(), is_lldb };
        debugger
            .shell_command(program, &[debugger.start(language, stop), debugger.question(stop.frame, symptom)].concat())
    }

    /// `None` if this debugger cannot show such a symptom, or does not get as far as the probe.
    pub fn ask(
        &self,
        program: &Path,
        language: Language,
        stop: Stop,
        symptom: &Symptom,
        timeout: Duration,
    ) -> Result<Option<Session>, ProcessError> {
        const ADDED_FRAMES: usize = 4;
        if !self.is_lldb && matches!(symptom, Symptom::Column { .. }) {
            return Ok(None);
        }
        let start = self.start(language, stop);
        let questions: Vec<_> = (0..=ADDED_FRAMES).map(|added| self.question(stop.frame + added, symptom)).collect();
        let output = self.run(program, &[start.clone(), questions.concat()].concat(), timeout)?;
        // Each command's echo, with what it printed.
        let replies: Vec<&str> =
            output.split(self.prompt()).skip_while(|reply| !reply.starts_with(&start[0])).collect();
        let answers = replies.get(start.len()..).unwrap_or_default().chunks_exact(questions[0].len());
        let answers: Vec<_> = answers.zip(&questions).filter(|(answer, _)| answer[0].contains('#')).collect();
        let Some(&first) = answers.first() else { return Ok(None) };
        let last_replies: Vec<&str> = answers.iter().map(|(answer, _)| answer[answer.len() - 1]).collect();
        let confirming = confirming_reply(symptom, &last_replies).map(|index| answers[index]);
        let (answer, question) = confirming.unwrap_or(first);
        let folder = format!("{}/", program.parent().unwrap_or(program).display());
        let lines = start.iter().map(String::as_str).chain(answer.iter().copied()).flat_map(|reply| {
            format!("{}{reply}", self.prompt())
                .lines()
                .map(|line| printable(&line.replace(&folder, "")) + "\n")
                .collect::<Vec<_>>()
        });
        Ok(Some(Session {
            debugger: self.version.clone(),
            confirms: confirming.is_some(),
            command: self.shell_command("./program", &[start.as_slice(), question].concat()),
            transcript: lines.collect(),
        }))
    }

    fn prompt(&self) -> &'static str {
        if self.is_lldb { "(lldb) " } else { "(gdb) " }
    }

    fn start(&self, language: Language, Stop { skipped, .. }: Stop) -> Vec<String> {
        // At the first instruction: the probe's own code may overwrite a register that holds a caller's variable.
        let first = match language {
            _ if self.is_lldb => "breakpoint set --name probe --skip-prologue false",
            Language::Rust => "with language c -- break *probe",
            _ => "break *probe",
        };
        let mut commands = vec![first.to_owned()];
        commands.extend((skipped > 0).then(|| match self.is_lldb {
            true => format!("breakpoint modify --ignore-count {skipped}"),
            false => format!("ignore 1 {skipped}"),
        }));
        commands.push("run".into());
        commands
    }

    /// The reply to its first command names a frame, and that to its last holds the symptom.
    fn question(&self, frame: usize, symptom: &Symptom) -> Vec<String> {
        let select = format!("frame {}{frame}", if self.is_lldb { "select " } else { "" });
        match (symptom, self.is_lldb) {
            (Symptom::Value { expression, is_signed, .. }, true) => {
                vec![select, format!("frame variable --format {} {expression}", if *is_signed { 'd' } else { 'u' })]
            }
            (Symptom::Listed { variable }, true) => vec![select, format!("frame variable {variable}")],
            (Symptom::Value { expression, .. } | Symptom::Listed { variable: expression }, false) => {
                vec![select, format!("print {expression}")]
            }
            (Symptom::Column { .. }, _) => vec![select],
            (Symptom::Lines { .. }, _) => vec!["bt".into()],
        }
    }

    fn shell_command(&self, program: &str, commands: &[String]) -> String {
        let (name, batch, each) = if self.is_lldb { ("lldb", "-b", "-o") } else { ("gdb", "-batch", "-ex") };
        CommandLine::new(name)
            .with([batch])
            .with(commands.iter().flat_map(|command| [each, command]))
            .with([program])
            .to_string()
    }

    /// Goes on after a command that fails.
    fn run(&self, program: &Path, commands: &[String], timeout: Duration) -> Result<String, ProcessError> {
        let mut command = self.command.command();
        if self.is_lldb {
            const SETTINGS: [&str; 4] = [
                "target.disable-aslr false",
                "stop-line-count-before 0",
                "stop-line-count-after 0",
                "stop-disassembly-display never",
            ];
            let script = program.with_extension("lldb");
            std::fs::write(
                &script,
                SETTINGS.map(|setting| format!("settings set {setting}\n")).concat() + &commands.join("\n"),
            )?;
            command
                .args([
                    "--no-lldbinit",
                    "-b",
                    "-O",
                    "settings set interpreter.stop-command-source-on-error false",
                    "-s",
                ])
                .arg(script);
        } else {
            command.args(["-nx", "-batch"]);
            let settings = ["set startup-with-shell off", "set width 0", "set print address off"].map(String::from);
            let echoed = commands.iter().flat_map(|line| [format!("echo {}{line}\\n", self.prompt()), line.clone()]);
            settings.into_iter().chain(echoed).for_each(|line| _ = command.args(["-ex", &line]));
        }
        Ok(process::run(command.arg(program).env_remove("DEBUGINFOD_URLS"), b"", timeout)?.stdout)
    }
}

/// The index of the reply, among those of neighbouring frames, that shows the symptom.
fn confirming_reply(symptom: &Symptom, replies: &[&str]) -> Option<usize> {
    replies.iter().position(|reply| shows(symptom, reply)).or_else(|| {
        // A stray address differs from run to run, so another false number will do.
        let Symptom::Value { truth, .. } = symptom else { return None };
        let is_true = replies.iter().any(|reply| value_in(reply) == Some(truth));
        replies.iter().position(|reply| !is_true && value_in(reply).is_some_and(|value| value.parse::<i128>().is_ok()))
    })
}

/// gdb marks a C++ reference, and adds a character after a byte.
fn value_in(reply: &str) -> Option<&str> {
    reply.lines().skip(1).find_map(|line| line.split_once(" = ")?.1.rsplit(": ").next()?.split(' ').next())
}

fn shows(symptom: &Symptom, reply: &str) -> bool {
    let frames = reply.lines().skip(1).filter(|line| line.contains('#'));
    let mut places = frames.filter_map(|line| line.rsplit_once(" at ")?.1.split(' ').next());
    match symptom {
        Symptom::Value { shown, .. } => value_in(reply) == Some(shown),
        Symptom::Listed { .. } => value_in(reply).is_some(),
        Symptom::Column { line, column } => places.any(|place| place.ends_with(&format!(":{line}:{column}"))),
        Symptom::Lines { lines } => {
            let shown: Vec<u32> = places.filter_map(|place| place.split(':').nth(1)?.parse().ok()).collect();
            !lines.is_empty() && shown.windows(lines.len()).any(|window| window == lines)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_false_number_confirms_a_wrong_value() {
        let symptom = Symptom::Value { expression: "x".into(), truth: "7".into(), shown: "65".into(), is_signed: true };
        for (printed, confirming) in [
            (["", "$1 = 65 'A'"], Some(1)),
            (["$1 = 140737488346112", ""], Some(0)),
            (["$1 = 7", ""], None),
            (["$1 = 3", "$2 = 7"], None),
            (["$1 = <optimized out>", ""], None),
        ] {
            let replies = printed.map(|line| format!("print x\n{line}\n"));
            assert_eq!(confirming_reply(&symptom, &replies.each_ref().map(String::as_str)), confirming, "{printed:?}");
        }
    }
}
