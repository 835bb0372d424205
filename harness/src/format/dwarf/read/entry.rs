//! The attributes of one entry that bear on scopes, still in their raw forms.

use gimli::{Abbreviation, Attribute, AttributeSpecification, AttributeValue, DwTag, EntriesRaw, constants::*};

use super::sections::Slice;

pub type Value<'a> = AttributeValue<Slice<'a>, usize>;

/// Attributes of some forms take no bytes, so without a limit an entry of one byte could take any time to read.
const MAX_ATTRIBUTES: usize = 256;

/// Why an entry cannot be read.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum EntryError {
    #[error("an entry has more than the limit of {MAX_ATTRIBUTES} attributes")]
    TooManyAttributes,
    #[error(transparent)]
    Unreadable(#[from] gimli::Error),
}

pub fn attributes(abbreviation: &Abbreviation) -> Result<&[AttributeSpecification], EntryError> {
    let all = abbreviation.attributes();
    if all.len() <= MAX_ATTRIBUTES { Ok(all) } else { Err(EntryError::TooManyAttributes) }
}

/// Whether its entries say where their code is.
pub fn has_code(abbreviation: &Abbreviation) -> bool {
    abbreviation.attributes().iter().any(|spec| [DW_AT_low_pc, DW_AT_ranges].contains(&spec.name()))
}

/// What an entry's tag means for the scope tree.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Subprogram,
    InlinedCall,
    Block,
    Variable,
    Parameter,
    /// Groups variables without being a scope.
    Pack,
    /// A namespace or type, which qualifies the names inside it.
    Container,
    Other,
}

impl Role {
    pub fn of(tag: DwTag) -> Self {
        match tag {
            gimli::DW_TAG_subprogram => Self::Subprogram,
            gimli::DW_TAG_inlined_subroutine => Self::InlinedCall,
            gimli::DW_TAG_lexical_block
            | gimli::DW_TAG_try_block
            | gimli::DW_TAG_catch_block
            | gimli::DW_TAG_with_stmt => Self::Block,
            gimli::DW_TAG_variable | gimli::DW_TAG_constant => Self::Variable,
            gimli::DW_TAG_formal_parameter => Self::Parameter,
            gimli::DW_TAG_GNU_formal_parameter_pack | gimli::DW_TAG_common_block => Self::Pack,
            _ if CONTAINERS.contains(&tag) => Self::Container,
            _ => Self::Other,
        }
    }

    pub fn is_variable(self) -> bool {
        matches!(self, Self::Variable | Self::Parameter)
    }
}

const CONTAINERS: [DwTag; 7] = [
    DW_TAG_namespace,
    DW_TAG_module,
    DW_TAG_structure_type,
    DW_TAG_class_type,
    DW_TAG_union_type,
    DW_TAG_enumeration_type,
    DW_TAG_interface_type,
];

/// Passes over the attributes that follow an abbreviation code.
pub fn skip(entries: &mut EntriesRaw<'_, Slice<'_>>, abbreviation: &Abbreviation) -> Result<(), EntryError> {
    // gimli adds the next attribute's size to a block's length unchecked, so each block ends a run.
    let ends_run =
        |spec: &AttributeSpecification| [DW_FORM_exprloc, DW_FORM_block, DW_FORM_indirect].contains(&spec.form());
    Ok(attributes(abbreviation)?.split_inclusive(ends_run).try_for_each(|run| entries.skip_attributes(run))?)
}

#[derive(Default)]
pub struct Entry<'a> {
    pub name: Option<Value<'a>>,
    pub linkage_name: Option<Value<'a>>,
    pub origin: Option<Value<'a>>,
    pub specification: Option<Value<'a>>,
    pub low_pc: Option<Value<'a>>,
    pub high_pc: Option<Value<'a>>,
    pub ranges: Option<Value<'a>>,
    pub location: Option<Value<'a>>,
    pub start_scope: Option<Value<'a>>,
    pub call_file: Option<u64>,
    pub call_line: Option<u64>,
    pub call_column: Option<u64>,
    pub decl_file: Option<u64>,
    pub decl_line: Option<u64>,
    pub has_constant: bool,
    pub is_declaration: bool,
    pub is_artificial: bool,
    pub is_virtual: bool,
}

impl<'a> Entry<'a> {
    /// Reads the attributes that follow an abbreviation code.
    pub fn read(
        &mut self,
        entries: &mut EntriesRaw<'_, Slice<'a>>,
        abbreviation: &Abbreviation,
    ) -> Result<(), EntryError> {
        for &spec in attributes(abbreviation)? {
            self.take(&entries.read_attribute_inline(spec)?);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn take(&mut self, attribute: &Attribute<Slice<'a>>) {
        let value = || Some(attribute.raw_value());
        let is_set = || attribute.raw_value() != AttributeValue::Flag(false);
        match attribute.name() {
            gimli::DW_AT_name => self.name = value(),
            gimli::DW_AT_linkage_name | gimli::DW_AT_MIPS_linkage_name => self.linkage_name = value(),
            gimli::DW_AT_abstract_origin => self.origin = value(),
            gimli::DW_AT_specification => self.specification = value(),
            gimli::DW_AT_low_pc => self.low_pc = value(),
            gimli::DW_AT_high_pc => self.high_pc = value(),
            gimli::DW_AT_ranges => self.ranges = value(),
            gimli::DW_AT_location => self.location = value(),
            gimli::DW_AT_start_scope => {
                // gimli takes these two forms for section offsets, but in this attribute they are constants.
                self.start_scope = match (attribute.form(), attribute.raw_value()) {
                    (gimli::DW_FORM_data4 | gimli::DW_FORM_data8, AttributeValue::SecOffset(offset)) => {
                        Some(AttributeValue::Udata(offset as u64))
                    }
                    _ => value(),
                }
            }
            gimli::DW_AT_call_file => self.call_file = attribute.udata_value(),
            gimli::DW_AT_call_line => self.call_line = attribute.udata_value(),
            gimli::DW_AT_call_column => self.call_column = attribute.udata_value(),
            gimli::DW_AT_decl_file => self.decl_file = attribute.udata_value(),
            gimli::DW_AT_decl_line => self.decl_line = attribute.udata_value(),
            gimli::DW_AT_const_value => self.has_constant = true,
            gimli::DW_AT_declaration => self.is_declaration = is_set(),
            gimli::DW_AT_artificial | gimli::DW_AT_trampoline => self.is_artificial = is_set(),
            gimli::DW_AT_virtuality => self.is_virtual = attribute.udata_value() != Some(0),
            _ => {}
        }
    }

    pub fn has_range_attributes(&self) -> bool {
        self.low_pc.is_some() || self.ranges.is_some()
    }

    /// The entry from which this one takes what it does not say itself.
    pub fn link(&self) -> Option<Value<'a>> {
        self.origin.or(self.specification)
    }
}
