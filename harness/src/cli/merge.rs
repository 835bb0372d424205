//! `scopesmith merge`: joins the results of a campaign that ran on several machines.

use std::path::PathBuf;

use super::campaign_args::KnownArg;
use super::campaign_results::conclude;
use super::report_args::{ReportArgs, Reporter};
use super::{Exit, output};
use crate::campaign::merge;
use crate::input::Error;
use crate::report::Suite;

/// Join the folders that the shards of a campaign wrote, and give the verdict of the whole.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scopesmith merge shard1 shard2 --out findings")]
pub struct Args {
    /// Each shard's --out.
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// Where the joined summary and findings go.
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    /// Give a verdict although shards are missing.
    #[arg(long)]
    partial: bool,
    #[command(flatten)]
    known: KnownArg,
    #[command(flatten)]
    reports: ReportArgs,
}

impl Args {
    pub(super) fn run(self) -> Result<Exit, Error> {
        self.reports.around("merge", |reporter| self.merge(reporter))
    }

    fn merge(&self, reporter: &mut Reporter) -> Result<Exit, Error> {
        let results = merge(&self.folders, &self.out, self.known.load()?.as_ref())?;
        let mut shards = results.summary.missing_shards();
        let mut missing: Vec<String> = shards.by_ref().take(10).map(|shard| shard.to_string()).collect();
        missing.extend(shards.next().map(|_| "and more".into()));
        let (verdict, message) =
            (conclude(&results, &self.out, reporter)?, format!("shards are missing: {}", missing.join(", ")));
        if missing.is_empty() {
            Ok(verdict)
        } else if self.partial {
            output::note(format_args!("warning: {message}"));
            Ok(verdict)
        } else {
            reporter.add(|| [Suite::of_missing_shards(&message)]);
            output::report(format_args!("FAILED {message}; --partial accepts that")).map(|()| Exit::Fails)
        }
    }
}
