//! Turns a conformance run into a report's suites, one for each format.

use std::collections::BTreeSet;

use super::evidence::Evidence;
use super::model::Check;
use super::{Sources, Status, Suite, counted};
use crate::format::Format;
use crate::program::{Case, CaseFile, CaseInput, GenerateOptions};
use crate::suite::{Conformance, ConformanceSummary, CrossCounts, FailedCase, FaultSummary, HARMLESS, OutcomeCounts};

impl Suite {
    /// `reproduce` gives the command that runs a failure again.
    pub fn of_conformance(
        run: &Conformance,
        summary: &ConformanceSummary,
        reproduce: impl Fn(&FailedCase) -> String,
    ) -> Vec<Self> {
        let failures = |belongs: &dyn Fn(&FailedCase) -> bool| -> Vec<Check> {
            let check = |failed: &FailedCase| Check {
                differences: failed.failure.differences.iter().map(Evidence::from).collect(),
                reproduce: Some(reproduce(failed)),
                sources: sources(run, failed),
                ..Check::new(&failed.case, Status::Failed, &failed.failure.message)
            };
            summary.failures.iter().filter(|failed| belongs(failed)).map(check).collect()
        };
        let of_format =
            |&format: &Format| of_format(summary, format, failures(&|failed| failed.format == Some(format)));
        let cross =
            of_cross_check(&summary.cross, failures(&|failed| failed.format.is_none() && failed.seed.is_some()));
        let checks = failures(&|failed| failed.format.is_none() && failed.seed.is_none());
        let corpus = Self { name: "corpus".into(), checks, ..Self::default() };
        run.formats.iter().map(of_format).chain([corpus, cross]).filter(|suite| !suite.checks.is_empty()).collect()
    }

    /// For `--faults`: a case is a planted fault, which passes if it is caught, and the faults are the features.
    pub fn of_faults(
        run: &Conformance,
        summary: &FaultSummary,
        reproduce: impl Fn(u64, Format) -> String,
    ) -> Vec<Self> {
        let of_column = |name: &str| {
            let mut suite = Self { name: name.into(), ..Self::default() };
            for (&(fault, _), catch) in summary.catches.iter().filter(|((_, column), _)| *column == name) {
                let tally =
                    OutcomeCounts { passed: catch.caught, failed: catch.planted - catch.caught, inexpressible: 0 };
                *suite.cases.get_or_insert_default() += tally;
                suite.features.insert(fault.into(), tally);
                let status = if tally.failed == 0 { Status::Passed } else { Status::Failed };
                let verb = if fault == HARMLESS { "passed" } else { "caught" };
                suite.checks.push(Check {
                    count: catch.planted,
                    reproduce: catch.first_missed.map(|(seed, format)| reproduce(seed, format) + " --faults"),
                    ..Check::new(fault, status, format!("{} of {} {verb}", catch.caught, catch.planted))
                });
            }
            suite.checks.extend(
                summary.unsound.iter().filter(|(_, format_of_case)| format_of_case.name() == name).map(
                    |&(seed, format)| Check {
                        reproduce: Some(reproduce(seed, format)),
                        ..Check::new(format!("seed-{seed}"), Status::Failed, "it fails with no fault planted")
                    },
                ),
            );
            suite
        };
        let columns: BTreeSet<&str> = summary.catches.keys().map(|&(_, column)| column).collect();
        let judges = columns.into_iter().filter(|column| column.parse::<Format>().is_err());
        run.formats.iter().map(|format| format.name()).chain(judges).map(of_column).collect()
    }
}

fn of_format(summary: &ConformanceSummary, format: Format, mut checks: Vec<Check>) -> Suite {
    let [corpus, generated] =
        [&summary.corpus, &summary.generated].map(|tallies| tallies.get(format.name()).copied().unwrap_or_default());
    let kept = summary.failures.iter().filter(|failed| failed.format == Some(format) && failed.seed.is_some()).count();
    let cases = OutcomeCounts {
        passed: corpus.passed + generated.passed,
        failed: (checks.len() - kept) as u64 + generated.failed,
        inexpressible: corpus.inexpressible + generated.inexpressible,
    };
    for (name, _, reason) in summary.corpus_cases.iter().filter(|(_, other, _)| *other == format) {
        checks.push(match reason {
            Some(reason) => Check::new(name, Status::Inexpressible, reason.to_string()),
            None => Check::new(name, Status::Passed, ""),
        });
    }
    checks.extend(counted_checks([
        ("further generated cases that failed", Status::Failed, generated.failed - kept as u64),
        ("generated cases that passed", Status::Passed, generated.passed),
        ("generated cases that are inexpressible", Status::Inexpressible, generated.inexpressible),
    ]));
    let excesses = summary.above_ceiling.iter().filter(|(other, _)| *other == format);
    checks.extend(excesses.map(|(_, excess)| Check::new("share of inexpressible cases", Status::Failed, excess)));
    let features = summary.by_feature.iter().filter(|((other, _), _)| *other == format.name());
    let reasons = summary.reasons.iter().filter(|((other, _), _)| *other == format.name());
    Suite {
        seconds: None,
        name: format.name().into(),
        tool_version: None,
        cases: Some(cases),
        features: features.map(|(&(_, feature), &tally)| (feature.into(), tally)).collect(),
        figures: reasons.map(|((_, reason), &count)| (format!("inexpressible: {reason}"), count)).collect(),
        checks,
    }
}

/// It has no `cases`: each is already counted in the suites of the formats, which are the scoreboard's columns.
fn of_cross_check(counts: &CrossCounts, mut checks: Vec<Check>) -> Suite {
    let kept = checks.len() as u64;
    checks.extend(counted_checks([
        ("further generated cases that failed", Status::Failed, counts.failed - kept),
        ("generated cases in which the formats agreed", Status::Passed, counts.agreed),
        ("generated cases that fewer than two formats can express", Status::Inexpressible, counts.too_few_formats),
        ("generated cases that have no probe", Status::Inexpressible, counts.no_probe),
    ]));
    let refusals = counts.refusals.iter();
    let figures = refusals.map(|((format, reason), &count)| (format!("without {format}: {reason}"), count)).collect();
    Suite { name: "cross-format".into(), figures, checks, ..Suite::default() }
}

/// One check for each group of cases that is not empty.
fn counted_checks<const N: usize>(groups: [(&str, Status, u64); N]) -> impl Iterator<Item = Check> {
    let groups = groups.into_iter().filter(|&(_, _, count)| count > 0);
    groups.map(|(name, status, count)| Check { count, ..Check::new(name, status, counted(count, "case")) })
}

fn sources(run: &Conformance, failed: &FailedCase) -> Sources {
    if let Some(seed) = failed.seed {
        return Sources::Case(Case::generate(seed, GenerateOptions::everything(run.size)).to_string());
    }
    let path = run.root.clone().unwrap_or_default().join("corpus").join(format!("{}.case", failed.case));
    let bytes = crate::input::read(&path).unwrap_or_default();
    match CaseFile::parse(&bytes).map(|file| file.subject) {
        Ok(CaseInput::Program(case)) => Sources::Case(case.to_string()),
        Ok(CaseInput::Input(input)) => {
            Sources::near(&path.with_file_name(input.as_str()), path.parent().map(Into::into).as_slice())
        }
        Err(_) => Sources::None,
    }
}
