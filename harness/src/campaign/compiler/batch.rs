//! One run of the compiler: some programs are printed, built, run and judged together.

use std::path::Path;

use super::listing::Listing;
use super::{CompilerChecker, executed, possible, results};
use crate::campaign::{CampaignError, Failure, Outcome, Signature, Verdict};
use crate::program::source::{Emitted, Language, Member, Runtime, Style, emit};
use crate::program::{Case, Execution, Program};
use crate::tools::compiler::{Complaint, parse_traces};
use crate::tools::process::{Ending, Finished, ProcessError, printable};

const MAX_OUTPUT_LINES: usize = 40;

/// A program with its truth.
pub struct Tested<'a> {
    pub program: &'a Program,
    execution: Execution,
}

impl<'a> Tested<'a> {
    /// `None` if the language cannot have the program, or it cannot be interpreted.
    pub fn new(Case { program, .. }: &'a Case, language: Language) -> Option<Self> {
        language.lacks(program).is_none().then_some(Self { program, execution: program.interpret().ok()? })
    }
}

pub struct Build<'a> {
    /// Further arguments of the compiler.
    pub more: &'a [String],
    /// Whether programs may have several units.
    pub has_units: bool,
    /// Takes what the compiler printed.
    pub stderr: Option<&'a mut String>,
    /// If given, faults of other variables are passed over.
    pub watched: Option<&'a str>,
}

impl Build<'_> {
    pub const USUAL: Self = Self { more: &[], has_units: true, stderr: None, watched: None };
}

/// Why a batch gave no verdicts.
pub enum Stop {
    Failed(Box<Failure>),
    Error(CampaignError),
}

impl<E: Into<CampaignError>> From<E> for Stop {
    fn from(error: E) -> Self {
        Self::Error(error.into())
    }
}

fn members<'a>(tested: &[&Tested<'a>]) -> Vec<Member<'a>> {
    (0..)
        .zip(tested)
        .map(|(slot, own)| Member { program: own.program, slot: (tested.len() > 1).then_some(slot) })
        .collect()
}

impl CompilerChecker {
    pub(super) fn gives_units(&self) -> bool {
        !self.compiler.no_run && self.takes_units.get() != Some(&false)
    }

    pub(super) fn emit(&self, members: &[Member<'_>], runtime: Runtime, has_units: bool) -> Emitted {
        let one_file = matches!(members, [Member { program, slot: None }] if program.files.len() == 1);
        let runtime = if self.compiler.no_run { Runtime::Freestanding } else { runtime };
        let mut emitted = emit(members, Style { language: self.compiler.language, one_file, runtime });
        emitted.files.iter_mut().for_each(|file| file.is_unit &= has_units && self.gives_units());
        emitted
    }

    /// In a batch the code lay elsewhere, so only a single program's pc is given.
    pub(super) fn attach_source(&self, failure: &mut Failure, tested: &[&Tested<'_>], index: usize) {
        let files = self.emit(&members(tested)[index..=index], Runtime::Recorder, true).files;
        self.attach(failure, files, tested.len() == 1);
    }

    pub(super) fn try_batch(&self, tested: &[&Tested<'_>], build: Build<'_>) -> Result<Vec<Verdict>, Stop> {
        let (scratch, language) = (super::scratch()?, self.compiler.language);
        let (folder, Emitted { files, maps }) =
            (scratch.path(), self.emit(&members(tested), Runtime::Recorder, build.has_units));
        let unit_count = files.iter().filter(|file| file.is_unit).count();
        let built = self.compiler.build(folder, files, build.more)?;
        build.stderr.into_iter().for_each(|stderr| stderr.clone_from(&built.stderr));
        if !built.ending.is_success() {
            let Complaint { is_crash, line, gist } = Complaint::of(&built);
            let outcome = match built.ending {
                Ending::TimedOut => Outcome::Timeout,
                _ if is_crash => Outcome::Crash,
                _ => Outcome::DoesNotCompile,
            };
            let message = format!("the compiler {}{}{line}", built.ending, if line.is_empty() { "" } else { ": " });
            return Err(self.stop(outcome, &gist, &message, Some(&built), folder));
        }
        let product = self.compiler.product(folder);
        if !product.exists() {
            let message = "the compiler exited with status 0, but wrote no output";
            return Err(self.stop(Outcome::Unreadable, "no output", message, Some(&built), folder));
        }
        let unreadable = |cause: String| self.stop(Outcome::Unreadable, "debug info", &cause, None, folder);
        if self.compiler.no_run {
            let listing = Listing::read(&product, language, None).map_err(unreadable)?;
            return Ok(maps.iter().map(|map| possible::check(map, &listing)).collect());
        }
        let ran = self.run(folder)?;
        let bad_trace = |what: String| self.stop(Outcome::BadRun, "trace", &what, None, folder);
        let traces = parse_traces(&ran.stdout, tested.len())
            .map_err(|line| bad_trace(format!("the program printed a broken line: {}", printable(line))))?;
        if traces.iter().any(|trace| trace.end.is_none()) {
            return Err(bad_trace("the program exited with status 0 before it had printed its result".into()));
        }
        let listing = Listing::read(&product, language, Some(&traces)).map_err(unreadable)?;
        let verdicts = tested.iter().zip(&maps).zip(&traces).map(|((tested, map), trace)| {
            let mut verdict = match results::difference(map, &tested.execution, trace) {
                Some(message) => {
                    let signature = Signature::new([language.to_string(), Outcome::WrongResult.to_string()]);
                    Failure::new(Outcome::WrongResult, signature, message).into()
                }
                None => executed::check(map, &tested.execution, trace, &listing, build.watched),
            };
            if unit_count > 0 && tested.program.separate_units {
                verdict.count("programs-in-several-units", 1);
            }
            verdict
        });
        Ok(verdicts.collect())
    }

    fn run(&self, folder: &Path) -> Result<Finished, Stop> {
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
                Err(self.stop(Outcome::BadRun, &ending, &format!("the program {ending}"), Some(&ran), folder))
            }
            Err(error @ ProcessError::Start { .. }) => Err(CampaignError::Other(format!(
                "{error}; name what runs the compiler's output with --runner, or give --no-run"
            ))
            .into()),
            Err(error) => Err(error.into()),
        }
    }

    /// A failure of the whole build or run. Its texts do not name the scratch folder, which will be gone.
    fn stop(&self, outcome: Outcome, gist: &str, message: &str, output: Option<&Finished>, folder: &Path) -> Stop {
        let prefix = format!("{}{}", folder.display(), std::path::MAIN_SEPARATOR);
        let signature = Signature::new([&self.compiler.language.to_string(), &outcome.to_string(), gist]);
        let lines = output.into_iter().flat_map(|output| output.stderr.lines().chain(output.stdout.lines()));
        let output = lines.take(MAX_OUTPUT_LINES).map(|line| printable(&line.replace(&prefix, "")) + "\n").collect();
        Stop::Failed(Box::new(Failure { output, ..Failure::new(outcome, signature, message.replace(&prefix, "")) }))
    }
}
