//! Checks that a breakpoint on an inlined function, or on a line, stops in every copy.
//!
//! Each copy gets a witness: a breakpoint on an instruction that no way through the function reaches without passing the
//! place where the other belongs.
//!
//! ```text
//! 0x10  inlined leaf, entered here     `break leaf` belongs here
//! 0x15    call probe
//! 0x1a                                 the witness: a stop here, with none in this copy before, is a fault
//! ```

use std::collections::BTreeMap;

use super::examination::{DebuggerRun, Examination};
use super::fault::Faults;
use super::recipe::Action;
use super::stack::entry_of;
use super::stops::SeenCall;
use super::symptom::DebuggerSymptom;
use crate::campaign::{CampaignError, Figure};
use crate::judge::displayed::identifier;
use crate::model::{Pc, ScopeId};
use crate::text::file_name;
use crate::tools::dap::{DapError, Movement, Stopped};

/// Of each kind, in a generated and in a real program.
const BREAKPOINTS: (usize, usize) = (2, 24);
const MAX_COPIES: usize = 8;
/// A breakpoint that stops more often is given up.
const MAX_HITS: usize = 300;
/// After so many stops, the breakpoints that are done with are taken out.
const TIDYING_INTERVAL: usize = 24;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum BreakpointPlace {
    /// As the debugger names it.
    Function(String),
    Line(String, u32),
}

struct WatchedCopy<'c> {
    call: &'c SeenCall,
    /// Where the file says that the breakpoint belongs.
    places: Vec<Pc>,
    is_decided: bool,
}

struct Planned<'c> {
    target: BreakpointPlace,
    copies: Vec<WatchedCopy<'c>>,
    hits: usize,
    /// The debugger says that it knows no such place.
    is_unverified: bool,
}

pub fn check(examination: &Examination<'_>, calls: &[SeenCall], faults: &mut Faults) -> Result<(), CampaignError> {
    for target_of in [function_target, line_target] {
        let mut planned = plan(examination, calls, target_of);
        if !planned.is_empty() {
            examination.run(faults, |run, faults| {
                Watcher { examination, run, lines: BTreeMap::new() }.watch(&mut planned, faults)
            })?;
        }
        for copy in planned.iter().flat_map(|breakpoint| &breakpoint.copies) {
            let verdict = &mut faults.verdicts[copy.call.program];
            verdict.count(if copy.is_decided { Figure::Breakpoints } else { Figure::BreakpointsAmbiguous }, 1);
        }
    }
    Ok(())
}

type Placement = Option<(BreakpointPlace, Vec<Pc>)>;

/// The name is the debugger's own, without parameters and notes. Templates and closures have none that all take.
fn function_target(examination: &Examination<'_>, call: &SeenCall) -> Placement {
    let function = examination.functions.get(call.function);
    let scope = &function[call.scope];
    if call.scope == ScopeId::ROOT {
        return None;
    }
    let word = identifier(&scope.name).filter(|word| scope.name.ends_with(word))?;
    let end = call.name.split(['(', ' ']).next()?.rfind(word)? + word.len();
    let name = call.name[..end].trim_start_matches("::");
    if name.contains(['<', '{', '$']) {
        return None;
    }
    Some((BreakpointPlace::Function(name.into()), vec![scope.ranges.first()?, entry_of(function, call.scope)?]))
}

/// A debugger may choose the first of a line's statements in each copy.
fn line_target(examination: &Examination<'_>, call: &SeenCall) -> Placement {
    let ((function, index), line) = (examination.functions.indexed(call.function), call.position.line?);
    let mut rows = examination.statements(call.function).iter();
    let (first, _) = rows.find(|(pc, position)| {
        (position.line, &position.file) == (Some(line), &call.position.file) && index.innermost(*pc) == Some(call.scope)
    })?;
    let is_usable =
        call.is_innermost && function.position_at(*first).is_some_and(|position| position.line == Some(line));
    if !is_usable {
        return None;
    }
    Some((BreakpointPlace::Line(call.path.clone()?, line), vec![*first]))
}

fn plan<'c>(
    examination: &Examination<'_>,
    calls: &'c [SeenCall],
    target_of: fn(&Examination<'_>, &SeenCall) -> Placement,
) -> Vec<Planned<'c>> {
    let mut by_program: BTreeMap<usize, BTreeMap<BreakpointPlace, Vec<WatchedCopy<'c>>>> = BTreeMap::new();
    for call in calls {
        let Some((target, places)) = target_of(examination, call) else { continue };
        let copies = by_program.entry(call.program).or_default().entry(target).or_default();
        let is_new = copies.iter().all(|copy| (copy.call.function, copy.call.scope) != (call.function, call.scope));
        if is_new && copies.len() < MAX_COPIES && places.iter().all(|&place| examination.always_precedes(call, place)) {
            copies.push(WatchedCopy { call, places, is_decided: false });
        }
    }
    let mut planned = Vec::new();
    for targets in by_program.into_values() {
        let mut chosen: Vec<_> = targets.into_iter().filter(|(_, copies)| !copies.is_empty()).collect();
        // Those with the most inlined copies.
        chosen.sort_by_key(|(_, copies)| {
            std::cmp::Reverse(copies.iter().filter(|copy| copy.call.scope != ScopeId::ROOT).count())
        });
        chosen.truncate(if examination.language.is_some() { BREAKPOINTS.0 } else { BREAKPOINTS.1 });
        planned.extend(chosen.into_iter().map(|(target, copies)| Planned {
            target,
            copies,
            hits: 0,
            is_unverified: false,
        }));
    }
    planned
}

impl Examination<'_> {
    fn always_precedes(&self, call: &SeenCall, place: Pc) -> bool {
        let mut starts = self.functions.get(call.function).ranges().iter().map(|range| range.start);
        let entry =
            starts.find(|&start| self.executable.symbol_at(start).is_some_and(|symbol| !symbol.name.contains(".cold")));
        entry.is_some_and(|entry| self.code(call.function).always_precedes(entry, place, call.return_pc))
    }

    /// Whether the breakpoint may stop anywhere in the function at `pc`.
    fn may_stop(&self, planned: &Planned<'_>, pc: Pc) -> bool {
        let (Some(index), Some(WatchedCopy { call, .. })) = (self.functions.at(pc).function, planned.copies.first())
        else {
            return false;
        };
        match &planned.target {
            BreakpointPlace::Function(_) => {
                let name = &self.functions.get(call.function)[call.scope].name;
                self.functions.get(index).scopes.iter().any(|scope| scope.name == *name)
            }
            BreakpointPlace::Line(_, line) => {
                let function = self.functions.get(index);
                let rows = function
                    .lines
                    .iter()
                    .map(|row| &row.position)
                    .chain(self.statements(index).iter().map(|(_, position)| position));
                let mut positions = rows.chain(function.scopes.iter().map(|scope| &scope.call));
                positions.any(|position| (position.line, &position.file) == (Some(*line), &call.position.file))
            }
        }
    }
}

impl Planned<'_> {
    fn is_open(&self) -> bool {
        self.hits <= MAX_HITS && self.copies.iter().any(|copy| !copy.is_decided)
    }

    fn recipe(&self, witness: Pc) -> Vec<Action> {
        let action = match &self.target {
            BreakpointPlace::Function(name) => Action::BreakIn(name.clone()),
            BreakpointPlace::Line(path, line) => Action::BreakOn(file_name(path).into(), *line),
        };
        vec![action, Action::ListBreakpoints, Action::BreakAt(witness, 0), Action::Run]
    }
}

struct Watcher<'a, 'f> {
    examination: &'a Examination<'f>,
    run: &'a mut DebuggerRun,
    /// The lines that have breakpoints, by their file.
    lines: BTreeMap<String, Vec<u32>>,
}

impl Watcher<'_, '_> {
    fn watch(&mut self, planned: &mut [Planned<'_>], faults: &mut Faults) -> Result<(), DapError> {
        let mut witnesses = Vec::new();
        for stop in 0..MAX_HITS * (planned.len() + 1) {
            let Some(first) = planned.iter().find(|breakpoint| breakpoint.is_open()) else { break };
            (self.run.program, self.run.recipe) =
                (first.copies[0].call.program, first.recipe(first.copies[0].call.return_pc));
            if stop % TIDYING_INTERVAL == 0 {
                witnesses = self.set_open(planned)?;
            }
            if self.run.resume(Movement::Continue)? == Stopped::Ended {
                break;
            }
            let pcs = self.run.pcs();
            for breakpoint in planned.iter_mut() {
                self.note(breakpoint, &pcs, &witnesses, faults);
            }
            let is_explained = |pc: &Pc| {
                witnesses.contains(pc) || planned.iter().any(|breakpoint| self.examination.may_stop(breakpoint, *pc))
            };
            let is_read = |pc: &Pc| self.examination.functions.at(*pc).function.is_some();
            if self.examination.language.is_some() && pcs.iter().any(is_read) && !pcs.iter().any(is_explained) {
                let message =
                    format!("the debugger stops at {}, in a function that has none of the breakpoints", pcs[0]);
                faults.add(self.run.fault(DebuggerSymptom::WrongStop, "", message, Action::Backtrace));
            }
        }
        Ok(())
    }

    /// Sets the breakpoints that are still needed, and no others. Gives their witnesses.
    fn set_open(&mut self, planned: &mut [Planned<'_>]) -> Result<Vec<Pc>, DapError> {
        // A debugger that allows one breakpoint at an address must give it to the other kind.
        self.run.break_at([])?;
        let (mut names, mut lines) =
            (Vec::new(), BTreeMap::from_iter(self.lines.keys().map(|path| (path.clone(), Vec::new()))));
        for breakpoint in planned.iter().filter(|breakpoint| breakpoint.is_open()) {
            match &breakpoint.target {
                BreakpointPlace::Function(name) => names.push(name.as_str()),
                BreakpointPlace::Line(path, line) => lines.entry(path.clone()).or_default().push(*line),
            }
        }
        let mut session = self.run.session.borrow_mut();
        let targets = names.iter().map(|name| BreakpointPlace::Function((*name).into()));
        let mut answers: Vec<_> = targets.zip(session.break_in_functions(&names)?).collect();
        for (path, in_file) in lines.iter().filter(|(path, in_file)| self.lines.get(*path) != Some(in_file)) {
            answers.extend(
                in_file
                    .iter()
                    .map(|line| BreakpointPlace::Line(path.clone(), *line))
                    .zip(session.break_on_lines(path, in_file)?),
            );
        }
        drop(session);
        self.lines = lines;
        for breakpoint in planned.iter_mut() {
            let Some((_, answer)) = answers.iter().find(|(target, _)| *target == breakpoint.target) else { continue };
            breakpoint.is_unverified = !answer.verified;
            // Delve refuses one that shares an address with another.
            if answer.message.as_ref().is_some_and(|message| message.contains("exists")) {
                breakpoint.hits = MAX_HITS + 1;
            }
        }
        let open = planned
            .iter()
            .filter(|breakpoint| breakpoint.is_open())
            .flat_map(|breakpoint| &breakpoint.copies)
            .filter(|copy| !copy.is_decided);
        let mut witnesses: Vec<Pc> = open.map(|copy| copy.call.return_pc).collect();
        witnesses.sort_unstable();
        witnesses.dedup();
        self.run.break_at(witnesses.iter().copied()).map(|()| witnesses)
    }

    /// Takes in a stop with threads at these pcs.
    fn note(&self, planned: &mut Planned<'_>, pcs: &[Pc], witnesses: &[Pc], faults: &mut Faults) {
        if !planned.is_open() {
            return;
        }
        planned.hits += usize::from(pcs.iter().any(|&pc| self.examination.may_stop(planned, pc)));
        for index in 0..planned.copies.len() {
            let WatchedCopy { call, places, is_decided: false } = &planned.copies[index] else { continue };
            let scope = &self.examination.functions.get(call.function)[call.scope];
            let has_stopped =
                pcs.iter().any(|pc| places.contains(pc) || (scope.ranges.contains(*pc) && !witnesses.contains(pc)));
            let is_missed = !has_stopped && pcs.contains(&call.return_pc);
            if is_missed {
                let (kind, place) = match &planned.target {
                    BreakpointPlace::Function(name) => ("function", name.clone()),
                    BreakpointPlace::Line(path, line) => ("line", format!("{}:{line}", file_name(path))),
                };
                let (first, frame) =
                    (places[places.len() - 1], if call.scope == ScopeId::ROOT { "physical" } else { "inlined" });
                let frame = if planned.is_unverified { "not-found" } else { frame };
                let message = format!(
                    "a breakpoint on {place} does not stop in the copy at {first}, though that runs on to {}",
                    call.return_pc
                );
                let mut fault = self.run.fault(
                    DebuggerSymptom::MissedBreakpoint,
                    &format!("{kind}.{frame}"),
                    message,
                    Action::Backtrace,
                );
                (fault.program, fault.recipe) = (call.program, planned.recipe(call.return_pc));
                (fault.failure.function, fault.failure.pc) = (Some(scope.name.clone()), Some(first));
                faults.verdicts[call.program].count(Figure::BreakpointsWrong, 1);
                faults.add(fault);
            }
            planned.copies[index].is_decided = has_stopped || is_missed;
        }
    }
}
