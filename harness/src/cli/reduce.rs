//! `scopesmith reduce`: goes on shrinking a kept finding, with the tool that it names.

use std::path::PathBuf;
use std::time::Duration;

use super::campaign_args::{Jobs, catch_interruptions, parse_duration};
use super::campaign_results::describe;
use super::test_compiler::CompilerArgs;
use super::test_consumer::ConsumerArgs;
use super::{Exit, output};
use crate::campaign::{Checker, FindingFolder, Reduction, SubjectKind, reduce_finding};
use crate::input::Error;

/// Shrink a finding's program while it keeps its signature. This runs the command that the finding names.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  scopesmith reduce findings/c.wrong-call-line.in-function\n\n\
    Exit status: 0 reduced, 1 the finding does not reproduce, 2 could not run.")]
pub struct Args {
    /// A finding's folder. It is rewritten.
    #[arg(value_name = "FINDING_DIR")]
    folder: PathBuf,
    /// Use this command instead of the finding's.
    #[arg(long, value_name = "'PROGRAM ARGS'")]
    command: Option<String>,
    /// Stop after this long, and keep the smallest program so far.
    #[arg(long, value_name = "DURATION", value_parser = parse_duration)]
    time: Option<Duration>,
    #[command(flatten)]
    jobs: Jobs,
}

impl Args {
    pub(super) fn run(self) -> Result<Exit, Error> {
        catch_interruptions();
        let before = FindingFolder::load(&self.folder)?;
        let checker: Box<dyn Checker> = match before.subject.kind {
            SubjectKind::Compiler => Box::new(self.parse::<CompilerArgs>(&before)?.checker()?),
            SubjectKind::Consumer => self.parse::<ConsumerArgs>(&before)?.checker()?,
            SubjectKind::Program => {
                let cause = "this is a finding in a real program. With --command, test-program writes a script that C-Vise shrinks it with";
                return Err(Error::at(&self.folder, cause));
            }
        };
        let (signature, name) = (&before.failure.signature, &checker.subject().name);
        output::note(format_args!("reducing {signature} with {name}"));
        match reduce_finding(&*checker, &self.folder, self.jobs.count(), self.time.unwrap_or(Duration::MAX))? {
            Reduction::NotReproduced => {
                output::report(format_args!("FAILED {signature} does not reproduce with {name}"))?;
                return Ok(Exit::Fails);
            }
            Reduction::Stopped => output::note("note: reduction stopped early; the smallest program so far is kept"),
            Reduction::Finished => {}
        }
        let after = FindingFolder::load(&self.folder)?;
        let [from, to] = [&before, &after].map(|finding| finding.case.lines().count());
        output::report(format_args!(
            "{signature}: from {from} lines of case to {to}\n{}",
            describe(&after, &self.folder)
        ))?;
        Ok(Exit::Holds)
    }

    /// The finding's own arguments, with ours after them.
    fn parse<A: clap::Args + clap::FromArgMatches>(&self, finding: &FindingFolder) -> Result<A, Error> {
        let parser = A::augment_args(clap::Command::new("finding").no_binary_name(true).args_override_self(true));
        let mut arguments = finding.subject.arguments.clone();
        if let Some(command) = &self.command {
            arguments.extend(["--command".into(), command.clone()]);
        }
        let matches = parser.try_get_matches_from(arguments);
        matches.and_then(|matches| A::from_arg_matches(&matches)).map_err(|error| {
            let cause = error.to_string();
            Error::at(&self.folder, cause.lines().next().unwrap_or_default().trim_start_matches("error: "))
        })
    }
}
