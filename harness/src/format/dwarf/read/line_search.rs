//! Finds the rows of a line table that hold some pcs, in one run of its program and without keeping the others.
//!
//! It knows only the ordinary tables that compilers write. [`super::lines`] reads all others, and says what is wrong with them.

use gimli::{LineProgramHeader, Reader as _, constants as dw};

use super::sections::Slice;
use crate::model::Pc;

/// Zero is an unknown line or column.
#[derive(Clone, Copy)]
pub struct RawPosition {
    pub file: u64,
    pub line: u64,
    pub column: u64,
}

const AT_START: RawPosition = RawPosition { file: 1, line: 1, column: 0 };

/// Hands each row to the pcs that it holds.
struct Search<'p> {
    pcs: &'p [Pc],
    found: Vec<Option<RawPosition>>,
    /// Sequences that start below this are dead.
    floor: u64,
    /// The first pc that the sequence has not passed. `None` before its first row.
    next: Option<usize>,
}

impl Search<'_> {
    /// A row starts at `address`, and so ends the row with the position `last`. Gives the least address at which another row
    /// needs to be told of, or `None` if two sequences hold one pc.
    fn reach(&mut self, address: u64, last: RawPosition) -> Option<u64> {
        let mut next = match self.next {
            Some(next) => next,
            None if address < self.floor => self.pcs.len(),
            None => self.pcs.partition_point(|pc| pc.0 < address),
        };
        while self.pcs.get(next).is_some_and(|pc| pc.0 < address) {
            if self.found[next].replace(last).is_some() {
                return None;
            }
            next += 1;
        }
        self.next = Some(next);
        Some(self.pcs.get(next).map_or(u64::MAX, |pc| pc.0.saturating_add(1)))
    }
}

/// The position at each of `pcs`, which are in order. `None` if the table is not an ordinary one.
pub fn positions_at(header: &LineProgramHeader<Slice<'_>>, floor: u64, pcs: &[Pc]) -> Option<Vec<Option<RawPosition>>> {
    let (mut search, mut program) =
        (Search { pcs, found: vec![None; pcs.len()], floor, next: None }, header.raw_program_buf());
    if header.maximum_operations_per_instruction() != 1 || !matches!(header.address_size(), 4 | 8) {
        return None;
    }
    let advances = special_advances(header);
    while !program.is_empty() {
        run_sequence(header, &advances, &mut program, &mut search)?;
        search.next = None;
    }
    Some(search.found)
}

/// What each special opcode adds to the address and to the line.
fn special_advances(header: &LineProgramHeader<Slice<'_>>) -> [(u16, i16); 256] {
    std::array::from_fn(|opcode| {
        let adjusted = (opcode as u8).saturating_sub(header.opcode_base());
        let (instructions, lines) = (adjusted / header.line_range(), adjusted % header.line_range());
        let bytes = u16::from(instructions) * u16::from(header.minimum_instruction_length());
        (bytes, i16::from(header.line_base()) + i16::from(lines))
    })
}

/// Runs the program up to and including the next end of a sequence.
fn run_sequence(
    header: &LineProgramHeader<Slice<'_>>,
    advances: &[(u16, i16); 256],
    program: &mut Slice<'_>,
    search: &mut Search<'_>,
) -> Option<()> {
    let (opcode_base, instruction_size) = (header.opcode_base(), u64::from(header.minimum_instruction_length()));
    // Linkers write -1 or -2 for the address of code that they dropped.
    let tombstone = (u64::MAX >> (64 - 8 * u32::from(header.address_size()))) - 1;
    let (mut address, mut position, mut last, mut watched) = (0_u64, AT_START, AT_START, 0);
    let mut rest = *program;
    loop {
        let opcode = rest.read_u8().ok()?;
        if opcode >= opcode_base {
            let (bytes, lines) = advances[usize::from(opcode)];
            address = address.checked_add(bytes.into())?;
            position.line = position.line.saturating_add_signed(lines.into());
        } else if dw::DwLns(opcode) != dw::DW_LNS_copy {
            match dw::DwLns(opcode) {
                dw::DW_LNS_set_column => position.column = unsigned(&mut rest)?,
                dw::DW_LNS_set_file => position.file = unsigned(&mut rest)?,
                dw::DW_LNS_advance_line => position.line = position.line.saturating_add_signed(signed(&mut rest)?),
                dw::DW_LNS_advance_pc => {
                    address = address.checked_add(unsigned(&mut rest)?.checked_mul(instruction_size)?)?
                }
                dw::DW_LNS_const_add_pc => address = address.checked_add(advances[255].0.into())?,
                dw::DW_LNS_fixed_advance_pc => address = address.checked_add(rest.read_u16().ok()?.into())?,
                dw::DW_LNS_set_isa => _ = unsigned(&mut rest)?,
                dw::DW_LNS_negate_stmt | dw::DW_LNS_set_basic_block => {}
                dw::DW_LNS_set_prologue_end | dw::DW_LNS_set_epilogue_begin => {}
                dw::DwLns(0) => {
                    let length = usize::try_from(unsigned(&mut rest)?).ok()?;
                    let mut extended = rest.split(length).ok()?;
                    match dw::DwLne(extended.read_u8().ok()?) {
                        dw::DW_LNE_end_sequence if address < tombstone => break,
                        dw::DW_LNE_set_discriminator => _ = unsigned(&mut extended)?,
                        dw::DW_LNE_set_address => {
                            let set = extended.read_address(header.address_size()).ok()?;
                            address = (set >= address).then_some(set)?;
                        }
                        _ => return None,
                    }
                }
                _ => return None,
            }
            continue;
        }
        if address >= watched {
            watched = search.reach(address, last)?;
        }
        last = position;
    }
    *program = rest;
    search.reach(address, last).map(drop)
}

/// Most numbers are one byte long, and gimli's reader is too long to be inlined.
#[inline(always)]
fn unsigned(rest: &mut Slice<'_>) -> Option<u64> {
    if let Some(..0x80) = rest.first() {
        return rest.read_u8().ok().map(u64::from);
    }
    let mut copy = *rest;
    let number = copy.read_uleb128().ok();
    *rest = copy;
    number
}

#[inline(always)]
fn signed(rest: &mut Slice<'_>) -> Option<i64> {
    if let Some(..0x80) = rest.first() {
        return rest.read_u8().ok().map(|byte| i64::from((byte << 1).cast_signed() >> 1));
    }
    let mut copy = *rest;
    let number = copy.read_sleb128().ok();
    *rest = copy;
    number
}
