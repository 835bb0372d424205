//! The ways in which a conversation with a debugger ends early.

use crate::tools::process::ProcessError;

/// The texts go on from "the debugger".
#[derive(Debug, thiserror::Error)]
pub enum DapError {
    #[error("ended while {awaited} was awaited")]
    Died { awaited: String },
    #[error("did not send {awaited} in time")]
    TimedOut { awaited: String },
    #[error("sent nonsense: {0}")]
    Nonsense(String),
    #[error("refused the request `{command}`: {message}")]
    Refused { command: String, message: String },
    /// It cannot be tested here. That says nothing of its quality.
    #[error("{0}")]
    Unusable(String),
    #[error(transparent)]
    Process(#[from] ProcessError),
}
