//! The types of a program's variables. Two with the same shape and the same parts are one type.

use std::fmt;

use super::ScalarType;

/// Bounds what a short case can ask of the interpreter.
pub const MAX_SCALARS: usize = 256;
/// A variable-length array has from 1 to this many elements. It is a power of two.
pub const MAX_VARIABLE_LENGTH: usize = 8;
/// The alignment of an [`Shape::Aligned`] struct, and so its size.
pub const WIDE_ALIGNMENT: u64 = 64;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Scalar(ScalarType),
    /// With its width. Only a field has such a type, and it reads as the scalar.
    BitField(ScalarType, u32),
    Compound(Shape, Vec<Self>),
    Pointer(Box<Self>),
    /// A pointer through which nothing is changed.
    Reference(Box<Self>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Struct,
    /// A struct of up to four scalars that asks for more alignment than the stack has.
    Aligned,
    /// The classes that it starts with are its bases.
    Class,
    Tuple,
    /// One part for each element.
    Array,
    /// One part for all its elements.
    VariableArray,
    /// With the only member that is ever used, so that no other can be read.
    Union(usize),
    /// An enum with data. Each part is what one variant holds, or else [`Type::UNIT`].
    Variants,
    /// The same, as the standard library has it: the parts are `UNIT` and one more.
    Option,
}

impl Shape {
    /// As case text has it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Struct => "struct",
            Self::Aligned => "aligned",
            Self::Class => "class",
            Self::Tuple => "tuple",
            Self::Array => "array",
            Self::VariableArray => "vla",
            Self::Union(_) => "union",
            Self::Variants => "variants",
            Self::Option => "option",
        }
    }

    pub fn has_fields(self) -> bool {
        matches!(self, Self::Struct | Self::Aligned | Self::Class | Self::Tuple | Self::Union(_))
    }

    pub fn has_elements(self) -> bool {
        matches!(self, Self::Array | Self::VariableArray)
    }

    pub fn has_variants(self) -> bool {
        matches!(self, Self::Variants | Self::Option)
    }
}

impl Type {
    pub const I32: Self = Self::Scalar(ScalarType::I32);
    pub const UNIT: Self = Self::Compound(Shape::Tuple, Vec::new());

    pub fn as_scalar(&self) -> Option<ScalarType> {
        if let Self::Scalar(scalar) = self { Some(*scalar) } else { None }
    }

    pub fn shape(&self) -> Option<Shape> {
        if let Self::Compound(shape, _) = self { Some(*shape) } else { None }
    }

    pub fn parts(&self) -> &[Self] {
        if let Self::Compound(_, parts) = self { parts } else { &[] }
    }

    pub fn pointee(&self) -> Option<&Self> {
        if let Self::Pointer(pointee) | Self::Reference(pointee) = self { Some(pointee) } else { None }
    }

    /// The type of the value that a part of this type gives.
    pub fn as_read(&self) -> Self {
        if let Self::BitField(scalar, _) = self { Self::Scalar(*scalar) } else { self.clone() }
    }

    /// Its direct bases, if it is a class.
    pub fn bases(&self) -> &[Self] {
        let is_class = |ty: &Self| ty.shape() == Some(Shape::Class);
        let count = self.parts().iter().take_while(|part| is_class(self) && is_class(part)).count();
        &self.parts()[..count]
    }

    /// Whether a variable of it can be given another's value, be passed, be returned and be a part.
    pub fn is_copyable(&self) -> bool {
        self.pointee().is_none() && self.shape() != Some(Shape::VariableArray) && !matches!(self, Self::BitField(..))
    }

    pub fn scalar_count(&self) -> usize {
        if let Self::Compound(_, parts) = self { parts.iter().map(Self::scalar_count).sum() } else { 1 }
    }

    /// Visits it, then every type inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        for inner in self.parts().iter().chain(self.pointee()) {
            inner.walk(visit);
        }
    }

    /// Visits every type inside it, then it.
    pub fn rewrite(&mut self, visit: &mut impl FnMut(&mut Self)) {
        match self {
            Self::Compound(_, parts) => {
                for part in parts.iter_mut() {
                    part.rewrite(visit);
                }
            }
            Self::Pointer(pointee) | Self::Reference(pointee) => pointee.rewrite(visit),
            Self::Scalar(_) | Self::BitField(..) => {}
        }
        visit(self);
    }

    /// Why no language has this type, or one inside it.
    pub fn flaw(&self) -> Option<&'static str> {
        let mut flaw = None;
        self.walk(&mut |ty| flaw = flaw.or_else(|| ty.flaw_at_top()));
        flaw
    }

    fn flaw_at_top(&self) -> Option<&'static str> {
        match self {
            Self::Scalar(_) => None,
            Self::BitField(scalar, width) => {
                let fits = scalar.is_integer() && scalar.bits <= 64 && (1..=scalar.bits).contains(width);
                (!fits).then_some("a bit-field has from 1 to all of the bits of an integer of at most 64")
            }
            Self::Pointer(pointee) | Self::Reference(pointee) => (!pointee.is_copyable())
                .then_some("nothing points to a pointer, a bit-field or a variable-length array"),
            Self::Compound(shape, parts) => self.flaw_of_compound(*shape, parts),
        }
    }

    fn flaw_of_compound(&self, shape: Shape, parts: &[Self]) -> Option<&'static str> {
        let fits = |part: &Self| match part {
            Self::BitField(..) => matches!(shape, Shape::Struct | Shape::Class),
            _ if *part == Self::UNIT => shape.has_variants(),
            _ => part.is_copyable() && part.shape() != Some(Shape::Aligned),
        };
        let are_scalars = parts.iter().all(|part| part.as_scalar().is_some());
        Some(match shape {
            _ if !parts.iter().all(fits) => {
                "a pointer, an aligned struct or a variable-length array is no part, and a bit-field only of a struct or class"
            }
            _ if self.scalar_count() > MAX_SCALARS => "it holds more than 256 scalars",
            _ if parts.is_empty() && shape != Shape::Tuple => "it has no part",
            Shape::Aligned if parts.len() > 4 || !are_scalars => "an aligned struct holds up to four scalars",
            Shape::Array if parts.iter().any(|part| *part != parts[0]) => "its elements differ in type",
            Shape::VariableArray if !are_scalars => "a variable-length array holds scalars",
            Shape::Union(used) if used >= parts.len() => "it lacks the member that it uses",
            Shape::Variants | Shape::Option if self.scalar_count() == 0 || parts.len() < 2 => {
                "it needs two variants, and data in one"
            }
            Shape::Class if self.inherits_twice(&mut Vec::new()) => "it inherits from one class twice",
            _ => return None,
        })
    }

    fn inherits_twice<'a>(&'a self, seen: &mut Vec<&'a Self>) -> bool {
        self.bases().iter().any(|base| {
            let is_seen = seen.contains(&base);
            seen.push(base);
            is_seen || base.inherits_twice(seen)
        })
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Scalar(scalar) => scalar.fmt(out),
            Self::BitField(scalar, width) => write!(out, "bits({scalar}, {width})"),
            Self::Pointer(pointee) => write!(out, "pointer({pointee})"),
            Self::Reference(pointee) => write!(out, "reference({pointee})"),
            Self::Compound(shape, parts) => {
                let mut words: Vec<String> = parts.iter().map(Self::to_string).collect();
                match shape {
                    Shape::Array if parts.iter().all(|part| *part == parts[0]) => {
                        words.truncate(1);
                        words.push(parts.len().to_string());
                    }
                    Shape::Union(used) => words.insert(0, used.to_string()),
                    Shape::Option => _ = words.drain(..1),
                    _ => {}
                }
                write!(out, "{}({})", shape.name(), words.join(", "))
            }
        }
    }
}
