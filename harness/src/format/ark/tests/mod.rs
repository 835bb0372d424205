mod environments;
mod line_programs;
mod round_trip;
mod sharing;
mod view;

use super::read::AbcFile;
use crate::container::ReadOptions;
use crate::format::{Part, Want, read_all};

fn open(bytes: &[u8]) -> AbcFile {
    AbcFile::read(bytes, ReadOptions::default()).unwrap()
}

fn decode(bytes: &[u8]) -> Part {
    read_all(&open(bytes), Want::TREE_AND_LINT).unwrap()
}

const POP: u8 = 0x69;
const RETURN: u8 = 0x65;

fn push(size: u8, names: u8) -> [u8; 4] {
    [0xb6, size, names, 0]
}

fn define(method: u16) -> [u8; 5] {
    let [low, high] = method.to_le_bytes();
    [0x33, 0, low, high, 0]
}

/// The names of the rules that fire, without their prefix.
fn fired(bytes: &[u8]) -> Vec<&'static str> {
    decode(bytes).findings.iter().map(|finding| finding.rule().strip_prefix("ark-").unwrap()).collect()
}

#[test]
#[cfg(feature = "cli")]
fn every_fault_that_it_can_express_is_caught() {
    let erased = "call-line-off-by-one wrong-call-file frames-swapped frame-dropped wrong-callee variable-moved-to-parent \
                  wrong-surrounding-scope optimized-out-not-in-scope";
    assert_eq!(crate::suite::tests::faults_erased_by("ark"), erased);
}
