//! Times one command, and takes its peak memory.

use std::fmt;
use std::fs::File;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use xshell::Cmd;

use super::Bench;

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    /// User and system time, with that of the command's children.
    pub cpu_seconds: f64,
    pub megabytes: f64,
}

/// A command that reads the file `stdin`, if any, and writes the file `stdout`.
pub struct Job {
    command: Command,
    stdin: Option<&'static str>,
    stdout: &'static str,
}

impl Job {
    pub fn new(command: Cmd<'_>, stdin: Option<&'static str>, stdout: &'static str) -> Self {
        Self { command: command.into(), stdin, stdout }
    }
}

impl Bench<'_> {
    pub fn once(&self, job: &Job) -> Result<Cost> {
        self.time(job, File::create(self.sh.current_dir().join(job.stdout))?.into())
    }

    fn time(&self, job: &Job, stdout: Stdio) -> Result<Cost> {
        let folder = self.sh.current_dir();
        let mut timed = Command::new("/usr/bin/time");
        timed
            .args(["--quiet", "--format=%U %S %M", "--output=usage"])
            .arg(job.command.get_program())
            .args(job.command.get_args());
        timed.envs(job.command.get_envs().filter_map(|(name, value)| Some((name, value?))));
        timed.stdin(
            job.stdin.map(|name| File::open(folder.join(name))).transpose()?.map_or_else(Stdio::null, Stdio::from),
        );
        timed.stdout(stdout).stderr(File::create(folder.join("stderr"))?).current_dir(&folder);
        let start = Instant::now();
        let status = timed.status().context("cannot run GNU time: run `cargo xtask setup`")?;
        let seconds = start.elapsed().as_secs_f64();
        // Checkers exit with 1 when they find something, and `timeout` with 124.
        ensure!(
            matches!(status.code(), Some(0 | 1 | 124)),
            "{:?} failed:\n{}",
            job.command,
            self.sh.read_file("stderr")?
        );
        let [user, system, kilobytes] = numbers(&self.sh.read_file("usage")?)?[..] else {
            anyhow::bail!("GNU time gave no usage")
        };
        Ok(Cost { seconds, cpu_seconds: user + system, megabytes: kilobytes / 1024.0 })
    }

    /// The median cost of each job. They take turns, so that a busy moment hurts all alike. Only a first run, which does
    /// not count, writes its file: a peer that writes line by line would otherwise pay for the disk.
    pub fn medians<const N: usize>(&self, jobs: [&Job; N]) -> Result<[Cost; N]> {
        jobs.iter().try_for_each(|job| self.once(job).map(drop))?;
        let mut costs = jobs.map(|_| Vec::new());
        for _ in 0..self.runs {
            for (job, costs) in jobs.iter().zip(&mut costs) {
                costs.push(self.time(job, Stdio::null())?);
            }
        }
        Ok(costs.map(|mut costs| {
            costs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
            costs[costs.len() / 2]
        }))
    }
}

pub fn numbers(text: &str) -> Result<Vec<f64>> {
    text.split_whitespace().map(|word| word.parse().with_context(|| format!("{word} is not a number"))).collect()
}

impl fmt::Display for Cost {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:.3} s ({:.2} s of CPU), {:.0} MB", self.seconds, self.cpu_seconds, self.megabytes)
    }
}
