//! Gives each of a program's wrong variables its cause: the pass that made its description false, and how.
//!
//! A wrong value's signature ends in those two, as in `c.wrong-value.simplifycfg.record-dropped`. A wrong block or column
//! has no records to follow, so its signature ends in the pass that lets it show. So did a wrong value's in earlier
//! releases, as in `c.wrong-value.x86-isel`. Users have those in known lists and findings, so they are still worked out
//! where one is asked for.

mod blamer;
mod builds;
mod cause;
mod changed_function;
mod effect;
mod in_llvm;
mod in_module;
mod pass_test;
mod reading;

use self::blamer::Blamer;
use self::builds::Builds;
use self::cause::PassGroup;
use super::CompilerChecker;
use super::batch::BuildOptions;
use crate::campaign::signature::{KINDS_WITH_PASS, NamedPass};
use crate::campaign::{Attachment, BAD_LOCATION, CampaignError, Signature, ToolFailure, Verdict, WrongValue};
use crate::judge::NAMESAKE;
use crate::program::Case;
use crate::tools::compiler::passes::PassFilter;
use crate::tools::compiler::{Blame, Passes};

const NOT_ALONE: &str = " (not when the program is built alone and as one unit)";

/// A failure as it is when its program is built alone.
pub struct Alone {
    pub failure: ToolFailure,
    /// The one that its blame's test names.
    pub module: Option<Attachment>,
    /// It was seen to have the whole signature, and not only its kind.
    pub has_same_cause: bool,
}

/// Leaves only the failures of variables that `kept` lists. That of its first variable comes first.
fn keep_variables_of(kept: &ToolFailure, failures: &mut Vec<ToolFailure>) {
    let is_kept = |new: &WrongValue| kept.wrong_values.iter().any(|old| old.expression == new.expression);
    failures.retain(|failure| failure.variable() == kept.variable() || failure.wrong_values.iter().any(is_kept));
    failures.sort_by_key(|failure| failure.variable() != kept.variable());
}

impl CompilerChecker {
    /// Whether it is a bare signature, which blame would make longer.
    fn awaits_pass(&self, signature: &Signature) -> bool {
        let language = self.compiler.language.name();
        !matches!(self.passes, Passes::Unknown)
            && KINDS_WITH_PASS.iter().any(|kind| *signature == Signature::new([language, kind.name()]))
    }

    fn lacks_cause(&self, failure: &ToolFailure) -> bool {
        self.awaits_pass(&failure.signature) && failure.signature.is_of_wrong_value()
    }

    /// Whether a failure has the signature, or may get it once a pass is blamed.
    fn is_like(&self, of_failure: &Signature, signature: &Signature) -> bool {
        let is_for_pass =
            || self.awaits_pass(of_failure) && signature.starts_with(of_failure) && !signature.has_parts(NAMESAKE);
        of_failure == signature || is_for_pass()
    }

    /// Each case's first failure that is like one with the signature.
    pub(super) fn failures_like(
        &self,
        cases: &[Case],
        signature: &Signature,
    ) -> Result<Vec<Option<ToolFailure>>, CampaignError> {
        let first_like = |mut verdict: Verdict| {
            verdict.join_failures();
            verdict.failures.into_iter().find(|failure| self.is_like(&failure.signature, signature))
        };
        Ok(self.check_without_blame(cases)?.into_iter().map(first_like).collect())
    }

    fn verdict_like(&self, case: &Case, signature: &Signature) -> Result<Verdict, CampaignError> {
        let is_of_value = signature.is_of_wrong_value() || signature.has_parts(BAD_LOCATION);
        let mut verdict = match self.interpret(&case.program) {
            Ok(tested)
                if is_of_value
                    && let Ok(mut verdicts) =
                        self.try_batch(&[&tested], BuildOptions { is_traced: false, ..BuildOptions::USUAL }) =>
            {
                let mut verdict = verdicts.pop().unwrap_or_default();
                self.attach_source(&mut verdict.failures, &[&tested], 0);
                verdict
            }
            // This way also deals with a build that fails.
            _ => self.check_without_blame(std::slice::from_ref(case))?.pop().unwrap_or_default(),
        };
        verdict.failures.retain(|failure| self.is_like(&failure.signature, signature));
        Ok(verdict)
    }

    /// The same failure when the case is built alone, with its blame worked out again.
    pub(super) fn failure_alone(&self, case: &Case, kept: &ToolFailure) -> Result<Option<Alone>, CampaignError> {
        let mut verdict = self.verdict_like(case, &kept.signature)?;
        if kept.has_pass_in_signature() {
            keep_variables_of(kept, &mut verdict.failures);
        }
        verdict.join_failures();
        let (Some(failure), Ok(tested)) = (verdict.failures.pop(), self.interpret(&case.program)) else {
            return Ok(None);
        };
        self.blame_again(failure, kept, Blamer::new(self, &tested, &verdict.wrong_stops)).map(Some)
    }

    /// `failure` is that of the program alone. It gets the signature of `kept`, and its blame too unless that is found
    /// again, this time with a test.
    fn blame_again(
        &self,
        failure: ToolFailure,
        kept: &ToolFailure,
        blamer: Blamer<'_>,
    ) -> Result<Alone, CampaignError> {
        let (signature, has_pass) = (&kept.signature, kept.has_pass_in_signature());
        // gcc's was found in the program alone, and has no test.
        let is_final = matches!(self.passes, Passes::Gcc { .. })
            && kept.blame.as_ref().is_some_and(|blame| blame.effect.is_some());
        let mut has_same_cause = is_final || (!has_pass && !self.awaits_pass(signature));
        // The old test's module is gone with the old attachments.
        let (mut blame, mut module) = (kept.blame.clone().map(|blame| Blame { test: None, ..blame }), None);
        // A bad location's signature says enough, so only the one that is kept is blamed.
        let is_bad_location = signature.has_parts(BAD_LOCATION);
        if is_bad_location || (has_pass && signature.is_of_wrong_value() && !is_final) {
            let likely = kept.blame.as_ref().and_then(|blame| blame.number);
            let mut blamer = Blamer { makes_tests: true, likely, ..blamer };
            if let Some(Some(cause)) = blamer.causes(&[&failure])?.pop() {
                let is_same = cause.signature_of(&failure) == *signature;
                has_same_cause |= is_same;
                // A signature that names no cause is not contradicted by any.
                if is_same || is_bad_location || signature.names_exposing_pass() {
                    (blame, module) = (Some(cause.blame), cause.module);
                }
            }
        }
        Ok(Alone { failure: ToolFailure { signature: signature.clone(), blame, ..failure }, module, has_same_cause })
    }

    /// The case's failure with this signature. It is quicker if only the pass that the signature names is tried.
    pub(super) fn failure_with(
        &self,
        case: &Case,
        signature: &Signature,
        tries_one_pass: bool,
    ) -> Result<Option<ToolFailure>, CampaignError> {
        let mut verdict = self.verdict_like(case, signature)?;
        let pass = signature.named_pass().map(|(NamedPass::Exposing(pass) | NamedPass::WithEffect(pass))| pass);
        let is_suspect = |name: &str| pass == Some(Signature::new([name]).as_str());
        let is_one_pass = pass.is_some_and(|pass| pass.parse::<PassGroup>().is_err());
        let suspect: PassFilter<'_> = if tries_one_pass && is_one_pass { Some(&is_suspect) } else { None };
        if !signature.names_exposing_pass() {
            self.blame_values(case, &mut verdict, suspect)?;
        }
        self.blame_by_exposing(case, &mut verdict, suspect, signature.names_exposing_pass())?;
        verdict.join_failures();
        Ok(verdict.failure(signature).cloned())
    }

    pub(super) fn check_with_blame(&self, cases: &[Case]) -> Result<Vec<Verdict>, CampaignError> {
        let mut verdicts = self.check_without_blame(cases)?;
        for (case, verdict) in cases.iter().zip(&mut verdicts) {
            let is_silenced = self.is_silenced(case, verdict)?;
            self.blame_values(case, verdict, None)?;
            self.blame_by_exposing(case, verdict, None, false)?;
            verdict.join_failures();
            if is_silenced {
                verdict.silenced = verdict
                    .failures
                    .iter()
                    .map(|failure| failure.signature.clone())
                    .filter(Signature::is_of_wrong_value)
                    .collect();
            }
        }
        Ok(verdicts)
    }

    fn blame_values(&self, case: &Case, verdict: &mut Verdict, suspect: PassFilter<'_>) -> Result<(), CampaignError> {
        let due: Vec<&ToolFailure> = verdict.failures.iter().filter(|failure| self.lacks_cause(failure)).collect();
        if due.is_empty() {
            return Ok(());
        }
        let Ok(tested) = self.interpret(&case.program) else { return Ok(()) };
        let mut blamer = Blamer { suspect, ..Blamer::new(self, &tested, &verdict.wrong_stops) };
        let causes = blamer.causes(&due)?;
        for (failure, cause) in verdict.failures.iter_mut().filter(|failure| self.lacks_cause(failure)).zip(causes) {
            let Some(cause) = cause else {
                if suspect.is_none() && !blamer.builds.shows(failure)? {
                    failure.message += NOT_ALONE;
                }
                continue;
            };
            failure.signature = cause.signature_of(failure);
            failure.blame = Some(cause.blame);
        }
        Ok(())
    }

    fn blame_by_exposing(
        &self,
        case: &Case,
        verdict: &mut Verdict,
        suspect: PassFilter<'_>,
        takes_values: bool,
    ) -> Result<(), CampaignError> {
        let is_due =
            |signature: &Signature| self.awaits_pass(signature) && (takes_values || !signature.is_of_wrong_value());
        let mut due = verdict.failures.iter_mut().filter(|failure| is_due(&failure.signature)).peekable();
        if due.peek().is_none() {
            return Ok(());
        }
        let Ok(tested) = self.interpret(&case.program) else { return Ok(()) };
        let mut builds = Builds::new(self, &tested);
        for failure in due {
            if !builds.shows(failure)? {
                failure.message += NOT_ALONE;
            } else if let Some(blame) = builds.exposing(failure, suspect)? {
                failure.signature = failure.signature.with([&*blame.pass]);
                failure.blame = Some(Blame { evidence: blame.evidence + ".", ..blame });
            }
        }
        Ok(())
    }

    /// Whether the known list has the signature that earlier releases gave all the program's wrong values. They took it
    /// from the first.
    fn is_silenced(&self, case: &Case, verdict: &Verdict) -> Result<bool, CampaignError> {
        let Some(first) = verdict.failures.iter().find(|failure| self.lacks_cause(failure)) else { return Ok(false) };
        let is_listed =
            |signature: &Signature| signature.names_exposing_pass() && signature.starts_with(&first.signature);
        let has_bare_signature = self.known.contains(&first.signature);
        if !has_bare_signature && !self.known.iter().any(is_listed) {
            return Ok(false);
        }
        let Ok(tested) = self.interpret(&case.program) else { return Ok(false) };
        let mut builds = Builds::new(self, &tested);
        if !builds.shows(first)? {
            return Ok(has_bare_signature);
        } else if !self.known.iter().any(is_listed) {
            return Ok(false);
        }
        Ok(builds
            .exposing(first, None)?
            .map_or(has_bare_signature, |blame| self.known.contains(&first.signature.with([&*blame.pass]))))
    }
}
