//! `at` on DWARF, on one core, beside the addr2line crate and blazesym.

use anyhow::{Result, ensure};
use xshell::cmd;

use super::Bench;
use super::measure::{Cost, Job};
use super::peers::report;
use super::stacks::{addresses, lines_of_addr2line, lines_of_json};

/// How the addresses reach each program.
#[derive(Clone, Copy)]
enum Feed {
    File,
    Pipe,
}

pub fn run(bench: &Bench<'_>) -> Result<()> {
    println!(
        "at --frames-only --json, on one core, with all output discarded; the median of {} runs in turn",
        bench.runs
    );
    let (mut costs, mut sizes) = (Vec::new(), Vec::new());
    for file in [bench.python()?, bench.own_debug_build()?] {
        let megabytes = bench.sh.current_dir().join(file).metadata()?.len() as f64 / 1e6;
        let (all, work) = (addresses(bench, file)?, format!("of a file of {megabytes:.0} MB"));
        costs.push(compare(bench, file, &all, Feed::File, &format!("at, 100,000 addresses {work}"))?);
        compare(bench, file, &all, Feed::Pipe, &format!("at, 100,000 addresses {work}, through a pipe"))?;
        compare(bench, file, &all[..1000], Feed::File, &format!("at, 1,000 addresses {work}"))?;
        compare(bench, file, &all[1..2], Feed::File, &format!("at, one address {work}"))?;
        sizes.push(megabytes);
    }
    let (size, time, memory) =
        (sizes[1] / sizes[0], costs[1].seconds / costs[0].seconds, costs[1].megabytes / costs[0].megabytes);
    println!("at, on a file {size:.1} times as large: {time:.1} times the time, {memory:.1} times the memory");
    Ok(())
}

/// Gives scopesmith's cost.
fn compare(bench: &Bench<'_>, file: &str, addresses: &[String], feed: Feed, work: &str) -> Result<Cost> {
    let Bench { sh, scopesmith, .. } = bench;
    let [addr2line, blazesym] = ["addr2line", "blazesym-json"].map(|name| crate::tools::dir().join("bin").join(name));
    sh.write_file("addresses", addresses.join("\n") + "\n")?;
    let job = |command, stdout| Job::new(command, Some("addresses"), stdout);
    let start: &[&str] = match feed {
        Feed::File => &["-c", "0"],
        Feed::Pipe => &["-c", "0", "sh", "-c", r#"cat | "$@""#, "sh"],
    };
    let [cost_of_ours, of_addr2line, of_blazesym] = bench.medians([
        &job(cmd!(sh, "taskset {start...} {scopesmith} at {file} --frames-only --json"), "ours"),
        &job(cmd!(sh, "taskset {start...} {addr2line} -afi -e {file}"), "of-addr2line"),
        &job(cmd!(sh, "taskset {start...} {blazesym} {file}"), "of-blazesym"),
    ])?;
    let ours = lines_of_json(&sh.read_file("ours")?)?;
    for (peer, cost, theirs) in [
        ("addr2line -afi", of_addr2line, lines_of_addr2line(&sh.read_file("of-addr2line")?)),
        ("blazesym", of_blazesym, lines_of_json(&sh.read_file("of-blazesym")?)?),
    ] {
        let count = addresses.len();
        ensure!([ours.len(), theirs.len()] == [count; 2], "{work}: {peer} or scopesmith left some unanswered");
        if let Some(index) = (0..count).find(|&index| ours[index] != theirs[index]) {
            let (address, ours, theirs) = (&addresses[index], &ours[index], &theirs[index]);
            anyhow::bail!("{work}: at {address} the lines are {ours:?}, and {peer} has {theirs:?}");
        }
        report(work, peer, [cost_of_ours, cost], &format!("depth and lines agree at all {count} addresses"));
    }
    Ok(cost_of_ours)
}
