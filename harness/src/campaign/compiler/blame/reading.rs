//! Holds a program's LLVM module, as it is after some pass, to the truth.
//!
//! The stop that the real build shows is taken as it is, but each variable gets the value that the module's records give
//! it. The judge of real builds then says whether the same part is wrong.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use crate::campaign::ToolFailure;
use crate::campaign::compiler::truth::TrueStops;
use crate::judge::{Allowances, StopErrorKind, Symptom, judge};
use crate::llvm::{DebugRecord, Interpreter, IrError, IrModule, IrVariable, Span, UNDEFINED, plain, without_names};
use crate::observe::{PieceSource, little_endian, truncated, value_in};
use crate::program::Execution;
use crate::stop::{NoValue, Stop, StopVariable};

/// One wrong variable, or part of one, at one hit.
#[derive(Clone, Copy)]
pub struct Watch<'a> {
    hit: usize,
    /// Among those that are shown.
    frame: usize,
    pub variable: &'a str,
    expression: &'a str,
    pub is_bad_location: bool,
    is_hidden: bool,
    /// The judge's words for the real build.
    message: &'a str,
    /// The real build's list, and the entry of it that holds.
    pub locations: &'a [String],
    pub location: &'a str,
}

/// What one module says of a watched variable.
#[derive(Clone, Debug, Default)]
pub struct StageReading {
    /// The judge's words, if it is false.
    pub error: Option<String>,
    /// The real build shows the same number. Of memory that is never written, that cannot be asked.
    pub is_like_build: bool,
    /// The symbol of the function that holds it, with its `@`.
    pub function: String,
    pub listing: Vec<String>,
    /// The same lines, with no marks or labels.
    pub plain_lines: Vec<String>,
    /// Its records that have run, oldest first.
    pub runs: Vec<SeenRun>,
    /// Those that hold. In a false reading, only the one that is to blame.
    pub holding: Vec<Holding>,
    /// The expressions of all its records, whether they have run or not.
    pub expressions: Vec<Vec<String>>,
}

/// The record that a real build goes by, in place of the one that holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ShownRecord {
    /// It has run, and no longer holds.
    Earlier,
    /// It has not run yet.
    Later,
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SeenRun {
    pub line: String,
    pub words: Vec<String>,
    pub fragment: Option<Range<u64>>,
    pub time: usize,
    /// What it gives, unless that is nothing or lies in memory.
    pub number: Option<u128>,
}

#[derive(Clone, Debug)]
pub struct Holding {
    pub run: usize,
    pub bits: Range<u64>,
    pub is_in_memory: bool,
}

impl StageReading {
    /// Whether the lines that bear on the variable are the same, but for their numbers.
    pub fn has_lines_of(&self, other: &Self) -> bool {
        let [lines, others] = [self, other].map(|reading| reading.plain_lines.iter().map(|line| without_names(line)));
        lines.eq(others)
    }
}

impl<'a> Watch<'a> {
    /// `None` for a fault of no value, and for an array's length, which is another variable's value.
    pub fn of(failure: &'a ToolFailure) -> Option<Self> {
        let evidence = failure.debugger_evidence.as_ref()?;
        let (Symptom::Value { expression, .. } | Symptom::NoValue { expression, .. }) = &evidence.symptom else {
            return None;
        };
        let watch = Self {
            hit: evidence.stop.skipped,
            frame: evidence.stop.frame.checked_sub(1)?,
            variable: evidence.symptom.variable()?,
            expression,
            message: &failure.message,
            locations: &evidence.locations,
            location: failure.location().unwrap_or_default(),
            is_hidden: matches!(evidence.symptom, Symptom::Value { is_hidden: true, .. }),
            is_bad_location: matches!(evidence.symptom, Symptom::NoValue { .. }),
        };
        if expression.starts_with("sizeof(") { None } else { Some(watch) }
    }
}

pub struct StageJudge<'a> {
    pub truths: TrueStops<'a>,
    pub execution: &'a Execution,
    pub allowances: Allowances,
    /// By hit.
    pub shown: &'a BTreeMap<usize, Stop>,
}

/// A module that stands at a hit, with the two stops.
struct StoppedModule<'a, 'j, 'm, 't> {
    judge: &'a StageJudge<'j>,
    interpreter: &'a Interpreter<'m, 't>,
    shown: Stop,
    truth: Stop,
    watch: Watch<'a>,
}

impl StageJudge<'_> {
    pub fn read(&self, text: &str, watch: Watch<'_>) -> Result<StageReading, IrError> {
        self.at_hit(text, watch, |module| module.read())
    }

    /// Which of a true module's records gives the number that the real build shows.
    pub fn origin(&self, text: &str, watch: Watch<'_>) -> ShownRecord {
        self.at_hit(text, watch, |module| Ok(module.origin())).unwrap_or(ShownRecord::Unknown)
    }

    fn at_hit<T>(
        &self,
        text: &str,
        watch: Watch<'_>,
        look: impl FnOnce(StoppedModule<'_, '_, '_, '_>) -> Result<T, IrError>,
    ) -> Result<T, IrError> {
        let module = IrModule::new(text);
        let mut interpreter = Interpreter::new(&module)?;
        // The back end makes some ill-typed expressions sound, and they then give the number that they were meant to.
        interpreter.mends_types = !watch.is_bad_location;
        interpreter.run_to(watch.hit)?;
        let (Some(shown), Some(visit)) = (self.shown.get(&watch.hit), self.execution.visits.get(watch.hit)) else {
            return Err(IrError::Misbehaves("has no such hit"));
        };
        let (shown, truth) = (shown.clone(), self.truths.with_values(visit));
        look(StoppedModule { judge: self, interpreter: &interpreter, shown, truth, watch })
    }
}

impl<'a, 'm, 't> StoppedModule<'a, '_, 'm, 't> {
    /// Gives every variable its value. Returns those of the watched name, each with its index in its frame.
    fn show_all(&mut self) -> Vec<(usize, IrVariable<'a, 'm, 't>)> {
        let mut watched = Vec::new();
        for frame in 0..self.shown.frames.len() {
            for index in 0..self.shown.frames[frame].variables.len() {
                let variable = self.variable(frame, index);
                self.show(frame, index, variable.iter().flat_map(|variable| &variable.spans));
                if frame == self.watch.frame
                    && self.shown.frames[frame].variables[index].name.as_str() == self.watch.variable
                {
                    watched.extend(variable.map(|variable| (index, variable)));
                }
            }
        }
        // A namesake that is not the watched one comes last.
        watched.sort_by_key(|(index, _)| {
            self.shown.frames[self.watch.frame].variables[*index].is_hidden != self.watch.is_hidden
        });
        watched
    }

    fn origin(mut self) -> ShownRecord {
        let Some((index, variable)) = self.show_all().into_iter().next() else { return ShownRecord::Unknown };
        let mut is_shown = |span: &Span| {
            self.show(self.watch.frame, index, [span]);
            self.error().is_some_and(|error| self.watch.message.ends_with(&error))
        };
        if variable.spans_of_runs().iter().rev().any(&mut is_shown) {
            ShownRecord::Earlier
        } else if variable.spans_of_records().iter().any(is_shown) {
            ShownRecord::Later
        } else {
            ShownRecord::Unknown
        }
    }

    fn read(mut self) -> Result<StageReading, IrError> {
        let watched = self.show_all();
        let mut spans = watched.iter().flat_map(|(_, variable)| &variable.spans);
        if spans.any(|span| matches!(span.source, Err(NoValue::Unsupported(_)))) {
            return Err(IrError::Unknown("an operation of the variable's expression".into()));
        }
        let Some((_, first)) = watched.first() else { return Ok(StageReading::default()) };
        let Some(error) = self.error() else { return Ok(describe(first, &first.spans)) };
        // The record to blame is the one that is false by itself.
        for (index, _) in &watched {
            self.show(self.watch.frame, *index, []);
        }
        for (index, variable) in &watched {
            let mut runs: Vec<usize> = variable.spans.iter().map(|span| span.run).collect();
            runs.dedup();
            for run in runs {
                let spans_of_run = || variable.spans.iter().filter(move |span| span.run == run);
                self.show(self.watch.frame, *index, spans_of_run());
                if self.error().is_some() {
                    return Ok(self.false_reading(error, describe(variable, spans_of_run())));
                }
            }
        }
        Ok(self.false_reading(error, describe(first, &first.spans)))
    }

    fn false_reading(&self, error: String, reading: StageReading) -> StageReading {
        let is_undefined = |held: &Holding| {
            held.is_in_memory || reading.runs[held.run].number.is_some_and(|number| number as u8 == UNDEFINED)
        };
        let is_like_build = self.watch.message.ends_with(&error)
            || self.watch.is_bad_location
            || reading.holding.iter().any(is_undefined);
        StageReading { error: Some(error), is_like_build, ..reading }
    }

    fn variable(&self, frame: usize, index: usize) -> Option<IrVariable<'a, 'm, 't>> {
        let (inner, holder) = (&self.shown.frames[..frame], &self.shown.frames[frame]);
        let namesakes = inner.iter().filter(|other| other.function == holder.function).count();
        self.interpreter.variable(holder.function.as_deref()?, namesakes, &holder.variables[index])
    }

    /// Gives a variable the value that these spans make.
    fn show<'s>(&mut self, frame: usize, index: usize, spans: impl IntoIterator<Item = &'s Span>) {
        let entry: &mut StopVariable = &mut Arc::make_mut(&mut self.shown.frames[frame].variables)[index];
        // One field's bad location must not hide another's wrong value, since the back end may yet drop it.
        let spans = spans.into_iter().filter(|span| self.watch.is_bad_location || span.source.is_ok());
        let pieces = Span::pieces(spans);
        entry.address = match pieces.as_deref() {
            Ok([first, ..]) if let PieceSource::Memory(address) = first.source => Some(address),
            _ => None,
        };
        let ty = entry.ty.as_deref().ok_or(NoValue::OptimizedOut);
        entry.value = pieces.and_then(|pieces| Ok(value_in(self.interpreter.memory(), ty?, &pieces))).into();
    }

    fn error(&self) -> Option<String> {
        let Self { judge: StageJudge { truths, allowances, .. }, watch, .. } = self;
        let verdict = truths.with_context(*allowances, &[], |context| judge(&self.shown, &self.truth, context));
        let found = verdict.errors.into_iter().find(|error| {
            let is_same = match (&error.symptom, error.kind) {
                (Symptom::Value { expression, is_hidden, .. }, StopErrorKind::WrongValue) => {
                    !watch.is_bad_location
                        && (&**expression, *is_hidden) == (watch.expression, watch.is_hidden)
                        && error.detail.is_empty()
                }
                (symptom, StopErrorKind::BadLocation(_)) => {
                    watch.is_bad_location && symptom.variable() == Some(watch.variable)
                }
                _ => false,
            };
            is_same && error.frame == watch.frame
        });
        found.map(|error| error.message)
    }
}

fn describe<'s>(variable: &IrVariable<'_, '_, '_>, holding: impl IntoIterator<Item = &'s Span>) -> StageReading {
    let words_of = |record: &DebugRecord<'_>| record.words().into_iter().map(String::from).collect();
    let seen = variable.runs.iter().map(|run| {
        let fragment = run.record.fragment();
        let width = fragment.as_ref().map_or(variable.bits, |bits| bits.end - bits.start).clamp(1, 128) as u32;
        let number = match variable.source_of(run) {
            Ok(PieceSource::Bytes(bytes)) => Some(truncated(little_endian(&bytes), width)),
            Ok(PieceSource::Number(bits)) => Some(truncated(bits, width)),
            _ => None,
        };
        SeenRun { line: run.record.text.into(), words: words_of(&run.record), fragment, time: run.time, number }
    });
    let holding = holding.into_iter().map(|span| Holding {
        run: span.run,
        bits: span.bits.clone(),
        is_in_memory: matches!(span.source, Ok(PieceSource::Memory(_))),
    });
    let lines = variable.lines();
    StageReading {
        error: None,
        is_like_build: false,
        function: variable.function().name.into(),
        listing: variable.listing(&lines),
        plain_lines: lines.iter().map(|(_, line)| plain(line).into()).collect(),
        runs: seen.collect(),
        holding: holding.collect(),
        expressions: lines
            .iter()
            .filter_map(|(_, line)| DebugRecord::parse(line))
            .map(|record| words_of(&record))
            .collect(),
    }
}
