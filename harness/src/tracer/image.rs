//! A program or shared library on disk: its code, where its functions lie, and what its calls through tables lead to.

use std::cell::{Cell, RefCell};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use object::{
    Architecture, BinaryFormat, Object, ObjectKind, ObjectSection, ObjectSegment, ObjectSymbol, ObjectSymbolTable,
    RelocationTarget,
};
use rustc_hash::FxHashMap;

use crate::container::{Openings, debug_file, object_file};
use crate::input::{Error, Input, InputOptions};
use crate::model::{Name, Pc, PcRange, RangeSet};
use crate::observe::{Executable, Machine, UnwindRule};
use crate::tools::process::printable;
use crate::x86::{Destination, Transfer, instruction_at};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ImageId(usize);

pub struct Image {
    pub id: ImageId,
    /// With links resolved.
    pub path: PathBuf,
    pub executable: Executable,
    /// All that it maps.
    pub extent: PcRange,
    pub entry: Pc,
    /// Each segment's offset in the file, and its address.
    segments: Vec<(u64, Pc)>,
    /// Those of unwind entries, and of symbols that have none. They rise.
    pub functions: Vec<PcRange>,
    /// The linker's stubs and the code that runs constructors.
    linker_code: Vec<PcRange>,
    offset_table: FxHashMap<Pc, Symbolic>,
    pub is_go: bool,
    /// What the tools that made it say of themselves.
    pub makers: Option<String>,
}

/// What a call leads to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Symbolic {
    /// In the same image.
    At(Pc),
    /// In whichever image defines the symbol.
    Import(Name),
}

/// Opens each file once.
pub struct Images {
    pub options: InputOptions,
    opened: RefCell<FxHashMap<PathBuf, Rc<Image>>>,
    count: Cell<usize>,
    /// If given, no other is looked at, and the loader is not followed.
    pub(super) only: Option<Rc<Image>>,
}

impl Images {
    pub fn new(options: InputOptions) -> Self {
        Self { options, opened: RefCell::default(), count: Cell::new(0), only: None }
    }

    /// For a program of which only the functions with wanted symbols count. It may be one for i386.
    pub fn of_one_program(path: &Path, is_wanted: impl Fn(&str) -> bool) -> Result<(Self, Rc<Image>), Error> {
        let (images, real_path) =
            (Self::new(InputOptions::default()), path.canonicalize().map_err(|error| Error::at(path, error))?);
        let mut image = Image::read(&Input::open(path, &images.options)?, ImageId(0), real_path, true)?;
        let Image { functions, executable, .. } = &mut image;
        functions.retain(|function| executable.symbol_at(function.start).is_some_and(|symbol| is_wanted(&symbol.name)));
        let image = Rc::new(image);
        Ok((Self { only: Some(image.clone()), ..images }, image))
    }

    pub fn open(&self, path: &Path) -> Result<Rc<Image>, Error> {
        let (real_path, mut opened) =
            (path.canonicalize().map_err(|error| Error::at(path, error))?, self.opened.borrow_mut());
        if let Some(image) = opened.get(&real_path) {
            return Ok(image.clone());
        }
        let image = Rc::new(Image::read(
            &Input::open(path, &self.options)?,
            ImageId(self.count.replace(self.count.get() + 1)),
            real_path.clone(),
            false,
        )?);
        opened.insert(real_path, image.clone());
        Ok(image)
    }

    /// For a file that has been built again.
    pub fn forget(&self, path: &Path) {
        if let Ok(real_path) = path.canonicalize() {
            self.opened.borrow_mut().remove(&real_path);
        }
    }
}

impl Image {
    fn read(input: &Input, id: ImageId, path: PathBuf, may_be_i386: bool) -> Result<Self, Error> {
        let source = input.source().ok_or_else(|| input.error("this is a folder, and a program is needed"))?;
        if source.bytes.starts_with(b"#!") {
            return Err(input.error("this is a script. Name its interpreter as the program, and the script after `--`"));
        } else if !object_file::recognises(source.bytes) {
            return Err(input.error("this is no ELF program. Sources need --command"));
        }
        let file = object_file::parse(source.bytes).map_err(|error| input.error(error))?;
        let (format, architecture) = (file.format(), file.architecture());
        let is_x86 = architecture == Architecture::X86_64 || (may_be_i386 && architecture == Architecture::I386);
        if format != BinaryFormat::Elf || !is_x86 {
            let found = format!("{format:?} for the architecture {architecture:?}");
            return Err(input.error(format!("this is {found}, and only ELF for x86-64 can be run")));
        } else if !matches!(file.kind(), ObjectKind::Executable | ObjectKind::Dynamic) {
            return Err(input.error("this file is not linked, and a program is needed"));
        }
        // Unwinding needs no debug file, so one that is missing is no error here.
        let is_stripped = file.symbols().next().is_none() || file.section_by_name(".debug_info").is_none();
        let separate = if is_stripped {
            debug_file::find(source, &file, &Openings::default(), |_| true).ok().flatten()
        } else {
            None
        };
        let executable = Executable::with_debug_file(&file, separate.as_ref().unwrap_or(&file));
        let executable = executable.ok_or_else(|| input.error("this is not little-endian"))?;
        let range = |start: u64, size| PcRange::new(start, start.saturating_add(size));
        let ranges = || file.segments().map(|segment| range(segment.address(), segment.size()));
        let is_linkers = |name: &str| name.starts_with(".plt") || [".iplt", ".init", ".fini"].contains(&name);
        let linker_sections = file.sections().filter(|section| section.name().is_ok_and(is_linkers));
        Ok(Self {
            id,
            path,
            extent: ranges().collect::<RangeSet>().span().ok_or_else(|| input.error("it loads nothing"))?,
            entry: Pc(file.entry()),
            segments: file.segments().map(|segment| (segment.file_range().0, Pc(segment.address()))).collect(),
            functions: function_ranges(&executable),
            linker_code: linker_sections.map(|section| range(section.address(), section.size())).collect(),
            offset_table: offset_table(&file),
            is_go: file.section_by_name(".go.buildinfo").is_some(),
            makers: makers(&file),
            executable,
        })
    }

    pub fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The pc of the page of code that lies at this offset in the file.
    pub(super) fn pc_of_page(&self, offset: u64) -> Option<Pc> {
        // Segments may share a page of the file, and then the last to start in it is the one that is mapped from there.
        let starts = self.segments.iter().filter(|(start, _)| start & !0xfff <= offset);
        let candidates = starts.map(|(start, pc)| (pc, Pc(pc.0.wrapping_add(offset).wrapping_sub(*start))));
        let holds_code = |start: Pc| self.executable.code.span().is_some_and(|code| code.end > start);
        candidates.filter(|(start, _)| holds_code(**start)).map(|(_, pc)| pc).next_back()
    }

    pub fn function_at(&self, pc: Pc) -> Option<PcRange> {
        let started = self.functions.partition_point(|function| function.start <= pc);
        self.functions[..started].last().copied().filter(|function| function.contains(pc))
    }

    pub fn is_linker_code(&self, pc: Pc) -> bool {
        self.linker_code.iter().any(|range| range.contains(pc))
    }

    /// Whether the row at `pc` has more than the return address on the stack. `None` without a row.
    pub fn has_frame(&self, pc: Pc) -> Option<bool> {
        let row = self.executable.tables.row_at(pc).ok()?;
        let Machine { stack_pointer, address_bytes, .. } = *self.executable.machine;
        Some(
            !matches!(row.cfa, UnwindRule::Register(register, offset) if (register, offset) == (stack_pointer, address_bytes.into())),
        )
    }

    /// Looks through the linker's stubs. `None` for a destination that only the running program knows.
    pub fn resolve(&self, destination: Destination) -> Option<Symbolic> {
        match destination {
            Destination::At(pc) if self.is_linker_code(pc) => {
                let first = instruction_at(&self.executable, pc);
                // The jump may follow a mark for branch protection.
                let both = [first, instruction_at(&self.executable, Pc(first.next_ip()))];
                both.iter().find_map(|instruction| match Transfer::of(instruction) {
                    Transfer::Jump(Destination::StoredAt(slot)) => self.offset_table.get(&slot).cloned(),
                    _ => None,
                })
            }
            Destination::At(pc) => Some(Symbolic::At(pc)),
            Destination::StoredAt(slot) => self.offset_table.get(&slot).cloned(),
            Destination::Computed => None,
        }
    }

    /// Such as `deflate+0x2f`. A function's end goes by that function, unless another starts there.
    pub fn place(&self, pc: Pc) -> String {
        match self.executable.symbol_at(pc).or_else(|| self.executable.symbol_at(Pc(pc.0.checked_sub(1)?))) {
            Some(symbol) => format!("{}+{:#x}", symbol.name.as_str(), pc.0 - symbol.range.start.0),
            None => format!("{}+{:#x}", self.name(), pc.0),
        }
    }
}

fn makers(file: &object::File<'_>) -> Option<String> {
    let comments = String::from_utf8_lossy(object_file::section_bytes(file, ".comment").unwrap_or_default());
    let makers: Vec<&str> = comments.split('\0').filter(|maker| !maker.is_empty()).take(4).collect();
    (!makers.is_empty()).then(|| printable(&makers.join("; ")))
}

fn function_ranges(executable: &Executable) -> Vec<PcRange> {
    // The entry of a function that the linker has dropped lies outside the code. A breakpoint there would change data.
    let in_code = |range: PcRange| executable.code.within(range).next().filter(|part| part.start == range.start);
    let mut ranges: Vec<PcRange> = executable.tables.entry_ranges().filter_map(in_code).collect();
    // That of a signal's return starts one byte early, inside an instruction.
    for range in ranges.iter_mut().filter(|range| (2..=16).contains(&range.len())) {
        if executable.tables.row_at(range.start).is_ok_and(|row| row.is_signal_frame) {
            range.start.0 += 1;
        }
    }
    let covered: RangeSet = ranges.iter().copied().collect();
    for symbol in executable.symbols.starting_in(PcRange::new(0, u64::MAX)) {
        if covered.within(symbol.range).next().is_none() {
            ranges.extend(in_code(symbol.range));
        }
    }
    ranges.sort_by_key(|range| range.start);
    ranges.dedup_by_key(|range| range.start);
    ranges
}

/// What the loader puts in each slot of the global offset table.
fn offset_table(file: &object::File<'_>) -> FxHashMap<Pc, Symbolic> {
    let mut slots = FxHashMap::default();
    for section in [".got", ".got.plt"].into_iter().filter_map(|name| file.section_by_name(name)) {
        for (index, word) in (0_u64..).zip(section.data().unwrap_or_default().as_chunks().0) {
            slots.insert(Pc(section.address().wrapping_add(8 * index)), Symbolic::At(Pc(u64::from_le_bytes(*word))));
        }
    }
    for (address, relocation) in file.dynamic_relocations().into_iter().flatten() {
        let Some(slot) = slots.get_mut(&Pc(address)) else { continue };
        *slot = match (relocation.target(), file.dynamic_symbol_table()) {
            (RelocationTarget::Symbol(index), Some(symbols)) => Symbolic::Import(
                symbols.symbol_by_index(index).and_then(|symbol| symbol.name()).unwrap_or_default().into(),
            ),
            _ => Symbolic::At(Pc(relocation.addend() as u64)),
        };
    }
    slots
}
