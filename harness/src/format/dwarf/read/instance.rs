//! Abstract instances: the blocks and variables that every copy of a function has in common.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::die_id::DieId;
use super::entry::{self, Role};
use super::log::Log;
use super::origin::Origins;
use super::types::Types;
use super::units::Die;
use super::values;
use crate::model::{Name, Place, RangeSet, ValueDescription};

pub struct Instance {
    /// The subprogram's entry.
    pub root: DieId,
    /// Sorted by block.
    pub members: Vec<Member>,
    /// The block or subprogram around each block.
    parents: FxHashMap<DieId, DieId>,
    shadowing: OnceCell<Vec<(usize, usize)>>,
    /// Indices into `members`, sorted by entry.
    by_die: Vec<(DieId, usize)>,
    /// The entry after the last one inside.
    end: DieId,
}

/// An abstract variable.
pub struct Member {
    pub die: DieId,
    /// The block, or the subprogram, in which it stands.
    pub block: DieId,
    pub name: Name,
    pub is_parameter: bool,
    pub is_artificial: bool,
    pub place: Option<Place>,
    /// Only where values were asked for.
    pub value: Option<Arc<ValueDescription>>,
}

impl Instance {
    /// Reads as much as it can. The part that holds the instance reports the rest.
    fn read<'f>(root: Die<'f>, origins: &mut Origins<'f>, types: &mut Option<Types<'_, 'f>>, log: &mut Log) -> Self {
        let mut members = Vec::new();
        let mut parents: FxHashMap<DieId, DieId> = FxHashMap::default();
        // For each open entry, the block that its children belong to, if they belong to the function at all.
        let mut open: Vec<Option<DieId>> = Vec::new();
        let mut end = root;
        if let Ok(mut entries) = root.unit.entries(Some(root.offset)) {
            while let Ok(abbreviation) = entries.read_abbreviation()
                && log.spend(1)
            {
                let die = end;
                if let Some(abbreviation) = abbreviation {
                    let skipped = entry::skip(&mut entries, abbreviation);
                    if !log.spend_bytes(entries.next_offset().0 - die.offset.0) || skipped.is_err() {
                        break;
                    }
                    let role = Role::of(abbreviation.tag());
                    let inner = match (open.last().copied(), role) {
                        (None, _) => Some(die.id()),
                        (Some(Some(block)), Role::Block) => {
                            parents.insert(die.id(), block);
                            Some(die.id())
                        }
                        (Some(block), Role::Pack) => block,
                        (Some(Some(block)), Role::Variable | Role::Parameter) => {
                            members.extend(Member::read(die, block, role, origins, types, log));
                            None
                        }
                        _ => None,
                    };
                    if abbreviation.has_children() {
                        open.push(inner);
                    }
                } else {
                    open.pop();
                }
                end.offset = entries.next_offset();
                if open.is_empty() {
                    break;
                }
            }
        }
        members.sort_by_key(|member| member.block);
        let mut by_die: Vec<_> = members.iter().enumerate().map(|(index, member)| (member.die, index)).collect();
        by_die.sort_unstable();
        Self { root: root.id(), members, by_die, parents, shadowing: OnceCell::new(), end: end.id() }
    }

    /// Pairs of indices into `members`: a variable, and the one in a block around it that it shadows.
    pub fn shadowing(&self, log: &mut Log) -> &[(usize, usize)] {
        self.shadowing.get_or_init(|| find_shadowing(&self.members, &self.parents, log))
    }

    /// Whether the entry lies anywhere inside the subprogram's.
    pub fn holds(&self, die: DieId) -> bool {
        (self.root..self.end).contains(&die)
    }

    pub fn index_of(&self, die: DieId) -> Option<usize> {
        self.by_die.binary_search_by_key(&die, |&(die, _)| die).ok().map(|found| self.by_die[found].1)
    }

    pub fn indices_in(&self, block: DieId) -> Range<usize> {
        self.members.partition_point(|member| member.block < block)
            ..self.members.partition_point(|member| member.block <= block)
    }
}

impl Member {
    fn read<'f>(
        die: Die<'f>,
        block: DieId,
        role: Role,
        origins: &mut Origins<'f>,
        types: &mut Option<Types<'_, 'f>>,
        log: &mut Log,
    ) -> Option<Self> {
        let described = origins.lookup(die, log).filter(|described| !described.is_declaration)?;
        // A register or a frame slot is that of one copy of the function.
        let place = described.place.filter(|place| !matches!(place, Place::Register(_) | Place::Frame(_)));
        let mut value =
            types.as_mut().map(|types| values::variable((die, &described), &RangeSet::default(), false, types, log));
        if let (Some(value), None) = (&mut value, place) {
            Arc::make_mut(value).sources.clear();
        }
        Some(Self {
            die: described.origin.id(),
            block,
            name: described.name.clone()?,
            is_parameter: role == Role::Parameter,
            is_artificial: described.is_compilers_variable(),
            place,
            value,
        })
    }
}

fn find_shadowing(members: &[Member], parents: &FxHashMap<DieId, DieId>, log: &mut Log) -> Vec<(usize, usize)> {
    if parents.is_empty() {
        return Vec::new();
    }
    let by_name: FxHashMap<(DieId, &Name), usize> =
        members.iter().enumerate().map(|(index, member)| ((member.block, &member.name), index)).collect();
    let shadowed = |(inner, member): (usize, &Member)| {
        let outward = std::iter::successors(parents.get(&member.block), |block| parents.get(block));
        let outer = outward.take_while(|_| log.spend(1)).find_map(|&block| by_name.get(&(block, &member.name)))?;
        Some((inner, *outer))
    };
    members.iter().enumerate().filter_map(shadowed).collect()
}

/// The instances that one unit has used so far.
#[derive(Default)]
pub struct Instances(FxHashMap<DieId, Rc<Instance>>);

impl Instances {
    pub fn get<'f>(
        &mut self,
        root: Die<'f>,
        origins: &mut Origins<'f>,
        types: &mut Option<Types<'_, 'f>>,
        log: &mut Log,
    ) -> Rc<Instance> {
        self.0.entry(root.id()).or_insert_with(|| Rc::new(Instance::read(root, origins, types, log))).clone()
    }
}
