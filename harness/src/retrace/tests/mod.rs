mod logs;
mod outside;
mod rules;

use std::path::PathBuf;

use proptest::prelude::*;

use super::{FrameRestorer, RetracedLine, Retracer};
use crate::format::DEFAULT_MAX_READINGS;
use crate::format::r8::MappingFile;
use crate::input::{ClassFiles, ClassPath};
use crate::testing::{root, seeded};

const MAPPING: &str = "app.Main -> a.a:
    1:2:int app.UtilKt.twice(int):7:8 -> b
    1:2:void main():14 -> b
    void one() -> c
    void two(int) -> c
    void reads (it) at once() -> d
app.Failure -> a.b:
app.LateException -> a.c:
app.Order -> id:
app.NetException -> net:
";

fn with_retracer<T>(mapping: Option<&[u8]>, classes: &[PathBuf], work: impl FnOnce(&mut Retracer<'_, '_>) -> T) -> T {
    let mapping = mapping.map(|text| MappingFile::open(std::io::Cursor::new(text.to_vec())).unwrap());
    let files = ClassFiles::open(classes).unwrap();
    let classes = ClassPath::new(&files).unwrap();
    work(&mut Retracer::new(&mut FrameRestorer::new(mapping.as_ref(), &classes, DEFAULT_MAX_READINGS)))
}

fn retraced_lines(mapping: Option<&[u8]>, classes: &[PathBuf], trace: &[u8]) -> Vec<RetracedLine> {
    with_retracer(mapping, classes, |retracer| {
        let mut lines = Vec::new();
        for line in trace.split_inclusive(|&byte| byte == b'\n') {
            lines.extend(retracer.push(line).unwrap());
        }
        lines.into_iter().chain(retracer.finish()).collect()
    })
}

fn text_of(lines: &[RetracedLine]) -> Vec<u8> {
    let mut out = Vec::new();
    for line in lines {
        line.write_text(&mut out);
    }
    out
}

fn retrace_with(mapping: Option<&[u8]>, classes: &[PathBuf], trace: &[u8]) -> Vec<u8> {
    text_of(&retraced_lines(mapping, classes, trace))
}

fn retrace_by(mapping: &str, trace: &str) -> String {
    String::from_utf8(retrace_with(Some(mapping.as_bytes()), &[], trace.as_bytes())).unwrap()
}

fn retrace(trace: &str) -> String {
    retrace_by(MAPPING, trace)
}

#[test]
fn what_stands_around_a_frame_is_kept_on_each_of_its_lines() {
    for (before, after) in [
        ("\tat ", "\n"),
        ("    at ", "\r\n"),
        ("12-24 10:00:00.123  1234  1234 E AndroidRuntime: \tat ", "\n"),
        ("W/System.err( 12): look at this:     at ", "\n"),
        ("\tat app//", " ~[app.jar:1.0]\n"),
        ("\tat loader/shop@1.2/", "\n"),
        ("\u{a0}\u{a0}at\u{a0}", "\n"),
    ] {
        let odd =
            ["(Big Barn.java:2)", "(a (b).java:2)", "(1.2 (7):2)", "(a) b:2)", "(a (b:2)", "(:a::b:2)", " + 2(X:2)"];
        for source in ["(SourceFile:2)", "(Unknown Source:2)", "(:2)", " (PG:2)"].into_iter().chain(odd) {
            let expected =
                format!("{before}app.UtilKt.twice(Util.kt:8){after}{before}app.Main.main(Main.java:14){after}");
            assert_eq!(retrace(&format!("{before}a.a.b{source}{after}")), expected);
        }
    }
    assert_eq!(retrace("at a.a.b(X:1)"), "at app.UtilKt.twice(Util.kt:7)\nat app.Main.main(Main.java:14)");
}

#[test]
fn a_second_reading_is_marked() {
    assert_eq!(retrace(" at a.a.c(X:3)\n"), " at app.Main.one(Main.java:3)\n <OR> at app.Main.two(Main.java:3)\n");
    assert_eq!(retrace(" at a.a.d(Native Method)\n"), " at app.Main.reads (it) at once(Native Method)\n");
}

#[test]
fn a_source_of_any_name_makes_a_frame_where_it_ends_the_line() {
    for source in ["(Unknown)", "(R8$$SyntheticClass)", "(:a::b:)", "()", " (App)", "(unavailable:-1)"] {
        assert_eq!(retrace(&format!("E Tag: at a.a.b{source}\n")), "E Tag: at app.Main.main(Main.java)\n");
    }
}

#[test]
fn readings_have_a_ceiling_and_say_when_they_reach_it() {
    let methods: String = (0..65_000).map(|at| format!("  {at}:{at}:void f{at}():1:1 -> b\n")).skip(1).collect();
    let overlapping: String = (1..5000).map(|at| format!("  1:{at}:void f{at}():1:1 -> b\n")).collect();
    for (members, source, count) in [
        (&methods[..], "SourceFile", DEFAULT_MAX_READINGS),
        (&overlapping, ":1", DEFAULT_MAX_READINGS),
        ("  1:2:void f():1:4000000000 -> b\n", ":1", DEFAULT_MAX_READINGS),
        ("  1:2:void f():1:255 -> b\n", ":1", 255),
    ] {
        let (mapping, trace) = (format!("app.Main -> a.a:\n{members}"), format!("at a.a.b({source})"));
        let line = retraced_lines(Some(mapping.as_bytes()), &[], trace.as_bytes()).remove(0);
        assert_eq!(line.readings().unwrap().len(), count);
        assert_eq!(line.json()["more_readings"], count == DEFAULT_MAX_READINGS);
    }
}

#[test]
fn the_mappings_text_stays_on_its_line() {
    let mapping =
        "app.Ma\x1bin -> a.a:\n# {\"id\":\"sourceFile\",\"fileName\":\"A\\n\\r\\u2028.kt\"}\n  void f\x07() -> b\n";
    assert_eq!(
        retrace_by(mapping, "a.a: x\n at a.a.b(:3)\n"),
        "app.Ma\\u{1b}in: x\n at app.Ma\\u{1b}in.f\\u{7}(A\\u{a}\\u{d}\\u{2028}.kt:3)\n"
    );
}

#[test]
fn an_exceptions_class_is_restored_and_a_word_that_only_looks_like_it_is_not() {
    for (given, expected) in [
        ("Caused by: a.b: not a.b\n", "Caused by: app.Failure: not a.b\n"),
        ("Caused by: a.b: a.b\n", "Caused by: app.Failure: app.Failure\n"),
        ("Caused by a.b: x\n", "Caused by app.Failure: x\n"),
        ("Fatal Exception: a.b\n", "Fatal Exception: app.Failure\n"),
        ("Exception a.b:\n  at x.Y.z (Y.kt:1)\n", "Exception app.Failure:\n  at x.Y.z (Y.kt:1)\n"),
        ("a.b: x\n\t... 3 more\n", "app.Failure: x\n\t... 3 more\n"),
        ("a.b\nCaused by: x.Y\n", "app.Failure\nCaused by: x.Y\n"),
        ("E/Tag: a.b: java.io.IOException\n", "E/Tag: app.Failure: java.io.IOException\n"),
        ("java.lang.Error: cannot start {x/y}: a.b: x\n", "java.lang.Error: cannot start {x/y}: app.Failure: x\n"),
        ("java.lang.Error: id: 5: net::CLOSED\n", "java.lang.Error: id: 5: net::CLOSED\n"),
        ("\tSuppressed: a.b\n", "\tSuppressed: app.Failure\n"),
        ("Exception in thread \"a.b\" a.b: x\n", "Exception in thread \"a.b\" app.Failure: x\n"),
        ("\t[CIRCULAR REFERENCE: a.b]\n", "\t[CIRCULAR REFERENCE: app.Failure]\n"),
        ("E/Tag: java.lang.Error: a.c: x\n", "E/Tag: java.lang.Error: app.LateException: x\n"),
        ("E/Tag: a.b: one\ntwo\n at x.Y.z(Y.kt:1)\n", "E/Tag: app.Failure: one\ntwo\n at x.Y.z(Y.kt:1)\n"),
    ] {
        assert_eq!(retrace(given), expected);
    }
    let others = "I/Tag: a.b\na.a: started\nx.Other\n\tat x.Y.z(Y.kt:1)\n\t... 3 more\nmeet at a.a.b (noon)\n\na.b";
    assert_eq!(retrace(others), others);
}

#[test]
fn bytes_that_are_no_utf8_are_passed_on() {
    let retraced = retrace_with(Some(MAPPING.as_bytes()), &[], b"\xe9 Caused by: a.b: gr\xf6\xdfe\n");
    assert_eq!(retraced, b"\xe9 Caused by: app.Failure: gr\xf6\xdfe\n");
}

#[test]
fn a_shrunk_trace_with_its_mapping_and_classes_is_the_plain_one_with_its_classes() {
    let built = |name: &str| root().join("corpus/r8/built").join(name);
    let [plain, shrunk, mapping] =
        ["plain.trace", "shrunk.trace", "classfile.map"].map(|name| std::fs::read(built(name)).unwrap());
    let text = |bytes| String::from_utf8(bytes).unwrap();
    let whole = text(retrace_with(None, &[built("classes.jar")], &plain));
    assert!(whole.contains(
        "Caused by: shop.SoldOut: fig
\tat shop.UtilKt.check(Util.kt:13)
\tat shop.ShopKt$order$1$1.invoke(Shop.kt:8)
\tat shop.UtilKt.logged(Util.kt:9)
\tat shop.ShopKt$order$1.invoke(Shop.kt:7)
\tat shop.UtilKt.each(Util.kt:4)
\tat shop.ShopKt.order(Shop.kt:6)
\tat shop.ShopKt.main(Shop.kt:15)"
    ));
    assert_eq!(text(retrace_with(Some(&mapping), &[built("classes.jar")], &shrunk)), whole);
    assert!(!text(retrace_with(Some(&mapping), &[], &shrunk)).contains("logged"));
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_line_of_no_known_class_comes_back_as_it_was(line in r#"(at |Caused by: |[x.Y$/():1 \t"é\u{a0}-]|Error){0,24}"#) {
        prop_assert_eq!(retrace(&line), line);
    }
}
