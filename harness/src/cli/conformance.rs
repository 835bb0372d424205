//! `scopesmith conformance`: round-trips the corpus and generated cases through every format, and prints the counts.

use std::path::PathBuf;

use rayon::prelude::*;

use super::args::{FormatsArg, SizeArg, parse_percent, parse_seed};
use super::report_args::{ReportArgs, Reporter};
use super::{Exit, faults, output};
use crate::campaign::JUDGES;
use crate::format::Format;
use crate::input::Error;
use crate::program::{DEFAULT_SIZE, FEATURES};
use crate::report::Suite;
use crate::suite::{Conformance, ConformanceSummary, FailedCase, OutcomeCounts, legacy_loss};

/// Check every corpus case against its goldens, and generated cases against their true trees, in every format.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  scopesmith conformance --root .\n  scopesmith conformance --cases 10000 --format dwarf"
)]
pub struct Args {
    /// The folder that holds corpus/ and golden/. Without it only generated cases run.
    #[arg(long, value_name = "DIR")]
    root: Option<PathBuf>,
    /// How many cases to generate.
    #[arg(long, value_name = "N", default_value_t = 1000)]
    cases: u64,
    /// The first case's seed. The others follow it.
    #[arg(long, value_name = "S", default_value_t = 0, value_parser = parse_seed)]
    seed: u64,
    #[command(flatten)]
    size: SizeArg,
    #[command(flatten)]
    formats: FormatsArg,
    /// Only cases whose name holds this text. Generated cases are named seed-N.
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    /// Write the goldens that are missing or differ, and remove orphans.
    #[arg(long, requires = "root")]
    bless: bool,
    #[command(flatten)]
    reports: ReportArgs,
    /// Fail if a format cannot express more than this share of the generated cases [default: 10, and over ten cases].
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent, conflicts_with = "faults")]
    max_inexpressible: Option<f64>,
    /// Instead, plant faults in the generated cases and require each to be noticed.
    #[arg(long, conflicts_with = "bless")]
    faults: bool,
}

const MAX_SHOWN_FAILURES: usize = 10;

impl Args {
    pub(super) fn run(self) -> Result<Exit, Error> {
        self.reports.around("conformance", |reporter| self.check(reporter))
    }

    fn check(&self, reporter: &mut Reporter) -> Result<Exit, Error> {
        let run = Conformance {
            root: self.root.clone(),
            first_seed: self.seed,
            cases: self.cases,
            size: self.size.size,
            formats: self.formats.or_all(),
            filter: self.filter.clone().unwrap_or_default(),
            bless: self.bless,
            max_inexpressible: self.max_inexpressible,
        };
        let bar = output::progress_bar(run.cases);
        if self.faults {
            let summary = run.plant_faults(&JUDGES, || bar.inc(1));
            bar.finish_and_clear();
            let reproduce = |seed, format| reproduce_seed(&run, seed, Some(format));
            reporter.add(|| Suite::of_faults(&run, &summary, reproduce));
            output::report(faults::describe(&run, &summary, reproduce))?;
            return Ok(Exit::of(summary.holds()));
        }
        let summary = run.run(|| bar.inc(1));
        bar.finish_and_clear();
        let summary = summary?;
        reporter.add(|| Suite::of_conformance(&run, &summary, |failed| reproduce(&run, failed)));
        let mut text = failures(&run, &summary) + &table(&run, &summary) + &summary.cross.to_string();
        text += &features(&summary);
        if let Some(loss) = legacy_loss::measure(&run.seeds().collect::<Vec<_>>(), run.size, &run.formats) {
            text += &format!("\n{}\n", loss.trim_end());
        }
        if run.root.is_none() {
            text += "\nNo --root was given, so no corpus case or golden was checked.\n";
        }
        for format in &summary.without_goldens {
            text += &format!(
                "\nThe corpus has no goldens in {format} yet, so it was not run there; --bless writes them.\n"
            );
        }
        let OutcomeCounts { passed, failed, inexpressible } = summary.total();
        text.extend(summary.above_ceiling.iter().map(|(format, excess)| format!("\nFAILED {format}: {excess}\n")));
        if passed + failed == 0 {
            text += "\nFAILED no case was checked\n";
        }
        output::report(format_args!("{text}\n{passed} passed, {failed} failed, {inexpressible} inexpressible"))?;
        Ok(Exit::of(summary.holds()))
    }
}

/// The one command that runs this failure again.
fn reproduce(run: &Conformance, failed: &FailedCase) -> String {
    if let Some(seed) = failed.seed {
        return reproduce_seed(run, seed, failed.format);
    }
    let root = run.root.clone().unwrap_or_default();
    let command = output::command_line([
        "conformance",
        "--root",
        &root.to_string_lossy(),
        "--filter",
        &failed.case,
        "--cases",
        "0",
    ]);
    failed.format.map_or(command.clone(), |format| format!("{command} --format {format}"))
}

/// Without a format, all are run against each other.
fn reproduce_seed(run: &Conformance, seed: u64, format: Option<Format>) -> String {
    let size = if run.size == DEFAULT_SIZE { String::new() } else { format!(" --size {}", run.size) };
    let format = format.map(|format| format!(" --format {format}")).unwrap_or_default();
    format!("scopesmith conformance --seed {seed} --cases 1{size}{format}")
}

fn failures(run: &Conformance, summary: &ConformanceSummary) -> String {
    let mut text = String::new();
    for (index, failed) in summary.failures.iter().enumerate() {
        let format = failed.format.map(|format| format!(" in {format}")).unwrap_or_default();
        if index < MAX_SHOWN_FAILURES {
            text +=
                &format!("FAILED {}{format}: {}reproduce: {}\n\n", failed.case, failed.failure, reproduce(run, failed));
        } else {
            text += &format!("FAILED {}{format}; reproduce: {}\n", failed.case, reproduce(run, failed));
        }
    }
    for (verb, paths) in [("blessed", &summary.blessed), ("removed", &summary.removed)] {
        text.extend(paths.iter().map(|path| format!("{verb} {}\n", path.display())));
    }
    text
}

fn table(run: &Conformance, summary: &ConformanceSummary) -> String {
    let mut text = format!("{:15}{:11}{:>8}{:>8}{:>15}\n", "format", "cases", "passed", "failed", "inexpressible");
    for format in &run.formats {
        for (kind, tallies) in [("corpus", &summary.corpus), ("generated", &summary.generated)] {
            if let Some(OutcomeCounts { passed, failed, inexpressible }) = tallies.get(format.name()) {
                text += &format!("{format:15}{kind:11}{passed:8}{failed:8}{inexpressible:15}\n");
            }
        }
    }
    if !summary.reasons.is_empty() {
        text += "\nWhy cases were inexpressible:\n";
        text.extend(summary.reasons.iter().map(|((format, reason), count)| format!("{count:8}  {format}: {reason}\n")));
    }
    text
}

fn features(summary: &ConformanceSummary) -> String {
    if summary.generated_cases == 0 {
        return String::new();
    }
    let mut text = format!("\nGenerated cases with each feature, of {}:\n", summary.generated_cases);
    for row in FEATURES.chunks(3) {
        let cells: String =
            row.iter().map(|name| format!("{:8} {name:23}", summary.features.get(name).unwrap_or(&0))).collect();
        text += cells.trim_end();
        text += "\n";
    }
    text
}
