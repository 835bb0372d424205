use std::path::PathBuf;

use proptest::prelude::*;

use super::{FrameRestorer, Retracer};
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
";

fn retrace_with(mapping: Option<&[u8]>, classes: &[PathBuf], trace: &[u8]) -> Vec<u8> {
    let mapping = mapping.map(|text| MappingFile::open(std::io::Cursor::new(text.to_vec())).unwrap());
    let files = ClassFiles::open(classes).unwrap();
    let classes = ClassPath::new(&files).unwrap();
    let (mut retracer, mut lines) = (Retracer::new(FrameRestorer::new(mapping.as_ref(), &classes)), Vec::new());
    trace.split_inclusive(|&byte| byte == b'\n').for_each(|line| lines.extend(retracer.push(line).unwrap()));
    let mut out = Vec::new();
    lines.iter().chain(&retracer.finish()).for_each(|line| line.write_text(&mut out));
    out
}

fn retrace(trace: &str) -> String {
    String::from_utf8(retrace_with(Some(MAPPING.as_bytes()), &[], trace.as_bytes())).unwrap()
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
        for source in ["(SourceFile:2)", "(Unknown Source:2)", "(:2)", " (PG:2)"] {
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
fn a_frame_without_a_line_has_each_reading_of_its_method_once_up_to_the_limit() {
    let ranges = (0..65_000).map(|at| format!("  {at}:{at}:void f{}():1:1 -> b\n", at / 2));
    let mapping = format!("app.Main -> a.a:\n{}", ranges.collect::<String>());
    let retraced = String::from_utf8(retrace_with(Some(mapping.as_bytes()), &[], b"at a.a.b(SourceFile)\n")).unwrap();
    let methods = retraced.lines().map(|line| line.split(['.', '(']).nth(2).unwrap());
    assert!(methods.eq((0..256).map(|index| format!("f{index}"))), "{retraced}");
}

#[test]
fn an_exceptions_class_is_restored_and_a_word_that_only_looks_like_it_is_not() {
    for (given, expected) in [
        ("Caused by: a.b: a.b\n", "Caused by: app.Failure: a.b\n"),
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
