//! The scoreboard as a table.

use maud::{Markup, html};

use super::check_id;
use crate::report::scoreboard::{EXPLANATION, VALUES, percent, score};
use crate::report::{Report, Scoreboard, Suite, counted};
use crate::suite::OutcomeCounts;

pub(super) fn scoreboard(report: &Report) -> Option<Markup> {
    let Scoreboard { columns, telling, others } = Scoreboard::of(&report.suites);
    let is_quiet = !report.checks().any(|(_, check)| check.status.is_finding());
    let rows = |features: &[&str]| {
        html! {
            @for &feature in features {
                tr {
                    th scope="row" { (feature) }
                    @for suite in &columns { (cell(suite.features.get(feature), cause(report, suite, feature))) }
                }
            }
        }
    };
    (!columns.is_empty()).then(|| html! {
        section.card.board {
            h2 { "Scoreboard" }
            p.hint { (EXPLANATION) }
            div.scroll {
                table {
                    thead { tr { td {} @for suite in &columns {
                        th scope="col" { (suite.name) @if let Some(version) = &suite.tool_version { small title=(version) { (version) } } }
                    } } }
                    tbody {
                        tr.all { th scope="row" { "all cases" } @for suite in &columns { (cell(suite.cases.as_ref(), None)) } }
                        @if columns.iter().any(|suite| suite.values().is_some()) {
                            tr.all { th scope="row" { (VALUES) } @for suite in &columns { (cell(suite.values().as_ref(), None)) } }
                        }
                        (rows(&telling))
                    }
                    tbody.more { (rows(&others)) }
                }
            }
            @if !others.is_empty() {
                label { input type="checkbox" checked[is_quiet]; " " (counted(others.len(), "other feature")) }
            }
        }
    })
}

/// The id of the suite's finding that has the feature and the fewest others.
fn cause(report: &Report, suite: &Suite, feature: &str) -> Option<String> {
    let checks = report.checks().enumerate().filter(|(_, (holder, _))| std::ptr::eq(*holder, suite));
    let caused = checks.filter(|(_, (_, check))| check.cause.iter().any(|cause| cause == feature));
    caused.min_by_key(|(_, (_, check))| check.cause.len()).map(|(index, _)| check_id(index))
}

fn cell(tally: Option<&OutcomeCounts>, cause: Option<String>) -> Markup {
    let grade = match tally.and_then(percent) {
        None => "untried",
        Some(100) => "clean",
        Some(90..) => "fair",
        Some(50..) => "poor",
        Some(_) => "bad",
    };
    let OutcomeCounts { passed, failed, inexpressible } = tally.copied().unwrap_or_default();
    html! {
        td.(grade) title={(passed) " passed, " (failed) " failed, " (inexpressible) " not checked"} {
            @if let Some(id) = cause { a href={"#" (id)} aria-label="finding" { "●" } }
            (score(tally))
            @if grade != "untried" { small { "of " (passed.saturating_add(failed)) } }
        }
    }
}
