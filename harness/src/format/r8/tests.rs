use std::collections::BTreeSet;
use std::io::Cursor;

use super::{MappingFile, TraceContext};
use crate::testing::{r8, r8_tool, root, run};

const HEAD: &str = "# {\"id\":\"com.android.tools.r8.mapping\",\"version\":\"2.0\"}\napp.Main -> a:\n";

fn rules(text: &str) -> Vec<&'static str> {
    crate::decode(text.as_bytes()).unwrap().findings.iter().map(|finding| finding.rule()).collect()
}

#[test]
fn each_rule_fires_on_its_own_fault() {
    let (sound, id) = ("1:2:void f():3:4 -> b\n", "# {\"id\":\"com.android.tools.r8.");
    assert_eq!(rules(&format!("{HEAD}{sound}int x -> y\n# prose\n{id}ofTomorrow\"}}")), [""; 0]);
    for (lines, rule) in [
        ("1:2:void f(:3:4 -> b".to_owned(), "r8-malformed-line"),
        (format!("{sound}{id}outlineCallsite\"}}"), "r8-malformed-comment"),
        (format!("{id}outline\"}}"), "r8-malformed-comment"),
        (format!("{sound}app.Other -> a:"), "r8-duplicate-class"),
        ("2:1:void f():3:3 -> b".into(), "r8-reversed-range"),
        ("1:2:void f():3:9 -> b".into(), "r8-unequal-ranges"),
        (format!("{sound}2:3:void f():8:9 -> b"), "r8-ambiguous-position"),
        (format!("{sound}{id}outlineCallsite\",\"positions\":{{\"1\":9}}}}"), "r8-bad-outline-position"),
        (
            format!(
                "{sound}{id}rewriteFrame\",\"conditions\":[\"throws(LE;)\"],\"actions\":[\"removeInnerFrames(1)\"]}}"
            ),
            "r8-bad-rewrite",
        ),
    ] {
        assert_eq!(rules(&format!("{HEAD}{lines}\n")), [rule], "{lines}");
    }
    assert_eq!(rules(&format!("app.Main -> a:\n{sound}{id}outline\"}}")), ["r8-comment-needs-version"]);
}

#[test]
fn neighbours_with_one_range_are_a_stack_only_if_one_has_an_original_line() {
    for (inner, outer, depths) in [("", "", &[1, 1][..]), (":3", ":9", &[2]), ("", ":9", &[2]), (":3:3", "", &[2])] {
        let text = format!("{HEAD}7:7:int get(){inner} -> b\n7:7:int set(int){outer} -> b\n");
        let mapping = MappingFile::open(Cursor::new(&text)).unwrap();
        let readings = mapping.retrace("a", "b", Some(7), &mut TraceContext::default()).unwrap().unwrap();
        assert_eq!(readings.iter().map(Vec::len).collect::<Vec<_>>(), depths, "{text}");
    }
}

#[test]
fn line_endings_and_indentation_change_nothing() {
    let text = std::fs::read_to_string(root().join("corpus/r8/built/pcs.map")).unwrap();
    let tree = |text: &str| crate::decode(text.as_bytes()).unwrap().tree;
    for other in
        [text.replace('\n', "\r\n"), text.replace('\n', "\r"), text.replace("    ", "\t"), format!("\u{feff}{text}")]
    {
        assert_eq!(tree(&other), tree(&text));
    }
}

#[test]
#[cfg(feature = "cli")]
fn every_fault_that_it_can_express_is_caught() {
    let erased = "wrong-variable-name variable-dropped variable-moved-to-parent wrong-surrounding-scope start-scope-ignored \
                  optimized-out-not-in-scope";
    assert_eq!(crate::suite::tests::faults_erased_by("r8"), erased);
}

/// Each position that the mapping lists, alone and under each of the outline's: class, method and position, top first.
fn all_traces(mapping: &str) -> BTreeSet<Vec<(&str, &str, u32)>> {
    let mut class = "";
    let mut calls = Vec::new();
    let [mut last, mut outline, mut frames]: [Vec<(&str, &str, u32)>; 3] = Default::default();
    for line in mapping.lines().map(str::trim) {
        if line.contains("r8.outline\"") {
            outline.extend(&last);
        } else if line.contains("outlineCallsite") {
            calls.extend(last.iter().map(|&call| (call, line)));
        } else if let Some((old, new)) = line.split_once(" -> ") {
            class = new.strip_suffix(':').unwrap_or(class);
            let [first, end] = [0, 1].map(|field| old.split(':').nth(field).and_then(|number| number.parse().ok()));
            last = first
                .zip(end)
                .into_iter()
                .flat_map(|(first, end)| first..=end)
                .take(8)
                .map(|at| (class, new, at))
                .collect();
            frames.extend(&last);
        }
    }
    assert!(!outline.is_empty() && calls.len() >= 20, "R8 has made no outline:\n{mapping}");
    let alone = frames.iter().filter(|frame| !outline.contains(frame)).map(|&frame| vec![frame]);
    // A call lists the outline's instructions. Its other pcs lie inside them, where nothing throws.
    let outlined = calls.iter().flat_map(|&(call, comment)| {
        let listed = outline.iter().filter(move |(.., position)| comment.contains(&format!("\"{position}\":")));
        listed.map(move |&inner| vec![inner, call])
    });
    assert_eq!(outlined.clone().count(), 6 * calls.len());
    alone.chain(outlined).collect()
}

#[test]
#[ignore = "needs javac and R8"]
fn a_real_mapping_with_an_outline_retraces_as_with_r8s_own_retrace() {
    let scratch = tempfile::tempdir().unwrap();
    let method =
        |index| format!("public static String m{index}(Object a, int b) {{\nreturn join(a, b + {index});\n}}\n");
    let join = |index| {
        format!(
            "static String join{index}(Object a, int b) {{\nreturn new StringBuilder().append(a)\n.append(b)\n.append(a).toString();\n}}\n"
        )
    };
    let methods: String =
        (0..25).map(|index| method(index).replace("join", &format!("join{index}")) + &join(index)).collect();
    std::fs::write(scratch.path().join("Many.java"), format!("public class Many {{\n{methods}}}")).unwrap();
    let keep = "-keep class Many { public static *** m*(...); }\n-keepattributes SourceFile,LineNumberTable";
    std::fs::write(scratch.path().join("rules"), keep).unwrap();
    run(scratch.path(), "javac", ["Many.java"]);
    for level in ["24", "26"] {
        let files = ["--pg-conf", "rules", "--pg-map-output", "map", "--output", ".", "Many.class"];
        r8(scratch.path(), &[&["--min-api", level, "--no-desugaring"][..], &files].concat());
        let text = std::fs::read_to_string(scratch.path().join("map")).unwrap();
        let (mapping, mut context) = (MappingFile::open(Cursor::new(&text)).unwrap(), TraceContext::default());
        let (mut given, mut ours) = (String::new(), String::new());
        for trace in all_traces(&text) {
            [&mut given, &mut ours].into_iter().for_each(|text| *text += "java.lang.Error\n");
            context.throws("java.lang.Error");
            for (class, method, position) in trace {
                given += &format!("\tat {class}.{method}(SourceFile:{position})\n");
                let readings = mapping.retrace(class, method, Some(position), &mut context).unwrap().unwrap();
                readings.concat().iter().for_each(|frame| ours += &format!("\tat {frame}\n"));
            }
        }
        std::fs::write(scratch.path().join("trace"), given).unwrap();
        let tool = r8_tool("retrace.Retrace");
        let theirs = run(scratch.path(), &tool[0], tool[1..].iter().map(String::as_str).chain(["map", "trace"]));
        assert_eq!(ours, theirs.replace(":0)", ")"));
    }
}
