//! Checks that a step into, over or out of an inlined call ends in the right frame.
//!
//! Debuggers differ in the instruction on which a step ends, and that is left to them. Two things are faults. A step over or
//! out may not end inside what it was to leave. And no step may pass a statement at which it has to end, and end in a frame
//! that none of those statements has:
//!
//! ```text
//! 0x10  line 7 of outer               a step into starts here
//! 0x14  line 2 of leaf, inlined       it has to end here. It may show `outer` still, since `leaf` has only just begun
//! 0x19  line 3 of leaf                late, but in the right frame
//! 0x1e  line 8 of outer               a fault
//! ```

use std::collections::BTreeMap;

use super::examination::{DebuggerRun, Examination, RunEnd};
use super::fault::Faults;
use super::recipe::Action;
use super::stack::StopSite;
use super::stops::SeenCall;
use super::symptom::DebuggerSymptom;
use crate::campaign::{CampaignError, Figure};
use crate::model::{Function, Pc, ScopeId, is_library_file};
use crate::tools::dap::Movement::{self, Continue, StepInto, StepOut, StepOver};
use crate::tools::dap::{DapError, Stopped};
use crate::x86::Reach;

type Walk = &'static [Movement];

/// Of each walk, in a generated and in a real program.
const STARTS: (usize, usize) = (1, 20);
/// The first starts where a call returns before an inlined one, the last inside an inlined one, and the second at either.
const OVER: Walk = &[StepOver; 8];
const INTO: Walk = &[StepInto, StepInto, StepInto, StepInto, StepInto, StepInto, StepInto, StepOut];
const OUT: Walk = &[StepOut, StepInto, StepOver, StepOut];
const MAX_IDLE_STOPS: usize = 100;

/// Where the debugger stands, by its own innermost frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Standing {
    /// How many physical frames there are.
    depth: usize,
    function: usize,
    pc: Pc,
    scope: ScopeId,
    line: u32,
}

/// How a step has ended.
#[derive(Clone, Copy)]
enum Landing {
    At(Standing),
    /// A breakpoint in another program of the batch has cut it short.
    Interrupted,
    ProgramEnded,
    /// In code that the file does not describe, or with frames that are wrong.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum StepOutcome {
    Right,
    EndsInside,
    GoesTooFar,
    Unjudged,
}

pub fn check(examination: &Examination<'_>, calls: &[SeenCall], faults: &mut Faults) -> Result<(), CampaignError> {
    let mut starts = choose_starts(examination, calls, faults.verdicts.len());
    let mut failures = 0;
    while !starts.is_empty() && failures < 3 {
        let before = starts.len();
        let ending = examination.run(faults, |run, faults| examination.walk_from_each(run, &mut starts, faults))?;
        failures += 1;
        if ending == RunEnd::Finished || starts.len() == before {
            break;
        }
    }
    Ok(())
}

/// By the return address at which each walk starts, with its program.
fn choose_starts(examination: &Examination<'_>, calls: &[SeenCall], programs: usize) -> BTreeMap<Pc, (usize, Walk)> {
    let most = if examination.language.is_some() { STARTS.0 } else { STARTS.1 };
    let innermost_calls: Vec<&SeenCall> = calls.iter().filter(|call| call.is_innermost).collect();
    let (mut starts, mut counts) = (BTreeMap::new(), vec![[0; 3]; programs]);
    for (index, call) in innermost_calls.iter().enumerate() {
        let (function, counts) = (examination.functions.get(call.function), &mut counts[call.program]);
        let next = innermost_calls[index + 1..].iter().find(|next| next.function == call.function);
        let is_before =
            next.is_some_and(|next| next.scope != call.scope && is_inside(function, next.scope, call.scope));
        let is_in_inlined = call.scope != ScopeId::ROOT;
        let fitting = [is_before, is_before || is_in_inlined, is_in_inlined];
        // The one that has had the fewest turns, and of those the one that is hardest to place.
        if let Some(walk) =
            [0, 2, 1].into_iter().filter(|&walk| fitting[walk] && counts[walk] < most).min_by_key(|&walk| counts[walk])
        {
            starts.insert(call.return_pc, (call.program, [OVER, INTO, OUT][walk]));
            counts[walk] += 1;
        }
    }
    starts
}

fn is_inside(function: &Function, inner: ScopeId, outer: ScopeId) -> bool {
    function.frames_from(inner).any(|frame| frame == outer)
}

impl Examination<'_> {
    fn walk_from_each(
        &self,
        run: &mut DebuggerRun,
        starts: &mut BTreeMap<Pc, (usize, Walk)>,
        faults: &mut Faults,
    ) -> Result<(), DapError> {
        let mut idle = 0;
        while !starts.is_empty() && idle < MAX_IDLE_STOPS {
            let Some((start, (program, walk))) = run.pcs().iter().find_map(|pc| starts.remove_entry(pc)) else {
                if idle == 0 {
                    run.break_at(starts.keys().copied())?;
                }
                idle += 1;
                if run.resume(Continue)? == Stopped::Ended {
                    break;
                }
                continue;
            };
            (idle, run.program) = (0, program);
            run.recipe = vec![Action::BreakAt(start, 0), Action::Run, Action::DeleteBreakpoints];
            // Those of the other programs end a step that runs away.
            run.break_at(starts.iter().filter(|(_, (other, _))| *other != program).map(|(pc, _)| *pc))?;
            if !self.walk(run, walk, faults)? {
                break;
            }
        }
        Ok(())
    }

    /// Says whether the program still runs.
    fn walk(&self, run: &mut DebuggerRun, walk: Walk, faults: &mut Faults) -> Result<bool, DapError> {
        let Some(mut from) = self.standing(run, faults)? else { return Ok(true) };
        for &movement in walk {
            let movement = if (movement, from.scope) == (StepOut, ScopeId::ROOT) { StepOver } else { movement };
            run.recipe.push(Action::Move(movement));
            let landing = match run.resume(movement)? {
                Stopped::Ended => Landing::ProgramEnded,
                Stopped::AfterStep => self.standing(run, faults)?.map_or(Landing::Unknown, Landing::At),
                Stopped::AtBreakpoint => Landing::Interrupted,
                Stopped::Otherwise => Landing::Unknown,
            };
            self.note(run, (from, movement, landing), faults);
            match landing {
                Landing::At(to) => from = to,
                other => return Ok(!matches!(other, Landing::ProgramEnded)),
            }
        }
        Ok(true)
    }

    fn standing(&self, run: &DebuggerRun, faults: &mut Faults) -> Result<Option<Standing>, DapError> {
        let stack = self.stack(run, StopSite { probe: None, has_wrong_frames_in_file: false }, faults)?;
        if !stack.is_right {
            return Ok(None);
        }
        let Some(&(index, _)) = stack.pairs.first() else { return Ok(None) };
        let (scope, depth) = (&stack.scopes[index], stack.machine.frames.len());
        // From there a step leads into the next program of the batch, and to its breakpoints.
        if self.is_recorder(scope.pc) {
            return Ok(None);
        }
        Ok(Some(Standing {
            depth,
            function: scope.function,
            pc: scope.pc,
            scope: scope.scope,
            line: stack.displayed[0].line,
        }))
    }

    fn note(&self, run: &DebuggerRun, (from, movement, landing): (Standing, Movement, Landing), faults: &mut Faults) {
        let (outcome, verdict) = (self.judge_step(from, movement, landing), &mut faults.verdicts[run.program]);
        verdict.count(Figure::Steps, 1);
        let (cause, how) = match outcome {
            StepOutcome::Right => return,
            StepOutcome::Unjudged => return verdict.count(Figure::StepsAmbiguous, 1),
            StepOutcome::EndsInside => ("ends-inside", "inside what it should leave"),
            StepOutcome::GoesTooFar => ("goes-too-far", "beyond each statement at which it should"),
        };
        verdict.count(Figure::StepsWrong, 1);
        let name = |standing: Standing| self.functions.get(standing.function)[standing.scope].name.clone();
        let place = |standing: Standing| format!("line {} of {} at {}", standing.line, name(standing), standing.pc);
        let end = if let Landing::At(to) = landing { format!("on {}", place(to)) } else { "nowhere near".into() };
        let kind = match movement {
            StepInto => "into",
            StepOver => "over",
            StepOut | Continue => "out",
        };
        let message = format!("a step {kind} from {} ends {end}, {how}", place(from));
        let mut fault = run.fault(DebuggerSymptom::WrongStep, &format!("{kind}.{cause}"), message, Action::Backtrace);
        (fault.failure.function, fault.failure.pc) = (Some(name(from)), Some(from.pc));
        faults.add(fault);
    }

    fn judge_step(&self, from: Standing, movement: Movement, landing: Landing) -> StepOutcome {
        let (function, index) = self.functions.indexed(from.function);
        let is_here = |to: Standing| (to.depth, to.function) == (from.depth, from.function);
        if let Landing::At(to) = landing
            && movement != StepInto
        {
            let is_in_inlined = is_here(to)
                && is_inside(function, to.scope, from.scope)
                && (movement == StepOut || to.scope != from.scope);
            if to.depth > from.depth || is_in_inlined {
                return StepOutcome::EndsInside;
            }
        }
        let Some(reach) = self.step_reach(from, movement) else { return StepOutcome::Unjudged };
        let is_right = match landing {
            // It may have returned, and gone into another call of the same function.
            Landing::At(_) if movement == StepInto && reach.may_leave => true,
            Landing::At(to) if is_here(to) => {
                to.pc == from.pc
                    || reach.pcs.contains(&to.pc)
                    || reach.barriers.iter().any(|&pc| index.innermost(pc) == Some(to.scope))
            }
            Landing::At(to) if to.depth > from.depth => reach.may_call || reach.may_leave,
            Landing::At(_) => reach.may_leave,
            // It may have been on its way rightly.
            Landing::Interrupted | Landing::ProgramEnded
                if reach.may_leave || (reach.may_call && self.language.is_none()) =>
            {
                return StepOutcome::Unjudged;
            }
            Landing::Interrupted | Landing::ProgramEnded => false,
            Landing::Unknown => return StepOutcome::Unjudged,
        };
        if is_right { StepOutcome::Right } else { StepOutcome::GoesTooFar }
    }

    /// The code up to the statements at which the step has to end.
    fn step_reach(&self, from: Standing, movement: Movement) -> Option<Reach> {
        let ((function, index), rows) = (self.functions.indexed(from.function), self.statements(from.function));
        let is_barrier = |pc: Pc| {
            let (Some(position), Some(scope)) = (function.position_at(pc), index.innermost(pc)) else { return false };
            let mut here =
                rows[rows.partition_point(|(row_pc, _)| *row_pc < pc)..].iter().take_while(|(row_pc, _)| *row_pc == pc);
            // A debugger may pass over a line that has begun already, and over the code of libraries.
            let begins_line =
                function.position_at(Pc(pc.0.wrapping_sub(1))).is_none_or(|before| before.line != position.line);
            let is_statement =
                position.line.is_some_and(|line| line != from.line) && here.any(|(_, row)| row.line == position.line);
            let is_seen = match movement {
                StepOut => scope != from.scope && is_inside(function, from.scope, scope),
                StepOver => is_inside(function, from.scope, scope),
                StepInto | Continue => true,
            };
            // The rest of the line that has made the call is no new statement.
            let mut calls = function
                .frames_from(from.scope)
                .filter(|&inlined| function[inlined].parent.map(|parent| function.frame_of(parent)) == Some(scope));
            let ends_call = calls.any(|inlined| function[inlined].call.line == position.line);
            is_statement
                && !ends_call
                && begins_line
                && is_seen
                && !position.file.as_deref().is_some_and(is_library_file)
        };
        self.code(from.function).reach(from.pc, is_barrier)
    }
}
