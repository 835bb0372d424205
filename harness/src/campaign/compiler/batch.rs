//! One run of the compiler: some programs are printed, built, run and judged together.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use super::executed::{Depth, ProgramRun};
use super::output::{CompilerOutput, OutputError, Recording};
use super::stepping::{SteppedProgram, Stepping};
use super::traced::TracedRun;
use super::unchecked::{TRACED_CHECKS, Untraced};
use super::{CompilerChecker, executed, results, second_reading, without_running};
use crate::campaign::figure::SecondReading;
use crate::campaign::{CampaignError, FailureKind, Figure, SKIPPED, Signature, ToolFailure, Verdict};
use crate::judge::Check;
use crate::language::{BatchProgram, EmitOptions, Emitted, Platform, Runtime, SiteMap, emit, lacks};
use crate::program::{Execution, Feature, Program, RunError, ScalarType};
use crate::stop::Limit;
use crate::tools::compiler::{BuildError, Trace, parse_traces, unrecorded_memory};
use crate::tools::process::{Ending, Finished, ProcessError, printable};
use crate::tools::room;

const MAX_OUTPUT_LINES: usize = 40;

/// A program with its truth.
pub struct InterpretedProgram<'a> {
    /// It is a copy if it has had to do without integers of 128 bits.
    pub program: Cow<'a, Program>,
    pub execution: Execution,
}

pub struct BuildOptions<'a> {
    /// Further arguments of the compiler.
    pub more: &'a [String],
    /// If not, each program is one unit.
    pub has_units: bool,
    /// If not, only what is seen at probes is judged.
    pub is_traced: bool,
    /// Takes what the compiler printed.
    pub stderr: Option<&'a mut String>,
}

impl BuildOptions<'_> {
    pub const USUAL: Self = Self { more: &[], has_units: true, is_traced: true, stderr: None };
}

pub struct BuiltBatch {
    pub scratch: tempfile::TempDir,
    pub product: PathBuf,
    /// One for each program.
    pub maps: Vec<SiteMap>,
    pub has_units: bool,
}

/// Why a batch gave no verdicts.
pub enum BatchError {
    Failed(Box<ToolFailure>),
    Beyond(Limit),
    Error(CampaignError),
}

impl<E: Into<CampaignError>> From<E> for BatchError {
    fn from(error: E) -> Self {
        Self::Error(error.into())
    }
}

pub fn members<'a>(tested: &[&'a InterpretedProgram<'_>]) -> Vec<BatchProgram<'a>> {
    (0..)
        .zip(tested)
        .map(|(slot, interpreted)| BatchProgram {
            program: &interpreted.program,
            slot: (tested.len() > 1).then_some(slot),
        })
        .collect()
}

pub(super) fn runs<'a>(
    tested: &'a [&InterpretedProgram<'_>],
    maps: &'a [SiteMap],
    traces: &'a [Trace<'a>],
) -> impl Iterator<Item = ProgramRun<'a>> {
    tested.iter().zip(maps).zip(traces).map(|((tested, map), trace)| ProgramRun {
        map,
        execution: &tested.execution,
        trace,
    })
}

/// Counts what the program was built with, and without.
fn count_how_built(verdict: &mut Verdict, tested: &InterpretedProgram<'_>, has_units: bool) {
    if has_units && tested.program.separate_units {
        verdict.count(Figure::ProgramsInSeveralUnits, 1);
    }
    if let Cow::Owned(_) = tested.program {
        verdict.count(Figure::ProgramsWithout128Bits, 1);
    }
}

impl CompilerChecker {
    /// The error has no limit for a program that the language cannot have, or that has no meaning.
    pub(super) fn interpret<'a>(&self, program: &'a Program) -> Result<InterpretedProgram<'a>, Option<Limit>> {
        let mut program = Cow::Borrowed(program);
        if self.has_128_bits.get() == Some(&false) && program.features().contains(&Feature::Int128) {
            for wide in ScalarType::WIDE_INTEGERS {
                program.to_mut().retype(wide, ScalarType { bits: 64, ..wide });
            }
            program.validate().map_err(|_| None)?;
        }
        if lacks(self.compiler.language, &program).is_some() {
            return Err(None);
        }
        // Its nodes lie on the heap, so they keep their addresses when it moves.
        let execution =
            program.interpret().map_err(|error| (error == RunError::TooLong).then_some(Limit::Interpreter))?;
        Ok(InterpretedProgram { program, execution })
    }

    pub(super) fn gives_units(&self) -> bool {
        !self.compiler.no_run && self.takes_units.get() != Some(&false)
    }

    pub(super) fn emit(&self, members: &[BatchProgram<'_>], runtime: Runtime, has_units: bool) -> Emitted {
        let one_file = matches!(members, [BatchProgram { program, slot: None }] if program.files.len() == 1);
        let runtime = if self.compiler.no_run { Runtime::Freestanding } else { runtime };
        let mut emitted = emit(members, EmitOptions { language: self.compiler.language, one_file, runtime });
        for file in &mut emitted.files {
            file.is_compiled_separately &= has_units && self.gives_units();
        }
        emitted
    }

    /// In a batch the code lay elsewhere, so only a single program's pc is given.
    pub(super) fn attach_source(&self, failures: &mut [ToolFailure], tested: &[&InterpretedProgram<'_>], index: usize) {
        if !failures.is_empty() {
            let files = self.emit(&members(tested)[index..=index], Runtime::Recorder, true).files;
            for failure in failures {
                self.attach(failure, files.clone(), tested.len() == 1);
            }
        }
    }

    pub(super) fn build_batch(
        &self,
        tested: &[&InterpretedProgram<'_>],
        runtime: Runtime,
        build: &mut BuildOptions<'_>,
    ) -> Result<BuiltBatch, BatchError> {
        let (scratch, Emitted { files, maps }) =
            (super::scratch()?, self.emit(&members(tested), runtime, build.has_units));
        let has_units = files.iter().any(|file| file.is_compiled_separately);
        let built = self.compiler.build(scratch.path(), files, build.more)?;
        if let Some(stderr) = &mut build.stderr {
            stderr.clone_from(&built.stderr);
        }
        Ok(BuiltBatch { product: self.product_of(&built, scratch.path())?, scratch, maps, has_units })
    }

    pub(super) fn try_batch(
        &self,
        tested: &[&InterpretedProgram<'_>],
        mut build: BuildOptions<'_>,
    ) -> Result<Vec<Verdict>, BatchError> {
        let BuiltBatch { scratch, product, maps, has_units } =
            self.build_batch(tested, Runtime::Recorder, &mut build)?;
        let (folder, language) = (scratch.path(), self.compiler.language);
        if self.compiler.no_run {
            let compiled = self.read(&product, None, None)?;
            return Ok(maps.iter().map(|map| self.with_skipped(without_running::check(map, &compiled))).collect());
        }
        let ran = self.run(folder, tested.iter().map(|interpreted| interpreted.execution.visits.len()).sum())?;
        let (mut traces, unrecorded_memory) =
            (self.traces(&ran, tested.len(), folder)?, &unrecorded_memory(&ran.stdout));
        let compiled = self.read(&product, None, Some(Recording { traces: &traces, unrecorded_memory }))?;
        let (mut verdicts, mut judged) = (Vec::new(), Vec::new());
        for (index, run) in runs(tested, &maps, &traces).enumerate() {
            let mut verdict = match results::first_mismatch(run.map, run.execution, run.trace) {
                Some(message) => {
                    let signature = Signature::new([language.to_string(), FailureKind::WrongResult.to_string()]);
                    ToolFailure::new(FailureKind::WrongResult, signature, message).into()
                }
                None => {
                    let (verdict, calls) = executed::check(run, &compiled, Depth::Values);
                    judged.push(SteppedProgram { index, run, calls });
                    verdict
                }
            };
            count_how_built(&mut verdict, tested[index], has_units);
            verdict.wrong_stops.slot = members(tested)[index].slot;
            verdicts.push(self.with_skipped(verdict));
        }
        if build.is_traced && language.platform() == Platform::Native {
            self.step(&product, (&maps, &compiled), &judged, &mut verdicts)?;
        }
        let judged: Vec<usize> = judged.into_iter().map(|program| program.index).collect();
        let (second, reading) = match (&self.d8, language.second_format()) {
            _ if traces.iter().all(|trace| trace.hits.is_empty()) => return Ok(verdicts),
            (Some(d8), _) => (self.dex(d8, folder, &mut traces)?, SecondReading::Dex),
            (None, None) => return Ok(verdicts),
            (None, format) => (
                self.read(&product, format, Some(Recording { traces: &traces, unrecorded_memory }))?,
                SecondReading::Table,
            ),
        };
        for (index, run) in runs(tested, &maps, &traces).enumerate().filter(|(index, _)| judged.contains(index)) {
            second_reading::add(&mut verdicts[index], executed::check(run, &second, Depth::Frames).0, reading);
        }
        Ok(verdicts)
    }

    fn with_skipped(&self, verdict: Verdict) -> Verdict {
        Verdict { unchecked: self.skipped.iter().map(|&check| (check, SKIPPED)).collect(), ..verdict }
    }

    /// Makes the checks that look between the probes.
    fn step(
        &self,
        product: &Path,
        (maps, compiled): (&[SiteMap], &CompilerOutput),
        programs: &[SteppedProgram<'_>],
        verdicts: &mut [Verdict],
    ) -> Result<(), CampaignError> {
        let checks: Vec<Check> = TRACED_CHECKS.into_iter().filter(|check| !self.skipped.contains(check)).collect();
        if checks.is_empty() {
            return Ok(());
        }
        let Some(first) = programs.iter().find(|program| !program.calls.is_empty()) else {
            return Ok(());
        };
        let traced = match self.compiler.runner {
            Some(_) => Err(Untraced::Runner),
            None => TracedRun::new(product, maps, self.compiler.timeout)?,
        };
        if let Ok(traced) = &traced
            && checks.contains(&Check::Instructions)
        {
            verdicts[first.index].absorb(traced.instructions.clone());
        }
        let stepping = Stepping::new(programs, compiled, traced.as_ref().ok());
        for program in programs {
            let verdict = &mut verdicts[program.index];
            for &check in &checks {
                stepping.add(check, program, verdict);
            }
            let Err(why) = traced else { continue };
            verdict.unchecked.extend(checks.iter().map(|&check| (check, why.explanation())));
            if why == Untraced::Failed {
                verdict.absorb(Verdict::beyond(Limit::Tracer));
            }
        }
        Ok(())
    }

    pub(super) fn traces<'o>(
        &self,
        ran: &'o Finished,
        programs: usize,
        folder: &Path,
    ) -> Result<Vec<Trace<'o>>, BatchError> {
        let cause = match parse_traces(&ran.stdout, programs) {
            Ok(traces) if traces.iter().all(|trace| trace.end.is_some()) => return Ok(traces),
            Ok(_) => "the program exited with status 0 before it had printed its result".into(),
            Err(line) => format!("the program printed a broken line: {}", printable(line)),
        };
        Err(self.stop(FailureKind::BadRun, "trace", &cause, None, folder))
    }

    pub(super) fn read(
        &self,
        product: &Path,
        debug_format: Option<&'static str>,
        recording: Option<Recording<'_>>,
    ) -> Result<CompilerOutput, BatchError> {
        let output = CompilerOutput::read(product, debug_format, self.compiler.language, recording);
        let mut output =
            output.map_err(|cause| self.unreadable("debug info", &cause, product.parent().unwrap_or(product)))?;

        output.skipped.clone_from(&self.skipped);
        Ok(output)
    }

    pub(super) fn unreadable(&self, gist: &str, cause: &OutputError, folder: &Path) -> BatchError {
        if cause.is_limit_of_decoder() {
            return BatchError::Beyond(Limit::Decoder);
        }
        self.stop(FailureKind::Unreadable, gist, &cause.to_string(), None, folder)
    }

    /// Where the output of a build is, unless it has failed.
    fn product_of(&self, built: &Finished, folder: &Path) -> Result<PathBuf, BatchError> {
        if !built.ending.is_success() {
            let BuildError { is_crash, line, gist } = BuildError::of(built);
            let outcome = match built.ending {
                Ending::TimedOut | Ending::Flooded => FailureKind::Timeout,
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

    /// `visits` is how many probes the programs should reach.
    pub(super) fn run(&self, folder: &Path, visits: usize) -> Result<Finished, BatchError> {
        let run = || {
            if self.has_jdk.get().is_none() {
                _ = self.has_jdk.set(self.compiler.has_jdk()?);
            }
            self.compiler.run(folder, self.has_jdk.get() == Some(&true))
        };
        match run() {
            Ok(ran) if ran.ending.is_success() => Ok(ran),
            Ok(ran)
                if ran.ending == Ending::Flooded
                    && ["\nmemory ", "\nsaved "].iter().any(|state| ran.stdout.contains(state))
                    && ran.stdout.matches("\nprobe ").count() <= visits =>
            {
                Err(BatchError::Beyond(Limit::Recording))
            }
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

    /// A failure of the whole build or run, unless the machine is to blame. Its texts do not name the scratch folder, which will be gone.
    pub(super) fn stop(
        &self,
        outcome: FailureKind,
        gist: &str,
        message: &str,
        output: Option<&Finished>,
        folder: &Path,
    ) -> BatchError {
        if let Err(shortage) =
            room::rule_out_shortage(output.iter().flat_map(|output| output.stderr.lines()).map(printable))
        {
            return ProcessError::from(shortage).into();
        }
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
