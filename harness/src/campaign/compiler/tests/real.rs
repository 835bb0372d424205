//! Real compilers, as they are and behind wrappers that break them.

use std::path::Path;
use std::time::Duration;

use crate::campaign::compiler::CompilerChecker;
use crate::campaign::{Campaign, Finding, Kind, Outcome, Subject, Summary};
use crate::program::DEFAULT_SIZE;
use crate::program::source::{Language, Member, Style, emit};
use crate::testing::{case_count, kotlinc, run};
use crate::tools::compiler::Compiler;
use crate::tools::process::CommandLine;

fn compiler(language: Language, command: &str) -> Compiler {
    let (command, timeout) = (command.parse().unwrap(), Duration::from_secs(600));
    Compiler { language, command, no_run: false, runner: None, timeout }
}

fn campaign(compiler: Compiler, seed: u64, cases: u64, reduce: bool) -> (Summary, Vec<Finding>) {
    let out = tempfile::tempdir().unwrap();
    let subject = Subject { kind: Kind::Compiler, name: "test".into(), version: "1".into(), arguments: Vec::new() };
    let reduce_time = reduce.then_some(Duration::MAX);
    let campaign = Campaign { reduce_time, jobs: 1, ..Campaign::for_test(seed, cases, out.path()) };
    let summary = campaign.run(&CompilerChecker::new(compiler, subject), &|_| {}).unwrap();
    let findings = summary.findings(out.path()).unwrap();
    (summary, findings)
}

/// A C compiler that is a shell script. It has `$source`, `$output`, and `-c` in `$mode` if it is not to link.
fn wrapper(script: &str) -> Compiler {
    let start = r#"shift; mode=; [ "$1" = -c ] && mode=-c && shift; source=$1; output=$3; "#;
    let command = CommandLine::new("sh").with(["-ec", &format!("{start}{script}"), "wrapper"]);
    Compiler { command, ..compiler(Language::C, "sh") }
}

/// gcc, with its commented assembly put through a sed script.
fn editing_assembly(sed: &str) -> Compiler {
    wrapper(&format!(
        r#"gcc -O2 -gdwarf-4 -dA -S "$source" -o - | sed -E '{sed}' | gcc $mode -x assembler - -o "$output""#
    ))
}

#[test]
#[ignore = "needs gcc, g++, clang-22 and rustc"]
fn sound_compilers_pass_with_and_without_running() {
    for (language, command) in [
        (Language::C, "gcc -O0"),
        (Language::C, "clang-22 -O2 -gsplit-dwarf"),
        (Language::Cpp, "g++ -Os"),
        (Language::Cpp, "clang++-22 -O2"),
        (Language::Rust, "rustc -O"),
    ] {
        for no_run in [false, true] {
            let (summary, findings) =
                campaign(Compiler { no_run, ..compiler(language, command) }, 0, case_count(20), false);
            assert_eq!(findings, [], "{command}");
            assert!(summary.checked > 5 * summary.cases, "{command}: {summary:?}");
        }
    }
}

#[test]
#[ignore = "needs gcc and clang-22"]
fn a_compiler_that_lies_is_caught_within_five_programs() {
    assert!(campaign(editing_assembly(""), 0, 5, false).0.holds());
    let without_one_frame = r#"
        sed -i '0,/^ALWAYS_INLINE.*{$/s/^\(ALWAYS_INLINE.*{\)$/__attribute__((nodebug)) \1/' "${source%/*}"/*_*.h
        clang-22 -O2 -g $mode "$source" -o "$output""#;
    for (liar, signature, is_seen_without_running) in [
        (editing_assembly(r"s/\t# DW_AT_call_line/+1/"), "c.wrong-call-line.in-function", true),
        (editing_assembly(r"s/0x1d\t# .TAG: DW_TAG_inlined_subroutine.*/0xb/"), "c.missing-frame", false),
        (wrapper(without_one_frame), "c.missing-frame", false),
        (editing_assembly(r#"s/"path1"/"path2"/;t;s/"path2"/"path1"/"#), "c.foreign-variable.in-function", true),
    ] {
        for (seed, no_run) in [(0, false), (5, false), (10, false), (0, is_seen_without_running)] {
            let (summary, _) = campaign(Compiler { no_run, ..liar.clone() }, seed, 5, false);
            assert!(summary.new_signatures().any(|found| found.as_str() == signature), "{signature}: {summary:?}");
        }
    }
}

#[test]
#[ignore = "needs gcc"]
fn a_wrong_call_line_reduces_to_one_call() {
    let (_, findings) = campaign(editing_assembly(r"s/\t# DW_AT_call_line/+1/"), 0, 2, true);
    let [Finding { reduced: true, features, failure, .. }] = &findings[..] else { panic!("{findings:?}") };
    assert_eq!(features, &["inline-call", "probe"]);
    assert_eq!((failure.files.len(), failure.expected.len()), (1, 2));
    assert_eq!(failure.found[1].position.line, failure.expected[1].position.line.map(|line| line + 1));
}

#[test]
#[ignore = "needs gcc"]
fn each_way_of_failing_has_its_outcome_and_spares_the_rest_of_the_batch() {
    for (misdeed, outcome) in [
        ("kill -SEGV $$", Outcome::Crash),
        ("exec sleep 600", Outcome::Timeout),
        ("echo 'error: no' >&2; exit 1", Outcome::DoesNotCompile),
        (r#"exec cp /bin/false "$output""#, Outcome::BadRun),
        ("exit 0", Outcome::Unreadable),
    ] {
        let script =
            format!(r#"if grep -rq maple "${{source%/*}}"; then {misdeed}; fi; gcc -g "$source" -o "$output""#);
        let has_maple = |seed: &u64| Language::C.generate(*seed, DEFAULT_SIZE).to_string().contains("maple");
        let seed = (0..).find(|seed| has_maple(seed) && !has_maple(&(seed + 1))).unwrap();
        let timeout = Duration::from_secs(if outcome == Outcome::Timeout { 5 } else { 600 });
        let (summary, _) = campaign(Compiler { timeout, ..wrapper(&script) }, seed, 2, false);
        assert_eq!((summary.passed, summary.failed), (1, [(outcome, 1)].into()), "{misdeed}");
    }
}

#[test]
#[ignore = "needs gcc"]
fn a_crash_that_needs_a_whole_batch_still_fails() {
    let folder = tempfile::tempdir().unwrap();
    let mark = folder.path().join("crashed");
    // The first compilation is the batch's.
    let script = format!(r#"if mkdir {mark:?} 2>/dev/null; then kill -SEGV $$; fi; gcc -g "$source" -o "$output""#);
    let (summary, _) = campaign(wrapper(&script), 0, 2, false);
    assert_eq!((summary.passed, summary.failed), (1, [(Outcome::Crash, 1)].into()));
}

#[test]
#[ignore = "needs gcc"]
fn a_compiler_without_debug_information_does_not_pass() {
    for no_run in [false, true] {
        assert!(!campaign(Compiler { no_run, ..compiler(Language::C, "gcc -g0") }, 0, 2, false).0.holds());
    }
}

#[test]
#[ignore = "needs kotlinc and java"]
fn kotlinc_gives_a_parameter_a_foreign_scope_number() {
    let command = kotlinc();
    let command = CommandLine::new(&command[0]).with(&command[1..]).with(["-Xuse-inline-scopes-numbers"]);
    let (summary, _) = campaign(Compiler { command, ..compiler(Language::Kotlin, "kotlinc") }, 0, 20, false);
    assert!(summary.passed >= 10, "{summary:?}");
    assert!(summary.new_signatures().any(|found| found.as_str() == "kotlin.foreign-scope-number.in-lambda"));
}

fn output_of(language: Language, seed: u64, one_file: bool, command: &str) -> String {
    let (folder, case) = (tempfile::tempdir().unwrap(), language.generate(seed, DEFAULT_SIZE));
    let files =
        emit(&[Member { program: &case.program, slot: None }], Style { language, one_file, freestanding: false }).files;
    let built = compiler(language, command).build(folder.path(), files).unwrap();
    assert_eq!((built.ending.is_success(), built.stderr.as_str()), (true, ""), "{command}, seed {seed}");
    run(Path::new("."), folder.path().join("program"), [""; 0])
}

#[test]
#[ignore = "needs gcc, g++, clang-22 and rustc"]
fn one_file_and_several_build_without_warnings_and_run_alike_under_sanitizers() {
    let strict = "-Wall -Wextra -pedantic";
    let sanitize = "-fsanitize=address,undefined -fno-sanitize-recover=all";
    for (language, optimised, checked) in [
        (Language::C, format!("clang-22 -std=c99 -O2 {strict}"), format!("gcc {sanitize} {strict}")),
        (Language::Cpp, format!("clang++-22 -std=c++11 -O2 {strict}"), format!("g++ {sanitize} {strict}")),
        (Language::Rust, "rustc -O --edition 2024".into(), "rustc -C overflow-checks".into()),
    ] {
        for seed in 0..case_count(3) {
            let output = output_of(language, seed, false, &optimised);
            assert!(output.starts_with("probe "));
            assert_eq!(output, output_of(language, seed, true, &checked), "{language}, seed {seed}");
        }
    }
}
