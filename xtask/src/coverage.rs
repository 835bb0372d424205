//! Measures how much of its own module each fuzz target's inputs reach.

use std::path::Path;

use anyhow::{Context, Result};
use xshell::{Shell, cmd};

use crate::fuzz;

/// The sources under `harness/src` that a target aims at. A format's own target needs no entry.
fn aim(target: &str) -> Vec<String> {
    let listed: &[&str] = match target {
        "cross_format" => &["program/generate.rs", "program/lower.rs", "program/layout.rs", "round_trip/cross.rs"],
        "decode_archive" => &["container/zip.rs", "format/archive.rs", "format/members.rs"],
        "parse_case" => &["program/text", "program/validate.rs"],
        "parse_golden" => &["model/parse.rs", "text"],
        "parse_trace" => &["retrace", "format/r8/read/retrace.rs", "format/kotlin/read/stack_traces.rs"],
        _ => {
            let (half, rest) = target.strip_prefix("decode_").map_or(("write", target), |rest| ("read", rest));
            let folder = match rest.trim_start_matches("round_trip_").trim_end_matches("_legacy") {
                "class" | "dex" => "kotlin",
                other => other,
            };
            let module = format!("format/{folder}/{half}");
            let is_folder = crate::root().join("harness/src").join(&module).is_dir();
            return vec![if is_folder { module } else { module + ".rs" }];
        }
    };
    listed.iter().map(|&path| path.into()).collect()
}

/// Replays each target's seeds and grown corpus in a build that counts lines.
pub fn run(sh: &Shell, asked: Vec<String>) -> Result<()> {
    let folder = Path::new("target/coverage");
    let build = cmd!(sh, "cargo build --package scopesmith --example replay --target-dir {folder}");
    build
        .env("RUSTFLAGS", "-C instrument-coverage")
        .env("LLVM_PROFILE_FILE", sh.current_dir().join(folder).join("build.profraw"))
        .run()?;
    let (replay, raw, merged) =
        (folder.join("debug/examples/replay"), folder.join("replay.profraw"), folder.join("replay.profdata"));
    println!("{:26}{:>13}{:>7}  module", "target", "lines", "");
    for target in fuzz::targets(sh, asked)? {
        let corpora: Vec<_> = fuzz::corpora(&target).into_iter().filter(|corpus| sh.path_exists(corpus)).collect();
        cmd!(sh, "{replay} {target} {corpora...}").env("LLVM_PROFILE_FILE", &raw).quiet().ignore_stdout().run()?;
        cmd!(sh, "llvm-profdata-22 merge {raw} -o {merged}").quiet().run()?;
        let sources = aim(&target).into_iter().map(|source| Path::new("harness/src").join(source));
        let report = cmd!(sh, "llvm-cov-22 export --summary-only {replay} --instr-profile {merged} {sources...}")
            .ignore_stderr()
            .read()?;
        let report: serde_json::Value = serde_json::from_str(&report)?;
        let lines = &report["data"][0]["totals"]["lines"];
        let percent = lines["percent"].as_f64().context("llvm-cov gave no line total")?;
        println!(
            "{target:26}{:>13}{percent:6.0}%  {}",
            format!("{}/{}", lines["covered"], lines["count"]),
            aim(&target).join(", ")
        );
    }
    Ok(())
}
