use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::{SCOPESMITH, Sandbox};

/// The first pc of the innermost call of the three-deep case.
pub fn pc_of_triple(sandbox: &Sandbox) -> u64 {
    let dump: serde_json::Value = serde_json::from_str(&sandbox.ok("dump a.out --json")).unwrap();
    let mut scopes =
        dump["functions"].as_array().unwrap().iter().flat_map(|function| function["scopes"].as_array().unwrap());
    scopes.find(|scope| scope["name"] == "triple").unwrap()["ranges"][0]["start"].as_u64().unwrap()
}

#[test]
fn at_prints_the_json_of_the_contract() {
    let sandbox = Sandbox::with_three_deep("dwarf");
    let pc = pc_of_triple(&sandbox);
    let frames = [
        r#"{"function":"triple","kind":"inline","file":"thin.c","line":4,"column":35,"variables":[{"name":"x","state":"available"}]}"#,
        r#"{"function":"tripleplus","kind":"inline","file":"thin.c","line":5,"column":39,"variables":[{"name":"x","state":"available"}]}"#,
        r#"{"function":"main","kind":"function","file":"thin.c","line":9,"column":11,"variables":[{"name":"i","state":"available"}]}"#,
    ];
    let answer = format!("{{\"pc\":{pc},\"frames\":[{}]}}\n", frames.join(","));
    assert_eq!(
        sandbox.ok(&format!("at a.out --json {pc:#x} 1 {pc}")),
        format!("{answer}{{\"pc\":1,\"frames\":[]}}\n{answer}")
    );
    assert_eq!(sandbox.ok(&format!("at a.out --json {pc}")), answer);
    let bare = sandbox.ok(&format!("at a.out --json --frames-only {pc}"));
    assert!(bare.contains(r#""line":9,"column":11}]}"#) && !bare.contains("variables"), "{bare}");
}

#[test]
fn at_answers_each_line_before_the_next_arrives() {
    let sandbox = Sandbox::with_three_deep("cacao");
    let mut child =
        sandbox.command(SCOPESMITH, "at a.out --json").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut stdin, mut answers) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for pc in [pc_of_triple(&sandbox), 5] {
        writeln!(stdin, "{pc}").unwrap();
        assert!(answers.next().unwrap().unwrap().starts_with(&format!("{{\"pc\":{pc},")));
    }
    drop(stdin);
    assert!(child.wait().unwrap().success());
}

#[test]
fn where_pcs_are_per_method_a_function_must_be_named() {
    let sandbox = Sandbox::with_three_deep("ark");
    sandbox.run("at a.out 0").has(2, "tripleplus");
    sandbox.run("at a.out --function nobody 0").has(2, "no function is named nobody");
    sandbox.run("at a.out --function triple 0").has(0, "function triple");
    Sandbox::with_three_deep("dwarf").run("dump a.out --function triple").has(2, "it is inlined in main");
}

#[test]
fn a_closed_pipe_is_quiet_and_keeps_the_verdict() {
    let sandbox = Sandbox::with_three_deep("dwarf");
    for (arguments, code) in
        [("dump a.out", 0), ("gen --seed 1", 0), ("at a.out 1", 0), ("check a.out --golden none", 1)]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = sandbox.command(SCOPESMITH, arguments).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(code), Vec::new()), "{arguments}");
    }
}

#[test]
fn gen_encode_and_dump_give_the_expected_tree() {
    let sandbox = Sandbox::new();
    sandbox.ok("gen --seed 0x2a -o deep/er/a.case");
    assert_eq!(sandbox.read("deep/er/a.case"), sandbox.ok("gen --seed 42"));
    for format in scopesmith::Format::all().filter(|format| format.encode(&scopesmith::Case::from_seed(42)).is_ok()) {
        sandbox.ok(&format!("encode deep/er/a.case --format {format} -o a.out"));
        sandbox.ok(&format!("gen --seed 42 --emit scopes --format {format} -o truth"));
        sandbox.ok("check a.out --golden truth --exact");
    }
}

#[test]
fn encode_takes_a_dialect() {
    let sandbox = Sandbox::with_three_deep("cacao");
    sandbox.ok("encode a.case --format cacao --dialect container=text,cacao.word=32 -o a.out");
    assert!(sandbox.read("a.out").starts_with("scopesmith linetable 1\nword 4\n"));
    sandbox.run("encode a.case --format cacao --dialect word=16 -o a.out").has(2, "cacao.word is one of 32, 64");
    sandbox.run("encode a.case --format cacao --dialect version=4 -o a.out").has(2, "cacao has no choice version");
}

#[test]
fn check_passes_what_it_blessed_and_fails_once_a_call_moves() {
    for mode in ["", "--exact", "--allow-missing"] {
        let sandbox = Sandbox::with_three_deep("dwarf");
        let check = format!("check a.out --golden 'my golden' {mode}");
        sandbox.run(&check).has(1, "is missing");
        sandbox.ok(&format!("{check} --bless"));
        assert_eq!(sandbox.read("my golden").contains("0x"), mode == "--exact");
        sandbox.ok(&check);
        sandbox.edit("a.case", "9:11", "8:11");
        sandbox.ok("encode a.case --format dwarf -o a.out");
        let ran = sandbox.run(&check).has(1, "\n+  inline tripleplus from thin.c:8");
        sandbox.run(ran.reproduction()).has(1, "\n-  inline tripleplus from thin.c:9");
    }
}

#[test]
fn exact_needs_a_golden_with_addresses() {
    let sandbox = Sandbox::with_three_deep("dwarf");
    sandbox.ok("check a.out --golden g --bless");
    sandbox.run("check a.out --golden g --exact").has(2, "this golden has no addresses");
    sandbox.write("g", sandbox.ok("dump a.out"));
    sandbox.ok("check a.out --golden g --exact");
    sandbox.ok("check a.out --golden g");
}

#[test]
fn blessing_loses_nothing() {
    let sandbox = Sandbox::with_three_deep("dwarf");
    sandbox.ok("check a.out --golden g --bless");
    sandbox.edit("g", "function main", "# a note\nfunction main");
    sandbox.run("check a.out --golden g --bless").has(0, "up to date");
    assert!(sandbox.read("g").contains("# a note"));

    sandbox.write("g", "scopesmith golden 1\nfunction elsewhere\n");
    sandbox.ok("check a.out --golden g --function main --bless");
    sandbox.ok("check a.out --golden g --function main");
    sandbox.run("check a.out --golden g").has(1, "in elsewhere");

    sandbox.write("g", "scopesmith golden 99\n");
    sandbox.run("check a.out --golden g --bless").has(2, "g:1:19: this is a version 99 golden");
    assert_eq!(sandbox.read("g"), "scopesmith golden 99\n");
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_leaves_the_old_golden_whole() {
    let sandbox = Sandbox::with_three_deep("dwarf");
    sandbox.write("golden/g", "scopesmith golden 1\n");
    let no_room =
        format!("-c 'trap \"\" XFSZ; ulimit -f 0; exec \"$0\" check a.out --golden golden/g --bless' {SCOPESMITH:?}");
    crate::Ran::of(&mut sandbox.command("sh", &no_room)).has(2, "cannot write it");
    assert_eq!(sandbox.read("golden/g"), "scopesmith golden 1\n");
    assert_eq!(std::fs::read_dir(sandbox.path("golden")).unwrap().count(), 1);
}

#[test]
fn lint_groups_by_rule_and_allows_by_name() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "t",
        format!("scopesmith linetable 1\nword 4\nmethod 1 \"\\u{{1b}}[31mf\"\ntable 1 0..8\n{}", "1 99\n".repeat(7)),
    );
    let ran = sandbox.run("lint t").has(1, "error row-outside-code (7)").has(1, "and 2 more");
    assert!(!ran.stdout.contains('\u{1b}') && !sandbox.ok("dump t").contains('\u{1b}'));
    let json: serde_json::Value = serde_json::from_str(&sandbox.run("lint t --json").has(1, "").stdout).unwrap();
    assert_eq!((&json["errors"], &json["findings"][6]["rule"]), (&7.into(), &"row-outside-code".into()));
    sandbox.ok("lint t --allow row-outside-code");
    sandbox.run("lint t --allow row-outside").has(2, "no such rule");
    assert!(sandbox.run("lint missing t").has(2, "missing: No such file").stdout.contains("row-outside-code"));
}

#[test]
fn every_command_has_an_example_and_a_completion() {
    let sandbox = Sandbox::new();
    let (help, script) = (sandbox.ok("--help"), sandbox.ok("completions bash"));
    let listed = help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    let commands: Vec<&str> = listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(commands.len() >= 14, "{commands:?}");
    for command in commands {
        assert!(sandbox.ok(&format!("{command} --help")).contains(&format!("  scopesmith {command} ")), "{command}");
        assert!(script.contains(command));
    }
}

#[test]
fn junit_names_are_unique() {
    let xml = Sandbox::with_three_deep("dwarf").ok("lint a.out a.out --junit -");
    let cases: Vec<&str> =
        xml.lines().filter_map(|line| line.trim().strip_prefix("<testcase ")?.split('>').next()).collect();
    assert!(cases.len() > 1 && cases.iter().collect::<std::collections::BTreeSet<_>>().len() == cases.len(), "{xml}");
}

#[test]
fn every_value_that_dialects_lists_can_be_encoded() {
    let sandbox = Sandbox::new();
    sandbox.ok("gen --seed 3 --size 10 -o a.case");
    let listed = sandbox.ok("dialects cacao");
    let choices: Vec<_> = listed.lines().step_by(2).map(|line| line.split_once(" = ").unwrap()).collect();
    assert_eq!(choices[0], ("cacao.container", "binary | text"));
    for (key, value) in choices.iter().flat_map(|(key, values)| values.split(" | ").map(move |value| (key, value))) {
        sandbox.ok(&format!("encode a.case --format cacao --dialect {key}={value} -o table"));
    }
    assert!(sandbox.ok("dialects dwarf").contains("dwarf.version = 5 | 4 | 3 | 2\n"));
}

#[test]
fn check_shows_five_differences_and_counts_the_rest_with_or_without_a_report() {
    let sandbox = Sandbox::new();
    let symbols = |prefix: &str| {
        let functions: String = (1..5).map(|n| format!("FUNC {n}0 4 0 {prefix}{n}\n{n}0 4 {n} 0\n")).collect();
        format!("MODULE Linux x86_64 {:033} a\nFILE 0 a.c\n{functions}", 0)
    };
    sandbox.write("a.sym", symbols("f"));
    sandbox.ok("check a.sym --golden a.scopes --exact --bless");
    sandbox.write("a.sym", symbols("g"));
    for report in ["", " --junit r.xml"] {
        let ran = sandbox.run(&format!("check a.sym --golden a.scopes --exact{report}"));
        let ran = ran.has(1, "\nand 3 more functions differ\nreproduce: ");
        assert_eq!(ran.stdout.matches("  expected: ").count(), 5);
    }
}
