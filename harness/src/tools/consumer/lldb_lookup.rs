//! Asks lldb about addresses without running anything, as is needed for a Windows program on another system.

use super::answer::{MalformedAnswer, ParsedAnswer, paragraphs, parse_pc};
use super::definition::{Consumer, Request};
use crate::format::Format;
use crate::model::Pc;
use crate::stack::ComparedFrame;

const LOOKUP: &str = "image lookup --address ";
const PROMPT: &str = "(lldb) ";

pub struct LldbLookup;

impl Consumer for LldbLookup {
    fn name(&self) -> &'static str {
        "lldb"
    }

    fn description(&self) -> &'static str {
        "lldb, which looks addresses up"
    }

    fn reads(&self, format: Format) -> bool {
        matches!(format.name(), "dwarf" | "codeview")
    }

    fn reads_stdin(&self) -> bool {
        false
    }

    fn arguments(&self, request: &Request<'_>) -> Vec<String> {
        let source = format!("command source --stop-on-error false {}", self.script_name());
        ["--no-lldbinit", "--no-use-colors", "--batch", "--one-line", &source, request.file].map(String::from).into()
    }

    fn script(&self, request: &Request<'_>) -> String {
        request.pcs.iter().map(|pc| format!("{LOOKUP}{pc}\n")).collect()
    }

    fn script_name(&self) -> &'static str {
        "commands.txt"
    }

    fn answers<'o>(&self, stdout: &'o str, _: &[Pc]) -> Result<Vec<ParsedAnswer<'o>>, MalformedAnswer> {
        let pc = |text: &str| parse_pc(text.lines().next()?.strip_prefix(PROMPT)?.strip_prefix(LOOKUP)?);
        let answer = |text: &'o str| {
            let frames =
                text.split_once("Summary:").map_or("", |(_, frames)| frames).lines().filter_map(frame).collect();
            Some(ParsedAnswer { pc: pc(text)?, frames, text })
        };
        Ok(paragraphs(stdout, |line| pc(line).is_some()).1.into_iter().filter_map(answer).collect())
    }
}

/// ``case.exe`main + 9 [inlined] leaf + 2 at a.c:4:7``
fn frame(line: &str) -> Option<ComparedFrame> {
    let (functions, place) = line.split_once('`').map(|(_, rest)| rest.split_once(" at ").unwrap_or((rest, "")))?;
    let function = functions.rsplit(" [inlined] ").next()?.split([' ', '(']).next()?;
    // Without a file, the line stands alone.
    if place.trim().parse::<u32>().is_ok() {
        return Some(ComparedFrame::spelled(function, "", place.trim(), ""));
    }
    let mut fields = place.trim().split(':');
    let [file, line, column] = std::array::from_fn(|_| fields.next().unwrap_or_default());
    Some(ComparedFrame::spelled(function, file, line, column))
}
