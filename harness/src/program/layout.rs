//! Does to lowered code what optimisers do: reorders, splits, duplicates and deletes it, and moves or drops variables.
//!
//! Each instruction carries tags that say its frames and variables, and the tags travel with it. So the truth after any
//! transform is read off the result, and no transform has to update a range. Moving `b` to the cold end of a function:
//!
//! ```text
//! before               after
//! a   in main          a         in main
//! b   in leaf          jump L1   in leaf
//! c   in main       L2 c         in main
//! return               return    in main
//!                   L1 b         in leaf
//!                      jump L2   in main
//! ```
//!
//! `leaf` now has two ranges, and `main` has a piece behind them. Wherever one piece fell into another a jump is added, so
//! the program does the same as before. A jump takes the tags of its target, because it changes nothing but the pc.

use std::ops::Range;

use super::{Binding, Instruction, Op, Operand, Register, Role, Routine, VariableId};
use crate::model::{Name, ScopeId, ScopeKind};

/// One transform of one physical function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub function: Name,
    pub transform: Transform,
}

/// Numbers count instructions as they stand when the step runs, and wrap around. So a step stays
/// valid when reduction takes parts of the program away.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transform {
    /// Swaps the `first` instructions from `at` with the `second` that follow.
    Reorder { at: u32, first: u32, second: u32 },
    /// Moves `length` instructions to the end.
    Cold { at: u32, length: u32 },
    /// Takes turns between the `length` instructions from `at` and as many that follow.
    Interleave { at: u32, length: u32 },
    /// Folds constant branches, and deletes the code that they cut off.
    Prune,
    /// Deletes the first `work` from `at` on.
    Delete { at: u32 },
    /// Replaces a jump to shared code by a copy of the first `length` instructions there.
    DuplicateTail { jump: u32, length: u32 },
    /// Keeps a variable or marker (0 is the newest) in a fresh register for up to `length` instructions.
    Move { at: u32, variable: u32, length: u32 },
    /// Takes a variable's (0 is the newest) location away for `length` instructions.
    Drop { at: u32, variable: u32, length: u32 },
}

impl Transform {
    pub const KEYWORDS: [&str; 8] =
        ["reorder", "cold", "interleave", "prune", "delete", "duplicate-tail", "move", "drop"];

    /// Builds the transform of that keyword, asking for its numbers in order.
    pub(super) fn build<E>(keyword: &str, mut number: impl FnMut() -> Result<u32, E>) -> Result<Option<Self>, E> {
        Ok(Some(match keyword {
            "reorder" => Self::Reorder { at: number()?, first: number()?, second: number()? },
            "cold" => Self::Cold { at: number()?, length: number()? },
            "interleave" => Self::Interleave { at: number()?, length: number()? },
            "prune" => Self::Prune,
            "delete" => Self::Delete { at: number()? },
            "duplicate-tail" => Self::DuplicateTail { jump: number()?, length: number()? },
            "move" => Self::Move { at: number()?, variable: number()?, length: number()? },
            "drop" => Self::Drop { at: number()?, variable: number()?, length: number()? },
            _ => return Ok(None),
        }))
    }

    /// The keyword and numbers that [`Self::build`] takes.
    pub(super) fn parts(self) -> (&'static str, Vec<u32>) {
        match self {
            Self::Reorder { at, first, second } => ("reorder", vec![at, first, second]),
            Self::Cold { at, length } => ("cold", vec![at, length]),
            Self::Interleave { at, length } => ("interleave", vec![at, length]),
            Self::Prune => ("prune", vec![]),
            Self::Delete { at } => ("delete", vec![at]),
            Self::DuplicateTail { jump, length } => ("duplicate-tail", vec![jump, length]),
            Self::Move { at, variable, length } => ("move", vec![at, variable, length]),
            Self::Drop { at, variable, length } => ("drop", vec![at, variable, length]),
        }
    }
}

/// Longer tails would let a few steps double the code again and again.
const MAX_TAIL: usize = 64;

impl Routine {
    pub(super) fn apply(&mut self, transform: Transform) {
        let changed = match transform {
            Transform::Reorder { at, first, second } => {
                let first = self.span(at, first);
                let second = self.span_from(first.end, second);
                !second.is_empty() && self.rearrange(first.start..second.end, [second, first])
            }
            Transform::Cold { at, length } => self.move_to_end(self.span(at, length)),
            Transform::Interleave { at, length } => {
                let first = self.span(at, length);
                let second = self.span_from(first.end, length);
                let one = |span: &Range<usize>, step: usize| {
                    (span.start + step).min(span.end)..(span.start + step + 1).min(span.end)
                };
                let turns = (0..first.len()).flat_map(|step| [one(&first, step), one(&second, step)]);
                first.len() > 1 && !second.is_empty() && self.rearrange(first.start..second.end, turns)
            }
            Transform::Prune => self.prune(),
            Transform::Delete { at } => {
                let work = self.span(at, u32::MAX).find(|&index| matches!(self.instructions[index].op, Op::Work(_)));
                work.map(|index| self.instructions.remove(index)).is_some()
            }
            Transform::DuplicateTail { jump, length } => self.duplicate_tail(jump as usize, length as usize).is_some(),
            Transform::Move { at, variable, length } => self.move_variable(self.span(at, length), variable).is_some(),
            Transform::Drop { at, variable, length } => self.drop_location(self.span(at, length), variable).is_some(),
        };
        if changed {
            self.remove_dead_code();
            self.applied.push(transform);
        }
    }

    /// Never holds the prologue, which stays first.
    fn span(&self, at: u32, length: u32) -> Range<usize> {
        self.span_from((at as usize % self.instructions.len()).max(1), length)
    }

    fn span_from(&self, start: usize, length: u32) -> Range<usize> {
        start..start.saturating_add(length as usize).min(self.instructions.len())
    }

    fn move_to_end(&mut self, cold: Range<usize>) -> bool {
        let rest = cold.end..self.instructions.len();
        if cold.is_empty() || rest.is_empty() {
            return false;
        }
        let label = self.new_label();
        self.cold = self.cold_start().and(self.cold).or(Some(label));
        let head = self.instructions[cold.start].with_op(Op::Label(label));
        let length_after = cold.len() + usize::from(self.instructions[cold.end - 1].op.falls_through());
        let has_entry = usize::from(self.instructions[cold.start - 1].op.falls_through());
        self.rearrange(cold.start..rest.end, [rest, cold]);
        self.instructions.insert(self.instructions.len() - length_after - has_entry, head);
        true
    }

    /// Lays the `pieces` of `region` out in their order, with jumps where one fell into another.
    fn rearrange(&mut self, region: Range<usize>, pieces: impl IntoIterator<Item = Range<usize>>) -> bool {
        let old = std::mem::take(&mut self.instructions);
        let all = std::iter::once(0..region.start).chain(pieces).chain(std::iter::once(region.end..old.len()));
        let pieces: Vec<Range<usize>> = all.filter(|piece| !piece.is_empty()).collect();
        let is_torn = |index: usize| {
            old[pieces[index].end - 1].op.falls_through()
                && pieces.get(index + 1).is_none_or(|next| next.start != pieces[index].end)
        };
        let mut labels = vec![None; old.len()];
        for index in (0..pieces.len()).filter(|&index| is_torn(index)) {
            labels[pieces[index].end] = Some(self.new_label());
        }
        for piece in &pieces {
            self.instructions.extend(labels[piece.start].map(|label| old[piece.start].with_op(Op::Label(label))));
            self.instructions.extend_from_slice(&old[piece.clone()]);
            if let Some(&Some(label)) = labels.get(piece.end) {
                // The state at a jump is the state at its target, so it takes the target's tags.
                self.instructions.push(old[piece.end].with_op(Op::Jump(label)));
            }
        }
        labels.iter().any(Option::is_some)
    }

    fn prune(&mut self) -> bool {
        let before = self.instructions.len();
        self.instructions.retain_mut(|instruction| match instruction.op {
            Op::BranchIfZero { condition: Operand::Constant(0), target } => {
                instruction.op = Op::Jump(target);
                true
            }
            Op::BranchIfZero { condition: Operand::Constant(_), .. } => false,
            _ => true,
        });
        self.remove_dead_code();
        self.instructions.len() < before
    }

    /// The label of the cold code stays for as long as that code follows it.
    fn remove_dead_code(&mut self) {
        let reached = self.reachable();
        let mut index = 0;
        self.instructions.retain(|instruction| {
            index += 1;
            let is_cold_label = self.cold.is_some_and(|cold| instruction.op == Op::Label(cold));
            reached[index - 1] || (is_cold_label && reached[index])
        });
    }

    /// By instruction, whether control can get there.
    pub(super) fn reachable(&self) -> Vec<bool> {
        let labels = self.label_indexes();
        let mut reached = vec![false; self.instructions.len()];
        let mut pending = vec![0];
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut reached[index], true) {
                pending.extend(self.successors(index, &labels));
            }
        }
        reached
    }

    fn duplicate_tail(&mut self, choice: usize, length: usize) -> Option<()> {
        let labels = self.label_indexes();
        let past_labels =
            |from: usize| from + self.instructions[from..].iter().take_while(|at| at.op.is_label()).count();
        let code = (0..self.instructions.len()).filter(|&index| !self.instructions[index].op.is_label());
        let mut ways_in = vec![0; self.instructions.len()];
        for next in code.flat_map(|index| self.successors(index, &labels)) {
            ways_in[past_labels(next)] += 1;
        }
        let with_target = |(index, instruction): (usize, &Instruction)| match instruction.op {
            Op::Jump(label) => Some((index, labels[label.0 as usize])),
            _ => None,
        };
        // A tail that nothing else reaches would be left behind as dead code.
        let jumps = self.instructions.iter().enumerate().filter_map(with_target);
        let jumps: Vec<_> = jumps.filter(|&(_, target)| ways_in[past_labels(target)] > 1).collect();
        let (jump, target) = jumps[choice.checked_rem(jumps.len())?];
        let mut copy: Vec<Instruction> = Vec::new();
        let mut end = target;
        while copy.len() < length.min(MAX_TAIL) && end != jump && copy.last().is_none_or(|last| last.op.falls_through())
        {
            copy.extend(Some(&self.instructions[end]).filter(|next| !next.op.is_label()).cloned());
            end += 1;
        }
        let mut rejoin = None;
        if copy.last()?.op.falls_through() {
            let label = self.new_label();
            copy.push(self.instructions[end].with_op(Op::Jump(label)));
            rejoin = Some(self.instructions[end].with_op(Op::Label(label)));
        }
        let end = if end > jump { end + copy.len() - 1 } else { end };
        self.instructions.splice(jump..=jump, copy);
        self.instructions.splice(end..end, rejoin);
        Some(())
    }

    /// The `choice`-th newest variable that has a register at `index`.
    fn choose(&self, index: usize, choice: u32, allow_markers: bool) -> Option<(VariableId, Register)> {
        let candidates: Vec<_> = (self.instructions[index].live.iter().rev())
            .filter(|binding| !binding.early && (allow_markers || self[binding.variable].role != Role::Marker))
            .filter_map(|binding| Some((binding.variable, binding.register?)))
            .collect();
        Some(candidates[(choice as usize).checked_rem(candidates.len())?])
    }

    /// Variables never change, so the old register is right again when the stretch ends. The
    /// stretch stops at a label, where control may arrive without having made the copy.
    fn move_variable(&mut self, span: Range<usize>, choice: u32) -> Option<()> {
        let (variable, old) = self.choose(span.start, choice, true)?;
        let register = Register(self.register_count);
        let copy = self.instructions[span.start].with_op(Op::Store { register, value: Operand::Register(old) });
        let mut reachable = true;
        let stretch = self.instructions[span.clone()].iter().take_while(|next| {
            std::mem::replace(&mut reachable, next.op.falls_through())
                && !next.op.is_label()
                && next.live.iter().any(|binding| binding.variable == variable)
        });
        let length = std::num::NonZero::new(stretch.count())?.get();
        self.rebind(span.start..span.start + length, variable, Some(register));
        self.instructions.insert(span.start, copy);
        self.register_count += 1;
        Some(())
    }

    fn drop_location(&mut self, span: Range<usize>, choice: u32) -> Option<()> {
        let (variable, _) = self.choose(span.clone().next()?, choice, false)?;
        self.rebind(span, variable, None);
        Some(())
    }

    fn rebind(&mut self, span: Range<usize>, variable: VariableId, register: Option<Register>) {
        let rebound = |binding: &Binding| match binding.register {
            Some(_) if binding.variable == variable => Binding { register, ..*binding },
            _ => *binding,
        };
        for instruction in &mut self.instructions[span] {
            instruction.live = instruction.live.iter().map(rebound).collect();
        }
    }

    /// Removes the scopes that have no instruction left, not even one that takes no space.
    pub(super) fn drop_unused_scopes(&mut self) {
        let mut used = vec![false; self.scopes.len()];
        for instruction in &self.instructions {
            used[instruction.scope.index()] = true;
        }
        for index in (1..used.len()).rev() {
            if used[index]
                && let Some(parent) = self.scopes[index].parent
            {
                used[parent.index()] = true;
            }
        }
        let new_ids: Vec<ScopeId> = (used.iter())
            .scan(0, |kept, &used| Some(ScopeId::new(std::mem::replace(kept, *kept + usize::from(used)))))
            .collect();
        let renumber = |id: &mut ScopeId| *id = new_ids[id.index()];
        let mut used = used.into_iter();
        self.scopes.retain(|_| used.next() == Some(true));
        for scope in &mut self.scopes {
            if let Some(parent) = &mut scope.parent {
                renumber(parent);
            }
            if let ScopeKind::Lambda { lexical_parent: Some(parent) } = &mut scope.kind {
                renumber(parent);
            }
        }
        for instruction in &mut self.instructions {
            renumber(&mut instruction.scope);
        }
    }
}
