//! Records and subsections, with the places of the addresses among them.

use crate::bytes::ByteWriter;
use crate::format::Inexpressible;
use crate::model::Pc;

/// Where the code of an image starts. An object's starts at 0.
pub const IMAGE_BASE: u64 = 0x1_4000_0000;
pub const TEXT_OFFSET: u32 = 0x1000;

const ADDRESS_BYTES: u32 = 6;

#[derive(Default)]
pub struct RecordStream {
    pub bytes: ByteWriter,
    /// Where an offset into the code stands, with a section's number behind it.
    pub addresses: Vec<usize>,
}

impl RecordStream {
    /// Gives where the record starts.
    pub fn record(
        &mut self,
        kind: u16,
        fields: impl FnOnce(&mut ByteWriter) -> &mut ByteWriter,
    ) -> Result<u32, Inexpressible> {
        self.padded_record(kind, |stream| fields(&mut stream.bytes))
    }

    /// A record with the address of `pc` between its fields.
    pub fn record_with_address(
        &mut self,
        kind: u16,
        before: &[u32],
        pc: Pc,
        after: impl FnOnce(&mut ByteWriter) -> &mut ByteWriter,
    ) -> Result<u32, Inexpressible> {
        self.padded_record(kind, |stream| {
            stream.bytes.u32s(before);
            after(stream.address(pc))
        })
    }

    pub fn subsection(&mut self, kind: u32, contents: &ByteWriter) {
        self.bytes.u32(kind).u32(contents.len32()).raw(contents).align(4);
    }

    /// A subsection that starts with the address of `pc`.
    pub fn subsection_with_address(&mut self, kind: u32, pc: Pc, rest: &ByteWriter) {
        self.bytes.u32(kind).u32(ADDRESS_BYTES + rest.len32());
        self.address(pc).raw(rest).align(4);
    }

    pub fn append(&mut self, other: &Self) {
        let start = self.bytes.len();
        self.addresses.extend(other.addresses.iter().map(|offset| start + offset));
        self.bytes.raw(&other.bytes);
    }

    fn padded_record(
        &mut self,
        kind: u16,
        fields: impl FnOnce(&mut Self) -> &mut ByteWriter,
    ) -> Result<u32, Inexpressible> {
        let length = self.bytes.field(0, 2);
        self.bytes.u16(kind);
        fields(self).align(4);
        if self.bytes.len() - length.end() > u16::MAX.into() {
            return Err(Inexpressible("a record is longer than 64 KiB"));
        }
        self.bytes.set_length(length);
        Ok(length.at as u32)
    }

    /// In an object, the section is left for the linker.
    fn address(&mut self, pc: Pc) -> &mut ByteWriter {
        self.addresses.push(self.bytes.len());
        let in_image = pc.0.checked_sub(IMAGE_BASE + u64::from(TEXT_OFFSET));
        self.bytes.u32(in_image.unwrap_or(pc.0) as u32).u16(in_image.is_some().into())
    }
}
