//! Holds a real program's debug information to its own execution.

mod blame;
mod debugger;
mod document;
mod evidence;
mod gdb;
mod interesting;
mod runs;
mod sources;
mod unwinding;
mod values;

pub(super) use self::evidence::{ProgramFault, listing};
pub(super) use self::gdb::GdbTarget;
pub(super) use self::runs::{FirstRun, PLAIN};
pub(super) use self::unwinding::{UnwindChecker, UnwindFault};

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use self::document::Documenter;

pub use self::runs::ProgramProgress;
use self::runs::{Runner, require_end};
use self::sources::{Product, SourceBuild};
use self::values::ValueCheck;
use super::out_folder::OutFolder;
use super::{
    CampaignError, CampaignResults, CampaignSummary, Figure, FindingFolder, KnownSignatures, ProgramResults, Signature,
    Subject, SubjectKind, Verdict,
};
use crate::input::InputOptions;
use crate::tools::compiler::Debugger;
use crate::tools::process::CommandLine;
use crate::tracer::{Images, Launch};

/// What to test, and where the findings go.
pub struct ProgramTest {
    /// The program or, with a `command`, its sources.
    pub files: Vec<PathBuf>,
    pub command: Option<CommandLine>,
    pub reference: Option<PathBuf>,
    /// If given, this debugger is judged against the file, and the file is not judged.
    pub dap: Option<CommandLine>,
    pub arguments: Vec<OsString>,
    pub stdin: Option<PathBuf>,
    pub timeout: Duration,
    pub debug_dirs: Vec<PathBuf>,
    /// How many of each call instruction's first hits are stopped at.
    pub first_hits: u64,
    pub gdb: Option<Debugger>,
    /// How long the search for each finding's pass may take. `None` turns it off.
    pub blame_time: Option<Duration>,
    pub known: KnownSignatures,
    pub max_unsupported: Option<f64>,
    /// The flags that say all this.
    pub command_line: Vec<String>,
    pub out: PathBuf,
    /// If not, `out` is made only where something fails.
    pub always_writes: bool,
}

/// What the runs have shown.
struct Observations {
    run: FirstRun,
    reference: Option<FirstRun>,
    verdict: Verdict,
    results: ProgramResults,
    /// The first of each signature.
    faults: BTreeMap<Signature, ProgramFault>,
    /// Only if a debugger is under test.
    debugger_version: Option<String>,
}

impl ProgramTest {
    pub fn run(&self, progress: &ProgramProgress) -> Result<CampaignResults, CampaignError> {
        OutFolder::check(&self.out)?;
        let build = self
            .command
            .clone()
            .map(|command| SourceBuild::new(command, self.files.clone(), self.timeout))
            .transpose()?;
        let (program, reference) = match (&build, &self.reference) {
            (None, reference) => (on_search_path(&self.files[0]), reference.clone()),
            (Some(build), _) if self.dap.is_some() => (build.build(Product::Tested)?, None),
            (Some(build), reference) => {
                progress.start("building", "");
                let build_reference = || reference.clone().map_or_else(|| build.build(Product::Reference), Ok);
                let (program, reference) = rayon::join(|| build.build(Product::Tested), build_reference);
                (program?, Some(reference?))
            }
        };
        // Each run reads its input from the start, which a pipe does not allow.
        let copy = tempfile::NamedTempFile::new()?;
        let stdin = match &self.stdin {
            Some(path) if !path.is_file() && path != Path::new("/dev/null") => {
                std::fs::write(&copy, crate::input::read(path)?)?;
                Some(copy.path().to_owned())
            }
            other => other.clone(),
        };
        let name = std::path::absolute(&program).map_err(CampaignError::at(&program))?;
        let launch = Launch { name, arguments: self.arguments.clone(), stdin, timeout: self.timeout };
        let images = Images::new(InputOptions { debug_dirs: self.debug_dirs.clone(), ..InputOptions::default() });
        let runner = Runner { launch, images, progress };
        if let Some(debugger) = &self.dap {
            return self.save(self.observe_debugger(debugger, &runner, &program, build.as_ref())?, build.as_ref());
        }
        let mut seen = self.observe(&runner, &program, reference.as_deref())?;
        let documenter = Documenter {
            runner: &runner,
            run: &seen.run,
            reference: seen.reference.as_ref(),
            build: build.as_ref(),
            gdb: self.gdb.as_ref(),
            blame_time: self.blame_time,
            first_hits: self.first_hits,
            passes_sanitizers: OnceCell::new(),
        };
        for (signature, fault) in &seen.faults {
            seen.verdict.fail(documenter.failure(fault, self.known.contains(signature))?);
        }
        self.save(seen, build.as_ref())
    }

    fn observe(
        &self,
        runner: &Runner<'_>,
        program: &Path,
        reference: Option<&Path>,
    ) -> Result<Observations, CampaignError> {
        for path in [Some(program), reference].into_iter().flatten() {
            if runner.images.open(path)?.is_go {
                return Err(CampaignError::at(path)(
                    "this is a Go program. Its runtime moves stacks, so it cannot be followed",
                ));
            }
        }
        let (mut checker, mut verdict) = (UnwindChecker::new(&runner.progress.count), Verdict::default());
        let run = runner.first_run(program, ("checking unwinding", "instructions"), &mut checker)?;
        let (faults, gap) = checker.coverage.conclude(run.image.id, &mut verdict);
        let results = ProgramResults { gaps: Vec::from_iter(gap), notes: run.notes(), ..ProgramResults::default() };
        let mut seen =
            Observations { run, reference: None, verdict, results, faults: BTreeMap::new(), debugger_version: None };
        seen.add(faults.into_iter().map(ProgramFault::Unwind));
        let rest = require_end(&seen.run.result, "the program")
            .and_then(|()| reference.map_or(Ok(()), |path| self.check_values(runner, path, &mut seen)));
        seen.results.incomplete = rest.err().map(|error| error.to_string());
        Ok(seen)
    }

    fn check_values(
        &self,
        runner: &Runner<'_>,
        reference: &Path,
        seen: &mut Observations,
    ) -> Result<(), CampaignError> {
        let reference = seen.reference.insert(runner.plain_run(reference, "the reference")?);
        // What a refused comparison has counted must not show.
        let (mut verdict, mut results) = (seen.verdict.clone(), seen.results.clone());
        let check = ValueCheck { runner, program: &seen.run, reference, first_hits: self.first_hits };
        let faults = check.run(&mut verdict, &mut results)?;
        verdict.count(Figure::Values, 0);
        if verdict.figures[&Figure::Values.into()] == 0 && faults.is_empty() {
            results.gaps.push("no value could be compared with the reference".into());
        }
        (seen.verdict, seen.results) = (verdict, results);
        seen.add(faults.into_iter().map(ProgramFault::Value));
        Ok(())
    }

    fn save(
        &self,
        Observations { mut verdict, results, run, debugger_version, .. }: Observations,
        build: Option<&SourceBuild>,
    ) -> Result<CampaignResults, CampaignError> {
        let files: Vec<_> = self.files.iter().take(3).map(|file| file.to_string_lossy()).collect();
        let (name, version) = match build {
            Some(build) => (format!("{} {}", build.compiler.command, files.join(" ")), build.version.clone()),
            None => (files.join(" "), run.image.makers.clone().unwrap_or_else(|| "unknown compiler".into())),
        };
        let name = self.dap.as_ref().map_or_else(|| name.clone(), |debugger| format!("{debugger} on {name}"));
        let version =
            debugger_version.map_or_else(|| version.clone(), |of_debugger| format!("{of_debugger}; {version}"));
        let subject = Subject { kind: SubjectKind::Program, name, version, arguments: self.command_line.clone() };
        verdict.checked = [Figure::Instructions, Figure::Stops]
            .iter()
            .filter_map(|&figure| verdict.figures.get(&figure.into()))
            .sum();
        let mut summary = CampaignSummary::of_case(subject.clone(), 0, &[], &verdict);
        if results.incomplete.is_some() || !results.gaps.is_empty() {
            summary.passed = 0;
        }
        (summary.program, summary.max_unsupported) = (Some(results), self.max_unsupported);
        for (signature, group) in &mut summary.signatures {
            group.known = verdict.silenced.contains(signature) || self.known.contains(signature);
        }
        if !self.always_writes && verdict.failures.is_empty() {
            return Ok(CampaignResults { summary, folder: self.out.clone() });
        }
        let out = OutFolder::claim(&self.out)?;
        for failure in verdict.failures {
            let folder = failure.signature.folder_in(&out.path);
            FindingFolder::without_case(subject.clone(), failure).replace_earlier(&folder)?;
        }
        summary.save(&out.path)?;
        Ok(CampaignResults { summary, folder: out.path.clone() })
    }
}

/// As a debugger does, it looks there for a bare name that is no file of the working folder.
fn on_search_path(program: &Path) -> PathBuf {
    if program.exists() || program.components().count() != 1 {
        return program.into();
    }
    let folders = std::env::var_os("PATH");
    let mut candidates = folders.iter().flat_map(std::env::split_paths).map(|folder| folder.join(program));
    candidates.find(|path| path.is_file()).unwrap_or_else(|| program.into())
}

impl Observations {
    fn add(&mut self, faults: impl Iterator<Item = ProgramFault>) {
        for fault in faults {
            self.faults.entry(fault.signature()).or_insert(fault);
        }
    }
}
