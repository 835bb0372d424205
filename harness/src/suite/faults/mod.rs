//! Plants realistic faults, and requires each place that gives a verdict to notice them.

mod modes;
mod plant;

use std::collections::BTreeMap;

use rayon::prelude::*;

pub use self::modes::CHECK_MODES;
pub use self::plant::FAULTS;
use super::Conformance;
use crate::format::{Format, Plan};
use crate::model::ScopeTree;
use crate::program::{Case, GenerateOptions};
use crate::round_trip::verify::{verify, with_debug_info};

/// Stands in a fault's place for the inputs that must pass.
pub const HARMLESS: &str = "harmless-change";

/// Something other than a round trip that gives verdicts.
pub struct Judge {
    /// One for each of its modes.
    pub names: &'static [&'static str],
    /// Makes a case from the seed, plants each fault in it, and tells how it was judged.
    pub try_faults: fn(Seed, &mut dyn FnMut(Judgement)),
}

/// What a case is generated from.
#[derive(Clone, Copy)]
pub struct Seed {
    pub number: u64,
    pub size: usize,
    pub format: Format,
}

/// One verdict, beside the right one. That must not come from the judge's own code.
pub struct Judgement {
    pub judge: &'static str,
    pub fault: &'static str,
    pub must_fail: bool,
    pub has_failed: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CatchCount {
    pub planted: u64,
    /// For [`HARMLESS`], those that passed.
    pub caught: u64,
    /// The first case that got the wrong verdict.
    pub first_missed: Option<(u64, Format)>,
}

#[derive(Clone, Debug, Default)]
pub struct FaultSummary {
    /// By the name of the fault, and that of the format or judge. Absent where the fault never fitted.
    pub catches: BTreeMap<(&'static str, &'static str), CatchCount>,
    /// Cases that fail with no fault in them, so that a catch would mean nothing.
    pub unsound: Vec<(u64, Format)>,
}

impl Conformance {
    /// Each format's round trip gets every case. The judges get each case in one format, by turns.
    /// Calls `progress` after each.
    pub fn plant_faults(&self, judges: &[&Judge], progress: impl Fn() + Sync) -> FaultSummary {
        let per_thread = self.seeds().fold(FaultSummary::default, |mut summary, number| {
            let case = Case::generate(number, GenerateOptions::everything(self.size));
            if let Ok(code) = case.compile() {
                for &format in &self.formats {
                    if let Ok(plan) = format.plan(&case, &code) {
                        summary.try_round_trip(number, format, &plan);
                    }
                }
            }
            let format = self.formats[(number % self.formats.len() as u64) as usize];
            for judge in judges {
                let seed = Seed { number, size: self.size, format };
                (judge.try_faults)(seed, &mut |judgement| summary.note(number, format, judgement));
            }
            progress();
            summary
        });
        per_thread.reduce(FaultSummary::default, FaultSummary::merge)
    }
}

impl FaultSummary {
    /// Shows that the encoder writes what it is given, and that the decoder reads it.
    fn try_round_trip(&mut self, seed: u64, format: Format, plan: &Plan<'_>) {
        let expect = |truth: &ScopeTree| plan.backend.expected(truth).ok().map(ScopeTree::canonical);
        let Some(expected) = expect(&plan.truth) else { return };
        let fails = |truth: &ScopeTree| {
            Some(with_debug_info(&plan.backend.encode(truth).ok()?, |info| verify(info, &expected)).is_err())
        };
        if fails(&plan.truth) == Some(true) {
            return self.unsound.push((seed, format));
        }
        for fault in &FAULTS {
            // A fault in a fact that the format declares it cannot hold leaves no trace to find.
            let mut expressed = fault
                .planted_in(&plan.truth, seed)
                .filter(|faulty| expect(faulty).is_some_and(|tree| tree != expected));
            if let Some(has_failed) = expressed.find_map(|faulty| fails(&faulty)) {
                self.note(
                    seed,
                    format,
                    Judgement { judge: format.name(), fault: fault.name, must_fail: true, has_failed },
                );
            }
        }
    }

    fn note(&mut self, seed: u64, format: Format, Judgement { judge, fault, must_fail, has_failed }: Judgement) {
        let catch = if must_fail == has_failed {
            CatchCount { planted: 1, caught: 1, first_missed: None }
        } else {
            CatchCount { planted: 1, caught: 0, first_missed: Some((seed, format)) }
        };
        self.add((if must_fail { fault } else { HARMLESS }, judge), catch);
    }

    fn add(&mut self, key: (&'static str, &'static str), more: CatchCount) {
        let catch = self.catches.entry(key).or_default();
        catch.planted += more.planted;
        catch.caught += more.caught;
        catch.first_missed = catch.first_missed.or(more.first_missed);
    }

    fn merge(mut self, other: Self) -> Self {
        for (key, catch) in other.catches {
            self.add(key, catch);
        }
        self.unsound.extend(other.unsound);
        self
    }

    /// A run that planted nothing does not hold.
    pub fn holds(&self) -> bool {
        self.unsound.is_empty()
            && self.catches.keys().any(|&(fault, _)| fault != HARMLESS)
            && self.catches.values().all(|catch| catch.caught == catch.planted)
    }
}
