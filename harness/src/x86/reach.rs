//! Which instructions of a function can run before it comes to one of some others.
//!
//! ```text
//! 0x10  test          start
//! 0x12  je 0x20       reached
//! 0x14  call          a barrier: reached, and not passed
//! 0x19  inc           not reached, since only the barrier leads here
//! 0x20  ret           reached by the jump, so the function may be left
//! ```

use std::collections::BTreeSet;

use super::code::{MachineCode, Transfer};
use crate::model::Pc;

#[derive(Debug, Default)]
pub struct Reach {
    /// Without the start, unless a loop leads back to it.
    pub pcs: BTreeSet<Pc>,
    pub barriers: Vec<Pc>,
    pub may_call: bool,
    /// By a return, a tail call or a trap.
    pub may_leave: bool,
}

impl MachineCode {
    /// `None` if a computed jump is reached, which may lead anywhere.
    pub fn reach(&self, start: Pc, is_barrier: impl Fn(Pc) -> bool) -> Option<Reach> {
        let (mut reach, mut pending) = (Reach::default(), vec![self.index_of(start)?]);
        while let Some(index) = pending.pop() {
            let transfer = Transfer::of(&self.instructions[index]);
            if transfer.is_indirect_jump() {
                return None;
            }
            reach.may_call |= matches!(transfer, Transfer::Call(_) | Transfer::SystemCall);
            reach.may_leave |= matches!(transfer, Transfer::Return | Transfer::Trap)
                || transfer.jump_target().is_some_and(|target| self.index_of(target).is_none());
            for next in self.successors(index) {
                let pc = Pc(self.instructions[next].ip());
                if !reach.pcs.insert(pc) {
                    continue;
                }
                if is_barrier(pc) {
                    reach.barriers.push(pc);
                } else {
                    pending.push(next);
                }
            }
        }
        Some(reach)
    }

    /// Whether `later` can run, and `earlier` runs before it on every way from `start`.
    pub fn always_precedes(&self, start: Pc, earlier: Pc, later: Pc) -> bool {
        let avoids = |reach: Reach| !reach.pcs.contains(&later) && reach.pcs.contains(&earlier);
        let follows = self.reach(earlier, |pc| pc == later).is_some_and(|reach| reach.pcs.contains(&later));
        earlier != later && follows && (earlier == start || self.reach(start, |pc| pc == earlier).is_some_and(avoids))
    }
}
