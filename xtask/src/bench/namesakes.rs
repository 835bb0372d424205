//! Shows how time grows when ten times as many things share one name.

use anyhow::{Result, ensure};
use xshell::cmd;

use super::Bench;
use super::measure::Job;

pub fn run(bench: &Bench<'_>) -> Result<()> {
    functions(bench)?;
    ranges(bench)
}

fn report(work: &str, bench: &Bench<'_>, [small, large]: &[Job; 2]) -> Result<()> {
    let [small, large] = bench.medians([small, large])?;
    println!("{work}: {:.1} times the time; from {small} to {large}", large.seconds / small.seconds);
    Ok(())
}

/// A symbol file whose functions all have one name, and each a call from a line of its own.
fn functions(bench: &Bench<'_>) -> Result<()> {
    let Bench { sh, scopesmith, .. } = bench;
    let function = |index: usize| {
        let (address, line) = (16 * index, index + 1);
        format!("FUNC {address:x} 10 0 run(Type{index})\nINLINE 0 {line} 0 0 {address:x} 4\n{address:x} 10 7 0\n")
    };
    let counts = [3_000, 30_000];
    for count in counts {
        let functions: String = (0..count).map(function).collect();
        let text = format!("MODULE Linux x86_64 0 a\nFILE 0 a.cc\nINLINE_ORIGIN 0 step()\n{functions}");
        sh.write_file(format!("{count}.sym"), &text)?;
        sh.write_file(format!("{count}-older.sym"), text.replace("step()", "walk()"))?;
        let (older, golden) = (format!("{count}-older.sym"), format!("{count}-older.scopes"));
        cmd!(sh, "{scopesmith} check {older} --golden {golden} --bless").quiet().ignore_stdout().run()?;
    }
    for (work, preparation) in
        [("with no golden", "rm -f golden"), ("over a golden that differs", "cp $1-older.scopes golden")]
    {
        let script = format!(r#"{preparation} && exec "$0" check $1.sym --golden golden --bless"#);
        let jobs = counts
            .map(|count| count.to_string())
            .map(|count| Job::new(cmd!(sh, "sh -c {script} {scopesmith} {count}"), None, "ours"));
        report(&format!("check --bless {work}, from 3,000 functions of one name to 30,000"), bench, &jobs)?;
        ensure!(sh.read_file("golden")?.matches("inline step").count() == counts[1], "the golden lacks functions");
    }
    Ok(())
}

/// One method with many ranges, and a trace with a frame in each.
fn ranges(bench: &Bench<'_>) -> Result<()> {
    let Bench { sh, scopesmith, .. } = bench;
    let (counts, mut jobs) = ([5_000, 50_000], Vec::new());
    for count in counts {
        let (mapping, trace) = (format!("{count}.map"), format!("{count}.trace"));
        let ranges: String = (1..=count).map(|at| format!("    {at}:{at}:void run():{0}:{0} -> a\n", at + 9)).collect();
        let frames: String = (1..=count).map(|at| format!("\tat a.a(SourceFile:{at})\n")).collect();
        sh.write_file(&mapping, format!("app.Main -> a:\n{ranges}"))?;
        sh.write_file(&trace, format!("java.lang.Error\n{frames}"))?;
        jobs.push(Job::new(cmd!(sh, "{scopesmith} retrace {trace} --mapping {mapping}"), None, "ours"));
    }
    let Ok(jobs) = jobs.try_into() else { unreachable!("there are two counts") };
    report("retrace, from 5,000 frames and ranges to 50,000", bench, &jobs)?;
    ensure!(
        sh.read_file("ours")?.matches("app.Main.run(Main.java:").count() == counts[1],
        "some frames are not restored"
    );
    Ok(())
}
