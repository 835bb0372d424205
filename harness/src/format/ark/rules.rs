//! The lint rules for Ark files.

use crate::model::Rule;

pub static CHECKSUM: Rule = Rule::error("ark-checksum", "The header's Adler-32 is not that of the file.");
pub static FILE_SIZE: Rule = Rule::error("ark-file-size", "The file is longer than its header says.");
pub static MALFORMED: Rule = Rule::unreadable(
    "ark-malformed",
    "A record is cut, has an unknown tag, refers to something that is not there, or is over a limit.",
);
pub static UNTERMINATED_LOCAL: Rule = Rule::error("ark-unterminated-local", "A local is started and never ended.");
pub static UNMATCHED_END_LOCAL: Rule =
    Rule::error("ark-unmatched-end-local", "END_LOCAL names a register that holds no open local.");
pub static REGISTER_OUT_OF_RANGE: Rule =
    Rule::error("ark-register-out-of-range", "A local is in a register that the frame does not have.");
pub static RESTART_LOCAL: Rule =
    Rule::error("ark-restart-local", "RESTART_LOCAL is used, which neither upstream reader supports.");
pub static LEADING_MARKER: Rule = Rule::error(
    "ark-leading-marker",
    "A line program opens with SET_PROLOGUE_END or SET_EPILOGUE_BEGIN, at which upstream's readers stop.",
);
pub static PC_OUT_OF_RANGE: Rule =
    Rule::error("ark-pc-out-of-range", "A row or a local lies beyond the end of the method's code.");
pub static SLOT_OUT_OF_RANGE: Rule =
    Rule::error("ark-slot-out-of-range", "An instruction or a name refers to an environment slot that does not exist.");
pub static READERS_DISAGREE: Rule =
    Rule::warning("ark-readers-disagree", "Upstream's file library and its debugger read the method differently.");
pub static CLASS_ORDER: Rule = Rule::warning(
    "ark-class-order",
    "The class index is not sorted by UTF-16 code units, so upstream's binary search can miss a class.",
);
pub static END_LOCAL_AT_ZERO: Rule =
    Rule::warning("ark-end-local-at-zero", "A local is ended at pc 0, which upstream's readers take as not ended.");
pub static UNKNOWN_ENVIRONMENT: Rule = Rule::warning(
    "ark-unknown-environment",
    "The environments at some pc cannot be told from the code, so closure variables may be missing or wrong.",
);
pub static UNKNOWN_VERSION: Rule =
    Rule::warning("ark-unknown-version", "The version lies between 9 and 13 but is not one that upstream released.");

pub static ALL: &[&Rule] = &[
    &CHECKSUM,
    &FILE_SIZE,
    &MALFORMED,
    &UNTERMINATED_LOCAL,
    &UNMATCHED_END_LOCAL,
    &REGISTER_OUT_OF_RANGE,
    &RESTART_LOCAL,
    &LEADING_MARKER,
    &PC_OUT_OF_RANGE,
    &SLOT_OUT_OF_RANGE,
    &READERS_DISAGREE,
    &CLASS_ORDER,
    &END_LOCAL_AT_ZERO,
    &UNKNOWN_ENVIRONMENT,
    &UNKNOWN_VERSION,
];
