//! The stacks of all methods that share one name after shrinking, arranged so that a position finds its own at once.

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use super::stack::MappedStack;
use crate::model::{IntervalIndex, Pc, PcRange};

/// Each number is an index into the stacks that it was made from.
pub struct Namesakes {
    with_positions: IntervalIndex<usize>,
    /// Of overloads that a trace cannot tell apart, only the first is here and below.
    pub without_positions: Vec<usize>,
    /// One stack of each method.
    pub one_of_each_method: Vec<usize>,
    /// A method has this name before shrinking too. Its overloads need not be listed.
    pub is_name_kept: bool,
}

impl Namesakes {
    pub fn new(stacks: &[MappedStack]) -> Self {
        let (mut ranges, mut without_positions, mut one_of_each_method) = (Vec::new(), Vec::new(), Vec::new());
        let (mut seen_without_positions, mut seen_methods) = (FxHashSet::default(), FxHashSet::default());
        for (index, stack) in stacks.iter().enumerate() {
            let member = stack.outermost();
            let method = (&member.class, &member.name, stack.is_synthesized, stack.is_outline);
            if let Some(positions) = &stack.positions {
                ranges.push((PcRange::new((*positions.start()).into(), u64::from(*positions.end()) + 1), index));
            } else if seen_without_positions.insert((method, &stack.frames[0].lines)) {
                without_positions.push(index);
            }
            if seen_methods.insert(method) {
                one_of_each_method.push(index);
            }
        }
        let is_name_kept = stacks.iter().any(|stack| stack.outermost().name == stack.residual_name);
        Self { with_positions: ranges.into_iter().collect(), without_positions, one_of_each_method, is_name_kept }
    }

    /// At most `limit` of the stacks whose range holds `position`.
    pub fn holding(&self, position: u32, limit: usize) -> Vec<usize> {
        let mut found = Vec::new();
        _ = self.with_positions.try_for_each_at(Pc(position.into()), |&index| {
            found.push(index);
            if found.len() < limit { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        found
    }
}
