//! The names that a printed program gives its types and their fields.

use crate::program::{Scalar, ScalarType, Shape, Type};

/// The enumerators of `uenum` and of `ienum`, from the lowest value on. They are the same in every language.
const ENUMERATORS: [[&str; 4]; 2] = [["North", "East", "South", "West"], ["Lowest", "Low", "Level", "High"]];

/// Each type comes after its parts.
#[derive(Clone, Debug, Default)]
pub struct TypeNames {
    /// Ends the names that the programs of a batch would share.
    suffix: String,
    compounds: Vec<Type>,
}

/// The name of an enum type, and each enumerator with its value.
pub fn enum_definition(ty: ScalarType) -> (&'static str, impl Iterator<Item = (&'static str, i128)>) {
    (if ty.is_signed { "Grade" } else { "Compass" }, ENUMERATORS[usize::from(ty.is_signed)].into_iter().zip(ty.min()..))
}

pub fn enumerator(value: Scalar) -> &'static str {
    ENUMERATORS[usize::from(value.ty.is_signed)][(value.value() - value.ty.min()) as usize]
}

impl TypeNames {
    pub fn new(suffix: String) -> Self {
        Self { suffix, compounds: Vec::new() }
    }

    pub fn add(&mut self, ty: &Type) {
        if !self.compounds.contains(ty) {
            for inner in ty.parts().iter().chain(ty.pointee()) {
                self.add(inner);
            }
            if ty.shape().is_some_and(|shape| ![Shape::Tuple, Shape::Option, Shape::VariableArray].contains(&shape)) {
                self.compounds.push(ty.clone());
            }
        }
    }

    /// Those that need a definition.
    pub fn defined(&self) -> &[Type] {
        &self.compounds
    }

    fn number(&self, ty: &Type) -> usize {
        1 + self.compounds.iter().position(|known| known == ty).expect("the type has been added")
    }

    pub fn name(&self, ty: &Type) -> String {
        format!("S{}{}", self.number(ty), self.suffix)
    }

    /// A class inherits its bases' members, so those have its number in their names.
    pub fn field(&self, whole: &Type, index: usize) -> String {
        if whole.shape() == Some(Shape::Class) {
            format!("m{}_{index}", self.number(whole))
        } else {
            format!("f{index}")
        }
    }
}
