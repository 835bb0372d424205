//! The type of a variable, as debug information or a program's source gives it.

use std::sync::Arc;

use strum::{Display, EnumString};

use super::Name;

/// A type without its typedefs and qualifiers.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ValueType {
    Base {
        encoding: Encoding,
        bytes: u64,
    },
    /// With the base type that holds it.
    Enumeration {
        base: Arc<Self>,
        enumerators: Vec<(Name, i128)>,
    },
    Struct(StructType),
    Variants(VariantsType),
    Array {
        element: Arc<Self>,
        count: Option<u64>,
    },
    Pointer {
        is_reference: bool,
        bytes: Option<u64>,
        target: Arc<Self>,
    },
    /// The file gives none, or refers to something that is no type.
    Void,
    /// The file says that it leaves the details out.
    Incomplete,
    /// One that scopesmith does not take apart, such as a function's, or one that nests too deeply.
    Other,
}

/// What the bits of a base type mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Display, EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum Encoding {
    Signed,
    Unsigned,
    SignedChar,
    UnsignedChar,
    /// A code of Unicode. Of a true type, any character: C leaves the sign to the machine.
    Character,
    Boolean,
    Float,
    /// Any other, such as a decimal or a complex number's.
    Unusual,
}

/// Also a class or a union.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct StructType {
    pub name: Option<Name>,
    pub is_union: bool,
    pub bytes: Option<u64>,
    pub fields: Vec<Field>,
}

/// An enum with data.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct VariantsType {
    pub name: Option<Name>,
    pub bytes: Option<u64>,
    /// The number that tells the variants apart. It may lie in bits that a variant's data leaves unused.
    pub tag: Option<Field>,
    /// Each with its tag. One without stands for all other tags. Its field is a struct of what it holds.
    pub variants: Vec<(Option<i128>, Field)>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Field {
    /// Empty for a base class.
    pub name: Name,
    pub ty: Arc<ValueType>,
    /// From the start of the struct. Source code does not say, and a damaged file may not.
    pub first_bit: Option<u64>,
    /// Only for a bit-field.
    pub bits: Option<u64>,
}

impl Encoding {
    pub fn is_signed(self) -> bool {
        matches!(self, Self::Signed | Self::SignedChar)
    }

    pub fn is_integer(self) -> bool {
        self.is_signed() || matches!(self, Self::Unsigned | Self::UnsignedChar | Self::Character)
    }
}

impl ValueType {
    /// That of a base type or an enumeration.
    pub fn encoding(&self) -> Option<Encoding> {
        match self {
            Self::Base { encoding, .. } => Some(*encoding),
            Self::Enumeration { base, .. } => base.encoding(),
            _ => None,
        }
    }

    /// Its size, as far as it is stated.
    pub fn bytes(&self) -> Option<u64> {
        match self {
            Self::Base { bytes, .. } => Some(*bytes),
            Self::Enumeration { base, .. } => base.bytes(),
            Self::Struct(StructType { bytes, .. })
            | Self::Variants(VariantsType { bytes, .. })
            | Self::Pointer { bytes, .. } => *bytes,
            Self::Array { element, count } => element.bytes()?.checked_mul((*count)?),
            Self::Void | Self::Incomplete | Self::Other => None,
        }
    }
}

impl Field {
    pub fn size_in_bits(&self) -> Option<u64> {
        self.bits.or_else(|| self.ty.bytes()?.checked_mul(8))
    }
}
