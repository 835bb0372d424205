//! `scopesmith test-consumer`: sets up a campaign against a debugger or symbolizer.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::Exit;
use super::args::{GenerationArg, dialect_of, format_parser, language_parser};
use super::campaign_args::{CampaignArgs, Expectations, Timeout};
use super::test_debugger::debugger_checker;
use crate::campaign::consumer::{CaseOptions, ConsumerChecker, ReaderUnderTest};
use crate::campaign::{CampaignError, Checker, DAP};
use crate::format::Format;
use crate::input::Error;
use crate::language::Language;

use crate::tools::consumer::{self, Consumer};
use crate::tools::process::CommandLine;

/// Give a debugger or symbolizer files whose answer is known, and name the features that it gets wrong.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    scopesmith test-consumer --tool addr2line --cases 200 --out findings\n  \
    scopesmith test-consumer --tool gdb --dialect start-scope=none\n  \
    scopesmith test-consumer --tool dap --command 'gdb -i dap' --compiler 'gcc -O2'\n  \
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
    #[arg(long, value_name = "KIND", value_parser = consumer_parser())]
    tool: Tool,
    /// The reader's program and first arguments. Ours are added. No shell reads it [default: the kind's name].
    #[arg(long, value_name = "'PROGRAM ARGS'", required_if_eq_any(without_program()))]
    command: Option<CommandLine>,
    /// The format of the files. Only --tool json reads all. May be repeated [default: dwarf, or the one that the tool reads].
    #[arg(long = "format", value_name = "F", value_parser = format_parser())]
    formats: Vec<Format>,
    /// Fix one choice of the dialect in every case. `default` fixes them all. May be repeated.
    #[arg(long, value_name = "KEY=VALUE", value_delimiter = ',')]
    dialect: Vec<String>,
    /// Also draw the legal shapes that few readers support: objects, dead code and folded functions.
    #[arg(long)]
    rare_dialects: bool,
    /// For --tool dap: the compiler that builds the programs, and its flags. -g, the sources and the output are added.
    #[arg(long, value_name = "'PROGRAM ARGS'", required_if_eq("tool", DAP), conflicts_with_all = ["formats", "dialect", "rare_dialects"])]
    compiler: Option<CommandLine>,
    /// For --tool dap: the language of the programs [default: the one that the compiler's name suggests, or c].
    #[arg(long, value_parser = language_parser(), requires = "compiler")]
    lang: Option<&'static dyn Language>,
    #[command(flatten)]
    generation: GenerationArg,
    #[command(flatten)]
    timeout: Timeout,
}

#[derive(Clone, Copy)]
enum Tool {
    /// It is given files of scopesmith's own.
    Reader(&'static dyn Consumer),
    Dap,
}

fn consumer_parser() -> impl TypedValueParser<Value = Tool> {
    let values = consumer::ALL.iter().map(|consumer| PossibleValue::new(consumer.name()).help(consumer.description()));
    let dap = PossibleValue::new(DAP)
        .help("Any debugger that speaks the Debug Adapter Protocol, asked about what --compiler builds");
    PossibleValuesParser::new(values.chain([dap])).map(|name| consumer::named(&name).map_or(Tool::Dap, Tool::Reader))
}

/// The values of `--tool` that need a `--command`.
fn without_program() -> impl Iterator<Item = (&'static str, &'static str)> {
    let readers = consumer::ALL.iter().filter(|consumer| consumer.program().is_none()).map(|consumer| consumer.name());
    readers.chain([DAP]).map(|name| ("tool", name))
}

impl ConsumerArgs {
    pub(super) fn checker(self) -> Result<Box<dyn Checker>, CampaignError> {
        match (self.tool, &self.compiler, &self.command) {
            (Tool::Dap, Some(compiler), Some(command)) => debugger_checker(
                command.clone(),
                compiler.clone(),
                self.lang,
                self.generation.or_latest(),
                self.timeout,
            ),
            (Tool::Reader(tool), None, _) if self.generation.generation.is_none() => {
                Ok(Box::new(self.reader_checker(tool)?))
            }
            _ => Err(CampaignError::Other("--compiler and --generation go with --tool dap".into())),
        }
    }

    fn reader_checker(mut self, tool: &'static dyn Consumer) -> Result<ConsumerChecker, CampaignError> {
        if self.formats.is_empty() {
            self.formats.extend(Format::all().find(|&format| tool.reads(format)));
        }
        let tool = tool.driver_for(&self.formats).unwrap_or(tool);
        let formats: Vec<Format> = Format::all().filter(|format| self.formats.contains(format)).collect();
        let dialect = dialect_of(&formats, &self.dialect).map_err(CampaignError::Input)?;
        let (arguments, program) = (self.arguments(tool), tool.program().unwrap_or_default());
        let usual = || consumer::newest_program(program, std::env::var_os("PATH")).unwrap_or_else(|| program.into());
        let command = self.command.unwrap_or_else(|| CommandLine::new(usual()));
        let candidate = ReaderUnderTest { tool, command, timeout: self.timeout.timeout };
        ConsumerChecker::new(candidate, CaseOptions { formats, rare_dialects: self.rare_dialects, dialect }, arguments)
    }

    fn arguments(&self, tool: &dyn Consumer) -> Vec<String> {
        let mut arguments = vec!["--tool".into(), tool.name().into()];
        let mut add = |flag: &str, value: String| arguments.extend([flag.into(), value]);
        if let Some(command) = &self.command {
            add("--command", command.to_string());
        }
        if Format::all().filter(|&format| tool.reads(format)).count() > 1 {
            for format in &self.formats {
                add("--format", format.to_string());
            }
        }
        for setting in &self.dialect {
            add("--dialect", setting.clone());
        }
        if self.rare_dialects {
            arguments.push("--rare-dialects".into());
        }
        arguments.extend(self.timeout.arguments());
        arguments
    }
}

impl Args {
    pub(super) fn run(self) -> Result<Exit, Error> {
        self.campaign.run("test-consumer", Expectations::default(), |_| Ok((self.consumer.checker()?, Vec::new())))
    }
}
