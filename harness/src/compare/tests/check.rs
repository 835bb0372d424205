use super::*;
use crate::bytes::ReadError;
use crate::compare::check::UnfitGolden;
use crate::format::{self, Addressing, DebugInfo, Part, PartId, Want};
use crate::model::{Finding, Rule, Severity};

const LOOSE: CheckMode = CheckMode::AllowMissing { max_lost: None };
const MODES: [CheckMode; 4] = [CheckMode::Outline, CheckMode::BlockLines, LOOSE, CheckMode::Exact];

/// A file whose parts are the functions of a golden.
#[derive(Default)]
struct File {
    text: String,
    findings: Vec<Finding>,
    lacks_variables: bool,
    second_format: Option<PcRange>,
    bare_converted_names: Option<Vec<Name>>,
}

impl DebugInfo for File {
    fn addressing(&self) -> Addressing {
        Addressing::Shared
    }

    fn part_count(&self) -> usize {
        tree(&self.text).functions.len()
    }

    fn read(&self, PartId(index): PartId, _: Want) -> Result<Part, ReadError> {
        let function = tree(&self.text).functions.into_iter().nth_back(index);
        Ok(Part { functions: Vec::from_iter(function), findings: self.findings.clone() })
    }

    fn has_variables(&self) -> bool {
        !self.lacks_variables
    }

    fn code_of_second_format(&self) -> Option<PcRange> {
        self.second_format
    }

    fn bare_converted_names(&self) -> Option<Vec<Name>> {
        self.bare_converted_names.clone()
    }
}

fn file(text: &str) -> File {
    File { text: text.into(), ..File::default() }
}

fn finding(is_wanted: impl Fn(&Rule) -> bool) -> Finding {
    Finding::new(format::rules().into_iter().find(|rule| is_wanted(rule)).unwrap(), "planted")
}

fn asking(mode: CheckMode, functions: &[&str]) -> GoldenCheck {
    GoldenCheck { mode, selectors: functions.iter().map(|&name| name.into()).collect(), max_explained: 1 }
}

fn build(check: &GoldenCheck, file: &File) -> Build {
    Build::read(file, check.mode, &check.selectors, &NamePool::default()).unwrap().0
}

fn verdict(check: &GoldenCheck, file: &File, model: &str) -> Result<CheckVerdict, UnfitGolden> {
    check.verdict(build(check, file), Some(PackedGolden::new(&golden(model))))
}

fn passes(check: &GoldenCheck, built: &str, model: &str) -> bool {
    verdict(check, &file(built), model).unwrap().passes()
}

/// What is written below the version line, or `None` if the old golden is kept.
fn blessed(check: &GoldenCheck, built: &str, old: Option<&str>) -> Result<Option<String>, UnfitGolden> {
    let old = old.map(|text| PackedGolden::new(&golden(text)));
    Ok(match check.blessing(build(check, &file(built)), old)? {
        Blessing::Write(golden) => Some(text(&golden).split_once("\n\n").unwrap().1.into()),
        Blessing::UpToDate => None,
        Blessing::Refused => panic!("the file is whole"),
    })
}

#[test]
fn each_mode_fails_the_changes_that_it_is_about() {
    let sound =
        "function main pcs 0..12\n var x at reg 1\n block pcs 2..8\n  var t\n line 0..8 a.c:4\n line 8..12 a.c:8";
    for (from, to, expected) in [
        ("", "", [true, true, true, true]),
        ("reg 1", "reg 2", [true, true, true, false]),
        ("2..8", "2..9", [true, false, true, false]),
        ("\n  var t", "", [false, false, true, false]),
        ("var t", "var u", [false, false, false, false]),
    ] {
        let passes_in = |mode| {
            let check = asking(mode, &[]);
            passes(&check, &sound.replace(from, to), &blessed(&check, sound, None).unwrap().unwrap())
        };
        assert_eq!(MODES.map(passes_in), expected, "{from} to {to}");
    }
}

#[test]
fn nothing_passes_without_a_golden_or_with_lost_data() {
    let damaged = File { findings: vec![finding(|rule| rule.loses_data)], ..file(BUILT) };
    let suspicious = File { findings: vec![finding(|rule| !rule.loses_data)], ..file(BUILT) };
    for check in MODES.map(|mode| asking(mode, &[])) {
        assert_eq!(check.verdict(build(&check, &file(BUILT)), None), Ok(Conclusion::NoGolden.into()));
        assert_eq!(verdict(&check, &damaged, BUILT), Ok(Conclusion::Unreadable.into()));
        assert_eq!(check.blessing(build(&check, &damaged), None), Ok(Blessing::Refused));
        assert!(verdict(&check, &suspicious, BUILT).unwrap().passes());
    }
}

#[test]
fn a_golden_that_says_too_little_for_the_mode_is_refused() {
    let check =
        |mode, built| verdict(&asking(mode, &[]), &file(built), "function f\n var t").map(|verdict| verdict.passes());
    let with_block = "function f pcs 0..2\n block pcs 0..1\n  var t\n line 0..2 a.c:1";
    assert_eq!(check(CheckMode::Exact, with_block), Err(UnfitGolden::NoAddresses));
    assert_eq!(check(CheckMode::BlockLines, with_block), Err(UnfitGolden::NoBlockLines));
    assert_eq!(check(CheckMode::BlockLines, "function f pcs 0..2\n var t"), Ok(true));
}

#[test]
fn too_great_a_loss_fails_unless_something_is_wrong_too() {
    let conclusion = |max_lost, built| {
        let check = asking(CheckMode::AllowMissing { max_lost: Some(max_lost) }, &[]);
        verdict(&check, &file(built), "function f\n var a\n var b").unwrap().conclusion
    };
    assert_eq!(conclusion(50.0, "function f pcs 0..1\n var a"), Conclusion::Matches { functions: 1 });
    let gap = "1 of 2 variables are lost, which is above --max-lost 49";
    assert_eq!(conclusion(49.0, "function f pcs 0..1\n var a"), Conclusion::TooMuchLost(gap.into()));
    assert!(matches!(conclusion(49.0, "function f pcs 0..1\n var c"), Conclusion::Differs(_)));
}

#[test]
fn all_differences_are_counted_and_the_first_explained() {
    let built = "function f pcs 0..1\n var x\nfunction g pcs 1..2\n var x\nfunction h pcs 2..3\n var x";
    for mode in MODES {
        let verdict = verdict(&asking(mode, &[]), &file(built), &built.replace("var x", "var y")).unwrap();
        let Conclusion::Differs(differences) = verdict.conclusion else { panic!("{verdict:?}") };
        assert_eq!((differences.count, differences.explained[0].function.as_str()), (3, "f"));
        assert_eq!(differences.explained.len(), 1);
    }
}

#[test]
fn a_sanitizers_functions_count_only_in_an_exact_check() {
    let plain = "function f pcs 0..1";
    let instrumented = format!("{plain}\nfunction _sub_I_00099_1 pcs 1..2");
    for (built, model) in [(plain, &*instrumented), (&instrumented, plain)] {
        assert_eq!(MODES.map(|mode| passes(&asking(mode, &[]), built, model)), [true, true, true, false]);
    }
}

#[test]
fn selectors_leave_the_other_functions_unchecked_and_unblessed() {
    let (built, old) =
        ("function f pcs 0..1\n var new\nfunction g symbol s pcs 1..2", "function f\n var old\nfunction g");
    let only = |name| asking(CheckMode::Outline, &[name]);
    assert_eq!(["f", "g", "s"].map(|name| passes(&only(name), built, old)), [false, true, true]);
    let written = blessed(&only("f"), built, Some("function e\nfunction f\nfunction g\n var old"));
    assert_eq!(written.unwrap().unwrap(), "function e\n\nfunction f\n  var new\n\nfunction g\n  var old\n");
    assert_eq!(blessed(&asking(CheckMode::Exact, &["f"]), built, Some(old)), Err(UnfitGolden::OtherMode));
}

#[test]
fn blessing_keeps_a_golden_only_if_it_matches_in_that_mode() {
    let is_kept = |mode, old: &str| blessed(&asking(mode, &[]), BUILT, Some(old)).unwrap().is_none();
    assert!(is_kept(CheckMode::Outline, WRITTEN) && is_kept(CheckMode::Exact, BUILT));
    assert!(!is_kept(CheckMode::Outline, &WRITTEN.replace("var y", "var z")));
    assert!(!is_kept(CheckMode::Outline, BUILT) && !is_kept(CheckMode::Exact, WRITTEN));
    assert!(!is_kept(CheckMode::BlockLines, WRITTEN));
}

#[test]
fn a_pass_says_what_it_does_not_cover() {
    let remarks = |file: &File, model| {
        let verdict = verdict(&asking(CheckMode::Outline, &[]), file, model).unwrap();
        verdict.passes().then_some(verdict.remarks)
    };
    let frames_only = File { lacks_variables: true, ..file("function f pcs 0..1") };
    assert_eq!(remarks(&frames_only, "function f\n var x"), Some(vec![Remark::OnlyFrames]));
    assert_eq!(remarks(&frames_only, "function f"), Some(vec![]));

    let built = "function c pcs 0..1\nfunction go1 pcs 1..2\nfunction go2 pcs 2..3";
    let mixed = File { second_format: Some(PcRange::new(1, 3)), ..file(built) };
    assert_eq!(remarks(&mixed, "function c"), Some(vec![Remark::SecondFormat { functions: 2 }]));
    assert_eq!(remarks(&mixed, "function c\nfunction go1"), None);

    let converted = File { bare_converted_names: Some(vec!["g".into()]), ..file("function f<char*> pcs 0..1") };
    assert_eq!(remarks(&converted, "function f<char*>"), Some(vec![]));
    let respelled = vec![Remark::ConvertedNames, Remark::OnlyNamed { functions: 1 }];
    assert_eq!(remarks(&converted, "function \"f<char *>\"\nfunction g"), Some(respelled));
    assert_eq!(remarks(&converted, "function f<char*>\nfunction g\n inline h from a.c:1"), None);
}

#[test]
fn lint_fails_on_an_error_that_is_not_allowed_and_never_passes_an_empty_file() {
    let [error, warning] =
        [Severity::Error, Severity::Warning].map(|severity| finding(|rule| rule.severity == severity));
    let judge = |function_count, allowed: &[&str]| {
        let mut findings = vec![error.clone(), warning.clone()];
        (judge_findings(&mut findings, function_count, allowed), findings.len())
    };
    assert_eq!(judge(1, &[]), (LintVerdict::Fails, 2));
    assert_eq!(judge(0, &[warning.rule()]), (LintVerdict::Fails, 1));
    assert_eq!(judge(1, &[error.rule()]), (LintVerdict::Passes, 1));
    assert_eq!(judge(0, &[error.rule()]), (LintVerdict::NothingChecked, 1));
}
