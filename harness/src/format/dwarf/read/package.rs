//! A `.dwp` file: split units under an index of their ids.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use elsa::sync::FrozenMap;
use gimli::{DebugTypeSignature, Dwarf, DwarfPackage, DwoId, Reader as _, Section as _, SectionId};

use super::abbreviations::Tables;
use super::sections::{Sections, Slice};
use super::units::{DebugFile, Die, table_extents};
use crate::bytes::ReadError;

/// The standard keeps a third of the index empty, so a search ends after a few slots.
const MAX_PROBES: u64 = 256;
/// How many times over the members may cover the section of units. In a sound package they do not overlap at all.
const MAX_COVER: usize = 16;

pub struct Package<'a> {
    raw: DwarfPackage<Slice<'a>>,
    /// Members that come from one `.dwo` file share a table.
    abbreviations: Arc<Tables<'a>>,
    /// By id.
    members: BTreeMap<u64, OnceLock<Option<Box<DebugFile<'a>>>>>,
    /// Those that were asked for, by signature.
    type_units: FrozenMap<u64, Box<Option<DebugFile<'a>>>>,
}

impl<'a> Package<'a> {
    pub fn new(sections: &Sections<'a>) -> Result<Self, ReadError> {
        let malformed = |cause: String| ReadError::Malformed { offset: 0, cause: format!("its index: {cause}") };
        let unreadable = |error: gimli::Error| malformed(error.to_string());
        let raw =
            DwarfPackage::load(|id| Ok(sections.get(id)), sections.get(SectionId::DebugMacro)).map_err(unreadable)?;
        let ids = listed_ids(sections.get(SectionId::DebugCuIndex), raw.cu_index.slot_count()).map_err(unreadable)?;
        let (section, no_parent) = (*raw.debug_abbrev.reader(), Dwarf::default());
        let (mut allowance, mut extents) = (raw.debug_info.reader().len().saturating_mul(MAX_COVER), Vec::new());
        for member in ids.iter().filter_map(|&id| raw.find_cu(DwoId(id), &no_parent).ok()?) {
            let left = allowance.checked_sub(member.debug_info.reader().len());
            allowance =
                left.ok_or_else(|| malformed(format!("the members overlap more than {MAX_COVER} times over")))?;
            extents.extend(table_extents(&member, section));
        }
        let members = ids.into_iter().map(|id| (id, OnceLock::new())).collect();
        Ok(Self { abbreviations: Arc::new(Tables::new(section, extents)), raw, members, type_units: FrozenMap::new() })
    }

    pub fn type_with(&self, signature: DebugTypeSignature) -> Option<Die<'_>> {
        let open = || Some(DebugFile::new(self.raw.find_tu(signature, &Dwarf::default()).ok()??));
        self.type_units.insert_with(signature.0, || Box::new(open())).as_ref()?.type_with(signature)
    }

    /// The member's units, and its sections together with those that it takes from `parent`.
    pub fn member(&self, id: DwoId, parent: &Dwarf<Slice<'a>>) -> Option<(&DebugFile<'a>, Dwarf<Slice<'a>>)> {
        let sections = |parent| self.raw.find_cu(id, parent).ok()?;
        let no_parent = Dwarf::default();
        let open = || Some(Box::new(DebugFile::with_tables(sections(&no_parent)?, self.abbreviations.clone())));
        Some((self.members.get(&id.0)?.get_or_init(open).as_deref()?, sections(parent)?))
    }
}

/// The ids to which the hash table leads within [`MAX_PROBES`]. gimli would search all of it for each of the others.
fn listed_ids(mut index: Slice<'_>, slot_count: u32) -> gimli::Result<Vec<u64>> {
    const HEADER_SIZE: usize = 16;
    index.skip(HEADER_SIZE.min(index.len()))?;
    let ids: Vec<u64> = (0..slot_count).map(|_| index.read_u64()).collect::<Result<_, _>>()?;
    let slot = |id| index.read_u32().map(|row| (row != 0).then_some(id));
    let slots: Vec<Option<u64>> = ids.into_iter().map(slot).collect::<Result<_, _>>()?;
    let is_reached = |&id: &u64| {
        let mask = u64::from(slot_count - 1);
        let (first, step) = (id & mask, id >> 32 & mask | 1);
        (0..MAX_PROBES).map_while(|probe| slots[((first + probe * step) & mask) as usize]).any(|found| found == id)
    };
    Ok(slots.iter().flatten().copied().filter(is_reached).collect())
}
