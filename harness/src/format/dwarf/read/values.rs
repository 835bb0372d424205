//! Location expressions and call sites, which only the reading of values needs.

use std::sync::Arc;

use gimli::{AttributeValue, Operation, constants as dw};

use super::entry::Value;
use super::lists::{Lists, single_expression};
use super::log::Log;
use super::origin::InheritedAttributes;
use super::raw_entry::{RawEntry, children, first_of, inherited, read, text};
use super::sections::Slice;
use super::types::{Types, base_type};
use super::units::{Die, Unit};
use crate::model::{
    Argument, ArrayBound, CallSite, Callee, EntryId, Expression, Pc, PcRange, RangeSet, ValueDescription, ValueSource,
    ValueType,
};

pub fn is_call_site(tag: gimli::DwTag) -> bool {
    tag == dw::DW_TAG_call_site || tag == dw::DW_TAG_GNU_call_site
}

pub fn variable<'f>(
    (die, described): (Die<'f>, &InheritedAttributes<'f>),
    in_scope: &RangeSet,
    is_hoisted: bool,
    types: &mut Types<'_, 'f>,
    log: &mut Log,
) -> Arc<ValueDescription> {
    let (declaration, line) = (id_of(described.origin), described.decl_line.and_then(|line| line.try_into().ok()));
    let mut variable = ValueDescription { declaration, line, is_hoisted, ..description(die, in_scope, types, log) };
    if let ValueType::Array { count: None, .. } = *variable.ty {
        variable.bound = array_bound(die, in_scope, types, log);
    }
    Arc::new(variable)
}

fn description<'f>(die: Die<'f>, in_scope: &RangeSet, types: &mut Types<'_, 'f>, log: &mut Log) -> ValueDescription {
    let sources = match inherited(die, &[dw::DW_AT_location, dw::DW_AT_const_value]) {
        Some((holder, dw::DW_AT_location, location)) => sources(holder, location, in_scope, log),
        Some((_, _, value)) => vec![(None, ValueSource::Constant(constant(value)))],
        None => Vec::new(),
    };
    let (id, ty) = (id_of(die), types.of_variable(die, log));
    ValueDescription { id, declaration: id, line: None, ty, sources, is_hoisted: false, bound: None }
}

fn array_bound<'f>(
    array: Die<'f>,
    in_scope: &RangeSet,
    types: &mut Types<'_, 'f>,
    log: &mut Log,
) -> Option<ArrayBound> {
    let (subrange, entry) = types.subrange(array, log)?;
    let (name, value) = first_of(&entry, &[dw::DW_AT_count, dw::DW_AT_upper_bound])?;
    let (holder, is_computed) = match subrange.unit.follow(value) {
        Some(variable) => (description(variable, in_scope, types, log), false),
        None => {
            let sources =
                vec![(None, ValueSource::Expression(expression(subrange.unit, single_expression(value)?, log)))];
            (ValueDescription { sources, ..description(subrange, in_scope, types, log) }, true)
        }
    };
    Some(ArrayBound { holder: Box::new(holder), is_computed, is_upper: name == dw::DW_AT_upper_bound })
}

pub fn frame_base(function: Die<'_>, ranges: &RangeSet, log: &mut Log) -> Vec<(Option<PcRange>, ValueSource)> {
    let base = read(function).and_then(|entry| entry.attr_value(dw::DW_AT_frame_base));
    base.map_or_else(Vec::new, |base| sources(function, base, ranges, log))
}

/// Where an inlined call is entered. `first` is the start of the range that it lists first.
pub fn entry_pc(die: Die<'_>, first: Option<Pc>) -> Option<Pc> {
    let Some(value) = read(die)?.attr_value(dw::DW_AT_entry_pc) else { return first };
    match die.unit.dwarf.attr_address(&die.unit.raw, value).ok()? {
        Some(address) => Some(Pc(address)),
        None => Some(Pc(first?.0.wrapping_add(value.udata_value()?))),
    }
}

pub fn call_site<'f>(die: Die<'f>, log: &mut Log) -> Option<CallSite> {
    let (entry, unit) = (read(die)?, die.unit);
    let address = |die: Die<'f>, value| die.unit.dwarf.attr_address(&die.unit.raw, value).ok()?.map(Pc);
    let return_pc =
        address(die, first_of(&entry, &[dw::DW_AT_call_return_pc, dw::DW_AT_low_pc, dw::DW_AT_call_pc])?.1)?;
    let origin = first_of(&entry, &[dw::DW_AT_call_origin, dw::DW_AT_abstract_origin]);
    let callee = origin.and_then(|(_, origin)| unit.follow(origin)).and_then(|callee| {
        let start = read(callee)?.attr_value(dw::DW_AT_low_pc).and_then(|start| address(callee, start));
        start.map(Callee::At).or_else(|| {
            let names = [&[dw::DW_AT_linkage_name, dw::DW_AT_MIPS_linkage_name][..], &[dw::DW_AT_name]];
            let (holder, _, name) = names.into_iter().find_map(|names| inherited(callee, names))?;
            text(holder.unit, name, log).map(Callee::Symbol)
        })
    });
    let argument = |parameter: RawEntry<'f>| {
        let value = first_of(&parameter, &[dw::DW_AT_call_value, dw::DW_AT_GNU_call_site_value])?.1.exprloc_value()?;
        let argument = match parameter.attr_value(dw::DW_AT_location) {
            Some(location) => match Operation::parse(&mut single_expression(location)?, unit.raw.encoding()).ok()? {
                Operation::Register { register } => Argument::InRegister(register.0),
                _ => return None,
            },
            None => {
                let names = [dw::DW_AT_call_parameter, dw::DW_AT_abstract_origin];
                Argument::Removed(id_of(unit.follow(first_of(&parameter, &names)?.1)?))
            }
        };
        Some((argument, value.0))
    };
    let arguments: Vec<_> = children(die, log).into_iter().filter_map(|(_, child)| argument(child)).collect();
    let arguments = arguments.into_iter().map(|(argument, value)| (argument, expression(unit, value, log))).collect();
    let is_tail_call = first_of(&entry, &[dw::DW_AT_call_tail_call, dw::DW_AT_GNU_tail_call]).is_some();
    Some(CallSite { return_pc, is_tail_call, callee, arguments })
}

fn id_of(die: Die<'_>) -> EntryId {
    EntryId(die.unit.raw.header.offset().0 + die.offset.0)
}

/// Only `DW_FORM_sdata` says that it has a sign. gdb and lldb fill the other forms up with zeros. A form that holds no
/// number gives no bytes.
fn constant(value: Value<'_>) -> Vec<u8> {
    match value {
        AttributeValue::Block(bytes) => bytes.slice().into(),
        AttributeValue::Sdata(number) => i128::from(number).to_le_bytes().into(),
        AttributeValue::Data16(number) => number.to_le_bytes().into(),
        _ => value.udata_value().map_or_else(Vec::new, |number| u128::from(number).to_le_bytes().into()),
    }
}

fn sources<'f>(
    die: Die<'f>,
    location: Value<'f>,
    scope: &RangeSet,
    log: &mut Log,
) -> Vec<(Option<PcRange>, ValueSource)> {
    let listed: Vec<_> = match single_expression(location) {
        Some(bytes) => vec![(bytes, None)],
        None => Lists::new(die, log)
            .expressions(location, scope)
            .into_iter()
            .map(|(bytes, range)| (bytes, Some(range)))
            .collect(),
    };
    let source = |(bytes, range)| (range, ValueSource::Expression(expression(die.unit, bytes, log)));
    listed.into_iter().filter(|(bytes, _)| !bytes.is_empty()).map(source).collect()
}

fn expression<'f>(unit: Unit<'f>, bytes: Slice<'f>, log: &mut Log) -> Expression {
    let encoding = unit.raw.encoding();
    let (mut types, mut addresses, mut pending) = (Vec::new(), Vec::new(), vec![bytes]);
    while let Some(mut rest) = pending.pop() {
        while let Ok(operation) = Operation::parse(&mut rest, encoding)
            && log.spend(1)
        {
            match operation {
                Operation::Deref { base_type: offset, .. }
                | Operation::RegisterOffset { base_type: offset, .. }
                | Operation::TypedLiteral { base_type: offset, .. }
                | Operation::Convert { base_type: offset }
                | Operation::Reinterpret { base_type: offset } => {
                    if offset.0 != 0
                        && let Some(entry) = unit.follow(AttributeValue::UnitRef(offset)).and_then(read)
                    {
                        types.push((offset.0, base_type(&entry)));
                    }
                }
                Operation::AddressIndex { index } | Operation::ConstantIndex { index } => {
                    addresses.extend(unit.dwarf.address(&unit.raw, index).ok().map(|address| (index.0, address)));
                }
                Operation::EntryValue { expression } => pending.push(expression),
                _ => {}
            }
        }
    }
    Expression {
        bytes: bytes.slice().into(),
        version: encoding.version,
        is_dwarf64: encoding.format == gimli::Format::Dwarf64,
        address_bytes: encoding.address_size,
        unit: EntryId(unit.raw.header.offset().0),
        types,
        addresses,
    }
}
