//! Reports of a run, as JSON, JUnit XML and HTML, and pictures of scopes.
//!
//! Each command's results become one [`Report`], and each kind of file is written from that alone.

mod campaign;
mod conformance;
mod evidence;
mod files;
mod html;
mod junit;
mod model;
mod scoreboard;
mod sources;
#[cfg(test)]
mod tests;

pub use files::LintResult;
pub use html::functions_page;
pub use model::{Report, Status, Suite};
pub use scoreboard::Scoreboard;
pub use sources::Sources;

/// The kinds of file that a report is written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReportKind {
    Json,
    Junit,
    Html,
}

impl Report {
    pub fn render(&self, kind: ReportKind) -> String {
        match kind {
            ReportKind::Json => serde_json::to_string_pretty(self).expect("its keys are strings") + "\n",
            ReportKind::Junit => junit::document(self),
            ReportKind::Html => html::report_page(self),
        }
    }
}

/// Whether a file starts as a report or a page of some release does.
pub fn is_report(bytes: &[u8]) -> bool {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(1024)]);
    [
        ("{", r#""scopesmith-report""#),
        ("<?xml", r#"<testsuites name="scopesmith "#),
        ("<!DOCTYPE", r#"name="generator" content="scopesmith "#),
    ]
    .iter()
    .any(|(opening, mark)| start.starts_with(opening) && start.contains(mark))
}

/// Spells out the characters that XML forbids or that would disguise the text around them. The
/// templates hold none themselves, so one pass over a finished document misses no name.
fn spell_out_controls(document: maud::Markup) -> String {
    crate::text::for_terminal(&document.0).replace('\u{fffe}', r"\u{fffe}").replace('\u{ffff}', r"\u{ffff}")
}

/// `1 case`, `2 cases`.
fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    match count.try_into().unwrap_or(u64::MAX) {
        1 => format!("1 {noun}"),
        count => format!("{count} {noun}s"),
    }
}
