//! `at` on DWARF, on one core, beside the addr2line crate and blazesym.

use anyhow::{Result, ensure};
use xshell::cmd;

use super::Bench;
use super::measure::{Cost, Job};
use super::peers::report;
use super::stacks::{addresses, lines_of_addr2line, lines_of_json};

pub fn run(bench: &Bench<'_>) -> Result<()> {
    let (mut costs, mut sizes) = (Vec::new(), Vec::new());
    for file in [bench.python()?, bench.own_debug_build()?] {
        let megabytes = bench.sh.current_dir().join(file).metadata()?.len() as f64 / 1e6;
        let (all, work) = (addresses(bench, file)?, format!("of a file of {megabytes:.0} MB"));
        costs.push(compare(bench, file, &all, &format!("at, 100,000 addresses {work}"))?);
        compare(bench, file, &all[1..2], &format!("at, one address {work}"))?;
        sizes.push(megabytes);
    }
    let (size, time, memory) =
        (sizes[1] / sizes[0], costs[1].seconds / costs[0].seconds, costs[1].megabytes / costs[0].megabytes);
    println!("at, on a file {size:.1} times as large: {time:.1} times the time, {memory:.1} times the memory");
    Ok(())
}

/// Gives scopesmith's cost.
fn compare(bench: &Bench<'_>, file: &str, addresses: &[String], work: &str) -> Result<Cost> {
    let Bench { sh, scopesmith, .. } = bench;
    let [addr2line, blazesym] = ["addr2line", "blazesym-json"].map(|name| crate::tools::dir().join("bin").join(name));
    sh.write_file("addresses", addresses.join("\n") + "\n")?;
    let job = |command, stdout| Job::new(command, Some("addresses"), stdout);
    let [own, of_addr2line, of_blazesym] = bench.medians([
        &job(cmd!(sh, "taskset -c 0 {scopesmith} at {file} --frames-only --json"), "ours"),
        &job(cmd!(sh, "taskset -c 0 {addr2line} -afi -e {file}"), "of-addr2line"),
        &job(cmd!(sh, "taskset -c 0 {blazesym} {file}"), "of-blazesym"),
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
        report(work, peer, [own, cost], &format!("depth and lines agree at all {count} addresses"));
    }
    Ok(own)
}
