//! The head of a dex method's code.

use super::file::DexFile;
use crate::bytes::{Cursor, Result};
use crate::model::Pc;

/// A method's code item.
pub struct CodeItem<'a> {
    pub registers: u16,
    /// The last registers hold the arguments.
    pub ins: u16,
    pub try_count: u16,
    pub debug_info: u32,
    pub instructions: Cursor<'a>,
    pub after_instructions: Cursor<'a>,
}

impl<'a> CodeItem<'a> {
    pub fn read(file: &DexFile<'a>, offset: u32) -> Result<Self> {
        let mut input = file.at(offset, "the code");
        let [registers, ins, _outs, try_count] = [input.le16()?, input.le16()?, input.le16()?, input.le16()?];
        let (debug_info, units) = (input.le32()?, input.le32()?);
        let instructions = input.section((units as usize).saturating_mul(2), "the code")?;
        Ok(Self { registers, ins, try_count, debug_info, instructions, after_instructions: input })
    }

    pub fn length(&self) -> Pc {
        Pc(self.instructions.rest().len() as u64 / 2)
    }
}
