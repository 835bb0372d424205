//! Names a debugging information entry (DIE) in findings and in maps.

use std::fmt;

/// An entry's offset in its `.debug_info`, as dump tools print it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DieId {
    pub in_supplement: bool,
    pub offset: usize,
}

impl fmt::Display for DieId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "DIE {:#x}{}", self.offset, if self.in_supplement { " of the supplementary file" } else { "" })
    }
}
