//! DWARF, in ELF, Mach-O, PE and wasm files.

mod read;
mod write;

pub use read::DECODERS;
pub use write::ENCODERS;
