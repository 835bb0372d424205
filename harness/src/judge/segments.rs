//! Judges a stop's physical frames in turn, and says for each true frame where it is shown or why it is not.

use super::align::{Alignment, Segment, align};
use super::context::JudgeContext;
use super::frames::StackMatch;
use super::outcome::{Check, CheckOutcome, SegmentStatus, SegmentVerdict, StopError, StopErrorKind, StopVerdict};
use super::symptom::Symptom;
use crate::stop::{Coverage, NoValue, Stop, StopFrame, Unwinding, Value};

/// A true frame's index among those that are shown, or else what its absence means for all that it holds.
pub type ShownAs = Result<usize, CheckOutcome>;

struct SegmentJudge<'a, 'c> {
    shown: &'a Stop,
    truth: &'a Stop,
    context: &'a JudgeContext<'c>,
    verdict: &'a mut StopVerdict,
    /// These two are by true frame, and `None` until it has been placed.
    positions: Vec<Option<CheckOutcome>>,
    shown_as: Vec<Option<ShownAs>>,
}

pub fn judge_frames(shown: &Stop, truth: &Stop, context: &JudgeContext<'_>, verdict: &mut StopVerdict) -> Vec<ShownAs> {
    let (alignment, depth) = (align(shown, truth, context), truth.frames.len());
    let mut judge =
        SegmentJudge { shown, truth, context, verdict, positions: vec![None; depth], shown_as: vec![None; depth] };
    for segment in &alignment.segments {
        if judge.segment(segment) != SegmentStatus::Fits {
            break;
        }
    }
    let rest = judge.rest(&alignment);
    let shown_as: Vec<ShownAs> = judge.shown_as.iter().map(|placed| placed.unwrap_or(Err(rest))).collect();
    let positions = judge.positions.iter().map(|position| position.unwrap_or(rest)).collect();
    verdict.rule(Check::Frames, positions);
    rule_on_details(shown, truth, &shown_as, verdict);
    shown_as
}

impl SegmentJudge<'_, '_> {
    fn segment(&mut self, segment: &Segment) -> SegmentStatus {
        let (allowances, Segment { physical, frames, depths }) = (&self.context.allowances, segment.clone());
        let (shown, truth) = (&self.shown.frames[frames.clone()], &self.truth.frames[depths.start..]);
        let fit = allowances.match_stack(shown, truth);
        let mut errors = match &fit {
            Ok(fit) => allowances.details(shown, truth, fit),
            Err(error) => vec![StopError::clone(error)],
        };
        // A caller that false tables have led to is no news.
        let is_astray = physical > 0 && fit.is_err() && matches!(self.shown.unwinding, Unwinding::Failed(_));
        let status = match &fit {
            _ if is_astray || self.may_be_merged(segment, !errors.is_empty()) => SegmentStatus::Ambiguous,
            Err(_) => SegmentStatus::Wrong,
            // Guessed call lines get lost without anything being merged.
            Ok(fit) if fit.lacks_frames && (!allowances.guesses_call_lines || fit.depths.is_empty()) => {
                SegmentStatus::Lost
            }
            Ok(_) => SegmentStatus::Fits,
        };
        let fit = if status == SegmentStatus::Ambiguous { None } else { fit.ok() };
        if status == SegmentStatus::Ambiguous {
            errors.clear();
        } else {
            self.place(segment, status, fit.as_ref(), errors.first());
        }
        let [variables, variables_lost] = fit.as_ref().map_or([0, 0], |fit| count_variables(shown, truth, fit));
        let (lacks_frames, has_error) = (fit.is_some_and(|fit| fit.lacks_frames), !errors.is_empty());
        self.verdict
            .errors
            .extend(errors.into_iter().map(|error| StopError { frame: frames.start + error.frame, ..error }));
        let verdict =
            SegmentVerdict { physical, frames, depths, status, lacks_frames, has_error, variables, variables_lost };
        self.verdict.segments.push(verdict);
        status
    }

    fn may_be_merged(&self, Segment { physical, frames, .. }: &Segment, has_error: bool) -> bool {
        let (allowances, shown) = (&self.context.allowances, &self.shown.frames[frames.clone()]);
        if self.context.merged.contains(physical) || self.shown.frames[frames.end - 1].coverage == Coverage::Folded {
            return true;
        } else if !has_error || !allowances.optimisations.merges_code {
            return false;
        }
        // Code that never ran, or that ran elsewhere as a copy, may share the address too, and cannot say so.
        let others = (self.context.other_stacks)();
        let others = if *physical == 0 { &others.at_probes } else { &others.at_calls };
        // LLVM gives merged calls no line, and code without a line at a function's start gets the function's own. So
        // that line says nothing, if the function holds several calls that could have been merged.
        let is_at_start = |outermost: &StopFrame| {
            matches!(shown, [only] if allowances.is_frame_of(only, &outermost.function)
                && only.position.line == outermost.first_line)
        };
        others.iter().filter(|other| other.frames.last().is_some_and(is_at_start)).nth(1).is_some()
            || others.iter().any(|other| allowances.is_flawless(shown, &other.frames))
    }

    /// Notes the outcome of each true frame up to the segment's end.
    fn place(&mut self, segment: &Segment, status: SegmentStatus, fit: Option<&StackMatch>, error: Option<&StopError>) {
        let (allowances, Segment { frames, depths, .. }) = (&self.context.allowances, segment);
        let (shown, truth) = (&self.shown.frames[frames.clone()], &self.truth.frames[depths.start..]);
        // Those before it that no segment holds have left by tail calls.
        for depth in 0..depths.start {
            self.positions[depth].get_or_insert(CheckOutcome::Lost);
            if status == SegmentStatus::Fits {
                self.shown_as[depth].get_or_insert(Err(CheckOutcome::Lost));
            }
        }
        if let Some(fit) = fit {
            for (index, depth) in fit.depths.iter().enumerate().filter_map(|(index, depth)| Some((index, (*depth)?))) {
                self.positions[depths.start + depth] = Some(allowances.position(&shown[index], &truth[depth], depth));
                if status == SegmentStatus::Fits {
                    self.shown_as[depths.start + depth] = Some(Ok(frames.start + index));
                }
            }
        } else if let Some(error) = error {
            // Only the first error is told, but a baseline must know which of the other frames are right.
            let are_functions_right = allowances.are_functions_right(shown, truth) && shown.len() == depths.len();
            for (depth, position) in self.positions[depths.clone()].iter_mut().enumerate() {
                let is_holder = matches!(error.symptom, Symptom::Listed { .. }) && depth == error.frame;
                *position = Some(if are_functions_right && !is_holder {
                    allowances.position(&shown[depth], &truth[depth], depth)
                } else {
                    CheckOutcome::Wrong(error.kind)
                });
            }
        }
    }

    /// The outcome for the true frames that have not been placed.
    fn rest(&mut self, alignment: &Alignment) -> CheckOutcome {
        let (unwinding, last) = (self.shown.unwinding, self.verdict.segments.last().map(|segment| segment.status));
        let has_placed_all = alignment.is_certain && last.is_none_or(|status| status == SegmentStatus::Fits);
        let left_out = alignment.first_foreign.filter(|&frame| self.shown.frames[frame].coverage == Coverage::LeftOut);
        match (unwinding, left_out) {
            (Unwinding::Failed(_), _) => CheckOutcome::Wrong(StopErrorKind::WrongUnwind),
            (Unwinding::Unsupported(limit), _) => CheckOutcome::Unsupported(limit),
            (_, Some(frame)) if has_placed_all => {
                let symbol = self.shown.frames[frame].title();
                let message =
                    format!("the ranges of {symbol} leave out a call that it makes, so it has no frame there");
                let symptom = Symptom::Lines { lines: Vec::new() };
                self.verdict.fail(StopError {
                    detail: "range",
                    ..StopError::new(StopErrorKind::MissingFrame, message, frame, symptom)
                })
            }
            // They have left by tail calls, or have no debug information.
            _ if has_placed_all || last == Some(SegmentStatus::Lost) => CheckOutcome::Lost,
            _ => CheckOutcome::Ambiguous,
        }
    }
}

/// How many are in scope, and how many of those have no location.
fn count_variables(shown: &[StopFrame], truth: &[StopFrame], fit: &StackMatch) -> [usize; 2] {
    let [mut all, mut lost] = [0, 0];
    for (_, frame, expected) in fit.pairs(shown, truth) {
        for variable in expected.variables.iter().filter(|variable| variable.is_due()) {
            let entry = frame.entry_of(variable, expected);
            all += 1;
            lost += usize::from(entry.is_none_or(|entry| entry.value == Value::Absent(NoValue::OptimizedOut)));
        }
    }
    [all, lost]
}

/// Gives outcomes to the columns and scopes, whose errors have been found.
fn rule_on_details(shown: &Stop, truth: &Stop, shown_as: &[ShownAs], verdict: &mut StopVerdict) {
    let (mut columns, mut scopes) = (Vec::new(), Vec::new());
    for (expected, &shown_as) in truth.frames.iter().zip(shown_as) {
        let outcome = |kind: StopErrorKind, variable: Option<&str>, otherwise: CheckOutcome| {
            let index = shown_as?;
            let is_meant =
                |error: &StopError| (error.kind, error.frame, error.symptom.variable()) == (kind, index, variable);
            Ok(if verdict.errors.iter().any(is_meant) { CheckOutcome::Wrong(kind) } else { otherwise })
        };
        let outcome = |kind, variable, otherwise| outcome(kind, variable, otherwise).unwrap_or_else(|absence| absence);
        if expected.position.column.is_some() {
            let has_column = shown_as.is_ok_and(|index| shown.frames[index].position.column.is_some());
            let otherwise = if has_column { CheckOutcome::Right } else { CheckOutcome::Lost };
            columns.push(outcome(StopErrorKind::WrongColumn, None, otherwise));
        }
        for variable in expected.out_of_scope() {
            scopes.push(outcome(StopErrorKind::VariableNotInScope, Some(&variable.name), CheckOutcome::Right));
        }
    }
    verdict.rule(Check::Columns, columns);
    verdict.rule(Check::Scopes, scopes);
}
