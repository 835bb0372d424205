//! Finds the unit that a skeleton stands for. A file is opened once, however many skeletons name it.

use std::sync::OnceLock;

use elsa::sync::FrozenMap;
use gimli::{DebugTypeSignature, Dwarf, DwarfFileType, DwoId};

use super::package::Package;
use super::sections::{SectionSet, Sections, Slice};
use super::units::{DebugFile, Die};
use crate::bytes::ReadError;
use crate::container::object_file::parse;
use crate::container::{Search, Source};

/// The `.dwo` sections of one file.
pub struct SplitFile<'a> {
    sections: Sections<'a>,
    file: DebugFile<'a>,
}

impl<'a> SplitFile<'a> {
    pub fn open(source: Source<'a>, object: &object::File<'a>) -> Result<Self, ReadError> {
        let sections = Sections::of_companion(object, SectionSet::Split, source.arena)?;
        Ok(Self { file: DebugFile::new(Dwarf { file_type: DwarfFileType::Dwo, ..sections.dwarf() }), sections })
    }

    fn unit(&self, id: Option<DwoId>, parent: &Dwarf<Slice<'a>>) -> Option<SplitUnit<'_, 'a>> {
        let mut dwarf = self.sections.dwarf();
        dwarf.make_dwo(parent);
        Some(SplitUnit { file: &self.file, index: self.file.position_of(id)?, dwarf })
    }
}

/// A split file, and which of its units a skeleton stands for.
pub struct SplitUnit<'s, 'a> {
    pub file: &'s DebugFile<'a>,
    pub index: usize,
    /// The file's sections, with those that it takes from the skeleton's.
    pub dwarf: Dwarf<Slice<'a>>,
}

/// What a skeleton says of its split unit.
pub struct SplitUnitName<'w> {
    pub id: Option<DwoId>,
    pub name: &'w str,
    pub comp_dir: &'w str,
}

pub struct SplitFiles<'a> {
    source: Source<'a>,
    package: OnceLock<Result<Option<Package<'a>>, ReadError>>,
    /// By the address of their bytes, since many paths may lead to one file.
    files: FrozenMap<usize, Box<OnceLock<Result<SplitFile<'a>, ReadError>>>>,
}

impl<'a> SplitFiles<'a> {
    pub fn new(source: Source<'a>) -> Self {
        Self { source, package: OnceLock::new(), files: FrozenMap::new() }
    }

    /// Looks in the package, in the file that has the skeleton, and then for the `.dwo` file that it names.
    pub fn find<'s>(
        &'s self,
        SplitUnitName { id, name, comp_dir }: SplitUnitName<'_>,
        parent: &Dwarf<Slice<'a>>,
        skeleton_file: impl FnOnce() -> Result<Option<&'s SplitFile<'a>>, ReadError>,
    ) -> Result<SplitUnit<'s, 'a>, ReadError> {
        let package = self.package.get_or_init(|| self.open_package());
        if let Ok(Some(package)) = package
            && let Some((file, dwarf)) = id.and_then(|id| package.member(id, parent))
            && let Some(index) = file.position_of(id)
        {
            return Ok(SplitUnit { file, index, dwarf });
        }
        if let Some(found) = skeleton_file()?.and_then(|file| file.unit(id, parent)) {
            return Ok(found);
        }
        let mut search = Search::new(self.source);
        let full = super::paths::join(comp_dir, name);
        let accept = |bytes| Ok(self.file(bytes)?.unit(id, parent));
        let found = [name, &full].into_iter().find_map(|path| search.find(path, accept));
        found.ok_or_else(|| {
            package.as_ref().err().cloned().unwrap_or_else(|| search.failure("a split unit is in", &full))
        })
    }

    /// The entry of a type that the package has, if a split unit was found in one.
    pub fn packaged_type(&self, signature: DebugTypeSignature) -> Option<Die<'_>> {
        self.package.get()?.as_ref().ok()?.as_ref()?.type_with(signature)
    }

    fn file(&self, bytes: &'a [u8]) -> Result<&SplitFile<'a>, ReadError> {
        let cell = self.files.insert(bytes.as_ptr().addr(), Box::default());
        cell.get_or_init(|| SplitFile::open(self.source, &parse(bytes)?)).as_ref().map_err(Clone::clone)
    }

    /// The `.dwp` file beside the input, if there is one.
    fn open_package(&self) -> Result<Option<Package<'a>>, ReadError> {
        let Source { name, arena, .. } = self.source;
        let path = format!("{}.dwp", name.strip_suffix(".debug").unwrap_or(name));
        let mut search = Search::new(self.source);
        let accept = |bytes| Package::new(&Sections::of_companion(&parse(bytes)?, SectionSet::Split, arena)?).map(Some);
        match search.find(&path, accept) {
            None if search.has_objection() => Err(search.failure("the split units are in", &path)),
            found => Ok(found),
        }
    }
}
