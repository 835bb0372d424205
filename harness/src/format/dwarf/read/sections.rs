//! Gathers an object file's debug sections: unpacked, joined by name, and relocated.

use std::borrow::Cow;

use gimli::{EndianSlice, RunTimeEndian, SectionId};
use object::{Object, ObjectSection};
use rayon::prelude::*;

use crate::bytes::ReadError;
use crate::container::compressed::{check_total_size, is_compressed, unpack};
use crate::container::object_file::is_relocatable;
use crate::container::{Arena, MAX_RELOCATIONS_PER_BYTE, RelocationError, SectionAddresses};
use crate::format::dwarf::rules::{OVER_LIMIT, UNAPPLIED_RELOCATION};
use crate::model::Finding;

pub type Slice<'a> = EndianSlice<'a, RunTimeEndian>;

const NEEDED: [SectionId; 15] = [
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
    SectionId::DebugTypes,
];

/// Which of a file's two sets of sections is meant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SectionSet {
    Main,
    /// Those named `.dwo`.
    Split,
}

impl SectionSet {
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

    /// Whether the file has units in this set.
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
    pub fn of_companion(object: &object::File<'a>, set: SectionSet, arena: &'a Arena) -> Result<Self, ReadError> {
        Self::load(object, set, &mut SectionAddresses::new(object, 0), arena, &mut Vec::new())
    }

    pub fn load(
        object: &object::File<'a>,
        set: SectionSet,
        addresses: &mut SectionAddresses,
        arena: &'a Arena,
        findings: &mut Vec<Finding>,
    ) -> Result<Self, ReadError> {
        let found: Vec<_> = set.sections(object).collect();
        check_total_size(found.iter().map(|(_, section)| section), NEEDED.len())?;
        // Split files are opened inside a lock. A thread that waits for helpers takes on other units meanwhile, and
        // one of those might wait for that lock.
        let is_parallel = set == SectionSet::Main && found.iter().any(|(_, section)| is_compressed(section));
        let mut pieces: Vec<Cow<'a, [u8]>> = if is_parallel {
            found.par_iter().with_max_len(1).map(|(_, section)| unpack(section)).collect::<Result<_, _>>()?
        } else {
            found.iter().map(|(_, section)| unpack(section)).collect::<Result<_, _>>()?
        };
        if is_relocatable(object) {
            let mut lengths = rustc_hash::FxHashMap::<SectionId, u64>::default();
            for ((id, section), piece) in found.iter().zip(&pieces) {
                let length = lengths.entry(*id).or_default();
                addresses.place(section.index(), *length);
                *length += piece.len() as u64;
            }
            for ((id, section), piece) in found.iter().zip(&mut pieces) {
                let zero_pair_ends_list = matches!(id, SectionId::DebugLoc | SectionId::DebugRanges);
                let relocated = addresses.relocate(object, section, zero_pair_ends_list, piece);
                findings.extend(relocated.err().map(|error| relocation_finding(*id, error)));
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

fn relocation_finding(id: SectionId, error: RelocationError) -> Finding {
    let section = id.name();
    match error {
        RelocationError::TooMany => {
            let message = format!("{section} has more than {MAX_RELOCATIONS_PER_BYTE} relocations for each byte");
            Finding::new(&OVER_LIMIT, message)
        }
        RelocationError::Unapplied { count, first_offset } => {
            Finding::new(&UNAPPLIED_RELOCATION, format!("{count} in {section}, the first at offset {first_offset:#x}"))
        }
    }
}
