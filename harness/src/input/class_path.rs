//! The classes that a trace is about: in folders, archives, class files and dex files. Each is decoded when a frame names it.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use walkdir::WalkDir;

use crate::bytes::ReadError;
use crate::container::zip::{self, Entry};
use crate::format::kotlin::stack_traces::{TracedClass, class_names};
use crate::format::takes_mapping;
use crate::input::{self, Error, Input, InputOptions};
use crate::model::Name;
use crate::retrace::{Classes, RetraceError};

/// When more classes than this have been decoded, they are forgotten.
const MAX_KEPT_CLASSES: usize = 1024;

/// The files that a [`ClassPath`] reads from.
pub struct ClassFiles(Vec<ClassFile>);

enum ClassFile {
    /// A class in a folder, which may have many thousands.
    Unread(PathBuf),
    Open(Box<Input>),
}

impl ClassFiles {
    pub fn open(paths: &[PathBuf]) -> Result<Self, Error> {
        let open = |path: &Path| Input::open(path, &InputOptions::default()).map(Box::new).map(ClassFile::Open);
        let mut files = Vec::new();
        for root in paths {
            if !root.is_dir() {
                files.push(open(root)?);
                continue;
            }
            let count = files.len();
            for entry in WalkDir::new(root).sort_by_file_name() {
                let path = entry.map_err(|error| Error::at(root, error))?.into_path();
                let is = |extensions| path.is_file() && zip::has_extension(&path.to_string_lossy(), extensions);
                if is(&["dex", "jar", "aar", "apk"]) {
                    files.push(open(&path)?);
                } else if is(&["class"]) {
                    files.push(ClassFile::Unread(path));
                }
            }
            if files.len() == count {
                return Err(Error::at(root, "the folder holds no class, dex file or archive"));
            }
        }
        Ok(Self(files))
    }
}

enum ClassLocation<'f> {
    File(&'f Path),
    Entry(&'f Input, Entry<'f>),
    /// With the class's index in the bytes.
    Bytes(&'f Input, &'f [u8], usize),
}

#[derive(Default)]
pub struct ClassPath<'f> {
    /// A file's folders need not be its package, so classes are found by their simple names. The first that fits counts.
    by_simple_name: FxHashMap<Name, Vec<ClassLocation<'f>>>,
    decoded: RefCell<FxHashMap<Name, Option<Rc<TracedClass>>>>,
}

fn simple_name(class: &str) -> &str {
    class.rsplit(['.', '/']).next().unwrap_or(class)
}

impl<'f> ClassPath<'f> {
    pub fn new(files: &'f ClassFiles) -> Result<Self, Error> {
        let mut classes = Self::default();
        for file in &files.0 {
            match file {
                ClassFile::Unread(path) => {
                    classes.add(&path.file_stem().unwrap_or_default().to_string_lossy(), ClassLocation::File(path));
                }
                ClassFile::Open(input) => classes.add_input(input).map_err(|error| input.error(error))?,
            }
        }
        Ok(classes)
    }

    fn add(&mut self, class: &str, location: ClassLocation<'f>) {
        self.by_simple_name.entry(simple_name(class).into()).or_default().push(location);
    }

    fn add_input(&mut self, input: &'f Input) -> Result<(), ReadError> {
        let Some(source) = input.source().filter(|source| takes_mapping(source.bytes)) else {
            return Err(ReadError::Unrecognised("this is no class file, dex file or archive of them".into()));
        };
        if !zip::recognises(source.bytes) {
            return self.add_bytes(input, source.bytes);
        }
        for entry in zip::entries(source.bytes, source.arena, &|name| zip::has_extension(name, &["class", "dex"]))? {
            match entry.name.clone().strip_suffix(".class") {
                Some(class) => self.add(class, ClassLocation::Entry(input, entry)),
                None => self.add_bytes(input, source.arena.keep(entry.unpack()?))?,
            }
        }
        Ok(())
    }

    fn add_bytes(&mut self, input: &'f Input, bytes: &'f [u8]) -> Result<(), ReadError> {
        for (index, class) in class_names(bytes)?.iter().enumerate() {
            self.add(class, ClassLocation::Bytes(input, bytes, index));
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.by_simple_name.is_empty()
    }
}

impl Classes for ClassPath<'_> {
    fn find(&self, name: &str) -> Result<Option<Rc<TracedClass>>, RetraceError> {
        let Some(locations) = self.by_simple_name.get(simple_name(name)) else { return Ok(None) };
        let mut decoded = self.decoded.borrow_mut();
        if let Some(known) = decoded.get(name) {
            return Ok(known.clone());
        }
        if decoded.len() >= MAX_KEPT_CLASSES {
            decoded.clear();
        }
        let mut namesakes = locations.iter().map(ClassLocation::read);
        let class = namesakes.find(|class| class.as_ref().map_or(true, |class| class.name.as_str() == name));
        let class = class.transpose().map_err(|error| RetraceError::UnreadableClass(error.0))?;
        Ok(decoded.entry(name.into()).or_insert(class.map(Rc::new)).clone())
    }
}

impl ClassLocation<'_> {
    fn read(&self) -> Result<TracedClass, Error> {
        match self {
            Self::File(path) => TracedClass::read(&input::read(path)?, 0).map_err(|error| Error::at(path, error)),
            Self::Entry(input, entry) => {
                let class = entry.unpack().and_then(|bytes| TracedClass::read(&bytes, 0));
                class.map_err(|error| input.error(format!("{}: {error}", entry.name)))
            }
            Self::Bytes(input, bytes, index) => TracedClass::read(bytes, *index).map_err(|error| input.error(error)),
        }
    }
}
