//! Unpacks compressed sections, and refuses those that claim to hold far more than they can.

use std::borrow::Cow;

use object::{CompressionFormat, ObjectSection};

use crate::bytes::ReadError;
use crate::model::Name;

/// The most that a compressed section may unpack to, as a multiple of its size. Deflate cannot exceed it.
const MAX_COMPRESSION_RATIO: u64 = 1032;
/// A section may always unpack to this much.
const MIN_UNPACKED_LIMIT: u64 = 16 << 20;

/// Any number of headers may name the same bytes, or a section that is just under its own limit.
/// `kinds` is how many different sections a sound file may have among these.
pub fn check_total_size<'s, 'a: 'o, 'o: 's>(
    sections: impl Iterator<Item = &'s object::Section<'a, 'o>>,
    kinds: usize,
) -> Result<(), ReadError> {
    let (mut end, mut stored, mut unpacked) = (0, 0u64, 0u64);
    for section in sections {
        // What is wrong with one section is told when it is unpacked.
        let (Some((offset, size)), Ok(packed)) = (section.file_range(), packed_data(section)) else { continue };
        if packed.uncompressed_size <= unpacked_limit(&packed) {
            end = offset.saturating_add(size).max(end);
            stored = stored.saturating_add(packed.data.len() as u64);
            unpacked = unpacked.saturating_add(packed.uncompressed_size);
        }
    }
    let limit = stored.saturating_mul(MAX_COMPRESSION_RATIO).saturating_add(kinds as u64 * MIN_UNPACKED_LIMIT);
    let cause = if stored > end {
        format!("the debug sections overlap: they hold {stored} bytes, all in the first {end}")
    } else if unpacked > limit {
        format!("the debug sections claim to unpack to {unpacked} bytes, over the limit of {limit}")
    } else {
        return Ok(());
    };
    Err(ReadError::Malformed { offset: 0, cause })
}

/// The object crate knows `.zdebug_` sections only in ELF and Mach-O. Go and binutils write them in PE too.
fn packed_data<'a>(section: &object::Section<'a, '_>) -> object::Result<object::CompressedData<'a>> {
    let stored = section.compressed_data()?;
    let is_named_packed = stored.format == CompressionFormat::None && section.name_bytes()?.starts_with(b".zdebug_");
    Ok(match stored.data.strip_prefix(b"ZLIB").and_then(<[u8]>::split_first_chunk) {
        Some((&size, data)) if is_named_packed => object::CompressedData {
            format: CompressionFormat::Zlib,
            data,
            uncompressed_size: u64::from_be_bytes(size),
        },
        _ => stored,
    })
}

fn unpacked_limit(packed: &object::CompressedData<'_>) -> u64 {
    (packed.data.len() as u64).saturating_mul(MAX_COMPRESSION_RATIO).max(MIN_UNPACKED_LIMIT)
}

pub fn is_compressed(section: &object::Section<'_, '_>) -> bool {
    packed_data(section).is_ok_and(|packed| packed.format != CompressionFormat::None)
}

/// The section's contents, unpacked if need be.
pub fn unpack<'a>(section: &object::Section<'a, '_>) -> Result<Cow<'a, [u8]>, ReadError> {
    let malformed = |cause: String| ReadError::Malformed {
        offset: section.file_range().map_or(0, |(offset, _)| offset),
        cause: format!("section {}: {cause}", Name::from(section.name().unwrap_or_default())),
    };
    let packed = packed_data(section).map_err(|error| malformed(error.to_string()))?;
    let limit = unpacked_limit(&packed);
    if packed.uncompressed_size > limit {
        let (from, to) = (packed.data.len(), packed.uncompressed_size);
        return Err(malformed(format!("{from} bytes claim to unpack to {to}, over the limit of {limit}")));
    }
    packed.decompress().map_err(|error| malformed(error.to_string()))
}
