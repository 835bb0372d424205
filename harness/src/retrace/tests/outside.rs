//! Holds the retracer to R8's own Retrace, on every position of mappings that R8 has written.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use super::retrace_by;
use crate::testing::{r8, r8_tool, run};

/// Class, method and position.
type Frame<'m> = (&'m str, &'m str, u32);

/// Each position that the mapping lists, alone, and each call of an outline under each position there. Top frame first.
fn all_traces(mapping: &str) -> BTreeSet<Vec<Frame<'_>>> {
    let (mut class, mut calls) = ("", Vec::new());
    let [mut last, mut outlines, mut frames]: [Vec<Frame<'_>>; 3] = Default::default();
    for line in mapping.lines().map(str::trim) {
        if line.contains("r8.outline\"") {
            outlines.extend(&last);
        } else if line.contains("outlineCallsite") {
            calls.extend(last.iter().map(|&call| (call, line)));
        } else if let Some((old, new)) = line.split_once(" -> ") {
            class = new.strip_suffix(':').unwrap_or(class);
            let [first, end] = [0, 1].map(|field| old.split(':').nth(field).and_then(|number| number.parse().ok()));
            // `0:65535` means every position, and all have one line.
            let positions =
                first.zip(end).into_iter().flat_map(|(first, end)| first..=if end == 65_535 { 2 } else { end });
            last = positions.map(|position| (class, new, position)).collect();
            frames.extend(&last);
        }
    }
    let mut traces: BTreeSet<_> = frames.iter().map(|&frame| vec![frame]).collect();
    // A call lists the outline's instructions. Its other pcs lie inside them, where nothing throws.
    for (call, comment) in calls {
        let listed = outlines.iter().filter(|(.., position)| comment.contains(&format!("\"{position}\":")));
        traces.extend(listed.map(|&inner| vec![inner, call]));
    }
    traces
}

/// The traces of the mapping in `folder`, under each exception, as given, as we restore them, and as Retrace does.
fn restored_by_both(folder: &Path, exceptions: &[&str]) -> [Vec<String>; 3] {
    let (mapping, mut given) = (fs::read_to_string(folder.join("map")).unwrap(), String::new());
    for trace in all_traces(&mapping) {
        for exception in exceptions {
            given += &format!("java.lang.{exception}\n");
            for (class, method, position) in &trace {
                given += &format!("\tat {class}.{method}(SourceFile:{position})\n");
            }
        }
    }
    fs::write(folder.join("trace"), &given).unwrap();
    let tool = r8_tool("retrace.Retrace");
    let theirs = run(folder, &tool[0], tool[1..].iter().map(String::as_str).chain(["map", "trace"]));
    let ours = retrace_by(&mapping, &given);
    [given, ours, theirs.replace(":0)", ")")]
        .map(|text| format!("\n{text}").split("\njava.lang.").skip(1).map(String::from).collect())
}

#[test]
#[ignore = "needs javac and R8"]
fn a_real_mapping_with_an_outline_retraces_as_with_r8s_own_retrace() {
    let scratch = tempfile::tempdir().unwrap();
    let methods = |index| {
        format!(
            "public static String m{index}(Object a, int b) {{\nreturn join{index}(a, b + {index});\n}}\n\
             static String join{index}(Object a, int b) {{\nreturn new StringBuilder().append(a)\n.append(b)\n.append(a).toString();\n}}\n"
        )
    };
    let methods: String = (0..25).map(methods).collect();
    fs::write(scratch.path().join("Many.java"), format!("public class Many {{\n{methods}}}")).unwrap();
    let keep = "-keep class Many { public static *** m*(...); }\n-keepattributes SourceFile,LineNumberTable";
    fs::write(scratch.path().join("rules"), keep).unwrap();
    run(scratch.path(), "javac", ["Many.java"]);
    for level in ["24", "26"] {
        let files = ["--pg-conf", "rules", "--pg-map-output", "map", "--output", ".", "Many.class"];
        r8(scratch.path(), &[&["--min-api", level, "--no-desugaring"][..], &files].concat());
        let [given, ours, theirs] = restored_by_both(scratch.path(), &["Error"]);
        assert!(
            given.iter().filter(|trace| trace.matches("\tat ").count() == 2).count() >= 120,
            "R8 has made no outline"
        );
        assert_eq!(ours, theirs);
    }
}

/// Without their files: R8 3.3 finds the file only of a class that the trace names.
fn frames(trace: &str) -> Vec<(&str, &str)> {
    let frames = trace.lines().filter_map(|line| line.split_once("at ")?.1.split_once('('));
    frames.map(|(method, source)| (method, source.rsplit_once(':').map_or("", |(_, line)| line))).collect()
}

/// The frames, as a trace has them, that stand for the code in an outline.
fn frames_of_outlined_code(mapping: &str) -> BTreeSet<String> {
    let (mut class, mut method, mut frames) = ("", "", BTreeSet::new());
    for line in mapping.lines() {
        if let Some((_, new)) = line.split_once(" -> ") {
            (class, method) = (new.strip_suffix(':').unwrap_or(class), new);
        } else if let Some((_, pairs)) = line.split_once(r#""positions":{"#) {
            let positions = pairs.trim_end_matches('}').split(',').filter_map(|pair| Some(pair.split_once(':')?.1));
            frames.extend(positions.map(|position| format!("at {class}.{method}(SourceFile:{position})")));
        }
    }
    frames
}

/// Retrace's very frames are due. In outlined code one of our readings must have them, because R8 3.3 may give two calls
/// the same positions, and its Retrace then takes the first. It also forgets there that a bridge is made up.
fn agree(ours: &str, theirs: &str, is_outlined: bool) -> bool {
    let mut theirs = frames(theirs);
    if !is_outlined {
        return frames(ours) == theirs;
    }
    theirs.pop_if(|(method, line)| method.ends_with("$bridge") && line.is_empty());
    ours.split("<OR>").any(|reading| frames(reading) == theirs)
}

#[test]
#[ignore = "needs R8, gson and Guava"]
fn every_position_of_two_real_libraries_gives_retraces_frames() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    // R8 3.3 cannot desugar against a whole JDK 17, and it is desugaring that makes classes up.
    let extract = r#"jimage extract --dir jdk --include 'regex:/java.base/java/(lang|util|io|math|net|text)/.*' \
        "$(dirname "$(readlink -f "$(command -v java)")")/../lib/modules" && jar cf base.jar -C jdk/java.base ."#;
    run(folder, "sh", ["-c", extract]);
    for (library, kept, comments) in [
        ("gson", "com.google.gson.Gson, com.google.gson.GsonBuilder", &["synthesized", "rewriteFrame", "outline"][..]),
        ("guava", "**.CacheBuilder, **.Streams, **.Splitter", &["synthesized", "rewriteFrame"]),
    ] {
        let options = "-keepattributes SourceFile,LineNumberTable\n-allowaccessmodification\n-dontwarn **";
        fs::write(folder.join("rules"), format!("-keep class {kept} {{ public *; }}\n{options}")).unwrap();
        let flags = format!(
            "--min-api 21 --lib base.jar --pg-conf rules --pg-map-output map --output . /usr/share/java/{library}.jar"
        );
        let tool = r8_tool("R8");
        run(folder, &tool[0], tool[1..].iter().map(String::as_str).chain(flags.split(' ')));
        let mapping = fs::read_to_string(folder.join("map")).unwrap();
        assert!(
            comments.iter().all(|id| mapping.contains(&format!("r8.{id}\""))),
            "{library} has not all of {comments:?}"
        );
        let [given, ours, theirs] = restored_by_both(folder, &["Error", "NullPointerException"]);
        assert!(given.len() > 4000 && ours.len() == given.len() && theirs.len() == given.len());
        let outlined = frames_of_outlined_code(&mapping);
        let is_outlined =
            |trace: &str| frames(trace).len() > 1 || trace.lines().any(|line| outlined.contains(line.trim()));
        let differences: Vec<String> = (0..given.len())
            .filter(|&index| !agree(&ours[index], &theirs[index], is_outlined(&given[index])))
            .map(|index| format!("{}\nours {}\ntheirs {}", given[index], ours[index], theirs[index]))
            .collect();
        let unlike = (0..given.len()).filter(|&index| frames(&ours[index]) != frames(&theirs[index])).count();
        println!("{library}: {} traces, of which {unlike} are not just Retrace's", given.len());
        assert!(
            differences.is_empty(),
            "{} differ:\n{}",
            differences.len(),
            differences[..differences.len().min(8)].join("\n\n")
        );
    }
}
