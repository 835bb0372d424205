//! When two spellings of a path mean one file.

use crate::text::path::{components_from_last, file_name};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PathRule {
    Exact,
    /// A compiler puts its folder in front: `/build/lib/a.c` is `lib/a.c`, and `a.c` is not.
    FolderAdded,
    /// A reader may also take folders off: both are `lib/a.c`, and `other/a.c` is not.
    FolderAddedOrRemoved,
    /// Folders do not count.
    FileName,
}

impl PathRule {
    pub fn matches(self, expected: &str, found: &str) -> bool {
        match self {
            Self::Exact => expected == found,
            Self::FolderAdded => {
                let found = found.replace('\\', "/");
                found.strip_suffix(expected).is_some_and(|folder| folder.is_empty() || folder.ends_with('/'))
            }
            Self::FolderAddedOrRemoved => {
                components_from_last(found).next().is_some()
                    && components_from_last(expected).zip(components_from_last(found)).all(|(a, b)| a == b)
            }
            Self::FileName => file_name(expected) == file_name(found),
        }
    }
}
