//! Parses a stop as it prints.

use std::str::FromStr;
use std::sync::Arc;

use super::{Address, CallEnd, NoValue, PointerTarget, Stop, StopFrame, StopVariable, Unwinding, Value};
use crate::model::{Encoding, Field, FrameKind, Name, Pc, StructType, ValueType, VariantsType, parse_position};
use crate::text::{self, Line, ParseError};

const MAX_NESTING: usize = 64;

type Parsed<T> = Result<T, ParseError>;

impl FromStr for Stop {
    type Err = ParseError;

    fn from_str(text: &str) -> Parsed<Self> {
        let mut frames: Vec<(StopFrame, Vec<StopVariable>)> = Vec::new();
        let mut ending = Unwinding::NotNeeded;
        for line in text::lines(text) {
            let line = &mut line?;
            let kinds = [FrameKind::Function, FrameKind::Inline, FrameKind::Lambda];
            if let Some(kind) = kinds.into_iter().find(|kind| line.eat(kind.keyword())) {
                frames.push((frame(line, kind)?, Vec::new()));
            } else if line.eat("unwinding") {
                ending = unwinding(line)?;
            } else if let Some((_, variables)) = frames.last_mut() {
                variables.push(variable(line)?);
            } else {
                return Err(line.expected("a frame"));
            }
            line.end()?;
        }
        let frames = frames.into_iter().map(|(frame, variables)| StopFrame { variables: variables.into(), ..frame });
        Ok(Self { frames: frames.collect(), unwinding: ending })
    }
}

fn word<T: FromStr>(line: &mut Line<'_>, what: &str) -> Parsed<T> {
    line.take(|word| word.parse().ok()).ok_or_else(|| line.expected(what))
}

fn name(line: &mut Line<'_>) -> Parsed<Name> {
    Ok(line.name("a name")?.into())
}

fn or_unknown<T>(line: &mut Line<'_>, known: impl FnOnce(&mut Line<'_>) -> Parsed<T>) -> Parsed<Option<T>> {
    if line.eat("?") { Ok(None) } else { known(line).map(Some) }
}

fn number_after<T: TryFrom<i128>>(line: &mut Line<'_>, keyword: &str) -> Parsed<Option<T>> {
    if line.eat(keyword) { line.number("a number").map(Some) } else { Ok(None) }
}

fn size(line: &mut Line<'_>) -> Parsed<Option<u64>> {
    or_unknown(line, |line| line.number("a size"))
}

/// `(FIRST, SECOND)`
fn pair<A, B>(
    line: &mut Line<'_>,
    first: impl FnOnce(&mut Line<'_>) -> Parsed<A>,
    second: impl FnOnce(&mut Line<'_>) -> Parsed<B>,
) -> Parsed<(A, B)> {
    line.expect("(")?;
    let first = first(line)?;
    line.expect(",")?;
    let second = second(line)?;
    line.expect(")")?;
    Ok((first, second))
}

fn braced<T>(line: &mut Line<'_>, item: impl FnMut(&mut Line<'_>) -> Parsed<T>) -> Parsed<Vec<T>> {
    line.expect("{")?;
    let items = if line.peek() == Some("}") { Vec::new() } else { line.separated(item)? };
    line.expect("}")?;
    Ok(items)
}

fn deeper(line: &Line<'_>, depth: usize) -> Parsed<usize> {
    if depth < MAX_NESTING {
        Ok(depth + 1)
    } else {
        Err(line.error(format!("this nests more than {MAX_NESTING} deep")))
    }
}

fn unwinding(line: &mut Line<'_>) -> Parsed<Unwinding> {
    if line.eat("failed") {
        word(line, "why it failed").map(Unwinding::Failed)
    } else if line.eat("unsupported") {
        word(line, "a limit").map(Unwinding::Unsupported)
    } else {
        line.expect("complete").map(|()| Unwinding::Complete)
    }
}

fn frame(line: &mut Line<'_>, kind: FrameKind) -> Parsed<StopFrame> {
    let function = or_unknown(line, name)?;
    line.expect("at")?;
    let mut frame = StopFrame::new(kind, function, parse_position(line)?);
    if let Some(last_line) = number_after(line, "to")? {
        line.expect(":")?;
        let column = line.number("a column")?;
        frame.call_end = Some(CallEnd { line: last_line, column, may_be_given: line.eat("either-line") });
    }
    frame.first_line = number_after(line, "first-line")?;
    frame.pc = number_after(line, "pc")?.map(Pc);
    frame.coverage = line.take(|word| word.parse().ok()).unwrap_or_default();
    Ok(frame)
}

fn variable(line: &mut Line<'_>) -> Parsed<StopVariable> {
    let (role, name) = (word(line, "a frame or a variable")?, name(line)?);
    let (declared, address) = (number_after(line, "line")?, number_after(line, "at")?.map(Address));
    let (is_hidden, is_hoisted) = (line.eat("hidden"), line.eat("hoisted"));
    let ty = if line.eat(":") { Some(value_type(line, 0)?) } else { None };
    line.expect("=")?;
    Ok(StopVariable { name, role, line: declared, is_hidden, is_hoisted, address, ty, value: value(line, 0)? })
}

fn value_type(line: &mut Line<'_>, depth: usize) -> Parsed<Arc<ValueType>> {
    let depth = deeper(line, depth)?;
    let inner = |line: &mut Line<'_>| value_type(line, depth);
    Ok(Arc::new(match &*line.name("a type")? {
        "base" => {
            let (encoding, bytes) = pair(line, |line| word(line, "an encoding"), |line| line.number("a size"))?;
            ValueType::Base { encoding, bytes }
        }
        keyword @ ("struct" | "union") => {
            let (name, bytes) = pair(line, |line| or_unknown(line, name), size)?;
            let fields = braced(line, |line| field(line, depth))?;
            ValueType::Struct(StructType { name, is_union: keyword == "union", bytes, fields })
        }
        "enum" => {
            line.expect("(")?;
            let base = inner(line)?;
            line.expect(")")?;
            ValueType::Enumeration { base, enumerators: braced(line, enumerator)? }
        }
        "variants" => {
            let (name, bytes) = pair(line, |line| or_unknown(line, name), size)?;
            let tag = braced(line, |line| field(line, depth))?.pop();
            let variant =
                |line: &mut Line<'_>| Ok((or_unknown(line, |line| line.number("a tag"))?, field(line, depth)?));
            ValueType::Variants(VariantsType { name, bytes, tag, variants: braced(line, variant)? })
        }
        "array" => {
            let (element, count) = pair(line, inner, size)?;
            ValueType::Array { element, count }
        }
        keyword @ ("pointer" | "reference") => {
            let (target, bytes) = pair(line, inner, size)?;
            ValueType::Pointer { is_reference: keyword == "reference", bytes, target }
        }
        "void" => ValueType::Void,
        "incomplete" => ValueType::Incomplete,
        "other" => ValueType::Other,
        other => integer_type(other).ok_or_else(|| line.error_behind("expected a type"))?,
    }))
}

fn enumerator(line: &mut Line<'_>) -> Parsed<(Name, i128)> {
    let name = name(line)?;
    line.expect("=")?;
    Ok((name, line.number("a value")?))
}

/// `i32`, `u8`
fn integer_type(word: &str) -> Option<ValueType> {
    let (encoding, bits) = match word.split_at_checked(1)? {
        ("i", bits) => (Encoding::Signed, bits),
        ("u", bits) => (Encoding::Unsigned, bits),
        _ => return None,
    };
    let bits: u64 = bits.parse().ok()?;
    bits.is_multiple_of(8).then_some(ValueType::Base { encoding, bytes: bits / 8 })
}

fn field(line: &mut Line<'_>, depth: usize) -> Parsed<Field> {
    let name = name(line)?;
    line.expect(":")?;
    let ty = value_type(line, depth)?;
    Ok(Field { name, ty, first_bit: number_after(line, "at")?, bits: number_after(line, "bits")? })
}

fn value(line: &mut Line<'_>, depth: usize) -> Parsed<Value> {
    let depth = deeper(line, depth)?;
    if let Some(number) = line.take(|word| word.parse().ok()) {
        return Ok(Value::Integer(number));
    } else if line.peek() == Some("{") {
        return braced(line, |line| value(line, depth)).map(Value::Parts);
    }
    Ok(Value::Absent(match &*line.name("a value")? {
        "variant" => {
            let (variant, held) = pair(line, name, |line| value(line, depth))?;
            return Ok(Value::Variant(variant, held.into()));
        }
        "pointer" => {
            let (target, pointee) = pair(line, pointer_target, |line| value(line, depth))?;
            return Ok(Value::Pointer(target, pointee.into()));
        }
        "bad-location" => {
            let (error, why) = pair(line, |line| word(line, "what is wrong with it"), name)?;
            NoValue::BadLocation(error, why)
        }
        "unsupported" => {
            line.expect("(")?;
            let limit = word(line, "a limit")?;
            line.expect(")")?;
            NoValue::Unsupported(limit)
        }
        "optimized-out" => NoValue::OptimizedOut,
        "not-read" => NoValue::NotRead,
        "not-set" => NoValue::NotSet,
        "out-of-scope" => NoValue::OutOfScope,
        _ => return Err(line.error_behind("expected a value")),
    }))
}

fn pointer_target(line: &mut Line<'_>) -> Parsed<PointerTarget> {
    if line.eat("implicit") {
        return Ok(PointerTarget::Implicit);
    }
    let Some(frame) = number_after(line, "frame")? else {
        return Ok(PointerTarget::Address(Address(line.number("an address")?)));
    };
    let (variable, mut path) = (name(line)?, Vec::new());
    while line.peek() != Some(",") {
        path.push(line.number("an index")?);
    }
    Ok(PointerTarget::Variable { frame, name: variable, path })
}
