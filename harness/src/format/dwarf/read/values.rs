//! Types, location expressions and call sites, which only the reading of values needs.

use gimli::{AttributeValue, DebuggingInformationEntry, DwAt, Operation, constants as dw};

use super::entry::Value;
use super::lists::{Lists, single_expression};
use super::log::Log;
use super::sections::Slice;
use super::units::{Die, Unit};
use crate::model::{
    Argument, CallSite, Callee, EntryId, Expression, Name, Pc, PcRange, RangeSet, ValueDescription, ValueSource,
    ValueType,
};

/// Bounds chains of origins and of types, which a damaged file may close into a circle.
const MAX_LINKS: usize = 16;

type RawEntry<'f> = DebuggingInformationEntry<Slice<'f>>;

pub fn is_call_site(tag: gimli::DwTag) -> bool {
    tag == dw::DW_TAG_call_site || tag == dw::DW_TAG_GNU_call_site
}

pub fn variable(die: Die<'_>, in_scope: &RangeSet, is_hoisted: bool, log: &mut Log) -> ValueDescription {
    let sources = match inherited(die, &[dw::DW_AT_location, dw::DW_AT_const_value]) {
        Some((holder, dw::DW_AT_location, location)) => sources(holder, location, in_scope, log),
        Some((_, _, value)) => constant(value).map(|bytes| (None, ValueSource::Constant(bytes))).into_iter().collect(),
        None => Vec::new(),
    };
    ValueDescription { id: id_of(die), ty: type_of(die, MAX_LINKS, log), sources, is_hoisted }
}

pub fn frame_base(function: Die<'_>, ranges: &RangeSet, log: &mut Log) -> Vec<(Option<PcRange>, ValueSource)> {
    let base = read(function).and_then(|entry| entry.attr_value(dw::DW_AT_frame_base));
    base.map_or_else(Vec::new, |base| sources(function, base, ranges, log))
}

pub fn call_site<'f>(die: Die<'f>, log: &mut Log) -> Option<CallSite> {
    let (entry, unit) = (read(die)?, die.unit);
    let address = |die: Die<'f>, value| die.unit.dwarf.attr_address(&die.unit.raw, value).ok()?.map(Pc);
    let return_pc = address(die, first_of(&entry, &[dw::DW_AT_call_return_pc, dw::DW_AT_low_pc])?.1)?;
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
    let arguments: Vec<_> = children(die, log).into_iter().filter_map(|child| argument(read(child)?)).collect();
    let arguments = arguments.into_iter().map(|(argument, value)| (argument, expression(unit, value, log))).collect();
    Some(CallSite { return_pc, callee, arguments })
}

fn id_of(die: Die<'_>) -> EntryId {
    EntryId(die.unit.raw.header.offset().0 + die.offset.0)
}

fn read(die: Die<'_>) -> Option<RawEntry<'_>> {
    die.unit.raw.entry(die.offset).ok()
}

fn first_of<'f>(entry: &RawEntry<'f>, names: &[DwAt]) -> Option<(DwAt, Value<'f>)> {
    names.iter().find_map(|&name| Some((name, entry.attr_value(name)?)))
}

/// The first of the attributes that the entry has, or else takes from its origin or specification.
fn inherited<'f>(mut die: Die<'f>, names: &[DwAt]) -> Option<(Die<'f>, DwAt, Value<'f>)> {
    for _ in 0..MAX_LINKS {
        let entry = read(die)?;
        if let Some(attribute) = names.iter().find_map(|&name| entry.attr(name)) {
            return Some((die, attribute.name(), attribute.raw_value()));
        }
        die = die.unit.follow(first_of(&entry, &[dw::DW_AT_abstract_origin, dw::DW_AT_specification])?.1)?;
    }
    None
}

fn children<'f>(die: Die<'f>, log: &mut Log) -> Vec<Die<'f>> {
    let mut found = Vec::new();
    if let Ok(mut tree) = die.unit.raw.entries_tree(Some(die.offset))
        && let Ok(root) = tree.root()
    {
        let mut children = root.children();
        while let Ok(Some(child)) = children.next()
            && log.spend(1)
        {
            found.push(Die { offset: child.entry().offset(), ..die });
        }
    }
    found
}

fn text<'f>(unit: Unit<'f>, value: Value<'f>, log: &mut Log) -> Option<Name> {
    Some(String::from_utf8_lossy(unit.string(value, log).ok()?).into())
}

/// Only `DW_FORM_sdata` says that it has a sign. gdb and lldb fill the other forms up with zeros.
fn constant(value: Value<'_>) -> Option<Vec<u8>> {
    Some(match value {
        AttributeValue::Block(bytes) => bytes.slice().into(),
        AttributeValue::Sdata(number) => i128::from(number).to_le_bytes().into(),
        _ => u128::from(value.udata_value()?).to_le_bytes().into(),
    })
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
                Operation::Deref { base_type, .. }
                | Operation::RegisterOffset { base_type, .. }
                | Operation::TypedLiteral { base_type, .. }
                | Operation::Convert { base_type }
                | Operation::Reinterpret { base_type } => {
                    let named = unit.follow(AttributeValue::UnitRef(base_type)).filter(|_| base_type.0 != 0);
                    types.extend(named.map(|die| (base_type.0, describe_type(die, 1, log))));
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
        unit: EntryId(unit.raw.header.offset().0),
        types,
        addresses,
    }
}

/// The type that an entry refers to.
fn type_of(die: Die<'_>, links: usize, log: &mut Log) -> ValueType {
    let named = inherited(die, &[dw::DW_AT_type]).and_then(|(holder, _, reference)| holder.unit.follow(reference));
    named.zip(links.checked_sub(1)).map_or(ValueType::Other, |(ty, links)| describe_type(ty, links, log))
}

fn describe_type(die: Die<'_>, links: usize, log: &mut Log) -> ValueType {
    /// Fields and pointees are integers, behind a few typedefs. Anything deeper is some library's.
    const INNER_LINKS: usize = 6;
    let Some(entry) = read(die).filter(|_| log.spend(1)) else { return ValueType::Other };
    let number = |entry: &RawEntry<'_>, name| usize::try_from(entry.attr_value(name)?.udata_value()?).ok();
    match entry.tag() {
        dw::DW_TAG_typedef | dw::DW_TAG_const_type | dw::DW_TAG_volatile_type => type_of(die, links, log),
        dw::DW_TAG_pointer_type | dw::DW_TAG_reference_type => ValueType::Pointer(type_of(die, links, log).into()),
        dw::DW_TAG_base_type => {
            let is_signed = match entry.attr_value(dw::DW_AT_encoding) {
                Some(AttributeValue::Encoding(dw::DW_ATE_signed | dw::DW_ATE_signed_char)) => true,
                Some(AttributeValue::Encoding(dw::DW_ATE_unsigned | dw::DW_ATE_unsigned_char)) => false,
                _ => return ValueType::Other,
            };
            let bytes = number(&entry, dw::DW_AT_byte_size).filter(|bytes| (1..=8).contains(bytes));
            bytes.map_or(ValueType::Other, |bytes| ValueType::Integer { bytes, is_signed })
        }
        dw::DW_TAG_structure_type if links > INNER_LINKS => {
            let members = children(die, log);
            let field = |member: Die<'_>| {
                let entry = read(member).filter(|entry| entry.tag() == dw::DW_TAG_member)?;
                let name = text(member.unit, entry.attr_value(dw::DW_AT_name)?, log)?;
                Some((name, number(&entry, dw::DW_AT_data_member_location)?, type_of(member, INNER_LINKS, log)))
            };
            ValueType::Struct(members.into_iter().filter_map(field).collect())
        }
        _ => ValueType::Other,
    }
}
