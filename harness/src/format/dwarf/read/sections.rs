//! Gathers an object file's debug sections: unpacked, joined by name, and relocated.

use std::borrow::Cow;

use gimli::{EndianSlice, RunTimeEndian, SectionId};
use object::{CompressionFormat, Object, ObjectSection};
use rayon::prelude::*;

use super::headers::is_relocatable;
use super::relocate::Layout;
use crate::format::{Arena, ReadError};
use crate::model::{Finding, Name};

pub type Slice<'a> = EndianSlice<'a, RunTimeEndian>;

/// The most that a compressed section may unpack to, as a multiple of its size. Deflate cannot exceed it.
const MAX_COMPRESSION_RATIO: u64 = 1032;
/// A section may always unpack to this much.
const MIN_UNPACKED_LIMIT: u64 = 16 << 20;

const NEEDED: [SectionId; 14] = [
    SectionId::DebugAbbrev,
    SectionId::DebugAddr,
    SectionId::DebugAranges,
    SectionId::DebugCuIndex,
    SectionId::DebugInfo,
    SectionId::DebugLine,
    SectionId::DebugLineStr,
    SectionId::DebugLoc,
    SectionId::DebugLocLists,
    SectionId::DebugRanges,
    SectionId::DebugRngLists,
    SectionId::DebugStr,
    SectionId::DebugStrOffsets,
    SectionId::DebugTuIndex,
];

/// Which of a file's two sets of sections is meant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flavour {
    Main,
    /// Those named `.dwo`.
    Split,
}

impl Flavour {
    /// Which section a name means, be it `.debug_info`, `.zdebug_info` or `__debug_info`.
    fn identify(self, name: &[u8]) -> Option<SectionId> {
        /// Mach-O cuts names to 16 bytes, of which two are underscores.
        const MACH_O_STEM: usize = 14;
        let stem = name.strip_prefix(b".").or_else(|| name.strip_prefix(b"__"))?;
        let is_cut = name.starts_with(b"__") && stem.len() == MACH_O_STEM;
        let stem = stem.strip_prefix(b"z").unwrap_or(stem);
        NEEDED.into_iter().find(|id| {
            let full = if self == Self::Main { Some(id.name()) } else { id.dwo_name() };
            full.map(|full| &full.as_bytes()[1..]).is_some_and(|full| full == stem || is_cut && full.starts_with(stem))
        })
    }

    /// Whether the file has units of this flavour.
    pub fn is_in(self, object: &object::File<'_>) -> bool {
        self.sections(object)
            .any(|(id, section)| id == SectionId::DebugInfo && section.file_range().is_some_and(|(_, size)| size > 0))
    }

    fn sections<'o, 'a>(
        self,
        object: &'o object::File<'a>,
    ) -> impl Iterator<Item = (SectionId, object::Section<'a, 'o>)> {
        object.sections().filter_map(move |section| Some((self.identify(section.name_bytes().ok()?)?, section)))
    }
}

pub struct Sections<'a> {
    contents: Vec<(SectionId, &'a [u8])>,
    endian: RunTimeEndian,
}

impl<'a> Sections<'a> {
    /// Loads the sections of a file that is not relocated: a split, package or supplementary file.
    pub fn of_companion(object: &object::File<'a>, flavour: Flavour, arena: &'a Arena) -> Result<Self, ReadError> {
        Self::load(object, flavour, &mut Layout::new(object, 0), arena, &mut Vec::new())
    }

    pub fn load(
        object: &object::File<'a>,
        flavour: Flavour,
        layout: &mut Layout,
        arena: &'a Arena,
        findings: &mut Vec<Finding>,
    ) -> Result<Self, ReadError> {
        let found: Vec<_> = flavour.sections(object).collect();
        check_total_size(&found)?;
        let is_packed = |section| packed_data(section).is_ok_and(|packed| packed.format != CompressionFormat::None);
        // Split files are opened inside a lock. A thread that waits for helpers takes on other units meanwhile, and
        // one of those might wait for that lock.
        let is_parallel = flavour == Flavour::Main && found.iter().any(|(_, section)| is_packed(section));
        let mut pieces: Vec<Cow<'a, [u8]>> = if is_parallel {
            found.par_iter().with_max_len(1).map(|(_, section)| unpack(section)).collect::<Result<_, _>>()?
        } else {
            found.iter().map(|(_, section)| unpack(section)).collect::<Result<_, _>>()?
        };
        if is_relocatable(object) {
            let mut lengths = rustc_hash::FxHashMap::<SectionId, u64>::default();
            for ((id, section), piece) in found.iter().zip(&pieces) {
                let length = lengths.entry(*id).or_default();
                layout.place(section.index(), *length);
                *length += piece.len() as u64;
            }
            for ((id, section), piece) in found.iter().zip(&mut pieces) {
                findings.extend(layout.relocate(object, section, *id, piece));
            }
        }
        let mut joined: Vec<(SectionId, Cow<'a, [u8]>)> = Vec::new();
        for ((id, _), piece) in found.iter().zip(pieces) {
            match joined.iter_mut().find(|(other, _)| other == id) {
                Some((_, whole)) => whole.to_mut().extend_from_slice(&piece),
                None => joined.push((*id, piece)),
            }
        }
        let keep = |(id, bytes)| match bytes {
            Cow::Borrowed(bytes) => (id, bytes),
            Cow::Owned(bytes) => (id, arena.keep(bytes)),
        };
        let endian = if object.is_little_endian() { RunTimeEndian::Little } else { RunTimeEndian::Big };
        Ok(Self { contents: joined.into_iter().map(keep).collect(), endian })
    }

    /// The section, or an empty one.
    pub fn get(&self, id: SectionId) -> Slice<'a> {
        let found = self.contents.iter().find(|(other, _)| *other == id);
        Slice::new(found.map_or(&[], |(_, bytes)| bytes), self.endian)
    }

    pub fn dwarf(&self) -> gimli::Dwarf<Slice<'a>> {
        let Ok(dwarf) = gimli::Dwarf::load(|id| Ok::<_, std::convert::Infallible>(self.get(id)));
        dwarf
    }

    pub fn total_size(&self) -> usize {
        self.contents.iter().map(|(_, bytes)| bytes.len()).sum()
    }
}

/// Any number of headers may name the same bytes, or a section that is just under its own limit.
fn check_total_size(sections: &[(SectionId, object::Section<'_, '_>)]) -> Result<(), ReadError> {
    let (mut end, mut stored, mut unpacked) = (0, 0u64, 0u64);
    for (_, section) in sections {
        // What is wrong with one section is told when it is unpacked.
        let (Some((offset, size)), Ok(packed)) = (section.file_range(), packed_data(section)) else { continue };
        if packed.uncompressed_size <= unpacked_limit(&packed) {
            end = offset.saturating_add(size).max(end);
            stored = stored.saturating_add(packed.data.len() as u64);
            unpacked = unpacked.saturating_add(packed.uncompressed_size);
        }
    }
    let limit = stored.saturating_mul(MAX_COMPRESSION_RATIO).saturating_add(NEEDED.len() as u64 * MIN_UNPACKED_LIMIT);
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
    Ok(match stored.data.strip_prefix(b"ZLIB").and_then(<[u8]>::split_first_chunk).filter(|_| is_named_packed) {
        Some((&size, data)) => object::CompressedData {
            format: CompressionFormat::Zlib,
            data,
            uncompressed_size: u64::from_be_bytes(size),
        },
        None => stored,
    })
}

fn unpacked_limit(packed: &object::CompressedData<'_>) -> u64 {
    (packed.data.len() as u64).saturating_mul(MAX_COMPRESSION_RATIO).max(MIN_UNPACKED_LIMIT)
}

fn unpack<'a>(section: &object::Section<'a, '_>) -> Result<Cow<'a, [u8]>, ReadError> {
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
