//! The ways in which the encoder can spell the same frames and variables.

use crate::format::Choice;

pub static FILE: Choice = Choice::new(
    "codeview.file",
    &["object", "image"],
    "`image` is a PE file with its PDB. Symbolizers do not claim to read the lines of an object.",
)
.with_plainest("image")
.beyond_the_standard();
pub static UNCHANGED_LINE: Choice = Choice::new(
    "codeview.unchanged-line",
    &["omitted", "restated"],
    "Whether a row on the line of the one before, or on the function's starting line, has a line opcode all the same.",
)
.with_plainest("restated");
pub static ROW_STARTS: Choice = Choice::new(
    "codeview.row-starts",
    &["combined", "separate"],
    "`combined` changes the line and the code offset with one opcode, where the two fit.",
)
.with_plainest("separate");
pub static ROW_ENDS: Choice = Choice::new(
    "codeview.row-ends",
    &["next", "length", "whole", "whole-last"],
    "A row ends where the `next` starts, or by a `length` of its own. Under `whole`, one opcode gives each row's \
    start and length. Under `whole-last`, it does so for the last row before a gap, as MSVC does.",
);
pub static START_FILE: Choice = Choice::new(
    "codeview.start-file",
    &["own", "own", "other"],
    "Under `other`, each inlined function starts in a file that is not its own, and its sites change the file first.",
);
pub static FILE_ZERO: Choice = Choice::new(
    "codeview.file-zero",
    &["used", "unused"],
    "Whether the file at offset 0 of the checksums is one that rows are in.",
)
.with_plainest("unused");
pub static CALLER_ROWS: Choice = Choice::new(
    "codeview.caller-rows",
    &["merged", "split"],
    "Whether a caller's row goes on where a call on that line starts or ends.",
)
.with_plainest("split");
pub static SITE_RECORD: Choice = Choice::new(
    "codeview.site-record",
    &["plain", "plain", "plain", "counted"],
    "`counted` is `S_INLINESITE2`, which builds from a profile have.",
);
pub static INLINEE_IDS: Choice = Choice::rare(
    "codeview.inlinee-ids",
    &["direct", "direct", "imported"],
    "`imported` sites name their functions through the tables of imports and exports, as MSVC's do after inlining across \
    files. Only in an image.",
);
pub static VARIABLES: Choice = Choice::new(
    "codeview.variables",
    &["scope-starts", "blocks", "none"],
    "`scope-starts` opens a block wherever a variable's scope starts. Under `blocks`, it is in scope in its whole \
    source block.",
)
.with_plainest("none");
pub static SITES: Choice = Choice::new(
    "codeview.sites",
    &["beside-blocks", "in-blocks"],
    "clang writes a site beside the blocks that hold its code, and MSVC in them.",
)
.with_plainest("in-blocks");
pub static LOCATIONS: Choice = Choice::new(
    "codeview.locations",
    &["ranges", "gaps", "full-scope"],
    "A record for each range of a location; one with `gaps`; or, where it can be, one for the `full-scope`.",
);
pub static INSTRUCTIONS: Choice = Choice::new(
    "codeview.instructions",
    &["short", "short", "long"],
    "`long` instructions need operands of several bytes.",
);
pub static COLUMNS: Choice = Choice::new(
    "codeview.columns",
    &["no", "yes"],
    "Whether rows have columns. No compiler that was tried writes the column of an inlined frame.",
)
.beyond_the_standard();

pub static CHOICES: &[&Choice] = &[
    &FILE,
    &UNCHANGED_LINE,
    &ROW_STARTS,
    &ROW_ENDS,
    &START_FILE,
    &FILE_ZERO,
    &CALLER_ROWS,
    &SITE_RECORD,
    &INLINEE_IDS,
    &VARIABLES,
    &SITES,
    &LOCATIONS,
    &INSTRUCTIONS,
    &COLUMNS,
];

/// The values of [`ROW_ENDS`].
#[derive(Clone, Copy, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum RowEnds {
    Next,
    Length,
    Whole,
    WholeLast,
}

/// The values of [`VARIABLES`].
#[derive(Clone, Copy, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum VariableScopes {
    ScopeStarts,
    Blocks,
    None,
}

/// The values of [`LOCATIONS`].
#[derive(Clone, Copy, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum LocationRecords {
    Ranges,
    Gaps,
    FullScope,
}
