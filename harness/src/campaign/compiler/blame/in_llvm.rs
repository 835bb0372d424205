//! Blames a pass of clang or rustc: one of rustc's own, one over LLVM's module, or the back end.

use super::blamer::Blamer;
use super::cause::{Cause, DWARF_WRITER, FRONT_END, PassGroup};
use super::changed_function::other_changes;
use super::effect::PassEffect;
use super::in_module::{ModuleSearch, Turn};
use super::reading::{StageJudge, Watch};
use crate::campaign::compiler::output::usual_allowances;
use crate::campaign::compiler::truth::TrueStops;
use crate::campaign::{CampaignError, ToolFailure};
use crate::language::{BatchProgram, Emitted, LlvmDriver, Runtime};
use crate::tools::compiler::passes::{Cut, MachinePasses, MirPasses, PassOrder, StageNumber, Stages, first_false};
use crate::tools::compiler::{Blame, scratch};

impl Blamer<'_> {
    pub(super) fn in_llvm(
        &mut self,
        driver: LlvmDriver,
        failures: &[&ToolFailure],
    ) -> Result<Vec<Option<Cause>>, CampaignError> {
        let (checker, tested, language) =
            (self.builds.checker, self.builds.tested, self.builds.checker.compiler.language);
        let member = BatchProgram { program: &tested.program, slot: self.stops.slot };
        let Emitted { files, maps } = checker.emit(&[member], Runtime::Plain, false);
        let mut search = ModuleSearch {
            stages: Stages {
                compiler: &checker.compiler,
                driver,
                method: &checker.dump_method,
                files,
                known: Default::default(),
            },
            judge: StageJudge {
                truths: TrueStops::new(&maps[0], language, self.stops.pointer_bytes),
                execution: &tested.execution,
                allowances: usual_allowances(language),
                shown: &self.stops.shown,
            },
            watches: failures.iter().filter_map(|failure| Watch::of(failure)).collect(),
            readings: Default::default(),
            origins: Default::default(),
        };
        let turns = if search.watches.is_empty() { Vec::new() } else { search.turns(self.likely)? };
        let (mut turns, mut causes) = (turns.into_iter().enumerate(), Vec::new());
        for failure in failures {
            let turn = if Watch::of(failure).is_some() { turns.next() } else { None };
            causes.push(match turn {
                Some((watch, Turn::Between(stages))) => Some(self.between(&mut search, watch, stages)?),
                Some((watch, Turn::AtStart)) => Some(self.before_llvm(&mut search, watch, failure)?),
                Some((watch, Turn::Never)) if !checker.compiler.optimises_at_link() => {
                    self.in_back_end(&mut search, watch, failure)?
                }
                Some((_, Turn::Never)) => self.exposing(failure, "the linker's passes are not read")?,
                Some((_, Turn::Unknown(error))) => {
                    self.exposing(failure, &format!("its module could not be run: {error}"))?
                }
                None => self.exposing(failure, "an array's length is not read in a module")?,
            });
        }
        Ok(causes)
    }

    fn between(
        &self,
        search: &mut ModuleSearch<'_>,
        watch: usize,
        stages: [StageNumber; 2],
    ) -> Result<Cause, CampaignError> {
        let [before, after] = stages.map(|stage| search.reading(watch, stage).cloned().unwrap_or_default());
        let last = stages[1].max(StageNumber::OPTIMISED);
        let is_like_build =
            after.is_like_build || search.reading(watch, last).is_ok_and(|reading| reading.is_like_build);
        let stage = &search.stages.known[&stages[1]];
        let (pass, title, error) = (&stage.pass, &stage.title, after.error.clone().unwrap_or_default());
        let doubt = if pass.is_empty() || stages[0].0 + 1 != stages[1].0 {
            " Other passes may have run between the two."
        } else if !is_like_build {
            " The program itself shows another number than that."
        } else {
            ""
        };
        let is_undefined = after.holding.iter().any(|held| held.is_in_memory);
        let note = if is_undefined { " Memory that is never written reads as bytes of 0xa5 there." } else { "" };
        let evidence = format!(
            "The module was run as it is before and after {title}. Before, its records give the true value or none. After, {error}.{note}{doubt}"
        );
        let (pass, effect) = (
            if pass.is_empty() { PassGroup::BackEnd.name() } else { pass },
            PassEffect::in_module(pass, &before, &after),
        );
        let sure = doubt.is_empty();
        let number = Some(stages[1]).filter(|stage| *stage < StageNumber::OPTIMISED);
        let blame = Blame {
            sure,
            number,
            before: before.listing.clone(),
            after: after.listing.clone(),
            ..Blame::unsure(pass, evidence)
        };
        let mut cause = Cause::new(blame, effect);
        if before.has_lines_of(&after) {
            let [removed, added] =
                other_changes(stages.map(|number| &*search.stages.known[&number].text), &after.function);
            cause.blame.before.extend(removed);
            cause.blame.after.extend(added);
        }
        if self.makes_tests {
            self.builds.checker.add_opt_test(&mut cause, search, watch, (stages[0], &before))?;
        }
        Ok(cause)
    }

    /// rustc's passes are cut short, and the module that it then gives LLVM is run.
    fn before_llvm(
        &self,
        search: &mut ModuleSearch<'_>,
        watch: usize,
        failure: &ToolFailure,
    ) -> Result<Cause, CampaignError> {
        let first = search.stages.known.keys().next().copied().unwrap_or(StageNumber::OPTIMISED);
        let after = search.reading(watch, first).map(|reading| reading.listing.clone()).unwrap_or_default();
        let (ModuleSearch { stages, judge, .. }, watch) = (&*search, search.watches[watch]);
        let mut sure = true;
        if stages.driver.has_mir {
            let scratch = scratch()?;
            stages.unoptimised(&MirPasses::listing(scratch.path()))?;
            let order = MirPasses::new(scratch.path());
            let is_false = |more: &[String]| {
                Ok(judge.read(&stages.unoptimised(more)?, watch).ok().map(|reading| reading.error.is_some()))
            };
            let cut = first_false::<CampaignError>(&order, None, is_false)?;
            sure = cut == Cut::At(0) && !order.names().is_empty();
            if let Cut::At(count @ 1..) = cut {
                let [before, after] = self.builds.records(&order, count, watch.variable)?;
                // Here the interpreter has seen it turn false, so if the record stays, what it names has changed.
                let effect = match PassEffect::in_listings(&before, &after, "") {
                    PassEffect::RecordKept => PassEffect::OperandChanged,
                    other => other,
                };
                let evidence = format!(
                    "The module that rustc gives LLVM was run. It is false once its passes up to this one are on, and not with \
                     RUSTC_BOOTSTRAP=1 and {}.",
                    order.up_to(count - 1).join(" ")
                );
                return Ok(Cause::new(
                    Blame { sure: true, before, after, ..Blame::unsure(&order.names()[count - 1], evidence) },
                    effect,
                ));
            }
        }
        let evidence = "The module that LLVM gets was run, and is false before any of its passes.".into();
        Ok(Cause::new(
            Blame { sure, after, ..Blame::unsure(FRONT_END, evidence) },
            PassEffect::of_location(failure.location().unwrap_or_default()),
        ))
    }

    fn in_back_end(
        &mut self,
        search: &mut ModuleSearch<'_>,
        watch: usize,
        failure: &ToolFailure,
    ) -> Result<Option<Cause>, CampaignError> {
        // Other units, or rustc's several, may have given the real build another module.
        let is_same_module = !self.builds.tested.program.separate_units && !search.stages.driver.has_mir;
        if !is_same_module
            && self.builds.build(&(search.stages.driver.options)(&[]), failure)?.shows_fault != Some(true)
        {
            return Ok(None);
        }
        let (last, watched) = (search.last_stage(), search.watches[watch]);
        let module = search.reading(watch, last).cloned().unwrap_or_default();
        let (before, evidence) =
            (module.listing.clone(), "The optimised module was run, and its records are not false.");
        let mut cause = if let Some(effect) = search.in_writer(watch) {
            let evidence = format!("{evidence} Only the writer of DWARF makes one constant hold beyond its record.");
            Cause::new(
                Blame { sure: true, before, after: watched.locations.into(), ..Blame::unsure(DWARF_WRITER, evidence) },
                effect,
            )
        } else {
            let effect = PassEffect::in_back_end(&module, watched, search.origin(watch));
            let mut blame = Blame { before, ..Blame::unsure(PassGroup::BackEnd.name(), evidence.into()) };
            if self.makes_tests {
                blame = self.in_machine_passes(search.stages.driver, failure, blame)?;
            }
            let effect = if watched.is_bad_location { PassEffect::of_location(watched.location) } else { effect };
            Cause::new(blame, effect).grouped_as(PassGroup::BackEnd)
        };
        if self.makes_tests {
            self.builds.checker.add_llc_test(&mut cause, search, failure)?;
        }
        Ok(Some(cause))
    }

    /// This takes several whole builds and seldom finds a pass, so only a finding that is kept gets it.
    fn in_machine_passes(
        &mut self,
        driver: LlvmDriver,
        failure: &ToolFailure,
        so_far: Blame,
    ) -> Result<Blame, CampaignError> {
        let listing = self.builds.compile(&MachinePasses::listing(driver))?;
        let order = MachinePasses::new(driver, &listing, failure.function.as_deref().unwrap_or_default());
        let Some((blame, _)) = self.by_cutting(&order, PassGroup::BackEnd.name(), failure)? else { return Ok(so_far) };
        let before = if blame.pass == PassGroup::BackEnd.name() { so_far.before } else { blame.before };
        Ok(Blame { evidence: format!("{} {}", so_far.evidence, blame.evidence), before, ..blame })
    }
}
