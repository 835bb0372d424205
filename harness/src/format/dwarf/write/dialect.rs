//! The choices of the DWARF dialect, and how those that exclude one another are resolved.

use std::str::FromStr;

use strum::VariantNames;

use crate::format::Choice;
use crate::program::Dialect;

static VERSION: Choice = Choice::new(
    "dwarf.version",
    &["5", "5", "5", "5", "4", "4", "3", "2"],
    "Version 2 borrows DW_AT_ranges and DW_OP_call_frame_cfa from version 3. Below 5 there are no indexed or implicit \
    forms, and below 4 no split units or start scopes.",
)
.with_plainest("4");
static FORMAT: Choice = Choice::new("dwarf.format", &["32", "32", "32", "64"], "The size of offsets.");
static ADDRESS_SIZE: Choice = Choice::new(
    "dwarf.address-size",
    &["8", "8", "8", "4"],
    "With `byte-order` it gives the machine: x86-64, i386, s390x or PowerPC. Only x86-64 has real code.",
);
static BYTE_ORDER: Choice =
    Choice::new("dwarf.byte-order", &["little", "little", "little", "big"], "The order of the bytes in a number.");
static FILE: Choice = Choice::rare(
    "dwarf.file",
    &["executable", "executable", "executable", "executable", "object"],
    "An object's addresses and offsets need their relocations. It has no alt file, dead code or folding.",
);
static UNITS: Choice =
    Choice::new("dwarf.units", &["one", "per-function"], "How the functions are divided into units.");
static SPLIT: Choice = Choice::new(
    "dwarf.split",
    &["no", "no", "no", "no", "no", "yes"],
    "A skeleton and a .dwo for each unit, with indexed forms. Version 4 has GNU's form.",
);
static ARANGES: Choice = Choice::new("dwarf.aranges", &["yes", "yes", "no"], "Whether there is a .debug_aranges.");
static STRINGS: Choice = Choice::new(
    "dwarf.strings",
    &["offset", "inline", "indexed"],
    "The form of strings: strp, string, or strx, strx1 and strx2.",
);
static ADDRESSES: Choice =
    Choice::new("dwarf.addresses", &["direct", "indexed"], "The form of addresses, in lists too: addr or addrx.");
static RANGE_LISTS: Choice = Choice::new(
    "dwarf.range-lists",
    &["offset", "indexed"],
    "The form of a reference to a range list: sec_offset or rnglistx.",
);
static LOCATION_LISTS: Choice = Choice::new(
    "dwarf.location-lists",
    &["offset", "indexed"],
    "The form of a reference to a location list: sec_offset or loclistx.",
);
static LIST_ENTRIES: Choice = Choice::new(
    "dwarf.list-entries",
    &["relative", "based", "start-length", "start-end"],
    "Lists hold offsets from the unit's base, offsets from a base entry, or addresses.",
);
static CONSTANTS: Choice = Choice::new(
    "dwarf.constants",
    &["smallest", "data4", "udata", "implicit"],
    "The form of lines, files and start scopes.",
);
static EXTENT: Choice = Choice::new(
    "dwarf.extent",
    &["length", "length", "address", "list"],
    "A scope of one range has a DW_AT_high_pc of either class, or a range list.",
);
static RANGE_ORDER: Choice = Choice::new(
    "dwarf.range-order",
    &["ascending", "ascending", "descending"],
    "The order within a range list. The range with a function's entry always stays first.",
);
static ENTRY_PC: Choice = Choice::new(
    "dwarf.entry-pc",
    &["none", "none", "start", "empty-range"],
    "A call's DW_AT_entry_pc: its first pc, or an empty range just before it.",
);
static COLD: Choice = Choice::new(
    "dwarf.cold",
    &["attached", "above", "below"],
    "Cold code follows its function, or lies above or below all hot code.",
);
static ORIGIN_UNIT: Choice = Choice::new(
    "dwarf.origin-unit",
    &["same", "same", "other"],
    "Under `other`, abstract entries have a unit of their own, as after link-time optimisation.",
);
static ORIGIN_ORDER: Choice = Choice::new(
    "dwarf.origin-order",
    &["before", "after"],
    "Whether abstract entries and types stand before or after their uses.",
);
static SPECIFICATION: Choice =
    Choice::new("dwarf.specification", &["no", "no", "yes"], "A function's name is in a declaration.");
static NESTING: Choice = Choice::new(
    "dwarf.nesting",
    &["no", "no", "no", "yes"],
    "The other functions' entries stand inside that of the last.",
);
static FILE_ZERO: Choice =
    Choice::new("dwarf.file-zero", &["used", "unused"], "Calls and rows name file 0, or it is a source without code.")
        .with_plainest("unused");
static LINE_ZERO: Choice = Choice::new("dwarf.line-zero", &["no", "no", "no", "yes"], "Jumps and `work` have line 0.");
static START_SCOPE: Choice = Choice::new(
    "dwarf.start-scope",
    &["constant", "list", "none"],
    "The form of DW_AT_start_scope. A constant is written only where it has one reading, and a list elsewhere. With \
    `none`, a variable is in scope in its whole block.",
)
.with_plainest("none");
static BLOCKS: Choice = Choice::new(
    "dwarf.blocks",
    &["yes", "yes", "yes", "no"],
    "Without blocks, a variable leaves scope while it is shadowed, so every view stays the same.",
);
static EMPTY_SCOPES: Choice =
    Choice::new("dwarf.empty-scopes", &["listed", "omitted"], "Whether calls and blocks without code have entries.")
        .with_plainest("omitted");
static UNLOCATED: Choice = Choice::new(
    "dwarf.unlocated",
    &["listed", "listed", "omitted", "omitted-with-block"],
    "A concrete instance omits a variable that never has a location, which then counts as optimized out in its whole \
    block; or the block too, and with it the variable. The standard does not ask a debugger to list it.",
)
.beyond_the_standard();
static ALT_FILE: Choice = Choice::rare(
    "dwarf.alt-file",
    &["no", "no", "no", "no", "no", "no", "no", "yes"],
    "Abstract entries and strings are in a dwz alt file, which is a GNU extension.",
)
.beyond_the_standard();
static DEAD_CODE: Choice = Choice::rare(
    "dwarf.dead-code",
    &["no", "no", "no", "no", "no", "no", "no", "yes"],
    "A discarded function at address 0 reaches beyond all live code, as gold leaves one.",
);
static FOLDING: Choice = Choice::rare(
    "dwarf.folding",
    &["no", "no", "no", "yes"],
    "Functions with the same code share their addresses, so a pc has no single answer.",
);
static LOCATIONS: Choice = Choice::rare(
    "dwarf.locations",
    &[
        "slot",
        "slot",
        "slot",
        "slot",
        "slot",
        "slot",
        "pieces",
        "holes",
        "signed",
        "typed",
        "implicit-pointer",
        "entry-value",
    ],
    "How a variable's stack slot is described: by its offset; in pieces; as a struct with a second field that is nowhere; by \
    signed or typed arithmetic; as a reference that is an implicit pointer; or from what the caller passed. All but the first \
    need version 5.",
);
static DEFECT: Choice = Choice::defect(
    "dwarf.defect",
    Defect::VARIANTS,
    "Spoils the file so that the lint rule of that name fires, mostly at the last inlined call. `dangling-origin` is \
    a second way to `missing-origin`.",
);

/// The ways in which `defects` can spoil a file. Most are named after the lint rule that then fires.
#[derive(Clone, Copy, PartialEq, Eq, strum::VariantNames, strum::EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum Defect {
    None,
    ChildOutsideParent,
    OverlappingSiblings,
    ReversedRange,
    MissingOrigin,
    DanglingOrigin,
    CyclicOrigin,
    MissingCallLine,
    CallFileOutOfRange,
    StartScopeOutOfRange,
    ForeignVariableOrigin,
    AmbiguousVariable,
    RepeatedVariable,
    ParameterInBlock,
    OverlappingBlocks,
    LineFileOutOfRange,
    FunctionOutsideUnit,
}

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
    &LOCATIONS,
    &DEFECT,
];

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
        values.set(&[(&FILE_ZERO, "unused"), (&LOCATIONS, "slot")]);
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
    if values.is(&SPLIT, "yes") || values.is(&FOLDING, "yes") {
        // These two name entries that may be in another unit, and one function for each address.
        values.replace(&LOCATIONS, "implicit-pointer", "slot");
        values.replace(&LOCATIONS, "entry-value", "slot");
    }
    if values.is(&LOCATIONS, "typed") || values.is(&LOCATIONS, "implicit-pointer") {
        // An expression holds the offset of the entry that it names, so that must have been written.
        values.set(&[(&ORIGIN_ORDER, "before")]);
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

    fn parsed<T: FromStr>(&self, choice: &Choice) -> T {
        choice.parse(self.get(choice))
    }
}

/// A resolved dialect, as the encoder asks about it.
#[derive(Clone, Copy)]
pub struct ResolvedDialect {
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
    pub locations: LocationForm,
    pub defect: Defect,
}

#[derive(Clone, Copy, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum Strings {
    Offset,
    Inline,
    Indexed,
}

#[derive(Clone, Copy, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum ListEntries {
    Relative,
    Based,
    StartLength,
    StartEnd,
}

#[derive(Clone, Copy, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum Constants {
    Smallest,
    Data4,
    Udata,
    Implicit,
}

/// How a scope of one range says so.
#[derive(Clone, Copy, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum Extent {
    Length,
    Address,
    List,
}

#[derive(Clone, Copy, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum EntryPc {
    None,
    Start,
    EmptyRange,
}

#[derive(Clone, Copy, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum Cold {
    Attached,
    Above,
    Below,
}

#[derive(Clone, Copy, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum StartScope {
    /// Where a constant can say it, and a list elsewhere.
    Constant,
    List,
    None,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum LocationForm {
    #[default]
    Slot,
    Pieces,
    Holes,
    Signed,
    Typed,
    ImplicitPointer,
    EntryValue,
}

/// What a concrete instance does with a variable that has no location anywhere.
#[derive(Clone, Copy, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum Unlocated {
    Listed,
    Omitted,
    OmittedWithBlock,
}

impl ResolvedDialect {
    pub fn new(dialect: &Dialect) -> Self {
        let values = resolve(dialect);
        let yes = |choice| values.is(choice, "yes");
        Self {
            version: values.parsed(&VERSION),
            offset_size: values.parsed::<u8>(&FORMAT) / 8,
            address_size: values.parsed(&ADDRESS_SIZE),
            big_endian: values.is(&BYTE_ORDER, "big"),
            relocatable: values.is(&FILE, "object"),
            unit_per_function: values.is(&UNITS, "per-function"),
            split: yes(&SPLIT),
            aranges: yes(&ARANGES),
            strings: values.parsed(&STRINGS),
            indexed_addresses: values.is(&ADDRESSES, "indexed"),
            indexed_ranges: values.is(&RANGE_LISTS, "indexed"),
            indexed_locations: values.is(&LOCATION_LISTS, "indexed"),
            list_entries: values.parsed(&LIST_ENTRIES),
            constants: values.parsed(&CONSTANTS),
            extent: values.parsed(&EXTENT),
            descending_ranges: values.is(&RANGE_ORDER, "descending"),
            entry_pc: values.parsed(&ENTRY_PC),
            cold: values.parsed(&COLD),
            origins_in_other_unit: values.is(&ORIGIN_UNIT, "other"),
            origins_after_use: values.is(&ORIGIN_ORDER, "after"),
            specification: yes(&SPECIFICATION),
            nesting: yes(&NESTING),
            file_zero: values.is(&FILE_ZERO, "used"),
            line_zero: yes(&LINE_ZERO),
            start_scope: values.parsed(&START_SCOPE),
            blocks: yes(&BLOCKS),
            omits_empty_scopes: values.is(&EMPTY_SCOPES, "omitted"),
            unlocated: values.parsed(&UNLOCATED),
            alt_file: yes(&ALT_FILE),
            dead_code: yes(&DEAD_CODE),
            folding: yes(&FOLDING),
            locations: values.parsed(&LOCATIONS),
            defect: values.parsed(&DEFECT),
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
