//! One run of a program under a debugger.

use std::path::PathBuf;

use dapts::{
    Breakpoint, Capabilities, Scope, ScopesResponse, SetBreakpointsResponse, StackFrame, StackTraceResponse,
    StoppedEvent, StoppedEventReason,
};
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::json;

use super::adapter::{Connection, DebugAdapter};
use super::debuggee::Debuggee;
use super::error::DapError;
use crate::judge::displayed::DisplayedValue;
use crate::model::Pc;
use crate::tools::process::{CommandLine, path_text};

const NO_INPUT: &str = "/dev/null";

/// What to run. The paths are absolute.
#[derive(Clone, Debug)]
pub struct DapLaunch {
    pub program: PathBuf,
    pub entry: Pc,
    pub arguments: Vec<String>,
    pub stdin: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Movement {
    Continue,
    StepInto,
    StepOver,
    StepOut,
}

/// Why the debugger says that the program stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stopped {
    AfterStep,
    AtBreakpoint,
    /// A signal, or a reason of the debugger's own.
    Otherwise,
    Ended,
}

/// `dapts` would refuse the whole of one in which an array has a length beyond 32 bits.
#[derive(Deserialize)]
struct VariablesResponse {
    variables: Vec<DisplayedValue>,
}

pub struct DapSession {
    connection: Connection,
    thread: u64,
}

impl DapSession {
    /// A debugger that does not answer the first request is [`DapError::Unusable`]: its command is likely wrong.
    pub fn start(adapter: &DebugAdapter) -> Result<Self, DapError> {
        let mut connection = Connection::start(adapter)?;
        let arguments = json!({
            "clientID": "scopesmith", "adapterID": "scopesmith", "pathFormat": "path",
            "linesStartAt1": true, "columnsStartAt1": true, "supportsVariableType": true,
        });
        match connection.request::<Capabilities>("initialize", arguments) {
            Ok(offer) if offer.supports_instruction_breakpoints == Some(true) => Ok(Self { connection, thread: 1 }),
            Ok(_) => Err(DapError::Unusable("has no breakpoints on instructions, and scopesmith needs those".into())),
            Err(error @ DapError::Process(_)) => Err(error),
            Err(error) => {
                let last = connection.error_output().lines().last().map(|line| format!(" ({line})"));
                Err(DapError::Unusable(format!(
                    "{error}{}. The command must start it in the Debug Adapter Protocol, as `gdb -i dap`, `lldb-dap` and \
                     `dlv dap` do",
                    last.unwrap_or_default()
                )))
            }
        }
    }

    /// Leaves the program stopped at its start.
    pub fn launch(&mut self, launch: &DapLaunch) -> Result<Debuggee, DapError> {
        let stdin = launch.stdin.as_deref().map_or(NO_INPUT.into(), path_text);
        // The protocol leaves these to each debugger, and each ignores those of the others.
        let arguments = json!({
            "program": launch.program, "args": launch.arguments, "stopOnEntry": true, "mode": "exec",
            "showRegisters": true, "stdinFrom": stdin, "stdio": [stdin, NO_INPUT, NO_INPUT], "stackTraceDepth": 1000,
        });
        let number = self.connection.send("launch", arguments);
        self.await_unless_refused("initialized", number)?;
        if launch.stdin.is_some() {
            // gdb has no argument for it.
            let wrapper = CommandLine::new("sh").with(["-c", r#"exec "$@" < "$0""#, &stdin]);
            self.connection
                .send("evaluate", json!({"context": "repl", "expression": format!("set exec-wrapper {wrapper}")}));
        }
        self.connection.send("configurationDone", json!({}));
        self.await_unless_refused("stopped", number)?;
        let found = Debuggee::find(&self.connection.processes(), &launch.program, launch.entry);
        let found =
            found.map_err(|error| DapError::Unusable(format!("runs a program that /proc does not show: {error}")))?;
        let debuggee =
            found.ok_or_else(|| DapError::Nonsense("it reports a stop, but has not started the program".into()))?;
        if launch.stdin.as_ref().is_some_and(|file| !debuggee.reads_from(file)) {
            return Err(DapError::Unusable("does not give the program its standard input".into()));
        }
        Ok(debuggee)
    }

    /// Debuggers answer `launch` at different times.
    fn await_unless_refused(&mut self, event: &str, launch: u64) -> Result<(), DapError> {
        let message = self.connection.wait(&format!("the event `{event}`"), |message| {
            message.is_event(&[event, "exited"])
                || (message.request_seq, message.success) == (Some(launch), Some(false))
        })?;
        match message.event.as_deref() {
            None => Err(DapError::Unusable(message.refusal("launch").to_string())),
            Some("exited") => {
                Err(DapError::Unusable("does not stop at the program's start, or cannot start it".into()))
            }
            Some("stopped") => self.note_thread(&message.parse("stopped")?),
            Some(_) => Ok(()),
        }
    }

    fn note_thread(&mut self, event: &StoppedEvent) -> Result<(), DapError> {
        self.thread = event.thread_id.ok_or_else(|| DapError::Nonsense("a stop names no thread".into()))?;
        Ok(())
    }

    pub fn error_output(&self) -> String {
        self.connection.error_output()
    }

    /// Waits until the program stands again.
    pub fn resume(&mut self, movement: Movement) -> Result<Stopped, DapError> {
        let command = match movement {
            Movement::Continue => "continue",
            Movement::StepInto => "stepIn",
            Movement::StepOver => "next",
            Movement::StepOut => "stepOut",
        };
        // lldb reports one stop once for each thread that has a reason. If a late one has been taken for the next, the program runs.
        self.connection.forget_event("stopped");
        match self.connection.request::<IgnoredAny>(command, json!({"threadId": self.thread})) {
            Err(DapError::Refused { message, .. }) if message == "notStopped" => {}
            other => _ = other?,
        }
        let awaited = format!("a stop after `{command}`");
        let message =
            self.connection.wait(&awaited, |message| message.is_event(&["stopped", "exited", "terminated"]))?;
        if !message.is_event(&["stopped"]) {
            return Ok(Stopped::Ended);
        }
        let event: StoppedEvent = message.parse("stopped")?;
        self.note_thread(&event)?;
        Ok(match event.reason {
            StoppedEventReason::Step => Stopped::AfterStep,
            StoppedEventReason::Breakpoint
            | StoppedEventReason::FunctionBreakpoint
            | StoppedEventReason::InstructionBreakpoint => Stopped::AtBreakpoint,
            _ => Stopped::Otherwise,
        })
    }

    /// These three replace the earlier breakpoints of their kind, or of their file.
    pub fn break_at_instructions(
        &mut self,
        debuggee: &Debuggee,
        pcs: impl IntoIterator<Item = Pc>,
    ) -> Result<(), DapError> {
        let each = |pc| json!({"instructionReference": format!("{:#x}", debuggee.address(pc).0)});
        let breakpoints: Vec<_> = pcs.into_iter().map(each).collect();
        self.connection
            .request::<IgnoredAny>("setInstructionBreakpoints", json!({"breakpoints": breakpoints}))
            .map(drop)
    }

    pub fn break_in_functions(&mut self, names: &[&str]) -> Result<Vec<Breakpoint>, DapError> {
        let breakpoints: Vec<_> = names.iter().map(|name| json!({"name": name})).collect();
        let arguments = json!({"breakpoints": breakpoints});
        Ok(self.connection.request::<SetBreakpointsResponse>("setFunctionBreakpoints", arguments)?.breakpoints)
    }

    pub fn break_on_lines(&mut self, path: &str, lines: &[u32]) -> Result<Vec<Breakpoint>, DapError> {
        let breakpoints: Vec<_> = lines.iter().map(|line| json!({"line": line})).collect();
        let arguments = json!({"source": {"path": path}, "breakpoints": breakpoints});
        Ok(self.connection.request::<SetBreakpointsResponse>("setBreakpoints", arguments)?.breakpoints)
    }

    /// Of the thread that has stopped, innermost first.
    pub fn stack(&mut self, levels: usize) -> Result<Vec<StackFrame>, DapError> {
        let arguments = json!({"threadId": self.thread, "startFrame": 0, "levels": levels});
        let frames = self.connection.request::<StackTraceResponse>("stackTrace", arguments)?.stack_frames;
        if frames.is_empty() { Err(DapError::Nonsense("a stopped thread has no frame".into())) } else { Ok(frames) }
    }

    pub fn scopes(&mut self, frame: u64) -> Result<Vec<Scope>, DapError> {
        Ok(self.connection.request::<ScopesResponse>("scopes", json!({"frameId": frame}))?.scopes)
    }

    pub fn variables(&mut self, reference: u32) -> Result<Vec<DisplayedValue>, DapError> {
        Ok(self
            .connection
            .request::<VariablesResponse>("variables", json!({"variablesReference": reference}))?
            .variables)
    }

    /// The text of one variable, by its name. The inner error is the debugger's refusal.
    pub fn evaluate(&mut self, frame: u64, name: &str) -> Result<Result<String, String>, DapError> {
        let arguments = json!({"frameId": frame, "expression": name, "context": "watch"});
        match self.connection.request::<serde_json::Value>("evaluate", arguments) {
            Err(DapError::Refused { message, .. }) => Ok(Err(message)),
            other => Ok(Ok(other?["result"].as_str().unwrap_or_default().into())),
        }
    }

    /// The parameters and locals of a frame.
    pub fn frame_variables(&mut self, frame: u64) -> Result<Vec<DisplayedValue>, DapError> {
        use dapts::ScopePresentationHint::{Arguments, Locals};
        let mut variables = Vec::new();
        for Scope { name, presentation_hint, variables_reference, .. } in self.scopes(frame)? {
            let is_of_frame = matches!(presentation_hint, Some(Arguments | Locals))
                || name.starts_with("Local")
                || name.starts_with("Arguments");
            if is_of_frame && variables_reference != 0 {
                variables.extend(self.variables(variables_reference)?);
            }
        }
        Ok(variables)
    }
}
