//! `scopesmith test-compiler`: sets up a campaign against a compiler.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use strum::IntoEnumIterator;

use super::args::{GenerationArg, language_parser, parse_percent};
use super::campaign_args::{CampaignArgs, Expectations, Timeout};
use super::{Exit, output};
use crate::campaign::compiler::{CheckGroup, CompilerChecker, admit_d8};
use crate::campaign::{Baseline, CampaignError, SavedCases, Subject, SubjectKind};
use crate::input::Error;

use crate::language::Language;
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
    /// Run this case file, finding or folder of those, in place of generated programs. May be repeated.
    #[arg(long = "case", value_name = "FILE|DIR", conflicts_with_all = ["seed", "cases", "size", "generation"])]
    saved: Vec<PathBuf>,
    /// An earlier campaign's --out. Its seeds are tried again, and only what is newly wrong or no longer right fails.
    #[arg(long, value_name = "DIR")]
    baseline: Option<PathBuf>,
    /// Against the baseline, accept what is newly lost if at least as much is gained. What has become wrong still fails.
    #[arg(long, requires = "baseline")]
    accept_net_gain: bool,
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
    /// Do not look for the pass that makes a description false. Signatures then name none.
    #[arg(long)]
    no_blame: bool,
    /// Switch these checks off. A signature's middle word also names its check.
    #[arg(long, value_name = "CHECK,...", value_delimiter = ',', value_parser = check_parser())]
    skip: Vec<CheckGroup>,
    #[command(flatten)]
    generation: GenerationArg,
    #[command(flatten)]
    timeout: Timeout,
}

fn check_parser() -> impl TypedValueParser<Value = CheckGroup> {
    let values = CheckGroup::iter().map(|group| PossibleValue::new(group.name()).aliases(group.aliases()));
    PossibleValuesParser::new(values).try_map(|word| CheckGroup::named(&word).ok_or("no such check"))
}

impl CompilerArgs {
    pub(super) fn checker(self) -> Result<CompilerChecker, CampaignError> {
        let Self { lang: language, command, no_run, runner, d8, debugger, no_blame, skip, generation, timeout } = self;
        let (skipped, generation) = (CheckGroup::checks_to_skip(&skip)?, generation.or_latest());
        if let Some(d8) = &d8 {
            admit_d8(d8, language, timeout.timeout)?;
        }
        let mut arguments = vec!["--lang".into(), language.to_string(), "--command".into(), command.to_string()];
        if no_run {
            arguments.push("--no-run".into());
        }
        for (flag, commands) in [("--runner", runner.as_slice()), ("--d8", d8.as_slice()), ("--debugger", &debugger)] {
            for command in commands {
                arguments.extend([flag.into(), command.to_string()]);
            }
        }
        if no_blame {
            arguments.push("--no-blame".into());
        }
        for group in skip {
            arguments.extend(["--skip".into(), group.name().into()]);
        }
        arguments.extend(timeout.arguments());
        let debuggers: Vec<Debugger> =
            debugger.into_iter().map(|command| Debugger::new(command, timeout.timeout)).collect::<Result<_, _>>()?;
        let compiler = Compiler { language, command, no_run, runner, timeout: timeout.timeout };
        let (name, version) = (compiler.command.to_string(), compiler.version()?);
        let checker = CompilerChecker::new(compiler, Subject { kind: SubjectKind::Compiler, name, version, arguments })
            .with_generation(generation)
            .without_checks(skipped)
            .with_d8(d8);
        let checker = if no_blame { checker.without_blame() } else { checker };
        Ok(if debuggers.is_empty() { checker } else { checker.with_debuggers(debuggers) })
    }
}

impl Args {
    pub(super) fn run(self) -> Result<Exit, Error> {
        let Self { mut compiler, campaign, saved, baseline, accept_net_gain, max_lost, max_unsupported } = self;
        let expectations = Expectations { baseline: baseline.as_deref(), accept_net_gain, max_lost, max_unsupported };
        campaign.run("test-compiler", expectations, |known| {
            if let (None, Some(folder)) = (compiler.generation.generation, &baseline) {
                compiler.generation.generation = Some(Baseline::generation_in(folder)?);
            }
            let SavedCases { cases, left_out } = SavedCases::load(&saved, compiler.lang)?;
            for why in &left_out {
                output::note(format_args!("note: left out {why}"));
            }
            Ok((Box::new(compiler.checker()?.with_known(known.clone())), cases))
        })
    }
}
