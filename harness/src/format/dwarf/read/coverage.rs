//! Which units hold an address, found without reading more than need be.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::objects::{DwarfObject, DwarfObjects};
use super::walk::unit_ranges;
use crate::format::{PartId, Want};
use crate::model::{Finding, IntervalIndex, Pc, PcRange};

/// A unit's claim to a range. Where address 0 is code, dead functions lie there too, so such a claim comes last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct UnitRange {
    is_doubtful: bool,
    part: PartId,
}

#[derive(Default)]
pub struct Coverage {
    /// From `.debug_aranges`, which is quick to read but may leave units out.
    listed: OnceLock<IntervalIndex<UnitRange>>,
    /// From the units themselves.
    declared: OnceLock<IntervalIndex<UnitRange>>,
    was_asked_for_many: AtomicBool,
}

impl Coverage {
    /// The first of [`Self::parts_at`] for each of `pcs`, which are in order, or `None` where that has to be asked.
    ///
    /// Reading `.debug_aranges` once is much quicker than indexing it, and most runs ask only once.
    pub fn listed_parts_at(&self, images: &DwarfObjects<'_>, pcs: &[Pc]) -> Vec<Option<PartId>> {
        /// Ranges that overlap could make this quadratic.
        const MAX_CLAIMS_PER_PC: usize = 4;
        let mut parts: Vec<Option<PartId>> = vec![None; pcs.len()];
        if self.was_asked_for_many.swap(true, Ordering::Relaxed) {
            return parts;
        }
        let mut claims_left = Some(pcs.len() * MAX_CLAIMS_PER_PC);
        for_each_listed(&images.all, |range, claim| {
            let (Some(left), false) = (claims_left, claim.is_doubtful) else { return };
            let held = range.indexes_in(pcs);
            claims_left = left.checked_sub(held.len());
            for part in &mut parts[held] {
                *part = Some(part.map_or(claim.part, |other| other.min(claim.part)));
            }
        });
        if claims_left.is_none() {
            parts.fill(None);
        }
        parts
    }

    pub fn parts_at(&self, images: &DwarfObjects<'_>, pc: Pc) -> Vec<PartId> {
        let mut claims = Vec::new();
        self.listed.get_or_init(|| listed(&images.all)).for_each_at(pc, |&claim| claims.push(claim));
        if claims.iter().all(|claim| claim.is_doubtful) {
            self.declared.get_or_init(|| declared(images)).for_each_at(pc, |&claim| claims.push(claim));
        }
        claims.sort_unstable();
        claims.dedup_by_key(|claim| claim.part);
        claims.into_iter().map(|claim| claim.part).collect()
    }
}

fn claim(range: PcRange, part: usize) -> (PcRange, UnitRange) {
    (range, UnitRange { is_doubtful: range.start == Pc(0), part: PartId(part) })
}

fn listed(images: &[DwarfObject<'_>]) -> IntervalIndex<UnitRange> {
    let mut claims = Vec::new();
    for_each_listed(images, |range, claim| claims.push((range, claim)));
    claims.into_iter().collect()
}

/// What cannot be read here is left to [`declared`].
fn for_each_listed(images: &[DwarfObject<'_>], mut visit: impl FnMut(PcRange, UnitRange)) {
    let mut first_part = 0;
    for image in images {
        let mut headers = image.file.dwarf.debug_aranges.headers();
        while let Ok(Some(header)) = headers.next() {
            let Some(unit) = image.file.index_at(header.debug_info_offset().0) else { continue };
            let mut entries = header.entries();
            while let Ok(Some(entry)) = entries.next() {
                let gimli::Range { begin, end } = entry.range();
                if begin >= image.addresses.floor {
                    let (range, claim) = claim(PcRange::new(begin, end), first_part + unit);
                    visit(range, claim);
                }
            }
        }
        first_part += image.unit_count();
    }
}

fn declared(images: &DwarfObjects<'_>) -> IntervalIndex<UnitRange> {
    let claims_of = |part| ranges_of(images, PartId(part)).into_iter().map(move |range| claim(range, part));
    let claims: Vec<_> = (0..images.part_count()).into_par_iter().with_min_len(16).flat_map_iter(claims_of).collect();
    claims.into_iter().collect()
}

/// A unit that cannot be read claims every address, so that whoever asks for one hears why.
fn ranges_of(images: &DwarfObjects<'_>, part: PartId) -> Vec<PcRange> {
    let (image, index) = images.part(part);
    let everything = || vec![PcRange::new(0, u64::MAX)];
    let Ok(unit) = image.file.unit(index) else { return everything() };
    let root = &unit.root.entry;
    if root.ranges.is_some() || root.high_pc.is_some() {
        let mut log = image.log(unit, 0, images);
        let ranges = unit_ranges(unit, image.addresses.floor, &mut log);
        return if log.finish(unit.root_die().id()).is_empty() { ranges } else { everything() };
    }
    match image.read(index, Want::FRAMES, None, images) {
        Ok(part) if !part.findings.iter().any(Finding::is_error) => {
            part.functions.iter().flat_map(|function| function.ranges().iter()).collect()
        }
        _ => everything(),
    }
}
