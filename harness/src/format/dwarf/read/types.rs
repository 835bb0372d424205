//! Reads the types of variables, from their own unit or from type units.

use std::sync::Arc;

use gimli::{AttributeValue, DebugTypeSignature, DwAt, Operation, constants as dw};
use rustc_hash::FxHashMap;

use super::entry::Value;
use super::log::Log;
use super::raw_entry::{MAX_LINKS, RawEntry, children, inherited, read, text};
use super::units::{Die, OpenedUnit, Unit};
use crate::model::{Encoding, Field, Name, StructType, ValueType, VariantsType};

/// Types can lead back to themselves, so what lies deeper than this is [`ValueType::Other`].
const MAX_DEPTH: usize = 12;
/// A pointer counts as this many levels, since it may lead to all the types of a library.
const POINTER_DEPTH: usize = 5;

/// Gives the entry of the type that a type unit has under this signature.
pub type FindType<'w, 'f> = &'w dyn Fn(DebugTypeSignature) -> Option<Die<'f>>;

pub struct Types<'w, 'f> {
    find: FindType<'w, 'f>,
    /// By the unit, the offset there and the depth. Offsets alone would clash, since type units may have their own section.
    known: FxHashMap<(*const OpenedUnit<'f>, usize, usize), Arc<ValueType>>,
}

impl<'w, 'f> Types<'w, 'f> {
    pub fn new(find: FindType<'w, 'f>) -> Self {
        Self { find, known: FxHashMap::default() }
    }

    /// The type that a variable's entry names.
    pub fn of_variable(&mut self, variable: Die<'f>, log: &mut Log) -> Arc<ValueType> {
        self.named_by(variable, 0, log)
    }

    /// The subrange of a variable whose type is an array of one dimension.
    pub fn subrange(&self, variable: Die<'f>, log: &mut Log) -> Option<(Die<'f>, RawEntry<'f>)> {
        let (holder, _, to) = inherited(variable, &[dw::DW_AT_type])?;
        let (array, _) = self.definition(self.follow(holder.unit, to)?)?;
        let [only] = <[_; 1]>::try_from(children(array, log)).ok()?;
        Some(only)
    }

    fn named_by(&mut self, die: Die<'f>, depth: usize, log: &mut Log) -> Arc<ValueType> {
        let named = inherited(die, &[dw::DW_AT_type]).and_then(|(holder, _, to)| self.follow(holder.unit, to));
        let Some(named) = named else { return Arc::new(ValueType::Void) };
        let key = (std::ptr::from_ref(&*named.unit), named.offset.0, depth);
        if let Some(known) = self.known.get(&key) {
            return known.clone();
        }
        let ty = Arc::new(self.describe(named, depth, log));
        self.known.insert(key, ty.clone());
        ty
    }

    fn follow(&self, unit: Unit<'f>, reference: Value<'f>) -> Option<Die<'f>> {
        match reference {
            AttributeValue::DebugTypesRef(signature) => (self.find)(signature),
            _ => unit.follow(reference),
        }
    }

    /// The entry behind any typedefs, qualifiers, and stubs that stand for a type unit.
    fn definition(&self, mut die: Die<'f>) -> Option<(Die<'f>, RawEntry<'f>)> {
        for _ in 0..MAX_LINKS {
            let entry = read(die)?;
            let link = match entry.tag() {
                dw::DW_TAG_typedef
                | dw::DW_TAG_const_type
                | dw::DW_TAG_volatile_type
                | dw::DW_TAG_restrict_type
                | dw::DW_TAG_atomic_type
                | dw::DW_TAG_immutable_type => entry.attr_value(dw::DW_AT_type)?,
                _ => match entry.attr_value(dw::DW_AT_signature) {
                    Some(signature) => signature,
                    None => return Some((die, entry)),
                },
            };
            die = self.follow(die.unit, link)?;
        }
        None
    }

    fn describe(&mut self, die: Die<'f>, depth: usize, log: &mut Log) -> ValueType {
        if depth > MAX_DEPTH || !log.spend(1) {
            return ValueType::Other;
        }
        let Some((die, entry)) = self.definition(die) else { return ValueType::Void };
        match entry.tag() {
            dw::DW_TAG_base_type => base_type(&entry),
            dw::DW_TAG_pointer_type | dw::DW_TAG_reference_type | dw::DW_TAG_rvalue_reference_type => {
                ValueType::Pointer {
                    is_reference: entry.tag() != dw::DW_TAG_pointer_type,
                    bytes: number(&entry, dw::DW_AT_byte_size).or(Some(die.unit.raw.header.address_size().into())),
                    target: self.named_by(die, depth + POINTER_DEPTH, log),
                }
            }
            dw::DW_TAG_structure_type | dw::DW_TAG_class_type | dw::DW_TAG_union_type => {
                self.struct_type(die, &entry, depth, log)
            }
            dw::DW_TAG_enumeration_type => self.enumeration(die, &entry, depth, log),
            dw::DW_TAG_array_type => self.array_type(die, depth, log),
            tag if tag.static_string().is_some_and(|name| name.ends_with("_type")) => ValueType::Other,
            _ => ValueType::Void,
        }
    }

    fn enumeration(&mut self, die: Die<'f>, entry: &RawEntry<'f>, depth: usize, log: &mut Log) -> ValueType {
        let mut enumerators = Vec::new();
        for (enumerator, attributes) in children(die, log) {
            if let Some(value) = signed_number(&attributes, dw::DW_AT_const_value) {
                enumerators.push((name_of(enumerator, log).unwrap_or_default(), value));
            }
        }
        // Before DWARF 3 it names no base type, and debuggers go by its enumerators.
        let is_signed = enumerators.iter().any(|(_, value)| *value < 0);
        let encoding = if is_signed { Encoding::Signed } else { Encoding::Unsigned };
        let base = match (self.named_by(die, depth + 1, log), number(entry, dw::DW_AT_byte_size)) {
            (base, _) if matches!(*base, ValueType::Base { .. }) => base,
            (_, Some(bytes)) => Arc::new(ValueType::Base { encoding, bytes }),
            (_, None) => return ValueType::Other,
        };
        ValueType::Enumeration { base, enumerators }
    }

    fn struct_type(&mut self, die: Die<'f>, entry: &RawEntry<'f>, depth: usize, log: &mut Log) -> ValueType {
        if is_declaration(entry) {
            return ValueType::Incomplete;
        }
        let (name, bytes, mut fields) = (name_of(die, log), number(entry, dw::DW_AT_byte_size), Vec::new());
        for (member, attributes) in children(die, log) {
            match attributes.tag() {
                // A member that is only declared is static.
                dw::DW_TAG_member | dw::DW_TAG_inheritance if !is_declaration(&attributes) => {
                    fields.push(self.field(member, &attributes, depth, log));
                }
                dw::DW_TAG_variant_part if fields.is_empty() => {
                    let (tag, variants) = self.variants(member, &attributes, depth, log);
                    return ValueType::Variants(VariantsType { name, bytes, tag, variants });
                }
                _ => {}
            }
        }
        ValueType::Struct(StructType { name, is_union: entry.tag() == dw::DW_TAG_union_type, bytes, fields })
    }

    fn field(&mut self, member: Die<'f>, attributes: &RawEntry<'f>, depth: usize, log: &mut Log) -> Field {
        let ty = self.named_by(member, depth + 1, log);
        let (bits, first_bit) = (number(attributes, dw::DW_AT_bit_size), first_bit(member, attributes, &ty));
        Field { name: name_of(member, log).unwrap_or_default(), ty, first_bit, bits }
    }

    fn variants(
        &mut self,
        part: Die<'f>,
        entry: &RawEntry<'f>,
        depth: usize,
        log: &mut Log,
    ) -> (Option<Field>, Vec<(Option<i128>, Field)>) {
        let tag = entry.attr_value(dw::DW_AT_discr).and_then(|to| part.unit.follow(to));
        let tag = tag.and_then(|member| Some(self.field(member, &read(member)?, depth, log)));
        let mut variants = Vec::new();
        for (variant, attributes) in children(part, log) {
            if attributes.tag() == dw::DW_TAG_variant
                && let [(member, member_attributes)] = &children(variant, log)[..]
            {
                variants.push((
                    signed_number(&attributes, dw::DW_AT_discr_value),
                    self.field(*member, member_attributes, depth, log),
                ));
            }
        }
        (tag, variants)
    }

    /// Several dimensions are arrays of arrays.
    fn array_type(&mut self, die: Die<'f>, depth: usize, log: &mut Log) -> ValueType {
        let mut dimensions = children(die, log);
        dimensions.retain(|(_, entry)| entry.tag() == dw::DW_TAG_subrange_type);
        if dimensions.is_empty() {
            return ValueType::Other;
        }
        let mut ty = self.named_by(die, depth + dimensions.len(), log);
        for (_, range) in dimensions.iter().take(MAX_DEPTH).rev() {
            let lowest = number(range, dw::DW_AT_lower_bound).unwrap_or(0);
            let from_bounds = || number(range, dw::DW_AT_upper_bound)?.checked_sub(lowest)?.checked_add(1);
            ty = Arc::new(ValueType::Array { element: ty, count: number(range, dw::DW_AT_count).or_else(from_bounds) });
        }
        Arc::unwrap_or_clone(ty)
    }
}

/// [`ValueType::Void`] if the entry is no base type.
pub fn base_type(entry: &RawEntry<'_>) -> ValueType {
    let encoding = match entry.attr_value(dw::DW_AT_encoding) {
        _ if entry.tag() != dw::DW_TAG_base_type => return ValueType::Void,
        Some(AttributeValue::Encoding(dw::DW_ATE_signed)) => Encoding::Signed,
        Some(AttributeValue::Encoding(dw::DW_ATE_unsigned)) => Encoding::Unsigned,
        Some(AttributeValue::Encoding(dw::DW_ATE_signed_char)) => Encoding::SignedChar,
        Some(AttributeValue::Encoding(dw::DW_ATE_unsigned_char)) => Encoding::UnsignedChar,
        Some(AttributeValue::Encoding(dw::DW_ATE_UTF)) => Encoding::Character,
        Some(AttributeValue::Encoding(dw::DW_ATE_boolean)) => Encoding::Boolean,
        Some(AttributeValue::Encoding(dw::DW_ATE_float)) => Encoding::Float,
        _ => Encoding::Unusual,
    };
    let from_bits = || Some(number(entry, dw::DW_AT_bit_size)?.div_ceil(8));
    ValueType::Base { encoding, bytes: number(entry, dw::DW_AT_byte_size).or_else(from_bits).unwrap_or(0) }
}

/// Where a member starts, on a little-endian machine.
fn first_bit(member: Die<'_>, entry: &RawEntry<'_>, ty: &ValueType) -> Option<u64> {
    if let Some(bit) = number(entry, dw::DW_AT_data_bit_offset) {
        return Some(bit);
    }
    let byte = match entry.attr(dw::DW_AT_data_member_location).map(|location| location.raw_value()) {
        None => 0,
        Some(location) => match location.exprloc_value() {
            None => location.udata_value()?,
            // DWARF 2 has only expressions, which add the offset to the struct's address.
            Some(gimli::Expression(mut rest)) => match Operation::parse(&mut rest, member.unit.raw.encoding()).ok()? {
                Operation::PlusConstant { value } | Operation::UnsignedConstant { value } if rest.is_empty() => value,
                _ => return None,
            },
        },
    };
    let Some(bits_above) = signed_number(entry, dw::DW_AT_bit_offset) else { return byte.checked_mul(8) };
    // The older form counts from the top of the word that holds the bit-field, and is negative for one that sticks out.
    let end_of_word = byte.checked_add(number(entry, dw::DW_AT_byte_size).or(ty.bytes())?)?.checked_mul(8)?;
    end_of_word.wrapping_sub(bits_above as u64).checked_sub(number(entry, dw::DW_AT_bit_size)?)
}

/// Only its lowest bits count, as many as its type has. One of 128 bits is a block.
fn signed_number(entry: &RawEntry<'_>, name: DwAt) -> Option<i128> {
    match entry.attr(name)?.raw_value() {
        AttributeValue::Sdata(number) => Some(number.into()),
        AttributeValue::Data16(number) => Some(number.cast_signed()),
        AttributeValue::Block(bytes) => Some(i128::from_le_bytes(bytes.slice().try_into().ok()?)),
        other => other.udata_value().map(i128::from),
    }
}

fn number(entry: &RawEntry<'_>, name: DwAt) -> Option<u64> {
    entry.attr(name)?.raw_value().udata_value()
}

fn is_declaration(entry: &RawEntry<'_>) -> bool {
    entry.attr_value(dw::DW_AT_declaration) == Some(AttributeValue::Flag(true))
}

fn name_of(die: Die<'_>, log: &mut Log) -> Option<Name> {
    let (holder, _, name) = inherited(die, &[dw::DW_AT_name])?;
    text(holder.unit, name, log)
}
