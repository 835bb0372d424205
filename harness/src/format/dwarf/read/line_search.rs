//! Finds the rows of a line table that hold some pcs, in one run of its program and without keeping the others.
//!
//! It knows only the ordinary tables that compilers write. [`super::lines`] reads all others, and says what is wrong with them.

use gimli::{LineProgramHeader, Reader as _, constants as dw};

use super::sections::Slice;
use super::short_leb;
use crate::model::Pc;

/// Zero is an unknown line or column.
#[derive(Clone, Copy)]
pub struct RawRow {
    pub address: u64,
    pub file: u64,
    pub line: u64,
    pub column: u64,
}

const AT_START: RawRow = RawRow { address: 0, file: 1, line: 1, column: 0 };

/// Hands each row to the pcs that it holds.
struct Search<'p> {
    pcs: &'p [Pc],
    found: Vec<Option<RawRow>>,
    /// Sequences that start below this are dead.
    floor: u64,
    /// The first pc that the sequence has not passed. `None` before its first row.
    next: Option<usize>,
}

impl Search<'_> {
    /// A row starts at `address`, and so ends the row `last`. Gives the least address at which another row
    /// needs to be told of, or `None` if two sequences hold one pc.
    #[inline(never)]
    fn reach(&mut self, address: u64, last: RawRow) -> Option<u64> {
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

/// The row that holds each of `pcs`, which are in order. `None` if the table is not an ordinary one.
pub fn rows_at(header: &LineProgramHeader<Slice<'_>>, floor: u64, pcs: &[Pc]) -> Option<Vec<Option<RawRow>>> {
    let (mut search, mut program) =
        (Search { pcs, found: vec![None; pcs.len()], floor, next: None }, header.raw_program_buf());
    let machine = Machine::new(header)?;
    while !program.is_empty() {
        run_sequence(&machine, &mut program, &mut search)?;
        search.next = None;
    }
    Some(search.found)
}

/// What an instruction does besides changing the registers.
enum Effect {
    Nothing,
    Row,
    EndOfSequence,
}

/// Runs the program up to and including the next end of a sequence. Inlined into its caller, it would run out of registers.
#[inline(never)]
fn run_sequence(machine: &Machine, program: &mut Slice<'_>, search: &mut Search<'_>) -> Option<()> {
    let (mut rest, mut row, mut last, mut watched) = (*program, AT_START, AT_START, 0);
    loop {
        match machine.step(&mut rest, &mut row)? {
            Effect::Nothing => {}
            Effect::Row => {
                if row.address >= watched {
                    watched = search.reach(row.address, last)?;
                }
                last = row;
            }
            Effect::EndOfSequence => break,
        }
    }
    *program = rest;
    // Linkers write -1 or -2 for the address of code that they dropped.
    let tombstone = (u64::MAX >> (64 - 8 * u32::from(machine.address_size))) - 1;
    if row.address >= tombstone { None } else { search.reach(row.address, last).map(drop) }
}

/// What a table's header says about its instructions.
struct Machine {
    opcode_base: u8,
    address_size: u8,
    instruction_size: u64,
    /// What each special opcode adds to the address and to the line.
    advances: [(u16, i16); 256],
}

impl Machine {
    fn new(header: &LineProgramHeader<Slice<'_>>) -> Option<Self> {
        let (opcode_base, address_size) = (header.opcode_base(), header.address_size());
        if header.maximum_operations_per_instruction() != 1 || !matches!(address_size, 4 | 8) {
            return None;
        }
        let advances = std::array::from_fn(|opcode| {
            let adjusted = (opcode as u8).saturating_sub(opcode_base);
            let (instructions, lines) = (adjusted / header.line_range(), adjusted % header.line_range());
            let bytes = u16::from(instructions) * u16::from(header.minimum_instruction_length());
            (bytes, i16::from(header.line_base()) + i16::from(lines))
        });
        Some(Self { opcode_base, address_size, instruction_size: header.minimum_instruction_length().into(), advances })
    }

    #[inline(always)]
    fn step(&self, rest: &mut Slice<'_>, row: &mut RawRow) -> Option<Effect> {
        let opcode = rest.read_u8().ok()?;
        if opcode >= self.opcode_base {
            let (bytes, lines) = self.advances[usize::from(opcode)];
            row.address = row.address.checked_add(bytes.into())?;
            row.line = row.line.checked_add_signed(lines.into())?;
            return Some(Effect::Row);
        }
        // This one is the commonest by far, and a test is predicted better than a jump through a table.
        if dw::DwLns(opcode) == dw::DW_LNS_set_column {
            row.column = short_leb::unsigned(rest).ok()?;
            return Some(Effect::Nothing);
        }
        match dw::DwLns(opcode) {
            dw::DW_LNS_copy => return Some(Effect::Row),
            dw::DW_LNS_set_file => row.file = short_leb::unsigned(rest).ok()?,
            dw::DW_LNS_advance_line => row.line = row.line.checked_add_signed(short_leb::signed(rest).ok()?)?,
            dw::DW_LNS_advance_pc => {
                let bytes = short_leb::unsigned(rest).ok()?.checked_mul(self.instruction_size)?;
                row.address = row.address.checked_add(bytes)?;
            }
            dw::DW_LNS_const_add_pc => row.address = row.address.checked_add(self.advances[255].0.into())?,
            dw::DW_LNS_fixed_advance_pc => row.address = row.address.checked_add(rest.read_u16().ok()?.into())?,
            dw::DW_LNS_set_isa => _ = short_leb::unsigned(rest).ok()?,
            dw::DW_LNS_negate_stmt | dw::DW_LNS_set_basic_block => {}
            dw::DW_LNS_set_prologue_end | dw::DW_LNS_set_epilogue_begin => {}
            dw::DwLns(0) => {
                let length = usize::try_from(short_leb::unsigned(rest).ok()?).ok()?;
                let mut extended = rest.split(length).ok()?;
                match dw::DwLne(extended.read_u8().ok()?) {
                    dw::DW_LNE_end_sequence => return Some(Effect::EndOfSequence),
                    dw::DW_LNE_set_discriminator => _ = short_leb::unsigned(&mut extended).ok()?,
                    dw::DW_LNE_set_address => {
                        let address = extended.read_address(self.address_size).ok()?;
                        if address < row.address {
                            return None;
                        }
                        row.address = address;
                    }
                    _ => return None,
                }
            }
            _ => return None,
        }
        Some(Effect::Nothing)
    }
}
