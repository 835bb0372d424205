//! Cases and goldens on disk.

use std::path::Path;

use crate::input::{self, Error};
use crate::model::{Addresses, Golden, ScopeTree};
use crate::program::Case;
use crate::round_trip::parse_program;

/// `None` if there is no such file, or if it is a broken golden that is to be blessed. One of a later version, and
/// a file that is no golden, are always errors, so that blessing never overwrites them.
pub fn read_golden(path: &Path, will_bless: bool) -> Result<Option<Golden>, Error> {
    if !path.exists() {
        return Ok(None);
    }
    if will_bless {
        input::refuse_other_kind(path, "a golden", |old| input::is_our_text(old, "golden"))?;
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

pub fn read_case(path: &Path) -> Result<Case, Error> {
    parse_program(&input::read(path)?).map_err(|error| Error::parsing(path, &error))
}
