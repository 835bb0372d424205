//! Removes one kind of fact from a function. A format's expected tree is the truth after some of these.

use std::collections::BTreeMap;

use super::{Function, Location, Pc, PcRange, RangeSet, Scope, ScopeId, ScopeKind, Variable};

impl Function {
    pub(crate) fn erase_columns(&mut self) {
        for position in self.positions_mut() {
            position.column = None;
        }
    }

    pub(crate) fn erase_variables(&mut self) {
        for scope in &mut self.scopes {
            scope.variables.clear();
        }
    }

    /// Parameters become ordinary variables.
    pub(crate) fn erase_parameters(&mut self) {
        for variable in self.variables_mut() {
            variable.parameter = false;
        }
    }

    /// Lambdas become ordinary inlined calls, which see no outer variables.
    pub(crate) fn erase_lambdas(&mut self) {
        for scope in &mut self.scopes {
            if matches!(scope.kind, ScopeKind::Lambda { .. }) {
                scope.kind = ScopeKind::Inline;
            }
        }
    }

    /// A variable is listed only where it has a location.
    pub(crate) fn erase_optimized_out(&mut self) {
        for scope in &mut self.scopes {
            scope.variables.retain_mut(|variable| {
                variable.in_scope = variable.available();
                !variable.in_scope.is_empty()
            });
        }
    }

    /// Moves the contents of each block to its frame. Inner namesakes still shadow outer ones.
    pub(crate) fn erase_blocks(&mut self) {
        self.dissolve_scopes(|function, id| !function[id].is_frame());
    }

    /// Only the calls that have code, with their files and lines. Those of one function from one line become one.
    pub(crate) fn with_only_frames(&self) -> Self {
        let mut erased = self.clone();
        erased.erase_variables();
        erased.erase_columns();
        erased.erase_lambdas();
        erased.erase_blocks();
        let mut merged =
            Function { lines: erased.lines.clone(), ..Function::new(erased.name().clone(), erased.ranges().clone()) };
        let (mut calls, mut ids) = (BTreeMap::new(), vec![ScopeId::ROOT; erased.scopes.len()]);
        for id in erased.scope_ids().skip(1).filter(|&id| !erased[id].ranges.is_empty()) {
            let (scope, parent) = (&erased[id], erased[id].parent.map(|parent| ids[parent.index()]));
            let new = || merged.push(Scope { parent, ranges: RangeSet::default(), ..scope.clone() });
            let call = *calls.entry((parent, &scope.name, &scope.call)).or_insert_with(new);
            (merged[call].ranges, ids[id.index()]) = (merged[call].ranges.union(&scope.ranges), call);
        }
        merged
    }

    /// Removes the chosen scopes, never the root. Their variables and children go to the parent.
    pub(crate) fn dissolve_scopes(&mut self, is_dissolved: impl Fn(&Self, ScopeId) -> bool) {
        let dissolved: Vec<bool> = self.scope_ids().map(|id| id != ScopeId::ROOT && is_dissolved(self, id)).collect();
        let mut heirs: Vec<ScopeId> = Vec::with_capacity(dissolved.len());
        for id in self.scope_ids() {
            let parent = self[id].parent.map(|parent| heirs[parent.index()]);
            self[id].parent = parent;
            let heir = if dissolved[id.index()] { parent.unwrap_or(id) } else { id };
            heirs.push(heir);
            if heir != id {
                let mut variables = std::mem::take(&mut self[id].variables);
                self[heir].variables.append(&mut variables);
            }
        }
        let kept: Vec<ScopeId> = self.scope_ids().filter(|id| !dissolved[id.index()]).collect();
        self.keep_scopes(&kept);
    }

    /// Forgets which of several namesakes in one scope is which, and keeps only how they stack.
    ///
    /// A table of (name, range, register) entries cannot tell one variable with two ranges from
    /// two variables. Afterwards the first of a name is in scope wherever any was, the second
    /// wherever two were, and so on. Every view stays the same.
    pub(crate) fn erase_variable_identity(&mut self) {
        for scope in &mut self.scopes {
            scope.variables.sort_by(|a, b| a.name.cmp(&b.name));
            if scope.variables.windows(2).any(|pair| pair[0].name == pair[1].name) {
                let by_name = scope.variables.chunk_by(|a, b| a.name == b.name);
                let stack = |namesakes: &[Variable]| {
                    if namesakes.len() == 1 { namesakes.to_vec() } else { stack_in_layers(namesakes) }
                };
                scope.variables = by_name.flat_map(stack).collect();
            }
        }
    }
}

/// Sweeps over the pcs at which a namesake enters scope, leaves it or moves.
fn stack_in_layers(namesakes: &[Variable]) -> Vec<Variable> {
    let mut edges: Vec<(Pc, usize)> = Vec::new();
    for (index, variable) in namesakes.iter().enumerate() {
        let located = variable.locations.iter().flat_map(|location| location.ranges.iter());
        edges.extend(
            variable.in_scope.iter().chain(located).flat_map(|range| [(range.start, index), (range.end, index)]),
        );
    }
    edges.sort_unstable();
    let mut live: BTreeMap<usize, &Variable> = BTreeMap::new();
    let mut layers: Vec<(Vec<PcRange>, Variable)> = Vec::new();
    for pair in edges.windows(2) {
        let ((start, index), (end, _)) = (pair[0], pair[1]);
        if namesakes[index].in_scope.contains(start) {
            live.insert(index, &namesakes[index]);
        } else {
            live.remove(&index);
        }
        let range = PcRange { start, end };
        if range.is_empty() {
            continue;
        }
        for (level, variable) in live.values().enumerate() {
            if level == layers.len() {
                layers.push((Vec::new(), Variable { locations: Vec::new(), ..(*variable).clone() }));
            }
            let (ranges, layer) = &mut layers[level];
            ranges.push(range);
            // In dex a variable can be in two registers at once.
            let here = variable.locations.iter().filter(|location| location.ranges.contains(start));
            layer.locations.extend(here.map(|location| Location { place: location.place, ranges: range.into() }));
        }
    }
    let finish = |(mut ranges, mut layer): (Vec<PcRange>, Variable)| {
        layer.in_scope = RangeSet::drain(&mut ranges);
        layer.merge_locations();
        layer
    };
    layers.into_iter().map(finish).collect()
}
