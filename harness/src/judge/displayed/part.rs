//! A part of a variable as the file gives it: its name, where it lies, and its own parts.

use strum::Display;

use crate::judge::printed::{element_of, field_of, number, pointee_of};
use crate::model::{Encoding, Field, StructType, ValueType, VariantsType};
use crate::stop::{NoValue, PointerTarget, Value};

/// Of an array. Debuggers cut long ones short.
const MAX_ELEMENTS: usize = 32;
const GONE: &Value = &Value::Absent(NoValue::OptimizedOut);

/// How a part is reached from its variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// It starts at this bit of the variable.
    Inside(u64),
    Address,
    /// Through the implicit pointer at this bit.
    ImplicitPointer(u64),
}

/// One part of a variable.
#[derive(Clone)]
pub struct ValuePart<'a> {
    pub expression: String,
    pub route: Route,
    pub ty: &'a ValueType,
    /// What is special about it or about what holds it, if that says more than its type.
    pub feature: Option<TypeWord>,
    /// Only for a bit-field.
    pub width: Option<u64>,
    pub value: &'a Value,
}

impl<'a> ValuePart<'a> {
    fn inner(&self, expression: String, first_bit: u64, ty: &'a ValueType, value: &'a Value) -> Self {
        let route = match self.route {
            Route::Inside(start) => Route::Inside(start.saturating_add(first_bit)),
            other => other,
        };
        let feature = match self.ty {
            ValueType::Array { count: None, .. } => Some(TypeWord::VariableLengthArray),
            ValueType::Variants(_) => Some(TypeWord::Variants),
            _ => self.feature,
        };
        Self { expression, route, ty, feature, width: None, value }
    }

    pub fn field(&self, field: &'a Field, value: &'a Value) -> Self {
        let expression = field_of(&self.expression, &field.name);
        let inner = self.inner(expression, field.first_bit.unwrap_or(0), &field.ty, value);
        let feature = if field.bits.is_some() { Some(TypeWord::BitField) } else { inner.feature };
        Self { feature, width: field.bits, ..inner }
    }

    /// What is gone as a whole is gone in each part.
    fn nth(&self, index: usize) -> Option<&'a Value> {
        match self.value {
            Value::Parts(parts) => parts.get(index),
            Value::Absent(NoValue::OptimizedOut) => Some(GONE),
            _ => None,
        }
    }

    /// Its fields, its first elements, or what its variant holds.
    pub fn members(&self) -> Vec<Self> {
        match (self.ty, self.value) {
            (ValueType::Struct(StructType { fields, .. }), _) => {
                (0..).zip(fields).filter_map(|(index, field)| Some(self.field(field, self.nth(index)?))).collect()
            }
            (ValueType::Array { element, count }, _) => {
                let stride = 8 * element.bytes().unwrap_or(0);
                let known = if let Value::Parts(parts) = self.value { parts.len() as u64 } else { count.unwrap_or(0) };
                let at = |index: usize| {
                    let expression = element_of(&self.expression, index);
                    Some(self.inner(expression, stride.saturating_mul(index as u64), element, self.nth(index)?))
                };
                (0..known.min(MAX_ELEMENTS as u64) as usize).filter_map(at).collect()
            }
            (ValueType::Variants(VariantsType { variants, .. }), Value::Variant(name, data)) => {
                let chosen = variants.iter().find(|(_, field)| field.name == *name);
                Vec::from_iter(
                    chosen.map(|(_, field)| Self { expression: self.expression.clone(), ..self.field(field, data) }),
                )
            }
            _ => Vec::new(),
        }
    }

    /// Of an array of integers.
    pub fn integer_element_bytes(&self) -> Option<u64> {
        let ValueType::Array { element, .. } = self.ty else { return None };
        if element.encoding()?.is_integer() { element.bytes() } else { None }
    }

    pub fn text(&self) -> String {
        match self.value {
            Value::Integer(bits) => number(*bits, Some(self.ty)),
            Value::Pointer(PointerTarget::Address(address), _) => address.to_string(),
            Value::Pointer(..) => "an implicit pointer".into(),
            Value::Variant(name, _) => name.to_string(),
            Value::Parts(parts) => format!("{} parts", parts.len()),
            Value::Absent(_) => "optimized out".into(),
        }
    }
}

pub fn pointee_part<'a>(pointer: &ValuePart<'a>, value: &'a Value) -> Option<ValuePart<'a>> {
    let ValueType::Pointer { target, .. } = pointer.ty else { return None };
    let route = match (pointer.value, pointer.route) {
        (Value::Pointer(PointerTarget::Implicit, _), Route::Inside(bit)) => Route::ImplicitPointer(bit),
        _ => Route::Address,
    };
    let expression = pointee_of(&pointer.expression, Some(pointer.ty));
    Some(ValuePart { expression, route, ty: target, feature: None, width: None, value })
}

/// The kind of a type, as a signature names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display)]
#[strum(serialize_all = "kebab-case")]
pub enum TypeWord {
    Integer,
    #[strum(serialize = "128-bit-integer")]
    WideInteger,
    /// Any base type but an integer.
    #[strum(transparent)]
    Base(Encoding),
    Enumeration,
    Variants,
    Reference,
    Pointer,
    VariableLengthArray,
    Array,
    Struct,
    Other,
    /// These three come of where the part lies, and not of its type.
    BitField,
    Discriminant,
    String,
}

impl TypeWord {
    pub fn of(ty: &ValueType) -> Self {
        match ty {
            ValueType::Base { encoding, bytes: 16 } if encoding.is_integer() => Self::WideInteger,
            ValueType::Base { encoding, .. } if encoding.is_integer() => Self::Integer,
            ValueType::Base { encoding, .. } => Self::Base(*encoding),
            ValueType::Enumeration { .. } => Self::Enumeration,
            ValueType::Variants(_) => Self::Variants,
            ValueType::Pointer { is_reference: true, .. } => Self::Reference,
            ValueType::Pointer { .. } => Self::Pointer,
            ValueType::Array { count: None, .. } => Self::VariableLengthArray,
            ValueType::Array { .. } => Self::Array,
            ValueType::Struct(_) => Self::Struct,
            ValueType::Void | ValueType::Incomplete | ValueType::Other => Self::Other,
        }
    }
}
