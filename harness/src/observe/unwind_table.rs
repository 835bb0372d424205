//! Looks up the row of call frame information that holds at a pc.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

use gimli::{
    BaseAddresses, CfaRule, DebugFrame, EhFrame, EhFrameHdr, LittleEndian, Register, RegisterRule, UnwindContext,
    UnwindExpression, UnwindSection,
};

use super::expression::Slice;
use super::machine::Machine;
use crate::model::{EntryId, Expression, IntervalIndex, Pc, PcRange};
use crate::stop::{Limit, UnwindError, Unwinding};

/// How to get from the frame at one pc to its caller's.
pub struct UnwindRow {
    pub cfa: UnwindRule,
    /// A register that is not listed keeps its value.
    pub registers: Vec<(Register, UnwindRule)>,
    pub return_address: Register,
    /// The return address has a signature in its upper bits.
    pub is_signed: bool,
    /// The frame is that of a signal's return, and its caller is the code that was interrupted.
    pub is_signal_frame: bool,
    /// How many bytes of a call's arguments are on the stack. An exception's landing pad starts without them.
    pub argument_bytes: u64,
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

impl UnwindRow {
    /// `None` for a register that keeps its value.
    pub fn rule(&self, register: Register) -> Option<&UnwindRule> {
        self.registers.iter().find(|(listed, _)| *listed == register).map(|(_, rule)| rule)
    }
}

/// A section's address in the file, and its contents.
pub type TableSection = (u64, Vec<u8>);

pub struct UnwindTables {
    machine: &'static Machine,
    eh_frame: TableSection,
    eh_frame_hdr: TableSection,
    debug_frame: Vec<u8>,
    /// The rows that have been looked up, by their first pc, each with its end.
    known: RefCell<BTreeMap<Pc, (Pc, Rc<UnwindRow>)>>,
    /// The offsets of each section's entries, for where no header lists them.
    eh_frame_index: OnceCell<EntryIndex>,
    debug_frame_index: OnceCell<EntryIndex>,
}

type FrameEntry<'a> = gimli::FrameDescriptionEntry<Slice<'a>>;

/// The entries up to the first that cannot be read.
struct EntryIndex {
    ranges: Vec<PcRange>,
    offsets: IntervalIndex<usize>,
    error: Option<gimli::Error>,
}

impl EntryIndex {
    fn new<'a, S: UnwindSection<Slice<'a>>>(section: &S, bases: &BaseAddresses) -> Self {
        let (mut entries, mut found) = (section.entries(bases), Vec::new());
        let mut read_all = || {
            while let Some(entry) = entries.next()? {
                if let gimli::CieOrFde::Fde(partial) = entry {
                    let entry = partial.parse(S::cie_from_offset)?;
                    found.push((PcRange::new(entry.initial_address(), entry.end_address()), entry.offset()));
                }
            }
            Ok(())
        };
        let error = read_all().err();
        Self { ranges: found.iter().map(|(range, _)| *range).collect(), offsets: found.into_iter().collect(), error }
    }

    fn find<'a, S: UnwindSection<Slice<'a>>>(
        &self,
        section: &S,
        bases: &BaseAddresses,
        pc: Pc,
    ) -> gimli::Result<FrameEntry<'a>> {
        let mut offsets = Vec::new();
        self.offsets.for_each_at(pc, |&offset| offsets.push(offset));
        let first = offsets.into_iter().min().ok_or(self.error.unwrap_or(gimli::Error::NoUnwindInfoForAddress))?;
        section.fde_from_offset(bases, first.into(), S::cie_from_offset)
    }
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
        let (debug_frame, (known, eh_frame_index, debug_frame_index)) = (section(".debug_frame").1, Default::default());
        Self { machine, eh_frame, eh_frame_hdr, debug_frame, known, eh_frame_index, debug_frame_index }
    }

    pub fn row_at(&self, pc: Pc) -> Result<Rc<UnwindRow>, Unwinding> {
        let mut known = self.known.borrow_mut();
        if let Some((_, (end, row))) = known.range(..=pc).next_back()
            && pc < *end
        {
            return Ok(row.clone());
        }
        match self.look_up(pc) {
            Ok((range, row)) => {
                let row = Rc::new(row);
                known.insert(range.start, (range.end, row.clone()));
                Ok(row)
            }
            Err(gimli::Error::NoUnwindInfoForAddress) => Err(Unwinding::Failed(UnwindError::NoTable)),
            Err(error) if may_be_sound(error) => Err(Unwinding::Unsupported(Limit::Decoder)),
            Err(_) => Err(Unwinding::Failed(UnwindError::MalformedTable)),
        }
    }

    /// The code that each entry covers, in no order.
    pub fn entry_ranges(&self) -> impl Iterator<Item = PcRange> {
        [self.eh_frame_index(), self.debug_frame_index()].into_iter().flat_map(|index| index.ranges.iter().copied())
    }

    /// Whether `.eh_frame_hdr` takes `.eh_frame` to be elsewhere, as one of Zig's linker does. Debuggers never read it.
    pub fn has_misplaced_header(&self) -> bool {
        self.header().is_some_and(|header| header.eh_frame_ptr() != gimli::Pointer::Direct(self.eh_frame.0))
    }

    fn header(&self) -> Option<gimli::ParsedEhFrameHdr<Slice<'_>>> {
        EhFrameHdr::new(&self.eh_frame_hdr.1, LittleEndian).parse(&self.bases(), self.machine.address_bytes).ok()
    }

    fn bases(&self) -> BaseAddresses {
        BaseAddresses::default().set_eh_frame(self.eh_frame.0).set_eh_frame_hdr(self.eh_frame_hdr.0)
    }

    fn eh_frame(&self) -> EhFrame<Slice<'_>> {
        let mut section = EhFrame::new(&self.eh_frame.1, LittleEndian);
        section.set_address_size(self.machine.address_bytes);
        section.set_vendor(self.machine.vendor);
        section
    }

    fn debug_frame(&self) -> DebugFrame<Slice<'_>> {
        let mut section = DebugFrame::new(&self.debug_frame, LittleEndian);
        section.set_address_size(self.machine.address_bytes);
        section.set_vendor(self.machine.vendor);
        section
    }

    fn eh_frame_index(&self) -> &EntryIndex {
        self.eh_frame_index.get_or_init(|| EntryIndex::new(&self.eh_frame(), &self.bases()))
    }

    fn debug_frame_index(&self) -> &EntryIndex {
        self.debug_frame_index.get_or_init(|| EntryIndex::new(&self.debug_frame(), &self.bases()))
    }

    fn look_up(&self, pc: Pc) -> gimli::Result<(PcRange, UnwindRow)> {
        let (bases, eh_frame, debug_frame) = (&self.bases(), self.eh_frame(), self.debug_frame());
        let header = if self.has_misplaced_header() { None } else { self.header() };
        let entry = match header.as_ref().and_then(|header| header.table()) {
            Some(table) => table.fde_for_address(&eh_frame, bases, pc.0, EhFrame::cie_from_offset),
            None => self.eh_frame_index().find(&eh_frame, bases, pc),
        };
        if entry.is_ok() || self.debug_frame.is_empty() {
            return self.row_of(&eh_frame, bases, &entry?, pc);
        }
        self.row_of(&debug_frame, bases, &self.debug_frame_index().find(&debug_frame, bases, pc)?, pc)
    }

    fn row_of<'a>(
        &self,
        section: &impl UnwindSection<Slice<'a>>,
        bases: &BaseAddresses,
        entry: &FrameEntry<'a>,
        pc: Pc,
    ) -> gimli::Result<(PcRange, UnwindRow)> {
        let mut context = UnwindContext::new();
        let row = entry.unwind_info_for_address(section, bases, &mut context, pc.0)?;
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
        let (return_address, is_signal_frame) = (entry.cie().return_address_register(), entry.is_signal_trampoline());
        let (range, argument_bytes) =
            (PcRange::new(row.start_address(), row.end_address().min(entry.end_address())), row.saved_args_size());
        Ok((range, UnwindRow { cfa, registers, return_address, is_signed, is_signal_frame, argument_bytes }))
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
        let (is_signed, is_signal_frame, argument_bytes) = Default::default();
        UnwindRow { cfa, registers, return_address: RETURN_ADDRESS, is_signed, is_signal_frame, argument_bytes }
    }
}
