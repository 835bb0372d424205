//! Reads a writer's bytes.

use crate::bytes::ReadError;
use crate::container::{Arena, Source};
use crate::format::{self, Want};
use crate::model::{Finding, ScopeTree};

/// What scopesmith's decoder makes of a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decoded {
    /// Its functions, sorted by name. It displays as a golden.
    pub tree: ScopeTree,
    /// What lint finds in it.
    pub findings: Vec<Finding>,
}

/// Decodes and lints a file of any format. It reads nothing from disk, so a file whose debug
/// information lies in a companion gives [`ReadError::MissingCompanion`].
///
/// ```
/// let table = "scopesmith linetable 1
///     word 4
///     method 0x90 main Main.java
///     table 0x90 0x10..0x20
///     7 0x10";
/// let decoded = scopesmith::decode(table.as_bytes())?;
/// let stack = decoded.tree.functions()[0].view(scopesmith::Pc(0x14));
/// assert_eq!(stack[0].to_string(), "function main at Main.java:7");
/// # Ok::<(), scopesmith::ReadError>(())
/// ```
pub fn decode(bytes: &[u8]) -> Result<Decoded, ReadError> {
    let arena = Arena::default();
    let info = format::open(Source::alone(bytes, &arena))?;
    format::require_debug_information(&*info)?;
    let part = format::read_all(&*info, Want::TREE_AND_LINT)?;
    Ok(Decoded { tree: ScopeTree { functions: part.functions }.canonical(), findings: part.findings })
}
