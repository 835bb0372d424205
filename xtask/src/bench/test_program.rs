//! `test-program` on a short and a long run of Lua. It has no peer, so it is held to its own time on the short run.

use anyhow::{Context, Result, ensure};
use xshell::cmd;

use super::Bench;
use super::measure::Job;
use crate::programs::{build, driver};

/// About a million instructions, and a hundred times as many.
const ROUNDS: [&str; 2] = ["2", "800"];

pub fn run(bench: &Bench<'_>) -> Result<()> {
    let (Bench { sh, scopesmith, compilers, .. }, script) = (bench, driver("work.lua"));
    for compiler in compilers.both() {
        let ([program, reference], mut seconds) = (build(sh, "lua", compiler)?, Vec::new());
        for rounds in ROUNDS {
            let test = cmd!(
                sh,
                "{scopesmith} test-program {program} --reference {reference} --out findings -- {script} {rounds}"
            );
            let alone = Job::new(cmd!(sh, "{program} {script} {rounds}"), None, "alone");
            let [ours, alone] = bench.medians([&Job::new(test, None, "ours"), &alone])?;
            let wrong =
                sh.read_file("ours")?.lines().filter(|line| line.starts_with("FAILED program.wrong-value.")).count();
            ensure!(wrong > 0, "no wrong variable was found in Lua from {}", compiler.1);
            let millions = instructions(bench, &program, &script, rounds)? / 1e6;
            println!("test-program, Lua from {} -O2, {millions:.1} million instructions: {ours}", compiler.0);
            println!("  wrong variables: {wrong}; the program alone: {alone}");
            seconds.push(ours.seconds);
        }
        println!("  the long run takes {:.1} times as long to check", seconds[1] / seconds[0]);
    }
    Ok(())
}

fn instructions(Bench { sh, .. }: &Bench<'_>, program: &str, script: &str, rounds: &str) -> Result<f64> {
    // Debian's valgrind gives up on some of DWARF 5.
    cmd!(sh, "strip {program} -o stripped").quiet().run()?;
    let counted = cmd!(sh, "valgrind --tool=callgrind --callgrind-out-file=/dev/null ./stripped {script} {rounds}");
    let messages = counted.quiet().output().context("this row needs valgrind, to count instructions")?.stderr;
    let messages = String::from_utf8_lossy(&messages);
    let count = messages.lines().find_map(|line| line.split_once("Collected :")?.1.trim().parse().ok());
    count.context("valgrind gave no count")
}
