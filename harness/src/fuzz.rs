//! The bodies of the fuzz targets. Each panics on a fault, and `cargo test` runs them too.

use arbitrary::{Arbitrary, Unstructured};

use crate::compare;
use crate::format::{self, Addressing, Arena, Format, Lookup, ReadOptions, Source, Want};
use crate::model::{Addresses, FunctionIndex, FunctionJson, Golden, ScopeTree};
use crate::program::Case;
use crate::suite::{self, Outcome};

/// Keeps one input quick, however much it expands to.
const MAX_LOOKUPS: usize = 64;
const MAX_ENCODED_INSTRUCTIONS: usize = 500;

/// Runs the target of that name on one saved input.
///
/// # Panics
/// As the target does, or if there is no such target.
pub fn replay(target: &str, bytes: &[u8]) {
    let case = || Case::arbitrary_take_rest(Unstructured::new(bytes)).into_iter();
    match target.split_once('_') {
        Some(("decode", _)) => decode(bytes),
        Some(("parse", "case")) => parse_case(bytes),
        Some(("parse", "golden")) => parse_golden(bytes),
        Some(("cross", "format")) => case().for_each(|case| cross_format(&case)),
        _ => case().for_each(|case| round_trip(&target.trim_start_matches("round_trip_").replace('_', "-"), &case)),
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
    if let Err(failure) = suite::cross_check(case) {
        panic!("{failure}\nSave this as a .case file under corpus/:\n\n{case}");
    }
}

/// Does to any bytes what `lint`, `at`, `dump` and `check` do.
///
/// # Panics
/// If what is decoded does not match the golden that would be blessed from it.
pub fn decode(bytes: &[u8]) {
    let arena = Arena::default();
    let source = Source { name: "input", bytes, companions: &(), arena: &arena, options: ReadOptions::default() };
    let Ok(reader) = format::open(source) else { return };
    let _ = reader.tables();
    let Ok(part) = format::read_all(&*reader, Want::EVERYTHING) else { return };
    let tree = ScopeTree { functions: part.functions };
    if reader.addressing() == Addressing::Shared {
        for pc in tree.functions.iter().filter_map(|function| function.ranges().first()).take(2) {
            let _ = Lookup::new(&*reader, Want { only_at: Some(pc), ..Want::FRAMES }).stack(pc);
        }
    }
    exercise(&tree.canonical());
}

/// Parses any bytes as a case, and encodes it if it is small.
///
/// # Panics
/// If a case that parses does not print and parse back the same.
pub fn parse_case(bytes: &[u8]) {
    let Ok(case) = suite::parse_program(bytes) else { return };
    assert_eq!(case.to_string().parse().as_ref(), Ok(&case));
    let Ok(code) = case.compile() else { return };
    if code.routines.iter().map(|routine| routine.instructions.len()).sum::<usize>() <= MAX_ENCODED_INSTRUCTIONS {
        // Any outcome will do: a name such as `x$iv` means something else in some formats.
        Format::all().for_each(|format| _ = format.round_trip_code(&case, &code));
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

fn exercise(tree: &ScopeTree) {
    for function in tree.functions.iter().take(MAX_LOOKUPS) {
        let index = FunctionIndex::new(function);
        function.boundaries().into_iter().take(MAX_LOOKUPS).for_each(|pc| _ = index.view(function, pc));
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
