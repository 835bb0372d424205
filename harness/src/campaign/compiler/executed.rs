//! Checks each visit of each probe against the interpreter's: the frames at each address once, the values every time.

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::align::{Alignment, Segment, align};
use super::judge::{Fault, Judge, WRONG_VALUE, describe, expected_stack, is_frame_of};
use super::listing::{Address, Listing, count_inlinings};
use super::values::{Reading, Stopped};
use crate::campaign::{FRAMES, Failure, Readings, Sighting, Tally, Verdict};
use crate::format::dwarf::evaluate::Stack;
use crate::model::{Frame, Name, Visible};
use crate::program::source::{SourceMap, TrueFrame};
use crate::program::{Execution, Pointee, Visit};
use crate::tools::compiler::{Hit, State, Stop, Symptom, Trace};

/// The visits that have the same true stack and the same physical frames.
struct Path<'a> {
    truth: Vec<TrueFrame<'a>>,
    addresses: Vec<Address>,
    alignment: Alignment,
    first_visit: usize,
}

/// What is known of one segment of a path, once all paths are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    Fits,
    /// It fits, but has no line for some frame.
    Lost,
    Ambiguous,
    Wrong,
}

struct Checker<'a> {
    judge: Judge<'a>,
    listing: &'a Listing,
    /// The stack at every call and probe that the program has.
    possible: OnceCell<Vec<Vec<TrueFrame<'a>>>>,
    /// If given, faults of other variables are passed over.
    watched: Option<&'a str>,
    verdict: Verdict,
    readings: Readings,
}

/// The trace must have the interpreter's probes.
pub fn check(
    map: &SourceMap,
    execution: &Execution,
    trace: &Trace<'_>,
    listing: &Listing,
    watched: Option<&str>,
) -> Verdict {
    let judge = Judge { map, language: listing.language, is_legacy: listing.is_legacy };
    let (mut paths, mut known, mut path_of_visit) = (Vec::new(), FxHashMap::default(), Vec::new());
    for (first_visit, (visit, hit)) in execution.visits.iter().zip(&trace.hits).enumerate() {
        let key = (visit.frames.iter().map(|frame| frame.statement).collect::<Vec<_>>(), listing.addresses(hit));
        path_of_visit.push(*known.entry(key).or_insert_with_key(|(statements, addresses)| {
            let truth: Vec<_> = statements.iter().map(|&statement| map.frame_at(statement)).collect();
            let alignment = align(judge, listing, addresses, &truth);
            paths.push(Path { truth, addresses: addresses.clone(), alignment, first_visit });
            paths.len() - 1
        }));
    }
    let mut checker = Checker {
        judge,
        listing,
        watched,
        possible: OnceCell::new(),
        verdict: Verdict::default(),
        readings: Readings::new(),
    };
    let standings = checker.check_frames(&paths);
    for (index, ((visit, hit), path)) in execution.visits.iter().zip(&trace.hits).zip(path_of_visit).enumerate() {
        checker.check_values(index, visit, hit, &paths[path], &standings[path]);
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

impl<'a> Checker<'a> {
    /// Gives the standing of each segment of each path, up to the first whose frames are in doubt.
    fn check_frames(&mut self, paths: &[Path<'a>]) -> Vec<Vec<Standing>> {
        let mut meanings: FxHashMap<Address, FxHashSet<Vec<Option<usize>>>> = FxHashMap::default();
        for path in paths {
            for Segment { address, depths, .. } in &path.alignment.segments {
                let sites = path.truth[depths.clone()].iter().map(|frame| frame.site.map(|site| site.number));
                meanings.entry(*address).or_default().insert(sites.collect());
            }
        }
        let mut settled: FxHashMap<Address, Standing> = FxHashMap::default();
        let of_path = |path: &Path<'a>| {
            if let Some(&address) = path.addresses.first().filter(|_| path.alignment.segments.is_empty())
                && settled.insert(address, Standing::Lost).is_none()
            {
                ["probes", "probes-lost"].into_iter().for_each(|figure| self.verdict.count(figure, 1));
            }
            let mut standings = Vec::new();
            for segment in &path.alignment.segments {
                let is_shared = segment.address.is_folded || meanings[&segment.address].len() > 1;
                let standing =
                    *settled.entry(segment.address).or_insert_with(|| self.check_segment(path, segment, is_shared));
                standings.push(standing);
                if standing != Standing::Fits {
                    break;
                }
            }
            standings
        };
        paths.iter().map(of_path).collect()
    }

    fn check_segment(&mut self, path: &Path<'a>, segment: &Segment, is_shared: bool) -> Standing {
        let (found, truth, is_probe) = (&segment.found, &path.truth[segment.depths.start..], segment.physical == 0);
        let [all, ambiguous, lost, wrong] = match is_probe {
            true => ["probes", "probes-ambiguous", "probes-lost", "probes-wrong"],
            false => ["calls", "calls-ambiguous", "calls-lost", "calls-wrong"],
        };
        self.verdict.count(all, 1);
        count_inlinings(&mut self.verdict, found);
        let bad_call_line = segment.address.function.and_then(|function| self.listing.bad_call_line(function));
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
        if is_shared || (!faults.is_empty() && self.listing.may_merge_code() && fits_another()) {
            self.verdict.count(ambiguous, 1);
            return Standing::Ambiguous;
        }
        self.verdict.checked += 1;
        if !faults.is_empty() {
            self.verdict.count(wrong, 1);
        }
        for (fault, frame, symptom) in faults {
            self.fail(path, segment, fault, Stop { skipped: path.first_visit, frame }, symptom);
        }
        let Ok(fit) = &segment.fit else { return Standing::Wrong };
        self.verdict.count(lost, fit.lacks_frames.into());
        if is_probe {
            self.verdict.count("variables", fit.variables_in_scope);
            self.verdict.count("variables-lost", fit.variables_lost);
        }
        // The legacy names lose call lines without merging anything.
        if fit.lacks_frames && (!self.listing.is_legacy || fit.depths.is_empty()) {
            Standing::Lost
        } else {
            Standing::Fits
        }
    }

    /// `stop`'s frame is an index into the segment's.
    fn fail(&mut self, path: &Path<'a>, segment: &Segment, fault: Fault, stop: Stop, symptom: Symptom) {
        let (listing, Address { function, pc, .. }) = (self.listing, segment.address);
        let Some(function) = function.filter(|_| self.verdict.failure(&listing.signature(&fault)).is_none()) else {
            return;
        };
        if self.watched.is_some_and(|watched| symptom.variable() != Some(watched)) {
            return;
        }
        let locations = listing.locations(function, pc, &symptom);
        let stop = Stop { frame: 1 + segment.frames_inside + stop.frame, ..stop };
        let expected = expected_stack(self.judge.map, &segment.found, &path.truth[segment.depths.start..]);
        let sighting = Some(Sighting { stop, symptom, locations, sessions: Vec::new() });
        self.verdict.fail(Failure { sighting, ..listing.failure(fault, function, pc, expected) });
    }

    fn check_values(&mut self, index: usize, visit: &Visit, hit: &Hit<'_>, path: &Path<'a>, standings: &[Standing]) {
        let (map, listing, segments) = (self.judge.map, self.listing, &path.alignment.segments);
        let probe = map.own_number(hit.site);
        let frames = match standings.first() {
            Some(Standing::Fits) => Reading::Right,
            Some(Standing::Lost) | None => Reading::Lost,
            Some(Standing::Ambiguous | Standing::Wrong) => Reading::Ambiguous,
        };
        self.note(probe, &FRAMES.into(), &frames);

        // For each true frame, the segment and the frame that show it, or else what that means for its variables.
        let is_settled =
            standings.len() == segments.len() && standings.iter().all(|&standing| standing == Standing::Fits);
        let rest = match hit.state {
            State::Unknown => Reading::Unreadable,
            _ if (is_settled && path.alignment.is_rest_lost) || standings.last() == Some(&Standing::Lost) => {
                Reading::Lost
            }
            _ => Reading::Ambiguous,
        };
        let mut shown_as = vec![Err(rest); visit.frames.len()];
        let mut placed = 0;
        for (segment, _) in segments.iter().zip(standings).filter(|(_, standing)| **standing == Standing::Fits) {
            shown_as[placed.min(segment.depths.start)..segment.depths.start].fill(Err(Reading::Lost));
            for (frame, depth) in segment.fit.iter().flat_map(|fit| fit.depths.iter().enumerate()) {
                depth.iter().for_each(|depth| shown_as[segment.depths.start + depth] = Ok((segment, frame)));
            }
            placed = segment.depths.end;
        }
        let listed = |depth: usize, name: &Name| -> Option<(usize, &Visible)> {
            let &(segment, frame) = shown_as[depth].as_ref().ok()?;
            Some((segment.physical, segment.found[frame].variables.iter().find(|shown| shown.name == *name)?))
        };
        let depth_of = |level: usize| visit.frames.len() - 1 - level;
        let find =
            |target: Pointee| listed(depth_of(target.variable.level), map.printed_name(target.variable.declaration)?);

        let symbol_address = |name: &str| listing.executable.as_ref()?.function_named(name);
        let native = listing
            .executable
            .as_ref()
            .and_then(|executable| Some((executable, executable.snapshot(hit, &visit.globals.memory)?)));
        let stopped = match (native, &hit.state) {
            (Some((executable, snapshot)), _) => {
                let functions =
                    path.addresses.iter().map(|address| address.function.map(|function| listing.function(function)));
                let frames = executable.frames(&snapshot).into_iter().zip(functions).collect();
                Stopped::Native(Stack { snapshot, frames, symbol_address: &symbol_address })
            }
            (None, State::Jvm(frames)) => Stopped::Jvm(frames),
            _ => Stopped::Unknown,
        };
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
                    let (holder, value) = (describe(path.truth[depth].callable), truth.value());
                    let message = format!("at probe {probe}, {part} in {holder} is {value}, but is shown as {shown}");
                    let symptom = Symptom::Value {
                        expression: part,
                        truth: value.to_string(),
                        shown: shown.to_string(),
                        is_signed: truth.ty.is_signed,
                    };
                    self.fail(
                        path,
                        segment,
                        Fault::plain(WRONG_VALUE, message),
                        Stop { skipped: index, frame },
                        symptom,
                    );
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
        let tally: &mut Tally = self.readings.entry(probe).or_default().entry(name.clone()).or_default();
        tally.all += 1;
        match reading {
            Reading::Right => tally.right += 1,
            Reading::Wrong { .. } => tally.wrong += 1,
            Reading::Lost => tally.lost += 1,
            Reading::Ambiguous | Reading::Unreadable => {}
        }
    }
}
