mod environments;
mod line_programs;
mod round_trip;
mod view;

use super::read::AbcFile;
use crate::format::{Part, ReadOptions, Want, read_all};

fn open(bytes: &[u8]) -> AbcFile {
    AbcFile::read(bytes, ReadOptions::default()).unwrap()
}

fn decode(bytes: &[u8]) -> Part {
    read_all(&open(bytes), Want::EVERYTHING).unwrap()
}

/// The names of the rules that fire, without their prefix.
fn fired(bytes: &[u8]) -> Vec<&'static str> {
    decode(bytes).findings.iter().map(|finding| finding.rule().strip_prefix("ark-").unwrap()).collect()
}
