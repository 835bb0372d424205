//! Looks on disk for the files that an input refers to.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use elsa::sync::FrozenMap;

use super::InputOptions;
use super::mapped::Bytes;
use crate::container::{Companions, Mapping};
use crate::format::r8::MappingFile;
use crate::text::file_name;

const SYSTEM_DEBUG_DIR: &str = "/usr/lib/debug";

pub(super) struct DiskCompanions {
    folders: Vec<PathBuf>,
    /// The input's, with links resolved.
    real_folder: Option<PathBuf>,
    opened: FrozenMap<PathBuf, Box<Bytes>>,
    mapping: Option<Arc<MappingFile<'static>>>,
}

impl DiskCompanions {
    pub(super) fn new(input: &Path, InputOptions { debug_dirs, mapping, .. }: &InputOptions) -> Self {
        let real_folder = input.canonicalize().ok().and_then(|path| Some(path.parent()?.to_owned()));
        let mut folders: Vec<PathBuf> =
            input.parent().map(Path::to_owned).into_iter().chain(real_folder.clone()).collect();
        for debug_dir in debug_dirs.iter().map(PathBuf::as_path).chain([Path::new(SYSTEM_DEBUG_DIR)]) {
            folders.push(debug_dir.into());
            // A debug link's file may lie under a copy of the input's own path.
            folders
                .extend(real_folder.iter().filter_map(|folder| Some(debug_dir.join(folder.strip_prefix("/").ok()?))));
        }
        Self { folders, real_folder, opened: FrozenMap::new(), mapping: mapping.clone() }
    }

    fn open(&self, path: PathBuf) -> Option<&[u8]> {
        if let Some(bytes) = self.opened.get(&path) {
            return Some(bytes);
        }
        let bytes = Box::new(Bytes::open(&path).ok()?);
        Some(self.opened.insert(path, bytes))
    }
}

impl Companions for DiskCompanions {
    fn find(&self, path: &str) -> Vec<&[u8]> {
        let last = file_name(path);
        let mut candidates = Vec::new();
        if Path::new(path).is_absolute() {
            candidates.push(PathBuf::from(path));
        }
        for folder in &self.folders {
            candidates.extend([folder.join(path.trim_start_matches('/')), folder.join(last)]);
        }
        let mut files: Vec<PathBuf> = Vec::new();
        for candidate in candidates {
            // The path comes from the input, which must not be able to make us wait on a pipe.
            if let Ok(file) = candidate.canonicalize()
                && file.is_file()
                && !files.contains(&file)
            {
                files.push(file);
            }
        }
        files.into_iter().filter_map(|file| self.open(file)).collect()
    }

    fn mapping(&self) -> Option<&dyn Mapping> {
        self.mapping.as_deref().map(|mapping| mapping as &dyn Mapping)
    }

    fn files_in_dsyms(&self) -> Vec<String> {
        let list = |folder: PathBuf| folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        // A dSYM may also lie beside a bundle that holds the input, as `Demo.app` does.
        let holders = self.real_folder.iter().flat_map(|folder| folder.ancestors());
        let around_bundles = holders.filter(|folder| folder.extension().is_some()).filter_map(Path::parent);
        let nearby = self.folders.iter().cloned().chain(around_bundles.map(Path::to_owned)).flat_map(list);
        let bundles = nearby.filter(|path| path.extension().is_some_and(|ending| ending == "dSYM"));
        let files = bundles.flat_map(|bundle| list(bundle.join("Contents/Resources/DWARF")));
        let paths: BTreeSet<String> =
            files.filter_map(|file| Some(file.canonicalize().ok()?.to_str()?.into())).collect();
        paths.into_iter().collect()
    }
}
