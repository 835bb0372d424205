//! Development tasks. They only start programs: the product's logic is in `harness`.

mod bench;
mod coverage;
mod fixtures;
mod fuzz;
mod programs;
mod tools;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Context, Result};
use clap::Parser;
use xshell::{Shell, cmd};

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about = "Development tasks of scopesmith")]
enum Task {
    /// Check the corpus and generated cases in every format. Takes the flags of `scopesmith conformance`.
    #[command(disable_help_flag = true)]
    Conformance {
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        flags: Vec<OsString>,
    },
    /// Share a stretch of time among the fuzz targets.
    Fuzz(fuzz::Args),
    /// Measure how much of its module each fuzz target's inputs reach.
    Coverage {
        /// Only these targets.
        targets: Vec<String>,
    },
    /// Measure speed and memory beside other tools.
    Bench(bench::Args),
    /// Build real programs, such as Lua and SQLite, and run test-program on them.
    Programs(programs::Args),
    /// Run everything that CI runs.
    Ci,
    /// Install the outside tools that the ignored tests need (Debian 12).
    Setup,
    /// Rebuild the compilers' outputs in corpus/ from their sources.
    Fixtures {
        /// Only this group.
        #[arg(value_parser = fixtures::GROUPS.map(|(name, _)| name))]
        group: Option<String>,
    },
}

fn main() -> ExitCode {
    run(Task::parse()).unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::from(2)
    })
}

fn run(task: Task) -> Result<ExitCode> {
    let sh = Shell::new()?;
    sh.change_dir(root());
    match task {
        Task::Conformance { flags } => {
            let profile = sh.var("SCOPESMITH_PROFILE").unwrap_or_else(|_| profile_for(&flags).to_owned());
            let mut command = Command::new(build_scopesmith(&sh, &profile)?);
            command.arg("conformance").args(&flags);
            if !flags.iter().any(|flag| flag.to_string_lossy().starts_with("--root")) {
                let is_here = std::env::current_dir().is_ok_and(|here| here == root());
                command.arg("--root").arg(if is_here { ".".into() } else { root() });
            }
            return exit_like(&mut command);
        }
        Task::Fuzz(args) => return Ok(if args.run(&sh)? { ExitCode::SUCCESS } else { ExitCode::FAILURE }),
        Task::Coverage { targets } => coverage::run(&sh, targets)?,
        Task::Bench(args) => args.run(&sh)?,
        Task::Programs(args) => args.run(&sh)?,
        Task::Ci => return exit_like(Command::new("bash").arg(root().join(".ci/run"))),
        Task::Setup => tools::setup(&sh)?,
        Task::Fixtures { group } => fixtures::build(&sh, group.as_deref())?,
    }
    Ok(ExitCode::SUCCESS)
}

/// Optimising takes minutes, which only a long run wins back.
fn profile_for(flags: &[OsString]) -> &'static str {
    const MAX_UNOPTIMISED_CASES: u64 = 5000;
    let words: Vec<&str> = flags.iter().filter_map(|flag| flag.to_str()).flat_map(|flag| flag.split('=')).collect();
    let number_after = |name: &str| words.windows(2).find(|pair| pair[0] == name)?[1].parse::<u64>().ok();
    // Planting faults in a case, or making it large, takes many times as long as one round trip.
    let is_slow = words.contains(&"--faults") || words.contains(&"--size");
    let cases = number_after("--cases").unwrap_or(1000).saturating_mul(if is_slow { 20 } else { 1 });
    if cases > MAX_UNOPTIMISED_CASES { "release" } else { "dev" }
}

fn exit_like(command: &mut Command) -> Result<ExitCode> {
    let status = command.status().with_context(|| format!("cannot run {command:?}"))?;
    Ok(ExitCode::from(status.code().and_then(|code| u8::try_from(code).ok()).unwrap_or(2)))
}

/// The workspace's folder. Cargo's variable is read when the task runs, so a moved checkout works.
fn root() -> PathBuf {
    let of_xtask = std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_else(|| env!("CARGO_MANIFEST_DIR").into());
    Path::new(&of_xtask).parent().map(Path::to_owned).unwrap_or_default()
}

/// Builds the binary in that profile and gives its path.
fn build_scopesmith(sh: &Shell, profile: &str) -> Result<PathBuf> {
    let mut build = Command::from(cmd!(
        sh,
        "cargo build --profile {profile} --package scopesmith --message-format json-render-diagnostics"
    ));
    let output = build.stderr(std::process::Stdio::inherit()).output().context("cannot run cargo")?;
    anyhow::ensure!(output.status.success(), "scopesmith does not build");
    let executable =
        |line: &str| Some(PathBuf::from(serde_json::from_str::<serde_json::Value>(line).ok()?["executable"].as_str()?));
    String::from_utf8_lossy(&output.stdout).lines().find_map(executable).context("cargo built no executable")
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_a_long_run_is_optimised() {
        let profile = |flags: &str| super::profile_for(&Vec::from_iter(flags.split_whitespace().map(Into::into)));
        assert_eq!(["", "--bless --cases 5000", "--faults --cases 40"].map(profile), ["dev"; 3]);
        assert_eq!(["--cases=5001", "--faults", "--size 500"].map(profile), ["release"; 3]);
    }
}
