//! Decides which stops of the tested build stand at the same moment of the source as the reference's.
//!
//! The n-th hit of a call is the same moment if both builds make that call equally often, and in the same order among the others.
//! Say the tested build stops at `a1 b1 c1 d1` and the reference at `a1 c1 b1 d1`. Both `a b d` and `a c d` are longest runs that
//! keep their order. Only `a` and `d` are in each, so `b` and `c` are not used.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::build::Build;
use super::calls::{CallId, LineId, SourceCalls};
use super::recorded::{CallStop, Moment, RecordedRun};
use crate::campaign::Skip;
use crate::tracer::ThreadNumber;

/// One moment, in the tested build and in both runs of the reference.
#[derive(Clone, Copy)]
pub struct MatchedStop<'r> {
    pub shown: &'r CallStop,
    pub truths: [&'r CallStop; 2],
}

/// Each stop of `shown`, in order, with its match or with why its call is not used.
pub fn match_stops<'r>(
    shown: &'r RecordedRun,
    truths: [&'r RecordedRun; 2],
    reference: &Build<'_>,
    calls: &SourceCalls,
) -> Vec<(&'r CallStop, Result<MatchedStop<'r>, Skip>)> {
    let indices =
        truths.map(|truth| truth.stops.iter().map(|stop| stop.moment).zip(0..).collect::<FxHashMap<Moment, usize>>());
    let is_repeated =
        |call: &(LineId, Option<CallId>)| reference.images.iter().any(|image| image.sites.repeated.contains(call));
    let is_counted_alike = |key| {
        shown.counts.get(&key).is_some_and(|count| truths.iter().all(|truth| truth.counts.get(&key) == Some(count)))
    };
    let find = |moment: Moment| {
        let line = calls.line(moment.call);
        if is_repeated(&(line, Some(moment.call))) || is_repeated(&(line, None)) {
            return Err(Skip::SitesSharingLine);
        } else if shown.too_hot.contains(&line) || truths.iter().any(|truth| truth.too_hot.contains(&line)) {
            return Err(Skip::SitesTooHot);
        }
        match indices.each_ref().map(|index| index.get(&moment)) {
            [Some(&first), Some(&second)] if is_counted_alike((moment.thread, moment.call)) => Ok([first, second]),
            _ => Err(Skip::SitesReachedUnequally),
        }
    };
    let found: Vec<Result<[usize; 2], Skip>> = shown.stops.iter().map(|stop| find(stop.moment)).collect();
    let unordered = unordered_calls(shown, &found);
    let unordered_lines: FxHashSet<LineId> = unordered.iter().map(|&call| calls.line(call)).collect();
    // Each compiler has its own order for a call's arguments, and its own lines for their calls.
    let may_be_swapped = |thread, outer: &(LineId, Option<CallId>)| {
        is_repeated(outer) || outer.1.is_some_and(|call| !is_counted_alike((thread, call)))
    };
    let is_in_doubt = |thread, outer: &(LineId, Option<CallId>)| {
        unordered_lines.contains(&outer.0) || (reference.is_of_other_compiler() && may_be_swapped(thread, outer))
    };
    let matched = |shown: &'r CallStop, [first, second]: [usize; 2]| {
        let truths = [&truths[0].stops[first], &truths[1].stops[second]];
        if unordered.contains(&shown.moment.call) {
            Err(Skip::SitesOutOfOrder)
        } else if truths[0].stack.outer_calls.iter().any(|outer| is_in_doubt(shown.moment.thread, outer)) {
            Err(Skip::StopsUnderUnorderedCall)
        } else if truths.iter().all(|truth| have_same_frames(shown, truth)) {
            Ok(MatchedStop { shown, truths })
        } else {
            Err(Skip::StopsWithOtherFrames)
        }
    };
    shown.stops.iter().zip(found).map(|(stop, found)| (stop, found.and_then(|found| matched(stop, found)))).collect()
}

/// Whether the tested build's frames are the reference's innermost.
pub fn have_same_frames(shown: &CallStop, truth: &CallStop) -> bool {
    let mut true_frames = truth.stack.frames();
    shown.stack.frames().all(|(_, frame)| {
        true_frames
            .next()
            .is_some_and(|(_, other)| (&frame.function, frame.position.line) == (&other.function, other.position.line))
    })
}

fn unordered_calls(shown: &RecordedRun, found: &[Result<[usize; 2], Skip>]) -> FxHashSet<CallId> {
    let mut by_thread: BTreeMap<ThreadNumber, Vec<(CallId, [usize; 2])>> = BTreeMap::new();
    for (stop, positions) in shown.stops.iter().zip(found) {
        if let Ok(positions) = positions {
            by_thread.entry(stop.moment.thread).or_default().push((stop.moment.call, *positions));
        }
    }
    let mut unordered = FxHashSet::default();
    for (stops, run) in by_thread.values().flat_map(|stops| [(stops, 0), (stops, 1)]) {
        let positions: Vec<usize> = stops.iter().map(|(_, positions)| positions[run]).collect();
        let displaced = stops.iter().zip(is_in_every_longest_rise(&positions)).filter(|(_, is_in_order)| !is_in_order);
        unordered.extend(displaced.map(|((call, _), _)| *call));
    }
    unordered
}

/// For each of these distinct numbers, whether every longest rising subsequence has it.
fn is_in_every_longest_rise(numbers: &[usize]) -> Vec<bool> {
    // The length of the longest rise that ends at each.
    fn lengths(numbers: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut lowest_ends: Vec<usize> = Vec::new();
        let length = |number| {
            let before = lowest_ends.partition_point(|&end| end < number);
            lowest_ends.splice(before..lowest_ends.len().min(before + 1), [number]);
            before + 1
        };
        numbers.map(length).collect()
    }
    let (ending, mut starting) =
        (lengths(numbers.iter().copied()), lengths(numbers.iter().rev().map(|number| !number)));
    starting.reverse();
    let longest = ending.iter().copied().max().unwrap_or(0);
    let is_in_some = |index: usize| ending[index] + starting[index] - 1 == longest;
    let mut rivals = vec![0; longest + 1];
    for index in (0..numbers.len()).filter(|&index| is_in_some(index)) {
        rivals[ending[index]] += 1;
    }
    (0..numbers.len()).map(|index| is_in_some(index) && rivals[ending[index]] == 1).collect()
}

#[cfg(test)]
mod tests {
    use super::is_in_every_longest_rise;

    #[test]
    fn both_of_a_swap_are_out_of_order_but_only_the_one_that_has_moved_far() {
        assert_eq!(is_in_every_longest_rise(&[0, 2, 1, 3]), [true, false, false, true]);
        assert_eq!(is_in_every_longest_rise(&[4, 0, 1, 2, 3, 5]), [false, true, true, true, true, true]);
        assert_eq!(is_in_every_longest_rise(&[]), [false; 0]);
    }
}
