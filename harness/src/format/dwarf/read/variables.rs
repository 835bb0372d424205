//! A function's variables: those with an entry of their own, and those that only its abstract instances list.

use std::cmp::Reverse;
use std::sync::Arc;

use gimli::{AttributeValue, DwTag};
use rustc_hash::FxHashSet;

use super::builder::{FunctionBuilder, ParentScope, PendingVariable, Repetition, ScopeFacts};
use super::die_id::DieId;
use super::entry::{Entry, Role, Value};
use super::lists::{Lists, single_expression};
use super::log::Log;
use super::units::Die;
use super::walk::Walker;
use super::{lint, values};
use crate::format::dwarf::rules::START_SCOPE_OUT_OF_RANGE;
use crate::model::{Location, Pc, PcRange, Place, RangeSet, ScopeId, Variable};

impl<'f> Walker<'_, 'f> {
    pub(super) fn add_variable(
        &mut self,
        builder: &mut FunctionBuilder,
        nest: ParentScope,
        die: Die<'f>,
        tag: DwTag,
        entry: &Entry<'f>,
    ) {
        let described = self.origins.describe(die, tag, entry, &mut self.log);
        let is_parameter = Role::of(tag) == Role::Parameter;
        if self.want.lint {
            lint::variable_origin(builder, nest.scope, (die, &described), &mut self.origins, &mut self.log);
            if is_parameter {
                lint::parameter(builder, nest, die, &described, &mut self.log);
            }
        }
        let list = entry.location.filter(|&location| single_expression(location).is_none());
        // Clang moves static locals out of their blocks, and they may have any other location or none.
        let is_automatic = list.is_some() || matches!(described.place, Some(Place::Register(_) | Place::Frame(_)));
        let repetition = if nest.is_transparent || described.is_artificial {
            Repetition::Incidental
        } else if described.decl_line.is_some() && !(described.home.unit.root.is_flat && is_automatic) {
            Repetition::MayRepeat
        } else {
            Repetition::Sole
        };
        // gfortran calls a member of a namelist a declaration, and still gives its location.
        let is_here = !described.is_declaration || entry.location.is_some();
        let (true, Some(name)) = (is_here, described.name.clone()) else { return };
        let is_artificial = (self.want.declarations || self.want.values) && described.is_compilers_variable();
        let in_scope = match entry.start_scope {
            Some(start) => self.narrow(builder, nest.scope, die, start),
            None => builder.function[nest.scope].ranges.clone(),
        };
        let locations = match list {
            Some(list) => Lists::new(die, &mut self.log).locations(list, &in_scope, &mut self.buffers),
            None => everywhere(described.place, &in_scope),
        };
        let value = self
            .types
            .as_mut()
            .map(|types| values::variable((die, &described), &in_scope, nest.is_transparent, types, &mut self.log));
        builder.variables.push(PendingVariable {
            scope: nest.scope,
            variable: Variable {
                name,
                parameter: is_parameter,
                is_artificial,
                may_be_callees: false,
                storage: None,
                in_scope,
                locations,
                value,
            },
            die: die.id(),
            origin: entry.origin.map(|_| described.origin.id()),
            repetition,
        });
    }

    /// The part of `scope` that a `DW_AT_start_scope` leaves.
    fn narrow(&mut self, builder: &FunctionBuilder, scope: ScopeId, die: Die<'f>, start: Value<'f>) -> RangeSet {
        let whole = &builder.function[scope].ranges;
        self.log.spend(whole.ranges().len());
        let offset = match start {
            AttributeValue::Sdata(offset) => Some(offset as u64),
            _ => start.udata_value(),
        };
        if let Some(offset) = offset {
            let (Some(entry_pc), Some(span)) = (builder.facts[scope.index()].entry_pc, whole.span()) else {
                return RangeSet::default();
            };
            let start = Pc(entry_pc.0.saturating_add(offset));
            if start > span.end {
                let what =
                    format_args!("the variable starts {offset:#x} bytes after {entry_pc}, beyond its scope {whole}");
                self.log.report(&START_SCOPE_OUT_OF_RANGE, die.id(), what);
            }
            return whole.within(PcRange { start, end: span.end }).collect();
        }
        let Some(listed) = Lists::new(die, &mut self.log).range_set(start) else { return whole.clone() };
        if !listed.is_subset(whole) {
            let what =
                format_args!("the variable is in scope at {}, outside its scope {whole}", listed.difference(whole));
            self.log.report(&START_SCOPE_OUT_OF_RANGE, die.id(), what);
        }
        listed.intersection(whole)
    }

    /// Adds what the abstract instances list and the entries lack, and moves all variables into their scopes.
    pub(super) fn settle_variables(&mut self, builder: &mut FunctionBuilder) {
        infer_block_origins(builder);
        self.add_abstract_variables(builder);
        builder.variables.sort_by(|a, b| (a.scope, &a.variable.name).cmp(&(b.scope, &b.variable.name)));
        // gcc gives some parameters a second entry, most often without a location.
        builder.variables.dedup_by(|next, kept| {
            let is_same = next.origin.is_some()
                && (next.origin, next.scope) == (kept.origin, kept.scope)
                && next.variable.in_scope == kept.variable.in_scope;
            if is_same {
                add_locations(&mut kept.variable, &next.variable, &mut self.log);
            }
            is_same
        });
        let are_namesakes =
            |a: &PendingVariable, b: &PendingVariable| a.scope == b.scope && a.variable.name == b.variable.name;
        for namesakes in builder.variables.chunk_by_mut(are_namesakes).filter(|namesakes| namesakes.len() > 1) {
            if !self.log.spend(namesakes.iter().map(|pending| pending.variable.in_scope.ranges().len()).sum()) {
                break;
            }
            namesakes.sort_by_cached_key(|PendingVariable { variable, repetition, .. }| {
                // A compiler's leftover must not hide a variable that is really there.
                let is_real = *repetition == Repetition::Sole || !variable.locations.is_empty();
                (variable.in_scope.first(), Reverse(variable.in_scope.len()), is_real)
            });
            if self.want.lint {
                lint::namesakes(namesakes, &mut self.log);
            }
        }
        for same_scope in builder.variables.chunk_by(|a, b| a.scope == b.scope) {
            builder.function[same_scope[0].scope].variables.reserve_exact(same_scope.len());
        }
        for PendingVariable { scope, variable, .. } in builder.variables.drain(..) {
            builder.function[scope].variables.push(variable);
        }
    }

    fn add_abstract_variables(&mut self, builder: &mut FunctionBuilder) {
        let FunctionBuilder { function, facts, variables, .. } = builder;
        // Each abstract variable that has an entry, with the scope for which that entry speaks. One that was moved
        // out of its block speaks for the whole frame.
        let mut present: FxHashSet<(ScopeId, DieId)> = FxHashSet::default();
        let mut unlinked = FxHashSet::default();
        for pending in variables.iter() {
            let ScopeFacts { frame, origin: block, .. } = facts[pending.scope.index()];
            let Some(instance) = &facts[frame.index()].instance else { continue };
            match pending.origin.and_then(|origin| instance.index_of(origin)).map(|index| &instance.members[index]) {
                Some(member) => {
                    present.insert((if block == Some(member.block) { pending.scope } else { frame }, member.die))
                }
                None => unlinked.insert((pending.scope, pending.variable.name.clone())),
            };
        }
        for scope in function.scope_ids() {
            let ScopeFacts { frame, origin: Some(block), .. } = facts[scope.index()] else { continue };
            let Some(instance) = &facts[frame.index()].instance else { continue };
            let members = &instance.members[instance.indices_in(block)];
            if !self.log.spend(members.len()) {
                return;
            }
            for member in members {
                let has_entry = present.contains(&(scope, member.die))
                    || present.contains(&(frame, member.die))
                    || !unlinked.is_empty() && unlinked.contains(&(scope, member.name.clone()));
                if !has_entry {
                    let in_scope = function[scope].ranges.clone();
                    let locations = everywhere(member.place, &in_scope);
                    let variable = Variable {
                        parameter: member.is_parameter,
                        is_artificial: (self.want.declarations || self.want.values) && member.is_artificial,
                        locations,
                        value: member.value.clone(),
                        ..Variable::new(member.name.clone(), in_scope)
                    };
                    let (die, origin) = (member.die, Some(member.die));
                    variables.push(PendingVariable {
                        scope,
                        variable,
                        die,
                        origin,
                        repetition: Repetition::Incidental,
                    });
                }
            }
        }
        if self.want.lint {
            lint::exposed_variables(builder, &mut self.log);
        }
    }
}

/// Older compilers link a block's variables to their origins, but not the block itself.
fn infer_block_origins(FunctionBuilder { facts, variables, .. }: &mut FunctionBuilder) {
    for pending in variables.iter().filter(|pending| pending.repetition != Repetition::Incidental) {
        let ScopeFacts { frame, origin: None, .. } = facts[pending.scope.index()] else { continue };
        let Some(instance) = &facts[frame.index()].instance else { continue };
        let member = pending.origin.and_then(|origin| instance.index_of(origin));
        let block = member.map(|index| instance.members[index].block).filter(|&block| block != instance.root);
        facts[pending.scope.index()].origin = block;
    }
}

/// Gives `variable` the locations of `other` wherever it has none.
fn add_locations(variable: &mut Variable, other: &Variable, log: &mut Log) {
    if let (Some(value), Some(more)) = (&mut variable.value, &other.value) {
        Arc::make_mut(value).sources.extend_from_slice(&more.sources);
    }
    let known: RangeSet = variable.locations.iter().flat_map(|known| known.ranges.iter()).collect();
    if log.spend(known.ranges().len() * (1 + other.locations.len())) {
        let added = other.locations.iter().map(|more| Location { ranges: more.ranges.difference(&known), ..*more });
        variable.locations.extend(added.filter(|added| !added.ranges.is_empty()));
    }
}

fn everywhere(place: Option<Place>, in_scope: &RangeSet) -> Vec<Location> {
    match place {
        Some(place) if !in_scope.is_empty() => vec![Location { place, ranges: in_scope.clone() }],
        _ => Vec::new(),
    }
}
