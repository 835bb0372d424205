//! A method's variables and markers, each with all the table entries that describe it.

use super::joiner::{Joiner, Start};
use super::{Body, Entry};
use crate::format::kotlin::code::{Code, Effect, slice_within};
use crate::model::{Pc, PcRange, RangeSet};

const PIECES_PER_ITEM: usize = 16;

/// One variable or marker, with all its entries.
pub struct Value<'a> {
    /// The entry in which it gets its first value.
    pub birth: &'a Entry<'a>,
    /// Whether `birth` is sure to be that, and not a piece whose start was lost.
    pub is_birth_known: bool,
    /// Whether the instruction before `birth` stores it, and is not a copy from an unlisted register.
    pub is_stored_at_birth: bool,
    /// How many namesakes are live where it starts.
    pub elders: usize,
    pub rank: Rank,
    /// The live namesake that it is a copy of, where only the frames can tell whether they are one variable.
    pub original: Option<&'a Entry<'a>>,
    pub entries: Vec<&'a Entry<'a>>,
    pub ranges: RangeSet,
}

/// Of two namesakes, the higher shadows the lower. That is the one that is declared while the other is live.
/// Where a table has lost a declaration, only the slots are left to go by, which compilers hand out as a stack.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    slot: u32,
    steps_above: usize,
}

impl<'a> Value<'a> {
    /// One entry, taken alone.
    pub fn of(entry: &'a Entry<'a>) -> Self {
        Self {
            birth: entry,
            is_birth_known: false,
            is_stored_at_birth: false,
            elders: 0,
            rank: Rank { slot: entry.slot, steps_above: 0 },
            original: None,
            entries: vec![entry],
            ranges: entry.range.into(),
        }
    }
}

/// D8 lists two calls of one function as one entry when it lays their blocks side by side. So entries are
/// cut wherever control does not fall through, and [`join`] mends those that belong together.
pub fn cut_at_blocks<'a>(entries: Vec<Entry<'a>>, code: &Code) -> Vec<Entry<'a>> {
    let cuts: Vec<Pc> =
        code.instructions.windows(2).filter(|pair| !pair[0].falls_through).map(|pair| pair[1].pc).collect();
    let inside = |range: PcRange| slice_within(&cuts, PcRange::new(range.start.0 + 1, range.end.0), |&pc| pc);
    let count: usize = entries.iter().map(|entry| inside(entry.range).len()).sum();
    if count > PIECES_PER_ITEM * (entries.len() + code.instructions.len()) {
        return entries;
    }
    let mut pieces = Vec::with_capacity(entries.len() + count);
    for entry in entries {
        let mut start = entry.range.start;
        for &end in inside(entry.range).iter().chain([&entry.range.end]) {
            pieces.push(Entry { range: PcRange { start, end }, is_cut_off: start > entry.range.start, ..entry });
            start = end;
        }
    }
    pieces
}

pub fn join<'a>(body: &'a Body<'a>) -> Vec<Value<'a>> {
    let mut joiner = Joiner::new(body);
    let starts = joiner.run();
    let mut order: Vec<(usize, usize)> = (0..starts.len()).map(|index| (joiner.leader(index), index)).collect();
    order.sort_unstable_by_key(|&(leader, index)| {
        (leader, starts[index].is_restart, body.entries[index].range.start, index)
    });
    let mut values = Vec::new();
    // By leader, the place of its value.
    let mut places = vec![0; starts.len()];
    let mut shadowing = Vec::new();
    for group in order.chunk_by_mut(|a, b| a.0 == b.0) {
        put_birth_first(body, group, &starts, &mut joiner);
        let (leader, first) = group[0];
        let entries: Vec<&Entry<'_>> = group.iter().map(|&(_, index)| &body.entries[index]).collect();
        let (birth, Start { is_restart, is_continued, elders }) = (entries[0], &starts[first]);
        let before = body.code.before(birth.range.start);
        let is_stored_at_birth = before.is_some_and(|before| match before.effect {
            Effect::Writes(to) => to == birth.slot,
            Effect::Copies { to, from } => to == birth.slot && joiner.entry_in(from, before.pc).is_some(),
            _ => false,
        });
        let slot = entries.iter().map(|entry| entry.slot).min().unwrap_or(birth.slot);
        // A copy from an unlisted register may be a move, but not if it goes to the lowest of the value's slots.
        let is_fresh = !is_continued && before.is_some_and(|before| before.effect.written() == Some(slot));
        if *elders > 0 && (is_stored_at_birth || (is_fresh && slot == birth.slot)) {
            shadowing.push((*elders, birth.range.start, first));
        }
        places[leader] = values.len();
        values.push(Value {
            birth,
            is_birth_known: !is_restart,
            is_stored_at_birth,
            elders: *elders,
            rank: Rank { slot, steps_above: 0 },
            original: group.iter().find_map(|(_, index)| Some(&body.entries[*joiner.originals.get(index)?])),
            ranges: entries.iter().map(|entry| entry.range).collect(),
            entries,
        });
    }
    shadowing.sort_unstable();
    for (.., birth) in shadowing {
        let own = joiner.leader(birth);
        let namesakes = joiner.live_at_start(birth, |other| other.text == body.entries[birth].text);
        for elder in namesakes.into_iter().filter(|&other| other != own) {
            let (younger, Rank { slot, steps_above }) = (places[own], values[places[elder]].rank);
            values[younger].rank = values[younger].rank.max(Rank { slot, steps_above: steps_above + 1 });
        }
    }
    values
}

/// Of the entries that may be a value's birth, that is the one under the fewest markers: a value is never
/// reloaded further out than where it is declared. `group` has pairs of a leader and an entry, restarts last.
fn put_birth_first(body: &Body<'_>, group: &mut [(usize, usize)], starts: &[Start], joiner: &mut Joiner<'_>) {
    let is_restart = |place: usize| starts[group[place].1].is_restart;
    let candidates = (0..group.len()).take_while(|&place| is_restart(place) == is_restart(0)).count();
    if candidates > 1 {
        let birth = (0..candidates).min_by_key(|&place| {
            let index = group[place].1;
            // Resuming stores a marker anew, so for one a store of its own is no sign of its birth.
            let is_continued = starts[index].is_continued && !body.entries[index].name.is_marker();
            (joiner.live_at_start(index, |other| other.name.is_marker()).len(), is_continued)
        });
        group[..=birth.unwrap_or(0)].rotate_right(1);
    }
}
