//! How to see a fault by hand, in the debugger's own commands.

use crate::model::Pc;
use crate::observe::Executable;
use crate::text::file_name;
use crate::text::path::split;
use crate::tools::compiler::debugger::commands::{Commands, GdbCommands, LldbCommands};
use crate::tools::dap::{DapLaunch, Movement};
use crate::tools::process::{CommandLine, path_text};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// With how many hits are passed first.
    BreakAt(Pc, usize),
    BreakIn(String),
    BreakOn(String, u32),
    ListBreakpoints,
    Run,
    DeleteBreakpoints,
    Move(Movement),
    Backtrace,
    /// These two have the number of the debugger's frame.
    ListVariables(usize),
    Print(usize, String),
}

/// The debuggers whose commands are known. Any other is told of in words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum CommandSet {
    Gdb,
    Lldb,
    Delve,
    Words,
}

pub struct RecipeWriter<'a> {
    pub debugger: &'a CommandLine,
    pub version: &'a str,
    pub executable: &'a Executable,
    pub launch: &'a DapLaunch,
    /// As the commands name it.
    pub program: &'a str,
}

impl RecipeWriter<'_> {
    /// With the program that takes the commands.
    fn command_set(&self) -> (CommandSet, String) {
        let program = self.debugger.program();
        let (folder, name) = split(program);
        if name.contains("lldb-dap") {
            (CommandSet::Lldb, [folder, &name.replace("lldb-dap", "lldb")].concat())
        } else if self.version.contains("GNU gdb") {
            (CommandSet::Gdb, if name.contains("gdb") { program } else { "gdb" }.into())
        } else if name.starts_with("dlv") {
            (CommandSet::Delve, program.into())
        } else {
            (CommandSet::Words, String::new())
        }
    }

    /// For a shell.
    pub fn command(&self, recipe: &[Action]) -> String {
        let (set, debugger) = self.command_set();
        let (line, input) = (CommandLine::new(debugger), self.launch.stdin.as_deref().map(path_text));
        let (program, arguments) = (self.program, &self.launch.arguments);
        match set {
            CommandSet::Gdb => {
                let commands: Vec<String> = recipe.iter().flat_map(|action| self.for_gdb(action)).collect();
                let line = line.with(GdbCommands.plain_arguments(&commands)).with(["--args", program]).with(arguments);
                match input {
                    Some(file) => format!("{line} < {}", CommandLine::new(file)),
                    None => line.to_string(),
                }
            }
            CommandSet::Lldb => {
                let mut commands: Vec<String> = recipe.iter().flat_map(|action| self.for_lldb(action)).collect();
                if let Some(file) = input {
                    commands.insert(0, format!("settings set target.input-path {}", CommandLine::new(file)));
                }
                line.with(LldbCommands.plain_arguments(&commands)).with(["--", program]).with(arguments).to_string()
            }
            CommandSet::Delve => {
                let mut line = line.with(["exec", "--allow-non-terminal-interactive"]);
                if let Some(file) = input {
                    line = line.with([format!("--redirect={file}")]);
                }
                let typing = CommandLine::new("printf").with([r"%s\n"]).with(recipe.iter().flat_map(for_delve));
                format!("{typing} | {}", line.with([program, "--"]).with(arguments))
            }
            CommandSet::Words => {
                let steps: Vec<String> = recipe.iter().map(in_words).collect();
                format!("# In the debugger: {}", steps.join("; ").replace(char::is_control, " "))
            }
        }
    }

    fn for_gdb(&self, action: &Action) -> Vec<String> {
        match action {
            Action::BreakAt(pc, 0) => vec![self.gdb_breakpoint(*pc)],
            Action::BreakAt(pc, skipped) => vec![self.gdb_breakpoint(*pc), GdbCommands.skip_stops(*skipped)],
            Action::BreakIn(name) => vec![format!("break {name}")],
            Action::BreakOn(file, line) => vec![format!("break {file}:{line}")],
            Action::ListBreakpoints => vec!["info breakpoints".into()],
            Action::DeleteBreakpoints => vec!["delete".into()],
            Action::Run => vec!["run".into()],
            Action::Move(movement) => vec![usual_movement(*movement).into()],
            Action::Backtrace => vec!["bt".into()],
            Action::ListVariables(frame) => {
                [vec![GdbCommands.select_frame(*frame)], GdbCommands.list_variables()].concat()
            }
            Action::Print(frame, expression) => vec![GdbCommands.select_frame(*frame), GdbCommands.print(expression)],
        }
    }

    /// By its symbol where there is one, since the program may be loaded anywhere.
    fn gdb_breakpoint(&self, pc: Pc) -> String {
        let Some(symbol) = self.executable.symbol_at(pc) else { return format!("break *{pc}") };
        let (name, offset) = (symbol.name.as_str(), pc.0 - symbol.range.start.0);
        format!("with language c -- break *((char *) &'{name}' + {offset})")
    }

    fn for_lldb(&self, action: &Action) -> Vec<String> {
        let module = file_name(self.program);
        match action {
            Action::BreakAt(pc, 0) => vec![format!("breakpoint set -s {module} -a {pc}")],
            Action::BreakAt(pc, skipped) => vec![format!("breakpoint set -s {module} -a {pc} -i {skipped}")],
            Action::BreakIn(name) => vec![format!("breakpoint set -n {name}")],
            Action::BreakOn(file, line) => vec![format!("breakpoint set -f {file} -l {line}")],
            Action::ListBreakpoints => vec!["breakpoint list".into()],
            Action::DeleteBreakpoints => vec!["breakpoint delete -f".into()],
            Action::Run => vec!["run".into()],
            Action::Move(movement) => vec![usual_movement(*movement).into()],
            Action::Backtrace => vec!["bt".into()],
            Action::ListVariables(frame) => {
                [vec![LldbCommands.select_frame(*frame)], LldbCommands.list_variables()].concat()
            }
            Action::Print(frame, expression) => vec![LldbCommands.select_frame(*frame), LldbCommands.print(expression)],
        }
    }
}

fn for_delve(action: &Action) -> Vec<String> {
    match action {
        Action::BreakAt(pc, 0) => vec![format!("break *{pc}")],
        Action::BreakAt(pc, skipped) => vec![format!("break *{pc}"), format!("condition -hitcount 1 > {skipped}")],
        Action::BreakIn(name) => vec![format!("break {name}")],
        Action::BreakOn(file, line) => vec![format!("break {file}:{line}")],
        Action::ListBreakpoints => vec!["breakpoints".into()],
        Action::DeleteBreakpoints => vec!["clearall".into()],
        Action::Run => vec!["continue".into()],
        Action::Move(Movement::StepOut) => vec!["stepout".into()],
        Action::Move(movement) => vec![usual_movement(*movement).into()],
        Action::Backtrace => vec!["bt".into()],
        Action::ListVariables(frame) => vec![format!("frame {frame} args"), format!("frame {frame} locals")],
        Action::Print(frame, expression) => vec![format!("frame {frame} print {expression}")],
    }
}

/// As gdb has it. The others have followed.
fn usual_movement(movement: Movement) -> &'static str {
    match movement {
        Movement::Continue => "continue",
        Movement::StepInto => "step",
        Movement::StepOver => "next",
        Movement::StepOut => "finish",
    }
}

fn in_words(action: &Action) -> String {
    match action {
        Action::BreakAt(pc, 0) => format!("break at {pc}"),
        Action::BreakAt(pc, skipped) => format!("break at {pc}, and pass it {skipped} times"),
        Action::BreakIn(name) => format!("break in {name}"),
        Action::BreakOn(file, line) => format!("break on {file}:{line}"),
        Action::ListBreakpoints => "list the breakpoints".into(),
        Action::DeleteBreakpoints => "delete the breakpoint".into(),
        Action::Run => "run".into(),
        Action::Move(Movement::Continue) => "continue".into(),
        Action::Move(Movement::StepInto) => "step into".into(),
        Action::Move(Movement::StepOver) => "step over".into(),
        Action::Move(Movement::StepOut) => "step out".into(),
        Action::Backtrace => "show the stack".into(),
        Action::ListVariables(frame) => format!("list the variables of frame {frame}"),
        Action::Print(frame, expression) => format!("show {expression} in frame {frame}"),
    }
}
