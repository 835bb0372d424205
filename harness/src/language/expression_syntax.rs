//! How a language spells types and expressions.

use super::type_names::TypeNames;
use crate::program::{Comparison, Operator, Scalar, ScalarType, Type};

/// A printed expression.
#[derive(Clone)]
pub struct PrintedExpr {
    /// What it reads as where the language converts it to its type anyway, as in an assignment.
    pub assigned: String,
    pub text: String,
    is_atom: bool,
    /// It is a literal.
    pub is_constant: bool,
}

impl PrintedExpr {
    /// One that can be any operand as it is.
    pub fn atom(text: String) -> Self {
        Self { assigned: text.clone(), text, is_atom: true, is_constant: false }
    }

    pub fn compound(text: String) -> Self {
        Self { is_atom: false, ..Self::atom(text) }
    }

    /// A negative number needs parentheses as an operand.
    pub fn number(text: String) -> Self {
        Self { is_atom: !text.starts_with('-'), ..Self::atom(text) }
    }

    pub fn into_constant(self) -> Self {
        Self { is_constant: true, ..self }
    }

    /// Before a `.` or a `[`, which bind more tightly than a dereference.
    pub fn postfix_operand(&self) -> String {
        if self.text.starts_with('*') { format!("({})", self.text) } else { self.operand() }
    }

    pub fn operand(&self) -> String {
        if self.is_atom { self.text.clone() } else { format!("({})", self.text) }
    }
}

/// The defaults are those of the C family.
pub trait ExpressionSyntax {
    /// A line that defines one of the types that `names` lists.
    fn type_definition(&self, ty: &Type, names: &TypeNames) -> String;

    fn type_name(&self, ty: &Type, names: &TypeNames) -> String;

    /// It is also a pattern of a `switch`.
    fn constant(&self, scalar: Scalar) -> PrintedExpr;

    /// Of an integer of up to 64 bits.
    fn input(&self, int: Scalar) -> PrintedExpr;

    /// Any operator on integers or floats of type `ty`, but for a comparison or a choice. A conversion is between two
    /// integer types, or to a float.
    fn apply(&self, operator: Operator, ty: ScalarType, operands: &[PrintedExpr]) -> PrintedExpr;

    /// Of a `bool`, a character, an enumerator or a float.
    fn to_i32(&self, value: &PrintedExpr, from: ScalarType) -> PrintedExpr;

    /// The character or enumerator of an `i32` that is in its range.
    fn of_i32(&self, value: &PrintedExpr, to: ScalarType) -> PrintedExpr;

    /// A condition.
    fn compare(&self, comparison: Comparison, _ty: ScalarType, left: &PrintedExpr, right: &PrintedExpr) -> PrintedExpr {
        PrintedExpr::compound(format!("{} {} {}", left.operand(), comparison.symbol(), right.operand()))
    }

    /// An integer or a float as a condition.
    fn is_set(&self, value: PrintedExpr, ty: ScalarType) -> PrintedExpr {
        self.compare(Comparison::NotEqual, ty, &value, &self.constant(ty.wrap(0)))
    }

    /// A condition as an `i32`.
    fn truth(&self, condition: PrintedExpr) -> PrintedExpr;

    fn select(&self, condition: &PrintedExpr, then: &PrintedExpr, otherwise: &PrintedExpr) -> PrintedExpr;

    fn address(&self, place: &PrintedExpr, _is_reference: bool) -> PrintedExpr {
        PrintedExpr::atom(format!("&{}", place.text))
    }

    fn pointee(&self, pointer: &str, _is_reference: bool) -> PrintedExpr {
        PrintedExpr::atom(format!("*{pointer}"))
    }

    fn field(&self, whole: &PrintedExpr, ty: &Type, index: usize, names: &TypeNames) -> PrintedExpr {
        PrintedExpr::atom(format!("{}.{}", whole.postfix_operand(), names.field(ty, index)))
    }

    /// The index is a `u32`. That into a fixed array is in its range already.
    fn element(&self, array: &PrintedExpr, _ty: &Type, index: &PrintedExpr) -> PrintedExpr {
        PrintedExpr::atom(format!("{}[{}]", array.postfix_operand(), index.text))
    }

    /// A value with all its parts.
    fn compound(&self, ty: &Type, parts: &[PrintedExpr], names: &TypeNames) -> PrintedExpr;

    /// A value of a union or of an enum with data. For the latter it is also a pattern.
    fn variant(&self, _ty: &Type, _index: usize, _held: Option<&PrintedExpr>, _names: &TypeNames) -> PrintedExpr {
        unreachable!("this language lacks unions and enums with data")
    }
}
