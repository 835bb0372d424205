//! The rows that have a peer. Each checks that the two agree before it reports a ratio.

use anyhow::{Context, Result, ensure};
use xshell::cmd;

use super::Bench;
use super::measure::{Cost, Job, numbers};
use super::stacks::{addresses, lines_of_addr2line, lines_of_json};

const PDB_COPIES: usize = 80;
const ROUND_TRIPS: u32 = 10_000;

pub fn report(work: &str, peer: &str, [ours, theirs]: [Cost; 2], agreement: &str) {
    let (speed, memory) = (theirs.seconds / ours.seconds, ours.megabytes / theirs.megabytes);
    println!(
        "{work}: {speed:.1} times as fast, in {memory:.2} of the memory\n  scopesmith: {ours}\n  {peer}: {theirs}\n  {agreement}"
    );
}

fn count_lines(text: &str, is_counted: impl Fn(&str) -> bool) -> usize {
    text.lines().filter(|line| is_counted(line.trim_start())).count()
}

/// Generated programs as clang builds them for Windows, linked over and over until the PDB is large.
fn large_pdb(bench: &Bench<'_>) -> Result<u64> {
    let Bench { sh, scopesmith, .. } = bench;
    sh.write_file(
        "keep.sh",
        r#""$@" && for last; do :; done && [ "$last" = --version ] || cp "$last" "$(mktemp XXXXXX.obj)""#,
    )?;
    let command = "sh keep.sh clang-22 --target=x86_64-pc-windows-msvc -O2";
    cmd!(sh, "{scopesmith} test-compiler --lang c --no-run --command {command} --cases 200")
        .quiet()
        .ignore_stdout()
        .run()?;
    let objects: Vec<_> = sh
        .read_dir(".")?
        .into_iter()
        .filter(|path| path.extension().is_some_and(|extension| extension == "obj"))
        .collect();
    let mut link =
        cmd!(sh, "lld-link-22 /debug /opt:noicf /nodefaultlib /dll /noentry /force:unresolved /out:large.exe");
    for (index, object) in objects.iter().cycle().take(PDB_COPIES * objects.len()).enumerate() {
        // With one name for all, every copy's records would describe the first copy's code.
        let (copy, names) = (format!("copy{index}.o"), cmd!(sh, "llvm-nm-22 -gUj {object}").quiet().read()?);
        let renames = names.lines().map(|name| format!("--redefine-sym={name}={name}.{index}"));
        cmd!(sh, "llvm-objcopy-22 {renames...} {object} {copy}").quiet().run()?;
        link = link.arg(copy);
    }
    link.arg("/base:0x140000000").quiet().ignore_stderr().run()?;
    cmd!(sh, "{scopesmith} lint large.pdb").quiet().ignore_stdout().run()?;
    Ok(sh.current_dir().join("large.pdb").metadata()?.len())
}

pub fn pdb(bench: &Bench<'_>) -> Result<()> {
    const IMAGE_BASE: u64 = 0x1_4000_0000;
    let (Bench { sh, scopesmith, .. }, megabytes) = (bench, large_pdb(bench)? >> 20);
    ensure!(megabytes >= 20, "the PDB has only {megabytes} MB");
    let (pdb_addr2line, all) = (crate::tools::dir().join("bin/pdb-addr2line"), addresses(bench, "large.pdb")?);
    for some in [&all[..], &all[1..2]] {
        let with_base = |offset: &String| Ok(format!("{:#x}\n", IMAGE_BASE + u64::from_str_radix(&offset[2..], 16)?));
        sh.write_file("offsets", some.join("\n") + "\n")?;
        sh.write_file("addresses", some.iter().map(with_base).collect::<Result<String>>()?)?;
        let ours = Job::new(cmd!(sh, "{scopesmith} at large.pdb --frames-only --json"), Some("offsets"), "ours");
        let of_crate = Job::new(cmd!(sh, "{pdb_addr2line} -afi -e large.pdb"), Some("offsets"), "theirs");
        let [of_scopesmith, of_crate] = bench.medians([&ours, &of_crate])?;
        ensure!(
            lines_of_json(&sh.read_file("ours")?)? == lines_of_addr2line(&sh.read_file("theirs")?),
            "some stack differs from pdb-addr2line's"
        );
        let work = format!("at, {} addresses of a PDB of {megabytes} MB", some.len());
        report(&work, "pdb-addr2line -afi", [of_scopesmith, of_crate], "depth and lines agree at all addresses");
        let of_llvm = bench.once(&Job::new(
            cmd!(sh, "timeout 60 llvm-symbolizer-22 --obj large.exe"),
            Some("addresses"),
            "theirs",
        ))?;
        report(
            &work,
            "llvm-symbolizer, stopped at 60 s",
            [of_scopesmith, of_llvm],
            "its answers are not compared, since it misreads some lines",
        );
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
    let help = cmd!(sh, "{scopesmith} encode --help").read()?;
    let listed = help.split_once("possible values:").and_then(|(_, rest)| rest.split(']').next());
    for format in listed.context("`encode --help` lists no formats")?.split(',').map(str::trim) {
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
    for (compiler, flag) in [("gcc -O0", None), ("clang-22 -O2", Some("--no-blame"))] {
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

/// The same campaign with and without blame. Both write each signature's report, and neither reduces.
pub fn blame(bench: &Bench<'_>) -> Result<()> {
    let Bench { sh, scopesmith, .. } = bench;
    for cases in ["300", "1000"] {
        let campaign = |flag: Option<&str>| {
            // Results that are there already would be set aside and tried again.
            let fresh = r#"rm -rf findings && exec "$@""#;
            let command = cmd!(
                sh,
                "sh -c {fresh} sh {scopesmith} test-compiler --lang c --command 'clang-22 -O2' --cases {cases} --no-reduce {flag...} --out findings"
            );
            Job::new(command, None, "ours")
        };
        let [without, with] = bench.medians([&campaign(Some("--no-blame")), &campaign(None)])?;
        ensure!(sh.read_file("ours")?.contains("c.wrong-value.simplifycfg."), "no pass was blamed");
        println!(
            "blame, {cases} programs with clang-22 -O2: {:.2} times as long: {with}, and without {without}",
            with.seconds / without.seconds
        );
    }
    Ok(())
}
