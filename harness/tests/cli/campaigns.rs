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
fn only_a_finished_campaign_has_a_summary_and_it_replaces_no_other_file() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{CRASHING} --cases 1 --no-reduce --out found")).has(1, "c.crash");
    sandbox.write("summary.json", "{}");
    sandbox.run("merge found --out .").has(2, "would overwrite");
    sandbox.run(&format!("{CRASHING} --cases 1 --out .")).has(2, "would overwrite");
    assert_eq!(sandbox.read("summary.json"), "{}");

    sandbox.run("test-compiler --lang c --command ./absent --out found").has(2, "absent");
    sandbox.run("merge found --out all").has(2, "summary.json");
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
        sandbox.run(&format!("test-compiler --lang c --command '{command}' --no-reduce --no-blame {rest}"))
    };
    run("gcc -O0", "--seed 5 --cases 8 --out sound").has(0, "8 passed");
    run("gcc -O0", "--baseline sound --out same").has(0, "8 passed");
    run("gcc -Og", "--baseline sound --out lossy").has(1, "newly lost: ").has(1, "seed 6: ");
    run("gcc -O0", "--baseline lossy --out better").has(0, "8 passed");
    run("sh liar.sh", "--baseline sound --out wrong").has(1, "became wrong: c.wrong-value");
    run("sh liar.sh", "--baseline wrong --out still").has(0, "known c.wrong-value");

    run("gcc -O0", "--baseline sound --cases 9").has(2, "did not try seed 13");
    run("gcc -O0", "--baseline sound --size 5").has(2, "--size");
    run("gcc -O0", "--baseline sound --no-run").has(2, "--no-run");
    run("gcc -O0", "--baseline absent").has(2, "absent");
}
