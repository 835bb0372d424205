//! Chooses how to look for the pass of each wrong value in one program, and words what is found.

use super::builds::Builds;
use super::cause::{Cause, PassGroup};
use super::effect::PassEffect;
use crate::campaign::compiler::CompilerChecker;
use crate::campaign::compiler::batch::InterpretedProgram;
use crate::campaign::{CampaignError, ToolFailure, WrongStops};
use crate::tools::compiler::passes::{Cut, GccPasses, PassFilter, PassOrder, REQUIRED, StageNumber, first_false};
use crate::tools::compiler::{Blame, Passes};

pub struct Blamer<'a> {
    pub builds: Builds<'a>,
    pub stops: &'a WrongStops,
    /// Only this is tried, where each pass takes a build.
    pub suspect: PassFilter<'a>,
    /// Whether to make a test for `opt` or `llc`.
    pub makes_tests: bool,
    /// Where the same failure was found before.
    pub likely: Option<StageNumber>,
}

/// The expression that is wrong, if it is such a length. The array's own location then says nothing of the fault.
fn array_length(failure: &ToolFailure) -> Option<&str> {
    failure.wrong_values.first().map(|value| &*value.expression).filter(|expression| expression.starts_with("sizeof("))
}

fn location_of(failure: &ToolFailure) -> &str {
    array_length(failure).or(failure.location()).unwrap_or_default()
}

impl<'a> Blamer<'a> {
    pub fn new(checker: &'a CompilerChecker, tested: &'a InterpretedProgram<'a>, stops: &'a WrongStops) -> Self {
        Self { builds: Builds::new(checker, tested), stops, suspect: None, makes_tests: false, likely: None }
    }

    /// One for each failure. `None` if the program does not have it when it is built alone and as one unit.
    pub fn causes(&mut self, failures: &[&ToolFailure]) -> Result<Vec<Option<Cause>>, CampaignError> {
        match self.builds.checker.passes {
            Passes::Llvm(driver) => self.in_llvm(driver, failures),
            Passes::Gcc { .. } => failures.iter().map(|failure| self.in_gcc(failure)).collect(),
            Passes::Unknown => Ok(failures.iter().map(|_| None).collect()),
        }
    }

    fn in_gcc(&mut self, failure: &ToolFailure) -> Result<Option<Cause>, CampaignError> {
        let checker = self.builds.checker;
        if checker.compiler.optimises_at_link() {
            return self.exposing(failure, "the linker's passes are not read");
        }
        if checker.gcc_passes.get().is_none() {
            _ = checker.gcc_passes.set(GccPasses::new(&self.builds.compile(&[GccPasses::LISTING.into()])?));
        }
        let Some(order) = checker.gcc_passes.get().filter(|order| !order.names().is_empty()) else {
            return self.exposing(failure, "the compiler does not list its passes");
        };
        let Some((blame, effect)) = self.by_cutting(order, REQUIRED, failure)? else { return Ok(None) };
        let location = location_of(failure);
        // Such a pass only lets the fault show, and which one does so is chance.
        let is_chance = effect == PassEffect::RecordKept || (!blame.sure && location.contains("DW_AT_const_value"));
        if is_chance && blame.pass != REQUIRED {
            let blame = Blame { evidence: format!("{} {}", blame.evidence, effect.explanation()), ..blame };
            return Ok(Some(Cause::new(blame, PassEffect::of_location(location)).grouped_as(PassGroup::Unsure)));
        }
        Ok(Some(Cause::new(blame, effect)))
    }

    /// Builds and runs the program with ever more of the passes. `rest` names those that cannot be turned off.
    pub(super) fn by_cutting(
        &mut self,
        order: &dyn PassOrder,
        rest: &str,
        failure: &ToolFailure,
    ) -> Result<Option<(Blame, PassEffect)>, CampaignError> {
        let (location, variable) = (location_of(failure), failure.variable().unwrap_or_default());
        let count = match first_false::<CampaignError>(order, self.suspect, |more| {
            Ok(self.builds.build(more, failure)?.shows_fault)
        })? {
            Cut::At(count) => count,
            Cut::Absent => return Ok(None),
            Cut::Unknown => {
                let blame = Blame::unsure(rest, "Builds with fewer passes fail, so the pass is not known.".into());
                return Ok(Some((blame, PassEffect::of_location(location))));
            }
        };
        let [before, after] = self.builds.records(order, count, variable)?;
        if count == 0 {
            let evidence = "It is wrong with only the passes that cannot be turned off: the selection of instructions, the \
                allocation of registers, the tracking of variables and the writing of DWARF. Which of them is at fault is not known.";
            return Ok(Some((
                Blame { before, after, ..Blame::unsure(rest, evidence.into()) },
                PassEffect::of_location(location),
            )));
        }
        let effect = PassEffect::in_listings(&before, &after, location);
        let evidence = format!(
            "With all later optional passes off, it is wrong if {} runs, and not otherwise.",
            order.title(count)
        );
        // A record that is kept or rewritten may be true, and be spoilt by a pass that cannot be turned off.
        let sure = matches!(effect, PassEffect::RecordDropped | PassEffect::RecordMoved);
        Ok(Some((Blame { sure, before, after, ..Blame::unsure(&order.names()[count - 1], evidence) }, effect)))
    }

    /// The last resort.
    pub(super) fn exposing(&mut self, failure: &ToolFailure, why: &str) -> Result<Option<Cause>, CampaignError> {
        if !self.builds.shows(failure)? {
            return Ok(None);
        }
        let Some(blame) = self.builds.exposing(failure, self.suspect)? else { return Ok(None) };
        let evidence = format!("{}. No more is known, since {why}.", blame.evidence);
        Ok(Some(Cause::new(
            Blame { evidence, ..blame },
            PassEffect::of_location(array_length(failure).unwrap_or_default()),
        )))
    }
}
