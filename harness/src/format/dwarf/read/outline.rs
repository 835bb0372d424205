//! Which entries of a unit lie inside which. DWARF has no link from an entry to its parent.

use gimli::{Abbreviation, UnitOffset};

use super::entry::Role;
use super::scan::{Event, Interest, Scanner};
use super::sections::Slice;

/// The extents of subprograms, and of namespaces and types with children, in order of offset.
#[derive(Default)]
pub struct Outline {
    starts: Vec<UnitOffset>,
    /// One for each start.
    spans: Vec<Span>,
    /// The innermost span that has not ended.
    innermost_open: Option<usize>,
}

struct Span {
    end: UnitOffset,
    role: Role,
    parent: Option<usize>,
}

impl Outline {
    /// Covers as much as can be read. The unit's own part reports the rest.
    pub fn of(unit: &gimli::Unit<Slice<'_>>) -> Self {
        let interest_in = |abbreviation: &Abbreviation| match Role::of(abbreviation.tag()) {
            Role::Subprogram => Interest::Always,
            Role::Container if abbreviation.has_children() => Interest::Always,
            _ => Interest::Never,
        };
        let mut outline = Self::default();
        let Ok(mut scanner) = Scanner::new(unit, interest_in) else { return outline };
        while let Ok(Some(event)) = scanner.next_event() {
            match event {
                Event::Entry { offset, role, has_children, .. } => {
                    outline.open(offset, role);
                    if !has_children {
                        outline.close(scanner.offset());
                    }
                }
                Event::End(offset) => outline.close(offset),
            }
        }
        outline
    }

    pub fn open(&mut self, start: UnitOffset, role: Role) {
        let parent = self.innermost_open.replace(self.spans.len());
        self.starts.push(start);
        self.spans.push(Span { end: UnitOffset(usize::MAX), role, parent });
    }

    /// Ends the last span that is open.
    pub fn close(&mut self, end: UnitOffset) {
        if let Some(index) = self.innermost_open {
            self.spans[index].end = end;
            self.innermost_open = self.spans[index].parent;
        }
    }

    pub fn has_subprogram_at(&self, offset: UnitOffset) -> bool {
        self.starts.binary_search(&offset).is_ok_and(|index| self.spans[index].role == Role::Subprogram)
    }

    /// The innermost entry of this role around `offset`.
    pub fn enclosing(&self, offset: UnitOffset, role: Role) -> Option<UnitOffset> {
        let mut index = self.starts.partition_point(|&start| start < offset).checked_sub(1)?;
        for _ in 0..crate::model::MAX_DEPTH {
            let span = &self.spans[index];
            if offset < span.end && span.role == role {
                return Some(self.starts[index]);
            }
            index = span.parent?;
        }
        None
    }
}
