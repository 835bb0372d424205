//! As much of a method's instructions as is needed to follow a value from register to register, and to find calls.

use crate::model::{Pc, PcRange};

#[derive(Default)]
pub struct Code {
    /// In order of pc.
    pub instructions: Vec<Instruction>,
    /// Branches, switch arms and ways into handlers. Sorted by [`Code::finish`].
    pub jumps: Vec<Jump>,
    /// The instructions that can stand in a stack trace, in order of pc.
    pub throwing: Vec<(Pc, Throwing)>,
    /// A register allocator has run, so one variable may be in two registers.
    pub has_spills: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    pub pc: Pc,
    pub effect: Effect,
    pub falls_through: bool,
}

/// What an instruction does to the registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// It is a `nop`, which kotlinc emits to give a line an instruction.
    Nop,
    /// It writes no register.
    Keeps,
    /// It puts a new value into this one.
    Writes(u32),
    Copies {
        to: u32,
        from: u32,
    },
}

/// Why an instruction may throw.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Throwing {
    /// It calls the method of this index in the file.
    Call(u32),
    Division,
    Cast,
    Throw,
    /// It uses a field, an array or a monitor, or allocates.
    Access,
}

impl Instruction {
    pub fn is_copy(&self) -> bool {
        matches!(self.effect, Effect::Copies { .. })
    }

    /// Whether it can be part of a shuffle of registers, which may end in a jump.
    pub fn is_move(&self) -> bool {
        self.is_copy() || !self.falls_through
    }
}

impl Effect {
    pub fn written(self) -> Option<u32> {
        match self {
            Self::Writes(to) | Self::Copies { to, .. } => Some(to),
            Self::Nop | Self::Keeps => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Jump {
    pub to: Pc,
    pub from: Pc,
}

impl Code {
    /// Targets before the method's start lead nowhere, and are left out.
    pub fn add_jump(&mut self, from: Pc, distance: i32) {
        self.jumps.extend(from.0.checked_add_signed(distance.into()).map(|to| Jump { to: Pc(to), from }));
    }

    /// What a handler sees is live all through the guarded range, so its first instruction stands for all.
    pub fn add_handler(&mut self, guarded_start: Pc, handler: Pc) {
        self.jumps.push(Jump { to: handler, from: guarded_start });
    }

    pub fn finish(mut self) -> Self {
        self.jumps.sort_unstable();
        self.jumps.dedup();
        self
    }

    /// The instruction that holds `pc`.
    pub fn at(&self, pc: Pc) -> Option<&Instruction> {
        self.instructions[..self.instructions.partition_point(|instruction| instruction.pc <= pc)].last()
    }

    /// The instruction that is laid out before `pc`.
    pub fn before(&self, pc: Pc) -> Option<&Instruction> {
        self.at(Pc(pc.0.checked_sub(1)?))
    }

    pub fn within(&self, range: PcRange) -> &[Instruction] {
        slice_within(&self.instructions, range, |instruction| instruction.pc)
    }

    pub fn jumps_into(&self, range: PcRange) -> &[Jump] {
        slice_within(&self.jumps, range, |jump| jump.to)
    }

    /// The instructions that can run just before the one at `pc`.
    pub fn predecessors(&self, pc: Pc) -> impl Iterator<Item = &Instruction> {
        let jumps = self.jumps_into(PcRange::new(pc.0, pc.0 + 1)).iter().filter_map(|jump| self.at(jump.from));
        self.before(pc).filter(|before| before.falls_through).into_iter().chain(jumps)
    }
}

/// The part of a list, sorted by pc, that lies in `range`.
pub fn slice_within<T>(sorted: &[T], range: PcRange, pc: impl Fn(&T) -> Pc) -> &[T] {
    let rest = &sorted[sorted.partition_point(|item| pc(item) < range.start)..];
    &rest[..rest.partition_point(|item| pc(item) < range.end)]
}
