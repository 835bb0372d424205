//! Checks the writers against the JVM, javap, dexdump and D8, and the decoders against D8's and kotlinc's files.

use std::collections::BTreeMap;
use std::path::Path;

use crate::bytes::ReadError;
use crate::format::Format;
use crate::format::kotlin::read::{class, dex};
use crate::format::kotlin::tables::Class;
use crate::model::{Frame, Function, Pc, Place, ScopeTree};
use crate::program::{Case, DEFAULT_SIZE, GenerateOptions};
use crate::testing::{case_count, installed, jar, run};

struct Written {
    file: String,
    bytes: Vec<u8>,
    expected: ScopeTree,
}

/// Writes generated cases into `folder`, each as a class of another name.
fn write_cases(folder: &Path, formats: [&str; 2], default_count: u64) -> Vec<Written> {
    let write = |seed: u64| {
        let format: Format = formats[seed as usize % 2].parse().unwrap();
        let mut case = Case::generate(seed, GenerateOptions::everything(DEFAULT_SIZE));
        let entry = case.program.functions.last()?.file;
        case.program.files[entry.0] = format!("c{seed}.kt").into();
        let sample = format.encode(&case).ok()?;
        let file = format!("C{seed}Kt.{}", format.extension());
        std::fs::write(folder.join(&file), &sample.encoded.bytes).unwrap();
        Some(Written { file, bytes: sample.encoded.bytes, expected: sample.expected })
    };
    let written: Vec<Written> = (0..case_count(default_count)).filter_map(write).collect();
    assert!(written.len() as u64 > case_count(default_count) * 3 / 4);
    written
}

/// A method's name, and its locals as start, end, slot and name.
type Listing = BTreeMap<String, Vec<(u64, u64, u32, String)>>;

fn listing(class: Result<Class<'_>, ReadError>) -> Listing {
    let methods = class.unwrap().methods.into_iter().map(|method| {
        let rows = method.locals.iter().map(|row| (row.range.start.0, row.range.end.0, row.slot, row.name.to_string()));
        (method.name.as_str().to_owned(), rows.collect())
    });
    methods.collect()
}

fn sorted(mut listing: Listing) -> Listing {
    for rows in listing.values_mut() {
        rows.sort();
    }
    listing
}

/// The tool's listing is what we read, and holds every variable of the truth in its register.
fn assert_lists(listed: Listing, read: Listing, case: &Written) {
    for function in &case.expected.functions {
        for variable in function.variables() {
            for (range, place) in
                variable.locations.iter().flat_map(|at| at.ranges.iter().map(|range| (range, at.place)))
            {
                let is_listed = |pc: u64| {
                    listed[function.name().as_str()].iter().any(|(start, end, slot, name)| {
                        let is_named = name.split(['\\', '$']).next() == Some(&variable.name);
                        is_named && place == Place::Register(*slot) && (*start..*end).contains(&pc)
                    })
                };
                assert!((range.start.0..range.end.0).all(is_listed), "{}: {} at {range}", case.file, variable.name);
            }
        }
    }
    assert_eq!(sorted(listed), sorted(read), "{}", case.file);
}

const RUNNER: &str = r#"class Run { public static void main(String[] files) throws Exception {
    for (String file : files)
        for (var method : Class.forName(file.replace(".class", "")).getDeclaredMethods())
            method.invoke(null, java.util.Collections.nCopies(method.getParameterCount(), 1).toArray());
    System.out.print(files.length);
} }"#;

#[test]
#[ignore = "needs a JDK"]
fn the_jvm_runs_our_classes_and_javap_lists_their_tables() {
    let folder = tempfile::tempdir().unwrap();
    let cases = write_cases(folder.path(), ["kotlin", "kotlin-legacy"], 100);
    let files = || cases.iter().map(|case| case.file.as_str());
    std::fs::write(folder.path().join("Run.java"), RUNNER).unwrap();
    let ran = run(folder.path(), "java", ["-Xverify:all", "-cp", ".", "Run.java"].into_iter().chain(files()));
    assert_eq!(ran, cases.len().to_string());

    let text = run(folder.path(), "javap", ["-l"].into_iter().chain(files()));
    let classes: Vec<&str> = text.split("Compiled from").skip(1).collect();
    assert_eq!(classes.len(), cases.len());
    for (text, case) in classes.into_iter().zip(&cases) {
        let (mut listed, mut lines) = (Listing::new(), Vec::new());
        for method in text.split("public static final void ").skip(1) {
            let rows = listed.entry(method.split('(').next().unwrap().to_owned()).or_default();
            for row in method.lines() {
                match row.split_whitespace().collect::<Vec<_>>()[..] {
                    [start, length, slot, name, "I"] => {
                        let [start, length] = [start, length].map(|number| number.parse::<u64>().unwrap());
                        rows.push((start, start + length, slot.parse().unwrap(), name.replace(r"\\", r"\")));
                    }
                    ["line", line, pc] => lines.push(format!("{line} {pc}")),
                    _ => {}
                }
            }
        }
        assert_lists(listed, listing(class::read(&case.bytes)), case);
        let read = class::read(&case.bytes).unwrap().methods.into_iter().flat_map(|method| method.lines);
        assert_eq!(lines, read.map(|entry| format!("{}: {}", entry.line, entry.pc.0)).collect::<Vec<_>>());
    }
}

fn hex(text: &str) -> u64 {
    u64::from_str_radix(text.trim_start_matches("0x"), 16).unwrap()
}

/// Each method of `dexdump -d`, by its qualified name.
fn dumped_methods(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split("|[").skip(1).map(|method| (method.split([' ', ':']).nth(1).unwrap(), method))
}

#[test]
#[ignore = "needs dexdump"]
fn dexdump_verifies_our_files_and_lists_their_tables() {
    let folder = tempfile::tempdir().unwrap();
    for case in write_cases(folder.path(), ["dex", "dex-legacy"], 100) {
        let text = run(folder.path(), "dexdump", ["-d", &case.file]);
        let (mut listed, mut lines) = (Listing::new(), Vec::new());
        for (name, method) in dumped_methods(&text) {
            let rows = listed.entry(name.rsplit('.').next().unwrap().to_owned()).or_default();
            for row in method.lines() {
                match row.split_whitespace().collect::<Vec<_>>()[..] {
                    // It lists a parameter without a name too.
                    [start, "-", end, register, name, "I"] if name != "(null)" && start != end => {
                        rows.push((hex(start), hex(end), register[4..].parse().unwrap(), name.to_owned()));
                    }
                    [pc, line] if line.starts_with("line=") => lines.push((hex(pc), line[5..].parse().unwrap())),
                    _ => {}
                }
            }
        }
        assert_lists(listed, listing(dex::class(&case.bytes, 0)), &case);
        let read = dex::class(&case.bytes, 0).unwrap().methods.into_iter().flat_map(|method| method.lines);
        assert_eq!(lines, read.map(|entry| (entry.pc.0, entry.line)).collect::<Vec<_>>(), "{}", case.file);
    }
}

#[test]
#[ignore = "needs D8 and dexdump"]
fn d8_keeps_the_frames_at_every_probe() {
    let folder = tempfile::tempdir().unwrap();
    let cases = write_cases(folder.path(), ["kotlin", "kotlin-legacy"], 100);
    let jars = installed("d8").join("*");
    let d8 = ["-XX:TieredStopAtLevel=1", "-cp", jars.to_str().unwrap(), "com.android.tools.r8.D8", "--debug"];
    run(folder.path(), "java", d8.into_iter().chain(cases.iter().map(|case| case.file.as_str())));
    let after = crate::decode(&std::fs::read(folder.path().join("classes.dex")).unwrap()).unwrap().tree;
    let by_name = |function| (Function::qualified_name(function), function);
    let before: BTreeMap<_, _> = cases.iter().flat_map(|case| &case.expected.functions).map(by_name).collect();
    let after: BTreeMap<_, _> = after.functions.iter().map(by_name).collect();
    let frames = |function: &Function, pc| -> Vec<Frame> {
        function.view(Pc(pc)).into_iter().map(|frame| Frame { variables: Vec::new(), ..frame }).collect()
    };
    let mut probes = 0;
    let text = run(folder.path(), "dexdump", ["-d", "classes.dex"]);
    for (name, method) in dumped_methods(&text) {
        // A probe loads its name, which holds its pc in the class file, and passes that on.
        let mut old_pc = None;
        for row in method.lines().filter_map(|row| row.split_once('|')?.1.split_once(':')) {
            if row.1.contains("const-string") {
                old_pc = row.1.split(['@', '"']).nth(2).map(|pc| pc.parse().unwrap());
            } else if row.1.contains("String;.valueOf") {
                let old_pc = old_pc.take().unwrap();
                assert_eq!(frames(after[name], hex(row.0)), frames(before[name], old_pc), "{name} at {old_pc}");
                probes += 1;
            }
        }
    }
    println!("{probes} probes in {} classes", cases.len());
    assert!(probes > 3 * cases.len());
}

#[test]
#[ignore = "needs kotlinc"]
fn the_standard_library_is_sound() {
    let decoded = crate::decode(&std::fs::read(jar("kotlinc", "kotlin-stdlib")).unwrap()).unwrap();
    assert_eq!(decoded.findings, []);
    let inlined: usize = decoded.tree.functions.iter().map(|function| function.scopes.len() - 1).sum();
    assert!(decoded.tree.functions.len() > 9000 && inlined > 500, "{inlined} frames");
}
