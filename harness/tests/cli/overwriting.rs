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
