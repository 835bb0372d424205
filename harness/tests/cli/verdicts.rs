//! What `test-compiler` may and may not conclude, and what it leaves in `--out`, with gcc behind scripts.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::time::Duration;

use crate::{Ran, SCOPESMITH, Sandbox};

const FALSE_LINES: &str = r"s/(\.loc [0-9]+ )/\1900/";

impl Sandbox {
    fn script(&self, name: &str, text: &str) {
        self.write(name, format!("#!/bin/sh\n{text}\n"));
        fs::set_permissions(self.path(name), Permissions::from_mode(0o755)).unwrap();
    }

    /// Makes `./name`: gcc, with its commented assembly put through a sed script.
    fn editing_gcc(&self, name: &str, sed: &str) {
        self.script(
            &format!("{name}.bin/as"),
            &format!("for last; do :; done; sed -E -i '{sed}' \"$last\"; exec as \"$@\""),
        );
        self.script(name, &format!("exec gcc -dA -B{name}.bin/ \"$@\""));
    }

    fn campaign(&self, command: &str, rest: &str) -> Ran {
        self.run(&format!(
            "test-compiler --lang c --command '{command}' --generation 1 --jobs 1 --no-reduce --no-blame {rest}"
        ))
    }
}

fn reproduction(ran: &Ran) -> String {
    format!("{} --no-reduce", ran.reproduction())
}

#[test]
#[ignore = "needs gcc and gdb"]
fn each_new_kind_of_finding_says_why_and_has_a_witness() {
    for (sed, signature, cause) in [
        (r"s/0x91\t# DW_OP_fbreg/0x1/", "c.bad-location.malformed", "0x01 is no operation"),
        (r"s/0x5\t# \(TAG: DW_TAG_formal_parameter\)/0x34/", "c.wrong-parameters.role", "is said to be a local"),
        (r"s/0x5\t# DW_AT_encoding/0x7/", "c.wrong-type.encoding", "but is said to have u"),
        (r"s/\.cfi_def_cfa_register 6/&; .cfi_undefined 16/", "c.wrong-unwind", "its return address cannot be read"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.editing_gcc("liar", sed);
        sandbox
            .campaign("./liar", "--cases 1 --out found")
            .has(1, signature)
            .has(1, cause)
            .has(1, "debugger: confirmed");
    }
}

#[test]
#[ignore = "needs clang-22"]
fn a_wrong_value_shows_no_difference_of_stacks_and_no_scratch_folder() {
    // Here a parameter has a location, but no value: only its caller knew that.
    let arguments = "test-compiler --lang c --command 'clang-22 -O2' --generation 1 --seed 5 --cases 1 --size 8 --no-reduce --no-blame --out found";
    let sandbox = Sandbox::new();
    let ran = Ran::of(sandbox.command(SCOPESMITH, arguments).env("TMPDIR", sandbox.path("."))).has(1, "c.wrong-value");
    assert!(!ran.stdout.contains("--- expected"), "{}", ran.stdout);
    let finding = sandbox.read("found/c.wrong-value/finding.json");
    assert!(finding.contains(r#""file": "program.h""#), "{finding}");
}

#[test]
#[ignore = "needs gcc"]
fn a_baseline_fails_on_each_thing_that_was_right_though_the_fault_is_old() {
    let sandbox = Sandbox::new();
    let moving = |calls: &str| format!(r"/\.loc /h;{calls}{{/call\s+probe/{{x;s/(\.loc [0-9]+ )[0-9]+/\19000/;G}}}}");
    sandbox.editing_gcc("one", &moving(r"0,/call\s+probe/"));
    sandbox.editing_gcc("all", &moving(""));
    sandbox.campaign("./one", "--cases 1 --runner env --out before").has(1, "c.wrong-line");
    sandbox.campaign("./one", "--baseline before").has(0, "known c.wrong-line");
    sandbox.campaign("./all", "--baseline before").has(1, "became wrong: frames at probe");
    sandbox.write("known", "c.wrong-line.in-function");
    sandbox.campaign("./all", "--baseline before --known known").has(0, "none of 1 programs is worse");
}

#[test]
#[ignore = "needs gcc"]
fn a_baseline_of_the_first_release_fails_only_on_what_that_checked() {
    let sandbox = crate::released::released();
    sandbox.editing_gcc("demoting", r"s/0x5\t# \(TAG: DW_TAG_formal_parameter\)/0x34/");
    sandbox.editing_gcc("spoiling", r"s/0x91\t# DW_OP_fbreg/0x1/");
    sandbox.campaign("gcc", "--baseline records-1 --size 4").has(0, "none of 2 programs is worse");
    sandbox.campaign("./demoting", "--baseline records-1 --size 4").has(0, "known c.wrong-parameters");
    sandbox.campaign("./spoiling", "--baseline records-1 --size 4").has(1, "became wrong: ");
}

#[test]
fn a_baseline_that_is_cut_short_is_refused() {
    let sandbox = crate::released::released();
    let whole = sandbox.read("records-1/programs.jsonl");
    for kept in [1, 2] {
        sandbox.write("records-1/programs.jsonl", whole.split_inclusive('\n').take(kept).collect::<String>());
        sandbox.campaign("true", "--baseline records-1 --size 4").has(2, "programs.jsonl: it is cut short");
        sandbox.run("merge records-1 --out all").has(2, "cut short");
    }
}

#[test]
#[ignore = "needs gcc"]
fn a_command_or_a_machine_that_is_at_fault_gives_no_finding() {
    let sandbox = Sandbox::new();
    sandbox.script("full", r#"case $1 in --version) exit;; esac; echo "as: No space left on device" >&2; exit 1"#);
    sandbox.campaign("./full", "--cases 2").has(2, "the machine is at fault");
    sandbox.campaign("gcc -fno-such-flag", "--cases 2").has(2, "-fno-such-flag");
    sandbox.campaign("gcc", "--cases 2 --runner false").has(2, "can be run");
    let limited = r#"-c 'trap "" XFSZ; ulimit -f 48; exec "$0" test-compiler --lang c --command gcc --cases 1'"#;
    Ran::of(sandbox.command("sh", limited).arg(SCOPESMITH)).has(2, "the machine is at fault");
    assert!(!sandbox.path("scopesmith-findings").exists());
}

#[test]
#[ignore = "needs gcc"]
fn our_own_limits_give_no_verdict_and_are_named() {
    let sandbox = Sandbox::new();
    sandbox.campaign("gcc", "--cases 1 --seed 1 --size 20000").has(2, "the interpreter's limit");
    // A machine whose state the probe cannot record.
    sandbox.campaign("gcc -U__ELF__", "--cases 2").has(2, "cannot record the state");
    sandbox.campaign("gcc -U__ELF__", "--cases 2 --max-unsupported 100").has(0, "values unsupported (100.0%)");
}

#[test]
fn a_compiler_that_prints_without_end_is_stopped_before_its_time_is_up() {
    let sandbox = Sandbox::new();
    sandbox.script("chatty", "case $1 in --version) exit;; esac; while :; do printf '%0999d\\n' 0; sleep 0; done");
    sandbox.campaign("./chatty", "--cases 1 --timeout 1h").has(1, "c.timeout").has(1, "printed without end");
}

#[test]
#[ignore = "needs gcc with its translations"]
fn a_translated_locale_changes_no_signature() {
    let sandbox = Sandbox::new();
    sandbox.editing_gcc("liar", r"s/(\.loc [0-9]+ [0-9]+ )/\190/");
    sandbox.script("cc", r#"case "$*" in *-fno-tree-pre*) exec gcc "$@";; esac; exec ./liar "$@""#);
    let in_german = |program, arguments| {
        Ran::of(sandbox.command(program, arguments).env("LC_ALL", "C.UTF-8").env("LANGUAGE", "de"))
    };
    assert!(!in_german("gcc", "-O2 -Q --help=optimizers").stdout.contains("[enabled]"));
    in_german(
        SCOPESMITH,
        "test-compiler --lang c --command './cc -O2' --seed 1 --cases 1 --size 10 --no-reduce --runner env",
    )
    .has(1, "c.wrong-column.tree-pre");
}

#[test]
#[ignore = "needs gcc"]
fn no_typo_second_campaign_merge_or_reproduction_loses_a_result() {
    let sandbox = Sandbox::new();
    sandbox.editing_gcc("liar", FALSE_LINES);
    let first = sandbox.campaign("./liar", "--cases 2 --runner env").has(1, "c.wrong-line");
    let results = |folder: &str| {
        let names = ["summary.json", "programs.jsonl", "c.wrong-line.in-function/README.md"];
        names.map(|name| sandbox.read(&format!("scopesmith-findings/{folder}/{name}")))
    };
    let before = results(".");
    sandbox.campaign("./lair", "--out scopesmith-findings").has(2, "lair");
    sandbox.campaign("./liar -fno-such-flag", "--out scopesmith-findings").has(2, "no-such-flag");
    sandbox.run(&reproduction(&first)).has(1, "FAILED c.wrong-line");
    assert_eq!(results("."), before);

    sandbox.campaign("./liar -O0", "--cases 1 --runner env").has(1, "c.wrong-line");
    let second = results(".");
    sandbox.run("merge scopesmith-reproduced --out scopesmith-findings").has(1, "c.wrong-line");
    assert_eq!([results("earlier-1"), results("earlier-2")], [before, second]);
    sandbox.campaign("./liar", "--baseline scopesmith-findings/earlier-1 --out next").has(0, "known c.wrong-line");
}

#[test]
fn a_campaign_keeps_out_of_a_folder_that_another_is_writing_to() {
    let sandbox = Sandbox::new();
    sandbox.script("crashing", "case $1 in --version) exit;; esac; kill -SEGV $$");
    let mut first =
        sandbox.command(SCOPESMITH, "test-compiler --lang c --command ./crashing --jobs 1 --time 1h --out found");
    let mut first = first.stderr(File::create(sandbox.path("notes")).unwrap()).spawn().unwrap();
    while !sandbox.path("found/c.crash").exists() && first.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(20));
    }
    let second = sandbox.campaign("./crashing -O2", "--cases 1 --out found");
    first.kill().and(first.wait()).unwrap();
    assert!(second.has(1, "found/parallel-1/c.crash").stderr.contains("another campaign"));
    assert!(sandbox.read("found/parallel-1/summary.json").contains("-O2"));
    assert!(!sandbox.read("found/c.crash/README.md").contains("-O2"));
}

#[test]
#[ignore = "needs gcc"]
fn a_fault_that_needs_its_batch_is_reproduced_with_it() {
    let sandbox = Sandbox::new();
    sandbox.editing_gcc("liar", FALSE_LINES);
    sandbox.script("cc", r#"for word; do grep -qs entry_2 "$word" && exec ./liar "$@"; done; exec gcc "$@""#);
    for shard in ["1/1", "2/2"] {
        let ran = sandbox.campaign("./cc", &format!("--cases 6 --shard {shard} --runner env")).has(1, "c.wrong-line");
        sandbox.run(&reproduction(&ran)).has(1, "FAILED c.wrong-line");
    }
}

#[test]
#[ignore = "needs clang-22 and gdb"]
fn a_debugger_that_shows_the_true_stack_confirms_no_missing_frame() {
    let sandbox = Sandbox::new();
    let honest =
        r#"for last; do :; done; case $last in --version) ;; *) clang-22 "$@" && mv "$last" "$last.honest";; esac"#;
    sandbox.script("cc", &format!(r#"{honest}; exec clang-22 "$@" -gno-inline-line-tables"#));
    sandbox.script(
        "other",
        r#"for word; do shift; [ -f "$word.honest" ] && word=$word.honest; set -- "$@" "$word"; done; exec gdb "$@""#,
    );
    for (debugger, verdict) in [("gdb", "debugger: confirmed"), ("./other", "debugger: NOT confirmed")] {
        sandbox.campaign("./cc", &format!("--cases 6 --debugger {debugger} --out found")).has(1, "c.missing-frame");
        assert!(sandbox.read("found/c.missing-frame/README.md").contains(verdict), "{debugger}");
    }
}

#[test]
fn a_reader_is_held_to_the_scopes_that_it_gives() {
    let sandbox = Sandbox::new();
    let with = |sed: &str| {
        sandbox.script("reader", &format!("'{SCOPESMITH}' at --json \"$@\" | sed -E '{sed}'"));
        sandbox.run("test-consumer --tool json --format ark --command ./reader --dialect default --cases 1 --size 10 --no-reduce")
    };
    with("").has(0, "0 scopes unchecked");
    with(r#"s/"scope":"local"/"scope":"closure"/g"#).has(1, "ark.wrong-scope");
    with(r#"s/,"scope":"[a-z]+"//g"#).has(0, "never gives them: scopes");
}

#[test]
#[ignore = "needs clang-22"]
fn the_page_of_a_wrong_value_has_its_evidence() {
    let sandbox = Sandbox::new();
    sandbox.write("a.case", std::fs::read(crate::root().join("corpus/reported/llvm-63211.case")).unwrap());
    sandbox
        .run("test-compiler --lang c --command 'clang-22 -O2' --case a.case --no-reduce --html a.html --junit a.xml")
        .has(1, "pass: simplifycfg");
    let page = sandbox.read("a.html");
    for evidence in [
        "<th>True</th><th>Shown</th>",
        "wrong here",
        "<del>&gt; ",
        ", which is entry+0x",
        "<dd>simplifycfg</dd>",
        "records after simplifycfg",
    ] {
        assert!(page.contains(evidence), "{evidence}");
    }
    assert!(!page.contains("Expected stack"));
    let junit = sandbox.read("a.xml");
    let times: Vec<f64> =
        junit.split(" time=\"").skip(1).map(|rest| rest.split('"').next().unwrap().parse().unwrap()).collect();
    assert!(matches!(times[..], [whole, suite, case] if whole >= suite && suite == case && case > 0.0), "{times:?}");
}
