mod browser;
mod pictures;

use std::path::Path;

use serde_json::Value;

use super::*;
use crate::campaign::{self, CampaignSummary, FailureKind, FindingFolder, Signature, SignatureCount, Subject};
use crate::compare;
use crate::format::{Format, Part};
use crate::model::{self, Function, Golden, Name, Position, Rule, ScopeTree};
use crate::round_trip::Failure;
use crate::suite::{Conformance, CrossCounts, FailedCase};

/// Markup, the ends of every context that text can stand in, and what terminals and XML cannot take.
const HOSTILE: &str = "\"'></style></title><img src=x onerror=a()>]]>&lt;--><script>\0\x1b[2J\u{85}\u{202e}\u{ffff}";
const SPELLED_OUT: &str =
    r#""'></style></title><img src=x onerror=a()>]]>&lt;--><script>\u{0}\u{1b}[2J\u{85}\u{202e}\u{ffff}"#;

const MAIN: &str = "function main pcs 0x10..0x40
  var i at reg 1
  inline outer from a.c:9:3 pcs 0x14..0x30
    block pcs 0x14..0x20
      var x scope 0x18..0x20 at reg 2
    inline inner from a.c:5:3 pcs 0x20..0x28
  line 0x10..0x40 a.c:2:1
";

fn golden(text: &str) -> String {
    format!("{}{text}", model::GOLDEN_HEADER)
}

fn tree(text: &str) -> ScopeTree {
    Golden::parse(golden(text).as_bytes()).unwrap().tree
}

fn report(suites: impl IntoIterator<Item = Suite>, ending: Result<bool, &str>) -> Report {
    let mut report = Report::new("check", HOSTILE.into());
    report.add(suites);
    report.conclude(ending);
    report
}

fn json(report: &Report) -> Value {
    serde_json::from_str(&report.render(ReportKind::Json)).unwrap()
}

fn checked(expected: &ScopeTree, found: &ScopeTree, sources: &Sources) -> Suite {
    Suite::of_check(
        Path::new(HOSTILE),
        &Failure::unless_same(HOSTILE, compare::exact(expected, found)).map(|()| "ok".into()),
        false,
        HOSTILE,
        sources,
    )
}

fn hostile(mut function: Function) -> Function {
    function.container = Some(HOSTILE.into());
    function.symbol = Some(HOSTILE.into());
    for scope in &mut function.scopes {
        scope.name = HOSTILE.into();
    }
    for variable in function.variables_mut() {
        variable.name = HOSTILE.into();
    }
    for position in function.positions_mut() {
        position.file = Some(HOSTILE.into());
    }
    function
}

/// A campaign in which one case of ten has `failure`.
fn campaign_with(tool: &str, failure: campaign::ToolFailure, known: bool) -> Suite {
    let arguments = vec!["--tool".into(), tool.into()];
    let subject =
        Subject { kind: campaign::SubjectKind::Consumer, name: tool.into(), version: HOSTILE.into(), arguments };
    let count = |tried, failed| campaign::FeatureCount { tried, failed };
    let summary = CampaignSummary {
        saved: Default::default(),
        unchecked: Default::default(),
        program: None,
        max_lost: None,
        max_unsupported: None,
        limits: Default::default(),
        subject: subject.clone(),
        runs: Vec::new(),
        cases: 10,
        passed: 9,
        failed: [(FailureKind::Wrong, 1)].into(),
        checked: 50,
        figures: [(HOSTILE.into(), 1)].into(),
        features: [("a=b".into(), count(3, 1)), ("loop".into(), count(5, 0)), (HOSTILE.into(), count(1, 1))].into(),
        signatures: [(
            failure.signature.clone(),
            SignatureCount { seeds: Vec::new(), outcome: FailureKind::Wrong, cases: 1, seed: 3, known },
        )]
        .into(),
        baseline: None,
    };
    let features = vec!["a=b".into(), "probe".into()];
    Suite::of_campaign(
        &summary,
        &[FindingFolder {
            subject,
            seed: 3,
            size: 1,
            case: HOSTILE.into(),
            reduced: true,
            is_shrunk: false,
            generation: None,
            batch: None,
            saved_case: None,
            features,
            failure,
        }],
    )
}

fn wrong_answer() -> campaign::ToolFailure {
    let failure = campaign::ToolFailure::new(FailureKind::Wrong, Signature::new(["wrong"]), HOSTILE);
    campaign::ToolFailure {
        counted_against: Some(vec!["a=b".into()]),
        output: HOSTILE.into(),
        commands: vec![HOSTILE.into()],
        ..failure
    }
}

/// A hostile name in every place that takes text from outside.
fn hostile_report() -> Report {
    static RULE: Rule = Rule::error("some-rule", "Something is wrong.");
    let [expected, found] = [MAIN, &MAIN.replace("0x20..0x28", "0x24..0x28")]
        .map(|text| ScopeTree { functions: tree(text).functions.into_iter().map(hostile).collect() });
    let sources = Sources::Texts(vec![(HOSTILE.into(), format!("{HOSTILE}\n").repeat(9))]);
    let finding = model::Finding::new(&RULE, HOSTILE).in_function(found.functions[0].qualified_name());
    let linted = LintResult::new(Part { functions: found.functions.clone(), findings: vec![finding] }, true);
    let suites = [
        checked(&expected, &found, &sources),
        Suite::of_lint(Path::new(HOSTILE), &linted, &sources),
        campaign_with(HOSTILE, wrong_answer(), false),
    ];
    report(suites, Err(&format!("and {SPELLED_OUT}")))
}

#[test]
fn names_stay_text() {
    let report = hostile_report();
    let functions = tree(MAIN).functions.into_iter().map(hostile).collect();
    for text in [
        report.render(ReportKind::Html),
        report.render(ReportKind::Junit),
        functions_page(HOSTILE, functions, 0, &Sources::None),
    ] {
        for forbidden in ["<img", "<script", "]]>", "\"'>", "\0", "\x1b", "\u{85}", "\u{202e}", "\u{ffff}"] {
            assert!(!text.contains(forbidden), "{forbidden:?}");
        }
        assert!(text.contains(r"&lt;img src=x onerror=a()&gt;]]&gt;&amp;lt;--&gt;&lt;script&gt;\u{0}\u{1b}[2J"));
    }
    assert_eq!(json(&report)["suites"][0]["checks"][0]["differences"][0]["expected"]["stack"][0]["function"], HOSTILE);
}

#[test]
fn every_kind_of_report_says_what_the_exit_status_says() {
    for (ending, status, counts) in [
        (Ok(true), "passed", r#"tests="1" failures="0" errors="0""#),
        (Ok(false), "failed", r#"tests="2" failures="1" errors="0""#),
        (Err("no such file"), "error", r#"tests="2" failures="0" errors="1""#),
    ] {
        let report = report([Suite::single("a.out", "check", Status::Passed, "")], ending);
        assert_eq!((&json(&report)["status"], &json(&report)["version"]), (&status.into(), &1.into()));
        assert!(report.render(ReportKind::Junit).contains(&format!("<testsuites name=\"scopesmith check\" {counts}")));
        assert!(report.render(ReportKind::Html).contains(&format!("<title>scopesmith check: {status}</title>")));
    }
}

#[test]
fn a_difference_says_where_and_what() {
    let suite = checked(&tree(MAIN), &tree(&MAIN.replace("0x20..0x28", "0x24..0x28")), &Sources::None);
    let report = json(&report([suite], Ok(false)));
    assert_eq!(report["suites"].as_array().unwrap().len(), 1);
    let difference = &report["suites"][0]["checks"][0]["differences"][0];
    assert_eq!(difference["pcs"], serde_json::json!({"start": 0x20, "end": 0x24}));
    assert_eq!(difference["expected"]["stack"][0]["function"], "inner");
    assert_eq!(difference["found"]["stack"][0]["function"], "outer");
}

#[test]
fn a_known_signature_is_skipped_and_a_new_one_fails() {
    for (known, counts) in
        [(true, r#"failures="0" errors="0" skipped="1""#), (false, r#"failures="1" errors="0" skipped="0""#)]
    {
        let report = report([campaign_with("gdb", wrong_answer(), known)], Ok(known));
        assert!(report.render(ReportKind::Junit).contains(&format!(r#"<testsuite name="gdb" tests="2" {counts}"#)));
    }
}

#[test]
fn the_scoreboard_has_a_column_for_each_tool_and_marks_causes() {
    let mut suites = [campaign_with("gdb", wrong_answer(), false), campaign_with("a|b", wrong_answer(), false)];
    for suite in &mut suites {
        suite.features.remove(HOSTILE);
    }
    suites[1].features.remove("a=b");
    suites[1].checks.clear();
    let table = r"|                 |   gdb | a\|b |
| --------------- | ----: | ---: |
| cases checked   |    10 |   10 |
| passed          |   90% |  90% |
| a=b             | ● 66% |    – |
| 1 other feature |  100% | 100% |
";
    assert_eq!(Scoreboard::of(&suites).to_string()[..table.len()], *table);
}

fn five_cases_in(formats: &[&str]) -> Conformance {
    Conformance {
        max_inexpressible: None,
        root: None,
        first_seed: 0,
        cases: 5,
        size: 20,
        formats: formats.iter().map(|name| name.parse::<Format>().unwrap()).collect(),
        filter: String::new(),
        bless: false,
    }
}

#[test]
fn the_cross_format_check_has_a_suite_in_which_cases_not_compared_are_skipped() {
    let run = five_cases_in(&["cacao", "dwarf"]);
    let mut summary = run.run(|| ()).unwrap();
    let suites = Suite::of_conformance(&run, &summary, |_| "again".into());
    assert_eq!(suites[2].checks.iter().map(|check| check.count).sum::<u64>(), 5);

    summary.cross = CrossCounts { agreed: 7, failed: 3, too_few_formats: 4, no_probe: 5, ..CrossCounts::default() };
    let failure = Failure::new("they disagree");
    summary.failures.push(FailedCase { case: "seed-2".into(), seed: Some(2), format: None, failure });
    let suites = Suite::of_conformance(&run, &summary, |_| "again".into());
    assert_eq!(suites.iter().map(|suite| &suite.name).collect::<Vec<_>>(), ["cacao", "dwarf", "cross-format"]);
    let checks: Vec<_> = suites[2].checks.iter().map(|check| (check.status.word(), check.count)).collect();
    assert_eq!(checks, [("failed", 1), ("failed", 2), ("passed", 7), ("inexpressible", 4), ("inexpressible", 5)]);
    let junit = report(suites, Ok(summary.holds())).render(ReportKind::Junit);
    assert!(junit.contains(r#"<testsuite name="cross-format" tests="5" failures="2" errors="0" skipped="2""#));
}

#[test]
fn a_conformance_report_counts_every_case_and_an_unparsed_one() {
    let root = tempfile::tempdir().unwrap();
    crate::input::write_atomically(&root.path().join("corpus/bad.case"), b"nonsense").unwrap();
    let run = Conformance { root: Some(root.path().into()), ..five_cases_in(&["cacao"]) };
    let summary = run.run(|| ()).unwrap();
    let report = json(&report(Suite::of_conformance(&run, &summary, |_| "again".into()), Ok(summary.holds())));
    let [cacao, corpus] = &report["suites"].as_array().unwrap()[..] else { panic!("{report}") };
    let sum = |tally: &Value| tally.as_object().unwrap().values().filter_map(Value::as_u64).sum::<u64>();
    assert_eq!((sum(&cacao["cases"]), sum(&cacao["features"]["probe"])), (5, summary.features["probe"]));
    assert_eq!((&corpus["checks"][0]["name"], &corpus["checks"][0]["status"]), (&"bad".into(), &"failed".into()));
}

fn shown_lines(sources: &Sources, file: &str, line: u32) -> Vec<String> {
    let position = Position { file: Some(Name::from(file)), line: Some(line), column: None };
    let lines = sources.listings(&[&position]).into_iter().flat_map(|listing| listing.lines);
    lines.filter(|shown| shown.number == Some(line) && !shown.files.is_empty()).map(|shown| shown.text).collect()
}

#[test]
fn only_source_files_are_read_and_never_a_guess_between_two() {
    let root = tempfile::tempdir().unwrap();
    for file in ["a.c", "secret.pem", "src/x/util.h", "src/y/util.h"] {
        crate::input::write_atomically(&root.path().join(file), file.as_bytes()).unwrap();
    }
    let sources = Sources::near(&root.path().join("build/a.out"), &[root.path().join("src")]);
    assert_eq!(shown_lines(&sources, "a.c", 1), ["a.c"]);
    assert_eq!(shown_lines(&sources, "C:\\moved\\y\\util.h", 1), ["src/y/util.h"]);
    assert!(shown_lines(&sources, "util.h", 1).is_empty());
    assert!(shown_lines(&sources, "secret.pem", 1).is_empty());
    #[cfg(unix)]
    std::os::unix::fs::symlink("secret.pem", root.path().join("link.c")).unwrap();
    assert!(shown_lines(&sources, "link.c", 1).is_empty());
}

#[test]
fn a_case_is_listed_by_its_own_files_and_lines() {
    let case = "scopesmith case 1\nfile a.src\n1 inline fn f() {\n2 probe 1\n3 }\nfile b.src\n1 fn main() {\n2:5 call f()\n3 }";
    let sources = Sources::Case(case.parse::<crate::program::Case>().unwrap().to_string());
    assert_eq!(shown_lines(&sources, "b.kt", 2), ["  call f()"]);
}
