//! Chooses how to look for the pass of each wrong value in one program, and words what is found.

use super::builds::Builds;
use super::effect::Effect;
use super::in_module::{ModuleSearch, Turn};
use super::reading::{StageJudge, Watch};
use crate::campaign::compiler::batch::InterpretedProgram;
use crate::campaign::compiler::output::usual_allowances;
use crate::campaign::compiler::truth::TrueStops;
use crate::campaign::compiler::{CompilerChecker, scratch};
use crate::campaign::{Attachment, CampaignError, ToolFailure, WrongStops};
use crate::language::{BatchProgram, Emitted, LlvmDriver, Runtime};
use crate::tools::compiler::passes::{
    Cut, GccPasses, MachinePasses, MirPasses, PassFilter, PassOrder, StageNumber, Stages, first_false,
};
use crate::tools::compiler::{Blame, Passes};

/// What a signature has in place of a pass.
const SALVAGE: &str = "salvage";
const FRONT_END: &str = "front-end";
const BACK_END: &str = "back-end";
const DWARF_WRITER: &str = "dwarf-debug";
const REQUIRED: &str = "required-passes";
const UNSURE: &str = "unsure";
pub const GROUPS: [&str; 3] = [SALVAGE, BACK_END, UNSURE];

/// A pass, with what it has done.
pub struct Cause {
    pub blame: Blame,
    pub effect: Effect,
    /// What its signature has in place of the pass.
    group: Option<&'static str>,
    /// The module that the blame's test names.
    pub module: Option<Attachment>,
}

impl Cause {
    fn new(blame: Blame, effect: Effect) -> Self {
        let evidence = format!("{} {}", blame.evidence, effect.explanation()).trim_end().into();
        Self {
            blame: Blame { effect: Some(effect.to_string()), evidence, ..blame },
            effect,
            group: matches!(effect, Effect::Salvaged(_)).then_some(SALVAGE),
            module: None,
        }
    }

    fn grouped_as(self, group: &'static str) -> Self {
        Self { group: self.group.or(Some(group)), ..self }
    }

    /// The last two parts of its signature.
    pub fn parts(&self) -> [String; 2] {
        [self.group.unwrap_or(&self.blame.pass).into(), self.effect.to_string()]
    }
}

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

    fn in_llvm(&mut self, driver: LlvmDriver, failures: &[&ToolFailure]) -> Result<Vec<Option<Cause>>, CampaignError> {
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
        };
        let turns = if search.watches.is_empty() { Vec::new() } else { search.turns(self.likely)? };
        let (mut turns, mut causes) = (turns.into_iter().enumerate(), Vec::new());
        for failure in failures {
            causes.push(match Watch::of(failure).and_then(|_| turns.next()) {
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
        let evidence = format!(
            "The module was run as it is before and after {title}. Before, its records give the true value or none. After, {error}.{doubt}"
        );
        let (pass, effect) = (if pass.is_empty() { BACK_END } else { pass }, Effect::in_module(pass, &before, &after));
        let sure = doubt.is_empty();
        let number = Some(stages[1]).filter(|stage| *stage < StageNumber::OPTIMISED);
        let blame = Blame {
            sure,
            number,
            before: before.listing.clone(),
            after: after.listing,
            ..Blame::unsure(pass, evidence)
        };
        let mut cause = Cause::new(blame, effect);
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
        if stages.driver.has_mir {
            let scratch = scratch()?;
            stages.unoptimised(&MirPasses::listing(scratch.path()))?;
            let order = MirPasses::new(scratch.path());
            let is_false =
                |more: &[String]| Ok(judge.read(&stages.unoptimised(more)?, watch).ok().map(|own| own.error.is_some()));
            if let Cut::At(count @ 1..) = first_false::<CampaignError>(&order, None, is_false)? {
                let [before, after] = self.builds.records(&order, count, watch.variable)?;
                // Here the interpreter has seen it turn false, so if the record stays, what it names has changed.
                let effect = match Effect::in_listings(&before, &after, "") {
                    Effect::RecordKept => Effect::OperandChanged,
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
            Blame { sure: true, after, ..Blame::unsure(FRONT_END, evidence) },
            Effect::of_location(failure.location().unwrap_or_default()),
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
        let (last, own) = (search.last_stage(), search.watches[watch]);
        let module = search.reading(watch, last).cloned().unwrap_or_default();
        let (before, evidence) =
            (module.listing.clone(), "The optimised module was run, and its records are not false.");
        let mut cause = if let Some(effect) = search.in_writer(watch) {
            let evidence = format!("{evidence} Only the writer of DWARF makes one constant hold beyond its record.");
            Cause::new(
                Blame { sure: true, before, after: own.locations.into(), ..Blame::unsure(DWARF_WRITER, evidence) },
                effect,
            )
        } else {
            let effect = Effect::in_back_end(&module, own, search.is_stale(watch));
            let mut blame = Blame { before, ..Blame::unsure(BACK_END, evidence.into()) };
            if self.makes_tests {
                blame = self.in_machine_passes(search.stages.driver, failure, blame)?;
            }
            let effect = if own.is_bad_location { Effect::of_location(own.location) } else { effect };
            Cause::new(blame, effect).grouped_as(BACK_END)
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
        let Some((blame, _)) = self.by_cutting(&order, BACK_END, failure)? else { return Ok(so_far) };
        let before = if blame.pass == BACK_END { so_far.before } else { blame.before };
        Ok(Blame { evidence: format!("{} {}", so_far.evidence, blame.evidence), before, ..blame })
    }

    fn in_gcc(&mut self, failure: &ToolFailure) -> Result<Option<Cause>, CampaignError> {
        let checker = self.builds.checker;
        if checker.compiler.optimises_at_link() {
            return self.exposing(failure, "the linker's passes are not read");
        }
        if checker.gcc_passes.get().is_none() {
            _ = checker.gcc_passes.set(GccPasses::new(&self.builds.compile(&[GccPasses::LISTING.into()])?));
        }
        let Some(order) = checker.gcc_passes.get() else { return Ok(None) };
        let Some((blame, effect)) = self.by_cutting(order, REQUIRED, failure)? else { return Ok(None) };
        let location = failure.location().unwrap_or_default();
        // Such a pass only lets the fault show, and which one does so is chance.
        let is_chance = effect == Effect::RecordKept || (!blame.sure && location.contains("DW_AT_const_value"));
        if is_chance && blame.pass != REQUIRED {
            let blame = Blame { evidence: format!("{} {}", blame.evidence, effect.explanation()), ..blame };
            return Ok(Some(Cause::new(blame, Effect::of_location(location)).grouped_as(UNSURE)));
        }
        Ok(Some(Cause::new(blame, effect)))
    }

    /// Builds and runs the program with ever more of the passes. `rest` names those that cannot be turned off.
    fn by_cutting(
        &mut self,
        order: &dyn PassOrder,
        rest: &str,
        failure: &ToolFailure,
    ) -> Result<Option<(Blame, Effect)>, CampaignError> {
        let (location, variable) = (failure.location().unwrap_or_default(), failure.variable().unwrap_or_default());
        let count = match first_false::<CampaignError>(order, self.suspect, |more| {
            Ok(self.builds.build(more, failure)?.shows_fault)
        })? {
            Cut::At(count) => count,
            Cut::Absent => return Ok(None),
            Cut::Unknown => {
                let blame = Blame::unsure(rest, "Builds with fewer passes fail, so the pass is not known.".into());
                return Ok(Some((blame, Effect::of_location(location))));
            }
        };
        let [before, after] = self.builds.records(order, count, variable)?;
        if count == 0 {
            let evidence = "It is wrong with only the passes that cannot be turned off: the selection of instructions, the \
                allocation of registers, the tracking of variables and the writing of DWARF. Which of them is at fault is not known.";
            return Ok(Some((
                Blame { before, after, ..Blame::unsure(rest, evidence.into()) },
                Effect::of_location(location),
            )));
        }
        let effect = Effect::in_listings(&before, &after, location);
        let evidence = format!(
            "With all later optional passes off, it is wrong if {} runs, and not otherwise.",
            order.title(count)
        );
        // A record that is kept or rewritten may be true, and be spoilt by a pass that cannot be turned off.
        let sure = matches!(effect, Effect::RecordDropped | Effect::RecordMoved);
        Ok(Some((Blame { sure, before, after, ..Blame::unsure(&order.names()[count - 1], evidence) }, effect)))
    }

    /// The last resort.
    fn exposing(&mut self, failure: &ToolFailure, why: &str) -> Result<Option<Cause>, CampaignError> {
        if self.builds.build(&[], failure)?.shows_fault != Some(true) {
            return Ok(None);
        }
        let Some(blame) = self.builds.exposing(failure, self.suspect)? else { return Ok(None) };
        let evidence = format!("{}. No more is known, since {why}.", blame.evidence);
        Ok(Some(Cause::new(Blame { evidence, ..blame }, Effect::of_location(""))))
    }
}
