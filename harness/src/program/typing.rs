//! The type of an expression, or why it has none.

use super::{Expr, Operator, ScalarKind, ScalarType, Shape, Type};
use crate::model::Name;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TypeError {
    #[error("there is no variable {0} here")]
    Unknown(Name),
    #[error("{0} is a pointer: write pointee({0}) to read it, or address(pointee({0})) to hand it on")]
    BarePointer(Name),
    #[error("{0} is not a pointer")]
    NotPointer(Name),
    #[error("{0} has no field {1}")]
    NoField(String, usize),
    #[error("`{0}` cannot take ({1})")]
    Operands(Operator, String),
    #[error("`{0}` needs a constant on the right: a divisor above 0, or a shift by less than the width")]
    RightOperand(Operator),
    #[error("`{0}` needs a variable or a pointee, or a part of one")]
    NoPlace(Operator),
    #[error("{0} is no type: {1}")]
    Flawed(Type, &'static str),
    #[error("{0} has no variant {1} that holds ({2})")]
    NoVariant(Type, usize, String),
    #[error("{0} is no constant: a float is a multiple of 1/256 below 65536, and -0.0 is written neg(0.0f32)")]
    NoLiteral(String),
}

fn listed(types: &[Type]) -> String {
    types.iter().map(Type::to_string).collect::<Vec<_>>().join(", ")
}

fn flawless(ty: Type) -> Result<Type, TypeError> {
    match ty.flaw() {
        Some(flaw) => Err(TypeError::Flawed(ty, flaw)),
        None => Ok(ty),
    }
}

impl Expr {
    /// `lookup` gives a variable's type.
    pub fn ty<'t>(&self, lookup: &impl Fn(&Name) -> Option<&'t Type>) -> Result<Type, TypeError> {
        Ok(match (self, self.stored_type(lookup)?) {
            (Self::Apply(Operator::Field(_), _), Type::BitField(scalar, _)) => Type::Scalar(scalar),
            (_, ty) => ty,
        })
    }

    /// The same, but that a bit-field has a type of its own.
    fn stored_type<'t>(&self, lookup: &impl Fn(&Name) -> Option<&'t Type>) -> Result<Type, TypeError> {
        let of = |name: &Name| lookup(name).ok_or_else(|| TypeError::Unknown(name.clone()));
        let types = || self.operands().iter().map(|operand| operand.ty(lookup)).collect::<Result<Vec<_>, _>>();
        match self {
            Self::Constant(scalar) | Self::Input(scalar) if scalar.has_literal() => Ok(Type::Scalar(scalar.ty)),
            Self::Constant(scalar) | Self::Input(scalar) => Err(TypeError::NoLiteral(scalar.to_string())),
            Self::Variable(name) => match of(name)? {
                Type::Pointer(_) | Type::Reference(_) => Err(TypeError::BarePointer(name.clone())),
                other => Ok(other.clone()),
            },
            Self::Pointee(name) => of(name)?.pointee().cloned().ok_or_else(|| TypeError::NotPointer(name.clone())),
            Self::Variant(ty, index, _) => variant_type(ty, *index, &types()?),
            Self::Apply(operator @ (Operator::Address | Operator::Reference), operands)
                if let [place] = &operands[..] =>
            {
                place.root_variable().ok_or(TypeError::NoPlace(*operator))?;
                let pointee = Box::new(place.stored_type(lookup)?);
                flawless(if *operator == Operator::Address { Type::Pointer(pointee) } else { Type::Reference(pointee) })
            }
            Self::Apply(operator, operands) => result_type(*operator, operands, types()?),
        }
    }
}

fn variant_type(ty: &Type, index: usize, given: &[Type]) -> Result<Type, TypeError> {
    let is_chosen = ty.shape().is_some_and(|shape| shape.has_variants() || shape == Shape::Union(index));
    let fits = match (ty.parts().get(index), given) {
        (Some(part), []) => *part == Type::UNIT,
        (Some(part), [only]) => part == only && *part != Type::UNIT,
        _ => false,
    };
    if is_chosen && fits { flawless(ty.clone()) } else { Err(TypeError::NoVariant(ty.clone(), index, listed(given))) }
}

fn result_type(operator: Operator, operands: &[Expr], types: Vec<Type>) -> Result<Type, TypeError> {
    let is_integer = |ty: &Type| ty.as_scalar().is_some_and(ScalarType::is_integer);
    match (operator, types.as_slice()) {
        (Operator::Field(_) | Operator::Element, [_, ..]) if operands[0].root_variable().is_none() => {
            Err(TypeError::NoPlace(operator))
        }
        (Operator::Field(index), [whole]) => {
            let is_named = |shape: Shape| shape.has_fields() && !matches!(shape, Shape::Union(used) if used != index);
            let field = if whole.shape().is_some_and(is_named) { whole.parts().get(index) } else { None };
            field.cloned().ok_or_else(|| TypeError::NoField(operands[0].to_string(), index))
        }
        (Operator::Element, [Type::Compound(shape, parts), index]) if shape.has_elements() && is_integer(index) => {
            Ok(parts[0].clone())
        }
        (Operator::Bits(width), &[Type::Scalar(scalar)]) => flawless(Type::BitField(scalar, width)),
        (Operator::Make(Shape::VariableArray), [element, length]) if is_integer(length) => {
            flawless(Type::Compound(Shape::VariableArray, vec![element.clone()]))
        }
        (Operator::Make(shape), [_, ..]) if shape != Shape::VariableArray => flawless(Type::Compound(shape, types)),
        _ => {
            let scalars: Option<Vec<ScalarType>> = types.iter().map(Type::as_scalar).collect();
            match (scalars.and_then(|scalars| scalar_result(operator, &scalars)), operator) {
                (None, _) => Err(TypeError::Operands(operator, listed(&types))),
                (_, Operator::Arithmetic(arithmetic)) if !arithmetic.allows(&operands[1]) => {
                    Err(TypeError::RightOperand(operator))
                }
                (Some(result), _) => Ok(Type::Scalar(result)),
            }
        }
    }
}

fn scalar_result(operator: Operator, operands: &[ScalarType]) -> Option<ScalarType> {
    match (operator, operands) {
        (Operator::Convert(to), [_]) => Some(to),
        (Operator::Negate | Operator::Not, &[only]) if operator.computes_with(only) => Some(only),
        (Operator::Arithmetic(_), &[left, right]) if left == right && operator.computes_with(left) => Some(left),
        (Operator::Compare(_), [left, right]) if left == right => Some(ScalarType::I32),
        (Operator::Both | Operator::Either, [_, _]) => Some(ScalarType::I32),
        (Operator::Select, &[_, then, otherwise]) if then == otherwise => Some(then),
        (Operator::Memory, [index]) if index.is_integer() => Some(ScalarType::U32),
        _ => None,
    }
}

impl Operator {
    /// For a negation, a `not` or arithmetic: whether it takes values of this type.
    pub fn computes_with(self, ty: ScalarType) -> bool {
        use super::Arithmetic::{Add, And, Multiply, Or, Subtract, Xor};
        match ty.kind {
            ScalarKind::Integer => true,
            ScalarKind::Bool => matches!(self, Self::Not | Self::Arithmetic(And | Or | Xor)),
            ScalarKind::Float => matches!(self, Self::Negate | Self::Arithmetic(Add | Subtract | Multiply)),
            ScalarKind::Char | ScalarKind::Enum => false,
        }
    }
}
