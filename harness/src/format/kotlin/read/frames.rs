//! Nests a method's markers into frames.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::lines::Lines;
use super::locals::JoinedLocal;
use super::{MarkedMethod, Scheme};
use crate::format::kotlin::names::{LocalName, Role};
use crate::format::kotlin::rules::{CROSSING_RANGES, ENDS_BEFORE_THROW, UNREADABLE_METHOD};
use crate::model::{Function, MAX_DEPTH, Pc, PcRange, Position, RangeSet, Scope, ScopeId, ScopeKind};

/// How often a marker's range may be cut up by ranges that cross it, on average.
const PIECES_PER_RANGE: usize = 16;

/// The frames of a method. Each has the id that its scope gets.
pub struct Frames<'a> {
    /// One for each inlined call.
    pub markers: Vec<JoinedLocal<'a>>,
    /// Then some frames lack a caller, and their depths say nothing.
    pub do_cross: bool,
    /// Without the physical method's.
    frames: Vec<MarkerFrame>,
    /// The innermost frame from each pc on, sorted.
    steps: Vec<(Pc, ScopeId)>,
}

/// A marker under one parent. Only where ranges cross does a marker have several.
pub struct MarkerFrame {
    pub marker: usize,
    pub parent: ScopeId,
    pub ranges: RangeSet,
    pub call: Position,
    pub lexical_parent: Option<ScopeId>,
    /// How many `$iv` its variables have.
    pub depth: usize,
}

impl<'a> Frames<'a> {
    pub fn nest(body: &MarkedMethod<'_>, mut markers: Vec<JoinedLocal<'a>>) -> Self {
        if body.scheme == Scheme::Numbered {
            markers = merge_namesakes(markers);
        }
        markers.sort_by_cached_key(by_length);
        let mut frames = Self { markers, do_cross: false, frames: Vec::new(), steps: Vec::new() };
        let mut fits = frames.sweep();
        if fits && body.code.has_spills && frames.crossing().is_some() {
            frames.extend_over_throws(body);
            fits = frames.sweep();
        }
        if fits && let Some((outer, inner)) = frames.crossing() {
            let (outer, inner) = (outer.first_entry, inner.first_entry);
            body.log.report(&CROSSING_RANGES, format_args!("{inner} is partly inside {outer} and partly outside"));
            frames.do_cross = true;
            // Lengths mean nothing then. kotlinc numbers a caller before its callees.
            let number = |marker: &JoinedLocal<'_>| {
                if body.scheme == Scheme::Numbered { marker.first_entry.name.scope } else { None }
            };
            frames.markers.sort_by_key(|marker| (number(marker), marker.first_entry.range.start));
            fits = frames.sweep();
        }
        if !fits {
            body.log.report(&UNREADABLE_METHOD, format_args!("its markers nest too deeply or cross too often"));
            frames.markers.clear();
            frames.sweep();
        }
        frames
    }

    /// Before a `throw` inside a try block, D8 ends the locals that the handler sees and keeps the others. Amid the moves
    /// between two blocks, it may start a callee's marker before its caller's.
    /// If the markers nest everywhere else, this gives those instructions back to the callers.
    fn extend_over_throws(&mut self, body: &MarkedMethod<'_>) {
        let ends = self.markers.iter().flat_map(|marker| marker.ranges.iter()).map(|range| range.end);
        let is_throw = |pc: &Pc| body.code.at(*pc).is_some_and(|instruction| !instruction.falls_through);
        let moves = body.code.instructions.windows(2).filter(|pair| pair[0].is_copy());
        let moves = moves.map(|pair| PcRange { start: pair[0].pc, end: pair[1].pc });
        let throws: RangeSet = ends.filter(is_throw).map(|pc| PcRange::new(pc.0, pc.0 + 1)).chain(moves).collect();
        let whole = |marker: &JoinedLocal<'_>| marker.entries.iter().map(|entry| entry.range).collect::<RangeSet>();
        for marker in &mut self.markers {
            marker.ranges = marker.ranges.difference(&throws);
        }
        self.markers.sort_by_cached_key(by_length);
        let nests = self.sweep() && self.crossing().is_none();
        for marker in &mut self.markers {
            marker.ranges = whole(marker);
        }
        if !nests {
            return;
        }
        let calls = self.frames.iter().rev().filter_map(|frame| Some((self.get(frame.parent)?.marker, frame.marker)));
        for (outer, inner) in calls.collect::<Vec<_>>() {
            let lost = self.markers[inner].ranges.difference(&self.markers[outer].ranges);
            if let Some(pc) = lost.first() {
                let outer = &mut self.markers[outer];
                body.log.report(
                    &ENDS_BEFORE_THROW,
                    format_args!("{} is not live at the throw or move at {pc}", outer.first_entry),
                );
                outer.ranges = outer.ranges.union(&lost);
            }
        }
    }

    /// Stacks the live markers at each pc, earlier ones outermost. Says whether the limits held.
    fn sweep(&mut self) -> bool {
        let mut edges: Vec<(Pc, usize, bool)> = Vec::new();
        for (index, marker) in self.markers.iter().enumerate() {
            edges
                .extend(marker.ranges.iter().flat_map(|range| [(range.start, index, true), (range.end, index, false)]));
        }
        edges.sort_unstable();
        self.frames.clear();
        self.steps = vec![(Pc(0), ScopeId::ROOT)];
        let mut known: FxHashMap<(ScopeId, usize), ScopeId> = FxHashMap::default();
        let mut pieces: Vec<(ScopeId, PcRange)> = Vec::new();
        let mut live: Vec<usize> = Vec::new();
        let mut open: Vec<(ScopeId, Pc)> = Vec::new();
        for at_pc in edges.chunk_by(|a, b| a.0 == b.0) {
            let (pc, outermost, _) = at_pc[0];
            let kept = live.partition_point(|&marker| marker < outermost);
            pieces.extend(open.drain(kept..).map(|(id, start)| (id, PcRange { start, end: pc })));
            for &(_, marker, starts) in at_pc {
                match live.binary_search(&marker) {
                    Ok(place) if !starts => drop(live.remove(place)),
                    Err(place) if starts => live.insert(place, marker),
                    _ => {}
                }
            }
            if live.len() >= MAX_DEPTH || pieces.len() > PIECES_PER_RANGE * edges.len() {
                return false;
            }
            for &marker in &live[kept..] {
                let parent = open.last().map_or(ScopeId::ROOT, |&(id, _)| id);
                open.push((*known.entry((parent, marker)).or_insert_with(|| self.add(parent, marker)), pc));
            }
            self.steps.push((pc, open.last().map_or(ScopeId::ROOT, |&(id, _)| id)));
        }
        pieces.sort_unstable();
        for same in pieces.chunk_by(|a, b| a.0 == b.0) {
            self.frames[same[0].0.index() - 1].ranges = same.iter().map(|&(_, range)| range).collect();
        }
        true
    }

    fn add(&mut self, parent: ScopeId, marker: usize) -> ScopeId {
        let (ranges, call) = Default::default();
        self.frames.push(MarkerFrame { marker, parent, ranges, call, lexical_parent: None, depth: 0 });
        ScopeId::new(self.frames.len())
    }

    /// A marker, behind one that holds only a part of it.
    fn crossing(&self) -> Option<(&JoinedLocal<'a>, &JoinedLocal<'a>)> {
        let mut pairs =
            self.frames.iter().filter_map(|frame| Some((self.marker(frame.parent)?, &self.markers[frame.marker])));
        pairs.find(|(outer, inner)| !inner.ranges.is_subset(&outer.ranges))
    }

    /// The inlined frames, each after its parent.
    pub fn ids(&self) -> impl Iterator<Item = ScopeId> + use<> {
        (1..=self.frames.len()).map(ScopeId::new)
    }

    /// `None` for the physical method.
    pub fn get(&self, id: ScopeId) -> Option<&MarkerFrame> {
        self.frames.get(id.index().checked_sub(1)?)
    }

    pub fn get_mut(&mut self, id: ScopeId) -> Option<&mut MarkerFrame> {
        self.frames.get_mut(id.index().checked_sub(1)?)
    }

    pub fn marker(&self, id: ScopeId) -> Option<&JoinedLocal<'a>> {
        self.get(id).map(|frame| &self.markers[frame.marker])
    }

    pub fn name(&self, id: ScopeId) -> Option<&'a LocalName<'a>> {
        self.marker(id).map(|marker| &marker.first_entry.name)
    }

    /// The physical method is scope 0.
    pub fn number(&self, id: ScopeId) -> Option<u32> {
        self.name(id).map_or(Some(0), |name| name.scope)
    }

    /// Whether the frame's source is in an inline function, and not in the method's own.
    pub fn is_inlined(&self, id: ScopeId, lines: &Lines<'_>) -> bool {
        let first_entry = self.marker(id).map(|marker| marker.first_entry);
        first_entry.is_some_and(|first_entry| {
            first_entry.name.role == Role::Function || lines.is_inlined_at(first_entry.range.start)
        })
    }

    pub fn depth(&self, id: ScopeId) -> usize {
        self.get(id).map_or(0, |frame| frame.depth)
    }

    /// `id`, then each of its callers.
    pub fn stack(&self, id: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(id), |&id| self.get(id).map(|frame| frame.parent))
    }

    /// The frames whose source text is around that of `id`, or calls it directly, from `id` outwards.
    pub fn lexical_stack(&self, id: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(id), |&id| self.get(id).map(|frame| frame.lexical_parent.unwrap_or(frame.parent)))
    }

    pub fn innermost(&self, pc: Pc) -> ScopeId {
        self.steps[..self.steps.partition_point(|&(start, _)| start <= pc)].last().map_or(ScopeId::ROOT, |step| step.1)
    }

    /// The frame that `caller` calls directly and that holds `pc`.
    pub fn callee_at(&self, caller: ScopeId, pc: Pc) -> Option<ScopeId> {
        self.stack(self.innermost(pc)).find(|&id| self.get(id).is_some_and(|frame| frame.parent == caller))
    }

    pub fn describe(&self, id: ScopeId) -> String {
        match self.marker(id) {
            Some(marker) if marker.first_entry.name.role == Role::Lambda => {
                format!("the lambda {}", marker.first_entry)
            }
            Some(marker) => format!("the call {}", marker.first_entry),
            None => "the method".to_owned(),
        }
    }

    pub fn add_scopes(&self, function: &mut Function) {
        for frame in &self.frames {
            let name = &self.markers[frame.marker].first_entry.name;
            let kind = match name.role {
                Role::Lambda => ScopeKind::Lambda { lexical_parent: frame.lexical_parent },
                _ => ScopeKind::Inline,
            };
            let scope = Scope::new(frame.parent, kind, name.shown().into(), frame.ranges.clone());
            function.push(Scope { call: frame.call.clone(), ..scope });
        }
    }
}

/// A caller holds every pc of its callee, so it is the longer of the two.
fn by_length(marker: &JoinedLocal<'_>) -> (Reverse<u64>, Option<u32>, Pc, u32) {
    (
        Reverse(marker.ranges.len()),
        marker.first_entry.name.scope,
        marker.first_entry.range.start,
        marker.first_entry.slot,
    )
}

/// With scope numbers, the name alone says which entries belong together.
fn merge_namesakes(mut markers: Vec<JoinedLocal<'_>>) -> Vec<JoinedLocal<'_>> {
    markers
        .sort_by_key(|marker| (marker.first_entry.text, !marker.is_first_entry_known, marker.first_entry.range.start));
    markers.dedup_by(|piece, kept| {
        let is_same = piece.first_entry.text == kept.first_entry.text;
        if is_same {
            kept.entries.append(&mut piece.entries);
        }
        is_same
    });
    for marker in &mut markers {
        marker.ranges = marker.entries.iter().map(|entry| entry.range).collect();
    }
    markers
}
