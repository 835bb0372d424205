//! The bodies of the fuzz targets. Each panics on a fault, and `cargo test` runs them too.

use std::io::Cursor;

use arbitrary::{Arbitrary, Unstructured};

use crate::compare;
use crate::container::{Arena, Companions, Mapping, Source};
use crate::format::r8::MappingFile;
use crate::format::{self, Addressing, Encoded, Format, Lookup, Want};
use crate::model::{Addresses, FunctionIndex, FunctionJson, Golden, ScopeTree};
use crate::program::Case;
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
    if let Err(failure) = round_trip::cross_check(case) {
        panic!("{failure}\nSave this as a .case file under corpus/:\n\n{case}");
    }
}

/// Does to any bytes what `lint`, `at`, `dump` and `check` do. Files that the first refers to, such as a `.dwo`, may follow it
/// as [`join_files`] writes them. One named `mapping.txt` is taken as `--mapping` would be.
///
/// # Panics
/// If what is decoded does not match the golden that would be blessed from it.
pub fn decode(bytes: &[u8]) {
    let (arena, files) = (Arena::default(), split_files(bytes));
    let source = Source { companions: &InputFiles::new(&files), ..Source::alone(&files.bytes, &arena) };
    let Ok(info) = format::open(source) else { return };
    let _ = info.tables();
    let Ok(part) = format::read_all(&*info, Want::EVERYTHING) else { return };
    let tree = ScopeTree { functions: part.functions };
    if info.addressing() == Addressing::Shared {
        for pc in tree.functions.iter().filter_map(|function| function.ranges().first()).take(2) {
            let _ = Lookup::new(&*info, Want { only_at: Some(pc), ..Want::FRAMES }).stack(pc);
        }
    }
    exercise(&tree.canonical());
}

struct InputFiles<'f> {
    files: &'f Encoded,
    mapping: Option<MappingFile<'f>>,
}

impl<'f> InputFiles<'f> {
    fn new(files: &'f Encoded) -> Self {
        Self {
            files,
            mapping: files.find("mapping.txt").pop().and_then(|text| MappingFile::open(Cursor::new(text)).ok()),
        }
    }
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
        Format::all().for_each(|format| _ = format.round_trip_code(&case, &code, true));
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_decoder_gets_the_companions_of_each_seed_that_has_some() {
        let inlined_calls = |files: &Encoded| {
            let arena = Arena::default();
            let companions = &InputFiles::new(files);
            let info = format::open(Source { companions, ..Source::alone(&files.bytes, &arena) }).ok()?;
            let part = format::read_all(&*info, Want::EVERYTHING).ok().filter(|part| part.findings.is_empty())?;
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
