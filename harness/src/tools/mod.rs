//! Drivers of outside programs: compilers, and the readers of what they write.

pub mod compiler;
pub mod consumer;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
pub mod dap;
pub mod process;
pub mod room;
