//! Finds Go's table in a program, and its inline trees. A part is a run of functions.
//!
//! No symbol or section name is needed. The header is found by its magic number, and the runtime's `moduledata` by pointing to
//! the header. One word of that says where the trees are, and Go has moved it twice without changing the magic number. So
//! the word is taken only if the trees that it leads to are sound: each call with a name, and a mark in its caller.

mod function;
mod memory;
mod table;

use object::{BinaryFormat, Object};

use self::memory::Memory;
use self::table::{GoTable, MAGICS, TablePlace};
use crate::bytes::{Cursor, ReadError};
use crate::container::symbols::Symbols;
use crate::container::{ar, object_file};
use crate::format::{Addressing, DebugInfo, ObjectDecoder, Part, PartId, Want};
use crate::model::{Name, Pc, PcRange};

pub static DECODER: ObjectDecoder = ObjectDecoder { name: "go", open: |_, bytes| Ok(Box::new(open(bytes)?)) };

const BUILD_INFO: &[u8] = b"\xff Go buildinf:";
/// Sections that only Go's linker makes. Another linker that takes its output keeps their names, but for Windows.
const GO_SECTIONS: [&str; 5] = [".gopclntab", "__gopclntab", ".data.rel.ro.gopclntab", ".noptrdata", "__noptrdata"];
const FUNCTIONS_PER_PART: usize = 256;
/// How many functions with inlined calls must decode before a word is believed.
const VERIFIED_FUNCTIONS: usize = 64;
/// A program may hold the magic number as data, but not often.
const MAX_HEADERS: usize = 64;
/// The words that are tried for a version that is not known.
const CANDIDATE_WORDS: std::ops::Range<usize> = 30..64;

pub struct GoInfo<'a> {
    object: object::File<'a>,
    table: GoTable<'a>,
    /// If it is none of those whose layout is known.
    unknown_version: Option<Name>,
}

/// The word of `moduledata` that points to the inline trees.
fn known_word(version: &str) -> Option<usize> {
    match version.strip_prefix("go1.")?.split(|next: char| !next.is_ascii_digit()).next()?.parse().ok()? {
        18 | 19 => Some(38),
        20..=26 => Some(40),
        27 => Some(43),
        _ => None,
    }
}

/// Before Go 1.18 the build information points to its strings, and this gives none.
fn version(info: &[u8]) -> Option<Name> {
    let mut cursor = Cursor::at(info, 32, "the version");
    let length = cursor.uleb().ok()?;
    let has_inline_strings = info[15] & 2 != 0;
    if !has_inline_strings {
        return None;
    }
    Some(String::from_utf8_lossy(cursor.take(length.min(80) as usize).ok()?).into())
}

fn has_go_section(object: &object::File<'_>) -> bool {
    GO_SECTIONS.iter().any(|name| object.section_by_name(name).is_some())
}

/// Most programs with debug information hold no Go, so their data is searched only where the sections cannot tell.
pub fn open_beside_other_format(bytes: &[u8]) -> Option<GoInfo<'_>> {
    let object = object::File::parse(bytes).ok()?;
    if object.format() == BinaryFormat::Pe || has_go_section(&object) { open(bytes).ok() } else { None }
}

fn open(bytes: &[u8]) -> Result<GoInfo<'_>, ReadError> {
    let lack = || ReadError::NoDebugInfo("it is no program that Go has linked".into());
    let object = if ar::recognises(bytes) { return Err(lack()) } else { object_file::parse(bytes)? };
    let memory = Memory::new(&object);
    let info = memory.find(BUILD_INFO).find(|address| address % 16 == 0).and_then(|address| memory.at(address));
    let version = info.and_then(version).unwrap_or_else(|| "an unknown version of Go".into());
    let refuse = |why: &str| {
        ReadError::Unsupported(format!("{} built it, and {why}; Go 1.18 to 1.27 is read", version.as_str()))
    };
    let magics = MAGICS.map(|magic| {
        [&if memory.is_little_endian { magic.to_le_bytes() } else { magic.to_be_bytes() }[..], &[0, 0]].concat()
    });
    let is_header =
        |&address: &u64| memory.at(address).is_some_and(|header| matches!(header.get(6..8), Some([1 | 2 | 4, 4 | 8])));
    let place = magics
        .iter()
        .flat_map(|magic| memory.find(magic))
        .filter(is_header)
        .take(MAX_HEADERS)
        .find_map(|at| TablePlace::at(&memory, at));
    if place.is_none() && info.is_none() && !has_go_section(&object) {
        return Err(lack());
    }
    let mut table =
        GoTable { place: place.ok_or_else(|| refuse("it has no whole table of a known kind"))?, memory, trees: 0 };
    if !table.has_one_run_of_code(bytes.len()) {
        return Err(refuse("its functions do not lie in one run of code as its table says"));
    }
    let words = known_word(&version).map_or(CANDIDATE_WORDS, |word| word..word + 1);
    let mut candidates: Vec<u64> = words.filter_map(|word| table.memory.pointer(table.place.module, word)).collect();
    candidates.sort_unstable();
    candidates.dedup();
    candidates.retain(|&trees| {
        table.trees = trees;
        has_sound_trees(&table)
    });
    let [trees] = candidates[..] else { return Err(refuse("its inline trees cannot be told from other data")) };
    let unknown_version = known_word(&version).is_none().then_some(version);
    Ok(GoInfo { object, table: GoTable { trees, ..table }, unknown_version })
}

impl GoInfo<'_> {
    /// All that the table describes.
    pub fn code(&self) -> PcRange {
        PcRange { start: self.table.entry(0), end: self.table.entry(self.table.place.function_count) }
    }

    /// Where a few functions start, from all over the table.
    pub fn some_entries(&self) -> [Pc; 3] {
        [3, 2, 1].map(|quarter| self.table.entry(self.table.place.function_count * quarter / 4))
    }
}

/// One damaged function must not hide the rest, so a few may fail.
fn has_sound_trees(table: &GoTable<'_>) -> bool {
    let with_tree = (0..table.place.function_count)
        .filter(|&index| table.function(index).is_some_and(|record| record.tree.is_some()));
    let verdicts: Vec<bool> =
        with_tree.take(VERIFIED_FUNCTIONS).map(|index| function::decode(table, index).is_ok()).collect();
    verdicts.iter().filter(|&&is_sound| !is_sound).count() <= verdicts.len() / 16
}

impl DebugInfo for GoInfo<'_> {
    fn addressing(&self) -> Addressing {
        Addressing::Shared
    }

    fn part_count(&self) -> usize {
        self.table.place.function_count.div_ceil(FUNCTIONS_PER_PART)
    }

    fn read(&self, PartId(part): PartId, want: Want) -> Result<Part, ReadError> {
        let (table, mut contents) = (&self.table, Part::default());
        let is_wanted =
            |&index: &usize| want.only_at.is_none_or(|pc| (table.entry(index)..table.entry(index + 1)).contains(&pc));
        for index in (part * FUNCTIONS_PER_PART..table.place.function_count).take(FUNCTIONS_PER_PART).filter(is_wanted)
        {
            match function::decode(table, index) {
                // The linker's own marks, such as `go:buildid`, have no lines.
                Ok(function) if function.lines.is_empty() => {}
                Ok(function) => contents.functions.push(function),
                Err(finding) => contents.findings.push(finding),
            }
        }
        Ok(contents)
    }

    fn parts_at(&self, pc: Pc) -> Vec<PartId> {
        (0..self.part_count())
            .rfind(|part| self.table.entry(part * FUNCTIONS_PER_PART) <= pc)
            .map(PartId)
            .into_iter()
            .collect()
    }

    fn remarks(&self) -> Vec<String> {
        let remark = |version: &Name| {
            format!("{} built it; that layout is not known, and was found by checking the trees", version.as_str())
        };
        self.unknown_version.iter().map(remark).collect()
    }

    fn symbols(&self) -> Symbols {
        Symbols::of_file(&self.object)
    }

    fn has_variables(&self) -> bool {
        false
    }
}
