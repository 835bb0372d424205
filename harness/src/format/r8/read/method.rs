//! The stacks of one shrunk method, and which of them holds at a position.

use std::collections::BTreeMap;

use super::class::MappedClass;
use super::stack::{MappedStack, Member};
use crate::format::r8::rules::{AMBIGUOUS, BAD_OUTLINE_POSITION, BAD_REWRITE};
use crate::model::{Finding, PcRange};

/// Line tables hold 16 bits, so this range means every position.
pub const ALL_POSITIONS: PcRange = PcRange::new(0, 1 << 16);

pub struct MappedMethod<'c> {
    /// Never empty.
    pub stacks: Vec<&'c MappedStack>,
    /// By first position, the end of each range and its stack. No two overlap.
    pieces: BTreeMap<u64, (u64, &'c MappedStack)>,
    /// The first stack that holds at every position.
    without_positions: Option<&'c MappedStack>,
    /// The first position that has two stacks.
    ambiguous: Option<u64>,
}

/// Methods that had different names or types may share a name. Each comes once, in order of its old name.
pub fn methods(namesakes: &[MappedStack]) -> Vec<MappedMethod<'_>> {
    let mut by_member: BTreeMap<&Member, Vec<&MappedStack>> = BTreeMap::new();
    for stack in namesakes {
        by_member.entry(stack.outermost()).or_default().push(stack);
    }
    by_member.into_values().map(MappedMethod::new).collect()
}

impl<'c> MappedMethod<'c> {
    fn new(stacks: Vec<&'c MappedStack>) -> Self {
        let without_positions = stacks.iter().copied().find(|stack| stack.positions.is_none());
        let mut method = Self { stacks: Vec::new(), pieces: BTreeMap::new(), without_positions, ambiguous: None };
        for stack in &stacks {
            let Some(positions) = &stack.positions else { continue };
            let (start, end) = (u64::from(*positions.start()), u64::from(*positions.end()) + 1);
            match method.pieces.range(..end).next_back().filter(|(_, (other_end, _))| *other_end > start) {
                Some((&other, _)) => _ = method.ambiguous.get_or_insert(other.max(start)),
                None => _ = method.pieces.insert(start, (end, stack)),
            }
        }
        Self { stacks, ..method }
    }

    pub fn member(&self) -> &'c Member {
        self.stacks[0].outermost()
    }

    /// The ranges of positions, in order, each with its stack.
    pub fn ranges(&self) -> impl Iterator<Item = (PcRange, &'c MappedStack)> {
        self.pieces.iter().map(|(&start, &(end, stack))| (PcRange::new(start, end), stack))
    }

    fn listed_at(&self, position: u32) -> Option<&'c MappedStack> {
        let (_, &(end, stack)) = self.pieces.range(..=u64::from(position)).next_back()?;
        (u64::from(position) < end).then_some(stack)
    }

    /// The stack at `position`, and the position to read its lines at. The call of an outline stands where its code starts.
    pub fn at(&self, position: u32) -> Option<(&'c MappedStack, u32)> {
        let listed = self.listed_at(position).or(self.without_positions)?;
        let outlined = listed.outline_positions.first().and_then(|&(_, here)| Some((self.listed_at(here)?, here)));
        Some(outlined.unwrap_or((listed, position)))
    }

    pub fn lint(&self, class: &MappedClass, findings: &mut Vec<Finding>) {
        let place = || [&class.original, ".", &self.member().name].concat();
        let mut report = |rule, message: String| findings.push(Finding::new(rule, message).in_function(place()));
        if let Some(position) = self.ambiguous {
            report(&AMBIGUOUS, format!("position {position} has two stacks"));
        }
        for stack in &self.stacks {
            let first = stack.positions.as_ref().map_or(0, |positions| *positions.start());
            if let Some((_, lost)) = stack.outline_positions.iter().find(|&&(_, here)| self.listed_at(here).is_none()) {
                report(&BAD_OUTLINE_POSITION, format!("the call at position {first} leads to position {lost}"));
            }
            if let Some(rewrite) = stack.rewrites.iter().find(|rewrite| rewrite.removed_frames >= stack.frames.len()) {
                let (removed, all) = (rewrite.removed_frames, stack.frames.len());
                report(&BAD_REWRITE, format!("at position {first}, {removed} of {all} frames are removed"));
            }
        }
    }
}
