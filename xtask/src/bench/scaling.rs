//! Shows how time and memory grow when the input is ten times as large, and `check`'s memory on a large binary.

use anyhow::{Result, ensure};
use xshell::cmd;

use super::Bench;
use super::measure::Job;

/// Makes an input of that scale under that name.
type Make = fn(&Bench<'_>, usize, &str) -> Result<()>;

pub fn run(bench: &Bench<'_>) -> Result<()> {
    let Bench { sh, scopesmith, .. } = bench;
    let inputs: [(&str, Make); 4] =
        [("a binary", binary), ("a jar", jar), ("one function", one_function), ("a mapping", mapping)];
    for (input, make) in inputs {
        make(bench, 1, "small")?;
        make(bench, 10, "large")?;
        let [small, large] =
            ["small", "large"].map(|file| sh.read_binary_file(file).map(|bytes| bytes.len() as f64 / 1e6));
        println!("scaling, {input}: from {:.1} MB to {:.1} MB", small?, large?);
        for file in ["small", "large"] {
            cmd!(sh, "{scopesmith} check {file} --golden {file}.scopes --bless").quiet().ignore_stdout().run()?;
        }
        for command in ["dump", "lint", "check"] {
            let [small, large] = ["small", "large"].map(|file| {
                let golden = format!("--golden={file}.scopes");
                let flags: &[&str] = if command == "check" { &[&golden, "--allow-missing"] } else { &[] };
                Job::new(cmd!(sh, "{scopesmith} {command} {file} {flags...}"), None, "ours")
            });
            let [small, large] = bench.medians([&small, &large])?;
            let (time, memory) = (large.seconds / small.seconds, large.megabytes / small.megabytes);
            println!("  {command}: {time:.1} times the time, {memory:.1} times the memory; from {small} to {large}");
        }
    }
    check_memory(bench)
}

/// `check`'s peak memory in each mode: as it blesses, as it passes, and as it fails in every function that has a variable.
fn check_memory(bench: &Bench<'_>) -> Result<()> {
    let Bench { sh, scopesmith, .. } = bench;
    binary(bench, 10, "large")?;
    let megabytes = std::fs::metadata(sh.current_dir().join("large"))?.len() as f64 / 1e6;
    println!(
        "check on a binary of {megabytes:.0} MB: the peak resident memory of one run, by GNU time, with mapped pages"
    );
    for mode in [None, Some("--allow-missing"), Some("--block-lines"), Some("--exact")] {
        let measure = |flag: Option<&str>, verdict: &str| {
            let command = cmd!(sh, "{scopesmith} check large --golden mode.scopes {mode...} {flag...}");
            let cost = bench.once(&Job::new(command, None, "ours"))?;
            ensure!(sh.read_file("ours")?.starts_with(verdict), "check did not say `{verdict}`");
            anyhow::Ok(cost)
        };
        sh.remove_path("mode.scopes")?;
        let (blessing, passing) = (measure(Some("--bless"), "blessed")?, measure(None, "ok")?);
        cmd!(sh, "sed --in-place 's/ var / var renamed_/' mode.scopes").quiet().run()?;
        let (failing, blessing_again) = (measure(None, "FAILED")?, measure(Some("--bless"), "blessed")?);
        println!(
            "  {}: passing {passing}; failing {failing}; --bless {blessing}; --bless over another golden {blessing_again}",
            mode.unwrap_or("default")
        );
    }
    Ok(())
}

/// Many copies of one unit that gcc compiled, each with code of its own.
fn binary(Bench { sh, scopesmith, .. }: &Bench<'_>, scale: usize, name: &str) -> Result<()> {
    cmd!(sh, "{scopesmith} gen --seed 1 --size 2000 --emit c -o unit.c").quiet().run()?;
    cmd!(sh, "gcc -g -O2 -c unit.c").quiet().run()?;
    let copies = vec!["unit.o"; 100 * scale];
    Ok(cmd!(sh, "gcc -Wl,--allow-multiple-definition {copies...} -o {name}").quiet().run()?)
}

fn jar(bench: &Bench<'_>, scale: usize, name: &str) -> Result<()> {
    let (sh, stdlib) = (bench.sh, bench.kotlin_stdlib()?);
    for copy in (0..scale).map(|copy| format!("classes/{copy}")) {
        sh.create_dir(&copy)?;
        cmd!(sh, "unzip -qo {stdlib} -d {copy}").quiet().run()?;
    }
    Ok(cmd!(sh, "jar --create --no-manifest --file {name} -C classes .").quiet().run()?)
}

/// Classes that each have an `invoke`, with another's inlined in it, as Kotlin's lambdas do.
fn mapping(Bench { sh, .. }: &Bench<'_>, scale: usize, name: &str) -> Result<()> {
    let class = |index: usize| {
        let inlined = format!("  1:1:void app.C{}.invoke():7:7 -> a\n", index / 2);
        format!("app.C{index} -> c{index}:\n{inlined}  1:1:void invoke():9 -> a\n")
    };
    Ok(sh.write_file(name, (0..10_000 * scale).map(class).collect::<String>())?)
}

fn one_function(Bench { sh, scopesmith, .. }: &Bench<'_>, scale: usize, name: &str) -> Result<()> {
    let calls = "call leaf(1)\nblock {\nlet x = 2\ncall leaf(x)\n}\n".repeat(5000 * scale);
    sh.write_file(
        "one.case",
        format!("scopesmith case 1\nfile a.c\ninline fn leaf(n) {{\nwork n\n}}\nfn main() {{\n{calls}}}\n"),
    )?;
    Ok(cmd!(sh, "{scopesmith} encode one.case --format dwarf -o {name}").quiet().run()?)
}
