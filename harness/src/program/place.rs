//! Gives instructions addresses, and gathers their tags into the true scope tree.

use std::sync::Arc;

use super::{Code, Instruction, Op, ProbeId, Role, Routine};
use crate::model::{Function, LineRow, Location, Name, Pc, PcRange, Place, RangeSet, Scope, ScopeTree, Variable};

/// Where one copy of a probe lies.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct ProbeSite {
    #[serde(skip)]
    pub probe: ProbeId,
    /// The physical function, as `--function` names it.
    pub function: Name,
    pub pc: Pc,
}

impl Code {
    /// Each routine's instructions' pcs, when the routines follow one another from `start`, each at an `alignment`.
    pub fn addresses(&self, mut start: Pc, alignment: u64, size: impl Fn(&Op) -> u64) -> Vec<Vec<PcRange>> {
        let place = |routine: &Routine| {
            let addresses = routine.addresses(Pc(start.0.next_multiple_of(alignment)), &size);
            start = addresses.last().map_or(start, |last| last.end);
            addresses
        };
        self.routines.iter().map(place).collect()
    }
}

impl Routine {
    /// Each instruction's pcs, when they follow one another from `start`. `size` may give 0.
    pub fn addresses(&self, start: Pc, mut size: impl FnMut(&Op) -> u64) -> Vec<PcRange> {
        let mut pc = start.0;
        let mut next = |op: &Op| {
            let start = pc;
            pc += if op.is_label() { 0 } else { size(op) };
            PcRange::new(start, pc)
        };
        self.instructions.iter().map(|instruction| next(&instruction.op)).collect()
    }

    /// The whole truth about this routine, given each instruction's pcs.
    ///
    /// Scopes and variables stand as in [`Routine::scopes`]. An empty body is a scope with no pcs,
    /// and a variable that no instruction follows is in scope nowhere.
    pub fn place(&self, addresses: &[PcRange]) -> Function {
        let mut scope_ranges = vec![Vec::new(); self.scopes.len()];
        let mut stretches: Vec<Vec<(PcRange, Option<Place>)>> = vec![Vec::new(); self.variables.len()];
        let mut lines: Vec<LineRow> = Vec::with_capacity(addresses.len());
        let placed = self.instructions.iter().zip(addresses.iter().copied()).filter(|(_, range)| !range.is_empty());
        let mut runs: Vec<(&Instruction, PcRange)> = Vec::with_capacity(addresses.len());
        for (instruction, range) in placed {
            match runs.last_mut() {
                Some((first, run))
                    if run.end == range.start
                        && first.scope == instruction.scope
                        && Arc::ptr_eq(&first.live, &instruction.live) =>
                {
                    run.end = range.end
                }
                _ => runs.push((instruction, range)),
            }
            match lines.last_mut() {
                Some(row) if row.range.end == range.start && row.position == instruction.position => {
                    row.range.end = range.end
                }
                _ => lines.push(LineRow { range, position: instruction.position.clone() }),
            }
        }
        for (instruction, range) in runs {
            for scope in self.ancestors(instruction.scope) {
                extend(&mut scope_ranges[scope.index()], range, ());
            }
            for binding in instruction.live.iter().filter(|binding| !binding.early) {
                if self[binding.variable].role != Role::Marker {
                    let place = binding.register.map(|register| Place::Register(register.0));
                    extend(&mut stretches[binding.variable.0], range, place);
                }
            }
        }
        lines.sort_by_key(|row| row.range);
        let scopes = self.scopes.iter().zip(&scope_ranges).map(|(scope, ranges)| Scope {
            parent: scope.parent,
            kind: scope.kind,
            name: scope.name.clone(),
            call: scope.call.clone(),
            ranges: pcs_of(ranges),
            variables: (scope.variables.iter())
                .map(|&id| variable(&self[id].name, self[id].role, &stretches[id.0]))
                .collect(),
            lines: None,
            declaration: None,
        });
        Function {
            container: None,
            symbol: None,
            alias: None,
            scopes: scopes.collect(),
            lines,
            frame: None,
            full_paths: None,
        }
    }

    /// The first pc of each probe.
    pub fn probe_sites<'a>(&'a self, addresses: &'a [PcRange]) -> impl Iterator<Item = ProbeSite> + 'a {
        self.instructions.iter().zip(addresses).filter_map(|(instruction, range)| match instruction.op {
            Op::Probe(probe) => Some(ProbeSite { probe, function: self.name().clone(), pc: range.start }),
            _ => None,
        })
    }
}

fn extend<T: PartialEq>(stretches: &mut Vec<(PcRange, T)>, range: PcRange, value: T) {
    match stretches.last_mut() {
        Some((last, same)) if last.end == range.start && *same == value => last.end = range.end,
        _ => stretches.push((range, value)),
    }
}

fn pcs_of<T>(stretches: &[(PcRange, T)]) -> RangeSet {
    stretches.iter().map(|(range, _)| *range).collect()
}

fn variable(name: &Name, role: Role, stretches: &[(PcRange, Option<Place>)]) -> Variable {
    let mut variable = Variable::new(name.clone(), pcs_of(stretches));
    variable.parameter = role == Role::Parameter;
    let located = stretches.iter().filter_map(|&(range, place)| Some(Location { ranges: range.into(), place: place? }));
    variable.locations = located.collect();
    variable.merge_locations();
    variable
}

/// The truth on a machine of no format, where each native instruction takes one pc.
pub fn neutral_tree(code: &Code) -> ScopeTree {
    let mut start = Pc(0);
    let place = |routine: &Routine| {
        let addresses = routine.addresses(start, |op| u64::from(!op.is_bookkeeping()));
        start = addresses.last().map_or(start, |range| range.end);
        routine.place(&addresses)
    };
    ScopeTree { functions: code.routines.iter().map(place).collect() }
}
