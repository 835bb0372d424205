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
use super::line::MAP_ID_PREFIX;
use crate::container::Mapping;
use crate::format::kotlin::stack_traces::{Activity, TracedClass};
use crate::format::r8::{MappedReadings, MappingFile, MappingRetracer, TraceContext};
use crate::format::{PrintedFrame, Readings, TraceFrame};
use crate::model::{Finding, FrameKind, Name};

/// A log of the wrong build could give one for each frame.
const MAX_WARNINGS: usize = 10;
/// Stands for an inline function whose class is not at hand, in a build without markers.
const UNKNOWN_FUNCTION: &str = "<inlined>";

/// The stacks that one frame may stand for, each innermost first.
type Stacks = Vec<Vec<TraceFrame>>;

/// The classes as the compiler wrote them.
pub trait Classes {
    /// `name` has dots.
    fn find(&self, name: &str) -> Result<Option<Rc<TracedClass>>, RetraceError>;
}

/// Whether a frame was restored, and if not, why.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FrameOutcome {
    Restored,
    /// Neither the mapping nor the classes have its class.
    UnknownClass,
    /// They have its method, but not its number.
    UnknownPosition,
    /// It names the mapping with this id.
    OtherMapping(Name),
}

pub struct RestoredFrame {
    pub readings: Readings,
    pub outcome: FrameOutcome,
    /// The readings say something else than the trace does.
    pub is_changed: bool,
}

/// What a mapping needs to know of the lines so far of one trace, and what classes need besides.
#[derive(Default)]
pub struct TraceState {
    context: TraceContext,
    /// The method of the frame before.
    callee: Option<Name>,
}

impl TraceState {
    /// Before the frames of an exception that has this class in the source.
    pub fn throwing(class: &Name) -> Self {
        Self { context: TraceContext::throwing(class.clone()), callee: None }
    }
}

/// The mapping and the classes, which serve any number of traces.
pub struct FrameRestorer<'r> {
    mapping: Option<MappingRetracer<'r, 'static>>,
    classes: &'r dyn Classes,
    max_readings: usize,
    pub warnings: BTreeSet<String>,
}

impl<'r> FrameRestorer<'r> {
    pub fn new(mapping: Option<&'r MappingFile<'static>>, classes: &'r dyn Classes, max_readings: usize) -> Self {
        let mapping = mapping.map(|file| MappingRetracer::new(file, max_readings));
        Self { mapping, classes, max_readings, warnings: BTreeSet::new() }
    }

    pub fn original_name(&self, class: &str) -> Option<Name> {
        self.mapping.as_ref()?.file.original_name(class)
    }

    pub fn mapping_id(&self) -> Option<&str> {
        self.mapping.as_ref()?.file.id()
    }

    /// What could not be read of the mapping.
    pub fn findings(&self) -> &[Finding] {
        self.mapping.as_ref().map_or(&[], |mapping| &mapping.findings)
    }

    fn warn(&mut self, warning: impl Into<String>) {
        if self.warnings.len() < MAX_WARNINGS {
            self.warnings.insert(warning.into());
        }
    }

    pub fn restore(
        &mut self,
        printed: &PrintedFrame<'_>,
        trace: &mut TraceState,
    ) -> Result<RestoredFrame, RetraceError> {
        let (class, method, file) = (printed.class.into(), printed.method.into(), Some(printed.source.into()));
        let given = [vec![TraceFrame { class, method, kind: FrameKind::Function, file, line: printed.number }]];
        let mut readings = Readings::new(self.max_readings);
        if let Some(id) = self.other_mapping(printed) {
            *trace = TraceState::default();
            readings.add(given[0].clone());
            return Ok(RestoredFrame { readings, outcome: FrameOutcome::OtherMapping(id), is_changed: false });
        }
        let mapped = self.by_mapping(printed, trace)?;
        let outcome = match &mapped {
            Some(MappedReadings { lacks_position: true, .. }) => FrameOutcome::UnknownPosition,
            Some(_) => FrameOutcome::Restored,
            None => self.outcome_in_classes(printed)?,
        };
        for stack in mapped.as_ref().map_or(&given[..], |mapped| mapped.readings.stacks()) {
            for reading in self.by_classes(stack, trace)? {
                readings.add(reading);
            }
            if readings.is_cut {
                break;
            }
        }
        readings.is_cut |= mapped.is_some_and(|mapped| mapped.readings.is_cut);
        if readings.is_cut {
            let limit = self.max_readings;
            self.warn(format!("a frame has more than {limit} readings, and only those are shown; see --max-readings"));
        }
        if let Some(outermost) = readings.stacks().iter().find_map(|reading| reading.last()) {
            trace.callee = Some(outermost.method.clone());
        }
        let is_changed = readings.stacks() != given;
        Ok(RestoredFrame { readings, outcome, is_changed })
    }

    /// The id that the frame names, if that is not the mapping's.
    fn other_mapping(&self, printed: &PrintedFrame<'_>) -> Option<Name> {
        let (wanted, id) = (printed.source.strip_prefix(MAP_ID_PREFIX)?, self.mapping_id()?);
        // One may be the start of the other.
        (!wanted.starts_with(id) && !id.starts_with(wanted)).then(|| wanted.into())
    }

    fn by_mapping(
        &mut self,
        printed: &PrintedFrame<'_>,
        trace: &mut TraceState,
    ) -> Result<Option<MappedReadings>, RetraceError> {
        let Some(mapping) = &mut self.mapping else {
            if printed.source.starts_with(MAP_ID_PREFIX) || printed.source == "SourceFile" {
                self.warn("the trace is of a shrunk program; give its mapping with --mapping");
            }
            return Ok(None);
        };
        let mapped = mapping.retrace(printed, &mut trace.context)?;
        if let (Some(MappedReadings { lacks_position: true, .. }), Some(position)) = (&mapped, printed.number) {
            let PrintedFrame { class, method, .. } = printed;
            self.warn(format!("{class}.{method} has no position {position}; the mapping may be of another build"));
        }
        Ok(mapped)
    }

    /// For a frame that no mapping has.
    fn outcome_in_classes(&self, printed: &PrintedFrame<'_>) -> Result<FrameOutcome, RetraceError> {
        let Some(class) = self.classes.find(printed.class)? else { return Ok(FrameOutcome::UnknownClass) };
        let lacks_line = printed.number.is_some_and(|line| line > 0 && class.lacks_line(printed.method, line));
        Ok(if class.is_shrunk || lacks_line { FrameOutcome::UnknownPosition } else { FrameOutcome::Restored })
    }

    /// Adds what kotlinc has inlined to a stack of the methods that it wrote.
    fn by_classes(&mut self, stack: &[TraceFrame], trace: &TraceState) -> Result<Stacks, RetraceError> {
        let (mut readings, mut rest) = (vec![Vec::new()], stack);
        let (thrown, mut callee) = (trace.context.thrown(), trace.callee.clone());
        while let [frame, callers @ ..] = rest {
            let activity = match (&callee, thrown) {
                (Some(callee), _) => Activity::Calls(callee),
                (None, Some(thrown)) => Activity::Throws(thrown),
                (None, None) => Activity::Unknown,
            };
            let as_pair = callers.first().map_or(Ok(Vec::new()), |caller| self.of_pair(frame, caller, activity))?;
            let (used, stacks) = if as_pair.is_empty() { (1, self.of_one(frame, activity)?) } else { (2, as_pair) };
            let (outermost, mut longer) = (&rest[used - 1], Vec::new());
            for mut stack in stacks {
                stack.iter_mut().try_for_each(|frame| self.name_function(frame))?;
                if let Some(last) = stack.last_mut() {
                    last.kind = outermost.kind;
                }
                longer.extend(readings.iter().map(|inner| [&inner[..], &stack].concat()));
                longer.truncate(self.max_readings.saturating_add(1));
            }
            (readings, callee, rest) = (longer, Some(outermost.method.clone()), &rest[used..]);
        }
        Ok(readings)
    }

    /// Empty unless kotlinc has inlined `inner` under the call at which `caller` stands.
    fn of_pair(&self, inner: &TraceFrame, caller: &TraceFrame, activity: Activity<'_>) -> Result<Stacks, RetraceError> {
        let class = self.classes.find(&caller.class)?.filter(|class| !class.is_shrunk);
        Ok(class.zip(caller.line).map_or_else(Vec::new, |(class, line)| {
            class.stacks(&caller.method, &class.lines_inlined_from(&caller.method, inner, line), activity)
        }))
    }

    /// Never empty.
    fn of_one(&mut self, frame: &TraceFrame, activity: Activity<'_>) -> Result<Stacks, RetraceError> {
        let unchanged = vec![vec![frame.clone()]];
        let Some(class) = self.classes.find(&frame.class)? else { return Ok(unchanged) };
        if class.is_shrunk {
            self.warn("the classes have been shrunk; --classes takes those that the compiler wrote");
            return Ok(unchanged);
        }
        let Some(line) = frame.line.filter(|&line| line > 0) else { return Ok(unchanged) };
        let stacks = class.stacks(&frame.method, &[line], activity);
        if class.lacks_line(&frame.method, line) {
            let (class, method) = (&frame.class, &frame.method);
            self.warn(format!("{class}.{method} has no line {line}; the classes may be of another build"));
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
