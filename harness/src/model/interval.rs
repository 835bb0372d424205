//! Finds which of many overlapping ranges hold a pc.

use std::ops::ControlFlow;

use super::{Pc, PcRange};

/// A subtree this small is quicker to scan than to descend.
const MAX_SCANNED: usize = 12;

/// Ranges with a value each. A lookup takes logarithmic time per match.
///
/// The entries are sorted by start and read as a balanced tree whose root is the middle one.
pub struct IntervalIndex<T> {
    entries: Vec<Entry<T>>,
}

struct Entry<T> {
    range: PcRange,
    /// The highest end in the subtree of which this entry is the root.
    reach: Pc,
    value: T,
}

impl<T> FromIterator<(PcRange, T)> for IntervalIndex<T> {
    fn from_iter<I: IntoIterator<Item = (PcRange, T)>>(items: I) -> Self {
        let mut entries: Vec<Entry<T>> =
            items.into_iter().map(|(range, value)| Entry { range, reach: range.end, value }).collect();
        entries.sort_by_key(|entry| entry.range.start);
        fill_reach(&mut entries);
        Self { entries }
    }
}

fn fill_reach<T>(entries: &mut [Entry<T>]) -> Pc {
    let (left, rest) = entries.split_at_mut(entries.len() / 2);
    let Some((root, right)) = rest.split_first_mut() else { return Pc(0) };
    root.reach = root.range.end.max(fill_reach(left)).max(fill_reach(right));
    root.reach
}

impl<T> IntervalIndex<T> {
    /// Calls `visit` with the value of each range that holds `pc`, in order of start.
    pub fn for_each_at<'a>(&'a self, pc: Pc, mut visit: impl FnMut(&'a T)) {
        _ = self.try_for_each_at(pc, |value| {
            visit(value);
            ControlFlow::Continue(())
        });
    }

    /// The same, until `visit` says to stop.
    pub fn try_for_each_at<'a>(&'a self, pc: Pc, mut visit: impl FnMut(&'a T) -> ControlFlow<()>) -> ControlFlow<()> {
        visit_subtree(&self.entries, pc, &mut visit)
    }
}

fn visit_subtree<'a, T>(
    mut entries: &'a [Entry<T>],
    pc: Pc,
    visit: &mut impl FnMut(&'a T) -> ControlFlow<()>,
) -> ControlFlow<()> {
    while entries.len() > MAX_SCANNED {
        let (left, rest) = entries.split_at(entries.len() / 2);
        let Some((root, right)) = rest.split_first().filter(|(root, _)| pc < root.reach) else {
            return ControlFlow::Continue(());
        };
        visit_subtree(left, pc, visit)?;
        if pc < root.range.start {
            return ControlFlow::Continue(());
        }
        if pc < root.range.end {
            visit(&root.value)?;
        }
        entries = right;
    }
    let started = entries.iter().take_while(|entry| entry.range.start <= pc);
    started.filter(|entry| pc < entry.range.end).try_for_each(|entry| visit(&entry.value))
}
