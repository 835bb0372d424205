//! Puts pcs along x. The scale is not linear: a scope of one byte stays visible beside one of a
//! megabyte, and a gap before cold code is narrow however long it is.

use crate::model::{Function, Pc, PcRange, RangeSet};

/// Percent of the width for one gap, and for all of them.
const GAP_WIDTH: f64 = 3.0;
const ALL_GAPS_WIDTH: f64 = 15.0;
/// Bars closer than this many percent, well under a pixel, are drawn as one.
const RESOLUTION: f64 = 0.04;

pub(super) struct Axis {
    /// Each pc at which a bar may start or end, with its percentage of the width.
    edges: Vec<(Pc, f64)>,
    pub gaps: Vec<PcRange>,
}

/// A stretch of the width, in percent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Span {
    pub left: f64,
    pub right: f64,
}

impl Span {
    pub(super) fn style(self) -> String {
        format!("left:{:.2}%;width:{:.2}%", self.left, self.right - self.left)
    }
}

impl Axis {
    pub(super) fn new<'a>(trees: impl Iterator<Item = &'a Function>, marked: Option<PcRange>) -> Self {
        let mut ranges: Vec<PcRange> = marked.into_iter().collect();
        for tree in trees {
            ranges.extend(tree.scopes.iter().flat_map(|scope| scope.ranges.iter()));
            ranges.extend(tree.variables().filter_map(|variable| variable.in_scope.span()).flat_map(ends));
            ranges.extend(
                tree.variables()
                    .flat_map(|variable| &variable.locations)
                    .filter_map(|location| location.ranges.span())
                    .flat_map(ends),
            );
            ranges.extend(tree.lines.iter().map(|row| row.range));
        }
        let mut pcs: Vec<Pc> = ranges.iter().flat_map(|range| [range.start, range.end]).collect();
        pcs.sort_unstable();
        pcs.dedup();
        let covered: RangeSet = ranges.into_iter().collect();
        let steps = pcs.windows(2).map(|pair| PcRange { start: pair[0], end: pair[1] });
        let weight = |step: PcRange| covered.contains(step.start).then(|| (step.len() as f64).sqrt());
        let gaps: Vec<PcRange> = steps.clone().filter(|&step| weight(step).is_none()).collect();
        let gap_width = GAP_WIDTH.min(ALL_GAPS_WIDTH / gaps.len() as f64);
        let scale = (100.0 - gap_width * gaps.len() as f64) / steps.clone().filter_map(weight).sum::<f64>();
        let mut x = 0.0;
        let ends = steps.map(|step| {
            x += weight(step).map_or(gap_width, |weight| weight * scale);
            (step.end, x)
        });
        Self { edges: pcs.first().map(|&first| (first, 0.0)).into_iter().chain(ends).collect(), gaps }
    }

    fn x(&self, pc: Pc) -> f64 {
        let after = self.edges.partition_point(|&(edge, _)| edge <= pc);
        match (after.checked_sub(1).map(|before| self.edges[before]), self.edges.get(after)) {
            (Some((start, left)), Some(&(end, right))) => {
                left + (right - left) * (pc.0 - start.0) as f64 / (end.0 - start.0) as f64
            }
            (before, _) => before.map_or(0.0, |(_, x)| x),
        }
    }

    pub(super) fn span(&self, range: PcRange) -> Span {
        Span { left: self.x(range.start), right: self.x(range.end) }
    }

    pub(super) fn spans(&self, ranges: &RangeSet) -> Vec<Span> {
        let mut spans: Vec<Span> = ranges.iter().map(|range| self.span(range)).collect();
        spans.dedup_by(|next, kept| {
            let touches = next.left - kept.right < RESOLUTION;
            if touches {
                kept.right = next.right;
            }
            touches
        });
        spans
    }

    /// Pcs to label, far enough apart for a lane that is `characters` wide. The start of cold code comes first.
    pub(super) fn ticks(&self, characters: usize) -> Vec<(Pc, f64)> {
        let label = self.edges.last().map_or(0, |(pc, _)| pc.to_string().len());
        let room = 100.0 * (label + 3) as f64 / characters as f64;
        let after_gaps = self.gaps.iter().map(|gap| (gap.end, self.x(gap.end)));
        let mut ticks: Vec<(Pc, f64)> = Vec::new();
        for (pc, x) in self.edges.iter().copied().take(1).chain(after_gaps).chain(self.edges.iter().copied()) {
            if x + room * 0.8 <= 100.0 && ticks.iter().all(|(_, other)| (x - other).abs() >= room) {
                ticks.push((pc, x));
            }
        }
        ticks
    }
}

/// The first and last pc of a variable, whose range may span a gap without filling it.
fn ends(span: PcRange) -> [PcRange; 2] {
    [PcRange::new(span.start.0, span.start.0 + 1), PcRange::new(span.end.0 - 1, span.end.0)]
}
