//! Gives back the original frames behind one frame of a shrunk program's stack trace.
//!
//! Frames are taken from the top down, because two things depend on the one before. An outline is code that several
//! methods shared: its frame is dropped, and its position says which of the caller's lines was running. And a stack at the
//! very top may lose frames, where an inlined call's null check has thrown before the call began.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::class::{MappedClass, MappedStack};
use super::file::MappingFile;
use crate::bytes::ReadError;
use crate::format::TraceFrame;
use crate::model::{Finding, FrameKind, Name};

/// When more classes than this have been read, they are forgotten.
const MAX_KEPT_CLASSES: usize = 256;

/// What the lines so far say of the next frame.
#[derive(Default)]
pub struct TraceContext {
    /// The class of the exception, while the next frame is its top one.
    thrown: Option<Name>,
    /// The position in the outline that the next frame has called.
    outline_position: Option<u32>,
    classes: FxHashMap<Name, Option<Rc<MappedClass>>>,
    /// What could not be read of the classes that were needed.
    pub findings: Vec<Finding>,
}

impl TraceContext {
    /// A new trace starts, of an exception with this class.
    pub fn throws(&mut self, class: &str) {
        (self.thrown, self.outline_position) = (Some(class.into()), None);
    }

    fn class(&mut self, file: &MappingFile<'_>, residual: &str) -> Result<Option<Rc<MappedClass>>, ReadError> {
        if let Some(known) = self.classes.get(residual) {
            return Ok(known.clone());
        }
        if self.classes.len() >= MAX_KEPT_CLASSES {
            self.classes.clear();
        }
        let mut class = file.find(residual).map(|id| file.class(id)).transpose()?;
        self.findings
            .extend(class.iter_mut().flat_map(|class| class.findings.drain(..)).filter(|own| own.rule.loses_data));
        Ok(self.classes.entry(residual.into()).or_insert(class.map(Rc::new)).clone())
    }
}

impl MappingFile<'_> {
    /// Each stack that the frame may stand for, innermost frame first. A stack is empty if the compiler made the frame up.
    /// `None` if the class is not listed.
    pub fn retrace(
        &self,
        class: &str,
        method: &str,
        position: Option<u32>,
        context: &mut TraceContext,
    ) -> Result<Option<Vec<Vec<TraceFrame>>>, ReadError> {
        let (thrown, from_outline) = (context.thrown.take(), context.outline_position.take());
        let Some(class) = context.class(self, class)? else { return Ok(None) };
        let namesakes = class.stacks_of(method);
        let mut stacks = holding(namesakes, position);
        let outlined =
            stacks.iter().flat_map(|stack| &stack.outline_positions).find(|(inside, _)| Some(*inside) == from_outline);
        let position =
            outlined.map(|&(_, own)| own).inspect(|&own| stacks = holding(namesakes, Some(own))).or(position);
        if stacks.iter().any(|stack| class.is_outline(stack)) {
            (context.thrown, context.outline_position) = (thrown, position);
            return Ok(Some(vec![Vec::new()]));
        }
        // Without a position, every range of the method gives one, and there may be tens of thousands.
        let mut seen = FxHashSet::default();
        let readings = stacks.into_iter().map(|stack| self.original_frames(&class, stack, position, thrown.as_ref()));
        let mut readings: Vec<_> = readings.filter(|reading| seen.insert(reading.clone())).collect();
        if readings.is_empty() {
            readings = self.without_lines(&class, namesakes, method, position);
        }
        Ok(Some(readings))
    }

    fn original_frames(
        &self,
        class: &MappedClass,
        stack: &MappedStack,
        position: Option<u32>,
        thrown: Option<&Name>,
    ) -> Vec<TraceFrame> {
        let applying = stack
            .rewrites
            .iter()
            .filter(|rewrite| thrown.is_some_and(|thrown| rewrite.thrown.iter().all(|own| own == thrown)));
        let removed = applying.map(|rewrite| rewrite.removed_frames).sum::<usize>().min(stack.frames.len() - 1);
        let kept = stack.frames[removed..].iter().filter(|frame| !class.is_synthesized_member(&frame.member));
        let mut frames: Vec<TraceFrame> = kept
            .map(|frame| self.frame(&frame.member.class, &frame.member.name, stack.line(frame, position)))
            .collect();
        frames.iter_mut().rev().skip(1).for_each(|frame| frame.kind = FrameKind::Inline);
        frames
    }

    /// For a position that no range holds: each method of that name, on no line. One that is not listed was left as it is.
    fn without_lines(
        &self,
        class: &MappedClass,
        namesakes: &[MappedStack],
        method: &str,
        position: Option<u32>,
    ) -> Vec<Vec<TraceFrame>> {
        let mut members: Vec<_> =
            namesakes.iter().map(|stack| (&stack.outermost().class, &stack.outermost().name)).collect();
        members.sort_unstable();
        members.dedup();
        // An overload that keeps its name and lines need not be listed.
        if members.is_empty() || members.iter().any(|&(own, name)| *own == class.original && name.as_str() == method) {
            return vec![vec![self.frame(&class.original, &method.into(), position.filter(|&line| line > 0))]];
        }
        members.into_iter().map(|(class, name)| vec![self.frame(class, name, None)]).collect()
    }

    fn frame(&self, class: &Name, method: &Name, line: Option<u32>) -> TraceFrame {
        TraceFrame {
            class: class.clone(),
            method: method.clone(),
            kind: FrameKind::Function,
            file: Some(self.source_file(class)),
            line,
        }
    }
}

/// Those with a range that holds the position, or else those without ranges. Without a position, all.
fn holding(stacks: &[MappedStack], position: Option<u32>) -> Vec<&MappedStack> {
    let mut found: Vec<_> =
        stacks.iter().filter(|stack| position.is_none_or(|position| stack.holds(position))).collect();
    if position.is_some() && found.iter().any(|stack| stack.positions.is_some()) {
        found.retain(|stack| stack.positions.is_some());
    }
    found
}
