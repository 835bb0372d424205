//! A picture's rows: each scope and variable of the expected tree, paired with the found tree's.

use std::collections::BTreeMap;

use super::align::{align, items};
use crate::model::{FrameKind, Function, Name, Position, RangeSet, ScopeId, Variable};
use crate::report::evidence::Evidence;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Frame(FrameKind),
    Block,
    Variable,
    Lines,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Agreement {
    Same,
    /// Expected and not found, where that is allowed.
    Lost,
    Differs,
}

#[derive(Debug)]
pub(super) struct Row {
    pub shape: Shape,
    pub name: Name,
    pub depth: usize,
    /// Expected, then found.
    pub cells: [Cell; 2],
    pub agreement: Agreement,
    /// The pcs at which the two cells differ.
    pub differing: RangeSet,
}

/// What one side says of a row.
#[derive(Debug)]
pub(super) enum Cell {
    /// Nothing is known.
    Blank,
    Missing,
    Drawn(RowContent),
    /// All that is known is this, at the marked pc.
    Said(String),
}

#[derive(Debug, Default)]
pub(super) struct RowContent {
    /// The frame that it is, or is in.
    pub frame: Option<ScopeId>,
    pub call: Position,
    /// Its facts other than pcs.
    pub note: String,
    pub extent: RangeSet,
    /// A variable's places, or the line table's positions: each in full, in short, and its pcs.
    pub parts: BTreeMap<String, (String, RangeSet)>,
}

impl Cell {
    pub(super) fn drawn(&self) -> Option<&RowContent> {
        if let Self::Drawn(drawn) = self { Some(drawn) } else { None }
    }
}

/// A scope in its tree.
#[derive(Clone, Copy)]
struct Node<'a> {
    tree: &'a Function,
    id: ScopeId,
    depth: usize,
}

pub(super) fn rows(evidence: &Evidence) -> Vec<Row> {
    let trees = evidence.trees();
    // A side with a stack and no tree is filled in from the stack, later.
    let known = evidence.sides().map(|side| side.tree.is_some() || side.summary.is_some());
    let maker = RowMaker { known, allows_losses: evidence.allows_losses };
    let nodes = trees.map(|tree| tree.map(preorder).unwrap_or_default());
    let lists = [&nodes[0][..], &nodes[1][..]];
    let pairs = align(lists, 3, |node, level| {
        let scope = &node.tree[node.id];
        (scope.is_frame(), &scope.name, (level < 2).then_some(&scope.call), (level < 1).then_some(&scope.ranges))
    });
    let mut twins = BTreeMap::new();
    let mut rows = Vec::new();
    for nodes in pairs.into_iter().map(|pair| items(lists, pair)) {
        let Some(&Node { tree, id, depth }) = nodes[0].or(nodes[1]) else { continue };
        let shape = if tree[id].is_frame() { Shape::Frame(FrameKind::of(tree[id].kind)) } else { Shape::Block };
        let mut drawn = nodes.map(|node| node.map(scope));
        if let ([Some(expected), Some(found)], [Some(expected_cell), Some(found_cell)]) = (nodes, &mut drawn) {
            twins.insert(expected.id, found.id);
            let parents = [expected, found].map(|node| node.tree[node.id].parent);
            if let [Some(parent), Some(other)] = parents
                && twins.get(&parent).is_some_and(|twin| *twin != other)
            {
                expected_cell.note += &format!(", in {}", title(expected.tree, parent));
                found_cell.note += &format!(", in another scope: {}", title(found.tree, other));
            }
        }
        rows.push(maker.row(shape, tree[id].name.clone(), depth, drawn));
        let variables = nodes.map(|node| node.map_or(&[][..], |node| &node.tree[node.id].variables));
        for pair in align(variables, 2, |variable, level| (&variable.name, (level < 1).then_some(&variable.in_scope))) {
            let paired = items(variables, pair);
            let name = paired[0].or(paired[1]).map(|variable| variable.name.clone()).unwrap_or_default();
            let drawn = [0, 1].map(|side| paired[side].zip(nodes[side]).map(|(listed, node)| variable(listed, node)));
            rows.push(maker.row(Shape::Variable, name, depth + 1, drawn));
        }
    }
    if trees.iter().flatten().any(|tree| !tree.lines.is_empty()) {
        rows.insert(0, maker.row(Shape::Lines, "lines".into(), 0, trees.map(|tree| tree.map(lines))));
    }
    rows
}

fn preorder(tree: &Function) -> Vec<Node<'_>> {
    let children = tree.children();
    let (mut nodes, mut pending) = (Vec::new(), vec![Node { tree, id: ScopeId::ROOT, depth: 0 }]);
    while let Some(node) = pending.pop() {
        pending.extend(children[node.id.index()].iter().rev().map(|&id| Node { tree, id, depth: node.depth + 1 }));
        nodes.push(node);
    }
    nodes
}

fn title(tree: &Function, id: ScopeId) -> &str {
    if tree[id].is_frame() { &tree[id].name } else { "a block" }
}

fn scope(&Node { tree, id, .. }: &Node<'_>) -> RowContent {
    let scope = &tree[id];
    let mut note = String::new();
    if id != ScopeId::ROOT && scope.is_frame() {
        let kind = FrameKind::of(scope.kind);
        note = format!("{}from {}", if kind == FrameKind::Lambda { "lambda " } else { "" }, scope.call);
    }
    if let Some(distance) = tree.lexical_distance(id) {
        note += &format!(", sees {distance} up");
    }
    let frame = Some(tree.frame_of(id));
    RowContent { frame, call: scope.call.clone(), note, extent: scope.ranges.clone(), parts: BTreeMap::new() }
}

fn variable(variable: &Variable, owner: &Node<'_>) -> RowContent {
    let mut words = Vec::new();
    if variable.parameter {
        words.push("parameter");
    }
    if let Some(storage) = variable.storage {
        words.push(storage.keyword());
    }
    let mut drawn = RowContent {
        frame: Some(owner.tree.frame_of(owner.id)),
        note: words.join(", "),
        extent: variable.in_scope.clone(),
        ..RowContent::default()
    };
    for location in &variable.locations {
        let place = location.place.to_string();
        let (_, ranges) = drawn.parts.entry(place.clone()).or_insert((place, RangeSet::default()));
        *ranges = ranges.union(&location.ranges);
    }
    drawn
}

fn lines(tree: &Function) -> RowContent {
    let mut ranges: BTreeMap<&Position, Vec<_>> = BTreeMap::new();
    for row in &tree.lines {
        ranges.entry(&row.position).or_default().push(row.range);
    }
    let part = |(position, mut ranges): (&Position, Vec<_>)| {
        let line = position.line.map_or_else(|| "?".into(), |line| line.to_string());
        (position.to_string(), (line, RangeSet::drain(&mut ranges)))
    };
    RowContent { parts: ranges.into_iter().map(part).collect(), ..RowContent::default() }
}

struct RowMaker {
    /// The sides whose whole tree is known, if only as absent.
    known: [bool; 2],
    allows_losses: bool,
}

impl RowMaker {
    fn row(&self, shape: Shape, name: Name, depth: usize, drawn: [Option<RowContent>; 2]) -> Row {
        let (agreement, differing) = match &drawn {
            _ if self.known != [true; 2] => (Agreement::Same, RangeSet::default()),
            [Some(expected), Some(found)] => {
                let differing = differing(expected, found);
                let is_same = differing.is_empty() && expected.note == found.note;
                (if is_same { Agreement::Same } else { Agreement::Differs }, differing)
            }
            [_, None] if self.allows_losses => (Agreement::Lost, RangeSet::default()),
            _ => (Agreement::Differs, drawn.iter().flatten().flat_map(|only| only.extent.iter()).collect()),
        };
        let mut known = self.known.into_iter();
        let cells = drawn.map(|drawn| match (drawn, known.next()) {
            (Some(drawn), _) => Cell::Drawn(drawn),
            (None, Some(true)) => Cell::Missing,
            (None, _) => Cell::Blank,
        });
        Row { shape, name, depth, cells, agreement, differing }
    }
}

fn differing(a: &RowContent, b: &RowContent) -> RangeSet {
    let mut ranges = Vec::new();
    for (one, other) in [(a, b), (b, a)] {
        ranges.extend(one.extent.difference(&other.extent).iter());
        for (key, (_, part)) in &one.parts {
            ranges.extend(other.parts.get(key).map_or(part.clone(), |(_, same)| part.difference(same)).iter());
        }
    }
    RangeSet::drain(&mut ranges)
}
