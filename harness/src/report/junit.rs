//! JUnit XML, as Jenkins, GitLab and GitHub's actions read it.

use std::fmt::Write;

use maud::{Markup, PreEscaped, html};
use rustc_hash::FxHashMap;

use super::model::Check;
use super::{Report, Status, Suite, spell_out_controls};

/// CI systems refuse large files, and show only the start of a failure anyway.
const MAX_PLACES: usize = 100;
const MAX_DETAIL_BYTES: usize = 32 << 10;

pub(super) fn document(report: &Report) -> String {
    let [tests, failures, errors, skipped] = counts(report.checks().map(|(_, check)| check));
    let (mut seen, all) = (FxHashMap::default(), report.suites.iter().map(|one| weight(&one.checks)).sum::<f64>());
    spell_out_controls(html! {
        (PreEscaped("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"))
        testsuites name={"scopesmith " (report.command)} tests=(tests) failures=(failures) errors=(errors) skipped=(skipped) time=(time(report.seconds)) {
            "\n"
            @for one in &report.suites { (suite(one, one.seconds.unwrap_or(report.seconds * weight(&one.checks) / all), &mut seen)) "\n" }
        }
        "\n"
    })
}

/// Checks run together, so each gets a share of the time by how many cases it stands for.
fn weight(checks: &[Check]) -> f64 {
    checks.iter().map(|check| check.count.max(1) as f64).sum::<f64>().max(1.0)
}

fn time(seconds: f64) -> String {
    format!("{seconds:.3}")
}

fn counts<'a>(checks: impl Iterator<Item = &'a Check> + Clone) -> [usize; 4] {
    let count = |statuses: &[Status]| checks.clone().filter(|check| statuses.contains(&check.status)).count();
    [&Status::ALL[..], &[Status::Failed], &[Status::Error], &[Status::Known, Status::Inexpressible]].map(count)
}

fn suite(suite: &Suite, seconds: f64, seen: &mut FxHashMap<(String, String), usize>) -> Markup {
    let [tests, failures, errors, skipped] = counts(suite.checks.iter());
    let each = seconds / weight(&suite.checks);
    // CI systems merge test cases of one name, so that a pass can hide a failure.
    let mut unique = |name: &str| {
        let count = seen.entry((suite.name.clone(), name.to_owned())).and_modify(|count| *count += 1).or_insert(1);
        if *count == 1 { name.to_owned() } else { format!("{name} ({count})") }
    };
    html! {
        testsuite name=(suite.name) tests=(tests) failures=(failures) errors=(errors) skipped=(skipped) time=(time(seconds)) {
            "\n"
            @for check in &suite.checks {
                @let headline = check.message.lines().next().unwrap_or_default();
                "  "
                testcase classname=(suite.name) name=(unique(&check.name)) time=(time(each * check.count.max(1) as f64)) {
                    @match check.status {
                        Status::Error => error message=(headline) { (details(check)) },
                        Status::Failed => failure message=(headline) { (details(check)) },
                        Status::Known | Status::Inexpressible => skipped message={(check.status.word()) ": " (headline)} {},
                        Status::Warning => system-out { "warning: " (details(check)) },
                        Status::Passed => @if !headline.is_empty() { system-out { (check.message) } },
                    }
                }
                "\n"
            }
        }
    }
}

fn details(check: &Check) -> String {
    let mut text = format!("{}\n", check.message.trim_end());
    // Writing to a string cannot fail.
    let mut line = |label: &str, value: &str| _ = writeln!(text, "{label}{}", value.trim_end());
    if !check.cause.is_empty() {
        line("cause: ", &check.cause.join(", "));
    }
    if let Some(command) = &check.reproduce {
        line("reproduce: ", command);
    }
    for place in check.places.iter().take(MAX_PLACES) {
        line("  ", place);
    }
    if check.places.len() > MAX_PLACES {
        line("  and more: ", &(check.places.len() - MAX_PLACES).to_string());
    }
    for evidence in check.differences.iter().filter(|evidence| evidence.is_comparison()) {
        line("", &evidence.place());
        if let Some(summary) = &evidence.expected.summary {
            line("  expected: ", summary);
        }
        if let Some(summary) = &evidence.found.summary {
            line("  found:    ", summary);
        }
        if let Some(diff) = &evidence.diff {
            line("", diff);
        }
    }
    if let Some(value) = check.value.as_ref().filter(|value| !value.locations.is_empty()) {
        line("locations:\n", &value.locations.join("\n"));
    }
    for detail in &check.details {
        line(&format!("{}:\n", detail.heading), &detail.text);
    }
    if let Some(output) = &check.output {
        line("output:\n", output);
    }
    if text.len() > MAX_DETAIL_BYTES {
        text.truncate(text.floor_char_boundary(MAX_DETAIL_BYTES));
        text += "\n[cut here; the JSON report has the rest]\n";
    }
    text
}
