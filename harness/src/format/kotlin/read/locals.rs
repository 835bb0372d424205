//! A method's variables and markers, each with all the table entries that describe it.

use std::collections::{BTreeMap, BTreeSet};

use super::joiner::{Joiner, Start};
use super::{LocalEntry, Log, MarkedMethod};
use crate::format::kotlin::code::{Code, Effect, slice_within};
use crate::format::kotlin::rules::SEARCH_GAVE_UP;
use crate::model::{Pc, PcRange, RangeSet};

const PIECES_PER_ITEM: usize = 16;

/// One variable or marker, with all its entries.
pub struct JoinedLocal<'a> {
    /// The entry in which it gets its first value.
    pub first_entry: &'a LocalEntry<'a>,
    /// Whether `first_entry` is sure to be that, and not a piece whose start was lost.
    pub is_first_entry_known: bool,
    /// Whether the instruction before `first_entry` stores it, and is not a copy from an unlisted register.
    pub is_stored_at_start: bool,
    /// How many namesakes are live where it starts.
    pub live_namesakes: usize,
    pub rank: Rank,
    /// The live namesake that it is a copy of, where only the frames can tell whether they are one variable.
    pub original: Option<&'a LocalEntry<'a>>,
    pub entries: Vec<&'a LocalEntry<'a>>,
    pub ranges: RangeSet,
}

/// Of two namesakes, the higher shadows the lower. That is the one that is declared while the other is live.
/// Where a table has lost a declaration, only the slots are left to go by, which compilers hand out as a stack.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    slot: u32,
    steps_above: usize,
}

impl<'a> JoinedLocal<'a> {
    /// One entry, taken alone.
    pub fn of(entry: &'a LocalEntry<'a>) -> Self {
        Self {
            first_entry: entry,
            is_first_entry_known: false,
            is_stored_at_start: false,
            live_namesakes: 0,
            rank: Rank { slot: entry.slot, steps_above: 0 },
            original: None,
            entries: vec![entry],
            ranges: entry.range.into(),
        }
    }
}

/// D8 lists two calls of one function as one entry when it lays their blocks side by side. So entries are
/// cut wherever control does not fall through, and [`join`] joins those that belong together.
pub fn cut_at_blocks<'a>(entries: Vec<LocalEntry<'a>>, code: &Code, log: &Log<'_>) -> Vec<LocalEntry<'a>> {
    let cuts: Vec<Pc> =
        code.instructions.windows(2).filter(|pair| !pair[0].falls_through).map(|pair| pair[1].pc).collect();
    let inside = |range: PcRange| slice_within(&cuts, PcRange::new(range.start.0 + 1, range.end.0), |&pc| pc);
    let count: usize = entries.iter().map(|entry| inside(entry.range).len()).sum();
    if count > PIECES_PER_ITEM * (entries.len() + code.instructions.len()) {
        log.report(&SEARCH_GAVE_UP, format_args!("its locals span too many blocks to tell the calls in them apart"));
        return entries;
    }
    let (mut pieces, overwritten) =
        (Vec::with_capacity(entries.len() + count), overwritten_by_namesakes(&entries, code));
    for entry in entries {
        let mut start = entry.range.start;
        let shuffles =
            overwritten.range((entry.slot, Pc(start.0 + 1))..(entry.slot, entry.range.end)).map(|(_, pc)| pc);
        for &end in inside(entry.range).iter().chain(shuffles).chain([&entry.range.end]).collect::<BTreeSet<_>>() {
            pieces.push(LocalEntry { range: PcRange { start, end }, is_cut_off: start > entry.range.start, ..entry });
            start = end;
        }
    }
    pieces
}

/// D8 knows a local only by its name. So when a shuffle puts one `$i$f$forEach` where another was, the entry goes on as if
/// nothing had happened. Gives each register that a run of moves may change in this way, with the end of the run.
fn overwritten_by_namesakes(entries: &[LocalEntry<'_>], code: &Code) -> BTreeSet<(u32, Pc)> {
    if !code.has_spills {
        return BTreeSet::new();
    }
    let mut by_name: Vec<&LocalEntry<'_>> = entries.iter().collect();
    by_name.sort_unstable_by_key(|entry| (entry.text, entry.range));
    let are_nested =
        |namesakes: &&[&LocalEntry<'_>]| namesakes.windows(2).any(|pair| pair[1].range.start < pair[0].range.end);
    let nested = by_name.chunk_by(|a, b| a.text == b.text).filter(are_nested).flatten();
    let starts: BTreeMap<(u32, Pc), Pc> =
        nested.map(|entry| ((entry.slot, entry.range.start), entry.range.end)).collect();
    if starts.is_empty() {
        return BTreeSet::new();
    }
    let is_nested =
        |slot: u32, pc: Pc| starts.range((slot, Pc(0))..=(slot, pc)).next_back().is_some_and(|(_, &end)| pc < end);
    let (mut found, mut written) = (BTreeSet::new(), Vec::new());
    for instruction in &code.instructions {
        let is_target = !code.jumps_into(PcRange::new(instruction.pc.0, instruction.pc.0 + 1)).is_empty();
        if is_target || !instruction.is_move() {
            found.extend(written.drain(..).map(|slot| (slot, instruction.pc)));
        }
        match instruction.effect {
            Effect::Copies { to, .. } if is_nested(to, instruction.pc) => written.push(to),
            _ if !instruction.falls_through => written.clear(),
            _ => {}
        }
    }
    found
}

pub fn join<'a>(body: &'a MarkedMethod<'a>) -> Vec<JoinedLocal<'a>> {
    let mut joiner = Joiner::new(body);
    let starts = joiner.run();
    let mut order: Vec<(usize, usize)> = (0..starts.len()).map(|index| (joiner.representative(index), index)).collect();
    order.sort_unstable_by_key(|&(representative, index)| {
        (representative, starts[index].is_restart, body.entries[index].range.start, index)
    });
    let mut values = Vec::new();
    // By leader, the place of its value.
    let mut places = vec![0; starts.len()];
    let mut shadowing = Vec::new();
    for group in order.chunk_by_mut(|a, b| a.0 == b.0) {
        choose_first_entry(body, group, &starts, &mut joiner);
        let (representative, first) = group[0];
        let entries: Vec<&LocalEntry<'_>> = group.iter().map(|&(_, index)| &body.entries[index]).collect();
        let (first_entry, Start { is_restart, is_continued, live_namesakes }) = (entries[0], &starts[first]);
        let before = body.code.before(first_entry.range.start);
        let is_stored_at_start = before.is_some_and(|before| match before.effect {
            Effect::Writes(to) => to == first_entry.slot,
            Effect::Copies { to, from } => to == first_entry.slot && joiner.entry_in(from, before.pc).is_some(),
            _ => false,
        });
        let slot = entries.iter().map(|entry| entry.slot).min().unwrap_or(first_entry.slot);
        // A copy from an unlisted register may be a move, but not if it goes to the lowest of the value's slots.
        let is_fresh = !is_continued && before.is_some_and(|before| before.effect.written() == Some(slot));
        if *live_namesakes > 0 && (is_stored_at_start || (is_fresh && slot == first_entry.slot)) {
            shadowing.push((*live_namesakes, first_entry.range.start, first));
        }
        places[representative] = values.len();
        values.push(JoinedLocal {
            first_entry,
            is_first_entry_known: !is_restart,
            is_stored_at_start,
            live_namesakes: *live_namesakes,
            rank: Rank { slot, steps_above: 0 },
            original: group.iter().find_map(|(_, index)| Some(&body.entries[*joiner.originals.get(index)?])),
            ranges: entries.iter().map(|entry| entry.range).collect(),
            entries,
        });
    }
    shadowing.sort_unstable();
    for (.., first_entry) in shadowing {
        let value = joiner.representative(first_entry);
        let namesakes = joiner.live_at_start(first_entry, |other| other.text == body.entries[first_entry].text);
        for older in namesakes.into_iter().filter(|&other| other != value) {
            let (younger, Rank { slot, steps_above }) = (places[value], values[places[older]].rank);
            values[younger].rank = values[younger].rank.max(Rank { slot, steps_above: steps_above + 1 });
        }
    }
    if joiner.has_given_up() {
        body.log
            .report(&SEARCH_GAVE_UP, format_args!("the search for the entries that hold one value ran out of steps"));
    }
    values
}

/// Of the entries that may be a value's first, that is the one under the fewest markers: a value is never
/// reloaded further out than where it is declared. `group` has pairs of a leader and an entry, restarts last.
fn choose_first_entry(
    body: &MarkedMethod<'_>,
    group: &mut [(usize, usize)],
    starts: &[Start],
    joiner: &mut Joiner<'_>,
) {
    let is_restart = |place: usize| starts[group[place].1].is_restart;
    let candidates = (0..group.len()).take_while(|&place| is_restart(place) == is_restart(0)).count();
    if candidates > 1 {
        let first_entry = (0..candidates).min_by_key(|&place| {
            let index = group[place].1;
            // Resuming stores a marker anew, so for one a store of its own is no sign that the entry is its first.
            let is_continued = starts[index].is_continued && !body.entries[index].name.is_marker();
            (joiner.live_at_start(index, |other| other.name.is_marker()).len(), is_continued)
        });
        group[..=first_entry.unwrap_or(0)].rotate_right(1);
    }
}
