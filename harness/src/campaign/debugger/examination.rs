//! One program file and one debugger, and a run of the first under the second.

use std::cell::{Cell, RefCell};

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::clauses::clause;
use super::fault::{DebuggerFault, Faults};
use super::recipe::{Action, RecipeWriter};
use super::symptom::DebuggerSymptom;
use crate::campaign::{CampaignError, Detail, FailureKind, Signature, ToolFailure};
use crate::language::Language;
use crate::model::{Pc, Position};
use crate::observe::{Executable, Functions};
use crate::tools::dap::{DapError, DapLaunch, DapSession, DebugAdapter, Debuggee, Movement, Stopped};
use crate::x86::MachineCode;

pub struct Examination<'a> {
    pub(super) adapter: &'a DebugAdapter,
    launch: DapLaunch,
    pub(super) executable: &'a Executable,
    pub(super) functions: &'a Functions,
    /// Only for generated programs. They have no library's types, no signals, and no early exit.
    pub(super) language: Option<&'static dyn Language>,
    /// By the function's index.
    code: RefCell<FxHashMap<usize, Rc<MachineCode>>>,
}

pub struct DebuggerRun {
    pub session: RefCell<DapSession>,
    pub debuggee: Debuggee,
    /// The program of a batch that is being looked at, and how to get where it stands.
    pub program: usize,
    pub recipe: Vec<Action>,
    /// The frame whose variables have last been asked for at this stop.
    pub asked_frame: Cell<Option<usize>>,
}

/// How a run has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RunEnd {
    Finished,
    /// In this program, or with `None` before any ran.
    Failed(Option<usize>, FailureKind),
}

impl DebuggerRun {
    pub fn resume(&self, movement: Movement) -> Result<Stopped, DapError> {
        self.asked_frame.set(None);
        self.session.borrow_mut().resume(movement)
    }

    pub fn break_at(&self, pcs: impl IntoIterator<Item = Pc>) -> Result<(), DapError> {
        self.session.borrow_mut().break_at_instructions(&self.debuggee, pcs)
    }

    /// Of all threads.
    pub fn pcs(&self) -> Vec<Pc> {
        self.debuggee.positions().iter().map(|position| self.debuggee.pc(position.pc)).collect()
    }

    /// Its recipe ends in `more`.
    pub fn fault(&self, symptom: DebuggerSymptom, cause: &str, message: String, more: Action) -> DebuggerFault {
        DebuggerFault::new(self.program, symptom, cause, message, [&self.recipe[..], &[more]].concat())
    }
}

impl<'a> Examination<'a> {
    pub fn new(
        adapter: &'a DebugAdapter,
        launch: DapLaunch,
        (executable, functions): (&'a Executable, &'a Functions),
        language: Option<&'static dyn Language>,
    ) -> Self {
        Self { adapter, launch, executable, functions, language, code: RefCell::default() }
    }

    pub(super) fn code(&self, function: usize) -> Rc<MachineCode> {
        let decode = || Rc::new(MachineCode::new(self.executable, self.functions.get(function).ranges().iter()));
        self.code.borrow_mut().entry(function).or_insert_with(decode).clone()
    }

    /// The rows at which a function's statements start, in the order of their pcs.
    pub(super) fn statements(&self, function: usize) -> &'a [(Pc, Position)] {
        self.functions.get(function).frame.as_ref().map_or(&[], |frame| &frame.statements)
    }

    /// Starts the program, and hands it to `body`. If the debugger dies, hangs or sends nonsense, that is a fault.
    pub(super) fn run(
        &self,
        faults: &mut Faults,
        body: impl FnOnce(&mut DebuggerRun, &mut Faults) -> Result<(), DapError>,
    ) -> Result<RunEnd, CampaignError> {
        let mut session = DapSession::start(self.adapter).map_err(|error| unusable(self.adapter, error))?;
        let (error, program, recipe, output) = match session.launch(&self.launch) {
            Err(error) => (error, None, vec![Action::Run], session.error_output()),
            Ok(debuggee) => {
                let mut run = DebuggerRun {
                    session: RefCell::new(session),
                    debuggee,
                    program: 0,
                    recipe: vec![Action::Run],
                    asked_frame: Cell::new(None),
                };
                let Err(error) = body(&mut run, faults) else { return Ok(RunEnd::Finished) };
                run.recipe.push(run.asked_frame.get().map_or(Action::Backtrace, Action::ListVariables));
                (error, Some(run.program), run.recipe, run.session.borrow().error_output())
            }
        };
        let (outcome, cause) = match &error {
            DapError::Died { awaited } => (FailureKind::Crash, request_in(awaited)),
            DapError::TimedOut { awaited } => (FailureKind::Timeout, request_in(awaited)),
            DapError::Refused { command, .. } => (FailureKind::Unreadable, format!("refuses-{command}")),
            DapError::Nonsense(_) => (FailureKind::Unreadable, String::new()),
            DapError::Unusable(_) | DapError::Process(_) => return Err(unusable(self.adapter, error)),
        };
        for program in program.map_or(0..faults.verdicts.len(), |index| index..index + 1) {
            let mut fault = DebuggerFault::new(
                program,
                DebuggerSymptom::Failed(outcome),
                &cause,
                format!("the debugger {error}"),
                recipe.clone(),
            );
            (fault.failure.outcome, fault.failure.output) = (outcome, output.clone());
            faults.add(fault);
        }
        Ok(RunEnd::Failed(program, outcome))
    }

    /// With the debugger's commands, which name the file `program`, and what the standard says.
    pub fn failure(&self, fault: &DebuggerFault, signature: Signature, version: &str, program: &str) -> ToolFailure {
        let Self { adapter, launch, executable, .. } = self;
        let writer = RecipeWriter { debugger: &adapter.command, version, executable, launch, program };
        let mut failure =
            ToolFailure { signature, commands: vec![writer.command(&fault.recipe)], ..fault.failure.clone() };
        failure
            .details
            .push(Detail { heading: "What the standard says".into(), text: clause(fault.symptom, &fault.cause) });
        failure
    }
}

/// The request or event that stands in backquotes.
fn request_in(awaited: &str) -> String {
    awaited.split('`').nth(1).unwrap_or_default().into()
}

pub fn unusable(adapter: &DebugAdapter, error: DapError) -> CampaignError {
    match error {
        DapError::Process(error) => error.into(),
        other => CampaignError::Other(format!("the debugger `{}` {other}", adapter.command)),
    }
}
