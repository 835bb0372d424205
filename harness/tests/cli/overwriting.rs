//! A slip on the command line loses no file.

use crate::{SCOPESMITH, Sandbox};

#[test]
fn blessing_replaces_neither_an_input_nor_functions_that_it_cannot_parse() {
    let sandbox = Sandbox::with_three_deep("dwarf");
    sandbox.run("check a.out --golden a.out --bless").has(2, "a.out");
    sandbox.ok("check a.out --golden a.scopes --bless");
    let broken = sandbox.read("a.scopes") + "nonsense\n";
    sandbox.write("a.scopes", &broken);
    sandbox.run("check a.out --golden a.scopes --function main --bless").has(2, "a.scopes:");
    assert_eq!(sandbox.read("a.scopes"), broken);
    sandbox.ok("check a.out --golden a.scopes --bless");
}

#[test]
fn generated_source_replaces_only_generated_source() {
    let sandbox = Sandbox::new();
    sandbox.write("main.c", "mine");
    sandbox.run("gen --seed 1 --emit c -o .").has(2, "would overwrite");
    assert_eq!(sandbox.read("main.c"), "mine");
    for seed in 1..=2 {
        sandbox.ok(&format!("gen --seed {seed} --emit c -o program"));
    }
}

#[test]
fn a_log_behind_stdout_is_added_to() {
    let sandbox = Sandbox::new();
    sandbox.write("log", "earlier\n");
    let log = std::fs::File::options().append(true).open(sandbox.path("log")).unwrap();
    assert!(sandbox.command(SCOPESMITH, "gen --seed 1 -o /dev/stdout").stdout(log).status().unwrap().success());
    assert_eq!(sandbox.read("log"), format!("earlier\n{}", sandbox.ok("gen --seed 1")));
}

#[test]
fn each_output_replaces_its_own_kind_and_an_empty_file_but_nothing_else() {
    let sandbox = Sandbox::with_three_deep("dwarf");
    let mut commands = ["case", "scopes", "code", "c", "cpp", "rust", "kotlin"]
        .map(|kind| format!("gen --seed 1 --emit {kind} -o out"))
        .to_vec();
    commands.extend(
        ["dwarf --dialect split=yes", "kotlin", "dex", "cacao", "ark"]
            .map(|format| format!("encode a.case -o out --format {format}")),
    );
    commands.extend(
        [
            "check a.out --bless --golden out",
            "lint a.out --junit out",
            "lint a.out --html out",
            "dump a.out --html=out",
        ]
        .map(String::from),
    );
    for command in commands {
        for mine in ["int main(void) { return 0; }\n", "<?xml version=\"1.0\"?>\n<mine/>", "scopesmith known 1\n"] {
            sandbox.write("out", mine);
            let ran = sandbox.run(&command);
            assert!(ran.code == 2 && ran.stderr.contains("would overwrite"), "{command} over {mine}: {ran:?}");
            assert_eq!(sandbox.read("out"), mine, "{command}");
        }
        sandbox.write("out", "");
        sandbox.ok(&command);
        sandbox.ok(&command);
    }
    sandbox.run("gen --case a.case -o ./a.case").has(2, "own input");
    sandbox.write("mine/probe.h", "mine");
    sandbox.run("gen --seed 1 --emit c -o mine").has(2, "would overwrite");
}

#[test]
fn blessing_removes_no_orphan_that_is_not_a_golden() {
    let sandbox = Sandbox::new();
    sandbox.ok("gen --seed 1 -o corpus/one.case");
    sandbox.write("golden/notes.dwarf.scopes", "mine");
    sandbox.run("conformance --root . --cases 0 --bless").has(1, "orphan");
    assert_eq!(sandbox.read("golden/notes.dwarf.scopes"), "mine");
}
