use super::*;

#[test]
fn a_file_takes_the_goldens_own_spelling_or_else_the_longest_that_fits() {
    let model = "function f\n inline g from util.h:1\n inline h from lib/util.h:2";
    for (call, passes) in [
        ("g from util.h:1", true),
        ("g from /x/util.h:1", true),
        ("h from lib/util.h:2", true),
        ("h from /x/lib/util.h:2", true),
        ("g from /x/lib/util.h:1", false),
        ("h from util.h:2", false),
    ] {
        let found = format!("function f pcs 0..1\n inline {call} pcs 0..1");
        assert_eq!(loosely(model, &found).0.is_empty(), passes, "{call}");
    }
}

fn loosely(model: &str, found: &str) -> (String, Losses) {
    let (differences, losses) = allow_missing(&golden(model), &tree(found));
    (brief(&differences), losses)
}

#[test]
fn allow_missing_counts_what_was_dropped() {
    let due = Losses { variables_due: 4, calls_due: 2, calls: 2, judged_frames: 3, ..Losses::default() };
    let whole = Losses { frames: 3, variables: 4, scope_bytes: 32, located_bytes: 28, ..due };
    assert_eq!(loosely(WRITTEN, BUILT), (String::new(), whole));
    let optimised =
        "function main pcs 0..8\n var __range1\n inline outer from a.c:9 pcs 0..4\n  var x at reg 1 pcs 0..1";
    let lost = Losses {
        lost_frames: 1,
        lost_variables: 3,
        scope_bytes: 12,
        located_bytes: 1,
        variables_due: 3,
        calls: 1,
        judged_frames: 2,
        ..whole
    };
    assert_eq!(loosely(WRITTEN, optimised), (String::new(), lost));
}

#[test]
fn allow_missing_fails_what_is_wrong_or_invented() {
    for (from, to, expected) in [
        (
            "a.c:9",
            "a.c:10",
            "expected: outer called from a.c:9 found: outer called from a.c:10, on the path main > outer",
        ),
        (
            "b.h",
            "c.h",
            "expected: inner called from b.h:5 found: inner called from c.h:5, on the path main > outer > inner",
        ),
        (
            "inline inner",
            "inline other",
            "expected: no such call found: other called from b.h:5, on the path main > outer > other",
        ),
        ("var i", "var y", "expected: no variable y in main found: variable y, on the path main"),
    ] {
        assert_eq!(loosely(WRITTEN, &BUILT.replace(from, to)).0, format!("in main: {expected}"));
    }
    assert_eq!(loosely(WRITTEN, "function new pcs 0..1").0, "in new: expected: no such function found: this function");
    assert_ne!(loosely("function f in K", "function f in L pcs 0..1").0, "");
    assert_ne!(loosely(WRITTEN, &BUILT.replace("inline inner", "lambda inner")).0, "");
    let lambda = |sees: u32| {
        format!("function f pcs 0..1\n inline g from a:1 pcs 0..1\n  lambda l from a:2 sees {sees} pcs 0..1")
    };
    assert_eq!([1, 2].map(|sees| loosely(&lambda(2), &lambda(sees)).0.is_empty()), [false, true]);
}

#[test]
fn two_calls_on_one_line_do_not_share_their_variables() {
    let model = "function f\n inline g from a:1\n  var x\n inline h from a:1\n  var y";
    let found = |variable| format!("function f pcs 0..1\n inline g from a:1 pcs 0..1\n  var {variable}");
    assert_eq!(["x", "y"].map(|variable| loosely(model, &found(variable)).0.is_empty()), [true, false]);
}

#[test]
fn the_diff_is_against_the_goldens_function_rather_than_its_caller() {
    let model = golden("function f\n inline g from a:1\nfunction g");
    let (differences, _) = allow_missing(&model, &tree("function g pcs 0..1\n var x"));
    assert_eq!(differences[0].diff(), "--- expected\n+++ found\n@@ -1 +1,2 @@\n function g\n+  var x\n");
}

#[test]
fn a_merged_call_has_lost_its_line_and_is_still_checked() {
    let merged = BUILT.replace("b.h:5:3", "b.h:?");
    let (differences, losses) = loosely(WRITTEN, &merged);
    assert_eq!((differences.as_str(), losses.unchecked_calls, losses.lost_frames), ("", 1, 0));
    assert_eq!(loosely(WRITTEN, &BUILT.replace("../inc/b.h:5:3", "?:?")).0, "");
    for (from, to) in [("b.h", "c.h"), ("inner", "other"), ("param y", "param z")] {
        assert_ne!(loosely(WRITTEN, &merged.replace(from, to)).0, "", "{to}");
    }
}

#[test]
fn another_compiler_may_spell_template_arguments_its_own_way() {
    let passes = |golden: &str, found: &str| {
        loosely(&WRITTEN.replace("inner", golden), &BUILT.replace("inner", found)).0.is_empty()
    };
    assert!(passes("\"each<main()::<lambda()> >\"", "\"each<(lambda at a.c:5:2)>\""));
    assert_eq!(loosely("function f in \"V<long int>\"", "function f in V<long> pcs 0..1").0, "");
    assert!(passes("\"map<fn(u8) -> u8>\"", "map<u8>") && passes("Sort[go.shape.[]int]", "Sort[int]"));
    assert!(passes("\"{closure#1}\"", "\"{closure#0}\""));
    assert!(passes("\"operator<< <long int>\"", "operator<<<long>"));
    assert!(passes("\"operator< <V<long int> >\"", "operator<<V<long>>"));
    for (golden, found) in [
        ("\"operator<< <int>\"", "operator<<int>"),
        ("each<int>", "map<int>"),
        ("<init>", "<clinit>"),
        ("operator->", "operator-"),
        ("operator[]", "operator"),
        ("\"operator<=>\"", "operator"),
    ] {
        assert!(!passes(golden, found), "{golden}");
    }
}

#[test]
fn a_frame_may_be_missing_between_two_that_are_still_true() {
    let skipping =
        |call: &str| loosely(WRITTEN, &format!("function main pcs 0..8\n inline inner from {call} pcs 0..4"));
    assert_eq!((skipping("a.c:9").0.as_str(), skipping("a.c:9").1.lost_frames), ("", 1));
    assert_ne!(skipping("b.h:5").0, "");
}

#[test]
fn the_optimiser_may_inline_more_or_less_than_the_golden() {
    let model = format!("{WRITTEN}function helper\n var h\n inline inner from a.c:20\n  var y");
    let more = |line: u32| {
        format!(
            "function main pcs 0..8\n inline helper from a.c:30 pcs 0..4\n  var h\n  inline inner from a.c:{line} pcs 0..2"
        )
    };
    let (differences, losses) = loosely(&model, &more(20));
    assert_eq!((differences.as_str(), losses.unchecked_calls), ("", 1));
    assert_ne!(loosely(&model, &more(21)).0, "");
    assert_eq!(loosely(WRITTEN, "function outer pcs 0..8\n var t\n inline inner from b.h:5 pcs 0..2").0, "");
    assert_eq!(loosely(&WRITTEN.replace("main", "main in K"), "function outer in L pcs 0..8").0, "");
    assert_ne!(loosely(WRITTEN, "function outer pcs 0..8\n inline inner from b.h:6 pcs 0..2").0, "");
}

#[test]
fn a_moved_call_fails_even_if_its_callee_also_has_code_of_its_own() {
    let model = "function f\n inline g from a.c:1\nfunction g";
    let calls = |calls: &[&str]| {
        calls.iter().fold("function f pcs 0..8".to_owned(), |text, call| format!("{text}\n inline {call} pcs 0..1"))
    };
    assert_ne!(loosely(model, &calls(&["g from a.c:2"])).0, "");
    assert_eq!(loosely(model, &calls(&["g from a.c:1", "g from a.c:2"])).0, "");
    assert_ne!(loosely(&format!("{model}\nfunction h"), &calls(&["h from a.c:1", "g from a.c:2"])).0, "");
}

#[test]
fn system_headers_may_inline_what_the_golden_never_saw() {
    let found = |file: &str| {
        format!("function main pcs 0..8\n inline atoi from a.c:3 pcs 0..4\n  var text\n line 0..4 {file}:1")
    };
    for file in ["/usr/include/stdlib.h", "/usr/lib/gcc/mm.h", "/rustc/1a2b/mod.rs", "/MacOSX.sdk/usr/include/stdlib.h"]
    {
        assert_eq!(loosely(WRITTEN, &found(file)).0, "", "{file}");
    }
    assert_ne!(loosely(WRITTEN, &found("a.c")).0, "");
    assert_eq!(loosely(WRITTEN, "function atoi pcs 0..4\n line 0..4 /usr/include/stdlib.h:1").0, "");
    assert_ne!(loosely(WRITTEN, &found("/usr/include/stdlib.h").replace("atoi", "inner")).0, "");
}

#[test]
fn what_go_makes_up_is_accepted_and_a_program_that_is_all_library_is_no_pass() {
    let model = "function main.f\n var x";
    assert_eq!(
        loosely(model, "function main.f pcs 0..1\n var &x\n var ~r0.len\nfunction main.f.g.func1 pcs 1..2").0,
        ""
    );
    assert_ne!(loosely(model, "function main.f pcs 0..1\n var &y").0, "");
    assert_ne!(loosely(model, "function main.func1 pcs 0..1").0, "");
    let gap = |name: &str, file: &str| {
        loosely(&format!("function {name}"), &format!("function {name} pcs 0..1\n line 0..1 {file}:1")).1.gap(None)
    };
    assert!(gap("f", "/usr/include/f.h").is_some_and(|gap| gap.contains("nothing was checked")));
    assert!(gap("f", "/c/registry/src/index/tool-1.0/src/lib.rs").is_some());
    assert_eq!(gap("main", "/c/registry/src/index/tool-1.0/src/main.rs"), None);
}

#[test]
fn a_call_has_moved_only_if_every_namesake_of_its_caller_has_it_elsewhere() {
    let found = "function run pcs 0..1\n inline store from a.c:8 pcs 0..1";
    for (runs, is_moved) in [
        (&[&["a.c:4"][..]][..], true),
        (&[&["a.c:4"], &["a.c:5"]], true),
        (&[&["a.c:4"], &[]], false),
        (&[&["a.c:4", "a.c:5"], &[]], false),
        (&[&["a.c:4"], &["b.h:5"]], false),
        (&[&["b.h:5"]], false),
        // Whichever of the two files sorts first.
        (&[&["a.c:4", "b.h:5"]], true),
        (&[&["a.c:4", "0.h:1"]], true),
    ] {
        let call = |site: &&str| format!(" inline store from {site}\n");
        let run = |sites: &&[&str]| format!("function run\n{}", sites.iter().map(call).collect::<String>());
        let model = format!("function store\n{}", runs.iter().map(run).collect::<String>());
        assert_eq!(!loosely(&model, found).0.is_empty(), is_moved, "{model}");
    }
}

#[test]
fn rusts_names_for_windows_are_those_that_it_has_elsewhere() {
    let model = "function from in \"a::{impl#2}\"\n var count\n inline \"{closure#0}\" from a.rs:3\n  var each";
    let built = |variable| {
        format!("function from in a::impl$1 pcs 0..2\n inline closure$0<u8> from a.rs:3 pcs 0..1\n  var {variable}")
    };
    assert_eq!(loosely(model, &built("each")).0, "");
    assert!(loosely(model, &built("count")).0.contains("no variable count"));
}

#[test]
fn what_msvc_takes_from_its_own_headers_is_a_librarys() {
    let built = |file: &str| {
        let file = Name::from(file);
        format!("function f pcs 0..1\nfunction size pcs 1..2\n line 1..2 {file}:7")
    };
    let header = r"C:\Program Files\Microsoft Visual Studio\2022\Community\VC\Tools\MSVC\14.44\include\vector";
    assert_eq!(loosely("function f", &built(header)).0, "");
    assert_ne!(loosely("function f", &built(r"C:\app\vector.h")).0, "");
}
