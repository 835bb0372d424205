//! The files that hold debug information, apart from what that says: ELF, Mach-O, PE, COFF and wasm with their sections,
//! symbols and relocations; `ar` and zip archives; and the other files that one names.

mod addresses;
pub mod ar;
pub mod compressed;
pub mod debug_file;
pub mod demangle;
pub mod mini_debug_info;
pub mod object_file;
pub mod packed_relocations;
mod printed_name;
mod relocate;
mod search;
mod source;
pub mod symbols;
pub mod universal;
pub mod zip;

pub use addresses::SectionAddresses;
pub use relocate::{MAX_RELOCATIONS_PER_BYTE, RelocationError};
pub use search::{Openings, Search};
pub use source::{Arena, Companions, Mapping, ReadOptions, ShrunkMethod, Source};
