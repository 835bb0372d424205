//! Paths as debug information spells them. They may have been written on another system, so both kinds of slash separate.

pub const SEPARATORS: [char; 2] = ['/', '\\'];

/// The folder with its last separator, and the file's name: `a/b/c.h` gives `a/b/` and `c.h`.
pub fn split(path: &str) -> (&str, &str) {
    path.split_at(path.rfind(SEPARATORS).map_or(0, |last| last + 1))
}

/// The last part of a path.
pub fn file_name(path: &str) -> &str {
    split(path).1
}

/// The file's name and then its folders, from the inside out. `.` and doubled separators name nothing.
pub fn components_from_last(path: &str) -> impl Iterator<Item = &str> {
    path.rsplit(SEPARATORS).filter(|part| !matches!(*part, "" | "."))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn either_slash_separates() {
        assert_eq!(split(r"C:\src/lib\a.h"), (r"C:\src/lib\", "a.h"));
        assert_eq!(split("a.h"), ("", "a.h"));
        assert_eq!(split("lib/"), ("lib/", ""));
        assert!(components_from_last(r"/src//./..\a.h").eq(["a.h", "..", "src"]));
    }
}
