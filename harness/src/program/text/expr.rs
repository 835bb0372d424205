//! Expressions and types as text: `add(x, u8(input(300)))`.

use std::fmt::{self, Display, Formatter};

use crate::model::Name;
use crate::program::{Expr, Int, IntType, Operator, Type};
use crate::text::{Line, ParseError, Quoted, parse_number};

/// Bounds the recursion of the parser, and of all that walks an expression.
const MAX_DEPTH: usize = 64;
const NUMBER: &str = "a number that fits its type, such as -7 or 255u8";

pub(super) fn expr(line: &mut Line<'_>) -> Result<Expr, ParseError> {
    nested(line, 0)
}

fn nested(line: &mut Line<'_>, depth: usize) -> Result<Expr, ParseError> {
    if line.peek().is_some_and(looks_like_a_number) {
        return Ok(Expr::Constant(int(line)?));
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
        "input" => Expr::Input(int(line)?),
        "pointee" => Expr::Pointee(line.name("a pointer")?.into()),
        "field" => {
            let name = line.name("a struct")?.into();
            line.expect(",")?;
            Expr::Field(name, line.number("a field's number")?)
        }
        _ => return Err(unknown),
    };
    line.expect(")")?;
    Ok(expr)
}

fn int(line: &mut Line<'_>) -> Result<Int, ParseError> {
    let parse = |word: &str| {
        let (digits, suffix) = word.split_at(word.find(['i', 'u']).unwrap_or(word.len()));
        let ty = if suffix.is_empty() { IntType::I32 } else { IntType::named(suffix)? };
        ty.exactly(parse_number(digits)?)
    };
    line.take(parse).ok_or_else(|| line.expected(NUMBER))
}

pub(super) fn int_type(line: &mut Line<'_>) -> Result<IntType, ParseError> {
    line.take(IntType::named).ok_or_else(|| line.expected("a type from i8 to u64"))
}

pub(super) fn ty(line: &mut Line<'_>) -> Result<Type, ParseError> {
    if line.eat("struct") {
        line.expect("(")?;
        let fields = line.separated(int_type)?;
        line.expect(")").map(|()| Type::Struct(fields))
    } else if line.eat("pointer") {
        line.expect("(")?;
        let pointee = int_type(line)?;
        line.expect(")").map(|()| Type::Pointer(pointee))
    } else {
        int_type(line).map(Type::Int)
    }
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
            Self::Field(name, index) => write!(out, "field({name}, {index})"),
            Self::Pointee(name) => write!(out, "pointee({name})"),
            Self::Apply(operator, operands) => write!(out, "{operator}({})", list(operands)),
        }
    }
}

fn looks_like_a_number(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_digit() || first == '-')
}
