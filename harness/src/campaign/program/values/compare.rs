//! Compares the values of matched stops, and gathers the variables that differ.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::build::{PlannedFrame, PlannedVariable};
use super::moments::MatchedStop;
use super::reading::PhysicalReadings;
use super::recorded::CallStop;
use super::scalars::{Reading, Scalar, ValueAgreement};
use crate::campaign::{Figure, FunctionValues, ProgramResults, Skip, Verdict};
use crate::model::{EntryId, Name};
use crate::stop::NoValue;
use crate::text::file_name;

/// So many call sites of each alarm are tried again.
const EXAMPLES: usize = 3;

/// One scalar of a reference's variable: its image's index, its entry and its first bit.
type ScalarId = (usize, EntryId, u64);

/// One value of the reference at one stop, with what the tested build shows for it.
#[derive(Clone, Copy)]
pub struct ValuePair<'r> {
    id: ScalarId,
    /// Counts inlined frames, from the innermost.
    pub depth: usize,
    pub frame: &'r PlannedFrame,
    pub scalar: &'r Scalar,
    /// The tested build's, if it lists the variable.
    pub variable: &'r PlannedVariable,
    pub truth: &'r Reading,
    pub shown: &'r Reading,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum AlarmKind {
    WrongValue,
    OtherHeapOffset,
    BadLocation,
}

/// One variable that differs from the reference.
#[derive(Default)]
pub struct Alarm<'r> {
    pub values: usize,
    /// The number that is shown is another in each run.
    pub has_changed: bool,
    /// The first at each of a few call sites.
    pub examples: Vec<(&'r CallStop, ValuePair<'r>)>,
}

/// By function, variable and kind.
pub type Alarms<'r> = BTreeMap<(Name, Name, AlarmKind), Alarm<'r>>;

/// Each scalar that the reference has in the frames that the tested build shows. `without_scalars` counts the variables that have none.
pub fn value_pairs<'r>(shown: &'r CallStop, truth: &'r CallStop, without_scalars: &mut u64) -> Vec<ValuePair<'r>> {
    let mut pairs = Vec::new();
    for (depth, ((shown_physical, frame), (true_physical, true_frame))) in
        shown.stack.frames().zip(truth.stack.frames()).enumerate()
    {
        for variable in &true_frame.variables {
            *without_scalars += u64::from(variable.scalars.is_empty());
            let is_same = |other: &&PlannedVariable| {
                (&other.name, other.description.line) == (&variable.name, variable.description.line)
            };
            let listed = frame.variables.iter().find(is_same);
            for (index, (scalar, _)) in variable.scalars.iter().enumerate() {
                pairs.push(ValuePair {
                    id: (true_physical.plan.image, variable.description.id, scalar.first_bit),
                    depth,
                    frame,
                    scalar,
                    variable: listed.unwrap_or(variable),
                    truth: &true_physical.readings[variable.first_reading + index],
                    shown: listed.map_or(&Reading::Lost, |listed| reading_of(shown_physical, listed, scalar)),
                });
            }
        }
    }
    pairs
}

fn reading_of<'r>(physical: &'r PhysicalReadings, variable: &PlannedVariable, scalar: &Scalar) -> &'r Reading {
    let index = variable.scalars.iter().position(|(other, _)| other.corresponds_to(scalar));
    index
        .map_or(&Reading::Skipped(Skip::ValuesOfOtherTypes), |index| &physical.readings[variable.first_reading + index])
}

impl ValuePair<'_> {
    pub fn is_of_same_scalar(&self, other: &Self) -> bool {
        (self.id, self.depth) == (other.id, other.depth)
    }

    /// Both are values, or the shown one cannot be read.
    pub fn alarm(&self) -> Option<AlarmKind> {
        match (self.truth, self.shown) {
            (Reading::Skipped(_), _) | (_, Reading::Skipped(_) | Reading::Lost) => None,
            (_, Reading::Unreadable(cause)) => {
                matches!(**cause, NoValue::BadLocation(..)).then_some(AlarmKind::BadLocation)
            }
            (truth, shown) => match self.scalar.compare(shown, truth) {
                ValueAgreement::Wrong => Some(AlarmKind::WrongValue),
                ValueAgreement::OtherHeapOffset => Some(AlarmKind::OtherHeapOffset),
                ValueAgreement::Right | ValueAgreement::Rounded => None,
            },
        }
    }
}

/// The scalars that differ anywhere between the runs of the reference, each with whether it does so only in its place in the
/// heap. They are trusted nowhere: a hash of an address is often the same by chance.
fn varying_scalars(stops: &[MatchedStop<'_>]) -> FxHashMap<ScalarId, bool> {
    let mut varying = FxHashMap::default();
    for MatchedStop { truths: [first, second], .. } in stops {
        for pair in value_pairs(second, first, &mut 0).into_iter().filter(|pair| pair.truth != pair.shown) {
            *varying.entry(pair.id).or_insert(true) &= pair.alarm() == Some(AlarmKind::OtherHeapOffset);
        }
    }
    varying
}

/// Counts every value but those of the alarms, which are yet to be confirmed.
pub fn compare_stops<'r>(stops: &[MatchedStop<'r>], verdict: &mut Verdict, results: &mut ProgramResults) -> Alarms<'r> {
    let (varying, mut alarms, mut without_scalars) = (varying_scalars(stops), Alarms::new(), 0);
    let mut functions: FxHashMap<(&Name, Option<&Name>), FunctionValues> = FxHashMap::default();
    for &MatchedStop { shown: stop, truths } in stops {
        for pair in value_pairs(stop, truths[0], &mut without_scalars) {
            let skip = match (pair.truth, pair.shown) {
                (Reading::Skipped(reason), _) => Some(*reason),
                _ if varying.get(&pair.id).is_some_and(|is_only_place| {
                    !is_only_place || pair.alarm() == Some(AlarmKind::OtherHeapOffset)
                }) =>
                {
                    Some(Skip::ValuesVarying)
                }
                (_, Reading::Skipped(reason)) => Some(*reason),
                (truth, shown) => {
                    (pair.scalar.compare(shown, truth) == ValueAgreement::Rounded).then_some(Skip::ValuesRounded)
                }
            };
            if let Some(reason) = skip {
                results.skip(reason, 1);
                continue;
            }
            let function = functions.entry((&pair.frame.function, pair.frame.position.file.as_ref())).or_default();
            function.values += 1;
            function.lost += u64::from(*pair.shown == Reading::Lost);
            let figure = match (pair.alarm(), pair.shown) {
                (Some(kind), _) => {
                    alarms
                        .entry((pair.frame.function.clone(), pair.variable.name.clone(), kind))
                        .or_default()
                        .add(stop, pair);
                    continue;
                }
                (None, Reading::Lost) => Figure::ValuesLost,
                (None, Reading::Unreadable(cause)) if let NoValue::Unsupported(limit) = **cause => {
                    verdict.meet(limit, Figure::ValuesUnsupported)
                }
                (None, _) => Figure::Values,
            };
            verdict.count(figure, 1);
            verdict.count(Figure::ValuesInScope, 1);
        }
    }
    if without_scalars > 0 {
        results.skip(Skip::ValuesOfOtherTypes, without_scalars);
    }
    for ((function, file), counts) in functions {
        let sum = results
            .functions
            .entry(format!("{} in {}", function.as_str(), file.map_or("?", |file| file_name(file))))
            .or_default();
        (sum.values, sum.lost) = (sum.values + counts.values, sum.lost + counts.lost);
    }
    alarms
}

impl<'r> Alarm<'r> {
    fn add(&mut self, stop: &'r CallStop, pair: ValuePair<'r>) {
        let site =
            |stop: &CallStop| stop.stack.physical.first().map(|physical| (physical.plan.image, physical.plan.pc));
        self.values += 1;
        if self.examples.len() < EXAMPLES && self.examples.iter().all(|(earlier, _)| site(earlier) != site(stop)) {
            self.examples.push((stop, pair));
        }
    }
}
