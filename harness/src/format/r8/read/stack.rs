//! What a range of positions in one shrunk method stands for, and which line each of its frames has there.

use std::ops::RangeInclusive;

use super::comments::Rewrite;
use crate::model::Name;

/// A method as it was before shrinking.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Member {
    pub class: Name,
    pub name: Name,
    /// Java's names for the types, with commas between.
    pub parameters: Name,
    pub result: Name,
}

pub struct MappedStack {
    pub residual_name: Name,
    /// `None` is all of them. Never empty.
    pub positions: Option<RangeInclusive<u32>>,
    /// Innermost first, and never empty.
    pub frames: Vec<MappedFrame>,
    /// The compiler made the outermost frame's method up.
    pub is_synthesized: bool,
    /// That method holds code that several others had in common.
    pub is_outline: bool,
    pub rewrites: Vec<Rewrite>,
    /// If it is the call of an outline: each position there, in order, with the position here that stands for it.
    pub outline_positions: Vec<(u32, u32)>,
    pub residual_signature: Option<Name>,
}

pub struct MappedFrame {
    pub member: Member,
    /// `None` if the positions are the lines. Never empty.
    pub lines: Option<RangeInclusive<u32>>,
}

impl MappedStack {
    pub fn new(residual_name: Name, positions: Option<RangeInclusive<u32>>, innermost: MappedFrame) -> Self {
        Self {
            residual_name,
            positions,
            frames: vec![innermost],
            is_synthesized: false,
            is_outline: false,
            rewrites: Vec::new(),
            outline_positions: Vec::new(),
            residual_signature: None,
        }
    }

    /// The method that is left.
    pub fn outermost(&self) -> &Member {
        &self.frames[self.frames.len() - 1].member
    }

    /// Whether each frame has the same line, or none, at all its positions.
    pub fn has_one_line(&self) -> bool {
        let has_one_position = self.positions.as_ref().is_some_and(|positions| positions.start() == positions.end());
        has_one_position
            || self.frames.iter().all(|frame| {
                frame.lines.as_ref().is_some_and(|lines| lines.start() == lines.end())
                    || self.possible_lines(frame).is_some()
            })
    }

    /// The lines of `frame`, if they are several and not one for each position. Any position may then be any of them.
    pub fn possible_lines(&self, frame: &MappedFrame) -> Option<RangeInclusive<u32>> {
        let steps = |range: &RangeInclusive<u32>| range.end() - range.start();
        let lines = frame.lines.clone()?;
        (steps(&lines) > 0 && self.positions.as_ref().map(steps) != Some(steps(&lines))).then_some(lines)
    }

    /// The line of `frame` at a position that the stack holds, if the mapping tells it.
    pub fn line(&self, frame: &MappedFrame, position: u32) -> Option<u32> {
        let line = match (&frame.lines, &self.positions) {
            _ if self.possible_lines(frame).is_some() => return None,
            (None, _) => position,
            (Some(lines), Some(positions)) if lines.start() != lines.end() => {
                lines.start().saturating_add(position.saturating_sub(*positions.start()))
            }
            (Some(lines), _) => *lines.start(),
        };
        (line > 0).then_some(line)
    }

    /// For the call of an outline, the position here that stands for `inside` there.
    pub fn position_for_outline(&self, inside: u32) -> Option<u32> {
        let index = self.outline_positions.binary_search_by_key(&inside, |&(inside, _)| inside).ok()?;
        Some(self.outline_positions[index].1)
    }
}
