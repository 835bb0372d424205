//! DWARF, in ELF, Mach-O, PE and wasm files.

mod read;

pub use read::DECODERS;
