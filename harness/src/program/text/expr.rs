//! Expressions and types as text: `add(x, u8(input(300)))`.

use std::fmt::{self, Display, Formatter};

use crate::model::Name;
use crate::program::types::MAX_SCALARS;
use crate::program::{Expr, Operator, Scalar, ScalarType, Shape, Type};
use crate::text::{Line, ParseError, Quoted, parse_number};

/// Bounds the recursion of the parser, and of all that walks an expression.
const MAX_DEPTH: usize = 64;
const NUMBER: &str = "a number that fits its type, such as -7, 255u8 or 2.5f32";

pub(super) fn expr(line: &mut Line<'_>) -> Result<Expr, ParseError> {
    nested(line, 0)
}

fn nested(line: &mut Line<'_>, depth: usize) -> Result<Expr, ParseError> {
    if line.peek().is_some_and(looks_like_a_number) {
        return Ok(Expr::Constant(scalar(line)?));
    } else if depth > MAX_DEPTH {
        return Err(line.error(format!("expressions nest more than {MAX_DEPTH} deep")));
    }
    let name = Name::from(line.name("a number or a variable")?);
    if line.peek() != Some("(") {
        return Ok(Expr::Variable(name));
    } else if let Some(operator) = Operator::named(&name) {
        return Ok(operator.of(parenthesized(line, |line| nested(line, depth + 1))?));
    }
    let unknown = line.error_behind(format!("there is no operator {name}"));
    line.expect("(")?;
    let expr = match name.as_str() {
        "input" => Expr::Input(scalar(line)?),
        "pointee" => Expr::Pointee(line.name("a pointer")?.into()),
        "field" | "bits" => {
            let operand = nested(line, depth + 1)?;
            line.expect(",")?;
            let operator = match name.as_str() {
                "field" => Operator::Field(line.number("a field's number")?),
                _ => Operator::Bits(line.number("a width")?),
            };
            operator.of([operand])
        }
        "variant" => {
            let whole = nested_type(line, depth + 1)?;
            line.expect(",")?;
            let index = line.number("a variant's number")?;
            Expr::Variant(whole, index, if line.eat(",") { vec![nested(line, depth + 1)?] } else { Vec::new() })
        }
        _ => return Err(unknown),
    };
    line.expect(")")?;
    Ok(expr)
}

pub(super) fn scalar(line: &mut Line<'_>) -> Result<Scalar, ParseError> {
    let parse = |word: &str| {
        // A hexadecimal number may end as a float's suffix does.
        let may_end = |ty: &ScalarType| !ty.is_float() || !word.contains("0x");
        let typed = ScalarType::all().filter(may_end).find_map(|ty| Some((word.strip_suffix(&ty.to_string())?, ty)));
        let (digits, ty) = typed.unwrap_or((word, ScalarType::I32));
        match digits.parse::<u128>() {
            _ if ty.is_float() => digits.parse().ok().map(|number| ty.float(number)),
            Ok(number) if ty == ScalarType::unsigned(128) => Some(ty.wrap(number.cast_signed())),
            _ => ty.exactly(digits.parse().ok().or_else(|| parse_number(digits))?),
        }
    };
    line.take(parse).ok_or_else(|| line.expected(NUMBER))
}

pub(super) fn ty(line: &mut Line<'_>) -> Result<Type, ParseError> {
    nested_type(line, 0)
}

fn nested_type(line: &mut Line<'_>, depth: usize) -> Result<Type, ParseError> {
    const TYPE: &str = "a type, such as u8, f32 or struct(u8, bool)";
    if let Some(scalar) = line.take(ScalarType::named) {
        return Ok(Type::Scalar(scalar));
    } else if depth > MAX_DEPTH {
        return Err(line.error(format!("types nest more than {MAX_DEPTH} deep")));
    }
    let inner = |line: &mut Line<'_>| nested_type(line, depth + 1);
    let listed = [Shape::Struct, Shape::Aligned, Shape::Class, Shape::Tuple, Shape::Variants];
    if let Some(shape) = line.take(|word| listed.into_iter().find(|shape| shape.name() == word)) {
        return Ok(Type::Compound(shape, parenthesized(line, inner)?));
    }
    let others = ["pointer", "reference", "option", "array", "bits", "union"];
    let keyword =
        line.take(|word| others.into_iter().find(|other| *other == word)).ok_or_else(|| line.expected(TYPE))?;
    line.expect("(")?;
    let ty = match keyword {
        "pointer" => Type::Pointer(inner(line)?.into()),
        "reference" => Type::Reference(inner(line)?.into()),
        "option" => Type::Compound(Shape::Option, vec![Type::UNIT, inner(line)?]),
        "array" => {
            let element = inner(line)?;
            line.expect(",")?;
            let length: usize = line.number("a length")?;
            if length.saturating_mul(element.scalar_count().max(1)) > MAX_SCALARS {
                return Err(line.error_behind(format!("a type holds at most {MAX_SCALARS} scalars")));
            }
            Type::Compound(Shape::Array, vec![element; length])
        }
        "bits" => {
            let scalar = line.take(ScalarType::named).ok_or_else(|| line.expected("a type from i8 to u64"))?;
            line.expect(",")?;
            Type::BitField(scalar, line.number("a width")?)
        }
        _ => {
            let used = line.number("the number of the member that is used")?;
            line.expect(",")?;
            Type::Compound(Shape::Union(used), line.separated(inner)?)
        }
    };
    line.expect(")").map(|()| ty)
}

pub(super) fn parenthesized<'l, T>(
    line: &mut Line<'l>,
    item: impl FnMut(&mut Line<'l>) -> Result<T, ParseError>,
) -> Result<Vec<T>, ParseError> {
    line.expect("(")?;
    let items = if line.peek() == Some(")") { Vec::new() } else { line.separated(item)? };
    line.expect(")")?;
    Ok(items)
}

pub(super) fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

impl Display for Expr {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant(value) => value.fmt(out),
            Self::Input(value) => write!(out, "input({value})"),
            Self::Variable(name) if looks_like_a_number(name) && Quoted(name).is_bare() => {
                write!(out, "\"{}\"", name.replace('\\', r"\\"))
            }
            Self::Variable(name) => name.fmt(out),
            Self::Apply(Operator::Field(index), whole) => write!(out, "field({}, {index})", list(whole)),
            Self::Apply(Operator::Bits(width), only) => write!(out, "bits({}, {width})", list(only)),
            Self::Variant(ty, index, held) if held.is_empty() => write!(out, "variant({ty}, {index})"),
            Self::Variant(ty, index, held) => write!(out, "variant({ty}, {index}, {})", list(held)),
            Self::Pointee(name) => write!(out, "pointee({name})"),
            Self::Apply(operator, operands) => write!(out, "{operator}({})", list(operands)),
        }
    }
}

fn looks_like_a_number(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_digit() || first == '-')
}
