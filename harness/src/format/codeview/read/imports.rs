//! Ids that one module takes from another, as MSVC's do after it has inlined across files.
//!
//! ```text
//! the site's id     0x80100002                bit 31, then 11 bits for the second list of imports, and 20 for its third entry
//! that list         "b.obj": .., .., 0x80001007
//! b.obj's exports   0x80001007 is 0x1234      in the PDB's one table of ids
//! ```

use rustc_hash::FxHashMap;

use super::msf::words;
use crate::bytes::{Cursor, ReadError};
use crate::format::codeview::records::{IMPORT_ENTRY_BITS, IMPORTED_ID};

pub fn is_imported(id: u32) -> bool {
    id & IMPORTED_ID != 0
}

/// For each other module, the offset of its name among the strings, and its own numbers for the ids.
#[derive(Default)]
pub struct Imports<'m>(Vec<(u32, &'m [[u8; 4]])>);

impl<'m> Imports<'m> {
    pub fn add(&mut self, mut subsection: Cursor<'m>) -> Result<(), ReadError> {
        while !subsection.rest().is_empty() {
            let [module, count] = words(&mut subsection)?;
            self.0.push((module, subsection.take((count as usize).saturating_mul(4))?.as_chunks().0));
        }
        Ok(())
    }

    /// The offset of the other module's name, and its number for `id`.
    pub fn source(&self, id: u32) -> Option<(u32, u32)> {
        let (module, ids) = self.0.get(((id & !IMPORTED_ID) >> IMPORT_ENTRY_BITS) as usize)?;
        Some((*module, u32::from_le_bytes(*ids.get((id & ((1 << IMPORT_ENTRY_BITS) - 1)) as usize)?)))
    }
}

/// By a module's own number, the id in the PDB.
pub type Exports = FxHashMap<u32, u32>;

pub fn add_exports(exports: &mut Exports, mut subsection: Cursor<'_>) {
    while let Ok([in_module, in_pdb]) = words(&mut subsection) {
        exports.insert(in_module, in_pdb);
    }
}
