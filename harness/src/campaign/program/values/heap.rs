//! The blocks of glibc's main heap. Where two builds have the same, a pointer must have the same place among them.

use crate::stop::Address;
use crate::tracer::Process;

const MAX_BLOCKS: usize = 200_000;
const HEADER_BYTES: u64 = 16;
const MIN_BLOCK_BYTES: u64 = 32;

/// Where each block's contents start, from the heap's start. The last is the free rest.
#[derive(Debug, PartialEq, Eq)]
pub struct HeapLayout(Vec<u64>);

impl HeapLayout {
    /// `None` if the heap is too large, or is not glibc's. Each block's size stands just before it, with flags in its lowest bits.
    pub fn read(process: &Process) -> Option<Self> {
        let (mut starts, mut start) = (Vec::new(), HEADER_BYTES);
        while let Ok(header) = process.word(Address(process.heap_start.0.checked_add(start - 8)?)) {
            let size = header & !7;
            if size < MIN_BLOCK_BYTES || !size.is_multiple_of(16) || starts.len() == MAX_BLOCKS {
                return None;
            }
            starts.push(start);
            start = start.checked_add(size)?;
        }
        Some(Self(starts))
    }

    /// Two blocks of one size may have changed places, if the optimiser has removed an allocation.
    pub fn tells_apart(&self, first: u64, second: u64) -> bool {
        let block = |offset: u64| {
            let next = self.0.partition_point(|&start| start <= offset);
            let start = *self.0.get(next.checked_sub(1)?)?;
            Some((self.0.get(next)? - start, offset - start))
        };
        block(first).zip(block(second)).is_some_and(|(first, second)| first != second)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pointers_differ_by_their_offset_or_the_size_of_their_block() {
        let heap = HeapLayout(vec![16, 48, 80, 144]);
        assert!(heap.tells_apart(16, 20) && heap.tells_apart(48, 80));
        assert!(!heap.tells_apart(20, 52) && !heap.tells_apart(16, 150) && !heap.tells_apart(0, 16));
    }
}
