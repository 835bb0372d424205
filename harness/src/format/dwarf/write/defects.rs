//! Spoils a description in one way, so that a lint rule has something to find.

use gimli::constants::{self as dw, DwAt, DwTag};

use super::describe::Description;
use super::dialect::Defect;
use super::entries::{Entries, EntryId, Value};
use crate::model::{Pc, PcRange};

/// Gives `None` if the program has nothing that the defect could spoil.
pub fn apply(defect: Defect, description: &mut Description<'_>) -> Option<()> {
    let (entries, unit) = (&mut description.entries, description.units.last_mut()?);
    match defect {
        Defect::None => {}
        Defect::LineFileOutOfRange => {
            unit.files.get(1)?;
            unit.files.pop();
        }
        Defect::FunctionOutsideUnit => unit.ranges.last_mut()?.end.0 -= 1,
        Defect::AmbiguousVariable | Defect::RepeatedVariable => {
            // Without blocks, only their start scopes tell namesakes apart.
            for variable in entries.ids() {
                if remove(entries, variable, dw::DW_AT_start_scope).is_some() && defect == Defect::RepeatedVariable {
                    remove(entries, variable, dw::DW_AT_location);
                    entries[variable].add(dw::DW_AT_decl_line, Value::Constant(1));
                }
            }
        }
        Defect::OverlappingBlocks => spoil_last(dw::DW_TAG_lexical_block, Defect::OverlappingSiblings, entries)?,
        _ => spoil_last(dw::DW_TAG_inlined_subroutine, defect, entries)?,
    }
    Some(())
}

fn spoil_last(tag: DwTag, defect: Defect, entries: &mut Entries<'_>) -> Option<()> {
    let scope = entries.ids().rfind(|&id| entries[id].tag == tag)?;
    let parent = entries.ids().find(|&id| entries[id].children.contains(&scope))?;
    match defect {
        Defect::ChildOutsideParent => {
            let end = ranges(entries, parent)?.last()?.end;
            ranges(entries, scope)?.last_mut()?.end = Pc(end.0 + 1);
        }
        Defect::OverlappingSiblings => {
            let sibling = child(entries, parent, tag).filter(|&first| first != scope)?;
            ranges(entries, sibling)?.last_mut()?.end = Pc(ranges(entries, scope)?.first()?.start.0 + 1);
        }
        Defect::ReversedRange => {
            let range = ranges(entries, scope)?.last_mut()?;
            *range = PcRange { start: range.end, end: range.start };
        }
        Defect::MissingOrigin => remove(entries, scope, dw::DW_AT_abstract_origin)?,
        Defect::DanglingOrigin => *value(entries, scope, dw::DW_AT_abstract_origin)? = Value::BrokenReference,
        Defect::CyclicOrigin => {
            let origin = origin(entries, scope)?;
            remove(entries, origin, dw::DW_AT_name)?;
            entries[origin].add(dw::DW_AT_abstract_origin, Value::Reference(origin));
        }
        Defect::MissingCallLine => remove(entries, scope, dw::DW_AT_call_line)?,
        Defect::CallFileOutOfRange => *value(entries, scope, dw::DW_AT_call_file)? = Value::Constant(200),
        Defect::StartScopeOutOfRange => {
            let beyond = ranges(entries, scope)?.iter().map(|range| range.len()).sum::<u64>() + 0x100;
            *value(entries, child(entries, scope, dw::DW_TAG_variable)?, dw::DW_AT_start_scope)? =
                Value::Constant(beyond);
        }
        Defect::ForeignVariableOrigin => {
            let foreign = origin(entries, child(entries, parent, dw::DW_TAG_formal_parameter)?)?;
            let parameter = child(entries, scope, dw::DW_TAG_formal_parameter)?;
            *value(entries, parameter, dw::DW_AT_abstract_origin)? = Value::Reference(foreign);
        }
        Defect::ParameterInBlock => {
            child(entries, scope, dw::DW_TAG_formal_parameter)?;
            let (inside, covered) = (std::mem::take(&mut entries[scope].children), ranges(entries, scope)?.clone());
            let block = entries.add_child(scope, dw::DW_TAG_lexical_block);
            entries[block].add(dw::DW_AT_ranges, Value::Ranges(covered));
            entries[block].children = inside;
        }
        Defect::None
        | Defect::LineFileOutOfRange
        | Defect::FunctionOutsideUnit
        | Defect::AmbiguousVariable
        | Defect::RepeatedVariable
        | Defect::OverlappingBlocks => unreachable!("`apply` plants it"),
    }
    Some(())
}

fn child(entries: &Entries<'_>, parent: EntryId, tag: DwTag) -> Option<EntryId> {
    entries[parent].children.iter().copied().find(|&child| entries[child].tag == tag)
}

fn value<'e, 'a>(entries: &'e mut Entries<'a>, id: EntryId, name: DwAt) -> Option<&'e mut Value<'a>> {
    entries[id].attributes.iter_mut().find(|(found, _)| *found == name).map(|(_, value)| value)
}

fn remove(entries: &mut Entries<'_>, id: EntryId, name: DwAt) -> Option<()> {
    let index = entries[id].attributes.iter().position(|(found, _)| *found == name)?;
    entries[id].attributes.remove(index);
    Some(())
}

fn origin(entries: &mut Entries<'_>, id: EntryId) -> Option<EntryId> {
    match value(entries, id, dw::DW_AT_abstract_origin)? {
        Value::Reference(origin) => Some(*origin),
        _ => None,
    }
}

fn ranges<'e>(entries: &'e mut Entries<'_>, id: EntryId) -> Option<&'e mut Vec<PcRange>> {
    match value(entries, id, dw::DW_AT_ranges)? {
        Value::Ranges(ranges) => Some(ranges),
        _ => None,
    }
}
