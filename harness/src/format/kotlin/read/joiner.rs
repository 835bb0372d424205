//! Finds the entries of a local variable table that describe one variable or marker.
//!
//! A finally block, a suspension point, a moved block or a spill each split an entry, and names alone cannot tell the
//! pieces from namesakes. Control flow can. Take this dex code, with three entries named `x`:
//!
//! ```text
//! pc  instruction      entry
//! 0   const v0, 1
//! 1   if-eqz v3, 6     A: x in v0
//! 2   const v0, 2
//! 3   probe            B: x in v0
//! 4   return
//! 6   move v5, v0
//! 7   probe            C: x in v5
//! ```
//!
//! From the start of each entry we walk backwards along every path, and follow the value: a copy changes the register
//! that we follow, and any other write ends the walk. From B the first step meets the write at 2, so B is a new variable.
//! From C the walk passes the move at 6, goes on with v0, takes the jump back to 1, and finds v0 listed there as `x`. So C
//! continues A, although B lies between them and has A's register.
//!
//! This works because a compiler gives every declaration a store of its own, while splitting a range only copies. Entries
//! that continue one another are united in a union-find forest. Two further steps cover what one walk cannot see:
//! entries whose walks end at the same store, and a register allocator that gives an assignment a new register.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{LocalEntry, MarkedMethod, Scheme};
use crate::format::kotlin::code::{Effect, Instruction};
use crate::format::kotlin::names::Role;
use crate::model::{IntervalIndex, Pc, PcRange, RangeSet};

/// How many of the ways into an entry are asked for a hint.
const MAX_WAYS_IN: usize = 128;
/// The steps allowed for each instruction and entry, which keeps the work linear.
const STEPS_PER_ITEM: usize = 512;
/// What it costs to keep something for later, which bounds the memory.
const STEPS_PER_NOTE: usize = 16;

/// How an entry starts.
pub struct Start {
    pub is_restart: bool,
    /// Whether control flow shows that, and not only the lines.
    pub is_continued: bool,
    /// How many namesakes are live there.
    pub live_namesakes: usize,
}

/// A store that the walk back from an entry has met.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Store<'a> {
    /// `None` where the caller has stored an argument.
    pc: Option<Pc>,
    slot: u32,
    name: &'a str,
    /// Whether the value was copied on from there to the entry's register.
    was_copied: bool,
    entry: usize,
}

pub struct Joiner<'a> {
    body: &'a MarkedMethod<'a>,
    /// Entry indexes, sorted by slot and start.
    by_slot: Vec<usize>,
    live: IntervalIndex<usize>,
    /// A union-find forest over the entries.
    representatives: Vec<usize>,
    /// Pairs of an entry and a namesake that ends on the very step on which it begins.
    handovers: Vec<(usize, usize)>,
    stores: Vec<Store<'a>>,
    /// Whether a frame and one inside it can have variables of the same name and suffix, as legacy lambdas do.
    has_lambda_namesakes: bool,
    /// Pairs of an entry and the namesake that it is a copy of, where that need not make them one variable.
    copies: Vec<(usize, usize)>,
    /// The same, where the value has gone through a third register. A direct copy is the likelier spill, so these come second.
    indirect_copies: Vec<(usize, usize)>,
    /// Those of them that only the frames can settle.
    pub originals: FxHashMap<usize, usize>,
    steps_left: usize,
}

impl<'a> Joiner<'a> {
    pub fn new(body: &'a MarkedMethod<'a>) -> Self {
        let entries = &body.entries;
        let representatives: Vec<usize> = (0..entries.len()).collect();
        let mut by_slot = representatives.clone();
        by_slot.sort_unstable_by_key(|&index| (entries[index].slot, entries[index].range.start));
        let live = entries.iter().enumerate().map(|(index, entry)| (entry.range, index)).collect();
        let steps_left = STEPS_PER_ITEM * (entries.len() + body.code.instructions.len());
        let has_lambdas = entries.iter().any(|entry| entry.name.role == Role::Lambda);
        let has_lambda_namesakes = has_lambdas && body.scheme != Scheme::Numbered;
        let (handovers, stores, copies, indirect_copies, originals) = Default::default();
        Self {
            body,
            by_slot,
            live,
            representatives,
            handovers,
            stores,
            has_lambda_namesakes,
            copies,
            indirect_copies,
            originals,
            steps_left,
        }
    }

    /// Unites the entries of each value, and says how each entry starts.
    pub fn run(&mut self) -> Vec<Start> {
        let mut starts: Vec<Start> = (0..self.representatives.len()).map(|index| self.start(index)).collect();
        self.join_by_store();
        self.join_apart(&mut starts);
        self.join_stranded();
        starts
    }

    /// The entry that stands for all those of its value.
    pub fn representative(&mut self, mut index: usize) -> usize {
        while self.representatives[index] != index {
            self.representatives[index] = self.representatives[self.representatives[index]];
            index = self.representatives[index];
        }
        index
    }

    /// Whether a copy of a variable under its own name is that variable in a second register.
    fn are_copies_spills(&self) -> bool {
        self.body.code.has_spills && !self.has_lambda_namesakes
    }

    pub fn has_given_up(&self) -> bool {
        self.steps_left == 0
    }

    fn spend(&mut self, steps: usize) -> bool {
        self.steps_left = self.steps_left.saturating_sub(steps);
        self.steps_left > 0
    }

    /// Follows every way into an entry. Says whether it continues another from its first pc.
    fn link(&mut self, index: usize) -> bool {
        let MarkedMethod { code, entries, .. } = self.body;
        let range = entries[index].range;
        let jumps = code.jumps_into(range);
        if !self.spend(jumps.len()) {
            return false;
        }
        let falling = code.before(range.start).filter(|before| before.falls_through).map(|from| (from, range.start));
        let from_outside = jumps.iter().filter(|jump| !range.contains(jump.from));
        let mut is_continued = false;
        for (from, to) in
            falling.into_iter().chain(from_outside.filter_map(|jump| Some((code.at(jump.from)?, jump.to))))
        {
            let is_marker = entries[index].name.is_marker();
            let mut holders = self.holders(index, from, to, is_marker);
            let ending = if holders.is_empty() { self.handing_over(index, from, to) } else { None };
            // D8 shuffles registers where paths meet.
            if ending.is_some() && !is_marker && code.has_spills && code.predecessors(to).nth(1).is_some() {
                holders = self.holders(index, from, to, true);
                holders.retain(|&held| !self.stays_put(held, index, from, to));
            }
            // What looked like a shuffle was an assignment.
            if holders.is_empty()
                && code.has_spills
                && let Some(listed) = self.entry_in(entries[index].slot, from.pc)
                && listed != index
                && entries[listed].text == entries[index].text
                && (!from.falls_through || entries[index].is_cut_off && to == range.start)
            {
                holders.push(listed);
            }
            if holders.is_empty()
                && let Some(earlier) = ending
            {
                self.handovers.push((index, earlier));
            }
            for earlier in holders {
                self.unite(index, earlier);
                is_continued |= to == range.start && earlier != index;
            }
        }
        is_continued
    }

    /// Whether the value of `held` is still listed in its own register after the step, beside the entry `index`.
    /// Then no shuffle has moved it, though its entry may end at the jump.
    fn stays_put(&mut self, held: usize, index: usize, from: &'a Instruction, to: Pc) -> bool {
        let LocalEntry { slot, text, .. } = self.body.entries[held];
        let next = self.entry_in(slot, to).filter(|&next| next != index && self.body.entries[next].text == text);
        next.is_some_and(|next| next == held || !self.holders(next, from, to, false).is_empty())
    }

    fn unite(&mut self, a: usize, b: usize) {
        let (a, b) = (self.representative(a), self.representative(b));
        self.representatives[a.max(b)] = a.min(b);
    }

    /// Blocks that control flow ties to no start, as dead code, stay with the entry that they were cut from.
    fn join_stranded(&mut self) {
        let entries = &self.body.entries;
        let mut has_start = vec![false; entries.len()];
        for index in (0..entries.len()).filter(|&index| !entries[index].is_cut_off) {
            has_start[self.representative(index)] = true;
        }
        for index in 1..entries.len() {
            if !has_start[self.representative(index)] {
                self.unite(index, index - 1);
                has_start[self.representative(index)] = true;
            }
        }
    }

    /// A variable may have no location until after a branch or a move. Only its first store then ties its entries.
    fn join_by_store(&mut self) {
        let mut stores = std::mem::take(&mut self.stores);
        stores.sort_unstable();
        for same in stores.chunk_by(|a, b| (a.pc, a.slot, a.name) == (b.pc, b.slot, b.name)) {
            let Store { was_copied: false, entry: original, .. } = same[0] else { continue };
            for &Store { entry: copy, was_copied, .. } in &same[1..] {
                if self.are_copies_spills() || !was_copied {
                    self.unite(copy, original);
                } else {
                    self.copies.push((copy, original));
                }
            }
        }
    }

    /// A copy or an assignment can change a variable's register. But two that are ever live together stay two.
    fn join_apart(&mut self, starts: &mut [Start]) {
        let entries = &self.body.entries;
        self.copies.append(&mut self.indirect_copies);
        let (copies, handovers) = (std::mem::take(&mut self.copies), std::mem::take(&mut self.handovers));
        let mut pieces = vec![Vec::new(); if copies.is_empty() && handovers.is_empty() { 0 } else { entries.len() }];
        for (index, entry) in entries.iter().enumerate().take(pieces.len()) {
            pieces[self.representative(index)].push(entry.range);
        }
        let mut ranges: Vec<RangeSet> = pieces.iter_mut().map(RangeSet::drain).collect();
        let mut second_registers = FxHashSet::default();
        for (turn, &(index, earlier)) in copies.iter().chain(&handovers).enumerate() {
            let (new, old, is_copy) = (self.representative(index), self.representative(earlier), turn < copies.len());
            if new == old || !self.spend(ranges[new].ranges().len() + ranges[old].ranges().len()) {
                continue;
            }
            let is_apart = ranges[new].intersection(&ranges[old]).is_empty();
            // `val x = run { val x = 1; x }` copies too, but after the first has ended.
            let mut ways_back = self.body.code.predecessors(entries[earlier].range.start).take(MAX_WAYS_IN);
            let is_moved_back = ways_back.any(|from| ranges[new].contains(from.pc));
            if is_apart && (!is_copy || !self.has_lambda_namesakes || is_moved_back || self.follows_namesake(index)) {
                if is_copy || !(second_registers.contains(&old) || second_registers.contains(&new)) {
                    self.unite(new, old);
                    ranges[new.min(old)] = ranges[new].union(&ranges[old]);
                    starts[index].is_restart |= is_copy || entries[earlier].range.end == entries[index].range.start;
                }
            } else if is_copy && (is_apart || self.body.code.has_spills) {
                self.originals.insert(index, earlier);
                if !is_apart {
                    second_registers.insert(new);
                }
            }
        }
    }

    pub fn entry_in(&self, slot: u32, pc: Pc) -> Option<usize> {
        let entries = &self.body.entries;
        let after =
            self.by_slot.partition_point(|&index| (entries[index].slot, entries[index].range.start) <= (slot, pc));
        let index = *self.by_slot[..after].last()?;
        (entries[index].slot == slot && entries[index].range.contains(pc)).then_some(index)
    }

    /// The entry whose value is in `slot` before `instruction`. During a run of moves the table still names the registers
    /// as they were before it, so one that an earlier move has written no longer holds what is listed.
    fn entry_holding(&mut self, slot: u32, instruction: &Instruction) -> Option<usize> {
        let (held, MarkedMethod { code, entries, .. }) = (self.entry_in(slot, instruction.pc)?, self.body);
        if !code.has_spills || !instruction.is_move() {
            return Some(held);
        }
        let earlier = code.within(PcRange { start: entries[held].range.start, end: instruction.pc }).iter().rev();
        let mut moves = earlier.take_while(|before| before.is_copy() && self.spend(1));
        (!moves.any(|before| before.effect.written() == Some(slot))).then_some(held)
    }

    /// Walks back from `from` to the namesakes whose value the entry's register holds at `to`. Only with
    /// `through_moves` may the value have passed through other registers, as when D8 shuffles them.
    fn holders(&mut self, index: usize, from: &'a Instruction, to: Pc, through_moves: bool) -> Vec<usize> {
        let MarkedMethod { code, entries, .. } = self.body;
        let entry = &entries[index];
        let may_be_twice = entry.name.is_marker() || self.are_copies_spills();
        let is_namesake = |other: &usize| entries[*other].text == entry.text;
        // Each step has an instruction, the value's register after it, and how often it is copied on from there, up to twice.
        let mut trail = vec![(from, entry.slot, 0_u8)];
        let (mut next, mut found, mut seen) = (0, Vec::new(), FxHashSet::default());
        while let Some(&(instruction, slot, later_copies)) = trail.get(next)
            && self.spend(1)
        {
            next += 1;
            let source = match instruction.effect {
                Effect::Copies { to, from } if to == slot => Some(from),
                _ => None,
            };
            let (is_copy, is_written) = (source.is_some(), instruction.effect == Effect::Writes(slot));
            let (was_copied, copy_count) = (later_copies > 0, (later_copies + u8::from(is_copy)).min(2));
            if (is_copy || is_written) && !through_moves && self.spend(STEPS_PER_NOTE) {
                self.stores.push(Store { pc: Some(instruction.pc), slot, name: entry.text, was_copied, entry: index });
            }
            if is_written {
                continue;
            }
            let slot = source.unwrap_or(slot);
            // Passing a variable as an argument copies it too, but into a new one.
            let is_same =
                |held: &LocalEntry<'_>| may_be_twice || !(held.range.contains(to) || was_copied && !through_moves);
            match self.entry_holding(slot, instruction) {
                Some(held) if is_namesake(&held) && is_same(&entries[held]) => {
                    found.push(held);
                    continue;
                }
                Some(held) if is_namesake(&held) && copy_count > 0 && !through_moves => {
                    self.spend(STEPS_PER_NOTE);
                    if copy_count > 1 { &mut self.indirect_copies } else { &mut self.copies }.push((index, held));
                    continue;
                }
                Some(_) if is_copy && !through_moves => continue,
                // In `val y = x; val x = y` the value is `y`'s on the way, so the copies are no shuffle.
                Some(held) if !is_namesake(&held) && !entry.name.is_marker() => continue,
                Some(_) if !through_moves || !instruction.is_move() => continue,
                _ => {}
            }
            let was_copied = copy_count > 0;
            if instruction.pc == Pc(0) && !through_moves && self.spend(STEPS_PER_NOTE) {
                self.stores.push(Store { pc: None, slot, name: entry.text, was_copied, entry: index });
            }
            for earlier in code.predecessors(instruction.pc) {
                if !self.spend(1) {
                    break;
                }
                if seen.insert((earlier.pc, slot, was_copied)) {
                    trail.push((earlier, slot, copy_count));
                }
            }
        }
        found
    }

    /// The namesake that an assignment on the step from `from` to `to` may have ended.
    fn handing_over(&mut self, index: usize, from: &Instruction, to: Pc) -> Option<usize> {
        let entry = &self.body.entries[index];
        // Only a register allocator gives a variable another register with an assignment.
        let is_new =
            if entry.name.is_marker() { from.effect == Effect::Writes(entry.slot) } else { !self.body.code.has_spills };
        if is_new { None } else { self.namesake_ending(index, from, to) }
    }

    fn follows_namesake(&mut self, index: usize) -> bool {
        let MarkedMethod { code, entries, .. } = self.body;
        let start = entries[index].range.start;
        code.predecessors(start).take(MAX_WAYS_IN).any(|from| self.namesake_ending(index, from, start).is_some())
    }

    fn namesake_ending(&mut self, index: usize, from: &Instruction, to: Pc) -> Option<usize> {
        let (entries, mut found) = (&self.body.entries, None);
        self.for_each_live(from.pc, |other| {
            if !entries[other].range.contains(to) && entries[other].text == entries[index].text {
                found = Some(other);
            }
        });
        found
    }

    /// The leaders of the values that are live where an entry starts, and that pass the test.
    pub fn live_at_start(&mut self, index: usize, is_wanted: impl Fn(&LocalEntry<'_>) -> bool) -> Vec<usize> {
        let (entries, mut found) = (&self.body.entries, Vec::new());
        self.for_each_live(entries[index].range.start, |other| {
            if is_wanted(&entries[other]) {
                found.push(other);
            }
        });
        for other in &mut found {
            *other = self.representative(*other);
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    fn for_each_live(&mut self, pc: Pc, mut visit: impl FnMut(usize)) {
        if self.steps_left > 0 {
            let mut steps = 0;
            self.live.for_each_at(pc, |&index| {
                steps += 1;
                visit(index);
            });
            self.spend(steps);
        }
    }

    fn start(&mut self, index: usize) -> Start {
        let MarkedMethod { entries, lines, .. } = self.body;
        let start = entries[index].range.start;
        let (mut last_marker, mut live_namesakes) = (None, 0);
        self.for_each_live(start, |other| {
            if entries[other].name.is_marker() {
                last_marker = Some(entries[other].range.start);
            }
            live_namesakes += usize::from(other != index && entries[other].text == entries[index].text);
        });
        // After a suspension, markers and variables are stored anew, with no line of their own.
        let is_resumed =
            last_marker.is_some_and(|marker| lines.starting_in(PcRange::new(marker.0, start.0 + 1)).is_empty());
        let is_continued = self.link(index);
        let is_fallen_into = self.body.code.before(start).is_none_or(|before| before.falls_through);
        Start { is_restart: is_continued || is_resumed || !is_fallen_into, is_continued, live_namesakes }
    }
}
