//! Drives any debugger that speaks the Debug Adapter Protocol, and looks at its program without its help.

mod adapter;
mod debuggee;
mod error;
mod family;
mod registers;
mod session;
mod wire;

pub use self::adapter::DebugAdapter;
pub use self::debuggee::{Debuggee, ThreadPosition};
pub use self::error::DapError;
pub use self::registers::RegisterList;
pub use self::session::{DapLaunch, DapSession, Movement, Stopped};
