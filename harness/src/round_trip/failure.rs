//! What a round trip, or a check of somebody's reader, gives when it does not pass.

use std::error::Error;
use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use crate::bytes::ReadError;
use crate::compare::Difference;
use crate::format::Format;
use crate::program::Case;
use crate::stack::WrongAnswer;

/// What went wrong. It displays as a report for a person. So does its `Debug`, which is what a test that returns it prints.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Failure {
    /// What was being checked, or what happened instead.
    pub(crate) message: String,
    pub(crate) differences: Vec<Difference>,
    /// How many more functions differ than `differences` has.
    pub(crate) unexplained_differences: usize,
    pub(crate) of_reader: Option<Box<ReaderFailure>>,
}

/// What is known besides when somebody's reader has failed on a sample.
#[derive(Clone, PartialEq, Eq)]
pub struct ReaderFailure {
    pub format: Format,
    pub case: Case,
    pub is_shrunk: bool,
    pub wrong_answers: Vec<WrongAnswer>,
    pub error: Option<SharedError>,
}

/// A reader's error, in a form that lets a [`Failure`] be cloned, compared, and passed through `catch_unwind`.
pub struct SharedError(AssertUnwindSafe<Arc<dyn Error + Send + Sync>>);

impl From<Box<dyn Error + Send + Sync>> for SharedError {
    fn from(error: Box<dyn Error + Send + Sync>) -> Self {
        Self(AssertUnwindSafe(error.into()))
    }
}

impl Clone for SharedError {
    fn clone(&self) -> Self {
        Self(AssertUnwindSafe(Arc::clone(&self.0)))
    }
}

impl PartialEq for SharedError {
    fn eq(&self, other: &Self) -> bool {
        self.0.to_string() == other.0.to_string()
    }
}

impl Eq for SharedError {}

impl Failure {
    /// The rest are counted: they mostly have the same cause.
    pub(crate) const MAX_SHOWN_DIFFERENCES: usize = 5;

    pub(crate) fn new(message: impl fmt::Display) -> Self {
        Self { message: message.to_string(), ..Self::default() }
    }

    /// `Ok` if there are no differences.
    pub(crate) fn unless_same(message: impl fmt::Display, differences: Vec<Difference>) -> Result<(), Self> {
        if differences.is_empty() { Ok(()) } else { Err(Self { differences, ..Self::new(message) }) }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{}", self.message.trim_end())?;
        for difference in self.differences.iter().take(Self::MAX_SHOWN_DIFFERENCES) {
            difference.fmt(out)?;
        }
        let more = self.differences.len().saturating_sub(Self::MAX_SHOWN_DIFFERENCES) + self.unexplained_differences;
        if more > 0 {
            writeln!(out, "and {more} more functions differ")?;
        }
        if let Some(ReaderFailure { format, case, is_shrunk: true, .. }) = self.of_reader.as_deref() {
            write!(out, "\nThe shrunk case, in {format}:\n\n{case}")?;
        }
        Ok(())
    }
}

impl fmt::Debug for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl Error for Failure {
    /// The error that the reader returned, if it did.
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        let SharedError(AssertUnwindSafe(error)) = self.of_reader.as_ref()?.error.as_ref()?;
        Some(&**error)
    }
}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Self {
        Self::new(format_args!("the file cannot be read: {error}"))
    }
}
