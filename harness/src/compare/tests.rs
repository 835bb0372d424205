use super::*;
use crate::model::{GOLDEN_HEADER, Golden, Pc, ScopeTree};

fn golden(text: &str) -> Golden {
    Golden::parse(format!("{GOLDEN_HEADER}{text}").as_bytes()).unwrap()
}

fn tree(text: &str) -> ScopeTree {
    golden(text).tree
}

/// Each difference without its diff.
fn brief(differences: &[Difference]) -> String {
    let head =
        |difference: &Difference| difference.to_string().lines().take(3).map(str::trim).collect::<Vec<_>>().join(" ");
    differences.iter().map(head).collect::<Vec<_>>().join("\n").replace("found:    ", "found: ")
}

const BUILT: &str = "function main pcs 0..20
  var i scope 2..20 at reg 1
  inline outer from /build/src/a.c:9:11 pcs 4..12
    param x at reg 2 pcs 4..8
    block pcs 6..10
      var t at reg 3
      inline inner from ../inc/b.h:5:3 pcs 6..8
        param y at reg 4
  line 0..20 /build/src/a.c:1";

const WRITTEN: &str = "function main
  var i
  inline outer from a.c:9
    var t
    var x
    inline inner from b.h:5
      var y
";

#[test]
fn exact_says_where_what_was_expected_and_what_was_found() {
    for (from, to, expected) in [
        ("", "", ""),
        (
            ":5:3",
            ":5:4",
            "in main, pcs 0x6..0x8, frame 1: expected: inline outer at ../inc/b.h:5:3 vars t, x found: inline outer at ../inc/b.h:5:4 vars t, x",
        ),
        (
            "main pcs 0..20",
            "main pcs 0..21",
            "in main, pcs 0x14..0x15, frame 0: expected: no frame found: function main at ?:?",
        ),
        (
            "y at reg 4",
            "y at reg 5",
            "in main, pcs 0x6..0x8, frame 0: expected: inline inner at /build/src/a.c:1 vars y; y is at reg 4 in this frame \
             found: inline inner at /build/src/a.c:1 vars y; y is at reg 5 in this frame",
        ),
        ("param y", "var y", "in main: expected: param y at reg 4 found: var y at reg 4"),
        ("  line", "  block pcs none\n  line", "in main: expected: nothing here found: block pcs none"),
        ("a.c:1", "a.c:1\nfunction more pcs 20..21", "in more: expected: no such function found: this function"),
        (
            "function main",
            "function main in K",
            "in main: expected: this function found: no such function\nin K.main: expected: no such function found: this function",
        ),
    ] {
        assert_eq!(brief(&exact(&tree(BUILT), &tree(&BUILT.replacen(from, to, 1)))), expected);
    }
}

#[test]
fn exact_shows_a_diff_of_the_function_that_differs() {
    let (expected, found) = (
        "function e pcs 0..1\nfunction f pcs 1..4\n line 1..4 a:1",
        "function e pcs 0..1\nfunction f symbol s pcs 1..4\n line 1..4 a:2",
    );
    let differences = exact(&tree(expected), &tree(found));
    let diff = "--- expected\n+++ found\n@@ -1,2 +1,2 @@\n function f pcs 0x1..0x4\n-  line 0x1..0x4 a:1\n+  line 0x1..0x4 a:2\n";
    assert_eq!(differences.iter().map(Difference::diff).collect::<Vec<_>>(), [diff]);
}

#[test]
fn a_reader_is_asked_once_at_each_pc_up_to_the_end_of_its_first_mistake() {
    let truth = &tree("function f pcs 0..9\n inline g from a:1 pcs 2..4").functions[0];
    let mut asked = Vec::new();
    let forgetful = |pc: Pc| {
        asked.push(pc.0);
        Ok::<_, ()>(truth.view(pc).pop().into_iter().collect())
    };
    let difference = views(truth, &[1, 2, 3, 4, 8].map(Pc), forgetful).unwrap().unwrap();
    assert_eq!(asked, [1, 2, 3, 4]);
    // A reader gives no tree, so there is no diff.
    assert_eq!(
        difference.to_string(),
        "in f, pcs 0x2..0x4, frame 0:\n  expected: inline g at ?:?\n  found:    function f at a:1\n"
    );
    assert_eq!(views(truth, &[Pc(1)], |_| Err("crashed")), Err("crashed"));
}

#[test]
fn a_symbol_counts_only_where_one_is_expected() {
    let differs = |expected: &str, found: &str| !exact(&tree(expected), &tree(found)).is_empty();
    assert!(!differs("function f pcs 0..1", "function f symbol s pcs 0..1"));
    assert!(!differs("function f symbol s pcs 0..1", "function f symbol s pcs 0..1"));
    assert!(differs("function f symbol s pcs 0..1", "function f symbol t pcs 0..1"));
}

#[test]
fn an_outline_has_no_addresses_columns_folders_blocks_or_copies() {
    let twice = format!(
        "{BUILT}\n  inline outer from /build/src/a.c:9:30 pcs 14..16\n    var x\n    var never scope none\n  inline gone from a.c:3 pcs none"
    );
    let blessed =
        blessed_outline(&tree(&twice.replace("gone from a.c", "gone from c.c"))).to_golden(Addresses::Omitted);
    assert_eq!(blessed, format!("{GOLDEN_HEADER}\n{WRITTEN}"));
}

#[test]
fn an_outline_keeps_lambdas_and_what_has_code_inside_it() {
    let built = "function f pcs 0..9\n block pcs none\n  inline g from a:1 pcs none\n   block pcs 1..3\n    inline h from a:2 pcs 1..3\n     lambda l from a:3 sees 2 pcs 1..2";
    let expected = "function f\n  inline g from a:1\n    inline h from a:2\n      lambda l from a:3 sees 2\n";
    assert_eq!(blessed_outline(&tree(built)).to_golden(Addresses::Omitted), format!("{GOLDEN_HEADER}\n{expected}"));
}

#[test]
fn the_default_mode_passes_a_rebuild_and_fails_a_change() {
    for model in [BUILT, WRITTEN, &WRITTEN.replace("a.c", "src/a.c").replace("var x", "param x")] {
        let check = |from: &str, to: &str| brief(&outlines(&golden(model), &tree(&BUILT.replace(from, to))));
        for (from, to) in [
            ("", ""),
            ("/build/src/", "C:\\\\tmp\\\\src\\\\"),
            ("/build/src/", ""),
            (":11", ":2"),
            ("..12", "..13"),
            (" at reg 4", ""),
            ("function main", "function main in K"),
        ] {
            let quoted = if to.contains(':') && from.contains('/') { format!("\"{to}a.c\"") } else { to.into() };
            let from = if quoted == to { from.into() } else { format!("{from}a.c") };
            assert_eq!(check(&from, &quoted), "", "{from} to {to}");
        }
        assert_eq!(
            check("b.h:5", "b.h:6"),
            "in main: expected: inline inner from b.h:5 found: inline inner from b.h:6"
        );
        assert_eq!(check("b.h", "c.h"), "in main: expected: inline inner from b.h:5 found: inline inner from c.h:5");
        assert_eq!(check("      var t at reg 3\n", ""), "in main: expected: var t found: nothing here");
        assert_ne!(check("inline inner", "lambda inner"), "");
    }
}

#[test]
fn two_files_of_one_name_are_told_apart() {
    let built = |first: &str, second: &str| {
        tree(&format!("function f pcs 0..4\n inline g from {first}:1 pcs 0..1\n inline h from {second}:2 pcs 1..2"))
    };
    let blessed = blessed_outline(&built("/x/net/util.h", "/x/fs/util.h")).to_golden(Addresses::Omitted);
    assert!(blessed.ends_with("  inline h from fs/util.h:2\n  inline g from net/util.h:1\n"), "{blessed}");
    let passes = |golden_text: &str, first, second| {
        outlines(&Golden::parse(golden_text.as_bytes()).unwrap(), &built(first, second)).is_empty()
    };
    assert!(passes(&blessed, "../net/util.h", "./fs/util.h"));
    assert!(!passes(&blessed, "/x/fs/util.h", "/x/net/util.h"));
    assert!(!passes(&blessed, "/x/net/util.h", "/x/net/util.h"));
    assert!(!passes(&blessed.replace("fs/", "").replace("net/", ""), "net/util.h", "fs/util.h"));
    assert!(!passes(&blessed, "util.h", "fs/util.h"));
    let nested = blessed_outline(&built("util.h", "lib/util.h")).to_golden(Addresses::Omitted);
    assert!(passes(&nested, "util.h", "lib/util.h") && !passes(&nested, "lib/util.h", "util.h"));
}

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

#[test]
fn a_class_counts_where_the_golden_gives_one_and_storage_always() {
    for (model, found, passes) in [
        ("function f in K", "function f in K pcs 0..1", true),
        ("function f in K", "function f pcs 0..1", false),
        ("function f\nfunction f in K", "function f pcs 0..1\nfunction f in K pcs 1..2", true),
        ("function f\nfunction f in K", "function f pcs 0..1\nfunction f in L pcs 1..2", false),
        ("function f\n var x closure", "function f pcs 0..1\n var x closure", true),
        ("function f\n var x closure", "function f pcs 0..1\n var x local", false),
    ] {
        assert_eq!(outlines(&golden(model), &tree(found)).is_empty(), passes, "{model} against {found}");
    }
}

#[test]
fn overloads_stay_apart_and_clones_merge() {
    let pair = |first: &str, second: &str| {
        tree(&format!("function f symbol {first} pcs 0..1\n var a\nfunction f symbol {second} pcs 1..2\n var b"))
    };
    assert_eq!(blessed_outline(&pair("s", "s")).functions.len(), 1);
    assert_eq!(blessed_outline(&pair("s", "t")).functions.len(), 2);
    assert_eq!(
        brief(&outlines(&golden("function f in K\n var a"), &tree("function f in L pcs 0..1\n var a"))).lines().count(),
        2
    );
}

fn loosely(model: &str, found: &str) -> (String, Losses) {
    let (differences, losses) = allow_missing(&golden(model), &tree(found));
    (brief(&differences), losses)
}

#[test]
fn allow_missing_counts_what_was_dropped() {
    let whole = Losses { frames: 3, variables: 4, scope_bytes: 32, located_bytes: 28, ..Losses::default() };
    assert_eq!(loosely(WRITTEN, BUILT), (String::new(), whole));
    let optimised =
        "function main pcs 0..8\n var __range1\n inline outer from a.c:9 pcs 0..4\n  var x at reg 1 pcs 0..1";
    let lost = Losses { lost_frames: 1, lost_variables: 3, scope_bytes: 12, located_bytes: 1, ..whole };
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
    for (golden, found) in [
        ("each<int>", "map<int>"),
        ("<init>", "<clinit>"),
        ("operator->", "operator-"),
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
    assert_eq!(loosely(WRITTEN, &found("/usr/include/stdlib.h")).0, "");
    assert_ne!(loosely(WRITTEN, &found("a.c")).0, "");
    assert_eq!(loosely(WRITTEN, "function atoi pcs 0..4\n line 0..4 /usr/include/stdlib.h:1").0, "");
    assert_ne!(loosely(WRITTEN, &found("/usr/include/stdlib.h").replace("atoi", "inner")).0, "");
}
