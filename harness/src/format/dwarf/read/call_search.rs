//! Finds the functions and inlined calls of a unit that hold some pcs. It reads nothing of an entry but its ranges.

use std::ops::Range;

use gimli::{Abbreviation, UnitOffset};

use super::entry::{self, Entry, Role};
use super::lists::Lists;
use super::log::Log;
use super::outline::Outline;
use super::scan::{Event, Interest, Scanner};
use super::units::{Die, Unit};
use crate::model::{MAX_DEPTH, Pc, PcRange};

/// A function or an inlined call.
#[derive(Clone, Copy)]
pub struct FrameEntry {
    pub offset: UnitOffset,
    /// An index into [`Calls::entries`], as is `function`.
    pub caller: Option<u32>,
    function: u32,
    /// How many frames are around it.
    depth: u32,
}

/// The frames that hold one pc.
#[derive(Clone, Copy)]
pub struct Holders {
    /// The deepest; of two as deep, the later.
    pub innermost: u32,
    depth: u32,
    function: u32,
    count: u32,
    /// So that an entry whose own ranges overlap counts once.
    last_counted: u32,
}

impl Holders {
    pub fn frame_count(self) -> usize {
        self.depth as usize + 1
    }

    /// Whether some of them fit in no one stack with the innermost.
    pub fn loses_frame(self) -> bool {
        self.count > self.depth + 1
    }
}

#[derive(Default)]
pub struct Calls {
    /// The functions that hold a pc, and all calls in those.
    pub entries: Vec<FrameEntry>,
    /// By the index of the pc.
    pub holders: Vec<Option<Holders>>,
    /// The code of every live function.
    pub covered: Vec<PcRange>,
    /// Only the namespaces and types, and only if they were asked for.
    pub containers: Outline,
}

/// An entry whose children are being read.
#[derive(Clone, Copy)]
struct OpenEntry {
    /// The frame that makes the calls among them.
    frame: Option<u32>,
    is_in_outline: bool,
}

struct Search<'s> {
    calls: Calls,
    pcs: &'s [Pc],
    floor: u64,
    /// The last function that holds a pc, and the indexes of the pcs between which all of its own lie.
    window: (u32, Range<usize>),
    ranges: Vec<PcRange>,
    log: &'s mut Log,
}

/// `pcs` are in order, and functions below `floor` are dead. `None` if the unit cannot be read whole, if two functions hold one
/// pc, or if a limit is reached.
#[inline(never)]
pub fn find(unit: Unit<'_>, floor: u64, pcs: &[Pc], wants_containers: bool, log: &mut Log) -> Option<Calls> {
    let interest_in = |abbreviation: &Abbreviation| match Role::of(abbreviation.tag()) {
        Role::Subprogram if entry::has_code(abbreviation) => Interest::Always,
        Role::InlinedCall => Interest::InDetail,
        Role::Block | Role::Pack => Interest::Never,
        _ if !abbreviation.has_children() => Interest::Never,
        Role::Container if wants_containers => Interest::Always,
        // A call inside this is not the function's.
        _ => Interest::InDetail,
    };
    let mut scanner = Scanner::new(&unit.raw, interest_in).ok()?;
    let calls = Calls { holders: vec![None; pcs.len()], ..Calls::default() };
    let (mut search, mut open) =
        (Search { calls, pcs, floor, window: (0, 0..0), ranges: Vec::new(), log }, Vec::<OpenEntry>::new());
    while let Some(event) = scanner.next_event().ok()? {
        match event {
            Event::Entry { offset, role, has_children, has_code } => {
                let (die, caller) = (Die { unit, offset }, open.last().and_then(|outer| outer.frame));
                let frame = match (role, caller) {
                    (Role::Subprogram, _) if has_code => search.add_function(die, &scanner.code)?,
                    (Role::InlinedCall, Some(caller)) => Some(search.add_call(die, &scanner.code, caller)?),
                    _ => None,
                };
                if !has_children {
                    continue;
                }
                let is_in_outline = wants_containers && role == Role::Container;
                if is_in_outline {
                    search.calls.containers.open(offset, role);
                }
                open.push(OpenEntry { frame, is_in_outline });
            }
            Event::End(offset) => {
                if open.pop()?.is_in_outline {
                    search.calls.containers.close(offset);
                }
            }
        }
        scanner.set_detailed(open.last().is_some_and(|outer| outer.frame.is_some()));
    }
    Some(search.calls)
}

impl Search<'_> {
    /// `Some(None)` for a function that holds no pc.
    fn add_function<'f>(&mut self, die: Die<'f>, code: &Entry<'f>) -> Option<Option<u32>> {
        self.read_ranges(die, code)?;
        let (index, mut first, mut end) = (u32::try_from(self.calls.entries.len()).ok()?, usize::MAX, 0);
        for &range in self.ranges.iter().filter(|range| range.start.0 >= self.floor) {
            self.calls.covered.push(range);
            for held in range.indexes_in(self.pcs) {
                let only = Holders { innermost: index, depth: 0, function: index, count: 1, last_counted: index };
                if self.calls.holders[held].replace(only).is_some() {
                    return None;
                }
                (first, end) = (first.min(held), end.max(held + 1));
            }
        }
        if first >= end {
            return Some(None);
        }
        self.window = (index, first..end);
        self.calls.entries.push(FrameEntry { offset: die.offset, caller: None, function: index, depth: 0 });
        Some(Some(index))
    }

    fn add_call<'f>(&mut self, die: Die<'f>, code: &Entry<'f>, caller: u32) -> Option<u32> {
        self.read_ranges(die, code)?;
        let FrameEntry { function, depth, .. } = self.calls.entries[caller as usize];
        let (index, depth) = (u32::try_from(self.calls.entries.len()).ok()?, depth + 1);
        if depth as usize >= MAX_DEPTH {
            return None;
        }
        self.calls.entries.push(FrameEntry { offset: die.offset, caller: Some(caller), function, depth });
        let window = if self.window.0 == function { self.window.1.clone() } else { 0..self.pcs.len() };
        let (pcs, all_holders) = (&self.pcs[window.clone()], &mut self.calls.holders[window]);
        for range in &self.ranges {
            let held = range.indexes_in(pcs);
            if !self.log.spend(held.len()) {
                return None;
            }
            for holders in all_holders[held].iter_mut().flatten() {
                if holders.function == function && holders.last_counted != index {
                    (holders.count, holders.last_counted) = (holders.count + 1, index);
                    if depth >= holders.depth {
                        (holders.innermost, holders.depth) = (index, depth);
                    }
                }
            }
        }
        Some(index)
    }

    fn read_ranges<'f>(&mut self, die: Die<'f>, code: &Entry<'f>) -> Option<()> {
        self.ranges.clear();
        Lists::new(die, self.log).ranges(code, &mut self.ranges);
        self.log.is_clean().then_some(())
    }
}
