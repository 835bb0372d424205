//! The types and expressions of C and C++.

use super::CFamily;
use crate::language::expression_syntax::{ExpressionSyntax, PrintedExpr};
use crate::language::syntax::joined;
use crate::language::type_names::{TypeNames, enum_definition, enumerator};
use crate::program::{Arithmetic, Operator, Scalar, ScalarKind, ScalarType, Shape, Type, WIDE_ALIGNMENT};

pub fn scalar_type(ty: ScalarType, is_cpp: bool) -> String {
    match ty.kind {
        ScalarKind::Integer => format!("{}int{}_t", if ty.is_signed { "" } else { "u" }, ty.bits),
        ScalarKind::Bool => if is_cpp { "bool" } else { "_Bool" }.into(),
        ScalarKind::Char => if is_cpp { "char16_t" } else { "char" }.into(),
        ScalarKind::Enum => format!("enum {}", enum_definition(ty).0),
        ScalarKind::Float => if ty.bits == 32 { "float" } else { "double" }.into(),
    }
}

/// Those that the programs use. Not every machine has 128 bits.
pub fn scalar_definitions(uses: &dyn Fn(&str) -> bool) -> String {
    let mut text = String::new();
    if uses("int128_t") {
        text += "__extension__ typedef __int128 int128_t; __extension__ typedef unsigned __int128 uint128_t;\n";
    }
    for (name, enumerators) in ScalarType::ENUMS.map(enum_definition) {
        let enumerators: Vec<_> = enumerators.collect();
        if uses(name) || enumerators.iter().any(|(enumerator, _)| uses(enumerator)) {
            text += &format!(
                "enum {name} {{ {} }};\n",
                joined(enumerators.iter().map(|(enumerator, value)| format!("{enumerator} = {value}")))
            );
        }
    }
    text
}

pub fn cell(index: &PrintedExpr) -> String {
    let constant = index.text.parse().ok().filter(|constant| (0..16).contains(constant));
    constant.map_or_else(|| format!("memory[{} & 15]", index.operand()), |constant: i32| format!("memory[{constant}]"))
}

impl CFamily {
    fn cast(&self, ty: ScalarType, value: &PrintedExpr) -> PrintedExpr {
        let mut text = self.explicit_cast(ty, value);
        text.assigned.clone_from(&value.text);
        text
    }

    /// It stays even in an assignment.
    fn explicit_cast(&self, ty: ScalarType, value: &PrintedExpr) -> PrintedExpr {
        PrintedExpr::atom(format!("({}){}", scalar_type(ty, self.is_cpp), value.operand()))
    }

    /// No literal has 128 bits.
    fn wide_constant(&self, int: Scalar) -> PrintedExpr {
        let (high, low) = ((int.value() >> 64) as u64, int.value() as u64);
        let text = match i32::try_from(int.value()) {
            Ok(small) => PrintedExpr::number(small.to_string()),
            Err(_) => PrintedExpr::compound(format!("(uint128_t){high}ull << 64 | {low}ull")),
        };
        self.explicit_cast(int.ty, &text)
    }

    /// A part as it stands in braces, where C++ does not narrow.
    fn initializer(&self, ty: &Type, value: &PrintedExpr) -> String {
        match ty.as_read() {
            Type::Scalar(scalar) if self.is_cpp && scalar.is_integer() && scalar.bits < 32 => {
                self.cast(scalar, value).text
            }
            _ => value.text.clone(),
        }
    }

    /// C++11 has no literal for a class with bases or for a union's later members, and a constructor would add a frame.
    fn built_in_steps<'a>(
        &self,
        ty: &Type,
        parts: impl Iterator<Item = (usize, &'a PrintedExpr)>,
        names: &TypeNames,
    ) -> PrintedExpr {
        let (made, mut steps) = (PrintedExpr::atom("made".into()), String::new());
        for (index, part) in parts {
            let (place, part_type) = (self.member(&made, ty, index, names), &ty.parts()[index]);
            steps += &if part_type.shape() == Some(Shape::Array) {
                format!(
                    "{{ {} items = {}; __builtin_memcpy({place}, items, sizeof items); }} ",
                    names.name(part_type),
                    part.text
                )
            } else {
                format!("{place} = {}; ", part.text)
            };
        }
        PrintedExpr::atom(format!("__extension__ ({{ {} made; {steps}made; }})", names.name(ty)))
    }

    fn member(&self, whole: &PrintedExpr, ty: &Type, index: usize, names: &TypeNames) -> String {
        match ty.bases().get(index) {
            Some(base) => format!("(({} &){})", names.name(base), whole.text),
            None => format!("{}.{}", whole.postfix_operand(), names.field(ty, index)),
        }
    }
}

impl ExpressionSyntax for CFamily {
    fn type_definition(&self, ty: &Type, names: &TypeNames) -> String {
        let (name, parts) = (names.name(ty), ty.parts());
        let mut members = String::new();
        for (index, part) in parts.iter().enumerate().skip(ty.bases().len()) {
            let width = if let Type::BitField(_, width) = part { format!(" : {width}") } else { String::new() };
            members += &format!("{} {}{width}; ", self.type_name(part, names), names.field(ty, index));
        }
        match ty.shape() {
            Some(Shape::Array) => format!("typedef {} {name}[{}];\n", self.type_name(&parts[0], names), parts.len()),
            Some(Shape::Aligned) => {
                format!("struct __attribute__((aligned({WIDE_ALIGNMENT}))) {name} {{ {members}}};\n")
            }
            _ if ty.bases().is_empty() => format!("{} {{ {members}}};\n", self.type_name(ty, names)),
            _ => {
                format!("struct {name} : {} {{ {members}}};\n", joined(ty.bases().iter().map(|base| names.name(base))))
            }
        }
    }

    fn type_name(&self, ty: &Type, names: &TypeNames) -> String {
        match ty {
            Type::Scalar(scalar) | Type::BitField(scalar, _) => scalar_type(*scalar, self.is_cpp),
            Type::Pointer(pointee) => self.type_name(pointee, names) + " *",
            Type::Reference(pointee) => format!("const {} &", self.type_name(pointee, names)),
            Type::Compound(Shape::VariableArray, element) => self.type_name(&element[0], names),
            Type::Compound(Shape::Array, _) => names.name(ty),
            Type::Compound(Shape::Union(_), _) => format!("union {}", names.name(ty)),
            Type::Compound(..) => format!("struct {}", names.name(ty)),
        }
    }

    fn constant(&self, int: Scalar) -> PrintedExpr {
        let suffix = match int.ty {
            ScalarType::BOOL if self.is_cpp => return PrintedExpr::atom((!int.is_zero()).to_string()),
            ScalarType::CHAR => return self.of_i32(&PrintedExpr::atom(int.digits()), int.ty),
            ty if ty.kind == ScalarKind::Enum => return PrintedExpr::atom(enumerator(int).into()),
            ty if ty.is_float() => return PrintedExpr::number(int.digits() + if ty.bits == 32 { "f" } else { "" }),
            ty if ty.bits == 128 => return self.wide_constant(int),
            ScalarType::U32 => "u",
            ScalarType::I64 => "ll",
            ScalarType::U64 => "ull",
            _ => "",
        };
        // The least number has no literal: a sign is an operator.
        let is_least = int.ty.is_signed && int.ty.bits >= 32 && int.value() == int.ty.min();
        PrintedExpr::number(if is_least {
            format!("{}{suffix} - 1", int.value() + 1)
        } else {
            format!("{}{suffix}", int.value())
        })
    }

    fn input(&self, int: Scalar) -> PrintedExpr {
        let (sign, size) = (if int.value() < 0 { '-' } else { '+' }, int.value().unsigned_abs());
        let sum =
            PrintedExpr::compound(format!("zero {sign} {size}{}", if size > i32::MAX as u128 { "ull" } else { "" }));
        if int.ty == ScalarType::U64 { sum } else { self.cast(int.ty, &sum) }
    }

    /// Narrow operands are promoted to `int`, and signed ones must not overflow. So what may wrap is computed unsigned,
    /// where `int` cannot hold it, and converted back.
    fn apply(&self, operator: Operator, ty: ScalarType, operands: &[PrintedExpr]) -> PrintedExpr {
        use Arithmetic::{Add, Multiply, ShiftLeft, Subtract};
        let (first, is_narrow) = (&operands[0], ty.bits < 32);
        let (may_wrap, may_overflow) = match operator {
            Operator::Convert(to) => return self.cast(to, first),
            Operator::Memory => return PrintedExpr::atom(cell(first)),
            _ if ty.is_float() => (false, false),
            Operator::Not => (!ty.is_signed, false),
            Operator::Negate | Operator::Arithmetic(Add | Subtract) => (true, ty.is_signed && !is_narrow),
            Operator::Arithmetic(Multiply) => {
                (true, if is_narrow { ty == ScalarType::unsigned(16) } else { ty.is_signed })
            }
            Operator::Arithmetic(ShiftLeft) => (true, ty.is_signed),
            _ => (false, false),
        };
        let first =
            if may_overflow { self.cast(ScalarType::unsigned(ty.bits.max(32)), first).text } else { first.operand() };
        let result = PrintedExpr::compound(match operator {
            Operator::Arithmetic(arithmetic) => format!("{first} {} {}", arithmetic.symbol(), operands[1].operand()),
            Operator::Not => format!("~{first}"),
            _ => format!("-{first}"),
        });
        if may_overflow || (may_wrap && is_narrow) { self.cast(ty, &result) } else { result }
    }

    fn is_set(&self, value: PrintedExpr, _: ScalarType) -> PrintedExpr {
        value
    }

    fn truth(&self, condition: PrintedExpr) -> PrintedExpr {
        condition
    }

    fn select(&self, condition: &PrintedExpr, then: &PrintedExpr, otherwise: &PrintedExpr) -> PrintedExpr {
        PrintedExpr::compound(format!("{} ? {} : {}", condition.operand(), then.operand(), otherwise.operand()))
    }

    fn to_i32(&self, value: &PrintedExpr, _: ScalarType) -> PrintedExpr {
        self.explicit_cast(ScalarType::I32, value)
    }

    fn of_i32(&self, value: &PrintedExpr, to: ScalarType) -> PrintedExpr {
        self.explicit_cast(to, value)
    }

    fn address(&self, place: &PrintedExpr, is_reference: bool) -> PrintedExpr {
        PrintedExpr::atom(format!("{}{}", if is_reference { "" } else { "&" }, place.text))
    }

    fn pointee(&self, pointer: &str, is_reference: bool) -> PrintedExpr {
        PrintedExpr::atom(format!("{}{pointer}", if is_reference { "" } else { "*" }))
    }

    /// A bit-field would be computed with as an `int`, or by gcc in its own width. Where it is set, the cast falls away.
    fn field(&self, whole: &PrintedExpr, ty: &Type, index: usize, names: &TypeNames) -> PrintedExpr {
        let member = PrintedExpr::atom(self.member(whole, ty, index, names));
        if let Type::BitField(scalar, _) = ty.parts()[index] { self.cast(scalar, &member) } else { member }
    }

    fn element(&self, array: &PrintedExpr, ty: &Type, index: &PrintedExpr) -> PrintedExpr {
        let array = array.postfix_operand();
        PrintedExpr::atom(match ty.shape() {
            Some(Shape::VariableArray) => format!("{array}[{} % (sizeof {array} / sizeof *{array})]", index.operand()),
            _ => format!("{array}[{}]", index.text),
        })
    }

    fn compound(&self, ty: &Type, parts: &[PrintedExpr], names: &TypeNames) -> PrintedExpr {
        let list = joined(ty.parts().iter().zip(parts).map(|(part_type, part)| self.initializer(part_type, part)));
        PrintedExpr::atom(match ty.shape() {
            Some(Shape::Array) => format!("{{{list}}}"),
            _ if !ty.bases().is_empty() => return self.built_in_steps(ty, parts.iter().enumerate(), names),
            _ if self.is_cpp => format!("{}{{{list}}}", names.name(ty)),
            _ => format!("({}){{{list}}}", self.type_name(ty, names)),
        })
    }

    fn variant(&self, ty: &Type, index: usize, held: Option<&PrintedExpr>, names: &TypeNames) -> PrintedExpr {
        match held {
            Some(held) if !self.is_cpp => PrintedExpr::atom(format!(
                "({}){{.{} = {}}}",
                self.type_name(ty, names),
                names.field(ty, index),
                held.text
            )),
            _ => self.built_in_steps(ty, held.into_iter().map(|held| (index, held)), names),
        }
    }
}
