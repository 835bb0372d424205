//! Go's table against the runtime's own reading of it, and against the DWARF of the same build.

use std::path::{Path, PathBuf};

use crate::bytes::ReadError;
use crate::container::{Arena, Source};
use crate::format::{self, Lookup, Want};
use crate::language::go::Go;
use crate::language::{BatchProgram, EmitOptions, Runtime, emit, generate};
use crate::model::Pc;
use crate::program::DEFAULT_SIZE;
use crate::testing::{case_count, go_commands, run};

/// Prints how far its call lies from `main.main`, and the frames that the runtime finds there.
const PROBE: &str = r#"package main
import ("reflect"; "runtime")
//go:noinline
func probe(site int32) {
    var pcs [64]uintptr
    frames := runtime.CallersFrames(pcs[:runtime.Callers(2, pcs[:])])
    print(int64(pcs[0]) - 1 - int64(origin))
    for {
        frame, _ := frames.Next()
        print(" ", frame.Function, " ", frame.File, " ", frame.Line)
        if frame.Func != nil { break }
    }
    println()
}
var origin uintptr
func init() { origin = reflect.ValueOf(main).Pointer() }
"#;

fn write_programs(folder: &Path, count: u64) {
    let cases: Vec<_> =
        (0..count).map(|seed| generate(&Go, seed, DEFAULT_SIZE, crate::program::Generation::LATEST)).collect();
    let members: Vec<_> =
        (0..).zip(&cases).map(|(slot, case)| BatchProgram { program: &case.program, slot: Some(slot) }).collect();
    for file in emit(&members, EmitOptions { language: &Go, one_file: false, runtime: Runtime::Plain }).files {
        std::fs::write(folder.join(file.path), file.text.replace("func probe(", "func unused(")).unwrap();
    }
    std::fs::write(folder.join("callers.go"), PROBE).unwrap();
}

fn build(folder: &Path, go: &Path, environment: &str, flags: &str) -> Vec<u8> {
    run(
        folder,
        "sh",
        ["-c", &format!("CGO_ENABLED=0 {environment} {go:?} build -gcflags=-l=4 {flags} -o program *.go")],
    );
    std::fs::read(folder.join("program")).unwrap()
}

#[test]
#[ignore = "needs Go"]
fn stripped_programs_have_the_stacks_that_their_runtime_finds() {
    let scratch = tempfile::tempdir().unwrap();
    write_programs(scratch.path(), case_count(20));
    for (go, mode) in go_commands().iter().flat_map(|go| [(go, "exe"), (go, "pie")]) {
        let (bytes, arena) =
            (build(scratch.path(), go, "", &format!("-buildmode={mode} -ldflags='-s -w'")), Arena::default());
        let info = format::open(Source::alone(&bytes, &arena)).unwrap();
        let functions = format::read_all(&*info, Want::FRAMES).unwrap().functions;
        let main = functions
            .iter()
            .find(|function| function.name().as_str() == "main.main")
            .unwrap()
            .ranges()
            .first()
            .unwrap();
        let (lookup, printed) =
            (Lookup::new(&*info, Want::FRAMES), run(scratch.path(), "sh", ["-c", "./program 2>&1"]));
        let mut inlined = 0;
        for (offset, theirs) in printed.lines().map(|line| line.split_once(' ').unwrap()) {
            let stack = lookup.stack(Pc(main.0.wrapping_add_signed(offset.parse().unwrap()))).unwrap();
            let ours = stack.iter().map(|frame| {
                format!(
                    "{} {} {}",
                    frame.function.as_str(),
                    frame.position.file.as_deref().unwrap(),
                    frame.position.line.unwrap()
                )
            });
            assert_eq!(ours.collect::<Vec<_>>().join(" "), theirs, "{go:?} {mode}");
            inlined += stack.len() - 1;
        }
        println!("{go:?} {mode}: {} probes, with {inlined} inlined frames", printed.lines().count());
        assert!(inlined > 20);
    }
}

/// lld leaves 0 in the file where the loader fills in a pointer, and packs those relocations for Android.
#[test]
#[ignore = "needs Go, clang-22 and lld-22"]
fn a_program_with_cgo_reads_alike_however_its_relocations_are_packed() {
    let scratch = tempfile::tempdir().unwrap();
    let source = "package main\n// int one(void) { return 1; }\nimport \"C\"\nfunc leaf() { println(C.one()) }\nfunc main() { leaf() }";
    std::fs::write(scratch.path().join("main.go"), source).unwrap();
    for packing in ["none", "relr", "android"] {
        let linker = format!("-fuse-ld=lld -Wl,--pack-dyn-relocs={packing}");
        let flags = format!("-buildmode=pie -ldflags='-s -w -extldflags \"{linker}\"'");
        let bytes = build(scratch.path(), Path::new("go"), "CGO_ENABLED=1 CC=clang-22", &flags);
        let functions = crate::decode(&bytes).unwrap().tree.functions;
        let main = functions.iter().find(|function| function.name().as_str() == "main.main").unwrap();
        let leaf = main.scopes.iter().find(|scope| scope.name.as_str() == "main.leaf");
        assert_eq!(leaf.unwrap().call.line, Some(5), "{packing}");
    }
}

fn replace_all(bytes: &[u8], old: &[u8], new: &[u8]) -> Vec<u8> {
    let mut changed = bytes.to_vec();
    for at in memchr::memmem::find_iter(bytes, old) {
        changed[at..][..new.len()].copy_from_slice(new);
    }
    changed
}

#[test]
#[ignore = "needs Go"]
fn other_systems_read_alike_and_an_unknown_version_is_verified_or_refused() {
    let (scratch, go) = (tempfile::tempdir().unwrap(), PathBuf::from("go"));
    write_programs(scratch.path(), 3);
    let calls = |bytes: &[u8]| -> Result<Vec<_>, ReadError> {
        let mut functions = crate::decode(bytes)?.tree.functions;
        functions.retain(|function| function.name().starts_with("main.root"));
        Ok(functions.iter().map(|function| (function.name().clone(), function.scopes.len() > 1)).collect())
    };
    let native = build(scratch.path(), &go, "", "-ldflags='-s -w'");
    let expected = calls(&native).unwrap();
    assert!(expected.iter().any(|(_, has_calls)| *has_calls));
    for target in ["GOOS=windows", "GOOS=darwin GOARCH=arm64"] {
        assert_eq!(calls(&build(scratch.path(), &go, target, "-ldflags='-s -w'")).unwrap(), expected, "{target}");
    }
    let version = run(scratch.path(), &go, ["env", "GOVERSION"]);
    assert_eq!(calls(&replace_all(&native, version.trim().as_bytes(), b"go1.99")).unwrap(), expected);
    let misdated = calls(&replace_all(&native, version.trim().as_bytes(), b"go1.27")).unwrap_err();
    assert!(misdated.to_string().contains("cannot be told from other data"), "{misdated}");
    let older = [0xf0, 0xf1]
        .iter()
        .fold(native, |bytes, &magic| replace_all(&bytes, &[magic, 0xff, 0xff, 0xff, 0, 0], &[0xfa]));
    assert!(calls(&older).unwrap_err().to_string().contains("no whole table of a known kind"));
}

#[test]
#[ignore = "needs Go"]
fn no_damage_to_the_table_is_a_panic() {
    let scratch = tempfile::tempdir().unwrap();
    std::fs::write(scratch.path().join("main.go"), "package main\nfunc main() {}").unwrap();
    let bytes = build(scratch.path(), Path::new("go"), "", "-ldflags='-s -w'");
    let table = object::Object::section_by_name(&object::File::parse(&*bytes).unwrap(), ".gopclntab")
        .map(|section| object::ObjectSection::file_range(&section));
    let (start, size) = table.flatten().unwrap();
    let offsets = (0..72).step_by(3).chain((1..12).map(|step| step * size / 12));
    let refused = offsets.filter(|offset| {
        let mut changed = bytes.clone();
        changed[(start + offset) as usize..][..if *offset < 72 { 1 } else { 4096 }].fill(0xff);
        crate::decode(&changed).map_or(true, |decoded| !decoded.findings.is_empty())
    });
    assert!(refused.count() > 15);
}

#[test]
fn the_fuzz_seed_has_the_stacks_that_its_source_says() {
    let tree = crate::decode(&std::fs::read(crate::testing::root().join("corpus/fuzz/decode_go/seed-0")).unwrap())
        .unwrap()
        .tree;
    let main = &tree.functions[0];
    let stack: Vec<_> = main.view(Pc(main.ranges().first().unwrap().0 + 5)).iter().map(ToString::to_string).collect();
    assert_eq!(
        stack,
        ["inline main.leaf at main.go:2", "inline main.mid at main.go:5", "function main.main at main.go:9"]
    );
}
