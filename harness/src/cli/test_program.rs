//! `scopesmith test-program`: tests a real program by running it.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use super::Exit;
use super::args::parse_percent;
use super::campaign_args::{KnownArg, Timeout, parse_duration};
use super::report_args::ReportArgs;
use crate::input::Error;
use crate::tools::process::CommandLine;

/// Run your own program, and report where its unwind tables or its variables' values are wrong.
///
/// The program is run several times, and each run has all its side effects: once for unwinding; at least four more times,
/// counting the reference, for values; and again for each finding. What it prints is compared, and not shown.
#[derive(clap::Args)]
#[command(after_help = "The program is run several times, with its side effects. Only on x86-64 Linux.\n\n\
    Examples:\n  \
    scopesmith test-program ./app -- input.txt\n  \
    scopesmith test-program ./app --reference ./app-O0 --out findings -- input.txt\n  \
    scopesmith test-program ./app --dap lldb-dap -- input.txt\n  \
    scopesmith test-program main.c util.c --command 'clang -O2 -lm'")]
pub struct Args {
    /// The program or, with --command, its sources.
    #[arg(value_name = "PROGRAM|SOURCE", required = true)]
    files: Vec<PathBuf>,
    /// The same sources built with -O0 -g. With it, values are checked too.
    #[arg(long, value_name = "UNOPTIMISED")]
    reference: Option<PathBuf>,
    /// Build the program and its reference with this compiler and flags, and blame a pass. No shell reads it.
    #[arg(long, value_name = "'PROGRAM ARGS'")]
    command: Option<CommandLine>,
    /// Judge this debugger against the program's file, and not the file. It must speak the Debug Adapter Protocol.
    #[arg(long, value_name = "'PROGRAM ARGS'")]
    dap: Option<CommandLine>,
    /// What each run reads as its standard input [default: nothing].
    #[arg(long, value_name = "FILE")]
    stdin: Option<PathBuf>,
    /// Where the summary and the findings go [default: scopesmith-findings, if there are any]. Earlier results
    /// there are moved to a folder inside.
    #[arg(long, short, value_name = "DIR", overrides_with = "out")]
    out: Option<PathBuf>,
    #[command(flatten)]
    known: KnownArg,
    /// Compare values at so many first hits of each call, and then ever more rarely.
    #[arg(long, value_name = "N", default_value = DEFAULT_FIRST_HITS)]
    first_hits: std::num::NonZeroU64,
    /// Also look here for separate debug files. May be repeated.
    #[arg(long, value_name = "DIR")]
    debug_dir: Vec<PathBuf>,
    /// The gdb that confirms findings [default: gdb, if it is installed].
    #[arg(long, value_name = "'PROGRAM ARGS'", conflicts_with = "no_debugger")]
    debugger: Option<CommandLine>,
    /// Do not have gdb confirm findings.
    #[arg(long)]
    no_debugger: bool,
    /// Do not look for the pass after which a fault first shows.
    #[arg(long)]
    no_blame: bool,
    /// How long the search for each finding's pass may take.
    #[arg(long, value_name = "DURATION", default_value = "5m", value_parser = parse_duration)]
    blame_time: Duration,
    /// Give no verdict if more than this share of instructions or values is beyond scopesmith's own limits [default: 1].
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent)]
    max_unsupported: Option<f64>,
    #[command(flatten)]
    timeout: Timeout,
    /// The program's arguments.
    #[arg(last = true, value_name = "ARGUMENTS")]
    arguments: Vec<OsString>,
    #[command(flatten)]
    reports: ReportArgs,
}

const DEFAULT_FIRST_HITS: &str = "32";

#[cfg(not(all(target_os = "linux", target_arch = "x86_64")))]
impl Args {
    pub(super) fn run(self) -> Result<Exit, Error> {
        self.reports
            .around("test-program", |_| Err(Error("test-program needs Linux on the architecture x86-64".into())))
    }
}

#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod supported {
    use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
    use std::time::Instant;

    use indicatif::ProgressBar;

    use super::{Args, CommandLine, DEFAULT_FIRST_HITS, Duration, Error, Exit};
    use crate::campaign::program::{ProgramProgress, ProgramTest};
    use crate::cli::campaign_args::{DEFAULT_OUT, catch_interruptions};
    use crate::cli::campaign_results::conclude;
    use crate::cli::output;
    use crate::tools::compiler::Debugger;

    /// Where stderr is no terminal, progress is a line this often.
    const LINE_INTERVAL: Duration = Duration::from_secs(5);

    impl Args {
        pub(in crate::cli) fn run(self) -> Result<Exit, Error> {
            catch_interruptions();
            self.reports.around("test-program", |reporter| {
                let (test, progress, (running, ended)) = (self.test()?, &ProgramProgress::default(), mpsc::channel());
                let results = std::thread::scope(|scope| {
                    scope.spawn(move || show_progress(progress, &ended));
                    let results = test.run(progress);
                    drop(running);
                    results
                });
                conclude(&results?, &test.out, reporter)
            })
        }

        fn test(&self) -> Result<ProgramTest, Error> {
            if self.command.is_none() && self.files.len() > 1 {
                return Err(Error("name one program, and its arguments after `--`. Sources need --command".into()));
            }
            let (timeout, start) = (self.timeout.timeout, |command| Debugger::new(command, self.timeout.timeout));
            let gdb = match &self.debugger {
                Some(command) => Some(start(command.clone()).map_err(|error| Error(error.to_string()))?),
                None if self.no_debugger || self.dap.is_some() => None,
                None => start(CommandLine::new("gdb")).ok(),
            };
            if let Some(other) = gdb.as_ref().filter(|debugger| !debugger.is_gdb()) {
                return Err(Error(format!("--debugger needs a gdb, and this is {}", other.version())));
            } else if let Some(out) = &self.out {
                std::fs::create_dir_all(out).map_err(|error| Error::at(out, error))?;
            }
            Ok(ProgramTest {
                files: self.files.clone(),
                command: self.command.clone(),
                reference: self.reference.clone(),
                dap: self.dap.clone(),
                arguments: self.arguments.clone(),
                stdin: self.stdin.clone(),
                timeout,
                debug_dirs: self.debug_dir.clone(),
                first_hits: self.first_hits.get(),
                gdb,
                blame_time: (!self.no_blame).then_some(self.blame_time),
                known: self.known.load()?.unwrap_or_default(),
                max_unsupported: self.max_unsupported,
                command_line: self.command_line(),
                out: self.out.clone().unwrap_or_else(|| DEFAULT_OUT.into()),
                always_writes: self.out.is_some(),
            })
        }

        /// The arguments that decide what is found.
        fn command_line(&self) -> Vec<String> {
            let text = |path: &std::path::PathBuf| path.to_string_lossy().into_owned();
            let first_hits = Some(self.first_hits.to_string()).filter(|hits| hits != DEFAULT_FIRST_HITS);
            let mut flags = vec![
                ("--reference", self.reference.as_ref().map(text)),
                ("--command", self.command.as_ref().map(ToString::to_string)),
                ("--dap", self.dap.as_ref().map(ToString::to_string)),
                ("--stdin", self.stdin.as_ref().map(text)),
                ("--first-hits", first_hits),
            ];
            flags.extend(self.debug_dir.iter().map(|folder| ("--debug-dir", Some(text(folder)))));
            let mut words: Vec<String> = self.files.iter().map(text).collect();
            for (flag, value) in flags {
                if let Some(value) = value {
                    words.extend([flag.into(), value]);
                }
            }
            words.extend(self.timeout.arguments());
            if !self.arguments.is_empty() {
                words.push("--".into());
                words.extend(self.arguments.iter().map(|word| word.to_string_lossy().into_owned()));
            }
            words
        }
    }

    fn show_progress(progress: &ProgramProgress, ended: &Receiver<()>) {
        let (spinner, start, mut lines) = (ProgressBar::new_spinner(), Instant::now(), 1);
        while ended.recv_timeout(Duration::from_millis(200)) == Err(RecvTimeoutError::Timeout) {
            let text = format!("{} s: {}", start.elapsed().as_secs(), progress.text());
            if !spinner.is_hidden() {
                spinner.set_message(text);
            } else if start.elapsed() >= lines * LINE_INTERVAL {
                lines += 1;
                output::note(text);
            }
        }
        spinner.finish_and_clear();
    }
}
