//! The stack at a stop, as the file gives it and as the debugger displays it.

use dapts::StackFrame;

use super::examination::{DebuggerRun, Examination};
use super::fault::Faults;
use super::recipe::Action;
use super::state::LiveState;
use super::symptom::DebuggerSymptom;
use crate::campaign::Figure;
use crate::judge::displayed::{DisplayedFrame, FileFrame, FrameDifference, FrameFault, FrameMatch, match_frames};
use crate::model::{Frame, FrameKind, Function, ListedVariable, Pc, Position, ScopeId};
use crate::observe::MachineStack;
use crate::stop::Address;
use crate::text::file_name;
use crate::tools::dap::DapError;
use crate::tools::process::printable;

/// Deeper frames are not judged.
const MAX_PHYSICAL_FRAMES: usize = 32;
const MAX_FRAMES: usize = 100;

/// One frame of the file's.
pub struct ScopeAt<'f> {
    /// The index of its physical frame, and of the function there.
    pub physical: usize,
    pub function: usize,
    pub pc: Pc,
    pub scope: ScopeId,
    pub frame: Frame,
    pub variables: Vec<ListedVariable<'f>>,
}

pub struct StoppedStack<'r, 'f> {
    pub state: LiveState<'r>,
    pub machine: MachineStack,
    /// Without the probe.
    pub scopes: Vec<ScopeAt<'f>>,
    pub displayed: Vec<StackFrame>,
    /// The indices of a scope and of a displayed frame that are one.
    pub pairs: Vec<(usize, usize)>,
    pub is_right: bool,
}

/// Where the stop is.
#[derive(Clone, Copy)]
pub struct StopSite {
    /// That of the probe, if the program stands on its first instruction.
    pub probe: Option<Pc>,
    pub has_wrong_frames_in_file: bool,
}

impl<'f> Examination<'f> {
    /// Judges the frames.
    pub(super) fn stack<'r>(
        &self,
        run: &'r DebuggerRun,
        site: StopSite,
        faults: &mut Faults,
    ) -> Result<StoppedStack<'r, 'f>, DapError> {
        let displayed = run.session.borrow_mut().stack(2 * MAX_FRAMES)?;
        let state = LiveState::new(run, self.executable.machine, displayed[0].id)?;
        let state = if site.probe.is_some() { state.into_caller() } else { state };
        let machine = self.executable.unwind_at_most(MAX_PHYSICAL_FRAMES, &state, &|_| false);
        state.check()?;
        let scopes = self.scopes(&machine);
        let probe = site.probe.map(|pc| {
            let (function, symbol, positions) = ("probe".into(), None, Vec::new());
            FileFrame { function, symbol, is_inlined: false, pc: Some(pc), positions, may_be_hidden: false }
        });
        let first = usize::from(probe.is_some());
        let file: Vec<FileFrame> = probe.into_iter().chain(self.file_frames(&scopes, first == 0)).collect();
        let shown: Vec<DisplayedFrame> = displayed.iter().map(|frame| self.displayed_frame(run, frame)).collect();
        let FrameMatch { pairs, difference } = match_frames(&file, &shown);
        let verdict = &mut faults.verdicts[run.program];
        verdict.count(Figure::Stops, 1);
        let is_in_innermost = |difference: FrameDifference| first == 0 && scopes[difference.frame].physical == 0;
        if difference.is_some_and(is_in_innermost) && self.has_other_reading(&scopes[0], &shown) {
            verdict.count(Figure::StopsAmbiguous, 1);
            return Ok(StoppedStack { state, machine, scopes, displayed, pairs: Vec::new(), is_right: false });
        } else if !scopes.is_empty() && !site.has_wrong_frames_in_file {
            verdict.checked += 1;
            verdict.count(Figure::Frames, file.len());
            if let Some(difference) = difference {
                verdict.count(Figure::FramesWrong, 1);
                report(
                    run,
                    difference,
                    (&file, &shown, &pairs),
                    &scopes[difference.frame.saturating_sub(first)],
                    faults,
                );
            }
        }
        // In a physical frame with a fault, any pair may be a wrong one.
        let doubtful = difference
            .and_then(|difference| scopes.get(difference.frame.saturating_sub(first)))
            .map_or(usize::MAX, |scope| scope.physical);
        let pairs = pairs.into_iter().filter_map(|(scope, frame)| Some((scope.checked_sub(first)?, frame)));
        let pairs = pairs.filter(|(scope, _)| scopes[*scope].physical < doubtful).collect();
        Ok(StoppedStack { state, machine, scopes, displayed, pairs, is_right: difference.is_none() })
    }

    /// Several statements may start at one pc, and all but the last have no code. gcc gives their inlined calls empty ranges,
    /// or ends them there. gdb counts the code up to the next statement to those, so any inlined call of the function will do.
    fn has_other_reading(&self, innermost: &ScopeAt<'_>, shown: &[DisplayedFrame]) -> bool {
        let function = self.functions.get(innermost.function);
        let rows = self.last_statements(innermost.function, innermost.pc);
        let Some((last, position)) = rows.last() else { return false };
        let is_near = |pc: Pc| (*last..=innermost.pc).contains(&pc);
        let touches = |scope: ScopeId| {
            entry_of(function, scope).is_some_and(is_near)
                || function[scope].ranges.iter().any(|range| is_near(range.end))
        };
        let has_statement_without_code =
            function.position_at(*last).is_none_or(|row| row.line != position.line) || rows.len() > 1;
        let frames = || function.scope_ids().filter(|&scope| function[scope].is_frame());
        let is_displayed = |scope: ScopeId| {
            let mut around = function.frames_from(scope).enumerate();
            around.all(|(index, around_scope)| {
                shown.get(index).is_some_and(|frame| frame.has_name(&function[around_scope].name))
            })
        };
        (has_statement_without_code || frames().skip(1).any(touches))
            && frames().nth(1).is_some()
            && frames().any(is_displayed)
    }

    /// The statements that start at the last pc, up to this one, at which any does.
    fn last_statements(&self, function: usize, pc: Pc) -> &'f [(Pc, Position)] {
        let rows = self.statements(function);
        let before = &rows[..rows.partition_point(|(row, _)| *row <= pc)];
        before.chunk_by(|one, next| one.0 == next.0).next_back().unwrap_or_default()
    }

    /// Whether it lies in the function that runs the generated programs.
    pub(super) fn is_recorder(&self, pc: Pc) -> bool {
        let symbol = self.executable.symbol_at(pc).map(|symbol| symbol.name.as_str());
        self.language.is_some_and(|language| symbol == Some(language.outermost_symbol()))
    }

    /// As far as the program's own code goes, and no further than a debugger must.
    fn scopes(&self, machine: &MachineStack) -> Vec<ScopeAt<'f>> {
        let mut scopes = Vec::new();
        for (physical, pc) in machine.frames.iter().map(|frame| frame.pc).enumerate() {
            let address = self.functions.at(pc);
            let is_recorder = physical > 0 && self.is_recorder(pc);
            if address.is_folded || is_recorder {
                break;
            }
            let Some(index) = address.function else { break };
            let (function, tables) = self.functions.indexed(index);
            let mut ids = tables.innermost(pc).into_iter().flat_map(|innermost| function.frames_from(innermost));
            tables.for_each_frame(function, pc, |frame, variables| {
                let (scope, variables) = (ids.next().unwrap_or(ScopeId::ROOT), variables.to_vec());
                scopes.push(ScopeAt { physical, function: index, pc, scope, frame, variables });
            });
            if ["main", "main.main"].contains(&function.name().as_str()) || scopes.len() >= MAX_FRAMES {
                break;
            }
        }
        scopes.truncate(MAX_FRAMES);
        scopes
    }

    /// `is_innermost` says that the first physical frame is no caller.
    fn file_frames(&self, scopes: &[ScopeAt<'_>], is_innermost: bool) -> Vec<FileFrame> {
        let mut frames = Vec::new();
        for (index, ScopeAt { physical, function, pc, scope, frame, .. }) in scopes.iter().enumerate() {
            let (is_first, is_caller) =
                (index == 0 || scopes[index - 1].physical != *physical, *physical > 0 || !is_innermost);
            let mut positions = vec![frame.position.clone()];
            if is_first {
                positions
                    .extend(self.last_statements(*function, *pc).iter().rev().map(|(_, position)| position.clone()));
            }
            let is_inlined = frame.kind != FrameKind::Function;
            frames.push(FileFrame {
                function: frame.function.clone(),
                symbol: if is_inlined {
                    None
                } else {
                    self.executable.symbol_at(*pc).map(|symbol| symbol.name.clone())
                },
                is_inlined,
                pc: is_first.then_some(Pc(pc.0 + u64::from(is_caller))),
                positions,
                may_be_hidden: is_inlined && !is_caller && starts_at(self.functions.get(*function), *scope, *pc),
            });
        }
        frames
    }

    fn displayed_frame(&self, run: &DebuggerRun, frame: &StackFrame) -> DisplayedFrame {
        let digits = frame.instruction_pointer_reference.as_deref().map(|text| text.trim_start_matches("0x"));
        let pc = digits
            .and_then(|digits| u64::from_str_radix(digits, 16).ok())
            .map(|address| run.debuggee.pc(Address(address)));
        let makes_tail_calls = |pc: Pc| {
            let function = self.functions.at(pc).function.and_then(|index| self.functions.get(index).frame.as_deref());
            // Of a function that has not been read, nothing is known.
            function.is_none_or(|frame| frame.calls.iter().any(|call| call.is_tail_call)) && self.executable.is_code(pc)
        };
        DisplayedFrame {
            name: frame.name.clone(),
            path: frame.source.as_ref().and_then(|source| source.path.clone().or_else(|| source.name.clone())),
            line: frame.line,
            pc,
            may_be_rebuilt: pc.is_some_and(|pc| makes_tail_calls(pc) || makes_tail_calls(Pc(pc.0.wrapping_sub(1)))),
        }
    }
}

/// Where an inlined call is entered.
pub fn entry_of(function: &Function, scope: ScopeId) -> Option<Pc> {
    function.frame.as_ref()?.entries.iter().find(|(index, _)| *index == scope.index()).map(|(_, pc)| *pc)
}

fn starts_at(function: &Function, scope: ScopeId, pc: Pc) -> bool {
    entry_of(function, scope) == Some(pc) || function[scope].ranges.iter().any(|range| range.start == pc)
}

fn report(
    run: &DebuggerRun,
    FrameDifference { fault, frame }: FrameDifference,
    (file, shown, pairs): (&[FileFrame], &[DisplayedFrame], &[(usize, usize)]),
    scope: &ScopeAt<'_>,
    faults: &mut Faults,
) {
    let kind = if file[frame].is_inlined { "inlined" } else { "physical" };
    let is_innermost = file[..frame].iter().all(|inner| inner.may_be_hidden);
    let cause = match frame.checked_sub(1).map(|inner| file[inner].is_inlined) {
        // A debugger that loses the way loses whatever comes next.
        Some(true) if fault == FrameFault::MissingFrame => "around-inlined".into(),
        _ => format!("{kind}-{}", if is_innermost { "innermost" } else { "caller" }),
    };
    let what = match fault {
        FrameFault::MissingFrame => "is missing",
        FrameFault::ExtraFrame => "has a frame before it that the file does not give",
        FrameFault::WrongFunction => "has another name",
        FrameFault::WrongPc => "has another pc",
        FrameFault::WrongFile => "has another file",
        FrameFault::WrongLine => "has another line",
    };
    let message = format!("the {kind} frame of {} {what}", file[frame].function);
    let mut found = run.fault(DebuggerSymptom::Frame(fault), &cause, message, Action::Backtrace);
    let plain = |name: &str, file: Option<&str>, line| {
        Frame::new(FrameKind::Function, &printable(name), file.map(file_name), line, None)
    };
    let of_file = |file_frame: &FileFrame| {
        let Position { file, line, .. } = file_frame.positions.first().cloned().unwrap_or_default();
        Frame {
            kind: if file_frame.is_inlined { FrameKind::Inline } else { FrameKind::Function },
            ..plain(&file_frame.function, file.as_deref(), line)
        }
    };
    found.failure.expected = file.iter().map(of_file).collect();
    // The protocol does not say which frames are inlined.
    let of_debugger = |(index, displayed): (usize, &DisplayedFrame)| {
        let frame = plain(&displayed.name, displayed.path.as_deref(), Some(displayed.line).filter(|&line| line > 0));
        let same =
            pairs.iter().find(|(_, paired)| *paired == index).map(|(in_file, _)| &found.failure.expected[*in_file]);
        same.map_or(frame.clone(), |same| Frame { kind: same.kind, function: same.function.clone(), ..frame })
    };
    found.failure.found = shown.iter().take(file.len() + 1).enumerate().map(of_debugger).collect();
    (found.failure.function, found.failure.pc) = (Some(scope.frame.function.clone()), Some(scope.pc));
    faults.add(found);
}
