//! Why a trace cannot be retraced.

use crate::bytes::ReadError;

#[derive(Debug, thiserror::Error)]
pub enum RetraceError {
    #[error("the mapping is of another build: its id is {id}, and the trace needs {wanted}")]
    OtherBuild { id: String, wanted: String },
    #[error(transparent)]
    Mapping(#[from] ReadError),
    /// The text names the class's file.
    #[error("{0}")]
    UnreadableClass(String),
}
