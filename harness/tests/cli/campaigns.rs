//! A campaign's manners, with shell scripts for compilers.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process};

use crate::{SCOPESMITH, Sandbox};

const CRASHING: &str = r#"test-compiler --lang c --command "sh -c 'kill -SEGV $$'""#;

#[test]
fn shards_merge_and_their_findings_reduce() {
    let sandbox = Sandbox::new();
    for shard in 1..=2 {
        sandbox.run(&format!("{CRASHING} --cases 9 --no-reduce --shard {shard}/2 --out s{shard}")).has(1, "c.crash");
    }
    sandbox.run("merge s1 s2 --out all").has(1, "FAILED c.crash: crash in 9 of 9 cases");
    sandbox.run("reduce all/c.crash --command false").has(1, "does not reproduce");
    sandbox.ok("reduce all/c.crash");
    assert!(sandbox.read("all/c.crash/main.c").contains("void entry(void) {}"));

    sandbox.write("known", "c.crash\n");
    sandbox.run(&format!("{CRASHING} --cases 1 --known known --out all")).has(1, "known c.crash");
    assert!(sandbox.read("all/c.crash/finding.json").contains("\"reduced\": true"));
    sandbox.run("merge s1 s2 --out all --known known").has(1, "known c.crash").has(1, "no probe was checked");
}

#[test]
fn a_rerun_loses_no_reduction_and_no_file_of_the_users() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{CRASHING} --cases 1 --out found")).has(1, "c.crash");
    let reduced = sandbox.read("found/c.crash/finding.case");
    sandbox.write("found/c.crash/NOTES", "reported");
    sandbox.run(&format!("{CRASHING} --cases 2 --no-reduce --out found")).has(1, "c.crash");
    sandbox.run(&format!("{CRASHING} --cases 2 --no-reduce --out other")).has(1, "c.crash");
    sandbox.run("merge other --out found").has(1, "c.crash");
    assert_eq!(sandbox.read("found/c.crash/finding.case"), reduced);

    sandbox.run(&format!("{CRASHING} --timeout 9m --cases 1 --no-reduce --out found")).has(1, "c.crash");
    assert_eq!(sandbox.read("found/c.crash/earlier-1/finding.case"), reduced);
    assert_eq!(sandbox.read("found/c.crash/NOTES"), "reported");

    sandbox.run(&format!("{CRASHING} --cases 1 --out partly")).has(1, "c.crash");
    sandbox.edit("partly/c.crash/finding.json", r#""reduced": true"#, r#""reduced": false, "partly-reduced": true"#);
    sandbox.run(&format!("{CRASHING} --timeout 9m --cases 1 --no-reduce --out partly")).has(1, "c.crash");
    assert_eq!(sandbox.read("partly/c.crash/earlier-1/finding.case"), reduced);

    sandbox.write("mine/c.crash/README.md", "mine");
    sandbox.run(&format!("{CRASHING} --cases 1 --out mine")).has(2, "would overwrite");
}

#[test]
fn a_tool_that_cannot_start_is_no_finding() {
    let sandbox = Sandbox::new();
    sandbox.write("launcher", "exec ./real-tool \"$@\"");
    for command in ["test-compiler --lang c", "test-consumer --tool gdb"] {
        sandbox.run(&format!("{command} --command 'sh launcher' --cases 1")).has(2, "real-tool");
    }
}

#[test]
#[ignore = "needs gcc"]
fn a_campaign_that_lacks_a_shard_or_a_whole_kind_does_not_pass() {
    let sandbox = Sandbox::new();
    let run = |command: &str, rest: &str| {
        sandbox.run(&format!("test-compiler --lang c --command '{command}' --cases 8 --no-reduce --no-blame {rest}"))
    };
    run("gcc", "--shard 1/4 --out one").has(0, "2 passed");
    sandbox.run("merge one --out all --junit all.xml").has(1, "shards are missing: 2/4, 3/4");
    assert!(sandbox.read("all.xml").contains("shards are missing"));
    sandbox.ok("merge one --out all --partial");

    for mode in ["", "--no-run"] {
        run("gcc -g1", &format!("{mode} --out bare")).has(1, "FAILED all").has(1, "variables are lost");
        sandbox.run("merge bare --out all").has(1, "variables are lost");
        run("gcc -g1", &format!("{mode} --max-lost 100")).has(0, "8 passed");
    }
    let edited = |sed: &str| {
        format!(r#"[ "$1" = --version ] || gcc -g -dA -S "$3" -o - | sed -E '{sed}' | gcc -c -x assembler - -o "$5""#)
    };
    sandbox.write("no-lines", edited(r"s/0x[0-9a-f]+\t# DW_AT_call_line/0/"));
    run("sh no-lines", "--no-run").has(1, "inlined calls have no line");
    sandbox.write("no-frames", edited(r"s/0x1d\t# .TAG: DW_TAG_inlined_subroutine.*/0x7f/"));
    run("sh no-frames", "--no-run").has(1, "no inlined call is described");
    run("gcc -Og", "--max-lost 1").has(1, "above --max-lost 1");
    run("gcc -O0", "--max-lost 0").has(0, "8 passed");
}

#[test]
fn what_cannot_run_exits_with_2() {
    for arguments in ["test-compiler --lang c --command ./absent", "reduce absent", "merge absent --out all"] {
        Sandbox::new().run(arguments).has(2, "absent");
    }
}

#[test]
fn an_interruption_keeps_what_was_found() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(SCOPESMITH, &format!("{CRASHING} --time 1h --out found"));
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut notes = BufReader::new(child.stderr.take().unwrap()).lines();
    assert_eq!(notes.next().unwrap().unwrap(), "found c.crash");
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert!(sandbox.read("found/c.crash/README.md").contains("signal 11"));
    assert!(sandbox.read("found/summary.json").contains("\"interrupted\": true"));
}

#[test]
fn a_summary_replaces_no_other_file_and_outlives_a_command_that_cannot_start() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{CRASHING} --cases 1 --no-reduce --out found")).has(1, "c.crash");
    sandbox.write("summary.json", "{}");
    sandbox.run("merge found --out .").has(2, "would overwrite");
    sandbox.run(&format!("{CRASHING} --cases 1 --out .")).has(2, "would overwrite");
    assert_eq!(sandbox.read("summary.json"), "{}");

    sandbox.run("test-compiler --lang c --command ./absent --out found").has(2, "absent");
    sandbox.run("merge found --out all").has(1, "c.crash");
}

#[test]
fn a_finding_that_shows_only_once_is_said_to() {
    let once = "case $0 in --version) exit;; esac; mkdir seen && kill -SEGV $$";
    let ran = Sandbox::new().run(&format!("test-compiler --lang c --cases 1 --command \"sh -c '{once}'\""));
    assert!(ran.has(1, "FAILED c.crash").stderr.contains("c.crash did not show again"));
}

#[test]
#[ignore = "needs gcc"]
fn a_baseline_fails_only_what_got_worse() {
    let sandbox = Sandbox::new();
    let lie = r#"[ "$1" = --version ] || gcc -g -dA -S "$2" -o - | sed '/# DW_OP_fbreg/{n;s/-24$/-20/}' | gcc -x assembler - -o "$4""#;
    sandbox.write("liar.sh", lie);
    let run = |command: &str, rest: &str| {
        sandbox.run(&format!(
            "test-compiler --lang c --command '{command}' --skip instructions --no-reduce --no-blame {rest}"
        ))
    };
    run("gcc -O0", "--seed 5 --cases 8 --out sound").has(0, "8 passed");
    run("gcc -O0", "--baseline sound --out same").has(0, "8 passed");
    run("gcc -Og", "--baseline sound --out lossy").has(1, "newly lost: ").has(1, "seed 6: ");
    run("gcc -O0", "--baseline lossy --out better")
        .has(0, "8 passed")
        .has(0, "gained in 8 programs")
        .has(0, " and 0 newly lost");
    run("gcc -Og", "--baseline sound --accept-net-gain").has(1, "more are lost");
    run("sh liar.sh", "--baseline sound --out wrong").has(1, "became wrong: c.wrong-value");
    run("sh liar.sh", "--baseline wrong --out still").has(0, "known c.wrong-value");
    run("gcc -O0", "--baseline wrong --out mended").has(0, " fixed and 0 became wrong");
    let summary: serde_json::Value = serde_json::from_str(&sandbox.read("mended/summary.json")).unwrap();
    assert_eq!(summary["baseline"]["fixed"][0]["items"][0], "c.wrong-value");

    run("gcc -O0", "--baseline sound --cases 9").has(2, "did not try seed 13");
    run("gcc -O0", "--baseline sound --size 5").has(2, "--size");
    run("gcc -O0", "--baseline sound --no-run").has(2, "--no-run");
    run("gcc -O0", "--baseline absent").has(2, "absent");
}
