//! `test-consumer --tool json`, with scopesmith's own `at` for the reader.

use super::{SCOPESMITH, Sandbox};

/// Tests a reader that passes the answers of `at` through `filter`. The script's path is relative.
fn through(sandbox: &Sandbox, filter: &str) -> String {
    sandbox.write("reader.sh", format!("{} at --json \"$@\" | {filter}", shlex::try_quote(SCOPESMITH).unwrap()));
    "test-consumer --tool json --command 'sh reader.sh' --out found".into()
}

#[test]
fn a_right_reader_passes_in_every_format() {
    let sandbox = Sandbox::new();
    let formats: String = scopesmith::Format::all().map(|format| format!(" --format {format}")).collect();
    sandbox.run(&format!("{}{formats} --cases 3", through(&sandbox, "cat"))).has(0, "3 cases: 3 passed");
}

#[test]
fn a_wrong_reader_is_caught_unless_its_fault_is_known() {
    let sandbox = Sandbox::new();
    for (filter, signature) in [
        (r#"sed 's/"line":/&1/'"#, "dwarf.wrong-line"),
        (r#"sed 's/"available"/"optimized-out"/'"#, "dwarf.wrong-state"),
        (r#"sed 's/"inline"/"lambda"/'"#, "dwarf.wrong-kind"),
    ] {
        let command = format!("{} --cases 1 --dialect line-zero=no --no-reduce", through(&sandbox, filter));
        sandbox.run(&command).has(1, &format!("FAILED {signature}:"));
        sandbox.write("known.txt", signature);
        sandbox.run(&format!("{command} --known known.txt")).has(0, "known");
    }
    sandbox.run(&format!("{} --cases 1 --no-reduce", through(&sandbox, "sed 's/}$//'"))).has(1, "dwarf.unreadable");
    sandbox.run("reduce found/dwarf.unreadable").has(0, "lines of case to");
}

#[test]
fn the_default_dialect_fixes_every_choice_but_those_after_it() {
    let sandbox = Sandbox::new();
    // This reader fails on a big-endian file.
    let command = through(&sandbox, r#"if [ "$(od -An -j5 -N1 -tu1 "$1")" -eq 2 ]; then false; else cat; fi"#);
    let run = |flags: &str| sandbox.run(&format!("{command} --cases 8 --no-reduce {flags}"));
    run("").has(1, "byte-order-big");
    run("--dialect default").has(0, "8 passed");
    run("--dialect default,byte-order=big").has(1, "in 8 of 8 cases");
}

#[test]
fn a_campaign_that_cannot_run_says_why() {
    for (arguments, cause) in [
        ("--tool json", "--command"),
        ("--tool addr2line --command no-such-reader", "cannot run no-such-reader"),
        ("--tool addr2line --format ark", "use --tool json"),
        ("--tool gdb --dialect byte-order=big", "dwarf.byte-order is little"),
        ("--tool gdb --dialect defect=cyclic-origin", "no right answer"),
    ] {
        Sandbox::new().run(&format!("test-consumer {arguments}")).has(2, cause);
    }
}

#[test]
fn what_a_reader_never_tells_is_named_and_what_it_tells_at_times_fails() {
    const NO_KINDS: &str = r#"sed -E 's/"kind":"[a-z]+",//g'"#;
    let sandbox = Sandbox::new();
    let run = |filter: &str| sandbox.run(&format!("{} --cases 2 --jobs 1 --no-reduce", through(&sandbox, filter)));
    assert!(!run("cat").has(0, "2 passed").stdout.contains("not checked"));
    run(NO_KINDS).has(0, "not checked, since the reader never gives them: kinds\n");
    run(r#"sed -E 's/"column":[0-9]+/"column":null/g'"#).has(0, "never gives them: columns\n");
    run(r#"sed -E 's/"column":[0-9]+/"column":null/2'"#).has(1, "dwarf.wrong-column");
    let once = shlex::try_quote(sandbox.path("once").to_str().unwrap()).unwrap().into_owned();
    run(&format!("if [ $1 != --version ] && mkdir {once}; then cat; else {NO_KINDS}; fi"))
        .has(1, "gives kinds for some files");
}

#[test]
#[ignore = "needs llvm-symbolizer-22"]
fn a_symbolizers_options_in_the_environment_are_no_finding() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(SCOPESMITH, "test-consumer --tool llvm-symbolizer --cases 2");
    crate::Ran::of(command.env("LLVM_SYMBOLIZER_OPTS", "--pretty-print")).has(0, "2 passed");
}
