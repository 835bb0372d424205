//! Takes out of the truth what DWARF, or one dialect of it, does not say.

use super::dialect::{ResolvedDialect, StartScope, Unlocated};
use super::x86;
use crate::model::{
    Function, LineRow, Location, Name, PcRange, Place, Position, RangeSet, Scope, ScopeId, ScopeKind, Variable,
};
use crate::program::{Op, Routine};

/// Decides what the concrete tree of one function leaves out.
#[derive(Clone, Copy)]
pub struct Omissions<'a> {
    pub style: &'a ResolvedDialect,
    /// The function is the physical copy of an inline one.
    pub root_has_origin: bool,
}

impl Omissions<'_> {
    /// Whether the scope is a copy of an abstract one.
    pub fn has_origin(self, function: &Function, scope: ScopeId) -> bool {
        self.root_has_origin || function.frame_of(scope) != ScopeId::ROOT
    }

    pub fn omits_variable(self, function: &Function, scope: ScopeId, variable: &Variable) -> bool {
        self.style.unlocated != Unlocated::Listed && variable.locations.is_empty() && self.has_origin(function, scope)
    }

    /// The scopes inside an omitted one move up.
    pub fn omits_scope(self, function: &Function, id: ScopeId) -> bool {
        let scope = &function[id];
        let is_hollow_block = || {
            !scope.is_frame()
                && !scope.variables.is_empty()
                && scope.variables.iter().all(|variable| self.omits_variable(function, id, variable))
        };
        id != ScopeId::ROOT
            && (self.style.omits_empty_scopes && scope.ranges.is_empty()
                || self.style.unlocated == Unlocated::OmittedWithBlock && is_hollow_block())
    }

    /// Turns the truth into what a reader must find.
    pub fn erase(self, function: &mut Function) {
        reshape(function, self.style);
        let omitted: Vec<bool> = function.scope_ids().map(|id| self.omits_scope(function, id)).collect();
        for id in function.scope_ids() {
            let mut variables = std::mem::take(&mut function[id].variables);
            for variable in &mut variables {
                if self.style.start_scope == StartScope::None || self.omits_variable(function, id, variable) {
                    variable.in_scope = function[id].ranges.clone();
                }
                for location in &mut variable.locations {
                    if let Place::Register(register) = location.place {
                        location.place = Place::Frame(x86::slot(register));
                    }
                }
            }
            if !self.style.blocks {
                // Namesakes share no pc, so DWARF gives their order no meaning.
                variables.sort_by_key(|variable| variable.in_scope.first());
            }
            if !omitted[id.index()] {
                function[id].variables = variables;
            }
        }
        if omitted.contains(&true) {
            function.dissolve_scopes(|_, id| omitted[id.index()]);
        }
    }
}

/// Gives the function the scopes that it has in this dialect. Returns, for each, the scope that it came from.
pub fn reshape(function: &mut Function, style: &ResolvedDialect) -> Vec<ScopeId> {
    function.erase_lambdas();
    let mut sources: Vec<ScopeId> =
        function.scope_ids().filter(|&id| style.blocks || function[id].is_frame()).collect();
    if !style.blocks {
        flatten(function);
        return sources;
    }
    for id in function.scope_ids().rev() {
        if hides_a_parameter(&function[id]) {
            wrap_body(function, id);
            sources.insert(id.index(), id);
        }
    }
    sources
}

pub fn hides_a_parameter(scope: &Scope) -> bool {
    let named = |parameter: bool| scope.variables.iter().filter(move |variable| variable.parameter == parameter);
    named(true).any(|parameter| named(false).any(|local| local.name == parameter.name))
}

/// Moves all of a frame but its parameters into a block, as compilers do where a local may hide a parameter.
fn wrap_body(function: &mut Function, frame: ScopeId) {
    for parent in function.scopes.iter_mut().filter_map(|scope| scope.parent.as_mut()) {
        *parent = ScopeId::new(parent.index() + usize::from(*parent >= frame));
    }
    let mut body = Scope::new(frame, ScopeKind::Block, Name::default(), function[frame].ranges.clone());
    body.variables = function[frame].variables.extract_if(.., |variable| !variable.parameter).collect();
    function.scopes.insert(frame.index() + 1, body);
}

/// Does away with blocks. A shadowed variable leaves scope for as long as it is shadowed, since
/// nothing else would say which of two namesakes is meant.
fn flatten(function: &mut Function) {
    function.erase_blocks();
    for scope in &mut function.scopes {
        for index in 0..scope.variables.len() {
            let Some((outer, later)) = scope.variables[index..].split_first_mut() else { break };
            for inner in later.iter().filter(|inner| inner.name == outer.name) {
                outer.in_scope = outer.in_scope.difference(&inner.in_scope);
                for location in &mut outer.locations {
                    location.ranges = location.ranges.difference(&inner.in_scope);
                }
            }
            outer.merge_locations();
        }
    }
}

/// `rows` with line 0 for the instructions that no frame is asked about: work and jumps.
pub fn with_line_zero(rows: &[LineRow], routine: &Routine, addresses: &[PcRange]) -> Vec<LineRow> {
    let anonymous: RangeSet = (routine.instructions.iter().zip(addresses))
        .filter(|(instruction, _)| matches!(instruction.op, Op::Work(_) | Op::Jump(_)))
        .map(|(_, range)| *range)
        .collect();
    let mut pieces = Vec::with_capacity(rows.len());
    for row in rows {
        let whole = RangeSet::from(row.range);
        let unknown = Position { line: None, column: None, ..row.position.clone() };
        for (ranges, position) in
            [(whole.difference(&anonymous), &row.position), (whole.intersection(&anonymous), &unknown)]
        {
            pieces.extend(ranges.iter().map(|range| LineRow { range, position: position.clone() }));
        }
    }
    pieces.sort_by_key(|row| row.range);
    pieces
}

/// A reader learns only that a location is computed, and not from which slot.
pub fn compute_places(function: &mut Function) {
    for variable in function.variables_mut().filter(|variable| !variable.locations.is_empty()) {
        let ranges = variable.locations.iter().flat_map(|location| location.ranges.iter()).collect();
        variable.locations = vec![Location { ranges, place: Place::Computed }];
    }
}
