//! Golden files on disk.

use std::path::Path;

use crate::input::{self, Error};
use crate::model::{Addresses, Golden, ScopeTree};

/// `None` if there is no such file, or if it is to be blessed and cannot be parsed. One of a later
/// version is always an error, so that blessing never overwrites it.
pub fn read_golden(path: &Path, will_bless: bool) -> Result<Option<Golden>, Error> {
    if !path.exists() {
        return Ok(None);
    }
    match Golden::parse(&input::read(path)?) {
        Ok(golden) => Ok(Some(golden)),
        Err(error) if will_bless && !error.is_too_new => Ok(None),
        Err(error) => Err(Error::parsing(path, &error)),
    }
}

pub fn write_golden(path: &Path, tree: &ScopeTree, addresses: Addresses) -> Result<(), Error> {
    input::write_atomically(path, tree.to_golden(addresses).as_bytes())
}
