//! A finding as Markdown that can be pasted into a bug tracker.

use std::fmt::{self, Display, Formatter};

use similar::TextDiff;

use super::{DebuggerEvidence, Detail, FindingFolder, SubjectKind, ToolFailure};
use crate::judge::Symptom;
use crate::model::Frame;
use crate::tools::process::CommandLine;

pub const LOCATIONS: &str = "The variable's locations, with `>` at the entry that holds at the call";

pub struct Readme<'a>(pub &'a FindingFolder);

impl Display for Readme<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let FindingFolder { subject, failure, reduced, case, .. } = self.0;
        writeln!(out, "# {}\n", failure.signature)?;
        fenced(out, "text", &facts(self.0))?;
        // A fault of one variable or column leaves the frames right.
        let is_about_frames =
            failure.debugger_evidence.as_ref().is_none_or(|evidence| matches!(evidence.symptom, Symptom::Lines { .. }));
        if is_about_frames && (!failure.expected.is_empty() || !failure.found.is_empty()) {
            for (heading, stack) in [("Expected", &failure.expected), ("Found", &failure.found)] {
                writeln!(out, "## {heading} stack, innermost frame first\n")?;
                fenced(out, "text", &stack_text(stack))?;
            }
        }
        write_details(out, failure.all_wrong_values().as_slice())?;
        write_details(out, &failure.details)?;
        if !failure.output.is_empty() {
            writeln!(out, "## Output\n")?;
            fenced(out, "text", &failure.output)?;
        }
        if !failure.commands.is_empty() {
            writeln!(out, "## To reproduce\n")?;
            fenced(out, "sh", &failure.commands.join("\n"))?;
        }
        let mut sources: Vec<_> = failure.sources().collect();
        if subject.kind == SubjectKind::Program {
            // A real program's source may have any length.
            if let [(source, _), (script, _)] = sources[..] {
                writeln!(out, "## To shrink it, in this folder\n")?;
                fenced(out, "sh", &CommandLine::new("cvise").with([script, source]).to_string())?;
            }
            sources.clear();
        } else if sources.is_empty() {
            sources.push(("finding.case", case));
        }
        for (path, text) in sources {
            writeln!(out, "## {path}\n")?;
            fenced(out, path.rsplit('.').next().unwrap_or_default(), text)?;
        }
        write_details(out, &failure.witnesses())?;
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
        let is_at_probe =
            !matches!(symptom, Symptom::Caller { .. } | Symptom::LateBreakpoint { .. } | Symptom::DeadLine { .. });
        if subject.kind == SubjectKind::Compiler && is_at_probe {
            facts += &format!("stop:     call {} of probe()\n", stop.skipped + 1);
        }
        if let Symptom::Value { expression, truth, shown, .. } | Symptom::Caller { part: expression, truth, shown } =
            symptom
        {
            facts += &format!("true:     {expression} = {truth}\nshown:    {expression} = {shown}\n");
        }
    }
    if let Some(blame) = &failure.blame {
        facts += &format!("pass:     {blame}\n");
    }
    if let Some(confirmation) = failure.confirmation() {
        facts += &format!("debugger: {confirmation}\n");
    }
    facts
}

fn write_details(out: &mut Formatter<'_>, details: &[Detail]) -> fmt::Result {
    for Detail { heading, text } in details {
        writeln!(out, "## {heading}\n")?;
        fenced(out, "text", text)?;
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
    /// What debuggers, the variable's description and fewer passes say of it.
    pub fn witnesses(&self) -> Vec<Detail> {
        let mut details = Vec::new();
        let mut add = |heading: &str, text: String| details.push(Detail { heading: heading.into(), text });
        if let Some(DebuggerEvidence { locations, entry, sessions, .. }) = &self.debugger_evidence {
            for session in sessions {
                add("What the debugger shows", format!("{}\n{}", session.debugger, session.transcript));
            }
            if let Some(entry) = entry {
                add("The variable, as it is described", entry.clone());
            }
            if !locations.is_empty() {
                add(LOCATIONS, locations.join("\n"));
            }
        }
        if let Some(blame) = &self.blame {
            add("The pass", blame.explanation());
            for (side, records) in [("before", &blame.before), ("after", &blame.after)] {
                if !records.is_empty() {
                    add(&format!("The variable's records {side} {}", blame.pass), records.join("\n"));
                }
            }
            if let Some(test) = &blame.test {
                add("With LLVM's own tools", test.explanation());
            }
        }
        details
    }

    /// `None` if there is only the one that the message has.
    pub fn all_wrong_values(&self) -> Option<Detail> {
        let text = self.wrong_values.iter().map(|value| format!("{value}\n")).collect();
        (self.wrong_values.len() > 1).then(|| Detail { heading: "All wrong values".into(), text })
    }

    /// What the debuggers say of it, where one could be asked.
    pub fn confirmation(&self) -> Option<String> {
        let sessions = &self.debugger_evidence.as_ref()?.sessions;
        Some(match (sessions.iter().find(|session| session.confirms), sessions.first()) {
            (Some(session), _) => format!("confirmed with {}", session.debugger),
            (None, Some(session)) => format!("NOT confirmed: {} shows something else", session.debugger),
            (None, None) => "none was asked, or none got as far as the fault".into(),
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
