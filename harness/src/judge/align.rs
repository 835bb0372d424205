//! Decides which part of the true stack each physical frame holds.
//!
//! Say the true stack is `leaf, middle, outer, entry`, and the machine has two frames, whose debug information says
//! `[leaf, middle]` and `[entry]`. The first starts at depth 0, as the probe's caller must. The second fits only at
//! depth 3, so `outer` has left by a tail call. If a frame could start at several depths, nothing is judged there or
//! beyond, since its variables might be another call's.

use std::ops::Range;

use super::context::{Allowances, JudgeContext};
use crate::stop::{Coverage, Stop, StopFrame};

/// One physical frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Segment {
    /// Its index among the physical frames.
    pub physical: usize,
    /// Its frames among those that are shown.
    pub frames: Range<usize>,
    /// What it holds of the true stack.
    pub depths: Range<usize>,
}

pub struct Alignment {
    /// Innermost first. Empty if no function describes the innermost frame.
    pub segments: Vec<Segment>,
    /// Every physical frame of the program has been placed, and could stand nowhere else.
    pub is_certain: bool,
    /// The index of the frame at which the program's frames end, if they end before the stop's do.
    pub first_foreign: Option<usize>,
}

struct PhysicalFrame<'s> {
    index: usize,
    first_frame: usize,
    frames: &'s [StopFrame],
}

#[derive(Clone, Copy)]
struct Placement {
    /// The depth in the truth at which a physical frame starts.
    start: usize,
    /// How many of its innermost frames are left out.
    left_out: usize,
}

impl Placement {
    fn at(start: usize) -> Self {
        Self { start, left_out: 0 }
    }
}

pub fn align(shown: &Stop, truth: &Stop, context: &JudgeContext<'_>) -> Alignment {
    let (allowances, truth) = (&context.allowances, &truth.frames[..]);
    let (physical, first_foreign) = frames_of_the_program(shown, context);
    let Some((first, outer)) = physical.split_first() else {
        return Alignment { segments: Vec::new(), is_certain: true, first_foreign };
    };
    let mut aligner = Aligner { allowances, truth, may_split: false };
    let start = allowances.physical_part(first.frames, truth).len();
    let mut solutions = Vec::new();
    aligner.search(outer, start, &mut Vec::new(), &mut solutions);
    if solutions.is_empty() {
        aligner.may_split = true;
        aligner.search(outer, start, &mut Vec::new(), &mut solutions);
    }
    let placements = match solutions.as_slice() {
        [only] => only.clone(),
        [] => aligner.up_to_misfit(outer, start),
        _ => Vec::new(),
    };
    let segment = |(frame, Placement { start, left_out }): (&PhysicalFrame<'_>, Placement)| {
        let kept = &frame.frames[left_out..];
        let length = if kept.is_empty() { 0 } else { allowances.physical_part(kept, &truth[start..]).len() };
        let frames = frame.first_frame + left_out..frame.first_frame + frame.frames.len();
        Segment { physical: frame.index, frames, depths: start..start + length }
    };
    let segments = physical.iter().zip([vec![Placement::at(0)], placements].concat()).map(segment).collect();
    Alignment { segments, is_certain: solutions.len() == 1, first_foreign }
}

/// Without the bridges between them. They end at the first that is not described, or is not the program's.
fn frames_of_the_program<'s>(shown: &'s Stop, context: &JudgeContext<'_>) -> (Vec<PhysicalFrame<'s>>, Option<usize>) {
    let (mut physical, mut first_frame) = (Vec::new(), 0);
    for (index, frames) in shown.physical_frames().enumerate() {
        let last = &frames[frames.len() - 1];
        let is_described = matches!(last.coverage, Coverage::Described | Coverage::Folded);
        if !is_described || (index > 0 && !frames.iter().any(|frame| context.is_of_the_program(frame))) {
            return (physical, Some(first_frame));
        } else if index == 0 || !last.function.as_deref().is_some_and(context.allowances.naming.is_bridge) {
            physical.push(PhysicalFrame { index, first_frame, frames });
        }
        first_frame += frames.len();
    }
    (physical, None)
}

struct Aligner<'a> {
    allowances: &'a Allowances,
    truth: &'a [StopFrame],
    /// Only as a last resort, since any frame of a function that calls itself could pass for its first half.
    may_split: bool,
}

impl Aligner<'_> {
    /// Where the next frame would start, if these fit at `start`.
    fn end(&self, frames: &[StopFrame], start: usize) -> Option<usize> {
        let fit = self.allowances.match_stack(frames, &self.truth[start..]).ok()?;
        if fit.depths.is_empty() && fit.lacks_frames {
            return Some(start + self.allowances.physical_part(frames, &self.truth[start..]).len());
        }
        Some(start + fit.depths.iter().flatten().count())
    }

    /// Each way to place `frame` at `start` or beyond, with where the next frame would start.
    fn placements(&self, frame: &PhysicalFrame<'_>, start: usize) -> Vec<(Placement, usize)> {
        let may_skip = self.allowances.optimisations.makes_tail_calls;
        let starts = (start..self.truth.len()).take(if may_skip { usize::MAX } else { 1 });
        let mut placements: Vec<_> =
            starts.filter_map(|start| Some((Placement::at(start), self.end(frame.frames, start)?))).collect();
        // gcc may split a function, so that its first half calls the second as if that were another.
        let is_first_half = self.truth[..start]
            .last()
            .is_some_and(|inner| self.allowances.is_frame_of(&frame.frames[0], &inner.function));
        if placements.is_empty()
            && is_first_half
            && may_skip
            && self.may_split
            && let Some(end) = self.end(&frame.frames[1..], start)
        {
            placements.push((Placement { start, left_out: 1 }, end));
        }
        placements
    }

    /// Stops at the second solution.
    fn search(
        &self,
        frames: &[PhysicalFrame<'_>],
        start: usize,
        chosen: &mut Vec<Placement>,
        solutions: &mut Vec<Vec<Placement>>,
    ) {
        let Some((frame, outer)) = frames.split_first() else {
            solutions.push(chosen.clone());
            return;
        };
        for (placement, end) in self.placements(frame, start) {
            if solutions.len() < 2 && outer.len() <= 2 * (self.truth.len() - end) + 1 {
                chosen.push(placement);
                self.search(outer, end, chosen, solutions);
                chosen.pop();
            }
        }
    }

    /// Places frames while each has one place. One that has none is put where its innermost function next is.
    fn up_to_misfit(&self, frames: &[PhysicalFrame<'_>], mut start: usize) -> Vec<Placement> {
        let mut placements = Vec::new();
        for frame in frames {
            match self.placements(frame, start)[..] {
                [(placement, end)] => {
                    placements.push(placement);
                    start = end;
                }
                [] if start < self.truth.len() => {
                    let is_namesake =
                        |&depth: &usize| self.allowances.is_frame_of(&frame.frames[0], &self.truth[depth].function);
                    placements.push(Placement::at((start..self.truth.len()).find(is_namesake).unwrap_or(start)));
                    break;
                }
                _ => break,
            }
        }
        placements
    }
}
