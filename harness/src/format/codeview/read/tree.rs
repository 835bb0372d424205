//! Turns the scopes of one procedure, each frame with its own rows, into a tree in which each call has a position.
//!
//! ```text
//! frame   rows
//! main    0..2 line 8, 2..9 line 9
//! leaf    3..5 line 4, 7..9 line 5
//! ```
//!
//! `leaf` is called from wherever `main` stands during its code, which is line 9. The innermost frame's rows make the line
//! table: `main`'s for 0..3 and 5..7, and `leaf`'s for the rest. Nothing forces a caller to stay on one line. If `main` had
//! line 10 from pc 7 on, `leaf` would become two calls, one from each line, and all that it holds would be shared out between
//! them. The stack at every pc is then still the file's.

use std::collections::BTreeMap;

use super::module::Module;
use crate::format::Want;
use crate::format::codeview::rules::{CALL_LINE_VARIES, OUTSIDE_PARENT, OVERLAPPING_ROWS};
use crate::model::{
    Declaration, Function, LineRow, Name, PcRange, Position, RangeSet, Scope, ScopeId, ScopeKind, Variable,
};

/// A procedure, block or inline site as its record has it.
pub struct WrittenScope {
    /// An earlier one. The first scope is the procedure.
    pub parent: usize,
    pub kind: ScopeKind,
    pub name: Name,
    pub ranges: RangeSet,
    /// A frame's, in order.
    pub rows: Vec<LineRow>,
    pub variables: Vec<Variable>,
    pub declaration: Option<Box<Declaration>>,
}

impl WrittenScope {
    pub fn new(parent: usize, kind: ScopeKind, ranges: RangeSet) -> Self {
        Self { parent, kind, name: Name::default(), ranges, rows: Vec::new(), variables: Vec::new(), declaration: None }
    }

    fn rows_within(&self, range: PcRange) -> impl Iterator<Item = (PcRange, &Position)> {
        let from_there = &self.rows[self.rows.partition_point(|row| row.range.end <= range.start)..];
        let rows = from_there.iter().take_while(move |row| row.range.start < range.end);
        rows.map(move |row| (row.range.intersect(range), &row.position))
    }

    /// The pcs of `ranges` by where this frame stands at them. `None` where it has no row.
    fn positions_over(&self, ranges: &RangeSet) -> Vec<(Option<&Position>, RangeSet)> {
        if let Some((row, position)) =
            ranges.span().and_then(|span| self.rows_within(span).next().filter(|(row, _)| *row == span))
        {
            return vec![(Some(position), ranges.intersection(&row.into()))];
        }
        let mut by_position: BTreeMap<&Position, Vec<PcRange>> = BTreeMap::new();
        for (row, position) in ranges.iter().flat_map(|range| self.rows_within(range)) {
            by_position.entry(position).or_default().push(row);
        }
        let without = ranges.difference(&by_position.values().flatten().copied().collect());
        let mut positions = Vec::with_capacity(by_position.len() + usize::from(!without.is_empty()));
        positions
            .extend(by_position.into_iter().map(|(position, mut rows)| (Some(position), RangeSet::drain(&mut rows))));
        if !without.is_empty() {
            positions.push((None, without));
        }
        positions
    }
}

/// One of the scopes that a written one has become, and the share of its frame's pcs that fall to it.
type ScopeShare = (ScopeId, RangeSet);

/// `None` once the allowance is spent.
pub fn build(
    module: &Module<'_>,
    mut scopes: Vec<WrittenScope>,
    want: Want,
    allowance: &mut usize,
) -> Option<Function> {
    let mut function = Function::new(scopes[0].name.clone(), scopes[0].ranges.clone());
    (function.scopes[0].variables, function.scopes[0].declaration) =
        (std::mem::take(&mut scopes[0].variables), scopes[0].declaration.take());
    let mut shares: Vec<Vec<ScopeShare>> = vec![vec![(ScopeId::ROOT, scopes[0].ranges.clone())]];
    let (mut frames, mut called) = (vec![0], vec![Vec::new(); scopes.len()]);
    for index in 1..scopes.len() {
        let (scope, is_block) = (&scopes[index], scopes[index].kind == ScopeKind::Block);
        let (around, frame) = (&shares[scope.parent], frames[scope.parent]);
        frames.push(if is_block { frame } else { index });
        let pieces = pieces(scope, around, &scopes[frame]);
        let work = around.len() * (1 + scope.ranges.ranges().len()) + pieces.len() * (1 + scope.variables.len());
        *allowance = allowance.saturating_sub(work);
        if *allowance == 0 {
            return None;
        }
        // A call outside its caller is missing from the place where it belongs, so every reader has to hear of it.
        if want.lint || !is_block {
            check_within_frame(module, scope, &scopes[frame]);
        }
        if want.lint {
            lint_call_lines(module, scope, &pieces);
        }
        if !is_block {
            called[frame].extend(scope.ranges.iter());
        }
        let is_whole = pieces.len() == 1;
        let mut new_shares: Vec<ScopeShare> = Vec::with_capacity(pieces.len());
        for (parent, call, ranges) in pieces {
            let share = if is_block { around[parent].1.clone() } else { ranges.clone() };
            let mut piece = Scope::new(around[parent].0, scope.kind, scope.name.clone(), ranges);
            piece.call = call.cloned().unwrap_or_default();
            piece.declaration = scope.declaration.clone();
            if !is_whole {
                piece.variables = scope.variables.iter().map(|variable| within(variable, &piece.ranges)).collect();
            }
            new_shares.push((function.push(piece), share));
        }
        if is_whole {
            function[new_shares[0].0].variables = std::mem::take(&mut scopes[index].variables);
        }
        shares.push(new_shares);
    }
    function.lines = innermost_rows(module, &scopes, &mut called);
    *allowance = allowance.saturating_sub(function.lines.len());
    (*allowance > 0).then_some(function)
}

/// Each frame's rows where it calls nothing. `called` has the code of each frame's calls.
fn innermost_rows(module: &Module<'_>, scopes: &[WrittenScope], called: &mut [Vec<PcRange>]) -> Vec<LineRow> {
    let mut lines = Vec::new();
    for (scope, called) in scopes.iter().zip(called).filter(|(scope, _)| !scope.rows.is_empty()) {
        called.sort_unstable();
        if let Some(pair) = called.windows(2).find(|pair| pair[1].start < pair[0].end) {
            module.report(&OVERLAPPING_ROWS, format!("two calls from {} share {}", scope.name, pair[1].start));
        }
        let outside_calls = scope.ranges.difference(&RangeSet::drain(called));
        let rows = outside_calls.iter().flat_map(|range| scope.rows_within(range));
        lines.extend(rows.map(|(range, position)| LineRow { range, position: position.clone() }));
    }
    LineRow::make_disjoint(&mut lines);
    lines
}

/// What `scope` becomes: the index of its parent among those `around`, its call position, and its pcs. Never empty.
fn pieces<'s>(
    scope: &WrittenScope,
    around: &[ScopeShare],
    frame: &'s WrittenScope,
) -> Vec<(usize, Option<&'s Position>, RangeSet)> {
    let mut pieces = Vec::new();
    for (parent, (_, share)) in around.iter().enumerate() {
        // What lies outside all shares goes with the first.
        let ranges = match parent {
            0 => around[1..].iter().fold(scope.ranges.clone(), |rest, (_, other)| rest.difference(other)),
            _ => scope.ranges.intersection(share),
        };
        if scope.kind != ScopeKind::Block {
            pieces.extend(frame.positions_over(&ranges).into_iter().map(|(call, ranges)| (parent, call, ranges)));
        } else if !ranges.is_empty() {
            pieces.push((parent, None, ranges));
        }
    }
    if pieces.is_empty() {
        pieces.push((0, None, RangeSet::default()));
    }
    pieces
}

fn within(variable: &Variable, ranges: &RangeSet) -> Variable {
    let mut part = Variable { in_scope: variable.in_scope.intersection(ranges), ..variable.clone() };
    for location in &mut part.locations {
        location.ranges = location.ranges.intersection(ranges);
    }
    part
}

fn describe(scope: &WrittenScope) -> String {
    if scope.kind == ScopeKind::Block { "a block".into() } else { format!("the call of {}", scope.name) }
}

fn check_within_frame(module: &Module<'_>, scope: &WrittenScope, frame: &WrittenScope) {
    // A block has one range, so in a site with several it may have to span the gaps.
    let is_bounded = scope.kind != ScopeKind::Block || frame.kind == ScopeKind::Function;
    if is_bounded && let Some(outside) = scope.ranges.difference(&frame.ranges).iter().next() {
        module.report(&OUTSIDE_PARENT, format!("{} covers {outside}, and {} does not", describe(scope), frame.name));
    }
}

fn lint_call_lines(module: &Module<'_>, scope: &WrittenScope, pieces: &[(usize, Option<&Position>, RangeSet)]) {
    let mut lines = pieces.iter().filter_map(|(_, call, _)| call.and_then(|call| call.line));
    if let Some((first, other)) = lines.next().and_then(|first| Some((first, lines.find(|&other| other != first)?))) {
        module
            .report(&CALL_LINE_VARIES, format!("{} is made from line {first}, and from line {other}", describe(scope)));
    }
}
