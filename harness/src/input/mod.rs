//! Files on disk: opening them for the decoders, and writing them so that nothing is lost.

mod class_path;
mod companions;
mod folder;
pub mod log;
mod mapped;
pub mod mapping;
mod pc_batches;
mod replacing;
mod source_file;
mod write;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use self::class_path::{ClassFiles, ClassPath};
pub use self::pc_batches::{PcBatch, PcBatches};
pub use self::replacing::{is_our_text, refuse_other_kind, refuse_same_file};
pub use self::source_file::{is_source_file, read_source};
pub use self::write::{mark_executable, stream_atomically, write_atomically};

use self::companions::DiskCompanions;
use self::folder::Folder;
use self::mapped::Bytes;
use crate::bytes::ReadError;
use crate::container::{Arena, ReadOptions, Source};
use crate::format::r8::MappingFile;
use crate::format::{self, DebugInfo};
use crate::retrace::RetraceError;

/// Why a command could not run. The command line exits with 2 on it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(crate) String);

impl Error {
    pub(crate) fn at(path: &Path, cause: impl std::fmt::Display) -> Self {
        Self(format!("{}: {cause}", path.display()))
    }

    /// As `FILE:LINE:COLUMN: MESSAGE`, which editors can follow.
    pub(crate) fn parsing(path: &Path, error: &crate::text::ParseError) -> Self {
        Self(format!("{}:{error}", path.display()))
    }
}

impl From<RetraceError> for Error {
    fn from(error: RetraceError) -> Self {
        Self(error.to_string())
    }
}

/// Reads a whole file that is not decoded in place.
pub fn read(path: &Path) -> Result<Vec<u8>, Error> {
    Ok(Bytes::open(path).map_err(|error| Error::at(path, error))?.to_vec())
}

/// Whether `path` is a file of a format that some decoder knows.
pub fn is_decodable(path: &Path) -> bool {
    let is_known = |bytes: Bytes| !bytes.is_empty() && format::decoders().any(|decoder| (decoder.recognises)(&bytes));
    path.is_file() && Bytes::open(path).is_ok_and(is_known)
}

#[derive(Clone, Default)]
pub struct InputOptions {
    /// Searched for companion files before the system's debug folder.
    pub debug_dirs: Vec<PathBuf>,
    pub read: ReadOptions,
    pub mapping: Option<Arc<MappingFile<'static>>>,
}

/// A file, or a folder of files, ready to be decoded.
pub struct Input {
    path: PathBuf,
    options: InputOptions,
    contents: InputContents,
}

enum InputContents {
    File(OpenFile),
    Folder(Vec<PathBuf>),
}

struct OpenFile {
    name: String,
    bytes: Bytes,
    companions: DiskCompanions,
    arena: Arena,
}

impl OpenFile {
    fn source(&self, options: ReadOptions) -> Source<'_> {
        let Self { name, bytes, companions, arena } = self;
        Source { name, bytes, companions, arena, options }
    }
}

impl Input {
    pub fn open(path: &Path, options: &InputOptions) -> Result<Self, Error> {
        let contents = if path.is_dir() {
            match folder::members(path)?.as_slice() {
                // A dSYM bundle is a folder around one file.
                [only] => return Self::open(only, options),
                members => InputContents::Folder(members.into()),
            }
        } else {
            InputContents::File(OpenFile {
                name: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
                bytes: Bytes::open(path).map_err(|error| Error::at(path, error))?,
                companions: DiskCompanions::new(path, options),
                arena: Arena::default(),
            })
        };
        Ok(Self { path: path.into(), options: options.clone(), contents })
    }

    /// The file as decoders take it. `None` for a folder.
    pub fn source(&self) -> Option<Source<'_>> {
        let InputContents::File(file) = &self.contents else { return None };
        Some(file.source(self.options.read))
    }

    pub fn debug_info(&self) -> Result<Box<dyn DebugInfo + '_>, Error> {
        if self.options.mapping.is_some() && self.source().is_some_and(|source| !format::takes_mapping(source.bytes)) {
            return Err(self.error("--mapping goes with class files, dex files and archives of them"));
        }
        let info = self.try_debug_info().map_err(|error| self.error(error))?;
        format::require_debug_information(&*info).map_err(|error| self.error(error))?;
        Ok(info)
    }

    /// For a file that has no debug information: the file as far as its symbols go, if it has any.
    pub fn only_symbols(&self) -> Option<Box<dyn DebugInfo + '_>> {
        let source =
            self.source().filter(|source| self.options.mapping.is_none() && source.options.debug_format.is_none())?;
        let options = ReadOptions { accepts_only_symbols: true, ..source.options };
        format::open(Source { options, ..source }).ok().filter(|info| info.why_only_symbols().is_some())
    }

    fn try_debug_info(&self) -> Result<Box<dyn DebugInfo + '_>, ReadError> {
        match &self.contents {
            InputContents::File(file) => format::open(file.source(self.options.read)),
            InputContents::Folder(members) => {
                Ok(Box::new(Folder { root: &self.path, members, options: &self.options }))
            }
        }
    }

    /// Names the file in an error about it.
    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::at(&self.path, cause)
    }
}
