//! Looks up the row of call frame information that holds at a pc.

use std::cell::RefCell;
use std::rc::Rc;

use gimli::{
    BaseAddresses, CfaRule, DebugFrame, EhFrame, EhFrameHdr, LittleEndian, Register, RegisterRule, UnwindContext,
    UnwindExpression, UnwindSection,
};
use rustc_hash::FxHashMap;

use super::expression::Slice;
use super::machine::Machine;
use crate::model::{EntryId, Expression, Pc};
use crate::stop::{Limit, UnwindError, Unwinding};

/// How to get from the frame at one pc to its caller's.
pub struct UnwindRow {
    pub cfa: UnwindRule,
    /// A register that is not listed keeps its value.
    pub registers: Vec<(Register, UnwindRule)>,
    pub return_address: Register,
    /// The return address has a signature in its upper bits.
    pub is_signed: bool,
}

pub enum UnwindRule {
    Undefined,
    /// The register's value plus an offset.
    Register(Register, i64),
    /// With `is_address`, these two give where the value is stored.
    FromCfa {
        offset: i64,
        is_address: bool,
    },
    Expression {
        expression: Expression,
        is_address: bool,
    },
}

/// A section's address in the file, and its contents.
pub type TableSection = (u64, Vec<u8>);

pub struct UnwindTables {
    machine: &'static Machine,
    eh_frame: TableSection,
    eh_frame_hdr: TableSection,
    debug_frame: Vec<u8>,
    known: RefCell<FxHashMap<Pc, Result<Rc<UnwindRow>, Unwinding>>>,
}

/// Whether the error may come of gimli's limits, or of a vendor's extension that it does not know.
fn may_be_sound(error: gimli::Error) -> bool {
    // LLVM's for a signature that also depends on the pc.
    const NEGATE_RA_STATE_WITH_PC: gimli::DwCfa = gimli::DwCfa(0x2c);
    use gimli::Error::{StackFull, TooManyRegisterRules, UnknownAugmentation, UnknownCallFrameInstruction};
    matches!(
        error,
        StackFull | TooManyRegisterRules | UnknownAugmentation | UnknownCallFrameInstruction(NEGATE_RA_STATE_WITH_PC)
    )
}

/// AArch64 marks a common entry with `B` for its second signing key, and with `G` for a tagged stack. gimli knows
/// neither. Like `S`, they have no data and change no row, so they are turned into that.
fn respell_augmentations(eh_frame: &mut [u8]) {
    let mut rest = eh_frame;
    while let Some((length, tail)) = rest.split_first_chunk_mut()
        && let Some((entry, tail)) = tail.split_at_mut_checked(u32::from_le_bytes(*length) as usize)
    {
        if let [0, 0, 0, 0, _version, b'z', letters @ ..] = entry {
            for letter in letters.iter_mut().take_while(|letter| **letter != 0) {
                if matches!(*letter, b'B' | b'G') {
                    *letter = b'S';
                }
            }
        }
        rest = tail;
    }
}

impl UnwindTables {
    /// `section` gives the one of that name, or an empty one.
    pub fn new(machine: &'static Machine, section: impl Fn(&str) -> TableSection) -> Self {
        let (mut eh_frame, eh_frame_hdr) = (section(".eh_frame"), section(".eh_frame_hdr"));
        respell_augmentations(&mut eh_frame.1);
        Self { machine, eh_frame, eh_frame_hdr, debug_frame: section(".debug_frame").1, known: RefCell::default() }
    }

    pub fn row_at(&self, pc: Pc) -> Result<Rc<UnwindRow>, Unwinding> {
        let look_up = || match self.look_up(pc) {
            Ok(row) => Ok(Rc::new(row)),
            Err(gimli::Error::NoUnwindInfoForAddress) => Err(Unwinding::Failed(UnwindError::NoTable)),
            Err(error) if may_be_sound(error) => Err(Unwinding::Unsupported(Limit::Decoder)),
            Err(_) => Err(Unwinding::Failed(UnwindError::MalformedTable)),
        };
        self.known.borrow_mut().entry(pc).or_insert_with(look_up).clone()
    }

    fn look_up(&self, Pc(pc): Pc) -> gimli::Result<UnwindRow> {
        let Machine { address_bytes, vendor, .. } = *self.machine;
        let bases = &BaseAddresses::default().set_eh_frame(self.eh_frame.0).set_eh_frame_hdr(self.eh_frame_hdr.0);
        let mut eh_frame = EhFrame::new(&self.eh_frame.1, LittleEndian);
        eh_frame.set_address_size(address_bytes);
        eh_frame.set_vendor(vendor);
        let header = EhFrameHdr::new(&self.eh_frame_hdr.1, LittleEndian).parse(bases, address_bytes).ok();
        let entry = match header.as_ref().and_then(|header| header.table()) {
            Some(table) => table.fde_for_address(&eh_frame, bases, pc, EhFrame::cie_from_offset),
            None => eh_frame.fde_for_address(bases, pc, EhFrame::cie_from_offset),
        };
        if entry.is_ok() || self.debug_frame.is_empty() {
            return self.row_of(&eh_frame, bases, &entry?, pc);
        }
        let mut debug_frame = DebugFrame::new(&self.debug_frame, LittleEndian);
        debug_frame.set_address_size(address_bytes);
        debug_frame.set_vendor(vendor);
        self.row_of(&debug_frame, bases, &debug_frame.fde_for_address(bases, pc, DebugFrame::cie_from_offset)?, pc)
    }

    fn row_of<'a>(
        &self,
        section: &impl UnwindSection<Slice<'a>>,
        bases: &BaseAddresses,
        entry: &gimli::FrameDescriptionEntry<Slice<'a>>,
        pc: u64,
    ) -> gimli::Result<UnwindRow> {
        let mut context = UnwindContext::new();
        let row = entry.unwind_info_for_address(section, bases, &mut context, pc)?;
        let computed = |expression: &UnwindExpression<usize>, is_address| {
            let expression = self.machine.plain_expression(expression.get(section)?.0.slice());
            Ok::<_, gimli::Error>(UnwindRule::Expression { expression, is_address })
        };
        let mut registers = Vec::new();
        for (register, rule) in row.registers() {
            let rule = match rule {
                RegisterRule::SameValue => UnwindRule::Register(*register, 0),
                RegisterRule::Register(other) => UnwindRule::Register(*other, 0),
                RegisterRule::Offset(offset) => UnwindRule::FromCfa { offset: *offset, is_address: true },
                RegisterRule::ValOffset(offset) => UnwindRule::FromCfa { offset: *offset, is_address: false },
                RegisterRule::Expression(expression) => computed(expression, true)?,
                RegisterRule::ValExpression(expression) => computed(expression, false)?,
                _ => UnwindRule::Undefined,
            };
            registers.push((*register, rule));
        }
        let cfa = match row.cfa() {
            CfaRule::RegisterAndOffset { register, offset } => UnwindRule::Register(*register, *offset),
            CfaRule::Expression(expression) => computed(expression, false)?,
        };
        let is_signed = row.register(gimli::AArch64::RA_SIGN_STATE) == Some(RegisterRule::Constant(1));
        Ok(UnwindRow { cfa, registers, return_address: entry.cie().return_address_register(), is_signed })
    }
}

impl Machine {
    /// One that takes nothing from a unit.
    pub(super) fn plain_expression(&self, bytes: &[u8]) -> Expression {
        let (bytes, address_bytes, types, addresses) = (bytes.into(), self.address_bytes, Vec::new(), Vec::new());
        Expression { bytes, version: 5, is_dwarf64: false, address_bytes, unit: EntryId(0), types, addresses }
    }

    /// The row of a function that has pushed its caller's frame pointer and set its own. Where it has saved any
    /// other register is not known.
    pub(super) fn frame_pointer_row(&self, frame_pointer: Register) -> UnwindRow {
        const RETURN_ADDRESS: Register = Register(u16::MAX);
        let word = i64::from(self.address_bytes);
        let saved = |words: i64| UnwindRule::FromCfa { offset: -words * word, is_address: true };
        let mut registers = vec![(RETURN_ADDRESS, saved(1)), (frame_pointer, saved(2))];
        registers.extend(self.preserved.iter().map(|&register| (Register(register), UnwindRule::Undefined)));
        let cfa = UnwindRule::Register(frame_pointer, 2 * word);
        UnwindRow { cfa, registers, return_address: RETURN_ADDRESS, is_signed: false }
    }
}
