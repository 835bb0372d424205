//! Judges a program that has run: at each hit, the stop that is shown against the interpreter's.

use rustc_hash::{FxHashMap, FxHashSet};

use super::output::CompilerOutput;
use crate::campaign::signature::KINDS_WITH_PASS;

use super::tally::Tally;
use super::truth::TrueStops;
use crate::campaign::{DebuggerEvidence, ToolFailure, Verdict, WrongValue};
use crate::judge::{SegmentStatus, StopError, StopErrorKind, StopVerdict, Symptom, align, judge};
use crate::language::SiteMap;
use crate::model::{Frame, FrameKind, Pc, ValueSource};
use crate::observe::CodeAddress;
use crate::program::{Execution, Visit};
use crate::stop::{Stop, Unwinding};
use crate::tools::compiler::{Breakpoint, Trace};

/// A program whose trace has the interpreter's probes.
#[derive(Clone, Copy)]
pub struct ProgramRun<'a> {
    pub map: &'a SiteMap,
    pub execution: &'a Execution,
    pub trace: &'a Trace<'a>,
}

/// One call of a probe, at one hit.
#[derive(Clone, Copy)]
pub struct ProbeCall {
    /// Its last byte.
    pub pc: Pc,
    /// If not, its frames are wrong or in doubt, so its line says nothing.
    pub is_placed: bool,
}

/// How much of each stop is judged.
#[derive(Clone, Copy)]
pub enum Depth {
    Values,
    /// Of variables, only which are listed and which have a location.
    Frames,
}

/// Both stops at one hit, with what the judge says of them.
struct JudgedHit<'a> {
    /// How many hits come before it.
    index: usize,
    probe: u32,
    addresses: &'a [CodeAddress],
    shown: &'a Stop,
    truth: &'a Stop,
    verdict: &'a StopVerdict,
}

/// With the call of each hit, as far as it has a pc.
pub fn check(run: ProgramRun<'_>, compiled: &CompilerOutput, depth: Depth) -> (Verdict, Vec<ProbeCall>) {
    let mut calls = Vec::new();
    let pointer_bytes = compiled.machine.map(|machine| machine.address_bytes.into());
    let truths = TrueStops::new(run.map, compiled.language, pointer_bytes);
    let unwound: Vec<_> = run.trace.hits.iter().map(|hit| compiled.addresses(hit)).collect();
    let (merged, mut tally) = (merged_code(&run.execution.visits, &unwound, compiled, &truths), Tally::new(run.map));
    for (index, (visit, hit)) in run.execution.visits.iter().zip(&run.trace.hits).enumerate() {
        let (addresses, unwinding) = &unwound[index];
        let (with_values, truth) = match depth {
            Depth::Values => (compiled.stop_with_values(hit), truths.with_values(visit)),
            Depth::Frames => (None, truths.without_values(&truths.stack_at(visit))),
        };
        let shown = &with_values.unwrap_or_else(|| compiled.functions.stop_without_values(addresses, *unwinding));
        let (truth, probe) = (&truth, run.map.number_when_alone(hit.probe));
        let merged: Vec<usize> = (0..addresses.len()).filter(|&index| merged.contains(&addresses[index])).collect();
        let mut verdict = truths.with_context(compiled.allowances, &merged, |context| judge(shown, truth, context));
        verdict.forget(&compiled.skipped);
        let (verdict, is_placed) =
            (&verdict, verdict.segments.first().is_some_and(|segment| segment.status == SegmentStatus::Fits));
        calls.extend(addresses.first().map(|address| ProbeCall { pc: address.pc, is_placed }));
        tally.add(probe, addresses, shown, verdict);
        for function in verdict.segments.iter().filter_map(|segment| addresses[segment.physical].function) {
            if let Some(failure) = compiled.bad_call_line(function) {
                tally.verdict.fail(failure);
            }
        }
        let judged = JudgedHit { index, probe, addresses, shown, truth, verdict };
        judged.note_for_first_baselines(compiled, &mut tally.verdict);
        for error in &verdict.errors {
            judged.report(error, compiled, &mut tally.verdict);
        }
    }
    tally.verdict.wrong_stops.pointer_bytes = pointer_bytes;
    (tally.finish(), calls)
}

/// The addresses that stand for different calls at different hits. Nothing can be right for all of those.
fn merged_code(
    visits: &[Visit],
    unwound: &[(Vec<CodeAddress>, Unwinding)],
    compiled: &CompilerOutput,
    truths: &TrueStops<'_>,
) -> FxHashSet<CodeAddress> {
    let (mut seen, mut meanings, mut merged) = (FxHashSet::default(), FxHashMap::default(), FxHashSet::default());
    for (visit, (addresses, unwinding)) in visits.iter().zip(unwound) {
        let stack = truths.stack_at(visit);
        let sites: Vec<Option<usize>> = stack.iter().map(|frame| frame.site.map(|site| site.number)).collect();
        if !seen.insert((sites.clone(), addresses)) {
            continue;
        }
        let (shown, truth) =
            (compiled.functions.stop_without_values(addresses, *unwinding), truths.without_values(&stack));
        for segment in truths.with_context(compiled.allowances, &[], |context| align(&shown, &truth, context)).segments
        {
            let (address, meaning) = (addresses[segment.physical], &sites[segment.depths]);
            if meanings.entry(address).or_insert_with(|| meaning.to_vec()) != meaning {
                merged.insert(address);
            }
        }
    }
    merged
}

impl JudgedHit<'_> {
    /// The index of the physical frame that has the error.
    fn physical(&self, error: &StopError) -> usize {
        self.shown.frames[..error.frame].iter().filter(|frame| frame.kind == FrameKind::Function).count()
    }

    /// Counts the wrong values that the first release with baselines could not read: those with typed operations, and Go's in
    /// registers. Of namesakes at a pc, any one's location will do.
    fn note_for_first_baselines(&self, compiled: &CompilerOutput, verdict: &mut Verdict) {
        let had_no_registers = compiled.language.second_format().is_some();
        let mut seen = FxHashSet::default();
        for error in &self.verdict.errors {
            let CodeAddress { function, pc, .. } = self.addresses[self.physical(error)];
            let (Some(name), Some(function)) = (error.symptom.variable(), function) else { continue };
            let namesakes =
                compiled.functions.get(function).variables().filter(|variable| variable.name.as_str() == name);
            let mut sources = namesakes.filter_map(|variable| variable.value.as_ref()?.source_at(pc));
            let Some(ValueSource::Expression(expression)) =
                sources.find(|source| matches!(source, ValueSource::Expression(_)))
            else {
                continue;
            };
            let is_in_register = had_no_registers && expression.names_register();
            let is_typed = !expression.types.is_empty() && error.kind == StopErrorKind::WrongValue;
            if (is_in_register || is_typed) && seen.insert((error.frame, name)) {
                let counts = verdict.readings.entry(self.probe).or_default().entry(name.into()).or_default();
                counts.once_unreadable += 1;
                // That release kept the type of such a sum, where gdb does not. And it judged the parts that were on the stack.
                counts.once_tolerated +=
                    u32::from(is_in_register || expression.bytes.contains(&gimli::DW_OP_plus_uconst.0));
            }
        }
    }

    /// Where a pass may be blamed, each variable gets a failure of its own.
    fn report(&self, error: &StopError, compiled: &CompilerOutput, verdict: &mut Verdict) {
        let Verdict { failures, wrong_stops, .. } = verdict;
        let (signature, is_apart) = (compiled.signature(error), KINDS_WITH_PASS.contains(&error.kind));
        let is_same = |failure: &ToolFailure| {
            failure.signature == signature && (!is_apart || failure.variable() == error.symptom.variable())
        };
        let index = failures.iter().position(is_same).unwrap_or_else(|| {
            wrong_stops.shown.entry(self.index).or_insert_with(|| self.shown.clone());
            failures.push(self.failure(error, compiled));
            failures.len() - 1
        });
        if let Symptom::Value { expression, truth, shown, .. } = error.symptom.clone() {
            let function = (compiled.allowances.naming.source_name)(
                self.shown.frames[error.frame].function.as_deref().unwrap_or("lambda"),
            )
            .into();
            failures[index].add_wrong_value(WrongValue {
                probe: self.probe,
                function,
                expression,
                truth,
                shown,
                hits: 1,
            });
        }
    }

    fn failure(&self, error: &StopError, compiled: &CompilerOutput) -> ToolFailure {
        let physical = self.physical(error);
        let address = self.addresses[physical];
        let (shown, truth) = match self.verdict.segments.iter().find(|segment| segment.physical == physical) {
            Some(segment) => (&self.shown.frames[segment.frames.clone()], &self.truth.frames[segment.depths.start..]),
            None => (&[][..], &[][..]),
        };
        let mut failure = compiled.failure(error, address, shown, truth);
        if matches!(error.symptom, Symptom::Value { .. } | Symptom::NoValue { .. } | Symptom::CutShort) {
            failure.message = format!("at probe {}, {}", self.probe, failure.message);
        }
        let variable = error.symptom.variable();
        let holder = &self.shown.frames[error.frame];
        let holder_name = holder.function.as_deref().unwrap_or("lambda");
        let entry = match error.symptom {
            Symptom::Type { .. } => holder.variables.iter().find(|entry| Some(entry.name.as_str()) == variable),
            _ => None,
        };
        let evidence = |function| DebuggerEvidence {
            stop: Breakpoint { skipped: self.index, frame: 1 + error.frame },
            symptom: error.symptom.clone(),
            locations: compiled.locations(function, address.pc, &error.symptom),
            holder: Some(Frame::new(holder.kind, holder_name, None, holder.position.line, None)),
            entry: entry.map(ToString::to_string),
            line: None,
            sessions: Vec::new(),
        };
        ToolFailure { debugger_evidence: address.function.map(evidence), ..failure }
    }
}
