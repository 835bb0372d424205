//! What has been learnt of each instruction and function, and what of it is a fault.

use std::collections::BTreeMap;

use gimli::Register;
use rustc_hash::FxHashMap;

use crate::campaign::{Figure, Verdict};
use crate::judge::{CallerJudgement, CallerPart, TrueCaller, WrongPart};
use crate::model::{Pc, PcRange};
use crate::observe::{Target, UnwindRow};
use crate::stop::{Address, Limit};
use crate::tracer::{ImageId, LoadedImage, Process, ThreadState};
use crate::x86::{MachineCode, pops};

/// The start-up code that compilers link in has this many instructions without a table, at most.
const FEW_WITHOUT_TABLE: usize = 100;
/// How many more calls of a function are stepped, while one of its instructions has not told enough.
const MAX_RECHECKS: u8 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CodePoint {
    image: ImageId,
    pub pc: Pc,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PartSet(u8);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InstructionOutcome {
    /// `unruled` are wrong registers that the row does not mention.
    Judged {
        right: PartSet,
        wrong: PartSet,
        unruled: PartSet,
    },
    NoTable,
    NoCaller,
    NoTruth,
    Unsupported(Limit),
}

pub struct FunctionCoverage {
    module: LoadedImage,
    range: PcRange,
    switches_stacks: bool,
    /// These two are of the registers at its returns.
    pub seen_kept: PartSet,
    pub seen_changed: PartSet,
    /// Registers whose rules may have been right only by chance.
    pub doubted: PartSet,
    pub awaits_recheck: bool,
    rechecks: u8,
    /// The first for each part, apart for those with a rule and without.
    mismatches: Vec<(bool, Pc, CallerMismatch)>,
    malformed_at: Option<Pc>,
}

/// One part of a caller that a row gets wrong.
#[derive(Clone)]
pub struct CallerMismatch {
    pub wrong: WrongPart,
    pub stack_pointer: u64,
    pub caller: TrueCaller,
    /// Where the true return address lies.
    pub caller_module: Option<LoadedImage>,
    /// The instruction had never run before.
    pub is_first_visit: bool,
}

/// A function whose table is wrong.
#[derive(Clone)]
pub struct UnwindFault {
    pub module: LoadedImage,
    pub function: PcRange,
    /// The first wrong instruction to run. Without a mismatch, its row cannot be decoded.
    pub pc: Pc,
    pub mismatch: Option<CallerMismatch>,
    pub wrong_pcs: Vec<Pc>,
}

#[derive(Default)]
pub struct UnwindCoverage {
    /// Each with how often it has been met.
    instructions: FxHashMap<CodePoint, (u8, InstructionOutcome)>,
    functions: BTreeMap<CodePoint, FunctionCoverage>,
}

impl CodePoint {
    pub fn new(module: &LoadedImage, pc: Pc) -> Self {
        Self { image: module.image.id, pc }
    }
}

impl PartSet {
    fn bit(part: CallerPart) -> u8 {
        match part {
            CallerPart::StackPointer => 1,
            CallerPart::ReturnAddress => 2,
            CallerPart::Preserved(index) => 4 << index,
        }
    }

    pub fn insert(&mut self, part: CallerPart) {
        self.0 |= Self::bit(part);
    }

    fn contains(self, part: CallerPart) -> bool {
        self.0 & Self::bit(part) != 0
    }
}

impl UnwindCoverage {
    pub fn function(&mut self, module: &LoadedImage, range: PcRange) -> &mut FunctionCoverage {
        self.functions.entry(CodePoint::new(module, range.start)).or_insert_with(|| {
            let (switches_stacks, seen_kept, seen_changed, doubted, awaits_recheck, rechecks, mismatches, malformed_at) =
                Default::default();
            let module = module.clone();
            FunctionCoverage {
                module, range, switches_stacks, seen_kept, seen_changed, doubted, awaits_recheck, rechecks, mismatches, malformed_at,
            }
        })
    }

    pub fn note_stack_switch(&mut self, start: CodePoint) {
        self.functions.entry(start).and_modify(|record| record.switches_stacks = true);
    }

    pub fn has_met(&self, point: CodePoint) -> bool {
        self.instructions.contains_key(&point)
    }

    pub fn lacks_truth(&self, point: CodePoint) -> bool {
        matches!(self.instructions.get(&point), Some((_, InstructionOutcome::NoTruth)))
    }

    /// Whether the instruction's row has given this part rightly, and never wrongly.
    pub fn is_right(&self, point: CodePoint, part: CallerPart) -> bool {
        matches!(self.instructions.get(&point), Some(&(_, InstructionOutcome::Judged { right, wrong, unruled }))
            if right.contains(part) && !wrong.contains(part) && !unruled.contains(part))
    }

    /// The same, and not by chance.
    pub fn is_sound(&self, module: &LoadedImage, pc: Pc, part: CallerPart) -> bool {
        let record = module
            .image
            .function_at(pc)
            .and_then(|function| self.functions.get(&CodePoint::new(module, function.start)));
        self.is_right(CodePoint::new(module, pc), part) && record.is_none_or(|record| !record.doubted.contains(part))
    }

    /// Gives how often the instruction has been met.
    pub fn visit(&mut self, point: CodePoint, outcome: InstructionOutcome) -> u8 {
        use InstructionOutcome::Judged;
        let (visits, kept) = self.instructions.entry(point).or_insert((0, outcome));
        match (&mut *kept, outcome) {
            (
                Judged { right, wrong, unruled },
                Judged { right: more_right, wrong: more_wrong, unruled: more_unruled },
            ) => {
                right.0 |= more_right.0;
                wrong.0 |= more_wrong.0;
                unruled.0 |= more_unruled.0;
            }
            (Judged { .. }, _) => {}
            _ => *kept = outcome,
        }
        *visits = visits.saturating_add(1);
        *visits
    }

    /// Keeps the evidence of what is wrong.
    pub fn judged(
        &mut self,
        process: &Process,
        (module, function, pc): (&LoadedImage, Option<PcRange>, Pc),
        (row, state): (&UnwindRow, &ThreadState<'_>),
        caller: &TrueCaller,
        judgement: CallerJudgement,
    ) -> InstructionOutcome {
        if judgement.is_unsupported && judgement.wrong.is_empty() {
            return InstructionOutcome::Unsupported(Limit::Operation);
        }
        let [mut right, mut wrong_parts, mut unruled] = [PartSet::default(); 3];
        for part in judgement.right {
            right.insert(part);
        }
        let is_first_visit = !self.has_met(CodePoint::new(module, pc));
        for wrong in judgement.wrong {
            let has_rule = match wrong.part {
                CallerPart::Preserved(index) => row.rule(Register(state.machine().preserved[index])).is_some(),
                _ => true,
            };
            if has_rule {
                wrong_parts.insert(wrong.part);
            } else {
                unruled.insert(wrong.part);
            }
            let record = self.function(module, function.unwrap_or(PcRange::new(pc.0, pc.0 + 1)));
            if record
                .mismatches
                .iter()
                .all(|(ruled, _, earlier)| (*ruled, earlier.wrong.part) != (has_rule, wrong.part))
            {
                let stack_pointer = state.register(state.machine().stack_pointer).unwrap_or(0) as u64;
                let caller_module = process.module_at(Address(caller.return_address)).cloned();
                let mismatch =
                    CallerMismatch { wrong, stack_pointer, caller: caller.clone(), caller_module, is_first_visit };
                record.mismatches.push((has_rule, pc, mismatch));
            }
        }
        InstructionOutcome::Judged { right, wrong: wrong_parts, unruled }
    }

    pub fn malformed(&mut self, module: &LoadedImage, function: Option<PcRange>, pc: Pc) -> InstructionOutcome {
        self.function(module, function.unwrap_or(PcRange::new(pc.0, pc.0 + 1))).malformed_at.get_or_insert(pc);
        let (right, unruled) = Default::default();
        InstructionOutcome::Judged { right, wrong: PartSet(PartSet::bit(CallerPart::StackPointer)), unruled }
    }

    /// Adds the figures to `verdict`. With the faults comes a sentence if too little of the `program` itself was checked.
    pub fn conclude(self, program: ImageId, verdict: &mut Verdict) -> (Vec<UnwindFault>, Option<String>) {
        let mut changed: FxHashMap<ImageId, PartSet> = FxHashMap::default();
        for (start, record) in &self.functions {
            changed.entry(start.image).or_default().0 |= record.seen_changed.0;
        }
        let owed: FxHashMap<CodePoint, PartSet> = self
            .functions
            .iter()
            .map(|(start, record)| (*start, record.owed_registers(changed[&start.image])))
            .collect();
        let mut wrong_pcs: BTreeMap<CodePoint, Vec<Pc>> = BTreeMap::new();
        let (mut judged, mut without_table) = (0, 0);
        for (point, (_, outcome)) in self.instructions {
            let holder = self.functions.range(..=point).next_back();
            let holder = holder.filter(|(start, record)| start.image == point.image && record.range.contains(point.pc));
            let is_of_program = point.image == program
                && holder.is_none_or(|(_, record)| !record.module.image.is_linker_code(point.pc));
            let figure = match (outcome, holder) {
                (InstructionOutcome::NoTable, _) => Figure::InstructionsWithoutTable,
                (InstructionOutcome::NoCaller, _) => Figure::InstructionsWithoutCaller,
                (_, Some((_, record))) if record.switches_stacks => Figure::InstructionsWithoutCaller,
                (InstructionOutcome::Judged { wrong, unruled, .. }, Some((start, _)))
                    if wrong.0 | (unruled.0 & owed[start].0) != 0 =>
                {
                    wrong_pcs.entry(*start).or_default().push(point.pc);
                    verdict.count(Figure::InstructionsWrong, 1);
                    Figure::Instructions
                }
                (InstructionOutcome::Judged { .. }, _) => Figure::Instructions,
                (_, Some((_, record))) if !record.mismatches.is_empty() => Figure::InstructionsAfterWrong,
                (InstructionOutcome::Unsupported(limit), _) => verdict.meet(limit, Figure::InstructionsUnsupported),
                (InstructionOutcome::NoTruth, _) => verdict.meet(Limit::Caller, Figure::InstructionsUnsupported),
            };
            verdict.count(figure, 1);
            verdict.count(Figure::InstructionsRun, 1);
            judged += usize::from(is_of_program && figure == Figure::Instructions);
            without_table += usize::from(is_of_program && figure == Figure::InstructionsWithoutTable);
        }
        let gap = (judged == 0 || without_table > judged.max(FEW_WITHOUT_TABLE)).then(|| {
            format!("unwinding was checked at {judged} of the program's own instructions, and {without_table} have no unwind table")
        });
        let faults = wrong_pcs.into_iter().filter_map(|(start, pcs)| self.functions[&start].fault(owed[&start], pcs));
        (faults.collect(), gap)
    }
}

impl FunctionCoverage {
    /// Gives whether its next call is to be stepped.
    pub fn ask_for_recheck(&mut self) -> bool {
        if !self.awaits_recheck && self.rechecks < MAX_RECHECKS {
            (self.awaits_recheck, self.rechecks) = (true, self.rechecks + 1);
        }
        self.awaits_recheck
    }

    /// The registers without a rule that the function gives back all the same. One that never returns owes none, and
    /// nor does one of another calling convention.
    /// Where others of its image have `changed` a register, it may have kept that by chance.
    fn owed_registers(&self, changed: PartSet) -> PartSet {
        let mut owed = PartSet::default();
        for (has_rule, _, CallerMismatch { wrong: WrongPart { part, .. }, .. }) in &self.mismatches {
            let (false, CallerPart::Preserved(index)) = (has_rule, *part) else { continue };
            let register = Register(self.module.image.executable.machine.preserved[index]);
            let is_popped = || {
                MachineCode::new(&self.module.image.executable, [self.range])
                    .instructions
                    .iter()
                    .any(|instruction| pops(instruction, register))
            };
            if !self.seen_changed.contains(*part)
                && ((self.seen_kept.contains(*part) && !changed.contains(*part)) || is_popped())
            {
                owed.insert(*part);
            }
        }
        owed
    }

    fn fault(&self, owed: PartSet, mut wrong_pcs: Vec<Pc>) -> Option<UnwindFault> {
        wrong_pcs.sort_unstable();
        let first =
            self.mismatches.iter().find(|(has_rule, _, mismatch)| *has_rule || owed.contains(mismatch.wrong.part));
        let pc = first.map(|(_, pc, _)| *pc).or(self.malformed_at)?;
        let mismatch = first.map(|(.., mismatch)| mismatch.clone());
        Some(UnwindFault { module: self.module.clone(), function: self.range, pc, mismatch, wrong_pcs })
    }
}
