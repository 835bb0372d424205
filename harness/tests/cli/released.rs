//! What users stored with a release must open in every later one. Never rewrite the files in `tests/released`.
//!
//! The corpus and its goldens are such files too, of version 1.

use std::fs;

use walkdir::WalkDir;

use crate::{Sandbox, root};

pub fn released() -> Sandbox {
    let (sandbox, folder) = (Sandbox::new(), root().join("harness/tests/released"));
    for path in WalkDir::new(&folder).into_iter().map(|entry| entry.unwrap().into_path()).filter(|path| path.is_file())
    {
        sandbox.write(path.strip_prefix(&folder).unwrap().to_str().unwrap(), fs::read(&path).unwrap());
    }
    sandbox
}

#[test]
fn a_summary_and_a_finding_of_version_1_open_whole() {
    let sandbox = released();
    sandbox
        .run("merge campaign-1 --out all")
        .has(1, "entry stands at program.h:7")
        .has(1, "3 probes wrong")
        .has(1, "--generation 1");
    for file in ["main.c", "probe.h", "program.h", "util.h", "finding.case"] {
        let [old, new] = ["campaign-1", "all"].map(|out| format!("{out}/c.wrong-call-line.in-function/{file}"));
        assert_eq!(sandbox.read(&old), sandbox.read(&new));
    }
    sandbox.run("report campaign-1 --html all.html").has(1, "liar.sh");
}

#[cfg(unix)]
#[test]
#[ignore = "needs gcc"]
fn a_finding_of_version_1_reduces() {
    released().run("reduce campaign-1/c.wrong-call-line.in-function").has(0, "reduced to: inline-call, probe");
}

#[test]
fn records_of_version_1_open_whole() {
    let sandbox = released();
    sandbox.run("merge records-1 --out all").has(0, "2 passed");
    assert_eq!(sandbox.read("all/programs.jsonl"), sandbox.read("records-1/programs.jsonl"));
}

#[test]
fn a_case_of_version_2_opens_whole_and_can_be_encoded() {
    let sandbox = released();
    let lines = |text: String| -> Vec<String> {
        let bare = text.lines().map(|line| line.trim_start_matches(|first: char| first == ' ' || first.is_numeric()));
        bare.filter(|line| !line.is_empty()).map(String::from).collect()
    };
    assert_eq!(lines(sandbox.ok("gen --case computing-2.case")), lines(sandbox.read("computing-2.case")));
    sandbox.ok("encode computing-2.case --format dwarf -o a.out");
    assert!(sandbox.ok("dump a.out").contains("bump"));
}

#[test]
fn a_case_of_version_3_opens_whole_and_can_be_encoded() {
    let sandbox = released();
    let printed = sandbox.ok("gen --case nonlocal-3.case");
    assert!(printed.starts_with("scopesmith case 3") && printed.contains("object {") && printed.contains("return"));
    sandbox.ok("encode nonlocal-3.case --format kotlin -o A.class");
    assert!(sandbox.ok("dump A.class").contains("guarded"));
}

#[test]
fn a_case_of_version_4_opens_whole_and_can_be_encoded() {
    let sandbox = released();
    assert_eq!(sandbox.ok("gen --case rich-4.case"), sandbox.read("rich-4.case"));
    sandbox.ok("encode rich-4.case --format dwarf -o a.out");
    assert!(sandbox.ok("dump a.out").contains("countdown"));
}

#[test]
fn a_golden_of_version_2_opens_whole() {
    let sandbox = released();
    sandbox.ok("encode computing-2.case --format dwarf -o a.out");
    sandbox.ok("check a.out --golden block-lines-2.scopes --block-lines");
    sandbox.ok("encode computing-2.case --format dwarf --dialect start-scope=none -o a.out");
    sandbox.run("check a.out --golden block-lines-2.scopes --block-lines").has(1, "in scope on lines");
}

#[test]
fn a_corpus_of_the_first_release_passes_though_formats_were_added() {
    let sandbox = released();
    let run = || sandbox.run("conformance --root root-1 --cases 0");
    run().has(0, "no goldens in r8 yet").has(0, "no goldens in breakpad yet").has(0, "7 passed");
    sandbox.ok("conformance --root root-1 --cases 0 --bless --format r8");
    sandbox.write("root-1/corpus/added.case", sandbox.read("root-1/corpus/three-deep.case"));
    run().has(1, "FAILED added in r8").has(1, "FAILED added in dwarf").has(1, "no goldens in breakpad yet");
}

#[test]
fn our_own_corpus_has_goldens_in_every_format() {
    let ran = Sandbox::new().run(&format!("conformance --root '{}' --cases 0 --filter none-such", root().display()));
    assert!(!ran.has(1, "no case was checked").stdout.contains("no goldens"));
}
