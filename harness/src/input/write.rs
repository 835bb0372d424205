//! Writes a file whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use super::Error;

/// Replaces `path` by renaming a finished copy over it, so a kill or a full disk leaves the old
/// file whole. Makes the folders that it needs, and writes through a symbolic link.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    replace(path, bytes).map_err(|error| Error::at(path, format_args!("cannot write it: {error}")))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A device or pipe, such as /dev/stdout, cannot be replaced.
        return fs::write(path, bytes);
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.into());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    // Made as any other file is, not private as temporary files are.
    let create = |path: &Path| fs::File::create_new(path);
    let mut copy = tempfile::Builder::new().prefix(".scopesmith-").make_in(folder, create)?;
    copy.as_file_mut().write_all(bytes)?;
    if let Some(old) = old {
        copy.as_file().set_permissions(old.permissions())?;
        // Only a file that replaces another can lose something in a power cut.
        copy.as_file().sync_all()?;
    }
    copy.persist(&path).map(drop).map_err(|error| error.error)
}

/// Lets whoever may read the file at `path` run it, if its `bytes` are those of an ELF file or a script.
pub fn mark_executable(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    #[cfg(unix)]
    if (bytes.starts_with(b"\x7fELF") || bytes.starts_with(b"#!")) && path.is_file() {
        use std::os::unix::fs::PermissionsExt;
        let mode = fs::metadata(path).map_err(|error| Error::at(path, error))?.permissions().mode();
        fs::set_permissions(path, fs::Permissions::from_mode(mode | (mode & 0o444) >> 2))
            .map_err(|error| Error::at(path, error))?;
    }
    Ok(())
}
