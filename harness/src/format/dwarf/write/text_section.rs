//! Lays the routines out in one text section, behind an entry point that calls each in turn.

use std::ops::Range;

use super::dialect::{Cold, LocationForm, ResolvedDialect};
use super::elf::{self, Symbol};
use super::section::{SectionKind, Sections};
use super::x86::{self, EntryState, FrameTable};
use crate::bytes::ByteWriter;
use crate::model::{Pc, PcRange};
use crate::program::{Code, FunctionId, Op, Operand, ProbeId, Role, Routine};

/// Some functions end where the next begins, and some leave a gap.
const ALIGNMENT: u64 = 4;

pub struct TextSection<'a> {
    pub code: &'a Code,
    /// By routine, then by instruction.
    pub addresses: Vec<Vec<PcRange>>,
    /// The entry point's code, which has no debug information.
    start: PcRange,
    /// The calls that the entry point makes, one for each routine.
    pub calls: Vec<Op>,
    pub end: Pc,
    locations: LocationForm,
    parts: Vec<CodeChunk>,
}

/// A routine, or its hot or cold half.
struct CodeChunk {
    routine: usize,
    instructions: Range<usize>,
    /// Its code is that of an earlier routine.
    is_folded: bool,
}

impl<'a> TextSection<'a> {
    pub fn new(code: &'a Code, style: &ResolvedDialect) -> Self {
        let mut calls: Vec<Op> = code.routines.iter().map(call_from_entry).collect();
        let size = |op: &Op| prefix(op, style.locations).len() as u64 + x86::size(op);
        if style.locations == LocationForm::EntryValue {
            // Callers first, so that a probe is first reached under a call that has an entry.
            calls.reverse();
        }
        let base = elf::text_address(style);
        let start_size = (x86::ENTRY.len() + x86::EXIT.len()) as u64 + calls.iter().map(size).sum::<u64>();
        let mut addresses: Vec<Vec<PcRange>> =
            code.routines.iter().map(|routine| routine.addresses(Pc(0), size)).collect();
        let mut parts = parts_in_order(code, style);
        let mut pc = base + start_size;
        for index in 0..parts.len() {
            let (placed, [part, ..]) = parts.split_at_mut(index) else { break };
            let twin = placed.iter().find(|other| style.folding && other.has_the_code_of(part, code));
            let start = twin.map_or(pc.next_multiple_of(ALIGNMENT), |twin| addresses[twin.routine][0].start.0);
            part.is_folded = twin.is_some();
            let ranges = &mut addresses[part.routine][part.instructions.clone()];
            let old = ranges[0].start.0;
            for range in ranges {
                *range = PcRange::new(range.start.0 - old + start, range.end.0 - old + start);
                pc = pc.max(range.end.0);
            }
            // A cold part never touches its own hot part, or the two would be one range.
            if parts.get(index + 1).is_some_and(|next| next.is_cold() != parts[index].is_cold()) {
                pc += 1;
            }
        }
        Self {
            code,
            addresses,
            start: PcRange::new(base, base + start_size),
            calls,
            end: Pc(pc),
            locations: style.locations,
            parts,
        }
    }

    /// Only the entry point calls some routines, and it has no entry that could say what it passes.
    pub fn location_form(&self, routine: usize) -> LocationForm {
        let mut ops =
            self.code.routines.iter().flat_map(|caller| &caller.instructions).map(|instruction| &instruction.op);
        let calls_it =
            |op: &Op| matches!(op, Op::Call { callee, .. } if *callee == self.code.routines[routine].function);
        if self.locations == LocationForm::EntryValue && !ops.any(calls_it) {
            LocationForm::Slot
        } else {
            self.locations
        }
    }

    pub fn routine_of(&self, function: FunctionId) -> usize {
        self.code.routines.partition_point(|routine| routine.function < function)
    }

    pub fn entry_of(&self, routine: usize) -> Pc {
        self.addresses[routine][0].start
    }

    fn range_of(&self, part: &CodeChunk) -> PcRange {
        let ranges = &self.addresses[part.routine];
        PcRange { start: ranges[part.instructions.start].start, end: ranges[part.instructions.end - 1].end }
    }

    /// The pcs from the first hot part of `routines` to the last, and the same for their cold parts.
    pub fn spans(&self, routines: Range<usize>) -> impl Iterator<Item = PcRange> {
        [false, true].into_iter().filter_map(move |cold| {
            let parts = self.parts.iter().filter(|part| routines.contains(&part.routine) && part.is_cold() == cold);
            parts.map(|part| self.range_of(part)).reduce(|first, last| PcRange { end: last.end, ..first })
        })
    }

    pub fn symbols(&self) -> Vec<Symbol> {
        let symbol = |part: &CodeChunk| {
            let name = self.code.routines[part.routine].name();
            let name = if part.is_cold() { [name, ".cold"].concat().into() } else { name.clone() };
            Symbol { name, range: self.range_of(part) }
        };
        self.parts.iter().map(symbol).chain([Symbol { name: "_start".into(), range: self.start }]).collect()
    }

    /// Other machines get the same bytes, as filling.
    pub fn write(&self, style: &ResolvedDialect, sections: &mut Sections) {
        self.write_text(&mut sections[SectionKind::Text]);
        if style.runs() {
            self.write_frames(FrameTable::new(&mut sections[SectionKind::Frame]));
        }
    }

    fn write_text(&self, text: &mut ByteWriter) {
        let base = self.start.start.0;
        text.reserve((self.end.0 - base) as usize);
        let assemble = |text: &mut ByteWriter, op: &Op, registers: u32, label: Option<Pc>| {
            let target = match op {
                Op::Call { callee, .. } => Some(self.entry_of(self.routine_of(*callee))),
                _ => label,
            };
            text.raw(prefix(op, self.locations));
            let distance =
                target.map_or(0, |target| (target.0 - base) as i64 - text.len() as i64 - x86::size(op) as i64);
            x86::assemble(op, registers, distance, &mut |bytes| {
                text.raw(bytes);
            });
        };
        text.raw(x86::ENTRY);
        for call in &self.calls {
            assemble(text, call, 0, None);
        }
        text.raw(x86::EXIT);
        for part in self.parts.iter().filter(|part| !part.is_folded) {
            let (routine, addresses) = (&self.code.routines[part.routine], &self.addresses[part.routine]);
            let labels = routine.label_indexes();
            text.pad_to((self.range_of(part).start.0 - base) as usize, x86::TRAP);
            for instruction in &routine.instructions[part.instructions.clone()] {
                let label = instruction.op.target().map(|label| addresses[labels[label.0 as usize]].start);
                assemble(text, &instruction.op, routine.register_count, label);
            }
        }
    }

    fn write_frames(&self, mut table: FrameTable<'_>) {
        table.describe(self.start, EntryState::ProcessStart, std::iter::empty());
        for part in self.parts.iter().filter(|part| !part.is_folded) {
            let instructions = &self.code.routines[part.routine].instructions;
            let returns = part.instructions.clone().filter(|&index| instructions[index].op == Op::Return);
            let arrival = if part.is_cold() { EntryState::Jump } else { EntryState::Call };
            table.describe(self.range_of(part), arrival, returns.map(|index| self.addresses[part.routine][index]));
        }
    }
}

fn prefix(op: &Op, locations: LocationForm) -> &'static [u8] {
    if matches!((op, locations), (Op::Call { .. }, LocationForm::EntryValue)) { x86::PASS_FRAME } else { &[] }
}

/// The arguments are 1, 2, 3 and so on.
fn call_from_entry(routine: &Routine) -> Op {
    let parameters = routine.scopes[0].variables.iter().filter(|&&id| routine[id].role == Role::Parameter);
    let arguments = (1..=i16::MAX).cycle().zip(parameters).map(|(value, _)| Operand::Constant(value));
    Op::Call { callee: routine.function, arguments: arguments.collect() }
}

fn parts_in_order(code: &Code, style: &ResolvedDialect) -> Vec<CodeChunk> {
    let mut parts = Vec::new();
    for (index, routine) in code.routines.iter().enumerate() {
        let end = routine.instructions.len();
        let cut = if style.cold == Cold::Attached { end } else { routine.cold_start().unwrap_or(end) };
        let halves = [0..cut, cut..end].into_iter().filter(|half| !half.is_empty());
        parts.extend(halves.map(|instructions| CodeChunk { routine: index, instructions, is_folded: false }));
    }
    parts.sort_by_key(|part| part.is_cold() != (style.cold == Cold::Below));
    parts
}

impl CodeChunk {
    fn is_cold(&self) -> bool {
        self.instructions.start > 0
    }

    /// Whether both are whole routines that assemble to the same bytes.
    fn has_the_code_of(&self, other: &Self, code: &Code) -> bool {
        let native = |part: &Self| {
            let routine = &code.routines[part.routine];
            let ops = routine.instructions.iter().map(|instruction| match &instruction.op {
                Op::Probe(_) => &Op::Probe(ProbeId(0)),
                op => op,
            });
            let ops: Vec<&Op> = ops.filter(|op| op.is_label() || !op.is_bookkeeping()).collect();
            (part.instructions.len() == routine.instructions.len()).then_some((routine.register_count, ops))
        };
        native(self).is_some_and(|code| Some(code) == native(other))
    }
}
