//! A finding as Markdown that can be pasted into a bug tracker.

use std::fmt::{self, Display, Formatter};

use similar::TextDiff;

use super::{DebuggerEvidence, FindingFolder, ToolFailure};
use crate::judge::Symptom;
use crate::model::Frame;

pub struct Readme<'a>(pub &'a FindingFolder);

impl Display for Readme<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let FindingFolder { failure, reduced, case, .. } = self.0;
        writeln!(out, "# {}\n", failure.signature)?;
        fenced(out, "text", &facts(self.0))?;
        // A fault of one variable or column leaves the frames right.
        let is_about_frames =
            failure.debugger_evidence.as_ref().is_none_or(|own| matches!(own.symptom, Symptom::Lines { .. }));
        if is_about_frames && (!failure.expected.is_empty() || !failure.found.is_empty()) {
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
        witnesses(out, failure)?;
        writeln!(out, "Found {}by scopesmith:\n", if *reduced { "and reduced " } else { "" })?;
        fenced(out, "sh", &self.0.reproduce())
    }
}

/// The summary at the top.
fn facts(FindingFolder { subject, failure, features, reduced, .. }: &FindingFolder) -> String {
    let mut facts = format!("{}\n\ntool:     {}\nversion:  {}\n", failure.message, subject.name, subject.version);
    if let Some(place) = failure.place() {
        facts += &format!("where:    {place}\n");
    }
    if *reduced && !features.is_empty() {
        facts += &format!("features: {}\n", features.join(", "));
    }
    if let Some(DebuggerEvidence { stop, symptom, .. }) = &failure.debugger_evidence {
        facts += &format!("stop:     call {} of probe()\n", stop.skipped + 1);
        if let Symptom::Value { expression, truth, shown, .. } = symptom {
            facts += &format!("true:     {expression} = {truth}\nshown:    {expression} = {shown}\n");
        }
    }
    failure.blame.iter().for_each(|blame| facts += &format!("pass:     {}\n", blame.pass));
    failure.confirmation().iter().for_each(|confirmation| facts += &format!("debugger: {confirmation}\n"));
    facts
}

/// What debuggers and fewer passes say of the failure.
fn witnesses(out: &mut Formatter<'_>, failure: &ToolFailure) -> fmt::Result {
    if let Some(DebuggerEvidence { locations, entry, sessions, .. }) = &failure.debugger_evidence {
        for session in sessions {
            writeln!(out, "## What the debugger shows\n")?;
            fenced(out, "text", &format!("{}\n{}", session.debugger, session.transcript))?;
        }
        if let Some(entry) = entry {
            writeln!(out, "## The variable, as it is described\n")?;
            fenced(out, "text", entry)?;
        }
        if !locations.is_empty() {
            writeln!(out, "## The variable's locations\n\nThe entry marked `>` holds at the call.\n")?;
            fenced(out, "text", &locations.join("\n"))?;
        }
    }
    if let Some(blame) = &failure.blame {
        writeln!(out, "## The pass\n")?;
        fenced(out, "text", &format!("{}.\nA pass may only expose a fault that lies elsewhere.", blame.evidence))?;
    }
    Ok(())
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

impl ToolFailure {
    /// What the debuggers say of it, where one could be asked.
    pub fn confirmation(&self) -> Option<String> {
        let sessions = &self.debugger_evidence.as_ref()?.sessions;
        Some(match (sessions.iter().find(|session| session.confirms), sessions.first()) {
            (Some(session), _) => format!("confirmed with {}", session.debugger),
            (None, Some(session)) => format!("NOT confirmed: {} shows something else", session.debugger),
            (None, None) => "none was asked".into(),
        })
    }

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
