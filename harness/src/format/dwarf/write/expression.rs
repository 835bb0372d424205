//! The expressions that the encoder writes. However it is spelled, a variable's location gives the `int` in its stack slot.

use gimli::constants::{self as dw, DwOp};

use super::dialect::LocationForm;
use super::section::{Section, SectionKind};
use super::x86::SLOT_SIZE;

/// It is beyond every value, so that a value less this is negative.
const BIAS: u64 = 40_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EntryId(pub usize);

#[derive(Clone, Copy)]
pub enum Expression {
    CanonicalFrameAddress,
    /// With its offset from the canonical frame address.
    Slot(LocationForm, i64, NamedEntry),
    /// The address of that slot, for an entry that lies outside any function.
    SlotAddress(i64),
    /// The register in which a caller passes the callee's frame address, and how the caller has that.
    FrameArgument,
    StackPointer,
}

/// The entry that an expression names: a base type, or what an implicit pointer leads to.
#[derive(Clone, Copy)]
pub enum NamedEntry {
    None,
    Unwritten(EntryId),
    Written { in_unit: u64, in_section: u64 },
}

fn operations(out: &mut Section, all: &[DwOp]) {
    for operation in all {
        out.u8(operation.0);
    }
}

fn with_unsigned(out: &mut Section, operation: DwOp, operand: u64) {
    out.u8(operation.0);
    out.uleb(operand);
}

fn with_signed(out: &mut Section, operation: DwOp, operand: i64) {
    out.u8(operation.0);
    out.sleb(operand);
}

impl Expression {
    /// Writes it behind a length of `length_size` bytes. It is so short that one byte is also a LEB128.
    pub fn write(self, out: &mut Section, length_size: u8) {
        let length = out.field(0, length_size);
        match self {
            Self::CanonicalFrameAddress => operations(out, &[dw::DW_OP_call_frame_cfa]),
            Self::Slot(form, offset, named) => write_slot(out, form, offset, named),
            Self::SlotAddress(offset) => {
                operations(out, &[dw::DW_OP_call_frame_cfa]);
                with_signed(out, dw::DW_OP_consts, offset);
                operations(out, &[dw::DW_OP_plus]);
            }
            Self::FrameArgument => operations(out, &[dw::DW_OP_reg5]),
            Self::StackPointer => with_signed(out, dw::DW_OP_breg7, 0),
        }
        out.set_length(length);
    }
}

fn write_slot(out: &mut Section, form: LocationForm, offset: i64, named: NamedEntry) {
    let (in_unit, in_section) =
        if let NamedEntry::Written { in_unit, in_section } = named { (in_unit, in_section) } else { (0, 0) };
    if !matches!(form, LocationForm::ImplicitPointer | LocationForm::EntryValue) {
        with_signed(out, dw::DW_OP_fbreg, offset);
    }
    match form {
        LocationForm::Slot => {}
        LocationForm::Pieces => {
            with_unsigned(out, dw::DW_OP_piece, 1);
            // The second byte is computed, and the others are in memory.
            with_signed(out, dw::DW_OP_fbreg, offset + 1);
            out.raw(&[dw::DW_OP_deref_size.0, 1, dw::DW_OP_stack_value.0]);
            with_unsigned(out, dw::DW_OP_piece, 1);
            with_signed(out, dw::DW_OP_fbreg, offset + 2);
            with_unsigned(out, dw::DW_OP_piece, 2);
        }
        LocationForm::Holes => {
            out.raw(&[dw::DW_OP_piece.0, SLOT_SIZE, dw::DW_OP_piece.0, SLOT_SIZE]);
        }
        LocationForm::Signed => write_signed(out),
        LocationForm::Typed => {
            out.raw(&[dw::DW_OP_deref_type.0, SLOT_SIZE]);
            out.uleb(in_unit);
            for operation in [dw::DW_OP_mul, dw::DW_OP_div] {
                with_unsigned(out, dw::DW_OP_const_type, in_unit);
                out.u8(SLOT_SIZE);
                out.field((-3_i64).cast_unsigned(), SLOT_SIZE);
                operations(out, &[operation]);
            }
            with_unsigned(out, dw::DW_OP_convert, 0);
            with_unsigned(out, dw::DW_OP_convert, in_unit);
            operations(out, &[dw::DW_OP_stack_value]);
        }
        LocationForm::ImplicitPointer => {
            out.u8(dw::DW_OP_implicit_pointer.0);
            out.offset(SectionKind::Info, in_section);
            out.sleb(0);
        }
        LocationForm::EntryValue => {
            out.raw(&[dw::DW_OP_entry_value.0, 1, dw::DW_OP_reg5.0]);
            with_signed(out, dw::DW_OP_consts, offset);
            operations(out, &[dw::DW_OP_plus]);
        }
    }
}

/// With `n` the value less the bias, it computes `(n * (n < 0) * 4 >> 1) / 2`, and adds the bias again. A debugger that drops a
/// sign anywhere gets another value.
fn write_signed(out: &mut Section) {
    let unused_bits = 8 * u64::from(out.address_size() - SLOT_SIZE);
    out.raw(&[dw::DW_OP_deref_size.0, SLOT_SIZE]);
    for shift in [dw::DW_OP_shl, dw::DW_OP_shra] {
        with_unsigned(out, dw::DW_OP_constu, unused_bits);
        operations(out, &[shift]);
    }
    with_unsigned(out, dw::DW_OP_constu, BIAS);
    operations(out, &[dw::DW_OP_minus, dw::DW_OP_dup, dw::DW_OP_lit0, dw::DW_OP_lt, dw::DW_OP_mul]);
    operations(out, &[dw::DW_OP_lit4, dw::DW_OP_mul, dw::DW_OP_lit1, dw::DW_OP_shra, dw::DW_OP_lit2, dw::DW_OP_div]);
    with_unsigned(out, dw::DW_OP_plus_uconst, BIAS);
    operations(out, &[dw::DW_OP_stack_value]);
}
