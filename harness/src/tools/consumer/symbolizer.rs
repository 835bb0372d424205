//! Questions addr2line and its kin, which print an address, then two lines for each frame.

use super::answer::{MalformedAnswer, ParsedAnswer, paragraphs, parse_pc};
use super::definition::{Consumer, Request};
use crate::format::{Format, codeview};
use crate::model::Pc;
use crate::stack::ComparedFrame;

pub struct Symbolizer {
    name: &'static str,
    description: &'static str,
    /// The last one takes the file.
    flags: &'static [&'static str],
    formats: &'static [&'static str],
    /// It takes the PDB in place of the image, and offsets from the image's base.
    takes_pdb: bool,
}

pub static LLVM_SYMBOLIZER: Symbolizer = Symbolizer {
    name: "llvm-symbolizer",
    description: "llvm-symbolizer",
    flags: &["--addresses", "--functions=short", "--inlines", "--obj"],
    formats: &["dwarf", "codeview"],
    takes_pdb: false,
};
pub static ADDR2LINE: Symbolizer = Symbolizer {
    name: "addr2line",
    description: "The addr2line of binutils, of LLVM or of the Rust crate",
    flags: &["-a", "-f", "-i", "-e"],
    formats: &["dwarf"],
    takes_pdb: false,
};
pub static EU_ADDR2LINE: Symbolizer =
    Symbolizer { name: "eu-addr2line", description: "The addr2line of elfutils", ..ADDR2LINE };
pub static PDB_ADDR2LINE: Symbolizer = Symbolizer {
    name: "pdb-addr2line",
    description: "The example program of the pdb-addr2line crate",
    formats: &["codeview"],
    takes_pdb: true,
    ..ADDR2LINE
};

impl Consumer for Symbolizer {
    fn name(&self) -> &'static str {
        self.name
    }

    fn description(&self) -> &'static str {
        self.description
    }

    fn reads(&self, format: Format) -> bool {
        self.formats.contains(&format.name())
    }

    /// LLVM's tools read these, whatever they are called.
    fn option_variables(&self) -> &'static [&'static str] {
        &["LLVM_SYMBOLIZER_OPTS", "LLVM_ADDR2LINE_OPTS"]
    }

    fn arguments(&self, request: &Request<'_>) -> Vec<String> {
        let file = if self.takes_pdb { request.companion.unwrap_or(request.file) } else { request.file };
        self.flags.iter().chain([&file]).map(|&word| word.into()).collect()
    }

    fn script(&self, request: &Request<'_>) -> String {
        request.pcs.iter().map(|pc| format!("{}\n", Pc(pc.0.saturating_sub(self.base())))).collect()
    }

    fn answers<'o>(&self, stdout: &'o str, _: &[Pc]) -> Result<Vec<ParsedAnswer<'o>>, MalformedAnswer> {
        let (preamble, answers) = paragraphs(stdout, |line| parse_pc(line).is_some());
        if let Some(line) = preamble.lines().find(|line| !line.trim().is_empty()) {
            return Err(MalformedAnswer::new("an address", line));
        }
        let mut answers: Vec<ParsedAnswer<'o>> = answers.into_iter().map(answer).collect::<Result<_, _>>()?;
        if self.takes_pdb {
            for answer in &mut answers {
                answer.pc.0 = answer.pc.0.wrapping_add(self.base());
                // It prints each function with its parameters.
                for name in answer.frames.iter_mut().flat_map(|frame| &mut frame.function) {
                    *name = name.trim_end_matches("()").into();
                }
            }
        }
        Ok(answers)
    }
}

impl Symbolizer {
    fn base(&self) -> u64 {
        if self.takes_pdb { codeview::IMAGE_BASE } else { 0 }
    }
}

fn answer(text: &str) -> Result<ParsedAnswer<'_>, MalformedAnswer> {
    let lines: Vec<&str> = text.trim_end().lines().collect();
    let pc = parse_pc(lines[0]).ok_or_else(|| MalformedAnswer::new("an address", lines[0]))?;
    let frame = |pair: &[&str]| match *pair {
        [function, place] => frame(function, place).ok_or_else(|| MalformedAnswer::new("FILE:LINE", place)),
        _ => Err(MalformedAnswer::new("a function and then FILE:LINE", pair[0])),
    };
    Ok(ParsedAnswer { pc, frames: lines[1..].chunks(2).map(frame).collect::<Result<_, _>>()?, text })
}

fn frame(function: &str, place: &str) -> Option<ComparedFrame> {
    let function = function.split(" inlined at ").next()?;
    let without_number = |text| {
        let (rest, number) = str::rsplit_once(text, ':')?;
        (number == "?" || number.parse::<u64>().is_ok()).then_some((rest, number))
    };
    let (rest, last) = without_number(place.split(" (discriminator ").next()?.trim_end())?;
    Some(match without_number(rest) {
        Some((file, line)) => ComparedFrame::spelled(function, file, line, last),
        None => ComparedFrame::spelled(function, rest, last, ""),
    })
}
