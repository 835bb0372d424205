//! Runs a program under `ptrace`, on x86-64 Linux. It knows threads, signals and shared libraries, and leaves it to a
//! [`TrapHandler`] where to stop and what to do there.

mod error;
mod handler;
mod held_signals;
mod image;
mod launch;
mod process;
mod session;
mod state;
mod thread;

pub use self::error::TraceError;
pub use self::handler::{Resume, Trap, TrapHandler};
pub use self::image::{Image, ImageId, Images, Symbolic};
pub use self::launch::{HEAP_WITHOUT_CACHE, Launch, OutputDigest, RunResult, RunSettings};
pub use self::process::{LoadedImage, Process};
pub use self::session::ThreadOrder;
pub use self::state::{MemoryCache, ThreadState};
pub use self::thread::{Thread, ThreadNumber};
