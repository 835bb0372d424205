//! Runs the annotations of an inline site, which give its code and its lines at once.
//!
//! For a function that starts at 0x1000, and a callee that starts on line 4:
//!
//! ```text
//! bytes   opcode                        effect
//! 03 02   change code offset by 2       a row starts at 0x1002, on line 4
//! 0b 23   code by 3, and line by +1     that row ends, and one starts at 0x1005, on line 5
//! 04 03   change code length to 3       it ends at 0x1008, and the offset moves there
//! 06 03   change line by -1
//! 0c 02 04  length 2, code by 4         a whole row, 0x100c..0x100e, on line 4. The offset stays at its start
//! ```
//!
//! The site's code is that of its rows. Those cover its callees' code too, on the lines of their calls.

use super::module::{Module, position};
use crate::bytes::{Cursor, ReadError};
use crate::format::codeview::records::{MAX_LINE, opcode::*};
use crate::format::codeview::rules::{BAD_LINE, OPEN_ROW, OVERLAPPING_ROWS};
use crate::model::{LineRow, Name, Pc, PcRange};

/// Big-endian, in one, two or four bytes.
fn number(cursor: &mut Cursor<'_>) -> Result<u32, ReadError> {
    let first = cursor.u8()?;
    let (mask, more) = match first.leading_ones() {
        0 => return Ok(first.into()),
        1 => (0x3f, 1),
        2 => (0x1f, 3),
        _ => return Err(cursor.error(format!("{first:#x} starts no number of an annotation"))),
    };
    Ok(cursor.take(more)?.iter().fold(u32::from(first & mask), |high, &low| high << 8 | u32::from(low)))
}

fn signed(number: u32) -> i64 {
    i64::from(number >> 1) * if number & 1 == 1 { -1 } else { 1 }
}

struct SiteState {
    /// The part of the function that offsets count from.
    chunk: PcRange,
    offset: u64,
    file: Option<Name>,
    /// `None` if the starting line is not known.
    line: Option<i64>,
    column: u32,
    rows: Vec<LineRow>,
    /// The last row has no end yet.
    is_open: bool,
    bad_line: Option<i64>,
}

impl SiteState {
    fn pc(&self) -> Pc {
        Pc(self.chunk.start.0 + self.offset)
    }

    fn end_row(&mut self, end: Pc) {
        if self.is_open
            && let Some(last) = self.rows.last_mut()
        {
            (last.range.end, self.is_open) = (end.max(last.range.start), false);
        }
    }

    fn start_row(&mut self, distance: u32) {
        self.offset += u64::from(distance);
        self.end_row(self.pc());
        let line = self.line.map(|line| u32::try_from(line).ok().filter(|&line| line <= MAX_LINE));
        if line == Some(None) {
            self.bad_line = self.bad_line.or(self.line);
        }
        let position = position(self.file.clone(), line.flatten().unwrap_or(0), self.column);
        self.rows.push(LineRow { range: PcRange { start: self.pc(), end: self.pc() }, position });
        self.is_open = true;
    }

    fn change_line(&mut self, number: u32) {
        self.line = self.line.map(|line| line + signed(number));
    }
}

/// In order, and without empty ones. `chunks` are the function's main code, and then what was moved out of it.
pub fn rows(
    module: &Module<'_>,
    mut cursor: Cursor<'_>,
    inlinee: u32,
    chunks: &[PcRange],
) -> Result<Vec<LineRow>, ReadError> {
    let (start, at) = (module.inlinees.get(&inlinee), cursor.offset());
    let (file, line) = (start.and_then(|&(file, _)| module.file(file)), start.map(|&(_, line)| line.into()));
    let mut site = SiteState {
        chunk: chunks[0],
        offset: 0,
        file,
        line,
        column: 0,
        rows: Vec::new(),
        is_open: false,
        bad_line: None,
    };
    cursor.enter("an annotation");
    while cursor.rest().first().is_some_and(|&opcode| u32::from(opcode) != END) {
        let (opcode, operand) = (number(&mut cursor)?, number(&mut cursor)?);
        match opcode {
            CODE_OFFSET => site.offset = operand.into(),
            CHANGE_CODE_OFFSET_BASE => {
                site.end_row(site.chunk.end);
                let missing = || cursor.error(format!("the function has no chunk {operand}"));
                (site.chunk, site.offset) = (*chunks.get(operand as usize).ok_or_else(missing)?, 0);
            }
            CHANGE_CODE_OFFSET => site.start_row(operand),
            CHANGE_CODE_LENGTH => {
                site.offset += u64::from(operand);
                site.end_row(site.pc());
            }
            CHANGE_FILE => site.file = module.file(operand),
            CHANGE_LINE_OFFSET => site.change_line(operand),
            CHANGE_COLUMN_START => site.column = operand,
            CHANGE_CODE_OFFSET_AND_LINE_OFFSET => {
                site.change_line(operand >> 4);
                site.start_row(operand & 0xf);
            }
            CHANGE_CODE_LENGTH_AND_CODE_OFFSET => {
                site.start_row(number(&mut cursor)?);
                site.end_row(Pc(site.pc().0 + u64::from(operand)));
            }
            CHANGE_LINE_END_DELTA | CHANGE_RANGE_KIND | CHANGE_COLUMN_END_DELTA | CHANGE_COLUMN_END => {}
            _ => return Err(cursor.error(format!("{opcode} is no opcode of an annotation"))),
        }
    }
    if site.is_open {
        module.report(&OPEN_ROW, format!("the annotations at {at:#x} leave their row at {} open", site.pc()));
        site.end_row(site.chunk.end);
    }
    if let Some(line) = site.bad_line {
        module.report(&BAD_LINE, format!("the annotations at {at:#x} reach line {line}"));
    }
    if let Some(pc) = LineRow::make_disjoint(&mut site.rows) {
        module.report(&OVERLAPPING_ROWS, format!("the annotations at {at:#x} have two rows for {pc}"));
    }
    Ok(site.rows)
}
