//! The expected stack beside the found one: as a table, and as the lane of a side that has no tree.

use maud::{Markup, html};

use super::align::{align, items};
use super::rows::{Agreement, Cell, Row, Shape};
use crate::model::{Frame, FrameKind, FunctionIndex, Position, RangeSet, ScopeId, State, Visible};
use crate::report::evidence::Evidence;
use crate::text::file_name;

type FramePair<'a> = [Option<&'a Frame>; 2];

/// Outermost first, as the picture has them.
fn frame_pairs(stacks: [&[Frame]; 2]) -> Vec<FramePair<'_>> {
    let outermost_first = stacks.map(|stack| stack.iter().rev().collect::<Vec<_>>());
    let lists = [&outermost_first[0][..], &outermost_first[1][..]];
    let pairs = align(lists, 2, |frame, level| (&frame.function, (level < 1).then_some(frame.position.line)));
    pairs.into_iter().map(|pair| items(lists, pair).map(Option::<&&Frame>::copied)).collect()
}

/// Folders, and a column that one side does not give, are spelling.
fn is_same_place(a: &Position, b: &Position) -> bool {
    a.line == b.line
        && a.file.as_deref().map(file_name) == b.file.as_deref().map(file_name)
        && a.column.zip(b.column).is_none_or(|(a, b)| a == b)
}

fn frame_agreement(pair: FramePair<'_>, allows_losses: bool) -> Agreement {
    match pair {
        [Some(expected), Some(found)] if is_same_place(&expected.position, &found.position) => Agreement::Same,
        [_, None] if allows_losses => Agreement::Lost,
        _ => Agreement::Differs,
    }
}

fn listed<'a>(frame: Option<&'a Frame>, name: &str) -> Option<&'a Visible> {
    frame?.variables.iter().find(|variable| variable.name.as_str() == name)
}

fn variable_agreement(pair: FramePair<'_>, name: &str, allows_losses: bool) -> Agreement {
    match pair.map(|frame| listed(frame, name)) {
        [expected, found] if expected == found => Agreement::Same,
        [Some(_), None] if allows_losses => Agreement::Lost,
        [Some(_), Some(_)] if allows_losses => Agreement::Same,
        _ => Agreement::Differs,
    }
}

pub(super) fn table(evidence: &Evidence) -> Option<Markup> {
    let stacks = evidence.stacks()?;
    Some(html! {
        table.stacks {
            thead { tr { th { "Expected stack, innermost first" } th { "Found" } } }
            @for pair in frame_pairs(stacks).into_iter().rev() {
                tr { @for side in 0..2 { (frame_cell(pair, side, evidence.allows_losses)) } }
            }
        }
    })
}

fn frame_cell(pair: FramePair<'_>, side: usize, allows_losses: bool) -> Markup {
    let agreement = frame_agreement(pair, allows_losses);
    let Some(frame) = pair[side] else { return html! { td.(agreement.class()) { em { "no such frame" } } } };
    html! {
        td {
            b.(frame.kind.keyword()) { (frame.function.as_str()) } " "
            span.place.(agreement.class()) { (frame.position) }
            @for variable in &frame.variables {
                @let agreement = pair[1 - side].map_or(Agreement::Same, |_| variable_agreement(pair, &variable.name, allows_losses));
                " "
                span.chip.(agreement.class()).out[variable.state == State::OptimizedOut] title=(state(Some(variable))) {
                    (variable.name.as_str())
                }
            }
        }
    }
}

fn state(variable: Option<&Visible>) -> &'static str {
    match variable.map(|variable| variable.state) {
        Some(State::Available) => "listed, available",
        Some(State::OptimizedOut) => "listed, optimized out",
        None => "not listed",
    }
}

/// A reader gives no tree, only a stack, and a compiler's program has no expected pcs. So what that
/// side says at the marked pc is written into the rows of the other side's tree.
pub(super) fn fill_in(evidence: &Evidence, rows: &mut Vec<Row>) -> Option<()> {
    let (pc, stacks) = (evidence.pcs?.start, evidence.stacks()?);
    let (drawn, tree) = match evidence.trees() {
        [Some(tree), None] => (0, tree),
        [None, Some(tree)] => (1, tree),
        _ => return None,
    };
    let mut chain: Vec<ScopeId> = tree.frames_from(FunctionIndex::new(tree).innermost(pc)?).collect();
    let (mut next_row, mut depth) = (usize::from(rows.first()?.shape == Shape::Lines), 0);
    for pair in frame_pairs(stacks) {
        let said = pair[1 - drawn].map_or(Cell::Missing, |frame| Cell::Said(format!("at {}", frame.position)));
        let agreement = frame_agreement(pair, evidence.allows_losses);
        let Some(drawn_frame) = pair[drawn] else {
            let mut cells = [said, Cell::Missing];
            cells.rotate_left(1 - drawn);
            let (kind, name) =
                pair[1 - drawn].map_or((FrameKind::Inline, "".into()), |frame| (frame.kind, frame.function.clone()));
            rows.insert(
                next_row,
                Row { shape: Shape::Frame(kind), name, depth, cells, agreement, differing: RangeSet::default() },
            );
            (next_row, depth) = (next_row + 1, depth + 1);
            continue;
        };
        let Some(at) = chain.iter().rposition(|&id| tree[id].name == drawn_frame.function) else { continue };
        let id = chain.split_off(at)[0];
        let is_of_frame = |row: &Row| row.cells[drawn].drawn().is_some_and(|cell| cell.frame == Some(id));
        let first = rows.iter().position(is_of_frame)?;
        (rows[first].cells[1 - drawn], rows[first].agreement) = (said, agreement);
        depth = rows[first].depth + 1;
        next_row = first + 1 + rows[first + 1..].iter().take_while(|row| row.shape == Shape::Variable).count();
        for row in
            rows.iter_mut().filter(|row| pair[1 - drawn].is_some() && row.shape == Shape::Variable && is_of_frame(row))
        {
            let is_live = row.cells[drawn].drawn().is_some_and(|cell| cell.extent.contains(pc));
            let [here, there] = [drawn, 1 - drawn].map(|side| listed(pair[side], &row.name));
            // A row that is out of scope matters only if the other side alone lists its name.
            let matters = if is_live { here.is_some() } else { here.is_none() && there.is_some() };
            if matters {
                row.cells[1 - drawn] = Cell::Said(state(there).into());
                row.agreement = variable_agreement(pair, &row.name, evidence.allows_losses);
            }
        }
    }
    Some(())
}

impl Agreement {
    pub(super) fn class(self) -> &'static str {
        match self {
            Self::Same => "same",
            Self::Lost => "lost",
            Self::Differs => "differs",
        }
    }
}
