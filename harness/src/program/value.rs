//! What the interpreter's variables hold.

use std::sync::Arc;

use super::{NodeId, Scalar, ScalarType};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Scalar(Scalar),
    /// With its width.
    BitField(Scalar, u32),
    /// Fields or elements. Each visit keeps a copy, and most do not change between two.
    Parts(Arc<[Self]>),
    /// A union's member or an enum's variant, by its index, with what it holds.
    Variant(usize, Option<Box<Self>>),
    /// With what it points to now.
    Pointer(Pointee, Box<Self>),
}

/// A variable, or a part of one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pointee {
    pub variable: VariableRef,
    /// The index of each part on the way, outermost first.
    pub path: Vec<usize>,
}

/// One variable of one running call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VariableRef {
    /// How many calls lie around the one that declared it.
    pub level: usize,
    pub declaration: NodeId,
}

impl Value {
    /// Keeps the lowest bits.
    pub(super) fn bit_field(scalar: Scalar, width: u32) -> Self {
        Self::BitField(scalar.converted(ScalarType { bits: width, ..scalar.ty }).converted(scalar.ty), width)
    }

    /// `None` for one that has parts.
    pub fn as_scalar(&self) -> Option<Scalar> {
        if let Self::Scalar(scalar) | Self::BitField(scalar, _) = self { Some(*scalar) } else { None }
    }

    pub(super) fn part(&self, path: &[usize]) -> Option<&Self> {
        path.iter().try_fold(self, |whole, &index| match whole {
            Self::Parts(parts) => parts.get(index),
            Self::Variant(_, held) => held.as_deref(),
            _ => None,
        })
    }

    /// `None` if it has no such part.
    pub(super) fn set_part(&mut self, path: &[usize], new: Self) -> Option<()> {
        let part = path.iter().try_fold(self, |whole, &index| match whole {
            Self::Parts(parts) => Arc::make_mut(parts).get_mut(index),
            Self::Variant(_, held) => held.as_deref_mut(),
            _ => None,
        })?;
        *part = match (&*part, new) {
            (Self::BitField(_, width), Self::Scalar(scalar)) => Self::bit_field(scalar, *width),
            (_, new) => new,
        };
        Some(())
    }
}
