//! Draws one function: pcs along x, nesting down y, and expected beside found.

use maud::{Markup, html};

use super::axis::{Axis, Span};
use super::listing::Panel;
use super::rows::{Agreement, Cell, Row, RowContent, Shape, rows};
use super::stacks;
use crate::model::{FrameKind, RangeSet};
use crate::report::counted;
use crate::report::evidence::Evidence;
use crate::text::file_name;

/// Beyond this a browser takes too long.
const MAX_ROWS: usize = 20_000;
/// A comparison with more rows folds those that agree.
const MAX_UNFOLDED_ROWS: usize = 28;
const MIN_FOLD_ROWS: usize = 3;
/// With more frames, the rows do not show the whole at a glance, so an overview comes first.
const MAX_FRAMES_WITHOUT_OVERVIEW: usize = 8;
const MAX_OVERVIEW_LEVELS: usize = 24;
const MAX_INDENT: usize = 16;
const MAX_TOLD_RANGES: usize = 6;
/// About how many characters of a tick's label fit across all lanes.
const LANES_CHARACTERS: usize = 104;
/// With more rows, a lone lane can be stretched.
const MAX_ROWS_WITHOUT_ZOOM: usize = 40;

struct Picture<'a> {
    id: &'a str,
    evidence: &'a Evidence,
    source: &'a Panel<'a>,
    axis: Axis,
    rows: Vec<Row>,
    /// The sides that have a lane: 0 for expected, 1 for found.
    lanes: &'static [usize],
    first_difference: Option<usize>,
}

/// Nothing if the evidence has no tree.
pub(super) fn picture(id: &str, evidence: &Evidence, source: &Panel<'_>) -> Option<Markup> {
    let mut rows = rows(evidence);
    stacks::fill_in(evidence, &mut rows);
    let differs = |row: &Row| row.agreement == Agreement::Differs;
    let at_mark = |row: &Row| evidence.pcs.is_some_and(|pcs| row.differing.contains(pcs.start));
    let first_difference = rows.iter().position(at_mark).or_else(|| rows.iter().position(differs));
    let lanes: &[usize] =
        match evidence.sides().map(|side| side.tree.is_some() || side.stack.is_some() || side.summary.is_some()) {
            [true, true] => &[0, 1],
            [true, false] => &[0],
            _ => &[1],
        };
    let axis = Axis::new(evidence.trees().into_iter().flatten(), evidence.pcs);
    (!rows.is_empty()).then(|| Picture { id, evidence, source, axis, rows, lanes, first_difference }.render())
}

impl Picture<'_> {
    fn render(&self) -> Markup {
        let mark = self.evidence.pcs.map(|pcs| self.axis.span(pcs));
        let mark = mark.map(|span| format!(";--at:{:.2}%;--wide:{:.2}%", span.left, span.right - span.left));
        let left_out = self.rows.len().saturating_sub(MAX_ROWS);
        let shown = &self.shown()[..self.rows.len() - left_out];
        let mut next = 0;
        let runs = shown.chunk_by(|a, b| a == b).map(|run| {
            next += run.len();
            (run[0] || run.len() < MIN_FOLD_ROWS, next - run.len()..next)
        });
        html! {
            figure.picture.marked[mark.is_some()].outline[self.evidence.is_outline] style={"--lanes:" (self.lanes.len()) (mark.unwrap_or_default())} {
                div.rows tabindex="0" {
                    (self.header())
                    (self.overview())
                    @for (is_shown, run) in runs {
                        @let length = run.len();
                        @let rows = html! { @for index in run { (self.row(index)) } };
                        @if is_shown { (rows) } @else { details { summary { (length) " rows with no fault" } (rows) } }
                    }
                    @if left_out > 0 { p.cut { "Not drawn: " (counted(left_out, "more row")) "." } }
                }
                (self.legend())
            }
        }
    }

    /// Whether each row stays unfolded: it differs, holds one that does, or is a frame at the mark.
    fn shown(&self) -> Vec<bool> {
        let mut shown = vec![true; self.rows.len()];
        if self.rows.len() > MAX_UNFOLDED_ROWS && self.first_difference.is_some() {
            let mut inner_depth = 0;
            for (row, shown) in self.rows.iter().zip(&mut shown).rev() {
                let is_marked =
                    |cell: &RowContent| self.evidence.pcs.is_some_and(|pcs| cell.extent.contains(pcs.start));
                let is_in_stack =
                    matches!(row.shape, Shape::Frame(_)) && row.cells.iter().filter_map(Cell::drawn).any(is_marked);
                *shown =
                    row.agreement == Agreement::Differs || is_in_stack || row.depth < inner_depth || row.depth == 0;
                if *shown {
                    inner_depth = row.depth;
                }
            }
        }
        shown
    }

    fn header(&self) -> Markup {
        let ticks = self.axis.ticks(LANES_CHARACTERS / self.lanes.len());
        html! {
            div.row.head {
                div.label {
                    @if self.has(Shape::Variable) { label { input.variables type="checkbox" checked; " variables" } }
                    @if self.lanes.len() == 1 && self.rows.len() > MAX_ROWS_WITHOUT_ZOOM { label { input.zoom type="checkbox"; " zoom" } }
                    @if let Some(index) = self.first_difference { a href={"#" (self.id) "-r" (index)} { "first difference" } }
                }
                @for &side in self.lanes {
                    @let only_at = if self.evidence.sides()[side].tree.is_none() { self.evidence.pcs } else { None };
                    div.lane {
                        @if self.evidence.is_comparison() {
                            strong { (["Expected", "Found"][side]) @if let Some(pcs) = only_at { small { " at " (pcs.start) } } }
                        }
                        @for gap in &self.axis.gaps {
                            i.gap style=(self.axis.span(*gap).style()) title={(gap) ": " (counted(gap.len(), "pc")) " of other code"} {}
                        }
                        @for (pc, x) in &ticks { span.tick style=(format!("left:{x:.2}%")) { (pc) } }
                    }
                }
            }
        }
    }

    /// The frames alone, each under its caller, as in a flame graph. Each bar leads to its row.
    fn overview(&self) -> Markup {
        let mut around: Vec<usize> = Vec::new();
        let mut frames = Vec::new();
        for (index, row) in self.rows.iter().enumerate().take(MAX_ROWS) {
            around.truncate(around.partition_point(|&depth| depth < row.depth));
            if let Shape::Frame(kind) = row.shape {
                if around.len() < MAX_OVERVIEW_LEVELS {
                    frames.push((index, row, kind, around.len()));
                }
                around.push(row.depth);
            }
        }
        let levels = frames.iter().map(|&(.., level)| level + 1).max().unwrap_or(0);
        html! {
            @if frames.len() > MAX_FRAMES_WITHOUT_OVERVIEW && !self.evidence.is_outline && self.evidence.stacks().is_none() {
                div.row.overview style={"--levels:" (levels)} {
                    div.label { (counted(frames.len(), "frame")) }
                    @for &side in self.lanes {
                        div.lane {
                            @for &(index, row, kind, level) in &frames {
                                @for span in row.cells[side].drawn().map(|cell| self.axis.spans(&cell.extent)).unwrap_or_default() {
                                    a.(kind.keyword()).(row.agreement.class()) href={"#" (self.id) "-r" (index)} title=(row.name.as_str()) tabindex="-1"
                                        style={(span.style()) ";--level:" (level)} {
                                        @if self.has_room(span, 2) { (row.name.as_str()) }
                                    }
                                }
                            }
                        }
                    }
                }
            }
        }
    }

    fn row(&self, index: usize) -> Markup {
        let row = &self.rows[index];
        let drawn: Vec<&RowContent> = row.cells.iter().filter_map(Cell::drawn).collect();
        // A note stands once, beside the name, unless the sides disagree on it or have nothing else to show.
        let in_lanes = self.evidence.is_outline || drawn.windows(2).any(|pair| pair[0].note != pair[1].note);
        let noted = drawn.first().filter(|cell| !in_lanes && !cell.note.is_empty());
        let (shape, name) = match row.shape {
            Shape::Frame(kind) => (kind.keyword(), row.name.as_str()),
            Shape::Block => ("block", "block"),
            Shape::Variable => ("variable", row.name.as_str()),
            Shape::Lines => ("lines", "lines"),
        };
        html! {
            div.row.(shape).(row.agreement.class()).first[self.first_difference == Some(index)] id={(self.id) "-r" (index)} style={"--depth:" (row.depth.min(MAX_INDENT))} {
                div.label title={(name) @if let Some(cell) = noted { " " (cell.note) }} {
                    @if row.depth > MAX_INDENT { small { (row.depth) " " } }
                    b { (name) }
                    @if let Some(cell) = noted { " " (self.note(cell, false)) }
                }
                @for &side in self.lanes { (self.lane(row, &row.cells[side], in_lanes)) }
            }
        }
    }

    fn note(&self, cell: &RowContent, in_lane: bool) -> Markup {
        let file = cell.call.file.as_deref().unwrap_or_default();
        let short = cell.note.replacen(file, file_name(file), 1);
        // Where two notes are compared, the folder may be what differs.
        let text = if in_lane { &cell.note } else { &short };
        html! { a.note href=[self.source.link(&cell.call)] title=(cell.note) { (text) } }
    }

    fn lane(&self, row: &Row, cell: &Cell, with_note: bool) -> Markup {
        // Words stand beside what they speak of, or over it where neither side has room.
        let subject = row.differing.iter().next().or(self.evidence.pcs).map(|range| self.axis.span(range));
        let (is_before, at) = match subject {
            Some(span) if span.left >= 50.0 => (true, span.left),
            Some(span) if span.right <= 55.0 => (false, span.right),
            _ => (false, subject.map_or(0.0, |span| span.left)),
        };
        let said = |text: &str| html! { span.said.before[is_before] style=(format!("--at:{at:.2}%")) { (text) } };
        let differing = html! { @for span in self.axis.spans(&row.differing) { i.wrong style=(span.style()) {} } };
        html! {
            @match cell {
                Cell::Blank => div.lane {},
                Cell::Missing => div.lane { (differing) (said(if row.agreement == Agreement::Lost { "dropped" } else { "not there" })) },
                Cell::Said(text) => div.lane { (said(text)) },
                Cell::Drawn(cell) if self.evidence.is_outline => div.lane { i.extent { (self.note(cell, true)) } },
                Cell::Drawn(cell) => div.lane title=[(row.shape != Shape::Lines).then(|| told(&cell.extent))] {
                    @for span in self.axis.spans(&cell.extent) { i.extent style=(span.style()) {} }
                    @for (full, (short, ranges)) in &cell.parts {
                        // Compilers give locations beyond a variable's scope, where no debugger shows it.
                        @let shown = if row.shape == Shape::Variable { ranges.intersection(&cell.extent) } else { ranges.clone() };
                        @for span in self.axis.spans(&shown) {
                            i.part style=(span.style()) title=(full) { @if self.has_room(span, short.len()) { (short) } }
                        }
                    }
                    (differing)
                    @if with_note { span.over { (self.note(cell, true)) } }
                    @else if cell.extent.is_empty() && cell.parts.is_empty() { em { @if row.shape == Shape::Variable { "never in scope" } @else { "no pcs" } } }
                },
            }
        }
    }

    fn has(&self, shape: Shape) -> bool {
        self.rows.iter().any(|row| row.shape == shape)
    }

    fn has_room(&self, span: Span, characters: usize) -> bool {
        (span.right - span.left) / 100.0 * (LANES_CHARACTERS / self.lanes.len()) as f64 >= (characters + 1) as f64
    }

    fn legend(&self) -> Markup {
        let has_bars = self.has(Shape::Variable) && !self.evidence.is_outline;
        let keys = [
            (true, "function", "function"),
            (self.has(Shape::Frame(FrameKind::Inline)), "inline", "inlined call"),
            (self.has(Shape::Frame(FrameKind::Lambda)), "lambda", "inlined lambda"),
            (self.has(Shape::Block), "block", "block"),
            (has_bars, "located", "variable with a location"),
            (has_bars, "in-scope", "in scope, optimized out"),
            (self.first_difference.is_some(), "wrong", "differs"),
            (!self.axis.gaps.is_empty(), "gap", "other code"),
        ];
        html! {
            figcaption {
                @for (_, class, text) in keys.iter().filter(|(is_used, ..)| *is_used) { span { i.(class) {} (text) } }
                span { @if self.evidence.is_outline { "Addresses are not compared." } @else { "Pcs are in order, not to scale." } }
            }
        }
    }
}

/// The ranges, for a tooltip.
fn told(ranges: &RangeSet) -> String {
    let first: RangeSet = ranges.iter().take(MAX_TOLD_RANGES).collect();
    match ranges.ranges().len().saturating_sub(MAX_TOLD_RANGES) {
        0 => first.to_string(),
        more => format!("{first} and {more} more"),
    }
}
