//! Checks the decoder against real compilers' files, their programs' own account of their stacks, and LLVM.

mod companions;
mod compilers;
mod distribution;
mod hostile;
mod quick;
mod routine;
mod sharing;
mod targets;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::bytes::ReadError;
use crate::container::{Arena, Companions, ReadOptions, Source};
use crate::format::{self, DebugInfo, Part, PartId, Want};
use crate::model::{Function, FunctionIndex, Pc};
use crate::testing;
use crate::text::file_name;

/// Serves companions from one folder.
struct Folder {
    path: PathBuf,
    arena: Arena,
}

impl Companions for Folder {
    fn find(&self, path: &str) -> Vec<&[u8]> {
        let names = [path, file_name(path)].map(|name| name.trim_start_matches('/'));
        let contents = names.into_iter().filter_map(|name| std::fs::read(self.path.join(name)).ok());
        contents.map(|bytes| self.arena.keep(bytes)).collect()
    }
}

fn with_debug_info<T>(
    (name, bytes): (&str, &[u8]),
    companions: &Path,
    action: impl FnOnce(&dyn DebugInfo) -> Result<T, ReadError>,
) -> Result<T, ReadError> {
    let (companions, arena) = (&Folder { path: companions.into(), arena: Arena::default() }, &Arena::default());
    action(&*format::open(Source { name, bytes, companions, arena, options: ReadOptions::default() })?)
}

fn rules_fired(part: &Part) -> BTreeSet<&'static str> {
    part.findings.iter().map(|finding| finding.rule()).collect()
}

/// One frame: its function without template arguments, its file without folders, its line and its column.
type Site = (String, String, u32, u32);

fn site(function: &str, file: &str, line: u32, column: u32) -> Site {
    (function.split('<').next().unwrap().into(), file_name(file).into(), line, column)
}

/// The stacks at `pcs`, found as `at` finds them.
fn stacks(info: &dyn DebugInfo, pcs: &[u64]) -> Result<Vec<Vec<Site>>, ReadError> {
    let parts: RefCell<BTreeMap<PartId, Part>> = RefCell::default();
    let stack = |&pc: &u64| {
        for id in info.parts_at(Pc(pc)) {
            if !parts.borrow().contains_key(&id) {
                parts.borrow_mut().insert(id, info.read(id, Want::FRAMES)?);
            }
            if let Some(function) =
                parts.borrow()[&id].functions.iter().find(|function| function.ranges().contains(Pc(pc)))
            {
                let frames = FunctionIndex::new(function).frames(function, Pc(pc));
                let convert = |crate::model::Frame { function, position, .. }| {
                    site(
                        &function,
                        &position.file.unwrap_or_default(),
                        position.line.unwrap_or(0),
                        position.column.unwrap_or(0),
                    )
                };
                return Ok(frames.into_iter().map(convert).collect());
            }
        }
        Ok(Vec::new())
    };
    pcs.iter().map(stack).collect()
}

fn llvm_stacks(file: &Path, pcs: &[u64]) -> Vec<Vec<Site>> {
    let input: String = pcs.iter().map(|pc| format!("{pc:#x}\n")).collect();
    let arguments = ["--output-style=JSON", "--functions=short", "--no-debuginfod", "--obj", file.to_str().unwrap()];
    let output = testing::run_with_input(file.parent().unwrap(), "llvm-symbolizer-22", arguments, &input);
    let stack = |line: &str| {
        let answer: serde_json::Value = serde_json::from_str(line).unwrap();
        let frame = |frame: &serde_json::Value| {
            let (text, number) = (|key| frame[key].as_str().unwrap(), |key| frame[key].as_u64().unwrap() as u32);
            site(text("FunctionName"), text("FileName"), number("Line"), number("Column"))
        };
        answer["Symbol"].as_array().expect(line).iter().map(frame).collect()
    };
    let stacks: Vec<_> = output.lines().map(stack).collect();
    assert_eq!(stacks.len(), pcs.len());
    stacks
}

/// A folder with a copy of the corpus's sources, in which to build.
struct Workshop(tempfile::TempDir);

impl Workshop {
    fn new() -> Self {
        let workshop = Self(tempfile::tempdir().unwrap());
        let sources = testing::root().join("corpus/dwarf-real/src/.");
        testing::run(workshop.path(), "cp", ["-r", sources.to_str().unwrap(), "."]);
        workshop
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    fn run(&self, script: &str) -> String {
        testing::run(self.path(), "sh", ["-ec", script])
    }

    fn read<T>(&self, file: &str, action: impl FnOnce(&dyn DebugInfo) -> Result<T, ReadError>) -> Result<T, ReadError> {
        with_debug_info((file, &std::fs::read(self.path().join(file)).unwrap()), self.path(), action)
    }

    /// The file's functions. It must lint without errors.
    fn functions(&self, file: &str) -> Vec<Function> {
        let Part { functions, findings } = self.read(file, |info| format::read_all(info, Want::TREE_AND_LINT)).unwrap();
        let errors: Vec<String> =
            findings.iter().filter(|finding| finding.is_error()).map(ToString::to_string).collect();
        assert!(errors.is_empty(), "{file}: {errors:#?}");
        self.read(file, |info| Ok(quick::count_agreeing(info, &functions))).unwrap();
        functions
    }

    /// Why the file cannot be read.
    fn refusal(&self, file: &str) -> String {
        self.read(file, |info| format::read_all(info, Want::TREE_AND_LINT)).unwrap_err().to_string()
    }

    /// Runs `program`, and checks that `file` gives the stack that it reports at each probe.
    fn check_against_run(&self, program: &str, file: &str) {
        let output = self.run(&format!("./{program}"));
        let pcs: Vec<u64> = output.lines().map(|line| line.split(' ').next().unwrap().parse().unwrap()).collect();
        assert!(pcs.len() >= 5, "{output}");
        for (line, found) in output.lines().zip(self.read(file, |info| stacks(info, &pcs)).unwrap()) {
            let recorded = line.split(' ').skip(1).map(|frame| {
                let (function, place) = frame.split_once('@').unwrap();
                let (file, line) = place.rsplit_once(':').unwrap();
                site(function, file, line.parse().unwrap(), 0)
            });
            let found: Vec<Site> =
                found.into_iter().map(|(function, file, line, _)| (function, file, line, 0)).collect();
            assert_eq!(found, recorded.take(found.len()).collect::<Vec<_>>(), "at {line}");
            let is_whole =
                found.last().is_some_and(|(function, ..)| function == "main" || function.starts_with("outer"));
            assert!(is_whole, "frames are missing from {found:?} at {line}");
        }
    }

    /// Checks against llvm-symbolizer, reading `peer_file`, at each pc of each function where anything changes.
    fn check_against_llvm(&self, file: &str, peer_file: &str) {
        let inside = |function: &Function| {
            function
                .boundaries()
                .into_iter()
                .filter(|&pc| function.ranges().contains(pc))
                .map(|pc| pc.0)
                .collect::<Vec<_>>()
        };
        let functions = self.functions(file);
        let pcs: Vec<u64> = functions.iter().flat_map(inside).collect();
        let pcs: Vec<u64> = pcs.iter().copied().step_by(pcs.len() / 3000 + 1).collect();
        let ours = self.read(file, |info| stacks(info, &pcs)).unwrap();
        assert!(ours.iter().any(|stack| stack.len() >= 3), "no deep stack in {file}");
        for ((pc, ours), mut theirs) in pcs.iter().zip(ours).zip(llvm_stacks(&self.path().join(peer_file), &pcs)) {
            // LLVM has no name where an entry, or its DW_AT_name, is lacking.
            for (their, our) in theirs.iter_mut().zip(&ours).filter(|(their, _)| their.0.is_empty()) {
                their.0.clone_from(&our.0);
            }
            assert_eq!(ours, theirs, "at {pc:#x} in {file}");
        }
    }
}

/// Declares one test for each named set of arguments to `$check`.
macro_rules! cases {
    ($reason:literal, $check:ident: $($name:ident($($argument:expr),*);)*) => {$(
        #[test]
        #[ignore = $reason]
        fn $name() {
            $check($($argument),*);
        }
    )*};
}
use cases;
