//! A test for LLVM's `lit` that runs one pass on a module, and fails if the false description comes out.
//!
//! A pass can be mended in many ways: it may keep a record, add one, or make one `poison`. So the test names what is false,
//! and any other output passes.

use super::lit::shell_words;
use super::{Exported, TestFile};
use crate::llvm::{ANY_METADATA, ANY_VALUE, DebugRecord};
use crate::tools::compiler::passes::FalseStretch;

const END_OF_FUNCTION: &str = "{{^[}]}}";

/// The lines in their order, with nothing between them that `excluded` matches.
fn in_order(lines: &[String], excluded: &str) -> Vec<String> {
    let literal = lines.iter().map(|line| line.replace("[[", "{{\\[}}["));
    let checks = literal.chain([END_OF_FUNCTION.into()]);
    checks.flat_map(|line| [format!("FALSE-NOT: {excluded}"), format!("FALSE: {line}")]).collect()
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
            FalseStretch::Variable { function, lines } => {
                let variable = lines.iter().find_map(|line| DebugRecord::parse(line))?.variable;
                (function, in_order(lines, &format!("dbg{{{{.*}}}} !{}, ", variable.0)))
            }
            FalseStretch::Function { function, lines } => (function, in_order(lines, "{{^  (  #|[%a-z])}}")),
        };
        let mut lines = self.description();
        lines.extend([String::new(), format!("{run} | FileCheck %s")]);
        if !false_lines.is_empty() {
            lines.push(format!("{run} | not FileCheck %s --check-prefix=FALSE"));
        }
        lines.extend([String::new(), label("CHECK", function)]);
        if let Some(FalseStretch::Record { record, .. }) = &test.false_stretch {
            lines.push(format!(
                "CHECK-NOT: {}",
                record.replace(ANY_VALUE, "%{{[^ ,)]+}}").replace(ANY_METADATA, "!{{[0-9]+}}")
            ));
        }
        lines.push(format!("CHECK: {END_OF_FUNCTION}"));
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
