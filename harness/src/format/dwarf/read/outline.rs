//! Which entries of a unit lie inside which. DWARF has no link from an entry to its parent.

use gimli::UnitOffset;

use super::entry::{self, Role};
use super::sections::Slice;

/// The extent of every subprogram, and of every namespace and type with children, in order of offset.
#[derive(Default)]
pub struct Outline {
    spans: Vec<Span>,
}

struct Span {
    start: UnitOffset,
    end: UnitOffset,
    role: Role,
    parent: Option<usize>,
}

impl Outline {
    /// Covers as much as can be read. The unit's own part reports the rest.
    pub fn new(mut entries: gimli::EntriesRaw<'_, Slice<'_>>) -> Self {
        let mut spans: Vec<Span> = Vec::new();
        // The spans not yet ended, each with its depth.
        let mut open: Vec<(usize, isize)> = Vec::new();
        while !entries.is_empty() {
            let (start, depth) = (entries.next_offset(), entries.next_depth());
            while let Some((index, _)) = open.pop_if(|(_, opened_at)| *opened_at >= depth) {
                spans[index].end = start;
            }
            let Ok(abbreviation) = entries.read_abbreviation() else { break };
            let Some(abbreviation) = abbreviation else { continue };
            if entry::skip(&mut entries, abbreviation).is_err() {
                break;
            }
            let role = Role::of(abbreviation.tag());
            if role == Role::Subprogram || role == Role::Container && abbreviation.has_children() {
                let parent = open.last().map(|&(index, _)| index);
                open.push((spans.len(), depth));
                spans.push(Span { start, end: UnitOffset(usize::MAX), role, parent });
            }
        }
        Self { spans }
    }

    pub fn has_subprogram_at(&self, offset: UnitOffset) -> bool {
        let found = self.spans.binary_search_by_key(&offset, |span| span.start);
        found.is_ok_and(|index| self.spans[index].role == Role::Subprogram)
    }

    /// The innermost entry of this role around `offset`.
    pub fn enclosing(&self, offset: UnitOffset, role: Role) -> Option<UnitOffset> {
        let nearest = self.spans.partition_point(|span| span.start < offset).checked_sub(1);
        let outward = std::iter::successors(nearest, |&index| self.spans[index].parent).take(crate::model::MAX_DEPTH);
        outward
            .map(|index| &self.spans[index])
            .find(|span| offset < span.end && span.role == role)
            .map(|span| span.start)
    }
}
