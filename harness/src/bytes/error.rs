//! Why a file cannot be read.

/// Why a file cannot be read at all. What spoils only a part of it is a [`Finding`](crate::Finding) instead.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The file is empty or of no format that scopesmith knows.
    #[error("{0}")]
    Unrecognised(String),
    /// The file is cut or corrupt.
    #[error("at offset {offset:#x}: {cause}")]
    Malformed {
        /// Where reading stopped, from the start of the file.
        offset: u64,
        /// What was wrong there.
        cause: String,
    },
    /// The file is text, and has a mistake.
    #[error("line {}, column {}: {}", .0.line, .0.column, .0.message)]
    Text(#[from] crate::text::ParseError),
    /// The file is sound but of a version or kind that is not supported, or over a limit.
    #[error("{0}")]
    Unsupported(String),
    /// The file holds no debug information.
    #[error("no debug information: {0}")]
    NoDebugInfo(String),
    /// The debug information is in another file, which was not found.
    #[error("{0}; give its folder with --debug-dir")]
    MissingCompanion(String),
}

impl ReadError {
    pub(crate) fn at(offset: u64, cause: impl ToString) -> Self {
        Self::Malformed { offset, cause: cause.to_string() }
    }

    /// Says in which part of the file it happened.
    pub(crate) fn inside(self, part: &str) -> Self {
        match self {
            Self::Malformed { offset, cause } => Self::Malformed { offset, cause: format!("{part}: {cause}") },
            other => other,
        }
    }
}
