//! The table of pass rates: one column for each tool or format, and one row for each feature.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

use super::{Suite, counted};
use crate::campaign::Figure;
use crate::suite::OutcomeCounts;

pub struct Scoreboard<'a> {
    pub(super) columns: Vec<&'a Suite>,
    /// The features that some column gets wrong or cannot express.
    pub(super) telling: Vec<&'a str>,
    pub(super) others: Vec<&'a str>,
}

pub(super) const EXPLANATION: &str =
    "Of the cases with each feature, the share with no failure counted against it. ● marks part of a finding's cause.";

pub(super) const VALUES: &str = "values right";

/// Whether a feature is a choice of dialect, such as `dwarf.version=5`, and not the program's.
pub(super) fn is_setting(feature: &str) -> bool {
    feature.contains('=')
}

impl<'a> Scoreboard<'a> {
    pub fn of(suites: &'a [Suite]) -> Self {
        let columns: Vec<&Suite> = suites.iter().filter(|suite| suite.cases.is_some()).collect();
        let all: BTreeSet<&str> = columns.iter().flat_map(|suite| suite.features.keys()).map(String::as_str).collect();
        let mut features: Vec<&str> = all.into_iter().collect();
        // A setting tells more than what nearly every program has.
        features.sort_by_key(|feature| !is_setting(feature));
        let is_telling = |feature: &&str| columns.iter().any(|suite| suite.stands_out_at(feature));
        let (telling, others) = features.into_iter().partition(is_telling);
        Self { columns, telling, others }
    }
}

impl Suite {
    /// Features come mixed, so one fault can lower every row. A cause stands out, and so does a row with no pass.
    fn stands_out_at(&self, feature: &str) -> bool {
        let never_passes =
            self.features.get(feature).is_some_and(|counts| counts.passed == 0 && *counts != OutcomeCounts::default());
        self.is_caused_by(feature) || (never_passes && self.cases.is_some_and(|all| all.passed > 0))
    }

    /// Of the variables whose values were held to a truth. `None` where there were none.
    pub(super) fn values(&self) -> Option<OutcomeCounts> {
        let [passed, failed] = [Figure::Values, Figure::ValuesWrong]
            .map(|figure| self.figures.get(&figure.to_string()).copied().unwrap_or(0));
        (passed > 0 || failed > 0).then_some(OutcomeCounts { passed, failed, inexpressible: 0 })
    }

    fn is_caused_by(&self, feature: &str) -> bool {
        self.checks.iter().flat_map(|check| &check.cause).any(|cause| cause == feature)
    }
}

/// The share of the checked cases that passed, rounded down so that only no failure is `100%`.
pub(super) fn score(tally: Option<&OutcomeCounts>) -> String {
    match tally.and_then(percent) {
        Some(percent) => format!("{percent}%"),
        None => "–".into(),
    }
}

pub(super) fn percent(tally: &OutcomeCounts) -> Option<u128> {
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
        if self.columns.iter().any(|suite| suite.values().is_some()) {
            rows.push(row(VALUES, &|suite| score(suite.values().as_ref())));
        }
        let is_clean = |feature: &&str| {
            self.columns
                .iter()
                .all(|suite| suite.features.get(*feature).is_some_and(|counts| percent(counts) == Some(100)))
        };
        let (clean, others): (Vec<&str>, Vec<&str>) = self.others.iter().copied().partition(is_clean);
        rows.extend(self.telling.iter().chain(&others).map(|&feature| {
            row(feature, &|suite| {
                format!("{}{}", if suite.is_caused_by(feature) { "● " } else { "" }, score(suite.features.get(feature)))
            })
        }));
        if !clean.is_empty() {
            rows.push(row(&counted(clean.len(), "other feature"), &|_| "100%".into()));
        }
        let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).fold(3, usize::max);
        let widths: Vec<usize> = (0..=self.columns.len()).map(width).collect();
        let rule = |(column, &width): (usize, &usize)| "-".repeat(width - 1) + if column == 0 { "-" } else { ":" };
        rows.insert(1, widths.iter().enumerate().map(rule).collect());
        for row in rows {
            write!(out, "| {:1$} |", row[0], widths[0])?;
            for (cell, &width) in row.iter().zip(&widths).skip(1) {
                write!(out, " {cell:>width$} |")?;
            }
            writeln!(out)?;
        }
        writeln!(out, "\n{EXPLANATION}\n")?;
        for suite in &self.columns {
            if let Some(version) = &suite.tool_version {
                writeln!(out, "* {}: {version}", suite.name)?;
            }
        }
        Ok(())
    }
}
