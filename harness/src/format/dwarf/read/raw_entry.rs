//! Entries with all their attributes. That is slow, so only the reading of values and types uses them.

use gimli::{DebuggingInformationEntry, DwAt, constants as dw};

use super::entry::Value;
use super::log::Log;
use super::sections::Slice;
use super::units::{Die, Unit};
use crate::model::Name;

/// Bounds chains of origins and of typedefs, which a damaged file may close into a circle.
pub const MAX_LINKS: usize = 16;

pub type RawEntry<'f> = DebuggingInformationEntry<Slice<'f>>;

pub fn read(die: Die<'_>) -> Option<RawEntry<'_>> {
    die.unit.raw.entry(die.offset).ok()
}

pub fn first_of<'f>(entry: &RawEntry<'f>, names: &[DwAt]) -> Option<(DwAt, Value<'f>)> {
    names.iter().find_map(|&name| Some((name, entry.attr_value(name)?)))
}

/// The first of the attributes that the entry has, or else takes from its origin or specification.
pub fn inherited<'f>(mut die: Die<'f>, names: &[DwAt]) -> Option<(Die<'f>, DwAt, Value<'f>)> {
    for _ in 0..MAX_LINKS {
        let entry = read(die)?;
        if let Some(attribute) = names.iter().find_map(|&name| entry.attr(name)) {
            return Some((die, attribute.name(), attribute.raw_value()));
        }
        die = die.unit.follow(first_of(&entry, &[dw::DW_AT_abstract_origin, dw::DW_AT_specification])?.1)?;
    }
    None
}

pub fn children<'f>(die: Die<'f>, log: &mut Log) -> Vec<(Die<'f>, RawEntry<'f>)> {
    let mut found = Vec::new();
    if let Ok(mut tree) = die.unit.raw.entries_tree(Some(die.offset))
        && let Ok(root) = tree.root()
    {
        let mut children = root.children();
        while let Ok(Some(child)) = children.next()
            && log.spend(1)
        {
            found.push((Die { offset: child.entry().offset(), ..die }, child.entry().clone()));
        }
    }
    found
}

pub fn text<'f>(unit: Unit<'f>, value: Value<'f>, log: &mut Log) -> Option<Name> {
    Some(String::from_utf8_lossy(unit.string(value, log).ok()?).into())
}
