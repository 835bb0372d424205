//! Holds the values that a build shows at its calls to those of an unoptimised build.
//!
//! The tested build runs once, and the reference twice, with addresses, unset memory and the order of threads changed. A value
//! is true if both runs of the reference agree on it. What then differs must differ again in further runs of both.

mod build;
mod builds;
mod calls;
mod compare;
mod effects;
mod fault;
mod heap;
mod moments;
mod provenance;
mod reading;
mod recorded;
mod recorder;
mod scalars;
mod sites;
mod trust;

use std::collections::BTreeMap;

use self::build::BuildRole;
use self::builds::{Builds, described, unshared_files};
use self::compare::{AlarmKind, Alarms, ValuePair, compare_stops, value_pairs};
pub use self::fault::{ShownValue, ValueFault};
use self::moments::{MatchedStop, have_same_frames, match_stops};
use self::recorded::{CallStop, RecordedRun, Schedule};
use self::recorder::{MAX_THREADS, RecordOptions, Recorder};
use self::scalars::Reading;
use super::runs::{FirstRun, Runner};
use crate::campaign::{CampaignError, Figure, ProgramResults, Skip, Verdict};
use crate::model::Pc;
use crate::tracer::{RunSettings, ThreadOrder};

/// How often an alarm is tried again. The higher count is for a shown value that changes, as a hash of an address would.
const REPEATS: (u8, u8) = (2, 5);

/// Of so many, at least a tenth must be compared.
const ENOUGH_STOPS: usize = 500;

pub struct ValueCheck<'a> {
    pub runner: &'a Runner<'a>,
    pub program: &'a FirstRun,
    pub reference: &'a FirstRun,
    pub first_hits: u64,
}

impl ValueCheck<'_> {
    pub fn run(&self, verdict: &mut Verdict, results: &mut ProgramResults) -> Result<Vec<ValueFault>, CampaignError> {
        let (runs, options) = ([self.program, self.reference], &self.runner.images.options);
        self.runner.progress.start("reading debug information", "");
        let inputs = [unshared_files(runs[0], runs[1], options)?, unshared_files(runs[1], runs[0], options)?];
        let infos =
            [described(&inputs[0], runs[0], &mut results.notes)?, described(&inputs[1], runs[1], &mut results.notes)?];
        let mut builds = Builds::new(runs, &infos)?;
        let shown =
            self.record(&mut builds, BuildRole::Tested, &Schedule::Sample { first_hits: self.first_hits }, 0)?;
        let (schedule, role) = (moments_of(shown.stops.iter()), builds.reference.role);
        let truths = [self.record(&mut builds, role, &schedule, 0)?, self.record(&mut builds, role, &schedule, 1)?];
        for image in builds.tested.images.iter().chain(&builds.reference.images) {
            image.refuse_lost_data()?;
        }
        let outcomes = match_stops(&shown, truths.each_ref(), &builds.reference, &builds.knowledge.calls);
        count_sites(&shown, &outcomes, verdict, results);
        let matched: Vec<MatchedStop<'_>> = outcomes.into_iter().filter_map(|(_, outcome)| outcome.ok()).collect();
        refuse_other_allocations(&matched)?;
        let mut alarms = compare_stops(&matched, verdict, results);
        self.confirm(&mut builds, &mut alarms, &shown)?;
        let mut faults = Vec::new();
        for ((.., kind), alarm) in alarms {
            let Some((stop, pair)) = alarm.examples.iter().min_by_key(|(stop, _)| stop.site_hit) else {
                results.skip(Skip::ValuesNotRepeated, alarm.values as u64);
                continue;
            };
            let figures = if kind == AlarmKind::BadLocation {
                &[Figure::ValuesUnreadable][..]
            } else {
                &[Figure::Values, Figure::ValuesWrong]
            };
            for &figure in figures.iter().chain(&[Figure::ValuesInScope]) {
                verdict.count(figure, alarm.values);
            }
            faults.extend(ValueFault::new(&builds.tested, &builds.knowledge.calls, stop, pair, &alarm));
        }
        if self.program.result.record.threads > MAX_THREADS {
            results.notes.push(format!("values were compared in the first {MAX_THREADS} threads only"));
        }
        Ok(faults)
    }

    /// Each `variation` fills and moves memory in another way. Those from 2 on are for confirming.
    fn record(
        &self,
        builds: &mut Builds<'_>,
        role: BuildRole,
        schedule: &Schedule,
        variation: u8,
    ) -> Result<RecordedRun, CampaignError> {
        let is_tested = role == BuildRole::Tested;
        let (build, first) =
            if is_tested { (&builds.tested, self.program) } else { (&builds.reference, self.reference) };
        let (fill, is_odd) = (101 + 22 * variation, variation % 2 == 1);
        let thread_order = if is_odd { ThreadOrder::LatestFirst } else { ThreadOrder::AsStarted };
        // The first run's heap is not moved, so that a debugger can show the same.
        let heap_shift = if is_tested && variation == 0 { 0 } else { 16 * u64::from(fill) };
        let settings = RunSettings { has_random_addresses: true, heap_fill: Some(fill), heap_shift, thread_order };
        let options = RecordOptions {
            stack_fill: (!is_tested && is_odd).then_some(fill),
            reads_heap: variation >= 2,
            progress: &self.runner.progress.count,
        };
        let mut recorder = Recorder::new(build, &mut builds.knowledge, schedule, options);
        let task = match (variation, is_tested) {
            (2.., _) => "trying what differs again",
            (_, true) => "reading the program's values",
            (_, false) => "reading the reference's values",
        };
        let result = self.runner.run(&first.path, (task, "stops"), settings, &mut recorder)?;
        first.require_same_run(&result, &format!("two runs of {}", first.path.display()))?;
        Ok(recorder.recording)
    }

    /// Keeps the examples that differ in each further run, with the same truth.
    fn confirm(
        &self,
        builds: &mut Builds<'_>,
        alarms: &mut Alarms<'_>,
        first: &RecordedRun,
    ) -> Result<(), CampaignError> {
        for round in 0..REPEATS.1 {
            let examples = || alarms.values().flat_map(|alarm| &alarm.examples);
            let has_changed = alarms.values().any(|alarm| alarm.has_changed && !alarm.examples.is_empty());
            if examples().next().is_none() || (round >= REPEATS.0 && !has_changed) {
                break;
            }
            let (schedule, role) = (moments_of(examples().map(|(stop, _)| *stop)), builds.reference.role);
            let runs = [
                self.record(builds, BuildRole::Tested, &schedule, 2 + round)?,
                self.record(builds, role, &schedule, 2 + round)?,
            ];
            for alarm in alarms.values_mut() {
                alarm.examples.retain(|(stop, pair)| {
                    let key = (stop.moment.thread, stop.moment.call);
                    if runs.iter().any(|run| run.counts.get(&key) != first.counts.get(&key)) {
                        return false;
                    }
                    let Some(shown) = repeated_reading(stop, pair, &runs) else { return false };
                    alarm.has_changed |= shown != pair.shown && shown.number().is_some();
                    true
                });
            }
        }
        Ok(())
    }
}

fn moments_of<'r>(stops: impl Iterator<Item = &'r CallStop>) -> Schedule {
    Schedule::Moments(stops.map(|stop| (stop.moment, stop.stack.frames().count())).collect())
}

/// What a further run of the tested build shows, if the example's fault is there again.
fn repeated_reading<'r>(stop: &CallStop, pair: &ValuePair<'r>, runs: &'r [RecordedRun; 2]) -> Option<&'r Reading> {
    let [shown, truth] = runs.each_ref().map(|run| run.stops.iter().find(|other| other.moment == stop.moment));
    let (shown, truth) = shown.zip(truth).filter(|(shown, truth)| have_same_frames(shown, truth))?;
    let again = value_pairs(shown, truth, &mut 0).into_iter().find(|other| other.is_of_same_scalar(pair))?;
    let holds = match (again.alarm()?, again.shown, again.truth) {
        (kind, ..) if Some(kind) != pair.alarm() => false,
        (AlarmKind::OtherHeapOffset, ..) if (again.shown, again.truth) != (pair.shown, pair.truth) => false,
        (AlarmKind::OtherHeapOffset, &Reading::InHeap(offset), &Reading::InHeap(true_offset)) => shown
            .heap
            .as_ref()
            .is_some_and(|heap| truth.heap.as_ref() == Some(heap) && heap.tells_apart(offset, true_offset)),
        _ => {
            again.truth == pair.truth
                || (pair.truth.number().is_none() && ![again.truth, pair.truth].contains(&&Reading::Null))
        }
    };
    holds.then_some(again.shown)
}

fn count_sites(
    shown: &RecordedRun,
    outcomes: &[(&CallStop, Result<MatchedStop<'_>, Skip>)],
    verdict: &mut Verdict,
    results: &mut ProgramResults,
) {
    let mut sites: BTreeMap<_, _> =
        shown.sites_run.iter().map(|(site, skip)| (*site, skip.or(Some(Skip::SitesWithoutLine)))).collect();
    for (stop, outcome) in outcomes {
        let Some(plan) = stop.stack.physical.first().map(|physical| &physical.plan) else { continue };
        let site = sites.entry((plan.image, Pc(plan.pc.0 + 1))).or_default();
        match *outcome {
            Ok(_) => *site = None,
            Err(reason @ (Skip::StopsWithOtherFrames | Skip::StopsUnderUnorderedCall)) => {
                results.skip(reason, 1);
                *site = None;
            }
            Err(reason) => *site = site.and(Some(reason)),
        }
    }
    let compared = outcomes.iter().filter(|(_, outcome)| outcome.is_ok()).count();
    if outcomes.len() >= ENOUGH_STOPS && compared * 10 < outcomes.len() {
        let of = outcomes.len();
        results.gaps.push(format!(
            "only {compared} of {of} stops could be compared; build the reference with the same compiler"
        ));
    }
    verdict.count(Figure::Stops, compared);
    verdict.count(Figure::CallSites, sites.len());
    verdict.count(Figure::CallSitesCompared, sites.values().filter(|skip| skip.is_none()).count());
    for reason in sites.into_values().flatten() {
        results.skip(reason, 1);
    }
}

fn refuse_other_allocations(stops: &[MatchedStop<'_>]) -> Result<(), CampaignError> {
    for MatchedStop { shown, truths } in stops {
        let mut true_sizes = truths.iter().filter_map(|truth| truth.allocated_bytes);
        if let (Some(bytes), Some((_, frame))) = (shown.allocated_bytes, shown.stack.frames().next())
            && let Some(other) = true_sizes.find(|&other| other != bytes)
        {
            let place = &frame.position;
            let cause =
                format!("the runs differ: at {place} the program allocates {bytes} bytes, and the reference {other}");
            return Err(CampaignError::Other(cause));
        }
    }
    Ok(())
}
