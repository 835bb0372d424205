//! The bodies of the fuzz targets. Each panics on a fault, and `cargo test` runs them too.

use std::io::Cursor;
use std::rc::Rc;

use arbitrary::{Arbitrary, Unstructured};

use crate::compare;
use crate::container::{Arena, Companions, Mapping, ReadOptions, Source};
use crate::format::kotlin::stack_traces::TracedClass;
use crate::format::r8::MappingFile;
use crate::format::{self, Addressing, Encoded, Format, Lookup, PartId, Want};
use crate::model::{Addresses, Encoding, Function, FunctionIndex, FunctionJson, Golden, Pc, ScopeTree, ValueType};
use crate::observe::SampleProgram;
use crate::program::Case;
use crate::retrace::{Classes, FrameRestorer, RetraceError, RetracedLine, Retracer};
use crate::round_trip::{self, Outcome};

/// Keeps one input quick, however much it expands to.
const MAX_LOOKUPS: usize = 64;
const MAX_ENCODED_INSTRUCTIONS: usize = 500;
/// Starts each further file in an input of [`decode`]. Its name and a NUL follow, and then its bytes.
const COMPANION_MARK: &[u8] = b"\0COMPANION\0";

/// Runs the target of that name on one saved input.
///
/// # Panics
/// As the target does, or if there is no such target.
pub fn replay(target: &str, bytes: &[u8]) {
    match target.split_once('_') {
        Some(("decode", _)) => decode(bytes),
        Some(("parse", "case")) => parse_case(bytes),
        Some(("parse", "golden")) => parse_golden(bytes),
        Some(("parse", "trace")) => parse_trace(bytes),
        Some(("observe", "stop")) => observe_stop(bytes),
        _ => {
            let Ok(case) = Case::arbitrary_take_rest(Unstructured::new(bytes)) else { return };
            match target {
                "cross_format" => cross_format(&case),
                _ => round_trip(&target.trim_start_matches("round_trip_").replace('_', "-"), &case),
            }
        }
    }
}

/// Round-trips the case in the format of that name.
///
/// # Panics
/// If it fails, with the case's text, ready for the corpus.
pub fn round_trip(format: &str, case: &Case) {
    let format: Format = format.parse().unwrap_or_else(|why| panic!("{why}"));
    if let Outcome::Failed(failure) = format.round_trip(case) {
        panic!("{failure}\nSave this as a .case file under corpus/:\n\n{case}formats {format}\n");
    }
}

/// Compares what all formats say at each probe.
///
/// # Panics
/// If they disagree, with the case's text.
pub fn cross_format(case: &Case) {
    if let Err(failure) = round_trip::cross_check(case) {
        panic!("{failure}\nSave this as a .case file under corpus/:\n\n{case}");
    }
}

/// Does to any bytes what `lint`, `at`, `dump` and `check` do. Files that the first refers to, such as a `.dwo`, may follow it
/// as [`join_files`] writes them. One named `mapping.txt` is taken as `--mapping` would be.
///
/// # Panics
/// If what is decoded does not match the golden that would be blessed from it, or `at` has two answers for one pc.
pub fn decode(bytes: &[u8]) {
    const MAX_ASKED: usize = 200;
    let (arena, files) = (Arena::default(), split_files(bytes));
    let options = ReadOptions { adds_go_table: true, accepts_only_symbols: true, ..ReadOptions::default() };
    let source = Source { companions: &InputFiles::new(&files), options, ..Source::alone(&files.bytes, &arena) };
    let Ok(info) = format::open(source) else { return };
    let _ = (info.tables(), info.symbols());
    let Ok(part) = format::read_all(&*info, Want::TREE_AND_LINT) else { return };
    let tree = ScopeTree { functions: part.functions };
    if info.addressing() == Addressing::Shared {
        for pc in tree.functions.iter().filter_map(|function| function.ranges().first()).take(2) {
            let _ = Lookup::new(&*info, Want { only_at: Some(pc), full_names: true, ..Want::FRAMES }).stack(pc);
        }
        let pcs: Vec<Pc> =
            tree.functions.iter().take(MAX_ASKED).flat_map(Function::boundaries).take(MAX_ASKED).collect();
        Lookup::assert_quick_stacks_agree(&*info, &pcs, bytes.len().is_multiple_of(2));
    } else if info.part_count() > 0 {
        let _ = info.read(PartId(0), Want { full_names: true, ..Want::FRAMES });
    }
    exercise(&tree.canonical());
}

struct InputFiles<'f> {
    files: &'f Encoded,
    mapping: Option<MappingFile<'static>>,
}

impl<'f> InputFiles<'f> {
    fn new(files: &'f Encoded) -> Self {
        Self { files, mapping: input_mapping(files) }
    }
}

fn input_mapping(files: &Encoded) -> Option<MappingFile<'static>> {
    MappingFile::open(Cursor::new(files.find("mapping.txt").pop()?.to_vec())).ok()
}

impl Companions for InputFiles<'_> {
    fn find(&self, path: &str) -> Vec<&[u8]> {
        self.files.find(path)
    }

    fn mapping(&self) -> Option<&dyn Mapping> {
        self.mapping.as_ref().map(|mapping| mapping as _)
    }
}

/// A file and its companions as one input for [`decode`].
pub fn join_files(files: &Encoded) -> Vec<u8> {
    let companions = files.companions.iter().flat_map(|(name, bytes)| [COMPANION_MARK, name.as_bytes(), b"\0", bytes]);
    [&files.bytes[..]].into_iter().chain(companions).collect::<Vec<_>>().concat()
}

fn split_files(mut input: &[u8]) -> Encoded {
    let mut companions = Vec::new();
    while let Some(mark) = memchr::memmem::rfind(input, COMPANION_MARK) {
        let mut fields = input[mark + COMPANION_MARK.len()..].splitn(2, |&byte| byte == 0);
        let [name, bytes] = [fields.next(), fields.next()].map(Option::unwrap_or_default);
        companions.push((String::from_utf8_lossy(name).as_ref().into(), bytes.to_vec()));
        input = &input[..mark];
    }
    Encoded { bytes: input.to_vec(), companions }
}

/// Parses any bytes as a case, and encodes it if it is small.
///
/// # Panics
/// If a case that parses does not print and parse back the same.
pub fn parse_case(bytes: &[u8]) {
    let Ok(case) = round_trip::parse_program(bytes) else { return };
    assert_eq!(case.to_string().parse().as_ref(), Ok(&case));
    let Ok(code) = case.compile() else { return };
    if code.routines.iter().map(|routine| routine.instructions.len()).sum::<usize>() <= MAX_ENCODED_INSTRUCTIONS {
        // Any outcome will do: a name such as `x$iv` means something else in some formats.
        for format in Format::all() {
            format.round_trip_code(&case, &code, true);
        }
    }
}

/// Parses any bytes as a golden.
///
/// # Panics
/// If a golden that parses does not print and parse back the same.
pub fn parse_golden(bytes: &[u8]) {
    if let Ok(golden) = Golden::parse(bytes) {
        let _ = compare::outlines(&golden, &golden.tree);
        let _ = compare::allow_missing(&golden, &golden.tree);
        exercise(&golden.tree);
    }
}

/// Does to any bytes what `retrace` does. A `mapping.txt` and class files may follow them, as in [`decode`].
///
/// # Panics
/// If a line is lost or moved, or changes though nothing is known of its class.
pub fn parse_trace(bytes: &[u8]) {
    let files = split_files(bytes);
    let given = || files.bytes.split_inclusive(|&byte| byte == b'\n');
    let untouched = retrace(given(), None, &InputClasses(Vec::new()));
    assert_eq!(untouched.ok().map(|lines| trace_text(&lines)).as_ref(), Some(&files.bytes));
    let (mapping, classes) = (input_mapping(&files), InputClasses::new(&files));
    let Ok(lines) = retrace(given(), mapping.as_ref(), &classes) else { return };
    assert_eq!(lines.len(), given().count());
    for (line, given) in lines.iter().zip(given()) {
        assert_eq!(line.json()["text"], String::from_utf8_lossy(given).trim_end_matches(['\n', '\r']));
    }
    trace_text(&lines);
}

/// Unwinds a small stopped program and reads its variables, by descriptions that the bytes give: a byte for the machine
/// and the type, a location and a frame base that each follow their length, and then call frame instructions.
///
/// # Panics
/// If what a debugger would show does not print and parse back the same.
pub fn observe_stop(bytes: &[u8]) {
    use object::Architecture::{Aarch64, I386, X86_64};
    fn counted(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
        bytes.split_first().and_then(|(&length, rest)| rest.split_at_checked(length.into()))
    }
    let Some((&choice, (location, rest))) = bytes.first().zip(bytes.get(1..).and_then(counted)) else { return };
    let Some((frame_base, unwind_rules)) = counted(rest) else { return };
    let mut ty = ValueType::Base { encoding: Encoding::Signed, bytes: 1 << (choice >> 2 & 3) };
    if choice & 16 != 0 {
        ty = ValueType::Pointer { is_reference: false, bytes: None, target: ty.into() };
    }
    if choice & 32 != 0 {
        ty = ValueType::Array { element: ty.into(), count: Some(3) };
    }
    let architecture = [X86_64, I386, Aarch64][usize::from(choice & 3) % 3];
    let program = SampleProgram { architecture, unwind_rules: Some(unwind_rules), frame_base, location, ty };
    let stop = program.stop().expect("its file is sound");
    assert_eq!(stop.to_string().parse().as_ref(), Ok(&stop));
}

fn retrace<'t>(
    trace: impl Iterator<Item = &'t [u8]>,
    mapping: Option<&MappingFile<'static>>,
    classes: &InputClasses,
) -> Result<Vec<RetracedLine>, RetraceError> {
    let mut restorer = FrameRestorer::new(mapping, classes, format::DEFAULT_MAX_READINGS);
    let (mut retracer, mut lines) = (Retracer::new(&mut restorer), Vec::new());
    for line in trace {
        lines.extend(retracer.push(line)?);
    }
    lines.extend(retracer.finish());
    Ok(lines)
}

fn trace_text(lines: &[RetracedLine]) -> Vec<u8> {
    let mut text = Vec::new();
    for line in lines {
        line.write_text(&mut text);
    }
    text
}

struct InputClasses(Vec<Rc<TracedClass>>);

impl InputClasses {
    fn new(files: &Encoded) -> Self {
        Self(files.companions.iter().filter_map(|(_, bytes)| TracedClass::read(bytes, 0).ok().map(Rc::new)).collect())
    }
}

impl Classes for InputClasses {
    fn find(&self, name: &str) -> Result<Option<Rc<TracedClass>>, RetraceError> {
        Ok(self.0.iter().find(|class| class.name.as_str() == name).cloned())
    }
}

fn exercise(tree: &ScopeTree) {
    for function in tree.functions.iter().take(MAX_LOOKUPS) {
        let index = FunctionIndex::new(function);
        for pc in function.boundaries().into_iter().take(MAX_LOOKUPS) {
            index.view(function, pc);
        }
        assert!(serde_json::to_vec(&FunctionJson::from(function)).is_ok());
    }
    let reparse = |text: String| Golden::parse(text.as_bytes()).unwrap_or_else(|error| panic!("{error} in\n{text}"));
    let exact = reparse(tree.to_golden(Addresses::Given));
    let outline = reparse(compare::blessed_outline(tree).to_golden(Addresses::Omitted));
    for (mode, differences) in [
        ("--exact", compare::exact(&exact.tree, tree)),
        ("default", compare::outlines(&outline, tree)),
        ("--allow-missing", compare::allow_missing(&outline, tree).0),
    ] {
        if let Some(difference) = differences.first() {
            panic!("a tree differs from its own golden in {mode} mode, {difference}");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_retracer_gets_the_mapping_and_the_classes_of_its_seeds() {
        for seed in ["plain", "shrunk"] {
            let path = format!("{}/../corpus/fuzz/parse_trace/seed-{seed}", env!("CARGO_MANIFEST_DIR"));
            let files = split_files(&std::fs::read(path).unwrap());
            let (mapping, classes) = (input_mapping(&files), InputClasses::new(&files));
            let trace = files.bytes.split_inclusive(|&byte| byte == b'\n');
            let text = trace_text(&retrace(trace, mapping.as_ref(), &classes).unwrap());
            assert!(String::from_utf8(text).unwrap().contains("at shop.UtilKt.logged(Util.kt:9)"), "{seed}");
        }
    }

    #[test]
    fn the_decoder_gets_the_companions_of_each_seed_that_has_some() {
        let inlined_calls = |files: &Encoded| {
            let arena = Arena::default();
            let companions = &InputFiles::new(files);
            let info = format::open(Source { companions, ..Source::alone(&files.bytes, &arena) }).ok()?;
            let part = format::read_all(&*info, Want::TREE_AND_LINT).ok().filter(|part| part.findings.is_empty())?;
            Some(part.functions.iter().map(|function| function.scopes.len() - 1).sum::<usize>())
        };
        for seed in [
            "dwarf/seed-split",
            "dwarf/seed-package",
            "dwarf/seed-package-of-five",
            "dwarf/seed-alt-file",
            "codeview/seed-image",
            "r8/seed-dex",
            "r8/seed-class",
        ] {
            let bytes = std::fs::read(format!("{}/../corpus/fuzz/decode_{seed}", env!("CARGO_MANIFEST_DIR"))).unwrap();
            let files = split_files(&bytes);
            assert_eq!(join_files(&files).len(), bytes.len());
            assert!(inlined_calls(&files) > Some(0), "{seed}");
            assert_eq!(inlined_calls(&files.bytes.into()), None, "{seed}");
        }
    }
}
