//! How to see a fault by hand, in the debugger's own commands.

use crate::model::Pc;
use crate::observe::Executable;
use crate::text::file_name;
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
        let name = file_name(program);
        if name.contains("lldb-dap") {
            (CommandSet::Lldb, [&program[..program.len() - name.len()], &name.replace("lldb-dap", "lldb")].concat())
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
        let commands = recipe.iter().flat_map(|action| self.spell(set, action));
        let (line, program) = (
            CommandLine::new(debugger),
            std::iter::once(self.program).chain(self.launch.arguments.iter().map(String::as_str)),
        );
        let each = |flag: &'static str| move |command: String| [flag.into(), command];
        let input = self.launch.stdin.as_deref().map(path_text);
        let redirection = input.as_ref().map_or_else(String::new, |file| format!(" < {}", CommandLine::new(file)));
        match set {
            CommandSet::Gdb => {
                line.with(["-batch"]).with(commands.flat_map(each("-ex"))).with(["--args"]).with(program).to_string()
                    + &redirection
            }
            CommandSet::Lldb => {
                let setting = input.map(|file| format!("settings set target.input-path {}", CommandLine::new(file)));
                line.with(["-b"])
                    .with(setting.into_iter().chain(commands).flat_map(each("-o")))
                    .with(["--"])
                    .with(program)
                    .to_string()
            }
            CommandSet::Delve => {
                let line = line
                    .with(["exec", "--allow-non-terminal-interactive"])
                    .with(input.map(|file| format!("--redirect={file}")));
                let line = line.with([self.program, "--"]).with(&self.launch.arguments);
                format!("{} | {line}", CommandLine::new("printf").with([r"%s\n"]).with(commands))
            }
            CommandSet::Words => {
                format!("# In the debugger: {}", commands.collect::<Vec<_>>().join("; ").replace(char::is_control, " "))
            }
        }
    }

    fn spell(&self, set: CommandSet, action: &Action) -> Vec<String> {
        let choose = |[gdb, lldb, delve, words]: [&str; 4]| {
            let text = match set {
                CommandSet::Gdb => gdb,
                CommandSet::Lldb => lldb,
                CommandSet::Delve => delve,
                CommandSet::Words => words,
            };
            text.lines().map(String::from).collect()
        };
        match action {
            Action::BreakAt(pc, skipped) => choose(self.break_at(*pc, *skipped).each_ref().map(String::as_str)),
            Action::BreakIn(name) => {
                let plain = &format!("break {name}");
                choose([plain, &format!("breakpoint set -n {name}"), plain, &format!("break in {name}")])
            }
            Action::BreakOn(file, line) => {
                let plain = &format!("break {file}:{line}");
                choose([
                    plain,
                    &format!("breakpoint set -f {file} -l {line}"),
                    plain,
                    &format!("break on {file}:{line}"),
                ])
            }
            Action::ListBreakpoints => {
                choose(["info breakpoints", "breakpoint list", "breakpoints", "list the breakpoints"])
            }
            Action::Run => choose(["run", "run", "continue", "run"]),
            Action::DeleteBreakpoints => {
                choose(["delete", "breakpoint delete -f", "clearall", "delete the breakpoint"])
            }
            Action::Move(Movement::Continue) => choose(["continue"; 4]),
            Action::Move(Movement::StepInto) => choose(["step", "step", "step", "step into"]),
            Action::Move(Movement::StepOver) => choose(["next", "next", "next", "step over"]),
            Action::Move(Movement::StepOut) => choose(["finish", "finish", "stepout", "step out"]),
            Action::Backtrace => choose(["bt", "bt", "bt", "show the stack"]),
            Action::ListVariables(frame) => choose([
                &format!("frame {frame}\ninfo args\ninfo locals"),
                &format!("frame select {frame}\nframe variable"),
                &format!("frame {frame} args\nframe {frame} locals"),
                &format!("list the variables of frame {frame}"),
            ]),
            Action::Print(frame, expression) => choose([
                &format!("frame {frame}\nprint {expression}"),
                &format!("frame select {frame}\nframe variable {expression}"),
                &format!("frame {frame} print {expression}"),
                &format!("show {expression} in frame {frame}"),
            ]),
        }
    }

    /// By its symbol where there is one, since the program may be loaded anywhere.
    fn break_at(&self, pc: Pc, skipped: usize) -> [String; 4] {
        let place = self.executable.symbol_at(pc).map(|symbol| (symbol.name.as_str(), pc.0 - symbol.range.start.0));
        let gdb = match place {
            Some((name, offset)) => format!("with language c -- break *((char *) &'{name}' + {offset})"),
            None => format!("break *{pc}"),
        };
        let file = file_name(self.program);
        let mut commands =
            [gdb, format!("breakpoint set -s {file} -a {pc}"), format!("break *{pc}"), format!("break at {pc}")];
        if skipped > 0 {
            let delve = format!("\ncondition -hitcount 1 > {skipped}");
            let more = [
                format!("\nignore 1 {skipped}"),
                format!(" -i {skipped}"),
                delve,
                format!(", and pass it {skipped} times"),
            ];
            for (command, more) in commands.iter_mut().zip(more) {
                *command += &more;
            }
        }
        commands
    }
}
