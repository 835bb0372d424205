//! Campaigns against compilers: print a batch, build it, run it, and hold its debug information to what ran.

mod executed;
mod judge;
mod listing;
mod possible;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::OnceLock;

use self::listing::Listing;
use super::{Attachment, CampaignError, Checker, Failure, Outcome, Signature, Subject, Verdict};
use crate::program::source::{Language, Member, Style, emit};
use crate::program::{Case, features};
use crate::tools::compiler::{Compiler, Complaint, parse_trace};
use crate::tools::process::{Ending, Finished, ProcessError, printable};

/// A failing batch of more programs is halved. A smaller one is taken apart.
const MAX_TAKEN_APART: usize = 8;
const MAX_OUTPUT_LINES: usize = 40;
/// Features of scopesmith's own layout, which say nothing of a compiler's.
const LAYOUT_FEATURES: &[&str] = &["calls-start-together", "calls-end-together", "several-ranges", "optimized-out"];

pub struct CompilerChecker {
    compiler: Compiler,
    subject: Subject,
    on_least_program: OnceLock<Vec<Verdict>>,
}

/// Why a batch gave no verdicts.
enum Stop {
    Failed(Box<Failure>),
    Error(CampaignError),
}

impl<E: Into<CampaignError>> From<E> for Stop {
    fn from(error: E) -> Self {
        Self::Error(error.into())
    }
}

impl Checker for CompilerChecker {
    fn subject(&self) -> &Subject {
        &self.subject
    }

    fn generate(&self, seed: u64, size: usize) -> Case {
        self.compiler.language.generate(seed, size)
    }

    fn batch_size(&self) -> usize {
        // kotlinc takes seconds to start.
        if self.compiler.language == Language::Kotlin { 100 } else { 50 }
    }

    fn check(&self, cases: &[Case]) -> Result<Vec<Verdict>, CampaignError> {
        let language = self.compiler.language;
        if !cases.iter().all(|case| language.can_print(&case.program)) {
            return Err(CampaignError::Other(format!("the case has lambdas, which {language} lacks")));
        }
        let is_batch = cases.len() > 1;
        let members: Vec<Member<'_>> = (0..)
            .zip(cases)
            .map(|(slot, case)| Member { program: &case.program, slot: is_batch.then_some(slot) })
            .collect();
        let one_file = matches!(cases, [only] if only.program.files.len() == 1);
        let style = Style { language, one_file, freestanding: self.compiler.no_run };
        let mut verdicts = match self.try_batch(&members, style) {
            Ok(verdicts) => verdicts,
            Err(Stop::Error(error)) => return Err(error),
            Err(Stop::Failed(failure)) if is_batch && !self.is_general(&failure)? => {
                let mut verdicts = self.check_apart(cases)?;
                let is_explained = |verdict: &Verdict| verdict.failures.iter().any(|own| own.outcome != Outcome::Wrong);
                if !verdicts.iter().any(is_explained) {
                    verdicts[0].count("batches-failing-only-whole", 1);
                    // A batch may be too large or too slow for a sound compiler, but may not crash it.
                    if failure.outcome == Outcome::Crash {
                        let mut failure = *failure;
                        failure.message += " (only on a batch of programs that starts with this one)";
                        self.attach_source(&mut failure, members[0], style);
                        verdicts[0].fail(failure);
                    }
                }
                return Ok(verdicts);
            }
            Err(Stop::Failed(failure)) => vec![Verdict::from(*failure); cases.len()],
        };
        for (verdict, member) in verdicts.iter_mut().zip(members) {
            verdict.failures.iter_mut().for_each(|failure| self.attach_source(failure, member, style));
        }
        Ok(verdicts)
    }

    fn features(&self, case: &Case) -> Vec<String> {
        let found = case.compile().map(|code| features(case, &code)).unwrap_or_default();
        found.into_iter().filter(|feature| !LAYOUT_FEATURES.contains(feature)).map(String::from).collect()
    }
}

impl CompilerChecker {
    pub fn new(compiler: Compiler, subject: Subject) -> Self {
        Self { compiler, subject, on_least_program: OnceLock::new() }
    }

    /// Whether a program of one probe fails in the same way. Taking a batch apart would then only take long.
    fn is_general(&self, failure: &Failure) -> Result<bool, CampaignError> {
        if self.on_least_program.get().is_none() {
            let verdicts = self.check(&[self.compiler.language.least_case()])?;
            _ = self.on_least_program.set(verdicts);
        }
        Ok(self
            .on_least_program
            .get()
            .into_iter()
            .flatten()
            .any(|verdict| verdict.failure(&failure.signature).is_some()))
    }

    fn check_apart(&self, cases: &[Case]) -> Result<Vec<Verdict>, CampaignError> {
        let mut verdicts = Vec::new();
        for part in cases.chunks(if cases.len() > MAX_TAKEN_APART { cases.len().div_ceil(2) } else { 1 }) {
            verdicts.extend(self.check(part)?);
        }
        Ok(verdicts)
    }

    fn try_batch(&self, members: &[Member<'_>], style: Style) -> Result<Vec<Verdict>, Stop> {
        let scratch = tempfile::Builder::new().prefix("scopesmith-").tempdir()?;
        let (folder, emitted) = (scratch.path(), emit(members, style));
        let built = self.compiler.build(folder, emitted.files)?;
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
            let listing = Listing::read(&product, style.language, None).map_err(unreadable)?;
            return Ok(emitted.maps.iter().map(|map| possible::check(map, &listing)).collect());
        }
        let ran = self.run(folder)?;
        let bad_trace = |what: String| self.stop(Outcome::BadRun, "trace", &what, None, folder);
        let hits = parse_trace(&ran.stdout, members.len())
            .map_err(|line| bad_trace(format!("the program printed a broken line: {}", printable(line))))?;
        let spots: Vec<_> = hits.iter().flatten().map(|hit| hit.spot).collect();
        let listing = Listing::read(&product, style.language, Some(&spots)).map_err(unreadable)?;
        emitted
            .maps
            .iter()
            .zip(&hits)
            .map(|(map, hits)| executed::check(map, hits, &listing).map_err(bad_trace))
            .collect()
    }

    fn run(&self, folder: &Path) -> Result<Finished, Stop> {
        match self.compiler.run(folder) {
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

    fn attach_source(&self, failure: &mut Failure, member: Member<'_>, style: Style) {
        let (files, here) = (emit(&[member], style).files, Path::new(""));
        failure.commands.push(self.compiler.build_command(here, &files).to_string());
        // In a batch the code lay elsewhere.
        if let (Some(function), Some(pc), None) = (&failure.function, failure.pc, member.slot) {
            let product = self.compiler.product(here).display().to_string();
            failure.commands.extend(match style.language {
                Language::Kotlin => {
                    function.rsplit_once('.').map(|(class, _)| format!("javap -c -l -p -cp {product} {class}"))
                }
                _ => Some(format!("llvm-dwarfdump --lookup={pc} {product}")),
            });
        }
        failure.files = files.into_iter().map(|file| Attachment { path: file.path, bytes: file.text.into() }).collect();
    }
}
