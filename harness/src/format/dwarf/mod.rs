//! DWARF, in ELF, Mach-O, PE and wasm files.

pub mod evaluate;
mod read;
mod write;

pub use read::DECODERS;
pub use write::{Activation, ENCODERS, NEEDED_TO_RUN, PLAINEST, first_stops, takes_effect};
