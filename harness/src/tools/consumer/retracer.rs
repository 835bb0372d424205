//! Questions retracers, which take a mapping and a file of stack traces, and print the traces as the source has them.

use super::answer::{MalformedAnswer, ParsedAnswer, paragraphs, parse_pc};
use super::definition::{Consumer, Request};
use crate::format::{Format, TraceQuery};
use crate::model::Pc;
use crate::stack::ComparedFrame;

pub struct RetraceTool {
    name: &'static str,
    description: &'static str,
    /// ProGuard's grammar has no source files, pcs, outlines or frames to drop.
    reads_comments: bool,
}

pub static RETRACE: RetraceTool = RetraceTool {
    name: "retrace",
    description: "R8's Retrace, or any program that takes MAPPING TRACE as it does",
    reads_comments: true,
};
pub static PROGUARD: RetraceTool = RetraceTool {
    name: "proguard-retrace",
    description: "The same for ProGuard's ReTrace, which is not held to what only R8's comments say",
    reads_comments: false,
};

impl Consumer for RetraceTool {
    fn name(&self) -> &'static str {
        self.name
    }

    fn description(&self) -> &'static str {
        self.description
    }

    fn program(&self) -> Option<&'static str> {
        Some("retrace")
    }

    fn reads(&self, format: Format) -> bool {
        format.name() == "r8"
    }

    fn takes_traces(&self) -> bool {
        true
    }

    fn names_files(&self) -> bool {
        self.reads_comments
    }

    fn unknown_choices(&self) -> &'static [&'static str] {
        if self.reads_comments {
            &[]
        } else {
            &["r8.positions", "r8.outlines", "r8.rewrite-frame", "r8.synthesized", "r8.unequal-ranges", "r8.comments"]
        }
    }

    fn arguments(&self, request: &Request<'_>) -> Vec<String> {
        vec![request.file.into(), self.script_name().into()]
    }

    /// Each exception's message is its position, by which its answer is known again.
    fn script(&self, request: &Request<'_>) -> String {
        let frame = |(class, method, position): &(_, _, u32)| format!("\tat {class}.{method}(SourceFile:{position})\n");
        let trace = |(trace, pc): (&TraceQuery, &Pc)| {
            format!("{}: {pc}\n{}", trace.thrown, trace.frames.iter().map(frame).collect::<String>())
        };
        request.traces.iter().zip(request.pcs).map(trace).collect()
    }

    fn script_name(&self) -> &'static str {
        "traces.txt"
    }

    fn answers<'o>(&self, stdout: &'o str, _: &[Pc]) -> Result<Vec<ParsedAnswer<'o>>, MalformedAnswer> {
        paragraphs(stdout, |line| position(line).is_some()).1.into_iter().map(|text| self.answer(text)).collect()
    }
}

fn position(head: &str) -> Option<Pc> {
    parse_pc(head.strip_prefix("java.lang.")?.split_once(": ")?.1)
}

impl RetraceTool {
    /// Of several readings, the first is judged.
    fn answer<'o>(&self, text: &'o str) -> Result<ParsedAnswer<'o>, MalformedAnswer> {
        let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
        let pc = lines.next().and_then(position).ok_or_else(|| MalformedAnswer::new("an exception", text))?;
        let frame = |line| self.frame(line).ok_or_else(|| MalformedAnswer::new("at CLASS.METHOD(FILE:LINE)", line));
        let frames = lines.take_while(|line| !line.contains("<OR>")).map(frame).collect::<Result<_, _>>()?;
        Ok(ParsedAnswer { pc, frames, text })
    }

    fn frame(&self, line: &str) -> Option<ComparedFrame> {
        let (function, place) = line.strip_prefix("at ")?.strip_suffix(')')?.split_once('(')?;
        let (file, line) = place.rsplit_once(':').unwrap_or((place, ""));
        Some(ComparedFrame::spelled(function, if self.names_files() { file } else { "" }, line, ""))
    }
}
