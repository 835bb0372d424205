//! A finding as Markdown that can be pasted into a bug tracker.

use std::fmt::{self, Display, Formatter};

use similar::TextDiff;

use super::{Failure, Finding};
use crate::model::Frame;

pub struct Readme<'a>(pub &'a Finding);

impl Display for Readme<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let Finding { subject, failure, features, reduced, case, .. } = self.0;
        writeln!(out, "# {}\n", failure.signature)?;
        let mut facts = format!("{}\n\ntool:     {}\nversion:  {}\n", failure.message, subject.name, subject.version);
        if let Some(place) = failure.place() {
            facts += &format!("where:    {place}\n");
        }
        if *reduced && !features.is_empty() {
            facts += &format!("features: {}\n", features.join(", "));
        }
        fenced(out, "text", &facts)?;
        if !failure.expected.is_empty() || !failure.found.is_empty() {
            for (heading, stack) in [("Expected", &failure.expected), ("Found", &failure.found)] {
                writeln!(out, "## {heading} stack, innermost frame first\n")?;
                fenced(out, "text", &stack_text(stack))?;
            }
        }
        if !failure.output.is_empty() {
            writeln!(out, "## Output\n")?;
            fenced(out, "text", &failure.output)?;
        }
        if !failure.commands.is_empty() {
            writeln!(out, "## To reproduce\n")?;
            fenced(out, "sh", &failure.commands.join("\n"))?;
        }
        let mut sources: Vec<_> = failure.files.iter().filter_map(|file| Some((&*file.path, file.text()?))).collect();
        if sources.is_empty() {
            sources.push(("finding.case", case));
        }
        for (path, text) in sources {
            writeln!(out, "## {path}\n")?;
            fenced(out, path.rsplit('.').next().unwrap_or_default(), text)?;
        }
        writeln!(out, "Found {}by scopesmith:\n", if *reduced { "and reduced " } else { "" })?;
        fenced(out, "sh", &self.0.reproduce())
    }
}

/// The fence is longer than any run of backticks inside, so that a tool's words stay text.
fn fenced(out: &mut Formatter<'_>, language: &str, text: &str) -> fmt::Result {
    let longest = text.split(|letter| letter != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    writeln!(out, "{fence}{language}\n{}\n{fence}\n", text.trim_end())
}

fn stack_text(stack: &[Frame]) -> String {
    if stack.is_empty() { "no frames\n".into() } else { stack.iter().map(|frame| format!("{frame}\n")).collect() }
}

impl Failure {
    /// The function and pc, as far as they are known.
    pub fn place(&self) -> Option<String> {
        let pc = self.pc.map(|pc| format!("pc {pc}"));
        match (&self.function, pc) {
            (Some(function), Some(pc)) => Some(format!("{function}, {pc}")),
            (function, pc) => function.as_ref().map(ToString::to_string).or(pc),
        }
    }

    /// The two stacks as a diff. Empty if the failure is not about a stack.
    pub fn stack_diff(&self) -> String {
        let (expected, found) = (stack_text(&self.expected), stack_text(&self.found));
        let diff = TextDiff::from_lines(&expected, &found);
        diff.unified_diff().context_radius(64).header("expected", "found").to_string()
    }
}
