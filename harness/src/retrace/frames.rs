//! Restores the frames behind one frame of a trace, from the mapping, the classes or both.
//!
//! Say that `main` calls `work`, in which kotlinc has inlined `checked`, and `inner` in that. R8 then inlines `work`:
//!
//! ```text
//! the trace     the mapping     with the classes
//! a.a.b:3       inner:7         inner:7
//!                               checked:11
//!               work:3          work:3
//!               main:14         main:14
//! ```
//!
//! R8 keeps only the innermost inline function and the outermost call. But `work`'s SMAP has a number for "line 7 of
//! `inner`, under the call on line 3", and its markers say which frames lie around the code that has this number. So each
//! two neighbours from the mapping are first tried as such a pair, and a frame that is in none is looked up alone.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::error::RetraceError;
use super::line::FrameLine;
use crate::container::Mapping;
use crate::format::TraceFrame;
use crate::format::kotlin::stack_traces::{Activity, TracedClass};
use crate::format::r8::{MappingFile, TraceContext};
use crate::model::{Finding, FrameKind, Name};

const MAX_READINGS: usize = 256;
/// Stands for an inline function whose class is not at hand, in a build without markers.
const UNKNOWN_FUNCTION: &str = "<inlined>";

/// The stacks that one frame may stand for, each innermost first.
pub type FrameReadings = Vec<Vec<TraceFrame>>;

/// The classes as the compiler wrote them.
pub trait Classes {
    /// `name` has dots.
    fn find(&self, name: &str) -> Result<Option<Rc<TracedClass>>, RetraceError>;
}

pub struct FrameRestorer<'r> {
    mapping: Option<&'r MappingFile<'static>>,
    classes: &'r dyn Classes,
    context: TraceContext,
    /// The class of the exception, until its first frame has been seen.
    thrown: Option<Name>,
    /// The method of the frame before.
    callee: Option<Name>,
    /// How many frames were of a class that the mapping or the classes have.
    pub known_frames: usize,
    pub warnings: BTreeSet<String>,
}

impl<'r> FrameRestorer<'r> {
    pub fn new(mapping: Option<&'r MappingFile<'static>>, classes: &'r dyn Classes) -> Self {
        let (context, thrown, callee, known_frames, warnings) = Default::default();
        Self { mapping, classes, context, thrown, callee, known_frames, warnings }
    }

    pub fn original_name(&self, class: &str) -> Option<Name> {
        self.mapping?.original_name(class)
    }

    /// The frames that follow are those of an exception with this class, as the trace has it.
    pub fn throws(&mut self, class: &str) {
        let original = self.original_name(class).unwrap_or_else(|| class.into());
        self.context.throws(class);
        (self.thrown, self.callee) = (Some(original), None);
    }

    /// What could not be read of the mapping.
    pub fn findings(&self) -> &[Finding] {
        &self.context.findings
    }

    /// With whether they say anything else than the trace does.
    pub fn restore(&mut self, line: &FrameLine<'_>) -> Result<(FrameReadings, bool), RetraceError> {
        let (class, method, file) = (line.class.into(), line.method.into(), Some(line.source.into()));
        let given = vec![vec![TraceFrame { class, method, kind: FrameKind::Function, file, line: line.number }]];
        let (mapped, mut readings) = (self.by_mapping(line)?, Vec::new());
        self.known_frames += usize::from(mapped.is_some());
        for stack in mapped.as_ref().unwrap_or(&given) {
            for reading in self.by_classes(stack)? {
                if !readings.contains(&reading) {
                    readings.push(reading);
                }
            }
            if readings.len() > MAX_READINGS {
                self.warnings
                    .insert(format!("a frame has more than {MAX_READINGS} readings, and only those are shown"));
                readings.truncate(MAX_READINGS);
                break;
            }
        }
        if let Some(outermost) = readings.iter().find_map(|reading| reading.last()) {
            (self.thrown, self.callee) = (None, Some(outermost.method.clone()));
        }
        let is_changed = readings != given;
        Ok((readings, is_changed))
    }

    fn by_mapping(&mut self, line: &FrameLine<'_>) -> Result<Option<FrameReadings>, RetraceError> {
        let wanted = line.source.strip_prefix("r8-map-id-");
        let Some(mapping) = self.mapping else {
            if wanted.is_some() || line.source == "SourceFile" {
                self.warnings.insert("the trace is of a shrunk program; give its mapping with --mapping".into());
            }
            return Ok(None);
        };
        // One may be the start of the other.
        if let Some((wanted, id)) = wanted.zip(mapping.id()).filter(|(a, b)| !a.starts_with(b) && !b.starts_with(a)) {
            return Err(RetraceError::OtherBuild { id: id.into(), wanted: wanted.into() });
        }
        Ok(mapping.retrace(line.class, line.method, line.number, &mut self.context)?)
    }

    /// Adds what kotlinc has inlined to a stack of the methods that it wrote.
    fn by_classes(&mut self, stack: &[TraceFrame]) -> Result<FrameReadings, RetraceError> {
        let (mut readings, mut rest) = (vec![Vec::new()], stack);
        let (thrown, mut callee) = (self.thrown.clone(), self.callee.clone());
        while let [frame, callers @ ..] = rest {
            let activity = match (&callee, &thrown) {
                (Some(callee), _) => Activity::Calls(callee),
                (None, Some(thrown)) => Activity::Throws(thrown),
                (None, None) => Activity::Unknown,
            };
            let as_pair = callers.first().map_or(Ok(Vec::new()), |caller| self.of_pair(frame, caller, activity))?;
            let (used, stacks) = if as_pair.is_empty() { (1, self.of_one(frame, activity)?) } else { (2, as_pair) };
            let (outermost, mut longer) = (&rest[used - 1], Vec::new());
            for mut stack in stacks {
                stack.iter_mut().try_for_each(|frame| self.name_function(frame))?;
                stack.last_mut().into_iter().for_each(|last| last.kind = outermost.kind);
                longer.extend(readings.iter().map(|inner| [&inner[..], &stack].concat()));
                longer.truncate(MAX_READINGS + 1);
            }
            (readings, callee, rest) = (longer, Some(outermost.method.clone()), &rest[used..]);
        }
        Ok(readings)
    }

    /// Empty unless kotlinc has inlined `inner` under the call at which `caller` stands.
    fn of_pair(
        &self,
        inner: &TraceFrame,
        caller: &TraceFrame,
        activity: Activity<'_>,
    ) -> Result<FrameReadings, RetraceError> {
        let class = self.classes.find(&caller.class)?.filter(|class| !class.is_shrunk);
        Ok(class.zip(caller.line).map_or_else(Vec::new, |(class, line)| {
            class.stacks(&caller.method, &class.lines_inlined_from(&caller.method, inner, line), activity)
        }))
    }

    /// Never empty.
    fn of_one(&mut self, frame: &TraceFrame, activity: Activity<'_>) -> Result<FrameReadings, RetraceError> {
        let unchanged = vec![vec![frame.clone()]];
        let Some(class) = self.classes.find(&frame.class)? else { return Ok(unchanged) };
        self.known_frames += 1;
        if class.is_shrunk {
            self.warnings.insert("the classes have been shrunk; --classes takes those that the compiler wrote".into());
            return Ok(unchanged);
        }
        let Some(line) = frame.line.filter(|&line| line > 0) else { return Ok(unchanged) };
        let stacks = class.stacks(&frame.method, &[line], activity);
        if stacks.is_empty() && class.contradicts(&frame.method) {
            let (class, method) = (&frame.class, &frame.method);
            self.warnings.insert(format!("{class}.{method} has no line {line}; the classes may be of another build"));
        }
        Ok(if stacks.is_empty() { unchanged } else { stacks })
    }

    fn name_function(&self, frame: &mut TraceFrame) -> Result<(), RetraceError> {
        if frame.method.is_empty() {
            let class = self.classes.find(&frame.class)?;
            let found = class.as_ref().zip(frame.line).and_then(|(class, line)| class.method_at(line));
            frame.method = found.cloned().unwrap_or_else(|| UNKNOWN_FUNCTION.into());
        }
        Ok(())
    }
}
