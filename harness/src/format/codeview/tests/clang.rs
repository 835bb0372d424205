//! The decoder against clang's own files, and the encoder against lld-link.

use std::collections::BTreeMap;
use std::path::Path;

use crate::container::ReadOptions;
use crate::format::codeview::IMAGE_BASE;
use crate::format::{self, Format, Want};
use crate::input::{Input, InputOptions};
use crate::language::c::C;
use crate::language::{BatchProgram, EmitOptions, Runtime, emit, generate};
use crate::model::{FunctionIndex, Pc, PcRange, Place, RangeSet, ScopeTree};
use crate::program::{Case, DEFAULT_SIZE};
use crate::testing::{case_count, run};

const TEXT: u64 = IMAGE_BASE + 0x1000;

fn read(path: &Path, debug_format: &'static str) -> ScopeTree {
    let read = ReadOptions { debug_format: Some(debug_format), ..ReadOptions::default() };
    let input = Input::open(path, &InputOptions { read, ..InputOptions::default() }).unwrap();
    let part = format::read_all(&*input.debug_info().unwrap(), Want::TREE_AND_LINT).unwrap();
    assert_eq!(part.findings.iter().find(|finding| finding.is_error()), None);
    ScopeTree { functions: part.functions }.canonical()
}

fn link(folder: &Path) {
    let flags = "/debug /nodefaultlib /entry:main /subsystem:console /opt:noicf /force:unresolved a.obj /out:a.exe";
    run(folder, "lld-link-22", flags.split(' '));
}

/// Gives how many pcs were compared, and at how many the DWARF contradicts itself. Padding, and code to which DWARF gives no line, are left out.
fn same_stacks(dwarf: &ScopeTree, codeview: &ScopeTree) -> [usize; 2] {
    let (mut count, mut prologue) = (0, 0);
    assert_eq!(dwarf.functions.len(), codeview.functions.len());
    for both in dwarf.functions.iter().zip(&codeview.functions).map(<[_; 2]>::from) {
        let indexes = both.map(FunctionIndex::new);
        for pc in both[0].ranges().iter().flat_map(|range| range.start.0..range.end.0).map(Pc) {
            let [dwarf, codeview] = [0, 1].map(|side| {
                let frames = indexes[side].frames(both[side], pc).into_iter();
                frames.map(|frame| (frame.function, frame.position.file, frame.position.line)).collect::<Vec<_>>()
            });
            // clang's DWARF may start a call at the function's entry, and give the prologue the function's own line all the same.
            let is_prologue = both[0].lines[0].range.contains(pc)
                && codeview == [(both[0].name().clone(), dwarf[0].1.clone(), dwarf[0].2)];
            if is_prologue && dwarf.len() > 1 {
                prologue += 1;
            } else if dwarf[0].2.is_some() {
                assert_eq!(dwarf, codeview, "at {pc}");
                count += 1;
            }
        }
    }
    assert!(prologue * 100 < count);
    [count, prologue]
}

/// By procedure and variable, the pcs at which it has a location. A constant has none.
type Located = BTreeMap<(String, String), RangeSet>;

/// `misread` gets the variables of which it has not listed all gaps.
fn of_pdbutil(listing: &str, misread: &mut Vec<(String, String)>) -> Located {
    let (mut located, mut key) = (Located::new(), (String::new(), String::new()));
    let between = |text: &str, open: &str, close: &str| Some(text.split_once(open)?.1.split_once(close)?.0.to_owned());
    let numbers =
        |text: &str| -> Vec<u64> { text.split(|digit: char| !digit.is_ascii_digit()).flat_map(str::parse).collect() };
    let mut whole = PcRange::new(0, 0);
    for record in listing.split(" | S_").skip(1) {
        if record.starts_with("DEFRANGE_FRAMEPOINTER_REL_FULL_SCOPE") || record.starts_with("REGREL32") {
            key.1 = between(record, "`", "`").unwrap_or(key.1);
            located.insert(key.clone(), whole.into());
        } else if record.starts_with("GPROC32") || record.starts_with("LPROC32") {
            let [offset, size] = numbers(&between(record, "addr = 0001:", "\n").unwrap())[..] else {
                panic!("{record}")
            };
            whole = PcRange::new(TEXT + offset, TEXT + offset + size);
            key.0 = between(record, "`", "`").unwrap();
        } else if record.starts_with("LOCAL") || record.starts_with("CONSTANT") {
            key.1 = between(record, "`", "`").unwrap();
            located.entry(key.clone()).or_default();
        } else if let Some(range) =
            between(record, "range = [0001:", ")").or_else(|| between(record, "range start = 0001:", "\n"))
        {
            let (range, gaps) = (numbers(&range), numbers(&between(record, "gaps = [", "]").unwrap_or_default()));
            // LLVM's reader takes a gap whose first byte is 0xf0 or more for padding, and stops. The record's size shows that.
            let size = numbers(&between(record, "[size = ", "]").unwrap())[0] as usize;
            let fixed =
                if record.starts_with("DEFRANGE_REGISTER ") || record.starts_with("DEFRANGE_FRAME") { 16 } else { 20 };
            if size > fixed + 2 * gaps.len() {
                misread.push(key.clone());
            }
            let start = TEXT + range[0];
            let gaps = gaps.chunks(2).map(|gap| PcRange::new(start + gap[0], start + gap[0] + gap[1])).collect();
            let all = located.get_mut(&key).unwrap();
            *all = all.union(&RangeSet::from(PcRange::new(start, start + range[1])).difference(&gaps));
        }
    }
    located
}

fn of_tree(tree: &ScopeTree) -> Located {
    let mut located = Located::new();
    for (function, variable) in
        tree.functions.iter().flat_map(|function| function.variables().map(move |variable| (function, variable)))
    {
        let all = located.entry((function.name().to_string(), variable.name.to_string())).or_default();
        for location in variable.locations.iter().filter(|location| location.place != Place::Constant) {
            *all = all.union(&location.ranges);
        }
    }
    located
}

#[test]
#[ignore = "needs clang-22, lld-link-22 and llvm-pdbutil-22"]
fn the_pdb_and_the_dwarf_of_one_build_have_the_same_stacks_and_pdbutil_has_our_variables() {
    let (scratch, seeds) = (tempfile::tempdir().unwrap(), 0..case_count(15));
    let (folder, cases) = (
        scratch.path(),
        seeds.map(|seed| generate(&C, seed, DEFAULT_SIZE, crate::program::Generation::LATEST)).collect::<Vec<_>>(),
    );
    let members: Vec<_> =
        (0..).zip(&cases).map(|(slot, case)| BatchProgram { program: &case.program, slot: Some(slot) }).collect();
    for file in emit(&members, EmitOptions { language: &C, one_file: false, runtime: Runtime::Freestanding }).files {
        std::fs::create_dir_all(folder.join(&file.path).parent().unwrap()).unwrap();
        std::fs::write(folder.join(file.path), file.text).unwrap();
    }
    for (target, level) in [("x86_64", "-O0"), ("x86_64", "-O2"), ("aarch64", "-O0"), ("aarch64", "-O2")] {
        let flags =
            format!("--target={target}-pc-windows-msvc {level} -ffreestanding -gdwarf -gcodeview -c main.c -o a.obj");
        run(folder, "clang-22", flags.split(' '));
        link(folder);
        let [of_object, of_image] =
            ["a.obj", "a.exe"].map(|file| ["dwarf", "codeview"].map(|format| read(&folder.join(file), format)));
        let pcs = [&of_object, &of_image].map(|[dwarf, codeview]| same_stacks(dwarf, codeview));
        let mut misread = Vec::new();
        let [ours, theirs] = [
            of_tree(&of_image[1]),
            of_pdbutil(&run(folder, "llvm-pdbutil-22", ["dump", "--symbols", "a.pdb"]), &mut misread),
        ];
        assert_eq!(
            ours.iter().zip(&theirs).find(|(ours, theirs)| ours != theirs && !misread.contains(ours.0)),
            None,
            "{target} {level}"
        );
        println!("{target} {level}: {pcs:?} pcs, {} variables, {} misread", ours.len(), misread.len());
        assert!(misread.len() * 100 < ours.len());
        assert!(ours.len() == theirs.len() && ours.len() > 5 * cases.len() && pcs[1][0] > 50 * cases.len());
    }
}

#[test]
#[ignore = "needs clang-22"]
fn lines_are_marked_as_a_guess_where_clang_gives_two_functions_one_id() {
    let scratch = tempfile::tempdir().unwrap();
    let template = "volatile int sink; template <int N> inline void put() { sink = N; }\n";
    let special = "template <> inline void put<2>() { sink = 7; }\n";
    for (second, expected) in [("", &[][..]), (special, &["codeview-inlinee-has-two-starts"; 2])] {
        let source = format!("{template}{second}void run() {{ put<1>(); put<2>(); }}");
        std::fs::write(scratch.path().join("a.cpp"), source).unwrap();
        run(scratch.path(), "clang-22", "--target=x86_64-pc-windows-msvc -O2 -g -c a.cpp -o a.obj".split(' '));
        let findings = crate::decode(&std::fs::read(scratch.path().join("a.obj")).unwrap()).unwrap().findings;
        assert_eq!(findings.iter().map(|finding| finding.rule()).collect::<Vec<_>>(), expected);
    }
}

#[test]
#[ignore = "needs lld-link-22 and llvm-pdbutil-22"]
fn lld_link_makes_of_our_object_what_we_write_as_an_image() {
    let (scratch, format) = (tempfile::tempdir().unwrap(), "codeview".parse::<Format>().unwrap());
    for mut case in (0..case_count(10)).map(Case::from_seed) {
        // lld-link 22 does not know `S_INLINESITE2`. It blanks the record out, and keeps its end.
        case.dialect.remove("codeview.site-record");
        let [object, image] = ["object", "image"].map(|file| {
            case.dialect.insert("codeview.file".into(), file.into());
            format.encode(&case).unwrap().encoded
        });
        for (name, bytes) in
            [("a.obj", &object.bytes), ("ours.exe", &image.bytes), (&image.companions[0].0, &image.companions[0].1)]
        {
            std::fs::write(scratch.path().join(name), bytes).unwrap();
        }
        run(scratch.path(), "llvm-pdbutil-22", ["dump", "--all", &image.companions[0].0]);
        link(scratch.path());
        let [linked, ours] = ["a.exe", "ours.exe"].map(|file| {
            let mut tree = read(&scratch.path().join(file), "codeview");
            // The linker puts its folder in front of each path.
            let files =
                tree.functions.iter_mut().flat_map(|function| function.positions_mut()).flat_map(|at| &mut at.file);
            for file in files {
                *file = crate::text::file_name(file).into();
            }
            tree
        });
        assert_eq!(linked, ours);
    }
}
