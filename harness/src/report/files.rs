//! Turns what `check` and `lint` say of a file into a report's suite.

use std::collections::BTreeMap;
use std::path::Path;

use super::evidence::Evidence;
use super::model::Check;
use super::{Sources, Status, Suite, counted};
use crate::format::Part;
use crate::model::{Finding, Function, Rule, Severity};
use crate::round_trip::Failure;

/// What lint found in a file, or in one part of it.
#[derive(Default)]
pub struct LintResult {
    pub functions: usize,
    pub findings: Vec<Finding>,
    /// For each rule, a function in which it fired.
    examples: BTreeMap<&'static Rule, Function>,
}

impl LintResult {
    pub fn new(Part { functions, findings }: Part, keep_examples: bool) -> Self {
        let mut first_in = BTreeMap::new();
        for finding in &findings {
            if keep_examples && let Some(name) = &finding.function {
                first_in.entry(finding.rule).or_insert(name);
            }
        }
        let example = |(rule, name): (&'static Rule, &crate::model::Name)| {
            let mut namesakes = functions.iter().filter(|function| function.qualified_name() == *name);
            // A finding does not say which overload it is in.
            let (Some(only), None) = (namesakes.next(), namesakes.next()) else { return None };
            Some((rule, only.clone()))
        };
        Self { functions: functions.len(), examples: first_in.into_iter().filter_map(example).collect(), findings }
    }

    pub fn append(&mut self, other: Self) {
        self.functions += other.functions;
        self.findings.extend(other.findings);
        for (rule, function) in other.examples {
            self.examples.entry(rule).or_insert(function);
        }
    }
}

impl Suite {
    /// One check for each rule that fired.
    pub fn of_lint(file: &Path, linted: &LintResult, sources: &Sources) -> Self {
        let mut places: BTreeMap<&Rule, Vec<String>> = BTreeMap::new();
        for finding in &linted.findings {
            places.entry(finding.rule).or_default().push(finding.to_string());
        }
        let check = |(rule, places): (&Rule, Vec<String>)| {
            let status = if rule.severity == Severity::Error { Status::Failed } else { Status::Warning };
            Check {
                count: places.len() as u64,
                places,
                differences: linted.examples.get(rule).cloned().map(Evidence::of_function).into_iter().collect(),
                sources: sources.clone(),
                ..Check::new(rule.name, status, rule.summary)
            }
        };
        let mut checks: Vec<Check> = places.into_iter().map(check).collect();
        if !linted.findings.iter().any(Finding::is_error) {
            checks.push(Check::new(
                "lint",
                Status::Passed,
                format!("no error in {}", counted(linted.functions, "function")),
            ));
        }
        let figures = [("functions".into(), linted.functions as u64)].into();
        Self { name: file.display().to_string(), figures, checks, ..Self::default() }
    }

    /// One check for each function that differs from the golden.
    pub fn of_check(
        file: &Path,
        verdict: &Result<String, Failure>,
        allows_losses: bool,
        reproduce: &str,
        sources: &Sources,
    ) -> Self {
        let name = file.display().to_string();
        let failure = match verdict {
            Ok(summary) => return Self::single(name, "check", Status::Passed, summary),
            Err(failure) => failure,
        };
        let failed = |name: &str, differences| Check {
            differences,
            reproduce: Some(reproduce.into()),
            sources: sources.clone(),
            ..Check::new(name, Status::Failed, &failure.message)
        };
        let mut checks: Vec<Check> = (failure.differences.iter())
            .map(|difference| failed(&difference.function, vec![Evidence { allows_losses, ..difference.into() }]))
            .collect();
        if checks.is_empty() {
            checks.push(failed("check", Vec::new()));
        }
        Self { name, checks, ..Self::default() }
    }
}
