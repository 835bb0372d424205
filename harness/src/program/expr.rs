//! Expressions. None has an effect, and every operator is defined for all its operands.

use std::fmt;

use super::{Scalar, ScalarType, Shape, Type};
use crate::model::Name;

/// How many `u32` cells the one global array has. An index wraps around.
pub const MEMORY_CELLS: usize = 16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    Constant(Scalar),
    /// A constant that is hidden from the optimiser.
    Input(Scalar),
    /// Not a pointer, which is only ever read through.
    Variable(Name),
    Pointee(Name),
    Apply(Operator, Vec<Expr>),
    /// A union or an enum with data, with the index of its member or variant, and what that holds if it holds anything.
    Variant(Type, usize, Vec<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Convert(ScalarType),
    Negate,
    /// Of every bit.
    Not,
    /// Of two scalars of one type. The result has that type, and wraps around.
    Arithmetic(Arithmetic),
    /// Of two scalars of one type. The result is the `i32` 0 or 1.
    Compare(Comparison),
    /// Whether neither of two scalars is 0, as the `i32` 0 or 1.
    Both,
    Either,
    /// The second operand unless the first is 0, else the third.
    Select,
    /// A cell of the global array.
    Memory,
    Address,
    Reference,
    Field(usize),
    /// Of an array and an index, which is taken as a `u32` and wraps around.
    Element,
    /// Of its parts. A variable-length array takes the value of all its elements, and one less than its length, which
    /// wraps around.
    Make(Shape),
    /// Makes its operand a bit-field of this width.
    Bits(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    And,
    Or,
    Xor,
    /// This and the rest take a constant on the right: see [`Arithmetic::allows`].
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Arithmetic {
    /// Whether it is defined, in every language, for this right operand and any left one.
    pub fn allows(self, right: &Expr) -> bool {
        match (self, right) {
            (Self::Divide | Self::Remainder, Expr::Constant(int)) => int.value() > 0,
            (Self::ShiftLeft | Self::ShiftRight, Expr::Constant(int)) => (0..int.ty.bits.into()).contains(&int.value()),
            (Self::Divide | Self::Remainder | Self::ShiftLeft | Self::ShiftRight, _) => false,
            _ => true,
        }
    }

    /// The right operand must be one that it allows.
    pub fn apply(self, left: Scalar, right: Scalar) -> Scalar {
        if left.ty.is_float() {
            let (a, b) = (left.as_float(), right.as_float());
            return left.ty.float(match self {
                Self::Add => a + b,
                Self::Subtract => a - b,
                _ => a * b,
            });
        }
        let (a, b, is_signed) = (left.value(), right.value(), left.ty.is_signed);
        let unsigned =
            |operation: fn(u128, u128) -> u128| operation(a.cast_unsigned(), b.cast_unsigned()).cast_signed();
        left.ty.wrap(match self {
            Self::Add => a.wrapping_add(b),
            Self::Subtract => a.wrapping_sub(b),
            Self::Multiply => a.wrapping_mul(b),
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::ShiftLeft => a << b,
            Self::Divide if is_signed => a / b,
            Self::Remainder if is_signed => a % b,
            Self::ShiftRight if is_signed => a >> b,
            Self::Divide => unsigned(|a, b| a / b),
            Self::Remainder => unsigned(|a, b| a % b),
            Self::ShiftRight => unsigned(|a, b| a >> b),
        })
    }

    /// As the C family writes it.
    pub fn symbol(self) -> &'static str {
        ["+", "-", "*", "&", "|", "^", "/", "%", "<<", ">>"][self as usize]
    }
}

impl Comparison {
    pub const ALL: [Self; 6] =
        [Self::Equal, Self::NotEqual, Self::Less, Self::LessOrEqual, Self::Greater, Self::GreaterOrEqual];

    pub fn holds(self, left: Scalar, right: Scalar) -> bool {
        let order = left.order(right);
        [order.is_eq(), order.is_ne(), order.is_lt(), order.is_le(), order.is_gt(), order.is_ge()][self as usize]
    }

    pub fn symbol(self) -> &'static str {
        ["==", "!=", "<", "<=", ">", ">="][self as usize]
    }
}

/// The operators' names in case text. A conversion has that of its type.
const OPERATOR_NAMES: [(Operator, &str); 31] = {
    use Operator::*;
    use {self::Arithmetic as A, Comparison as C};
    [
        (Negate, "neg"),
        (Not, "not"),
        (Arithmetic(A::Add), "add"),
        (Arithmetic(A::Subtract), "sub"),
        (Arithmetic(A::Multiply), "mul"),
        (Arithmetic(A::And), "and"),
        (Arithmetic(A::Or), "or"),
        (Arithmetic(A::Xor), "xor"),
        (Arithmetic(A::Divide), "div"),
        (Arithmetic(A::Remainder), "rem"),
        (Arithmetic(A::ShiftLeft), "shl"),
        (Arithmetic(A::ShiftRight), "shr"),
        (Compare(C::Equal), "eq"),
        (Compare(C::NotEqual), "ne"),
        (Compare(C::Less), "lt"),
        (Compare(C::LessOrEqual), "le"),
        (Compare(C::Greater), "gt"),
        (Compare(C::GreaterOrEqual), "ge"),
        (Both, "both"),
        (Either, "either"),
        (Select, "select"),
        (Memory, "memory"),
        (Address, "address"),
        (Reference, "reference"),
        (Element, "element"),
        (Make(Shape::Struct), "struct"),
        (Make(Shape::Aligned), "aligned"),
        (Make(Shape::Class), "class"),
        (Make(Shape::Tuple), "tuple"),
        (Make(Shape::Array), "array"),
        (Make(Shape::VariableArray), "vla"),
    ]
};

impl Operator {
    pub fn named(name: &str) -> Option<Self> {
        let listed = OPERATOR_NAMES.iter().find(|(_, spelling)| *spelling == name).map(|&(operator, _)| operator);
        listed.or_else(|| ScalarType::named(name).map(Self::Convert))
    }

    pub fn of(self, operands: impl Into<Vec<Expr>>) -> Expr {
        Expr::Apply(self, operands.into())
    }
}

impl fmt::Display for Operator {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Convert(ty) => ty.fmt(out),
            Self::Field(_) => out.write_str("field"),
            Self::Bits(_) => out.write_str("bits"),
            _ => {
                out.write_str(OPERATOR_NAMES.iter().find(|(operator, _)| operator == self).map_or("", |(_, name)| name))
            }
        }
    }
}

impl Expr {
    /// The `i32` of that value.
    pub fn short(value: i16) -> Self {
        Self::Constant(value.into())
    }

    /// Converted, unless it has that type already. A constant stays one.
    pub fn converted(self, from: ScalarType, to: ScalarType) -> Self {
        match self {
            _ if from == to => self,
            Self::Constant(scalar) => Self::Constant(scalar.converted(to)),
            Self::Input(scalar) => Self::Input(scalar.converted(to)),
            _ => Operator::Convert(to).of([self]),
        }
    }

    /// A value of a type that is copyable, in which each number is 1.
    pub fn ones(ty: &Type) -> Self {
        let of_part = |index: usize| {
            if ty.parts()[index] == Type::UNIT { Vec::new() } else { vec![Self::ones(&ty.parts()[index])] }
        };
        match *ty {
            Type::Scalar(scalar) => Self::Constant(scalar.wrap(1)),
            Type::BitField(scalar, width) => Operator::Bits(width).of([Self::Constant(scalar.wrap(1))]),
            Type::Compound(Shape::Union(used), _) => Self::Variant(ty.clone(), used, of_part(used)),
            Type::Compound(Shape::Variants | Shape::Option, _) => Self::Variant(ty.clone(), 1, of_part(1)),
            Type::Compound(shape, ref parts) => {
                Operator::Make(shape).of(parts.iter().map(Self::ones).collect::<Vec<_>>())
            }
            Type::Pointer(_) | Type::Reference(_) => Self::short(1),
        }
    }

    /// The variable that it names itself, and not through an operand.
    pub fn variable(&self) -> Option<&Name> {
        if let Self::Variable(name) | Self::Pointee(name) = self { Some(name) } else { None }
    }

    pub fn variable_mut(&mut self) -> Option<&mut Name> {
        if let Self::Variable(name) | Self::Pointee(name) = self { Some(name) } else { None }
    }

    /// If it is a place: the variable that it is, is a part of, or is reached through.
    pub fn root_variable(&self) -> Option<&Name> {
        match self {
            Self::Apply(Operator::Field(_) | Operator::Element, operands) => operands.first()?.root_variable(),
            _ => self.variable(),
        }
    }

    /// The variable that it gives the address of, or of a part of.
    pub fn lent_variable(&self) -> Option<&Name> {
        let Self::Apply(Operator::Address | Operator::Reference, operands) = self else { return None };
        operands.first()?.root_variable()
    }

    pub fn operands(&self) -> &[Self] {
        if let Self::Apply(_, operands) | Self::Variant(_, _, operands) = self { operands } else { &[] }
    }

    pub fn operands_mut(&mut self) -> &mut [Self] {
        if let Self::Apply(_, operands) | Self::Variant(_, _, operands) = self { operands } else { &mut [] }
    }

    /// Visits it, then everything inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        for operand in self.operands() {
            operand.walk(visit);
        }
    }

    /// Visits everything inside it, then it.
    pub fn rewrite(&mut self, visit: &mut impl FnMut(&mut Self)) {
        for operand in self.operands_mut().iter_mut() {
            operand.rewrite(visit);
        }
        visit(self);
    }

    pub fn any(&self, is_wanted: &impl Fn(&Self) -> bool) -> bool {
        is_wanted(self) || self.operands().iter().any(|operand| operand.any(is_wanted))
    }
}
