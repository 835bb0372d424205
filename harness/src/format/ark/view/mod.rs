//! The variables view of Ark's debugger: the scope chain at a pc, and the protocol that serves it.

mod messages;
mod protocol;
mod scopes;
mod snapshot;
mod text;
mod value;

pub use protocol::Session;
pub use scopes::{Closures, ScopeChain};
pub use snapshot::{SNAPSHOT_VERSION, Snapshot, SnapshotError};
