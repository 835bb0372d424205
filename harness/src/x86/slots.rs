//! What an unoptimised function does with its stack slots: which bytes of one are set at each call, and whether its
//! address is taken.
//!
//! Say `x` lies at `rbp-4` in this code:
//!
//! ```text
//! 0: test %edi,%edi    1: je 4    2: movl $9,-4(%rbp)    3: call f    4: call g
//! ```
//!
//! All its bytes are unset at 0. That spreads along the edges to 1, 2 and 4, and the store at 2 keeps it from 3. So `x`
//! is set at the call of `f`, and may not be at that of `g`.

use iced_x86::{Instruction, InstructionInfoFactory, Mnemonic, OpAccess, OpKind, Register};

use super::code::{Destination, MachineCode, Transfer, general_register, is_write};
use crate::model::{Pc, PcRange, RangeSet};
use crate::observe::{Executable, UnwindRule};

const MAX_TABLE_ENTRIES: u64 = 4096;
/// How many instructions before its jump a table's address is looked for.
const TABLE_DISTANCE: usize = 8;

/// Some bytes of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StackSlot {
    /// `Register::None` stands for the canonical frame address, which stays put while the stack pointer moves.
    base: Register,
    offset: i64,
    bytes: u64,
}

impl StackSlot {
    /// One bit stands for each byte of a slot.
    pub const MAX_BYTES: u64 = 64;

    pub fn from_cfa(offset: i64, bytes: u64) -> Self {
        Self { base: Register::None, offset, bytes }
    }

    /// `None` unless the register, as it is at `pc`, can address the frame.
    pub fn from_register(
        executable: &Executable,
        pc: Pc,
        register: gimli::Register,
        offset: i64,
        bytes: u64,
    ) -> Option<Self> {
        Self::at(executable, pc, general_register(register)?, offset, bytes)
    }

    fn at(executable: &Executable, pc: Pc, base: Register, offset: i64, bytes: u64) -> Option<Self> {
        // Clang addresses a realigned frame that also grows through rbx.
        if !matches!(base, Register::RSP | Register::RBP | Register::RBX) {
            return None;
        }
        match executable.tables.row_at(pc).as_deref().map(|row| &row.cfa) {
            Ok(&UnwindRule::Register(register, distance)) if general_register(register) == Some(base) => {
                Some(Self::from_cfa(offset.wrapping_sub(distance), bytes))
            }
            _ => Some(Self { base, offset, bytes }),
        }
    }

    pub fn part(self, offset: u64, bytes: u64) -> Self {
        Self { offset: self.offset.wrapping_add_unsigned(offset), bytes, ..self }
    }

    /// The bits for those of its bytes that `other` has too.
    pub fn shared_with(self, other: Self) -> u64 {
        let from_start =
            |offset: i64| offset.saturating_sub(self.offset).clamp(0, self.bytes.min(Self::MAX_BYTES) as i64);
        let below = |count: i64| u64::MAX.checked_shr(64 - count as u32).unwrap_or(0);
        let (start, end) = (from_start(other.offset), from_start(other.offset.saturating_add_unsigned(other.bytes)));
        if self.base == other.base { below(end) & !below(start) } else { 0 }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SlotUse {
    Load,
    Store,
    /// It reads the slot and then writes it, or only may write it.
    Update,
    /// It takes the slot's address, or adds an index to that.
    Address,
}

pub struct FrameSlots {
    pub(super) code: MachineCode,
    /// The start of each of its ranges.
    entries: Vec<usize>,
    /// These two are by instruction.
    pub(super) uses: Vec<Option<(SlotUse, StackSlot)>>,
    successors: Vec<Vec<usize>>,
    /// What no known edge leads to, such as a landing pad. Any call or indirect jump may.
    unreached: Vec<usize>,
}

impl FrameSlots {
    pub fn new(executable: &Executable, ranges: &RangeSet) -> Self {
        let (code, mut factory) = (MachineCode::new(executable, ranges.iter()), InstructionInfoFactory::new());
        let uses =
            code.instructions.iter().map(|instruction| slot_use(executable, instruction, &mut factory)).collect();
        let edges = |index| code.successors(index).chain(table_targets(executable, &code, index)).collect();
        let successors: Vec<Vec<usize>> = (0..code.instructions.len()).map(edges).collect();
        let entries: Vec<usize> = ranges.iter().filter_map(|range| code.index_of(range.start)).collect();
        let is_padding = |index: usize| matches!(code.instructions[index].mnemonic(), Mnemonic::Nop | Mnemonic::Int3);
        let mut is_reached = vec![false; successors.len()];
        let from_code = (0..successors.len()).filter(|&index| !is_padding(index)).flat_map(|index| &successors[index]);
        for &index in from_code.chain(&entries) {
            is_reached[index] = true;
        }
        let mut unreached = Vec::new();
        for (index, next) in successors.iter().enumerate() {
            match (is_reached[index], is_padding(index)) {
                (true, true) => {
                    for &next in next {
                        is_reached[next] = true;
                    }
                }
                (false, false) => unreached.push(index),
                _ => {}
            }
        }
        Self { code, entries, uses, successors, unreached }
    }

    pub fn is_address_taken(&self, slot: StackSlot) -> bool {
        self.uses.iter().flatten().any(|&(kind, used)| kind == SlotUse::Address && slot.shared_with(used) != 0)
    }

    /// The instructions that may change the slot.
    pub fn stores_to(&self, slot: StackSlot) -> impl Iterator<Item = Pc> {
        let changes = move |(kind, used): (SlotUse, StackSlot)| {
            matches!(kind, SlotUse::Store | SlotUse::Update) && slot.shared_with(used) != 0
        };
        let uses = self.code.instructions.iter().zip(&self.uses);
        uses.filter(move |(_, used)| used.is_some_and(changes)).map(|(instruction, _)| Pc(instruction.ip()))
    }

    /// The calls, by their return addresses, at which some of the slot's bytes may be unset, each with the bits for those.
    /// With a `scope`, the slot is another variable's outside that.
    pub fn unset_at_calls(&self, slot: StackSlot, scope: Option<&RangeSet>) -> Vec<(Pc, u64)> {
        let all = slot.shared_with(slot);
        let mut unset = vec![0; self.uses.len()];
        // The caller has set what lies above the return address.
        let is_argument = slot.base == Register::None && slot.offset >= 0;
        let mut pending = Vec::new();
        if !is_argument {
            pending.extend(self.entries.iter().map(|&entry| (entry, all)));
        }
        let mut unset_at_unreached = 0;
        while let Some((index, bytes)) = pending.pop() {
            if bytes & !unset[index] == 0 {
                continue;
            }
            unset[index] |= bytes;
            let instruction = &self.code.instructions[index];
            let after = match self.uses[index] {
                _ if scope.is_some_and(|scope| !scope.contains(Pc(instruction.ip()))) => all,
                Some((SlotUse::Store, stored)) => unset[index] & !slot.shared_with(stored),
                _ => unset[index],
            };
            pending.extend(self.successors[index].iter().map(|&next| (next, after)));
            let transfer = Transfer::of(instruction);
            if (matches!(transfer, Transfer::Call(_)) || transfer.is_indirect_jump())
                && after & !unset_at_unreached != 0
            {
                unset_at_unreached |= after;
                pending.extend(self.unreached.iter().map(|&next| (next, after)));
            }
        }
        let calls = self
            .code
            .instructions
            .iter()
            .zip(unset)
            .filter(|(instruction, _)| matches!(Transfer::of(instruction), Transfer::Call(_)));
        calls.filter(|(_, bytes)| *bytes != 0).map(|(call, bytes)| (Pc(call.next_ip()), bytes)).collect()
    }
}

fn slot_use(
    executable: &Executable,
    instruction: &Instruction,
    factory: &mut InstructionInfoFactory,
) -> Option<(SlotUse, StackSlot)> {
    let at = |base, offset, bytes| StackSlot::at(executable, Pc(instruction.ip()), base, offset, bytes);
    if instruction.mnemonic() == Mnemonic::Mov
        && instruction.op1_register() == Register::RSP
        && instruction.op0_register() != Register::RBP
    {
        return Some((SlotUse::Address, at(Register::RSP, 0, 1)?));
    }
    let operand = instruction.op_kinds().position(|kind| kind == OpKind::Memory)? as u32;
    let (base, offset) = (instruction.memory_base(), instruction.memory_displacement64() as i64);
    let slot = at(base, offset, instruction.memory_size().size().max(1) as u64)?;
    let kind = match factory.info(instruction).op_access(operand) {
        _ if instruction.op0_register() == Register::RSP => return None,
        _ if instruction.mnemonic() == Mnemonic::Lea || instruction.memory_index() != Register::None => {
            SlotUse::Address
        }
        OpAccess::Write => SlotUse::Store,
        access if is_write(access) => SlotUse::Update,
        _ => SlotUse::Load,
    };
    Some((kind, slot))
}

/// The cases of a `switch`. The table's end is not known, so there may be more than it has.
fn table_targets(executable: &Executable, code: &MachineCode, index: usize) -> Vec<usize> {
    if Transfer::of(&code.instructions[index]) != Transfer::Jump(Destination::Computed) {
        return Vec::new();
    }
    // Position-independent code has 32-bit distances from the table. Other code has addresses.
    let table_of = |instruction: &Instruction| match instruction.memory_index_scale() {
        _ if instruction.is_ip_rel_memory_operand() => Some((instruction.ip_rel_memory_address(), 4)),
        8 if instruction.memory_base() == Register::None => Some((instruction.memory_displacement64(), 8)),
        _ => None,
    };
    let before = &code.instructions[index.saturating_sub(TABLE_DISTANCE)..=index];
    let Some((table, width)) = before.iter().rev().find_map(table_of) else { return Vec::new() };
    let bytes = executable.bytes(PcRange::new(table, table.saturating_add(width * MAX_TABLE_ENTRIES)));
    let target = |entry: &[u8]| match *entry {
        [a, b, c, d] => code.index_of(Pc(table.wrapping_add_signed(i32::from_le_bytes([a, b, c, d]).into()))),
        _ => code.index_of(Pc(u64::from_le_bytes(entry.try_into().ok()?))),
    };
    bytes.chunks_exact(width as usize).map_while(target).collect()
}
