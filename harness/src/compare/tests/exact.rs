use super::*;
use crate::model::Pc;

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
        (
            "line 0..20 /build/src/a.c:1",
            "line 0..14 /build/src/a.c:1",
            "in main, pcs 0xe..0x14, frame 0: expected: function main at /build/src/a.c:1 vars i found: function main at ?:? vars i",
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
