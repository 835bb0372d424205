//! The scope tree: physical functions, the calls inlined in them, blocks, variables and lines.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Declaration, FrameDescription, FullPaths, Name, Pc, PcRange, Position, RangeSet, ValueDescription};

/// The deepest nesting of scopes that decoders and parsers accept.
pub const MAX_DEPTH: usize = 2048;

/// Everything a file says about frames and variables.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ScopeTree {
    pub(crate) functions: Vec<Function>,
}

/// A physical function or method.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    /// The class, namespace or module around it: `pkg.MainKt`, `ns::Shape`.
    pub(crate) container: Option<Name>,
    /// What tells it from its namesakes: a mangled name, a JVM descriptor, an Ark `@OFFSET`.
    pub(crate) symbol: Option<Name>,
    /// Another name that selects it, such as Ark's scope-encoded one. Never printed or compared.
    pub(crate) alias: Option<Name>,
    /// The function's own scope first; every other one after its parent.
    pub(crate) scopes: Vec<Scope>,
    /// The innermost frame's position. Sorted, and no two rows overlap.
    pub(crate) lines: Vec<LineRow>,
    /// Only where values were asked for. Never printed or compared.
    pub(crate) frame: Option<Box<FrameDescription>>,
    /// Only where full names were asked for, and the format shortens paths. Never printed or compared.
    pub(crate) full_paths: Option<Arc<FullPaths>>,
}

/// An index into [`Function::scopes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ScopeId(u32);

impl ScopeId {
    /// The physical function's own scope.
    pub const ROOT: Self = Self(0);

    pub fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scope {
    /// `None` only for the root.
    pub parent: Option<ScopeId>,
    pub kind: ScopeKind,
    /// The plain source name of the function or lambda. Empty for a block, or where unknown.
    pub name: Name,
    /// Where the calling frame stands, for an inlined call or lambda.
    pub call: Position,
    /// Includes the pcs of the scopes inside it.
    pub ranges: RangeSet,
    /// Of two namesakes in scope at one pc, the later one here shadows the earlier.
    pub variables: Vec<Variable>,
    /// Only for a block in a golden without addresses, where they stand in for its pcs.
    pub lines: Option<LineSpan>,
    /// Of a frame's function. Only where declarations or full names were asked for; never printed.
    pub declaration: Option<Box<Declaration>>,
}

/// The source lines from `first` to `last`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LineSpan {
    pub first: u32,
    pub last: u32,
}

impl LineSpan {
    /// The least span that holds both.
    pub fn hull(self, other: Self) -> Self {
        Self { first: self.first.min(other.first), last: self.last.max(other.last) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ScopeKind {
    Function,
    Inline,
    Lambda {
        /// The frame whose source holds the lambda, and whose variables it sees. An ancestor.
        lexical_parent: Option<ScopeId>,
    },
    Block,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LineRow {
    pub range: PcRange,
    pub position: Position,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Variable {
    pub name: Name,
    pub parameter: bool,
    /// The compiler made it up. Only where declarations or values were asked for; never printed.
    pub is_artificial: bool,
    /// It may belong to a function that is inlined here, as a static does in CodeView. Likewise only with declarations.
    pub may_be_callees: bool,
    /// Only for formats that tell the kinds apart.
    pub storage: Option<Storage>,
    /// Where the variable is in scope, whether or not it has a location there.
    pub in_scope: RangeSet,
    /// Where its value is. A pc in scope that none of these holds is optimized out.
    pub locations: Vec<Location>,
    /// Only where values were asked for. Never printed or compared.
    pub value: Option<Arc<ValueDescription>>,
}

/// Which of a debugger's scopes lists a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Storage {
    /// Imported, or exported by the function's module.
    Module,
    /// Captured in an environment.
    Closure,
    /// In the frame itself.
    Local,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Location {
    pub ranges: RangeSet,
    pub place: Place,
}

/// Where a value lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Place {
    /// A machine or virtual register, or a JVM slot.
    Register(u32),
    /// An offset from the frame base.
    Frame(i64),
    /// A slot of the environment that lies `level` steps out from the current one.
    Environment { level: u32, slot: u32 },
    /// A fixed address, or a module's table.
    Static,
    /// The file holds the value itself.
    Constant,
    /// Any other expression.
    Computed,
}

impl LineRow {
    /// Sorts the rows, and cuts from each what an earlier one holds. Gives the first pc that two had.
    pub fn make_disjoint(rows: &mut Vec<LineRow>) -> Option<Pc> {
        rows.sort_by_key(|row| row.range.start);
        let (mut end, mut shared) = (Pc(0), None);
        rows.retain_mut(|LineRow { range, .. }| {
            if range.start < end && !range.is_empty() {
                shared.get_or_insert(range.start);
            }
            range.start = range.start.max(end);
            end = if range.is_empty() { end } else { range.end };
            !range.is_empty()
        });
        shared
    }
}

impl Scope {
    /// A scope with no call position and no variables yet.
    pub fn new(parent: ScopeId, kind: ScopeKind, name: Name, ranges: RangeSet) -> Self {
        Self {
            parent: Some(parent),
            kind,
            name,
            call: Position::default(),
            ranges,
            variables: Vec::new(),
            lines: None,
            declaration: None,
        }
    }

    /// Whether a debugger shows it as a frame.
    pub fn is_frame(&self) -> bool {
        self.kind != ScopeKind::Block
    }
}

impl Variable {
    /// A local with no location yet.
    pub fn new(name: Name, in_scope: RangeSet) -> Self {
        Self {
            name,
            parameter: false,
            is_artificial: false,
            may_be_callees: false,
            storage: None,
            in_scope,
            locations: Vec::new(),
            value: None,
        }
    }

    pub fn place_at(&self, pc: Pc) -> Option<Place> {
        self.locations.iter().find(|location| location.ranges.contains(pc)).map(|location| location.place)
    }

    /// The pcs at which it is in scope and has a location.
    pub fn available(&self) -> RangeSet {
        let located: RangeSet = self.locations.iter().flat_map(|location| location.ranges.iter()).collect();
        located.intersection(&self.in_scope)
    }
}

impl Function {
    /// A function with nothing in it yet.
    pub(crate) fn new(name: Name, ranges: RangeSet) -> Self {
        let root = Scope { parent: None, ..Scope::new(ScopeId::ROOT, ScopeKind::Function, name, ranges) };
        Self {
            container: None,
            symbol: None,
            alias: None,
            scopes: vec![root],
            lines: Vec::new(),
            frame: None,
            full_paths: None,
        }
    }

    /// The plain source name.
    pub fn name(&self) -> &Name {
        &self[ScopeId::ROOT].name
    }

    /// The name behind that of its class, namespace or module.
    pub fn qualified_name(&self) -> Name {
        let Some(container) = &self.container else { return self.name().clone() };
        let is_mangled = self.symbol.as_ref().is_some_and(|symbol| symbol.starts_with(['_', '?']));
        let separator = if is_mangled || container.contains("::") { "::" } else { "." };
        [container, separator, self.name()].concat().into()
    }

    /// The pcs of its code.
    pub fn ranges(&self) -> &RangeSet {
        &self[ScopeId::ROOT].ranges
    }

    /// Adds a scope whose parent is already there.
    pub(crate) fn push(&mut self, scope: Scope) -> ScopeId {
        debug_assert!(scope.parent.is_some_and(|parent| parent.index() < self.scopes.len()));
        self.scopes.push(scope);
        ScopeId::new(self.scopes.len() - 1)
    }

    pub(crate) fn scope_ids(&self) -> impl DoubleEndedIterator<Item = ScopeId> + use<> {
        (0..self.scopes.len()).map(ScopeId::new)
    }

    /// `scope`, then each scope around it.
    pub(crate) fn ancestors(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> + '_ {
        std::iter::successors(Some(scope), |&id| self[id].parent)
    }

    /// The call stack inside `scope`, innermost frame first.
    pub(crate) fn frames_from(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> + '_ {
        self.ancestors(scope).filter(|&id| self[id].is_frame())
    }

    /// The frame to which `scope` belongs: itself, unless it is a block.
    pub(crate) fn frame_of(&self, scope: ScopeId) -> ScopeId {
        self.frames_from(scope).next().unwrap_or(ScopeId::ROOT)
    }

    /// How many frames up from the lambda `scope` its lexical parent is.
    pub(crate) fn lexical_distance(&self, scope: ScopeId) -> Option<usize> {
        let ScopeKind::Lambda { lexical_parent: Some(parent) } = self[scope].kind else { return None };
        self.frames_from(scope).position(|frame| frame == parent)
    }

    /// Each scope's children, by the scope's index.
    pub(crate) fn children(&self) -> Vec<Vec<ScopeId>> {
        let mut children = vec![Vec::new(); self.scopes.len()];
        for id in self.scope_ids() {
            if let Some(parent) = self[id].parent {
                children[parent.index()].push(id);
            }
        }
        children
    }

    /// The calls that each frame makes, in its blocks too, by the frame's index.
    pub(crate) fn callees(&self) -> Vec<Vec<ScopeId>> {
        let mut callees = vec![Vec::new(); self.scopes.len()];
        for id in self.scope_ids().filter(|&id| self[id].is_frame()) {
            if let Some(parent) = self[id].parent {
                callees[self.frame_of(parent).index()].push(id);
            }
        }
        callees
    }

    /// How many scopes lie around each scope, by the scope's index.
    pub(crate) fn depths(&self) -> Vec<usize> {
        let mut depths: Vec<usize> = Vec::with_capacity(self.scopes.len());
        for scope in &self.scopes {
            depths.push(scope.parent.map_or(0, |parent| depths[parent.index()] + 1));
        }
        depths
    }

    pub(crate) fn variables(&self) -> impl Iterator<Item = &Variable> {
        self.scopes.iter().flat_map(|scope| &scope.variables)
    }

    pub(crate) fn variables_mut(&mut self) -> impl Iterator<Item = &mut Variable> {
        self.scopes.iter_mut().flat_map(|scope| &mut scope.variables)
    }

    /// Every call position and every line row's position.
    pub(crate) fn positions_mut(&mut self) -> impl Iterator<Item = &mut Position> {
        let calls = self.scopes.iter_mut().map(|scope| &mut scope.call);
        calls.chain(self.lines.iter_mut().map(|row| &mut row.position))
    }

    /// The innermost frame's position at `pc`.
    pub(crate) fn position_at(&self, pc: Pc) -> Option<&Position> {
        let row = self.lines.get(self.lines.partition_point(|row| row.range.end <= pc))?;
        row.range.contains(pc).then_some(&row.position)
    }
}

impl ScopeTree {
    /// The physical functions.
    pub fn functions(&self) -> &[Function] {
        &self.functions
    }
}

impl Index<ScopeId> for Function {
    type Output = Scope;

    fn index(&self, id: ScopeId) -> &Scope {
        &self.scopes[id.index()]
    }
}

impl IndexMut<ScopeId> for Function {
    fn index_mut(&mut self, id: ScopeId) -> &mut Scope {
        &mut self.scopes[id.index()]
    }
}
