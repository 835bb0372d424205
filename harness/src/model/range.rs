//! Program counters, half-open ranges of them, and sets of ranges.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// A program counter: an address, or an offset into a method's code.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Pc(pub u64);

/// The pcs from `start` up to, but not including, `end`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct PcRange {
    /// The first pc inside.
    pub start: Pc,
    /// The first pc beyond.
    pub end: Pc,
}

impl PcRange {
    /// The range `start..end`.
    pub const fn new(start: u64, end: u64) -> Self {
        Self { start: Pc(start), end: Pc(end) }
    }

    /// How many pcs it holds; none if it is reversed.
    pub fn len(self) -> u64 {
        self.end.0.saturating_sub(self.start.0)
    }

    /// Whether it holds no pc.
    pub fn is_empty(self) -> bool {
        self.start >= self.end
    }

    /// Whether `pc` lies inside.
    pub fn contains(self, pc: Pc) -> bool {
        self.start <= pc && pc < self.end
    }

    /// Where in `sorted` the pcs are that lie inside.
    #[inline]
    pub(crate) fn indexes_in(self, sorted: &[Pc]) -> std::ops::Range<usize> {
        let first = sorted.partition_point(|&pc| pc < self.start);
        // Most ranges hold few, and then this is quicker than a second search.
        first..first + sorted[first..].iter().take_while(|&&pc| pc < self.end).count()
    }

    /// The pcs in both ranges. The result may be empty.
    pub fn intersect(self, other: Self) -> Self {
        Self { start: self.start.max(other.start), end: self.end.min(other.end) }
    }
}

/// A set of pcs, kept as sorted ranges that are neither empty nor adjacent. Clones are cheap.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct RangeSet(Ranges);

#[derive(Clone, Default, PartialEq, Eq, Hash)]
enum Ranges {
    #[default]
    None,
    One(PcRange),
    Many(Arc<[PcRange]>),
}

impl RangeSet {
    fn from_normal(ranges: &[PcRange]) -> Self {
        Self(match ranges {
            [] => Ranges::None,
            [only] => Ranges::One(*only),
            _ => Ranges::Many(ranges.into()),
        })
    }

    /// Collects `ranges`, in any order, and leaves the buffer empty for reuse.
    pub(crate) fn drain(ranges: &mut Vec<PcRange>) -> Self {
        ranges.retain(|range| !range.is_empty());
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let touches = next.start <= kept.end;
            if touches {
                kept.end = kept.end.max(next.end);
            }
            touches
        });
        let set = Self::from_normal(ranges);
        ranges.clear();
        set
    }

    /// The ranges in ascending order.
    pub fn ranges(&self) -> &[PcRange] {
        match &self.0 {
            Ranges::None => &[],
            Ranges::One(range) => std::slice::from_ref(range),
            Ranges::Many(ranges) => ranges,
        }
    }

    /// The ranges in ascending order, by value.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = PcRange> + ExactSizeIterator + Clone + '_ {
        self.ranges().iter().copied()
    }

    /// Whether it holds no pc.
    pub fn is_empty(&self) -> bool {
        matches!(self.0, Ranges::None)
    }

    /// How many pcs it holds.
    pub fn len(&self) -> u64 {
        self.iter().map(PcRange::len).sum()
    }

    /// The lowest pc.
    pub fn first(&self) -> Option<Pc> {
        self.ranges().first().map(|range| range.start)
    }

    /// The smallest range that holds the whole set.
    pub fn span(&self) -> Option<PcRange> {
        Some(PcRange { start: self.first()?, end: self.ranges().last()?.end })
    }

    /// Whether `pc` is in the set.
    pub fn contains(&self, pc: Pc) -> bool {
        self.ending_after(pc).first().is_some_and(|range| range.start <= pc)
    }

    fn ending_after(&self, pc: Pc) -> &[PcRange] {
        let ranges = self.ranges();
        &ranges[ranges.partition_point(|range| range.end <= pc)..]
    }

    /// The parts of the set that lie inside `window`.
    pub(crate) fn within(&self, window: PcRange) -> impl Iterator<Item = PcRange> + '_ {
        self.ending_after(window.start)
            .iter()
            .map(move |range| range.intersect(window))
            .take_while(|part| !part.is_empty())
    }

    /// The pcs in either set.
    pub fn union(&self, other: &Self) -> Self {
        self.iter().chain(other.iter()).collect()
    }

    /// The pcs in both sets.
    pub fn intersection(&self, other: &Self) -> Self {
        if self == other {
            return self.clone();
        }
        let (few, many) = if self.ranges().len() <= other.ranges().len() { (self, other) } else { (other, self) };
        few.iter().flat_map(|range| many.within(range)).collect()
    }

    /// The pcs in this set and not in `other`.
    pub fn difference(&self, other: &Self) -> Self {
        let mut kept = Vec::new();
        for range in self.iter() {
            let mut start = range.start;
            for hole in other.within(range) {
                kept.push(PcRange { start, end: hole.start });
                start = hole.end;
            }
            kept.push(PcRange { start, end: range.end });
        }
        Self::drain(&mut kept)
    }

    /// Whether every pc of this set is in `other`.
    pub fn is_subset(&self, other: &Self) -> bool {
        self == other || self.iter().all(|range| other.within(range).next() == Some(range))
    }
}

impl From<PcRange> for RangeSet {
    fn from(range: PcRange) -> Self {
        Self(if range.is_empty() { Ranges::None } else { Ranges::One(range) })
    }
}

impl FromIterator<PcRange> for RangeSet {
    fn from_iter<I: IntoIterator<Item = PcRange>>(ranges: I) -> Self {
        // Most sets are one range, which needs no buffer.
        let mut ranges = ranges.into_iter();
        let Some(first) = ranges.next() else { return Self::default() };
        let Some(second) = ranges.next() else { return first.into() };
        Self::drain(&mut [first, second].into_iter().chain(ranges).collect())
    }
}

impl PartialOrd for RangeSet {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for RangeSet {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.ranges().cmp(other.ranges())
    }
}

impl Serialize for RangeSet {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.ranges().serialize(serializer)
    }
}

impl fmt::Display for Pc {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:#x}", self.0)
    }
}

impl fmt::Display for PcRange {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}..{}", self.start, self.end)
    }
}

impl fmt::Display for RangeSet {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((first, rest)) = self.ranges().split_first() else { return out.write_str("none") };
        write!(out, "{first}")?;
        rest.iter().try_for_each(|range| write!(out, ",{range}"))
    }
}

macro_rules! debug_as_display {
    ($($type:ty),*) => {$(
        impl fmt::Debug for $type {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(self, out)
            }
        }
    )*};
}
debug_as_display!(Pc, PcRange, RangeSet);
