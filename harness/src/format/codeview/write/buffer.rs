//! Little-endian bytes, with the places of the addresses among them.

use crate::format::Inexpressible;
use crate::model::Pc;

/// Where the code of an image starts. An object's starts at 0.
pub const IMAGE_BASE: u64 = 0x1_4000_0000;
pub const TEXT_OFFSET: u32 = 0x1000;

#[derive(Default)]
pub struct Buffer {
    pub bytes: Vec<u8>,
    /// Where an offset into the code stands, with a section's number behind it.
    pub addresses: Vec<usize>,
}

impl Buffer {
    pub fn raw(&mut self, bytes: &[u8]) -> &mut Self {
        self.bytes.extend_from_slice(bytes);
        self
    }

    pub fn halves(&mut self, numbers: &[u16]) -> &mut Self {
        self.bytes.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
        self
    }

    pub fn words(&mut self, numbers: &[u32]) -> &mut Self {
        self.bytes.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
        self
    }

    pub fn name(&mut self, name: &str) -> &mut Self {
        self.raw(name.as_bytes()).raw(&[0])
    }

    pub fn align(&mut self, alignment: usize) -> &mut Self {
        self.bytes.resize(self.bytes.len().next_multiple_of(alignment), 0);
        self
    }

    pub fn size(&self) -> u32 {
        self.bytes.len() as u32
    }

    pub fn set(&mut self, offset: u32, word: u32) {
        self.bytes[offset as usize..][..4].copy_from_slice(&word.to_le_bytes());
    }

    /// In an object, the section is left for the linker.
    pub fn address(&mut self, pc: Pc) -> &mut Self {
        self.addresses.push(self.bytes.len());
        let in_image = pc.0.checked_sub(IMAGE_BASE + u64::from(TEXT_OFFSET));
        self.words(&[in_image.unwrap_or(pc.0) as u32]).halves(&[in_image.is_some().into()])
    }

    /// Gives where the record starts.
    pub fn record(&mut self, kind: u16, fields: impl FnOnce(&mut Self) -> &mut Self) -> Result<u32, Inexpressible> {
        let start = self.bytes.len();
        fields(self.halves(&[0, kind])).align(4);
        let length =
            u16::try_from(self.bytes.len() - start - 2).map_err(|_| Inexpressible("a record is longer than 64 KiB"))?;
        self.bytes[start..][..2].copy_from_slice(&length.to_le_bytes());
        Ok(start as u32)
    }

    pub fn append(&mut self, other: &Self) -> &mut Self {
        let start = self.bytes.len();
        self.addresses.extend(other.addresses.iter().map(|offset| start + offset));
        self.raw(&other.bytes)
    }

    pub fn subsection(&mut self, kind: u32, contents: &Self) -> &mut Self {
        self.words(&[kind, contents.size()]).append(contents).align(4)
    }
}
