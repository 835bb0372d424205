//! The scoreboard as a table.

use maud::{Markup, html};

use super::check_id;
use crate::report::scoreboard::{percent, score};
use crate::report::{Report, Scoreboard, Suite, counted};
use crate::suite::Tally;

/// With more features, those that tell nothing are folded away.
const MAX_UNFOLDED_FEATURES: usize = 12;

pub(super) fn scoreboard(report: &Report) -> Option<Markup> {
    let Scoreboard { columns, features } = Scoreboard::of(&report.suites);
    let is_telling = |feature: &&str| {
        let is_cause = columns.iter().any(|suite| suite.is_caused_by(feature));
        // Features come mixed, so one fault lowers every row a little. A row with no pass stands out.
        let stands_out = |suite: &&Suite| {
            suite
                .features
                .get(*feature)
                .is_some_and(|own| own.passed == 0 && suite.cases.is_some_and(|all| all.passed > 0))
        };
        features.len() <= MAX_UNFOLDED_FEATURES || is_cause || columns.iter().any(stands_out)
    };
    let (telling, others): (Vec<&str>, Vec<&str>) = features.iter().copied().partition(is_telling);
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
            p.hint { "Of the cases with each feature, the share that passed. A dot marks a feature of a reduced finding, and leads to it." }
            div.scroll {
                table {
                    thead { tr { td {} @for suite in &columns {
                        th scope="col" { (suite.name) @if let Some(version) = &suite.tool_version { small title=(version) { (version) } } }
                    } } }
                    tbody {
                        tr.all { th scope="row" { "all cases" } @for suite in &columns { (cell(suite.cases.as_ref(), None)) } }
                        (rows(&telling))
                    }
                    tbody.more { (rows(&others)) }
                }
            }
            @if !others.is_empty() {
                label { input type="checkbox" checked[!report.checks().any(|(_, check)| check.status.is_finding())]; " " (counted(others.len(), "other feature")) }
            }
        }
    })
}

/// The id of the suite's finding that has the feature and the fewest others.
fn cause(report: &Report, suite: &Suite, feature: &str) -> Option<String> {
    let checks = report.checks().enumerate().filter(|(_, (own, _))| std::ptr::eq(*own, suite));
    let caused = checks.filter(|(_, (_, check))| check.cause.iter().any(|cause| cause == feature));
    caused.min_by_key(|(_, (_, check))| check.cause.len()).map(|(index, _)| check_id(index))
}

fn cell(tally: Option<&Tally>, cause: Option<String>) -> Markup {
    let grade = match tally.and_then(percent) {
        None => "untried",
        Some(100) => "clean",
        Some(90..) => "fair",
        Some(50..) => "poor",
        Some(_) => "bad",
    };
    let Tally { passed, failed, inexpressible } = tally.copied().unwrap_or_default();
    html! {
        td.(grade) title={(passed) " passed, " (failed) " failed, " (inexpressible) " not checked"} {
            @if let Some(id) = cause { a href={"#" (id)} aria-label="finding" { "●" } }
            (score(tally))
            @if grade != "untried" { small { "of " (passed.saturating_add(failed)) } }
        }
    }
}
