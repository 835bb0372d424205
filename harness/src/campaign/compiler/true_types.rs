//! A program's types and values as its language's debug information should give them.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::language::{Language, Platform, Representation, TypeNames, enum_definition};
use crate::model::{Encoding, Field, Name, StructType, ValueType, VariantsType};
use crate::program::{self, ScalarKind, ScalarType, Shape, Type, WIDE_ALIGNMENT};
use crate::stop::{NoValue, Value};

pub struct TrueTypes<'a> {
    names: &'a TypeNames,
    representation: Representation,
    /// The JVM has none, and shows their bits as signed.
    has_unsigned: bool,
    pointer_bytes: Option<u64>,
    known: RefCell<FxHashMap<Type, Arc<ValueType>>>,
}

fn variant_name(shape: Option<Shape>, index: usize) -> Name {
    match (shape, index) {
        (Some(Shape::Option), 0) => "None".into(),
        (Some(Shape::Option), _) => "Some".into(),
        _ => format!("V{index}").into(),
    }
}

impl<'a> TrueTypes<'a> {
    pub fn new(names: &'a TypeNames, language: &dyn Language, pointer_bytes: Option<u64>) -> Self {
        let (representation, has_unsigned) = (language.representation(), language.platform() != Platform::Jvm);
        Self { names, representation, has_unsigned, pointer_bytes, known: RefCell::default() }
    }

    pub fn of(&self, ty: &Type) -> Arc<ValueType> {
        if let Some(known) = self.known.borrow().get(ty) {
            return known.clone();
        }
        let described = Arc::new(match ty {
            Type::Scalar(scalar) | Type::BitField(scalar, _) => self.of_scalar(*scalar),
            Type::Pointer(pointee) | Type::Reference(pointee) => ValueType::Pointer {
                is_reference: self.representation.has_references && matches!(ty, Type::Reference(_)),
                bytes: self.pointer_bytes,
                target: self.of(pointee),
            },
            Type::Compound(shape, parts) => self.of_compound(ty, *shape, parts),
        });
        self.known.borrow_mut().insert(ty.clone(), described.clone());
        described
    }

    fn of_scalar(&self, ty: ScalarType) -> ValueType {
        let sign = if ty.is_signed || !self.has_unsigned { Encoding::Signed } else { Encoding::Unsigned };
        let (encoding, bytes) = match (ty.kind, self.representation.enum_bytes) {
            (ScalarKind::Integer, _) => (sign, u64::from(ty.bits / 8)),
            (ScalarKind::Bool, _) => (Encoding::Boolean, 1),
            (ScalarKind::Char, _) => self.representation.character,
            (ScalarKind::Float, _) => (Encoding::Float, u64::from(ty.bits / 8)),
            (ScalarKind::Enum, Some(bytes)) => (sign, bytes),
            (ScalarKind::Enum, None) => {
                let enumerators = enum_definition(ty).1.map(|(name, value)| (name.into(), value)).collect();
                return ValueType::Enumeration {
                    base: Arc::new(ValueType::Base { encoding: sign, bytes: 4 }),
                    enumerators,
                };
            }
        };
        ValueType::Base { encoding, bytes }
    }

    fn of_compound(&self, ty: &Type, shape: Shape, parts: &[Type]) -> ValueType {
        let name = || (![Shape::Tuple, Shape::Option].contains(&shape)).then(|| self.names.name(ty).into());
        let field = |name: Name, part: &Type| {
            let bits = if let Type::BitField(_, width) = part { Some(u64::from(*width)) } else { None };
            Field { name, ty: self.of(part), first_bit: None, bits }
        };
        if shape.has_elements() {
            return ValueType::Array {
                element: self.of(&parts[0]),
                count: (shape == Shape::Array).then_some(parts.len() as u64),
            };
        } else if shape.has_variants() {
            let as_tuple = |held: &Type| {
                if *held == Type::UNIT { Type::UNIT } else { Type::Compound(Shape::Tuple, vec![held.clone()]) }
            };
            let variant = |(index, held)| (None, field(variant_name(Some(shape), index), &as_tuple(held)));
            let variants = parts.iter().enumerate().map(variant).collect();
            return ValueType::Variants(VariantsType { name: name(), bytes: None, tag: None, variants });
        }
        let field_name = |index: usize| match shape {
            Shape::Tuple => format!("__{index}").into(),
            _ if index < ty.bases().len() => Name::default(),
            _ => self.names.field(ty, index).into(),
        };
        let fields = parts.iter().enumerate().map(|(index, part)| field(field_name(index), part)).collect();
        let (is_union, bytes) = (matches!(shape, Shape::Union(_)), (shape == Shape::Aligned).then_some(WIDE_ALIGNMENT));
        ValueType::Struct(StructType { name: name(), is_union, bytes, fields })
    }

    /// Of anything but a pointer.
    pub fn value(&self, value: &program::Value, ty: &Type) -> Value {
        let part = |index: usize, value| self.value(value, ty.parts().get(index).unwrap_or(&ty.parts()[0]));
        match value {
            program::Value::Scalar(scalar) if !self.has_unsigned && scalar.ty.is_integer() => {
                Value::Integer(ScalarType::signed(scalar.ty.bits).wrap(scalar.value()).value())
            }
            program::Value::Scalar(scalar) | program::Value::BitField(scalar, _) => {
                Value::Integer(scalar.stored_bits())
            }
            program::Value::Parts(parts) => {
                Value::Parts(parts.iter().enumerate().map(|(index, value)| part(index, value)).collect())
            }
            program::Value::Variant(index, Some(held)) if matches!(ty.shape(), Some(Shape::Union(_))) => {
                let mut members = vec![Value::Absent(NoValue::NotSet); ty.parts().len()];
                members[*index] = part(*index, held);
                Value::Parts(members)
            }
            program::Value::Variant(index, held) => {
                let held = Value::Parts(held.iter().map(|held| part(*index, held)).collect());
                Value::Variant(variant_name(ty.shape(), *index), Box::new(held))
            }
            program::Value::Pointer(..) => Value::Absent(NoValue::NotSet),
        }
    }
}
