//! LLVM's types, and where the numbers in a value of each lie.

use rustc_hash::FxHashMap;

use super::IrError;
use super::tokens::IrTokens;

const MAX_NESTING: usize = 32;
const MAX_BYTES: u64 = 1 << 16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IrType {
    pub shape: IrShape,
    /// With the padding that an array of it has.
    pub bytes: u64,
    align: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum IrShape {
    /// An integer or a pointer, with its bits.
    Integer(u32),
    Float(u32),
    Vector(u64, Box<IrType>),
    Array(u64, Box<IrType>),
    /// Each field with its offset. `void` has none.
    Struct(Vec<(u64, IrType)>),
}

impl IrType {
    /// The first bit and the width of each number in it. A value is those numbers, in this order.
    pub fn lanes(&self) -> Vec<(u64, u32)> {
        let moved = |ty: &Self, by: u64| ty.lanes().into_iter().map(move |(first, width)| (first + by, width));
        match &self.shape {
            IrShape::Integer(width) | IrShape::Float(width) => vec![(0, *width)],
            IrShape::Vector(count, element) => {
                (0..*count).map(|index| (index * u64::from(element.width()), element.width())).collect()
            }
            IrShape::Array(count, element) => {
                (0..*count).flat_map(|index| moved(element, 8 * index * element.bytes)).collect()
            }
            IrShape::Struct(fields) => fields.iter().flat_map(|(offset, ty)| moved(ty, 8 * offset)).collect(),
        }
    }

    /// The bits of a number, or of a vector's element.
    pub fn width(&self) -> u32 {
        match &self.shape {
            IrShape::Integer(width) | IrShape::Float(width) => *width,
            IrShape::Vector(_, element) => element.width(),
            IrShape::Array(..) | IrShape::Struct(_) => 128,
        }
    }

    /// How many bytes a load or a store touches.
    pub fn stored_bytes(&self) -> u64 {
        self.lanes().last().map_or(0, |&(first, width)| (first + u64::from(width)).div_ceil(8))
    }

    /// A field or an element, with its offset. The index of an element may be negative.
    pub fn part(&self, index: u64) -> Option<(u64, &Self)> {
        match &self.shape {
            IrShape::Vector(_, element) | IrShape::Array(_, element) => {
                Some((index.wrapping_mul(element.bytes), element))
            }
            IrShape::Struct(fields) => fields.get(index as usize).map(|(offset, ty)| (*offset, ty)),
            IrShape::Integer(_) | IrShape::Float(_) => None,
        }
    }
}

/// What a module says of its types.
#[derive(Default)]
pub struct IrTypes<'t> {
    pub data_layout: &'t str,
    pub named: FxHashMap<&'t str, &'t str>,
}

impl<'t> IrTypes<'t> {
    pub fn pointer_width(&self) -> u32 {
        if self.data_layout.contains("-p:32") { 32 } else { 64 }
    }

    /// Flags and attributes before the type are passed over.
    pub fn parse(&self, tokens: &mut IrTokens<'t>) -> Result<IrType, IrError> {
        let start = *tokens;
        while !starts_type(tokens.peek()) {
            if tokens.next().is_empty() {
                return Err(start.unknown());
            }
            tokens.group();
        }
        self.nested(tokens, 0)
    }

    fn nested(&self, tokens: &mut IrTokens<'t>, depth: usize) -> Result<IrType, IrError> {
        let start = *tokens;
        let mut ty = match tokens.next() {
            _ if depth > MAX_NESTING => return Err(start.unknown()),
            "void" => struct_of(Vec::new(), true),
            "ptr" => self.number(IrShape::Integer(self.pointer_width())),
            "float" => self.number(IrShape::Float(32)),
            "double" => self.number(IrShape::Float(64)),
            "{" => struct_of(self.fields(tokens, depth)?, false),
            "<" if tokens.takes("{") => {
                let fields = self.fields(tokens, depth)?;
                tokens.expect(">")?;
                struct_of(fields, true)
            }
            opening @ ("<" | "[") => self.sequence(tokens, opening == "<", depth)?,
            name if let Some(text) = self.named.get(name) => self.nested(&mut IrTokens(text), depth + 1)?,
            word => self.number(IrShape::Integer(integer_width(word).ok_or_else(|| start.unknown())?)),
        };
        // Before LLVM 15 a pointer named what it points to. The parentheses are those of a function's type.
        tokens.group();
        while tokens.takes("*") {
            ty = self.number(IrShape::Integer(self.pointer_width()));
        }
        if ty.bytes > MAX_BYTES { Err(start.unknown()) } else { Ok(ty) }
    }

    fn sequence(&self, tokens: &mut IrTokens<'t>, is_vector: bool, depth: usize) -> Result<IrType, IrError> {
        let count = tokens.number()?;
        tokens.expect("x")?;
        let element = Box::new(self.nested(tokens, depth + 1)?);
        if count > MAX_BYTES || (element.bytes == 0 && count > 1) {
            return Err(tokens.unknown());
        }
        tokens.next();
        Ok(if is_vector {
            let bytes = (count * u64::from(element.width())).div_ceil(8).next_power_of_two();
            IrType { bytes, align: bytes, shape: IrShape::Vector(count, element) }
        } else {
            IrType { bytes: count * element.bytes, align: element.align, shape: IrShape::Array(count, element) }
        })
    }

    fn fields(&self, tokens: &mut IrTokens<'t>, depth: usize) -> Result<Vec<IrType>, IrError> {
        let mut fields = Vec::new();
        while !tokens.takes("}") {
            fields.push(self.nested(tokens, depth + 1)?);
            tokens.takes(",");
        }
        Ok(fields)
    }

    fn number(&self, shape: IrShape) -> IrType {
        let unaligned = IrType { shape, bytes: 0, align: 1 };
        let bytes = u64::from(unaligned.width().div_ceil(8).next_power_of_two());
        let has_stated_alignment = bytes == 16 && self.data_layout.contains("i128:128");
        let align = if has_stated_alignment { 16 } else { bytes.min((self.pointer_width() / 8).into()) };
        IrType { bytes, align, ..unaligned }
    }
}

fn struct_of(types: Vec<IrType>, is_packed: bool) -> IrType {
    let (mut fields, mut end, mut align) = (Vec::new(), 0u64, 1);
    for ty in types {
        let field_align = if is_packed { 1 } else { ty.align };
        let offset = end.next_multiple_of(field_align);
        (end, align) = (offset + ty.bytes, align.max(field_align));
        fields.push((offset, ty));
    }
    IrType { shape: IrShape::Struct(fields), bytes: end.next_multiple_of(align), align }
}

fn integer_width(word: &str) -> Option<u32> {
    word.strip_prefix(['i', 'b'])?.parse().ok().filter(|width| (1..=128).contains(width))
}

fn starts_type(token: &str) -> bool {
    let is_integer = token.strip_prefix(['i', 'b']).is_some_and(|width| width.parse::<u32>().is_ok());
    is_integer || token.starts_with(['%', '{', '<', '[']) || ["void", "ptr", "float", "double"].contains(&token)
}
