//! Expressions and their types. None has an effect, and every operator is defined for all its operands.

use std::fmt;

use super::{Int, IntType};
use crate::model::Name;

/// How many `u32` cells the one global array has. An index wraps around.
pub const MEMORY_CELLS: usize = 16;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Int(IntType),
    /// The types of its fields. Two structs with the same ones are of one type.
    Struct(Vec<IntType>),
    Pointer(IntType),
}

impl Type {
    pub const I32: Self = Self::Int(IntType::I32);

    pub fn as_int(&self) -> Option<IntType> {
        if let Self::Int(int) = self { Some(*int) } else { None }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(int) => int.fmt(out),
            Self::Pointer(int) => write!(out, "pointer({int})"),
            Self::Struct(fields) => {
                write!(out, "struct({})", fields.iter().map(IntType::to_string).collect::<Vec<_>>().join(", "))
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    Constant(Int),
    /// A constant that is hidden from the optimiser.
    Input(Int),
    /// An integer or a struct. A pointer is only ever read through.
    Variable(Name),
    Field(Name, usize),
    Pointee(Name),
    Apply(Operator, Vec<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Convert(IntType),
    Negate,
    /// Of every bit.
    Not,
    /// Of two integers of one type. The result has that type, and wraps around.
    Arithmetic(Arithmetic),
    /// Of two integers of one type. The result is the `i32` 0 or 1.
    Compare(Comparison),
    /// Whether neither of two integers is 0, as the `i32` 0 or 1.
    Both,
    Either,
    /// The second operand unless the first is 0, else the third.
    Select,
    /// A cell of the global array.
    Memory,
    Address,
    Struct,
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
    pub fn apply(self, left: Int, right: Int) -> Int {
        let (a, b) = (left.value(), right.value());
        left.ty.wrap(match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a.wrapping_mul(b),
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::Divide => a / b,
            Self::Remainder => a % b,
            Self::ShiftLeft => a << b,
            Self::ShiftRight => a >> b,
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

    pub fn holds(self, left: Int, right: Int) -> bool {
        let order = left.value().cmp(&right.value());
        [order.is_eq(), order.is_ne(), order.is_lt(), order.is_le(), order.is_gt(), order.is_ge()][self as usize]
    }

    pub fn symbol(self) -> &'static str {
        ["==", "!=", "<", "<=", ">", ">="][self as usize]
    }
}

/// The operators' names in case text. A conversion has that of its type.
const OPERATOR_NAMES: [(Operator, &str); 24] = {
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
        (Struct, "struct"),
    ]
};

impl Operator {
    pub fn named(name: &str) -> Option<Self> {
        let listed = OPERATOR_NAMES.iter().find(|(_, own)| *own == name).map(|&(operator, _)| operator);
        listed.or_else(|| IntType::named(name).map(Self::Convert))
    }

    pub fn of(self, operands: impl Into<Vec<Expr>>) -> Expr {
        Expr::Apply(self, operands.into())
    }
}

impl fmt::Display for Operator {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Convert(ty) => ty.fmt(out),
            _ => out.write_str(OPERATOR_NAMES.iter().find(|(own, _)| own == self).map_or("", |(_, name)| name)),
        }
    }
}

/// Why an expression has no type.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TypeError {
    #[error("there is no variable {0} here")]
    Unknown(Name),
    #[error("{0} is a pointer: write pointee({0}) to read it, or address(pointee({0})) to hand it on")]
    BarePointer(Name),
    #[error("{0} is not a pointer")]
    NotPointer(Name),
    #[error("{0} has no field {1}")]
    NoField(Name, usize),
    #[error("`{0}` cannot take ({1})")]
    Operands(Operator, String),
    #[error("`{0}` needs a constant on the right: a divisor above 0, or a shift by less than the width")]
    RightOperand(Operator),
    #[error("only a variable, a field or a pointee has an address")]
    NoAddress,
}

impl Expr {
    /// The `i32` of that value.
    pub fn short(value: i16) -> Self {
        Self::Constant(value.into())
    }

    /// Converted, unless it has that type already. A constant stays one.
    pub fn converted(self, from: IntType, to: IntType) -> Self {
        match self {
            _ if from == to => self,
            Self::Constant(int) => Self::Constant(to.wrap(int.value())),
            Self::Input(int) => Self::Input(to.wrap(int.value())),
            _ => Operator::Convert(to).of([self]),
        }
    }

    /// The variable that it names itself, and not through an operand.
    pub fn variable(&self) -> Option<&Name> {
        match self {
            Self::Variable(name) | Self::Field(name, _) | Self::Pointee(name) => Some(name),
            Self::Constant(_) | Self::Input(_) | Self::Apply(..) => None,
        }
    }

    pub fn variable_mut(&mut self) -> Option<&mut Name> {
        match self {
            Self::Variable(name) | Self::Field(name, _) | Self::Pointee(name) => Some(name),
            Self::Constant(_) | Self::Input(_) | Self::Apply(..) => None,
        }
    }

    /// The variable that it gives the address of, or of a part of.
    pub fn lent_variable(&self) -> Option<&Name> {
        if let Self::Apply(Operator::Address, operands) = self { operands.first()?.variable() } else { None }
    }

    pub fn makes_pointer_or_struct(&self) -> bool {
        matches!(self, Self::Apply(Operator::Address | Operator::Struct, _))
    }

    pub fn operands(&self) -> &[Self] {
        if let Self::Apply(_, operands) = self { operands } else { &[] }
    }

    /// Visits it, then everything inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        self.operands().iter().for_each(|operand| operand.walk(visit));
    }

    /// Visits everything inside it, then it.
    pub fn rewrite(&mut self, visit: &mut impl FnMut(&mut Self)) {
        if let Self::Apply(_, operands) = self {
            operands.iter_mut().for_each(|operand| operand.rewrite(visit));
        }
        visit(self);
    }

    pub fn any(&self, is_wanted: &impl Fn(&Self) -> bool) -> bool {
        is_wanted(self) || self.operands().iter().any(|operand| operand.any(is_wanted))
    }

    /// `lookup` gives a variable's type.
    pub fn ty<'t>(&self, lookup: &impl Fn(&Name) -> Option<&'t Type>) -> Result<Type, TypeError> {
        let of = |name: &Name| lookup(name).ok_or_else(|| TypeError::Unknown(name.clone()));
        match self {
            Self::Constant(int) | Self::Input(int) => Ok(Type::Int(int.ty)),
            Self::Variable(name) => match of(name)? {
                Type::Pointer(_) => Err(TypeError::BarePointer(name.clone())),
                other => Ok(other.clone()),
            },
            Self::Field(name, index) => match of(name)? {
                Type::Struct(fields) if *index < fields.len() => Ok(Type::Int(fields[*index])),
                _ => Err(TypeError::NoField(name.clone(), *index)),
            },
            Self::Pointee(name) => match of(name)? {
                Type::Pointer(int) => Ok(Type::Int(*int)),
                _ => Err(TypeError::NotPointer(name.clone())),
            },
            Self::Apply(operator, operands) => {
                let types: Vec<Type> = operands.iter().map(|operand| operand.ty(lookup)).collect::<Result<_, _>>()?;
                result_type(*operator, operands, &types)
            }
        }
    }
}

fn result_type(operator: Operator, operands: &[Expr], types: &[Type]) -> Result<Type, TypeError> {
    let misfit = || TypeError::Operands(operator, types.iter().map(Type::to_string).collect::<Vec<_>>().join(", "));
    let ints: Vec<IntType> = types.iter().map(Type::as_int).collect::<Option<_>>().ok_or_else(misfit)?;
    Ok(Type::Int(match (operator, ints.as_slice()) {
        (Operator::Convert(to), [_]) => to,
        (Operator::Negate | Operator::Not, &[only]) => only,
        (Operator::Arithmetic(arithmetic), &[left, right]) if left == right => {
            arithmetic.allows(&operands[1]).then_some(left).ok_or(TypeError::RightOperand(operator))?
        }
        (Operator::Compare(_), [left, right]) if left == right => IntType::I32,
        (Operator::Both | Operator::Either, [_, _]) => IntType::I32,
        (Operator::Select, &[_, then, otherwise]) if then == otherwise => then,
        (Operator::Memory, [_]) => IntType::U32,
        (Operator::Address, &[only]) => {
            return operands[0].variable().map(|_| Type::Pointer(only)).ok_or(TypeError::NoAddress);
        }
        (Operator::Struct, [_, ..]) => return Ok(Type::Struct(ints)),
        _ => return Err(misfit()),
    }))
}
