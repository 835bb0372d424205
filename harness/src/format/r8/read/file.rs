//! An open mapping. It holds only the index, and reads a class when that is asked for.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::class::MappedClass;
use super::index::{ClassId, Index};
use crate::bytes::ReadError;
use crate::format::r8::names::inferred_file;
use crate::model::{Finding, Name};

/// A class's own line and its source file come first, and lie within this many bytes.
const HEAD_BYTES: u64 = 4096;
/// Only names that were made to collide have more in common.
const MAX_CANDIDATES: usize = 16;

pub trait Text: Read + Seek + Send {}

impl<T: Read + Seek + Send> Text for T {}

pub struct MappingFile<'a> {
    text: Mutex<Box<dyn Text + 'a>>,
    pub(super) index: Index,
    /// By original name, of the classes that have been asked about.
    heads: Mutex<FxHashMap<Name, ClassHead>>,
}

/// What a class's first lines say. A class that is not listed has no residual name, and states no file.
#[derive(Clone)]
struct ClassHead {
    residual: Option<Name>,
    /// Inferred from the class's name, unless it is stated.
    file: Name,
    is_file_stated: bool,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn unreadable(error: io::Error) -> ReadError {
    ReadError::Unsupported(format!("the mapping cannot be read: {error}"))
}

impl<'a> MappingFile<'a> {
    /// `text` is UTF-8.
    pub fn open(mut text: impl Text + 'a) -> Result<Self, ReadError> {
        let index = Index::scan(&mut text).map_err(unreadable)?;
        if let Some(damage) = &index.damage
            && index.class_count() == 0
            && index.map_id.is_some()
        {
            return Err(ReadError::NoDebugInfo(damage.to_string()));
        }
        if let Some(line) = &index.stray_line {
            let line = Name::from(line.chars().take(80).collect::<String>());
            return Err(ReadError::Unrecognised(format!(
                "a mapping starts with a class, as in `app.Main -> a:`, and this has {line}"
            )));
        }
        // R8 writes only its header if it has changed nothing.
        if index.class_count() == 0 && index.map_id.is_none() {
            return Err(ReadError::NoDebugInfo("the mapping lists no class".into()));
        }
        Ok(Self { text: Mutex::new(Box::new(text)), index, heads: Mutex::default() })
    }

    pub(super) fn class(&self, id: ClassId) -> Result<MappedClass, ReadError> {
        Ok(self.parse(id, &self.bytes(id, u64::MAX)?))
    }

    /// With every later entry that has the same two names, as in mappings that have been joined.
    pub(super) fn class_with_repeats(&self, id: ClassId) -> Result<MappedClass, ReadError> {
        let mut class = self.class(id)?;
        for other in self.index.with_residual_name(&class.residual).take(MAX_CANDIDATES).filter(|&other| other > id) {
            let other = self.class(other)?;
            if (&other.original, &other.residual) == (&class.original, &class.residual) {
                class.absorb(other);
            }
        }
        Ok(class)
    }

    /// Why the file does not seem to be whole.
    pub fn damage(&self) -> Option<&Finding> {
        self.index.damage.as_ref()
    }

    fn bytes(&self, id: ClassId, max_bytes: u64) -> Result<Vec<u8>, ReadError> {
        let (extent, mut bytes, mut text) = (self.index.extent(id), Vec::new(), lock(&self.text));
        text.seek(SeekFrom::Start(extent.start)).map_err(unreadable)?;
        text.by_ref().take(max_bytes.min(extent.end - extent.start)).read_to_end(&mut bytes).map_err(unreadable)?;
        Ok(bytes)
    }

    fn parse(&self, id: ClassId, bytes: &[u8]) -> MappedClass {
        MappedClass::parse(&String::from_utf8_lossy(bytes), self.index.version(id))
    }

    /// The first class that has this name after shrinking.
    pub(super) fn find(&self, residual: &str) -> Option<ClassId> {
        Some(self.find_named(residual)?.0)
    }

    pub fn original_name(&self, residual: &str) -> Option<Name> {
        Some(self.find_named(residual)?.1)
    }

    /// With its original name. A log may name a class on every line, so only the class's own line is parsed.
    fn find_named(&self, residual: &str) -> Option<(ClassId, Name)> {
        self.index.with_residual_name(residual).take(MAX_CANDIDATES).find_map(|id| {
            let bytes = self.bytes(id, HEAD_BYTES).ok()?;
            let class = self.parse(id, bytes.split(|byte| matches!(byte, b'\n' | b'\r')).next()?);
            (class.residual.as_str() == residual).then_some((id, class.original))
        })
    }

    fn head(&self, original: &str) -> ClassHead {
        if let Some(known) = lock(&self.heads).get(original) {
            return known.clone();
        }
        let heads = self
            .index
            .with_original_name(original)
            .take(MAX_CANDIDATES)
            .filter_map(|id| Some(self.parse(id, &self.bytes(id, HEAD_BYTES).ok()?)));
        let class = { heads }.find(|head| head.original.as_str() == original);
        let (residual, stated) = class.map_or((None, None), |class| (Some(class.residual), class.file));
        let is_file_stated = stated.is_some();
        let head = ClassHead { residual, file: stated.unwrap_or_else(|| inferred_file(original, "")), is_file_stated };
        lock(&self.heads).insert(original.into(), head.clone());
        head
    }

    pub(super) fn residual_name(&self, original: &str) -> Option<Name> {
        self.head(original).residual
    }

    pub(super) fn stated_file(&self, original: &str) -> Option<Name> {
        let head = self.head(original);
        head.is_file_stated.then_some(head.file)
    }

    /// That of a class that is not listed, or has none, is inferred from its name.
    pub(super) fn source_file(&self, original: &str) -> Name {
        self.head(original).file
    }
}
