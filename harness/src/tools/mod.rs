//! Drivers of outside programs: compilers, and the readers of what they write.

pub mod compiler;
pub mod consumer;
pub mod process;
pub mod room;
