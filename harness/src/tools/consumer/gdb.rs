//! Stops gdb at each probe, and reads its full backtrace.

use super::answer::{MalformedAnswer, ParsedAnswer, paragraphs, parse_pc};
use super::definition::{Consumer, Request};
use crate::model::Pc;
use crate::stack::{ComparedFrame, ComparedVariable};

/// These go on the command line, where one that a build of gdb lacks does no harm. In a script it would end the run.
const SETTINGS: [&str; 6] = [
    "set startup-with-shell off",
    "set disable-randomization off",
    "set width 0",
    "set print address off",
    "set print entry-values no",
    "set print frame-arguments all",
];

const STOP: &str = "@stop ";
const END: &str = "@end";

pub struct Gdb;

impl Consumer for Gdb {
    fn name(&self) -> &'static str {
        "gdb"
    }

    fn description(&self) -> &'static str {
        "gdb, which runs the file"
    }

    fn is_debugger(&self) -> bool {
        true
    }

    fn arguments(&self, request: &Request<'_>) -> Vec<String> {
        let settings = SETTINGS.into_iter().flat_map(|setting| ["-ex", setting]);
        let script = ["-x", self.script_name(), request.file];
        ["-nx", "-batch"].into_iter().chain(settings).chain(script).map(String::from).collect()
    }

    fn script(&self, request: &Request<'_>) -> String {
        let mut script: String = request.pcs.iter().map(|pc| format!("tbreak *{pc}\n")).collect();
        for index in 0..request.pcs.len() {
            let resume = if index == 0 { "run" } else { "continue" };
            script += &format!("{resume}\nprintf \"{STOP}%#lx\\n\", $pc\nbacktrace full\necho {END}\\n\n");
        }
        script
    }

    fn answers<'o>(&self, stdout: &'o str, _: &[Pc]) -> Result<Vec<ParsedAnswer<'o>>, MalformedAnswer> {
        let (_, stops) = paragraphs(stdout, |line| line.starts_with(STOP));
        stops.into_iter().filter_map(|stop| Some(answer(stop.split_once(END)?.0))).collect()
    }
}

fn answer(text: &str) -> Result<ParsedAnswer<'_>, MalformedAnswer> {
    let (head, frames) = paragraphs(text, |line| line.starts_with('#'));
    let pc = head.lines().next().and_then(|line| parse_pc(line.strip_prefix(STOP)?));
    let frames = frames.into_iter().map(|text| frame(text).ok_or_else(|| MalformedAnswer::new("a frame", text)));
    Ok(ParsedAnswer {
        pc: pc.ok_or_else(|| MalformedAnswer::new("a pc", head))?,
        frames: frames.collect::<Result<_, _>>()?,
        text,
    })
}

/// `#1  name (a=1, b=<optimized out>) at file:line`, and a line `name = value` for each local.
fn frame(text: &str) -> Option<ComparedFrame> {
    let mut lines = text.lines();
    let (function, rest) = lines.next()?.split_once(' ')?.1.trim_start().split_once(" (")?;
    let (arguments, place) = rest.rsplit_once(')')?;
    let (file, line) = place.strip_prefix(" at ").and_then(|place| place.rsplit_once(':')).unwrap_or_default();
    let locals = lines.filter_map(|line| line.strip_prefix(' ')?.trim().split_once(" = "));
    // A struct's fields are parted by commas too.
    let mut depth = 0;
    let arguments = arguments.split(move |letter| {
        depth += i32::from(letter == '{') - i32::from(letter == '}');
        letter == ',' && depth == 0
    });
    let arguments = arguments.filter_map(|argument| argument.trim_start().split_once('='));
    let variable = |(name, value), is_parameter| {
        let value = without_declaration(value).trim_start_matches("<synthetic pointer>: ");
        ComparedVariable::printed(name, value, value == "<optimized out>", Some(is_parameter))
    };
    let variables = Some(
        locals.map(|local| variable(local, false)).chain(arguments.map(|argument| variable(argument, true))).collect(),
    );
    Some(ComparedFrame { variables, ..ComparedFrame::spelled(function, file, line, "") })
}

/// Where variables share a name, gdb 18 adds `<FILE:LINE>` or `<FILE:LINE, shadowed>` to each one's value.
fn without_declaration(value: &str) -> &str {
    let is_remark = |remark: &str| {
        let place = remark.strip_suffix(", shadowed").unwrap_or(remark);
        place == "shadowed"
            || place.rsplit_once(':').is_some_and(|(_, line)| line.parse::<u32>().is_ok() || line.contains("No line"))
    };
    match value.strip_suffix('>').and_then(|rest| rest.rsplit_once('<')) {
        Some((bare, remark)) if bare.ends_with(char::is_whitespace) && is_remark(remark) => bare.trim_end(),
        _ => value,
    }
}
