//! Evaluates operands and constants, and the operations that may stand in a constant.

use rustc_hash::FxHashMap;

use super::IrError;
use super::arithmetic::{binary, cast, compare, float_bits};
use super::tokens::IrTokens;
use super::types::{IrShape, IrType, IrTypes};
use crate::observe::{sign_extended, truncated};
use crate::stop::Address;

const MAX_NESTING: usize = 64;
const CONSTANT_WORDS: [&str; 7] = ["true", "false", "null", "undef", "poison", "zeroinitializer", "splat"];
const CONSTANT_OPERATIONS: [&str; 8] =
    ["getelementptr", "ptrtoint", "inttoptr", "bitcast", "trunc", "add", "sub", "xor"];

/// The numbers of each value that has a name.
pub type NamedValues<'t> = FxHashMap<&'t str, Vec<u128>>;

#[derive(Clone, Debug)]
pub struct IrValue {
    pub ty: IrType,
    pub lanes: Vec<u128>,
}

impl IrValue {
    /// Cuts each number to its width.
    pub fn new(ty: IrType, lanes: Vec<u128>) -> Self {
        let numbers = lanes.into_iter().chain(std::iter::repeat(0));
        Self { lanes: ty.lanes().into_iter().zip(numbers).map(|((_, width), n)| truncated(n, width)).collect(), ty }
    }

    /// A single number stands for every element of a vector.
    pub fn lane(&self, index: usize) -> u128 {
        self.lanes.get(index).or(self.lanes.first()).copied().unwrap_or(0)
    }

    pub fn address(&self) -> Address {
        Address(self.lane(0) as u64)
    }
}

/// What names mean at one instruction.
#[derive(Clone, Copy)]
pub struct Operands<'a, 't> {
    pub types: &'a IrTypes<'t>,
    pub globals: &'a NamedValues<'t>,
    pub locals: &'a NamedValues<'t>,
    pub depth: usize,
}

impl<'t> Operands<'_, 't> {
    /// A type and a value, with any comma behind them.
    pub fn typed(self, tokens: &mut IrTokens<'t>) -> Result<IrValue, IrError> {
        let ty = self.types.parse(tokens)?;
        self.of_type(ty, tokens)
    }

    pub fn of_type(self, ty: IrType, tokens: &mut IrTokens<'t>) -> Result<IrValue, IrError> {
        let (start, inner) = (*tokens, Self { depth: self.depth + 1, ..self });
        let lanes = match first_of_value(tokens) {
            _ if self.depth > MAX_NESTING => return Err(start.unknown()),
            name if name.starts_with('%') => self.locals.get(name).ok_or_else(|| IrError::unknown(name))?.clone(),
            // No generated program calls a function by its address.
            name if name.starts_with('@') => self.globals.get(name).cloned().unwrap_or_else(|| vec![1]),
            "true" => vec![1],
            "false" | "null" | "zeroinitializer" => Vec::new(),
            "undef" | "poison" => ty.lanes_in(&[]),
            "splat" => {
                let element = inner.typed(&mut IrTokens(tokens.group().unwrap_or_default()))?;
                vec![element.lane(0); ty.lanes().len()]
            }
            "<" | "{" | "[" => inner.parts(&ty, tokens)?,
            text if let Some(quoted) = text.strip_prefix("c\"") => characters(quoted.trim_end_matches('"')),
            opcode if CONSTANT_OPERATIONS.contains(&opcode) => inner.constant_operation(opcode, tokens)?.lanes,
            text => vec![literal(text, &ty).ok_or_else(|| start.unknown())?],
        };
        tokens.takes(",");
        Ok(IrValue::new(ty, lanes))
    }

    /// Behind the bracket that opens a vector, an array or a struct.
    fn parts(self, ty: &IrType, tokens: &mut IrTokens<'t>) -> Result<Vec<u128>, IrError> {
        let (mut lanes, is_struct) = (Vec::new(), matches!(ty.shape, IrShape::Struct(_)));
        let has_two_brackets = is_struct && tokens.0.starts_with('{') && tokens.takes("{");
        while !["}", "]", ">"].iter().any(|end| tokens.takes(end)) {
            lanes.extend(self.typed(tokens)?.lanes);
        }
        if has_two_brackets {
            tokens.expect(">")?;
        }
        Ok(lanes)
    }

    fn constant_operation(self, opcode: &str, tokens: &mut IrTokens<'t>) -> Result<IrValue, IrError> {
        while !["(", ""].contains(&tokens.peek()) {
            tokens.next();
        }
        self.operation(opcode, &mut IrTokens(tokens.group().unwrap_or_default()))
    }

    /// Any instruction that needs nothing but its operands.
    pub fn operation(self, opcode: &str, tokens: &mut IrTokens<'t>) -> Result<IrValue, IrError> {
        match opcode {
            "getelementptr" => return self.element_address(tokens),
            "icmp" | "fcmp" => return self.comparison(opcode, tokens),
            _ => {}
        }
        let first = self.typed(tokens)?;
        let (width, each) = (first.ty.width(), 0..first.lanes.len());
        let (ty, lanes): (IrType, Option<Vec<u128>>) = match opcode {
            "freeze" => return Ok(first),
            "fneg" => (first.ty, Some(first.lanes.iter().map(|bits| bits ^ 1 << (width - 1)).collect())),
            "select" => {
                let (yes, no) = (self.typed(tokens)?, self.typed(tokens)?);
                let chosen = |index| if first.lane(index) == 1 { yes.lane(index) } else { no.lane(index) };
                (yes.ty.clone(), Some((0..yes.lanes.len()).map(chosen).collect()))
            }
            "extractvalue" | "insertvalue" | "extractelement" | "insertelement" | "shufflevector" => {
                return self.rearranged(opcode, first, tokens);
            }
            _ if tokens.takes("to") => {
                let to = self.types.parse(tokens)?;
                let lanes = match opcode {
                    "bitcast" => Some(to.lanes_in(&first.ty.to_bytes(&first.lanes))),
                    _ => first.lanes.iter().map(|&bits| cast(opcode, bits, width, to.width())).collect(),
                };
                (to, lanes)
            }
            _ => {
                // In a constant, the second operand has its type too.
                let second = if self.depth > 0 { self.typed(tokens)? } else { self.of_type(first.ty.clone(), tokens)? };
                (second.ty.clone(), each.map(|at| binary(opcode, first.lane(at), second.lane(at), width)).collect())
            }
        };
        Ok(IrValue::new(ty, lanes.ok_or_else(|| IrError::unknown(opcode))?))
    }

    fn comparison(self, opcode: &str, tokens: &mut IrTokens<'t>) -> Result<IrValue, IrError> {
        let mut predicate = tokens.next();
        while compare(opcode, predicate, 0, 0, 32).is_none() || predicate == "afn" {
            predicate = Some(tokens.next()).filter(|word| !word.is_empty()).ok_or_else(|| IrError::unknown(opcode))?;
        }
        let first = self.typed(tokens)?;
        let second = self.of_type(first.ty.clone(), tokens)?;
        let holds =
            |(&a, &b): (&u128, &u128)| u128::from(compare(opcode, predicate, a, b, first.ty.width()) == Some(true));
        Ok(IrValue { lanes: first.lanes.iter().zip(&second.lanes).map(holds).collect(), ty: second.ty })
    }

    fn element_address(self, tokens: &mut IrTokens<'t>) -> Result<IrValue, IrError> {
        let pointee = self.types.parse(tokens)?;
        let base = self.typed(tokens)?;
        let (mut address, mut inside) = (base.address(), None::<&IrType>);
        while !tokens.peek().is_empty() && !tokens.peek().starts_with('!') {
            let index = self.typed(tokens)?;
            let number = sign_extended(index.lane(0), index.ty.width()) as u64;
            let step = inside.map_or(Some((number.wrapping_mul(pointee.bytes), &pointee)), |ty| ty.part(number));
            if index.lanes.len() != 1 {
                return Err(tokens.unknown());
            }
            let (offset, ty) = step.ok_or_else(|| tokens.unknown())?;
            (address, inside) = (address.plus(offset), Some(ty));
        }
        Ok(IrValue::new(base.ty, vec![address.0.into()]))
    }

    /// For the instructions that take numbers out of a struct or a vector, or put them in.
    fn rearranged(self, opcode: &str, mut whole: IrValue, tokens: &mut IrTokens<'t>) -> Result<IrValue, IrError> {
        let other = if opcode.starts_with("extract") { None } else { Some(self.typed(tokens)?) };
        if let ("shufflevector", Some(other)) = (opcode, &other) {
            whole.lanes.extend(&other.lanes);
            let lanes = self.typed(tokens)?.lanes.iter().map(|&index| whole.lane(index as usize)).collect();
            return Ok(IrValue { lanes, ty: whole.ty });
        }
        let (mut offset, mut ty) = (0u64, &whole.ty);
        let mut first = 0;
        if opcode.ends_with("element") {
            first = self.typed(tokens)?.lane(0) as usize;
            ty = ty.part(0).ok_or_else(|| tokens.unknown())?.1;
        }
        while let Ok(index) = tokens.next().parse() {
            let (more, part) = ty.part(index).ok_or_else(|| tokens.unknown())?;
            (offset, ty) = (offset.wrapping_add(more), part);
            first = whole.ty.lanes().iter().filter(|(bit, _)| bit / 8 < offset).count();
            tokens.takes(",");
        }
        let Some(part) = other else {
            return Ok(IrValue::new(ty.clone(), whole.lanes.iter().skip(first).copied().collect()));
        };
        for (lane, new) in whole.lanes.iter_mut().skip(first).zip(part.lanes) {
            *lane = new;
        }
        Ok(whole)
    }
}

/// Passes over an argument's attributes.
fn first_of_value<'t>(tokens: &mut IrTokens<'t>) -> &'t str {
    loop {
        let word = tokens.next();
        let is_name = word.starts_with(|first: char| first.is_ascii_lowercase()) && !word.contains(['"', '0']);
        if !is_name || CONSTANT_WORDS.contains(&word) || CONSTANT_OPERATIONS.contains(&word) {
            return word;
        } else if word == "align" {
            tokens.next();
        }
        tokens.group();
    }
}

fn literal(text: &str, ty: &IrType) -> Option<u128> {
    let IrShape::Float(width) = ty.shape else { return text.parse().ok().map(i128::cast_unsigned) };
    if let Some(raw_bits) = text.strip_prefix("f0x") {
        return u128::from_str_radix(raw_bits, 16).ok();
    }
    let value = match text.strip_prefix("0x") {
        Some(digits) => f64::from_bits(u64::from_str_radix(digits, 16).ok()?),
        None => text.replace("qnan", "nan").parse().ok()?,
    };
    Some(float_bits(value, width))
}

/// Of a string such as `a\00\\`.
fn characters(text: &str) -> Vec<u128> {
    let (mut bytes, mut all) = (text.bytes(), Vec::new());
    let digit = |byte: Option<u8>| byte.and_then(|byte| char::from(byte).to_digit(16));
    while let Some(byte) = bytes.next() {
        let high = if byte == b'\\' { digit(bytes.next()) } else { None };
        all.push(high.map_or(byte.into(), |high| u128::from(16 * high + digit(bytes.next()).unwrap_or(0))));
    }
    all
}
