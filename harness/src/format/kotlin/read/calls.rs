//! Where each frame is called.
//!
//! A legacy marker does not say. But the caller stores the marker, so the line of that store is the
//! line of the call. The exception is a call that leaves out arguments: the callee's default values
//! come first, on the lines of its signature.

use rustc_hash::FxHashMap;

use super::frames::Frames;
use super::{LocalEntry, MarkedMethod, numbers};
use crate::format::kotlin::code::{Effect, Instruction};
use crate::format::kotlin::names::Role;
use crate::format::kotlin::smap::Origin;
use crate::format::kotlin::tables::LineEntry;
use crate::model::{Pc, PcRange, Position, ScopeId};

/// How many line entries the default values of one call may have.
const MAX_DEFAULT_LINES: usize = 256;

pub fn resolve(body: &MarkedMethod<'_>, frames: &mut Frames<'_>) {
    let mut first_arguments: FxHashMap<(Pc, usize), Pc> = FxHashMap::default();
    for LocalEntry { range, name, .. } in body.entries.iter().filter(|entry| entry.name.depth > 0) {
        let first = first_arguments.entry((range.end, name.depth)).or_insert(range.start);
        *first = range.start.min(*first);
    }
    let mut last_lines = vec![None; frames.ids().count() + 1];
    for id in frames.ids() {
        let Some((frame, marker)) = frames.get(id).zip(frames.marker(id)) else { continue };
        let (caller, marker) = (frame.parent, marker.first_entry);
        let first_argument = first_arguments.get(&(marker.range.end, frame.depth)).copied();
        let call = Call { body, frames, caller, marker, first_argument };
        // The caller is not known well enough to doubt the stated line where markers cross, or where D8 has removed
        // its start as dead code and left only the places at which a coroutine resumes in it.
        let is_caller_in_doubt =
            frames.do_cross || frames.marker(caller).is_some_and(|marker| !marker.is_first_entry_known);
        let position = numbers::stated_call(body, marker, is_caller_in_doubt || call.inlined_caller_start().is_some())
            .or_else(|| call.observed(&mut last_lines[caller.index()]));
        if let Some(frame) = frames.get_mut(id) {
            frame.call = position.unwrap_or_default();
        }
    }
}

struct Call<'a> {
    body: &'a MarkedMethod<'a>,
    frames: &'a Frames<'a>,
    caller: ScopeId,
    marker: &'a LocalEntry<'a>,
    /// Where the callee's earliest parameter starts.
    first_argument: Option<Pc>,
}

impl Call<'_> {
    /// `last_line` keeps that of the caller, once it has been needed.
    fn observed(&self, last_line: &mut Option<u32>) -> Option<Position> {
        let lines = &self.body.lines;
        let earlier = lines.up_to(Pc(self.marker.range.start.0.checked_sub(1)?));
        let at_store = earlier.last()?.line;
        match self.inlined_caller_start() {
            None => lines.sources.call_site(at_store).or_else(|| lines.sources.position(at_store)),
            Some(start) => lines.sources.position(self.before_defaults(earlier, start, last_line).unwrap_or(at_store)),
        }
    }

    /// `None` if the caller's lines are the method's own.
    fn inlined_caller_start(&self) -> Option<Pc> {
        let marker = self.frames.marker(self.caller)?;
        self.frames.is_inlined(self.caller, &self.body.lines).then_some(marker.first_entry.range.start)
    }

    fn first_line(&self, start: Pc) -> Option<Origin<'_>> {
        self.body.lines.sources.origin(self.body.lines.first_at(start)?)
    }

    /// The latest of the `earlier` lines that is the caller's, and not in the callee's signature.
    fn before_defaults(&self, earlier: &[LineEntry], caller_start: Pc, last_line: &mut Option<u32>) -> Option<u32> {
        if self.marker.name.role != Role::Function {
            return None;
        }
        let callee = self.first_line(self.marker.range.start)?;
        let caller = self.first_line(caller_start)?;
        let is_caller_above = caller.file == callee.file && caller.line <= callee.line;
        let mut is_default = |entry: &LineEntry| {
            let Some(origin) = self.body.lines.sources.origin(entry.line) else { return false };
            let is_above_callee = origin.file == callee.file && origin.line <= callee.line;
            // Between two functions of one file, only the code shows where the first ends, or the lack of room.
            is_above_callee
                && (!is_caller_above
                    || ((callee.line - origin.line <= 1 || self.follows_arguments(entry.pc))
                        && origin.line > *last_line.get_or_insert_with(|| self.last_line())))
        };
        let recent = earlier.iter().rev().take(MAX_DEFAULT_LINES);
        let mut of_caller = recent.filter(|entry| self.frames.innermost(entry.pc) == self.caller);
        of_caller.find(|entry| !is_default(entry)).map(|entry| entry.line)
    }

    /// The given arguments start before the default values. With none given, a `nop` holds the call's line.
    fn follows_arguments(&self, pc: Pc) -> bool {
        let is_callers_nop =
            |last: &Instruction| last.effect == Effect::Nop && self.frames.innermost(last.pc) == self.caller;
        let has_lost_nop = self.body.lines.starting_in(PcRange::new(pc.0, pc.0 + 1)).len() > 1;
        has_lost_nop
            || self.first_argument.is_some_and(|first| first <= pc)
            || self.body.code.before(pc).is_some_and(is_callers_nop)
    }

    /// The highest line at which control leaves a stretch of the caller.
    fn last_line(&self) -> u32 {
        let ends = self.frames.get(self.caller).into_iter().flat_map(|frame| frame.ranges.iter());
        let last_pcs = ends.map(|range| Pc(range.end.0 - 1)).filter(|&pc| self.frames.innermost(pc) == self.caller);
        let lines = &self.body.lines;
        last_pcs.filter_map(|pc| Some(lines.sources.origin(lines.at(pc)?)?.line)).max().unwrap_or(0)
    }
}
