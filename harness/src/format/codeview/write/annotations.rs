//! Spells the rows of one inline site.

use super::dialect::{ROW_ENDS, ROW_STARTS, RowEnds, UNCHANGED_LINE};
use crate::format::codeview::records::opcode::*;
use crate::model::{Pc, PcRange};
use crate::program::Dialect;

/// A row of one frame. A file is an offset into the checksums, and 0 is no line or column.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct FrameRow {
    pub range: PcRange,
    pub file: u32,
    pub line: u32,
    pub column: u32,
}

fn signed(delta: i64) -> u32 {
    (delta.unsigned_abs() as u32) << 1 | u32::from(delta < 0)
}

/// `start` is the function's, and `file` and `line` are where the inlined function starts.
pub fn spell(rows: &[FrameRow], start: Pc, [mut file, mut line]: [u32; 2], dialect: &Dialect) -> Vec<u8> {
    let (mut numbers, mut pc, mut column) = (Vec::new(), start.0, 0);
    let ends: RowEnds = ROW_ENDS.parsed(dialect);
    for (index, row) in rows.iter().enumerate() {
        let is_before_gap = rows.get(index + 1).is_none_or(|next| next.range.start != row.range.end);
        let (distance, length) = (row.range.start.0.saturating_sub(pc) as u32, row.range.len() as u32);
        let delta = signed(i64::from(row.line) - i64::from(line));
        let is_whole = ends == RowEnds::Whole || (ends == RowEnds::WholeLast && is_before_gap);
        if row.file != file {
            numbers.extend([CHANGE_FILE, row.file]);
        }
        if row.column != column {
            numbers.extend([CHANGE_COLUMN_START, row.column]);
        }
        let states_line = delta != 0 || UNCHANGED_LINE.is(dialect, "restated");
        let is_combined = states_line && !is_whole && ROW_STARTS.is(dialect, "combined") && delta < 8 && distance < 16;
        if states_line && !is_combined {
            numbers.extend([CHANGE_LINE_OFFSET, delta]);
        }
        if is_whole {
            numbers.extend([CHANGE_CODE_LENGTH_AND_CODE_OFFSET, length, distance]);
        } else if is_combined {
            numbers.extend([CHANGE_CODE_OFFSET_AND_LINE_OFFSET, delta << 4 | distance]);
        } else {
            numbers.extend([CHANGE_CODE_OFFSET, distance]);
        }
        (pc, file, line, column) = (row.range.start.0, row.file, row.line, row.column);
        if !is_whole && (is_before_gap || ends == RowEnds::Length) {
            numbers.extend([CHANGE_CODE_LENGTH, length]);
            pc = row.range.end.0;
        }
    }
    let compress = |number: u32| {
        let (prefix, size) = match number {
            ..0x80 => (0, 1),
            0x80..0x4000 => (0x8000, 2),
            _ => (0xc000_0000, 4),
        };
        (number | prefix).to_be_bytes().into_iter().skip(4 - size)
    };
    numbers.into_iter().flat_map(compress).collect()
}
