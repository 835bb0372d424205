//! Generated Kotlin programs throw at each probe. Their traces, plain and shrunk, must retrace to the interpreter's stacks.

use std::collections::BTreeSet;
use std::path::Path;

use crate::format::TraceFrame;
use crate::input::{ClassFiles, ClassPath, mapping};
use crate::language::kotlin::Kotlin;
use crate::language::{BatchProgram, EmitOptions, Language, Runtime, SiteMap, TrueFrame, emit, generate};
use crate::model::FrameKind;
use crate::program::{Case, DEFAULT_SIZE, Generation};
use crate::retrace::{FrameRestorer, Retracer};
use crate::testing::{case_count, jar, kotlinc, r8, run};

const THROWING_PROBE: &str = "fun probe(site: Int) { try { throw IllegalStateException(\"probe\") } \
    catch (thrown: IllegalStateException) { (thrown as java.lang.Throwable).printStackTrace(System.out) } }\nfun unused(";
const RULES: &str = "-keep class MainKt { public static void main(java.lang.String[]); }\n-keep class Task { *; }\n\
    -keepattributes SourceFile,LineNumberTable\n-dontwarn **\n";

/// The readings of each frame of each trace, without the probe's own frame.
fn retrace(folder: &Path, text: &str, with_mapping: bool) -> Vec<Vec<Vec<Vec<TraceFrame>>>> {
    let mapping = with_mapping.then(|| mapping::open(&folder.join("mapping.txt")).unwrap());
    let files = ClassFiles::open(&[folder.join("classes.jar")]).unwrap();
    let classes = ClassPath::new(&files).unwrap();
    let mut restorer = FrameRestorer::new(mapping.as_ref(), &classes, crate::format::DEFAULT_MAX_READINGS);
    let (mut retracer, mut traces) = (Retracer::new(&mut restorer), Vec::new());
    for line in text.lines() {
        if line.starts_with("java.lang.IllegalStateException") {
            traces.push(Vec::new());
        }
        for retraced in retracer.push(line.as_bytes()).unwrap() {
            if let Some(readings) = retraced.readings() {
                traces.last_mut().unwrap().push(readings.to_vec());
            }
        }
    }
    assert_eq!(restorer.warnings, BTreeSet::new());
    traces
}

fn source_name(name: &str) -> &str {
    (Kotlin.naming().source_name)(name)
}

fn is_of(frame: &TraceFrame, TrueFrame { callable, site }: &TrueFrame<'_>, is_legacy: bool) -> bool {
    let is_named = match &callable.name {
        Some(name) => frame.kind != FrameKind::Lambda && source_name(&frame.method) == name.as_str(),
        None => {
            frame.kind == FrameKind::Lambda || frame.method.contains("$lambda") || frame.method.as_str() == "invoke"
        }
    };
    // The legacy names lose some call lines, and then give none.
    let is_placed = match (frame.line, site) {
        (Some(line), Some(site)) => site.may_stand_on(line) && frame.file.as_ref() == Some(&callable.file),
        (line, _) => is_legacy || line.is_some(),
    };
    is_named && is_placed
}

/// Whether some choice of readings is the truth. A coroutine that has been resumed has lost its callers.
fn holds(trace: &[Vec<Vec<TraceFrame>>], truth: &[TrueFrame<'_>], map: &SiteMap, is_legacy: bool) -> bool {
    let is_of_program = |frame: &&TraceFrame| {
        let is_named = |name: &str| map.callables().iter().any(|callable| callable.name.as_deref() == Some(name));
        frame.kind == FrameKind::Lambda
            || frame.method.contains("$lambda")
            || (is_named(source_name(&frame.method)) && !frame.method.ends_with("$default"))
    };
    let mut depths = BTreeSet::from([0]);
    for readings in trace {
        if readings.iter().flatten().any(|frame| frame.method.as_str() == "resumeWith") {
            return depths.iter().any(|&depth| depth > 0);
        }
        let after = |depth: usize, reading: &Vec<TraceFrame>| {
            let step = |depth: usize, frame| is_of(frame, truth.get(depth)?, is_legacy).then_some(depth + 1);
            reading.iter().filter(is_of_program).try_fold(depth, step)
        };
        depths =
            depths.iter().flat_map(|&depth| readings.iter().filter_map(move |reading| after(depth, reading))).collect();
    }
    depths.contains(&truth.len())
}

/// The frames for which R8 3.3 may have recorded a false line. It writes lines that rise and then return to the first, such as
/// 2, 3, 4, 2, as several positions on that one line. No true range has that shape, since a class gets one position for each line.
fn misrecorded_frames(mapping: &str) -> BTreeSet<String> {
    let (mut class, mut frames) = ("", BTreeSet::new());
    for (old, new) in mapping.lines().filter_map(|line| line.trim().split_once(" -> ")) {
        class = new.strip_suffix(':').unwrap_or(class);
        let numbers: Vec<u32> = old.split(':').filter_map(|field| field.parse().ok()).collect();
        if let [first, last, from, to] = numbers[..]
            && from == to
        {
            frames.extend((first + 1..last).map(|position| format!("at {class}.{new}(SourceFile:{position})")));
        }
    }
    frames
}

fn check(first_seed: u64, count: u64, flags: &[&str]) {
    let scratch = tempfile::tempdir().unwrap();
    let (folder, stdlib) = (scratch.path(), jar("kotlinc", "kotlin-stdlib").display().to_string());
    let cases: Vec<Case> =
        (first_seed..first_seed + count).map(|seed| generate(&Kotlin, seed, DEFAULT_SIZE, Generation::First)).collect();
    let members: Vec<_> =
        (0..).zip(&cases).map(|(slot, case)| BatchProgram { program: &case.program, slot: Some(slot) }).collect();
    let emitted = emit(&members, EmitOptions { language: &Kotlin, one_file: false, runtime: Runtime::Recorder });
    for file in &emitted.files {
        std::fs::write(folder.join(&file.path), file.text.replace("fun probe(", THROWING_PROBE)).unwrap();
    }
    let compiler = kotlinc();
    run(
        folder,
        &compiler[0],
        compiler[1..]
            .iter()
            .map(String::as_str)
            .chain([folder.to_str().unwrap(), "-d", "classes.jar"])
            .chain(flags.iter().copied()),
    );
    std::fs::write(folder.join("rules"), RULES).unwrap();
    r8(
        folder,
        &[
            "--classfile",
            "--pg-conf",
            "rules",
            "--pg-map-output",
            "mapping.txt",
            "--output",
            "shrunk.jar",
            "classes.jar",
        ],
    );
    let misrecorded = misrecorded_frames(&std::fs::read_to_string(folder.join("mapping.txt")).unwrap());
    for program in ["classes.jar", "shrunk.jar"] {
        let text = run(folder, "java", ["-cp", &format!("{program}:{stdlib}"), "MainKt"]);
        let printed = text.split("java.lang.IllegalStateException").skip(1);
        let mut traces = retrace(folder, &text, program == "shrunk.jar").into_iter().zip(printed);
        let [mut all, mut blind, mut ambiguous, mut excused] = [0; 4];
        for (case, map) in cases.iter().zip(&emitted.maps) {
            for visit in &case.program.interpret().unwrap().visits {
                let truth: Vec<_> = visit.frames.iter().map(|frame| map.frame_at(frame.statement)).collect();
                let (trace, printed) = traces.next().unwrap();
                (all, ambiguous) = (all + 1, ambiguous + usize::from(trace.iter().any(|readings| readings.len() > 1)));
                let show =
                    |reading: &Vec<TraceFrame>| reading.iter().map(|frame| format!("{frame}\n")).collect::<String>();
                let shown = || trace.iter().flatten().map(show).collect::<Vec<_>>().join("\n");
                if !holds(&trace, &truth, map, flags.is_empty()) {
                    let is_r8s_fault = printed.lines().any(|line| misrecorded.contains(line.trim()));
                    assert!(is_r8s_fault, "{program} {flags:?}{printed}\n{}\n{case}", shown());
                    excused += 1;
                }
                blind += usize::from(truth.len() > 1 && holds(&trace, &truth[1..], map, flags.is_empty()));
            }
        }
        println!(
            "{program} {flags:?}: {all} traces, {ambiguous} with several readings, {blind} also fit one frame less, {excused} misrecorded by R8"
        );
        assert!(traces.next().is_none() && all > 5 * cases.len() && ambiguous * 4 < all && blind * 10 < all);
        assert!(excused * 100 < all);
    }
}

#[test]
#[ignore = "needs kotlinc, R8 and java"]
fn thrown_traces_retrace_to_their_known_stacks() {
    for flags in [&[][..], &["-Xuse-inline-scopes-numbers"]] {
        let count = case_count(12);
        for first in (0..count).step_by(100) {
            check(first, (count - first).min(100), flags);
        }
    }
}
