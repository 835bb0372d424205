//! Frames, and the ways in which a compiler can fail, with real compilers.

use std::path::Path;
use std::time::Duration;

use super::compilers::{
    campaign, campaign_of, checker, compiler, editing_assembly, figure, has_signature, kotlin, signatures, wrapper,
};
use crate::campaign::{Checker, FailureKind, Figure, FindingFolder};
use crate::language::c::{C, CPP};
use crate::language::rust::Rust;
use crate::language::{BatchProgram, EmitOptions, Language, Runtime, emit, generate};
use crate::program::{CaseFile, CaseInput, DEFAULT_SIZE, Generation};
use crate::testing::{case_count, r8_tool, run};
use crate::tools::compiler::Compiler;
use crate::tools::process::CommandLine;

/// What optimisers do get wrong.
const OF_VARIABLES: [&str; 3] = ["wrong-value", "bad-location", "rust.wrong-parameters"];

#[test]
#[ignore = "needs gcc, g++, clang-22 and rustc"]
fn sound_frames_pass_with_and_without_running() {
    for (language, command) in [
        (&C as &dyn Language, "gcc -O0"),
        (&C, "clang-22 -O2 -gsplit-dwarf"),
        (&CPP, "g++ -Os"),
        (&CPP, "clang++-22 -O2"),
        (&Rust, "rustc -O"),
    ] {
        for no_run in [false, true] {
            let (summary, findings) =
                campaign(Compiler { no_run, ..compiler(language, command) }, 0, case_count(20), false);
            assert!(
                findings.iter().all(|found| OF_VARIABLES.iter().any(|kind| found.failure.signature.has_parts(kind))),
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
            let found = signatures(checker(Compiler { no_run, ..liar.clone() }, "1"), seed, 5);
            assert!(found.contains(signature), "{signature}: {found:?}");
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
        let CaseInput::Program(case) = CaseFile::parse(text.as_bytes()).unwrap().subject else { panic!("no program") };
        checker(compiler, "1").without_blame().check(&[case]).unwrap().remove(0)
    };
    // Only the first line entry of each function stays.
    let first_lines = || editing_assembly("-O0", r"/^\.LFB/,/\.loc/b;/\.loc /d");
    assert_eq!(verdict(first_lines(), "work 1").failures[0].signature.as_str(), "c.wrong-line.in-function");
    assert_eq!(verdict(first_lines(), "probe 2").figures[&Figure::ProbesAmbiguous.into()], 1);
    assert_eq!(verdict(compiler(&C, "clang-22 -O2 -flto -fuse-ld=lld"), "probe 2").failures, []);
}

#[test]
#[ignore = "needs gcc"]
fn a_wrong_call_line_reduces_to_one_call() {
    let (_, findings) = campaign(editing_assembly("-O2", r"s/\t# DW_AT_call_line/+1/"), 0, 2, true);
    let [FindingFolder { reduced: true, features, failure, .. }] = &findings[..] else { panic!("{findings:?}") };
    assert_eq!(features, &["inline-call", "probe"]);
    assert_eq!((failure.files.len(), failure.expected.len()), (1, 2));
    assert_eq!(failure.found[1].position.line, failure.expected[1].position.line.map(|line| line + 1));
}

#[test]
#[ignore = "needs gcc"]
fn each_way_of_failing_has_its_outcome_and_spares_the_rest_of_the_batch() {
    for (misdeed, outcome) in [
        ("kill -SEGV $$", FailureKind::Crash),
        ("exec sleep 600", FailureKind::Timeout),
        ("echo 'error: no' >&2; exit 1", FailureKind::DoesNotCompile),
        (r#"exec cp /bin/false "$output""#, FailureKind::BadRun),
        ("exit 0", FailureKind::Unreadable),
    ] {
        let script =
            format!(r#"if grep -rq maple "${{source%/*}}"; then {misdeed}; fi; gcc -g "$source" -o "$output""#);
        let has_maple = |seed: &u64| generate(&C, *seed, DEFAULT_SIZE, Generation::First).to_string().contains("maple");
        let seed = (0..).find(|seed| has_maple(seed) && !has_maple(&(seed + 1))).unwrap();
        let timeout = Duration::from_secs(if outcome == FailureKind::Timeout { 5 } else { 600 });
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
    assert_eq!((summary.passed, summary.failed), (1, [(FailureKind::Crash, 1)].into()));
}

#[test]
#[ignore = "needs gcc"]
fn a_compiler_without_debug_information_does_not_pass() {
    for no_run in [false, true] {
        assert!(!campaign(Compiler { no_run, ..compiler(&C, "gcc -g0") }, 0, 2, false).0.holds());
    }
}

#[test]
#[ignore = "needs kotlinc and java"]
fn kotlinc_gives_a_parameter_a_foreign_scope_number() {
    let (summary, _) = campaign(kotlin(&["-Xuse-inline-scopes-numbers"]), 0, 20, false);
    assert!(summary.passed >= 10, "{summary:?}");
    assert!(has_signature(&summary, "kotlin.foreign-scope-number.in-lambda"));
}

#[test]
#[ignore = "needs kotlinc, D8 and java"]
fn the_dex_agrees_with_the_run_and_one_without_markers_does_not() {
    let d8 = CommandLine::new("sh").with([
        "-ec",
        r#"edit=$1; shift; "$@"; while [ "$1" != --output ]; do shift; done; sed -i "$edit" "$2/classes.dex""#,
        "d8",
    ]);
    let through = |edit: &str| {
        checker(kotlin(&[]), "1").without_blame().with_d8(Some(d8.clone().with([edit]).with(r8_tool("D8"))))
    };
    // These seeds have shuffled namesakes in coroutines.
    let (sound, _) = campaign_of(&through(""), 30, 11, false);
    assert!(sound.holds() && figure(&sound, "dex-inlinings") > 100, "{sound:?}");
    // So has this one. In it kotlinc 2.3 starts a lambda's variable before the lambda's marker, as javap shows. 2.4 does not.
    let is_release_2_3 = crate::testing::installed("kotlinc").join("kotlin-compiler.jar").exists();
    let due: &[&str] = if is_release_2_3 { &["kotlin.foreign-variable.in-function"] } else { &[] };
    assert_eq!(Vec::from_iter(signatures(through(""), 41, 1)), due);
    // Here D8 moves a lambda's parameter to another register before the lambda's marker.
    assert!(campaign_of(&through(""), 600_500, 1, false).0.holds());
    let spoilt = signatures(through("s/[$]i[$]f[$]/$i$g$/g"), 222, 1);
    assert!(
        spoilt.contains("kotlin.dex.missing-frame") && spoilt.contains("kotlin.variable-without-value"),
        "{spoilt:?}"
    );
}

#[test]
#[ignore = "needs kotlinc, D8 and java"]
fn a_call_keeps_its_line_in_a_lambda_whose_start_d8_has_removed() {
    let (tool, numbered) = (r8_tool("D8"), kotlin(&["-Xuse-inline-scopes-numbers"]));
    let checker = checker(numbered, "1").without_blame().with_d8(Some(CommandLine::new(&tool[0]).with(&tool[1..])));
    let (summary, _) = campaign_of(&checker, 600_734, 1, false);
    assert!(
        figure(&summary, "dex-inlinings") > 0 && !has_signature(&summary, "kotlin.dex.bad-call-line"),
        "{summary:?}"
    );
}

fn output_of(language: &'static dyn Language, seed: u64, one_file: bool, command: &str) -> String {
    let (folder, case) = (tempfile::tempdir().unwrap(), generate(language, seed, DEFAULT_SIZE, Generation::LATEST));
    let files = emit(
        &[BatchProgram { program: &case.program, slot: None }],
        EmitOptions { language, one_file, runtime: Runtime::Recorder },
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
        (&C as &dyn Language, format!("clang-22 -std=c99 -O2 {strict}"), format!("gcc {sanitize} {strict}")),
        (&CPP, format!("clang++-22 -std=c++11 -O2 {strict}"), format!("g++ {sanitize} {strict}")),
        (&Rust, "rustc -O --edition 2024".into(), "rustc -C overflow-checks".into()),
    ] {
        for seed in 0..case_count(3) {
            let output = output_of(language, seed, false, &optimised);
            assert!(output.contains("probe "));
            assert_eq!(output, output_of(language, seed, true, &checked), "{language}, seed {seed}");
        }
    }
}
