//! Reads the source files that debug information names.

use std::path::Path;

/// Debug information can name any file, and reports get published. So only these are ever read.
const SOURCE_EXTENSIONS: &str = "c h i cc cp cpp cxx c++ hh hpp hxx h++ inc inl ipp tcc def cu cuh m mm s rs kt kts \
    java scala ets ts js mjs go swift zig d f f90 adb ads";
const MAX_SOURCE_BYTES: u64 = 16 << 20;

pub fn is_source_file(path: &Path) -> bool {
    let Ok(path) = path.canonicalize() else { return false };
    let has_source_name = match path.extension() {
        Some(extension) => SOURCE_EXTENSIONS.split(' ').any(|known| extension.eq_ignore_ascii_case(known)),
        // The C++ library's headers.
        None => path.iter().any(|folder| folder == "c++"),
    };
    has_source_name && path.metadata().is_ok_and(|file| file.is_file() && file.len() <= MAX_SOURCE_BYTES)
}

/// `None` for any other file, and for one that cannot be read.
pub fn read_source(path: &Path) -> Option<String> {
    if !is_source_file(path) {
        return None;
    }
    let bytes = std::fs::read(path).ok()?;
    Some(String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').to_owned())
}
