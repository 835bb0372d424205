//! The abbreviation tables of one section. Each is parsed once, however many units share it.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use gimli::{Abbreviations, DebugAbbrev, DebugAbbrevOffset};

use super::sections::Slice;

/// A table may be the tail of another, but only of a few: each is parsed and kept by itself.
const MAX_OVERLAPPING_TABLES: usize = 16;

pub struct Tables<'a> {
    pub section: Slice<'a>,
    by_start: BTreeMap<usize, Table>,
}

#[derive(Default)]
struct Table {
    /// The most that it can reach.
    end: usize,
    parsed: OnceLock<gimli::Result<Arc<Abbreviations>>>,
}

impl<'a> Tables<'a> {
    /// `extents` says for each unit where its table starts, and how far it can reach.
    pub fn new(section: Slice<'a>, extents: impl IntoIterator<Item = Range<usize>>) -> Self {
        let mut by_start: BTreeMap<usize, Table> = BTreeMap::new();
        for Range { start, end } in extents {
            let table = by_start.entry(start).or_default();
            table.end = table.end.max(end);
        }
        Self { section, by_start }
    }

    /// `start` is that of one of the extents.
    pub fn at(&self, start: usize) -> gimli::Result<Arc<Abbreviations>> {
        let table = &self.by_start[&start];
        let parse = || {
            let beyond = self.by_start.range(start..).nth(MAX_OVERLAPPING_TABLES);
            let end = beyond.map_or(table.end, |(&other, _)| other.min(table.end));
            DebugAbbrev::from(self.section.range_to(..end)).abbreviations(DebugAbbrevOffset(start)).map(Arc::new)
        };
        table.parsed.get_or_init(parse).clone()
    }
}
