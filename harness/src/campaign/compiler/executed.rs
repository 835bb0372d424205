//! Judges a program that has run: at each hit, the stop that is shown against the interpreter's.

use rustc_hash::{FxHashMap, FxHashSet};

use super::output::CompilerOutput;
use super::tally::Tally;
use super::truth::TrueStops;
use crate::campaign::{DebuggerEvidence, ToolFailure, Verdict};
use crate::judge::{StopError, StopErrorKind, StopVerdict, Symptom, align, judge};
use crate::language::SiteMap;
use crate::model::{Expression, Frame, FrameKind, ValueSource};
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

/// How much of each stop is judged.
#[derive(Clone, Copy)]
pub enum Depth<'a> {
    /// With a variable, the errors of any other are passed over.
    Values { watched: Option<&'a str> },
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

pub fn check(run: ProgramRun<'_>, compiled: &CompilerOutput, depth: Depth<'_>) -> Verdict {
    let pointer_bytes = compiled.machine.map(|machine| machine.address_bytes.into());
    let truths = TrueStops::new(run.map, compiled.language.platform(), pointer_bytes);
    let unwound: Vec<_> = run.trace.hits.iter().map(|hit| compiled.addresses(hit)).collect();
    let (merged, mut tally) = (merged_code(&run.execution.visits, &unwound, compiled, &truths), Tally::new(run.map));
    for (index, (visit, hit)) in run.execution.visits.iter().zip(&run.trace.hits).enumerate() {
        let (addresses, unwinding) = &unwound[index];
        let (with_values, truth, watched) = match depth {
            Depth::Values { watched } => (compiled.stop_with_values(hit), truths.with_values(visit), watched),
            Depth::Frames => (None, truths.without_values(&truths.stack_at(visit)), None),
        };
        let shown = &with_values.unwrap_or_else(|| compiled.functions.stop_without_values(addresses, *unwinding));
        let (truth, probe) = (&truth, run.map.own_number(hit.probe));
        let merged: Vec<usize> = (0..addresses.len()).filter(|&index| merged.contains(&addresses[index])).collect();
        let verdict = &truths.with_context(compiled.allowances, &merged, |context| judge(shown, truth, context));
        tally.add(probe, addresses, shown, verdict);
        for function in verdict.segments.iter().filter_map(|segment| addresses[segment.physical].function) {
            compiled.bad_call_line(function).into_iter().for_each(|failure| tally.verdict.fail(failure));
        }
        let judged = JudgedHit { index, probe, addresses, shown, truth, verdict };
        for ((_, variable), expression) in judged.wrong_by_typed_operations(compiled) {
            let counts = tally.verdict.readings.entry(probe).or_default().entry(variable.into()).or_default();
            counts.once_unreadable += 1;
            // That release kept the type of such a sum, where gdb does not.
            counts.once_tolerated += u32::from(expression.bytes.contains(&gimli::DW_OP_plus_uconst.0));
        }
        for error in
            verdict.errors.iter().filter(|error| watched.is_none_or(|name| error.symptom.variable() == Some(name)))
        {
            if tally.verdict.failure(&compiled.signature(error)).is_none() {
                tally.verdict.fail(judged.failure(error, compiled));
            }
        }
    }
    tally.finish()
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

    /// By frame and variable. Of namesakes at a pc, any one's location will do.
    fn wrong_by_typed_operations<'c>(&self, compiled: &'c CompilerOutput) -> FxHashMap<(usize, &str), &'c Expression> {
        let wrong = self.verdict.errors.iter().filter(|error| error.kind == StopErrorKind::WrongValue);
        let typed = wrong.filter_map(|error| {
            let (name, CodeAddress { function, pc, .. }) =
                (error.symptom.variable()?, self.addresses[self.physical(error)]);
            let mut namesakes =
                compiled.functions.get(function?).variables().filter(|variable| variable.name.as_str() == name);
            namesakes.find_map(|variable| match variable.value.as_ref()?.source_at(pc)? {
                ValueSource::Expression(expression) if !expression.types.is_empty() => {
                    Some(((error.frame, name), expression))
                }
                _ => None,
            })
        });
        typed.collect()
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
        let entry = holder.variables.iter().find(|entry| Some(entry.name.as_str()) == variable);
        let evidence = |function| DebuggerEvidence {
            stop: Breakpoint { skipped: self.index, frame: 1 + error.frame },
            symptom: error.symptom.clone(),
            locations: compiled.locations(function, address.pc, &error.symptom),
            holder: Some(Frame::new(holder.kind, holder_name, None, holder.position.line, None)),
            entry: entry.filter(|_| matches!(error.symptom, Symptom::Type { .. })).map(ToString::to_string),
            sessions: Vec::new(),
        };
        ToolFailure { debugger_evidence: address.function.map(evidence), ..failure }
    }
}
