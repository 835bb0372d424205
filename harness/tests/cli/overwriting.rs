//! A slip on the command line loses no file.

use crate::Sandbox;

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
