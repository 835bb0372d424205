//! A campaign's manners, through the command line, with shell scripts for compilers.
#![cfg(unix)]

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

const CRASHES: &str = "sh -c 'kill -SEGV $$'";

fn scopesmith(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_scopesmith"));
    command.current_dir(folder).args(shlex::split(arguments).unwrap());
    command
}

fn run(folder: &Path, arguments: &str) -> (Option<i32>, String) {
    let output = scopesmith(folder, arguments).output().unwrap();
    (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[test]
fn shards_merge_and_their_findings_reduce() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &str| run(folder.path(), arguments);
    for shard in 1..=2 {
        let flags = format!("--cases 9 --no-reduce --shard {shard}/2 --out s{shard}");
        assert_eq!(run(&format!("test-compiler --lang c --command \"{CRASHES}\" {flags}")).0, Some(1));
    }
    let (status, text) = run("merge s1 s2 --out all");
    assert!(status == Some(1) && text.contains("FAILED c.crash: crash in 9 of 9 cases"), "{text}");
    assert_eq!(run("reduce all/c.crash --command false").0, Some(1));
    assert_eq!(run("reduce all/c.crash").0, Some(0));
    let source = std::fs::read_to_string(folder.path().join("all/c.crash/main.c")).unwrap();
    assert!(source.contains("void entry(Path path1) {}"), "{source}");

    std::fs::write(folder.path().join("known"), "c.crash\n").unwrap();
    let (status, text) = run("merge s1 s2 --out all --known known");
    assert!(status == Some(1) && text.contains("known c.crash") && text.contains("no probe was checked"), "{text}");
}

#[test]
fn what_cannot_run_exits_with_2() {
    let folder = tempfile::tempdir().unwrap();
    for arguments in ["test-compiler --lang c --command ./absent", "reduce absent", "merge absent --out all"] {
        let (status, text) = run(folder.path(), arguments);
        assert!(status == Some(2) && text.contains("absent"), "{text}");
    }
}

#[test]
fn an_interruption_keeps_what_was_found() {
    let folder = tempfile::tempdir().unwrap();
    let arguments = format!("test-compiler --lang c --command \"{CRASHES}\" --time 1h --out found");
    let mut child = scopesmith(folder.path(), &arguments).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut notes = BufReader::new(child.stderr.take().unwrap()).lines();
    assert_eq!(notes.next().unwrap().unwrap(), "found c.crash");
    rustix::process::kill_process(rustix::process::Pid::from_child(&child), rustix::process::Signal::INT).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert!(folder.path().join("found/c.crash/README.md").exists());
    let summary = std::fs::read_to_string(folder.path().join("found/summary.json")).unwrap();
    assert!(summary.contains("\"interrupted\": true"));
}
