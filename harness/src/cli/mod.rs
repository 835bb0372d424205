//! The command line. Its names, flags and exit codes are a contract.

mod answers;
mod args;
mod at;
mod campaign_args;
mod campaign_results;
mod check;
mod conformance;
mod dialects;
mod dump;
mod emit_source;
mod encode;
mod export;
mod faults;
mod generate;
mod in_order;
mod lint;
mod merge;
mod output;
mod reduce;
mod report;
mod report_args;
mod retrace;
mod test_compiler;
mod test_consumer;
mod test_debugger;
mod test_program;
mod view;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::input::Error;

/// Generates inlined programs whose scope trees are known, and holds encoders, decoders, compilers
/// and debuggers to them.
#[derive(Parser)]
#[command(name = "scopesmith", version, max_term_width = 100, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "Example:\n  scopesmith at ./a.out 0x401136\n\n\
    Exit status: 0 all holds, 1 a difference or an error-level finding, 2 could not run.";

#[derive(Subcommand)]
enum Command {
    Conformance(conformance::Args),
    Gen(generate::Args),
    Encode(encode::Args),
    Dialects(dialects::Args),
    Dump(dump::Args),
    At(at::Args),
    Check(check::Args),
    Lint(lint::Args),
    Retrace(retrace::Args),
    TestCompiler(test_compiler::Args),
    TestConsumer(test_consumer::Args),
    TestProgram(test_program::Args),
    Reduce(reduce::Args),
    Merge(merge::Args),
    Report(report::Args),
    Export(export::Args),
    View(view::Args),
    /// Print a completion script for a shell.
    #[command(after_help = "Example:\n  scopesmith completions bash > scopesmith.bash")]
    Completions {
        /// The shell.
        shell: clap_complete::Shell,
    },
}

/// How a command that could run ended. One that could not gives an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Exit {
    Holds,
    Fails,
}

impl Exit {
    fn of(holds: bool) -> Self {
        if holds { Self::Holds } else { Self::Fails }
    }
}

/// Runs the `scopesmith` command with this process's arguments.
pub fn main() -> ExitCode {
    match run(Cli::parse().command) {
        Ok(Exit::Holds) => ExitCode::SUCCESS,
        Ok(Exit::Fails) => ExitCode::from(1),
        Err(error) => {
            output::note(format_args!("error: {error}"));
            ExitCode::from(2)
        }
    }
}

fn run(command: Command) -> Result<Exit, Error> {
    match command {
        Command::Conformance(args) => args.run(),
        Command::Gen(args) => args.run(),
        Command::Encode(args) => args.run(),
        Command::Dialects(args) => args.run(),
        Command::Dump(args) => args.run(),
        Command::At(args) => args.run(),
        Command::Check(args) => args.run(),
        Command::Lint(args) => args.run(),
        Command::Retrace(args) => args.run(),
        Command::TestCompiler(args) => args.run(),
        Command::TestConsumer(args) => args.run(),
        Command::TestProgram(args) => args.run(),
        Command::Reduce(args) => args.run(),
        Command::Merge(args) => args.run(),
        Command::Report(args) => args.run(),
        Command::Export(args) => args.run(),
        Command::View(args) => args.run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "scopesmith", &mut script);
            output::raw(&script).map(|_| Exit::Holds)
        }
    }
}
