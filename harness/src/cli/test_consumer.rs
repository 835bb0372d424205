//! `scopesmith test-consumer`.

use super::Verdict;
use super::args::format_parser;
use super::campaign_args::{CampaignArgs, Expectations, Timeout};
use crate::campaign::CampaignError;
use crate::campaign::consumer::{Candidate, ConsumerChecker, Syllabus};
use crate::format::Format;
use crate::input::Error;
use crate::program::Dialect;
use crate::suite::check_dialect;
use crate::tools::consumer::Tool;
use crate::tools::process::CommandLine;

/// Give a debugger or symbolizer files whose answer is known, and name the features that it gets wrong.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    scopesmith test-consumer --tool addr2line --cases 200 --out findings\n  \
    scopesmith test-consumer --tool gdb --dialect start-scope=none\n  \
    scopesmith test-consumer --tool json --command './my-reader --json' --format kotlin")]
pub struct Args {
    #[command(flatten)]
    consumer: ConsumerArgs,
    #[command(flatten)]
    campaign: CampaignArgs,
}

/// What a finding keeps, so that `reduce` can set the reader up again.
#[derive(clap::Args)]
pub(super) struct ConsumerArgs {
    /// How the reader is spoken to.
    #[arg(long, value_name = "KIND", value_enum)]
    tool: Tool,
    /// The reader's program and first arguments. Ours are added. No shell reads it [default: the kind's name].
    #[arg(long, value_name = "'PROGRAM ARGS'", required_if_eq("tool", "json"))]
    command: Option<CommandLine>,
    /// The format of the files. Only --tool json reads others than dwarf. May be repeated.
    #[arg(long = "format", value_name = "F", default_value = "dwarf", value_parser = format_parser())]
    formats: Vec<Format>,
    /// Fix one choice of the dialect in every case. May be repeated.
    #[arg(long, value_name = "KEY=VALUE", value_delimiter = ',')]
    dialect: Vec<String>,
    /// Also draw the legal shapes that few readers support: objects, alt files, dead code and folded functions.
    #[arg(long)]
    rare_dialects: bool,
    #[command(flatten)]
    timeout: Timeout,
}

impl ConsumerArgs {
    pub(super) fn checker(self) -> Result<ConsumerChecker, CampaignError> {
        let formats: Vec<Format> = Format::all().filter(|format| self.formats.contains(format)).collect();
        let mut dialect = Dialect::new();
        for setting in &self.dialect {
            let checked = formats.iter().map(|&format| check_dialect(format, setting)).reduce(Result::or);
            dialect.extend(
                checked.transpose().map_err(CampaignError::Other)?.map(|(key, value)| (key.into(), value.into())),
            );
        }
        let (tool, arguments) = (self.tool, self.arguments());
        let usual = || tool.usual_program(std::env::var_os("PATH")).unwrap_or_else(|| tool.name().into());
        let command = self.command.unwrap_or_else(|| CommandLine::new(usual()));
        let candidate = Candidate { tool, command, timeout: self.timeout.timeout };
        ConsumerChecker::new(candidate, Syllabus { formats, rare_dialects: self.rare_dialects, dialect }, arguments)
    }

    fn arguments(&self) -> Vec<String> {
        let mut arguments = vec!["--tool".into(), self.tool.name().into()];
        let mut add = |flag: &str, value: String| arguments.extend([flag.into(), value]);
        self.command.iter().for_each(|command| add("--command", command.to_string()));
        if self.tool == Tool::Json {
            self.formats.iter().for_each(|format| add("--format", format.to_string()));
        }
        self.dialect.iter().for_each(|setting| add("--dialect", setting.clone()));
        arguments.extend(self.rare_dialects.then(|| "--rare-dialects".into()));
        arguments.extend(self.timeout.arguments());
        arguments
    }
}

impl Args {
    pub(super) fn run(self) -> Result<Verdict, Error> {
        self.campaign.run("test-consumer", Expectations::default(), || self.consumer.checker())
    }
}
