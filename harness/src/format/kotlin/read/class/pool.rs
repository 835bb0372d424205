//! The constant pool. Only the entries that are asked for are decoded.

use std::borrow::Cow;

use crate::bytes::{Cursor, Result, modified_utf8};
use crate::format::kotlin::class::{CLASS, METHOD, NAME_AND_TYPE, UTF8};
use crate::format::kotlin::tables::{Callee, R8_MARKER};

#[derive(Clone, Copy)]
enum Constant<'a> {
    Utf8(&'a [u8]),
    Class(u16),
    /// A method, as its class and its name and type; or those, as a name and a descriptor.
    Pair(u16, u16),
    Other,
}

pub struct Pool<'a>(Vec<Constant<'a>>);

impl<'a> Pool<'a> {
    pub fn read(input: &mut Cursor<'a>) -> Result<Self> {
        let count = usize::from(input.be16()?);
        let mut constants = Vec::with_capacity(count.min(input.rest().len()) + 1);
        constants.push(Constant::Other);
        while constants.len() < count {
            let start = *input;
            let constant = match input.u8()? {
                UTF8 => {
                    let length = input.be16()?;
                    Constant::Utf8(input.take(length.into())?)
                }
                CLASS => Constant::Class(input.be16()?),
                METHOD..=NAME_AND_TYPE => Constant::Pair(input.be16()?, input.be16()?),
                tag => {
                    let size = match tag {
                        8 | 16 | 19 | 20 => 2,
                        15 => 3,
                        3 | 4 | 9 | 17 | 18 => 4,
                        5 | 6 => 8,
                        _ => return Err(start.error(format!("constant {} has unknown tag {tag}", constants.len()))),
                    };
                    input.take(size)?;
                    // A long or a double takes two indexes.
                    if size == 8 {
                        constants.push(Constant::Other);
                    }
                    Constant::Other
                }
            };
            constants.push(constant);
        }
        Ok(Self(constants))
    }

    /// Reads an index and gives the bytes of its text.
    pub fn bytes(&self, input: &mut Cursor<'_>) -> Result<&'a [u8]> {
        let start = *input;
        let index = input.be16()?;
        self.utf8(index).ok_or_else(|| start.error(format!("constant {index} is not a string")))
    }

    pub fn text(&self, input: &mut Cursor<'_>) -> Result<Cow<'a, str>> {
        self.bytes(input).map(modified_utf8)
    }

    pub fn class_name(&self, input: &mut Cursor<'_>) -> Result<Cow<'a, str>> {
        let start = *input;
        let index = input.be16()?;
        let name = match self.0.get(usize::from(index)) {
            Some(&Constant::Class(name)) => self.utf8(name),
            _ => None,
        };
        name.map(modified_utf8).ok_or_else(|| start.error(format!("constant {index} is not a class")))
    }

    /// The two indexes in a method's constant, or in that of its name and type.
    pub fn pair(&self, index: u16) -> Option<(u16, u16)> {
        if let &Constant::Pair(first, second) = self.0.get(usize::from(index))? { Some((first, second)) } else { None }
    }

    pub fn callee(&self, index: u32) -> Option<Callee> {
        let (class, name_and_type) = self.pair(index.try_into().ok()?)?;
        let class = self.class_name(&mut Cursor::at(&class.to_be_bytes(), 0, "an index")).ok()?;
        let name = modified_utf8(self.utf8(self.pair(name_and_type)?.0)?);
        Some(Callee { class: class.replace('/', ".").into(), name: name.into() })
    }

    /// R8 writes it as the first constant, so it is not a string of the program's.
    pub fn r8_marker(&self) -> Option<Cow<'a, str>> {
        self.utf8(1).filter(|first| first.starts_with(R8_MARKER.as_bytes())).map(modified_utf8)
    }

    fn utf8(&self, index: u16) -> Option<&'a [u8]> {
        match self.0.get(usize::from(index))? {
            Constant::Utf8(bytes) => Some(bytes),
            _ => None,
        }
    }
}
