//! One self-contained page. It runs no script and loads nothing, and its own policy forbids both.

mod align;
mod axis;
mod board;
mod listing;
mod picture;
mod rows;
mod stacks;
mod value;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use self::listing::Panel;
use super::evidence::Evidence;
use super::model::Check;
use super::{Report, Sources, Status, Suite, counted, spell_out_controls};
use crate::model::Function;

/// Further findings get a line each, so that a page stays quick to open.
const MAX_DRAWN_FINDINGS: usize = 60;
const MAX_DRAWN_EXHIBITS: usize = 3;
const MAX_LISTED_CHECKS: usize = 2000;
const MAX_OPEN_LIST: usize = 12;
const FIRST_PLACES: usize = 5;
const MAX_PLACES: usize = 200;
const MAX_TEXT_LINES: usize = 400;

fn page(title: &str, body: Markup) -> String {
    spell_out_controls(html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                meta name="generator" content={"scopesmith " (env!("CARGO_PKG_VERSION"))};
                title { (title) }
                // A checkout may have given the file CRLF, and a carriage return would be spelled out.
                style { (PreEscaped(include_str!("style.css").replace('\r', ""))) }
            }
            body { main { (body) } }
        }
        "\n"
    })
}

/// The functions of a file, for `dump --html`. `left_out` others are only counted.
pub fn functions_page(file: &str, functions: Vec<Function>, left_out: usize, sources: &Sources) -> String {
    let evidence_list: Vec<Evidence> = functions.into_iter().map(Evidence::of_function).collect();
    let functions = || {
        evidence_list
            .iter()
            .enumerate()
            .filter_map(|(index, one)| Some((check_id(index), one, one.found.tree.as_ref()?)))
    };
    let body = html! {
        header.top {
            h1 { small { "scopesmith dump" } (file) }
            @if left_out > 0 { p.hint { "Not drawn: " (counted(left_out, "function")) " with fewer scopes. --function draws any of them." } }
        }
        @if evidence_list.len() > 1 {
            nav.card.names { @for (id, _, function) in functions() { a href={"#" (id)} { (function.qualified_name().as_str()) } } }
        }
        @for (id, evidence, function) in functions() {
            article.card.tall id=(id) {
                header {
                    h3 { (function.qualified_name().as_str()) }
                    span.hint {
                        (counted(function.scopes.len(), "scope")) ", " (counted(function.variables().count(), "variable")) ", "
                        (counted(function.ranges().len(), "pc")) " in " (counted(function.ranges().ranges().len(), "range"))
                        @if let Some(symbol) = &function.symbol { ", " (symbol.as_str()) }
                    }
                }
                (drawing(&id, evidence, sources))
            }
        }
    };
    page(&format!("Scopes of {file}"), body)
}

pub(super) fn report_page(report: &Report) -> String {
    let mut checks: Vec<_> =
        report.checks().enumerate().map(|(index, (suite, check))| (check_id(index), suite, check)).collect();
    checks.sort_by_key(|(_, _, check)| check.status);
    let findings = checks.partition_point(|(_, _, check)| check.status.is_finding());
    let (drawn, listed) = checks.split_at(findings.min(MAX_DRAWN_FINDINGS));
    let count = |status: Status| checks.iter().filter(|(_, _, check)| check.status == status).count();
    let body = html! {
        header.top {
            h1 { small { "scopesmith " (report.scopesmith) } (report.command) " " (badge(report.status)) }
            p { code { (report.command_line) } }
            p.counts {
                span.hint { "Checks" }
                @for status in Status::ALL.into_iter().filter(|&status| count(status) > 0) {
                    span.(status.word()) { b { (count(status)) } " " (status.word()) }
                }
            }
        }
        (board::scoreboard(report).unwrap_or_default())
        @if drawn.len() > 2 {
            details.card open[drawn.len() <= MAX_OPEN_LIST] {
                summary { h2 { (counted(findings, "finding")) } }
                (check_table(drawn, true))
            }
        }
        @for (id, suite, check) in drawn { (finding(id, suite, check)) }
        @if !listed.is_empty() {
            details.card open[listed.len() <= MAX_OPEN_LIST || findings > drawn.len()] {
                summary { h2 { (counted(listed.len(), if drawn.is_empty() { "check" } else { "other check" })) } }
                (check_table(&listed[..listed.len().min(MAX_LISTED_CHECKS)], false))
                @if listed.len() > MAX_LISTED_CHECKS { p.hint { "The JSON report lists the rest." } }
            }
        }
        @for (_, suite, check) in listed.iter().filter(|(_, _, check)| !check.details.is_empty()) {
            article.card { header { h3 { (check.name) } span.hint { (suite.name) } } (details(check)) }
        }
        @if report.suites.iter().any(|suite| !suite.figures.is_empty()) {
            details.card {
                summary { h2 { "Figures" } }
                table.list { @for suite in &report.suites { @for (name, amount) in &suite.figures {
                    tr { td { (suite.name) } td { (name) } td.number { (amount) } }
                } } }
            }
        }
    };
    page(&format!("scopesmith {}: {}", report.command, report.status.word()), body)
}

/// By its place among all of a report's checks.
fn check_id(index: usize) -> String {
    format!("c{index}")
}

fn badge(status: Status) -> Markup {
    html! { span.badge.(status.word()) { (status.word()) } }
}

fn check_table(checks: &[(String, &Suite, &Check)], are_drawn: bool) -> Markup {
    html! {
        table.list {
            @for (id, suite, check) in checks {
                tr id=[(!are_drawn).then_some(id)] {
                    td { (badge(check.status)) }
                    td { (suite.name) }
                    td { a href=[are_drawn.then(|| format!("#{id}"))] { (check.name) } }
                    td.hint { (check.message.lines().next().unwrap_or_default()) }
                }
            }
        }
    }
}

fn finding(id: &str, suite: &Suite, check: &Check) -> Markup {
    let (headline, rest) = check.message.split_once('\n').unwrap_or((&check.message, ""));
    let places = |range: std::ops::Range<usize>| {
        html! { ul.places { @for place in check.places.iter().take(range.end).skip(range.start) { li { (place) } } } }
    };
    html! {
        article.card id=(id) {
            header {
                (badge(check.status))
                h3 { (check.name) }
                span.hint {
                    (suite.name)
                    @if check.count > 1 { ", " (counted(check.count, if check.places.is_empty() { "case" } else { "place" })) }
                }
            }
            p.message { (headline) }
            @if !rest.is_empty() { (preformatted(rest, false)) }
            @if !check.cause.is_empty() {
                @let others: Vec<&str> = check.features.iter().filter(|one| !check.cause.contains(one)).map(String::as_str).collect();
                p.cause {
                    span.hint { "Cause" }
                    @for feature in &check.cause { " " span.chip { (feature) } }
                    @if !others.is_empty() { span.hint { " in a program reduced to " (others.join(", ")) } }
                }
            }
            @if !check.places.is_empty() { (places(0..FIRST_PLACES)) }
            @if check.places.len() > FIRST_PLACES {
                details {
                    summary { (counted(check.places.len() - FIRST_PLACES, "more place")) }
                    (places(FIRST_PLACES..MAX_PLACES))
                    @if check.places.len() > MAX_PLACES { p.hint { "The JSON report lists the rest." } }
                }
            }
            @if let Some(wrong) = &check.value {
                (value::exhibit(id, wrong, &check.sources))
            } @else {
                @for (index, one) in check.differences.iter().take(MAX_DRAWN_EXHIBITS).enumerate() {
                    (evidence(&format!("{id}-{index}"), one, &check.sources))
                }
            }
            @if check.differences.len() > MAX_DRAWN_EXHIBITS {
                p.hint { "Not drawn: " (counted(check.differences.len() - MAX_DRAWN_EXHIBITS, "more function")) "." }
            }
            (details(check))
            @if let Some(output) = &check.output {
                details open[check.differences.is_empty()] { summary { "What it printed" } (preformatted(output, false)) }
            }
            @match &check.sources {
                Sources::Case(text) => details { summary { "The whole case" } (preformatted(text, false)) },
                Sources::Texts(texts) => @for (path, text) in texts { details { summary { "All of " (path) } (preformatted(text, false)) } },
                Sources::None | Sources::Disk(_) => {},
            }
            @if !check.commands.is_empty() {
                details { summary { "Without scopesmith" @if !matches!(check.sources, Sources::None) { ", in the finding's folder" } } (preformatted(&check.commands.join("\n"), false)) }
            }
            @if let Some(command) = &check.reproduce { pre.command { (command) } }
        }
    }
}

fn details(check: &Check) -> Markup {
    html! { @for detail in &check.details { details open { summary { (detail.heading) } (preformatted(&detail.text, false)) } } }
}

fn evidence(id: &str, evidence: &Evidence, sources: &Sources) -> Markup {
    html! {
        h4.where { (evidence.place()) }
        @if let (Some(expected), Some(found)) = (&evidence.expected.summary, &evidence.found.summary) {
            dl { dt { "Expected" } dd { (expected) } dt { "Found" } dd { (found) } }
        }
        (drawing(id, evidence, sources))
        @if let Some(diff) = &evidence.diff { details { summary { "As a diff" } (preformatted(diff, true)) } }
    }
}

/// The picture and the stacks, with the source alongside.
fn drawing(id: &str, evidence: &Evidence, sources: &Sources) -> Markup {
    let panel = Panel::new(id, sources, &evidence.positions());
    html! {
        div.drawing {
            div.scopes {
                (picture::picture(id, evidence, &panel).unwrap_or_default())
                (stacks::table(evidence).unwrap_or_default())
            }
            (panel.render(evidence))
        }
    }
}

fn preformatted(text: &str, is_diff: bool) -> Markup {
    let left_out = text.lines().count().saturating_sub(MAX_TEXT_LINES);
    html! {
        pre {
            @for line in text.lines().take(MAX_TEXT_LINES) {
                @match line.chars().next() {
                    Some('-') if is_diff => del { (line) },
                    Some('+') if is_diff => ins { (line) },
                    _ => (line),
                }
                "\n"
            }
            @if left_out > 0 { em { "and " (counted(left_out, "more line")) } }
        }
    }
}
