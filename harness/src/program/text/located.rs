//! Names in a case file together with where they stand, for errors that are found after parsing.

use std::iter::Peekable;
use std::vec::IntoIter;

use crate::model::Name;
use crate::program::Located;
use crate::text::{Line, ParseError};

/// The lines that are still to be read.
pub(super) type Lines<'a> = Peekable<IntoIter<Line<'a>>>;

pub(super) fn located_name(line: &mut Line<'_>, what: &str) -> Result<Located<Name>, ParseError> {
    let ParseError { line: number, column, .. } = line.error("");
    Ok(Located { value: line.name(what)?.into(), line: number, column })
}

impl<T> Located<T> {
    pub fn error(&self, message: impl Into<String>) -> ParseError {
        ParseError::new(self.line, self.column, message)
    }
}
