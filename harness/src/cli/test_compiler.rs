//! `scopesmith test-compiler`: sets up a campaign against a compiler.

use std::path::PathBuf;

use super::Exit;
use super::args::{language_parser, parse_percent};
use super::campaign_args::{CampaignArgs, Expectations, Timeout};
use crate::campaign::compiler::CompilerChecker;
use crate::campaign::{CampaignError, Subject, SubjectKind};
use crate::input::Error;
use crate::language::{Language, Platform};
use crate::tools::compiler::{Compiler, Debugger};
use crate::tools::process::CommandLine;

/// Compile and run generated programs, and report where the compiler's debug information is wrong.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    scopesmith test-compiler --lang c --command 'gcc -O2' --cases 1000 --out findings\n  \
    scopesmith test-compiler --lang kotlin --command 'kotlinc -Xuse-inline-scopes-numbers'")]
pub struct Args {
    #[command(flatten)]
    compiler: CompilerArgs,
    #[command(flatten)]
    campaign: CampaignArgs,
    /// An earlier campaign's --out. Its seeds are tried again, and only what is newly wrong or no longer right fails.
    #[arg(long, value_name = "DIR")]
    baseline: Option<PathBuf>,
    /// Fail if more than this share of variables, frames or call lines is lost [default: only if all are].
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent)]
    max_lost: Option<f64>,
    /// Give no verdict if more than this share of values or programs is beyond scopesmith's own limits [default: 1].
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent)]
    max_unsupported: Option<f64>,
}

/// What a finding keeps, so that `reduce` can set the compiler up again.
#[derive(clap::Args)]
pub(super) struct CompilerArgs {
    /// The language of the programs.
    #[arg(long, value_parser = language_parser())]
    lang: &'static dyn Language,
    /// The compiler and its flags. -g, the sources and the output are added. No shell reads it.
    #[arg(long, value_name = "'PROGRAM ARGS'")]
    command: CommandLine,
    /// Only compile, and check the call paths found against those that the program can have.
    #[arg(long)]
    no_run: bool,
    /// What runs the compiled program: an emulator, or for Kotlin the JVM.
    #[arg(long, value_name = "'PROGRAM ARGS'", conflicts_with = "no_run")]
    runner: Option<CommandLine>,
    /// Kotlin: also put the classes through this D8, and judge the dex by the same run.
    #[arg(long, value_name = "'PROGRAM ARGS'", conflicts_with = "no_run")]
    d8: Option<CommandLine>,
    /// The gdb or lldb that confirms findings. May be repeated [default: those that are installed].
    #[arg(long, value_name = "'PROGRAM ARGS'")]
    debugger: Vec<CommandLine>,
    /// Do not look for the pass after which a fault first shows. Signatures then name none.
    #[arg(long)]
    no_blame: bool,
    #[command(flatten)]
    timeout: Timeout,
}

impl CompilerArgs {
    pub(super) fn checker(self) -> Result<CompilerChecker, CampaignError> {
        let Self { lang: language, command, no_run, runner, d8, debugger, no_blame, timeout } = self;
        if d8.is_some() && language.platform() != Platform::Jvm {
            return Err(CampaignError::Other(format!("--d8 needs classes, and {language} is compiled to native code")));
        }
        // One that cannot start must not look like a finding.
        d8.iter().try_for_each(|d8| d8.clone().with(["--version"]).version(timeout.timeout).map(drop))?;
        let mut arguments = vec!["--lang".into(), language.to_string(), "--command".into(), command.to_string()];
        arguments.extend(no_run.then(|| "--no-run".into()));
        arguments.extend(runner.iter().flat_map(|runner| ["--runner".into(), runner.to_string()]));
        arguments.extend(d8.iter().flat_map(|d8| ["--d8".into(), d8.to_string()]));
        arguments.extend(debugger.iter().flat_map(|debugger| ["--debugger".into(), debugger.to_string()]));
        arguments.extend(no_blame.then(|| "--no-blame".into()));
        arguments.extend(timeout.arguments());
        let debuggers: Vec<Debugger> =
            debugger.into_iter().map(|command| Debugger::new(command, timeout.timeout)).collect::<Result<_, _>>()?;
        let compiler = Compiler { language, command, no_run, runner, timeout: timeout.timeout };
        let (name, version) = (compiler.command.to_string(), compiler.version()?);
        let checker = CompilerChecker::new(compiler, Subject { kind: SubjectKind::Compiler, name, version, arguments })
            .with_d8(d8);
        let checker = if no_blame { checker.without_blame() } else { checker };
        Ok(if debuggers.is_empty() { checker } else { checker.with_debuggers(debuggers) })
    }
}

impl Args {
    pub(super) fn run(self) -> Result<Exit, Error> {
        let Self { max_lost, max_unsupported, .. } = self;
        let expectations = Expectations { baseline: self.baseline.as_deref(), max_lost, max_unsupported };
        self.campaign.run("test-compiler", expectations, || self.compiler.checker())
    }
}
