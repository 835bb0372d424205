//! The choices of the DWARF dialect, and how those that exclude one another are resolved.

use super::defects;
use crate::format::Choice;
use crate::program::Dialect;

static VERSION: Choice = Choice::new("dwarf.version", &["5", "5", "5", "5", "4", "4", "3", "2"]);
static FORMAT: Choice = Choice::new("dwarf.format", &["32", "32", "32", "64"]);
static ADDRESS_SIZE: Choice = Choice::new("dwarf.address-size", &["8", "8", "8", "4"]);
static BYTE_ORDER: Choice = Choice::new("dwarf.byte-order", &["little", "little", "little", "big"]);
static FILE: Choice = Choice::rare("dwarf.file", &["executable", "executable", "executable", "executable", "object"]);
static UNITS: Choice = Choice::new("dwarf.units", &["one", "per-function"]);
static SPLIT: Choice = Choice::new("dwarf.split", &["no", "no", "no", "no", "no", "yes"]);
static ARANGES: Choice = Choice::new("dwarf.aranges", &["yes", "yes", "no"]);
static STRINGS: Choice = Choice::new("dwarf.strings", &["offset", "inline", "indexed"]);
static ADDRESSES: Choice = Choice::new("dwarf.addresses", &["direct", "indexed"]);
static RANGE_LISTS: Choice = Choice::new("dwarf.range-lists", &["offset", "indexed"]);
static LOCATION_LISTS: Choice = Choice::new("dwarf.location-lists", &["offset", "indexed"]);
static LIST_ENTRIES: Choice = Choice::new("dwarf.list-entries", &["relative", "based", "start-length", "start-end"]);
static CONSTANTS: Choice = Choice::new("dwarf.constants", &["smallest", "data4", "udata", "implicit"]);
static EXTENT: Choice = Choice::new("dwarf.extent", &["length", "length", "address", "list"]);
static RANGE_ORDER: Choice = Choice::new("dwarf.range-order", &["ascending", "ascending", "descending"]);
static ENTRY_PC: Choice = Choice::new("dwarf.entry-pc", &["none", "none", "start", "empty-range"]);
static COLD: Choice = Choice::new("dwarf.cold", &["attached", "above", "below"]);
static ORIGIN_UNIT: Choice = Choice::new("dwarf.origin-unit", &["same", "same", "other"]);
static ORIGIN_ORDER: Choice = Choice::new("dwarf.origin-order", &["before", "after"]);
static SPECIFICATION: Choice = Choice::new("dwarf.specification", &["no", "no", "yes"]);
static NESTING: Choice = Choice::new("dwarf.nesting", &["no", "no", "no", "yes"]);
static FILE_ZERO: Choice = Choice::new("dwarf.file-zero", &["used", "unused"]);
static LINE_ZERO: Choice = Choice::new("dwarf.line-zero", &["no", "no", "no", "yes"]);
static START_SCOPE: Choice = Choice::new("dwarf.start-scope", &["constant", "list", "none"]);
static BLOCKS: Choice = Choice::new("dwarf.blocks", &["yes", "yes", "yes", "no"]);
static EMPTY_SCOPES: Choice = Choice::new("dwarf.empty-scopes", &["listed", "omitted"]);
static UNLOCATED: Choice = Choice::new("dwarf.unlocated", &["listed", "listed", "omitted", "omitted-with-block"]);
static ALT_FILE: Choice = Choice::rare("dwarf.alt-file", &["no", "no", "no", "no", "no", "no", "no", "yes"]);
static DEAD_CODE: Choice = Choice::rare("dwarf.dead-code", &["no", "no", "no", "no", "no", "no", "no", "yes"]);
static FOLDING: Choice = Choice::rare("dwarf.folding", &["no", "no", "no", "yes"]);
static DEFECT: Choice = Choice::defect("dwarf.defect", defects::NAMES);

pub static CHOICES: &[&Choice] = &[
    &VERSION,
    &FORMAT,
    &ADDRESS_SIZE,
    &BYTE_ORDER,
    &FILE,
    &UNITS,
    &SPLIT,
    &ARANGES,
    &STRINGS,
    &ADDRESSES,
    &RANGE_LISTS,
    &LOCATION_LISTS,
    &LIST_ENTRIES,
    &CONSTANTS,
    &EXTENT,
    &RANGE_ORDER,
    &ENTRY_PC,
    &COLD,
    &ORIGIN_UNIT,
    &ORIGIN_ORDER,
    &SPECIFICATION,
    &NESTING,
    &FILE_ZERO,
    &LINE_ZERO,
    &START_SCOPE,
    &BLOCKS,
    &EMPTY_SCOPES,
    &UNLOCATED,
    &ALT_FILE,
    &DEAD_CODE,
    &FOLDING,
    &DEFECT,
];

/// Where the dialect that asks least of a reader differs from the default, which says the most.
pub static PLAINEST: &[(&Choice, &str)] =
    &[(&VERSION, "4"), (&FILE_ZERO, "unused"), (&START_SCOPE, "none"), (&EMPTY_SCOPES, "omitted")];

/// The choices that must have their defaults if a debugger is to run the file and know where it stands.
pub static NEEDED_TO_RUN: &[&Choice] = &[&ADDRESS_SIZE, &BYTE_ORDER, &FILE, &FOLDING];

/// Whether the file really has the value that `dialect` gives this choice.
pub fn takes_effect(choice: &Choice, dialect: &Dialect) -> bool {
    resolve(dialect).get(choice) == choice.of(dialect)
}

/// The dialect in which the file is really written: each choice that another rules out gives way.
fn resolve(dialect: &Dialect) -> Resolved {
    let mut values = Resolved(CHOICES.iter().map(|choice| choice.of(dialect)).collect());
    if values.is(&VERSION, "2") || values.is(&VERSION, "3") {
        values.set(&[(&SPLIT, "no"), (&START_SCOPE, "none")]);
        values.replace(&EXTENT, "length", "address");
    }
    if values.is(&VERSION, "2") {
        values.set(&[(&FORMAT, "32")]);
    }
    if !values.is(&VERSION, "5") {
        values.set(&[(&ADDRESSES, "direct"), (&RANGE_LISTS, "offset"), (&LOCATION_LISTS, "offset")]);
        values.set(&[(&FILE_ZERO, "unused")]);
        values.replace(&STRINGS, "indexed", "offset");
        values.replace(&CONSTANTS, "implicit", "smallest");
        values.replace(&LIST_ENTRIES, "start-length", "start-end");
    }
    if values.is(&FILE, "object") {
        // These three are the work of a linker, or of a tool that runs after it.
        values.set(&[(&ALT_FILE, "no"), (&DEAD_CODE, "no"), (&FOLDING, "no")]);
        if values.is(&ADDRESS_SIZE, "4") {
            values.set(&[(&FORMAT, "32")]);
        }
    }
    if values.is(&SPLIT, "yes") {
        values.set(&[(&STRINGS, "indexed"), (&ADDRESSES, "indexed"), (&ORIGIN_UNIT, "same"), (&ALT_FILE, "no")]);
        if values.is(&VERSION, "5") {
            values.set(&[(&RANGE_LISTS, "indexed"), (&LOCATION_LISTS, "indexed")]);
        }
    }
    if values.is(&ALT_FILE, "yes") {
        values.set(&[(&STRINGS, "offset"), (&ORIGIN_UNIT, "same")]);
    }
    if values.is(&FOLDING, "yes") {
        // One line table could not tell the rows of two functions at one address apart.
        values.set(&[(&UNITS, "per-function")]);
    }
    if values.is(&UNITS, "per-function") {
        values.set(&[(&NESTING, "no")]);
    }
    if values.is(&START_SCOPE, "none") {
        values.set(&[(&BLOCKS, "yes")]);
    }
    if values.is(&BLOCKS, "no") {
        values.set(&[(&UNLOCATED, "listed")]);
    }
    if !values.is(&DEFECT, "none") {
        values.set(&[(&EXTENT, "list")]);
    }
    values
}

/// A value for each of [`CHOICES`].
struct Resolved(Vec<&'static str>);

impl Resolved {
    fn index(choice: &Choice) -> usize {
        CHOICES.iter().position(|listed| std::ptr::eq(*listed, choice)).expect("every choice is listed")
    }

    fn get(&self, choice: &Choice) -> &'static str {
        self.0[Self::index(choice)]
    }

    fn is(&self, choice: &Choice, value: &str) -> bool {
        debug_assert!(choice.values.contains(&value));
        self.get(choice) == value
    }

    fn set(&mut self, settings: &[(&Choice, &'static str)]) {
        for (choice, value) in settings {
            self.0[Self::index(choice)] = value;
        }
    }

    fn replace(&mut self, choice: &Choice, old: &str, new: &'static str) {
        if self.is(choice, old) {
            self.set(&[(choice, new)]);
        }
    }

    fn pick<T: Copy>(&self, choice: &Choice, meanings: &[(&str, T)]) -> T {
        let value = self.get(choice);
        meanings.iter().find(|(word, _)| *word == value).expect("every value has a meaning").1
    }
}

/// A resolved dialect, as the encoder asks about it.
#[derive(Clone, Copy)]
pub struct Style {
    pub version: u16,
    pub offset_size: u8,
    pub address_size: u8,
    pub big_endian: bool,
    pub relocatable: bool,
    pub unit_per_function: bool,
    pub split: bool,
    pub aranges: bool,
    pub strings: Strings,
    pub indexed_addresses: bool,
    pub indexed_ranges: bool,
    pub indexed_locations: bool,
    pub list_entries: ListEntries,
    pub constants: Constants,
    pub extent: Extent,
    pub descending_ranges: bool,
    pub entry_pc: EntryPc,
    pub cold: Cold,
    pub origins_in_other_unit: bool,
    pub origins_after_use: bool,
    pub specification: bool,
    pub nesting: bool,
    pub file_zero: bool,
    pub line_zero: bool,
    pub start_scope: StartScope,
    pub blocks: bool,
    pub omits_empty_scopes: bool,
    pub unlocated: Unlocated,
    pub alt_file: bool,
    pub dead_code: bool,
    pub folding: bool,
    pub defect: &'static str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Strings {
    Offset,
    Inline,
    Indexed,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ListEntries {
    Relative,
    Based,
    StartLength,
    StartEnd,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Constants {
    Smallest,
    Data4,
    Udata,
    Implicit,
}

/// How a scope of one range says so.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Length,
    Address,
    List,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum EntryPc {
    None,
    Start,
    EmptyRange,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cold {
    Attached,
    Above,
    Below,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StartScope {
    /// Where a constant can say it, and a list elsewhere.
    Constant,
    List,
    None,
}

/// What a concrete instance does with a variable that has no location anywhere.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unlocated {
    Listed,
    Omitted,
    OmittedWithBlock,
}

impl Style {
    pub fn new(dialect: &Dialect) -> Self {
        use {Constants as C, ListEntries as L, Unlocated as U};
        let values = resolve(dialect);
        let yes = |choice| values.is(choice, "yes");
        Self {
            version: values.pick(&VERSION, &[("5", 5), ("4", 4), ("3", 3), ("2", 2)]),
            offset_size: values.pick(&FORMAT, &[("32", 4), ("64", 8)]),
            address_size: values.pick(&ADDRESS_SIZE, &[("8", 8), ("4", 4)]),
            big_endian: values.is(&BYTE_ORDER, "big"),
            relocatable: values.is(&FILE, "object"),
            unit_per_function: values.is(&UNITS, "per-function"),
            split: yes(&SPLIT),
            aranges: yes(&ARANGES),
            strings: values.pick(
                &STRINGS,
                &[("offset", Strings::Offset), ("inline", Strings::Inline), ("indexed", Strings::Indexed)],
            ),
            indexed_addresses: values.is(&ADDRESSES, "indexed"),
            indexed_ranges: values.is(&RANGE_LISTS, "indexed"),
            indexed_locations: values.is(&LOCATION_LISTS, "indexed"),
            list_entries: values.pick(
                &LIST_ENTRIES,
                &[
                    ("relative", L::Relative),
                    ("based", L::Based),
                    ("start-length", L::StartLength),
                    ("start-end", L::StartEnd),
                ],
            ),
            constants: values.pick(
                &CONSTANTS,
                &[("smallest", C::Smallest), ("data4", C::Data4), ("udata", C::Udata), ("implicit", C::Implicit)],
            ),
            extent: values
                .pick(&EXTENT, &[("length", Extent::Length), ("address", Extent::Address), ("list", Extent::List)]),
            descending_ranges: values.is(&RANGE_ORDER, "descending"),
            entry_pc: values.pick(
                &ENTRY_PC,
                &[("none", EntryPc::None), ("start", EntryPc::Start), ("empty-range", EntryPc::EmptyRange)],
            ),
            cold: values.pick(&COLD, &[("attached", Cold::Attached), ("above", Cold::Above), ("below", Cold::Below)]),
            origins_in_other_unit: values.is(&ORIGIN_UNIT, "other"),
            origins_after_use: values.is(&ORIGIN_ORDER, "after"),
            specification: yes(&SPECIFICATION),
            nesting: yes(&NESTING),
            file_zero: values.is(&FILE_ZERO, "used"),
            line_zero: yes(&LINE_ZERO),
            start_scope: values.pick(
                &START_SCOPE,
                &[("constant", StartScope::Constant), ("list", StartScope::List), ("none", StartScope::None)],
            ),
            blocks: yes(&BLOCKS),
            omits_empty_scopes: values.is(&EMPTY_SCOPES, "omitted"),
            unlocated: values.pick(
                &UNLOCATED,
                &[("listed", U::Listed), ("omitted", U::Omitted), ("omitted-with-block", U::OmittedWithBlock)],
            ),
            alt_file: yes(&ALT_FILE),
            dead_code: yes(&DEAD_CODE),
            folding: yes(&FOLDING),
            defect: values.get(&DEFECT),
        }
    }

    /// Whether the file is an x86-64 program.
    pub fn runs(&self) -> bool {
        self.address_size == 8 && !self.big_endian && !self.relocatable
    }

    /// The source that the unit is named after, where that is a file 0 with no code.
    pub fn unused_source(&self) -> Option<&'static str> {
        (self.version >= 5 && !self.file_zero).then_some("unit.src")
    }

    /// GNU's form of split units, from before version 5 had its own.
    pub fn is_gnu_split(&self) -> bool {
        self.split && self.version < 5
    }
}
