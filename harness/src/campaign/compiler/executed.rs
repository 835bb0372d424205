//! Checks each visit of each probe against the interpreter's: the frames at each address once, the values every time.

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::align::{Alignment, Segment, align};
use super::judge::{StackError, StackJudge, WRONG_VALUE, describe, expected_stack, is_frame_of};
use super::output::{Address, CompilerOutput, count_inlinings};
use super::values::{Reading, StoppedProgram};
use crate::campaign::{DebuggerEvidence, FRAMES, ReadingCounts, Readings, ToolFailure, Verdict};
use crate::format::dwarf::evaluate::Stack;
use crate::language::{SiteMap, TrueFrame};
use crate::model::{Frame, Name, Pc, Visible};
use crate::program::{Execution, Int, Pointee, Visit};
use crate::tools::compiler::{Breakpoint, Hit, MachineState, Symptom, Trace};

/// The visits that have the same true stack and the same physical frames.
struct VisitGroup<'a> {
    truth: Vec<TrueFrame<'a>>,
    addresses: Vec<Address>,
    alignment: Alignment,
    first_visit: usize,
}

/// What is known of one segment of a path, once all paths are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum SegmentStatus {
    Fits,
    /// It fits, but has no line for some frame.
    Lost,
    Ambiguous,
    Wrong,
}

struct VisitChecker<'a> {
    judge: StackJudge<'a>,
    compiled: &'a CompilerOutput,
    /// The stack at every call and probe that the program has.
    possible: OnceCell<Vec<Vec<TrueFrame<'a>>>>,
    /// If given, faults of other variables are passed over.
    watched: Option<&'a str>,
    verdict: Verdict,
    readings: Readings,
}

/// The trace must have the interpreter's probes.
pub fn check(
    map: &SiteMap,
    execution: &Execution,
    trace: &Trace<'_>,
    compiled: &CompilerOutput,
    watched: Option<&str>,
) -> Verdict {
    let judge = StackJudge { map, language: compiled.language, is_legacy: compiled.is_legacy };
    let (mut paths, mut known, mut path_of_visit) = (Vec::new(), FxHashMap::default(), Vec::new());
    for (first_visit, (visit, hit)) in execution.visits.iter().zip(&trace.hits).enumerate() {
        let key = (visit.frames.iter().map(|frame| frame.statement).collect::<Vec<_>>(), compiled.addresses(hit));
        path_of_visit.push(*known.entry(key).or_insert_with_key(|(statements, addresses)| {
            let truth: Vec<_> = statements.iter().map(|&statement| map.frame_at(statement)).collect();
            let alignment = align(judge, compiled, addresses, &truth);
            paths.push(VisitGroup { truth, addresses: addresses.clone(), alignment, first_visit });
            paths.len() - 1
        }));
    }
    let mut checker = VisitChecker {
        judge,
        compiled,
        watched,
        possible: OnceCell::new(),
        verdict: Verdict::default(),
        readings: Readings::new(),
    };
    let statuses = checker.check_frames(&paths);
    for (index, ((visit, hit), path)) in execution.visits.iter().zip(&trace.hits).zip(path_of_visit).enumerate() {
        checker.check_slots(index, hit, &paths[path]);
        checker.check_values(index, visit, hit, &paths[path], &statuses[path]);
    }
    Verdict { readings: Some(checker.readings), ..checker.verdict }
}

/// LLVM gives merged calls no line, and code without a line at a function's start gets the function's own. So that
/// line says nothing, if the function holds several calls that could have been merged.
fn may_be_merged_at_start<'s, 'a: 's>(found: &[Frame], stacks: impl Iterator<Item = &'s Vec<TrueFrame<'a>>>) -> bool {
    let [only] = found else { return false };
    let is_at_start =
        |frame: &TrueFrame<'_>| is_frame_of(only, frame.callable) && only.position.line == Some(frame.callable.line);
    // Every callable is the outermost of some stacks, and those list each of its calls once.
    stacks.filter(|stack| stack.last().is_some_and(is_at_start)).nth(1).is_some()
}

/// For each true frame, the segment and the frame in it that show it, or else what its absence means for its variables.
fn where_shown<'p>(
    hit: &Hit<'_>,
    path: &'p VisitGroup<'_>,
    statuses: &[SegmentStatus],
) -> Vec<Result<(&'p Segment, usize), Reading>> {
    let segments = &path.alignment.segments;
    let is_settled = statuses.len() == segments.len() && statuses.iter().all(|&status| status == SegmentStatus::Fits);
    let rest = match hit.state {
        MachineState::Unknown => Reading::Unreadable,
        _ if (is_settled && path.alignment.is_rest_lost) || statuses.last() == Some(&SegmentStatus::Lost) => {
            Reading::Lost
        }
        _ => Reading::Ambiguous,
    };
    let mut shown_as = vec![Err(rest); path.truth.len()];
    let mut placed = 0;
    for (segment, _) in segments.iter().zip(statuses).filter(|(_, status)| **status == SegmentStatus::Fits) {
        shown_as[placed.min(segment.depths.start)..segment.depths.start].fill(Err(Reading::Lost));
        for (frame, depth) in segment.fit.iter().flat_map(|fit| fit.depths.iter().enumerate()) {
            depth.iter().for_each(|depth| shown_as[segment.depths.start + depth] = Ok((segment, frame)));
        }
        placed = segment.depths.end;
    }
    shown_as
}

/// `expression` is a variable of `frame`, or a part of one.
fn wrong_value(
    probe: u32,
    frame: &TrueFrame<'_>,
    expression: String,
    truth: Int,
    shown: i128,
) -> (StackError, Symptom) {
    let (holder, value) = (describe(frame.callable), truth.value());
    let message = format!("at probe {probe}, {expression} in {holder} is {value}, but is shown as {shown}");
    let (is_signed, truth, shown) = (truth.ty.is_signed, value.to_string(), shown.to_string());
    (StackError::plain(WRONG_VALUE, message), Symptom::Value { expression, truth, shown, is_signed })
}

/// The program as a debugger finds it at this hit.
fn stopped_at<'s>(
    compiled: &'s CompilerOutput,
    visit: &Visit,
    hit: &'s Hit<'_>,
    path: &VisitGroup<'_>,
    symbol_address: &'s dyn Fn(&str) -> Option<Pc>,
) -> StoppedProgram<'s> {
    let native = compiled
        .executable
        .as_ref()
        .and_then(|executable| Some((executable, executable.snapshot(hit, &visit.globals.memory)?)));
    match (native, &hit.state) {
        (Some((executable, snapshot)), _) => {
            let functions =
                path.addresses.iter().map(|address| address.function.map(|function| compiled.function(function)));
            let frames = executable.frames(&snapshot).into_iter().zip(functions).collect();
            StoppedProgram::Native(Stack { snapshot, frames, symbol_address })
        }
        (None, MachineState::Jvm(frames)) => StoppedProgram::Jvm(frames),
        _ => StoppedProgram::Unknown,
    }
}

impl<'a> VisitChecker<'a> {
    /// Gives the status of each segment of each path, up to the first whose frames are in doubt.
    fn check_frames(&mut self, paths: &[VisitGroup<'a>]) -> Vec<Vec<SegmentStatus>> {
        let mut meanings: FxHashMap<Address, FxHashSet<Vec<Option<usize>>>> = FxHashMap::default();
        for path in paths {
            for Segment { address, depths, .. } in &path.alignment.segments {
                let sites = path.truth[depths.clone()].iter().map(|frame| frame.site.map(|site| site.number));
                meanings.entry(*address).or_default().insert(sites.collect());
            }
        }
        let mut settled: FxHashMap<Address, SegmentStatus> = FxHashMap::default();
        let of_path = |path: &VisitGroup<'a>| {
            if let Some(&address) = path.addresses.first().filter(|_| path.alignment.segments.is_empty())
                && settled.insert(address, SegmentStatus::Lost).is_none()
            {
                ["probes", "probes-lost"].into_iter().for_each(|figure| self.verdict.count(figure, 1));
            }
            let mut statuses = Vec::new();
            for segment in &path.alignment.segments {
                let is_shared = segment.address.is_folded || meanings[&segment.address].len() > 1;
                let status =
                    *settled.entry(segment.address).or_insert_with(|| self.check_segment(path, segment, is_shared));
                statuses.push(status);
                if status != SegmentStatus::Fits {
                    break;
                }
            }
            statuses
        };
        paths.iter().map(of_path).collect()
    }

    fn check_segment(&mut self, path: &VisitGroup<'a>, segment: &Segment, is_shared: bool) -> SegmentStatus {
        let (found, truth, is_probe) = (&segment.found, &path.truth[segment.depths.start..], segment.physical == 0);
        let [all, ambiguous, lost, wrong] = match is_probe {
            true => ["probes", "probes-ambiguous", "probes-lost", "probes-wrong"],
            false => ["calls", "calls-ambiguous", "calls-lost", "calls-wrong"],
        };
        self.verdict.count(all, 1);
        count_inlinings(&mut self.verdict, found);
        let bad_call_line = segment.address.function.and_then(|function| self.compiled.bad_call_line(function));
        bad_call_line.into_iter().for_each(|failure| self.verdict.fail(failure));
        let faults = match &segment.fit {
            Ok(fit) => self
                .judge
                .details(found, truth, fit)
                .into_iter()
                .map(|detail| (detail.fault, detail.frame, detail.symptom))
                .collect(),
            Err(fault) => vec![(
                fault.clone(),
                0,
                Symptom::Lines { lines: found.iter().filter_map(|frame| frame.position.line).collect() },
            )],
        };
        // Code that never ran, or that ran elsewhere as a copy, may share the address too, and cannot say so.
        let fits_another = || {
            let possible = self.possible.get_or_init(|| self.judge.map.everything().at_sites().collect());
            let is_same_kind =
                |other: &&Vec<TrueFrame<'_>>| other[0].site.and_then(|site| site.probe()).is_some() == is_probe;
            let mut others = possible.iter().filter(is_same_kind);
            may_be_merged_at_start(found, others.clone()) || others.any(|other| self.judge.is_flawless(found, other))
        };
        if is_shared || (!faults.is_empty() && self.judge.language.optimisations().merges_code && fits_another()) {
            self.verdict.count(ambiguous, 1);
            return SegmentStatus::Ambiguous;
        }
        self.verdict.checked += 1;
        if !faults.is_empty() {
            self.verdict.count(wrong, 1);
        }
        for (fault, frame, symptom) in faults {
            self.fail(path, segment, fault, Breakpoint { skipped: path.first_visit, frame }, symptom);
        }
        let Ok(fit) = &segment.fit else { return SegmentStatus::Wrong };
        self.verdict.count(lost, fit.lacks_frames.into());
        if is_probe {
            self.verdict.count("variables", fit.variables_in_scope);
            self.verdict.count("variables-lost", fit.variables_lost);
        }
        // The legacy names lose call lines without merging anything.
        if fit.lacks_frames && (!self.compiled.is_legacy || fit.depths.is_empty()) {
            SegmentStatus::Lost
        } else {
            SegmentStatus::Fits
        }
    }

    /// `stop`'s frame is an index into the segment's.
    fn fail(
        &mut self,
        path: &VisitGroup<'a>,
        segment: &Segment,
        fault: StackError,
        stop: Breakpoint,
        symptom: Symptom,
    ) {
        let (compiled, Address { function, pc, .. }) = (self.compiled, segment.address);
        let Some(function) = function.filter(|_| self.verdict.failure(&compiled.signature(&fault)).is_none()) else {
            return;
        };
        if self.watched.is_some_and(|watched| symptom.variable() != Some(watched)) {
            return;
        }
        let locations = compiled.locations(function, pc, &symptom);
        let stop = Breakpoint { frame: 1 + segment.frames_inside + stop.frame, ..stop };
        let expected = expected_stack(self.judge.map, &segment.found, &path.truth[segment.depths.start..]);
        let debugger_evidence = Some(DebuggerEvidence { stop, symptom, locations, sessions: Vec::new() });
        self.verdict.fail(ToolFailure { debugger_evidence, ..compiled.failure(fault, function, pc, expected) });
    }

    /// A debugger then shows none of the frame's variables, and says that its debug information is inconsistent.
    fn check_slots(&mut self, index: usize, hit: &Hit<'_>, path: &VisitGroup<'a>) {
        let MachineState::Jvm(frames) = &hit.state else { return };
        for segment in &path.alignment.segments {
            let Some(variable) = frames.get(segment.physical).and_then(|frame| frame.without_value.first()) else {
                continue;
            };
            let message = format!("{variable} is listed, but the JVM says that its slot holds no such value");
            let (stop, symptom) =
                (Breakpoint { skipped: index, frame: 0 }, Symptom::Listed { variable: (*variable).into() });
            self.fail(path, segment, StackError::plain("variable-without-value", message), stop, symptom);
        }
    }

    fn check_values(
        &mut self,
        index: usize,
        visit: &Visit,
        hit: &Hit<'_>,
        path: &VisitGroup<'a>,
        statuses: &[SegmentStatus],
    ) {
        let (map, compiled) = (self.judge.map, self.compiled);
        let probe = map.own_number(hit.probe);
        let frames = match statuses.first() {
            Some(SegmentStatus::Fits) => Reading::Right,
            Some(SegmentStatus::Lost) | None => Reading::Lost,
            Some(SegmentStatus::Ambiguous | SegmentStatus::Wrong) => Reading::Ambiguous,
        };
        self.note(probe, &FRAMES.into(), &frames);

        let shown_as = where_shown(hit, path, statuses);
        let listed = |depth: usize, name: &Name| -> Option<(usize, &Visible)> {
            let &(segment, frame) = shown_as[depth].as_ref().ok()?;
            Some((segment.physical, segment.found[frame].variables.iter().find(|shown| shown.name == *name)?))
        };
        let depth_of = |level: usize| visit.frames.len() - 1 - level;
        let find =
            |target: Pointee| listed(depth_of(target.variable.level), map.printed_name(target.variable.declaration)?);

        let symbol_address = |name: &str| compiled.executable.as_ref()?.function_named(name);
        let stopped = stopped_at(compiled, visit, hit, path, &symbol_address);
        for (depth, running) in visit.frames.iter().enumerate() {
            for (variable, truth) in &running.variables {
                let Some(name) = map.printed_name(variable.declaration) else { continue };
                let (is_own, entry) = (depth_of(variable.level) == depth, listed(depth, name));
                let reading = match entry {
                    Some((physical, shown)) if is_own || !shown.inherited => {
                        stopped.read(physical, shown, Pointee { variable: *variable, field: None }, truth, &find)
                    }
                    _ => shown_as[depth].clone().err().unwrap_or(Reading::Lost),
                };
                // A lambda need not show what it captures, but what it shows must be true.
                if !is_own && !matches!(reading, Reading::Right | Reading::Wrong { .. }) {
                    continue;
                }
                self.count(&reading);
                self.note(probe, name, &reading);
                if let (Reading::Wrong { part, truth, shown }, &Ok((segment, frame))) = (reading, &shown_as[depth]) {
                    let (error, symptom) = wrong_value(probe, &path.truth[depth], part, truth, shown);
                    self.fail(path, segment, error, Breakpoint { skipped: index, frame }, symptom);
                }
            }
        }
    }

    fn count(&mut self, reading: &Reading) {
        let is_wrong = matches!(reading, Reading::Wrong { .. });
        for (figure, holds) in [
            ("values-in-scope", true),
            ("values", is_wrong || *reading == Reading::Right),
            ("values-wrong", is_wrong),
            ("values-lost", *reading == Reading::Lost),
            ("values-ambiguous", *reading == Reading::Ambiguous),
            ("values-unreadable", *reading == Reading::Unreadable),
        ] {
            self.verdict.count(figure, holds.into());
        }
    }

    fn note(&mut self, probe: u32, name: &Name, reading: &Reading) {
        let tally: &mut ReadingCounts = self.readings.entry(probe).or_default().entry(name.clone()).or_default();
        tally.all += 1;
        match reading {
            Reading::Right => tally.right += 1,
            Reading::Wrong { .. } => tally.wrong += 1,
            Reading::Lost => tally.lost += 1,
            Reading::Ambiguous | Reading::Unreadable => {}
        }
    }
}
