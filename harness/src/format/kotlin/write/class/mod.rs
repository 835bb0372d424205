//! Writes JVM class files.

mod assemble;
mod file;

pub use self::assemble::{machine, size};
pub use self::file::write;
