//! Leads a program from stop to stop, and has its frames and variables judged at each.

use rustc_hash::{FxHashMap, FxHashSet};

use super::examination::{DebuggerRun, Examination, RunEnd};
use super::fault::Faults;
use super::recipe::Action;
use super::stack::StopSite;
use super::variables::FrameInspection;
use crate::campaign::compiler::for_debugger::KnownRun;
use crate::campaign::{CampaignError, FailureKind, Figure};
use crate::model::{Pc, Position, ScopeId};
use crate::observe::little_endian;
use crate::stop::Address;
use crate::tools::dap::{DapError, Movement, Stopped};

/// So often is a frame at one pc asked for its variables.
const ASKINGS: usize = 2;
/// So many of a real program's coming stops have a breakpoint. Each costs a debugger time at every stop.
const WINDOW: usize = 16;
/// Stops for signals and the like, in a row.
const MAX_IDLE_STOPS: usize = 1000;

pub enum StopPlan<'a> {
    /// At each call of the probe with this pc, in the programs of a batch. A hit whose calls are not known is taken as it comes.
    Probes(Pc, &'a [KnownRun]),
    /// At the first arrival at each of these, which the program has once reached in this order.
    Instructions(&'a [Pc]),
}

/// A frame that the debugger has displayed rightly while it stood at a call.
pub struct SeenCall {
    pub program: usize,
    pub function: usize,
    pub scope: ScopeId,
    pub return_pc: Pc,
    /// The call is the frame's own, and not that of one inlined in it.
    pub is_own: bool,
    pub position: Position,
    /// As the debugger has them.
    pub name: String,
    pub path: Option<String>,
}

struct Visitor<'a, 'f> {
    examination: &'a Examination<'f>,
    asks_values: bool,
    askings: FxHashMap<(Pc, ScopeId), usize>,
    calls: Vec<SeenCall>,
}

impl StopPlan<'_> {
    pub(super) fn programs(&self) -> usize {
        if let Self::Probes(_, runs) = self { runs.len() } else { 1 }
    }
}

/// Where the debugger fails in one program of a batch, a new run takes up the next.
pub fn visit(
    examination: &Examination<'_>,
    plan: &StopPlan<'_>,
    asks_values: bool,
    faults: &mut Faults,
) -> Result<Vec<SeenCall>, CampaignError> {
    let mut visitor = Visitor { examination, asks_values, askings: FxHashMap::default(), calls: Vec::new() };
    let (mut first, mut timeouts) = (0, 0);
    while first < plan.programs() && timeouts < 2 {
        let ending = examination.run(faults, |run, faults| match *plan {
            StopPlan::Probes(probe, runs) => visitor.at_probes(run, probe, (runs, first), faults),
            StopPlan::Instructions(pcs) => visitor.at_instructions(run, pcs, faults),
        })?;
        match ending {
            RunEnd::Failed(Some(program), kind) if program >= first => {
                (first, timeouts) = (program + 1, timeouts + usize::from(kind == FailureKind::Timeout));
            }
            _ => break,
        }
    }
    Ok(visitor.calls)
}

/// The last byte of the call that has led to the probe, if a thread stands at that.
fn call_of_probe(run: &DebuggerRun, probe: Pc) -> Option<Pc> {
    use std::os::unix::fs::FileExt;
    let position = run.debuggee.positions().into_iter().find(|own| own.pc == run.debuggee.address(probe))?;
    let mut word = [0; 8];
    run.debuggee.memory.read_exact_at(&mut word, position.stack_pointer.0).ok()?;
    Some(run.debuggee.pc(Address((little_endian(&word) as u64).wrapping_sub(1))))
}

impl Visitor<'_, '_> {
    fn at_probes(
        &mut self,
        run: &mut DebuggerRun,
        probe: Pc,
        (runs, first): (&[KnownRun], usize),
        faults: &mut Faults,
    ) -> Result<(), DapError> {
        run.break_at([probe])?;
        let (mut passed, mut last_call, mut seen) = (0, None, FxHashSet::default());
        for (program, known) in runs.iter().enumerate() {
            for (number, calls) in &known.hits {
                (run.program, run.recipe) = (program, vec![Action::BreakAt(probe, passed), Action::Run]);
                let Some(call) = self.next_probe(run, probe, (last_call, calls.first().copied()), faults)? else {
                    // The other programs' stops could no longer be told apart.
                    return Ok(());
                };
                (passed, last_call) = (passed + 1, Some(call));
                // A stack is worth a second look, since values differ, and no third.
                let is_new = calls.is_empty() || (0..ASKINGS).any(|time| seen.insert((calls, time)));
                if program >= first && is_new {
                    let is_wrong = |name: &str| known.wrong_in_file.contains(&(*number, name.into()));
                    self.inspect(
                        run,
                        StopSite { probe: Some(probe), has_wrong_frames_in_file: is_wrong("") },
                        &is_wrong,
                        faults,
                    )?;
                }
            }
        }
        let stopped = run.resume(Movement::Continue)?;
        if stopped != Stopped::Ended && !self.examination.executable.machine.is_for_go() {
            let message = "the debugger stops once more after the program's last call of probe".into();
            faults.add(run.fault("wrong-stop", "", message, Action::Move(Movement::Continue)));
        }
        Ok(())
    }

    /// Gives the call at which the program stands, unless the debugger has stopped elsewhere.
    fn next_probe(
        &self,
        run: &DebuggerRun,
        probe: Pc,
        (last, expected): (Option<Pc>, Option<Pc>),
        faults: &mut Faults,
    ) -> Result<Option<Pc>, DapError> {
        let mut message = String::new();
        for _ in 0..MAX_IDLE_STOPS {
            let stopped = run.resume(Movement::Continue)?;
            message = match call_of_probe(run, probe) {
                Some(call) if expected.is_none_or(|expected| expected == call) && stopped != Stopped::Ended => {
                    return Ok(Some(call));
                }
                // A function of Go starts again after its goroutine has given way to another.
                call @ Some(_) if call == last && self.examination.executable.machine.is_for_go() => continue,
                _ if stopped == Stopped::Ended => "the program ends before it has stopped at each call of probe".into(),
                Some(call) => format!("the debugger stops in the call of probe at {call}, which is not the next"),
                None => "the debugger reports a stop, and the program is not at the breakpoint".into(),
            };
            break;
        }
        faults.add(run.fault("wrong-stop", "", message, Action::Backtrace));
        Ok(None)
    }

    fn at_instructions(&mut self, run: &mut DebuggerRun, pcs: &[Pc], faults: &mut Faults) -> Result<(), DapError> {
        faults.verdicts[0].count(Figure::StopsPlanned, pcs.len());
        let (mut next, mut idle) = (0, 0);
        while next < pcs.len() && idle < MAX_IDLE_STOPS {
            let window = &pcs[next..pcs.len().min(next + WINDOW)];
            run.recipe = vec![Action::BreakAt(window[0], 0), Action::Run];
            run.break_at(window.iter().copied())?;
            let (stopped, standing) = (run.resume(Movement::Continue)?, run.pcs());
            match window.iter().position(|pc| standing.contains(pc)) {
                _ if stopped == Stopped::Ended => break,
                Some(index) => {
                    (next, idle, run.recipe) =
                        (next + index + 1, 0, vec![Action::BreakAt(window[index], 0), Action::Run]);
                    self.inspect(run, StopSite { probe: None, has_wrong_frames_in_file: false }, &|_| false, faults)?;
                }
                None if stopped == Stopped::AtBreakpoint && standing.len() == 1 => {
                    let message = "the debugger reports a breakpoint, and the program is at none".into();
                    faults.add(run.fault("wrong-stop", "", message, Action::Backtrace));
                    idle += 1;
                }
                None => idle += 1,
            }
        }
        Ok(())
    }

    fn inspect(
        &mut self,
        run: &DebuggerRun,
        site: StopSite,
        is_wrong_in_file: &dyn Fn(&str) -> bool,
        faults: &mut Faults,
    ) -> Result<(), DapError> {
        let examination = self.examination;
        let stack = &examination.stack(run, site, faults)?;
        for &(index, frame) in stack.pairs.iter().filter(|_| !site.has_wrong_frames_in_file) {
            let (scope, displayed) = (&stack.scopes[index], &stack.displayed[frame]);
            let askings = self.askings.entry((scope.pc, scope.scope)).or_default();
            *askings += 1;
            if *askings == 1 && stack.is_right && (scope.physical > 0 || site.probe.is_some()) {
                self.calls.push(SeenCall {
                    program: run.program,
                    function: scope.function,
                    scope: scope.scope,
                    return_pc: Pc(scope.pc.0 + 1),
                    is_own: index == 0 || stack.scopes[index - 1].physical != scope.physical,
                    position: scope.frame.position.clone(),
                    name: displayed.name.clone(),
                    path: displayed.source.as_ref().and_then(|source| source.path.clone()),
                });
            }
            if *askings <= ASKINGS && self.asks_values {
                FrameInspection { examination, run, stack, scope, frame, is_wrong_in_file }.judge(faults)?;
            }
        }
        Ok(())
    }
}
