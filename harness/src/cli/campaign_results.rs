//! Prints what a campaign has found, and its verdict.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::Path;

use super::report_args::Reporter;
use super::{Exit, output};
use crate::campaign::{
    BaselineComparison, CampaignResults, CampaignSummary, FindingFolder, Improvement, ProgramResults, SavedOutcome,
    SignatureCount,
};
use crate::input::Error;
use crate::program::Generation;
use crate::report::Suite;

/// Prints the findings and the totals. `out` is where the user asked for the results.
pub(super) fn conclude(results: &CampaignResults, out: &Path, reporter: &mut Reporter) -> Result<Exit, Error> {
    let CampaignResults { summary, folder } = results;
    if folder != out {
        output::note(format_args!(
            "another campaign was writing to {}, so the results are in {}",
            out.display(),
            folder.display()
        ));
    }
    let findings = summary.findings(folder)?;
    reporter.add(|| [Suite::of_campaign(summary, &findings)]);
    let mut text = String::new();
    for ((signature, group), finding) in summary.signatures.iter().zip(findings) {
        let mut heading = format!("{signature}: {}", group.outcome);
        if summary.program.is_none() {
            heading += &format!(" in {} of {} cases", group.cases, summary.cases);
        }
        text += &if group.known {
            format!("known {heading}\n\n")
        } else {
            format!("FAILED {heading}\n{}{}\n", describe(&finding, &signature.folder_in(folder)), seeds(summary, group))
        };
    }
    output::report(text + &saved_outcomes(summary) + &comparison(summary) + &totals(summary))?;
    let conclusion = summary.conclusion()?;
    if let Some(warning) = conclusion.warning {
        output::note(format_args!("warning: {warning}"));
    }
    for gap in conclusion.gaps {
        output::report(format_args!("FAILED {gap}"))?;
    }
    Ok(Exit::of(conclusion.holds))
}

fn seeds(summary: &CampaignSummary, SignatureCount { seeds, .. }: &SignatureCount) -> String {
    const LISTED: usize = 20;
    if seeds.len() < 2 || !summary.saved.is_empty() {
        return String::new();
    }
    let listed: Vec<String> = seeds.iter().take(LISTED).map(ToString::to_string).collect();
    format!("  seeds: {}{}\n", listed.join(", "), if seeds.len() > LISTED { ", and more in summary.json" } else { "" })
}

pub(super) fn describe(finding: &FindingFolder, folder: &Path) -> String {
    const LISTED_VALUES: usize = 8;
    let failure = &finding.failure;
    let place = failure.place().map_or_else(String::new, |place| format!("  in {place}\n"));
    let cause = if finding.reduced && !finding.features.is_empty() {
        format!("  reduced to: {}\n", finding.features.join(", "))
    } else {
        String::new()
    };
    let debugger =
        failure.confirmation().map_or_else(String::new, |confirmation| format!("  debugger: {confirmation}\n"));
    let pass = failure.blame.as_ref().map_or_else(String::new, |blame| format!("  pass: {blame}\n"));
    let mut others: String =
        failure.wrong_values.iter().skip(1).take(LISTED_VALUES).map(|value| format!("  {value}\n")).collect();
    if let Some(rest @ 1..) = failure.wrong_values.len().checked_sub(1 + LISTED_VALUES) {
        others += &format!("  the report has {rest} more wrong values\n");
    }
    let (diff, readme) = (failure.stack_diff(), folder.join("README.md"));
    format!(
        "  {}\n{others}{place}{diff}{cause}{pass}{debugger}  see {}\n  reproduce: {}\n",
        failure.message,
        readme.display(),
        finding.reproduce()
    )
}

fn saved_outcomes(summary: &CampaignSummary) -> String {
    let line = |SavedOutcome { path, checked, signatures, .. }: &SavedOutcome| match (&signatures[..], checked) {
        ([], true) => format!("passes    {path}\n"),
        ([], false) => format!("unchecked {path}\n"),
        _ => {
            format!("fails     {path}: {}\n", signatures.iter().map(ToString::to_string).collect::<Vec<_>>().join(", "))
        }
    };
    let lines: String = summary.saved.iter().map(line).collect();
    if lines.is_empty() { lines } else { lines + "\n" }
}

/// A line for each of the first `most`.
fn listed(all: &[impl Display], most: usize) -> String {
    let lines = all.iter().take(most).map(|one| format!("  {one}\n")).collect::<String>();
    if all.len() > most { lines + "  summary.json lists the rest\n" } else { lines }
}

fn improvements(how: &str, all: &[Improvement]) -> String {
    const LISTED: usize = 5;
    if all.is_empty() { String::new() } else { format!("{how} in {} programs\n{}", all.len(), listed(all, LISTED)) }
}

fn comparison(summary: &CampaignSummary) -> String {
    const LISTED: usize = 50;
    let Some(comparison @ BaselineComparison { compared, fixed, gained, .. }) = &summary.baseline else {
        return String::new();
    };
    let (regressions, mut text) =
        (comparison.failing(), improvements("fixed", fixed) + &improvements("gained", gained));
    if !text.is_empty() || !comparison.regressions.is_empty() {
        text += &format!("against the baseline:\n  {}\n", comparison.balance().to_string().replace('\n', "\n  "));
    }
    if comparison.regressions.is_empty() {
        return text + &format!("none of {compared} programs is worse than in the baseline\n\n");
    } else if regressions.len() < comparison.regressions.len() {
        text += &format!(
            "the losses of {} programs are accepted, as a net gain\n",
            comparison.regressions.len() - regressions.len()
        );
    }
    if regressions.is_empty() {
        return text + "\n";
    }
    text += &format!("FAILED {} of {compared} programs are worse than in the baseline\n", regressions.len());
    text += &listed(&regressions, LISTED);
    let generation =
        summary.runs.first().and_then(|run| run.generation).filter(|&generation| generation != Generation::LATEST);
    let flag = generation.map_or_else(String::new, |generation| format!(" --generation {}", generation.number()));
    match summary.saved[..] {
        [] => format!("{text}  `scopesmith gen --seed SEED{flag} --emit LANG` prints a program\n\n"),
        _ => text + "  the seeds count the saved cases above, from 0\n\n",
    }
}

fn case_counts(summary: &CampaignSummary) -> String {
    let mut outcomes = vec![format!("{} passed", summary.passed)];
    outcomes.extend(summary.failed.iter().map(|(outcome, cases)| format!("{cases} {outcome}")));
    let idle =
        summary.failed.values().fold(summary.cases.saturating_sub(summary.passed), |rest, &n| rest.saturating_sub(n));
    if idle > 0 {
        outcomes.push(format!("{idle} with nothing to check"));
    }
    let stopped = if summary.was_interrupted() { " (interrupted)" } else { "" };
    format!("{} cases{stopped}: {}\n{:>9} stacks checked\n", summary.cases, outcomes.join(", "), summary.checked)
}

fn program_details(program: &ProgramResults) -> String {
    const LISTED_FUNCTIONS: usize = 5;
    let parts =
        [("not checked", program.unchecked_text()), ("most values lost", program.losses_text(LISTED_FUNCTIONS))];
    parts
        .into_iter()
        .filter(|(_, text)| !text.is_empty())
        .map(|(heading, text)| format!("{heading}:\n{text}"))
        .collect()
}

fn totals(summary: &CampaignSummary) -> String {
    let mut text = format!("{} ({})\n", summary.subject.name, summary.subject.version);
    if summary.program.is_none() {
        text += &case_counts(summary);
    }
    let wholes: BTreeMap<String, u64> = summary.shares().map(|share| (share.name.to_string(), share.whole)).collect();
    for (name, &amount) in &summary.figures {
        let share = wholes
            .get(name)
            .map_or_else(String::new, |&whole| format!(" ({:.1}%)", 100.0 * amount as f64 / whole as f64));
        text += &format!("{amount:>9} {}{share}\n", name.replace('-', " "));
    }
    for (limit, times) in &summary.limits {
        text += &format!("{times:>9} not judged: {}\n", limit.explanation());
    }
    let mut reasons: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for (check, why) in &summary.unchecked {
        reasons.entry(why).or_default().push(check);
    }
    for (why, checks) in reasons {
        text += &format!("not checked, since {why}: {}\n", checks.join(", "));
    }
    text.extend(summary.program.as_ref().map(program_details));
    text + &summary.unchecked_fields().map_or_else(String::new, |unchecked| unchecked + "\n")
}
