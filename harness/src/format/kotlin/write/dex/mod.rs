//! Writes Dalvik executables.

mod assemble;
mod events;
mod file;
mod ids;

pub use self::assemble::{machine, size};
pub use self::file::write;
