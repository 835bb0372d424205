//! Stops lldb at each probe, and reads its backtrace and each frame's variables.

use super::answer::{MalformedAnswer, ParsedAnswer, paragraphs, parse_pc};
use super::definition::{Consumer, Request};
use super::lldb_lookup::LldbLookup;
use crate::format::Format;
use crate::model::Pc;
use crate::stack::{ComparedFrame, ComparedVariable};

const SETTINGS: &str = r#"settings set target.disable-aslr false
settings set stop-line-count-before 0
settings set stop-line-count-after 0
settings set stop-disassembly-display never
settings set frame-format "@frame|${frame.index}|${frame.pc}|{${function.name-without-args}}|{${line.file.fullpath}}|{${line.number}}|{${line.column}}\n"
"#;

const PROMPT: &str = "(lldb) ";
const BACKTRACE: &str = "thread backtrace";
const FRAME: &str = "@frame|";
const OPTIMIZED_OUT: [&str; 4] =
    ["optimized out", "variable not available", "empty constant data", "could not evaluate DW_OP_entry_value"];

pub struct Lldb;

impl Consumer for Lldb {
    fn name(&self) -> &'static str {
        "lldb"
    }

    fn description(&self) -> &'static str {
        "lldb, which runs the file, or for codeview looks addresses up"
    }

    fn driver_for(&self, formats: &[Format]) -> Option<&'static dyn Consumer> {
        formats.iter().any(|format| format.name() == "codeview").then_some(&LldbLookup)
    }

    fn is_debugger(&self) -> bool {
        true
    }

    fn arguments(&self, request: &Request<'_>) -> Vec<String> {
        let source = format!("command source --stop-on-error false --stop-on-continue false {}", self.script_name());
        ["--no-lldbinit", "--no-use-colors", "--batch", "--one-line", &source, request.file].map(String::from).into()
    }

    fn script(&self, request: &Request<'_>) -> String {
        let mut script = SETTINGS.to_owned();
        // Without its module, an address set before the launch never takes hold.
        let breakpoint = |pc| format!("breakpoint set --one-shot true --shlib {} --address {pc}\n", request.file);
        script.extend(request.pcs.iter().map(breakpoint));
        for (index, &depth) in request.depths.iter().enumerate() {
            script += &format!("{}\n{BACKTRACE}\n", if index == 0 { "process launch" } else { "continue" });
            script.extend((0..depth).map(|frame| format!("frame select {frame}\nframe variable --scope\n")));
        }
        script + "process kill\n"
    }

    fn answers<'o>(&self, stdout: &'o str, _: &[Pc]) -> Result<Vec<ParsedAnswer<'o>>, MalformedAnswer> {
        let (_, stops) = paragraphs(stdout, |line| line.trim_end().strip_prefix(PROMPT) == Some(BACKTRACE));
        // Once the program has ended, a backtrace is an error and prints nothing.
        stops.into_iter().filter(|stop| stop.contains(FRAME)).map(answer).collect()
    }
}

fn answer(stop: &str) -> Result<ParsedAnswer<'_>, MalformedAnswer> {
    let text = stop.split("(lldb) continue").next().unwrap_or(stop);
    let (_, commands) = paragraphs(text, |line| line.starts_with(PROMPT));
    let listed: Vec<(usize, Pc, ComparedFrame)> = frames(commands[0]).collect::<Result<_, _>>()?;
    let pc = listed.first().ok_or_else(|| MalformedAnswer::new("a backtrace", text))?.1;
    let mut stack: Vec<ComparedFrame> = listed.into_iter().map(|(_, _, frame)| frame).collect();
    for [select, variables] in commands[1..].as_chunks().0 {
        if let Some((index, ..)) = frames(select).next().transpose()?
            && let Some(frame) = stack.get_mut(index)
        {
            frame.variables = Some(variables.lines().skip(1).filter_map(variable).collect());
        }
    }
    Ok(ParsedAnswer { pc, frames: stack, text })
}

fn frames(text: &str) -> impl Iterator<Item = Result<(usize, Pc, ComparedFrame), MalformedAnswer>> {
    let frame = |fields: &str| {
        let [index, pc, function, file, line, column] = fields.split('|').collect::<Vec<_>>()[..] else { return None };
        // lldb 18 to 20 put the physical function in front.
        let function = function.rsplit(" [inlined] ").next()?;
        Some((index.parse().ok()?, parse_pc(pc)?, ComparedFrame::spelled(function, file, line, column)))
    };
    let lines = text.lines().filter_map(|line| Some(line.split_once(FRAME)?.1));
    lines.map(move |fields| frame(fields).ok_or_else(|| MalformedAnswer::new("a frame", fields)))
}

/// `ARG: (type) name = value`, or the same with `LOCAL`.
fn variable(line: &str) -> Option<ComparedVariable> {
    let (scope, rest) = line.split_once('(').filter(|(scope, _)| scope.is_empty() || scope.ends_with(": "))?;
    let is_parameter = if scope.is_empty() { None } else { Some(scope.trim() == "ARG:") };
    let (name, value) = rest.split_once(") ")?.1.split_once(" = ")?;
    Some(ComparedVariable::printed(name, value, OPTIMIZED_OUT.iter().any(|words| value.contains(words)), is_parameter))
}
