//! What a debugger shows at a pc. Shadowing is decided here, once for all formats.

use std::cmp::Reverse;
use std::fmt;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::{Function, IntervalIndex, Name, Pc, Place, Position, ScopeId, ScopeKind, Storage, Variable};

/// One frame of the stack at a pc. It serializes as `at --json` prints it, without the full names.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Frame {
    /// The plain source name.
    pub function: Name,
    /// Physical, or which kind of inlined.
    pub kind: FrameKind,
    /// Its source position. In an outer frame that is the call of the frame inside it.
    #[serde(flatten)]
    pub position: Position,
    /// The variables in scope and not shadowed, by name. One that is not in scope is not listed.
    #[serde(default)]
    pub variables: Vec<Visible>,
}

/// What a frame is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum FrameKind {
    /// The physical function.
    Function,
    /// An inlined call.
    Inline,
    /// An inlined lambda, which also shows the variables of the frames in which it is written.
    Lambda,
}

/// A variable that a frame shows.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Visible {
    /// The source name.
    pub name: Name,
    /// Whether it has a value.
    pub state: State,
    /// Local, closure or module, in the formats that say.
    #[serde(rename = "scope", default, skip_serializing_if = "Option::is_none")]
    pub storage: Option<Storage>,
    #[serde(skip)]
    pub(crate) place: Option<Place>,
    /// Declared by a frame around the lambda's source, not by this one.
    #[serde(skip)]
    pub(crate) inherited: bool,
}

/// A variable that is in scope in a frame, be it shadowed.
#[derive(Clone, Copy)]
pub struct ListedVariable<'f> {
    pub variable: &'f Variable,
    /// Declared by a frame around the lambda's source, not by this one.
    pub is_inherited: bool,
}

/// Whether a variable in scope has a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum State {
    /// It has a location here.
    Available,
    /// It has none.
    OptimizedOut,
}

/// Lookup tables for one function. Every method takes that same function.
pub struct FunctionIndex {
    /// Frames, with the number of frames around each.
    frames: IntervalIndex<(usize, ScopeId)>,
    /// Each variable over its whole span: indexing its ranges would be quadratic where many
    /// variables share one long list.
    variables: OnceLock<IntervalIndex<IndexedVariable>>,
}

struct IndexedVariable {
    frame: ScopeId,
    depth: usize,
    scope: ScopeId,
    variable: usize,
}

impl FunctionIndex {
    pub fn new(function: &Function) -> Self {
        let mut depths: Vec<usize> = Vec::with_capacity(function.scopes.len());
        for scope in &function.scopes {
            depths.push(scope.parent.map_or(0, |parent| depths[parent.index()] + usize::from(scope.is_frame())));
        }
        let depths = &depths;
        let frames = function
            .scope_ids()
            .filter(|&id| function[id].is_frame())
            .flat_map(|id| function[id].ranges.iter().map(move |range| (range, (depths[id.index()], id))))
            .collect();
        Self { frames, variables: OnceLock::new() }
    }

    /// The deepest frame that holds `pc`; of two overlapping siblings, the later.
    pub fn innermost(&self, pc: Pc) -> Option<ScopeId> {
        self.innermost_and_others(pc).map(|(id, _)| id)
    }

    /// The same, and whether more frames hold `pc` than its stack has. Only a malformed file has such.
    pub fn innermost_and_others(&self, pc: Pc) -> Option<(ScopeId, bool)> {
        let (mut deepest, mut count) = (None, 0);
        self.frames.for_each_at(pc, |&frame| (deepest, count) = (deepest.max(Some(frame)), count + 1));
        deepest.map(|(depth, id)| (id, count > depth + 1))
    }

    /// The stack at `pc`, innermost first, without variables.
    pub fn frames(&self, function: &Function, pc: Pc) -> Vec<Frame> {
        self.innermost(pc).map_or_else(Vec::new, |innermost| function.stack(innermost, pc))
    }

    /// The stack at `pc`, innermost first, with each frame's variables.
    pub fn view(&self, function: &Function, pc: Pc) -> Vec<Frame> {
        let mut frames = Vec::new();
        self.for_each_frame(function, pc, |frame, listed| {
            frames.push(Frame { variables: visible(listed, pc), ..frame })
        });
        frames
    }

    /// Visits the stack at `pc`, innermost first: each frame without variables, and its variables. Of
    /// namesakes, the one that shadows comes first.
    pub fn for_each_frame<'f>(
        &self,
        function: &'f Function,
        pc: Pc,
        mut visit: impl FnMut(Frame, &[ListedVariable<'f>]),
    ) {
        let Some(innermost) = self.innermost(pc) else { return };
        let mut in_scope: Vec<&IndexedVariable> = Vec::new();
        self.variables.get_or_init(|| index_variables(function)).for_each_at(pc, |owner| {
            if function[owner.scope].variables[owner.variable].in_scope.contains(pc) {
                in_scope.push(owner);
            }
        });
        in_scope.sort_unstable_by_key(|owner| (owner.frame, Reverse((owner.depth, owner.scope, owner.variable))));
        let mut listed = Vec::new();
        for (frame, id) in function.stack(innermost, pc).into_iter().zip(function.frames_from(innermost)) {
            listed.clear();
            for source in lexical_chain(function, id) {
                let from_source = &in_scope[in_scope.partition_point(|owner| owner.frame < source)..];
                for owner in from_source.iter().take_while(|owner| owner.frame == source) {
                    let variable = &function[owner.scope].variables[owner.variable];
                    listed.push(ListedVariable { variable, is_inherited: source != id });
                }
            }
            visit(frame, &listed);
        }
    }
}

fn index_variables(function: &Function) -> IntervalIndex<IndexedVariable> {
    let depths = function.depths();
    let owners = function.scope_ids().flat_map(|scope| {
        let (frame, depth) = (function.frame_of(scope), depths[scope.index()]);
        let variables = function[scope].variables.iter().enumerate();
        variables.filter_map(move |(variable, found)| {
            Some((found.in_scope.span()?, IndexedVariable { frame, depth, scope, variable }))
        })
    });
    owners.collect()
}

/// `frame`, and then the frames in whose source it is written.
fn lexical_chain(function: &Function, frame: ScopeId) -> impl Iterator<Item = ScopeId> {
    std::iter::successors(Some(frame), |&id| match function[id].kind {
        ScopeKind::Lambda { lexical_parent } => lexical_parent.filter(|&parent| parent < id),
        _ => None,
    })
}

pub fn visible(listed: &[ListedVariable<'_>], pc: Pc) -> Vec<Visible> {
    let show = |&ListedVariable { variable, is_inherited }: &ListedVariable<'_>| {
        let place = variable.place_at(pc);
        let state = if place.is_some() { State::Available } else { State::OptimizedOut };
        Visible { name: variable.name.clone(), state, storage: variable.storage, place, inherited: is_inherited }
    };
    let mut shown: Vec<Visible> = listed.iter().map(show).collect();
    shown.sort_by(|a, b| a.name.cmp(&b.name));
    shown.dedup_by(|shadowed, kept| shadowed.name == kept.name);
    shown
}

impl Function {
    /// The stack at `pc`, innermost first. Empty if the function does not hold `pc`.
    pub fn view(&self, pc: Pc) -> Vec<Frame> {
        FunctionIndex::new(self).view(self, pc)
    }

    /// The frames from `innermost` outwards at `pc`, without variables.
    pub(crate) fn stack(&self, innermost: ScopeId, pc: Pc) -> Vec<Frame> {
        // Each frame's call position becomes the position of its caller.
        let mut position = self.position_at(pc);
        let frame = |id: ScopeId| {
            let scope = &self[id];
            Frame {
                function: scope.name.clone(),
                kind: FrameKind::of(scope.kind),
                position: position.replace(&scope.call).cloned().unwrap_or_default(),
                variables: Vec::new(),
            }
        };
        self.frames_from(innermost).map(frame).collect()
    }

    /// The class or namespace of a frame's function, where the decoder has given it.
    pub(crate) fn container_of(&self, frame: ScopeId) -> Option<&Name> {
        if frame == ScopeId::ROOT {
            self.container.as_ref()
        } else {
            self[frame].declaration.as_ref()?.container.as_ref()
        }
    }

    /// The pcs at which the view can change, with the pc before each, in ascending order.
    pub fn boundaries(&self) -> Vec<Pc> {
        let of_variables = self.variables().flat_map(|variable| {
            variable.in_scope.iter().chain(variable.locations.iter().flat_map(|location| location.ranges.iter()))
        });
        let mut edges: Vec<Pc> = (self.scopes.iter().flat_map(|scope| scope.ranges.iter()))
            .chain(self.lines.iter().map(|row| row.range))
            .chain(of_variables)
            .flat_map(|range| [range.start, range.end])
            .collect();
        edges.sort_unstable();
        edges.dedup();
        let mut pcs: Vec<Pc> = edges.into_iter().flat_map(|pc| [Pc(pc.0.saturating_sub(1)), pc]).collect();
        pcs.dedup();
        pcs
    }
}

impl Frame {
    /// A frame with no variables yet.
    pub fn new(kind: FrameKind, function: &str, file: Option<&str>, line: Option<u32>, column: Option<u32>) -> Self {
        let position = Position { file: file.map(Name::from), line, column };
        Self { function: function.into(), kind, position, variables: Vec::new() }
    }
}

impl Visible {
    /// A variable of that name and state.
    pub fn new(name: &str, state: State) -> Self {
        Self { name: name.into(), state, storage: None, place: None, inherited: false }
    }
}

impl FrameKind {
    pub(crate) fn of(kind: ScopeKind) -> Self {
        match kind {
            ScopeKind::Function => Self::Function,
            ScopeKind::Lambda { .. } => Self::Lambda,
            ScopeKind::Inline | ScopeKind::Block => Self::Inline,
        }
    }

    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::Function => "function",
            Self::Inline => "inline",
            Self::Lambda => "lambda",
        }
    }
}

/// One line, as assertions in cases write it: `inline triple at a.c:4:35 vars x (optimized-out), y`.
impl fmt::Display for Frame {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} {} at {}{}", self.kind.keyword(), self.function, self.position, VariableList(&self.variables))
    }
}

/// The end of a frame's line: ` vars x (optimized-out), y`, or nothing.
pub struct VariableList<'v>(pub &'v [Visible]);

impl fmt::Display for VariableList<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, variable) in self.0.iter().enumerate() {
            write!(out, "{}{}", if index == 0 { " vars " } else { ", " }, variable.name)?;
            if let Some(storage) = variable.storage {
                write!(out, " ({})", storage.keyword())?;
            }
            if variable.state == State::OptimizedOut {
                out.write_str(" (optimized-out)")?;
            }
        }
        Ok(())
    }
}

/// One line of `at --json`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Answer {
    /// The pc that was asked about.
    pub pc: Pc,
    /// Innermost first. Empty if no function holds the pc.
    pub frames: Vec<Frame>,
}
