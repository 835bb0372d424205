//! Spoils a description in one way, so that a lint rule has something to find.

use gimli::constants::{self as dw, DwAt, DwTag};

use super::describe::Description;
use super::entries::{Entries, EntryId, Value};
use crate::model::{Pc, PcRange};

/// Gives `None` if the program has nothing that the defect could spoil.
pub fn apply(defect: &str, description: &mut Description<'_>) -> Option<()> {
    let (entries, unit) = (&mut description.entries, description.units.last_mut()?);
    match defect {
        "none" => {}
        "line-file-out-of-range" => {
            unit.files.get(1)?;
            unit.files.pop();
        }
        "function-outside-unit" => unit.ranges.last_mut()?.end.0 -= 1,
        "ambiguous-variable" | "repeated-variable" => {
            // Without blocks, only their start scopes tell namesakes apart.
            for variable in entries.ids() {
                if remove(entries, variable, dw::DW_AT_start_scope).is_some() && defect == "repeated-variable" {
                    remove(entries, variable, dw::DW_AT_location);
                    entries[variable].add(dw::DW_AT_decl_line, Value::Constant(1));
                }
            }
        }
        "overlapping-blocks" => spoil_last(dw::DW_TAG_lexical_block, "overlapping-siblings", entries)?,
        _ => spoil_last(dw::DW_TAG_inlined_subroutine, defect, entries)?,
    }
    Some(())
}

fn spoil_last(tag: DwTag, defect: &str, entries: &mut Entries<'_>) -> Option<()> {
    let scope = entries.ids().rfind(|&id| entries[id].tag == tag)?;
    let parent = entries.ids().find(|&id| entries[id].children.contains(&scope))?;
    match defect {
        "child-outside-parent" => {
            let end = ranges(entries, parent)?.last()?.end;
            ranges(entries, scope)?.last_mut()?.end = Pc(end.0 + 1);
        }
        "overlapping-siblings" => {
            let sibling = child(entries, parent, tag).filter(|&first| first != scope)?;
            ranges(entries, sibling)?.last_mut()?.end = Pc(ranges(entries, scope)?.first()?.start.0 + 1);
        }
        "reversed-range" => {
            let range = ranges(entries, scope)?.last_mut()?;
            *range = PcRange { start: range.end, end: range.start };
        }
        "missing-origin" => remove(entries, scope, dw::DW_AT_abstract_origin)?,
        "dangling-origin" => *value(entries, scope, dw::DW_AT_abstract_origin)? = Value::BrokenReference,
        "cyclic-origin" => {
            let origin = origin(entries, scope)?;
            remove(entries, origin, dw::DW_AT_name)?;
            entries[origin].add(dw::DW_AT_abstract_origin, Value::Reference(origin));
        }
        "missing-call-line" => remove(entries, scope, dw::DW_AT_call_line)?,
        "call-file-out-of-range" => *value(entries, scope, dw::DW_AT_call_file)? = Value::Constant(200),
        "start-scope-out-of-range" => {
            let beyond = ranges(entries, scope)?.iter().map(|range| range.len()).sum::<u64>() + 0x100;
            *value(entries, child(entries, scope, dw::DW_TAG_variable)?, dw::DW_AT_start_scope)? =
                Value::Constant(beyond);
        }
        "foreign-variable-origin" => {
            let foreign = origin(entries, child(entries, parent, dw::DW_TAG_formal_parameter)?)?;
            let own = child(entries, scope, dw::DW_TAG_formal_parameter)?;
            *value(entries, own, dw::DW_AT_abstract_origin)? = Value::Reference(foreign);
        }
        "parameter-in-block" => {
            child(entries, scope, dw::DW_TAG_formal_parameter)?;
            let (inside, covered) = (std::mem::take(&mut entries[scope].children), ranges(entries, scope)?.clone());
            let block = entries.add_child(scope, dw::DW_TAG_lexical_block);
            entries[block].add(dw::DW_AT_ranges, Value::Ranges(covered));
            entries[block].children = inside;
        }
        _ => unreachable!("every defect is listed"),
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
