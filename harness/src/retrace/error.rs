//! Why a trace cannot be retraced.

use crate::bytes::ReadError;

#[derive(Debug, thiserror::Error)]
pub enum RetraceError {
    #[error(transparent)]
    Mapping(#[from] ReadError),
    /// The text names the class's file.
    #[error("{0}")]
    UnreadableClass(String),
}
