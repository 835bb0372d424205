//! A test for LLVM's `lit` that builds the source, and has `FileCheck` read what gdb prints.

use super::{Exported, TestFile};
use crate::judge::Symptom;
use crate::tools::compiler::{AT_LINE, AT_PROBE};
use crate::tools::process::CommandLine;

const GONE: &str = r"\$1 = <optimized out>|has been optimized out|No symbol";

/// lit replaces what starts with `%`.
pub fn shell_words(words: &[String]) -> String {
    let line = CommandLine::new("").with(words).to_string();
    line.trim_start_matches("''").trim_start().replace('%', "%%").replace(|letter: char| letter.is_control(), " ")
}

impl Exported<'_> {
    pub(super) fn as_lit(&self) -> Result<TestFile, &'static str> {
        if let Some(test) = self.as_lit_with_module() {
            return Ok(test);
        }
        let (commands, checks) = self.session()?;
        let compiler = match (self.language, self.finding.subject.version.contains("clang")) {
            ("rust", _) => "rustc",
            ("c", true) => "%clang",
            (_, true) => "%clangxx",
            ("c", false) => "gcc",
            (_, false) => "g++",
        };
        let commands: Vec<String> = commands.into_iter().flat_map(|command| ["-ex".into(), command]).collect();
        let mut lines = self.description();
        lines.extend([
            String::new(),
            "RUN: rm -rf %t && split-file %s %t && cd %t".into(),
            format!("RUN: {compiler} {}", shell_words(&self.build_arguments()?)),
            // gdb exits with 1 if its last command fails, as one on a variable that is gone does.
            format!("RUN: gdb -nx -batch {} -ex echo ./program 2>&1 | FileCheck %s", shell_words(&commands)),
            String::new(),
        ]);
        let mut text: String =
            lines.into_iter().chain(checks).map(|line| format!("// {line}").trim_end().to_owned() + "\n").collect();
        for (path, source) in self.finding.failure.sources() {
            text += &format!("\n//--- {path}\n{}\n", source.trim_end());
        }
        Ok(TestFile { extension: "test", text })
    }

    /// gdb's commands, and the checks of what they print.
    fn session(&self) -> Result<(Vec<String>, Vec<String>), &'static str> {
        let (mut commands, symptom) = (self.gdb_commands()?, &self.evidence.symptom);
        let stop = "CHECK: Breakpoint 1,".to_owned();
        let checks = match symptom {
            Symptom::Value { truth, is_hidden: false, .. }
                if self.language == "rust" && truth.starts_with(char::is_uppercase) =>
            {
                vec![stop, format!("CHECK: {{{{\\$1 = (.*::)?{truth}($|[^[:alnum:]])|{GONE}}}}}")]
            }
            _ if let Some([expression, due]) = symptom.comparison() => {
                commands.pop();
                commands.push(format!("print {expression}"));
                let due = if due.contains("==") { "(1|true)" } else { &due };
                vec![stop, format!("CHECK: {{{{\\$1 = {due}$|{GONE}}}}}")]
            }
            Symptom::NoValue { .. } => vec![stop, format!("CHECK: {{{{\\$1 = |{GONE}}}}}"), "CHECK-NOT: error".into()],
            Symptom::Listed { .. } => vec![stop, "CHECK: No symbol".into()],
            // gdb moves a breakpoint on a line without code to a later line, so only a stop on that very line counts.
            Symptom::DeadLine { file, line } => {
                commands = vec![format!("break {file}:{line}"), "run".into()];
                let stop_there = format!("CHECK-NOT: {{{{(line |:){line}\\.([[:space:]].*)*Breakpoint 1[,.]}}}}");
                vec!["CHECK: Breakpoint 1 at".into(), stop_there]
            }
            Symptom::LateBreakpoint { line, hits, .. } => {
                let mut checks = vec![format!("CHECK: Dprintf 1 at {{{{.*(line {line}\\.|locations\\))}}}}")];
                for hit in 0..hits.iter().max().map_or(0, |last| last + 1) {
                    if hits.contains(&hit) {
                        checks
                            .extend([format!("CHECK-NOT: {{{{^}}}}{AT_PROBE}"), format!("CHECK: {{{{^}}}}{AT_LINE}")]);
                    }
                    checks.push(format!("CHECK: {{{{^}}}}{AT_PROBE}"));
                }
                checks.into_iter().chain(["CHECK: exited normally".into()]).collect()
            }
            _ => return Err("only a wrong value, location, block or breakpoint can be written as a test"),
        };
        Ok((commands, checks))
    }
}
