//! The ways in which the encoder can spell a mapping.

use crate::format::Choice;
use crate::program::Dialect;

pub static POSITIONS: Choice =
    Choice::new("r8.positions", &["lines", "pcs"], "Whether positions are renumbered lines from 1, or dex pcs from 0.");
pub static RANGES: Choice = Choice::new(
    "r8.ranges",
    &["single", "runs"],
    "`runs` gives neighbouring positions on neighbouring lines one entry.",
);
pub static NAMES: Choice = Choice::new(
    "r8.names",
    &["distinct", "shared", "kept"],
    "`shared` gives all methods of a class one name, and ranges that tell them apart. `kept` renames nothing.",
);
pub static AMBIGUOUS: Choice = Choice::rare(
    "r8.ambiguous",
    &["no", "no", "yes"],
    "Methods of one name have the same positions too, as R8's own overloads have where positions are pcs.",
);
pub static OUTLINES: Choice =
    Choice::new("r8.outlines", &["no", "no", "yes"], "Each `work` instruction is the call of an outline.");
pub static REWRITE_FRAME: Choice = Choice::new(
    "r8.rewrite-frame",
    &["no", "no", "yes"],
    "The first instruction of each inlined call is its null check.",
);
pub static SYNTHESIZED: Choice = Choice::new(
    "r8.synthesized",
    &["no", "no", "yes"],
    "Each method is called through a bridge that the compiler has made up.",
);
pub static MERGED: Choice = Choice::new(
    "r8.merged",
    &["no", "yes"],
    "With `r8.synthesized`, each method's code has moved into a made-up method of the same name.",
);
pub static OUTLINE_INLINING: Choice = Choice::rare(
    "r8.outline-inlining",
    &["no", "yes"],
    "With `r8.outlines`, a library's function is inlined in the outline.",
);
pub static UNEQUAL_RANGES: Choice = Choice::rare(
    "r8.unequal-ranges",
    &["no", "no", "yes"],
    "Each `work` instruction and jump has two lines, and more or fewer positions.",
);
pub static COMMENTS: Choice = Choice::rare(
    "r8.comments",
    &["strict", "strict", "lenient"],
    "`lenient` has single quotes and bare keys, as R8's documentation does.",
);

pub static CHOICES: &[&Choice] = &[
    &POSITIONS,
    &RANGES,
    &NAMES,
    &AMBIGUOUS,
    &OUTLINES,
    &REWRITE_FRAME,
    &SYNTHESIZED,
    &MERGED,
    &OUTLINE_INLINING,
    &UNEQUAL_RANGES,
    &COMMENTS,
];

/// The values of [`NAMES`].
#[derive(Clone, Copy, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum Renaming {
    Distinct,
    Shared,
    Kept,
}

pub fn takes_effect(choice: &Choice, dialect: &Dialect) -> bool {
    match choice.key {
        // A run could be all of one method and the start of the next. With one name and one range, the two would read as one stack.
        key if key == RANGES.key || key == UNEQUAL_RANGES.key => AMBIGUOUS.is(dialect, "no"),
        key if key == MERGED.key => SYNTHESIZED.is(dialect, "yes"),
        key if key == OUTLINE_INLINING.key => OUTLINES.is(dialect, "yes"),
        _ => true,
    }
}

/// Whether a choice of two values has the one that is not its default, and to some effect.
pub fn is_on(choice: &Choice, dialect: &Dialect) -> bool {
    choice.of(dialect) != choice.values[0] && takes_effect(choice, dialect)
}
