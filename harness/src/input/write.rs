//! Writes a file whole or not at all.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::Error;

/// Replaces `path` by renaming a finished copy over it, so a kill or a full disk leaves the old
/// file whole. Makes the folders that it needs, and writes through a symbolic link.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    stream_atomically(path, |out| out.write_all(bytes))
}

/// As [`write_atomically`], for contents that need not be in memory all at once.
pub fn stream_atomically(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
    let fill = |file: &fs::File| {
        let mut out = BufWriter::new(file);
        write(&mut out)?;
        out.flush()
    };
    replace(path, fill).map_err(|error| Error::at(path, format_args!("cannot write it: {error}")))
}

fn replace(path: &Path, fill: impl FnOnce(&fs::File) -> io::Result<()>) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A device or pipe, such as /dev/stdout, cannot be replaced.
        return fill(&fs::File::create(path)?);
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.into());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    // Made as any other file is, not private as temporary files are.
    let create = |path: &Path| fs::File::create_new(path);
    let copy = tempfile::Builder::new().prefix(".scopesmith-").make_in(folder, create)?;
    fill(copy.as_file())?;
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stream_that_breaks_off_leaves_the_old_file_and_no_other() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a");
        write_atomically(&path, b"old").unwrap();
        let error = stream_atomically(&path, |out| {
            out.write_all(&[0; 100_000])?;
            Err(io::Error::other("no room"))
        });
        assert!(error.unwrap_err().to_string().ends_with("cannot write it: no room"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
