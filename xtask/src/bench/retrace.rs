//! One trace against the mapping of a very large app.

use std::fmt::Write;

use anyhow::{Result, ensure};
use xshell::cmd;

use super::Bench;
use super::measure::Job;
use super::peers::report;

const MAPPING_BYTES: usize = 200 << 20;
const FRAMES: usize = 30;

/// Classes as R8 writes them, with three frames at each position. Gives how many there are.
fn mapping(text: &mut String) -> Result<usize> {
    let mut count = 0;
    while text.len() < MAPPING_BYTES {
        writeln!(text, "com.example.shop.Screen{count} -> a.c{count}:")?;
        writeln!(text, r#"# {{"id":"sourceFile","fileName":"Screen{count}.kt"}}"#)?;
        for (method, position) in (0..4).flat_map(|method| (1..=4).map(move |position| (method, position))) {
            for (name, lines) in
                [("measure", format!("{position}:{position}")), ("place", "20".into()), ("show", "30".into())]
            {
                writeln!(
                    text,
                    "    {position}:{position}:void {name}{method}(java.lang.String,int):{lines} -> m{method}"
                )?;
            }
        }
        count += 1;
    }
    Ok(count)
}

pub fn run(bench: &Bench<'_>) -> Result<()> {
    let (Bench { sh, scopesmith, .. }, mut text) = (bench, String::new());
    let classes = mapping(&mut text)?;
    // R8 states a hash, which scopesmith checks and the peers do not.
    let hash = cmd!(sh, "sha256sum").stdin(&text).quiet().read()?;
    sh.write_file("mapping", format!("# pg_map_hash: SHA-256 {}\n{text}", hash.trim_end_matches([' ', '-'])))?;
    let frame = |index: usize| format!("\tat a.c{}.m{}(SourceFile:2)\n", index * classes / FRAMES, index % 4);
    sh.write_file("trace", "java.lang.Error: one\n".to_owned() + &(0..FRAMES).map(frame).collect::<String>())?;
    let (jars, of_crate) = (crate::tools::dir().join("d8/*"), crate::tools::dir().join("bin/proguard-crate"));
    let ours = Job::new(cmd!(sh, "{scopesmith} retrace trace --mapping mapping"), None, "ours");
    for (peer, command) in [
        ("R8's Retrace", cmd!(sh, "java -cp {jars} com.android.tools.r8.retrace.Retrace mapping trace")),
        ("the proguard crate", cmd!(sh, "{of_crate} mapping trace")),
    ] {
        let costs = bench.medians([&ours, &Job::new(command, None, "theirs")])?;
        let (ours, theirs) = (sh.read_file("ours")?, sh.read_file("theirs")?);
        ensure!(ours.split_whitespace().eq(theirs.split_whitespace()), "{peer} prints\n{theirs}and scopesmith\n{ours}");
        report(
            "retrace, a mapping of 200 MB",
            peer,
            costs,
            &format!("both print the same {} lines", ours.lines().count()),
        );
    }
    Ok(())
}
