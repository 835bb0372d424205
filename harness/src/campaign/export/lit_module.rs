//! A test for LLVM's `lit` that runs one pass on a module, and fails if the false description comes out.
//!
//! A pass can be mended in many ways: it may keep a record, add one, or make one `poison`. So the test names what is false,
//! and any other output passes.

use super::lit::shell_words;
use super::{Exported, TestFile};
use crate::llvm::{ANY_METADATA, ANY_VALUE, ANY_VARIABLE};
use crate::tools::compiler::passes::FalseStretch;

const METADATA: &str = "{{![0-9]+}}";

/// `variable` is what stands for the variable of a record.
fn pattern(line: &str, variable: &str) -> String {
    line.replace(ANY_VALUE, "%{{[^ ,)]+}}").replace(ANY_METADATA, METADATA).replace(ANY_VARIABLE, variable)
}

/// Between the lines, and up to the function's end, there is no further record of the variable.
fn of_variable(lines: &[String]) -> Vec<String> {
    let (mut checks, mut is_defined) = (Vec::new(), false);
    for line in lines.iter().map(String::as_str).chain(["{{^[}]}}"]) {
        if is_defined {
            checks.push("FALSE-NOT: dbg{{.*}}[[VARIABLE]],".into());
        }
        checks.push(format!(
            "FALSE: {}",
            pattern(line, if is_defined { "[[VARIABLE]]" } else { "[[VARIABLE:![0-9]+]]" })
        ));
        is_defined |= line.contains(ANY_VARIABLE);
    }
    checks
}

impl Exported<'_> {
    /// `None` unless `opt` was seen to show the fault.
    pub(super) fn as_lit_with_module(&self) -> Option<TestFile> {
        let failure = &self.finding.failure;
        let test = failure.blame.as_ref()?.test.as_ref()?;
        let module = failure.files.iter().find(|file| file.path == test.module)?.text()?;
        let run = format!("RUN: opt {} %s", shell_words(test.command.get(1..)?));
        let label = |prefix: &str, function: &str| format!("{prefix}-LABEL: define {{{{.*}}}}{function}(");
        let (function, false_lines) = match test.false_stretch.as_ref()? {
            FalseStretch::Record { function, .. } => (function, Vec::new()),
            FalseStretch::Variable { function, lines } => (function, of_variable(lines)),
            FalseStretch::Function { function, lines } => {
                // No other instruction or record stands between two lines.
                let whole = lines
                    .iter()
                    .map(|line| format!("FALSE: {}", pattern(line, METADATA)))
                    .chain(["FALSE: {{^[}]}}".into()]);
                (function, whole.flat_map(|check| ["FALSE-NOT: {{^  (  #|[%a-z])}}".into(), check]).collect())
            }
        };
        let mut lines = self.description();
        lines.extend([String::new(), format!("{run} | FileCheck %s")]);
        if !false_lines.is_empty() {
            lines.push(format!("{run} | not FileCheck %s --check-prefix=FALSE"));
        }
        lines.extend([String::new(), label("CHECK", function)]);
        if let Some(FalseStretch::Record { record, .. }) = &test.false_stretch {
            lines.push(format!("CHECK-NOT: {}", pattern(record, METADATA)));
        }
        lines.push("CHECK: {{^[}]}}".into());
        if !false_lines.is_empty() {
            lines.extend([
                String::new(),
                "These lines are the false description. Any other output passes.".into(),
                label("FALSE", function),
            ]);
            lines.extend(false_lines);
        }
        let comments: String = lines.iter().map(|line| format!("; {line}").trim_end().to_owned() + "\n").collect();
        Some(TestFile { extension: "ll", text: format!("{comments}\n{module}") })
    }
}
