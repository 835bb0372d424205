//! Checks the frames of one physical frame against a true stack.
//!
//! What is shown must be the innermost part of the truth: the calls beyond it were not inlined. An error's `frame`
//! counts from the first of those frames.

use super::context::Allowances;
use super::outcome::{CheckOutcome, StopError, StopErrorKind};
use super::symptom::Symptom;
use crate::model::Name;
use crate::stack::{PathRule, Tolerance};
use crate::stop::{NoValue, Role, StopFrame, StopVariable, Value};
use crate::text::file_name;

/// A compiler may put its folder in front of a path.
const TOLERANCE: Tolerance = Tolerance { paths: PathRule::FolderAdded, ..Tolerance::NONE };

/// A stack whose frames and lines have nothing false in them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct StackMatch {
    /// Each frame's index in the truth. The outer half of a split function has none, and where code was merged
    /// the list is empty.
    pub depths: Vec<Option<usize>>,
    /// It lacks a frame, or a frame's line.
    pub lacks_frames: bool,
}

/// A frame with its index among those that are shown, and its true frame.
type Matched<'a> = (usize, &'a StopFrame, &'a StopFrame);

impl StackMatch {
    /// The frames that have a true one.
    pub fn pairs<'a>(&self, shown: &'a [StopFrame], truth: &'a [StopFrame]) -> impl Iterator<Item = Matched<'a>> {
        self.depths.iter().enumerate().filter_map(move |(index, depth)| Some((index, &shown[index], &truth[(*depth)?])))
    }
}

impl StopFrame {
    /// Those of a true frame's own variables that it must not list.
    pub(super) fn out_of_scope(&self) -> impl Iterator<Item = &StopVariable> {
        let is_outside = |variable: &&StopVariable| variable.value == Value::Absent(NoValue::OutOfScope);
        self.variables.iter().filter(is_outside).filter(|variable| variable.role != Role::Captured)
    }
}

fn wrong_stack(kind: StopErrorKind, message: String, shown: &[StopFrame]) -> StopError {
    let lines = shown.iter().filter_map(|frame| frame.position.line).collect();
    StopError::new(kind, message, 0, Symptom::Lines { lines })
}

/// Whether a path in debug information ends in the one that the source was given.
pub fn is_path_of(shown: &str, source: &str) -> bool {
    TOLERANCE.paths.matches(source, shown)
}

fn in_function_or_lambda(truth: &StopFrame) -> &'static str {
    if truth.function.is_some() { "in-function" } else { "in-lambda" }
}

impl Allowances {
    pub fn match_stack(&self, shown: &[StopFrame], truth: &[StopFrame]) -> Result<StackMatch, Box<StopError>> {
        let (mut fit, mut depth) = (StackMatch::default(), 0);
        for (index, frame) in shown.iter().enumerate() {
            // gcc may split a function, and inline the part back under a call on the function's first line.
            let is_rest_of_inner = truth[..depth].last().is_some_and(|inner| {
                self.is_frame_of(frame, &inner.function) && frame.position.line == inner.first_line
            });
            let expected = truth.get(depth).filter(|expected| self.is_frame_of(frame, &expected.function));
            match expected.map(|expected| self.position(frame, expected, depth)) {
                Some(CheckOutcome::Right) => {}
                Some(CheckOutcome::Lost) => fit.lacks_frames = true,
                _ if is_rest_of_inner && self.optimisations.splits_functions => {
                    fit.depths.push(None);
                    continue;
                }
                Some(CheckOutcome::Wrong(kind)) if self.are_functions_right(shown, truth) => {
                    let error = wrong_stack(kind, misplaced(frame, &truth[depth]), shown);
                    return Err(Box::new(StopError { detail: in_function_or_lambda(&truth[depth]), ..error }));
                }
                _ => return self.wrong_functions(shown, truth),
            }
            if let Some(foreign) = frame.variables.iter().find(|entry| self.is_foreign(entry, &truth[depth])) {
                return Err(Box::new(self.foreign_variable(&foreign.name, index, truth, depth)));
            }
            fit.depths.push(Some(depth));
            depth += 1;
        }
        Ok(fit)
    }

    /// Whether nothing is false in the frames, their columns and the variables that they list, if `truth` is the truth.
    pub fn is_flawless(&self, shown: &[StopFrame], truth: &[StopFrame]) -> bool {
        self.match_stack(shown, truth).is_ok_and(|fit| self.details(shown, truth, &fit).is_empty())
    }

    /// The false columns, and the variables listed outside their blocks, in a stack that fits.
    pub(super) fn details(&self, shown: &[StopFrame], truth: &[StopFrame], fit: &StackMatch) -> Vec<StopError> {
        // A frame without a line stands for several places, and so may those around it.
        let placed = shown.iter().take_while(|frame| frame.position.line.is_some()).count();
        let mut errors = Vec::new();
        for (index, frame, expected) in fit.pairs(shown, truth).take_while(|(index, ..)| *index < placed) {
            errors.extend(wrong_column(index, frame, expected));
            if self.widens_blocks {
                continue;
            }
            for variable in expected.out_of_scope() {
                // A block without code has no range to be right or wrong.
                if frame.entry_of(variable, expected).is_some_and(|entry| !entry.is_hoisted) {
                    let (name, line) = (&variable.name, frame.position.line.unwrap_or(0));
                    let message =
                        format!("{name} is listed in {} at line {line}, which is outside its block", expected.title());
                    let symptom = Symptom::Listed { variable: name.as_str().into() };
                    errors.push(StopError::new(StopErrorKind::VariableNotInScope, message, index, symptom));
                }
            }
        }
        errors
    }

    /// `depth` is 0 for the innermost of a physical frame, whose position the line table gives.
    pub(super) fn position(&self, shown: &StopFrame, truth: &StopFrame, depth: usize) -> CheckOutcome {
        let (expected, found) = (&truth.position, &shown.position);
        if expected.file.is_none() || expected.line.is_none() {
            return CheckOutcome::Right;
        }
        if found.file.is_none() || found.line.is_none() {
            return CheckOutcome::Lost;
        }
        let is_same_file = TOLERANCE.accepts_file(expected, found);
        let is_call_end = truth.call_end.is_some_and(|end| end.may_be_given && Some(end.line) == found.line);
        let is_same_line = TOLERANCE.accepts_line(expected, found) || is_call_end;
        CheckOutcome::Wrong(match (is_same_file, depth) {
            (true, _) if is_same_line => return CheckOutcome::Right,
            (_, 1..) if self.guesses_call_lines => return CheckOutcome::Lost,
            (true, 0) => StopErrorKind::WrongLine,
            (true, _) => StopErrorKind::WrongCallLine,
            (false, 0) => StopErrorKind::WrongFile,
            (false, _) => StopErrorKind::WrongCallFile,
        })
    }

    /// A captured variable that is out of scope may be listed, but only as captured.
    fn is_foreign(&self, entry: &StopVariable, truth: &StopFrame) -> bool {
        let allows = |variable: &StopVariable| {
            let is_distant = variable.role == Role::Captured && variable.value == Value::Absent(NoValue::OutOfScope);
            variable.name == entry.name && (!is_distant || entry.role == Role::Captured)
        };
        !entry.is_hidden && (self.naming.is_source_variable)(&entry.name) && !truth.variables.iter().any(allows)
    }

    fn foreign_variable(&self, name: &Name, frame: usize, truth: &[StopFrame], depth: usize) -> StopError {
        let is_declaration = |variable: &StopVariable| variable.name == *name && variable.role != Role::Captured;
        let owner = truth.iter().find(|frame| frame.variables.iter().any(is_declaration));
        let owner = owner.map_or_else(|| "no frame on the stack".into(), StopFrame::title);
        let message = format!("the variable {name} belongs to {owner}, but is shown in {}", truth[depth].title());
        let kind = if self.numbers_scopes { StopErrorKind::ForeignScopeNumber } else { StopErrorKind::ForeignVariable };
        let error = StopError::new(kind, message, frame, Symptom::Listed { variable: name.as_str().into() });
        StopError { detail: in_function_or_lambda(&truth[depth]), ..error }
    }

    /// Whether the names are right, once the halves of split functions are joined.
    pub fn are_functions_right(&self, shown: &[StopFrame], truth: &[StopFrame]) -> bool {
        let mut depth = 0;
        for frame in shown {
            let is_at = |depth: usize| truth.get(depth).is_some_and(|other| self.is_frame_of(frame, &other.function));
            if is_at(depth) {
                depth += 1;
            } else if !depth.checked_sub(1).is_some_and(is_at) {
                return false;
            }
        }
        true
    }

    /// The first true frame that is passed over, if all that are shown are true frames in their order.
    fn first_skipped<'t>(&self, shown: &[StopFrame], truth: &'t [StopFrame]) -> Option<&'t StopFrame> {
        let (mut rest, mut skipped) = (truth, None);
        for frame in shown {
            let depth = rest.iter().position(|expected| self.is_frame_of(frame, &expected.function))?;
            skipped = skipped.or(rest[..depth].first());
            rest = &rest[depth + 1..];
        }
        skipped
    }

    /// Says how the names that are shown fail to be those that `truth` starts with.
    fn wrong_functions(&self, shown: &[StopFrame], truth: &[StopFrame]) -> Result<StackMatch, Box<StopError>> {
        if let Some(missing) = self.first_skipped(shown, truth) {
            // An optimiser that merges code keeps the frames that the copies share, and says that it knows no line.
            if shown.iter().any(|frame| frame.position.line.is_none()) {
                return Ok(StackMatch { lacks_frames: true, ..StackMatch::default() });
            }
            let message = format!("the frame of {} is missing", missing.title());
            return Err(Box::new(wrong_stack(StopErrorKind::MissingFrame, message, shown)));
        }
        let mut unused: Vec<&StopFrame> = truth.iter().collect();
        for frame in shown {
            let Some(index) = unused.iter().position(|expected| self.is_frame_of(frame, &expected.function)) else {
                let message = format!("a frame of {} is shown that is not on the stack", frame.title());
                return Err(Box::new(wrong_stack(StopErrorKind::FalseFrame, message, shown)));
            };
            unused.remove(index);
        }
        Err(Box::new(wrong_stack(StopErrorKind::FrameOrder, "the frames are in the wrong order".into(), shown)))
    }

    /// The part of the truth that the physical function of `shown` holds; all of it, if that function is not there.
    pub fn physical_part<'t>(&self, shown: &[StopFrame], truth: &'t [StopFrame]) -> &'t [StopFrame] {
        let is_physical =
            |expected: &StopFrame| shown.last().is_some_and(|last| self.is_frame_of(last, &expected.function));
        let deep_enough = (shown.len().saturating_sub(1)..truth.len()).find(|&depth| is_physical(&truth[depth]));
        deep_enough.or_else(|| truth.iter().rposition(is_physical)).map_or(truth, |depth| &truth[..=depth])
    }
}

fn misplaced(shown: &StopFrame, truth: &StopFrame) -> String {
    let place = |frame: &StopFrame, file: &str| format!("{}:{}", Name::from(file), frame.position.line.unwrap_or(0));
    let file = file_name(shown.position.file.as_deref().unwrap_or_default());
    let true_file = truth.position.file.as_deref().unwrap_or_default();
    format!("{} stands at {}, but is said to stand at {}", truth.title(), place(truth, true_file), place(shown, file))
}

/// Any column of the call is right.
fn wrong_column(index: usize, shown: &StopFrame, truth: &StopFrame) -> Option<StopError> {
    let (line, column) = shown.position.line.zip(shown.position.column)?;
    let start = truth.position.line.zip(truth.position.column)?;
    let end = truth.call_end.map_or(start, |end| (end.line, end.column));
    if (start..=end).contains(&(line, column)) {
        return None;
    }
    let [start, end] = [start, end].map(|(line, column)| format!("{line}:{column}"));
    let message =
        format!("{} stands at a call from {start} to {end}, but is said to stand at {line}:{column}", truth.title());
    Some(StopError::new(StopErrorKind::WrongColumn, message, index, Symptom::Column { line, column }))
}
