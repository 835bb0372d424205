//! `scopesmith lint`: lists what is malformed or suspicious in a file's debug information.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde_json::json;

use super::args::{ReadArgs, debug_info_to_judge, no_functions};
use super::report_args::{ReportArgs, Reporter};
use super::{Exit, output};
use crate::compare::{LintVerdict, judge_findings};
use crate::format::{self, PartId, Want};
use crate::input::Error;
use crate::model::{Finding, Rule, Severity};
use crate::report::{LintResult, Sources, Status, Suite};

/// Report what is malformed in files. Needs no golden.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scopesmith lint ./a.out build/classes --allow parameter-in-block")]
pub struct Args {
    /// Files of any format, or folders of them.
    #[arg(value_name = "FILE", required_unless_present = "rules")]
    files: Vec<PathBuf>,
    /// Do not report this rule. May be repeated.
    #[arg(long, value_name = "RULE", value_parser = known_rule)]
    allow: Vec<&'static str>,
    /// Print one JSON document with every finding.
    #[arg(long)]
    json: bool,
    /// Show every finding, not only the first few of each rule.
    #[arg(long)]
    all: bool,
    /// List the rules.
    #[arg(long, exclusive = true)]
    rules: bool,
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    reports: ReportArgs,
}

const SHOWN_PER_RULE: usize = 5;

fn known_rule(name: &str) -> Result<&'static str, &'static str> {
    format::rules()
        .iter()
        .map(|rule| rule.name)
        .find(|known| *known == name)
        .ok_or("no such rule; `scopesmith lint --rules` lists them")
}

/// Findings by rule, errors first, each with its file.
type Grouped<'a> = BTreeMap<&'static Rule, Vec<(&'a Path, Finding)>>;

impl Args {
    pub(super) fn run(self) -> Result<Exit, Error> {
        self.reports.around("lint", |reporter| self.lint_all(reporter))
    }

    fn lint_all(&self, reporter: &mut Reporter) -> Result<Exit, Error> {
        if self.rules {
            let rows = format::rules()
                .into_iter()
                .map(|rule| format!("{:35} {:9}{}\n", rule.name, rule.severity.to_string(), rule.summary));
            return output::report(rows.collect::<String>()).map(|()| Exit::Holds);
        }
        let mut grouped = Grouped::new();
        let (mut functions, mut unread, mut all_pass) = (0, Vec::new(), true);
        for path in &self.files {
            match self.lint(path, reporter.is_wanted()) {
                Ok((linted, verdict)) => {
                    all_pass &= verdict == LintVerdict::Passes;
                    reporter.add(|| [Suite::of_lint(path, &linted, &Sources::near(path, &[]))]);
                    functions += linted.functions;
                    for finding in linted.findings {
                        grouped.entry(finding.rule).or_default().push((path, finding));
                    }
                }
                Err(error) => {
                    reporter.add(|| [Suite::single(path.to_string_lossy(), "lint", Status::Error, &error.0)]);
                    unread.push(error.0);
                }
            }
        }
        if self.json {
            output::raw(format!("{}\n", to_json(&grouped, functions, &unread)).as_bytes())?;
        } else if unread.len() < self.files.len() {
            output::report(self.to_text(&grouped, functions))?;
        }
        if unread.is_empty() { Ok(Exit::of(all_pass)) } else { Err(Error(unread.join("\nerror: "))) }
    }

    fn lint(&self, path: &Path, keep_examples: bool) -> Result<(LintResult, LintVerdict), Error> {
        let input = self.read.open(path)?;
        let info = debug_info_to_judge(&input, path)?;
        let lint = |index: usize| {
            info.read(PartId(index), Want::TREE_AND_LINT).map(|part| LintResult::new(part, keep_examples))
        };
        let mut linted = LintResult::default();
        for part in (0..info.part_count()).into_par_iter().with_max_len(1).map(lint).collect::<Vec<_>>() {
            linted.append(part.map_err(|error| input.error(error))?);
        }
        match judge_findings(&mut linted.findings, linted.functions, &self.allow) {
            LintVerdict::NothingChecked => Err(no_functions(&input)),
            verdict => Ok((linted, verdict)),
        }
    }

    fn to_text(&self, grouped: &Grouped<'_>, functions: usize) -> String {
        let mut text = String::new();
        for (rule, findings) in grouped {
            text += &format!("{} {} ({}): {}\n", rule.severity, rule.name, findings.len(), rule.summary);
            let shown = if self.all { findings.len() } else { SHOWN_PER_RULE };
            for (path, finding) in findings.iter().take(shown) {
                text += &format!("  {}: {finding}\n", path.display());
            }
            if findings.len() > shown {
                text += &format!("  and {} more; --all shows them\n", findings.len() - shown);
            }
        }
        text + &format!(
            "functions: {functions}, errors: {}, warnings: {}",
            count(grouped, Severity::Error),
            count(grouped, Severity::Warning)
        )
    }
}

fn count(grouped: &Grouped<'_>, severity: Severity) -> usize {
    grouped.iter().filter(|(rule, _)| rule.severity == severity).map(|(_, findings)| findings.len()).sum()
}

fn to_json(grouped: &Grouped<'_>, functions: usize, unread: &[String]) -> serde_json::Value {
    let rules = grouped.iter().map(|(rule, findings)| json!({"rule": rule.name, "severity": rule.severity, "summary": rule.summary, "count": findings.len()}));
    let findings = grouped.values().flatten().map(|(path, finding)| {
        json!({
            "rule": finding.rule(), "severity": finding.severity(), "file": path.to_string_lossy(),
            "entry": finding.entry, "function": finding.function, "message": finding.message,
        })
    });
    json!({
        "version": 1, "functions": functions, "unread": unread,
        "errors": count(grouped, Severity::Error), "warnings": count(grouped, Severity::Warning),
        "rules": rules.collect::<Vec<_>>(), "findings": findings.collect::<Vec<_>>(),
    })
}
