//! The rows that have a peer. Each checks that the two agree before it reports a ratio.

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use xshell::cmd;

use super::Bench;
use super::measure::{Cost, Job, numbers};

const ADDRESSES: usize = 100_000;
const ROUND_TRIPS: u32 = 10_000;
const FORMATS: [&str; 7] = ["dwarf", "kotlin", "kotlin-legacy", "dex", "dex-legacy", "cacao", "ark"];

fn report(work: &str, peer: &str, [ours, theirs]: [Cost; 2], agreement: &str) {
    let (speed, memory) = (theirs.seconds / ours.seconds, ours.megabytes / theirs.megabytes);
    println!(
        "{work}: {speed:.1} times as fast, in {memory:.2} of the memory\n  scopesmith: {ours}\n  {peer}: {theirs}\n  {agreement}"
    );
}

fn count_lines(text: &str, is_counted: impl Fn(&str) -> bool) -> usize {
    text.lines().filter(|line| is_counted(line.trim_start())).count()
}

/// Addresses spread evenly over the line table's rows, in a scattered order.
fn addresses(bench: &Bench<'_>, file: &str) -> Result<Vec<String>> {
    let Bench { sh, scopesmith, .. } = bench;
    let dump = cmd!(sh, "{scopesmith} dump {file}").read()?;
    let starts: Vec<&str> =
        dump.lines().filter_map(|line| Some(line.strip_prefix("  line ")?.split_once("..")?.0)).collect();
    ensure!(starts.len() > ADDRESSES, "{file} has too few line rows");
    Ok((0..ADDRESSES).map(|index| starts[index * 7919 % ADDRESSES * starts.len() / ADDRESSES].to_owned()).collect())
}

/// Each address's lines, innermost frame first, from `addr2line -afi`.
fn peer_lines(text: &str) -> Vec<Vec<Option<u64>>> {
    let line =
        |place: &str| place.split(" (discriminator").next()?.rsplit(':').next()?.parse().ok().filter(|&line| line != 0);
    let answers = text.strip_prefix("0x").unwrap_or_default().split("\n0x");
    answers.map(|answer| answer.lines().skip(2).step_by(2).map(line).collect()).collect()
}

fn own_lines(text: &str) -> Result<Vec<Vec<Option<u64>>>> {
    let lines =
        |answer: Value| answer["frames"].as_array().into_iter().flatten().map(|frame| frame["line"].as_u64()).collect();
    text.lines().map(|answer| Ok(lines(serde_json::from_str(answer)?))).collect()
}

pub fn at(bench: &Bench<'_>) -> Result<()> {
    let (Bench { sh, scopesmith, .. }, file) = (bench, bench.python()?);
    let (addr2line, all) = (crate::tools::dir().join("bin/addr2line"), addresses(bench, file)?);
    sh.write_file("addresses", all.join("\n") + "\n")?;
    for (work, stdin, one) in
        [("at, 100,000 addresses", Some("addresses"), None), ("at, one address", None, all.get(1))]
    {
        let ours = Job::new(cmd!(sh, "{scopesmith} at {file} --frames-only --json {one...}"), stdin, "ours");
        let theirs = Job::new(cmd!(sh, "{addr2line} -afi -e {file} {one...}"), stdin, "theirs");
        let costs = bench.medians([&ours, &theirs])?;
        let (ours, theirs) = (own_lines(&sh.read_file("ours")?)?, peer_lines(&sh.read_file("theirs")?));
        let differing = ours.iter().zip(&theirs).filter(|(ours, theirs)| ours != theirs).count();
        ensure!(
            ours.len() == theirs.len() && differing == 0,
            "{work}: {differing} of {} stacks differ from addr2line's",
            ours.len()
        );
        report(work, "addr2line -afi", costs, &format!("depth and lines agree at all {} addresses", ours.len()));
    }
    Ok(())
}

pub fn dump(bench: &Bench<'_>) -> Result<()> {
    let (Bench { sh, scopesmith, .. }, file) = (bench, bench.python()?);
    let ours = Job::new(cmd!(sh, "{scopesmith} dump {file}"), None, "ours");
    let theirs = Job::new(cmd!(sh, "llvm-debuginfo-analyzer-22 --print=scopes,symbols {file}"), None, "theirs");
    let costs = bench.medians([&ours, &theirs])?;
    let ours = count_lines(&sh.read_file("ours")?, |line| line.starts_with("inline "));
    let theirs = count_lines(&sh.read_file("theirs")?, |line| line.contains("{InlinedFunction}"));
    ensure!(ours == theirs, "dump has {ours} inlined calls, and llvm-debuginfo-analyzer {theirs}");
    report("dump", "llvm-debuginfo-analyzer", costs, &format!("both list {ours} inlined calls"));
    Ok(())
}

/// The peer takes many minutes, so it runs once and is cut short. It checks other things, so there is no answer to compare.
pub fn lint(bench: &Bench<'_>) -> Result<()> {
    let (Bench { sh, scopesmith, .. }, file) = (bench, bench.python()?);
    let [lint, dump] = [("lint", "ours"), ("dump", "dumped")]
        .map(|(command, out)| Job::new(cmd!(sh, "{scopesmith} {command} {file}"), None, out));
    let [lint, dump] = bench.medians([&lint, &dump])?;
    let verify =
        bench.once(&Job::new(cmd!(sh, "timeout 100 llvm-dwarfdump-22 --verify --quiet {file}"), None, "theirs"))?;
    let beside_dump = format!("it takes {:.2} of the time of dump, {dump}", lint.seconds / dump.seconds);
    report("lint", "llvm-dwarfdump --verify, stopped at 100 s", [lint, verify], &beside_dump);
    Ok(())
}

pub fn jar(bench: &Bench<'_>) -> Result<()> {
    let (Bench { sh, scopesmith, .. }, jar) = (bench, bench.kotlin_stdlib()?);
    let entries = cmd!(sh, "unzip -Z1 {jar}").read()?;
    let classes =
        entries.lines().filter(|entry| !entry.starts_with("META-INF")).filter_map(|entry| entry.strip_suffix(".class"));
    let ours = Job::new(cmd!(sh, "{scopesmith} dump {jar}"), None, "ours");
    let theirs = Job::new(cmd!(sh, "javap -l -c -p -cp {jar} {classes...}"), None, "theirs");
    let costs = bench.medians([&ours, &theirs])?;
    let ours = count_lines(&sh.read_file("ours")?, |line| line.starts_with("function "));
    let theirs = count_lines(&sh.read_file("theirs")?, |line| line == "Code:");
    ensure!(ours == theirs, "dump has {ours} methods, and javap {theirs}");
    report(
        "dump of the Kotlin standard library",
        "javap -l -c -p",
        costs,
        &format!("both list {ours} methods with code"),
    );
    Ok(())
}

pub fn round_trips(bench: &Bench<'_>) -> Result<()> {
    let (Bench { sh, scopesmith, .. }, cases) = (bench, ROUND_TRIPS.to_string());
    println!("round trips a second on one core, with generating each case");
    for format in FORMATS {
        let run = cmd!(sh, "{scopesmith} conformance --cases {cases} --format {format}").env("RAYON_NUM_THREADS", "1");
        let [cost] = bench.medians([&Job::new(run, None, "ours")])?;
        let summary = sh.read_file("ours")?;
        let total = summary.lines().last().context("conformance printed nothing")?;
        ensure!(total.contains(" 0 failed"), "{format}: {total}");
        println!("  {format}: {:.0} ({total})", f64::from(ROUND_TRIPS) / cost.seconds);
    }
    Ok(())
}

/// Appends a command's CPU seconds to the file named first. GNU time would cut each figure down to a hundredth.
const TIMED: &str = r#"TIMEFORMAT='%3U %3S'; { time "${@:2}" 2>&3; } 3>&2 2>>"$1""#;

/// The compiler is timed inside the campaign, so both figures are for the very same sources.
pub fn test_compiler(bench: &Bench<'_>) -> Result<()> {
    let Bench { sh, scopesmith, .. } = bench;
    let log = sh.current_dir().join("compiler-usage");
    sh.write_file("timed.bash", TIMED)?;
    for (compiler, flag) in [("gcc -O0", None), ("clang-22 -O2", None), ("clang-22 -O2", Some("--no-blame"))] {
        sh.write_file(&log, "")?;
        let command = format!("bash timed.bash '{}' {compiler}", log.display());
        let campaign = cmd!(
            sh,
            "{scopesmith} test-compiler --lang c --command {command} --cases 200 --no-reduce {flag...} --out findings"
        );
        let whole = bench.once(&Job::new(campaign, None, "ours"))?.cpu_seconds;
        let alone: f64 = numbers(&sh.read_file(&log)?)?.iter().sum();
        sh.remove_path("findings")?;
        println!(
            "test-compiler, {compiler} {}: {:.1}% on top ({whole:.2} s of CPU, of which the compiler's is {alone:.2} s)",
            flag.unwrap_or_default(),
            100.0 * (whole / alone - 1.0)
        );
    }
    Ok(())
}
