//! Frames, and the ways in which a compiler can fail, with real compilers.

use std::path::Path;
use std::time::Duration;

use super::compilers::{campaign, checker, compiler, editing_assembly, has_signature, kotlin, wrapper};
use crate::campaign::{Checker, Finding, Outcome};
use crate::program::source::{Language, Member, Runtime, Style, emit};
use crate::program::{CaseFile, DEFAULT_SIZE, Subject};
use crate::testing::{case_count, run};
use crate::tools::compiler::Compiler;

#[test]
#[ignore = "needs gcc, g++, clang-22 and rustc"]
fn sound_frames_pass_with_and_without_running() {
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
            // Optimisers do get values wrong.
            assert!(
                findings.iter().all(|found| found.failure.signature.as_str().ends_with(".wrong-value")),
                "{findings:?}"
            );
            assert!(summary.checked > 5 * summary.cases, "{command}: {summary:?}");
        }
    }
}

#[test]
#[ignore = "needs gcc and clang-22"]
fn a_compiler_that_lies_is_caught_within_five_programs() {
    assert!(campaign(editing_assembly("-O0", ""), 0, 5, false).0.holds());
    let without_one_frame = r#"
        sed -i '0,/always_inline.*{$/s/always_inline\(.*{\)$/nodebug, always_inline\1/' "${source%/*}"/*_*.h
        clang-22 -O2 -g $mode "$source" -o "$output""#;
    for (liar, signature, is_seen_without_running) in [
        (editing_assembly("-O2", r"s/\t# DW_AT_call_line/+1/"), "c.wrong-call-line.in-function", true),
        (editing_assembly("-O2", r"s/0x1d\t# .TAG: DW_TAG_inlined_subroutine.*/0xb/"), "c.missing-frame", false),
        (wrapper(without_one_frame), "c.missing-frame", false),
        (
            editing_assembly("-O2", r#"s/(string|ascii)([[:space:]]+"[a-z]+)1([\\"])/\1\22\3/"#),
            "c.foreign-variable.in-function",
            true,
        ),
    ] {
        for (seed, no_run) in [(0, false), (5, false), (10, false), (0, is_seen_without_running)] {
            let (summary, _) = campaign(Compiler { no_run, ..liar.clone() }, seed, 5, false);
            assert!(has_signature(&summary, signature), "{signature}: {summary:?}");
        }
    }
}

#[test]
#[ignore = "needs clang-22 and gcc"]
fn a_functions_own_line_is_excused_only_where_calls_may_have_been_merged() {
    let verdict = |compiler, otherwise: &str| {
        let text = format!(
            "scopesmith case 2\nfile a.c\nfn f(c) {{\nif c {{\nprobe 1\n}} else {{\n{otherwise}\n}}\n}}\nfn main() {{\ncall f(input(1))\n}}"
        );
        let Subject::Program(case) = CaseFile::parse(text.as_bytes()).unwrap().subject else { panic!("no program") };
        checker(compiler, "1").without_blame().check(&[case]).unwrap().remove(0)
    };
    // Only the first line entry of each function stays.
    let first_lines = || editing_assembly("-O0", r"/^\.LFB/,/\.loc/b;/\.loc /d");
    assert_eq!(verdict(first_lines(), "work 1").failures[0].signature.as_str(), "c.wrong-line.in-function");
    assert_eq!(verdict(first_lines(), "probe 2").figures["probes-ambiguous"], 1);
    assert_eq!(verdict(compiler(Language::C, "clang-22 -O2 -flto -fuse-ld=lld"), "probe 2").failures, []);
}

#[test]
#[ignore = "needs gcc"]
fn a_wrong_call_line_reduces_to_one_call() {
    let (_, findings) = campaign(editing_assembly("-O2", r"s/\t# DW_AT_call_line/+1/"), 0, 2, true);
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
    let (summary, _) = campaign(kotlin(&["-Xuse-inline-scopes-numbers"]), 0, 20, false);
    assert!(summary.passed >= 10, "{summary:?}");
    assert!(has_signature(&summary, "kotlin.foreign-scope-number.in-lambda"));
}

fn output_of(language: Language, seed: u64, one_file: bool, command: &str) -> String {
    let (folder, case) = (tempfile::tempdir().unwrap(), language.generate(seed, DEFAULT_SIZE));
    let files = emit(
        &[Member { program: &case.program, slot: None }],
        Style { language, one_file, runtime: Runtime::Recorder },
    )
    .files;
    let built = compiler(language, command).build(folder.path(), files, &[]).unwrap();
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
            assert!(output.contains("probe "));
            assert_eq!(output, output_of(language, seed, true, &checked), "{language}, seed {seed}");
        }
    }
}
