use std::fs;

use crate::{Sandbox, root};

const GOLDEN: &str = "golden/sub/a.cacao.scopes";
const RUN: &str = "conformance --root . --cases 0";

fn corpus() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("corpus/sub/a.case", fs::read(root().join("corpus/cacao/nested.case")).unwrap());
    sandbox.write(GOLDEN, fs::read(root().join("golden/cacao/nested.cacao.scopes")).unwrap());
    sandbox.run(RUN).has(0, "1 passed, 0 failed");
    sandbox
}

#[test]
fn one_changed_number_fails_with_a_diff_and_the_command_to_see_it_again() {
    let sandbox = corpus();
    sandbox.edit(GOLDEN, "from Shape.java:22", "from Shape.java:23");
    let ran = sandbox.run(RUN).has(1, "in main, pcs 0x80001010..0x80001014, frame 1:");
    sandbox
        .run(ran.reproduction())
        .has(1, "\n-    inline getX from Shape.java:23")
        .has(1, "\n+    inline getX from Shape.java:22");
    sandbox.run(&format!("{RUN} --bless")).has(0, "blessed");
    sandbox.ok(RUN);
}

#[test]
fn a_missing_an_orphaned_and_a_broken_golden_fail() {
    let sandbox = corpus();
    fs::rename(sandbox.path(GOLDEN), sandbox.path("golden/gone.cacao.scopes")).unwrap();
    sandbox.run(RUN).has(1, "a.cacao.scopes is missing").has(1, "gone.cacao.scopes is an orphan");
    sandbox.run(&format!("{RUN} --bless")).has(0, "removed");
    sandbox.edit(GOLDEN, "inline left", "inlined left");
    sandbox.run(RUN).has(1, "a.cacao.scopes:4:3: expected `inline`");
    sandbox.write("golden/notes.txt", "mine");
    sandbox.run(&format!("{RUN} --bless")).has(1, "notes.txt is an orphan");
    assert_eq!(sandbox.read("golden/notes.txt"), "mine");
}

#[test]
fn blessing_cannot_get_past_an_assertion() {
    for (from, to, complaint) in [
        ("inline getX at Point.java:31", "inline getX at Point.java:30", "-inline getX at Point.java:30"),
        ("-25 0x1040", "-24 0x1040", "the tables do not have these rows"),
        ("expect at probe 1", "expect at probe 1 copy 2", "probe 1 has 1 copies"),
        ("expect tables", "expect finding unknown-method\nexpect tables", "lint does not report unknown-method"),
        (
            "expect at probe 1",
            "expect somewhere\n  function main at Main.java:5\nexpect at probe 1",
            "no pc has this stack",
        ),
        ("Point.java:31", "Point.java:31 vars x", "-inline getX at Point.java:31 vars x"),
        ("expect tables", "expect dwarf tables", "would never be checked"),
    ] {
        let sandbox = corpus();
        sandbox.edit("corpus/sub/a.case", from, to);
        sandbox.run(&format!("{RUN} --bless")).has(1, complaint);
        assert!(sandbox.path(GOLDEN).exists());
    }
}

#[test]
fn a_run_that_checks_nothing_fails() {
    let sandbox = corpus();
    sandbox.run("conformance --cases 0").has(1, "no case was checked");
    sandbox.run("conformance --root . --filter nothing-like-this").has(1, "no case was checked");
    sandbox.run("conformance --faults --cases 0").has(1, "no fault was planted");
    sandbox.run("conformance --root golden").has(2, "there is no corpus folder");
}

#[test]
fn without_a_root_generated_cases_run_and_it_says_so() {
    Sandbox::new()
        .run("conformance --cases 5 --format cacao")
        .has(0, "No --root was given")
        .has(0, "5 passed, 0 failed")
        .has(0, "inline-call");
}

#[test]
fn a_format_may_not_excuse_more_cases_than_the_ceiling() {
    let (sandbox, run) = (Sandbox::new(), "conformance --cases 100 --format kotlin-legacy");
    sandbox.run(run).has(0, "duplicated whole");
    sandbox.run(&format!("{run} --max-inexpressible 0 --junit r.xml")).has(1, "above --max-inexpressible 0");
    assert!(sandbox.read("r.xml").contains("above --max-inexpressible 0"));
}

#[test]
fn every_judge_is_given_faults_and_harmless_changes() {
    let ran = Sandbox::new().run("conformance --faults --cases 7").has(0, "harmless changes passed");
    let by_judge = ran.stdout.split_once("By each judge").unwrap().1;
    for row in ["wrong-callee", "harmless-change"] {
        assert_eq!(by_judge.lines().find(|line| line.starts_with(row)).unwrap().matches('/').count(), 6);
    }
}
