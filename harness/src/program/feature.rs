//! What a program may have that some language, or some version of the case format, lacks.

use strum::IntoStaticStr;

use super::{ScalarKind, ScalarType, Shape, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, IntoStaticStr)]
#[strum(serialize_all = "kebab-case")]
pub enum Feature {
    Struct,
    Pointer,
    /// A field or an element is set.
    PartAssignment,
    /// A block's first variable has the name of one around it.
    Hiding,
    /// More parameters than any machine passes in registers.
    StackArguments,
    TailCall,
    // Version 4 of the case format starts here.
    Bool,
    Char,
    Enum,
    Float,
    Int128,
    BitField,
    AlignedStruct,
    Class,
    Tuple,
    Array,
    /// An array is passed, returned or assigned whole.
    ArrayCopy,
    VariableLengthArray,
    Union,
    Variants,
    Option,
    /// A part or a pointee has parts.
    NestedType,
    CompoundResult,
    Reference,
    /// A variable's address is given to code that the optimiser cannot see.
    Escape,
    While,
    DoWhile,
    Switch,
    Fallthrough,
    Continue,
    Goto,
    Recursion,
}

impl Feature {
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// For a sentence such as "the case has …".
    pub fn description(self) -> &'static str {
        match self {
            Self::Pointer => "pointers",
            Self::PartAssignment => "assignments to fields or elements",
            Self::Int128 => "integers of 128 bits",
            Self::BitField => "bit-fields",
            Self::AlignedStruct => "over-aligned structs",
            Self::Class => "classes with bases",
            Self::Tuple => "tuples",
            Self::ArrayCopy => "arrays that are copied whole",
            Self::VariableLengthArray => "variable-length arrays",
            Self::Union => "unions",
            Self::Variants | Self::Option => "enums with data",
            Self::Reference => "references",
            Self::Escape => "addresses that escape",
            // Every language has the others, or their names say enough.
            _ => self.name(),
        }
    }

    pub fn needs_case_version_4(self) -> bool {
        self >= Self::Bool
    }

    pub fn of_scalar(ty: ScalarType) -> Option<Self> {
        match ty.kind {
            ScalarKind::Integer => (ty.bits == 128).then_some(Self::Int128),
            ScalarKind::Bool => Some(Self::Bool),
            ScalarKind::Char => Some(Self::Char),
            ScalarKind::Enum => Some(Self::Enum),
            ScalarKind::Float => Some(Self::Float),
        }
    }

    pub fn of_shape(shape: Shape) -> Self {
        match shape {
            Shape::Struct => Self::Struct,
            Shape::Aligned => Self::AlignedStruct,
            Shape::Class => Self::Class,
            Shape::Tuple => Self::Tuple,
            Shape::Array => Self::Array,
            Shape::VariableArray => Self::VariableLengthArray,
            Shape::Union(_) => Self::Union,
            Shape::Variants => Self::Variants,
            Shape::Option => Self::Option,
        }
    }

    /// Adds those of a type, and of the types inside it.
    pub(super) fn add_of_type(ty: &Type, found: &mut impl Extend<Self>) {
        ty.walk(&mut |inner| {
            found.extend(match inner {
                _ if *inner == Type::UNIT => None,
                Type::Scalar(scalar) => Self::of_scalar(*scalar),
                Type::BitField(..) => Some(Self::BitField),
                Type::Compound(shape, _) => Some(Self::of_shape(*shape)),
                Type::Pointer(_) => Some(Self::Pointer),
                Type::Reference(_) => Some(Self::Reference),
            });
            if inner.parts().iter().chain(inner.pointee()).any(|part| !part.parts().is_empty()) {
                found.extend([Self::NestedType]);
            }
        });
    }
}
