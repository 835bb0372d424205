//! What kotlinc shows of a function: an `@InlineOnly` body leaves no frames, variables or lines.

use super::Method;
use crate::format::Inexpressible;
use crate::model::{Function, FunctionIndex, Pc, PcRange, Position, ScopeId, ScopeKind};
use crate::program::{Program, ScopeOrigin};

pub struct VisibleMethod<'a> {
    pub method: &'a Method<'a>,
    pub function: &'a Function,
    /// By scope id. A block has the value of its frame.
    scopes: Vec<VisibleScope<'a>>,
    /// The whole code, cut wherever the frame or the line changes.
    pub stretches: Vec<LineRange<'a>>,
}

#[derive(Clone, Copy)]
struct VisibleScope<'a> {
    /// The innermost frame around it that is shown.
    frame: ScopeId,
    /// In a hidden body, where that frame stands.
    hidden_at: Option<&'a Position>,
    /// How many `$iv` its variables have.
    depth: usize,
    /// Where the outermost function that brought its source in is called.
    call_site: Option<&'a Position>,
}

pub struct LineRange<'a> {
    pub range: PcRange,
    pub frame: ScopeId,
    pub position: &'a Position,
}

impl<'a> VisibleMethod<'a> {
    pub fn new(program: &Program, method: &'a Method<'a>, function: &'a Function) -> Result<Self, Inexpressible> {
        let root = VisibleScope { frame: ScopeId::ROOT, hidden_at: None, depth: 0, call_site: None };
        let mut scopes = vec![root];
        for id in function.scope_ids().skip(1) {
            let scope = &function[id];
            let parent = scopes[scope.parent.map_or(0, ScopeId::index)];
            let call = parent.hidden_at.unwrap_or(&scope.call);
            let is_inline_only = matches!(method.routine.scopes[id.index()].source, ScopeOrigin::Function(callee) if program[callee].inline_only);
            let hidden = VisibleScope { hidden_at: Some(call), ..parent };
            scopes.push(match scope.kind {
                ScopeKind::Block | ScopeKind::Function => parent,
                ScopeKind::Inline if is_inline_only || parent.hidden_at.is_some() => hidden,
                ScopeKind::Inline => {
                    let call_site = parent.call_site.or(Some(call));
                    VisibleScope { frame: id, hidden_at: None, depth: parent.depth + 1, call_site }
                }
                ScopeKind::Lambda { lexical_parent } => match lexical_parent.and_then(|id| scopes.get(id.index())) {
                    Some(written_in) if written_in.hidden_at.is_some() => hidden,
                    Some(&written_in) => VisibleScope { frame: id, ..written_in },
                    None => return Err(Inexpressible("a lambda that sees no frame")),
                },
            });
        }
        let mut visible = Self { method, function, scopes, stretches: Vec::new() };
        visible.cut_stretches();
        let calls = visible.frames().map(|id| visible.call(id));
        if calls
            .chain(visible.stretches.iter().map(|stretch| stretch.position))
            .any(|at| at.line.is_none() || at.file.is_none())
        {
            return Err(Inexpressible("code without a line"));
        }
        Ok(visible)
    }

    fn cut_stretches(&mut self) {
        let function = self.function;
        let frames = function.scopes.iter().filter(|scope| scope.is_frame()).flat_map(|scope| scope.ranges.iter());
        let ranges = frames.chain(function.lines.iter().map(|row| row.range));
        let mut edges: Vec<Pc> = ranges.flat_map(|range| [range.start, range.end]).collect();
        edges.sort_unstable();
        edges.dedup();
        let index = FunctionIndex::new(function);
        for pair in edges.windows(2) {
            let range = PcRange { start: pair[0], end: pair[1] };
            let Some((innermost, position)) = index.innermost(range.start).zip(function.position_at(range.start))
            else {
                continue;
            };
            let VisibleScope { frame, hidden_at, .. } = self.scopes[innermost.index()];
            let position = hidden_at.unwrap_or(position);
            match self.stretches.last_mut() {
                Some(last) if last.frame == frame && is_same_line(last.position, position) => {
                    last.range.end = range.end
                }
                _ => self.stretches.push(LineRange { range, frame, position }),
            }
        }
    }

    /// The inlined frames that get a marker, each after its caller.
    pub fn frames(&self) -> impl Iterator<Item = ScopeId> {
        self.function.scope_ids().skip(1).filter(|&id| self.has_marker(id))
    }

    pub fn has_marker(&self, id: ScopeId) -> bool {
        self.frame(id) == id && !self.function[id].ranges.is_empty()
    }

    pub fn is_hidden(&self, id: ScopeId) -> bool {
        self.scopes[id.index()].hidden_at.is_some()
    }

    pub fn frame(&self, id: ScopeId) -> ScopeId {
        self.scopes[id.index()].frame
    }

    pub fn depth(&self, id: ScopeId) -> usize {
        self.scopes[id.index()].depth
    }

    pub fn call_site(&self, id: ScopeId) -> Option<&'a Position> {
        self.scopes[id.index()].call_site
    }

    fn parent(&self, id: ScopeId) -> VisibleScope<'a> {
        self.scopes[self.function[id].parent.map_or(0, ScopeId::index)]
    }

    /// The shown frame that calls the frame `id`.
    pub fn caller(&self, id: ScopeId) -> ScopeId {
        self.parent(id).frame
    }

    /// Where that frame stands.
    pub fn call(&self, id: ScopeId) -> &'a Position {
        self.parent(id).hidden_at.unwrap_or(&self.function[id].call)
    }

    /// Whether a hidden function stands between the frame `id` and its shown caller.
    pub fn is_called_from_hidden(&self, id: ScopeId) -> bool {
        self.parent(id).hidden_at.is_some()
    }
}

pub fn is_same_line(a: &Position, b: &Position) -> bool {
    a.line == b.line && a.file == b.file
}
