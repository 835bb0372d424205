//! A place in the source.

use serde::{Deserialize, Serialize};

use super::Name;

/// A place in the source. Lines and columns are one-based; `None` is unknown.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Position {
    /// The source file.
    pub file: Option<Name>,
    /// The line.
    pub line: Option<u32>,
    /// The column.
    pub column: Option<u32>,
}
