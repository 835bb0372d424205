//! `scopesmith report`: makes reports of the folders that campaigns have left.

use std::path::PathBuf;

use super::report_args::ReportArgs;
use super::{Exit, output};
use crate::campaign::CampaignSummary;
use crate::input::Error;
use crate::report::{Scoreboard, Suite};

/// Put finished campaigns side by side: print their scoreboard as Markdown, and write reports of them all.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scopesmith report findings/gdb findings/lldb --html readers.html")]
pub struct Args {
    /// Each campaign's --out.
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    #[command(flatten)]
    reports: ReportArgs,
}

impl Args {
    pub(super) fn run(self) -> Result<Exit, Error> {
        self.reports.around("report", |reporter| {
            let (mut suites, mut holds) = (Vec::new(), true);
            for folder in &self.folders {
                let summary = CampaignSummary::load(folder)?;
                holds &= summary.holds_and_is_whole();
                suites.push(Suite::of_campaign(&summary, &summary.findings(folder)?));
            }
            output::report(Scoreboard::of(&suites))?;
            reporter.add(|| suites);
            Ok(Exit::of(holds))
        })
    }
}
