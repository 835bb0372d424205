//! Decides which part of the true stack each physical frame holds.
//!
//! Say the true stack is `leaf, middle, outer, entry`, and the machine has two frames, whose debug information says
//! `[leaf, middle]` and `[entry]`. The first starts at depth 0, as the probe's caller must. The second fits only at
//! depth 3, so `outer` has left by a tail call. If a frame could start at several depths, nothing is judged there or
//! beyond, since its variables might be another call's.

use std::ops::Range;

use super::judge::{StackError, StackJudge, StackMatch, is_frame_of, physical_part};
use super::output::{Address, CompilerOutput};
use crate::language::TrueFrame;
use crate::model::Frame;

/// One physical frame.
pub struct Segment {
    /// Its index among the physical frames, and how many frames a debugger lists inside it.
    pub physical: usize,
    pub frames_inside: usize,
    pub address: Address,
    pub found: Vec<Frame>,
    /// What it holds of the true stack.
    pub depths: Range<usize>,
    pub fit: Result<StackMatch, StackError>,
}

pub struct Alignment {
    /// Innermost first. Empty if no function describes the probe's call.
    pub segments: Vec<Segment>,
    /// The frames beyond the last segment have left by tail calls, or have no debug information.
    pub is_rest_lost: bool,
}

struct PhysicalFrame {
    index: usize,
    frames_inside: usize,
    address: Address,
    found: Vec<Frame>,
}

/// Where a physical frame starts in the truth, and how many of its innermost frames are left out.
type Placement = (usize, usize);

pub fn align(
    judge: StackJudge<'_>,
    compiled: &CompilerOutput,
    addresses: &[Address],
    truth: &[TrueFrame<'_>],
) -> Alignment {
    let (mut frames, mut frames_inside, mut is_whole) = (Vec::new(), 0, false);
    for (index, &address) in addresses.iter().enumerate() {
        let found = address.function.map(|function| compiled.stack(function, address.pc)).unwrap_or_default();
        let count = found.len();
        let is_ours = |frame: &Frame| judge.map.callables().iter().any(|callable| is_frame_of(frame, callable));
        let is_bridge = found.last().is_some_and(|frame| judge.language.is_bridge_name(&frame.function));
        if found.is_empty() || (index > 0 && !found.iter().any(is_ours)) {
            is_whole = true;
            break;
        } else if index == 0 || !is_bridge {
            frames.push(PhysicalFrame { index, frames_inside, address, found });
        }
        frames_inside += count;
    }
    let Some((first, outer)) = frames.split_first() else {
        return Alignment { segments: Vec::new(), is_rest_lost: true };
    };
    let (aligner, start) = (Aligner { judge, truth }, physical_part(&first.found, truth).len());
    let mut solutions = Vec::new();
    aligner.search(outer, start, &mut Vec::new(), &mut solutions);
    let placements = match solutions.as_slice() {
        [only] => only.clone(),
        [] => aligner.up_to_misfit(outer, start),
        _ => Vec::new(),
    };
    let is_rest_lost = is_whole && solutions.len() == 1;
    let segment = |(mut frame, (start, left_out)): (PhysicalFrame, Placement)| {
        frame.found.drain(..left_out);
        let PhysicalFrame { index, frames_inside, address, found } = frame;
        let length = if found.is_empty() { 0 } else { physical_part(&found, &truth[start..]).len() };
        let fit = judge.judge(&found, &truth[start..]);
        Segment {
            physical: index,
            frames_inside: frames_inside + left_out,
            address,
            found,
            depths: start..start + length,
            fit,
        }
    };
    Alignment {
        segments: frames.into_iter().zip([vec![(0, 0)], placements].concat()).map(segment).collect(),
        is_rest_lost,
    }
}

struct Aligner<'t, 'a> {
    judge: StackJudge<'a>,
    truth: &'t [TrueFrame<'a>],
}

impl Aligner<'_, '_> {
    /// Each way to place `frame` at `start` or beyond, with where the next frame would start.
    fn placements(&self, frame: &PhysicalFrame, start: usize) -> Vec<(Placement, usize)> {
        let end = |found: &[Frame], start: usize| {
            let fit = self.judge.judge(found, &self.truth[start..]).ok()?;
            Some(
                start
                    + if fit.depths.is_empty() && fit.lacks_frames {
                        physical_part(found, &self.truth[start..]).len()
                    } else {
                        fit.depths.iter().flatten().count()
                    },
            )
        };
        let may_skip = self.judge.language.optimisations().makes_tail_calls;
        let starts = (start..self.truth.len()).take(if may_skip { usize::MAX } else { 1 });
        let mut placements: Vec<_> = starts.filter_map(|start| Some(((start, 0), end(&frame.found, start)?))).collect();
        // gcc may split a function, so that its first half calls the second as if that were another.
        let is_first_half =
            self.truth[..start].last().is_some_and(|inner| is_frame_of(&frame.found[0], inner.callable));
        if placements.is_empty() && is_first_half && may_skip {
            placements.extend(end(&frame.found[1..], start).map(|end| ((start, 1), end)));
        }
        placements
    }

    /// Stops at the second solution.
    fn search(
        &self,
        frames: &[PhysicalFrame],
        start: usize,
        chosen: &mut Vec<Placement>,
        solutions: &mut Vec<Vec<Placement>>,
    ) {
        let Some((frame, outer)) = frames.split_first() else { return solutions.push(chosen.clone()) };
        for (placement, end) in self.placements(frame, start) {
            if solutions.len() < 2 && outer.len() <= 2 * (self.truth.len() - end) + 1 {
                chosen.push(placement);
                self.search(outer, end, chosen, solutions);
                chosen.pop();
            }
        }
    }

    /// Places frames while each has one place. One that has none is put where its innermost function next is.
    fn up_to_misfit(&self, frames: &[PhysicalFrame], mut start: usize) -> Vec<Placement> {
        let mut placements = Vec::new();
        for frame in frames {
            match self.placements(frame, start)[..] {
                [(placement, end)] => {
                    placements.push(placement);
                    start = end;
                }
                [] if start < self.truth.len() => {
                    let namesake = (start..self.truth.len())
                        .find(|&depth| is_frame_of(&frame.found[0], self.truth[depth].callable));
                    placements.push((namesake.unwrap_or(start), 0));
                    break;
                }
                _ => break,
            }
        }
        placements
    }
}
