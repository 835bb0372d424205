//! Reads the types of variables, from their own unit or from type units.

use std::sync::Arc;

use gimli::{AttributeValue, DebugTypeSignature, DwAt, Operation, constants as dw};
use rustc_hash::FxHashMap;

use super::entry::Value;
use super::log::Log;
use super::raw_entry::{MAX_LINKS, RawEntry, children, inherited, read, text};
use super::units::{Die, OpenedUnit, Unit};
use crate::model::{Encoding, Field, Name, StructType, ValueType};

/// Types can lead back to themselves, so what lies deeper than this is [`ValueType::Other`].
const MAX_DEPTH: usize = 8;
/// A pointer counts as this many levels, since it may lead to all the types of a library.
const POINTER_DEPTH: usize = 3;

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
            dw::DW_TAG_enumeration_type => {
                match (&*self.named_by(die, depth + 1, log), number(&entry, dw::DW_AT_byte_size)) {
                    (underlying @ ValueType::Base { .. }, _) => underlying.clone(),
                    (_, Some(bytes)) => ValueType::Base { encoding: Encoding::Unsigned, bytes },
                    (_, None) => ValueType::Other,
                }
            }
            dw::DW_TAG_array_type => self.array_type(die, depth, log),
            tag if tag.static_string().is_some_and(|name| name.ends_with("_type")) => ValueType::Other,
            _ => ValueType::Void,
        }
    }

    fn struct_type(&mut self, die: Die<'f>, entry: &RawEntry<'f>, depth: usize, log: &mut Log) -> ValueType {
        if is_declaration(entry) {
            return ValueType::Incomplete;
        }
        let mut fields = Vec::new();
        for (member, attributes) in children(die, log) {
            // A member that is only declared is static.
            if matches!(attributes.tag(), dw::DW_TAG_member | dw::DW_TAG_inheritance) && !is_declaration(&attributes) {
                let ty = self.named_by(member, depth + 1, log);
                let (bits, first_bit) = (number(&attributes, dw::DW_AT_bit_size), first_bit(member, &attributes, &ty));
                fields.push(Field { name: name_of(member, log).unwrap_or_default(), ty, first_bit, bits });
            }
        }
        let (is_union, bytes) = (entry.tag() == dw::DW_TAG_union_type, number(entry, dw::DW_AT_byte_size));
        ValueType::Struct(StructType { name: name_of(die, log), is_union, bytes, fields })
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
    let Some(bits_above) = number(entry, dw::DW_AT_bit_offset) else { return byte.checked_mul(8) };
    // The older form counts from the top of the word that holds the bit-field.
    let end_of_word = byte.checked_add(number(entry, dw::DW_AT_byte_size).or(ty.bytes())?)?.checked_mul(8)?;
    end_of_word.checked_sub(bits_above)?.checked_sub(number(entry, dw::DW_AT_bit_size)?)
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
