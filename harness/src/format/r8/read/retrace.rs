//! Gives back the original frames behind one frame of a shrunk program's stack trace, by the rules of R8's Retrace.
//!
//! Frames are taken from the top down, because two things depend on the one before. An outline is code that several
//! methods shared: its own frame is dropped, and its position says which of the caller's lines was running.
//!
//! ```text
//! 1:2:int Scale.weigh():75:76 -> a    the trace    restored
//! 1:2:int outline():0 -> a            at s.a:2     weigh:76
//!   # outline
//! 2:2:void open():0:0 -> b            at t.b:2     open:32
//!   # outlineCallsite 1:7, 2:8
//! 7:8:void open():31:32 -> b
//! ```
//!
//! And a stack at the very top may lose frames, where an inlined call's null check has thrown before the call began.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::class::MappedClass;
use super::file::MappingFile;
use super::index::ClassId;
use super::namesakes::Namesakes;
use super::stack::{MappedStack, Member};
use crate::bytes::ReadError;
use crate::format::r8::names::inferred_file;
use crate::format::{PrintedFrame, Readings, TraceFrame};
use crate::model::{Finding, FrameKind, Name};

/// When the classes that have been read hold more stacks than this, they are forgotten.
const MAX_KEPT_STACKS: usize = 1 << 20;
/// How many stacks are looked at for each reading that may be shown. Most give a reading of their own.
const STACKS_PER_READING: usize = 4;

/// What the lines so far of one trace say of its next frame.
#[derive(Default)]
pub struct TraceContext {
    /// The class of the exception.
    thrown: Option<Name>,
    /// The next frame is not its top one.
    is_past_top: bool,
    outline: Option<RunningOutline>,
}

/// The outline that the next frame has called.
#[derive(Clone, Copy)]
struct RunningOutline {
    position: u32,
    /// The frame before has no other reading.
    is_certain: bool,
}

impl TraceContext {
    /// For the top frame of an exception of this class.
    pub fn throwing(class: Name) -> Self {
        Self { thrown: Some(class), ..Self::default() }
    }

    pub fn thrown(&self) -> Option<&Name> {
        self.thrown.as_ref()
    }
}

/// What a mapping says of a frame whose class it lists.
pub struct MappedReadings {
    /// A reading is empty if the compiler made the frame up.
    pub readings: Readings,
    /// The method is listed, and has no such position. The frame then keeps its new name and its number.
    pub lacks_position: bool,
}

/// A mapping with the classes that traces have needed so far.
pub struct MappingRetracer<'m, 't> {
    pub file: &'m MappingFile<'t>,
    max_readings: usize,
    classes: FxHashMap<Name, Rc<IndexedClass>>,
    kept_stacks: usize,
    /// Those whose findings have been taken.
    reported: FxHashSet<ClassId>,
    /// What could not be read of the mapping, as far as it was needed.
    pub findings: Vec<Finding>,
}

struct IndexedClass {
    class: MappedClass,
    /// By the name after shrinking.
    methods: FxHashMap<Name, Namesakes>,
}

impl<'m, 't> MappingRetracer<'m, 't> {
    pub fn new(file: &'m MappingFile<'t>, max_readings: usize) -> Self {
        let (classes, kept_stacks, reported) = Default::default();
        Self {
            file,
            max_readings,
            classes,
            kept_stacks,
            reported,
            findings: file.damage().cloned().into_iter().collect(),
        }
    }

    /// `None` if the class is not listed.
    pub fn retrace(
        &mut self,
        frame: &PrintedFrame<'_>,
        context: &mut TraceContext,
    ) -> Result<Option<MappedReadings>, ReadError> {
        let thrown = if context.is_past_top { None } else { context.thrown.clone() };
        context.is_past_top = true;
        let outline = context.outline.take();
        let Some(indexed) = self.class(frame.class)? else { return Ok(None) };
        let mut readings = Readings::new(self.max_readings);
        let Some(namesakes) = indexed.methods.get(frame.method) else {
            readings.add(vec![self.unlisted(&indexed.class, frame)]);
            return Ok(Some(MappedReadings { readings, lacks_position: false }));
        };
        let limit = self.max_readings.saturating_mul(STACKS_PER_READING);
        let search = StackSearch { stacks: indexed.class.stacks_of(frame.method), namesakes, limit };
        // The JVM prints no number where Android prints 0.
        let position = frame.number.unwrap_or(0);
        let found = search.stacks_at(position, outline);
        for &(stack, position) in &found {
            self.add_stack(stack, position, frame, thrown.as_ref(), &mut readings);
            if stack.is_outline {
                context.outline = Some(RunningOutline { position, is_certain: found.len() == 1 });
            }
        }
        if found.is_empty() && position == 0 {
            for stack in search.by_index(&namesakes.one_of_each_method) {
                let outermost = stack.outermost();
                readings.add(if is_made_up(stack) { Vec::new() } else { vec![self.frame(outermost, None, frame)] });
            }
        } else if found.is_empty() {
            readings.add(vec![self.unlisted(&indexed.class, frame)]);
        }
        readings.is_cut |= found.len() >= limit;
        readings.sort();
        Ok(Some(MappedReadings {
            readings,
            lacks_position: found.is_empty() && position > 0 && !namesakes.is_name_kept,
        }))
    }

    fn class(&mut self, residual: &str) -> Result<Option<Rc<IndexedClass>>, ReadError> {
        if let Some(known) = self.classes.get(residual) {
            return Ok(Some(known.clone()));
        }
        let Some(id) = self.file.find(residual) else { return Ok(None) };
        let mut class = self.file.class_with_repeats(id)?;
        if self.reported.insert(id) {
            self.findings.extend(class.findings.drain(..).filter(|finding| finding.rule.loses_data));
        }
        if self.kept_stacks > MAX_KEPT_STACKS {
            (self.classes, self.kept_stacks) = Default::default();
        }
        self.kept_stacks += class.stacks().len() + 1;
        let methods =
            class.namesakes().map(|stacks| (stacks[0].residual_name.clone(), Namesakes::new(stacks))).collect();
        let indexed = Rc::new(IndexedClass { class, methods });
        self.classes.insert(residual.into(), indexed.clone());
        Ok(Some(indexed))
    }

    /// Adds one reading, or one for each line where the position does not tell which ran.
    fn add_stack(
        &self,
        stack: &MappedStack,
        position: u32,
        printed: &PrintedFrame<'_>,
        thrown: Option<&Name>,
        readings: &mut Readings,
    ) {
        let not_entered = frames_not_entered(stack, thrown);
        let shown = &stack.frames[not_entered..stack.frames.len() - usize::from(is_made_up(stack))];
        let mut frames: Vec<TraceFrame> =
            shown.iter().map(|frame| self.frame(&frame.member, stack.line(frame, position), printed)).collect();
        for frame in frames.iter_mut().rev().skip(1) {
            frame.kind = FrameKind::Inline;
        }
        let Some(lines) = shown.first().and_then(|innermost| stack.possible_lines(innermost)) else {
            return readings.add(frames);
        };
        for line in lines {
            if readings.is_cut {
                break;
            }
            frames[0].line = (line > 0).then_some(line);
            readings.add(frames.clone());
        }
    }

    /// A method that keeps its name and lines need not be listed.
    fn unlisted(&self, class: &MappedClass, printed: &PrintedFrame<'_>) -> TraceFrame {
        self.named_frame(&class.original, printed.method.into(), printed.number.filter(|&line| line > 0), printed)
    }

    fn frame(&self, member: &Member, line: Option<u32>, printed: &PrintedFrame<'_>) -> TraceFrame {
        self.named_frame(&member.class, member.name.clone(), line, printed)
    }

    fn named_frame(&self, class: &Name, method: Name, line: Option<u32>, printed: &PrintedFrame<'_>) -> TraceFrame {
        let file = self.file.stated_file(class).unwrap_or_else(|| inferred_file(class, printed.source));
        TraceFrame { class: class.clone(), method, kind: FrameKind::Function, file: Some(file), line }
    }
}

fn is_made_up(stack: &MappedStack) -> bool {
    stack.is_synthesized || stack.is_outline
}

/// How many of the innermost frames a `rewriteFrame` takes away. The method that is left always stays.
fn frames_not_entered(stack: &MappedStack, thrown: Option<&Name>) -> usize {
    let Some(thrown) = thrown else { return 0 };
    let applying = stack.rewrites.iter().filter(|rewrite| rewrite.thrown.iter().all(|class| class == thrown));
    let count: usize = applying.map(|rewrite| rewrite.removed_frames).sum();
    if count > stack.frames.len() { 0 } else { count.min(stack.frames.len() - 1) }
}

/// Looks among the stacks of one name, and at no more than `limit` of them.
struct StackSearch<'c> {
    stacks: &'c [MappedStack],
    namesakes: &'c Namesakes,
    limit: usize,
}

impl<'c> StackSearch<'c> {
    fn by_index(&self, indexes: &[usize]) -> Vec<&'c MappedStack> {
        indexes.iter().take(self.limit).map(|&index| &self.stacks[index]).collect()
    }

    fn holding(&self, position: u32) -> Vec<&'c MappedStack> {
        self.by_index(&self.namesakes.holding(position, self.limit))
    }

    /// Each with the position to read its lines at.
    fn stacks_at(&self, position: u32, outline: Option<RunningOutline>) -> Vec<(&'c MappedStack, u32)> {
        let mut stacks = self.holding(position);
        if stacks.is_empty() || position == 0 {
            // A method without ranges has no line table, so 0 fits it as well as any range.
            let with_range: FxHashSet<&Member> = stacks.iter().map(|stack| stack.outermost()).collect();
            let without_positions = self.by_index(&self.namesakes.without_positions).into_iter();
            stacks.extend(without_positions.filter(|stack| !with_range.contains(stack.outermost())));
        }
        let (mut found, mut others) = (Vec::new(), Vec::new());
        for stack in stacks {
            let outlined = outline.map(|outline| self.outlined(stack, outline.position)).unwrap_or_default();
            if outlined.is_empty() {
                others.push((stack, position));
            }
            found.extend(outlined);
        }
        if found.is_empty() || outline.is_some_and(|outline| !outline.is_certain) {
            found.extend(others);
        }
        found.truncate(self.limit);
        found
    }

    /// What `call` stands for while its outline is at the position `inside`. Empty unless it calls an outline.
    fn outlined(&self, call: &MappedStack, inside: u32) -> Vec<(&'c MappedStack, u32)> {
        let Some(position) = call.position_for_outline(inside) else { return Vec::new() };
        let mut stacks = self.holding(position);
        let is_of_caller = |stack: &&MappedStack| stack.outermost() == call.outermost();
        if stacks.iter().any(is_of_caller) {
            stacks.retain(is_of_caller);
        }
        stacks.into_iter().map(|stack| (stack, position)).collect()
    }
}
