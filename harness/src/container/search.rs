//! Looks for a file that the input names, and says why none of those found will do.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::object_file::parse;
use super::source::Source;
use super::universal;
use crate::bytes::ReadError;
use crate::model::Name;

/// Each member of an archive reads the files that it names by itself, so only this many may name one file.
const MAX_OPENINGS: usize = 64;

/// How often each file has been opened, by the address of its bytes.
#[derive(Default)]
pub struct Openings(Mutex<FxHashMap<usize, usize>>);

impl Openings {
    pub fn parse<'a>(&self, bytes: &'a [u8]) -> Result<object::File<'a>, ReadError> {
        let mut counts = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let count = counts.entry(bytes.as_ptr().addr()).or_default();
        *count += 1;
        check_openings(*count)?;
        drop(counts);
        parse(bytes)
    }

    /// Which members met the limit depends on timing, so it must fail the whole archive.
    pub fn check(self) -> Result<(), ReadError> {
        self.0.into_inner().unwrap_or_else(PoisonError::into_inner).into_values().try_for_each(check_openings)
    }
}

fn check_openings(count: usize) -> Result<(), ReadError> {
    if count > MAX_OPENINGS {
        return Err(ReadError::Unsupported(format!(
            "its members name one file more than the limit of {MAX_OPENINGS} times"
        )));
    }
    Ok(())
}

/// A search for one file under several names.
pub struct Search<'a> {
    source: Source<'a>,
    /// Why the last file of the right name was turned down.
    objection: Option<String>,
}

impl<'a> Search<'a> {
    pub fn new(source: Source<'a>) -> Self {
        Self { source, objection: None }
    }

    /// The first file at `path` that `accept` makes something of.
    pub fn find<T>(&mut self, path: &str, accept: impl Fn(&'a [u8]) -> Result<Option<T>, ReadError>) -> Option<T> {
        // A debug link may bear the name of the file that holds it.
        let others = self.source.companions.find(path).into_iter().filter(|&bytes| bytes != self.source.bytes);
        // Of a universal file, any slice may be the one.
        let slices =
            |bytes| universal::slices(bytes).map_or(vec![bytes], |all| all.iter().map(|slice| slice.bytes).collect());
        for bytes in others.flat_map(slices) {
            match accept(bytes) {
                Ok(Some(found)) => return Some(found),
                Ok(None) => self.objection = Some("is from another build".to_owned()),
                Err(error) => self.objection = Some(format!("cannot be read ({error})")),
            }
        }
        None
    }

    pub fn has_objection(&self) -> bool {
        self.objection.is_some()
    }

    pub fn failure(self, what: &str, path: &str) -> ReadError {
        let outcome = match self.objection {
            Some(objection) => format!("but the file found {objection}"),
            None => "which was not found".to_owned(),
        };
        ReadError::MissingCompanion(format!("{what} {}, {outcome}", Name::from(path)))
    }
}
