//! What may be replaced: only a file of the kind that is being written, and never an input.

use std::path::Path;

use super::Error;
use super::mapped::Bytes;

/// An empty file holds nothing to lose, and is what `mktemp` leaves. `kind` is such as "a golden".
pub fn refuse_other_kind(path: &Path, kind: &str, is_of_kind: impl FnOnce(&[u8]) -> bool) -> Result<(), Error> {
    if !path.is_file() {
        return Ok(());
    }
    let old = Bytes::open(path).map_err(|error| Error::at(path, error))?;
    if old.is_empty() || is_of_kind(&old) {
        return Ok(());
    }
    Err(Error::at(path, format_args!("this would overwrite a file that is not {kind}; remove it, or name another")))
}

pub fn refuse_same_file(output: &Path, input: &Path) -> Result<(), Error> {
    match (output.canonicalize(), input.canonicalize()) {
        (Ok(one), Ok(other)) if one == other && one.is_file() => {
            Err(Error::at(output, "this would overwrite the command's own input"))
        }
        _ => Ok(()),
    }
}

/// Whether its version line says `scopesmith KIND`. The rest may be broken, as after a merge conflict.
pub fn is_our_text(bytes: &[u8], kind: &str) -> bool {
    let Ok(text) = crate::text::decode(bytes) else { return false };
    let mut lines = text.split(['\n', '\r']).map(str::trim);
    let first = lines.find(|line| !line.is_empty() && !line.starts_with('#') && !line.starts_with("<<<<<<<"));
    first.is_some_and(|line| line.split_whitespace().take(2).eq(["scopesmith", kind]))
}
