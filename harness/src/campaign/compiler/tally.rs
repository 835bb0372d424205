//! Adds up what the judge says of a program's stops: the figures, and the outcomes that a baseline keeps.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::campaign::{CheckedItem, FRAMES, Figure, Verdict};
use crate::judge::{Check, CheckOutcome, Ruling, SegmentStatus, SegmentVerdict, StopErrorKind, StopVerdict};
use crate::language::{SiteMap, VariableKind};
use crate::model::Name;
use crate::observe::CodeAddress;
use crate::stop::{LocationError, Stop, StopFrame};

pub struct Tally<'a> {
    map: &'a SiteMap,
    pub verdict: Verdict,
    /// The frames at an address count once, however often it is reached.
    counted: FxHashSet<CodeAddress>,
    /// For each variable that has been in scope, whether it has been lost every time.
    is_always_lost: FxHashMap<Name, bool>,
}

impl<'a> Tally<'a> {
    pub fn new(map: &'a SiteMap) -> Self {
        Self { map, verdict: Verdict::default(), counted: FxHashSet::default(), is_always_lost: FxHashMap::default() }
    }

    /// `addresses` are those of the physical frames that are `shown`.
    pub fn add(&mut self, probe: u32, addresses: &[CodeAddress], shown: &Stop, judged: &StopVerdict) {
        if judged.segments.is_empty() && addresses.first().is_some_and(|&address| self.counted.insert(address)) {
            self.verdict.count(Figure::Probes, 1);
            self.verdict.count(Figure::ProbesLost, 1);
        }
        for segment in &judged.segments {
            if self.counted.insert(addresses[segment.physical]) {
                self.count_segment(segment, &shown.frames[segment.frames.clone()]);
            }
        }
        if judged.suspended_values > 0 {
            self.verdict.count(Figure::ValuesSuspended, judged.suspended_values);
        }
        let innermost = judged.segments.first().map(|segment| segment.status);
        let frames = self.verdict.readings.entry(probe).or_default().entry(FRAMES.into()).or_default();
        frames.right += u32::from(innermost == Some(SegmentStatus::Fits));
        frames.unreadable += u32::from(innermost == Some(SegmentStatus::Wrong));
        for ruling in &judged.rulings {
            let item = CheckedItem {
                reading: None,
                check: ruling.check,
                subject: ruling.variable.clone().unwrap_or_default(),
            };
            self.verdict.outcomes.entry(item).or_default().extend(ruling.parts.iter().map(|&part| (probe, part)));
            match (ruling.check, &ruling.variable) {
                (Check::Value, Some(variable)) => self.count_value(probe, variable, ruling),
                (Check::Type, _) => self.verdict.count_judged([Figure::Types, Figure::TypesWrong], ruling),
                (Check::Unwinding, _) => {
                    self.verdict.count_judged([Figure::Unwindings, Figure::UnwindingsWrong], ruling)
                }
                (Check::Parameters, _) => {
                    self.verdict.count_judged([Figure::ParameterLists, Figure::ParameterListsWrong], ruling);
                }
                // Their segments count for these.
                (Check::Value | Check::Frames | Check::Scopes | Check::Columns, _) => {}
                // These are not made at a stop.
                (Check::Instructions | Check::Breakpoints | Check::DeadLines, _) => {}
            }
        }
    }

    fn count_segment(&mut self, segment: &SegmentVerdict, frames: &[StopFrame]) {
        let verdict = &mut self.verdict;
        let [all, ambiguous, lost, wrong] = match segment.physical {
            0 => [Figure::Probes, Figure::ProbesAmbiguous, Figure::ProbesLost, Figure::ProbesWrong],
            _ => [Figure::Calls, Figure::CallsAmbiguous, Figure::CallsLost, Figure::CallsWrong],
        };
        verdict.count(all, 1);
        verdict.count_inlinings(frames);
        if segment.status == SegmentStatus::Ambiguous {
            return verdict.count(ambiguous, 1);
        }
        verdict.checked += 1;
        if segment.has_error {
            verdict.count(wrong, 1);
        }
        if segment.status != SegmentStatus::Wrong {
            verdict.count(lost, segment.lacks_frames.into());
        }
        if segment.status != SegmentStatus::Wrong && segment.physical == 0 {
            verdict.count(Figure::Variables, segment.variables);
            verdict.count(Figure::VariablesLost, segment.variables_lost);
        }
    }

    fn count_value(&mut self, probe: u32, variable: &Name, ruling: &Ruling) {
        let outcome = ruling.outcome();
        if ruling.is_optional && matches!(outcome, CheckOutcome::Lost | CheckOutcome::Ambiguous) {
            return;
        }

        let figure = match outcome {
            CheckOutcome::Right => Figure::Values,
            CheckOutcome::Wrong(StopErrorKind::WrongValue) => Figure::ValuesWrong,
            CheckOutcome::Wrong(_) => Figure::ValuesUnreadable,
            CheckOutcome::Lost => Figure::ValuesLost,
            CheckOutcome::Ambiguous => Figure::ValuesAmbiguous,
            CheckOutcome::Unsupported(limit) => self.verdict.meet(limit, Figure::ValuesUnsupported),
        };
        let counts = self.verdict.readings.entry(probe).or_default().entry(variable.clone()).or_default();
        let is_tolerated = |part: &CheckOutcome| {
            *part == CheckOutcome::Wrong(StopErrorKind::BadLocation(LocationError::IllTypedShift))
        };
        if figure == Figure::ValuesWrong {
            counts.wrong += 1;
        } else if ruling.parts.contains(&CheckOutcome::Right) {
            counts.right += 1;
        } else if figure == Figure::ValuesUnreadable {
            counts.unreadable += 1;
            counts.once_tolerated += u32::from(ruling.parts.iter().any(is_tolerated));
        }
        self.verdict.count(Figure::ValuesInScope, 1);
        self.verdict.count(figure, 1);
        self.verdict.count(Figure::Values, usize::from(figure == Figure::ValuesWrong));
        if !ruling.is_optional {
            *self.is_always_lost.entry(variable.clone()).or_insert(true) &= outcome == CheckOutcome::Lost;
        }
    }

    pub fn finish(mut self) -> Verdict {
        // Programs read these, so they are there even if they are 0.
        if !self.is_always_lost.is_empty() {
            for figure in [
                Figure::ValuesWrong,
                Figure::ValuesLost,
                Figure::ValuesAmbiguous,
                Figure::ValuesUnreadable,
                Figure::ValuesUnsupported,
            ] {
                self.verdict.count(figure, 0);
            }
        }
        for callable in self.map.callables() {
            for declared in &callable.variables {
                let Some(&is_lost) = self.is_always_lost.get(&declared.name) else { continue };
                let mut count = |all, lost| {
                    self.verdict.count(all, 1);
                    self.verdict.count(lost, is_lost.into());
                };
                match declared.kind {
                    VariableKind::Parameter => count(Figure::Parameters, Figure::ParametersLost),
                    VariableKind::Local => count(Figure::Locals, Figure::LocalsLost),
                    VariableKind::BlockLocal => count(Figure::BlockLocals, Figure::BlockLocalsLost),
                }
                if callable.is_inline {
                    count(Figure::InlinedVariables, Figure::InlinedVariablesLost);
                }
            }
        }
        self.verdict
    }
}

impl Verdict {
    /// Counts the inlined calls in one physical frame's stack, and those whose line is not given.
    pub(super) fn count_inlinings(&mut self, frames: &[StopFrame]) {
        let callers = frames.iter().skip(1);
        self.count(Figure::Inlinings, callers.len());
        self.count(Figure::InliningsWithoutLine, callers.filter(|caller| caller.position.line.is_none()).count());
    }

    /// Counts the ruling if it is right or wrong.
    pub(super) fn count_judged(&mut self, [judged, wrong]: [Figure; 2], ruling: &Ruling) {
        let outcome = ruling.outcome();
        if let CheckOutcome::Right | CheckOutcome::Wrong(_) = outcome {
            self.count(judged, 1);
            self.count(wrong, usize::from(outcome != CheckOutcome::Right));
        }
    }
}
