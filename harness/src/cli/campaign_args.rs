//! The flags and the progress that campaigns share.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::ProgressStyle;

use super::args::{SizeArg, parse_seed};
use super::campaign_results::conclude;
use super::report_args::{ReportArgs, Reporter};
use super::{Exit, output};
use crate::campaign::{Baseline, Campaign, CampaignError, Checker, KnownSignatures, Progress, Shard};
use crate::input::Error;
use crate::program::Case;
use crate::tools::process;

pub(super) const DEFAULT_OUT: &str = "scopesmith-findings";
const DEFAULT_TIMEOUT: &str = "2m";

#[derive(clap::Args)]
pub(super) struct CampaignArgs {
    /// How many cases to try, over all shards [default: 100, or no limit with --time].
    #[arg(long, value_name = "N")]
    cases: Option<u64>,
    /// Start no more cases after this long: 90, 30s, 10m, 8h.
    #[arg(long, value_name = "DURATION", value_parser = parse_duration)]
    time: Option<Duration>,
    /// The first case's seed. The others follow it [default: 0].
    #[arg(long, value_name = "S", value_parser = parse_seed)]
    seed: Option<u64>,
    #[command(flatten)]
    size: SizeArg,
    /// Where the summary and the findings go [default: scopesmith-findings, if there are any]. Earlier results
    /// there are moved to a folder inside.
    #[arg(long, short, value_name = "DIR", overrides_with = "out")]
    out: Option<PathBuf>,
    /// Take the I-th case and every N-th after it. `merge` joins the results.
    #[arg(long, value_name = "I/N", default_value_t = Shard::WHOLE)]
    shard: Shard,
    #[command(flatten)]
    known: KnownArg,
    #[command(flatten)]
    jobs: Jobs,
    /// Keep findings as they were found.
    #[arg(long)]
    no_reduce: bool,
    /// How long the reduction of each new signature may take.
    #[arg(long, value_name = "DURATION", default_value = "5m", value_parser = parse_duration)]
    reduce_time: Duration,
    #[command(flatten)]
    reports: ReportArgs,
}

#[derive(clap::Args)]
pub(super) struct KnownArg {
    /// A file of accepted signatures, one a line. They are reported, and do not fail the run.
    #[arg(long, value_name = "FILE")]
    known: Option<PathBuf>,
}

impl KnownArg {
    pub(super) fn load(&self) -> Result<Option<KnownSignatures>, CampaignError> {
        self.known.as_deref().map(KnownSignatures::load).transpose()
    }
}

#[derive(clap::Args)]
pub(super) struct Jobs {
    /// How many commands run at once [default: one for each core].
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

impl Jobs {
    pub(super) fn count(&self) -> usize {
        self.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, |jobs| jobs.get().min(1024))
    }
}

#[derive(Clone, Copy, clap::Args)]
pub(super) struct Timeout {
    /// How long one command may take. Then it and its children are ended.
    #[arg(long, value_name = "DURATION", default_value = DEFAULT_TIMEOUT, value_parser = parse_duration)]
    pub timeout: Duration,
}

impl Timeout {
    /// The flag again, unless it has its default.
    pub(super) fn arguments(self) -> Vec<String> {
        let text = humantime::format_duration(self.timeout).to_string();
        if text == DEFAULT_TIMEOUT { Vec::new() } else { vec!["--timeout".into(), text] }
    }
}

/// A bare number counts seconds.
pub(super) fn parse_duration(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let duration = seconds.or_else(|| humantime::parse_duration(text).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a time above zero, such as 90, 30s, 10m or 8h")
}

impl From<CampaignError> for Error {
    fn from(error: CampaignError) -> Self {
        Self(error.to_string())
    }
}

/// From now on, Ctrl-C and SIGTERM end the outside programs and let the campaign wind up.
pub(super) fn catch_interruptions() {
    // This fails only if it has been done already.
    _ = ctrlc::set_handler(process::interrupt);
}

/// What only a compiler is held to.
#[derive(Clone, Copy, Default)]
pub(super) struct Expectations<'a> {
    pub baseline: Option<&'a Path>,
    pub accept_net_gain: bool,
    pub max_lost: Option<f64>,
    pub max_unsupported: Option<f64>,
}

impl CampaignArgs {
    /// The tool is set up in here, so that reports also tell of one that is missing. It comes with the saved cases to run.
    pub(super) fn run(
        &self,
        command: &'static str,
        expectations: Expectations<'_>,
        set_up: impl FnOnce(&KnownSignatures) -> Result<(Box<dyn Checker>, Vec<(String, Case)>), CampaignError>,
    ) -> Result<Exit, Error> {
        catch_interruptions();
        self.reports.around(command, |reporter| {
            if let Some(folder) = expectations.baseline {
                Baseline::refuse_as_out(folder, self.out())?;
            }
            let known = self.known.load()?.unwrap_or_default();
            let (checker, saved) = set_up(&known)?;
            self.test(&*checker, saved, known, expectations, reporter)
        })
    }

    fn out(&self) -> &Path {
        self.out.as_deref().unwrap_or(Path::new(DEFAULT_OUT))
    }

    fn test(
        &self,
        checker: &dyn Checker,
        saved: Vec<(String, Case)>,
        known: KnownSignatures,
        Expectations { baseline, accept_net_gain, max_lost, max_unsupported }: Expectations<'_>,
        reporter: &mut Reporter,
    ) -> Result<Exit, Error> {
        let mut baseline = baseline.map(Baseline::load).transpose()?;
        if accept_net_gain {
            baseline = baseline.map(Baseline::accepting_net_gain).transpose()?;
        }
        let campaign = Campaign {
            seed: 0,
            size: self.size.size,
            saved,
            cases: None,
            time: self.time,
            shard: self.shard,
            jobs: self.jobs.count(),
            known,
            reduce_time: (!self.no_reduce).then_some(self.reduce_time),
            baseline,
            max_lost,
            max_unsupported,
            out: self.out().into(),
            always_writes: self.out.is_some(),
        };
        let campaign = campaign.with_seeds(self.seed, self.cases);
        if let Some(out) = &self.out {
            std::fs::create_dir_all(out).map_err(|error| Error::at(out, error))?;
        }
        let bar = output::progress_bar(campaign.planned().unwrap_or(0));
        if let (None, Ok(style)) = (campaign.cases, ProgressStyle::with_template("{spinner} {pos} cases in {elapsed}"))
        {
            bar.set_style(style);
        }
        bar.enable_steady_tick(Duration::from_millis(250));
        let results = campaign.run(checker, &|progress| match progress {
            Progress::Checked(cases) => bar.set_position(cases),
            Progress::Found(signature) => bar.suspend(|| output::note(format_args!("found {signature}"))),
            Progress::Reducing(signature) => {
                bar.finish_and_clear();
                output::note(format_args!("reducing {signature}"));
            }
            Progress::NotReproduced(signature) => {
                output::note(format_args!("warning: {signature} did not show again when its case was checked alone"));
            }
        });
        bar.finish_and_clear();
        conclude(&results?, &campaign.out, reporter)
    }
}
