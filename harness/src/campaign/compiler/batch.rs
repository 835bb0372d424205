//! One run of the compiler: some programs are printed, built, run and judged together.

use std::path::{Path, PathBuf};

use super::output::{CompilerOutput, OutputError};
use super::{CompilerChecker, executed, results, second_reading, without_running};
use crate::campaign::{CampaignError, FailureKind, Signature, ToolFailure, Verdict};
use crate::language::{BatchProgram, EmitOptions, Emitted, Language, Runtime, emit, lacks};
use crate::program::{Case, Execution, Program};
use crate::tools::compiler::{BuildError, parse_traces};
use crate::tools::process::{Ending, Finished, ProcessError, printable};

const MAX_OUTPUT_LINES: usize = 40;

/// A program with its truth.
pub struct InterpretedProgram<'a> {
    pub program: &'a Program,
    execution: Execution,
}

impl<'a> InterpretedProgram<'a> {
    /// `None` if the language cannot have the program, or it cannot be interpreted.
    pub fn new(Case { program, .. }: &'a Case, language: &'static dyn Language) -> Option<Self> {
        lacks(language, program).is_none().then_some(Self { program, execution: program.interpret().ok()? })
    }
}

pub struct BuildOptions<'a> {
    /// Further arguments of the compiler.
    pub more: &'a [String],
    /// Whether programs may have several units.
    pub has_units: bool,
    /// Takes what the compiler printed.
    pub stderr: Option<&'a mut String>,
    /// If given, faults of other variables are passed over.
    pub watched: Option<&'a str>,
}

impl BuildOptions<'_> {
    pub const USUAL: Self = Self { more: &[], has_units: true, stderr: None, watched: None };
}

/// Why a batch gave no verdicts.
pub enum BatchError {
    Failed(Box<ToolFailure>),
    Error(CampaignError),
}

impl<E: Into<CampaignError>> From<E> for BatchError {
    fn from(error: E) -> Self {
        Self::Error(error.into())
    }
}

fn members<'a>(tested: &[&InterpretedProgram<'a>]) -> Vec<BatchProgram<'a>> {
    (0..)
        .zip(tested)
        .map(|(slot, own)| BatchProgram { program: own.program, slot: (tested.len() > 1).then_some(slot) })
        .collect()
}

impl CompilerChecker {
    pub(super) fn gives_units(&self) -> bool {
        !self.compiler.no_run && self.takes_units.get() != Some(&false)
    }

    pub(super) fn emit(&self, members: &[BatchProgram<'_>], runtime: Runtime, has_units: bool) -> Emitted {
        let one_file = matches!(members, [BatchProgram { program, slot: None }] if program.files.len() == 1);
        let runtime = if self.compiler.no_run { Runtime::Freestanding } else { runtime };
        let mut emitted = emit(members, EmitOptions { language: self.compiler.language, one_file, runtime });
        emitted.files.iter_mut().for_each(|file| file.is_compiled_separately &= has_units && self.gives_units());
        emitted
    }

    /// In a batch the code lay elsewhere, so only a single program's pc is given.
    pub(super) fn attach_source(&self, failure: &mut ToolFailure, tested: &[&InterpretedProgram<'_>], index: usize) {
        let files = self.emit(&members(tested)[index..=index], Runtime::Recorder, true).files;
        self.attach(failure, files, tested.len() == 1);
    }

    pub(super) fn try_batch(
        &self,
        tested: &[&InterpretedProgram<'_>],
        build: BuildOptions<'_>,
    ) -> Result<Vec<Verdict>, BatchError> {
        let (scratch, language) = (super::scratch()?, self.compiler.language);
        let (folder, Emitted { files, maps }) =
            (scratch.path(), self.emit(&members(tested), Runtime::Recorder, build.has_units));
        let unit_count = files.iter().filter(|file| file.is_compiled_separately).count();
        let built = self.compiler.build(folder, files, build.more)?;
        build.stderr.into_iter().for_each(|stderr| stderr.clone_from(&built.stderr));
        let product = self.product_of(&built, folder)?;
        let unreadable =
            |cause: OutputError| self.stop(FailureKind::Unreadable, "debug info", &cause.to_string(), None, folder);
        if self.compiler.no_run {
            let compiled = CompilerOutput::read(&product, language, None).map_err(unreadable)?;
            return Ok(maps.iter().map(|map| without_running::check(map, &compiled)).collect());
        }
        let ran = self.run(folder)?;
        let bad_trace = |what: String| self.stop(FailureKind::BadRun, "trace", &what, None, folder);
        let mut traces = parse_traces(&ran.stdout, tested.len())
            .map_err(|line| bad_trace(format!("the program printed a broken line: {}", printable(line))))?;
        if traces.iter().any(|trace| trace.end.is_none()) {
            return Err(bad_trace("the program exited with status 0 before it had printed its result".into()));
        }
        let compiled = CompilerOutput::read(&product, language, Some(&traces)).map_err(unreadable)?;
        let verdicts = tested.iter().zip(&maps).zip(&traces).map(|((tested, map), trace)| {
            let mut verdict = match results::first_mismatch(map, &tested.execution, trace) {
                Some(message) => {
                    let signature = Signature::new([language.to_string(), FailureKind::WrongResult.to_string()]);
                    ToolFailure::new(FailureKind::WrongResult, signature, message).into()
                }
                None => executed::check(map, &tested.execution, trace, &compiled, build.watched),
            };
            if unit_count > 0 && tested.program.separate_units {
                verdict.count("programs-in-several-units", 1);
            }
            verdict
        });
        let mut verdicts: Vec<Verdict> = verdicts.collect();
        if traces.iter().all(|trace| trace.hits.is_empty()) {
            return Ok(verdicts);
        }
        let (second, reading) = match (&self.d8, language.second_format()) {
            (Some(d8), _) => (self.dex(d8, folder, &mut traces)?, second_reading::DEX),
            (None, None) => return Ok(verdicts),
            (None, format) => (
                CompilerOutput::read_as(format, &product, language, Some(&traces)).map_err(unreadable)?,
                second_reading::TABLE,
            ),
        };
        for (index, verdict) in verdicts.iter_mut().enumerate().filter(|(_, verdict)| verdict.readings.is_some()) {
            let of_second = executed::check(&maps[index], &tested[index].execution, &traces[index], &second, None);
            second_reading::add(verdict, of_second, &reading);
        }
        Ok(verdicts)
    }

    /// Where the output of a build is, unless it has failed.
    fn product_of(&self, built: &Finished, folder: &Path) -> Result<PathBuf, BatchError> {
        if !built.ending.is_success() {
            let BuildError { is_crash, line, gist } = BuildError::of(built);
            let outcome = match built.ending {
                Ending::TimedOut => FailureKind::Timeout,
                _ if is_crash => FailureKind::Crash,
                _ => FailureKind::DoesNotCompile,
            };
            let message = format!("the compiler {}{}{line}", built.ending, if line.is_empty() { "" } else { ": " });
            return Err(self.stop(outcome, &gist, &message, Some(built), folder));
        }
        let product = self.compiler.product(folder);
        if !product.exists() {
            let message = "the compiler exited with status 0, but wrote no output";
            return Err(self.stop(FailureKind::Unreadable, "no output", message, Some(built), folder));
        }
        Ok(product)
    }

    fn run(&self, folder: &Path) -> Result<Finished, BatchError> {
        let run = || {
            if self.has_jdk.get().is_none() {
                _ = self.has_jdk.set(self.compiler.has_jdk()?);
            }
            self.compiler.run(folder, self.has_jdk.get() == Some(&true))
        };
        match run() {
            Ok(ran) if ran.ending.is_success() => Ok(ran),
            Ok(mut ran) => {
                ran.stdout.clear();
                let ending = ran.ending.to_string();
                Err(self.stop(FailureKind::BadRun, &ending, &format!("the program {ending}"), Some(&ran), folder))
            }
            Err(error @ ProcessError::Start { .. }) => Err(CampaignError::Other(format!(
                "{error}; name what runs the compiler's output with --runner, or give --no-run"
            ))
            .into()),
            Err(error) => Err(error.into()),
        }
    }

    /// A failure of the whole build or run. Its texts do not name the scratch folder, which will be gone.
    pub(super) fn stop(
        &self,
        outcome: FailureKind,
        gist: &str,
        message: &str,
        output: Option<&Finished>,
        folder: &Path,
    ) -> BatchError {
        let prefix = format!("{}{}", folder.display(), std::path::MAIN_SEPARATOR);
        let signature = Signature::new([&self.compiler.language.to_string(), &outcome.to_string(), gist]);
        let lines = output.into_iter().flat_map(|output| output.stderr.lines().chain(output.stdout.lines()));
        let output = lines.take(MAX_OUTPUT_LINES).map(|line| printable(&line.replace(&prefix, "")) + "\n").collect();
        BatchError::Failed(Box::new(ToolFailure {
            output,
            ..ToolFailure::new(outcome, signature, message.replace(&prefix, ""))
        }))
    }
}
