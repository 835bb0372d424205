//! Tools, or formats, against features.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

use super::Suite;
use crate::suite::Tally;

pub struct Scoreboard<'a> {
    pub(super) columns: Vec<&'a Suite>,
    /// The causes of findings first.
    pub(super) features: Vec<&'a str>,
}

impl<'a> Scoreboard<'a> {
    pub fn of(suites: &'a [Suite]) -> Self {
        let columns: Vec<&Suite> = suites.iter().filter(|suite| suite.cases.is_some()).collect();
        let all: BTreeSet<&str> = columns.iter().flat_map(|suite| suite.features.keys()).map(String::as_str).collect();
        let mut features: Vec<&str> = all.into_iter().collect();
        // A choice of dialect, such as `dwarf.version=5`, tells more than what nearly every program has.
        features.sort_by_cached_key(|feature| {
            (!columns.iter().any(|suite| suite.is_caused_by(feature)), !feature.contains('='))
        });
        Self { columns, features }
    }
}

impl Suite {
    /// Whether a reduced finding has the feature.
    pub(super) fn is_caused_by(&self, feature: &str) -> bool {
        self.checks.iter().flat_map(|check| &check.cause).any(|cause| cause == feature)
    }
}

/// The share of the checked cases that passed, rounded down so that only no failure is `100%`.
pub(super) fn score(tally: Option<&Tally>) -> String {
    match tally.and_then(percent) {
        Some(percent) => format!("{percent}%"),
        None => "–".into(),
    }
}

pub(super) fn percent(tally: &Tally) -> Option<u128> {
    (u128::from(tally.passed) * 100).checked_div(u128::from(tally.passed) + u128::from(tally.failed))
}

/// A Markdown table, aligned so that it also reads in a terminal.
impl Display for Scoreboard<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let row = |label: &str, cell: &dyn Fn(&Suite) -> String| {
            let cells = std::iter::once(label.to_owned()).chain(self.columns.iter().map(|suite| cell(suite)));
            cells.map(|cell| cell.replace('|', r"\|").replace('<', r"\<").replace('\n', " ")).collect::<Vec<_>>()
        };
        let checked = |suite: &Suite| suite.cases.map_or(0, |cases| cases.passed.saturating_add(cases.failed));
        let mut rows = vec![
            row("", &|suite| suite.name.clone()),
            row("cases checked", &|suite| checked(suite).to_string()),
            row("passed", &|suite| score(suite.cases.as_ref())),
        ];
        rows.extend(self.features.iter().map(|&feature| {
            row(feature, &|suite| {
                format!("{}{}", if suite.is_caused_by(feature) { "● " } else { "" }, score(suite.features.get(feature)))
            })
        }));
        let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).fold(3, usize::max);
        let widths: Vec<usize> = (0..=self.columns.len()).map(width).collect();
        let rule = |(column, &width): (usize, &usize)| "-".repeat(width - 1) + if column == 0 { "-" } else { ":" };
        rows.insert(1, widths.iter().enumerate().map(rule).collect());
        for row in rows {
            write!(out, "| {:1$} |", row[0], widths[0])?;
            row.iter().zip(&widths).skip(1).try_for_each(|(cell, &width)| write!(out, " {cell:>width$} |"))?;
            writeln!(out)?;
        }
        writeln!(
            out,
            "\nOf the cases with each feature, the share that passed. ● A reduced finding has the feature.\n"
        )?;
        let versions = self.columns.iter().filter_map(|suite| Some((&suite.name, suite.tool_version.as_ref()?)));
        versions.into_iter().try_for_each(|(name, version)| writeln!(out, "* {name}: {version}"))
    }
}
