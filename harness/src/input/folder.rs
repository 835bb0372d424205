//! A folder read as one input, with each file a part.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::{Error, Input, InputOptions};
use crate::bytes::ReadError;
use crate::container::zip;
use crate::format::{self, Addressing, DebugInfo, Part, PartId, Want, members};
use crate::model::Name;

/// The files under `root` that a decoder knows by name or by content, in order of name.
pub(super) fn members(root: &Path) -> Result<Vec<PathBuf>, Error> {
    let mut found = Vec::new();
    for entry in WalkDir::new(root).sort_by_file_name() {
        let path = entry.map_err(|error| Error::at(root, error))?.into_path();
        if path.is_file() && is_member(&path) {
            found.push(path);
        }
    }
    if found.is_empty() { Err(Error::at(root, "the folder holds no file of a known format")) } else { Ok(found) }
}

fn is_member(path: &Path) -> bool {
    let name = path.to_string_lossy();
    if format::decoders().any(|decoder| zip::has_extension(&name, decoder.extensions)) {
        return true;
    }
    let mut head = Vec::new();
    File::open(path).and_then(|file| file.take(4096).read_to_end(&mut head)).is_ok()
        && !zip::recognises(&head)
        // A mapping often lies beside the classes that it is about, and would give each of their methods a twin.
        && !format::r8::FAMILY.decoders.iter().any(|decoder| (decoder.recognises)(&head))
        && format::decoders().any(|decoder| (decoder.recognises)(&head))
}

pub(super) struct Folder<'a> {
    pub root: &'a Path,
    pub members: &'a [PathBuf],
    pub options: &'a InputOptions,
}

impl Folder<'_> {
    fn name(&self, member: &Path) -> Name {
        member.strip_prefix(self.root).unwrap_or(member).to_string_lossy().into()
    }

    fn with_debug_info<T>(
        &self,
        member: &Path,
        read: impl FnOnce(&dyn DebugInfo) -> Result<T, ReadError>,
    ) -> Result<T, ReadError> {
        let input = Input::open(member, self.options).map_err(|error| ReadError::Unrecognised(error.0))?;
        read(&*input.try_debug_info()?)
    }
}

impl DebugInfo for Folder<'_> {
    fn addressing(&self) -> Addressing {
        Addressing::PerFunction
    }

    fn part_count(&self) -> usize {
        self.members.len()
    }

    fn read(&self, part: PartId, want: Want) -> Result<Part, ReadError> {
        let member = &self.members[part.0];
        Ok(members::attribute(&self.name(member), self.with_debug_info(member, |info| format::read_all(info, want))))
    }

    fn tables(&self) -> Result<String, ReadError> {
        let list = |member: &PathBuf| {
            Ok(format!("# {}\n{}", self.name(member), self.with_debug_info(member, |info| info.tables())?))
        };
        self.members.iter().map(list).collect()
    }
}
