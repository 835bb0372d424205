//! Why a campaign cannot go on.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use crate::tools::process::ProcessError;

/// The command exits with 2 on it. What a tool under test does wrong is never one of these.
#[derive(Debug, thiserror::Error)]
pub enum CampaignError {
    #[error(transparent)]
    Process(#[from] ProcessError),
    #[error(transparent)]
    Input(#[from] crate::input::Error),
    #[error("{}: {cause}", path.display())]
    File { path: PathBuf, cause: String },
    #[error("{0}")]
    Other(String),
}

impl CampaignError {
    /// For `map_err`.
    pub fn at<E: fmt::Display>(path: &Path) -> impl FnOnce(E) -> Self {
        move |cause| Self::File { path: path.to_owned(), cause: cause.to_string() }
    }

    pub fn is_interruption(&self) -> bool {
        matches!(self, Self::Process(ProcessError::Interrupted))
    }
}

/// Errors in scratch folders, whose paths tell the user nothing.
impl From<io::Error> for CampaignError {
    fn from(error: io::Error) -> Self {
        Self::Process(error.into())
    }
}
