use std::path::Path;
use std::time::Duration;

use super::judge::judge_one;
use super::*;
use crate::campaign::{Campaign, CampaignSummary, FailureKind, FindingFolder};
use crate::model::{Position, State};
use crate::stack::{ComparedFrame, ComparedVariable, DifferenceKind};
use crate::testing::{case_count, installed};
use crate::tools::process::CommandLine;

const PATIENT: Duration = Duration::from_secs(120);

fn checker(tool: &str, command: CommandLine, timeout: Duration, dialect: &[(&str, &str)]) -> ConsumerChecker {
    let dialect = dialect.iter().map(|(key, value)| (format!("dwarf.{key}").into(), (*value).into())).collect();
    let case_options = CaseOptions { formats: vec!["dwarf".parse().unwrap()], rare_dialects: false, dialect };
    ConsumerChecker::new(
        ReaderUnderTest { tool: crate::tools::consumer::named(tool).unwrap(), command, timeout },
        case_options,
        Vec::new(),
    )
    .unwrap()
}

fn campaign(checker: &ConsumerChecker, cases: u64, reduces: bool) -> (CampaignSummary, Vec<FindingFolder>) {
    let out = tempfile::tempdir().unwrap();
    let campaign =
        Campaign { reduce_time: reduces.then_some(Duration::MAX), ..Campaign::for_test(0, cases, out.path()) };
    let summary = campaign.run(checker, &|_| {}).unwrap().summary;
    let findings = summary.findings(out.path()).unwrap();
    (summary, findings)
}

fn signatures(summary: &CampaignSummary) -> Vec<&str> {
    summary.signatures.keys().map(Signature::as_str).collect()
}

/// A shell script that takes the tool's arguments.
fn wrapper(script: &str) -> CommandLine {
    CommandLine::new("sh").with(["-c", &format!("[ \"$1\" = --version ] && exit; {script}"), "wrapper"])
}

/// The signatures of the reference program in the plainest dialect but for `settings`.
fn on_reference(tool: &str, program: &str, settings: &[(&'static str, &'static str)]) -> Vec<String> {
    let checker = checker(tool, CommandLine::new(program), PATIENT, &[]);
    let settings: Vec<Setting> = settings.iter().map(|&(key, value)| Setting { key, value }).collect();
    let verdict =
        checker.verdict(&with_only(&checker.reference.case, checker.case_options.formats[0], &settings)).unwrap();
    assert!(verdict.checked >= 10, "{:#?}", verdict.failures);
    verdict.failures.iter().map(|failure| failure.signature.to_string()).collect()
}

#[test]
fn the_search_finds_each_pair_of_causes_and_nothing_else() {
    let all = ["a", "b", "c", "d", "e", "f", "g"].map(|key| Setting { key, value: "on" });
    let needing = |cause: &[Setting]| {
        smallest(&all, &mut |some| Ok::<_, ()>(cause.iter().all(|setting| some.contains(setting)))).unwrap()
    };
    assert_eq!(needing(&[]), []);
    for (index, &first) in all.iter().enumerate() {
        assert_eq!(needing(&[first]), [first]);
        for &second in &all[index + 1..] {
            assert_eq!(needing(&[first, second]), [first, second]);
        }
    }
}

fn frame(function: &str, file: Option<&str>, line: Option<u32>, variables: &[(&str, Option<&str>)]) -> ComparedFrame {
    let variable = |&(name, value): &(&str, Option<&str>)| ComparedVariable {
        value: value.map(String::from),
        ..ComparedVariable::new(name.into(), if value.is_some() { State::Available } else { State::OptimizedOut })
    };
    ComparedFrame {
        function: Some(function.into()),
        kind: None,
        position: Position { file: file.map(Into::into), line, column: None },
        variables: Some(variables.iter().map(variable).collect()),
    }
}

#[test]
fn spelling_never_counts_and_each_fault_has_its_symptom() {
    let at = |file: &str, line, variables: &[_]| frame("f", Some(file), Some(line), variables);
    let due = [("x", Some("1")), ("y", None)];
    let symptoms = |right: &[ComparedFrame], found: &[ComparedFrame]| -> Vec<DifferenceKind> {
        judge_one(&[right.to_vec()], found, false).faults.iter().map(|fault| fault.kind).collect()
    };
    let (right, symbol) = ([at("lib/a.c", 4, &due)], frame("_start", None, None, &[]));
    for (found, expected) in [
        (vec![at("/build/./lib/a.c", 4, &due), symbol.clone()], &[][..]),
        (vec![at("lib\\a.c", 4, &[("x", Some("9")), due[0], due[1]])], &[]),
        (vec![at("a.c", 4, &due)], &[]),
        (vec![at("other/a.c", 4, &due)], &[DifferenceKind::WrongFile]),
        (vec![at("lib/aa.c", 5, &due)], &[DifferenceKind::WrongFile]),
        (vec![at("a.c", 5, &due[..1])], &[DifferenceKind::WrongLine, DifferenceKind::MissingVariable]),
        (vec![at("a.c", 4, &[due[0], due[1], ("z", None)])], &[DifferenceKind::VariableNotInScope]),
        (vec![at("a.c", 4, &[due[0], ("y", Some("0"))])], &[DifferenceKind::WrongState]),
        (vec![at("a.c", 4, &[("x", Some("2")), due[1]])], &[DifferenceKind::WrongValue]),
        (vec![frame("g", Some("a.c"), Some(4), &[])], &[DifferenceKind::WrongFunction]),
        (vec![frame("f", None, None, &[])], &[DifferenceKind::MissingFrame]),
        (vec![right[0].clone(); 2], &[DifferenceKind::ExtraFrame]),
    ] {
        assert_eq!(symptoms(&right, &found), expected, "{found:?}");
    }
    assert_eq!(symptoms(&[], &[symbol]), []);
    assert_eq!(symptoms(&[], &right), [DifferenceKind::ExtraFrame]);
}

#[test]
#[cfg(unix)]
fn a_reader_that_hangs_crashes_or_prints_nonsense_is_a_finding_and_the_campaign_goes_on() {
    for (script, milliseconds, outcome, words) in [
        ("sleep 600", 100, FailureKind::Timeout, "timed out"),
        ("kill -KILL $$", 60_000, FailureKind::Crash, "signal 9"),
        ("exit 3", 60_000, FailureKind::Crash, "status 3"),
        ("echo '<nonsense>'", 60_000, FailureKind::Unreadable, "<nonsense>"),
        ("true", 60_000, FailureKind::Unreadable, "gave 0 answers"),
        ("printf '0x1\\nf\\na.c:1\\n'", 60_000, FailureKind::Unreadable, "answered for 0x1"),
    ] {
        let checker = checker("addr2line", wrapper(script), Duration::from_millis(milliseconds), &[]);
        let (summary, findings) = campaign(&checker, 3, false);
        assert_eq!((signatures(&summary), summary.failed[&outcome]), (vec![format!("dwarf.{outcome}").as_str()], 3));
        assert!(findings[0].failure.message.contains(words), "{}", findings[0].failure.message);
    }
}

#[test]
#[ignore = "needs llvm-symbolizer-22"]
fn llvm_symbolizer_gives_the_expected_stack_at_every_boundary() {
    let checker = checker("llvm-symbolizer", CommandLine::new("llvm-symbolizer-22"), PATIENT, &[]);
    let (summary, findings) = campaign(&checker, case_count(100), false);
    assert_eq!(summary.passed, summary.cases, "{:?}", findings.iter().map(|found| &found.case).collect::<Vec<_>>());
}

fn crate_binary_then(filter: &str) -> CommandLine {
    wrapper(&format!("{} \"$@\" | {filter}", CommandLine::new(installed("bin/addr2line").to_string_lossy())))
}

#[test]
#[ignore = "needs the addr2line crate's binary"]
fn a_wrapper_that_misreports_lines_or_drops_a_frame_is_caught() {
    for (filter, expected) in [
        ("cat", &[][..]),
        (r"sed -E 's/(src:[1-9][0-9]*)$/\11/'", &["dwarf.wrong-line"]),
        ("awk '/^0x/ { n = 0 } { n++ } n != 4 && n != 5'", &["dwarf.missing-frame"]),
    ] {
        let checker = checker("addr2line", crate_binary_then(filter), PATIENT, &[]);
        assert_eq!(signatures(&campaign(&checker, 8, false).0), expected);
    }
}

#[test]
#[ignore = "needs the addr2line crate's binary"]
fn reduction_leaves_the_one_setting_that_a_reader_cannot_take() {
    let program = CommandLine::new(installed("bin/addr2line").to_string_lossy());
    let script = format!("grep -q debug_aranges \"$5\" || kill -KILL $$; exec {program} \"$@\"");
    let (summary, findings) = campaign(&checker("addr2line", wrapper(&script), PATIENT, &[]), 8, true);
    assert_eq!(signatures(&summary), ["dwarf.crash.aranges-no"]);
    assert_eq!((findings[0].reduced, &findings[0].features[..]), (true, &["dwarf.aranges=no".to_owned()][..]));
    let blamed = summary.features.iter().filter(|(_, count)| count.failed > 0).map(|(feature, _)| feature);
    assert_eq!(blamed.collect::<Vec<_>>(), ["dwarf.aranges=no"]);
    assert!(
        summary.passed > 0 && findings[0].failure.files.iter().any(|file| Path::new(&file.path).ends_with("case.elf"))
    );
}

/// These hold for the versions of Debian 12, and fail once a tool is mended.
#[test]
#[ignore = "needs binutils 2.40 and elfutils 0.188"]
fn binutils_and_elfutils_lose_frames_for_the_known_causes() {
    let noise =
        [("dwarf.version", "5"), ("dwarf.strings", "inline"), ("dwarf.extent", "list"), ("dwarf.file-zero", "used")];
    for (tool, cause, signature) in [
        ("addr2line", ("dwarf.range-lists", "indexed"), "dwarf.missing-frame.version-5.range-lists-indexed"),
        ("addr2line", ("dwarf.split", "yes"), "dwarf.missing-frame.split-yes"),
        ("eu-addr2line", ("dwarf.aranges", "no"), "dwarf.missing-frame.aranges-no"),
        ("eu-addr2line", ("dwarf.origin-unit", "other"), "dwarf.missing-frame.origin-unit-other"),
    ] {
        assert_eq!(on_reference(tool, tool, &[]), [""; 0]);
        assert_eq!(on_reference(tool, tool, &[&noise[..], &[cause]].concat()), [signature]);
    }
}

#[test]
#[ignore = "needs gdb and lldb-22"]
fn debuggers_see_every_frame_and_value_but_list_a_variable_before_its_start_scope() {
    for (tool, program) in [("gdb", "gdb"), ("lldb", "lldb-22")] {
        assert_eq!(on_reference(tool, program, &[("dwarf.version", "5"), ("dwarf.cold", "above")]), [""; 0]);
        let found = on_reference(tool, program, &[("dwarf.start-scope", "constant")]);
        assert_eq!(found, ["dwarf.variable-not-in-scope.start-scope-constant"]);
    }
}
