//! Recovers the registers of each physical frame, from the file's call frame information.

use std::cell::RefCell;
use std::rc::Rc;

use gimli::{
    BaseAddresses, CfaRule, DebugFrame, EhFrame, EhFrameHdr, EvaluationResult, LittleEndian, Register, RegisterRule,
    UnwindContext, UnwindExpression, UnwindSection, Value,
};
use object::{Object, ObjectSection};
use rustc_hash::FxHashMap;

use super::{SavedState, Slice};
use crate::model::Pc;

/// Far more than a program nests, so it only stops a circle.
const MAX_FRAMES: usize = 512;

/// A physical frame that stands at a call.
#[derive(Clone)]
pub struct MachineFrame {
    /// In the file: the last byte of the call.
    pub pc: Pc,
    /// The general registers and the stack pointer. One that a callee was free to change is not known.
    pub(super) registers: [Option<u64>; 32],
    pub(super) cfa: Option<u64>,
}

/// How to get from the frame at one pc to its caller's.
struct UnwindRow {
    cfa: UnwindRule,
    registers: Vec<(Register, UnwindRule)>,
    return_address: Register,
}

enum UnwindRule {
    Unknown,
    Register(Register, i64),
    /// With `is_address`, these two give where the value is stored.
    FromCfa {
        offset: i64,
        is_address: bool,
    },
    Expression {
        bytes: Vec<u8>,
        is_address: bool,
    },
}

pub struct Unwinder {
    /// Each section's address and contents.
    eh_frame: (u64, Vec<u8>),
    eh_frame_hdr: (u64, Vec<u8>),
    debug_frame: Vec<u8>,
    known: RefCell<FxHashMap<Pc, Option<Rc<UnwindRow>>>>,
}

impl Unwinder {
    pub fn new(file: &object::File<'_>) -> Self {
        let section = |name| {
            let section = file.section_by_name(name);
            section
                .and_then(|section| Some((section.address(), section.uncompressed_data().ok()?.into_owned())))
                .unwrap_or_default()
        };
        let (eh_frame, eh_frame_hdr) = (section(".eh_frame"), section(".eh_frame_hdr"));
        Self { eh_frame, eh_frame_hdr, debug_frame: section(".debug_frame").1, known: RefCell::default() }
    }

    /// The probe's caller first. They end where the snapshot or the tables do.
    pub fn frames(&self, snapshot: &SavedState<'_>) -> Vec<MachineFrame> {
        let machine = snapshot.machine;
        let at = |return_address: u64, mut registers: [Option<u64>; 32], stack_pointer: u64| {
            registers[usize::from(machine.stack_pointer)] = Some(stack_pointer);
            MachineFrame {
                pc: Pc(return_address.wrapping_sub(snapshot.load_bias).wrapping_sub(1)),
                registers,
                cfa: None,
            }
        };
        let is_intact = |register: usize| {
            register < machine.general.into() && !machine.changed_by_call.contains(&(register as u16))
        };
        let registers =
            std::array::from_fn(|register| snapshot.words.get(register).copied().filter(|_| is_intact(register)));
        let mut next = snapshot.return_address().map(|address| at(address, registers, snapshot.stack_pointer()));
        let mut frames = Vec::new();
        while let Some(mut frame) = next.filter(|_| frames.len() < MAX_FRAMES) {
            next = self.rules(frame.pc).and_then(|rules| {
                frame.cfa = rules.cfa.apply(&frame, snapshot);
                let rule_of = |register| rules.registers.iter().find(|(own, _)| *own == register).map(|(_, rule)| rule);
                let mut registers = [None; 32];
                for &register in machine.preserved {
                    let same = frame.registers[usize::from(register)];
                    registers[usize::from(register)] =
                        rule_of(Register(register)).map_or(same, |rule| rule.apply(&frame, snapshot));
                }
                Some(at(rule_of(rules.return_address)?.apply(&frame, snapshot)?, registers, frame.cfa?))
            });
            frames.push(frame);
        }
        frames
    }

    fn rules(&self, pc: Pc) -> Option<Rc<UnwindRow>> {
        self.known.borrow_mut().entry(pc).or_insert_with(|| self.look_up(pc).map(Rc::new)).clone()
    }

    fn look_up(&self, Pc(pc): Pc) -> Option<UnwindRow> {
        let bases = &BaseAddresses::default().set_eh_frame(self.eh_frame.0).set_eh_frame_hdr(self.eh_frame_hdr.0);
        let (mut eh_frame, mut debug_frame) =
            (EhFrame::new(&self.eh_frame.1, LittleEndian), DebugFrame::new(&self.debug_frame, LittleEndian));
        eh_frame.set_address_size(8);
        debug_frame.set_address_size(8);
        let header = EhFrameHdr::new(&self.eh_frame_hdr.1, LittleEndian).parse(bases, 8).ok();
        let entry = match header.as_ref().and_then(|header| header.table()) {
            Some(table) => table.fde_for_address(&eh_frame, bases, pc, EhFrame::cie_from_offset),
            None => eh_frame.fde_for_address(bases, pc, EhFrame::cie_from_offset),
        };
        match entry {
            Ok(entry) => UnwindRow::of(&eh_frame, bases, &entry, pc),
            Err(_) => UnwindRow::of(
                &debug_frame,
                bases,
                &debug_frame.fde_for_address(bases, pc, DebugFrame::cie_from_offset).ok()?,
                pc,
            ),
        }
    }
}

impl UnwindRow {
    fn of<'a>(
        section: &impl UnwindSection<Slice<'a>>,
        bases: &BaseAddresses,
        entry: &gimli::FrameDescriptionEntry<Slice<'a>>,
        pc: u64,
    ) -> Option<Self> {
        let mut context = UnwindContext::new();
        let row = entry.unwind_info_for_address(section, bases, &mut context, pc).ok()?;
        let computed = |expression: &UnwindExpression<usize>, is_address| {
            expression.get(section).map_or(UnwindRule::Unknown, |bytes| UnwindRule::Expression {
                bytes: bytes.0.slice().into(),
                is_address,
            })
        };
        let rule = |(register, rule): &(Register, RegisterRule<usize>)| {
            let rule = match rule {
                RegisterRule::SameValue => UnwindRule::Register(*register, 0),
                RegisterRule::Register(other) => UnwindRule::Register(*other, 0),
                RegisterRule::Offset(offset) => UnwindRule::FromCfa { offset: *offset, is_address: true },
                RegisterRule::ValOffset(offset) => UnwindRule::FromCfa { offset: *offset, is_address: false },
                RegisterRule::Expression(expression) => computed(expression, true),
                RegisterRule::ValExpression(expression) => computed(expression, false),
                _ => UnwindRule::Unknown,
            };
            (*register, rule)
        };
        let cfa = match row.cfa() {
            CfaRule::RegisterAndOffset { register, offset } => UnwindRule::Register(*register, *offset),
            CfaRule::Expression(expression) => computed(expression, false),
        };
        Some(Self {
            cfa,
            registers: row.registers().map(rule).collect(),
            return_address: entry.cie().return_address_register(),
        })
    }
}

impl UnwindRule {
    fn apply(&self, frame: &MachineFrame, snapshot: &SavedState<'_>) -> Option<u64> {
        let (value, is_address) = match self {
            Self::Unknown => return None,
            Self::Register(register, offset) => (frame.register(register.0)?.wrapping_add_signed(*offset), false),
            Self::FromCfa { offset, is_address } => (frame.cfa?.wrapping_add_signed(*offset), *is_address),
            Self::Expression { bytes, is_address } => (evaluate(bytes, frame, snapshot)?, *is_address),
        };
        if is_address { snapshot.number(value, 8) } else { Some(value) }
    }
}

impl MachineFrame {
    pub(super) fn register(&self, register: u16) -> Option<u64> {
        *self.registers.get(usize::from(register))?
    }
}

/// A function that realigns its stack has such rules.
fn evaluate(bytes: &[u8], frame: &MachineFrame, snapshot: &SavedState<'_>) -> Option<u64> {
    let encoding = gimli::Encoding { address_size: 8, format: gimli::Format::Dwarf32, version: 4 };
    let mut evaluation = gimli::Expression(Slice::new(bytes, LittleEndian)).evaluation(encoding);
    evaluation.set_max_iterations(1000);
    frame.cfa.into_iter().for_each(|cfa| evaluation.set_initial_value(cfa));
    let mut step = evaluation.evaluate();
    loop {
        step = match step.ok()? {
            EvaluationResult::Complete => return evaluation.value_result()?.to_u64(u64::MAX).ok(),
            EvaluationResult::RequiresRegister { register, .. } => {
                evaluation.resume_with_register(Value::Generic(frame.register(register.0)?))
            }
            EvaluationResult::RequiresMemory { address, size, .. } => {
                evaluation.resume_with_memory(Value::Generic(snapshot.number(address, size)?))
            }
            _ => return None,
        };
    }
}
