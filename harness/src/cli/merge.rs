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
        let verdict = conclude(&results, &self.out, reporter)?;
        let Some(gap) = results.summary.shard_gap(self.partial) else { return Ok(verdict) };
        if gap.fails {
            reporter.add(|| [Suite::of_missing_shards(&gap.message)]);
            output::report(format_args!("FAILED {}; --partial accepts that", gap.message))?;
            return Ok(Exit::Fails);
        }
        output::note(format_args!("warning: {}", gap.message));
        Ok(verdict)
    }
}
