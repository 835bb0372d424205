//! Questions the converters of crash pipelines, which turn DWARF into a smaller format. What is judged is the file that they make.

use super::answer::{MalformedAnswer, ParsedAnswer, paragraphs, parse_pc};
use super::definition::{Consumer, Request};
use crate::format::{Format, codeview, dwarf};
use crate::model::{Frame, Pc};
use crate::stack::ComparedFrame;

/// Its file is read by scopesmith.
pub struct DumpSyms;

impl Consumer for DumpSyms {
    fn name(&self) -> &'static str {
        "dump_syms"
    }

    fn description(&self) -> &'static str {
        "Any command that takes FILE and prints a Breakpad file with inlined calls, such as `dump_syms --inlines`"
    }

    /// Mozilla's and Google's need different flags.
    fn program(&self) -> Option<&'static str> {
        None
    }

    fn reads(&self, format: Format) -> bool {
        matches!(format.name(), "dwarf" | "codeview")
    }

    fn reads_stdin(&self) -> bool {
        false
    }

    fn arguments(&self, request: &Request<'_>) -> Vec<String> {
        vec![request.companion.filter(|name| name.ends_with(".pdb")).unwrap_or(request.file).into()]
    }

    fn answers<'o>(&self, stdout: &'o str, pcs: &[Pc]) -> Result<Vec<ParsedAnswer<'o>>, MalformedAnswer> {
        let nonsense = |cause: &dyn std::fmt::Display| {
            MalformedAnswer::new(format!("a Breakpad file ({cause})"), stdout.lines().next().unwrap_or(""))
        };
        let functions = match crate::decode(stdout.as_bytes()) {
            Err(crate::ReadError::NoDebugInfo(_)) => Vec::new(),
            Err(error) => return Err(nonsense(&error)),
            Ok(decoded) => match decoded.findings.iter().find(|finding| finding.rule.loses_data) {
                Some(finding) => return Err(nonsense(finding)),
                None => decoded.tree.functions,
            },
        };
        let answer = |&pc: &Pc| {
            let bases = [codeview::IMAGE_BASE, dwarf::LOAD_ADDRESS];
            let offset = Pc(bases.iter().find_map(|&base| pc.0.checked_sub(base)).unwrap_or(pc.0));
            let stack = functions
                .iter()
                .find(|function| function.ranges().contains(offset))
                .map(|function| function.view(offset));
            let frame = |Frame { function, position, .. }| ComparedFrame {
                function: Some(function),
                position,
                ..ComparedFrame::default()
            };
            ParsedAnswer { pc, frames: stack.into_iter().flatten().map(frame).collect(), text: stdout }
        };
        Ok(pcs.iter().map(answer).collect())
    }
}

/// It reads its own file.
pub struct GsymUtil;

const GSYM_FILE: &str = "case.gsym";

impl Consumer for GsymUtil {
    fn name(&self) -> &'static str {
        "llvm-gsymutil"
    }

    fn description(&self) -> &'static str {
        "llvm-gsymutil, which converts the file to GSYM and is then asked about that"
    }

    fn preparation(&self, request: &Request<'_>) -> Option<Vec<String>> {
        Some(
            ["--convert", request.file, "--num-threads=1", "--quiet", "--out-file", GSYM_FILE].map(String::from).into(),
        )
    }

    fn arguments(&self, _: &Request<'_>) -> Vec<String> {
        vec!["--addresses-from-stdin".into()]
    }

    fn script(&self, request: &Request<'_>) -> String {
        request.pcs.iter().map(|pc| format!("{pc} {GSYM_FILE}\n")).collect()
    }

    /// `0x401136: leaf + 3 @ a.c:1 [inlined]`, and a line for each caller.
    fn answers<'o>(&self, stdout: &'o str, _: &[Pc]) -> Result<Vec<ParsedAnswer<'o>>, MalformedAnswer> {
        let head = |text: &'o str| text.split_once(':').and_then(|(pc, rest)| Some((parse_pc(pc)?, rest)));
        let frame = |line: &str| {
            let (function, place) = line.trim_end_matches(" [inlined]").split_once(" @ ").unwrap_or((line, ""));
            let (file, number) = place.rsplit_once(':').unwrap_or_default();
            ComparedFrame::spelled(function.split(" + ").next().unwrap_or(function), file, number, "")
        };
        let answer = |text: &'o str| {
            let (pc, rest) = head(text)?;
            let lines = rest.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("error:"));
            Some(ParsedAnswer { pc, frames: lines.map(frame).collect(), text })
        };
        let is_head = |line: &str| line.split(':').next().and_then(parse_pc).is_some();
        Ok(paragraphs(stdout, is_head).1.into_iter().filter_map(answer).collect())
    }
}
