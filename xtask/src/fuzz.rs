//! Shares a stretch of time among the fuzz targets, and sums up.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use xshell::{Shell, cmd};

/// What an input may cost before that is a finding.
const LIMITS: [&str; 2] = ["-timeout=20", "-rss_limit_mb=2048"];

#[derive(clap::Args)]
pub struct Args {
    /// How long to run in all, such as 8h or 90s. Building comes on top.
    #[arg(long, default_value = "10m")]
    time: humantime::Duration,
    /// How many targets run at once. By default, one for each core.
    #[arg(long)]
    jobs: Option<std::num::NonZero<usize>>,
    /// Build without optimisation: quick to build and slow to run, with a fixed seed and only the committed inputs, for a smoke test.
    #[arg(long)]
    dev: bool,
    /// Only these targets.
    targets: Vec<String>,
}

struct Ran {
    target: String,
    elapsed: Duration,
    log: String,
    succeeded: bool,
}

impl Args {
    /// Whether no target found anything.
    pub fn run(self, sh: &Shell) -> Result<bool> {
        let mut targets = targets(sh, self.targets)?;
        let is_nightly = cmd!(sh, "rustc --version").read()?.contains("nightly");
        let mut build_flags = vec!["--sanitizer", if is_nightly { "address" } else { "none" }, "--codegen-units", "16"];
        if self.dev {
            build_flags.push("--dev");
        }
        let (cargo_fuzz, build_flags) = (cargo_fuzz(), &build_flags);
        let only = if let [only] = &targets[..] { Some(only) } else { None };
        cmd!(sh, "{cargo_fuzz} fuzz build {build_flags...} {only...}")
            .run()
            .context("`cargo install cargo-fuzz` installs the fuzzer")?;

        let jobs = self.jobs.map_or_else(std::thread::available_parallelism, Ok)?.get().min(targets.len());
        let shares: u64 = targets.iter().map(|target| share(target)).sum();
        // The queue is taken from its end, and with the long runs first the cores finish nearly together.
        targets.sort_by_key(|target| share(target));
        let scratch = sh.create_temp_dir()?;
        let (mut queue, seed) = (Vec::new(), self.dev.then_some("-seed=1"));
        for target in targets {
            let whole = self.time.as_secs();
            let seconds = (whole * jobs as u64 * share(&target) / shares).clamp(1, whole.max(1));
            let [grown, seeds] = corpora(&target);
            // Without optimisation, only reading a night's corpus would take many minutes.
            let grown = if self.dev { scratch.path().join(&target) } else { grown };
            sh.create_dir(&grown)?;
            let time = format!("-max_total_time={seconds}");
            let words = Some(format!("fuzz/dictionaries/{target}.dict")).filter(|path| sh.path_exists(path));
            let words = words.map(|path| format!("-dict={path}"));
            let run = cmd!(
                sh,
                "{cargo_fuzz} fuzz run {build_flags...} {target} {grown} {seeds} -- {time} {words...} {seed...} {LIMITS...} -print_final_stats=1"
            );
            queue.push((Command::from(run), target));
        }
        eprintln!("{} targets, {jobs} at a time", queue.len());
        let queue = Mutex::new(queue);
        let work = || {
            std::iter::from_fn(|| queue.lock().ok()?.pop())
                .map(|(command, target)| run_one(command, target))
                .collect::<Result<Vec<Ran>>>()
        };
        let workers = std::thread::scope(|scope| {
            (0..jobs)
                .map(|_| scope.spawn(work))
                .collect::<Vec<_>>()
                .into_iter()
                .map(|worker| worker.join())
                .collect::<Vec<_>>()
        });
        let mut results = Vec::new();
        for worker in workers {
            results.extend(worker.ok().context("a worker panicked")??);
        }
        results.sort_by(|a, b| a.target.cmp(&b.target));
        Ok(summarize(&results))
    }
}

/// How much of the time a target gets. Decoders meet other people's files, and Kotlin's has the hardest search.
fn share(target: &str) -> u64 {
    if ["decode_", "round_trip_kotlin", "round_trip_dex"].iter().any(|start| target.starts_with(start)) { 2 } else { 1 }
}

/// The copy that `cargo xtask setup` installs, or else the user's.
fn cargo_fuzz() -> PathBuf {
    Some(crate::tools::dir().join("bin/cargo-fuzz")).filter(|path| path.exists()).unwrap_or_else(|| "cargo-fuzz".into())
}

/// The targets asked for, or all.
pub fn targets(sh: &Shell, asked: Vec<String>) -> Result<Vec<String>> {
    let sources = sh.read_dir("fuzz/fuzz_targets")?;
    let all: Vec<String> = sources.iter().filter_map(|path| Some(path.file_stem()?.to_str()?.to_owned())).collect();
    for target in &asked {
        ensure!(all.contains(target), "there is no target {target}; the targets are {}", all.join(", "));
    }
    Ok(if asked.is_empty() { all } else { asked })
}

/// What the fuzzer has grown, which git ignores, and the committed seeds.
pub fn corpora(target: &str) -> [PathBuf; 2] {
    [Path::new("fuzz/corpus").join(target), Path::new("corpus/fuzz").join(target)]
}

fn run_one(mut command: Command, target: String) -> Result<Ran> {
    let start = Instant::now();
    let output = command.output().with_context(|| format!("cannot run {command:?}"))?;
    let succeeded = output.status.success();
    eprintln!("{target}: {}", if succeeded { "done" } else { "FAILED" });
    Ok(Ran { target, elapsed: start.elapsed(), log: String::from_utf8_lossy(&output.stderr).into_owned(), succeeded })
}

impl Ran {
    /// The number after the last `label` in the log.
    fn figure(&self, label: &str) -> u64 {
        self.log.rsplit_once(label).and_then(|(_, rest)| rest.split_whitespace().next()?.parse().ok()).unwrap_or(0)
    }
}

fn summarize(results: &[Ran]) -> bool {
    for ran in results.iter().filter(|ran| !ran.succeeded) {
        let is_progress = |line: &&str| line.starts_with('#') && line.contains("exec/s");
        println!(
            "== {}\n{}\n",
            ran.target,
            ran.log.lines().filter(|line| !is_progress(line)).collect::<Vec<_>>().join("\n")
        );
    }
    println!("{:26}{:>9}{:>12}{:>9}  result", "target", "seconds", "inputs", "edges");
    let mut all_hold = true;
    for ran in results {
        let inputs = ran.figure("stat::number_of_executed_units:");
        let result = match (ran.succeeded, inputs) {
            (true, 1..) => "nothing found".to_owned(),
            (true, 0) => "FAILED: it ran no input".to_owned(),
            (false, _) => format!("FAILED: see above, and fuzz/artifacts/{}", ran.target),
        };
        all_hold &= ran.succeeded && inputs > 0;
        println!("{:26}{:9}{inputs:12}{:9}  {result}", ran.target, ran.elapsed.as_secs(), ran.figure(" cov: "));
    }
    all_hold
}
