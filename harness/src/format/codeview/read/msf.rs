//! The container of a PDB: numbered streams, each scattered over blocks of one size.
//!
//! The `pdb2` crate reads this too, but it cannot read objects, and it copies each stream whole behind a `&mut`. Here streams
//! are borrowed where their blocks follow one another, and modules decode on several threads.

use std::borrow::Cow;

use crate::bytes::{Cursor, ReadError};
use crate::format::codeview::records::MSF_MAGIC;

/// The size of a stream that has been deleted.
const ABSENT: u32 = u32::MAX;

pub struct Msf<'a> {
    bytes: &'a [u8],
    block_size: usize,
    /// The blocks of all streams, one stream after the other.
    blocks: Vec<u32>,
    /// Each stream's size, and its first index in `blocks`.
    streams: Vec<(usize, usize)>,
}

impl<'a> Msf<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, ReadError> {
        if !bytes.starts_with(MSF_MAGIC) {
            return Err(ReadError::Unsupported(
                "this is no PDB of version 7, which linkers have written since 2002".into(),
            ));
        }
        let mut header = Cursor::at(bytes, MSF_MAGIC.len(), "the PDB's header");
        let [block_size, _, block_count, directory_size, _] = words(&mut header)?.map(|word| word as usize);
        if !block_size.is_power_of_two() || !(256..=1 << 16).contains(&block_size) {
            return Err(ReadError::at(MSF_MAGIC.len() as u64, format!("{block_size} is no size of a block")));
        }
        if block_count > bytes.len() / block_size || directory_size > bytes.len() {
            let cause = format!("the PDB is cut short: it has {block_count} blocks of {block_size} bytes");
            return Err(ReadError::at(bytes.len() as u64, cause));
        }
        let mut msf = Self { bytes, block_size, blocks: Vec::new(), streams: Vec::new() };
        // The directory is a stream too. So is the list of its blocks, whose own blocks the header lists.
        let list_size = 4 * directory_size.div_ceil(block_size);
        let list = msf.gather(&numbers(header.take(4 * list_size.div_ceil(block_size))?), 0, list_size)?;
        let directory = msf.gather(&numbers(&list), 0, directory_size)?;
        let mut directory = Cursor::at(&directory, 0, "the PDB's directory");
        let (count, mut total) = (directory.le32()? as usize, 0);
        for size in numbers(directory.take(count.saturating_mul(4))?) {
            let size = if size == ABSENT { 0 } else { size as usize };
            msf.streams.push((size, total));
            total += size.div_ceil(block_size);
        }
        if total > block_count {
            return Err(directory.error("the PDB's streams have more blocks than the file"));
        }
        msf.blocks = numbers(directory.take(4 * total)?);
        Ok(msf)
    }

    pub fn stream(&self, index: u16) -> Result<Cow<'a, [u8]>, ReadError> {
        self.slice(index, 0, usize::MAX)
    }

    /// Up to `length` bytes of a stream.
    pub fn slice(&self, index: u16, offset: usize, length: usize) -> Result<Cow<'a, [u8]>, ReadError> {
        let missing = || ReadError::at(0, format!("the PDB has no stream {index}"));
        let &(size, first) = self.streams.get(usize::from(index)).ok_or_else(missing)?;
        self.gather(&self.blocks[first..], offset.min(size), length.min(size.saturating_sub(offset)))
    }

    fn gather(&self, blocks: &[u32], offset: usize, length: usize) -> Result<Cow<'a, [u8]>, ReadError> {
        let (blocks, skipped) =
            (&blocks[offset / self.block_size..(offset + length).div_ceil(self.block_size)], offset % self.block_size);
        let mut runs = blocks.chunk_by(|a, b| a.checked_add(1) == Some(*b)).map(|run| {
            Cursor::at(self.bytes, (run[0] as usize).saturating_mul(self.block_size), "a stream of the PDB")
                .take(run.len() * self.block_size)
        });
        let first = runs.next().transpose()?.unwrap_or_default();
        if let Some(whole) = first.get(skipped..skipped + length) {
            return Ok(whole.into());
        }
        let mut bytes = Vec::with_capacity(length + self.block_size);
        bytes.extend_from_slice(first.get(skipped..).unwrap_or_default());
        runs.try_for_each(|run| run.map(|run| bytes.extend_from_slice(run)))?;
        bytes.truncate(length);
        Ok(bytes.into())
    }
}

pub fn words<const N: usize>(cursor: &mut Cursor<'_>) -> Result<[u32; N], ReadError> {
    let bytes = cursor.take(4 * N)?.as_chunks().0;
    Ok(std::array::from_fn(|index| u32::from_le_bytes(bytes[index])))
}

fn numbers(bytes: &[u8]) -> Vec<u32> {
    bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect()
}
